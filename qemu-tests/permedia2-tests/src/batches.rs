//! What a batch sends to the chip, and that nothing is lost by what it leaves out.

use fastrand::Rng;
use virga_backends::triangles::{HEIGHT, WIDTH, coordinate_state};
use virga_core::PixelFormat::{Argb8888, Depth16, Indexed8, Rgb565};
use virga_core::{
    AlphaSource, Blend, Color, Combine, Compare, DepthTest, Device, Error, Fence, Filter,
    RenderState, TextureImage, Texturing, Ticket, Topology, Vertex, Winding,
};
use virga_rig::Counters;

use crate::{Card, Pair, pair};

/// What the chip is given by `work` and the wait for it.
fn cost(pair: &mut Pair, work: impl FnOnce(&mut Card)) -> Counters {
    let before = pair.machine.card().counters();
    work(&mut pair.chip);
    pair.chip.wait(Fence::ALL).unwrap();
    pair.machine.assert_clean();
    pair.machine.card().counters().since(before)
}

fn triangle(corners: [(f32, f32); 3]) -> [Vertex; 3] {
    corners.map(|(x, y)| Vertex { u: x, v: y, ..Vertex::new(x, y, 0.5, Color::WHITE) })
}

/// A full chain of noise.
fn image(pair: &mut Pair, rng: &mut Rng, side_log2: u8) -> TextureImage {
    let (width_log2, height_log2, levels) = (side_log2, side_log2, side_log2 + 1);
    let mut image = TextureImage { offset: 0, width_log2, height_log2, levels, format: Argb8888 };
    image.offset = pair.surface(image.size(), 1, Indexed8).offset;
    pair.store(image.offset, &(0..image.size()).map(|_| rng.u8(..)).collect::<Vec<_>>());
    image
}

fn with_image(state: &RenderState, image: TextureImage) -> RenderState {
    let mut state = state.clone();
    let texturing = state.texturing.insert(Texturing::new(image));
    (texturing.combine, texturing.mip) = (Combine::Replace, Some(Filter::Nearest));
    state
}

#[test]
fn a_triangle_is_cut_only_where_it_passes_a_limit() {
    let mut pair = pair();
    let mut plain = coordinate_state(&mut pair, WIDTH, Argb8888);
    let buffer = pair.surface(WIDTH, HEIGHT, Depth16);
    plain.depth = Some(DepthTest { buffer, compare: Compare::Always, write: true });
    let mipmapped = with_image(&plain, image(&mut pair, &mut Rng::with_seed(1), 6));
    let mut blended = plain.clone();
    blended.blend = Some(Blend::OVER);
    blended.texturing.as_mut().unwrap().alpha = AlphaSource::Vertex;

    let usual = triangle([(10.0, 10.0), (200.0, 30.0), (50.0, 150.0)]);
    let varied = |values: [f32; 3], set: fn(&mut Vertex, f32)| {
        let mut corners = usual;
        corners.iter_mut().zip(values).for_each(|(corner, value)| set(corner, value));
        corners
    };
    let q = |values| varied(values, |corner, q| corner.q = q);
    let u = |values| varied(values, |corner, u| corner.u = u);
    let alpha = |values| varied(values, |corner, alpha| corner.color.a = alpha as u8);
    for (name, state, corners, pieces) in [
        ("between rows", &plain, triangle([(9.0, 9.6), (15.0, 9.7), (12.0, 10.4)]), 0),
        ("between columns", &plain, triangle([(9.6, 9.0), (9.7, 15.0), (10.4, 12.0)]), 0),
        ("outside", &plain, triangle([(-9.0, 9.0), (0.0, 50.0), (-900.0, 70.0)]), 0),
        ("no area", &plain, triangle([(9.0, 9.0), (50.0, 50.0), (70.0, 70.0)]), 0),
        ("tiny", &plain, triangle([(9.4, 9.4), (9.7, 9.4), (9.4, 9.7)]), 1),
        ("thin", &plain, triangle([(0.0, 0.0), (320.0, 200.0), (319.9, 200.0)]), 1),
        ("past the edges", &plain, triangle([(-250.0, 9.0), (570.0, -250.0), (9.0, 450.0)]), 1),
        ("past the band", &plain, triangle([(-900.0, 9.0), (90.0, 9.0), (90.0, 90.0)]), 2),
        ("depth", &plain, varied([-0.5, 1.0, 7.0], |corner, z| corner.z = z), 1),
        ("far texels", &plain, u([900_000.0, 903_700.0, 901_000.0]), 1),
        ("many texels", &plain, u([0.0, 4000.0, 2000.0]), 2),
        ("deep", &plain, q([1.0, 64.0, 8.0]), 1),
        ("deeper", &plain, q([1.0, 1000.0, 30.0]), 2),
        ("tiny q", &plain, q([1e-30, 2e-30, 3e-30]), 1),
        ("one level", &mipmapped, q([1.0, 2.0, 1.5]), 1),
        ("two levels", &mipmapped, q([1.0, 4.0, 2.0]), 2),
        ("one alpha", &blended, alpha([100.0, 104.0, 102.0]), 1),
        ("two alphas", &blended, alpha([100.0, 108.0, 104.0]), 2),
    ] {
        let sent = cost(&mut pair, |chip| chip.draw(state, &corners, Topology::List).unwrap());
        assert_eq!(sent.triangles, pieces, "{name}");
    }
}

/// Some triangles are culled, some are cut, and the level and the texel window change among them.
#[test]
fn every_topology_draws_what_its_triangles_draw_as_a_list() {
    let (mut pair, mut rng) = (pair(), Rng::with_seed(2));
    let target = RenderState::new(pair.surface(64, 64, Argb8888));
    let textured = with_image(&target, image(&mut pair, &mut rng, 6));
    for round in 0..240 {
        let mut state = if round % 3 == 0 { target.clone() } else { textured.clone() };
        state.cull =
            [None, Some(Winding::Clockwise), Some(Winding::CounterClockwise)][rng.usize(..3)];
        let mut vertex = |_| {
            let reach = if rng.u8(..16) == 0 { 3000.0 } else { 80.0 };
            let [x, y] = [0; 2].map(|_| 32.0 + (rng.f32() - 0.5) * reach);
            let (u, v) = (1900.0 + 200.0 * rng.f32(), 99.0 * rng.f32());
            Vertex {
                u,
                v,
                q: 1.0 + rng.f32() * 1.2,
                ..Vertex::new(x, y, 0.0, Color::from_argb(rng.u32(..)))
            }
        };
        let vertices: Vec<_> = (0..7).map(&mut vertex).collect();
        let indices: Vec<_> = (0..30).map(|_| rng.u16(..5)).collect();
        let topology =
            [Topology::Strip, Topology::Fan, Topology::Indexed(&indices)][rng.usize(..3)];
        let list: Vec<_> = topology.triangles(&vertices).unwrap().flatten().copied().collect();
        let [shared, listed] =
            [(&vertices, topology), (&list, Topology::List)].map(|(all, how)| {
                pair.store(state.target.offset, &[0; 4 * 64 * 64]);
                pair.chip.draw(&state, all, how).unwrap();
                let [pixels, _] = pair.pixels(&state.target);
                pixels
            });
        // Rounding, which depends on the window, may move a pixel to the next texel.
        let differing = shared.iter().zip(&listed).filter(|(a, b)| a != b).count();
        assert!(differing <= 16, "{differing} pixels of {topology:?} in round {round}");
    }
}

#[test]
fn a_change_of_texture_alone_sends_only_its_place_and_shape() {
    let (mut pair, mut rng) = (pair(), Rng::with_seed(3));
    let target = RenderState::new(pair.surface(64, 64, Rgb565));
    // Both are narrow, and are copied at their first use.
    let states = [0; 2].map(|_| with_image(&target, image(&mut pair, &mut rng, 4)));
    let square = virga_core::shapes::point(&Vertex::new(9.0, 9.0, 0.0, Color::WHITE), 8.0);
    let [first, .., last] = [0, 1, 0, 1]
        .map(|n| cost(&mut pair, |chip| chip.draw(&states[n], &square, Topology::Fan).unwrap()));
    assert!(first.commands_2d > 0);
    // Three registers, four vertices of six words, two commands and a sync.
    assert_eq!((last.commands_2d, last.dma_words), (0, 5 + 4 * 6 + 3 * 2));
}

#[test]
fn a_change_of_texture_alone_is_checked_like_any_other() {
    let (mut pair, mut rng) = (pair(), Rng::with_seed(4));
    let target = RenderState::new(pair.surface(64, 64, Rgb565));
    let good = image(&mut pair, &mut rng, 4);
    let end = pair.chip.info().memory.end;
    for bad in [
        TextureImage { offset: end - good.size() / 8 * 8, ..good },
        TextureImage { offset: good.offset + 4, ..good },
        TextureImage { offset: 0, ..good },
        TextureImage { levels: 0, ..good },
        TextureImage { levels: 6, ..good },
        TextureImage { width_log2: 12, ..good },
        TextureImage { width_log2: 255, ..good },
        TextureImage { height_log2: 9, ..good },
    ] {
        let [good, bad] = [good, bad].map(|image| with_image(&target, image));
        pair.chip.draw(&good, &[], Topology::List).unwrap();
        let outcome = pair.chip.draw(&bad, &[], Topology::List);
        assert!(matches!(outcome, Err(Error::BadSurface(_) | Error::Unsupported(_))), "{bad:?}");
        assert_eq!(outcome, bad.check(pair.chip.info()));
    }
}

#[test]
fn tickets_outlast_other_work_and_other_callers() {
    let (mut pair, mut rng) = (pair(), Rng::with_seed(5));
    let target = RenderState::new(pair.surface(32, 32, Argb8888));
    // More than the stage holds.
    let mut callers: Vec<_> = (0..24)
        .map(|n| (with_image(&target, image(&mut pair, &mut rng, 4 + n % 2)), Ticket::NONE))
        .chain([(target.clone(), Ticket::NONE)])
        .collect();
    let mut caller = 0;
    for round in 0..400 {
        caller = if rng.bool() { caller } else { rng.usize(..callers.len()) };
        let (state, ticket) = &mut callers[caller];
        match (rng.u8(..8), state.texturing) {
            (0, _) => pair.both(|device| device.fill(&state.target, state.scissor, 0)),
            (1, Some(Texturing { image, .. })) => {
                let texels: Vec<_> = (0..image.size()).map(|_| rng.u8(..)).collect();
                pair.both(|device| device.write(image.offset, &texels, Fence::ALL));
            }
            _ => {}
        }
        let scale = (1 << rng.u8(..4)) as f32;
        let corners = triangle([(0.0, 0.0), (64.0, 0.0), (0.0, 64.0)]).map(|at| Vertex {
            u: (at.u + 0.125) * scale,
            v: (at.v + 0.125) * scale,
            ..at
        });
        pair.chip.draw_with_ticket(state, ticket, &corners, Topology::List).unwrap();
        let [chip, _] = pair.pixels(&state.target);
        pair.both(|device| device.draw(state, &corners, Topology::List));
        assert!(chip == pair.pixels(&state.target)[1], "round {round}");
    }
}

#[test]
fn texels_that_a_caller_writes_itself_after_a_wait_are_seen() {
    let (mut pair, mut rng) = (pair(), Rng::with_seed(6));
    let target = RenderState::new(pair.surface(8, 8, Argb8888));
    let image = image(&mut pair, &mut rng, 3);
    let (state, corners) =
        (with_image(&target, image), triangle([(0.0, 0.0), (16.0, 0.0), (0.0, 16.0)]));
    pair.chip.memory_address();
    for byte in [1, 2] {
        pair.store(image.offset, &[byte; 4 * 8 * 8]);
        pair.chip.draw(&state, &corners, Topology::List).unwrap();
        assert_eq!(pair.pixels(&state.target)[0], [u32::from_ne_bytes([byte; 4]); 8 * 8]);
    }
}
