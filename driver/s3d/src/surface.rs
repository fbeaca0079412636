//! Images in the arena and in system memory.

use virga_core::PixelFormat;

use crate::error::require;
use crate::{Error, ErrorCode, Rect, Result};

/// How a surface stores its pixels, texels or depths. Words are little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Pixels that index the palette.
    #[doc(alias = "S3DTK_VIDEORGB8")]
    Rgb8,
    /// Pixels with five bits a channel.
    #[doc(alias = "S3DTK_VIDEORGB15")]
    Rgb15,
    /// Pixels of three bytes: blue, green, red.
    #[doc(alias = "S3DTK_VIDEORGB24")]
    Rgb24,
    /// Texels with eight bits a channel.
    #[doc(alias = "S3DTK_TEXARGB8888")]
    Argb8888,
    /// Texels with four bits a channel.
    #[doc(alias = "S3DTK_TEXARGB4444")]
    Argb4444,
    /// Texels with five bits a colour and one of alpha.
    #[doc(alias = "S3DTK_TEXARGB1555")]
    Argb1555,
    /// Texels that index the palette, for [`Self::Rgb8`] surfaces.
    #[doc(alias = "S3DTK_TEXPALETTIZED8")]
    Palettized8,
    /// Depths.
    #[doc(alias = "S3DTK_Z16")]
    Z16,
}

impl Format {
    /// The bit of a raw format that marks a texture.
    #[doc(alias = "S3DTK_TEXTURE")]
    pub const TEXTURE_FLAG: u32 = 0x4000_0000;
    /// The bit of a raw format that marks system memory.
    #[doc(alias("S3DTK_SYSTEM", "S3DTK_VIDEO"))]
    pub const SYSTEM_FLAG: u32 = 0x8000_0000;

    /// The toolkit's number for it, with [`Self::TEXTURE_FLAG`] for texels.
    pub const fn raw(self) -> u32 {
        match self {
            Self::Rgb8 => 0,
            Self::Rgb15 => 4,
            Self::Rgb24 => 8,
            Self::Argb8888 => Self::TEXTURE_FLAG,
            Self::Argb4444 => Self::TEXTURE_FLAG | 0x20,
            Self::Argb1555 => Self::TEXTURE_FLAG | 0x40,
            Self::Palettized8 => Self::TEXTURE_FLAG | 0xC0,
            Self::Z16 => 0x1000_0000,
        }
    }

    /// The format that a number stands for, in either kind of memory. Only [`Self::Argb8888`] needs
    /// [`Self::TEXTURE_FLAG`], so add that to the number of a surface known to be a texture.
    #[inline]
    pub fn from_raw(raw: u32) -> Result<Self> {
        use Format::*;
        let raw = raw & !Self::SYSTEM_FLAG;
        [Rgb8, Rgb15, Rgb24, Argb8888, Argb4444, Argb1555, Palettized8, Z16]
            .into_iter()
            .find(|format| format.raw() == raw || format.raw() == raw | Self::TEXTURE_FLAG)
            .ok_or(Error::new(ErrorCode::InvalidFormat, "the surface's format is unknown"))
    }

    /// The size of one pixel.
    pub const fn bytes(self) -> u32 {
        self.storage().bytes()
    }

    pub(crate) const fn is_pixels(self) -> bool {
        matches!(self, Self::Rgb8 | Self::Rgb15 | Self::Rgb24)
    }

    #[inline]
    pub(crate) const fn is_texels(self) -> bool {
        self.raw() & Self::TEXTURE_FLAG != 0
    }

    #[inline]
    pub(crate) const fn storage(self) -> PixelFormat {
        match self {
            Self::Rgb8 | Self::Palettized8 => PixelFormat::Indexed8,
            Self::Rgb15 => PixelFormat::Rgb555,
            Self::Rgb24 => PixelFormat::Rgb888,
            Self::Argb8888 => PixelFormat::Argb8888,
            Self::Argb4444 => PixelFormat::Argb4444,
            Self::Argb1555 => PixelFormat::Argb1555,
            Self::Z16 => PixelFormat::Depth16,
        }
    }

    /// Bytes from one row of `width` pixels to the next: a multiple of 8. Only the rows of the
    /// active texture are not padded.
    pub const fn stride(self, width: u32) -> u32 {
        virga_core::Surface::packed(0, width, 1, self.storage()).pitch
    }
}

/// An image in the arena. It owns nothing: the client decides what lies where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(alias = "S3DTK_SURFACE")]
pub struct Surface {
    /// Bytes from the start of the arena, a multiple of 8.
    pub offset: u32,
    /// Columns. For a texture, the side of its largest level, a power of two.
    pub width: u32,
    /// Rows. Textures are square, whatever this says.
    pub height: u32,
    /// How it is stored.
    pub format: Format,
}

impl Surface {
    /// Describes a surface.
    pub const fn new(offset: u32, width: u32, height: u32, format: Format) -> Self {
        Self { offset, width, height, format }
    }

    /// Describes a surface by the toolkit's numbers, refusing one in system memory.
    pub fn from_raw(offset: u32, width: u32, height: u32, format: u32) -> Result<Self> {
        let in_video = format & Format::SYSTEM_FLAG == 0;
        require(in_video, ErrorCode::InvalidFormat, "the surface must be in video memory")?;
        Ok(Self::new(offset, width, height, Format::from_raw(format)?))
    }

    /// All of its pixels.
    pub const fn bounds(&self) -> Rect {
        Rect::new(0, 0, self.width, self.height)
    }

    /// The offset after its last row, where the next surface can start.
    pub const fn end(&self) -> u32 {
        self.offset.saturating_add(self.format.stride(self.width).saturating_mul(self.height))
    }
}

/// An image in system memory, which can only be the source of a blit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SystemSurface<'a> {
    /// The rows, top first, [`Format::stride`] apart.
    pub bytes: &'a [u8],
    /// Columns.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// How it is stored.
    pub format: Format,
}

/// What a blit copies from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlitSource<'a> {
    /// The arena.
    Video(Surface),
    /// System memory.
    System(SystemSurface<'a>),
}

impl From<&Surface> for BlitSource<'_> {
    fn from(surface: &Surface) -> Self {
        Self::Video(*surface)
    }
}

impl<'a> From<&SystemSurface<'a>> for BlitSource<'a> {
    fn from(surface: &SystemSurface<'a>) -> Self {
        Self::System(*surface)
    }
}
