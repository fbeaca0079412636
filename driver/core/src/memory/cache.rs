//! Decides what to evict when memory runs out.

use core::ops::Range;

use super::blocks::{Block, BlockKey, Blocks, Request, Role};
use crate::{Error, Fence, Result, Surface};

/// How many holes of a size class, and how many victims, are weighed before settling for one.
const CANDIDATES: usize = 8;

/// How video memory is used, and how the texture cache has fared since start-up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryStats {
    /// Bytes that nothing uses.
    pub free_bytes: u32,
    /// Bytes in allocations and locked textures.
    pub pinned_bytes: u32,
    /// Bytes in textures that may be evicted.
    pub cached_bytes: u32,
    /// The largest allocation that would succeed.
    pub largest_allocation: u32,
    /// Uses of a texture that needed no upload.
    pub hits: u64,
    /// Uses that needed one.
    pub misses: u64,
    /// Textures evicted to make room.
    pub evictions: u64,
    /// Bytes of texels sent to the card.
    pub uploaded_bytes: u64,
}

#[derive(Debug)]
pub(crate) struct VideoMemory {
    pub(super) blocks: Blocks,
    pub(super) counts: MemoryStats,
    /// The work that may still touch memory that has been freed.
    pub retired: Fence,
    /// The texture that is on lease. Its fence is [`Fence::ALL`] until the lease ends.
    pub(super) leased: Option<BlockKey>,
    binds: u64,
    /// The count of binds at the start and the end of the last finished frame.
    last_frame: Range<u64>,
}

/// Neighbouring blocks, none pinned, that together would hold a request.
#[derive(Clone, Copy, Debug)]
struct Window {
    lowest: BlockKey,
    highest: BlockKey,
    /// The latest use of any texture in it.
    last_use: u64,
    cached_bytes: u32,
}

impl VideoMemory {
    pub fn new(memory: Range<u32>) -> Result<Self> {
        let (counts, retired) = (MemoryStats::default(), Fence::NONE);
        let blocks = Blocks::new(memory)?;
        Ok(Self { blocks, counts, retired, leased: None, binds: 0, last_frame: 0..0 })
    }

    /// Finds room, evicting textures if it must. A failure evicts nothing. The CPU may write there
    /// once `retired` has passed.
    pub(super) fn allocate(&mut self, size: u32, align: u32, role: Role) -> Result<BlockKey> {
        if size == 0 || !align.is_power_of_two() {
            return Err(Error::BadArgument("the size is 0, or the alignment not a power of two"));
        }
        let no_room = Error::OutOfVideoMemory { needed: size };
        let size = size.checked_next_multiple_of(Surface::ALIGN).ok_or(no_room)?;
        let request = Request { size, align: align.max(Surface::ALIGN), role };
        self.blocks.reserve()?;
        let hole = (self.blocks.find_hole(&request, CANDIDATES))
            .or_else(|| self.choose_window(&request).map(|window| self.evict(window)))
            .or_else(|| self.blocks.find_hole(&request, usize::MAX));
        hole.and_then(|hole| self.blocks.carve(hole, &request)).ok_or(no_room)
    }

    /// Frees a block, unless it has been evicted already.
    pub(super) fn free(&mut self, key: BlockKey) -> Option<BlockKey> {
        self.retired = self.retired.max(self.blocks.get(key)?.fence);
        self.leased.take_if(|leased| *leased == key);
        Some(self.blocks.free(key))
    }

    /// Records that the work up to `fence` uses a block, and gives its offset if it is still there.
    #[inline]
    pub(super) fn mark_used(&mut self, key: BlockKey, fence: Fence) -> Option<u32> {
        self.binds += 1;
        self.blocks.touch(key, |block| {
            (block.last_use, block.fence) = (self.binds, fence);
            block.offset
        })
    }

    /// Like `mark_used`, for work that has been queued already.
    #[inline]
    pub(super) fn mark_read(&mut self, key: BlockKey, fence: Fence) {
        if self.mark_used(key, fence).is_none() {
            // It was evicted after the work was queued, so its memory is still being read.
            self.retired = self.retired.max(fence);
        }
    }

    /// Ends the lease, if there is one. No work after `fence` has used it.
    #[inline]
    pub(crate) fn end_lease(&mut self, fence: impl FnOnce() -> Fence) {
        if let Some(key) = self.leased.take() {
            self.blocks.set_fence(key, fence());
        }
    }

    pub fn end_frame(&mut self) {
        // An API and the screen may both report the same frame.
        if self.binds > self.last_frame.end {
            self.last_frame = self.last_frame.end..self.binds;
        }
    }

    pub fn pinned_bytes(&self) -> u32 {
        self.blocks.pinned().map(|block| block.size).sum()
    }

    pub fn stats(&self) -> MemoryStats {
        let bytes = |role: Role| {
            self.blocks.iter().filter(|block| block.role == role).map(|block| block.size).sum()
        };
        let lowest = self.blocks.iter().find(|block| block.below.is_none());
        let upward = core::iter::successors(lowest, |block| self.blocks.get(block.above?));
        let runs = upward.scan(0, |run: &mut u32, block| {
            *run = if block.role == Role::Pinned { 0 } else { *run + block.size };
            Some(*run)
        });
        MemoryStats {
            free_bytes: bytes(Role::Free),
            pinned_bytes: self.pinned_bytes(),
            cached_bytes: bytes(Role::Cached),
            largest_allocation: runs.max().unwrap_or(0),
            ..self.counts
        }
    }

    /// Whether even the coldest texture belongs to the frames being drawn. Evicting it would then
    /// evict each texture just before its next use, and nothing would ever hit.
    fn is_thrashing(&self) -> bool {
        let frame_length = self.last_frame.end - self.last_frame.start;
        self.blocks.coldest_first().next().is_some_and(|coldest| {
            let last_use = self.blocks[coldest].last_use;
            last_use > self.last_frame.start && self.binds - last_use < 2 * frame_length
        })
    }

    fn choose_window(&self, request: &Request) -> Option<Window> {
        let around = |victim: BlockKey| self.window_around(victim, request);
        if self.is_thrashing() {
            let windows = self.blocks.hottest_first().filter_map(around).take(CANDIDATES);
            windows.min_by_key(|window| window.cached_bytes)
        } else {
            let windows = self.blocks.coldest_first().filter_map(around).take(CANDIDATES);
            windows.min_by_key(|window| window.last_use)
        }
    }

    /// Grows a window from `victim`, always toward the colder side. Evicting neighbours, and not
    /// simply the coldest textures anywhere, means that every eviction adds to the hole.
    fn window_around(&self, victim: BlockKey, request: &Request) -> Option<Window> {
        let Block { last_use, size, .. } = self.blocks[victim];
        let mut window = Window { lowest: victim, highest: victim, last_use, cached_bytes: size };
        loop {
            let (lowest, highest) = (&self.blocks[window.lowest], &self.blocks[window.highest]);
            if request.place(lowest.offset..highest.range().end).is_some() {
                return Some(window);
            }
            let next = [lowest.below, highest.above]
                .into_iter()
                .flatten()
                .filter(|&key| self.blocks[key].role != Role::Pinned)
                .min_by_key(|&key| self.blocks[key].last_use)?;
            *if Some(next) == lowest.below { &mut window.lowest } else { &mut window.highest } =
                next;
            let taken = &self.blocks[next];
            if taken.role == Role::Cached {
                window.last_use = window.last_use.max(taken.last_use);
                window.cached_bytes += taken.size;
            }
        }
    }

    /// Empties a window and returns the hole.
    fn evict(&mut self, window: Window) -> BlockKey {
        let end = self.blocks[window.highest].range().end;
        let mut at = window.lowest;
        loop {
            if self.blocks[at].role == Role::Cached {
                self.counts.evictions += 1;
                at = self.free(at).unwrap_or(at);
            }
            match self.blocks[at].above {
                Some(above) if self.blocks[at].range().end < end => at = above,
                _ => return at,
            }
        }
    }
}
