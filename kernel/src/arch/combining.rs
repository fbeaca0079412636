//! The CPU's side of write-combining. [`virga_kernel::caching`] explains it, and makes the choices.

use core::arch::asm;
#[cfg(target_arch = "x86")]
use core::arch::x86::__cpuid;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::__cpuid;
use core::ops::Range;

use virga_kernel::caching::{self, NoRange, TypeRange};

const CPUID_MTRR: u32 = 1 << 12;
const CPUID_PAT: u32 = 1 << 16;
const CPUID_LAST_EXTENDED: u32 = 0x8000_0000;
const CPUID_ADDRESS_BITS: u32 = 0x8000_0008;

const MTRR_CAPABILITIES: u32 = 0xFE;
const HAS_WRITE_COMBINING: u64 = 1 << 10;
const MTRR_FIRST_RANGE: u32 = 0x200;
const MTRR_DEFAULT_TYPE: u32 = 0x2FF;
const RANGES_ARE_ON: u64 = 1 << 11;
const PAGE_ATTRIBUTES: u32 = 0x277;
/// More than any CPU has.
const MOST_RANGES: usize = 32;

const CR0_CACHE_DISABLE: usize = 1 << 30;

/// Makes a frame buffer write-combining if the CPU can, and says what came of it.
pub fn combine_writes(frame_buffer: Range<u64>) -> &'static str {
    let features = __cpuid(1).edx;
    // SAFETY: CPUID and the capabilities vouch for each register. Only pages that are mapped as
    // frame buffers change their type, and they hold no Rust object.
    unsafe {
        if features & CPUID_PAT != 0 {
            let table = caching::page_attributes(read(PAGE_ATTRIBUTES));
            without_caches(|| write(PAGE_ATTRIBUTES, table));
            return "on, by the page attribute table";
        }
        if features & CPUID_MTRR == 0
            || read(MTRR_CAPABILITIES) & HAS_WRITE_COMBINING == 0
            || read(MTRR_DEFAULT_TYPE) & RANGES_ARE_ON == 0
        {
            return "off, since this CPU has none";
        }
        let registers = |number: usize| MTRR_FIRST_RANGE + 2 * number as u32;
        let mut ranges = [TypeRange::default(); MOST_RANGES];
        let ranges = &mut ranges[..usize::from(read(MTRR_CAPABILITIES) as u8).min(MOST_RANGES)];
        for (number, range) in ranges.iter_mut().enumerate() {
            *range = TypeRange { base: read(registers(number)), mask: read(registers(number) + 1) };
        }
        match caching::choose_range(frame_buffer, ranges, address_bits()) {
            Ok((number, TypeRange { base, mask })) => {
                let default_type = read(MTRR_DEFAULT_TYPE);
                without_caches(|| {
                    write(MTRR_DEFAULT_TYPE, default_type & !RANGES_ARE_ON);
                    write(registers(number), base);
                    write(registers(number) + 1, mask);
                    write(MTRR_DEFAULT_TYPE, default_type);
                });
                "on, by a memory type range"
            }
            Err(NoRange::Combines) => "on already",
            Err(NoRange::Conflict) => "off, since the firmware gave the memory another type",
            Err(NoRange::NoneFree) => "off, since every memory type range is in use",
            Err(NoRange::Unreachable) => "off, since no memory type range fits the memory",
        }
    }
}

/// The CPUs that have ranges but cannot say have 36.
fn address_bits() -> u32 {
    let can_say = (CPUID_ADDRESS_BITS..0x8001_0000).contains(&__cpuid(CPUID_LAST_EXTENDED).eax);
    if can_say { __cpuid(CPUID_ADDRESS_BITS).eax & 0xFF } else { 36 }
}

/// Runs `change` while nothing is cached, as a change of memory types requires.
fn without_caches(change: impl FnOnce()) {
    let control: usize;
    // SAFETY: the kernel runs in ring 0 on one CPU with interrupts off. The caches are written back
    // before they are emptied, and loading CR3 with its own value only empties the TLB.
    unsafe {
        let flush = || asm!("wbinvd", "mov {0}, cr3", "mov cr3, {0}", out(reg) _, options(nostack));
        asm!("mov {}, cr0", out(reg) control, options(nomem, nostack));
        asm!("mov cr0, {}", in(reg) control | CR0_CACHE_DISABLE, options(nostack));
        flush();
        change();
        flush();
        asm!("mov cr0, {}", in(reg) control, options(nostack));
    }
}

/// # Safety
/// The CPU must have this model-specific register.
unsafe fn read(register: u32) -> u64 {
    let (low, high): (u32, u32);
    // SAFETY: the caller vouches for it.
    unsafe {
        asm!("rdmsr", in("ecx") register, out("eax") low, out("edx") high, options(nomem, nostack))
    };
    u64::from(high) << 32 | u64::from(low)
}

/// # Safety
/// The CPU must have this model-specific register, and the value must break nothing.
unsafe fn write(register: u32, value: u64) {
    let (low, high) = (value as u32, (value >> 32) as u32);
    // SAFETY: the caller vouches for it.
    unsafe { asm!("wrmsr", in("ecx") register, in("eax") low, in("edx") high, options(nostack)) };
}
