//! Texture coordinates along a span.
//!
//! With perspective, `u` is the quotient of two planes. It is exact at the ends of a *run* and
//! linear between. Each triangle gets the longest runs that move no texel more than an eighth of a
//! pixel, and one that is small or flat enough needs no division at all. Each run has one level of
//! detail, that of its middle.

use virga_core::Vertex;
use virga_core::raster::{Plane, TexturePlanes, to_fixed};

use super::{LOD_BITS, Texture};
use crate::kernels::{Span, Spans};
use crate::ramp::{Gradients, Ramp, TEXEL_BITS, is_below, top_word};

/// The most pixels in a run that ends with a division.
const LONGEST_RUN: usize = 63;

/// Linear steps over `n` pixels, across which `q` changes by the fraction `f`, are off by
/// `n * f / 4` pixels. This bound on `n * f` makes that an eighth.
const BEND_LIMIT: f64 = 0.5;

/// Coordinates wrap at four times this, which only a clamped axis would show.
const CLAMP_REACH: f32 = 8192.0;

/// A supplied level of detail is held for runs over which it changes by at most this.
const LEVELS_A_RUN: f64 = 1.0 / 16.0;

/// `2^32 / n`, or as near as an `i32` gets. A run of one pixel takes no step.
static RECIPROCALS: [i32; LONGEST_RUN + 1] = {
    let (mut table, mut length) = ([0; LONGEST_RUN + 1], 2);
    while length <= LONGEST_RUN {
        table[length] = (u32::MAX / length as u32) as i32;
        length += 1;
    }
    table
};

/// Pixels whose coordinates are linear, in texels of level 0.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub slot: usize,
    pub length: usize,
    pub at: [u32; 2],
    pub steps: [u32; 2],
    /// The level of detail in fixed point, or 0 if the texture is magnified.
    pub lod: u32,
}

/// How one triangle's pixels map to texels. Each kind uses only some of the fields.
#[derive(Default)]
pub struct Mapping {
    kind: Kind,
    ramps: [Ramp; 2],
    lod: u32,
    planes: TexturePlanes,
    run: usize,
    footprint: Footprint,
    supplied_lod: Plane,
    saturated: [bool; 2],
}

#[derive(Clone, Copy, Default)]
enum Kind {
    /// `ramps`, at the level `lod`.
    #[default]
    Affine,
    /// `planes`, at the level `lod`.
    Divided,
    /// `planes`, at the level of `footprint`.
    DividedWithFootprint,
    /// `planes`, at the level `supplied_lod` or of `footprint`, and perhaps saturated.
    Any,
}

impl Mapping {
    #[inline(never)]
    pub fn set(&mut self, texture: &Texture, gradients: &Gradients, &vertices: &[&Vertex; 3]) {
        let texturing = &texture.texturing;
        let is_unusual = texture.needs_lod && texturing.supplied_lod
            || texture.clamps != [false; 2] && is_out_of_reach(texture, vertices);
        if is_unusual || texturing.perspective && bends(vertices) {
            return self.set_divided(texture, gradients, vertices, is_unusual);
        }
        let u = gradients.plane(vertices.map(|vertex| vertex.u.into()));
        let v = gradients.plane(vertices.map(|vertex| vertex.v.into()));
        self.kind = Kind::Affine;
        self.ramps = [Ramp::new(&u, TEXEL_BITS), Ramp::new(&v, TEXEL_BITS)];
        self.lod = 0;
        if texture.needs_lod {
            self.lod = lod_of(u.dx * u.dx + v.dx * v.dx, u.dy * u.dy + v.dy * v.dy);
        }
    }

    #[inline(never)]
    fn set_divided(
        &mut self,
        texture: &Texture,
        gradients: &Gradients,
        vertices: [&Vertex; 3],
        is_unusual: bool,
    ) {
        let perspective = texture.texturing.perspective;
        let q = vertices.map(|vertex| if perspective { f64::from(vertex.q) } else { 1.0 });
        let times_q =
            |values: [f32; 3]| gradients.plane([0, 1, 2].map(|n| f64::from(values[n]) * q[n]));
        let [uq, vq] =
            [vertices.map(|vertex| vertex.u), vertices.map(|vertex| vertex.v)].map(times_q);
        self.planes = TexturePlanes { uq, vq, q: gradients.plane(q) };
        self.run = if perspective {
            longest_run(&self.planes.q, q_range(vertices).0)
        } else {
            LONGEST_RUN
        };
        (self.kind, self.lod) = (Kind::Divided, 0);
        if texture.needs_lod {
            self.footprint = Footprint::new(&self.planes);
            match self.one_level(texture, vertices) {
                Some(lod) => self.lod = lod,
                None => self.kind = Kind::DividedWithFootprint,
            }
        }
        if is_unusual {
            self.kind = Kind::Any;
            self.saturated = [false; 2];
            if is_out_of_reach(texture, vertices) {
                (self.saturated, self.run) = (texture.clamps, 1);
            }
            if texture.texturing.supplied_lod {
                self.supplied_lod = gradients.plane(vertices.map(|vertex| vertex.lod.into()));
                while self.run > 1
                    && f64::from(self.run as u8) * self.supplied_lod.dx.abs() > LEVELS_A_RUN
                {
                    self.run /= 2;
                }
            }
        }
    }

    /// A level of detail that will do for the whole triangle, if its corners agree on one and `q`
    /// changes too little for the middle to differ by much.
    #[inline(always)]
    fn one_level(&self, texture: &Texture, vertices: [&Vertex; 3]) -> Option<u32> {
        let (least, most) = q_range(vertices);
        if !is_below(most, 1.5 * least) {
            return None;
        }
        let lod = |vertex: &Vertex| {
            let (x, y) = (f64::from(vertex.x) - 0.5, f64::from(vertex.y) - 0.5);
            self.footprint.lod(self.footprint.across(y), x, 1.0 / f64::from(vertex.q))
        };
        let first = lod(vertices[0]);
        vertices[1..]
            .iter()
            .all(|vertex| texture.samples_alike(first, lod(vertex)))
            .then_some(first)
    }

    /// The level of detail, if it is the same everywhere.
    #[inline(always)]
    pub fn constant_lod(&self) -> Option<u32> {
        matches!(self.kind, Kind::Affine | Kind::Divided).then_some(self.lod)
    }

    /// Cuts spans into stretches, if the level of detail is constant.
    #[inline(always)]
    pub fn for_each_level_stretch(&self, spans: &Spans<'_>, mut each: impl FnMut(Stretch)) {
        let ([u, v], lod) = (self.ramps, self.lod);
        if let Kind::Affine = self.kind {
            for span in spans.iter() {
                let (x, y) = (span.x.into(), span.y.into());
                let (slot, length) = (span.slot.into(), span.length.into());
                each(Stretch {
                    slot,
                    length,
                    at: [u.at(x, y), v.at(x, y)],
                    steps: [u.dx, v.dx],
                    lod,
                });
            }
        } else {
            for span in spans.iter() {
                self.divide(span, |_, value| value, |_, _| lod, &mut each);
            }
        }
    }

    /// Cuts spans into stretches, if the level of detail is not constant.
    #[inline(always)]
    pub fn for_each_varying_stretch(
        &self,
        texture: &Texture,
        spans: &Spans<'_>,
        mut each: impl FnMut(Stretch),
    ) {
        if let Kind::Any = self.kind {
            return self.for_each_unusual_stretch(texture, spans, &mut each);
        }
        for span in spans.iter() {
            let across = self.footprint.across(coordinate(span.y));
            self.divide(
                span,
                |_, value| value,
                |x, distance| self.footprint.lod(across, x, distance),
                &mut each,
            );
        }
    }

    #[inline(never)]
    fn for_each_unusual_stretch(
        &self,
        texture: &Texture,
        spans: &Spans<'_>,
        mut each: &mut dyn FnMut(Stretch),
    ) {
        const BEYOND_EVERY_LEVEL: f64 = 16.0;
        let reach = f64::from(CLAMP_REACH);
        let limit = |axis: usize, value: f64| {
            if self.saturated[axis] { value.clamp(-reach, reach) } else { value }
        };
        for span in spans.iter() {
            let y = coordinate(span.y);
            let lod = |x: f64, distance: f64| {
                if !texture.needs_lod {
                    return 0;
                } else if !texture.texturing.supplied_lod {
                    return self.footprint.lod(self.footprint.across(y), x, distance);
                }
                let lod = self.supplied_lod.at(x, y);
                if lod > 0.0 { to_fixed(lod.min(BEYOND_EVERY_LEVEL), LOD_BITS) as u32 } else { 0 }
            };
            self.divide(span, limit, lod, &mut each);
        }
    }

    /// Cuts one span into runs. `lod` is given the column and the distance of a run's middle.
    #[inline(always)]
    fn divide(
        &self,
        span: &Span,
        limit: impl Fn(usize, f64) -> f64,
        lod: impl Fn(f64, f64) -> u32,
        each: &mut impl FnMut(Stretch),
    ) {
        let (TexturePlanes { uq, vq, q }, y) = (&self.planes, coordinate(span.y));
        let row = [uq.origin + uq.dy * y, vq.origin + vq.dy * y, q.origin + q.dy * y];
        let exact = |x: f64| {
            let distance = 1.0 / (row[2] + q.dx * x);
            let fixed = |axis: usize, dx: f64| {
                to_fixed(limit(axis, (row[axis] + dx * x) * distance), TEXEL_BITS) as u32
            };
            ([fixed(0, uq.dx), fixed(1, vq.dx)], distance)
        };
        let (mut x, mut slot, mut left) =
            (coordinate(span.x), usize::from(span.slot), usize::from(span.length));
        let (mut at, mut distance) = exact(x);
        loop {
            let length = left.min(self.run);
            let end_x = x + f64::from(length as i32);
            let (end, end_distance) = exact(end_x);
            let step = |axis: usize| {
                let change = end[axis].wrapping_sub(at[axis]) as i32;
                ((i64::from(change) * i64::from(RECIPROCALS[length % RECIPROCALS.len()])) >> 32)
                    as u32
            };
            // A lone pixel's end can be beyond the horizon.
            let middle = if length > 1 { 0.5 * (distance + end_distance) } else { distance };
            let lod = lod(0.5 * (x + end_x - 1.0), middle);
            each(Stretch { slot, length, at, steps: [step(0), step(1)], lod });
            left -= length;
            if left == 0 {
                return;
            }
            (x, slot, at, distance) = (end_x, slot + length, end, end_distance);
        }
    }
}

/// A column or a row is below 32,768, and an x87 loads signed words directly.
#[inline(always)]
fn coordinate(value: u16) -> f64 {
    (value as i16).into()
}

/// How many texels a step of one pixel crosses.
///
/// The derivative of `uq / q` along x is `(uq.dx * q - uq * q.dx) / q^2`, in whose numerator x
/// cancels out. So it is linear in y alone, and the numerator along y is linear in x alone.
#[derive(Default)]
struct Footprint {
    /// For `u` and for `v`: the numerator along x in row 0, and that along y in column 0.
    origins: [[f64; 2]; 2],
    /// The first one's change for each row, and minus the second one's for each column.
    twists: [f64; 2],
}

impl Footprint {
    #[inline(always)]
    fn new(TexturePlanes { uq, vq, q }: &TexturePlanes) -> Self {
        let origins =
            |p: &Plane| [p.dx * q.origin - p.origin * q.dx, p.dy * q.origin - p.origin * q.dy];
        let twist = |p: &Plane| p.dx * q.dy - p.dy * q.dx;
        Self { origins: [origins(uq), origins(vq)], twists: [twist(uq), twist(vq)] }
    }

    /// The squared numerator along x.
    #[inline(always)]
    fn across(&self, y: f64) -> f64 {
        let [u, v] = [0, 1].map(|axis| self.origins[axis][0] + self.twists[axis] * y);
        u * u + v * v
    }

    #[inline(always)]
    fn lod(&self, across: f64, x: f64, distance: f64) -> u32 {
        let [u, v] = [0, 1].map(|axis| self.origins[axis][1] - self.twists[axis] * x);
        let scale = (distance * distance) * (distance * distance);
        lod_of(across * scale, (u * u + v * v) * scale)
    }
}

/// The level of detail for the squares of the texels crossed along each axis of the screen. It is
/// read from the bits of the larger: exact at each half level, and up to 0.043 too low between.
#[inline(always)]
fn lod_of(across: f64, down: f64) -> u32 {
    let larger = top_word(across).max(top_word(down));
    larger.saturating_sub(top_word(1.0)) >> (f64::MANTISSA_DIGITS - u32::BITS - LOD_BITS)
}

#[inline(never)]
fn is_out_of_reach(texture: &Texture, vertices: [&Vertex; 3]) -> bool {
    let is_far = |value: f32| value.abs().to_bits() > CLAMP_REACH.to_bits();
    let [across, down] = texture.clamps;
    vertices.iter().any(|vertex| across && is_far(vertex.u) || down && is_far(vertex.v))
}

/// Whether leaving out perspective would show.
#[inline(always)]
fn bends([bottom, middle, top]: [&Vertex; 3]) -> bool {
    let gap = |a: f32, b: f32| (f64::from(a) - f64::from(b)).abs();
    let width = 0.5 * (gap(bottom.x, middle.x) + gap(middle.x, top.x) + gap(top.x, bottom.x));
    let (least, most) = q_range([bottom, middle, top]);
    let change = (most - least) / least;
    !(is_below(width * change, BEND_LIMIT) && is_below(gap(bottom.y, top.y) * change, BEND_LIMIT))
}

#[inline(always)]
fn q_range(vertices: [&Vertex; 3]) -> (f64, f64) {
    // Positive numbers order as their bits do.
    let [a, b, c] = vertices.map(|vertex| vertex.q.to_bits());
    let widen = |bits| f64::from(f32::from_bits(bits));
    (widen(a.min(b).min(c)), widen(a.max(b).max(c)))
}

/// The most pixels that linear steps can cover within [`BEND_LIMIT`].
#[inline(always)]
fn longest_run(q: &Plane, least_q: f64) -> usize {
    let square = BEND_LIMIT * least_q / q.dx.abs();
    if is_below(square, (LONGEST_RUN * LONGEST_RUN) as f64) {
        (to_fixed(square - 0.5, 0) as u16).isqrt().max(1).into()
    } else {
        LONGEST_RUN
    }
}
