//! The lists that one stage of the pipeline fills for the next.

use core::marker::PhantomData;
use core::mem::MaybeUninit;

/// A list in borrowed memory, which costs nothing to create and which assembly can walk.
#[repr(C)]
pub struct List<'a, T> {
    pub(crate) first: *mut T,
    /// After the last item.
    pub(crate) end: *mut T,
    limit: *mut T,
    memory: PhantomData<&'a mut [MaybeUninit<T>]>,
}

impl<'a, T: Copy> List<'a, T> {
    #[inline(always)]
    pub fn new(memory: &'a mut [MaybeUninit<T>]) -> Self {
        let range = memory.as_mut_ptr_range();
        let (first, limit) = (range.start.cast(), range.end.cast());
        Self { first, end: first, limit, memory: PhantomData }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.end == self.first
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.end == self.limit
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.end = self.first;
    }

    /// # Safety
    /// The list must not be full.
    #[inline(always)]
    pub unsafe fn push(&mut self, item: T) {
        debug_assert!(!self.is_full());
        let place = self.end;
        // SAFETY: the caller vouches that there is room for one more.
        unsafe {
            self.end = place.add(1);
            place.write(item);
        }
    }

    /// The items. Unlike a slice's, this iterator needs no division to start.
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let (mut next, end) = (self.first, self.end);
        core::iter::from_fn(move || {
            (next != end).then(|| {
                let item = next;
                // SAFETY: everything before `end` has been written, and `self` is borrowed.
                unsafe {
                    next = item.add(1);
                    &*item
                }
            })
        })
    }

    #[inline(always)]
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        // SAFETY: everything before `end` has been written, and `self` is borrowed exclusively.
        unsafe {
            core::slice::from_raw_parts_mut(self.first, self.end.offset_from_unsigned(self.first))
        }
        .iter_mut()
    }
}
