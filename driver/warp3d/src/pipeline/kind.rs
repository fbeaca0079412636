//! What a plan needs to know of a texture, apart from its size and address.

use virga_core::{Filter, PixelFormat, RenderState, TextureImage};

use super::Engine;
use crate::Quality;
use crate::texture::TextureObject;

/// Textures of one kind are drawn by one plan. The fields are words so that they compare quickly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kind {
    /// The format, the filters and all else that takes a few bits. It is 0 for no texture.
    traits: u32,
    /// The lowest and highest alpha, which matter only to an alpha test.
    alphas: u32,
    /// Those of the environment and the border, and the bounds of the chroma test.
    colors: [u32; 4],
}

const IS_LARGE: u32 = 1;
const HAS_COLORS: u32 = 2;

impl Kind {
    pub const NONE: Self = Self { traits: 0, alphas: 0, colors: [0; 4] };

    #[cold]
    pub fn of(texture: &TextureObject, engine: Option<&Engine>) -> Self {
        let TextureObject { image, environment, chroma_test, .. } = texture;
        let fits = engine.is_none_or(|engine| {
            let recipe = engine.recipe(image, None, PixelFormat::Argb8888, Quality::Nice);
            engine.capabilities().holds_texture(&recipe.shape(image))
        });
        let is_large = engine.is_some_and(|engine| {
            let recipe = engine.recipe(image, None, PixelFormat::Argb8888, Quality::Nice);
            let wide = TextureImage { format: PixelFormat::Argb8888, ..recipe.shape(image) };
            wide.size() > engine.adapter.texture_room() / 4
        });
        let (low, high) = texture.alpha_range();
        let flags = [
            fits,
            image.shape.levels > 1,
            image.alphas.binary,
            low == 255,
            texture.magnify == Filter::Linear,
            texture.wrap[0] == virga_core::Wrap::Clamp,
            texture.wrap[1] == virga_core::Wrap::Clamp,
            chroma_test.is_some(),
            chroma_test.is_some_and(|test| test.keep_inside),
        ];
        let numbers = [image.format.code(), texture.minify.code(), environment.mode.code()];
        let traits = flags.into_iter().fold(1, |bits, flag| bits << 1 | u32::from(flag));
        let traits = numbers.into_iter().fold(traits, |bits, number| bits << 5 | number);
        let [lower, upper] = chroma_test.map(|test| [test.lower, test.upper]).unwrap_or_default();
        let colors = [environment.color, texture.border, lower, upper].map(|color| color.to_argb());
        let traits = traits << 2
            | if is_large { IS_LARGE } else { 0 }
            | if colors != [0; 4] { HAS_COLORS } else { 0 };
        Self { traits, alphas: u32::from(low) << 8 | u32::from(high), colors }
    }

    pub fn is_some(&self) -> bool {
        self.traits != 0
    }

    /// Whether, at 32 bits a texel, it would take over a quarter of the room for textures.
    pub fn is_large(&self) -> bool {
        self.traits & IS_LARGE != 0
    }

    /// Whether a plan for this kind that draws in `state` suits `other`.
    #[inline(always)]
    pub fn matches(&self, other: &Self, state: &RenderState) -> bool {
        // Only light, which blends, has fewer levels in a large texture.
        let differences = self.traits ^ other.traits;
        (differences == 0 || differences == IS_LARGE && state.blend.is_none())
            && (state.alpha_test.is_none() || self.alphas == other.alphas)
            && (self.traits & HAS_COLORS == 0 || self.colors == other.colors)
    }
}
