//! The shortcuts through the pipeline give the pictures of the long ways round.

use proptest::prelude::*;
use proptest::sample::select;
use virga_core::PixelFormat::*;
use virga_core::*;
use virga_soft::{Buffers, SoftDevice, Texels};

use crate::scenes::*;

/// The largest difference in any channel of two pictures, in that channel's own steps.
fn distance(pictures: [(&[u8], Surface); 2]) -> u8 {
    let channels = |(memory, surface): (&[u8], Surface), x, y| {
        let Color { r, g, b, a } = surface.format.decode(raw(memory, &surface, x, y));
        let bits = surface.format.channel_bits();
        [0, 1, 2, 3].map(|n| [r, g, b, a][n].unbounded_shr(8 - bits[n]))
    };
    let at = |(x, y)| {
        let [first, second] = pictures.map(|picture| channels(picture, x, y));
        (0..4).map(|n| first[n].abs_diff(second[n])).max()
    };
    points(pictures[0].1.bounds()).filter_map(at).max().unwrap()
}

/// Any state in which a small change of colour makes only a small change in the picture.
fn smooth_state() -> impl Strategy<Value = RenderState> {
    state().prop_map(|mut state| {
        (state.alpha_test, state.logic_op, state.write_mask) = (None, Rop::SOURCE, u32::MAX);
        state
    })
}

fn packed_blend() -> impl Strategy<Value = Option<Blend>> {
    use BlendFactor::*;
    let pairs = vec![
        (SourceAlpha, OneMinusSourceAlpha),
        (Zero, SourceColor),
        (DestinationColor, Zero),
        (Zero, OneMinusSourceColor),
        (SourceAlpha, One),
        (One, One),
    ];
    prop::option::of(select(pairs).prop_map(|(source, destination)| Blend { source, destination }))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, failure_persistence: None, ..ProptestConfig::default() })]

    /// The bound is that of `docs/software.md` with every stage on. `soft-test` holds each state to
    /// its own.
    #[test]
    fn this_cpus_loops_stay_near_the_portable_ones(mut state in smooth_state(), vertices in triangles()) {
        (state.target, state.blend) = (target(Argb8888), None);
        let (mut ours, mut portable) = (noise(), noise());
        draw(&mut ours, &state, &vertices, Topology::List).unwrap();
        draw_by(virga_soft::draw_portably, &mut portable, &state, &vertices, Topology::List).unwrap();
        prop_assert!(distance([(&ours, state.target), (&portable, state.target)]) <= 6);
        prop_assert!(ours[DEPTH.offset as usize..] == portable[DEPTH.offset as usize..]);
    }

    #[test]
    fn the_packer_lights_fogs_and_blends_as_the_separate_stages_do(
        mut state in smooth_state(), blend in packed_blend(), vertices in triangles(),
        formats in select(&[[Rgb555, Rgb555Swapped], [Rgb565, Rgb565Swapped], [Bgr565, Bgr565Swapped]][..]),
    ) {
        // Only the usual byte order has a packer.
        let (mut packed, mut apart, surfaces) = (noise(), noise(), formats.map(target));
        apart[..DEPTH.offset as usize].chunks_mut(2).for_each(<[u8]>::reverse);
        for (memory, surface) in [&mut packed, &mut apart].into_iter().zip(surfaces) {
            (state.target, state.blend) = (surface, blend);
            draw(memory, &state, &vertices[..3], Topology::List).unwrap();
        }
        prop_assert!(distance([(&packed, surfaces[0]), (&apart, surfaces[1])]) <= 1);
    }

    #[test]
    fn fog_stays_near_its_curve(
        vertices in triangles(),
        curve in select(&[FogCurve::Linear { near: 0.3, far: 0.8 }, FogCurve::Exponential(2.0), FogCurve::ExponentialSquared(1.5)][..]),
    ) {
        let _precision = virga_hal::DoublePrecision::set();
        let corners = [0, 1, 2].map(|n| Vertex { color: Color::WHITE, ..vertices[n] });
        let mut state = RenderState::new(target(Argb8888));
        state.fog = Some(Fog { color: Color::BLACK, curve: Some(curve) });
        let mut memory = vec![0; MEMORY as usize];
        draw(&mut memory, &state, &corners, Topology::List).unwrap();
        let triangle = raster::Setup::new(&state).triangle(corners.each_ref()).unwrap();
        let q = triangle.map(|triangle| triangle.plane_of(|vertex| vertex.q.into())).unwrap_or_default();
        for (x, y) in points(state.target.bounds()) {
            let drawn = Color::from_argb(raw(&memory, &state.target, x, y));
            let wanted = curve.visibility(q.at(x.into(), y.into()) as f32);
            prop_assert!(drawn.a == 0 || drawn.g.abs_diff(wanted) <= 1, "{drawn:?} at {x},{y}, not {wanted}");
        }
    }
}

#[test]
fn a_row_of_the_widest_surface_is_drawn_to_its_ends() {
    const SIDE: usize = 4096;
    let mut state = RenderState::new(Surface::packed(0, SIDE as u32, 2, Indexed8));
    let buffer = Surface::packed(0, SIDE as u32, 2, Depth16);
    state.depth = Some(DepthTest { buffer, compare: Compare::Less, write: true });
    let is_hidden = |n: usize| n % 7 == 3 || n % 600 < 9;
    let mut depth: Vec<u8> =
        (0..2 * SIDE).flat_map(|n| [if is_hidden(n) { 0 } else { 255 }; 2]).collect();
    let mut color = vec![0; 2 * SIDE];
    let corner = |(x, y): (f32, f32)| {
        Vertex::new(x, y, x / 8192.0, Color::rgb(0, 0, if x > 0.0 { 255 } else { 1 }))
    };
    let corners = [(0.0, 0.0), (4096.0, 0.0), (4096.0, 2.0), (0.0, 2.0)].map(corner);
    let buffers =
        Buffers { color: &mut color, depth: &mut depth, stencil: &mut [], texels: Texels::NONE };
    virga_soft::draw(buffers, &state, &corners, Topology::Fan).unwrap();
    for (n, (&blue, &z)) in color.iter().zip(depth.as_chunks().0).enumerate() {
        let part = ((n % SIDE) as f64 + 0.5) / SIDE as f64;
        let wanted =
            if is_hidden(n) { [0.0; 2] } else { [1.0 + 254.0 * part, 65535.0 * part / 2.0] };
        let found = [f64::from(blue), f64::from(u16::from_le_bytes(z))];
        assert!(
            (0..2).all(|k| (found[k] - wanted[k]).abs() <= 1.0),
            "{found:?} at {n}, not {wanted:?}"
        );
    }
}

#[test]
fn a_ticket_holds_until_another_state_is_drawn_with() {
    let mut device = SoftDevice::headless(16).unwrap();
    let states = [0, 8].map(|offset| RenderState::new(Surface::packed(offset, 1, 1, Indexed8)));
    let mut tickets = [Ticket::NONE; 2];
    for (n, blue, wanted) in [(0, 1, [1, 0]), (0, 2, [2, 0]), (1, 3, [2, 3]), (0, 4, [4, 3])] {
        let square = shapes::point(&Vertex::new(0.5, 0.5, 0.0, Color::rgb(0, 0, blue)), 1.0);
        device.draw_with_ticket(&states[n], &mut tickets[n], &square, Topology::Fan).unwrap();
        let mut memory = [0; 16];
        device.read(0, &mut memory).unwrap();
        assert_eq!([memory[0], memory[8]], wanted);
        assert!(tickets[n] != Ticket::NONE && tickets[0] != tickets[1]);
    }
    let outside = RenderState::new(Surface::packed(16, 1, 1, Indexed8));
    assert!(device.draw_with_ticket(&outside, &mut { Ticket::NONE }, &[], Topology::List).is_err());
}
