//! The steps of lowering that keep the picture as it is.

use super::mask::shadow;
use super::{AlphaRange, Case, Facts, Lowering, Mask, OPAQUE, Weighing, multiplies, multiply};
use crate::{
    AlphaSource, AlphaTest, Blend, BlendFactor, ChromaTest, Color, Combine, Compare, Filter, Rect,
    RenderState, Texturing, Wrap,
};

impl Lowering {
    pub(super) fn drop_clamp(&mut self, facts: Facts) {
        if let Some(texturing) = self.state.texturing.as_mut().filter(|_| facts.inside_texture) {
            texturing.wrap = [Wrap::Repeat; 2];
        }
    }

    /// Drops whatever the range of the pixels' alpha decides in advance.
    pub(super) fn settle_alpha(&mut self, case: &Case<'_>) {
        let (facts, texels) = (case.facts, case.texels.map_or(OPAQUE, |texels| texels.alphas()));
        let state = &mut self.state;
        if state.antialias {
            return;
        }
        let alpha = match state.texturing.as_mut().map(|texturing| &mut texturing.alpha) {
            None | Some(AlphaSource::Vertex) => facts.alpha,
            Some(source) if *source == AlphaSource::Texture || facts.alpha == OPAQUE => {
                *source = AlphaSource::Texture;
                texels
            }
            Some(_) => (multiply(texels.0, facts.alpha.0), multiply(texels.1, facts.alpha.1)),
        };
        if alpha == OPAQUE {
            state.blend = state.blend.filter(|&blend| !keeps_opaque_pixels(blend));
        }
        let Some(test) = state.alpha_test else { return };
        // Blending hides a transparent pixel as well as a test does.
        let hides = state.blend == Some(Blend::OVER) && writes_only_color(state);
        let visible = (alpha.0.max(hides.into()), alpha.1);
        match verdict(test, visible) {
            Some(true) => state.alpha_test = None,
            Some(false) => (state.alpha_test, state.scissor) = (None, Rect::default()),
            None => {}
        }
    }

    pub(super) fn move_specular(&mut self, facts: Facts, can_add: bool) {
        if !self.state.specular {
            return;
        }
        match &mut self.state.texturing {
            _ if facts.specular_is_black => {}
            None if facts.specular_fits => self.work().add_specular = true,
            Some(Texturing { combine, .. })
                if can_add
                    && (*combine == Combine::Replace
                        || *combine == Combine::Modulate && facts.color_is_white) =>
            {
                *combine = Combine::Add;
                let work = self.work();
                (work.drop_color, work.add_specular) = (true, true);
            }
            _ => return,
        }
        self.state.specular = false;
    }

    /// Fogs the colours of untextured vertices, which leaves their alpha free for blending.
    pub(super) fn move_fog(&mut self) {
        if self.state.texturing.is_none()
            && !self.state.specular
            && let Some(fog) = self.state.fog.take_if(|fog| fog.curve.is_none())
        {
            self.work().fog = Some(fog.color);
        }
    }

    /// A colour key that sees filtered texels, and takes in every colour, tests their alpha.
    pub(super) fn test_alpha_by_key(&mut self, facts: Facts) {
        let RenderState { texturing: Some(texturing), alpha_test, .. } = &mut self.state else {
            return;
        };
        let scale = match texturing.alpha {
            AlphaSource::Texture => 255,
            AlphaSource::Product if facts.alpha.0 == facts.alpha.1 => facts.alpha.0,
            _ => return,
        };
        let has_key = texturing.chroma_test.is_some();
        let Some(AlphaTest { compare, reference }) = alpha_test.take_if(|_| !has_key) else {
            return;
        };
        // The first alpha of a texel that makes the pixel's `least` or more, or else 256.
        let reaching = |least: i32| match (255 * least - 127).max(0) as u32 {
            0 => 0,
            product => (product.div_ceil(u32::from(scale).max(1)) as i32).min(256),
        };
        let (equal, greater) = (reaching(reference.into()), reaching(i32::from(reference) + 1));
        let (inside, keep_inside) = match compare {
            Compare::Greater | Compare::LessOrEqual => (greater..256, compare == Compare::Greater),
            Compare::GreaterOrEqual | Compare::Less => (equal..256, compare != Compare::Less),
            Compare::Equal | Compare::NotEqual => (equal..greater, compare == Compare::Equal),
            Compare::Always | Compare::Never => (0..256, compare == Compare::Always),
        };
        let (low, high) = if inside.is_empty() { (255, 0) } else { (inside.start, inside.end - 1) };
        let lower = Color { a: low as u8, ..Color::BLACK };
        let upper = Color { a: high as u8, ..Color::WHITE };
        texturing.chroma_test = Some(ChromaTest { lower, upper, keep_inside });
    }

    /// Multiplying the frame by a grey is blending black over it. For speed, any colour counts as
    /// the grey of its luma.
    pub(super) fn darken(&mut self, blend: Blend, case: &Case<'_>) -> Option<()> {
        let inverted = multiplies(blend)?;
        let RenderState { texturing, fog: None, alpha_test: None, specular: false, .. } =
            &mut self.state
        else {
            return None;
        };
        let texturing = texturing.as_mut().filter(|texturing| texturing.chroma_test.is_none())?;
        let is_unlit = texturing.combine == Combine::Replace
            || texturing.combine == Combine::Modulate && case.facts.color_is_white;
        if !(is_unlit && (case.prefers_speed || case.texels?.is_grey())) {
            return None;
        }
        (texturing.combine, texturing.alpha) = (Combine::Replace, AlphaSource::Texture);
        texturing.border = shadow(texturing.border, inverted);
        (self.state.blend, self.mask) = (Some(Blend::OVER), Some(Mask::Shadow { inverted }));
        Some(())
    }

    /// Blends by the texels alone, with the mask that makes that right.
    pub(super) fn move_alpha_to_texels(&mut self, case: &Case<'_>) -> Option<()> {
        let (facts, only_color) = (case.facts, writes_only_color(&self.state));
        let RenderState { texturing, alpha_test, blend, .. } = &mut self.state;
        let texturing =
            texturing.as_mut().filter(|texturing| texturing.combine != Combine::Decal)?;
        let uses_alpha = blend.is_some() || alpha_test.is_some();
        let scale = match texturing.alpha {
            AlphaSource::Vertex | AlphaSource::Product if uses_alpha => {
                (facts.alpha.0 == facts.alpha.1).then_some(facts.alpha.0)?
            }
            _ => 255,
        };
        // A blended pixel still writes depth, and a filter would blur the edge of a test.
        let filters = [Some(texturing.minify), Some(texturing.magnify), texturing.mip_filter()];
        let can_test = only_color && !filters.contains(&Some(Filter::Linear)) || case.prefers_speed;
        let tests = alpha_test.is_some() || texturing.chroma_test.is_some();
        if tests && !can_test || blend.is_some_and(|blend| blend != Blend::OVER) {
            return None;
        }
        let source = core::mem::replace(&mut texturing.alpha, AlphaSource::Texture);
        self.mask = Some(Mask::Weighed(Weighing {
            uses_texel_alpha: source != AlphaSource::Vertex,
            scale,
            chroma_test: texturing.chroma_test.take(),
            alpha_test: alpha_test.take(),
            blended: blend.replace(Blend::OVER).is_some(),
        }));
        Some(())
    }
}

fn keeps_opaque_pixels(blend: Blend) -> bool {
    matches!(blend.source, BlendFactor::One | BlendFactor::SourceAlpha)
        && matches!(blend.destination, BlendFactor::Zero | BlendFactor::OneMinusSourceAlpha)
}

/// Whether a pixel that is blended with weight 0 leaves no trace.
fn writes_only_color(state: &RenderState) -> bool {
    state.stencil.is_none()
        && state.depth.is_none_or(|depth| !depth.write || depth.compare == Compare::Equal)
}

/// The result of `test`, if it is the same for every alpha in the range.
fn verdict(test: AlphaTest, (low, high): AlphaRange) -> Option<bool> {
    if low > high {
        return Some(false);
    }
    let passes = |alpha: u8| test.compare.holds(alpha, test.reference);
    let [first, second, third] = [low, test.reference.clamp(low, high), high].map(passes);
    (first == second && second == third).then_some(first)
}
