//! Random triangles cover exactly the software renderer's pixels, with values close to the true ones.

use fastrand::Rng;
use virga_backends::triangles::{
    HEIGHT, UNTOUCHED, WIDTH, coordinate_state, exact, random_triangle, texel_excess,
};
use virga_core::{
    Blend, Color, Combine, Compare, DepthTest, Filter, PixelFormat, Rect, RenderState,
    TextureImage, Texturing, Topology, Vertex, Wrap,
};
use virga_rig::Machine;

use crate::{PROFILES, open};

type Pair = virga_backends::Pair<virga_virge::Virge<Machine>>;

/// Runs `test` on both perspective formats and both profiles.
fn on_each_engine(test: impl Fn(Pair, &mut Rng, &str)) {
    for card in ["virge-325", "virge-dx"] {
        for profile in PROFILES {
            test(
                Pair::new(open(card, profile)),
                &mut Rng::with_seed(3),
                &format!("{card} {profile:?}"),
            );
        }
    }
}

/// Draws, checks coverage, and returns each pixel drawn with its centre.
fn draw(
    pair: &mut Pair,
    state: &RenderState,
    triangle: &[Vertex; 3],
) -> Vec<(usize, f64, f64, u32)> {
    let blank = UNTOUCHED.to_le_bytes()[..3].repeat((WIDTH * HEIGHT) as usize);
    pair.store(state.target.offset, &blank);
    pair.both(|device| device.draw(state, triangle, Topology::List));
    let [chip, soft] = pair.pixels(&state.target);
    let differs = |n: &usize| (chip[*n] == UNTOUCHED) != (soft[*n] == UNTOUCHED);
    assert_eq!((0..chip.len()).find(differs), None, "coverage of {triangle:?}");
    let centre = |n: usize| ((n % WIDTH as usize) as f64 + 0.5, (n / WIDTH as usize) as f64 + 0.5);
    let drawn = chip.into_iter().enumerate().filter(|&(_, pixel)| pixel != UNTOUCHED);
    drawn.map(|(n, pixel)| (n, centre(n).0, centre(n).1, pixel)).collect()
}

#[test]
fn colour_and_depth_are_within_the_chips_precision() {
    on_each_engine(|mut pair, rng, engine| {
        let mut state = RenderState::new(pair.surface(WIDTH, HEIGHT, PixelFormat::Rgb888));
        let buffer = pair.surface(WIDTH, HEIGHT, PixelFormat::Depth16);
        state.depth = Some(DepthTest { buffer, compare: Compare::Always, write: true });
        pair.confine(&[state.target, buffer]);
        for _ in 0..300 {
            state.scissor = [state.target.bounds(), Rect::new(17, 9, 250, 170)][rng.usize(..2)];
            let triangle = random_triangle(rng);
            let drawn = draw(&mut pair, &state, &triangle);
            let [depths, _] = pair.pixels(&buffer);
            for (n, x, y, pixel) in drawn {
                // The chip places a span to 1/32 pixel, and depth near its ends is pulled in as much.
                let (z, step) = exact(&triangle, |v| f64::from(v.z) * 65535.0, x, y);
                let allowed = if step.abs() > 32768.0 { 65535.0 } else { 1.0 + step.abs() / 15.0 };
                let error = (f64::from(depths[n]) - z).abs();
                assert!(error <= allowed, "{engine}: depth {error} off at {x},{y} of {triangle:?}");
                // Half a level of rounding, and 1/128 a step over 256 steps. A sliver's step saturates.
                for shift in [0, 8, 16] {
                    let level = |v: &Vertex| f64::from(v.color.to_argb() >> shift & 255);
                    let (level, step) = exact(&triangle, level, x, y);
                    let allowed = if step.abs() > 255.0 { 255.0 } else { 2.5 + step.abs() / 30.0 };
                    let error = (f64::from(pixel >> shift & 255) - level).abs();
                    assert!(
                        error <= allowed,
                        "{engine}: colour {error} off at {x},{y} of {triangle:?}"
                    );
                }
            }
        }
    });
}

fn textured_triangle(rng: &mut Rng, perspective: bool) -> [Vertex; 3] {
    let span = [10.0, 50.0, 300.0, 5000.0][rng.usize(..4)];
    let depth_range = [0.0, 0.2, 3.0, 100.0][rng.usize(..4)];
    let origin = (rng.f32() - 0.5) * 20_000.0;
    random_triangle(rng).map(|vertex| Vertex {
        u: origin + rng.f32() * span,
        v: rng.f32() * span,
        q: if perspective { 0.01 / (1.0 + rng.f32().powi(3) * depth_range) } else { 1.0 },
        ..vertex
    })
}

/// The longest side, the height over it, and the octaves between the nearest and furthest corners.
fn proportions([a, b, c]: &[Vertex; 3]) -> (f32, f32, f32) {
    let side = |from: &Vertex, to: &Vertex| (to.x - from.x).hypot(to.y - from.y);
    let length = side(a, b).max(side(b, c)).max(side(c, a));
    let area = ((b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y)).abs();
    (length, area / length, (a.q.max(b.q).max(c.q) / a.q.min(b.q).min(c.q)).log2())
}

/// The changes of `u` and `v` for a pixel to the right, and for a pixel down.
fn slopes(triangle: &[Vertex; 3], x: f64, y: f64) -> [[f64; 2]; 2] {
    const STEP: f64 = 1.0 / 1024.0;
    let at = |x, y, axis: usize| {
        let scaled = exact(triangle, |v| f64::from([v.u, v.v][axis]) * f64::from(v.q), x, y).0;
        scaled / exact(triangle, |v| v.q.into(), x, y).0
    };
    [(STEP, 0.0), (0.0, STEP)]
        .map(|(dx, dy)| [0, 1].map(|axis| (at(x + dx, y + dy, axis) - at(x, y, axis)) / STEP))
}

#[test]
fn texture_coordinates_are_right_over_any_span() {
    on_each_engine(|mut pair, rng, engine| {
        let mut state = coordinate_state(&mut pair, WIDTH, PixelFormat::Rgb888);
        pair.confine(&[state.target]);
        for n in 0..600 {
            let (perspective, precise) = (rng.u8(..4) != 0, n % 2 == 0);
            let texturing = state.texturing.as_mut().unwrap();
            (texturing.perspective, texturing.precise) = (perspective, precise);
            let triangle = textured_triangle(rng, perspective);
            // By default a short or a thin triangle may lose its perspective, and up to a pixel.
            let (length, thickness, octaves) = proportions(&triangle);
            let flat = triangle.map(|vertex| Vertex { q: 1.0, ..vertex });
            let pixel = slopes(&flat, 0.0, 0.0)
                .as_flattened()
                .iter()
                .fold(0.0, |most, s| s.abs().max(most));
            let may_slip = !precise && (length * octaves < 3.0 || thickness < 3.0);
            let allowed = if may_slip { pixel } else { 0.0 };
            for (_, x, y, pixel) in draw(&mut pair, &state, &triangle) {
                let excess = texel_excess(&triangle, [Wrap::Repeat; 2], (x, y, pixel), 30.0);
                let is_close = excess.iter().all(|&texels| texels <= allowed);
                assert!(is_close, "{engine}: {excess:?} texels too far at {x},{y} of {triangle:?}");
            }
        }
    });
}

/// Levels are told by their blue. The chain stops short, and what lies beyond it is white.
#[test]
fn mip_levels_are_near_the_true_ones_and_inside_the_chain() {
    const LEVELS: u8 = 7;
    on_each_engine(|mut pair, rng, engine| {
        let format = PixelFormat::Argb8888;
        let offset = pair.surface(256, 400, format).offset;
        let image = TextureImage { offset, width_log2: 8, height_log2: 8, levels: LEVELS, format };
        pair.store(offset, &vec![0xFF; 4 * 256 * 400]);
        for level in 0..LEVELS {
            pair.store(
                offset + image.level_offset(level),
                &[level, 0, 0, 0].repeat(1 << (16 - 2 * level)),
            );
        }
        let mut state = RenderState::new(pair.surface(WIDTH, HEIGHT, PixelFormat::Rgb888));
        let mut texturing = Texturing::new(image);
        (texturing.combine, texturing.mip) = (Combine::Replace, Some(Filter::Nearest));
        for n in 0..200 {
            texturing.precise = n % 2 == 0;
            state.texturing = Some(texturing);
            let triangle = textured_triangle(rng, true);
            let (_, thickness, octaves) = proportions(&triangle);
            for (_, x, y, level) in draw(&mut pair, &state, &triangle) {
                assert!(
                    level < LEVELS.into(),
                    "{engine}: beyond the chain at {x},{y} of {triangle:?}"
                );
                let [across, down] = slopes(&triangle, x, y).map(|[u, v]| u.hypot(v));
                let wanted = across.max(down).log2().clamp(0.0, f64::from(LEVELS - 1));
                // Half a level is rounding. By default a small, deep shape is not cut for its levels.
                let allowed = match (octaves <= 3.0, texturing.precise) {
                    (true, _) => 1.5,
                    (false, true) => 2.0,
                    (false, false) => f64::MAX,
                };
                let error = (f64::from(level) - wanted).abs();
                assert!(
                    thickness < 4.0 || error <= allowed,
                    "{engine}: {error} levels off at {x},{y} of {triangle:?}"
                );
            }
        }
    });
}

/// 86Box wraps alpha that leaves its range, which would show as a speck of the opposite opacity.
#[test]
fn alpha_stays_inside_its_range() {
    on_each_engine(|mut pair, rng, engine| {
        let mut state = RenderState::new(pair.surface(WIDTH, HEIGHT, PixelFormat::Rgb888));
        state.blend = Some(Blend::OVER);
        for _ in 0..200 {
            let triangle = random_triangle(rng).map(|vertex| {
                let alpha = [0, 255, rng.u8(..)][rng.usize(..3)];
                Vertex { color: Color::rgba(255, 0, 255, alpha), ..vertex }
            });
            pair.store(state.target.offset, &vec![0; state.target.size() as usize]);
            pair.both(|device| device.draw(&state, &triangle, Topology::List));
            let [chip, soft] = pair.pixels(&state.target);
            let step = exact(&triangle, |v| v.color.a.into(), 0.0, 0.0).1.abs();
            // Drift and the margin that keeps it inside are each up to a level for 256 steps.
            let allowed = if step > 255.0 { 255.0 } else { 7.0 + step / 15.0 };
            let errors =
                chip.iter().zip(soft).map(|(chip, soft)| (chip & 255).abs_diff(soft & 255));
            let error = errors.max().unwrap();
            // A triangle without area has no step, and draws nothing.
            let allowed = if step.is_nan() { 0.0 } else { allowed };
            assert!(f64::from(error) <= allowed, "{engine}: {error} off in {triangle:?}");
        }
    });
}
