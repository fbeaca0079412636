//! [`Mmio`] over real mapped memory.

use core::ptr::NonNull;
use core::sync::atomic::{Ordering, fence};

use volatile::VolatilePtr;

use crate::Mmio;
use crate::mmio::{unaligned_head, write_part_of_word};

/// Device memory that the kernel has mapped, reached by volatile accesses.
#[derive(Clone, Copy, Debug)]
pub struct MappedMmio {
    base: NonNull<u8>,
    size: usize,
}

// SAFETY: the pointer names device memory, which belongs to no thread, and every access through it
// is volatile.
unsafe impl Send for MappedMmio {}

impl MappedMmio {
    /// Wraps a mapping.
    ///
    /// # Safety
    ///
    /// `base` must be 4-byte aligned, and the `size` bytes from it must stay mapped for as long as
    /// any copy of the result is used, with no Rust reference pointing into them.
    pub const unsafe fn new(base: NonNull<u8>, size: usize) -> Self {
        Self { base, size }
    }

    /// How many of `length` bytes come before a whole word, and how many such words are in the
    /// window.
    #[inline(always)]
    fn whole_words(&self, offset: usize, length: usize) -> (usize, usize) {
        let head = unaligned_head(offset, length);
        (head, length.min(self.size.saturating_sub(offset)).saturating_sub(head) / 4)
    }

    #[inline(always)]
    fn cell<T>(&self, offset: usize) -> Option<VolatilePtr<'_, T>> {
        let fits = offset.checked_add(size_of::<T>())? <= self.size;
        if !fits || !offset.is_multiple_of(align_of::<T>()) {
            return None;
        }
        // SAFETY: the cell is aligned and inside the range that the caller of `new` vouched for.
        Some(unsafe { VolatilePtr::new(self.base.add(offset).cast()) })
    }
}

/// Copies words to the device or from it, in ascending order and each in one access.
///
/// # Safety
///
/// Both ranges must be valid and must not overlap, and the device's must be aligned.
#[inline(always)]
unsafe fn copy_words<const TO_DEVICE: bool>(to: *mut u8, from: *const u8, count: usize) {
    core::cfg_select! {
        target_arch = "x86" => {
            // SAFETY: the caller vouches for the ranges. The compiler keeps ESI for itself, so it
            // is put back.
            unsafe {
                core::arch::asm!(
                    "xchg {from}, esi",
                    "rep movsd",
                    "mov esi, {from}",
                    from = inout(reg) from => _,
                    inout("edi") to => _,
                    inout("ecx") count => _,
                    options(nostack, preserves_flags),
                );
            }
        }
        _ => {
            for index in 0..count {
                // SAFETY: the caller vouches for the ranges.
                unsafe {
                    let (to, from) = (to.cast::<u32>().add(index), from.cast::<u32>().add(index));
                    if TO_DEVICE {
                        to.write_volatile(from.read_unaligned());
                    } else {
                        to.write_unaligned(from.read_volatile());
                    }
                }
            }
        }
    }
}

impl Mmio for MappedMmio {
    #[inline(always)]
    fn read8(&self, offset: usize) -> u8 {
        self.cell(offset).map_or(u8::MAX, VolatilePtr::read)
    }

    #[inline(always)]
    fn read32(&self, offset: usize) -> u32 {
        self.cell(offset).map_or(u32::MAX, VolatilePtr::read)
    }

    #[inline(always)]
    fn write8(&self, offset: usize, value: u8) {
        if let Some(cell) = self.cell(offset) {
            cell.write(value);
        }
    }

    #[inline(always)]
    fn write16(&self, offset: usize, value: u16) {
        if let Some(cell) = self.cell(offset) {
            cell.write(value);
        }
    }

    #[inline(always)]
    fn write32(&self, offset: usize, value: u32) {
        if let Some(cell) = self.cell(offset) {
            cell.write(value);
        }
    }

    fn address(&self) -> Option<NonNull<u8>> {
        Some(self.base)
    }

    #[inline(always)]
    fn write_words(&self, offset: usize, words: &[u32]) {
        let fits = size_of_val(words) <= self.size.saturating_sub(offset);
        if let Some(first) = self.cell::<u32>(offset).filter(|_| fits) {
            for (index, &word) in words.iter().enumerate() {
                // SAFETY: all the words fit between `offset` and the end of the window.
                unsafe { first.map(|first| first.add(index)) }.write(word);
            }
        }
    }

    /// The fence keeps write-combining memory from being read before the status that says it is
    /// ready.
    fn read_bytes(&self, offset: usize, bytes: &mut [u8]) {
        fence(Ordering::SeqCst);
        let (head, count) = self.whole_words(offset, bytes.len());
        let (head, rest) = bytes.split_at_mut(head);
        let (words, tail) = rest.split_at_mut(4 * count);
        let start = offset.saturating_add(head.len());
        let read = |from: usize, bytes: &mut [u8]| {
            bytes
                .iter_mut()
                .enumerate()
                .for_each(|(n, byte)| *byte = self.read8(from.saturating_add(n)));
        };
        read(offset, head);
        // SAFETY: the words are inside the window, into which no reference points.
        unsafe {
            copy_words::<false>(words.as_mut_ptr(), self.base.as_ptr().wrapping_add(start), count)
        };
        read(start.saturating_add(words.len()), tail);
    }

    /// The fence sends on what write-combining has gathered, before the engine is told to use it.
    fn write_bytes(&self, offset: usize, bytes: &[u8]) {
        let Some(room) = self.size.checked_sub(offset) else { return };
        let bytes = &bytes[..bytes.len().min(room)];
        let (head, count) = self.whole_words(offset, bytes.len());
        let (head, rest) = bytes.split_at(head);
        let ((words, tail), start) = (rest.split_at(4 * count), offset + head.len());
        write_part_of_word(self, offset, head);
        // SAFETY: the words are inside the window, into which no reference points.
        unsafe {
            copy_words::<true>(self.base.as_ptr().wrapping_add(start), words.as_ptr(), count)
        };
        write_part_of_word(self, start + words.len(), tail);
        fence(Ordering::SeqCst);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_window(test: impl FnOnce(MappedMmio)) -> [u32; 6] {
        let mut memory = [0u32; 6];
        // SAFETY: the array outlives the window and is not touched while the window is in use.
        test(unsafe { MappedMmio::new(NonNull::from(&mut memory).cast(), 16) });
        memory
    }

    #[test]
    fn unaligned_copies_touch_only_their_own_bytes() {
        let memory = with_window(|window| {
            window.write_bytes(3, &[1, 2, 3, 4, 5, 6, 7]);
            let mut back = [9; 9];
            window.read_bytes(2, &mut back);
            assert_eq!(back, [0, 1, 2, 3, 4, 5, 6, 7, 0]);
        });
        assert_eq!(memory, [0x0100_0000, 0x0504_0302, 0x0706, 0, 0, 0]);
    }

    #[test]
    fn a_copy_of_any_place_and_length_stops_at_the_end_of_the_window() {
        for (offset, length) in
            (0..20).flat_map(|offset| (0..20).map(move |length| (offset, length)))
        {
            let bytes: [u8; 20] = core::array::from_fn(|n| n as u8 + 1);
            let memory = with_window(|window| {
                window.write_bytes(offset, &bytes[..length]);
                let mut back = [0; 20];
                window.read_bytes(offset, &mut back[..length]);
                let wanted = (0..length).map(|n| if offset + n < 16 { bytes[n] } else { u8::MAX });
                assert!(back[..length].iter().copied().eq(wanted), "{length} from {offset}");
            });
            for (at, byte) in memory.into_iter().flat_map(u32::to_ne_bytes).enumerate() {
                let is_written = (offset..(offset + length).min(16)).contains(&at);
                assert_eq!(byte, if is_written { bytes[at - offset] } else { 0 });
            }
        }
    }

    #[test]
    fn accesses_outside_the_window_are_unclaimed() {
        let memory = with_window(|window| {
            window.write32(16, 1);
            window.write32(2, 1);
            window.write8(usize::MAX, 1);
            window.write_words(12, &[1, 1]);
            window.write_words(8, &[5, 6]);
            assert_eq!(window.read32(16), u32::MAX);
            assert_eq!(window.read8(16), u8::MAX);
        });
        assert_eq!(memory, [0, 0, 5, 6, 0, 0]);
    }
}
