//! What a device can draw, as data.

use core::fmt;

use crate::{
    AlphaSource, Blend, Combine, Filter, PixelFormat, RenderState, Rop, Surface, TextureImage,
    Texturing, Wrap,
};

bitflags::bitflags! {
    /// The parts of a [`RenderState`] that not every device can draw.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Features: u32 {
        /// A target format outside [`Capabilities::target_formats`].
        const TARGET_FORMAT = 1;
        /// A texel format outside [`Capabilities::texel_formats`].
        const TEXEL_FORMAT = 1 << 1;
        /// A texture side over [`Capabilities::max_texture_side`].
        const TEXTURE_SIZE = 1 << 2;
        /// A texture whose sides differ.
        const NON_SQUARE_TEXTURE = 1 << 3;
        /// [`Wrap::Clamp`] on either axis.
        const TEXTURE_CLAMP = 1 << 4;
        /// Choosing a mip level.
        const MIPMAPS = 1 << 5;
        /// Mixing two mip levels.
        const MIP_BLEND = 1 << 6;
        /// A magnification filter other than the minification filter.
        const SEPARATE_FILTERS = 1 << 7;
        /// [`Combine::Add`].
        const COMBINE_ADD = 1 << 8;
        /// [`Combine::Blend`].
        const COMBINE_BLEND = 1 << 9;
        /// [`Combine::Decal`] of translucent texels together with blending.
        const DECAL_WITH_BLENDING = 1 << 10;
        /// Blending that is not among [`Capabilities::blends`].
        const BLEND_FACTORS = 1 << 11;
        /// Blending by [`AlphaSource::Product`].
        const PRODUCT_ALPHA = 1 << 12;
        /// A [`FogCurve`](crate::FogCurve), which is evaluated at each pixel.
        const FOG_CURVE = 1 << 13;
        /// Fog together with blending by vertex alpha.
        const FOG_WITH_VERTEX_ALPHA = 1 << 14;
        /// The alpha test.
        const ALPHA_TEST = 1 << 15;
        /// The chroma test.
        const CHROMA_TEST = 1 << 16;
        /// The stencil test in a buffer of its own.
        const STENCIL = 1 << 17;
        /// A logic operation other than copy.
        const LOGIC_OP = 1 << 18;
        /// A write mask that protects some bits.
        const WRITE_MASK = 1 << 19;
        /// Adding the specular colour.
        const SPECULAR = 1 << 20;
        /// Polygon stipple.
        const STIPPLE = 1 << 21;
        /// Antialiased edges.
        const ANTIALIAS = 1 << 22;
        /// On an indexed target: anything but unlit, unfiltered indexed texels.
        /// On any other: indexed texels.
        const INDEXED_MIXING = 1 << 23;
        /// Depth or stencil tests in a [`PixelFormat::Depth15Stencil1`] buffer.
        const SHARED_STENCIL = 1 << 24;
        /// [`Self::DECAL_WITH_BLENDING`] where the texel's alpha also weighs the blend.
        const DECAL_WITH_TEXTURE_ALPHA = 1 << 25;
    }
}

impl fmt::Display for Features {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        bitflags::parser::to_writer(self, f)
    }
}

/// A device's limits. A back end starts from [`Self::NONE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capabilities {
    /// The optional features that it accepts.
    pub features: Features,
    /// Those of `features` that it draws only roughly.
    pub approximated: Features,
    /// The formats that triangles can be drawn in.
    pub target_formats: &'static [PixelFormat],
    /// The formats that textures can have.
    pub texel_formats: &'static [PixelFormat],
    /// The blends that it has even without [`Features::BLEND_FACTORS`].
    pub blends: &'static [Blend],
    /// The longest side of a texture.
    pub max_texture_side: u32,
    /// The greatest height of a texture level that is narrower than all of `fast_pitches`.
    pub max_narrow_texture_height: u32,
    /// The longest side of a surface.
    pub max_surface_side: u32,
    /// The longest pitch of a surface, in bytes.
    pub max_pitch: u32,
    /// The pitches, in pixels and ascending, that it draws on at full speed. Any other works too,
    /// but a row at a time. Empty if all are alike.
    pub fast_pitches: &'static [u32],
    /// Whether it dithers 16-bit targets even when the state says not to.
    pub always_dithers: bool,
    /// Whether triangles leave their true alpha in a target that has room for it.
    pub stores_alpha: bool,
    /// Whether its chroma test sees texels after filtering, and so can serve as an alpha test.
    pub keys_filtered_texels: bool,
}

impl Capabilities {
    /// Those of a device that takes no surface and draws nothing.
    pub const NONE: Self = Self {
        features: Features::empty(),
        approximated: Features::empty(),
        target_formats: &[],
        texel_formats: &[],
        blends: &[],
        max_texture_side: 0,
        max_narrow_texture_height: u32::MAX,
        max_surface_side: 0,
        max_pitch: 0,
        fast_pitches: &[],
        always_dithers: false,
        stores_alpha: false,
        keys_filtered_texels: false,
    };

    /// The features that `state` needs and the device lacks.
    pub fn missing(&self, state: &RenderState) -> Features {
        let mut missing = Features::needed_by(state) - self.features;
        missing.set(Features::TARGET_FORMAT, !self.target_formats.contains(&state.target.format));
        if state.blend.is_some_and(|blend| self.blends.contains(&blend)) {
            missing -= Features::BLEND_FACTORS;
        }
        if let Some(Texturing { image, .. }) = &state.texturing {
            missing.set(Features::TEXEL_FORMAT, !self.texel_formats.contains(&image.format));
            missing.set(Features::TEXTURE_SIZE, !self.holds_texture(image));
        }
        missing
    }

    /// The shortest pitch, in bytes, at which it draws rows of `width` pixels at full speed.
    pub fn fast_pitch(&self, width: u32, format: PixelFormat) -> u32 {
        let fast = self.fast_pitches.iter().copied().find(|&pitch| pitch >= width);
        Surface::packed(0, fast.unwrap_or(width), 1, format).pitch
    }

    /// Whether `image` is of a size that it can draw.
    #[doc(hidden)]
    #[inline]
    pub fn holds_texture(&self, image: &TextureImage) -> bool {
        let is_narrow = |width: u32| self.fast_pitches.first().is_some_and(|&least| width < least);
        let too_tall =
            |(width, height)| is_narrow(width) && height > self.max_narrow_texture_height;
        image.width().max(image.height()) <= self.max_texture_side
            && (image.height() <= self.max_narrow_texture_height
                || !(0..image.levels).map(|level| image.level_size(level)).any(too_tall))
    }
}

impl Features {
    /// The features that `state` uses, apart from formats and sizes.
    pub fn needed_by(state: &RenderState) -> Self {
        let blends = state.blend.is_some();
        let alpha = state.alpha_source();
        let all_bits = || state.target.format.encode(crate::Color::WHITE);
        let indexed = state.target.format == PixelFormat::Indexed8;
        let is_shared = |buffer: Surface| buffer.format == PixelFormat::Depth15Stencil1;
        let shared_stencil = state.stencil.map(|test| is_shared(test.buffer));
        let shared_depth = state.depth.is_some_and(|test| is_shared(test.buffer));
        let of_texture = state.texturing.as_ref().map(|t| Self::needed_by_texturing(t, state));
        of_texture.unwrap_or_default()
            | Self::BLEND_FACTORS.when(state.blend.is_some_and(|blend| blend != Blend::OVER))
            | Self::PRODUCT_ALPHA.when(blends && alpha == AlphaSource::Product)
            | Self::FOG_CURVE.when(state.fog.is_some_and(|fog| fog.curve.is_some()))
            | Self::FOG_WITH_VERTEX_ALPHA
                .when(state.fog.is_some() && blends && alpha != AlphaSource::Texture)
            | Self::ALPHA_TEST.when(state.alpha_test.is_some())
            | Self::STENCIL.when(shared_stencil == Some(false))
            | Self::SHARED_STENCIL.when(shared_depth || shared_stencil == Some(true))
            | Self::LOGIC_OP.when(state.logic_op != Rop::SOURCE)
            | Self::WRITE_MASK
                .when(state.write_mask != u32::MAX && !state.write_mask & all_bits() != 0)
            | Self::SPECULAR.when(state.specular)
            | Self::STIPPLE.when(state.stipple.is_some())
            | Self::ANTIALIAS.when(state.antialias)
            | Self::INDEXED_MIXING
                .when(indexed && (blends || state.fog.is_some() || of_texture.is_none()))
    }

    fn needed_by_texturing(texturing: &Texturing, state: &RenderState) -> Self {
        let Texturing { image, minify, magnify, combine, .. } = *texturing;
        let mip = texturing.mip_filter();
        let blended_decal =
            combine == Combine::Decal && image.format.has_alpha() && state.blend.is_some();
        let indexed_texels = image.format == PixelFormat::Indexed8;
        let mixes = [Some(minify), Some(magnify), mip].contains(&Some(Filter::Linear))
            || !matches!(combine, Combine::Replace | Combine::Decal);
        let indexed_target = state.target.format == PixelFormat::Indexed8;
        Self::NON_SQUARE_TEXTURE.when(image.width_log2 != image.height_log2)
            | Self::TEXTURE_CLAMP.when(texturing.wrap.contains(&Wrap::Clamp))
            | Self::MIPMAPS.when(mip.is_some())
            | Self::MIP_BLEND.when(mip == Some(Filter::Linear))
            | Self::SEPARATE_FILTERS.when(minify != magnify)
            | Self::COMBINE_ADD.when(combine == Combine::Add)
            | Self::COMBINE_BLEND.when(matches!(combine, Combine::Blend(_)))
            | Self::DECAL_WITH_BLENDING.when(blended_decal)
            | Self::DECAL_WITH_TEXTURE_ALPHA
                .when(blended_decal && texturing.alpha != AlphaSource::Vertex)
            | Self::CHROMA_TEST.when(texturing.chroma_test.is_some())
            | Self::INDEXED_MIXING.when(indexed_texels != indexed_target || indexed_texels && mixes)
    }

    #[inline]
    fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::empty() }
    }
}
