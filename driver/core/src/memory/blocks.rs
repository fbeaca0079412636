//! Divides a range of addresses into blocks. The books are kept in system memory, and no operation
//! but the last-resort search depends on the number of blocks.

use core::ops::Range;

use super::lists::Lists;
use crate::heap::{Key, Table};
use crate::{Fence, Result, Surface};

/// Names a block until it is freed, and nothing afterwards.
pub(crate) type BlockKey = Key;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Free,
    Pinned,
    /// A texture that may be evicted.
    Cached,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub offset: u32,
    pub size: u32,
    pub role: Role,
    /// The cache's count of binds when it was last used.
    pub last_use: u64,
    /// The work that may still read or write it.
    pub fence: Fence,
    /// Its neighbours in memory.
    pub below: Option<BlockKey>,
    pub above: Option<BlockKey>,
}

/// What an allocation needs of a hole.
#[derive(Clone, Copy, Debug)]
pub(super) struct Request {
    pub size: u32,
    pub align: u32,
    pub role: Role,
}

impl Request {
    /// Where it would go in `hole`. Pinned blocks go low and textures high, which keeps the room
    /// that eviction can recover in one piece.
    pub fn place(&self, hole: Range<u32>) -> Option<u32> {
        let lowest = hole.start.checked_next_multiple_of(self.align)?;
        let highest = hole.end.checked_sub(self.size)? & !(self.align - 1);
        (lowest <= highest).then_some(if self.role == Role::Pinned { lowest } else { highest })
    }
}

/// Free lists 0 to 31 hold the sizes with that top bit.
const CACHED_LIST: usize = 32;
const PINNED_LIST: usize = 33;

#[derive(Debug)]
pub(super) struct Blocks {
    blocks: Table<Block>,
    /// Each block is in the list for its role.
    lists: Lists<34>,
}

impl Blocks {
    pub fn new(memory: Range<u32>) -> Result<Self> {
        let mut blocks = Self { blocks: Table::default(), lists: Lists::new()? };
        blocks.reserve()?;
        let start = memory.start.next_multiple_of(Surface::ALIGN);
        let end = memory.end & !(Surface::ALIGN - 1);
        if start < end {
            blocks.insert(start..end, Role::Free, None, None);
        }
        Ok(blocks)
    }

    #[inline]
    pub fn get(&self, key: BlockKey) -> Option<&Block> {
        self.blocks.get(key)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Block> {
        self.blocks.values()
    }

    pub fn pinned(&self) -> impl Iterator<Item = &Block> {
        self.lists.oldest_first(PINNED_LIST).map(|place| &self[self.blocks.key_at(place)])
    }

    /// Evictable blocks, from the least recently used.
    pub fn coldest_first(&self) -> impl Iterator<Item = BlockKey> {
        self.lists.oldest_first(CACHED_LIST).map(|place| self.blocks.key_at(place))
    }

    /// Evictable blocks, from the most recently used.
    pub fn hottest_first(&self) -> impl Iterator<Item = BlockKey> {
        self.lists.newest_first(CACHED_LIST).map(|place| self.blocks.key_at(place))
    }

    /// A free block that suits `request`, among the first `tries` of each size class.
    pub fn find_hole(&self, request: &Request, tries: usize) -> Option<BlockKey> {
        (request.size.ilog2() as usize..CACHED_LIST)
            .flat_map(|list| self.lists.oldest_first(list).take(tries))
            .map(|place| self.blocks.key_at(place))
            .find(|&key| request.place(self[key].range()).is_some())
    }

    /// Makes sure that the next `carve` needs no heap.
    pub fn reserve(&mut self) -> Result<()> {
        self.lists.reserve(self.blocks.len() + 2)?;
        self.blocks.reserve(2)
    }

    /// Takes `request` out of a free block, if it fits there.
    pub fn carve(&mut self, hole: BlockKey, request: &Request) -> Option<BlockKey> {
        let start = request.place(self[hole].range())?;
        let end = start + request.size;
        let hole = self.remove(hole);
        let key = self.insert(start..end, request.role, hole.below, hole.above);
        if hole.offset < start {
            self.insert(hole.offset..start, Role::Free, hole.below, Some(key));
        }
        if end < hole.range().end {
            self.insert(end..hole.range().end, Role::Free, Some(key), hole.above);
        }
        Some(key)
    }

    /// Frees a block, merges it with free neighbours, and returns the hole.
    pub fn free(&mut self, key: BlockKey) -> BlockKey {
        let block = self.remove(key);
        let mut absorb = |neighbour: Option<BlockKey>| match neighbour {
            Some(key) if self[key].role == Role::Free => self.remove(key),
            _ => block,
        };
        let (lowest, highest) = (absorb(block.below), absorb(block.above));
        self.insert(lowest.offset..highest.range().end, Role::Free, lowest.below, highest.above)
    }

    /// Changes a block that is in use, and makes it the newest of its role. `None` if it is gone.
    #[inline]
    pub fn touch<T>(&mut self, key: BlockKey, change: impl FnOnce(&mut Block) -> T) -> Option<T> {
        let block = self.blocks.get_mut(key)?;
        let outcome = change(block);
        self.lists.remove(key.place());
        self.lists.push(block.list(), key.place());
        Some(outcome)
    }

    /// Sets a block's fence, unless it is gone.
    #[inline]
    pub fn set_fence(&mut self, key: BlockKey, fence: Fence) {
        if let Some(block) = self.blocks.get_mut(key) {
            block.fence = fence;
        }
    }

    fn insert(
        &mut self,
        range: Range<u32>,
        role: Role,
        below: Option<BlockKey>,
        above: Option<BlockKey>,
    ) -> BlockKey {
        let block = Block {
            offset: range.start,
            size: range.end - range.start,
            role,
            last_use: 0,
            fence: Fence::NONE,
            below,
            above,
        };
        let key = self.blocks.insert(block).expect("each caller has reserved or removed a block");
        if let Some(below) = below {
            self.blocks[below].above = Some(key);
        }
        if let Some(above) = above {
            self.blocks[above].below = Some(key);
        }
        self.lists.push(block.list(), key.place());
        key
    }

    fn remove(&mut self, key: BlockKey) -> Block {
        self.lists.remove(key.place());
        let block = self[key];
        self.blocks.remove(key);
        block
    }
}

impl core::ops::Index<BlockKey> for Blocks {
    type Output = Block;

    fn index(&self, key: BlockKey) -> &Block {
        &self.blocks[key]
    }
}

impl Block {
    pub fn range(&self) -> Range<u32> {
        self.offset..self.offset + self.size
    }

    #[inline]
    fn list(&self) -> usize {
        match self.role {
            Role::Free => self.size.ilog2() as usize,
            Role::Cached => CACHED_LIST,
            Role::Pinned => PINNED_LIST,
        }
    }
}
