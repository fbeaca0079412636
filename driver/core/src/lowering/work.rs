//! Work that has moved from each pixel to each vertex.

use super::mask::at_full_brightness;
use super::{adds, multiply};
use crate::raster::COORDINATE_LIMIT;
use crate::{
    AlphaSource, BlendFactor, Color, Combine, Filter, RenderState, TextureImage, Texturing, Vertex,
    Wrap,
};

/// A change to every vertex.
#[derive(Clone, Copy, Debug, Default)]
pub struct VertexWork {
    pub(super) drop_color: bool,
    pub(super) add_specular: bool,
    pub(super) fog: Option<Color>,
    pub(super) glow: Option<Glow>,
    pub(super) clamp: Option<Clamp>,
    look_up_pen: bool,
}

impl VertexWork {
    /// Turns the palette index in blue into a place in a texture whose row is every index in turn.
    pub fn look_up_pens() -> Self {
        Self { look_up_pen: true, ..Self::default() }
    }

    /// Follows a change in the texture's size.
    #[inline]
    pub fn resize(&mut self, image: &TextureImage) {
        if let Some(clamp) = &mut self.clamp {
            clamp.sides_log2 = [image.width_log2, image.height_log2];
        }
    }

    /// Gives the changed vertices, for which `room` must be long enough.
    #[inline(never)]
    pub fn apply<'a>(&self, vertices: &[Vertex], room: &'a mut [Vertex]) -> &'a [Vertex] {
        let worked = &mut room[..vertices.len()];
        worked.copy_from_slice(vertices);
        if self.look_up_pen {
            worked.iter_mut().for_each(|to| (to.u, to.v) = (f32::from(to.color.b) + 0.5, 0.5));
        }
        if self.add_specular {
            for Vertex { color, specular: [r, g, b], .. } in &mut *worked {
                // `Facts` has shown that these sums fit.
                let kept = if self.drop_color { 0xFF00_0000 } else { u32::MAX };
                let added = Color::rgba(*r, *g, *b, 0).to_argb();
                *color = Color::from_argb((color.to_argb() & kept).wrapping_add(added));
            }
        }
        if let Some(fog) = self.fog {
            for Vertex { color, visibility, .. } in &mut *worked {
                *color = Color { a: color.a, ..mix(fog, *color, *visibility) };
            }
        }
        if let Some(glow) = &self.glow {
            worked.iter_mut().for_each(|vertex| vertex.color = glow.apply(vertex.color));
        }
        if let Some(clamp) = &self.clamp {
            clamp.apply(0, worked.iter_mut().map(|vertex| &mut vertex.u));
            clamp.apply(1, worked.iter_mut().map(|vertex| &mut vertex.v));
        }
        worked
    }
}

/// Goes `by` 255ths of the way from `from` to `to`.
#[inline(always)]
fn mix(from: Color, to: Color, by: u8) -> Color {
    // Two channels at a time. Dividing by 255 is adding a 256th, and then dividing by 256.
    const PAIR: u32 = 0x00FF_00FF;
    let pair = |shift: u32| {
        let [from, to] = [from, to].map(|color| color.to_argb() >> shift & PAIR);
        let sum = from * u32::from(!by) + to * u32::from(by) + 0x0080_0080;
        ((sum + (sum >> 8 & PAIR)) >> 8 & PAIR) << shift
    };
    Color::from_argb(pair(0) | pair(8))
}

/// The vertices' part in an additive blend.
#[derive(Clone, Copy, Debug)]
pub(super) struct Glow {
    /// Whether their colour counts, and whether their alpha does.
    by_color: bool,
    by_alpha: bool,
    /// The strength that the blend supplies. With `None`, each vertex's goes into its alpha.
    pub strength: Option<u8>,
}

impl Glow {
    /// `None` unless `state` adds the product of a texel and a vertex.
    pub fn of(state: &RenderState) -> Option<Self> {
        let blend = state.blend.filter(|&blend| adds(blend))?;
        let by_color = match state.texturing.as_ref().map(|texturing| texturing.combine) {
            None | Some(Combine::Modulate) => true,
            Some(Combine::Replace) => false,
            Some(_) => return None,
        };
        let by_alpha = blend.source == BlendFactor::SourceAlpha
            && state.alpha_source() != AlphaSource::Texture;
        Some(Self { by_color, by_alpha, strength: None })
    }

    /// The brightest channel of the light that a white texel would add.
    #[inline(always)]
    pub fn strength_of(&self, color: Color) -> u8 {
        let Color { r, g, b, a } = self.counted(color);
        multiply(r.max(g).max(b), a)
    }

    #[inline(always)]
    fn counted(&self, color: Color) -> Color {
        let a = if self.by_alpha { color.a } else { 255 };
        Color { a, ..if self.by_color { color } else { Color::WHITE } }
    }

    #[inline(always)]
    fn apply(&self, color: Color) -> Color {
        let color = self.counted(color);
        let Some(strength) = self.strength else { return at_full_brightness(color, color.a) };
        let gain = (u32::from(color.a) << 8) / u32::from(strength.max(1));
        let scaled = |channel: u8| ((u32::from(channel) * gain) >> 8).min(255) as u8;
        Color::rgb(scaled(color.r), scaled(color.g), scaled(color.b))
    }
}

/// Keeps texture coordinates inside an image.
#[derive(Clone, Copy, Debug)]
pub(super) struct Clamp {
    axes: [bool; 2],
    sides_log2: [u8; 2],
    /// How far from the edge a coordinate must stay for the filter not to reach past it.
    margin: f32,
}

impl Clamp {
    pub fn new(texturing: &Texturing, image: &TextureImage) -> Self {
        let filtered = [texturing.minify, texturing.magnify].contains(&Filter::Linear);
        Self {
            axes: texturing.wrap.map(|wrap| wrap == Wrap::Clamp),
            sides_log2: [image.width_log2, image.height_log2],
            // Even a nearest texel needs some, since a polygon may lie wholly along the edge.
            margin: if filtered { 0.5 } else { 1.0 / 16.0 },
        }
    }

    #[inline(always)]
    fn apply<'a>(&self, axis: usize, values: impl Iterator<Item = &'a mut f32>) {
        if !self.axes[axis] {
            return;
        }
        // Read as integers, positive floats are in order, and negative ones come before them.
        let side = (1i32 << self.sides_log2[axis]) as f32;
        let [low, high] = [self.margin, side - self.margin].map(|end| end.to_bits() as i32);
        for value in values {
            let bits = value.to_bits() as i32;
            // An unusable value stays, for the device to report.
            if (bits < low || bits > high) && bits & i32::MAX <= COORDINATE_LIMIT.to_bits() as i32 {
                *value = f32::from_bits(if bits < low { low } else { high } as u32);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colors_mix_to_the_nearest_byte() {
        let grey = |level| Color::rgba(level, level, level, level);
        for (from, to) in (0..=255).step_by(15).flat_map(|a| (0..=255).map(move |b| (a, b))) {
            for by in 0..=255 {
                let sum = u32::from(from) * u32::from(255 - by) + u32::from(to) * u32::from(by);
                assert_eq!(mix(grey(from), grey(to), by), grey(((sum + 127) / 255) as u8));
            }
        }
    }
}
