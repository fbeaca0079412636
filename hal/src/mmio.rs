//! Access to a mapped range of device memory.

use core::ptr::NonNull;

/// A window onto registers or video memory, addressed by byte offset.
///
/// An access that is outside the window or not naturally aligned behaves like one that no device
/// claims: a read gives all ones and a write is dropped.
pub trait Mmio: Clone {
    /// Reads a byte.
    fn read8(&self, offset: usize) -> u8;
    /// Reads 32 bits in one bus cycle.
    fn read32(&self, offset: usize) -> u32;
    /// Writes a byte.
    fn write8(&self, offset: usize, value: u8);
    /// Writes 16 bits in one bus cycle.
    fn write16(&self, offset: usize, value: u16);
    /// Writes 32 bits in one bus cycle.
    fn write32(&self, offset: usize, value: u32);

    /// Where the CPU sees the window, if it is real memory and not a simulation.
    fn address(&self) -> Option<NonNull<u8>> {
        None
    }

    /// Writes consecutive 32-bit registers in ascending order.
    fn write_words(&self, offset: usize, words: &[u32]) {
        for (index, &word) in words.iter().enumerate() {
            self.write32(offset + 4 * index, word);
        }
    }

    /// Copies out of the window, in 32-bit cycles where alignment allows.
    fn read_bytes(&self, offset: usize, bytes: &mut [u8]) {
        let (head, rest) = bytes.split_at_mut(unaligned_head(offset, bytes.len()));
        let (words, tail) = rest.as_chunks_mut::<4>();
        let mut at = offset;
        for byte in head {
            *byte = self.read8(at);
            at += 1;
        }
        for word in words {
            *word = self.read32(at).to_le_bytes();
            at += 4;
        }
        for byte in tail {
            *byte = self.read8(at);
            at += 1;
        }
    }

    /// Copies into the window, in 32-bit cycles where alignment allows.
    fn write_bytes(&self, offset: usize, bytes: &[u8]) {
        let (head, rest) = bytes.split_at(unaligned_head(offset, bytes.len()));
        let (words, tail) = rest.as_chunks::<4>();
        write_part_of_word(self, offset, head);
        let mut at = offset + head.len();
        for &word in words {
            self.write32(at, u32::from_le_bytes(word));
            at += 4;
        }
        write_part_of_word(self, at, tail);
    }
}

/// Writes up to three bytes of one word, in as few cycles as they can take.
#[inline(always)]
pub(crate) fn write_part_of_word(window: &impl Mmio, offset: usize, bytes: &[u8]) {
    let pair = |at: usize, low: u8, high: u8| window.write16(at, u16::from_le_bytes([low, high]));
    match (offset % 2, bytes) {
        (_, []) => {}
        (0, &[low, high, ref rest @ ..]) => {
            pair(offset, low, high);
            rest.iter().for_each(|&last| window.write8(offset + 2, last));
        }
        (_, &[first, low, high]) => {
            window.write8(offset, first);
            pair(offset + 1, low, high);
        }
        _ => (offset..).zip(bytes).for_each(|(at, &byte)| window.write8(at, byte)),
    }
}

pub(crate) fn unaligned_head(offset: usize, length: usize) -> usize {
    (offset.wrapping_neg() % 4).min(length)
}
