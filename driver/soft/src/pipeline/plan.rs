//! Everything that follows from a state alone: which stages run, and with which loops.

use virga_core::raster::Setup;
use virga_core::{
    AlphaSource, Blend, BlendFactor, Combine, PixelFormat, Rect, RenderState, Rop, Vertex, Wrap,
};

use super::in_order;
use super::texture::Texture;
use super::walk::WALK_COLUMNS;
use crate::codec::{self, Codec};
use crate::kernels::depth::DepthRule;
use crate::kernels::{ALPHA, Kernels, Light, Merge, Packer};

/// When the stencil and depth tests run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tests {
    /// There is at most a depth test, in system memory, and no test comes before it.
    WhileWalking,
    BeforeShading,
    /// A pixel's colour decides whether it is tested at all.
    AfterShading,
}

/// A checked state, ready to draw with. It has its own copy, so no caller can change an address.
pub struct Plan {
    pub state: RenderState,
    pub setup: Setup,
    pub clip: Rect,
    /// The clip's left and top as the bits of an `f32`, and how many numbers it holds each way.
    inside: [u32; 4],
    pub(super) kernels: &'static Kernels,
    pub(super) tests: Tests,
    pub(super) has_early_tests: bool,
    pub(super) has_late_tests: bool,
    pub(super) depth: DepthRule,
    pub(super) texture: Option<Texture>,
    /// Whether red and blue change places from the first stage to the last, because the texels have
    /// them that way. Otherwise every texel would have to be turned round.
    pub(super) mirrored: bool,
    /// How texels meet the light. Replacing is modulating by white.
    pub(super) combine: Option<Combine>,
    /// The channels of a vertex colour that do not count, and are set to 255.
    pub(super) unused_light: u32,
    /// The same for a texel.
    pub(super) unused_texel: u32,
    pub(super) needs_alpha: bool,
    pub(super) light: Light,
    /// Whether no stage needs lit colours before the last, unless the alpha test does.
    pub(super) may_light_last: bool,
    /// The blend that the packer does, and whether there is one that it cannot do.
    pub(super) merge: Merge,
    pub(super) blends_apart: bool,
    pub(super) fog_color: u32,
    pub(super) pixel_size: usize,
    /// The target's format as the pipeline sees it, which is mirrored if the pipeline is.
    pub(super) codec: &'static Codec,
    pub(super) packer: Option<Packer>,
    /// The bits of a raw pixel that must not change.
    pub(super) protected: u32,
    /// Whether that or a logic operation combines raw pixels with the stored ones.
    pub(super) combines_bits: bool,
}

impl Plan {
    pub fn new(state: &RenderState, kernels: &'static Kernels, depth_is_in_video: bool) -> Self {
        let (target, texturing) = (state.target.format, state.texturing.as_ref());
        let needs_alpha = state.alpha_test.is_some()
            || state.blend.as_ref().is_some_and(reads_source_alpha)
            || target.has_alpha();
        let has_red_first = texturing.is_some_and(|t| Texture::has_red_first(t.image.format));
        let mirror = codec::mirror(target).filter(|_| has_red_first);
        let (seen_target, mirrored) = (mirror.unwrap_or(target), mirror.is_some());

        let (mut unused_light, mut unused_texel) = (if needs_alpha { 0 } else { ALPHA }, 0);
        let mut combine = None;
        if let Some(texturing) = texturing {
            let format = texturing.image.format;
            let is_opaque = !format.has_alpha()
                && format != PixelFormat::Indexed8
                && !texturing.wrap.contains(&Wrap::Clamp);
            let replaces = matches!(texturing.combine, Combine::Replace)
                || matches!(texturing.combine, Combine::Decal) && is_opaque;
            if replaces {
                unused_light |= !ALPHA;
            }
            combine = Some(if replaces { Combine::Modulate } else { texturing.combine });
            match state.alpha_source() {
                AlphaSource::Texture => unused_light |= ALPHA,
                AlphaSource::Vertex if needs_alpha && !is_opaque => unused_texel = ALPHA,
                _ => {}
            }
        }
        let needs_texel_alpha = needs_alpha || matches!(combine, Some(Combine::Decal));
        let modulates = matches!(combine, Some(Combine::Modulate));

        let is_keyed = texturing.is_some_and(|texturing| texturing.chroma_test.is_some());
        let color_decides = is_keyed || state.antialias || state.alpha_test.is_some();
        let tests = match (&state.stencil, &state.depth) {
            (None, None) => Tests::WhileWalking,
            _ if color_decides => Tests::AfterShading,
            (None, _) if !depth_is_in_video && state.stipple.is_none() => Tests::WhileWalking,
            _ => Tests::BeforeShading,
        };
        let packer = Packer::new(kernels, seen_target, state.dither);
        let (clip, pixel_size) = (state.clip(), target.bytes() as usize);
        let protected = !state.write_mask & codec::all_bits(pixel_size);
        let combines_bits = protected != 0 || state.logic_op != Rop::SOURCE;
        let merge =
            state.blend.as_ref().and_then(Merge::of).filter(|_| packer.is_some() && !combines_bits);
        let blends_apart = state.blend.is_some() && merge.is_none();
        Self {
            state: state.clone(),
            setup: Setup::new(state),
            clip,
            inside: bounds_of(&clip),
            kernels,
            tests,
            has_early_tests: state.stipple.is_some() || tests == Tests::BeforeShading,
            has_late_tests: color_decides,
            depth: DepthRule::new(state.depth.as_ref()),
            texture: texturing
                .map(|t| Texture::new(t, target, mirrored, needs_texel_alpha, kernels)),
            mirrored,
            combine,
            unused_light,
            unused_texel,
            needs_alpha,
            light: kernels.light[usize::from(modulates)][usize::from(needs_alpha)],
            may_light_last: packer.is_some()
                && (modulates || combine.is_none())
                && !(state.antialias || state.specular || blends_apart),
            merge: merge.unwrap_or(Merge::NONE),
            blends_apart,
            fog_color: state.fog.as_ref().map_or(0, |fog| in_order(fog.color, mirrored).to_argb()),
            pixel_size,
            codec: Codec::of(seen_target),
            packer,
            protected,
            combines_bits,
        }
    }

    /// Whether fog is left to the last stage.
    #[inline(always)]
    pub(super) fn packer_fogs(&self) -> bool {
        self.packer.is_some() && !self.blends_apart
    }

    /// Whether a vertex is inside the clip, and one walk from column 0 can reach it.
    #[inline(always)]
    pub fn holds(&self, vertex: &Vertex) -> bool {
        // Positive numbers order as their bits do, and negative ones come after them all.
        let [left, top, width, height] = self.inside;
        vertex.x.to_bits().wrapping_sub(left) < width
            && vertex.y.to_bits().wrapping_sub(top) < height
    }
}

fn bounds_of(clip: &Rect) -> [u32; 4] {
    let clip = Rect { right: clip.right.min(WALK_COLUMNS), ..*clip };
    let [left, top, right, bottom] =
        [clip.left, clip.top, clip.right, clip.bottom].map(|limit| (limit as f32).to_bits());
    if clip.is_empty() { [0; 4] } else { [left, top, right - left + 1, bottom - top + 1] }
}

fn reads_source_alpha(blend: &Blend) -> bool {
    use BlendFactor::*;
    let reads = |factor| matches!(factor, SourceAlpha | OneMinusSourceAlpha | SourceAlphaSaturate);
    reads(blend.source) || reads(blend.destination)
}
