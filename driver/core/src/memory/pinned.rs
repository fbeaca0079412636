//! Video memory that stays where it is.

use super::blocks::{BlockKey, Role};
use crate::heap::Shared;
use crate::{Adapter, Fence, PixelFormat, Result, Surface};

/// A pinned range of video memory, freed on drop.
#[derive(Debug)]
pub struct Allocation {
    adapter: Adapter,
    block: BlockKey,
    offset: u32,
    size: u32,
}

impl Allocation {
    /// Pins `size` bytes at a multiple of `align`, evicting cached textures if need be. Their
    /// contents are undefined, and no queued work uses them.
    pub fn new(adapter: &Adapter, size: u32, align: u32) -> Result<Self> {
        let mut device = adapter.device()?;
        let block = adapter.memory().allocate(size, align, Role::Pinned)?;
        let offset = adapter.memory().blocks[block].offset;
        // Work names a pinned range by its offset, so its last use is never known.
        adapter.memory().blocks.touch(block, |block| block.fence = Fence::ALL);
        let allocation = Self { adapter: adapter.clone(), block, offset, size };
        adapter.wait_for_freed_memory(&mut *device)?;
        Ok(allocation)
    }

    /// Its first address.
    #[inline]
    pub fn offset(&self) -> u32 {
        self.offset
    }

    /// Its length in bytes.
    #[inline]
    pub fn size(&self) -> u32 {
        self.size
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        self.adapter.memory().free(self.block);
    }
}

/// A [`Surface`] together with the memory under it. Clones share that memory and compare equal;
/// it is freed with the last of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Buffer {
    surface: Surface,
    allocation: Shared<Allocation>,
}

impl Buffer {
    /// Allocates a surface, with a pitch that suits the device. Its contents are undefined.
    pub fn new(adapter: &Adapter, width: u32, height: u32, format: PixelFormat) -> Result<Self> {
        let capabilities = &adapter.info().capabilities;
        let pitch = capabilities.fast_pitch(width, format);
        let shape = Surface { offset: 0, pitch, width, height, format };
        shape.check_shape(capabilities)?;
        let allocation = Shared::new(Allocation::new(adapter, shape.size(), Surface::ALIGN)?)?;
        Ok(Self { surface: Surface { offset: allocation.offset, ..shape }, allocation })
    }

    /// Where it lies. The description is stale once the memory is freed.
    pub fn surface(&self) -> Surface {
        self.surface
    }

    /// The adapter whose memory it is.
    #[inline]
    pub fn adapter(&self) -> &Adapter {
        &self.allocation.adapter
    }
}
