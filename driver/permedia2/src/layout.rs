//! Images in the chip's terms: addresses in pixels, and pitches as sums of three powers of two.

use core::ops::Range;

use arbitrary_int::u9;
use virga_core::{PixelFormat, Point, Surface, TextureImage};
use virga_hal::permedia2::PixelSize;

/// Every pitch that the chip is known to form, in pixels: the two larger terms are within a
/// factor of two.
pub(crate) const PITCHES: [u32; 32] = {
    let (mut pitches, mut count, mut units) = ([0; 32], 0, 0);
    while units < PARTIAL_PRODUCTS.len() {
        if PARTIAL_PRODUCTS[units] != 0 {
            pitches[count] = units as u32 * UNIT;
            count += 1;
        }
        units += 1;
    }
    assert!(count == pitches.len());
    pitches
};

const UNIT: u32 = 32;

/// The code of each multiple of [`UNIT`] up to 2048, or 0 if it has none. Of several codes it has
/// the one with the smallest terms, as Linux and X do.
const PARTIAL_PRODUCTS: [u16; 65] = {
    let (mut table, mut terms) = ([0; 65], 0o666);
    while terms > 0 {
        let (a, b, c) = (terms >> 6, terms >> 3 & 7, terms & 7);
        let units = (1 << a >> 1) + (1 << b >> 1) + (1 << c >> 1);
        if a >= b && a - b <= 1 && b >= c && units < table.len() {
            table[units] = a | b << 3 | c << 6;
        }
        terms -= 1;
    }
    table
};

/// Where the pixels of an image lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub base: u32,
    pub pitch: u32,
    pub size: PixelSize,
}

impl Layout {
    /// `None` for pixels of three bytes, whose addresses the chip could not always count in pixels.
    pub fn of(surface: &Surface) -> Option<Self> {
        Self::new(surface.offset, surface.pitch, surface.format)
    }

    /// The offset and the pitch are in bytes.
    #[inline]
    pub fn new(offset: u32, pitch: u32, format: PixelFormat) -> Option<Self> {
        let (size, shift) = match format.bytes() {
            1 => (PixelSize::Bits8, 0),
            2 => (PixelSize::Bits16, 1),
            4 => (PixelSize::Bits32, 2),
            _ => return None,
        };
        Some(Self { base: offset >> shift, pitch: pitch >> shift, size })
    }

    /// Whether the chip can step from one row to the next by itself.
    pub fn is_fast(&self) -> bool {
        self.code().is_some()
    }

    /// The pitch's code. An image that has none is drawn a row at a time, always as row 0.
    #[inline]
    pub fn packed_pp(&self) -> u9 {
        u9::new(self.code().unwrap_or(PARTIAL_PRODUCTS[PARTIAL_PRODUCTS.len() - 1]))
    }

    #[inline]
    pub fn address_of(&self, pixel: Point) -> u32 {
        self.base + pixel.y as u32 * self.pitch + pixel.x as u32
    }

    /// A raw pixel, repeated to fill the 32 bits that the chip works on.
    pub fn repeated(&self, pixel: u32) -> u32 {
        match self.size {
            PixelSize::Bits8 => (pixel & 0xFF) * 0x0101_0101,
            PixelSize::Bits16 => (pixel & 0xFFFF) * 0x1_0001,
            PixelSize::Bits32 => pixel,
        }
    }

    #[inline]
    fn code(&self) -> Option<u16> {
        let code = *PARTIAL_PRODUCTS.get((self.pitch / UNIT) as usize)?;
        (code != 0 && self.pitch.is_multiple_of(UNIT)).then_some(code)
    }
}

/// One level of a texture that the chip can read.
pub(crate) struct Level<'a> {
    pub image: &'a TextureImage,
    pub number: u8,
    pub width_log2: u8,
    pub height_log2: u8,
}

impl<'a> Level<'a> {
    #[inline(always)]
    pub fn of(image: &'a TextureImage, number: u8) -> Self {
        let width_log2 = image.width_log2.saturating_sub(number);
        Self { image, number, width_log2, height_log2: image.height_log2.saturating_sub(number) }
    }

    /// The size of all the image's levels.
    #[inline(always)]
    pub fn bytes_of_all(image: &'a TextureImage) -> u32 {
        Self::of(image, image.levels).texels_before() * image.format.bytes()
    }

    /// Whether it has several rows, and they are shorter than any pitch.
    #[inline(always)]
    pub fn is_narrow(&self) -> bool {
        u32::from(self.width_log2) < UNIT.ilog2() && self.height_log2 > 0
    }

    /// Where it lies in its image.
    #[inline(always)]
    pub fn layout(&self) -> Layout {
        let first = self.layout_at(self.image.offset, 1 << self.width_log2);
        Layout { base: first.base + self.texels_before(), ..first }
    }

    /// Its texels from byte `offset` on, at a pitch in texels.
    #[inline(always)]
    pub fn layout_at(&self, offset: u32, pitch: u32) -> Layout {
        let (size, shift) = match self.image.format.bytes() {
            1 => (PixelSize::Bits8, 0),
            2 => (PixelSize::Bits16, 1),
            _ => (PixelSize::Bits32, 2),
        };
        Layout { base: offset >> shift, pitch, size }
    }

    /// Levels shrink to a quarter until the shorter side is 1, and to a half from then on.
    #[inline(always)]
    fn texels_before(&self) -> u32 {
        let TextureImage { width_log2, height_log2, .. } = *self.image;
        let quartered = self.number.min(width_log2).min(height_log2);
        let first = 1 << (width_log2 + height_log2);
        let bend = first >> (2 * quartered);
        (first - bend) / 3 * 4 + 2 * bend - ((2 * bend) >> (self.number - quartered))
    }
}

/// The addresses that a surface takes up.
pub(crate) fn bytes_of(surface: &Surface) -> Range<u32> {
    surface.offset..surface.offset.saturating_add(surface.size())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_lie_where_the_image_says() {
        for (width_log2, height_log2) in (0..12).flat_map(|w| (0..12).map(move |h| (w, h))) {
            let format = PixelFormat::Rgb565;
            let image = TextureImage { offset: 0, width_log2, height_log2, levels: 1, format };
            for number in 0..=image.full_levels() {
                let offset = 2 * Level::of(&image, number).layout().base;
                assert_eq!(offset, image.level_offset(number), "{number} of {image:?}");
            }
        }
    }

    #[test]
    fn common_pitches_have_the_codes_that_linux_uses() {
        let code = |pitch| Layout { base: 0, pitch, size: PixelSize::Bits8 }.code();
        for (pitch, [a, b, c]) in [
            (32, [1, 0, 0]),
            (64, [1, 1, 0]),
            (640, [4, 4, 3]),
            (800, [5, 4, 1]),
            (2048, [6, 5, 5]),
        ] {
            assert_eq!(code(pitch), Some(a | b << 3 | c << 6), "{pitch}");
        }
        assert_eq!([0, 16, 400, 480, 2080].map(code), [None; 5]);
    }
}
