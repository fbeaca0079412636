//! The loop that turns rows between two edges into spans, and tests their depths on the way.
//!
//! Every CPU gets exactly the same spans and depths from it. An i586 has a twin in assembly, since
//! a compiler needs half as many instructions again with so few registers.

use virga_core::raster::FRACTION_BITS;

use super::Span;
use super::depth::{ANY, DepthRule, RULES, Row, UNTESTED};
use crate::pipeline::CAPACITY;

/// An edge in 32 bits, whose whole part is its column.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Side {
    pub x: u32,
    /// The change for each row up.
    pub step: u32,
}

/// A walk up the screen. Columns count from the one that `place`, `depth` and the rows start at.
#[repr(C)]
pub struct Walker {
    pub left: Side,
    pub right: Side,
    /// The row times 65536, plus the first column.
    pub place: u32,
    /// The place above the last row.
    pub end: u32,
    pub colors: *mut u8,
    pub color_pitch: usize,
    pub pixel_size: usize,
    pub depths: *mut u8,
    pub depth_pitch: usize,
    /// The triangle's depth ramp.
    pub depth: u32,
    pub depth_dx: u32,
    pub depth_dy: u32,
    /// The slots that the spans take.
    pub used: usize,
    pub rule: DepthRule,
}

/// One row in [`Walker::place`].
pub const ROW: u32 = 1 << 16;

/// Adds spans from the given one on, and gives the place after the last. It stops at the end of the
/// walk, or before a row for which there are too few slots. There must be a row to walk.
///
/// The rows' pixels must be in the buffers, and there must be room for a span for every two slots.
pub type Walk = unsafe extern "C" fn(&mut Walker, *mut Span) -> *mut Span;

/// The loop for each rule of [`super::depth`].
pub static PORTABLE: [Walk; RULES] =
    [walk::<0>, walk::<1>, walk::<2>, walk::<3>, walk::<4>, walk::<ANY>];

/// The fastest of them on this architecture.
pub static BEST: [Walk; RULES] = {
    #[cfg(all(target_arch = "x86", not(target_feature = "sse2")))]
    use super::i586::walk;
    [walk::<0>, walk::<1>, walk::<2>, walk::<3>, walk::<4>, self::walk::<ANY>]
};

impl Walker {
    /// The first column of this row, and the one after its last.
    #[inline(always)]
    pub fn columns(&self) -> (u32, u32) {
        (self.left.x >> FRACTION_BITS, self.right.x >> FRACTION_BITS)
    }

    #[inline(always)]
    pub fn climb(&mut self) {
        self.left.x = self.left.x.wrapping_add(self.left.step);
        self.right.x = self.right.x.wrapping_add(self.right.step);
        self.place = self.place.wrapping_sub(ROW);
        self.colors = self.colors.wrapping_sub(self.color_pitch);
        self.depths = self.depths.wrapping_sub(self.depth_pitch);
        self.depth = self.depth.wrapping_sub(self.depth_dy);
    }
}

unsafe extern "C" fn walk<const RULE: u8>(walker: &mut Walker, mut next: *mut Span) -> *mut Span {
    while walker.place != walker.end {
        let (left, right) = walker.columns();
        if left < right {
            let length = (right - left) as usize;
            if walker.used + length >= CAPACITY {
                break;
            }
            let depth = walker.depth.wrapping_add(walker.depth_dx.wrapping_mul(left));
            let row = Row::new(
                walker.depths.wrapping_add(2 * left as usize),
                length,
                depth,
                walker.depth_dx,
                walker.rule,
            );
            let mut list = |start: usize, length: usize| {
                let (column, slot) = (left as usize + start, walker.used as u16);
                let (x, y) = (walker.place as u16 + column as u16, (walker.place / ROW) as u16);
                let target = walker.colors.wrapping_add(column * walker.pixel_size);
                // SAFETY: a row's visible parts are apart, so they take no more slots than it
                // would.
                unsafe {
                    next.write(Span { x, y, slot, length: length as u16, target });
                    next = next.add(1);
                }
                walker.used += length + 1;
            };
            match RULE {
                UNTESTED => list(0, length),
                // SAFETY: the caller vouches for the row.
                _ => unsafe { row.for_each_visible::<RULE>(list) },
            }
        }
        walker.climb();
    }
    next
}
