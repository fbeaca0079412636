//! Pointers that come from C.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::ffi::CStr;
use core::{ptr, slice};

/// A pointer argument: null, or good for each access that the receiving function's contract names.
///
/// The C caller, or the caller of [`Ptr::new`], makes that promise, so the accessors are safe to
/// call within the contract. It may be misaligned, since old programs pack their structures.
#[repr(transparent)]
pub struct Ptr<T>(pub(crate) *mut T);

impl<T> Clone for Ptr<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Ptr<T> {}

impl<T> PartialEq for Ptr<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Default for Ptr<T> {
    fn default() -> Self {
        Self::NULL
    }
}

impl<T> Ptr<T> {
    /// No pointer.
    pub const NULL: Self = Self(ptr::null_mut());

    /// Wraps a pointer.
    ///
    /// # Safety
    ///
    /// It must be null, or good for each access that the function it is passed to documents.
    pub const unsafe fn new(pointer: *const T) -> Self {
        Self(pointer.cast_mut())
    }

    /// Whether it is null.
    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// Itself, unless it is null.
    pub fn non_null(self) -> Option<Self> {
        (!self.is_null()).then_some(self)
    }

    /// The raw pointer.
    pub fn raw(self) -> *mut T {
        self.0
    }

    /// The address.
    pub fn address(self) -> usize {
        self.0.expose_provenance()
    }

    /// The same address with another type.
    pub fn cast<U>(self) -> Ptr<U> {
        Ptr(self.0.cast())
    }

    /// The element `index` places on. Null stays null.
    #[must_use]
    pub fn at(self, index: usize) -> Self {
        if self.is_null() { self } else { Self(self.0.wrapping_add(index)) }
    }

    /// The address `distance` bytes away. Null stays null.
    #[must_use]
    pub fn moved(self, distance: isize) -> Self {
        if self.is_null() { self } else { Self(self.0.wrapping_byte_offset(distance)) }
    }

    /// Whether `count` elements from here could be an object at all.
    #[inline]
    fn spans(self, count: usize) -> bool {
        // Subtracting one makes null the highest address, so one comparison finds both faults.
        count <= isize::MAX as usize / size_of::<T>().max(1)
            && self.0.addr().wrapping_sub(1) < usize::MAX - count * size_of::<T>()
    }

    /// Borrows `count` elements, if they are aligned.
    #[inline]
    pub fn slice<'a>(self, count: usize) -> Option<&'a [T]> {
        let usable = self.spans(count) && self.0.is_aligned();
        // SAFETY: the type's promise.
        usable.then(|| unsafe { slice::from_raw_parts(self.0, count) })
    }

    /// Borrows `count` elements for writing, if they are aligned.
    pub fn slice_mut<'a>(self, count: usize) -> Option<&'a mut [T]> {
        let usable = self.spans(count) && self.0.is_aligned();
        // SAFETY: the type's promise.
        usable.then(|| unsafe { slice::from_raw_parts_mut(self.0, count) })
    }
}

impl Ptr<()> {
    /// A pointer that C has passed as an integer, under the same promise.
    pub fn from_argument<T>(address: usize) -> Ptr<T> {
        Ptr(ptr::with_exposed_provenance_mut(address))
    }
}

impl<T: Copy> Ptr<T> {
    /// Reads the value.
    #[inline]
    pub fn read(self) -> Option<T> {
        // SAFETY: the type's promise.
        self.non_null().map(|_| unsafe { self.0.read_unaligned() })
    }

    /// Writes the value, unless the pointer is null.
    #[inline]
    pub fn write(self, value: T) -> Option<()> {
        // SAFETY: the type's promise.
        self.non_null().map(|_| unsafe { self.0.write_unaligned(value) })
    }

    /// Changes the value in place.
    pub fn update(self, change: impl FnOnce(&mut T)) -> Option<()> {
        let mut value = self.read()?;
        change(&mut value);
        self.write(value)
    }

    /// `count` elements, which are copied only if they are misaligned.
    #[inline]
    pub fn elements<'a>(self, count: usize) -> Result<Cow<'a, [T]>, Unreadable> {
        self.slice(count).map_or_else(|| self.copied(count).map(Cow::Owned), |it| Ok(it.into()))
    }

    /// A copy of `count` elements.
    #[cold]
    pub fn copied(self, count: usize) -> Result<Vec<T>, Unreadable> {
        let mut copy = self.spans(count).then(Vec::new).ok_or(Unreadable::Null)?;
        copy.try_reserve_exact(count).or(Err(Unreadable::NoMemory))?;
        copy.extend((0..count).filter_map(|index| self.at(index).read()));
        Ok(copy)
    }
}

/// Why a client's array cannot be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unreadable {
    /// The pointer is null, or the array would leave the address space.
    Null,
    /// It has to be copied, and the heap is full.
    NoMemory,
}

impl Ptr<u8> {
    /// The bytes before the first zero. Null counts as an empty string.
    pub fn text<'a>(self) -> &'a [u8] {
        // SAFETY: the type's promise.
        self.non_null().map_or(&[], |_| unsafe { CStr::from_ptr(self.0.cast()) }.to_bytes())
    }

    /// Like `text`, but reads at most `limit` bytes, which need not hold a zero.
    pub fn text_within<'a>(self, limit: usize) -> &'a [u8] {
        let in_text = |&index: &usize| self.at(index).read().is_some_and(|byte| byte != 0);
        self.slice((0..limit).take_while(in_text).count()).unwrap_or_default()
    }

    /// Writes `bytes`, which must not overlap the destination.
    pub fn store(self, bytes: &[u8]) {
        self.slice_mut(bytes.len()).into_iter().for_each(|room| room.copy_from_slice(bytes));
    }

    /// Writes `text` and a zero.
    pub fn store_text(self, text: &[u8]) {
        self.store(text);
        self.at(text.len()).write(0);
    }

    /// A constant string.
    pub const fn constant(text: &'static CStr) -> Self {
        Self(text.as_ptr().cast_mut().cast())
    }
}
