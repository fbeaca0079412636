//! A device and its memory manager, shared by everything that draws on it.

use alloc::boxed::Box;
use core::cell::{Cell, RefCell, RefMut};
use core::fmt;

use crate::heap::Shared;
use crate::memory::VideoMemory;
use crate::tally::Tally;
use crate::{Device, DeviceInfo, Error, Fence, MemoryStats, Result};

/// A handle to a graphics adapter. Clones refer to the same one, and compare equal.
#[derive(Clone, PartialEq, Eq)]
pub struct Adapter(Shared<Parts>);

struct Parts {
    info: DeviceInfo,
    /// `None` only inside [`Adapter::new`].
    device: RefCell<Option<Box<dyn Device>>>,
    memory: RefCell<VideoMemory>,
    prefers_speed: Cell<bool>,
    tally: RefCell<Tally>,
}

impl Adapter {
    /// Takes charge of `device` and all of its usable memory. If the heap is full, the device is
    /// returned to text mode and dropped, so that the error can be seen.
    pub fn new(device: impl Device + 'static) -> Result<Self> {
        let info = device.info().clone();
        let parts = VideoMemory::new(info.memory.clone()).and_then(|memory| {
            let (device, prefers_speed, tally) = Default::default();
            Shared::new(Parts { info, device, memory: RefCell::new(memory), prefers_speed, tally })
        });
        let mut unplaced = match parts {
            Err(_) => device,
            Ok(parts) => match trybox::new(device) {
                Err(trybox::ErrorWith(device)) => device,
                Ok(boxed) => {
                    parts.device.replace(Some(boxed));
                    return Ok(Self(parts));
                }
            },
        };
        unplaced.restore_text_mode().and(Err(Error::OutOfMemory))
    }

    /// What the device is and can do.
    #[inline]
    pub fn info(&self) -> &DeviceInfo {
        &self.0.info
    }

    /// Lends the device out. Until the loan ends, whatever else needs it gets [`Error::Borrowed`].
    #[inline]
    pub fn device(&self) -> Result<RefMut<'_, dyn Device + 'static>> {
        let boxed = self.0.device.try_borrow_mut().map_err(|_| Error::Borrowed)?;
        RefMut::filter_map(boxed, Option::as_deref_mut).or(Err(Error::Borrowed))
    }

    /// Tells the texture cache that a frame is finished, which lets it notice a working set that
    /// does not fit. [`Screen::present`](crate::Screen::present) does this itself.
    pub fn end_frame(&self) {
        self.end_lease();
        self.memory().end_frame();
    }

    /// How video memory is used.
    pub fn memory_stats(&self) -> MemoryStats {
        self.memory().stats()
    }

    /// The bytes of video memory that cached textures share.
    #[doc(hidden)]
    pub fn texture_room(&self) -> u32 {
        let all = &self.info().memory;
        all.end.saturating_sub(all.start).saturating_sub(self.memory().pinned_bytes())
    }

    /// Sets whether contexts that are created from now on have the chip approximate what it cannot
    /// draw, where it can, and not leave that to software. At first they do not.
    pub fn set_prefers_speed(&self, prefers_speed: bool) {
        self.0.prefers_speed.set(prefers_speed);
    }

    /// What [`Self::set_prefers_speed`] last set.
    pub fn prefers_speed(&self) -> bool {
        self.0.prefers_speed.get()
    }

    /// A sentence on what software has drawn in the chip's place since the last call, if anything:
    /// its share of the pixels, and the features that the chip lacked.
    pub fn take_fallback_report(&self) -> Option<impl fmt::Display + use<>> {
        Some(self.0.tally.take()).filter(|tally| !tally.features.is_empty())
    }

    #[inline]
    pub(crate) fn tally(&self) -> RefMut<'_, Tally> {
        self.0.tally.borrow_mut()
    }

    /// Never held while a caller's code runs, so it cannot be borrowed twice.
    #[inline]
    pub(crate) fn memory(&self) -> RefMut<'_, VideoMemory> {
        self.0.memory.borrow_mut()
    }

    pub(crate) fn end_lease(&self) {
        self.memory().end_lease(|| self.device().map_or(Fence::ALL, |device| device.fence()));
    }

    pub(crate) fn wait_for_freed_memory(&self, device: &mut dyn Device) -> Result<()> {
        let retired = self.memory().retired;
        device.wait(retired)?;
        self.memory().retired = Fence::NONE;
        Ok(())
    }
}

impl fmt::Debug for Adapter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Adapter").field(&self.0.info.name).finish()
    }
}
