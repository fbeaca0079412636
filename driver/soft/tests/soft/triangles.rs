//! Coverage, accuracy and safety of triangles.

use std::collections::HashSet;

use proptest::prelude::*;
use proptest::sample::select;
use virga_core::PixelFormat::*;
use virga_core::raster::Setup;
use virga_core::*;
use virga_soft::{Buffers, CAPABILITIES, Texels};

use crate::scenes::*;

fn covered(state: &RenderState, corners: &[Vertex]) -> HashSet<(i32, i32)> {
    let _precision = virga_hal::DoublePrecision::set();
    let triangle = Setup::new(state).triangle([&corners[0], &corners[1], &corners[2]]).unwrap();
    let parts = triangle.iter().flat_map(|t| t.halves()).flat_map(|half| half.clip(state.clip()));
    let rows = parts.flat_map(|part| (0..part.rows).map(move |row| part.slice(row, row + 1)));
    rows.flat_map(|row| points(row.bounds())).collect()
}

/// States in which the walk tests depth, and the last stage interpolates the light.
fn short_state() -> impl Strategy<Value = RenderState> {
    let combine =
        select(&[None, Some(Combine::Modulate), Some(Combine::Replace), Some(Combine::Decal)][..]);
    let compare = select(&[None, Some(Compare::Less), Some(Compare::LessOrEqual)][..]);
    let parts = (
        select(&[Rgb555, Rgb565][..]),
        scissor(),
        compare,
        combine,
        image(&[Rgb555, Rgb565, Argb1555]),
    );
    parts.prop_map(|(format, scissor, compare, combine, image)| {
        let mut state = RenderState::new(target(format));
        state.scissor = scissor;
        state.depth = compare.map(|compare| DepthTest { buffer: DEPTH, compare, write: true });
        state.texturing = combine.map(|combine| {
            let mut texturing = Texturing::new(image);
            texturing.combine = combine;
            texturing
        });
        state
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: if std::env::var("VIRGA_LONG_TESTS").as_deref() == Ok("1") { 50_000 } else { 1500 }, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_separate_depth_stage_gives_the_same_pixels(mut state in short_state(), vertices in triangles()) {
        let (mut fast, mut general) = (noise(), noise());
        draw(&mut fast, &state, &vertices, Topology::List).unwrap();
        state.stipple = Some([u32::MAX; 32]);
        draw(&mut general, &state, &vertices, Topology::List).unwrap();
        prop_assert!(fast == general);
    }

    #[test]
    fn filtering_is_the_same_in_either_byte_order(image in image(&[Rgb565]), vertices in triangles()) {
        let drawn = |format, mut memory: Vec<u8>| {
            let mut texturing = Texturing::new(TextureImage { format, ..image });
            (texturing.minify, texturing.magnify) = (Filter::Linear, Filter::Linear);
            texturing.mip = Some(Filter::Linear);
            let mut state = RenderState::new(target(Argb8888));
            state.texturing = Some(texturing);
            draw_by(virga_soft::draw_portably, &mut memory, &state, &vertices, Topology::List).unwrap();
            memory.truncate(TEXELS as usize);
            memory
        };
        let mut swapped = noise();
        swapped[TEXELS as usize..].chunks_mut(2).for_each(<[u8]>::reverse);
        prop_assert!(drawn(Rgb565, noise()) == drawn(Rgb565Swapped, swapped));
    }

    #[test]
    fn every_format_gets_the_shared_rules_pixels(
        format in select(CAPABILITIES.target_formats), scissor in scissor(), vertices in triangles(),
    ) {
        let (mut state, color) = (RenderState::new(target(format)), Color::rgba(250, 130, 20, 200));
        state.scissor = scissor;
        let corners: Vec<_> = vertices[..3].iter().map(|&vertex| Vertex { color, ..vertex }).collect();
        let (mut memory, mut expected) = (noise(), noise());
        draw(&mut memory, &state, &corners, Topology::List).unwrap();
        for (x, y) in covered(&state, &corners) {
            virga_soft::fill(&mut expected, &state.target, Rect::new(x, y, 1, 1), format.encode(color)).unwrap();
        }
        prop_assert!(memory == expected);
    }

    #[test]
    fn colour_and_depth_are_within_a_unit_of_their_planes(vertices in triangles()) {
        let mut state = RenderState::new(target(Argb8888));
        state.depth = Some(DepthTest { buffer: DEPTH, compare: Compare::Always, write: true });
        let mut memory = noise();
        draw_by(virga_soft::draw_portably, &mut memory, &state, &vertices[..3], Topology::List).unwrap();
        let triangle = Setup::new(&state).triangle([&vertices[0], &vertices[1], &vertices[2]]).unwrap();
        for (x, y) in covered(&state, &vertices) {
            let triangle = triangle.unwrap();
            let red = triangle.plane_of(|vertex| vertex.color.r.into()).at(x.into(), y.into());
            let depth = triangle.depth_plane().at(x.into(), y.into()) - 0.5;
            let drawn = Color::from_argb(raw(&memory, &state.target, x, y));
            prop_assert!((f64::from(drawn.r) - red.clamp(0.0, 255.0)).abs() < 0.51);
            prop_assert!((f64::from(raw(&memory, &DEPTH, x, y)) - depth.clamp(0.0, 65535.0)).abs() < 0.51);
        }
    }

    #[test]
    fn no_vertex_reaches_outside_the_clip(
        state in prop_oneof![state(), short_state()],
        mut vertices in triangles(),
        damage in prop::collection::vec((0..21usize, 0..7usize, prop_oneof![prop::num::f32::ANY, -2e7f32..2e7]), 0..6),
        snaps in prop::collection::vec((0..7usize, 0..7usize), 0..12),
    ) {
        for (index, field, value) in damage {
            if let Some(Vertex { x, y, z, q, u, v, lod, .. }) = vertices.get_mut(index) {
                *[x, y, z, q, u, v, lod][field] = value;
            }
        }
        // The unchecked loops take whatever is inside the clip, so some vertices go right to its
        // edges.
        let Rect { left, top, right, bottom } = state.clip();
        for (vertex, (x, y)) in vertices.iter_mut().zip(snaps) {
            let snap = |value: f32, [low, high]: [f32; 2], to: usize| {
                let middle = value.clamp(low.min(high), high).floor() + 0.5;
                [low, high, low + 0.5, high - 0.5, middle, middle.next_up(), middle.next_down()][to]
            };
            vertex.x = snap(vertex.x, [left as f32, right as f32], x);
            vertex.y = snap(vertex.y, [top as f32, bottom as f32], y);
        }
        let (mut memory, mut before) = (noise(), noise());
        for topology in [Topology::List, Topology::Strip, Topology::Polygon] {
            let outcome = draw(&mut memory, &state, &vertices, topology);
            prop_assert!(matches!(outcome, Ok(()) | Err(Error::BadVertex)));
        }
        for surface in [state.target, DEPTH, STENCIL] {
            virga_soft::fill(&mut memory, &surface, state.clip(), 0).unwrap();
            virga_soft::fill(&mut before, &surface, state.clip(), 0).unwrap();
        }
        prop_assert!(memory == before);
    }
}

#[test]
fn perspective_moves_no_texel_more_than_an_eighth_of_a_pixel() {
    // A row of texels that hold their own column, on a wall that recedes to the right.
    let texels: Vec<u8> = (0..2048u32).flat_map(u32::to_le_bytes).collect();
    let image =
        TextureImage { offset: 0, width_log2: 11, height_log2: 0, levels: 1, format: Argb8888 };
    for far in [0.995, 0.9, 0.5, 0.1] {
        let mut state = RenderState::new(Surface::packed(0, 64, 1, Argb8888));
        state.texturing = Some(Texturing::new(image));
        let corner = |x, y, q, u| Vertex { q, u, ..Vertex::new(x, y, 0.0, Color::WHITE) };
        let wall = [
            corner(0.0, -9.0, 1.0, 0.0),
            corner(64.0, 0.5, far, 2047.0),
            corner(0.0, 9.0, 1.0, 0.0),
        ];
        let mut color = [0; 256];
        let buffers = Buffers {
            color: &mut color,
            depth: &mut [],
            stencil: &mut [],
            texels: Texels::new(&texels),
        };
        virga_soft::draw(buffers, &state, &wall, Topology::List).unwrap();
        let exact = |x: f32| (2047.0 * far * x / (64.0 + (far - 1.0) * x)) as u32;
        for x in 0..64 {
            let allowed = exact(x as f32 + 0.375)..=exact(x as f32 + 0.625);
            assert!(
                allowed.contains(&raw(&color, &state.target, x, 0)),
                "column {x} with q to {far}"
            );
        }
    }
}

#[test]
fn a_bitmap_needs_no_alignment_or_trailing_padding() {
    let bitmap = Surface { offset: 1, pitch: 7, width: 2, height: 2, format: Rgb565 };
    let square = shapes::point(&Vertex::new(1.0, 1.0, 0.0, Color::WHITE), 2.0);
    let attempt = |color: &mut [u8], bitmap| {
        let buffers = Buffers { color, depth: &mut [], stencil: &mut [], texels: Texels::NONE };
        virga_soft::draw(buffers, &RenderState::new(bitmap), &square, Topology::Polygon)
    };
    let mut bytes = [0; 12];
    assert_eq!(
        attempt(&mut bytes[..11], bitmap),
        Err(Error::BadSurface("it is not inside its memory"))
    );
    assert!(matches!(
        attempt(&mut bytes, Surface { pitch: 3, ..bitmap }),
        Err(Error::BadSurface(_))
    ));
    assert_eq!(bytes, [0; 12]);
    attempt(&mut bytes, bitmap).unwrap();
    assert_eq!(bytes, [0, 255, 255, 255, 255, 0, 0, 0, 255, 255, 255, 255]);
}

#[test]
fn missing_texels_and_palettes_are_errors() {
    let mut state = RenderState::new(target(Rgb565));
    let image =
        TextureImage { offset: 0, width_log2: 1, height_log2: 1, levels: 1, format: Indexed8 };
    state.texturing = Some(Texturing::new(image));
    let attempt = |texels| {
        let buffers = Buffers { color: &mut noise(), depth: &mut [], stencil: &mut [], texels };
        virga_soft::draw(buffers, &state, &[], Topology::List)
    };
    assert!(matches!(attempt(Texels::new(&[0; 4])), Err(Error::BadArgument(_))));
    assert!(matches!(
        attempt(Texels::new(&[0; 3]).with_palette(&PALETTE)),
        Err(Error::BadSurface(_))
    ));
    assert_eq!(attempt(Texels::new(&[0; 4]).with_palette(&PALETTE)), Ok(()));
}
