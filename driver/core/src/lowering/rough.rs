//! The steps of lowering that change the picture, as the drivers of the period did.

use super::work::{Clamp, Glow};
use super::{Case, Lowering, Mask};
use crate::{
    AlphaSource, Blend, BlendFactor, Combine, Features, Filter, RenderState, TextureImage,
    Texturing, Wrap,
};

const ADDITIVE: Blend = Blend { source: BlendFactor::One, destination: BlendFactor::One };

impl Lowering {
    /// Keeps the vertices' coordinates inside `image`, where repeating is the same as clamping.
    pub(super) fn clamp_at_vertices(&mut self, image: &TextureImage) {
        let texturing = self.state.texturing.as_mut();
        let Some(texturing) = texturing.filter(|it| it.wrap.contains(&Wrap::Clamp)) else { return };
        let clamp = Clamp::new(texturing, image);
        texturing.wrap = [Wrap::Repeat; 2];
        self.work().clamp = Some(clamp);
    }

    /// Adds light to the frame. A device that can add gets colours that are already weighed by
    /// their alpha. Any other blends over the frame with each colour at full brightness, by an alpha
    /// that is the brightness it had. That adds the right light, but dims what was there.
    pub(super) fn glow(&mut self, blend: Blend, case: &Case<'_>) -> Option<()> {
        let can_add = case.capabilities.blends.contains(&ADDITIVE);
        let mut glow = Glow::of(&self.state)?;
        let RenderState { texturing, alpha_test, .. } = &mut self.state;
        // Where alpha weighs the light, what a test would drop is faint.
        let by_alpha = blend.source == BlendFactor::SourceAlpha;
        alpha_test.take_if(|_| by_alpha);
        glow.strength = can_add.then_some(255);
        if let Some(texturing) = texturing {
            let by_alpha = by_alpha && texturing.alpha != AlphaSource::Vertex;
            texturing.combine = Combine::Modulate;
            if can_add {
                texturing.alpha = AlphaSource::Vertex;
                self.mask = by_alpha.then_some(Mask::Premultiplied);
            } else {
                // The chip blends by one alpha, so the texels' must hold the vertices' strength.
                let strength = case.facts.strength;
                (texturing.alpha, glow.strength) = (AlphaSource::Texture, Some(strength));
                (self.mask, self.is_provisional) = (Some(Mask::Glow { by_alpha, strength }), true);
            }
        }
        self.state.blend = Some(if can_add { ADDITIVE } else { Blend::OVER });
        self.work().glow = Some(glow);
        Some(())
    }
}

/// The nearest that a device comes to `texturing`, for an API that can neither ask what the device
/// lacks nor change texels.
pub fn do_without(texturing: &mut Texturing, missing: Features) {
    if missing.contains(Features::MIPMAPS) {
        texturing.mip = None;
    } else if missing.contains(Features::MIP_BLEND) {
        texturing.mip = Some(Filter::Nearest);
    }
    if missing.intersects(Features::DECAL_WITH_BLENDING | Features::DECAL_WITH_TEXTURE_ALPHA) {
        texturing.combine = Combine::Replace;
    }
}
