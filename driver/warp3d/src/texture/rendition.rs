//! A texture's levels converted to a form that an engine can draw.

use alloc::vec::Vec;
use core::ops::Range;

use virga_core::lowering::{Mask, Masker};
use virga_core::texels::{self, RUN, runs};
use virga_core::{Capabilities, PixelFormat, Rect, TextureImage};

use super::Image;
use super::image::Level;
use crate::{Quality, Result};

/// How to convert an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Recipe {
    pub format: PixelFormat,
    /// Whether the shorter side is repeated until the image is square. Coordinates are in texels,
    /// so they need no change.
    pub tiled: bool,
    pub mask: Option<Mask>,
}

/// The format in which `engine` should get `image`, to draw on `target`.
pub(crate) fn texel_format(
    image: &Image,
    mask: Option<&Mask>,
    engine: &Capabilities,
    target: PixelFormat,
    quality: Quality,
) -> PixelFormat {
    use PixelFormat::{Argb1555, Argb4444, Argb8888, Indexed8};
    if target == Indexed8 {
        return Indexed8;
    }
    let binary = mask.map_or(image.alphas.binary, |mask| mask.is_binary(image.alphas.binary));
    let own = image.format.pixel_format().filter(|&own| own != Indexed8);
    let own = own.filter(|&own| mask.is_none() || own == Argb1555 && binary);
    let narrow = match quality {
        Quality::Fast => Some(if binary { Argb1555 } else { Argb4444 }),
        Quality::Average if binary && target.channel_bits()[1] <= 5 => Some(Argb1555),
        _ => None,
    };
    let by_preference = [own.filter(|own| own.bytes() == 2), narrow, own];
    let usable = |format: &PixelFormat| engine.texel_formats.contains(format);
    by_preference.into_iter().flatten().find(usable).unwrap_or(Argb8888)
}

impl Recipe {
    /// The shape and format of the result.
    pub fn shape(&self, image: &Image) -> TextureImage {
        let mut shape = TextureImage { format: self.format, ..image.shape };
        if self.tiled {
            shape.width_log2 = shape.width_log2.max(shape.height_log2);
            shape.height_log2 = shape.width_log2;
        }
        shape
    }

    fn changes_nothing(&self, image: &Image) -> bool {
        image.format.pixel_format() == Some(self.format) && !self.tiled && self.mask.is_none()
    }
}

#[derive(Debug)]
pub(super) struct Rendition {
    pub recipe: Recipe,
    /// Empty if the image's own texels serve.
    texels: Vec<u8>,
}

impl Rendition {
    pub fn new(image: &Image, recipe: Recipe) -> Result<Self> {
        let mut rendition = Self { recipe, texels: Vec::new() };
        rendition.remake(image, recipe)?;
        Ok(rendition)
    }

    /// Converts the image again, reusing the memory.
    pub fn remake(&mut self, image: &Image, recipe: Recipe) -> Result<()> {
        let size = if recipe.changes_nothing(image) { 0 } else { recipe.shape(image).size() };
        self.texels.try_reserve_exact((size as usize).saturating_sub(self.texels.len()))?;
        self.texels.resize(size as usize, 0);
        self.recipe = recipe;
        (0..image.shape.levels).for_each(|level| self.refresh(image, level, image.bounds(level)));
        Ok(())
    }

    pub fn texels<'a>(&'a self, image: &'a Image) -> &'a [u8] {
        if self.texels.is_empty() { &image.texels } else { &self.texels }
    }

    /// Converts one area of a level again.
    pub fn refresh(&mut self, image: &Image, number: u8, area: Rect) {
        if self.texels.is_empty() {
            return;
        }
        let Recipe { format, mask, .. } = self.recipe;
        let (tile, level, size) = self.layout(image, number);
        // An index has no alpha for a mask to change.
        let is_copy = image.format.pixel_format() == Some(format)
            && (mask.is_none() || format == PixelFormat::Indexed8);
        let (mut colors, mut masker) = ([0; RUN], None);
        for stretch in tile.stretches(area) {
            // Side by side, tiles break a stretch at each row.
            let length = if tile.width < level.width { tile.width.min(RUN) } else { RUN };
            for run in runs(stretch, length) {
                let place = run.start - tile.first;
                let (x, y) = (place & (tile.width - 1), place >> tile.width.ilog2());
                let to = &mut self.texels[level.texel(x, y) * size..][..run.len() * size];
                if is_copy {
                    to.copy_from_slice(&image.texels[run.start * size..run.end * size]);
                    continue;
                }
                let colors = &mut colors[..run.len()];
                image.read(number, run.start, colors);
                if let Some(mask) = mask {
                    masker.get_or_insert_with(|| Masker::new(mask)).apply(colors);
                }
                texels::pack(format, colors, to);
            }
        }
        self.repeat_tile(tile, level, size, area);
    }

    /// Copies the rows of `area` from the first tile to the others.
    fn repeat_tile(&mut self, tile: Level, level: Level, size: usize, area: Rect) {
        let (top, bottom) = (area.top as usize, area.bottom as usize);
        for y in (top..bottom).take_while(|_| tile.width < level.width) {
            // Each copy doubles what there is, so that a narrow tile needs few.
            let row = &mut self.texels[level.texel(0, y) * size..][..level.width * size];
            let mut done = tile.width * size;
            while done < row.len() {
                row.copy_within(..done, done);
                done *= 2;
            }
        }
        let rows = level.texel(0, top) * size..level.texel(0, bottom) * size;
        for y in (top..level.height).step_by(tile.height).skip(1) {
            self.texels.copy_within(rows.clone(), level.texel(0, y) * size);
        }
    }

    /// The bytes that hold `area`, in every tile.
    pub fn spans(
        &self,
        image: &Image,
        number: u8,
        area: Rect,
    ) -> impl Iterator<Item = Range<usize>> + use<> {
        let (tile, level, size) = self.layout(image, number);
        // Whole rows of tiles that lie side by side join up.
        let joined = area.width() as usize == tile.width;
        let (width, step) =
            if joined { (level.width as u32, level.width) } else { (area.width(), tile.width) };
        let tops = (area.top..level.height as i32).step_by(tile.height);
        let copies = tops.flat_map(move |top| {
            let lefts = (area.left..level.width as i32).step_by(step);
            lefts.map(move |left| Rect::new(left, top, width, area.height()))
        });
        copies
            .flat_map(move |copy| level.stretches(copy))
            .map(move |it| it.start * size..it.end * size)
    }

    /// A level of the image, the same level of the rendition, and the bytes of one of its texels.
    fn layout(&self, image: &Image, number: u8) -> (Level, Level, usize) {
        let shape = self.recipe.shape(image);
        (Level::of(&image.shape, number), Level::of(&shape, number), shape.format.bytes() as usize)
    }
}
