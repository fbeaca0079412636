//! The stencil test, and the depth test within it.

use core::mem::MaybeUninit;
use core::slice;

use virga_core::{StencilOp, StencilTest};

use super::{MOST_SPANS, Pipeline};
use crate::kernels::Span;
use crate::kernels::depth::Passing;
use crate::list::List;
use crate::store::Layer;

/// How far a pixel got. While the tests run, its weight is this above its stored stencil value.
#[derive(Clone, Copy)]
enum Reached {
    Stencil = 0,
    Depth = 1,
    End = 2,
}

impl Pipeline<'_> {
    /// The stencil and depth tests, with their updates.
    #[inline(always)]
    pub(super) fn test_buffers(&mut self) {
        match &self.plan.state.stencil {
            Some(test) => self.test_stencil(test),
            None => self.test_depth(),
        }
    }

    #[inline(never)]
    fn test_stencil(&mut self, test: &StencilTest) {
        let mut memory = [MaybeUninit::uninit(); MOST_SPANS];
        let mut tested = List::new(&mut memory);
        let origin = self.store.origin(Layer::Stencil);
        let address = |span: &Span| {
            origin.wrapping_add(
                usize::from(span.y) * test.buffer.pitch as usize + usize::from(span.x),
            )
        };
        for span in self.spans.iter() {
            let (length, copy) = (span.length.into(), self.scratch.spare.bytes());
            let view = self.store.view(Layer::Stencil, address(span), length, copy);
            // SAFETY: the lists are equally long, and the span is inside the clip.
            let values = unsafe {
                tested.push(*span);
                slice::from_raw_parts(view, length)
            };
            for (weight, &value) in self.scratch.weights.of(span).iter_mut().zip(values) {
                *weight = (Reached::Stencil as u32) << 8 | u32::from(value);
            }
        }

        let (passing, mask) = (Passing::new(test.compare), u32::from(test.compare_mask));
        let reference = u32::from(test.reference) & mask;
        self.retain(|scratch| &scratch.weights, |value| passing.holds(reference, value & mask));
        let operations = [test.on_fail, test.on_depth_fail, test.on_pass];
        if operations == [StencilOp::Keep; 3] || test.write_mask == 0 {
            return self.test_depth();
        }
        self.note(Reached::Depth);
        self.test_depth();
        self.note(Reached::End);

        for span in tested.iter() {
            let (length, address) = (usize::from(span.length), address(span));
            let in_video = self.store.is_in_video(Layer::Stencil);
            let view = if in_video { self.scratch.spare.start().cast() } else { address };
            // SAFETY: the span is inside the clip, and no longer than the spare array.
            let values = unsafe { slice::from_raw_parts_mut(view, length) };
            let mut changes = 0;
            for (value, &weight) in values.iter_mut().zip(&*self.scratch.weights.of(span)) {
                *value = update(test, operations[(weight as usize >> 8).min(2)], weight as u8);
                changes |= *value ^ weight as u8;
            }
            if changes != 0 {
                // SAFETY: as above.
                unsafe { self.store.commit(Layer::Stencil, address, view, length) };
            }
        }
    }

    fn note(&mut self, reached: Reached) {
        for span in self.spans.iter() {
            for weight in self.scratch.weights.of(span) {
                *weight = (reached as u32) << 8 | *weight & 0xFF;
            }
        }
    }
}

#[inline(always)]
fn update(test: &StencilTest, operation: StencilOp, old: u8) -> u8 {
    let new = match operation {
        StencilOp::Keep => old,
        StencilOp::Zero => 0,
        StencilOp::Replace => test.reference,
        StencilOp::Increment => old.saturating_add(1),
        StencilOp::Decrement => old.saturating_sub(1),
        StencilOp::Invert => !old,
    };
    new & test.write_mask | old & !test.write_mask
}
