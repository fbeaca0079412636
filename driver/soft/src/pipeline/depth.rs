//! The depth test as a stage of its own, for when the walk cannot do it.

use core::slice;

use super::Pipeline;
use crate::kernels::depth::*;
use crate::store::Layer;

impl Pipeline<'_> {
    /// The loop for this triangle's depths.
    #[inline(always)]
    pub(super) fn depth_rule(&self) -> u8 {
        let rule = self.plan.depth.for_tame_depths;
        if self.scratch.triangle.depth_is_tame || rule == UNTESTED { rule } else { ANY }
    }

    pub(super) fn test_depth(&mut self) {
        match self.depth_rule() {
            UNTESTED => {}
            LESS => self.test_depth_by::<LESS>(),
            LESS_OR_EQUAL => self.test_depth_by::<LESS_OR_EQUAL>(),
            LESS_READ_ONLY => self.test_depth_by::<LESS_READ_ONLY>(),
            LESS_OR_EQUAL_READ_ONLY => self.test_depth_by::<LESS_OR_EQUAL_READ_ONLY>(),
            _ => self.test_depth_by::<ANY>(),
        }
    }

    #[inline(never)]
    fn test_depth_by<const RULE: u8>(&mut self) {
        let (ramp, rule, size) =
            (self.scratch.triangle.depth, self.plan.depth, self.plan.pixel_size);
        let (origin, pitch) = (self.store.origin(Layer::Depth), self.walker.depth_pitch);
        let in_video = self.store.is_in_video(Layer::Depth);
        for span in self.spans.iter() {
            let address =
                origin.wrapping_add(usize::from(span.y) * pitch + 2 * usize::from(span.x));
            let length = usize::from(span.length);
            let view =
                self.store.view(Layer::Depth, address, 2 * length, self.scratch.spare.bytes());
            let before = (rule.writes && in_video).then(|| {
                let copy = &mut self.scratch.other.bytes()[..2 * length];
                // SAFETY: the view is a copy of that length.
                copy.copy_from_slice(unsafe { slice::from_raw_parts(view, 2 * length) });
                &*copy
            });
            let row = Row::new(view, length, ramp.at(span.x.into(), span.y.into()), ramp.dx, rule);
            // SAFETY: the span is inside the clip, so the view holds its depths. A hidden pixel or
            // a spare slot follows each part, so all of them fit in the list.
            unsafe {
                row.for_each_visible::<RULE>(|start, length| {
                    self.survivors.push(span.part(start, length, size));
                    let Some(before) = before else { return };
                    // A second pass over the same triangle has nothing to send across the bus.
                    let (old, new) = (before.as_ptr().add(2 * start), view.add(2 * start));
                    if !is_same(old, new, length) {
                        self.store.commit(
                            Layer::Depth,
                            address.wrapping_add(2 * start),
                            new,
                            2 * length,
                        );
                    }
                });
            }
        }
        self.keep_survivors();
    }
}

/// Whether two rows of depths are equal.
///
/// # Safety
/// Both must have `length` depths, which is not 0.
#[inline(always)]
unsafe fn is_same(first: *const u8, second: *const u8, length: usize) -> bool {
    // SAFETY: the caller vouches for it.
    let [first, second] =
        [first, second].map(|row| unsafe { slice::from_raw_parts(row, 2 * length) });
    first.last_chunk::<2>() == second.last_chunk()
        && first.as_chunks::<4>().0.iter().zip(second.as_chunks::<4>().0).all(|(a, b)| a == b)
}
