//! Copies of the texture levels whose rows are shorter than any pitch that the chip can form.
//!
//! All the narrow levels of an image are copied at once, side by side in rows of the shortest pitch.
//! The copies stay until their texels change or the stage is full, so that a program that changes
//! textures often does not keep the 2D engine busy.

use core::ops::Range;

use virga_core::{Point, Rect, Result, TextureImage};
use virga_hal::Platform;

use crate::blitter::Rectangles;
use crate::engine::Engine;
use crate::layout::{Layout, Level, PITCHES};
use crate::vram::{FIRST_USABLE, STAGE_OFFSET};

const PITCH: u32 = PITCHES[0];
/// Twice as many as fit if each is a square chain of 16-bit texels.
const MOST_COPIES: usize = 64;

#[derive(Clone, Copy)]
struct Copied {
    image: TextureImage,
    /// Only the device's own calls change the image.
    is_sealed: bool,
    /// The address after the image's last texel.
    end: u32,
    /// The copy's address.
    offset: u32,
}

pub(super) struct Stage {
    /// The first `count` are in use.
    copies: [Option<Copied>; MOST_COPIES],
    count: usize,
    /// The address after the last copy.
    free: u32,
    /// Some copy may not be sealed.
    has_unsealed: bool,
}

impl Default for Stage {
    fn default() -> Self {
        Self { copies: [None; MOST_COPIES], count: 0, free: STAGE_OFFSET, has_unsealed: false }
    }
}

impl Stage {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The address of the image's copy.
    #[inline(always)]
    pub fn find(&self, image: &TextureImage, is_sealed: bool) -> Option<u32> {
        let mut copies = self.copies[..self.count].iter().flatten();
        copies
            .find(|copy| copy.image == *image && copy.is_sealed == is_sealed)
            .map(|copy| copy.offset)
    }

    /// Makes a copy with the 2D engine, and gives its address.
    #[inline(never)]
    pub fn copy<P: Platform>(
        &mut self,
        engine: &mut Engine<P>,
        image: &TextureImage,
        is_sealed: bool,
    ) -> Result<u32> {
        let size = rows_for(image) * PITCH * image.format.bytes();
        if self.count == MOST_COPIES || self.free + size > FIRST_USABLE {
            (self.count, self.free) = (0, STAGE_OFFSET);
        }
        let offset = self.free;
        let levels = (0..image.levels).map(|number| Level::of(image, number));
        let rows = Level::of(image, 0).layout_at(offset, PITCH);
        let mut rectangles = Rectangles::begin(engine, rows)?;
        for level in levels.filter(Level::is_narrow) {
            let Point { x, y } = place(&level);
            let area = Rect::new(x, y, 1 << level.width_log2, 1 << level.height_log2);
            rectangles.copy_packed(area, &level.layout())?;
        }
        let end = image.offset + Level::bytes_of_all(image);
        self.copies[self.count] = Some(Copied { image: *image, is_sealed, end, offset });
        self.has_unsealed |= !is_sealed;
        (self.count, self.free) = (self.count + 1, offset + size);
        Ok(offset)
    }

    /// Drops the copies of texels among these bytes, and says whether there were any.
    pub fn forget(&mut self, bytes: Range<u32>) -> bool {
        self.drop_where(|copy| copy.image.offset < bytes.end && bytes.start < copy.end)
    }

    #[inline(always)]
    pub fn has_unsealed(&self) -> bool {
        self.has_unsealed
    }

    /// The same for the texels that a caller may write by their address.
    pub fn forget_unsealed(&mut self) -> bool {
        self.has_unsealed = false;
        self.drop_where(|copy| !copy.is_sealed)
    }

    fn drop_where(&mut self, is_stale: impl Fn(&Copied) -> bool) -> bool {
        let before = self.count;
        for index in (0..before).rev() {
            if self.copies[index].as_ref().is_some_and(&is_stale) {
                self.count -= 1;
                self.copies[index] = self.copies[self.count];
            }
        }
        if self.count == 0 {
            self.free = STAGE_OFFSET;
        }
        self.count != before
    }
}

/// The rows that the image's copy takes, which is the height of its first narrow level.
#[inline(always)]
pub(super) fn rows_for(image: &TextureImage) -> u32 {
    let first = (image.width_log2 + 1).saturating_sub(PITCH.ilog2() as u8);
    if first < image.levels { 1 << image.height_log2.saturating_sub(first) } else { 0 }
}

/// Where a narrow level lies in the copy at `offset`.
#[inline(always)]
pub(super) fn layout(offset: u32, level: &Level) -> Layout {
    let rows = level.layout_at(offset, PITCH);
    Layout { base: rows.address_of(place(level)), ..rows }
}

/// A level of width `w` starts at column `w`. A tall image has further levels of width 1, which go
/// in column 0, one of height `h` at row `h`.
#[inline(always)]
fn place(level: &Level) -> Point {
    if level.number > level.image.width_log2 {
        Point::new(0, 1 << level.height_log2)
    } else {
        Point::new(1 << level.width_log2, 0)
    }
}
