//! Texturing: where a span's pixels are in the texture, and what they find there.

mod mapping;
mod sample;

use virga_core::{Filter, PixelFormat, Texturing, Wrap};

use super::in_order;
use crate::codec::{Codec, Table};
use crate::kernels::{Kernels, Level, Sample};
use crate::ramp::TEXEL_BITS;
pub use mapping::Mapping;

/// Enough for the longest side.
const MOST_LEVELS: usize = 12;
/// The fraction bits of a level of detail.
const LOD_BITS: u32 = 8;

/// A state's texture, ready to sample.
pub struct Texture {
    texturing: Texturing,
    /// Those after `last_level` are empty.
    levels: [Level; MOST_LEVELS],
    /// The smallest level that is used.
    last_level: u32,
    /// The kernel for each [`Filter`].
    samplers: [Sample; 2],
    codec: &'static Codec,
    /// What decodes texels of one or two bytes, unless the palette does.
    table: Option<&'static Table>,
    /// Kernels filter wide texels with their channels as they lie. This format then decodes the
    /// results, if the pipeline wants another order.
    reorder: Option<PixelFormat>,
    /// In the order of the kernels' results.
    border: u32,
    clamps: [bool; 2],
    needs_lod: bool,
    /// Whether each run is one call of one kernel.
    is_simple: bool,
}

impl Texture {
    /// Whether the kernels give such texels with red in the lowest byte.
    pub fn has_red_first(format: PixelFormat) -> bool {
        matches!(format, PixelFormat::Abgr8888 | PixelFormat::Bgr888)
    }

    pub fn new(
        texturing: &Texturing,
        target: PixelFormat,
        mirrored: bool,
        needs_alpha: bool,
        kernels: &Kernels,
    ) -> Self {
        use PixelFormat::*;
        let (image, mip) = (&texturing.image, texturing.mip_filter());
        let (codec, size) = (Codec::of(image.format), image.format.bytes());
        let last_level = if mip.is_some() { usize::from(image.levels - 1) } else { 0 };
        let (mut levels, mut offset) = ([Level::EMPTY; MOST_LEVELS], 0);
        for (shift, level) in (0..).zip(&mut levels[..=last_level]) {
            let [across, down] = [image.width_log2, image.height_log2]
                .map(|log2| u32::from(log2).saturating_sub(shift));
            let (column_mask, row_mask) = ((1 << across) - 1, ((1 << down) - 1) << across);
            *level = Level { offset, shift, column_mask, row_mask, row_shift: TEXEL_BITS - across };
            offset += size << (across + down);
        }
        let reorder = match image.format {
            Abgr8888 | Bgr888 if !mirrored => Some(Abgr8888),
            Rgba8888 | Bgra8888 => Some(image.format),
            _ => None,
        };
        let border = in_order(texturing.border, mirrored);
        let clamps = texturing.wrap.map(|wrap| wrap == Wrap::Clamp);
        let is_one_filter = texturing.minify == texturing.magnify;
        Self {
            texturing: *texturing,
            levels,
            last_level: last_level as u32,
            samplers: (kernels.samplers)(image.format, needs_alpha || reorder.is_some()),
            codec,
            table: codec.table.filter(|_| image.format != Indexed8 || target == Indexed8),
            reorder,
            border: reorder.map_or(border.to_argb(), |format| format.encode(border)),
            clamps,
            needs_lod: mip.is_some() || !is_one_filter,
            is_simple: is_one_filter && mip != Some(Filter::Linear) && clamps == [false; 2],
        }
    }

    /// Whether two levels of detail select the same filter and texels.
    #[inline(always)]
    fn samples_alike(&self, first: u32, second: u32) -> bool {
        let last = self.last_level << LOD_BITS;
        let texturing = &self.texturing;
        let same_levels = match texturing.mip {
            Some(Filter::Linear) => first.min(last) == second.min(last),
            _ => core::ptr::eq(self.nearest_level(first), self.nearest_level(second)),
        };
        same_levels && (texturing.minify == texturing.magnify || (first > 0) == (second > 0))
    }

    /// The level that is nearest to a level of detail.
    #[inline(always)]
    fn nearest_level(&self, lod: u32) -> &Level {
        let level = (lod + (1 << (LOD_BITS - 1)) - 1) >> LOD_BITS;
        &self.levels[(level.min(self.last_level) as usize).min(MOST_LEVELS - 1)]
    }
}
