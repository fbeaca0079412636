//! Where a triangle lies in relation to the clip, and the order of its vertices.
//!
//! Rows are clipped here, because 86Box draws on the wrong ones when it clips at the bottom.
//! Columns are left to the chip, as far out as its edge registers reach: the guard band.

use virga_core::raster::{COORDINATE_LIMIT, ROW_LIMIT};
use virga_core::{Rect, Vertex};

use super::arithmetic::{Bits, Sorted};
use super::{each, extremes};
use crate::behaviour::Behaviour;

/// The sign bit if sorting reversed a triangle's winding, and otherwise 0.
pub(super) type Reversal = u32;

/// An edge within a band this wide has a step that fits its register.
const GUARD_BAND: i32 = 2040;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Placement {
    Inside,
    /// Not known to be inside the clip, but inside the guard band.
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

    #[inline(always)]
    pub fn holds_columns(&self, [a, b, c]: [&Vertex; 3]) -> bool {
        let holds = |at: &Vertex| at.x.to_bits().wrapping_sub(self.sides.left as u32) <= self.width;
        holds(a) && holds(b) && holds(c)
    }

    /// Sorts a triangle that is wholly inside. Any other gives `None`.
    #[inline(always)]
    pub fn sort_if_inside<'a>(&self, corners: [&'a Vertex; 3]) -> Option<(Sorted<'a>, Reversal)> {
        if !self.holds_columns(corners) {
            return None;
        }
        let (sorted @ [bottom, _, top], reversal) = sort(corners, |at| at.y.to_bits());
        // A negative y or a NaN has sorted to the bottom.
        (bottom.y.to_bits() <= self.sides.bottom as u32 && top.y.to_bits() >= self.sides.top as u32)
            .then_some((sorted, reversal))
    }

    /// Sorts and places any triangle.
    #[inline(never)]
    pub fn place<'a>(
        &self,
        a: &'a Vertex,
        b: &'a Vertex,
        c: &'a Vertex,
    ) -> (Placement, Sorted<'a>, Reversal) {
        let corners = [a, b, c];
        let (sorted, reversal) = sort_any(corners);
        let (left, right) = extremes(each(corners, |at| ordered(at.x)));
        let (top, bottom) = (ordered(sorted[2].y), ordered(sorted[0].y));
        let (limit, rows) = (ordered(COORDINATE_LIMIT), ordered(ROW_LIMIT as f32));
        let Self { sides, band, .. } = self;
        let is_usable = || left >= -limit && top >= -limit && right <= limit && bottom <= limit;
        let is_outside =
            right < sides.left || left > sides.right || bottom < sides.top || top > sides.bottom;
        let placement = if is_outside {
            if is_usable() { Placement::Outside } else { Placement::Unusable }
        } else if left < band[0] || right > band[1] || top < -rows || bottom > rows {
            if is_usable() { Placement::Beyond } else { Placement::Unusable }
        } else {
            Placement::Across
        };
        (placement, sorted, reversal)
    }
}

#[inline(always)]
pub(super) fn sort_any(corners: [&Vertex; 3]) -> (Sorted<'_>, Reversal) {
    sort(corners, |at| ordered(at.y))
}

#[inline(always)]
fn ordered(value: f32) -> i32 {
    Bits::of(value).ordered()
}

#[inline(always)]
fn sort<K: Ord + Copy>(
    [a, b, c]: [&Vertex; 3],
    key: impl Fn(&Vertex) -> K,
) -> (Sorted<'_>, Reversal) {
    let (at_a, at_b, at_c) = (key(a), key(b), key(c));
    match (at_a < at_b, at_b < at_c, at_a < at_c) {
        (false, false, _) => ([a, b, c], 0),
        (false, true, false) => ([a, c, b], Bits::SIGN),
        (false, true, true) => ([c, a, b], 0),
        (true, false, false) => ([b, a, c], Bits::SIGN),
        (true, false, true) => ([b, c, a], 0),
        (true, true, _) => ([c, b, a], Bits::SIGN),
    }
}
