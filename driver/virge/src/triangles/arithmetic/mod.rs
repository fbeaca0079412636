//! The floating-point steps of the set-up, in portable Rust. Where the CPU has only an x87, `x87`
//! does the same operations in the same order, so both give the same words.
//!
//! Take an attribute with the values `b`, `m` and `t` at the bottom, middle and top vertices. The
//! chip climbs the long edge, from the bottom vertex to the top one, and starts each span there:
//!
//! ```text
//!           t
//!          /|            per_row   = (t - b) / height
//!         / |            per_pixel = (m - b - per_row * to_middle) / width
//!        m--+  width
//!         \ |            x step = per_pixel
//!          \|            y step = per_row                + per_pixel * skew
//!           b            start  = b + per_row * climb    + per_pixel * shift
//! ```
//!
//! The last column is for a piece of the triangle that does not start on the long edge. It is all
//! that tells a piece from a whole triangle, and `PIECE` turns it on.

#[cfg(all(target_arch = "x86", not(target_feature = "sse2")))]
#[expect(unsafe_code, reason = "the compiler's x87 code takes half as many instructions again")]
mod x87;

use virga_core::Vertex;
use virga_core::raster::{self, Slope, row_limit, to_fixed};

use super::outline::Edge;
use super::packet::{Common, LEVEL, START, Textured, U, V};
use super::piece::{Corner, Planes};

/// From the lowest on the screen to the highest.
pub(super) type Sorted<'a> = [&'a Vertex; 3];

/// Depth 1, and the half that makes the chip's truncation round, in register units.
pub(super) const DEPTH_SCALE: i32 = 65535 << 15;
pub(super) const DEPTH_HALF: i32 = 1 << 14;
/// A colour level written to byte 1 of this float makes it [`LEVEL_ZERO`] plus the level's register
/// value, raised by a half. That is the cheapest way from a byte into an x87.
const LEVEL_BITS: [u8; 4] = (LEVEL_ZERO + 64.0).to_le_bytes();
const LEVEL_ZERO: f32 = (1 << 22) as f32;
/// The row of [`Frame::gradients`] that is W's. The others are [`U`] and [`V`].
pub(super) const W: usize = LEVEL;

/// An `f32` that is kept as its bits. Those of positive numbers order as the numbers do, and are
/// far cheaper to compare on an x87.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub(super) struct Bits(pub u32);

impl Bits {
    pub const SIGN: u32 = 1 << 31;

    #[inline(always)]
    pub const fn of(value: f32) -> Self {
        Self(value.to_bits())
    }

    #[inline(always)]
    pub const fn abs(self) -> Self {
        Self(self.0 & !Self::SIGN)
    }

    #[inline(always)]
    pub const fn is_negative(self) -> bool {
        self.0 & Self::SIGN != 0
    }

    /// An integer that orders as the number does, whatever its sign, with NaNs at both ends.
    #[inline(always)]
    pub const fn ordered(self) -> i32 {
        if self.is_negative() { -(self.abs().0 as i32) } else { self.0 as i32 }
    }

    #[inline(always)]
    pub const fn value(self) -> f64 {
        f32::from_bits(self.0) as f64
    }
}

/// What is known of the triangle in hand. Distances along a row count in the direction of drawing.
#[derive(Clone, Debug, Default, PartialEq)]
#[repr(C)]
pub(super) struct Frame {
    pub height: f64,
    pub per_height: f64,
    /// How far the middle vertex is above the bottom one.
    pub to_middle: f64,
    /// Twice the area, negative if spans run leftward.
    pub area: Bits,
    /// How far the middle vertex is from the long edge.
    pub width: Bits,
    pub per_width: f64,
    /// How far the long edge moves to the right for each row.
    pub lean: f64,
    /// How far the first row is above the bottom vertex.
    pub climb: f64,
    /// How far a piece's first span starts from the long edge, and how that grows for each row.
    pub shift: f64,
    pub skew: f64,
    /// Each vertex's `row_limit`.
    pub limits: [i32; 3],
    /// Each vertex's depth, or its mip level, in register units.
    pub integers: [i32; 3],
    /// Each vertex's level of each colour channel.
    pub levels: [[[u8; 4]; 3]; 4],
    /// Each vertex's coordinates to the nearest texel, in the rows [`U`] and [`V`].
    pub texels: [[i32; 3]; 3],
    /// The whole texels that go to the base registers, likewise.
    pub bases: [i32; 3],
    /// What else comes off every texture coordinate.
    pub texel_offset: f64,
    /// The most that a weight can be.
    pub full_weight: f64,
    /// The register units of U and V in a texel, at each vertex. They are in proportion to `q`.
    pub weights: [Bits; 3],
    /// W's register units for each unit of weight, and the reciprocal of that.
    pub texel_range: f32,
    pub per_texel_range: f64,
    /// `per_pixel` and `per_row` of W, V and U.
    pub gradients: [[f64; 2]; 3],
    /// Their change for a pixel straight up.
    pub upward: [f64; 3],
    /// The squares of the texels that a pixel crosses along a row and upward, times the weight's.
    pub crossed: [Bits; 2],
    #[cfg(all(target_arch = "x86", not(target_feature = "sse2")))]
    constants: x87::Constants,
}

impl Frame {
    pub fn new() -> Self {
        Self { levels: [[LEVEL_BITS; 3]; 4], ..Self::default() }
    }

    /// Makes the weights such that `nearest_q` would get the full one, and gives the factor.
    #[inline(always)]
    pub fn weigh(&mut self, sorted: Sorted<'_>, nearest_q: f64) -> f64 {
        let scale = self.full_weight / nearest_q;
        self.weights = super::each(sorted, |vertex| Bits::of((f64::from(vertex.q) * scale) as f32));
        scale
    }

    #[inline(always)]
    pub fn set_level(&mut self, channel: usize, vertex: usize, level: u8) {
        self.levels[channel][vertex][1] = level;
    }

    /// `per_pixel` and `per_row` of an attribute with these values at the vertices.
    #[inline(always)]
    pub fn gradient(&self, [bottom, middle, top]: [f64; 3]) -> [f64; 2] {
        let per_row = (top - bottom) * self.per_height;
        [(middle - (per_row * self.to_middle + bottom)) * self.per_width, per_row]
    }

    /// An attribute's x step, y step and start.
    #[inline(always)]
    pub fn steps<const PIECE: bool>(&self, bottom: f64, gradient: [f64; 2]) -> [f64; 3] {
        let [per_pixel, per_row] = gradient;
        if PIECE {
            let start = bottom + (per_pixel * self.shift + per_row * self.climb);
            [per_pixel, per_pixel * self.skew + per_row, start]
        } else {
            [per_pixel, per_row, bottom + per_row * self.climb]
        }
    }
}

/// Rounds as an x87 does, which gives the least integer for whatever does not fit.
#[inline(always)]
fn round(value: f64) -> i32 {
    to_fixed(value, 0).try_into().unwrap_or(i32::MIN)
}

#[inline(always)]
fn narrow(edge: raster::Edge) -> Edge {
    let [step, x] = [edge.step, edge.x].map(|fixed| fixed.try_into().unwrap_or(i32::MIN));
    Edge { step, x }
}

#[inline(always)]
fn integer_steps<const PIECE: bool>(frame: &Frame) -> [i32; 3] {
    let values = frame.integers.map(f64::from);
    frame.steps::<PIECE>(values[0], frame.gradient(values)).map(round)
}

/// The steps of the set-up, in order. Each leaves its results in the frame or the
/// registers. An x step that does not fit its register comes out as the least value there is.
pub(super) trait Arithmetic {
    /// Finds the area as `raster::Setup` does, so that both agree on its sign.
    #[inline(always)]
    fn measure(frame: &mut Frame, [bottom, middle, top]: Sorted<'_>) {
        let right = |vertex: &Vertex| f64::from(vertex.x) - f64::from(bottom.x);
        let up = |vertex: &Vertex| f64::from(bottom.y) - f64::from(vertex.y);
        (frame.height, frame.to_middle) = (up(top), up(middle));
        frame.area = Bits::of((right(middle) * frame.height - right(top) * frame.to_middle) as f32);
    }

    #[inline(always)]
    fn limits(frame: &mut Frame, sorted: Sorted<'_>) {
        frame.limits = sorted.map(row_limit);
    }

    /// Also completes the frame's geometry, which [`Self::measure`] began.
    #[inline(always)]
    fn long_edge(frame: &mut Frame, [bottom, _, top]: Sorted<'_>, registers: &mut Common) {
        let long = Slope::new(bottom, top, frame.limits[0]);
        registers.long_edge = narrow(long.edge);
        (frame.per_height, frame.lean, frame.climb) = (long.per_height, long.across, long.climb);
        let width = (long.per_height * frame.area.value()).abs();
        (frame.width, frame.per_width) = (Bits::of(width as f32), 1.0 / width);
    }

    #[inline(always)]
    fn lower_edge(frame: &Frame, [bottom, middle, _]: Sorted<'_>, registers: &mut Common) {
        registers.lower_edge = narrow(Slope::new(bottom, middle, frame.limits[0]).edge);
    }

    #[inline(always)]
    fn upper_edge(frame: &Frame, [_, middle, top]: Sorted<'_>, registers: &mut Common) {
        registers.upper_edge = narrow(Slope::new(middle, top, frame.limits[1]).edge);
    }

    #[inline(always)]
    fn depth<const PIECE: bool>(frame: &Frame, sorted: Sorted<'_>, registers: &mut Common) {
        let values = sorted.map(|vertex| f64::from(vertex.z) * f64::from(DEPTH_SCALE));
        let mut steps = frame.steps::<PIECE>(values[0], frame.gradient(values));
        steps[START] += f64::from(DEPTH_HALF);
        registers.depth = steps.map(round);
    }

    /// From `frame.integers`.
    #[inline(always)]
    fn moved_depth<const PIECE: bool>(frame: &Frame, registers: &mut Common) {
        registers.depth = integer_steps::<PIECE>(frame);
    }

    /// From `frame.integers`.
    #[inline(always)]
    fn mip_level<const PIECE: bool>(frame: &Frame, registers: &mut Textured) {
        for (row, word) in registers.mapping.iter_mut().zip(integer_steps::<PIECE>(frame)) {
            row[LEVEL] = word;
        }
    }

    /// From `frame.levels`.
    #[inline(always)]
    fn channel<const PIECE: bool, const CHANNEL: usize>(frame: &Frame, registers: &mut Common) {
        let values = frame.levels[CHANNEL].map(|bits| f64::from(f32::from_le_bytes(bits)));
        let mut steps = frame.steps::<PIECE>(values[0], frame.gradient(values));
        steps[START] -= f64::from(LEVEL_ZERO);
        for (row, step) in registers.colors.iter_mut().zip(steps) {
            row[CHANNEL] = round(step).try_into().unwrap_or(i16::MIN);
        }
    }

    /// Into `frame.texels`.
    #[inline(always)]
    fn round_coordinates(frame: &mut Frame, sorted: Sorted<'_>) {
        frame.texels[U] = sorted.map(|vertex| round(vertex.u.into()));
        frame.texels[V] = sorted.map(|vertex| round(vertex.v.into()));
    }

    /// Scales each `q` by `frame.full_weight` over their sum.
    #[inline(always)]
    fn weigh(frame: &mut Frame, sorted: Sorted<'_>) {
        let [bottom, middle, top] = sorted.map(|vertex| f64::from(vertex.q));
        frame.weigh(sorted, (bottom + middle + top).abs());
    }

    /// From `frame.weights`. Unless `KEEP`, this and `coordinate` need not store their gradients.
    #[inline(always)]
    fn w<const PIECE: bool, const KEEP: bool>(frame: &mut Frame, registers: &mut Textured) {
        let values = frame.weights.map(|weight| weight.value() * f64::from(frame.texel_range));
        frame.gradients[W] = frame.gradient(values);
        registers.w = frame.steps::<PIECE>(values[0], frame.gradients[W]).map(round);
    }

    /// U or V in perspective: the texels above the base, times the weight.
    #[inline(always)]
    fn coordinate<const PIECE: bool, const KEEP: bool, const AXIS: usize>(
        frame: &mut Frame,
        sorted: Sorted<'_>,
        registers: &mut Textured,
    ) {
        let origin = f64::from(frame.bases[AXIS]) + frame.texel_offset;
        let values = [0, 1, 2].map(|n| {
            let coordinate = if AXIS == U { sorted[n].u } else { sorted[n].v };
            (f64::from(coordinate) - origin) * frame.weights[n].value()
        });
        frame.gradients[AXIS] = frame.gradient(values);
        let steps = frame.steps::<PIECE>(values[0], frame.gradients[AXIS]);
        for (row, step) in registers.mapping.iter_mut().zip(steps) {
            row[AXIS] = round(step);
        }
    }

    /// The texture `shift` pixels from the long edge on a row.
    #[inline(always)]
    fn corner(planes: &Planes, row: &i32, shift: &f64, corner: &mut Corner) {
        let [uq, vq, q] = planes.map(|[per_pixel, per_row, first]| {
            per_pixel * shift + (first - f64::from(*row) * per_row)
        });
        let per_q = 1.0 / q;
        *corner = Corner {
            u: round(uq * per_q),
            v: round(vq * per_q),
            nearness: (q as f32).to_bits() as i32,
        };
    }

    /// From `frame.gradients` into `frame.upward`.
    #[inline(always)]
    fn upward(frame: &mut Frame) {
        // The last three factors are the sign of the direction of drawing.
        let lean = frame.lean * frame.area.value() * frame.per_width * frame.per_height;
        frame.upward = frame.gradients.map(|[per_pixel, per_row]| per_row - per_pixel * lean);
    }

    /// Finds `frame.crossed` where the texture coordinates are `u` and `v`.
    #[inline(always)]
    fn crossed(frame: &mut Frame, u: &f32, v: &f32) {
        let quotient =
            |at: &f32, base: i32| (f64::from(*at) - f64::from(base)) * frame.per_texel_range;
        let (u, v) = (quotient(u, frame.bases[U]), quotient(v, frame.bases[V]));
        frame.crossed = [frame.gradients.map(|gradient| gradient[0]), frame.upward].map(|change| {
            let (du, dv) = (u * change[W] - change[U], v * change[W] - change[V]);
            Bits::of((du * du + dv * dv) as f32)
        });
    }
}

/// The arithmetic as written above.
#[cfg(any(test, not(all(target_arch = "x86", not(target_feature = "sse2")))))]
pub(super) struct Portable;

#[cfg(any(test, not(all(target_arch = "x86", not(target_feature = "sse2")))))]
impl Arithmetic for Portable {}

#[cfg(not(all(target_arch = "x86", not(target_feature = "sse2"))))]
pub(super) use Portable as Native;
#[cfg(all(target_arch = "x86", not(target_feature = "sse2")))]
pub(super) use x87::X87 as Native;
