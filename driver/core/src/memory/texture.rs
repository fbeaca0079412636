//! Textures that move into video memory when they are used.

use core::cell::{Cell, RefMut};
use core::num::NonZeroU32;

use super::blocks::{BlockKey, Role};
use crate::{Adapter, Device, Error, Fence, Result, Surface};

/// A claim on the texture cache. It holds no texels: the owner supplies them again after each
/// eviction. The least recently used textures are evicted first.
#[derive(Debug)]
pub struct CachedTexture {
    adapter: Adapter,
    size: u32,
    block: Cell<BlockKey>,
    uploaded: Cell<bool>,
}

impl CachedTexture {
    /// A texture of `size` bytes, not yet in video memory.
    pub fn new(adapter: &Adapter, size: u32) -> Self {
        Self { adapter: adapter.clone(), size, block: Cell::default(), uploaded: Cell::new(false) }
    }

    /// Runs `work` with the texture's address, calling `upload` first if the texels are not there.
    /// The memory is not reused before the engine has finished what `work` queued.
    pub fn bind<T>(
        &self,
        upload: impl FnOnce(&mut Upload<'_>) -> Result<()>,
        work: impl FnOnce(&mut dyn Device, u32) -> Result<T>,
    ) -> Result<T> {
        let mut device = self.adapter.device()?;
        let offset = match self.hit(&*device) {
            Some(offset) => offset,
            None => self.miss(&mut *device, upload)?,
        };
        let block = self.block.get();
        let outcome = work(&mut *device, offset);
        self.adapter.memory().mark_read(block, device.fence());
        outcome
    }

    /// Binds the texture for any number of batches, if that needs no upload.
    #[doc(hidden)]
    #[inline]
    pub fn lease(&self) -> Option<Lease> {
        let device = self.adapter.device().ok().filter(|_| self.uploaded.get())?;
        let (mut memory, block) = (self.adapter.memory(), self.block.get());
        memory.end_lease(|| device.fence());
        let offset = memory.mark_used(block, Fence::ALL)?;
        memory.leased = Some(block);
        Some(Lease { block: block.serial(), offset })
    }

    /// Rewrites part of the texels, if they are in video memory and up to date.
    pub fn patch(&self, upload: impl FnOnce(&mut Upload<'_>) -> Result<()>) -> Result<()> {
        self.end_lease();
        if self.uploaded.get() { self.write(&mut *self.adapter.device()?, upload) } else { Ok(()) }
    }

    /// Has the next `bind` upload again, to the same place if the texture is resident.
    pub fn invalidate(&self) {
        self.end_lease();
        self.uploaded.set(false);
    }

    /// Whether it has a place in video memory.
    pub fn is_resident(&self) -> bool {
        self.adapter.memory().blocks.get(self.block.get()).is_some()
    }

    /// Protects a resident texture from eviction, or stops doing so.
    pub fn set_locked(&self, locked: bool) {
        let role = if locked { Role::Pinned } else { Role::Cached };
        self.adapter.memory().blocks.touch(self.block.get(), |block| block.role = role);
    }

    /// Gives up its place in video memory, locked or not.
    pub fn evict(&self) {
        self.end_lease();
        self.adapter.memory().free(self.block.get());
    }

    fn end_lease(&self) {
        if self.adapter.memory().leased == Some(self.block.get()) {
            self.adapter.end_lease();
        }
    }

    /// The texels' address, if they are there.
    #[inline]
    fn hit(&self, device: &dyn Device) -> Option<u32> {
        let mut memory = self.adapter.memory();
        memory.end_lease(|| device.fence());
        let offset = memory.blocks.get(self.block.get()).filter(|_| self.uploaded.get())?.offset;
        memory.counts.hits += 1;
        Some(offset)
    }

    #[inline(never)]
    fn miss(
        &self,
        device: &mut dyn Device,
        upload: impl FnOnce(&mut Upload<'_>) -> Result<()>,
    ) -> Result<u32> {
        let resident = self.adapter.memory().blocks.get(self.block.get()).map(|block| block.offset);
        let offset = resident.map_or_else(|| self.find_room(), Ok)?;
        self.adapter.memory().counts.misses += 1;
        self.write(device, upload).map(|()| offset)
    }

    fn find_room(&self) -> Result<u32> {
        self.uploaded.set(false);
        let mut memory = self.adapter.memory();
        self.block.set(memory.allocate(self.size, Surface::ALIGN, Role::Cached)?);
        Ok(memory.blocks[self.block.get()].offset)
    }

    fn write(
        &self,
        device: &mut dyn Device,
        upload: impl FnOnce(&mut Upload<'_>) -> Result<()>,
    ) -> Result<()> {
        // Stays false if anything fails, so that half an image is never drawn.
        self.uploaded.set(false);
        let Some(block) = self.adapter.memory().blocks.get(self.block.get()).copied() else {
            return Ok(());
        };
        self.adapter.wait_for_freed_memory(device)?;
        let (offset, after) = (block.offset, block.fence);
        upload(&mut Upload { device, texture: self, offset, after })?;
        self.uploaded.set(true);
        Ok(())
    }
}

impl Drop for CachedTexture {
    fn drop(&mut self) {
        self.evict();
    }
}

/// The right to draw with a texture and leave the cache's books alone. It ends when another texture
/// is bound, when this one changes or is evicted, and with the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lease {
    block: NonZeroU32,
    /// The texture's address.
    pub offset: u32,
}

impl Lease {
    /// Lends the device out for one more use of the texture, if the lease has not ended.
    #[inline(always)]
    pub fn device(self, adapter: &Adapter) -> Option<RefMut<'_, dyn Device + 'static>> {
        let mut memory = adapter.memory();
        memory.leased.filter(|leased| leased.serial() == self.block)?;
        let device = adapter.device().ok()?;
        memory.counts.hits += 1;
        Some(device)
    }
}

/// The way into a texture's video memory.
pub struct Upload<'a> {
    device: &'a mut dyn Device,
    texture: &'a CachedTexture,
    offset: u32,
    after: Fence,
}

impl Upload<'_> {
    /// Writes `texels` at `at` bytes into the texture.
    pub fn write(&mut self, at: u32, texels: &[u8]) -> Result<()> {
        if self.texture.size.checked_sub(at).is_none_or(|room| texels.len() > room as usize) {
            return Err(Error::BadArgument("the texels do not fit in the texture"));
        }
        self.texture.adapter.memory().counts.uploaded_bytes += texels.len() as u64;
        self.device.write(self.offset + at, texels, self.after)
    }
}
