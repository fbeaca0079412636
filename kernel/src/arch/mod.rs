//! The CPU: start-up, exceptions and page tables. Interrupts stay off; every device is polled.

mod combining;
mod fault;
#[cfg_attr(target_arch = "x86", path = "i586/mod.rs")]
#[cfg_attr(target_arch = "x86_64", path = "x86_64/mod.rs")]
mod native;

use core::arch::asm;
use core::ops::Range;

pub use combining::combine_writes;
pub use native::{NAME, PageTables, catch_exceptions};
use virga_hal::Ports;
use virga_hal::x86::IoSpace;

/// The machine's ports.
// SAFETY: the kernel runs in ring 0 on one CPU, and its exception handlers never return.
pub const IO: IoSpace = unsafe { IoSpace::new() };

/// The size of a small page.
pub const PAGE: u64 = 4096;

unsafe extern "C" {
    safe static __image_start: [u8; 0];
    safe static __image_end: [u8; 0];
    safe static __stack_guard: [u8; 0];
    safe static __stack_bottom: [u8; 0];
}

/// The kernel's code, data and stack.
pub fn image() -> Range<u64> {
    __image_start.as_ptr() as u64..__image_end.as_ptr() as u64
}

/// The pages below the stack, which must stay unmapped.
pub fn stack_guard() -> Range<u64> {
    __stack_guard.as_ptr() as u64..__stack_bottom.as_ptr() as u64
}

/// Reads the time-stamp counter.
pub fn timestamp() -> u64 {
    let (low, high): (u32, u32);
    // SAFETY: start-up checked that the CPU has the counter, and reading it changes nothing.
    unsafe { asm!("rdtsc", out("eax") low, out("edx") high, options(nomem, nostack)) };
    u64::from(high) << 32 | u64::from(low)
}

/// Reads a register of the real-time clock, or a byte of its memory.
pub fn read_cmos(register: u8) -> u8 {
    const INDEX: u16 = 0x70;
    const DATA: u16 = 0x71;
    IO.write_port(INDEX, register);
    IO.read_port(DATA)
}

/// Stops the CPU for good.
pub fn halt() -> ! {
    loop {
        // SAFETY: halting touches no memory.
        unsafe { asm!("hlt", options(nomem, nostack)) };
    }
}

/// Resets the machine through the chipset, which resets the PCI cards too. The other two ways reset
/// only the CPU, and not every BIOS starts again after that.
pub fn reset() -> ! {
    const CHIPSET_HARD_RESET: [(u16, u8); 2] = [(0xCF9, 0x02), (0xCF9, 0x06)];
    const PULSE_RESET_LINE: (u16, u8) = (0x64, 0xFE);
    /// A port read takes about a microsecond.
    const READS_TO_WAIT: u32 = 100_000;
    for (port, command) in CHIPSET_HARD_RESET.into_iter().chain([PULSE_RESET_LINE]) {
        IO.write_port(port, command);
        (0..READS_TO_WAIT).for_each(|_| _ = IO.read_port(port));
    }
    let empty_table = [0u16; 5];
    // SAFETY: with no handlers the CPU shuts down, so no code runs after this.
    unsafe { asm!("lidt [{}]", "int3", in(reg) &empty_table, options(noreturn)) }
}
