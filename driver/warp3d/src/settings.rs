//! The values that a context's setters store.

use virga_core::{AlphaTest, Blend, Color, PixelFormat, Rect};

use crate::texture::Environment;
use crate::{
    BlendFactor, Compare, Fog, FogMode, FrontFace, Hint, LogicOp, Quality, State, StencilFunction,
    StencilOp,
};

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub states: u32,
    pub scissor: Option<Rect>,
    pub front_face: FrontFace,
    pub color: Color,
    pub pen: u8,
    pub environment: Environment,
    pub fog: Fog,
    pub fog_mode: FogMode,
    pub alpha_test: AlphaTest,
    pub stencil: Stencil,
    pub z_compare: Compare,
    pub blend: [BlendFactor; 2],
    pub logic_op: LogicOp,
    /// Each channel is all ones if it may be written.
    pub color_mask: Color,
    pub pen_mask: u8,
    pub texture_quality: Quality,
    pub fog_quality: Quality,
    pub blending_quality: Quality,
    pub perspective_quality: Quality,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stencil {
    pub function: StencilFunction,
    pub reference: u8,
    pub compare_mask: u8,
    pub write_mask: u8,
    /// When the stencil test fails, when only the depth test does, and when both pass.
    pub operations: [StencilOp; 3],
}

impl Default for Settings {
    fn default() -> Self {
        use State::*;
        let on = [AutoTextureManagement, TextureMapping, Gouraud, ZBufferUpdate];
        Self {
            states: on.map(State::code).iter().sum(),
            scissor: None,
            front_face: FrontFace::CounterClockwise,
            color: Color::WHITE,
            pen: 0,
            environment: Environment::DEFAULT,
            fog: Fog::default(),
            fog_mode: FogMode::Linear,
            alpha_test: virga_core::AlphaTest { compare: Compare::Always.into(), reference: 0 },
            stencil: Stencil {
                function: StencilFunction::Always,
                reference: 0,
                compare_mask: u8::MAX,
                write_mask: u8::MAX,
                operations: [StencilOp::Keep; 3],
            },
            z_compare: Compare::Less,
            blend: [BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceAlpha],
            logic_op: crate::LogicOp::Copy,
            color_mask: Color::WHITE,
            pen_mask: u8::MAX,
            texture_quality: Quality::Average,
            fog_quality: Quality::Average,
            blending_quality: Quality::Average,
            perspective_quality: Quality::Average,
        }
    }
}

impl Settings {
    #[inline(always)]
    pub fn has(&self, state: State) -> bool {
        self.states & state.code() != 0
    }

    pub fn switch(&mut self, state: State, on: bool) {
        self.states = self.states & !state.code() | if on { state.code() } else { 0 };
    }

    /// Stores the hints that change anything.
    pub fn hint(&mut self, hint: Hint, quality: Quality) {
        match hint {
            Hint::TextureMapping => self.texture_quality = quality,
            Hint::Fogging => self.fog_quality = quality,
            Hint::Blending => self.blending_quality = quality,
            Hint::Perspective => self.perspective_quality = quality,
            _ => {}
        }
    }

    /// Whether the blend may be one that multiplies the frame by the new colour.
    #[inline]
    pub fn may_multiply(&self) -> bool {
        use BlendFactor::{DestinationColor, Zero};
        self.has(State::Blending) && matches!(self.blend[0], Zero | DestinationColor)
    }

    /// The part of `bounds` that the scissor leaves.
    pub fn clip(&self, bounds: Rect) -> Rect {
        let scissor = self.scissor.filter(|_| self.has(State::Scissor));
        scissor.map_or(bounds, |scissor| scissor.intersect(&bounds))
    }

    /// The colour of every vertex while Gouraud shading is off.
    #[inline]
    pub fn flat_color(&self, format: PixelFormat) -> Color {
        if format == PixelFormat::Indexed8 { Color::rgb(0, 0, self.pen) } else { self.color }
    }

    /// Whether the two make the same plan. It skips what is turned off.
    #[inline(never)]
    pub fn plan_alike(&self, other: &Self) -> bool {
        let Self {
            states,
            scissor,
            front_face,
            color: _,
            pen: _,
            environment,
            fog,
            fog_mode,
            alpha_test,
            stencil,
            z_compare,
            blend,
            logic_op,
            color_mask,
            pen_mask,
            texture_quality,
            fog_quality,
            blending_quality,
            perspective_quality,
        } = other;
        let off = |state| !self.has(state);
        self.states == *states
            && self.z_compare == *z_compare
            && (off(State::Blending) || self.blend[0] == blend[0] && self.blend[1] == blend[1])
            && (off(State::AlphaTest) || self.alpha_test == *alpha_test)
            && (off(State::GlobalTexEnv) || self.environment == *environment)
            && (off(State::Scissor) || self.scissor == *scissor)
            && (off(State::Fogging) || self.fog_mode == *fog_mode && self.fog.is_identical(fog))
            && (off(State::StencilBuffer) || self.stencil == *stencil)
            && (self.front_face, self.logic_op) == (*front_face, *logic_op)
            && (self.color_mask.to_argb(), self.pen_mask) == (color_mask.to_argb(), *pen_mask)
            && (self.texture_quality, self.fog_quality) == (*texture_quality, *fog_quality)
            && self.blending_quality == *blending_quality
            && self.perspective_quality == *perspective_quality
    }

    pub fn write_mask(&self, format: PixelFormat) -> u32 {
        let indexed = format == PixelFormat::Indexed8;
        if !indexed && self.color_mask == Color::WHITE {
            return u32::MAX;
        }
        let writable = if indexed { self.pen_mask.into() } else { format.encode(self.color_mask) };
        if writable == format.encode(Color::WHITE) { u32::MAX } else { writable }
    }
}

/// Blending by `factors` into `format`, or `None` if it leaves the new pixel as it is.
pub(crate) fn blend(factors: [BlendFactor; 2], format: PixelFormat) -> Option<Blend> {
    use virga_core::BlendFactor::{One, Zero};
    let [source, destination] = factors.map(|factor| factor.resolve(format.has_alpha()));
    ((source, destination) != (One, Zero)).then_some(Blend { source, destination })
}
