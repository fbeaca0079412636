//! How to make a frame buffer write-combining.
//!
//! A CPU normally sends each store to video memory across the bus by itself. With write-combining
//! it gathers them into bursts, which is several times as fast. A Pentium cannot do that. Later
//! CPUs have one or both of two ways to ask for it:
//!
//! - The page attribute table (PAT) says what the caching bits of a page mean.
//! - A few memory type range registers (MTRRs) give a type to a block of physical addresses, whose
//!   size is a power of two and which is aligned to that size.
//!
//! Frame buffers are mapped with the cache-disable bit alone, which both can turn into
//! write-combining. Registers also have the write-through bit, and stay uncached under both.

use core::ops::Range;

const WRITE_COMBINING: u64 = 1;
const TYPE_BITS: u64 = 0xFF;
const RANGE_IS_VALID: u64 = 1 << 11;
const PAGE: u64 = 4096;

/// The table, with write-combining in the entry that the cache-disable bit alone selects.
pub fn page_attributes(table: u64) -> u64 {
    const ENTRY: u32 = 2 * 8;
    table & !(TYPE_BITS << ENTRY) | WRITE_COMBINING << ENTRY
}

/// The two registers of a variable range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TypeRange {
    /// Its first address, and its type.
    pub base: u64,
    /// The bits in which an address must equal the base, and whether it is in use.
    pub mask: u64,
}

impl TypeRange {
    fn is_valid(&self) -> bool {
        self.mask & RANGE_IS_VALID != 0
    }

    /// Two ranges share an address if their bases agree wherever both masks look.
    fn overlaps(&self, other: &Self) -> bool {
        self.is_valid() && (self.base ^ other.base) & self.mask & other.mask & !(PAGE - 1) == 0
    }
}

/// Why a frame buffer gets no range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoRange {
    /// The firmware has given it a write-combining one.
    Combines,
    /// The firmware has given it another type, and the mixture would be uncached or undefined.
    Conflict,
    /// Every range is in use.
    NoneFree,
    /// It has no whole page that the CPU can address.
    Unreachable,
}

/// The range to set for `frame_buffer`, and its number among the CPU's `ranges`.
///
/// It is the largest block that starts with the frame buffer and stays inside it, because a card's
/// registers may come next.
pub fn choose_range(
    frame_buffer: Range<u64>,
    ranges: &[TypeRange],
    address_bits: u32,
) -> Result<(usize, TypeRange), NoRange> {
    let (start, limit) = (frame_buffer.start, 1 << address_bits.min(52));
    let room = frame_buffer.end.min(limit).checked_sub(start).and_then(u64::checked_ilog2);
    let size = room.map(|room| 1 << room.min(start.trailing_zeros()));
    let size: u64 = size.filter(|&size| size >= PAGE).ok_or(NoRange::Unreachable)?;
    let wanted = TypeRange { base: start | WRITE_COMBINING, mask: (limit - size) | RANGE_IS_VALID };
    let mut overlapping = ranges.iter().filter(|range| range.overlaps(&wanted)).peekable();
    if overlapping.peek().is_some() {
        let combines = overlapping.all(|range| range.base & TYPE_BITS == WRITE_COMBINING);
        return Err(if combines { NoRange::Combines } else { NoRange::Conflict });
    }
    let free = ranges.iter().position(|range| !range.is_valid());
    Ok((free.ok_or(NoRange::NoneFree)?, wanted))
}

#[cfg(test)]
mod tests {
    use super::*;

    const FREE: TypeRange = TypeRange { base: 0, mask: 0 };
    /// 64 MB of write-back RAM, on a CPU with 36 address bits.
    const RAM: TypeRange = TypeRange { base: 6, mask: 0xF_FC00_0800 };

    #[test]
    fn only_the_entry_for_frame_buffers_changes() {
        assert_eq!(page_attributes(0x0007_0406_0007_0406), 0x0007_0406_0001_0406);
    }

    #[test]
    fn a_range_never_reaches_past_its_frame_buffer() {
        for (start, size, mask) in [
            (0xE000_0000, 4 << 20, 0xF_FFC0_0800),
            (0xE000_0000, 640 * 480 * 4, 0xF_FFF0_0800),
            (0xE010_0000, 8 << 20, 0xF_FFF0_0800),
        ] {
            let chosen = choose_range(start..start + size, &[RAM, FREE, FREE], 36);
            assert_eq!(chosen, Ok((1, TypeRange { base: start | 1, mask })));
        }
    }

    #[test]
    fn the_firmwares_ranges_are_left_alone() {
        let attempt = |ranges: &[TypeRange]| choose_range(0xE000_0000..0xE040_0000, ranges, 36);
        let hole = TypeRange { base: 0xC000_0000, mask: 0xF_C000_0800 };
        let within = TypeRange { base: 0xE010_0001, mask: 0xF_FFF0_0800 };
        assert_eq!(attempt(&[RAM, hole, FREE]), Err(NoRange::Conflict));
        assert_eq!(attempt(&[within, FREE]), Err(NoRange::Combines));
        assert_eq!(attempt(&[within, hole, FREE]), Err(NoRange::Conflict));
        assert_eq!(attempt(&[RAM]), Err(NoRange::NoneFree));
        let unused = TypeRange { mask: hole.mask & !RANGE_IS_VALID, ..hole };
        assert_eq!(attempt(&[RAM, unused]).map(|chosen| chosen.0), Ok(1));
    }

    #[test]
    fn a_frame_buffer_needs_a_whole_page_that_the_cpu_can_address() {
        for bytes in [0xE000_0800..0xE040_0000, 0xE000_0000..0xE000_0FFF, 1 << 36..1 << 37] {
            assert_eq!(choose_range(bytes, &[FREE], 36), Err(NoRange::Unreachable));
        }
    }
}
