//! Runs of rows between two straight edges.

use super::{FRACTION_BITS, ONE};
use crate::Rect;

/// An edge as it climbs the screen, in fixed point, with pixel centres on whole numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    /// Where it crosses its lowest row.
    pub x: i64,
    /// The change for each row up.
    pub step: i64,
}

impl Edge {
    /// The first column at or to the right of the edge.
    #[inline]
    pub const fn column(&self) -> i32 {
        ((self.x + ONE - 1) >> FRACTION_BITS) as i32
    }

    /// The same edge, `rows` further up.
    #[inline]
    #[must_use]
    pub const fn advanced(&self, rows: i32) -> Self {
        Self { x: self.x + self.step * rows as i64, step: self.step }
    }

    const fn vertical(column: i32) -> Self {
        Self { x: column as i64 * ONE, step: 0 }
    }

    /// How many of `rows` rows stay on the side of `column` that the first is on.
    #[inline]
    fn rows_before_crossing(&self, column: i32, rows: i32) -> i32 {
        let limit = i64::from(column) * ONE;
        let (first, last) = (self.x > limit, self.advanced(rows - 1).x > limit);
        match (first, last) {
            (false, true) => ((limit - self.x) / self.step + 1) as i32,
            (true, false) => ((self.x - limit - 1) / -self.step + 1) as i32,
            _ => rows,
        }
    }
}

/// Rows that each cover the columns from `left.column()` up to but excluding `right.column()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trapezoid {
    /// The lowest row on the screen.
    pub bottom: i32,
    /// The number of rows, going up.
    pub rows: i32,
    /// The left edge.
    pub left: Edge,
    /// The right edge.
    pub right: Edge,
}

impl Trapezoid {
    /// The part from the `from`th row up to but excluding the `to`th, counting up.
    #[inline]
    #[must_use]
    pub const fn slice(&self, from: i32, to: i32) -> Self {
        let (left, right) = (self.left.advanced(from), self.right.advanced(from));
        Self { bottom: self.bottom - from, rows: to - from, left, right }
    }

    /// The highest row alone.
    #[inline]
    #[must_use]
    pub const fn top_row(&self) -> Self {
        self.slice(self.rows - 1, self.rows)
    }

    /// The smallest rectangle that holds it.
    pub fn bounds(&self) -> Rect {
        let top = self.top_row();
        Rect {
            left: self.left.column().min(top.left.column()),
            top: top.bottom,
            right: self.right.column().max(top.right.column()),
            bottom: self.bottom + 1,
        }
    }

    /// The part that is in the rows of `clip`.
    #[inline]
    pub fn clip_rows(&self, clip: &Rect) -> Option<Self> {
        let from = (self.bottom + 1).saturating_sub(clip.bottom).max(0);
        let to = (self.bottom + 1).saturating_sub(clip.top).min(self.rows);
        (from < to).then(|| self.slice(from, to))
    }

    /// Exactly the pixels inside `clip`, as up to five trapezoids whose edges stay inside it.
    #[inline]
    pub fn clip(&self, clip: Rect) -> impl Iterator<Item = Self> + use<> {
        let visible = self.clip_rows(&clip).filter(|_| !clip.is_empty());
        let whole = visible.unwrap_or(Self { rows: 0, ..*self });
        let cross = |edge: Edge| {
            [clip.left, clip.right - 1].map(|column| edge.rows_before_crossing(column, whole.rows))
        };
        let cuts =
            visible.map_or([[0; 2]; 2], |Self { left, right, .. }| [cross(left), cross(right)]);
        let mut from = 0;
        core::iter::from_fn(move || {
            while from < whole.rows {
                let later = cuts.as_flattened().iter().filter(|&&cut| cut > from);
                let to = later.fold(whole.rows, |first, &cut| first.min(cut));
                let part = whole.slice(from, to).confine(&clip);
                from = to;
                if part.is_some() {
                    return part;
                }
            }
            None
        })
    }

    /// Clips a trapezoid whose edges do not cross the sides of `clip`.
    #[inline]
    fn confine(mut self, clip: &Rect) -> Option<Self> {
        let (left, right) = (self.left.column(), self.right.column());
        if left >= clip.right || right <= clip.left {
            return None;
        }
        if left <= clip.left {
            self.left = Edge::vertical(clip.left);
        }
        if right >= clip.right {
            self.right = Edge::vertical(clip.right);
        }
        if self.rows == 1 {
            // A nearly level edge has a step that no register could hold.
            (self.left.step, self.right.step) = (0, 0);
        }
        Some(self)
    }
}
