//! How a raster stores its texels.

use virga_core::texels::{self, pack_with, unpack_with};
use virga_core::{Color, PixelFormat};

use crate::palette::{self, Matcher};

/// The layout of a texel. Words are little-endian, with the first channel named in the top bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names are the definitions")]
pub enum RasterFormat {
    Argb1555,
    Rgb565,
    Argb4444,
    Rgb555,
    Rgb888,
    Argb8888,
    Luminance8,
    /// A place in the raster's palette.
    Indexed8,
}

/// How much use an image makes of opacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Alpha {
    /// None.
    Opaque,
    /// Each texel is opaque or clear.
    Masked,
    /// Some are in between.
    Graded,
}

impl Alpha {
    pub(crate) fn of(color: Color) -> Self {
        match color.a {
            255 => Self::Opaque,
            0 => Self::Masked,
            _ => Self::Graded,
        }
    }
}

impl RasterFormat {
    /// Every format.
    pub const ALL: &[Self] = {
        use RasterFormat::*;
        &[Argb1555, Rgb565, Argb4444, Rgb555, Rgb888, Argb8888, Luminance8, Indexed8]
    };

    /// The smallest format that suits an image with `alpha`, drawn on `target`.
    pub fn default_for(target: PixelFormat, alpha: Alpha) -> Self {
        match (target.bytes(), alpha) {
            (1, _) => Self::Indexed8,
            (2, Alpha::Opaque) if target.channel_bits()[1] > 5 => Self::Rgb565,
            (2, Alpha::Opaque) => Self::Rgb555,
            (2, Alpha::Masked) => Self::Argb1555,
            (2, Alpha::Graded) => Self::Argb4444,
            (_, Alpha::Opaque) => Self::Rgb888,
            _ => Self::Argb8888,
        }
    }

    /// The size of a texel in bytes.
    pub const fn bytes(self) -> usize {
        match self {
            Self::Luminance8 | Self::Indexed8 => 1,
            Self::Argb1555 | Self::Rgb565 | Self::Argb4444 | Self::Rgb555 => 2,
            Self::Rgb888 => 3,
            Self::Argb8888 => 4,
        }
    }

    /// The same layout as a device has it, unless a texel is one byte.
    pub(crate) const fn pixel_format(self) -> Option<PixelFormat> {
        Some(match self {
            Self::Argb1555 => PixelFormat::Argb1555,
            Self::Rgb565 => PixelFormat::Rgb565,
            Self::Argb4444 => PixelFormat::Argb4444,
            Self::Rgb555 => PixelFormat::Rgb555,
            Self::Rgb888 => PixelFormat::Rgb888,
            Self::Argb8888 => PixelFormat::Argb8888,
            Self::Luminance8 | Self::Indexed8 => return None,
        })
    }

    /// Fills `colors` from the texels at the start of `bytes`.
    pub(crate) fn unpack(self, bytes: &[u8], palette: &[Color], colors: &mut [u32]) {
        match (self.pixel_format(), palette.first_chunk::<256>()) {
            (Some(format), _) => texels::unpack(format, bytes, colors),
            (_, Some(palette)) => {
                unpack_with(bytes, colors, |&[it]| palette[usize::from(it)].to_argb())
            }
            _ => unpack_with(bytes, colors, |&[it]| Color::rgb(it, it, it).to_argb()),
        }
    }

    /// The colour of one texel. Each arm names its format, so that the conversion is compiled for it.
    #[inline]
    pub(crate) fn decode(self, texel: &[u8], palette: &[Color]) -> Color {
        let word = || u16::from_le_bytes([texel[0], texel[1]]).into();
        match self {
            Self::Argb1555 => PixelFormat::Argb1555.decode(word()),
            Self::Rgb565 => PixelFormat::Rgb565.decode(word()),
            Self::Argb4444 => PixelFormat::Argb4444.decode(word()),
            Self::Rgb555 => PixelFormat::Rgb555.decode(word()),
            Self::Rgb888 => Color::rgb(texel[2], texel[1], texel[0]),
            Self::Argb8888 => Color::rgba(texel[2], texel[1], texel[0], texel[3]),
            Self::Luminance8 => Color::rgb(texel[0], texel[0], texel[0]),
            Self::Indexed8 => palette[usize::from(texel[0])],
        }
    }

    #[inline]
    pub(crate) fn encode(self, color: Color, palette: &[Color], texel: &mut [u8]) {
        let mut word = |raw: u32| texel[..2].copy_from_slice(&raw.to_le_bytes()[..2]);
        match self {
            Self::Argb1555 => word(PixelFormat::Argb1555.encode(color)),
            Self::Rgb565 => word(PixelFormat::Rgb565.encode(color)),
            Self::Argb4444 => word(PixelFormat::Argb4444.encode(color)),
            Self::Rgb555 => word(PixelFormat::Rgb555.encode(color)),
            Self::Rgb888 => texel[..3].copy_from_slice(&[color.b, color.g, color.r]),
            Self::Argb8888 => texel[..4].copy_from_slice(&color.to_argb().to_le_bytes()),
            Self::Luminance8 => texel[0] = luminance(color),
            Self::Indexed8 => texel[0] = palette::nearest(palette, color),
        }
    }
}

/// Stores runs of colours in one format.
pub(crate) struct Packer<'a> {
    format: RasterFormat,
    /// Only an indexed format has one.
    matcher: Option<Matcher<'a>>,
}

impl<'a> Packer<'a> {
    pub fn new(format: RasterFormat, palette: &'a [Color]) -> Self {
        Self { format, matcher: palette.first_chunk().map(Matcher::new) }
    }

    /// Stores `colors` as texels, from number `first` of `bytes` on.
    pub fn pack(&self, colors: &[u32], bytes: &mut [u8], first: usize) {
        let bytes = &mut bytes[first * self.format.bytes()..];
        match (self.format.pixel_format(), &self.matcher) {
            (Some(format), _) => texels::pack(format, colors, bytes),
            (_, Some(matcher)) => {
                pack_with(colors, bytes, |it| [matcher.nearest(Color::from_argb(it))])
            }
            _ => pack_with(colors, bytes, |it| [luminance(Color::from_argb(it))]),
        }
    }
}

/// By the weights of BT.601.
fn luminance(Color { r, g, b, .. }: Color) -> u8 {
    ((77 * u32::from(r) + 150 * u32::from(g) + 29 * u32::from(b) + 128) >> 8) as u8
}
