//! The device that a context draws with, and the form in which it gets textures.

use virga_core::lowering::Mask;
use virga_core::{Adapter, Capabilities, Family, Features, PixelFormat};

use crate::Quality;
use crate::region::Region;
use crate::settings::Settings;
use crate::texture::{Image, Recipe, texel_format};

#[derive(Clone, Debug)]
pub(crate) struct Engine {
    pub adapter: Adapter,
    /// Whether software draws what it cannot.
    pub falls_back: bool,
    /// The adapter's setting when the context was created.
    prefers_speed: bool,
}

impl Engine {
    pub fn new(adapter: &Adapter, falls_back: bool) -> Self {
        Self { adapter: adapter.clone(), falls_back, prefers_speed: adapter.prefers_speed() }
    }

    /// Whether it approximates what it cannot draw.
    pub fn prefers_speed(&self, settings: &Settings) -> bool {
        match settings.blending_quality {
            Quality::Average => self.prefers_speed,
            quality => quality == Quality::Fast,
        }
    }

    /// `engine`, if it can reach the target.
    pub fn reaching<'a>(engine: &'a Option<Self>, region: &Region) -> Option<&'a Self> {
        engine.as_ref().filter(|engine| Some(&engine.adapter) == region.target.adapter())
    }

    pub fn capabilities(&self) -> &Capabilities {
        &self.adapter.info().capabilities
    }

    pub fn has(&self, features: Features) -> bool {
        self.capabilities().features.contains(features)
    }

    /// Whether it can put an index on `target` only by reading it from a texture.
    pub fn needs_pens(&self, target: PixelFormat) -> bool {
        target == PixelFormat::Indexed8 && !self.has(Features::INDEXED_MIXING)
    }

    /// The form in which it gets `image`.
    pub fn recipe(
        &self,
        image: &Image,
        mask: Option<Mask>,
        target: PixelFormat,
        quality: Quality,
    ) -> Recipe {
        // Narrow texels save a chip's memory and bandwidth. The CPU gives them up only if asked.
        let exact = self.adapter.info().family == Family::Software && quality == Quality::Average;
        let quality = if exact { Quality::Nice } else { quality };
        let format = texel_format(image, mask.as_ref(), self.capabilities(), target, quality);
        let oblong = image.shape.width_log2 != image.shape.height_log2;
        Recipe { format, tiled: oblong && !self.has(Features::NON_SQUARE_TEXTURE), mask }
    }
}
