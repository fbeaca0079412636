//! Random triangles cover the software renderer's pixels, with values close to the true ones.

use fastrand::Rng;
use virga_backends::triangles::{
    HEIGHT, UNTOUCHED, WIDTH, coordinate_state, exact, random_triangle, texel_excess,
};
use virga_core::PixelFormat::{Argb8888, Depth16};
use virga_core::{
    AlphaSource, Blend, Color, Combine, Compare, DepthTest, Device, Filter, Rect, RenderState, Rop,
    TextureImage, Texturing, Topology, Vertex, Wrap,
};

use crate::{Pair, pair};

/// A pitch that the chip can form, and one that it cannot.
const WIDTHS: [u32; 2] = [WIDTH, WIDTH + 8];

/// Whether a centre is so near an edge that 15 fraction bits cannot tell its side after 200 rows.
fn is_in_doubt(triangle: &[Vertex; 3], x: f64, y: f64) -> bool {
    (0..3).any(|n| {
        let [(ax, ay), (bx, by)] =
            [n, (n + 1) % 3].map(|n| (f64::from(triangle[n].x), f64::from(triangle[n].y)));
        ((bx - ax) * (y - ay) - (by - ay) * (x - ax)).abs() < (bx - ax).hypot(by - ay) / 128.0
    })
}

/// Draws, checks coverage, and returns each pixel drawn with its centre.
fn draw(
    pair: &mut Pair,
    state: &RenderState,
    triangle: &[Vertex; 3],
) -> Vec<(usize, f64, f64, u32)> {
    let width = state.target.width as usize;
    pair.store(state.target.offset, &UNTOUCHED.to_le_bytes().repeat(width * HEIGHT as usize));
    pair.both(|device| device.draw(state, triangle, Topology::List));
    let [chip, soft] = pair.pixels(&state.target);
    let mut drawn = Vec::new();
    for (n, (chip, soft)) in chip.into_iter().zip(soft).enumerate() {
        let (x, y) = ((n % width) as f64 + 0.5, (n / width) as f64 + 0.5);
        let agrees = (chip == UNTOUCHED) == (soft == UNTOUCHED);
        assert!(agrees || is_in_doubt(triangle, x, y), "coverage at {x},{y} of {triangle:?}");
        drawn.extend((chip != UNTOUCHED).then_some((n, x, y, chip)));
    }
    drawn
}

#[test]
fn colour_and_depth_are_within_the_chips_precision() {
    for width in WIDTHS {
        let (mut pair, mut rng) = (pair(), Rng::with_seed(3));
        let mut state = RenderState::new(pair.surface(width, HEIGHT, Argb8888));
        let buffer = pair.surface(width, HEIGHT, Depth16);
        state.depth = Some(DepthTest { buffer, compare: Compare::Always, write: true });
        pair.confine(&[state.target, buffer]);
        for _ in 0..300 {
            state.scissor = [state.target.bounds(), Rect::new(17, 9, 250, 170)][rng.usize(..2)];
            let triangle = random_triangle(&mut rng);
            let drawn = draw(&mut pair, &state, &triangle);
            let [depths, _] = pair.pixels(&buffer);
            for (n, x, y, pixel) in drawn {
                // The chip places a span to 1/16 pixel. A sliver's step does not fit its register.
                let check = |found: u32, top: f64, slack: f64, value: &dyn Fn(&Vertex) -> f64| {
                    let (wanted, step) = exact(&triangle, value, x, y);
                    let error = (f64::from(found) - wanted).abs();
                    let is_close = step.abs() > top || error <= slack + step.abs() / 15.0;
                    assert!(is_close, "{width}: {error} of {top} off at {x},{y} of {triangle:?}");
                };
                check(depths[n], 65535.0, 1.0, &|v| f64::from(v.z) * 65535.0);
                for shift in [0, 8, 16] {
                    let level = |v: &Vertex| f64::from(v.color.to_argb() >> shift & 255);
                    check(pixel >> shift & 255, 255.0, 2.0, &level);
                }
            }
        }
    }
}

#[test]
fn alpha_follows_the_vertices_though_the_chip_holds_it_constant() {
    let (mut pair, mut rng) = (pair(), Rng::with_seed(4));
    let mut state = RenderState::new(pair.surface(WIDTH, HEIGHT, Argb8888));
    state.blend = Some(Blend::OVER);
    for _ in 0..100 {
        let shape = random_triangle(&mut rng);
        let green = |vertex| Vertex { color: Color::rgba(0, 255, 0, rng.u8(40..)), ..vertex };
        let triangle = shape.map(green);
        // The widest band in pixels along an edge that is too short for all the bands of 4 steps.
        let band = (0..3).map(|n| {
            let (a, b) = (&triangle[n], &triangle[(n + 1) % 3]);
            let length = f64::from((a.x - b.x).abs() + (a.y - b.y).abs());
            if length < 8.0 { length.min(1.0 / length) } else { 0.0 }
        });
        let band = band.fold(0.0, f64::max);
        // Where the screen cuts a sliver it makes a still shorter edge, with bands of up to a pixel.
        let is_outside = |v: &Vertex| {
            !(0.0..WIDTH as f32).contains(&v.x) || !(0.0..HEIGHT as f32).contains(&v.y)
        };
        let band = if band > 0.0 && triangle.iter().any(is_outside) { 1.0 } else { band };
        for (_, x, y, pixel) in draw(&mut pair, &state, &triangle) {
            let alpha = |y| exact(&triangle, |v| v.color.a.into(), x, y);
            let steepest = alpha(y).1.abs().max((alpha(y + 1.0).0 - alpha(y).0).abs());
            // Half a band, and two roundings.
            let error = (f64::from(pixel >> 8 & 255) - alpha(y).0).abs();
            assert!(
                error <= 2f64.max(steepest * band / 2.0) + 2.0,
                "{error} at {x},{y} of {triangle:?}"
            );
        }
    }
}

#[test]
fn texture_coordinates_are_right_over_any_span() {
    for width in WIDTHS {
        let (mut pair, mut rng) = (pair(), Rng::with_seed(5));
        let mut state = coordinate_state(&mut pair, width, Argb8888);
        for _ in 0..300 {
            let (perspective, wrap) =
                (rng.u8(..4) != 0, [Wrap::Clamp, Wrap::Repeat][rng.usize(..2)]);
            let texturing = state.texturing.as_mut().unwrap();
            (texturing.perspective, texturing.wrap) = (perspective, [Wrap::Repeat, wrap]);
            let span = [10.0, 50.0, 300.0, 9000.0][rng.usize(..4)];
            let depth_range = [0.2, 3.0, 1000.0][rng.usize(..3)];
            let origin = (rng.f32() - 0.5) * [100.0, 20_000.0][rng.usize(..2)];
            let triangle = random_triangle(&mut rng).map(|vertex| Vertex {
                u: origin + rng.f32() * span,
                v: (rng.f32() - 0.4) * span,
                q: if perspective { 0.01 / (1.0 + rng.f32().powi(3) * depth_range) } else { 1.0 },
                ..vertex
            });
            for (_, x, y, pixel) in draw(&mut pair, &state, &triangle) {
                let excess = texel_excess(&triangle, [Wrap::Repeat, wrap], (x, y, pixel), 15.0);
                let is_close = excess.iter().all(|&texels| texels <= 0.0);
                assert!(is_close, "{width}: {excess:?} texels too far at {x},{y} of {triangle:?}");
            }
        }
    }
}

/// A floor that runs from a level of detail below 0 to one past the last level.
#[test]
fn the_mip_level_is_within_one_of_the_true_one() {
    let (mut pair, mut rng) = (pair(), Rng::with_seed(12));
    let mut image =
        TextureImage { offset: 0, width_log2: 6, height_log2: 6, levels: 7, format: Argb8888 };
    image.offset = pair.surface(image.size() / 4, 1, Argb8888).offset;
    for level in 0..image.levels {
        let (width, height) = image.level_size(level);
        let texels = u32::from(level).to_le_bytes().repeat((width * height) as usize);
        pair.store(image.offset + image.level_offset(level), &texels);
    }
    let mut state = RenderState::new(pair.surface(WIDTH, HEIGHT, Argb8888));
    let texturing = state.texturing.insert(Texturing::new(image));
    (texturing.combine, texturing.mip) = (Combine::Replace, Some(Filter::Nearest));
    let mut seen = [false; 7];
    for round in 0..60 {
        let (far, texels) = (1.0 + 40.0 * rng.f32().powi(2), 30.0 + 200.0 * rng.f32());
        let supplied = round % 3 == 0;
        state.texturing.as_mut().unwrap().supplied_lod = supplied;
        let triangle = [(-0.5, 1.0), (0.5, 1.0), (0.0, 1.0 + far)].map(|(across, distance)| {
            let (x, y) = (160.0 + 199.0 * across / distance, 199.0 / distance);
            let (q, u, v) = (1.0 / distance, across * texels, distance * texels);
            Vertex { q, u, v, lod: 9.0 * rng.f32() - 2.0, ..Vertex::new(x, y, 0.0, Color::WHITE) }
        });
        let drawn = draw(&mut pair, &state, &triangle);
        let [_, soft] = pair.pixels(&state.target);
        for (n, x, y, level) in drawn.into_iter().filter(|pixel| soft[pixel.0] != UNTOUCHED) {
            let wanted = soft[n] & 255;
            assert!((level & 255).abs_diff(wanted) <= 1, "{level} at {x},{y} of {triangle:?}");
            seen[level as usize & 255] = true;
        }
    }
    assert_eq!(seen, [true; 7]);
}

/// Each pixel is inverted, so it shows whether it was drawn exactly once.
#[test]
fn a_mesh_of_cut_triangles_has_no_gap_and_no_overlap() {
    const INVERT: Rop = Rop(!Rop::DESTINATION.0);
    let changes: [fn(&mut RenderState); 4] = [
        |_| {},
        |state| state.blend = Some(Blend::OVER),
        |state| state.texturing.as_mut().unwrap().wrap = [Wrap::Clamp; 2],
        |state| {
            let texturing = state.texturing.as_mut().unwrap();
            (texturing.image.levels, texturing.mip) = (2, Some(Filter::Nearest));
        },
    ];
    for (width, cell_size) in WIDTHS.into_iter().flat_map(|width| [(width, 60.0), (width, 700.0)]) {
        for (kind, change) in changes.into_iter().enumerate() {
            let (mut pair, mut rng) = (pair(), Rng::with_seed(11 + kind as u64));
            let mut state = coordinate_state(&mut pair, width, Argb8888);
            state.texturing.as_mut().unwrap().alpha = AlphaSource::Vertex;
            state.logic_op = INVERT;
            change(&mut state);
            let mut corner = |n: u16| {
                let [x, y] =
                    [(n % 9, 4.0, 160.0), (n / 9, 3.0, 100.0)].map(|(cell, middle, at)| {
                        at + (f32::from(cell) - middle + (rng.f32() - 0.5) / 3.0) * cell_size
                    });
                let (u, q) = (9000.0 * rng.f32() - 3000.0, rng.f32().powi(4) + 1e-3);
                Vertex { u, q, ..Vertex::new(x, y, 0.0, Color::rgba(9, 9, 9, rng.u8(..))) }
            };
            let grid: Vec<_> = (0..9 * 7).map(&mut corner).collect();
            let cells = (0..9 * 6).filter(|n| n % 9 != 8);
            let indices: Vec<_> =
                cells.flat_map(|n| [n, n + 1, n + 10, n, n + 10, n + 9]).collect();
            pair.store(state.target.offset, &vec![0; state.target.size() as usize]);
            pair.chip.draw(&state, &grid, Topology::Indexed(&indices)).unwrap();
            let [chip, _] = pair.pixels(&state.target);
            let strays = chip.iter().filter(|&&pixel| pixel != u32::MAX).count();
            assert_eq!(strays, 0, "state {kind} at width {width} with cells of {cell_size}");
        }
    }
}
