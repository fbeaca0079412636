//! What a vertex must satisfy before the Delta unit can take it.
//!
//! Floats are tested by their bits. An x87 needs several slow instructions to compare two, while
//! the bits of positive floats order as their values do, with NaN beyond infinity.

use virga_core::raster::COORDINATE_LIMIT;
use virga_core::{RenderState, Vertex, Wrap};

use super::state::MAX_SIDE;

/// How far a triangle may reach past the scissor. The chip walks the pixels that it discards.
const GUARD_BAND: i32 = 256;
/// The chip's texture coordinates end at 2048, and a span starts a little outside its triangle.
const TEXEL_REACH: i32 = 2000;
/// A clamped axis cannot be moved by whole repeats, so it may use all of the chip's range.
const CLAMPED_REACH: f32 = 2047.75;
/// The difference between the bits of a float and those of twice that float.
pub(super) const OCTAVE: u32 = 1 << 23;
/// The chip divides by a `q` down to 1/127 of the largest, and is precise down to 1/64.
pub(super) const Q_SPREAD: u32 = 6 * OCTAVE;
/// The spread of vertex alpha that is drawn as one value.
pub(super) const ALPHA_SPREAD: u32 = 4;

/// The floats between two that are not negative.
#[derive(Clone, Copy)]
struct Bounds {
    low: u32,
    span: u32,
}

impl Bounds {
    const ANY: Self = Self { low: 0, span: u32::MAX };
    const POSITIVE: Self = Self::new(f32::from_bits(1), f32::MAX);
    /// Far from both ends of `f32`, so that products with it are too.
    const USABLE_Q: Self = Self::new(1e-12, 1e12);

    const fn new(low: f32, high: f32) -> Self {
        Self { low: low.to_bits(), span: high.to_bits().saturating_sub(low.to_bits()) }
    }

    #[inline(always)]
    fn hold(self, value: f32) -> bool {
        value.to_bits().wrapping_sub(self.low) <= self.span
    }
}

/// A range of keys that is wanted, inside a wider one that the chip can take.
#[derive(Clone, Copy)]
pub(super) struct Margins {
    pub wanted: [i32; 2],
    pub allowed: [i32; 2],
}

/// The limits that a render state sets, apart from those of its texture's size.
pub(super) struct Limits {
    /// The chip can form the pitch of every buffer.
    pub is_fast: bool,
    pub perspective: bool,
    /// The scissor and the guard band along `x` and `y`, by [`order`].
    pub screen: [Margins; 2],
    x: Bounds,
    y: Bounds,
    q: Bounds,
    /// The greatest [`magnitude`] of `z`.
    z: u32,
}

impl Limits {
    pub fn new(state: &RenderState, is_fast: bool) -> Self {
        let clip = state.clip();
        let margins = |low: i32, high: i32| {
            // No edge may be wider than a coordinate can count.
            let band = GUARD_BAND.min(MAX_SIDE.saturating_sub(high) / 2);
            let allowed = [low.saturating_sub(band), high.saturating_add(band)];
            let keys = |[low, high]: [i32; 2]| [order(low as f32), order(high as f32)];
            Margins { wanted: keys([low, high]), allowed: keys(allowed) }
        };
        let perspective = state.uses_distance();
        Self {
            is_fast,
            perspective,
            screen: [margins(clip.left, clip.right), margins(clip.top, clip.bottom)],
            x: Bounds::new(clip.left as f32, clip.right as f32),
            y: Bounds::new(clip.top as f32, clip.bottom as f32),
            q: if perspective { Bounds::USABLE_Q } else { Bounds::ANY },
            z: if state.depth.is_some() { magnitude(f32::MAX) } else { u32::MAX },
        }
    }

    /// Whether the vertex is inside the scissor, and has a depth.
    #[inline(always)]
    pub fn admit_place(&self, vertex: &Vertex) -> bool {
        self.x.hold(vertex.x) && self.y.hold(vertex.y) && magnitude(vertex.z) <= self.z
    }

    /// Takes the least bits of a corner's `q`, of which the others are within [`Q_SPREAD`].
    #[inline(always)]
    pub fn admit_q(&self, bits: u32) -> bool {
        self.q.hold(f32::from_bits(bits))
    }

    /// Whether a triangle with this vertex is drawn at all.
    #[inline(always)]
    pub fn is_usable(&self, vertex: &Vertex, textured: bool) -> bool {
        let in_range = |value: f32| magnitude(value) <= magnitude(COORDINATE_LIMIT);
        in_range(vertex.x)
            && in_range(vertex.y)
            && magnitude(vertex.z) <= self.z
            && (!textured || in_range(vertex.u) && in_range(vertex.v))
            && (!self.perspective || Bounds::POSITIVE.hold(vertex.q))
    }
}

/// The stretch of one texture axis that the chip can reach at present.
///
/// A repeating axis follows the triangles: whole repeats are taken off its coordinates. The stretch
/// is narrower than the chip's range by one repeat, so that it can be centred anywhere.
#[derive(Clone, Copy, Default)]
pub(super) struct TexelWindow {
    /// What is taken off each coordinate.
    pub origin: f32,
    centre: f32,
    /// The greatest [`magnitude`] of a distance from the centre that needs no closer look.
    quick_reach: u32,
    reach: i32,
    side_log2: u8,
    clamps: bool,
}

impl TexelWindow {
    #[inline]
    pub fn new(side_log2: u8, wrap: Wrap) -> Self {
        let clamps = wrap == Wrap::Clamp;
        let reach = if clamps { TEXEL_REACH } else { TEXEL_REACH - (1 << side_log2 >> 1) };
        let quick_reach = magnitude(reach as f32);
        Self { origin: 0.0, centre: 0.0, quick_reach, reach, side_log2, clamps }
    }

    #[inline(always)]
    pub fn admits(&self, texel: f32) -> bool {
        magnitude(texel - self.centre) <= self.quick_reach
    }

    /// For a clamped axis, the image within the chip's range, in whole texels.
    #[inline(always)]
    pub fn margins(&self) -> Option<Margins> {
        let side = 1 << self.side_log2;
        let allowed = [-TEXEL_REACH, TEXEL_REACH.max(side)];
        self.clamps.then_some(Margins { wanted: [0, side], allowed })
    }

    /// For a repeating axis, the most whole texels between two corners.
    #[inline(always)]
    pub fn widest(&self) -> u32 {
        2 * self.reach as u32 + 1
    }

    /// Moves over the texels from `low` to `high` if it must and can. Says whether they now fit.
    #[inline(always)]
    pub fn cover(&mut self, [low, high]: [i32; 2]) -> bool {
        if self.clamps {
            return low >= -TEXEL_REACH && high <= TEXEL_REACH;
        }
        if !(self.admits(low as f32) && self.admits(high as f32)) {
            let centre = (low + high) >> 1;
            let repeats = (centre + (1 << self.side_log2 >> 1)) >> self.side_log2;
            (self.centre, self.origin) = (centre as f32, (repeats << self.side_log2) as f32);
            // Near the end of the usable coordinates, the quick test would admit some past it.
            let is_far = centre.abs() > COORDINATE_LIMIT as i32 - TEXEL_REACH;
            self.quick_reach = if is_far { 0 } else { magnitude(self.reach as f32) };
        }
        high.abs_diff(low) <= self.widest()
    }

    /// The nearest coordinate that the chip can reach.
    pub fn confine(&self, texel: f32) -> f32 {
        let reach = if self.clamps { CLAMPED_REACH } else { self.reach as f32 + 1.0 };
        let [low, high] = [order(self.centre - reach), order(self.centre + reach)];
        from_order(order(texel).max(low).min(high))
    }
}

/// An integer that orders as the size of `value` does.
#[inline(always)]
pub(super) const fn magnitude(value: f32) -> u32 {
    value.to_bits() << 1
}

/// An integer that orders as `value` does.
#[inline(always)]
pub(super) fn order(value: f32) -> i32 {
    let bits = value.to_bits() as i32;
    bits ^ (bits >> 31 & i32::MAX)
}

/// The inverse of [`order`].
#[inline(always)]
pub(super) fn from_order(key: i32) -> f32 {
    f32::from_bits((key ^ (key >> 31 & i32::MAX)) as u32)
}

/// Clamps a number to the range from 0 to 1, whose bits come before all others.
#[inline(always)]
pub(super) fn clamp_to_unit(value: f32) -> u32 {
    #[cold]
    #[inline(never)]
    fn nearer_end(bits: u32) -> u32 {
        if bits >> 31 == 0 { 1f32.to_bits() } else { 0 }
    }
    let bits = value.to_bits();
    if bits <= 1f32.to_bits() { bits } else { nearer_end(bits) }
}
