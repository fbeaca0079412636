//! The stages that light a pixel, and those that judge its alpha.

use virga_core::{Color, Combine, Compare, Vertex};

use super::{Attributes, Pipeline, Pixels, Plan, Scratch, in_order};
use crate::antialias::Outline;
use crate::kernels::depth::Passing;
use crate::kernels::{ALPHA, Kernels, Source, Spans, over_255};
use crate::ramp::{CLAMPED_COLOR_BITS, COLOR_BITS, Gradients, Shades, clamped};

/// A colour that varies over a triangle.
#[derive(Default)]
pub struct Interpolant {
    pub shades: Shades,
    /// Otherwise the shades have [`CLAMPED_COLOR_BITS`], and no kernel may be given them.
    is_tame: bool,
}

impl Interpolant {
    #[inline(never)]
    fn set(&mut self, gradients: &Gradients, colors: &[Color; 3], is_tame: bool) {
        self.is_tame = is_tame;
        if is_tame {
            self.shades.set(gradients, colors, COLOR_BITS);
        } else {
            self.shades.set(gradients, colors, CLAMPED_COLOR_BITS);
        }
    }

    /// Puts its value at each pixel in `colors`.
    fn fill(&self, kernels: &Kernels, spans: &Spans<'_>, colors: &mut Pixels) {
        if self.is_tame {
            // SAFETY: there are spans, and the array has their slots.
            return unsafe { kernels.light[0][1](spans, &self.shades, colors.start(), 0) };
        }
        for span in spans.iter() {
            let mut values = self.shades.at(span.x.into(), span.y.into());
            for color in colors.of(span) {
                let channels = values.map(|value| clamped(value, CLAMPED_COLOR_BITS, 255) as u8);
                *color = u32::from_le_bytes(channels);
                values = core::array::from_fn(|n| values[n].wrapping_add(self.shades.dx[n]));
            }
        }
    }
}

impl Attributes {
    /// Also decides what the last stage does, for which fog must be known.
    #[inline(never)]
    pub(super) fn set_light(
        &mut self,
        plan: &Plan,
        gradients: &Gradients,
        vertices: &[&Vertex; 3],
    ) {
        if plan.state.specular {
            self.set_specular(plan, gradients, vertices);
        }
        let [a, b, c] = vertices.map(|vertex| vertex.color.to_argb() | plan.unused_light);
        // The channels in which texels are final.
        let unchanged = a & b & c & !plan.unused_texel;
        let modulates = matches!(plan.combine, Some(Combine::Modulate));
        self.is_unlit = modulates && unchanged == u32::MAX;
        if self.is_unlit {
            (self.lights_last, self.source) = (!plan.state.specular, Source::Colors);
            return;
        }
        let mut colors = [a, b, c].map(Color::from_argb);
        if plan.mirrored {
            colors = colors.map(|color| in_order(color, true));
        }
        let can_test = plan.state.alpha_test.is_none() || modulates && unchanged >= ALPHA;
        let is_tame = gradients.tames_colors(&colors);
        self.lights_last = plan.may_light_last && is_tame && can_test;
        if !self.lights_last {
            self.source = Source::Colors;
            return self.light.set(gradients, &colors, is_tame);
        }
        self.source = if modulates { Source::LitColors } else { Source::Light };
        if let Some(packer) =
            plan.packer.as_ref().filter(|packer| packer.needs_room(self.is_fogged, plan.merge))
        {
            colors = colors.map(|color| packer.make_room(color));
        }
        self.light.shades.set(gradients, &colors, COLOR_BITS);
    }

    #[inline(never)]
    fn set_specular(&mut self, plan: &Plan, gradients: &Gradients, vertices: &[&Vertex; 3]) {
        let colors = vertices.map(|&Vertex { specular: [r, g, b], .. }| {
            in_order(Color::rgba(r, g, b, 0), plan.mirrored)
        });
        self.specular.set(gradients, &colors, gradients.tames_colors(&colors));
    }
}

impl Pipeline<'_> {
    /// Turns the texels in `colors`, if there is a texture, into lit colours. There must be spans.
    #[inline(never)]
    pub(super) fn shade(&mut self) {
        let (plan, Scratch { triangle, colors, .. }) = (self.plan, &mut *self.scratch);
        let light = &triangle.light;
        match plan.combine {
            _ if triangle.is_unlit => {}
            // SAFETY: there are spans, and the array has their slots.
            None | Some(Combine::Modulate) if light.is_tame => unsafe {
                (plan.light)(&self.spans, &light.shades, colors.start(), plan.unused_texel);
            },
            None => light.fill(plan.kernels, &self.spans, colors),
            Some(combine) => self.combine(combine),
        }
        if plan.state.specular {
            self.add_specular();
        }
    }

    /// Any way for texels and light to meet, in separate steps.
    #[inline(never)]
    fn combine(&mut self, combine: Combine) {
        let (plan, kernels, slots) = (self.plan, self.plan.kernels, self.slots());
        let Scratch { triangle, colors, other, weights, spare } = &mut *self.scratch;
        triangle.light.fill(kernels, &self.spans, other);
        // Alpha is always a product, in which one side may be 255.
        let needs_product = plan.needs_alpha || combine == Combine::Modulate;
        if needs_product {
            map(weights, colors, slots, |texel| texel | plan.unused_texel);
            // SAFETY: each array has that many slots.
            unsafe { (kernels.multiply)(weights.start(), weights.start(), other.start(), slots) };
        }
        if let Combine::Blend(_) = combine {
            map(spare, colors, slots, |texel| !texel);
        }
        let (texels, light) = (colors.start(), other.start());
        // SAFETY: as above.
        unsafe {
            match combine {
                Combine::Replace | Combine::Modulate => {
                    return map(colors, weights, slots, |lit| lit);
                }
                Combine::Decal => (kernels.mix)(texels, light, texels, texels, slots),
                Combine::Add => (kernels.add)(texels, texels, light, slots),
                Combine::Blend(tint) => {
                    (kernels.multiply)(light, light, spare.start(), slots);
                    spare.0[..slots].fill(in_order(tint, plan.mirrored).to_argb());
                    (kernels.multiply)(texels, texels, spare.start(), slots);
                    (kernels.add)(texels, texels, light, slots);
                }
            }
        }
        if needs_product {
            for (color, product) in colors.0[..slots].iter_mut().zip(&weights.0) {
                *color = *color & !ALPHA | product & ALPHA;
            }
        }
    }

    #[inline(never)]
    fn add_specular(&mut self) {
        let (kernels, slots) = (self.plan.kernels, self.slots());
        let Scratch { triangle, colors, other, .. } = &mut *self.scratch;
        triangle.specular.fill(kernels, &self.spans, other);
        let colors = colors.start();
        // SAFETY: each array has that many slots.
        unsafe { (kernels.add)(colors, colors, other.start(), slots) };
    }

    /// Scales alpha by how much of each pixel the outline covers, and drops those that it misses.
    #[inline(never)]
    pub(super) fn cover(&mut self, outline: &Outline<'_>) {
        let Scratch { colors, weights, .. } = &mut *self.scratch;
        for span in self.spans.iter() {
            let coverage = weights.of(span);
            outline.cover(span.x.into(), span.y.into(), coverage);
            for (color, &covered) in colors.of(span).iter_mut().zip(&*coverage) {
                *color = *color & !ALPHA | over_255((*color >> 24) * covered) << 24;
            }
        }
        self.retain(|scratch| &scratch.weights, |covered| covered != 0);
    }

    #[inline(never)]
    pub(super) fn test_alpha(&mut self) {
        let Some(test) = self.plan.state.alpha_test else { return };
        let (passing, reference) = (Passing::new(test.compare), u32::from(test.reference));
        // Alpha is a colour's top byte, so the usual tests are one comparison of the whole word.
        let least = match test.compare {
            Compare::Greater if reference < 255 => (reference + 1) << 24,
            Compare::GreaterOrEqual => reference << 24,
            _ => {
                return self.retain(
                    |scratch| &scratch.colors,
                    |color| passing.holds(color >> 24, reference),
                );
            }
        };
        self.retain(|scratch| &scratch.colors, |color| color >= least);
    }
}

/// Sets the first `slots` words of `to` from those of `from`.
#[inline(always)]
pub(super) fn map(to: &mut Pixels, from: &Pixels, slots: usize, change: impl Fn(u32) -> u32) {
    for (to, from) in to.0[..slots].as_chunks_mut::<4>().0.iter_mut().zip(from.0.as_chunks().0) {
        *to = <[u32; 4]>::map(*from, &change);
    }
}
