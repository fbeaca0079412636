//! Warp3D's result codes.

use alloc::collections::TryReserveError;

/// The result of a Warp3D call.
pub type Result<T> = core::result::Result<T, Error>;

/// Why a call failed. A failed call changes no setting, texture or buffer allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message is the definition")]
pub enum Error {
    #[error("illegal input: {0}")]
    IllegalInput(&'static str),
    #[error("out of system memory")]
    NoMemory,
    #[error("no driver of that type can draw there")]
    NoDriver,
    /// No call gives this, since programs count on such a primitive being drawn untextured.
    #[error("texture mapping is on, and no texture was given")]
    NoTexture,
    #[error("the texture has not been uploaded, and automatic texture management is off")]
    TextureNotResident,
    #[error("the texture has no mipmaps")]
    NoMipmaps,
    #[error("out of video memory")]
    NoVideoMemory,
    #[error("this context has not locked the hardware, or something else is using it")]
    NotVisible,
    #[error("the driver lacks that texture filter")]
    UnsupportedFilter,
    #[error("the driver lacks that texture environment")]
    UnsupportedTexEnv,
    #[error("the driver lacks that wrap mode")]
    UnsupportedWrapMode,
    #[error("the driver lacks that alpha test")]
    UnsupportedAlphaTest,
    #[error("the driver lacks that kind of blending")]
    UnsupportedBlend,
    #[error("the driver lacks that kind of fog")]
    UnsupportedFog,
    #[error("the driver lacks that state")]
    UnsupportedState,
    #[error("the driver cannot draw in that pixel format or that memory")]
    UnsupportedFormat,
    #[error("a texture's sides must be powers of two within the driver's limit")]
    UnsupportedTextureSize,
    #[error("the driver lacks that logic operation")]
    UnsupportedLogicOp,
    #[error("the driver lacks the stencil test")]
    UnsupportedStencilTest,
    #[error("illegal bitmap: {0}")]
    IllegalBitmap(&'static str),
    #[error("no Z buffer is allocated")]
    NoZBuffer,
    #[error("a chunky texture needs a palette")]
    NoPalette,
    #[error("the driver cannot mask writes")]
    MaskNotSupported,
    #[error("no stencil buffer is allocated, or the driver has none")]
    NoStencilBuffer,
    #[error("out of system memory for the indirect queue")]
    QueueFailed,
    #[error("that texture format cannot be drawn on this bitmap")]
    UnsupportedTextureFormat,
    #[error("the driver lacks that feature")]
    Unsupported,
    /// The card failed. Warp3D has no code for that, so C sees `W3D_NOTVISIBLE`.
    #[error(transparent)]
    Device(virga_core::Error),
}

impl Error {
    /// The documented number, which is negative.
    pub const fn code(self) -> i32 {
        match self {
            Self::IllegalInput(_) => -2,
            Self::NoMemory => -3,
            Self::NoDriver => -4,
            Self::NoTexture => -5,
            Self::TextureNotResident => -6,
            Self::NoMipmaps => -7,
            Self::NoVideoMemory => -8,
            Self::NotVisible | Self::Device(_) => -9,
            Self::UnsupportedFilter => -10,
            Self::UnsupportedTexEnv => -11,
            Self::UnsupportedWrapMode => -12,
            Self::UnsupportedAlphaTest => -14,
            Self::UnsupportedBlend => -15,
            Self::UnsupportedFog => -16,
            Self::UnsupportedState => -17,
            Self::UnsupportedFormat => -18,
            Self::UnsupportedTextureSize => -19,
            Self::UnsupportedLogicOp => -20,
            Self::UnsupportedStencilTest => -21,
            Self::IllegalBitmap(_) => -22,
            Self::NoZBuffer => -23,
            Self::NoPalette => -24,
            Self::MaskNotSupported => -25,
            Self::NoStencilBuffer => -26,
            Self::QueueFailed => -27,
            Self::UnsupportedTextureFormat => -28,
            Self::Unsupported => -30,
        }
    }

    pub(crate) const UNKNOWN_TEXTURE: Self =
        Self::IllegalInput("the texture has been freed, or belongs to another context");

    /// What a triangle with an unusable vertex gives.
    pub(crate) const BAD_VERTEX: Self =
        Self::IllegalInput("a vertex is not finite, is too far away, or has no positive w");

    /// The refusal of a driver that lacks `missing`.
    pub(crate) fn lacking(missing: virga_core::Features) -> Self {
        use virga_core::Features as F;
        let blending =
            F::BLEND_FACTORS | F::PRODUCT_ALPHA | F::DECAL_WITH_BLENDING | F::FOG_WITH_VERTEX_ALPHA;
        let refusals = [
            (F::TARGET_FORMAT, Self::UnsupportedFormat),
            (F::TEXEL_FORMAT | F::INDEXED_MIXING, Self::UnsupportedTextureFormat),
            (F::TEXTURE_SIZE | F::NON_SQUARE_TEXTURE, Self::UnsupportedTextureSize),
            (F::TEXTURE_CLAMP, Self::UnsupportedWrapMode),
            (F::MIPMAPS | F::MIP_BLEND | F::SEPARATE_FILTERS, Self::UnsupportedFilter),
            (F::COMBINE_BLEND, Self::UnsupportedTexEnv),
            (F::ALPHA_TEST, Self::UnsupportedAlphaTest),
            (F::CHROMA_TEST, Self::Unsupported),
            (blending, Self::UnsupportedBlend),
            (F::FOG_CURVE, Self::UnsupportedFog),
            (F::STENCIL, Self::UnsupportedStencilTest),
            (F::LOGIC_OP, Self::UnsupportedLogicOp),
            (F::WRITE_MASK, Self::MaskNotSupported),
        ];
        let first = refusals.into_iter().find(|(features, _)| features.intersects(missing));
        first.map_or(Self::UnsupportedState, |(_, refusal)| refusal)
    }
}

impl From<virga_core::Error> for Error {
    fn from(error: virga_core::Error) -> Self {
        use virga_core::Error as Core;
        match error {
            Core::Unsupported(missing) => Self::lacking(missing),
            Core::UnsupportedFormat(_) => Self::UnsupportedFormat,
            Core::BadSurface(cause) => Self::IllegalBitmap(cause),
            Core::BadArgument(cause) => Self::IllegalInput(cause),
            Core::BadVertex => Self::BAD_VERTEX,
            Core::OutOfVideoMemory { .. } => Self::NoVideoMemory,
            Core::OutOfMemory => Self::NoMemory,
            other => Self::Device(other),
        }
    }
}

impl From<TryReserveError> for Error {
    fn from(_: TryReserveError) -> Self {
        Self::NoMemory
    }
}

/// Fails with `error` unless `condition` holds.
#[inline]
pub(crate) fn require(condition: bool, error: Error) -> Result<()> {
    if condition { Ok(()) } else { Err(error) }
}
