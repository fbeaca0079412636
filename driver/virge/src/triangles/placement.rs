//! Where a triangle lies in relation to the clip, and the order of its vertices.
//!
//! Rows are clipped here, because 86Box draws on the wrong ones when it clips at the bottom.
//! Columns are left to the chip, as far out as its edge registers reach: the guard band.
//!
//! The tests compare the bits of floats, which order as the numbers do and are far cheaper to
//! compare on an x87.

use virga_core::raster::{COORDINATE_LIMIT, ROW_LIMIT};
use virga_core::{Rect, Vertex};

use super::arithmetic::Sorted;
use crate::behaviour::Behaviour;

pub(super) const SIGN: u32 = 1 << 31;
/// An edge within a band this wide has a step that fits its register.
const GUARD_BAND: i32 = 2040;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Placement {
    Inside,
    /// Partly outside the clip, but inside the guard band.
    Across,
    /// Its edges may not fit the registers.
    Beyond,
    Outside,
    /// A position is not a usable number.
    Unusable,
}

/// The sides of a rectangle, as [`ordered`] gives them.
#[derive(Clone, Copy, Debug)]
struct Sides {
    left: i32,
    right: i32,
    top: i32,
    bottom: i32,
}

impl Sides {
    fn of(rect: Rect) -> Self {
        let side = |at: i32| ordered(at as f32);
        Self {
            left: side(rect.left),
            right: side(rect.right),
            top: side(rect.top),
            bottom: side(rect.bottom),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Clip {
    pub rect: Rect,
    sides: Sides,
    width: u32,
    band: [i32; 2],
}

impl Clip {
    pub fn new(rect: Rect, behaviour: &Behaviour) -> Self {
        let sides = Sides::of(rect);
        let spare =
            if behaviour.clips_columns { (GUARD_BAND - rect.width() as i32) / 2 } else { 0 };
        let band = [rect.left - spare, GUARD_BAND.min(rect.right + spare)];
        let width = sides.right.wrapping_sub(sides.left) as u32;
        Self { rect, sides, width, band: band.map(|x| ordered(x as f32)) }
    }

    /// Also sorts the vertices, and gives [`SIGN`] if that reversed their winding.
    #[inline(always)]
    pub fn place<'a>(&self, corners: [&'a Vertex; 3]) -> (Placement, Sorted<'a>, u32) {
        let (sorted @ [bottom, middle, top], reversal) = sort(corners, |y| y.to_bits());
        let holds = |x: f32| x.to_bits().wrapping_sub(self.sides.left as u32) <= self.width;
        // A negative y or a NaN has sorted to the bottom.
        if bottom.y.to_bits() <= self.sides.bottom as u32
            && top.y.to_bits() >= self.sides.top as u32
            && (holds(bottom.x) && holds(middle.x) && holds(top.x))
        {
            return (Placement::Inside, sorted, reversal);
        }
        core::hint::cold_path();
        let (sorted, reversal) = sort(corners, ordered);
        (self.place_sorted(sorted), sorted, reversal)
    }

    #[inline(always)]
    fn place_sorted(&self, sorted: Sorted<'_>) -> Placement {
        let (left, right) = super::extremes(sorted.map(|vertex| ordered(vertex.x)));
        let (top, bottom) = (ordered(sorted[2].y), ordered(sorted[0].y));
        let limit = ordered(COORDINATE_LIMIT);
        let Self { sides, band, .. } = self;
        if left < -limit || top < -limit || right > limit || bottom > limit {
            Placement::Unusable
        } else if right < sides.left
            || left > sides.right
            || bottom < sides.top
            || top > sides.bottom
        {
            Placement::Outside
        } else if left < band[0] || right > band[1] || bottom > ordered(ROW_LIMIT as f32) {
            Placement::Beyond
        } else {
            Placement::Across
        }
    }
}

/// An integer that orders as `value` does, with NaNs beyond the infinities.
#[inline(always)]
pub(super) fn ordered(value: f32) -> i32 {
    let magnitude = (value.to_bits() & !SIGN) as i32;
    if value.is_sign_negative() { -magnitude } else { magnitude }
}

#[inline(always)]
fn sort<K: Ord + Copy>([a, b, c]: [&Vertex; 3], key: impl Fn(f32) -> K) -> (Sorted<'_>, u32) {
    let (at_a, at_b, at_c) = (key(a.y), key(b.y), key(c.y));
    match (at_a < at_b, at_b < at_c, at_a < at_c) {
        (false, false, _) => ([a, b, c], 0),
        (false, true, false) => ([a, c, b], SIGN),
        (false, true, true) => ([c, a, b], 0),
        (true, false, false) => ([b, a, c], SIGN),
        (true, false, true) => ([b, c, a], 0),
        (true, true, _) => ([c, b, a], SIGN),
    }
}
