//! A renderer's own state, and the rules by which one key changes another.

use crate::arena::Arena;
use crate::display::Request;
use crate::error::require;
use crate::{
    AlphaBlending, ClipArea, DepthCompare, Error, ErrorCode, Filtering, RenderingType, Result,
    State, Surface, TextureBlending,
};

/// Log2 of the largest side that the toolkit's texture files allow.
const MAX_SIDE_LOG2: u32 = 11;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub draw_surface: Option<Surface>,
    pub clipping_area: ClipArea,
    pub rendering_type: RenderingType,
    /// The depth buffer last set.
    pub depth_surface: Option<Surface>,
    /// The one that triangles use while depth is enabled.
    pub depth_in_use: Option<Surface>,
    pub depth_compare: DepthCompare,
    pub depth_enable: bool,
    pub depth_update: bool,
    pub texture: Option<Surface>,
    pub max_mip_level: u8,
    pub filtering: Filtering,
    pub texture_blending: TextureBlending,
    pub level_supplied: bool,
    pub alpha_blending: AlphaBlending,
    pub fog: Option<u32>,
    pub flip_wait: bool,
}

impl Settings {
    pub const DEFAULT: Self = Self {
        draw_surface: None,
        clipping_area: ClipArea { left: 0, top: 0, right: 0, bottom: 0 },
        rendering_type: RenderingType::Gouraud,
        depth_surface: None,
        depth_in_use: None,
        depth_compare: DepthCompare::Always,
        depth_enable: false,
        depth_update: true,
        texture: None,
        max_mip_level: 0,
        filtering: Filtering::Nearest,
        texture_blending: TextureBlending::Modulate,
        level_supplied: false,
        alpha_blending: AlphaBlending::Off,
        fog: None,
        flip_wait: true,
    };

    /// Applies `state`, or notes in `display` what it asks of the monitor. A failure changes nothing.
    #[inline(always)]
    pub fn set(&mut self, state: State, arena: &Arena, display: &mut Request) -> Result<Change> {
        Ok(match state {
            State::VideoMode { mode, clear } => {
                *display = Request { mode: Some((mode, clear)), surface: None };
                Change::Nothing
            }
            State::DisplaySurface(surface) => {
                display.surface = Some(surface);
                Change::Nothing
            }
            State::DrawSurface(surface) => self.set_draw_surface(surface, arena)?,
            State::DepthSurface(surface) => self.set_depth_surface(surface, arena)?,
            State::Texture(surface) => self.set_texture(surface, arena)?,
            State::RenderingType(value) => update(&mut self.rendering_type, value),
            State::DepthCompare(value) => update(&mut self.depth_compare, value),
            State::DepthEnable(on) => {
                let writes = self.depth_update | on;
                update(&mut self.depth_enable, on)
                    .max(update(&mut self.depth_update, writes))
                    .max(update(&mut self.depth_in_use, self.depth_surface))
            }
            State::DepthUpdate(on) => update(&mut self.depth_update, on),
            State::Filtering(value) => update(&mut self.filtering, value),
            State::TextureBlending(value) => update(&mut self.texture_blending, value),
            State::MaxMipLevel(level) => self.set_max_mip_level(level)?,
            // Fog and this kind of blending would both need the vertices' alpha.
            State::AlphaBlending(value) => {
                self.fog = self.fog.filter(|_| value != AlphaBlending::Source);
                update(&mut self.alpha_blending, value)
            }
            State::Fog(color) => {
                if color.is_some() && self.alpha_blending == AlphaBlending::Source {
                    self.alpha_blending = AlphaBlending::Off;
                }
                update(&mut self.fog, color)
            }
            State::LevelSupplied(on) => update(&mut self.level_supplied, on),
            State::ClippingArea(area) => update(&mut self.clipping_area, area),
            State::FlipWait(on) => {
                self.flip_wait = on;
                Change::Nothing
            }
            State::Version(_)
            | State::VideoMemoryAddress(_)
            | State::VideoMemorySize(_)
            | State::DisplayAddressUpdated(_)
            | State::EngineIdle(_) => {
                return Err(Error::new(ErrorCode::UnsupportedKey, "the key can only be read"));
            }
        })
    }

    fn set_draw_surface(&mut self, surface: Surface, arena: &Arena) -> Result<Change> {
        let pixels = surface.format.is_pixels();
        require(pixels, ErrorCode::InvalidFormat, "a draw surface needs a pixel format")?;
        arena.surface(&surface)?;
        (self.draw_surface, self.clipping_area) = (Some(surface), surface.bounds().into());
        Ok(Change::Everything)
    }

    fn set_depth_surface(&mut self, surface: Surface, arena: &Arena) -> Result<Change> {
        let depths = surface.format == crate::Format::Z16;
        require(depths, ErrorCode::InvalidFormat, "a depth buffer needs the depth format")?;
        arena.surface(&surface)?;
        self.depth_surface = Some(surface);
        self.depth_in_use.get_or_insert(surface);
        Ok(Change::Everything)
    }

    #[inline]
    fn set_texture(&mut self, surface: Surface, arena: &Arena) -> Result<Change> {
        let Surface { offset, width, format, .. } = surface;
        require(format.is_texels(), ErrorCode::InvalidFormat, "a texture needs a texel format")?;
        require(
            width.is_power_of_two() && width.ilog2() <= MAX_SIDE_LOG2,
            ErrorCode::InvalidSurface,
            "a texture's width must be a power of two, up to 2048",
        )?;
        let side_log2 = width.ilog2() as u8;
        arena.first_level(offset, side_log2, format)?;
        let change = update(&mut self.texture, Some(surface));
        Ok(change.max(update(&mut self.max_mip_level, side_log2)).min(Change::Texture))
    }

    fn set_max_mip_level(&mut self, level: u32) -> Result<Change> {
        require(level <= MAX_SIDE_LOG2, ErrorCode::InvalidValue, "the mip level is over 11")?;
        Ok(update(&mut self.max_mip_level, level as u8).min(Change::Texture))
    }
}

/// How much of a [`Pipeline`](crate::pipeline::Pipeline) a new setting puts out of date. Programs
/// set their whole state before each object, and mostly to what it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    Nothing,
    Texture,
    Everything,
}

#[inline(always)]
fn update<T: PartialEq>(setting: &mut T, value: T) -> Change {
    let change = if *setting == value { Change::Nothing } else { Change::Everything };
    *setting = value;
    change
}

/// A surface that must have been set.
#[inline]
pub(crate) fn required(surface: Option<Surface>, reason: &'static str) -> Result<Surface> {
    surface.ok_or(Error::new(ErrorCode::InvalidSurface, reason))
}

pub(crate) const NO_DRAW_SURFACE: &str = "no draw surface is set";
pub(crate) const NO_DEPTH_SURFACE: &str = "no depth buffer is set";
pub(crate) const NO_TEXTURE: &str = "no texture is set";
