//! Texture objects: an image, how it is sampled, and its copies in the forms that engines draw.

mod alphas;
mod image;
mod object;
mod rendition;
#[cfg(test)]
mod tests;

pub(crate) use image::Image;
pub(crate) use object::{Environment, TextureObject};
pub(crate) use rendition::{Recipe, texel_format};
use virga_core::Rect;
use virga_core::heap::Key;

use crate::TextureFormat;

/// Names a texture of one context. Any other context refuses it, and so does its own once the
/// texture is freed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(alias = "W3D_Texture")]
pub struct Texture {
    pub(crate) key: Key,
}

/// The colours of a chunky texture, as `0xAARRGGBB`.
pub type Palette = [u32; 256];

/// What a texture is made from. The texels are copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextureSource<'a> {
    /// Level 0, row after row without padding.
    pub image: &'a [u8],
    /// The layout of every level.
    pub format: TextureFormat,
    /// Columns, a power of two.
    pub width: u32,
    /// Rows, a power of two.
    pub height: u32,
    /// The smaller levels, if there are any.
    pub mipmaps: Option<Mipmaps<'a>>,
    /// The palette, which a chunky texture must have.
    pub palette: Option<&'a Palette>,
}

impl<'a> TextureSource<'a> {
    /// An image with no mipmaps and no palette.
    pub const fn new(image: &'a [u8], format: TextureFormat, width: u32, height: u32) -> Self {
        Self { image, format, width, height, mipmaps: None, palette: None }
    }

    /// Adds mipmaps.
    #[must_use]
    pub const fn with_mipmaps(self, mipmaps: Mipmaps<'a>) -> Self {
        Self { mipmaps: Some(mipmaps), ..self }
    }

    /// Adds a palette.
    #[must_use]
    pub const fn with_palette(self, palette: &'a Palette) -> Self {
        Self { palette: Some(palette), ..self }
    }
}

/// Where the levels after the first come from. Each halves both sides, down to one texel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mipmaps<'a> {
    /// Bit `n` is set if level `n + 1` is to be averaged from the level before it.
    pub generated: u32,
    /// The other levels, largest first.
    pub supplied: &'a [&'a [u8]],
}

impl<'a> Mipmaps<'a> {
    /// Every level is generated.
    pub const GENERATED: Self = Self { generated: u32::MAX, supplied: &[] };

    /// Every level is supplied.
    pub const fn supplied(levels: &'a [&'a [u8]]) -> Self {
        Self { generated: 0, supplied: levels }
    }
}

/// New texels for part of a level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SubImage<'a> {
    /// The texels, from the top left of `area`.
    pub texels: &'a [u8],
    /// Bytes from one row of `texels` to the next, or 0 if there is no padding.
    pub pitch: usize,
    /// Where they go, which must be inside the level.
    pub area: Rect,
}

/// The facts about a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextureInfo {
    /// The layout of its source images.
    pub format: TextureFormat,
    /// Columns of level 0.
    pub width: u32,
    /// Rows of level 0.
    pub height: u32,
    /// The number of levels: 1 without mipmaps.
    pub levels: u32,
    /// Whether it is in video memory.
    pub resident: bool,
}
