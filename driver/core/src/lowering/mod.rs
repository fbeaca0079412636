//! Rewrites a render state that a device cannot draw into one that it can, for every API.
//!
//! What the chip cannot do at each pixel is often the same as something that can be done once to
//! each texel, by a [`Mask`], or to each vertex, by [`VertexWork`]. Whether it is may depend on the
//! vertices, whose [`Facts`] a [`Survey`] finds. The steps in `exact` keep the picture as it is.
//! Those in `rough` change it, and are taken only for a caller that prefers speed.

mod exact;
mod facts;
mod mask;
mod rough;
mod work;

pub use facts::{Facts, Survey};
pub use mask::{Mask, Masker, Weighing};
pub use rough::do_without;
pub use work::VertexWork;

use crate::{
    Blend, BlendFactor, Capabilities, Features, Filter, RenderState, TextureImage, Texturing, Wrap,
};

/// The lowest and highest of some alphas.
pub type AlphaRange = (u8, u8);

const OPAQUE: AlphaRange = (255, 255);

/// A state's texture, as the API that holds its texels knows it.
pub trait Texels {
    /// The image that the device gets of it, with or without a mask.
    fn image(&self, mask: Option<&Mask>) -> TextureImage;
    /// The alphas that sampling can give.
    fn alphas(&self) -> AlphaRange;
    /// Whether red, green and blue are equal in all that sampling can give.
    fn is_grey(&self) -> bool;
}

/// What is known besides the state.
pub struct Case<'a> {
    /// Those of the device.
    pub capabilities: &'a Capabilities,
    /// The state's texture, if it has one.
    pub texels: Option<&'a dyn Texels>,
    /// Those of the vertices.
    pub facts: Facts,
    /// Whether a rough picture from the chip is better than the right one from software.
    pub prefers_speed: bool,
    /// Whether software draws what the device cannot.
    pub falls_back: bool,
}

impl Case<'_> {
    /// The features that keep the device from drawing `state`. One that only approximates clamping
    /// has no border colour, which a linear filter would show.
    fn missing(&self, state: &RenderState) -> Features {
        let shows_border = |texturing: &Texturing| {
            texturing.wrap.contains(&Wrap::Clamp)
                && [texturing.minify, texturing.magnify].contains(&Filter::Linear)
        };
        let mut missing = self.capabilities.missing(state);
        if self.falls_back
            && !self.prefers_speed
            && state.texturing.as_ref().is_some_and(shows_border)
        {
            missing |= self.capabilities.approximated & Features::TEXTURE_CLAMP;
        }
        missing
    }
}

/// A state that the device can draw, with what must be done to its texels and vertices.
#[derive(Clone, Debug)]
pub struct Lowering {
    /// The state.
    pub state: RenderState,
    /// The change to the texels.
    pub mask: Option<Mask>,
    /// The features whose work the mask does.
    pub masked: Features,
    /// The change to the vertices.
    pub work: Option<VertexWork>,
    /// Whether closer facts would give a better picture.
    pub is_provisional: bool,
}

impl Lowering {
    /// A state as it is.
    #[inline]
    pub fn of(state: &RenderState) -> Self {
        let (mask, masked, work, is_provisional) = Default::default();
        Self { state: state.clone(), mask, masked, work, is_provisional }
    }

    /// Makes the state one that the device can draw, or else gives the features in the way.
    pub fn lower(&mut self, case: &Case<'_>) -> Result<(), Features> {
        let own_image = self.state.texturing.as_ref().map(|texturing| texturing.image);
        let missing = |this: &Self| case.missing(&this.state);
        let has = |feature| case.capabilities.features.contains(feature);
        self.take_image(case);
        if missing(self).is_empty() {
            return Ok(());
        }
        self.drop_clamp(case.facts);
        self.settle_alpha(case);
        if !has(Features::SPECULAR) {
            self.move_specular(case.facts, has(Features::COMBINE_ADD));
        }
        let lacking = missing(self);
        if lacking.contains(Features::FOG_WITH_VERTEX_ALPHA) {
            self.move_fog();
        }
        if lacking.contains(Features::ALPHA_TEST) && case.capabilities.keys_filtered_texels {
            self.test_alpha_by_key(case.facts);
        }
        if let Some(image) =
            own_image.filter(|_| case.prefers_speed && !has(Features::TEXTURE_CLAMP))
        {
            self.clamp_at_vertices(&image);
        }
        let reasons = missing(self);
        if reasons.is_empty() {
            return Ok(());
        }
        let moved = match self.state.blend {
            Some(blend) if multiplies(blend).is_some() => self.darken(blend, case),
            Some(blend) if adds(blend) && case.prefers_speed => self.glow(blend, case),
            _ => self.move_alpha_to_texels(case),
        };
        moved.ok_or(reasons)?;
        if self.mask.is_some() {
            self.take_image(case);
            self.masked = reasons;
        }
        if missing(self).is_empty() { Ok(()) } else { Err(reasons) }
    }

    fn take_image(&mut self, case: &Case<'_>) {
        if let (Some(texturing), Some(texels)) = (&mut self.state.texturing, case.texels) {
            texturing.image = texels.image(self.mask.as_ref());
        }
    }

    fn work(&mut self) -> &mut VertexWork {
        self.work.get_or_insert_default()
    }
}

/// Whether `blend` multiplies the frame by the new colour, or with `true` by one minus it.
#[inline]
pub fn multiplies(blend: Blend) -> Option<bool> {
    use BlendFactor::{DestinationColor, OneMinusSourceColor, SourceColor, Zero};
    match (blend.source, blend.destination) {
        (Zero, SourceColor) | (DestinationColor, Zero) => Some(false),
        (Zero, OneMinusSourceColor) => Some(true),
        _ => None,
    }
}

/// Whether `blend` adds the new colour to the frame, as it is or weighed by its alpha.
pub fn adds(blend: Blend) -> bool {
    matches!(blend.source, BlendFactor::One | BlendFactor::SourceAlpha)
        && blend.destination == BlendFactor::One
}

/// Whether the colours that `blend` gives depend on the new pixel's alpha.
pub fn reads_alpha(blend: Blend) -> bool {
    use BlendFactor::{OneMinusSourceAlpha, SourceAlpha, SourceAlphaSaturate};
    [blend.source, blend.destination]
        .iter()
        .any(|factor| matches!(factor, SourceAlpha | OneMinusSourceAlpha | SourceAlphaSaturate))
}

/// Rounds the product of two fractions of 255.
#[inline]
fn multiply(a: u8, b: u8) -> u8 {
    ((u32::from(a) * u32::from(b) + 127) / 255) as u8
}
