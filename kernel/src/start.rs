//! What comes before and after a program.

use core::fmt::Display;

use virga_options::{FILE_NAME, Options};
use virga_programs::System;
use virga_protocol::{Cause, EXIT_CHECKPOINT};

use crate::loader::BootInfo;
use crate::memory::{self, heap};
use crate::system::Machine;
use crate::{arch, clock, console, stop};

/// Sets the machine up.
///
/// # Safety
///
/// Call it first and only once, with the address that the loader passed.
pub unsafe fn set_up(multiboot_info: u32) -> (BootInfo, Options) {
    arch::catch_exceptions();
    console::start();
    // SAFETY: this runs once, and nothing outside the kernel's image has been written.
    let boot = unsafe {
        heap::start();
        BootInfo::read(multiboot_info)
    };
    let boot = boot.unwrap_or_else(|| refuse("the loader passed no Multiboot information"));
    console::set_text_mode(boot.framebuffer.is_none());
    // SAFETY: this runs once, and `boot` is a copy of all that is needed from the loader.
    unsafe { memory::take_over(&boot) }.unwrap_or_else(|error| refuse(error));
    let options = read_options(&boot);
    if options.combining {
        memory::combine_writes();
    }

    let megahertz = (clock::calibrate() + 500_000) / 1_000_000;
    let free = heap::usage().map_or(0, |usage| usage.size - usage.used) / 1024;
    let version = env!("CARGO_PKG_VERSION");
    log::info!("Virga {version} on {}, {megahertz} MHz, {free} KiB free", arch::NAME);
    if boot.modules.iter().any(|module| module.name.is_empty()) {
        log::warn!("a module has no name; in GRUB, write its name after its path");
    }

    (boot, options)
}

/// Ends the run of a program that gave `status`.
pub fn finish(machine: &Machine, status: i32) -> ! {
    machine.report_fallback();
    if machine.has_drawn() {
        machine.checkpoint(EXIT_CHECKPOINT);
    }
    stop::exit(status)
}

fn read_options(boot: &BootInfo) -> Options {
    let mut options = Options::default();
    let file = boot.modules.iter().find(|module| module.name.eq_ignore_ascii_case(FILE_NAME));
    let from_file = file.map_or(Ok(()), |file| options.apply_file(file.bytes));
    let parsed = options.apply(&boot.command_line);
    log::set_max_level(options.log);
    console::set_baud(options.baud);
    if options.protocol {
        console::greet_host();
    }
    from_file.unwrap_or_else(|error| refuse(error));
    parsed.map_or_else(|error| refuse(error), |()| options)
}

pub fn refuse(reason: impl Display) -> ! {
    stop::abort(Cause::Boot, format_args!("{reason}"))
}
