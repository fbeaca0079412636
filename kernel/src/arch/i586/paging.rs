//! Two-level page tables. They exist to catch null pointers and stack overflows, and to keep
//! device memory out of the cache.

use core::arch::asm;
use core::arch::x86::__cpuid;

use virga_hal::{MapError, MemoryKind};

use crate::arch::PAGE;
use crate::memory::allocate_page_table;

const PRESENT_WRITABLE: u32 = 0b11;
const WRITE_THROUGH: u32 = 1 << 3;
const NO_CACHE: u32 = 1 << 4;
const LARGE: u32 = 1 << 7;
const ADDRESS: u32 = !0xFFF;
const ENTRIES: usize = 1024;
const LARGE_PAGE: u64 = PAGE * ENTRIES as u64;

const CPUID_PSE: u32 = 1 << 3;
const CR4_PSE: u32 = 1 << 4;
const CR0_PG: u32 = 1 << 31;

type Table = [u32; ENTRIES];

/// An identity mapping.
pub struct PageTables {
    directory: &'static mut Table,
    has_large_pages: bool,
}

impl PageTables {
    /// The first address that cannot be mapped.
    pub const LIMIT: u64 = 1 << 32;

    pub fn new() -> Result<Self, MapError> {
        // SAFETY: the page is zeroed, aligned, never freed, and ours alone.
        let directory = unsafe { allocate_page_table()?.cast().as_mut() };
        Ok(Self { directory, has_large_pages: __cpuid(1).edx & CPUID_PSE != 0 })
    }

    /// Maps the largest page at `address` that ends by `end`, as RAM if `kind` is `None`, and
    /// returns its size. A page that is already mapped stays as it is.
    pub fn map_page(
        &mut self,
        address: u64,
        end: u64,
        kind: Option<MemoryKind>,
    ) -> Result<u64, MapError> {
        let page = address as u32 | PRESENT_WRITABLE | caching(kind);
        let slot = &mut self.directory[(address / LARGE_PAGE) as usize];
        if *slot == 0 {
            let fits = address.is_multiple_of(LARGE_PAGE) && end - address >= LARGE_PAGE;
            if fits && self.has_large_pages {
                *slot = page | LARGE;
                return Ok(LARGE_PAGE);
            }
            *slot = allocate_page_table()?.as_ptr() as u32 | PRESENT_WRITABLE;
        }
        if *slot & LARGE == 0 {
            // SAFETY: the slot names a table that was allocated above, and only `self` reaches it.
            let table = unsafe { &mut *((*slot & ADDRESS) as *mut Table) };
            let entry = &mut table[(address / PAGE) as usize % ENTRIES];
            if *entry == 0 {
                *entry = page;
            }
        }
        Ok(PAGE)
    }

    /// Makes the CPU use these tables, and forget what it cached of them.
    ///
    /// # Safety
    ///
    /// They must map all the memory that the kernel uses.
    pub unsafe fn activate(&self) {
        let directory = self.directory.as_ptr() as u32;
        super::tables::set_rescue_directory(directory);
        // SAFETY: addresses keep their meaning, and the caller vouches that none goes missing. CR4
        // exists on every CPU that has large pages.
        unsafe {
            if self.has_large_pages {
                asm!("mov cr4, {}", in(reg) CR4_PSE, options(nostack));
            }
            asm!(
                "mov cr3, {0}",
                "mov {0}, cr0",
                "or {0}, {paging}",
                "mov cr0, {0}",
                inout(reg) directory => _,
                paging = const CR0_PG,
                options(nostack),
            );
        }
    }
}

fn caching(kind: Option<MemoryKind>) -> u32 {
    match kind {
        None => 0,
        // Without the write-through bit, the page can be made write-combining.
        Some(MemoryKind::FrameBuffer) => NO_CACHE,
        Some(_) => NO_CACHE | WRITE_THROUGH,
    }
}
