//! What a driver can draw.

use virga_core::{Blend, BlendFactor, Capabilities, Features, PixelFormat};

use crate::numbered::numbered;

numbered! {
    /// A question about a driver.
    #[non_exhaustive]
    Query, "query" {
        Point = 1 => "W3D_Q_DRAW_POINT",
        Line = 2 => "W3D_Q_DRAW_LINE",
        Triangle = 3 => "W3D_Q_DRAW_TRIANGLE",
        WidePoints = 4 => "W3D_Q_DRAW_POINT_X",
        WideLines = 5 => "W3D_Q_DRAW_LINE_X",
        LineStipple = 6 => "W3D_Q_DRAW_LINE_ST",
        PolygonStipple = 7 => "W3D_Q_DRAW_POLY_ST",
        PointEffects = 8 => "W3D_Q_DRAW_POINT_FX",
        LineEffects = 9 => "W3D_Q_DRAW_LINE_FX",
        TextureMapping = 11 => "W3D_Q_TEXMAPPING",
        Mipmapping = 12 => "W3D_Q_MIPMAPPING",
        BilinearFilter = 13 => "W3D_Q_BILINEARFILTER",
        MipFilter = 14 => "W3D_Q_MMFILTER",
        LinearRepeat = 15 => "W3D_Q_LINEAR_REPEAT",
        LinearClamp = 16 => "W3D_Q_LINEAR_CLAMP",
        Perspective = 17 => "W3D_Q_PERSPECTIVE",
        PerspectiveRepeat = 18 => "W3D_Q_PERSP_REPEAT",
        PerspectiveClamp = 19 => "W3D_Q_PERSP_CLAMP",
        EnvReplace = 20 => "W3D_Q_ENV_REPLACE",
        EnvDecal = 21 => "W3D_Q_ENV_DECAL",
        EnvModulate = 22 => "W3D_Q_ENV_MODULATE",
        EnvBlend = 23 => "W3D_Q_ENV_BLEND",
        AsymmetricWrap = 24 => "W3D_Q_WRAP_ASYM",
        Specular = 25 => "W3D_Q_SPECULAR",
        BlendDecalFog = 26 => "W3D_Q_BLEND_DECAL_FOG",
        TextureMapping3d = 27 => "W3D_Q_TEXMAPPING3D",
        ChromaTest = 28 => "W3D_Q_CHROMATEST",
        FlatShading = 31 => "W3D_Q_FLATSHADING",
        GouraudShading = 32 => "W3D_Q_GOURAUDSHADING",
        ZBuffer = 41 => "W3D_Q_ZBUFFER",
        ZBufferUpdate = 42 => "W3D_Q_ZBUFFERUPDATE",
        ZCompareModes = 43 => "W3D_Q_ZCOMPAREMODES",
        AlphaTest = 51 => "W3D_Q_ALPHATEST",
        AlphaTestModes = 52 => "W3D_Q_ALPHATESTMODES",
        Blending = 61 => "W3D_Q_BLENDING",
        SourceFactors = 62 => "W3D_Q_SRCFACTORS",
        DestinationFactors = 63 => "W3D_Q_DESTFACTORS",
        AdditiveBlending = 64 => "W3D_Q_ONE_ONE",
        Fogging = 71 => "W3D_Q_FOGGING",
        LinearFog = 72 => "W3D_Q_LINEAR",
        ExponentialFog = 73 => "W3D_Q_EXPONENTIAL",
        ExponentialSquaredFog = 74 => "W3D_Q_S_EXPONENTIAL",
        InterpolatedFog = 75 => "W3D_Q_INTERPOLATED",
        Antialiasing = 81 => "W3D_Q_ANTIALIASING",
        AntialiasPoints = 82 => "W3D_Q_ANTI_POINT",
        AntialiasLines = 83 => "W3D_Q_ANTI_LINE",
        AntialiasPolygons = 84 => "W3D_Q_ANTI_POLYGON",
        AntialiasFullScreen = 85 => "W3D_Q_ANTI_FULLSCREEN",
        Dithering = 91 => "W3D_Q_DITHERING",
        PaletteConversion = 92 => "W3D_Q_PALETTECONV",
        Scissor = 101 => "W3D_Q_SCISSOR",
        MaxTextureWidth = 111 => "W3D_Q_MAXTEXWIDTH",
        MaxTextureHeight = 112 => "W3D_Q_MAXTEXHEIGHT",
        MaxPerspectiveTextureWidth = 113 => "W3D_Q_MAXTEXWIDTH_P",
        MaxPerspectiveTextureHeight = 114 => "W3D_Q_MAXTEXHEIGHT_P",
        RectangularTextures = 115 => "W3D_Q_RECTTEXTURES",
        LogicOp = 121 => "W3D_Q_LOGICOP",
        Masking = 131 => "W3D_Q_MASKING",
        StencilBuffer = 141 => "W3D_Q_STENCILBUFFER",
        StencilMask = 142 => "W3D_Q_STENCIL_MASK",
        StencilFunctions = 143 => "W3D_Q_STENCIL_FUNC",
        StencilFailOps = 144 => "W3D_Q_STENCIL_SFAIL",
        StencilDepthFailOps = 145 => "W3D_Q_STENCIL_DPFAIL",
        StencilPassOps = 146 => "W3D_Q_STENCIL_DPPASS",
        StencilWriteMask = 147 => "W3D_Q_STENCIL_WRMASK",
        TexturedPoints = 160 => "W3D_Q_DRAW_POINT_TEX",
        TexturedLines = 161 => "W3D_Q_DRAW_LINE_TEX",
        CullFace = 162 => "W3D_Q_CULLFACE",
    }
}

/// The answer to a [`Query`]. Better answers compare greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Answer {
    /// It is refused.
    #[doc(alias = "W3D_NOT_SUPPORTED")]
    NotSupported,
    /// It is approximated, or the driver's own engine draws only some cases or none. The rest go to
    /// software in a context that falls back, and are refused in any other.
    #[doc(alias = "W3D_PARTIALLY_SUPPORTED")]
    Partially,
    /// The driver's own engine draws it.
    #[doc(alias = "W3D_FULLY_SUPPORTED")]
    Fully,
    /// The longest side, in texels, of a texture that the driver's own engine draws.
    Size(u32),
}

impl Answer {
    /// The documented number.
    pub const fn code(self) -> u32 {
        match self {
            Self::Fully => 3,
            Self::Partially => 4,
            Self::NotSupported => 5,
            Self::Size(texels) => texels,
        }
    }
}

impl Query {
    /// The answer for an engine with `capabilities` that draws in `format`, with no other's help.
    pub(crate) fn answer(self, capabilities: &Capabilities, format: PixelFormat) -> Answer {
        let drawable = capabilities.target_formats.contains(&format);
        if self.asks_for_size() {
            return Answer::Size(if drawable { capabilities.max_texture_side } else { 0 });
        }
        let (needed, without) = self.needs();
        let by_engine = match () {
            () if !drawable => Answer::NotSupported,
            () if !capabilities.features.contains(needed) && self.has_a_part(capabilities) => {
                Answer::Partially
            }
            () if !capabilities.features.contains(needed) => without,
            () if capabilities.approximated.intersects(needed) => Answer::Partially,
            () => Answer::Fully,
        };
        by_engine.min(self.ceiling(format))
    }

    /// The query for what stands in for this one's feature, in a context that prefers speed.
    pub(crate) fn approximated_by(self) -> Option<Self> {
        match self {
            Self::AdditiveBlending => Some(Self::Blending),
            Self::LinearClamp | Self::AsymmetricWrap => Some(Self::LinearRepeat),
            Self::PerspectiveClamp => Some(Self::PerspectiveRepeat),
            _ => None,
        }
    }

    /// Whether an engine without all that the query needs still has a lesser form of it.
    fn has_a_part(self, capabilities: &Capabilities) -> bool {
        let adds = |blend: &Blend| blend.destination == BlendFactor::One;
        self.needs().0 == Features::STENCIL
            && capabilities.features.contains(Features::SHARED_STENCIL)
            || self == Self::AdditiveBlending && capabilities.blends.iter().any(adds)
    }

    fn asks_for_size(self) -> bool {
        use Query::*;
        matches!(
            self,
            MaxTextureWidth
                | MaxTextureHeight
                | MaxPerspectiveTextureWidth
                | MaxPerspectiveTextureHeight
        )
    }

    /// The features that every case needs, and the answer for an engine without them.
    fn needs(self) -> (Features, Answer) {
        use Answer::{NotSupported, Partially};
        use Query::*;
        match self {
            PolygonStipple => (Features::STIPPLE, NotSupported),
            Mipmapping => (Features::MIPMAPS, NotSupported),
            MipFilter => (Features::MIP_BLEND, NotSupported),
            LinearClamp | PerspectiveClamp | AsymmetricWrap => {
                (Features::TEXTURE_CLAMP, NotSupported)
            }
            EnvBlend => (Features::COMBINE_BLEND, NotSupported),
            Specular => (Features::SPECULAR, NotSupported),
            BlendDecalFog => {
                (Features::DECAL_WITH_BLENDING | Features::FOG_WITH_VERTEX_ALPHA, Partially)
            }
            ChromaTest => (Features::CHROMA_TEST, Partially),
            AlphaTest | AlphaTestModes => (Features::ALPHA_TEST, Partially),
            SourceFactors | DestinationFactors => (Features::BLEND_FACTORS, Partially),
            AdditiveBlending => (Features::BLEND_FACTORS, NotSupported),
            LinearFog | ExponentialFog | ExponentialSquaredFog => (Features::FOG_CURVE, Partially),
            Antialiasing | AntialiasPoints | AntialiasLines | AntialiasPolygons
            | AntialiasFullScreen => (Features::ANTIALIAS, NotSupported),
            LogicOp => (Features::LOGIC_OP, NotSupported),
            Masking => (Features::WRITE_MASK, NotSupported),
            StencilBuffer | StencilMask | StencilFunctions | StencilFailOps
            | StencilDepthFailOps | StencilPassOps | StencilWriteMask => {
                (Features::STENCIL, NotSupported)
            }
            _ => (Features::empty(), NotSupported),
        }
    }

    /// The best answer that any engine could give in `format`.
    fn ceiling(self, format: PixelFormat) -> Answer {
        use Query::*;
        let indexed = format == PixelFormat::Indexed8;
        match self {
            TextureMapping3d | PaletteConversion => Answer::NotSupported,
            // Palette indices cannot be mixed, and have no alpha.
            BilinearFilter
            | MipFilter
            | EnvModulate
            | EnvBlend
            | Specular
            | BlendDecalFog
            | ChromaTest
            | AlphaTest
            | AlphaTestModes
            | Blending
            | SourceFactors
            | DestinationFactors
            | AdditiveBlending
            | Fogging
            | LinearFog
            | ExponentialFog
            | ExponentialSquaredFog
            | InterpolatedFog
            | Antialiasing
            | AntialiasPoints
            | AntialiasLines
            | AntialiasPolygons
            | AntialiasFullScreen
            | Dithering
                if indexed =>
            {
                Answer::NotSupported
            }
            GouraudShading | EnvDecal | PointEffects | LineEffects if indexed => Answer::Partially,
            AntialiasFullScreen => Answer::Partially,
            _ => Answer::Fully,
        }
    }
}
