//! The last stage: dithering, packing, the logic operation and the write mask.

use core::{ptr, slice};

use virga_core::{PixelFormat, Rop};

use super::Pipeline;
use crate::kernels::{BAYER, EVEN, Extras, Span};
use crate::store::Layer;

impl Pipeline<'_> {
    /// Stores the pixels. There must be spans.
    #[inline(always)]
    pub(super) fn write(&mut self) {
        if self.plan.combines_bits || self.store.is_in_video(Layer::Color) {
            self.write_by_copy();
        } else {
            self.pack();
        }
    }

    /// Each span's target must be in system memory.
    #[inline(always)]
    fn pack(&mut self) {
        let (plan, triangle) = (self.plan, &self.scratch.triangle);
        let (Some(packer), Some(table)) = (&plan.packer, plan.codec.table) else {
            return self.encode();
        };
        let (shades, colors) = (&triangle.light.shades, self.scratch.colors.0.as_ptr());
        let is_fogged = triangle.is_fogged && plan.packer_fogs();
        // SAFETY: there are spans, with their slots, their targets, and in fog their fades.
        unsafe {
            if is_fogged || plan.merge.reads_target() {
                let fades = if is_fogged { self.fades.as_ptr().cast() } else { ptr::null() };
                let extras = Extras {
                    fades,
                    fog: plan.fog_color,
                    merge: plan.merge,
                    unused: plan.unused_texel,
                    table,
                };
                packer.finish(triangle.source, &self.spans, shades, colors, &extras);
            } else {
                packer.pack(triangle.source, &self.spans, shades, colors);
            }
        }
    }

    /// Packs for a target that has no kernel.
    #[inline(never)]
    fn encode(&mut self) {
        let (plan, colors) = (self.plan, &mut self.scratch.colors);
        let dither = Dither::new(plan.state.target.format).filter(|_| plan.state.dither);
        for span in self.spans.iter() {
            let colors = colors.of(span);
            if let Some(dither) = &dither {
                dither.apply(span, colors);
            }
            // SAFETY: the span is inside the clip, and nothing else borrows its pixels now.
            let bytes =
                unsafe { slice::from_raw_parts_mut(span.target, colors.len() * plan.pixel_size) };
            (plan.codec.encode)(colors, bytes);
        }
    }

    /// Packs into the scratch, and takes the pixels to their buffer from there.
    #[inline(never)]
    fn write_by_copy(&mut self) {
        let (plan, size) = (self.plan, self.plan.pixel_size);
        let packed = self.scratch.weights.start();
        for span in self.spans.iter_mut() {
            let (place, length) =
                (packed.wrapping_add(span.slot.into()).cast(), usize::from(span.length));
            span.target = if plan.merge.reads_target() {
                // SAFETY: the span's slots and the spare one hold every word of its 16-bit pixels.
                let copy = unsafe { slice::from_raw_parts_mut(place, 4 * (length + 1)) };
                self.store.view(Layer::Color, span.target, length * size, copy)
            } else {
                place
            };
        }
        self.pack();
        let (origin, pitch) = (self.store.origin(Layer::Color), plan.state.target.pitch as usize);
        for span in self.spans.iter() {
            let address =
                origin.wrapping_add(usize::from(span.y) * pitch + usize::from(span.x) * size);
            let (mut pixels, length) = (span.target, usize::from(span.length) * size);
            // SAFETY: the span is inside the clip, and its slots have room for its packed pixels.
            unsafe {
                if plan.combines_bits {
                    let view =
                        self.store.view(Layer::Color, address, length, self.scratch.spare.bytes());
                    let new = slice::from_raw_parts(pixels, length);
                    merge(
                        plan.state.logic_op,
                        plan.protected,
                        size,
                        new,
                        slice::from_raw_parts_mut(view, length),
                    );
                    pixels = view;
                }
                self.store.commit(Layer::Color, address, pixels, length);
            }
        }
    }
}

/// Applies a logic operation to all but the `protected` bits of each pixel of `size` bytes.
#[inline(never)]
fn merge(operation: Rop, protected: u32, size: usize, new: &[u8], stored: &mut [u8]) {
    for (byte, kept) in protected.to_le_bytes().into_iter().enumerate().take(size) {
        // What a stored bit becomes, by the new bit and its own value.
        let result =
            |new: u32, old: u32| operation.apply(0, new, old) as u8 & !kept | old as u8 & kept;
        let [neither, old_alone, new_alone, both] =
            [(0, 0), (0, !0), (!0, 0), (!0, !0)].map(|(new, old)| result(new, old));
        let choose = |by: u8, set: u8, clear: u8| by & set | !by & clear;
        for (old, &new) in stored.iter_mut().zip(new).skip(byte).step_by(size) {
            *old = choose(new, choose(*old, both, new_alone), choose(*old, old_alone, neither));
        }
    }
}

/// An ordered pattern in the bits that a format drops. A colour that it stores exactly is left as
/// it is.
struct Dither {
    /// The widths of red and blue, and of green.
    bits: [u32; 2],
}

impl Dither {
    fn new(format: PixelFormat) -> Option<Self> {
        let [r, g, ..] = format.channel_bits();
        (1..8).contains(&r).then_some(Self { bits: [r, g] })
    }

    fn apply(&self, span: &Span, colors: &mut [u32]) {
        let [r, g] = self.bits;
        let spread =
            |value: u32, by: u32| ((value >> (r - by)) * 0x1_0001) | (value >> (g - by) << 8);
        let pattern = BAYER[usize::from(span.y) % 4].map(|step| spread(step.into(), 4));
        // Widening repeats a channel's top bits below it; without them the pattern has room.
        let repeats = spread(255, 0);
        for (x, color) in (usize::from(span.x)..).zip(colors) {
            *color = *color - (*color >> r & repeats & EVEN) - (*color >> g & repeats & !EVEN)
                + pattern[x % 4];
        }
    }
}
