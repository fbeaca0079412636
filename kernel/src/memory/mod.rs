//! The address space. Everything is mapped at its physical address, except the first page and the
//! stack's guard, which are not mapped at all.

mod dma;
pub mod heap;

use core::alloc::Layout;
use core::ops::Range;
use core::ptr::NonNull;

pub use dma::Dma;
use spin::Mutex;
use virga_hal::{MapError, MappedMmio, MemoryKind, Region};
use virga_kernel::memory_map::{self, LEGACY_DEVICES};

use crate::arch::{self, PAGE, PageTables};
use crate::loader::BootInfo;

/// RAM above this is left alone, so that no object outgrows a 32-bit `isize`.
const HEAP_LIMIT: u64 = 1 << 31;

static SPACE: Mutex<Option<AddressSpace>> = Mutex::new(None);

struct AddressSpace {
    tables: PageTables,
    ram_end: u64,
    combines_writes: bool,
}

impl AddressSpace {
    fn map(&mut self, range: Range<u64>, kind: Option<MemoryKind>) -> Result<(), MapError> {
        let mut address = range.start / PAGE * PAGE;
        while address < range.end {
            address += self.tables.map_page(address, range.end, kind)?;
        }
        Ok(())
    }

    fn is_device_memory(&self, range: &Range<u64>) -> bool {
        let legacy = range.start >= LEGACY_DEVICES.start && range.end <= LEGACY_DEVICES.end;
        legacy || range.start >= self.ram_end && range.end <= PageTables::LIMIT
    }
}

/// Gives free RAM to the heap and turns paging on.
///
/// # Safety
///
/// Call it only once, and after the last use of the loader's own structures.
pub unsafe fn take_over(boot: &BootInfo) -> Result<(), MapError> {
    let mut taken = boot.reserved.clone();
    taken.extend([0..LEGACY_DEVICES.end, arch::image(), HEAP_LIMIT..u64::MAX]);
    let mut ram_end = arch::image().end;
    for module in &boot.modules {
        let bytes = module.bytes.as_ptr_range();
        taken.push(bytes.start as u64..bytes.end as u64);
        ram_end = ram_end.max(bytes.end as u64);
    }
    for free in memory_map::subtract(&boot.ram, &taken) {
        if free.end - free.start >= PAGE {
            ram_end = ram_end.max(free.end);
            // SAFETY: the firmware calls this RAM, nothing is loaded there, and it is mapped below.
            unsafe { heap::add(free) };
        }
    }

    let mut space = AddressSpace { tables: PageTables::new()?, ram_end, combines_writes: false };
    space.map(LEGACY_DEVICES, Some(MemoryKind::Registers))?;
    space.map(PAGE..arch::stack_guard().start, None)?;
    space.map(arch::stack_guard().end..ram_end, None)?;
    // SAFETY: the image, the modules, the heap and the text screen are all mapped.
    unsafe { space.tables.activate() };
    *SPACE.lock() = Some(space);
    Ok(())
}

/// Has the frame buffers that are mapped from now on combine writes, where the CPU can.
pub fn combine_writes() {
    if let Some(space) = SPACE.lock().as_mut() {
        space.combines_writes = true;
    }
}

/// Maps device memory for good. A range that overlaps the kernel's RAM is refused.
pub fn map_device(region: Region, kind: MemoryKind) -> Result<MappedMmio, MapError> {
    let unreachable = MapError::Unreachable(region);
    let range = region.base..region.base.checked_add(region.size).ok_or(unreachable)?;
    let base = NonNull::new(region.base as *mut u8).ok_or(unreachable)?;
    let mut space = SPACE.lock();
    let space = space.as_mut().ok_or(unreachable)?;
    if !space.is_device_memory(&range) || !region.base.is_multiple_of(4) {
        return Err(unreachable);
    }
    if kind == MemoryKind::FrameBuffer && space.combines_writes {
        let outcome = arch::combine_writes(range.clone());
        log::info!("write-combining at {:#x} is {outcome}", range.start);
    }
    space.map(range, Some(kind))?;
    // SAFETY: the tables only grew. The range is aligned, stays mapped, and holds no Rust object.
    unsafe {
        space.tables.activate();
        Ok(MappedMmio::new(base, region.size as usize))
    }
}

/// Allocates a zeroed page that is never freed.
pub fn allocate_page_table() -> Result<NonNull<u8>, MapError> {
    #[repr(align(4096))]
    struct Page(#[expect(dead_code, reason = "only its layout is used")] [u8; PAGE as usize]);

    // SAFETY: the size is not zero.
    NonNull::new(unsafe { alloc::alloc::alloc_zeroed(Layout::new::<Page>()) })
        .ok_or(MapError::OutOfMemory)
}
