//! 32-bit protected mode.

mod paging;
mod tables;

pub use paging::PageTables;
pub use tables::catch_exceptions;

pub const NAME: &str = "i586";

// These replace the compiler's portable ones, for C programs too.
core::arch::global_asm!(
    ".globl memcpy, memmove, memset, memcmp, bcmp",
    include_str!("../../../../driver/capi/standalone/src/pentium_bytes.s"),
);

core::arch::global_asm!(
    include_str!("../entry.s"),
    include_str!("start.s"),
    include_str!("../exceptions.s"),
    main = sym crate::main,
    exception = sym super::fault::report,
    double_fault = sym tables::report_double_fault,
    options(att_syntax),
);
