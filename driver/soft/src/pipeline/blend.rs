//! Any blend on any target, as products and a sum of whole arrays.

use core::slice;

use virga_core::{Blend, BlendFactor};

use super::shade::map;
use super::{Pipeline, Pixels, Scratch, in_order};
use crate::kernels::ALPHA;
use crate::store::Layer;

/// Whether the result depends on the stored colour.
fn reads_target(blend: &Blend) -> bool {
    use BlendFactor::*;
    !matches!(blend.destination, Zero)
        || matches!(
            blend.source,
            DestinationColor
                | OneMinusDestinationColor
                | DestinationAlpha
                | OneMinusDestinationAlpha
                | SourceAlphaSaturate
        )
}

impl Pipeline<'_> {
    /// There must be spans.
    #[inline(never)]
    pub(super) fn blend(&mut self) {
        use BlendFactor::*;
        let Some(blend) = &self.plan.state.blend else { return };
        if reads_target(blend) {
            self.read_target();
        }
        let (kernels, slots, mirrored) = (self.plan.kernels, self.slots(), self.plan.mirrored);
        let Scratch { colors: new, other: old, weights, spare, .. } = &mut *self.scratch;
        if let (SourceAlpha, OneMinusSourceAlpha) = (blend.source, blend.destination) {
            let new = new.start();
            // SAFETY: each array has that many slots.
            return unsafe { (kernels.mix)(new, old.start(), new, new, slots) };
        }
        weigh(blend.source, [new, old], mirrored, slots, weights);
        weigh(blend.destination, [new, old], mirrored, slots, spare);
        let [new, old, weights, spare] = [new, old, weights, spare].map(Pixels::start);
        // Gives the array that holds `colors` times `factor`: `colors` itself, or `product`.
        let term = |colors: *mut u32, factor, weights: *mut u32, product: *mut u32| {
            let by = match factor {
                One => return colors,
                SourceColor => new,
                DestinationColor => old,
                _ => weights,
            };
            // SAFETY: as above.
            unsafe { (kernels.multiply)(product, colors, by, slots) };
            product
        };
        match (blend.source, blend.destination) {
            (Zero, Zero) => self.scratch.colors.0[..slots].fill(0),
            (Zero, One) => map(&mut self.scratch.colors, &self.scratch.other, slots, |old| old),
            (factor, Zero) => _ = term(new, factor, weights, new),
            (Zero, factor) => _ = term(old, factor, spare, new),
            (source, destination) => {
                let terms =
                    [term(new, source, weights, weights), term(old, destination, spare, spare)];
                // SAFETY: as above.
                unsafe { (kernels.add)(new, terms[0], terms[1], slots) };
            }
        }
    }

    /// Puts the stored colours in `other`.
    #[inline(never)]
    fn read_target(&mut self) {
        let (size, decode) = (self.plan.pixel_size, self.plan.codec.decode);
        let Scratch { other, spare, .. } = &mut *self.scratch;
        for span in self.spans.iter() {
            let length = usize::from(span.length) * size;
            let view = self.store.view(Layer::Color, span.target, length, spare.bytes());
            // SAFETY: the span is inside the clip, so the view holds its pixels.
            decode(unsafe { slice::from_raw_parts(view, length) }, other.of(span));
        }
    }
}

/// Works out a factor, unless one of the colours already is that factor or it needs no product.
#[inline(never)]
fn weigh(
    factor: BlendFactor,
    [new, old]: [&Pixels; 2],
    mirrored: bool,
    slots: usize,
    weights: &mut Pixels,
) {
    use BlendFactor::*;
    let alpha = |color: u32| (color >> 24) * 0x0101_0101;
    match factor {
        Zero | One | SourceColor | DestinationColor => {}
        Constant(color) => weights.0[..slots].fill(in_order(color, mirrored).to_argb()),
        OneMinusSourceColor => map(weights, new, slots, |new| !new),
        OneMinusDestinationColor => map(weights, old, slots, |old| !old),
        SourceAlpha => map(weights, new, slots, alpha),
        OneMinusSourceAlpha => map(weights, new, slots, |new| !alpha(new)),
        DestinationAlpha => map(weights, old, slots, alpha),
        OneMinusDestinationAlpha => map(weights, old, slots, |old| !alpha(old)),
        SourceAlphaSaturate => {
            for (weight, (new, old)) in weights.0[..slots].iter_mut().zip(new.0.iter().zip(&old.0))
            {
                *weight = alpha(*new.min(&!old)) | ALPHA;
            }
        }
    }
}
