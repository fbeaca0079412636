//! Textures and how they are sampled.

use crate::{Color, DeviceInfo, Error, PixelFormat, Result, Surface};

/// Where a texture lies in video memory. Rows and levels follow each other without padding,
/// largest level first; each level halves both sides, stopping at 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextureImage {
    /// The address of level 0, a multiple of [`Surface::ALIGN`].
    pub offset: u32,
    /// Log2 of level 0's width.
    pub width_log2: u8,
    /// Log2 of level 0's height.
    pub height_log2: u8,
    /// The number of levels, at least 1.
    pub levels: u8,
    /// How texels are stored.
    pub format: PixelFormat,
}

impl TextureImage {
    /// The width of level 0.
    #[inline]
    pub const fn width(&self) -> u32 {
        side(self.width_log2)
    }

    /// The height of level 0.
    #[inline]
    pub const fn height(&self) -> u32 {
        side(self.height_log2)
    }

    /// The number of levels in a chain that goes down to one texel.
    #[inline]
    pub fn full_levels(&self) -> u8 {
        self.width_log2.max(self.height_log2).saturating_add(1)
    }

    /// The width and height of `level`.
    #[inline]
    pub fn level_size(&self, level: u8) -> (u32, u32) {
        let halve = |side: u32| side.unbounded_shr(level.into()).max(1);
        (halve(self.width()), halve(self.height()))
    }

    /// The bytes between the start of level 0 and the start of `level`.
    #[inline]
    pub fn level_offset(&self, level: u8) -> u32 {
        let area_log2 = u32::from(self.width_log2) + u32::from(self.height_log2);
        if area_log2 > 28 || level > self.width_log2.min(self.height_log2) + 1 {
            return self.sum_levels(level);
        }
        // While both sides halve, the levels' areas are every other bit from the first one's down.
        let every_other = 0x5555_5555 & !(0x7FFF_FFFF >> (2 * level));
        (every_other >> (30 - area_log2)) * self.format.bytes()
    }

    #[inline(never)]
    fn sum_levels(&self, count: u8) -> u32 {
        (0..count)
            .map(|level| self.level_size(level))
            .fold(0u32, |sum, (width, height)| sum.saturating_add(width.saturating_mul(height)))
            .saturating_mul(self.format.bytes())
    }

    /// The size of all levels in bytes.
    #[inline]
    pub fn size(&self) -> u32 {
        self.level_offset(self.levels)
    }

    pub(crate) fn check(&self, device: &DeviceInfo) -> Result<()> {
        let fault = if self.levels == 0 || self.levels > self.full_levels() {
            "the texture has no levels, or more than its size allows"
        } else if !self.offset.is_multiple_of(Surface::ALIGN) {
            "the texture's offset is not a multiple of 8"
        } else if !device.holds(self.offset, self.size() as usize) {
            "the texture is not inside video memory"
        } else {
            return Ok(());
        };
        Err(Error::BadSurface(fault))
    }
}

#[inline]
const fn side(log2: u8) -> u32 {
    if log2 < 32 { 1 << log2 } else { u32::MAX }
}

/// A texture and its sampling state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Texturing {
    /// The texels.
    pub image: TextureImage,
    /// Whether `u` and `v` are corrected by the vertices' `q`. Colours never are.
    pub perspective: bool,
    /// Whether a chip should keep texel positions and mip levels closer to the true ones than the
    /// eye can tell, at the cost of cutting more triangles.
    pub precise: bool,
    /// Promises that the texels are never written through
    /// [`Device::memory_address`](crate::Device::memory_address), so a device may keep copies.
    #[doc(hidden)]
    pub sealed: bool,
    /// The filter within a level where texels are smaller than pixels.
    pub minify: Filter,
    /// The filter where they are larger.
    pub magnify: Filter,
    /// The filter between levels. `None` always uses level 0.
    pub mip: Option<Filter>,
    /// Whether the level of detail is the vertices' `lod` and not computed.
    pub supplied_lod: bool,
    /// What lies beyond the image, along `u` and along `v`.
    pub wrap: [Wrap; 2],
    /// The colour that [`Wrap::Clamp`] filters with.
    pub border: Color,
    /// Drops pixels by the colour of their nearest texel.
    pub chroma_test: Option<ChromaTest>,
    /// How red, green and blue are made.
    pub combine: Combine,
    /// How alpha is made.
    pub alpha: AlphaSource,
}

impl Texturing {
    /// Repeating, unfiltered, perspective-correct texels, modulated by the vertex colour.
    pub const fn new(image: TextureImage) -> Self {
        Self {
            image,
            perspective: true,
            precise: false,
            sealed: false,
            minify: Filter::Nearest,
            magnify: Filter::Nearest,
            mip: None,
            supplied_lod: false,
            wrap: [Wrap::Repeat; 2],
            border: Color::rgba(0, 0, 0, 0),
            chroma_test: None,
            combine: Combine::Modulate,
            alpha: AlphaSource::Texture,
        }
    }

    /// The filter between levels, if there is more than one.
    #[inline]
    pub fn mip_filter(&self) -> Option<Filter> {
        self.mip.filter(|_| self.image.levels > 1)
    }
}

/// How neighbouring texels, or levels, are sampled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    /// The nearest alone.
    Nearest,
    /// The nearest on each side, weighted.
    Linear,
}

/// What lies beyond a texture's edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    /// The image again.
    Repeat,
    /// OpenGL 1.1's clamp: the coordinate stops at the edge, where a linear filter takes in the
    /// border colour.
    Clamp,
}

/// How a texel's colour meets the vertex colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Combine {
    /// The texel alone.
    Replace,
    /// Their product.
    Modulate,
    /// The texel over the vertex colour, by the texel's alpha.
    Decal,
    /// This colour over the vertex colour, by each of the texel's channels.
    Blend(Color),
    /// Their sum.
    Add,
}

/// Where a textured pixel's alpha comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AlphaSource {
    /// The vertices.
    Vertex,
    /// The texel.
    Texture,
    /// The product of both.
    Product,
}

/// A colour key: a range that each of red, green, blue and alpha may lie in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChromaTest {
    /// The lowest values in the range.
    pub lower: Color,
    /// The highest.
    pub upper: Color,
    /// Whether texels inside the range are the ones drawn, or the ones dropped.
    pub keep_inside: bool,
}

impl ChromaTest {
    /// Whether a pixel with this texel is drawn.
    #[inline]
    pub fn passes(&self, texel: Color) -> bool {
        let Self { lower, upper, keep_inside } = *self;
        let inside = (lower.r..=upper.r).contains(&texel.r)
            && (lower.g..=upper.g).contains(&texel.g)
            && (lower.b..=upper.b).contains(&texel.b)
            && (lower.a..=upper.a).contains(&texel.a);
        inside == keep_inside
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_starts_where_those_before_it_end() {
        for (width_log2, height_log2) in (0..18).flat_map(|w| (0..18).map(move |h| (w, h))) {
            let format = PixelFormat::Argb8888;
            let image = TextureImage { offset: 0, width_log2, height_log2, levels: 1, format };
            for level in 0..20 {
                assert_eq!(image.level_offset(level), image.sum_levels(level), "{image:?} {level}");
            }
        }
    }
}
