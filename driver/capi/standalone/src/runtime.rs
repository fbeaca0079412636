//! The heap and the end of a panic, from the kernel's hooks, and the copying of bytes.

use core::alloc::{GlobalAlloc, Layout};

unsafe extern "C" {
    safe fn virga_hook_alloc(size: usize, align: usize) -> *mut u8;
    fn virga_hook_free(block: *mut u8, size: usize, align: usize);
    safe fn virga_hook_abort() -> !;
}

// Link-time optimisation makes the library one object file, whose calls bind to these local symbols.
// The kernel that links it keeps its own.
#[cfg(target_arch = "x86")]
core::arch::global_asm!(include_str!("pentium_bytes.s"));

struct KernelHeap;

#[global_allocator]
static HEAP: KernelHeap = KernelHeap;

// SAFETY: the hooks' contract is that of this trait.
unsafe impl GlobalAlloc for KernelHeap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        virga_hook_alloc(layout.size(), layout.align())
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller got the block from `alloc` with this layout.
        unsafe { virga_hook_free(block, layout.size(), layout.align()) }
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    crate::hooks::log(format_args!("{info}"));
    virga_hook_abort()
}
