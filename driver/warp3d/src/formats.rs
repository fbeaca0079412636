//! The formats of bitmaps and of texture images.

use virga_core::PixelFormat;
use virga_core::texels::{self, pack_with, unpack_with};

use crate::numbered::numbered;

bitflags::bitflags! {
    /// A set of bitmap formats, with the numbers of `W3D_FMT_`. A name gives the layout in memory,
    /// high byte first unless it ends in `PC`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct DestFormats: u32 {
        /// [`PixelFormat::Indexed8`].
        const CLUT = 1;
        /// [`PixelFormat::Rgb555Swapped`].
        const R5G5B5 = 1 << 1;
        /// [`PixelFormat::Bgr555Swapped`].
        const B5G5R5 = 1 << 2;
        /// [`PixelFormat::Rgb555`].
        const R5G5B5PC = 1 << 3;
        /// [`PixelFormat::Bgr555`].
        const B5G5R5PC = 1 << 4;
        /// [`PixelFormat::Rgb565Swapped`].
        const R5G6B5 = 1 << 5;
        /// [`PixelFormat::Bgr565Swapped`].
        const B5G6R5 = 1 << 6;
        /// [`PixelFormat::Rgb565`].
        const R5G6B5PC = 1 << 7;
        /// [`PixelFormat::Bgr565`].
        const B5G6R5PC = 1 << 8;
        /// [`PixelFormat::Bgr888`].
        const R8G8B8 = 1 << 9;
        /// [`PixelFormat::Rgb888`].
        const B8G8R8 = 1 << 10;
        /// [`PixelFormat::Bgra8888`].
        const A8R8G8B8 = 1 << 11;
        /// [`PixelFormat::Rgba8888`].
        const A8B8G8R8 = 1 << 12;
        /// [`PixelFormat::Abgr8888`].
        const R8G8B8A8 = 1 << 13;
        /// [`PixelFormat::Argb8888`].
        const B8G8R8A8 = 1 << 14;
    }
}

/// The format for each bit of [`DestFormats`], lowest first.
const DEST_FORMATS: [PixelFormat; 15] = {
    use PixelFormat::*;
    [
        Indexed8,
        Rgb555Swapped,
        Bgr555Swapped,
        Rgb555,
        Bgr555,
        Rgb565Swapped,
        Bgr565Swapped,
        Rgb565,
        Bgr565,
        Bgr888,
        Rgb888,
        Bgra8888,
        Rgba8888,
        Abgr8888,
        Argb8888,
    ]
};

impl DestFormats {
    /// The formats in the set.
    pub fn pixel_formats(self) -> impl Iterator<Item = PixelFormat> {
        DEST_FORMATS.into_iter().filter(move |&format| self.contains(format.into()))
    }

    /// In a question, the empty set stands for any format.
    pub(crate) fn or_any(self) -> Self {
        if self.is_empty() { Self::all() } else { self }
    }
}

impl From<PixelFormat> for DestFormats {
    /// The set of that format alone, which is empty if Warp3D cannot draw in it.
    fn from(format: PixelFormat) -> Self {
        let bit = DEST_FORMATS.iter().position(|&known| known == format);
        bit.map_or(Self::empty(), |bit| Self::from_bits_retain(1 << bit))
    }
}

numbered! {
    /// The layout of a texture image. Channels are bytes in the order named, except where
    /// [`ByteOrder`] applies.
    #[non_exhaustive]
    TextureFormat, "texture format" {
        /// Palette indices.
        Chunky = 1 => "W3D_CHUNKY",
        A1R5G5B5 = 2 => "W3D_A1R5G5B5",
        R5G6B5 = 3 => "W3D_R5G6B5",
        R8G8B8 = 4 => "W3D_R8G8B8",
        A4R4G4B4 = 5 => "W3D_A4R4G4B4",
        A8R8G8B8 = 6 => "W3D_A8R8G8B8",
        /// Alpha alone.
        A8 = 7 => "W3D_A8",
        /// Luminance.
        L8 = 8 => "W3D_L8",
        L8A8 = 9 => "W3D_L8A8",
        /// Intensity, which is both luminance and alpha.
        I8 = 10 => "W3D_I8",
        R8G8B8A8 = 11 => "W3D_R8G8B8A8",
    }
}

/// How the texels of the three 16-bit formats and of `A8R8G8B8` lie in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ByteOrder {
    /// As this CPU's words, which is what period source builds when it is compiled here.
    #[default]
    Native,
    /// High byte first, as in Amiga data files and AROS ports.
    BigEndian,
}

impl TextureFormat {
    /// The size of a texel in bytes.
    pub const fn bytes(self) -> u32 {
        match self {
            Self::Chunky | Self::A8 | Self::L8 | Self::I8 => 1,
            Self::A1R5G5B5 | Self::R5G6B5 | Self::A4R4G4B4 | Self::L8A8 => 2,
            Self::R8G8B8 => 3,
            Self::A8R8G8B8 | Self::R8G8B8A8 => 4,
        }
    }

    pub(crate) const fn has_alpha(self) -> bool {
        !matches!(self, Self::R5G6B5 | Self::R8G8B8 | Self::L8)
    }

    /// Whether texels in `order` must be reversed to become little-endian.
    pub(crate) fn needs_swap(self, order: ByteOrder) -> bool {
        matches!(self, Self::A1R5G5B5 | Self::R5G6B5 | Self::A4R4G4B4 | Self::A8R8G8B8)
            && (order == ByteOrder::BigEndian || cfg!(target_endian = "big"))
    }

    /// The device format with the same little-endian texels, if there is one.
    pub(crate) const fn pixel_format(self) -> Option<PixelFormat> {
        Some(match self {
            Self::Chunky => PixelFormat::Indexed8,
            Self::A1R5G5B5 => PixelFormat::Argb1555,
            Self::R5G6B5 => PixelFormat::Rgb565,
            Self::R8G8B8 => PixelFormat::Bgr888,
            Self::A4R4G4B4 => PixelFormat::Argb4444,
            Self::A8R8G8B8 => PixelFormat::Argb8888,
            Self::R8G8B8A8 => PixelFormat::Abgr8888,
            Self::A8 | Self::L8 | Self::L8A8 | Self::I8 => return None,
        })
    }

    /// Fills `colors` from little-endian texels. A chunky one has its index in blue.
    pub(crate) fn unpack(self, bytes: &[u8], colors: &mut [u32]) {
        let grey = |level: u8, alpha: u8| (u32::from(level) * 0x01_0101) | (u32::from(alpha) << 24);
        match (self, self.pixel_format()) {
            (_, Some(format)) => texels::unpack(format, bytes, colors),
            (Self::A8, _) => unpack_with(bytes, colors, |&[alpha]| grey(255, alpha)),
            (Self::L8, _) => unpack_with(bytes, colors, |&[level]| grey(level, 255)),
            (Self::I8, _) => unpack_with(bytes, colors, |&[level]| grey(level, level)),
            _ => unpack_with(bytes, colors, |&[level, alpha]| grey(level, alpha)),
        }
    }

    /// Stores `colors` as little-endian texels. Luminance is taken from red.
    pub(crate) fn pack(self, colors: &[u32], bytes: &mut [u8]) {
        let (red, alpha) = (|argb: u32| (argb >> 16) as u8, |argb: u32| (argb >> 24) as u8);
        match (self, self.pixel_format()) {
            (_, Some(format)) => texels::pack(format, colors, bytes),
            (Self::A8, _) => pack_with(colors, bytes, |argb| [alpha(argb)]),
            (Self::L8A8, _) => pack_with(colors, bytes, |argb| [red(argb), alpha(argb)]),
            _ => pack_with(colors, bytes, |argb| [red(argb)]),
        }
    }
}

bitflags::bitflags! {
    /// How a driver takes a [`TextureFormat`], with the numbers of `W3D_TEXFMT_`.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct TextureFormatInfo: u32 {
        /// It can be drawn, perhaps after conversion.
        const SUPPORTED = 1;
        /// It cannot.
        const UNSUPPORTED = 1 << 1;
        /// It needs no conversion for the bitmap format asked about.
        const FAST = 1 << 16;
        /// It needs none on indexed bitmaps.
        const CLUT_FAST = 1 << 17;
        /// It needs none on direct-colour bitmaps.
        const ARGB_FAST = 1 << 18;
    }
}
