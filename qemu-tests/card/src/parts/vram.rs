//! Video memory, and the parts of it that a command uses.

use std::ops::Range;

use memmap2::MmapMut;

/// A card's memory.
pub struct Vram {
    /// Its contents. They are a mapping, so that an emulator can share them.
    pub bytes: MmapMut,
    /// Where a test lets the engine write.
    pub confined: Option<Vec<Range<usize>>>,
}

impl Vram {
    /// Whether the test lets the engine write these bytes.
    pub fn allows_write(&self, bytes: &Range<usize>) -> bool {
        let covers = |range: &Range<usize>| range.start <= bytes.start && bytes.end <= range.end;
        self.confined.as_ref().is_none_or(|ranges| ranges.iter().any(covers))
    }

    /// The byte that an address reaches: missing address lines make memory repeat.
    #[inline]
    pub fn alias(&self, address: usize) -> usize {
        let size = self.bytes.len();
        if address < size {
            return address;
        }
        let decoded = size.next_power_of_two();
        let address = address % decoded;
        if address < size { address } else { address - (decoded - size) }
    }

    /// Reads up to four bytes.
    #[inline(always)]
    pub fn load(&self, address: usize, size: usize) -> u32 {
        match self.bytes.get(address..).and_then(<[u8]>::first_chunk) {
            Some(&word) => u32::from_le_bytes(word) & u32::MAX.unbounded_shr(32 - 8 * size as u32),
            None => self.load_near_the_end(address, size),
        }
    }

    #[cold]
    fn load_near_the_end(&self, address: usize, size: usize) -> u32 {
        (0..size).fold(0, |value, index| {
            value | u32::from(self.bytes[self.alias(address + index)]) << (8 * index)
        })
    }

    /// Writes up to four bytes.
    #[inline(always)]
    pub fn store(&mut self, address: usize, size: usize, value: u32) {
        match self.bytes.get_mut(address..).and_then(<[u8]>::first_chunk_mut) {
            Some(pixel) if size == 2 => *pixel = (value as u16).to_le_bytes(),
            _ => self.store_bytes(address, size, value),
        }
    }

    fn store_bytes(&mut self, address: usize, size: usize, value: u32) {
        for (index, byte) in value.to_le_bytes().into_iter().enumerate().take(size) {
            let at = self.alias(address + index);
            self.bytes[at] = byte;
        }
    }
}

/// What two ranges share.
pub fn intersect<T: Ord + Copy>(a: &Range<T>, b: &Range<T>) -> Range<T> {
    a.start.max(b.start)..a.end.min(b.end)
}

/// Memory that a command reads or writes.
#[derive(Clone)]
pub struct Area {
    /// From the first byte to past the last, with the gaps between rows.
    pub extent: Range<usize>,
    stride: usize,
    row_bytes: usize,
    /// The command writes it.
    pub written: bool,
}

impl Area {
    /// Rows of `row_bytes`, `stride` apart.
    pub fn rows(extent: Range<usize>, stride: usize, row_bytes: usize, written: bool) -> Self {
        Self { extent, stride: stride.max(1), row_bytes, written }
    }

    /// One run of bytes that is only read.
    pub fn read_only(extent: Range<usize>) -> Self {
        Self { stride: extent.len().max(1), row_bytes: extent.len(), extent, written: false }
    }

    /// Whether any of these bytes is in the area.
    pub fn touches(&self, bytes: &Range<usize>) -> bool {
        let shared = intersect(&self.extent, bytes);
        !shared.is_empty() && {
            let column = (shared.start - self.extent.start) % self.stride;
            column < self.row_bytes || column + shared.len() > self.stride
        }
    }

    /// Whether the order of two commands matters to this memory.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        (self.written || other.written)
            && !intersect(&self.extent, &other.extent).is_empty()
            && (self.extent.start..=self.extent.end - self.row_bytes)
                .step_by(self.stride)
                .any(|row| other.touches(&(row..row + self.row_bytes)))
    }
}
