//! From a triangle's edges to spans, with the depth test on the way where it can be.

use core::ops::Range;

use virga_core::Rect;
use virga_core::raster::{Edge, FRACTION_BITS, ONE, Trapezoid, Triangle};

use super::plan::Tests;
use super::{CAPACITY, Pipeline};
use crate::antialias::Outline;
use crate::kernels::depth::UNTESTED;
use crate::kernels::walker::{ROW, Side, Walk};
use crate::store::Layer;

/// The most columns that one walk can reach, since its edges have 32 bits.
pub const WALK_COLUMNS: i32 = (1 << (u32::BITS - FRACTION_BITS)) - 2;

/// An edge, with columns counted from `first`.
#[inline(always)]
fn side(edge: Edge, first: i32) -> Side {
    Side { x: (edge.x + ONE - 1 - i64::from(first) * ONE) as u32, step: edge.step as u32 }
}

impl Pipeline<'_> {
    /// Lists the visible pixels of a triangle, and draws them whenever the list is full.
    ///
    /// # Safety
    /// Its vertices must be inside the clip, and left of [`WALK_COLUMNS`]. Then so are its pixels,
    /// whose centres are between the vertices.
    #[inline(always)]
    pub(super) unsafe fn walk_inside(&mut self, triangle: &Triangle<'_>) {
        let [lower, upper] = triangle.halves();
        let halves =
            [lower, upper].map(|half| (half.rows, side(half.left, 0), side(half.right, 0)));
        let walk = self.walk();
        self.start_at(0, lower.bottom);
        for (rows, left, right) in halves {
            if rows != 0 {
                // SAFETY: the caller vouches for it.
                unsafe { self.climb(walk, rows, left, right) };
            }
        }
    }

    /// The same for any triangle.
    #[inline(never)]
    pub(super) fn walk_clipped(&mut self, triangle: &Triangle<'_>) {
        let (walk, clip, halves) = (self.walk(), self.plan.clip, triangle.halves());
        let mut left = clip.left;
        while left < clip.right {
            let strip = Rect { left, right: clip.right.min(left + WALK_COLUMNS), ..clip };
            for half in &halves {
                for Trapezoid { bottom, rows, left: from, right: to } in half.clip(strip) {
                    self.start_at(left, bottom);
                    // SAFETY: it has just been clipped.
                    unsafe { self.climb(walk, rows, side(from, left), side(to, left)) };
                }
            }
            left = strip.right;
        }
    }

    /// Lists the part of a row of an antialiased outline that is inside the clip.
    pub fn outline_row(&mut self, outline: &Outline<'_>, y: i32, columns: Range<i32>) {
        let clip = self.plan.clip;
        if (clip.top..clip.bottom).contains(&y) {
            let columns = columns.start.max(clip.left)..columns.end.min(clip.right);
            // SAFETY: it has just been clipped.
            unsafe {
                self.row_in_pieces(
                    self.plan.kernels.walks[usize::from(UNTESTED)],
                    y,
                    columns,
                    Some(outline),
                )
            };
        }
    }

    #[inline(always)]
    fn walk(&self) -> Walk {
        let rule =
            if self.plan.tests == Tests::WhileWalking { self.depth_rule() } else { UNTESTED };
        self.plan.kernels.walks[usize::from(rule)]
    }

    /// Puts the walker in row `y`, with its columns counted from `x`.
    #[inline(always)]
    fn start_at(&mut self, x: i32, y: i32) {
        let (walker, ramp) = (&mut self.walker, &self.scratch.triangle.depth);
        let address = |layer, pitch: usize, size: usize| {
            let offset = (y as usize).wrapping_mul(pitch).wrapping_add(x as usize * size);
            self.store.origin(layer).wrapping_add(offset)
        };
        walker.place = (y as u32).wrapping_mul(ROW) + x as u32;
        walker.colors = address(Layer::Color, walker.color_pitch, walker.pixel_size);
        walker.depths = address(Layer::Depth, walker.depth_pitch, 2);
        (walker.depth, walker.depth_dx, walker.depth_dy) =
            (ramp.at(x as u32, y as u32), ramp.dx, ramp.dy);
    }

    /// Walks up from the walker's row.
    ///
    /// # Safety
    /// There must be rows, and their pixels must be inside the clip.
    #[inline(always)]
    unsafe fn climb(&mut self, walk: Walk, rows: i32, left: Side, right: Side) {
        let end = self.walker.place.wrapping_sub(rows as u32 * ROW);
        (self.walker.left, self.walker.right, self.walker.end) = (left, right, end);
        // SAFETY: the caller vouches for the pixels, and the list has a span for every two slots.
        unsafe {
            self.spans.end = walk(&mut self.walker, self.spans.end);
            if self.walker.place != end {
                self.climb_on(walk);
            }
        }
    }

    /// Finishes a walk that has run out of slots.
    ///
    /// # Safety
    /// As for [`Self::climb`].
    #[inline(never)]
    unsafe fn climb_on(&mut self, walk: Walk) {
        while self.walker.place != self.walker.end {
            let (left, right) = self.walker.columns();
            // SAFETY: the caller vouches for the pixels, and the list has a span for every two
            // slots.
            unsafe {
                if right.saturating_sub(left) < CAPACITY as u32 {
                    self.flush(None);
                    self.spans.end = walk(&mut self.walker, self.spans.end);
                } else {
                    self.long_row(walk, left..right);
                }
            }
        }
    }

    /// Walks one row that is longer than the arrays.
    ///
    /// # Safety
    /// As for [`Self::climb`].
    unsafe fn long_row(&mut self, walk: Walk, columns: Range<u32>) {
        let (left, right, end) = (self.walker.left, self.walker.right, self.walker.end);
        let (x, y) = ((self.walker.place % ROW) as i32, (self.walker.place / ROW) as i32);
        // SAFETY: the caller vouches for it.
        unsafe {
            self.row_in_pieces(walk, y, x + columns.start as i32..x + columns.end as i32, None)
        };
        self.start_at(x, y);
        (self.walker.left, self.walker.right, self.walker.end) = (left, right, end);
        self.walker.climb();
    }

    /// # Safety
    /// The pixels must be inside the clip.
    #[inline(never)]
    unsafe fn row_in_pieces(
        &mut self,
        walk: Walk,
        y: i32,
        mut columns: Range<i32>,
        outline: Option<&Outline<'_>>,
    ) {
        while !columns.is_empty() {
            // Where a row is cut depends on that row alone, and not on the rows before it.
            let length = columns.len().min(CAPACITY - 1);
            if self.walker.used + length >= CAPACITY {
                self.flush(outline);
            }
            self.start_at(columns.start, y);
            self.walker.left = Side::default();
            self.walker.right = Side { x: (length as u32) << FRACTION_BITS, step: 0 };
            self.walker.end = self.walker.place.wrapping_sub(ROW);
            // SAFETY: the caller vouches for the pixels, and the list has a span for every two
            // slots.
            self.spans.end = unsafe { walk(&mut self.walker, self.spans.end) };
            columns.start += length as i32;
        }
    }
}
