//! The toolkit's error codes, and the causes behind them.

/// The result of a toolkit call: `S3DTK_OK`, or `S3DTK_ERR` with its cause.
#[doc(alias("S3DTK_OK", "S3DTK_ERR"))]
pub type Result<T> = core::result::Result<T, Error>;

/// The toolkit's error codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
#[non_exhaustive]
pub enum ErrorCode {
    /// The device cannot draw what was asked or has stopped working, or memory has run out.
    #[doc(alias = "S3DTK_3DCAPNOTSUPPORTED")]
    CapabilityNotSupported = -1,
    /// An address is not one of the arena's.
    #[doc(alias = "S3DTK_CANTCONVERT")]
    CannotConvert = -2,
    /// A surface's format does not suit its use.
    #[doc(alias("S3DTK_INVALIDFORMAT", "S3DTK_INVALIDSURFACEFORMAT"))]
    InvalidFormat = -3,
    /// A pointer is null. Only a caller in C can cause it.
    #[doc(alias = "S3DTK_NULLPOINTER")]
    NullPointer = -4,
    /// The rendering type is unknown, or does not suit the vertices.
    #[doc(alias("S3DTK_INVALIDRENDETINGTYPE", "S3DTK_INVALIDRENDERINGTYPE"))]
    InvalidRenderingType = -5,
    /// A value or a vertex is out of range.
    #[doc(alias = "S3DTK_INVALIDVALUE")]
    InvalidValue = -6,
    /// The mode is unknown or cannot be shown, or the call needs a graphics mode.
    #[doc(alias = "S3DTK_UNSUPPORTEDVIDEOMODE")]
    UnsupportedVideoMode = -7,
    /// The filter is unknown.
    #[doc(alias = "S3DTK_INVALIDFILTERINGMODE")]
    InvalidFilteringMode = -8,
    /// The key is unknown, or cannot be used in that direction.
    #[doc(alias = "S3DTK_UNSUPPORTEDKEY")]
    UnsupportedKey = -9,
    /// The toolkit names the feature but never had it.
    #[doc(alias = "S3DTK_UNSUPPORTEDMETHOD")]
    UnsupportedMethod = -10,
    /// A surface is not set, is misshapen, or is not inside the arena.
    #[doc(alias("S3DTK_INVALIDSURFACE", "S3DTK_RENDERINGSURFISNOTSET"))]
    InvalidSurface = -11,
    /// The driver is out of reach: the card is gone, or its device is lent out.
    #[doc(alias = "S3DTK_NOS3KERNEL")]
    NoKernel = -12,
}

impl ErrorCode {
    /// The toolkit's number for it.
    pub const fn raw(self) -> i32 {
        self as i32
    }
}

/// Why a call failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The toolkit refused the call.
    #[error("{reason}")]
    Refused {
        /// The toolkit's code.
        code: ErrorCode,
        /// What was wrong.
        reason: &'static str,
    },
    /// The device refused it, or failed.
    #[error(transparent)]
    Device(#[from] virga_core::Error),
}

impl Error {
    /// A refusal.
    pub const fn new(code: ErrorCode, reason: &'static str) -> Self {
        Self::Refused { code, reason }
    }

    /// The nearest of the toolkit's codes.
    pub const fn code(&self) -> ErrorCode {
        use virga_core::Error as Cause;
        match self {
            Self::Refused { code, .. } => *code,
            Self::Device(cause) => match cause {
                Cause::UnsupportedFormat(_) => ErrorCode::InvalidFormat,
                Cause::UnsupportedMode(_) | Cause::NoMode => ErrorCode::UnsupportedVideoMode,
                Cause::BadSurface(_) => ErrorCode::InvalidSurface,
                Cause::BadArgument(_) | Cause::BadVertex => ErrorCode::InvalidValue,
                Cause::Borrowed | Cause::CardGone => ErrorCode::NoKernel,
                _ => ErrorCode::CapabilityNotSupported,
            },
        }
    }
}

/// Refuses the call unless `condition` holds.
#[inline]
pub(crate) fn require(condition: bool, code: ErrorCode, reason: &'static str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::new(code, reason)) }
}
