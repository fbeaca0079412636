//! Texels whose channels are given by bit masks, as in both BMP and DDS.

use virga_core::texels::{RUN, runs, unpack_with};

use crate::RasterFormat;
use crate::error::{Result, consistent};
use crate::format::Packer;

/// The size of a texel, and the bits of its red, green, blue and alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Masks {
    pub bytes: usize,
    pub channels: [u32; 4],
}

impl Masks {
    /// The layout of `format`. An index is taken as a luminance.
    pub const fn of(format: RasterFormat) -> Self {
        let channels = match format {
            RasterFormat::Argb1555 => [0x7C00, 0x03E0, 0x001F, 0x8000],
            RasterFormat::Rgb565 => [0xF800, 0x07E0, 0x001F, 0],
            RasterFormat::Argb4444 => [0x0F00, 0x00F0, 0x000F, 0xF000],
            RasterFormat::Rgb555 => [0x7C00, 0x03E0, 0x001F, 0],
            RasterFormat::Rgb888 => [0xFF_0000, 0xFF00, 0xFF, 0],
            RasterFormat::Argb8888 => [0xFF_0000, 0xFF00, 0xFF, 0xFF00_0000],
            RasterFormat::Luminance8 | RasterFormat::Indexed8 => [0xFF, 0xFF, 0xFF, 0],
        };
        Self { bytes: format.bytes(), channels }
    }

    /// Checks masks that come from a file.
    pub fn new(bits: u32, channels: [u32; 4]) -> Result<Self> {
        consistent(matches!(bits, 8 | 16 | 24 | 32), "a texel is not of 8, 16, 24 or 32 bits")?;
        let is_run =
            |mask: u32| mask.count_ones() + mask.leading_zeros() + mask.trailing_zeros() >= 32;
        let fits = |&mask: &u32| is_run(mask) && mask.leading_zeros() >= 32 - bits;
        consistent(channels.iter().all(fits), "a channel's mask has gaps or exceeds the texel")?;
        consistent(channels != [0; 4], "every channel's mask is empty")?;
        Ok(Self { bytes: bits as usize / 8, channels })
    }

    /// The same layout, with nothing in the place of alpha.
    pub const fn opaque(mut self) -> Self {
        self.channels[3] = 0;
        self
    }

    /// The format that [`Self::unpack`] writes.
    pub fn format(self) -> RasterFormat {
        let same = RasterFormat::ALL.iter().copied().find(|&format| Self::of(format) == self);
        same.unwrap_or(if self.channels[3] == 0 {
            RasterFormat::Rgb888
        } else {
            RasterFormat::Argb8888
        })
    }

    /// Converts as many texels as `to` holds.
    pub fn unpack(self, from: &[u8], to: &mut [u8]) {
        let format = self.format();
        if Self::of(format) == self {
            return to.copy_from_slice(&from[..to.len()]);
        }
        let [r, g, b, a] = self.channels.map(Channel::new);
        let argb = |raw: u32| a.of(raw) << 24 | r.of(raw) << 16 | g.of(raw) << 8 | b.of(raw);
        let (packer, mut colors) = (Packer::new(format, &[]), [0; RUN]);
        for run in runs(0..to.len() / format.bytes(), RUN) {
            let (from, colors) = (&from[run.start * self.bytes..], &mut colors[..run.len()]);
            match self.bytes {
                1 => unpack_with(from, colors, |&[byte]| argb(byte.into())),
                2 => unpack_with(from, colors, |&word| argb(u16::from_le_bytes(word).into())),
                3 => unpack_with(from, colors, |&[a, b, c]| argb(u32::from_le_bytes([a, b, c, 0]))),
                _ => unpack_with(from, colors, |&word| argb(u32::from_le_bytes(word))),
            }
            packer.pack(colors, to, run.start);
        }
    }
}

/// Widens a channel by repeating its bits, or keeps its top eight.
#[derive(Clone, Copy)]
struct Channel {
    /// These two give the bits that count, as a number.
    shift: u32,
    mask: u32,
    /// This puts copies of them side by side, from bit 15 down.
    repeater: u32,
}

impl Channel {
    fn new(mask: u32) -> Self {
        let width = mask.count_ones().clamp(1, 8);
        let shift = (32 - mask.leading_zeros()).saturating_sub(width);
        let repeater = (1..=8u32.div_ceil(width)).map(|copy| 1 << (16 - copy * width)).sum();
        Self { shift, mask: mask >> shift, repeater }
    }

    #[inline(always)]
    fn of(&self, raw: u32) -> u32 {
        ((raw >> self.shift & self.mask) * self.repeater) >> 8
    }
}
