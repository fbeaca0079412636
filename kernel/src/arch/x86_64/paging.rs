//! Four-level page tables.

use virga_hal::{MapError, MemoryKind};
use x86_64::registers::control::{Cr3, Cr3Flags};
use x86_64::structures::paging::mapper::MapToError;
use x86_64::structures::paging::{
    FrameAllocator, Mapper, OffsetPageTable, PageSize, PageTableFlags as Flags, PhysFrame,
    Size2MiB, Size4KiB,
};
use x86_64::{PhysAddr, VirtAddr};

use crate::memory::allocate_page_table;

/// An identity mapping.
pub struct PageTables(OffsetPageTable<'static>);

impl PageTables {
    /// The first address that cannot be mapped.
    pub const LIMIT: u64 = 1 << 47;

    pub fn new() -> Result<Self, MapError> {
        let top = allocate_page_table()?;
        // SAFETY: the page is zeroed, aligned, never freed, and ours alone. Tables come from the
        // heap, whose virtual and physical addresses are equal.
        Ok(Self(unsafe { OffsetPageTable::new(top.cast().as_mut(), VirtAddr::zero()) }))
    }

    /// Maps the largest page at `address` that ends by `end`, as RAM if `kind` is `None`, and
    /// returns its size. A page that is already mapped stays as it is.
    pub fn map_page(
        &mut self,
        address: u64,
        end: u64,
        kind: Option<MemoryKind>,
    ) -> Result<u64, MapError> {
        let flags = Flags::PRESENT | Flags::WRITABLE | caching(kind);
        let fits = address.is_multiple_of(Size2MiB::SIZE) && end - address >= Size2MiB::SIZE;
        if fits && self.map_if_free::<Size2MiB>(address, flags)? {
            return Ok(Size2MiB::SIZE);
        }
        self.map_if_free::<Size4KiB>(address, flags)?;
        Ok(Size4KiB::SIZE)
    }

    fn map_if_free<S: PageSize>(&mut self, address: u64, flags: Flags) -> Result<bool, MapError>
    where
        OffsetPageTable<'static>: Mapper<S>,
    {
        let frame = PhysFrame::<S>::containing_address(PhysAddr::new(address));
        // SAFETY: an identity mapping gives no memory a second address.
        match unsafe { self.0.identity_map(frame, flags, &mut HeapFrames) } {
            Ok(flush) => {
                flush.ignore();
                Ok(true)
            }
            Err(MapToError::PageAlreadyMapped(_) | MapToError::ParentEntryHugePage) => Ok(false),
            Err(MapToError::FrameAllocationFailed) => Err(MapError::OutOfMemory),
        }
    }

    /// Makes the CPU use these tables, and forget what it cached of them.
    ///
    /// # Safety
    ///
    /// They must map all the memory that the kernel uses.
    pub unsafe fn activate(&self) {
        let top = PhysAddr::new(core::ptr::from_ref(self.0.level_4_table()) as u64);
        // SAFETY: addresses keep their meaning, and the caller vouches that none goes missing.
        unsafe { Cr3::write(PhysFrame::containing_address(top), Cr3Flags::empty()) };
    }
}

struct HeapFrames;

// SAFETY: each frame is a fresh allocation that is never freed.
unsafe impl FrameAllocator<Size4KiB> for HeapFrames {
    fn allocate_frame(&mut self) -> Option<PhysFrame> {
        let page = allocate_page_table().ok()?;
        Some(PhysFrame::containing_address(PhysAddr::new(page.as_ptr() as u64)))
    }
}

fn caching(kind: Option<MemoryKind>) -> Flags {
    match kind {
        None => Flags::empty(),
        // Without the write-through bit, the page can be made write-combining.
        Some(MemoryKind::FrameBuffer) => Flags::NO_CACHE,
        Some(_) => Flags::NO_CACHE | Flags::WRITE_THROUGH,
    }
}
