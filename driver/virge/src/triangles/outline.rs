//! The pixels that one command covers.
//!
//! What the chip calls a triangle is a run of rows, walked up the screen. Each span starts on the
//! near edge and ends on the far side, which is one edge for the lower rows and another for the
//! upper. Nothing makes these edges meet, so a trapezoid is as good a shape as a triangle.

use virga_core::raster::{self, FRACTION_BITS, Trapezoid};
use virga_hal::Word;
use virga_hal::virge::triangle::Rows;
use zerocopy::{FromBytes, IntoBytes};

use super::packet::Common;

/// One pixel, in the fixed point of an [`Edge`].
pub(super) const PIXEL: i32 = 1 << FRACTION_BITS;
/// The most rows that are searched for a pixel. More would cost as much as drawing them.
const SEARCHED_ROWS: i32 = 8;

/// A [`raster::Edge`] as the chip holds it. The step of an edge with one row means nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct Edge {
    pub step: i32,
    pub x: i32,
}

impl Edge {
    #[inline(always)]
    pub fn at(self, row: i32) -> i32 {
        self.x.wrapping_add(self.step.wrapping_mul(row))
    }

    #[inline(always)]
    fn advanced(self, rows: i32) -> Self {
        Self { x: self.at(rows), ..self }
    }
}

/// The first column at or to the right of `x`.
#[inline(always)]
fn column(x: i32) -> i32 {
    x.wrapping_add(PIXEL - 1) >> FRACTION_BITS
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Outline {
    pub first_row: i32,
    pub rows: i32,
    /// How many of the rows end on `far[0]`. It is never 0.
    pub lower_rows: i32,
    pub near: Edge,
    pub far: [Edge; 2],
    pub rightward: bool,
}

impl Outline {
    #[inline(always)]
    pub fn read(registers: &Common) -> Self {
        let counts = Rows::from_bits(registers.rows);
        let (lower, upper) = (i32::from(counts.lower().value()), i32::from(counts.upper()));
        let first_far = if lower == 0 { registers.upper_edge } else { registers.lower_edge };
        Self {
            first_row: registers.first_row,
            rows: lower + upper,
            lower_rows: if lower == 0 { upper } else { lower },
            near: registers.long_edge,
            far: [first_far, registers.upper_edge],
            rightward: counts.rightward(),
        }
    }

    /// `part` must lie inside a surface, so that its edges fit the registers.
    #[inline(always)]
    pub fn of_trapezoid(part: &Trapezoid, rightward: bool) -> Self {
        let narrow = |edge: raster::Edge| Edge { step: edge.step as i32, x: edge.x as i32 };
        let (left, right) = (narrow(part.left), narrow(part.right));
        let (near, far) = if rightward { (left, right) } else { (right, left) };
        let rows = part.rows;
        Self { first_row: part.bottom, rows, lower_rows: rows, near, far: [far; 2], rightward }
    }

    #[inline(always)]
    pub fn write(&self, registers: &mut Common) {
        (registers.long_edge, registers.first_row) = (self.near, self.first_row);
        (registers.lower_edge, registers.upper_edge) = (self.far[0], self.far[1]);
        registers.rows =
            Rows::of(self.lower_rows, self.rows - self.lower_rows, self.rightward).to_bits();
    }

    /// Whether the far side has two edges.
    #[inline(always)]
    pub fn has_corner(&self) -> bool {
        self.lower_rows < self.rows
    }

    /// The rows from the `from`th up to but excluding the `to`th.
    #[inline(always)]
    pub fn slice(&self, from: i32, to: i32) -> Self {
        let (first_far, lower_end) = match from < self.lower_rows {
            true => (self.far[0].advanced(from), self.lower_rows.min(to)),
            false => (self.far[1].advanced(from - self.lower_rows), to),
        };
        Self {
            first_row: self.first_row - from,
            rows: to - from,
            lower_rows: lower_end - from,
            near: self.near.advanced(from),
            far: [first_far, self.far[1]],
            rightward: self.rightward,
        }
    }

    /// Keeps the first `rows` rows.
    #[inline(always)]
    pub fn truncate(&mut self, rows: i32) {
        (self.rows, self.lower_rows) = (rows, self.lower_rows.min(rows));
    }

    /// Turns a distance in the direction of drawing into one to the right, or back.
    #[inline(always)]
    pub fn directed(&self, distance: i32) -> i32 {
        if self.rightward { distance } else { distance.wrapping_neg() }
    }

    #[inline(always)]
    fn far_x(&self, row: i32) -> i32 {
        match row < self.lower_rows {
            true => self.far[0].at(row),
            false => self.far[1].at(row - self.lower_rows),
        }
    }

    /// The length of a row's span, in fixed point. At a tip, rounding can make it negative.
    #[inline(always)]
    pub fn span(&self, row: i32) -> i32 {
        self.directed(self.far_x(row).wrapping_sub(self.near.at(row)))
    }

    /// True if it has few rows, and no pixel on any.
    #[inline(always)]
    pub fn is_plainly_empty(&self) -> bool {
        let pixels = |row| self.directed(column(self.far_x(row)) - column(self.near.at(row)));
        self.rows <= SEARCHED_ROWS && (0..self.rows).all(|row| pixels(row) <= 0)
    }

    /// One row, with its edges moved onto its first and last pixels, and how far its start moved.
    /// `None` if it has no pixel.
    #[inline(always)]
    pub fn pixels_of_row(&self, row: i32) -> Option<(Self, i32)> {
        let (start, end) = (self.near.at(row), self.far_x(row));
        let (left, right) = if self.rightward { (start, end) } else { (end, start) };
        let (left, right) = (column(left) * PIXEL, (column(right) - 1) * PIXEL + 1);
        if left > right {
            return None;
        }
        let (near, far) = if self.rightward { (left, right) } else { (right, left) };
        let outline = Self {
            first_row: self.first_row - row,
            rows: 1,
            lower_rows: 1,
            near: Edge { step: 0, x: near },
            far: [Edge { step: 0, x: far }, Edge::default()],
            rightward: self.rightward,
        };
        Some((outline, self.directed(near - start)))
    }
}
