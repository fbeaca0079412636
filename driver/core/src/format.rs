//! How pixels, texels and depth values are stored.

use crate::Color;

/// A storage format. A name lists the channels of a little-endian word from its top bit down, so
/// `Rgb888` is the bytes blue, green, red. The `Swapped` forms store that word high byte first.
/// `Depth15Stencil1` has the stencil in its top bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names are the definitions")]
pub enum PixelFormat {
    Indexed8,
    Rgb555,
    Bgr555,
    Rgb555Swapped,
    Bgr555Swapped,
    Rgb565,
    Bgr565,
    Rgb565Swapped,
    Bgr565Swapped,
    Rgb888,
    Bgr888,
    Argb8888,
    Abgr8888,
    Rgba8888,
    Bgra8888,
    Argb1555,
    Argb4444,
    Depth16,
    Stencil8,
    Depth15Stencil1,
}

/// One channel's lowest bit and width.
type Field = (u32, u32);
const ABSENT: Field = (0, 0);

impl PixelFormat {
    /// The size of one pixel in bytes.
    #[inline]
    pub const fn bytes(self) -> u32 {
        match self {
            Self::Indexed8 | Self::Stencil8 => 1,
            Self::Rgb888 | Self::Bgr888 => 3,
            Self::Argb8888 | Self::Abgr8888 | Self::Rgba8888 | Self::Bgra8888 => 4,
            _ => 2,
        }
    }

    /// The width in bits of red, green, blue and alpha.
    #[inline]
    pub const fn channel_bits(self) -> [u32; 4] {
        let [r, g, b, a] = self.fields();
        [r.1, g.1, b.1, a.1]
    }

    /// Whether it stores opacity.
    #[inline]
    pub const fn has_alpha(self) -> bool {
        self.channel_bits()[3] != 0
    }

    /// The raw pixel for `color`, as a little-endian word. Low bits are dropped.
    #[inline(always)]
    pub const fn encode(self, color: Color) -> u32 {
        #[inline(always)]
        const fn place(value: u8, (shift, bits): Field) -> u32 {
            (value as u32) >> (8 - bits) << shift
        }
        let [r, g, b, a] = self.fields();
        self.swap(place(color.r, r) | place(color.g, g) | place(color.b, b) | place(color.a, a))
    }

    /// The colour of a raw pixel. An absent channel reads 255.
    #[inline(always)]
    pub const fn decode(self, raw: u32) -> Color {
        #[inline(always)]
        const fn widen(word: u32, (shift, bits): Field) -> u8 {
            let value = word >> shift & ((1 << bits) - 1);
            (match bits {
                0 => 255,
                1 => value * 255,
                _ => value << (8 - bits) | value >> (2 * bits - 8),
            }) as u8
        }
        let [r, g, b, a] = self.fields();
        let word = self.swap(raw);
        Color::rgba(widen(word, r), widen(word, g), widen(word, b), widen(word, a))
    }

    #[inline(always)]
    const fn swap(self, word: u32) -> u32 {
        match self {
            Self::Rgb555Swapped
            | Self::Bgr555Swapped
            | Self::Rgb565Swapped
            | Self::Bgr565Swapped => (word as u16).swap_bytes() as u32,
            _ => word,
        }
    }

    /// Red, green, blue and alpha.
    #[inline(always)]
    const fn fields(self) -> [Field; 4] {
        match self {
            Self::Indexed8 | Self::Stencil8 => [ABSENT, ABSENT, (0, 8), ABSENT],
            Self::Rgb555 | Self::Rgb555Swapped => [(10, 5), (5, 5), (0, 5), ABSENT],
            Self::Bgr555 | Self::Bgr555Swapped => [(0, 5), (5, 5), (10, 5), ABSENT],
            Self::Rgb565 | Self::Rgb565Swapped => [(11, 5), (5, 6), (0, 5), ABSENT],
            Self::Bgr565 | Self::Bgr565Swapped => [(0, 5), (5, 6), (11, 5), ABSENT],
            Self::Rgb888 => [(16, 8), (8, 8), (0, 8), ABSENT],
            Self::Bgr888 => [(0, 8), (8, 8), (16, 8), ABSENT],
            Self::Argb8888 => [(16, 8), (8, 8), (0, 8), (24, 8)],
            Self::Abgr8888 => [(0, 8), (8, 8), (16, 8), (24, 8)],
            Self::Rgba8888 => [(24, 8), (16, 8), (8, 8), (0, 8)],
            Self::Bgra8888 => [(8, 8), (16, 8), (24, 8), (0, 8)],
            Self::Argb1555 => [(10, 5), (5, 5), (0, 5), (15, 1)],
            Self::Argb4444 => [(8, 4), (4, 4), (0, 4), (12, 4)],
            Self::Depth16 | Self::Depth15Stencil1 => [ABSENT, (8, 8), (0, 8), ABSENT],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::PixelFormat::*;
    use super::*;

    #[test]
    fn each_format_packs_its_channels_where_its_name_says() {
        let color = Color::rgba(0xFF, 0x84, 0x10, 0xCC);
        for (format, raw) in [
            (Indexed8, 0x10),
            (Rgb555, 0x7E02),
            (Bgr555, 0x0A1F),
            (Rgb555Swapped, 0x027E),
            (Bgr555Swapped, 0x1F0A),
            (Rgb565, 0xFC22),
            (Bgr565, 0x143F),
            (Rgb565Swapped, 0x22FC),
            (Bgr565Swapped, 0x3F14),
            (Rgb888, 0xFF_8410),
            (Bgr888, 0x10_84FF),
            (Argb8888, 0xCCFF_8410),
            (Abgr8888, 0xCC10_84FF),
            (Rgba8888, 0xFF84_10CC),
            (Bgra8888, 0x1084_FFCC),
            (Argb1555, 0xFE02),
            (Argb4444, 0xCF81),
        ] {
            assert_eq!(format.encode(color), raw, "{format:?}");
            assert_eq!(format.encode(format.decode(raw)), raw, "{format:?}");
        }
    }

    #[test]
    fn narrow_channels_widen_to_the_full_range() {
        assert_eq!(Rgb565.decode(0xFFFF), Color::WHITE);
        assert_eq!(Argb1555.decode(0x4001), Color::rgba(0x84, 0, 0x08, 0));
        assert_eq!(Argb4444.decode(0x8F30), Color::rgba(0xFF, 0x33, 0, 0x88));
    }
}
