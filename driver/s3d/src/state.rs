//! State keys, and their values.

use core::ptr::NonNull;

use crate::{
    AlphaBlending, DepthCompare, Error, ErrorCode, Filtering, Rect, RenderingType, Result, Surface,
    TextureBlending, VideoMode,
};

numbered! {
    /// Names a piece of state. The [`State`] of the same name describes each.
    #[doc(alias = "S3DTK_STATEKEY")]
    #[expect(missing_docs, reason = "`State` has them")]
    #[non_exhaustive]
    StateKey else UnsupportedKey("the state key is unknown") {
        Version = 0 "S3DTK_VERSION",
        VideoMode = 1 "S3DTK_VIDEOMODE",
        VideoMemoryAddress = 2 "S3DTK_VIDEOMEMORYADDRESS",
        VideoMemorySize = 3 "S3DTK_VIDEOMEMORYSIZE",
        DrawSurface = 4 "S3DTK_DRAWSURFACE",
        DisplaySurface = 5 "S3DTK_DISPLAYSURFACE",
        DisplayAddressUpdated = 6 "S3DTK_DISPLAYADDRESSUPDATED",
        EngineIdle = 7 "S3DTK_GRAPHICS_ENGINE_IDLE",
        /// Neither set nor read, as in S3's library.
        DmaOff = 8 "S3DTK_DMA_OFF",
        /// Neither set nor read, as in S3's library.
        DmaOn = 9 "S3DTK_DMA_ON",
        RenderingType = 10 "S3DTK_RENDERINGTYPE",
        DepthSurface = 11 "S3DTK_ZBUFFERSURFACE",
        DepthCompare = 12 "S3DTK_ZBUFFERCOMPAREMODE",
        DepthEnable = 13 "S3DTK_ZBUFFERENABLE",
        DepthUpdate = 14 "S3DTK_ZBUFFERUPDATEENABLE",
        Texture = 15 "S3DTK_TEXTUREACTIVE",
        Filtering = 16 "S3DTK_TEXFILTERINGMODE",
        TextureBlending = 17 "S3DTK_TEXBLENDINGMODE",
        MaxMipLevel = 18 "S3DTK_TEXMAXMIPMAPLEVEL",
        AlphaBlending = 19 "S3DTK_ALPHABLENDING",
        Fog = 20 "S3DTK_FOGCOLOR",
        LevelSupplied = 21 "S3DTK_D_LEVEL_SUPPLIED",
        ClippingArea = 22 "S3DTK_CLIPPING_AREA",
        FlipWait = 23 "S3DTK_FLIP_WAIT",
    }
}

/// A state key with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(alias("S3DTK_ON", "S3DTK_OFF", "S3DTK_TRUE", "S3DTK_FALSE", "S3DTK_YES"))]
#[non_exhaustive]
pub enum State {
    /// Read only: [`VERSION`](crate::VERSION).
    Version(u32),
    /// The video mode. Setting a graphics mode shows the start of the arena, unstretched.
    VideoMode {
        /// The mode.
        mode: VideoMode,
        /// Whether setting a graphics mode zeroes the arena. It reads as true.
        clear: bool,
    },
    /// Read only: where the CPU sees the arena. The engine must be idle while the CPU is there.
    VideoMemoryAddress(NonNull<u8>),
    /// Read only: the arena's size in bytes.
    VideoMemorySize(u32),
    /// Where triangles go. Setting it resets the clipping area.
    DrawSurface(Surface),
    /// What the monitor shows from the next refresh on.
    DisplaySurface(Surface),
    /// Read only: whether the last flip has taken effect. Reading it waits until that is so.
    DisplayAddressUpdated(bool),
    /// Read only: whether all drawing is done.
    EngineIdle(bool),
    /// What gives triangles their colour. It starts as Gouraud shading.
    RenderingType(RenderingType),
    /// The depth buffer. It replaces one that is in use when depth is next enabled.
    DepthSurface(Surface),
    /// The depth comparison. At first everything passes.
    DepthCompare(DepthCompare),
    /// Whether depth is tested. Turning it on also turns updates on.
    DepthEnable(bool),
    /// Whether pixels that pass store their depth.
    DepthUpdate(bool),
    /// The texture. Setting it sets [`Self::MaxMipLevel`] from its width.
    Texture(Surface),
    /// The filter. It starts as [`Filtering::Nearest`].
    Filtering(Filtering),
    /// How lit textures combine. It starts as [`TextureBlending::Modulate`].
    TextureBlending(TextureBlending),
    /// Log2 of the side of the texture's largest level.
    MaxMipLevel(u32),
    /// Blending. [`AlphaBlending::Source`] turns fog off, and a Gouraud triangle turns
    /// [`AlphaBlending::Texture`] off.
    AlphaBlending(AlphaBlending),
    /// The fog's colour as `0xRRGGBB` at any depth, or none. It turns [`AlphaBlending::Source`] off.
    Fog(Option<u32>),
    /// Whether the mip level is the vertices' `d`, and not computed.
    LevelSupplied(bool),
    /// The pixels that triangles, lines and points may change.
    ClippingArea(ClipArea),
    /// Whether a flip first waits for drawing to finish. It starts on.
    FlipWait(bool),
}

impl State {
    /// The raw fog colour that means no fog.
    #[doc(alias = "S3DTK_FOGOFF")]
    pub const FOG_OFF: u32 = u32::MAX;
    /// The bit of a raw video mode that keeps the contents of video memory.
    #[doc(alias = "S3DTK_MODESET_NO_CLEAR")]
    pub const NO_CLEAR: u32 = 0x8000;

    /// The setting that the toolkit's number stands for. Keys that take a surface or a rectangle,
    /// and those that cannot be set, are refused.
    #[inline]
    pub fn from_raw(key: StateKey, value: u32) -> Result<Self> {
        Ok(match key {
            StateKey::VideoMode => {
                let mode = match value & !Self::NO_CLEAR {
                    // The BIOS's other text modes.
                    0..=2 | 7 => VideoMode::Text,
                    number => VideoMode::from_raw(number)?,
                };
                Self::VideoMode { mode, clear: value & Self::NO_CLEAR == 0 }
            }
            StateKey::RenderingType => Self::RenderingType(RenderingType::from_raw(value)?),
            StateKey::DepthCompare => Self::DepthCompare(DepthCompare::from_raw(value)?),
            StateKey::DepthEnable => Self::DepthEnable(value != 0),
            StateKey::DepthUpdate => Self::DepthUpdate(value == 1),
            StateKey::Filtering => Self::Filtering(Filtering::from_raw(value)?),
            StateKey::TextureBlending => Self::TextureBlending(TextureBlending::from_raw(value)?),
            StateKey::MaxMipLevel => Self::MaxMipLevel(value),
            StateKey::AlphaBlending => Self::AlphaBlending(AlphaBlending::from_raw(value)?),
            StateKey::Fog => Self::Fog((value != Self::FOG_OFF).then_some(value)),
            StateKey::LevelSupplied => Self::LevelSupplied(value == 1),
            StateKey::FlipWait => Self::FlipWait(value != 0),
            _ => return Err(Error::new(ErrorCode::UnsupportedKey, "the key takes no number")),
        })
    }

    /// The toolkit's number for the value. A surface or a rectangle has none.
    pub fn raw(self) -> Option<usize> {
        let number = match self {
            Self::VideoMemoryAddress(address) => return Some(address.expose_provenance().get()),
            Self::Version(number) | Self::VideoMemorySize(number) | Self::MaxMipLevel(number) => {
                number
            }
            Self::VideoMode { mode, clear: true } => mode.raw(),
            Self::VideoMode { mode, clear: false } => mode.raw() | Self::NO_CLEAR,
            Self::DisplayAddressUpdated(on)
            | Self::EngineIdle(on)
            | Self::DepthEnable(on)
            | Self::DepthUpdate(on)
            | Self::LevelSupplied(on)
            | Self::FlipWait(on) => on.into(),
            Self::RenderingType(value) => value.raw(),
            Self::DepthCompare(value) => value.raw(),
            Self::Filtering(value) => value.raw(),
            Self::TextureBlending(value) => value.raw(),
            Self::AlphaBlending(value) => value.raw(),
            Self::Fog(color) => color.unwrap_or(Self::FOG_OFF),
            Self::DrawSurface(_)
            | Self::DisplaySurface(_)
            | Self::DepthSurface(_)
            | Self::Texture(_)
            | Self::ClippingArea(_) => return None,
        };
        Some(number as usize)
    }
}

/// A clipping rectangle. Unlike a [`Rect`], it includes its right and bottom sides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ClipArea {
    /// The first column.
    pub left: i32,
    /// The first row.
    pub top: i32,
    /// The last column.
    pub right: i32,
    /// The last row.
    pub bottom: i32,
}

impl From<Rect> for ClipArea {
    fn from(Rect { left, top, right, bottom }: Rect) -> Self {
        Self { left, top, right: right.saturating_sub(1), bottom: bottom.saturating_sub(1) }
    }
}

impl From<ClipArea> for Rect {
    fn from(ClipArea { left, top, right, bottom }: ClipArea) -> Self {
        Self { left, top, right: right.saturating_add(1), bottom: bottom.saturating_add(1) }
    }
}
