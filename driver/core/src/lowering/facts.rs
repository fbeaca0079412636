//! What is true of all the vertices of a batch, where that decides whether a device can draw it.

use core::ops::RangeInclusive;

use super::work::Glow;
use super::{AlphaRange, multiplies, reads_alpha};
use crate::{AlphaSource, Combine, Features, Filter, RenderState, Texturing, Vertex, Wrap};

/// What is true of some vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Facts {
    pub(super) alpha: AlphaRange,
    /// No less than the light that a white texel adds at any of them: 63, 127, 191 or 255.
    pub(super) strength: u8,
    /// No sample reaches past a clamped edge of the texture.
    pub(super) inside_texture: bool,
    pub(super) specular_is_black: bool,
    /// Colour and specular colour sum to no more than white.
    pub(super) specular_fits: bool,
    pub(super) color_is_white: bool,
}

impl Facts {
    /// What is true of any.
    pub const UNKNOWN: Self = Self {
        alpha: (0, 255),
        strength: 255,
        inside_texture: false,
        specular_is_black: false,
        specular_fits: false,
        color_is_white: false,
    };

    /// Whether some vertices could make all of `missing` unnecessary.
    pub fn may_remove(missing: Features) -> bool {
        use Features as F;
        let by_alpha = F::BLEND_FACTORS | F::PRODUCT_ALPHA | F::DECAL_WITH_BLENDING | F::ALPHA_TEST;
        let others = F::FOG_WITH_VERTEX_ALPHA | F::CHROMA_TEST | F::TEXTURE_CLAMP | F::SPECULAR;
        (by_alpha | others).contains(missing)
    }
}

/// Finds the facts that matter to one state.
#[derive(Clone, Debug)]
pub struct Survey {
    weighs_by_alpha: bool,
    tests_alpha: bool,
    /// The values of `u` and `v` that keep off a clamped edge, as [`ordinal`] gives them.
    inside: Option<[RangeInclusive<i32>; 2]>,
    specular: bool,
    needs_white: bool,
    glow: Option<Glow>,
    is_only_of_alpha: bool,
}

impl Survey {
    /// The survey for `state`, and for a caller with that preference.
    pub fn new(state: &RenderState, prefers_speed: bool) -> Self {
        let from_vertices = state.alpha_source() != AlphaSource::Texture;
        let clamped = state.texturing.as_ref().filter(|it| it.wrap.contains(&Wrap::Clamp));
        let mut survey = Self {
            is_only_of_alpha: false,
            weighs_by_alpha: from_vertices && state.blend.is_some_and(reads_alpha),
            tests_alpha: from_vertices && state.alpha_test.is_some(),
            inside: clamped.filter(|_| !prefers_speed).map(inside),
            specular: state.specular,
            needs_white: state.blend.and_then(multiplies).is_some()
                && state.texturing.as_ref().is_some_and(|it| it.combine == Combine::Modulate),
            glow: Glow::of(state).filter(|_| prefers_speed && state.texturing.is_some()),
        };
        let Self { inside, specular, needs_white, glow, .. } = &survey;
        survey.is_only_of_alpha = inside.is_none() && !specular && !needs_white && glow.is_none();
        survey
    }

    /// Follows a change in the texture's size.
    #[inline]
    pub fn resize(&mut self, texturing: &Texturing) {
        self.inside.iter_mut().for_each(|ranges| *ranges = inside(texturing));
    }

    /// Whether `facts` are those of `vertices`.
    #[inline(always)]
    pub fn confirms(&self, facts: &Facts, vertices: &[Vertex]) -> bool {
        // Sprites and translucent surfaces ask only whether the vertices still share one alpha.
        if self.is_only_of_alpha && facts.alpha.0 == facts.alpha.1 {
            return vertices.iter().all(|vertex| vertex.color.a == facts.alpha.0);
        }
        self.finds(facts, vertices)
    }

    #[inline(never)]
    fn finds(&self, facts: &Facts, vertices: &[Vertex]) -> bool {
        self.facts(vertices) == *facts
    }

    /// Those of `vertices`.
    #[inline(always)]
    pub fn facts(&self, vertices: &[Vertex]) -> Facts {
        let mut facts = Facts::UNKNOWN;
        let alphas = vertices.iter().map(|vertex| vertex.color.a);
        if self.tests_alpha {
            facts.alpha = alphas.fold((255, 0), |(low, high), a| (low.min(a), high.max(a)));
        } else if let Some(first) = vertices.first().filter(|_| self.weighs_by_alpha)
            && alphas.skip(1).all(|alpha| alpha == first.color.a)
        {
            facts.alpha = (first.color.a, first.color.a);
        }
        if let Some([along_u, along_v]) = &self.inside {
            let holds = |range: &RangeInclusive<i32>, value| {
                (*range.start()..=*range.end()).contains(&ordinal(value))
            };
            facts.inside_texture =
                vertices.iter().all(|vertex| holds(along_u, vertex.u) && holds(along_v, vertex.v));
        }
        if self.specular {
            note_specular(&mut facts, vertices);
        }
        if self.needs_white {
            facts.color_is_white = are_white(vertices);
        }
        if let Some(glow) = &self.glow {
            facts.strength = strongest(glow, vertices);
        }
        facts
    }
}

#[inline]
fn are_white(vertices: &[Vertex]) -> bool {
    vertices.iter().all(|vertex| vertex.color.to_argb() | 0xFF00_0000 == u32::MAX)
}

/// In quarters, since each strength needs texels of its own.
#[inline(never)]
fn strongest(glow: &Glow, vertices: &[Vertex]) -> u8 {
    vertices.iter().fold(0, |most, vertex| glow.strength_of(vertex.color).max(most)) | 63
}

#[inline(never)]
fn note_specular(facts: &mut Facts, vertices: &[Vertex]) {
    facts.specular_is_black = vertices.iter().all(|vertex| vertex.specular == [0; 3]);
    if facts.specular_is_black {
        return;
    }
    facts.specular_fits = vertices.iter().all(|&Vertex { color, specular: [r, g, b], .. }| {
        r <= !color.r && g <= !color.g && b <= !color.b
    });
    facts.color_is_white = are_white(vertices);
}

/// Orders as `value` does among numbers that are not negative, and is negative for the others. An
/// x87 is slow to compare.
#[inline(always)]
fn ordinal(value: f32) -> i32 {
    let bits = value.to_bits() as i32;
    if bits == (-0f32).to_bits() as i32 { 0 } else { bits }
}

#[inline(never)]
fn inside(texturing: &Texturing) -> [RangeInclusive<i32>; 2] {
    let Texturing { image, minify, magnify, wrap, .. } = *texturing;
    // A linear filter reaches half a texel, of the coarsest level that it may use.
    let coarsest = if texturing.mip_filter().is_some() { image.levels - 1 } else { 0 };
    let margin = match (minify, magnify) {
        (Filter::Linear, _) => (1i32 << coarsest) as f32 / 2.0,
        (_, Filter::Linear) => 0.5,
        _ => 0.0,
    };
    [(wrap[0], image.width()), (wrap[1], image.height())].map(|(wrap, side)| match wrap {
        Wrap::Repeat => i32::MIN..=i32::MAX,
        Wrap::Clamp => ordinal(margin)..=ordinal(side as i32 as f32 - margin),
    })
}
