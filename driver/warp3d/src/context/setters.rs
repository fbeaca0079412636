//! States, and the parameters of the pixel pipeline.

use virga_core::{AlphaTest, Blend, Features, Rect, lowering};

use super::Context;
use crate::error::require;
use crate::settings::{self, Settings};
use crate::vertex::to_byte;
use crate::{
    Answer, BlendFactor, Color, Compare, Error, Fog, FogMode, FrontFace, Hint, LogicOp, Quality,
    Query, Result, State, StencilFunction, StencilOp,
};

impl State {
    /// The question whose answer says whether it can be turned on.
    fn query(self) -> Option<Query> {
        Some(match self {
            Self::Blending => Query::Blending,
            Self::Fogging => Query::Fogging,
            Self::AntialiasPoints => Query::AntialiasPoints,
            Self::AntialiasLines => Query::AntialiasLines,
            Self::AntialiasPolygons => Query::AntialiasPolygons,
            Self::AntialiasFullScreen => Query::AntialiasFullScreen,
            Self::Dithering => Query::Dithering,
            Self::LogicOp => Query::LogicOp,
            Self::StencilBuffer => Query::StencilBuffer,
            Self::AlphaTest => Query::AlphaTest,
            Self::Specular => Query::Specular,
            Self::TextureMapping3d => Query::TextureMapping3d,
            Self::ChromaTest => Query::ChromaTest,
            _ => return None,
        })
    }
}

impl Context {
    /// Whether `state` is on.
    #[doc(alias = "W3D_GetState")]
    #[inline]
    pub fn state(&self, state: State) -> bool {
        self.settings.has(state)
    }

    /// The numbers of all the states that are on, combined.
    pub fn state_bits(&self) -> u32 {
        self.settings.states
    }

    /// Turns `state` on or off. Turning it on gives `UnsupportedState` where [`Self::query`] says
    /// that it is not supported in the target's format.
    #[doc(alias = "W3D_SetState")]
    pub fn set_state(&mut self, state: State, on: bool) -> Result<()> {
        if self.state(state) == on {
            return Ok(());
        }
        let supported = |query| self.supports(query);
        require(!on || state.query().is_none_or(supported), Error::UnsupportedState)?;
        match state {
            State::Indirect if on => {
                self.painter.queue.allocate().or(Err(Error::QueueFailed))?;
            }
            State::DoubleHeight => self.retarget(self.painter.region.target.clone(), on)?,
            _ => {}
        }
        self.change().switch(state, on);
        if state == State::AutoTextureManagement {
            for texture in self.painter.textures.values_mut() {
                texture.set_held(!on && texture.is_uploaded());
            }
        }
        Ok(())
    }

    /// Trades quality for speed. Four hints have an effect. `TextureMapping` chooses how many bits
    /// texels keep, and `Fogging` at `Nice` asks for fog at each pixel even if that needs software.
    /// `Perspective` at `Nice` has a chip cut triangles finer, to place texels more exactly.
    /// `Blending` at `Fast` has the chip approximate additive blends, coloured light maps, cut-outs
    /// and clamping, and at `Nice` overrules [`virga_core::Adapter::set_prefers_speed`].
    #[doc(alias = "W3D_Hint")]
    pub fn hint(&mut self, hint: Hint, quality: Quality) {
        self.change().hint(hint, quality);
    }

    /// The scissor, or `None` if it is the whole region.
    pub fn scissor(&self) -> Option<Rect> {
        self.settings.scissor
    }

    /// Sets the rectangle that drawing keeps to while [`State::Scissor`] is on.
    #[doc(alias = "W3D_SetScissor")]
    pub fn set_scissor(&mut self, scissor: Option<Rect>) {
        self.set(|settings| &mut settings.scissor, scissor);
    }

    /// Which triangles face front.
    pub fn front_face(&self) -> FrontFace {
        self.settings.front_face
    }

    /// Sets which triangles [`State::CullFace`] keeps.
    #[doc(alias = "W3D_SetFrontFace")]
    pub fn set_front_face(&mut self, front_face: FrontFace) {
        self.set(|settings| &mut settings.front_face, front_face);
    }

    /// Sets the colour that a direct-colour target gets while [`State::Gouraud`] is off.
    #[doc(alias = "W3D_SetCurrentColor")]
    #[inline]
    pub fn set_current_color(&mut self, color: Color) {
        self.settings.color = color.into();
        self.painter.set_flat_color(&self.settings);
    }

    /// Sets the index that an indexed target gets while [`State::Gouraud`] is off.
    #[doc(alias = "W3D_SetCurrentPen")]
    pub fn set_current_pen(&mut self, pen: u8) {
        self.settings.pen = pen;
        self.painter.set_flat_color(&self.settings);
    }

    /// The fog's parameters and mode.
    pub fn fog(&self) -> (Fog, FogMode) {
        (self.settings.fog, self.settings.fog_mode)
    }

    /// Sets them.
    #[doc(alias = "W3D_SetFogParams")]
    pub fn set_fog(&mut self, fog: Fog, mode: FogMode) -> Result<()> {
        fog.check(mode)?;
        require(self.supports(Query::Fogging), Error::UnsupportedFog)?;
        if !(self.settings.fog_mode == mode && self.settings.fog.is_identical(&fog)) {
            let settings = self.change();
            (settings.fog, settings.fog_mode) = (fog, mode);
        }
        Ok(())
    }

    /// Sets the alpha test. `reference` runs from 0 to 1.
    #[doc(alias = "W3D_SetAlphaMode")]
    pub fn set_alpha_mode(&mut self, compare: Compare, reference: f32) -> Result<()> {
        let in_range = (0.0..=1.0).contains(&reference);
        require(in_range, Error::IllegalInput("the alpha reference is not between 0 and 1"))?;
        let harmless = compare == Compare::Always;
        require(harmless || self.supports(Query::AlphaTest), Error::UnsupportedAlphaTest)?;
        let test = AlphaTest { compare: compare.into(), reference: to_byte(reference) };
        self.set(|settings| &mut settings.alpha_test, test);
        Ok(())
    }

    /// Sets the weights of the new and the stored pixel.
    #[doc(alias = "W3D_SetBlendMode")]
    pub fn set_blend_mode(&mut self, source: BlendFactor, destination: BlendFactor) -> Result<()> {
        let legal = source.suits_source() && destination.suits_destination();
        require(legal, Error::IllegalInput("a blend factor is on the wrong side"))?;
        if let Some(blend) =
            settings::blend([source, destination], self.painter.region.surface.format)
        {
            // Whether these come down to the ordinary blend depends on what is drawn with them.
            let is_ordinary = blend == Blend::OVER
                || lowering::multiplies(blend).is_some()
                || lowering::adds(blend) && self.prefers_speed();
            let query = if is_ordinary { Query::Blending } else { Query::AdditiveBlending };
            require(self.supports(query), Error::UnsupportedBlend)?;
        }
        self.set(|settings| &mut settings.blend, [source, destination]);
        Ok(())
    }

    /// Sets when a pixel's depth passes. Every driver has every comparison.
    #[doc(alias = "W3D_SetZCompareMode")]
    pub fn set_z_compare_mode(&mut self, compare: Compare) {
        self.set(|settings| &mut settings.z_compare, compare);
    }

    /// Sets the operation of [`State::LogicOp`], which takes the place of blending.
    #[doc(alias = "W3D_SetLogicOp")]
    pub fn set_logic_op(&mut self, operation: LogicOp) -> Result<()> {
        if operation != LogicOp::Copy {
            self.need(Features::LOGIC_OP, Error::UnsupportedLogicOp)?;
        }
        self.change().logic_op = operation;
        Ok(())
    }

    /// Sets which channels of a direct-colour target primitives may change.
    #[doc(alias = "W3D_SetColorMask")]
    pub fn set_color_mask(
        &mut self,
        red: bool,
        green: bool,
        blue: bool,
        alpha: bool,
    ) -> Result<()> {
        if !(red && green && blue && (alpha || !self.painter.region.surface.format.has_alpha())) {
            self.need(Features::WRITE_MASK, Error::MaskNotSupported)?;
        }
        let [r, g, b, a] = [red, green, blue, alpha].map(|on| if on { u8::MAX } else { 0 });
        self.change().color_mask = virga_core::Color::rgba(r, g, b, a);
        Ok(())
    }

    /// Sets which bits of an indexed target primitives may change.
    #[doc(alias = "W3D_SetPenMask")]
    pub fn set_pen_mask(&mut self, mask: u8) -> Result<()> {
        if mask != u8::MAX {
            self.need(Features::WRITE_MASK, Error::MaskNotSupported)?;
        }
        self.change().pen_mask = mask;
        Ok(())
    }

    /// Sets the stencil test, which compares the bits in `mask`.
    #[doc(alias = "W3D_SetStencilFunc")]
    pub fn set_stencil_func(
        &mut self,
        function: StencilFunction,
        reference: u8,
        mask: u8,
    ) -> Result<()> {
        let stencil = self.change_stencil()?;
        (stencil.function, stencil.reference, stencil.compare_mask) = (function, reference, mask);
        Ok(())
    }

    /// Sets the updates for when the stencil test fails, only the depth test does, and both pass.
    #[doc(alias = "W3D_SetStencilOp")]
    pub fn set_stencil_op(
        &mut self,
        on_fail: StencilOp,
        on_depth_fail: StencilOp,
        on_pass: StencilOp,
    ) -> Result<()> {
        self.change_stencil()?.operations = [on_fail, on_depth_fail, on_pass];
        Ok(())
    }

    /// Sets which stencil bits primitives may change.
    #[doc(alias = "W3D_SetWriteMask")]
    pub fn set_stencil_write_mask(&mut self, mask: u8) -> Result<()> {
        self.change_stencil()?.write_mask = mask;
        Ok(())
    }

    fn change_stencil(&mut self) -> Result<&mut settings::Stencil> {
        self.need_stencil(Error::UnsupportedStencilTest)?;
        Ok(&mut self.change().stencil)
    }

    /// Programs set their whole state before each object, and mostly to what it was.
    #[inline(always)]
    fn set<T: PartialEq>(&mut self, field: impl Fn(&mut Settings) -> &mut T, value: T) {
        if *field(&mut self.settings) != value {
            *field(self.change()) = value;
        }
    }

    pub(super) fn change(&mut self) -> &mut Settings {
        self.painter.unsettle();
        &mut self.settings
    }

    #[inline]
    pub(super) fn supports(&self, query: Query) -> bool {
        // Programs set these many times a frame.
        let bit = match query {
            Query::Blending => 1,
            Query::AdditiveBlending => 2,
            Query::Fogging => 4,
            Query::AlphaTest => 8,
            Query::BilinearFilter => 16,
            Query::Mipmapping => 32,
            _ => 0,
        };
        if self.supported.get() & bit != 0 {
            return true;
        }
        let answer = query.answer(self.capabilities(), self.painter.region.surface.format);
        let supported = answer != Answer::NotSupported;
        self.supported.update(|known| if supported { known | bit } else { known });
        supported
    }
}
