//! Work that has moved from each pixel to each texel.

use super::multiply;
use crate::{AlphaTest, ChromaTest, Color};

/// A change to every texel, after which a blend that the device has does the work of one that it
/// lacks, or of a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mask {
    /// Its alpha becomes the weight that its pixel has in the end.
    Weighed(Weighing),
    /// It becomes black, and as opaque as it was dark.
    Shadow {
        /// Whether it becomes as opaque as it was bright instead.
        inverted: bool,
    },
    /// It gets full brightness, and becomes as opaque as it was bright.
    Glow {
        /// Whether its own alpha dims it first.
        by_alpha: bool,
        /// The opacity that white gets.
        strength: u8,
    },
    /// Its alpha dims its colour, and it becomes opaque.
    Premultiplied,
}

/// The tests and the vertex alpha that [`Mask::Weighed`] stands in for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Weighing {
    /// Whether the texel's own alpha counts.
    pub uses_texel_alpha: bool,
    /// The alpha that every vertex has.
    pub scale: u8,
    /// The colour key.
    pub chroma_test: Option<ChromaTest>,
    /// The alpha test.
    pub alpha_test: Option<AlphaTest>,
    /// Whether a pixel that passes keeps its alpha, or becomes opaque.
    pub blended: bool,
}

impl Weighing {
    /// The alpha that it gives a texel whose own is `alpha`, unless the colour key drops that.
    fn weight(&self, alpha: u8) -> u8 {
        let alpha = if self.uses_texel_alpha { multiply(alpha, self.scale) } else { self.scale };
        let passes = self.alpha_test.is_none_or(|test| test.compare.holds(alpha, test.reference));
        let kept = if self.blended { alpha } else { 255 };
        if passes { kept } else { 0 }
    }
}

impl Mask {
    /// Whether every alpha that it gives is 0 or 255, given whether the texels' own are.
    pub fn is_binary(&self, texels_are: bool) -> bool {
        match *self {
            Self::Weighed(Weighing { blended, scale, uses_texel_alpha, .. }) => {
                !blended || scale == 255 && (texels_are || !uses_texel_alpha)
            }
            Self::Shadow { .. } | Self::Glow { .. } => false,
            Self::Premultiplied => true,
        }
    }
}

/// A mask, with the weights that have been needed so far. Most textures have few alphas.
pub struct Masker {
    mask: Mask,
    weights: [Option<u8>; 256],
}

impl Masker {
    /// One that has done nothing yet.
    pub fn new(mask: Mask) -> Self {
        Self { mask, weights: [None; 256] }
    }

    /// Changes texels that are `0xAARRGGBB`.
    #[inline(never)]
    pub fn apply(&mut self, colors: &mut [u32]) {
        #[inline(always)]
        fn each(colors: &mut [u32], mut change: impl FnMut(Color) -> Color) {
            colors.iter_mut().for_each(|argb| *argb = change(Color::from_argb(*argb)).to_argb());
        }
        match self.mask {
            Mask::Weighed(weighing) => {
                let mut weight = |alpha: u8| {
                    *self.weights[usize::from(alpha)].get_or_insert_with(|| weighing.weight(alpha))
                };
                match weighing.chroma_test {
                    None => each(colors, |texel| Color { a: weight(texel.a), ..texel }),
                    Some(key) => each(colors, |texel| Color {
                        a: if key.passes(texel) { weight(texel.a) } else { 0 },
                        ..texel
                    }),
                }
            }
            Mask::Shadow { inverted } => each(colors, |texel| shadow(texel, inverted)),
            Mask::Glow { by_alpha, strength } => each(colors, |texel| {
                let weight = if by_alpha { multiply(texel.a, strength) } else { strength };
                at_full_brightness(texel, weight)
            }),
            Mask::Premultiplied => each(colors, |Color { r, g, b, a }| {
                Color::rgb(multiply(r, a), multiply(g, a), multiply(b, a))
            }),
        }
    }
}

/// The black that, blended over the frame, multiplies it by the luma of `light` or by one minus it.
#[inline(always)]
pub(super) fn shadow(light: Color, inverted: bool) -> Color {
    // The weights sum to 256, so the luma of a grey is that grey.
    let sum = 77 * u32::from(light.r) + 150 * u32::from(light.g) + 29 * u32::from(light.b);
    let luma = (sum >> 8) as u8;
    Color::rgba(0, 0, 0, if inverted { luma } else { !luma })
}

/// The brightest colour of the same hue, with the alpha that dims it to `weight` of what it was.
#[inline(always)]
pub(super) fn at_full_brightness(Color { r, g, b, .. }: Color, weight: u8) -> Color {
    let brightness = r.max(g).max(b);
    let gain = 0xFF_8000 / u32::from(brightness.max(1));
    let [r, g, b] = [r, g, b].map(|channel| ((u32::from(channel) * gain) >> 16) as u8);
    Color::rgba(r, g, b, multiply(brightness, weight))
}
