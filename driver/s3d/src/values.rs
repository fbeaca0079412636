//! The values that state keys and drawing calls take.

numbered! {
    /// What gives a triangle its colour.
    RenderingType else InvalidRenderingType("the rendering type is unknown") {
        /// The vertices alone.
        Gouraud = 0 "S3DTK_GOURAUD",
        /// An affine texture, combined with the vertex colour.
        LitTexture = 0x0800_0000 "S3DTK_LITTEXTURE",
        /// An affine texture alone.
        UnlitTexture = 0x1000_0000 "S3DTK_UNLITTEXTURE",
        /// A perspective-correct texture, combined with the vertex colour.
        LitTexturePerspective = 0x2800_0000 "S3DTK_LITTEXTUREPERSPECT",
        /// A perspective-correct texture alone.
        UnlitTexturePerspective = 0x3000_0000 "S3DTK_UNLITTEXTUREPERSPECT",
    }
}

impl RenderingType {
    /// Whether it needs [`TexVertex`](crate::TexVertex).
    #[inline]
    pub const fn is_textured(self) -> bool {
        !matches!(self, Self::Gouraud)
    }
}

numbered! {
    /// When a new depth passes against the stored one.
    DepthCompare else InvalidValue("the depth comparison is unknown") {
        /// Never.
        Never = 0 "S3DTK_ZNEVERPASS",
        /// When it is greater.
        Greater = 0x10_0000 "S3DTK_ZSRCGTZFB",
        /// When it is equal.
        Equal = 0x20_0000 "S3DTK_ZSRCEQZFB",
        /// When it is greater or equal.
        GreaterOrEqual = 0x30_0000 "S3DTK_ZSRCGEZFB",
        /// When it is less.
        Less = 0x40_0000 "S3DTK_ZSRCLSZFB",
        /// When it differs.
        NotEqual = 0x50_0000 "S3DTK_ZSRCNEZFB",
        /// When it is less or equal.
        LessOrEqual = 0x60_0000 "S3DTK_ZSRCLEZFB",
        /// Always.
        Always = 0x70_0000 "S3DTK_ZALWAYSPASS",
    }
}

numbered! {
    /// How texels are sampled. With a `Mip` filter, smaller levels follow the texture in memory.
    Filtering else InvalidFilteringMode("the filter is unknown") {
        /// One texel of one level.
        MipNearest = 0 "S3DTK_TEXM1TPP" "S3DTK_MIP_NEAREST",
        /// One texel from each of two levels.
        LinearMipNearest = 0x1000 "S3DTK_TEXM2TPP" "S3DTK_LINEAR_MIP_NEAREST",
        /// Four texels of one level.
        MipLinear = 0x2000 "S3DTK_TEXM4TPP" "S3DTK_MIP_LINEAR",
        /// Four texels from each of two levels.
        LinearMipLinear = 0x3000 "S3DTK_TEXM8TPP" "S3DTK_LINEAR_MIP_LINEAR",
        /// One texel.
        Nearest = 0x4000 "S3DTK_TEX1TPP" "S3DTK_NEAREST",
        /// The filter for video, which no manual defines. It is drawn as [`Self::Linear`].
        Video = 0x5000 "S3DTK_TEXV2TPP",
        /// Four texels.
        Linear = 0x6000 "S3DTK_TEX4TPP" "S3DTK_LINEAR",
    }
}

numbered! {
    /// How a lit rendering type combines texel and vertex colour.
    TextureBlending else InvalidValue("the texture blending mode is unknown") {
        /// Their product.
        Modulate = 0x8000 "S3DTK_TEXMODULATE",
        /// The texel over the vertex colour, by the texel's alpha.
        Decal = 0x1_0000 "S3DTK_TEXDECAL",
    }
}

numbered! {
    /// Which alpha mixes a pixel with the draw surface.
    AlphaBlending else InvalidValue("the alpha source is unknown") {
        /// None: the pixel overwrites.
        Off = 0 "S3DTK_ALPHAOFF",
        /// The texel's.
        Texture = 0x8_0000 "S3DTK_ALPHATEXTURE",
        /// The vertices'.
        Source = 0xC_0000 "S3DTK_ALPHASOURCE",
    }
}

numbered! {
    /// What a run of vertices makes. Vertices left over are ignored.
    Primitive else InvalidValue("the primitive is unknown") {
        /// A triangle from each three.
        TriangleList = 0 "S3DTK_TRILIST",
        /// A triangle from each and the two before it.
        TriangleStrip = 1 "S3DTK_TRISTRIP",
        /// A triangle from each, the one before it and the first.
        TriangleFan = 2 "S3DTK_TRIFAN",
        /// An untextured line from each two, as wide as the first one's `w`.
        Line = 3 "S3DTK_LINE",
        /// An untextured square around each, with its `w` as the side.
        Point = 4 "S3DTK_POINT",
    }
}

impl Primitive {
    /// Whether it is made of triangles, which alone can be textured.
    #[inline]
    pub const fn is_triangles(self) -> bool {
        !matches!(self, Self::Line | Self::Point)
    }
}
