//! The host command: `cargo xtask` in a checkout, and `virga` once installed.
//!
//! A program's output goes to standard output, and everything else to standard error.

#![forbid(unsafe_code)]

mod bench;
mod c_program;
mod dictionary;
mod dist;
mod fuzz;
mod hotspots;
mod i586_tests;
mod image;
mod images;
mod install;
mod kernel;
mod library;
mod packages;
#[cfg(test)]
mod promise;
mod release;
mod run;
mod serial;
mod test;
mod toolchain;
mod window;

use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use virga_runner::CardKind;

/// Builds, boots and tests Virga, and installs the tools that this takes.
#[derive(Parser)]
#[command(name = "virga", version)]
enum Task {
    /// Build the kernel, boot it, and run one program
    Run(Box<run::Arguments>),
    /// Run the host tests, then the boot tests
    Test(test::Arguments),
    /// Run the drivers' host tests as 32-bit programs, with the i586 assembly
    TestI586(i586_tests::Arguments),
    /// Write a floppy, CD or disk image that boots to the menu
    Image(image::Arguments),
    /// Restart a real machine that stands at its menu
    Reboot(serial::Reboot),
    /// Build the release archive
    Dist(dist::Arguments),
    /// Try the archive, `cargo install`, `cargo package` and the example kernel; slow
    CheckRelease(release::Arguments),
    /// Measure the cost of drawing in the i586 kernel
    Bench(bench::Arguments),
    /// Record the witness program's frames in 86Box, for the boot tests to compare with
    Record,
    /// Pack a folder of images into a texture dictionary
    Dictionary(dictionary::Arguments),
    /// Run the parsers under libFuzzer
    Fuzz(fuzz::Arguments),
    /// Build the static library and the headers that another kernel links
    Library(library::Arguments),
    /// Run Clippy on the kernel for both architectures, with warnings denied
    LintKernel,
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Run(arguments) => run::run(&arguments),
        Task::Test(arguments) => test::test(arguments),
        Task::TestI586(arguments) => i586_tests::test(&arguments),
        Task::Image(arguments) => image::image(&arguments),
        Task::Reboot(arguments) => serial::reboot(&arguments),
        Task::Dist(arguments) => dist::dist(&arguments),
        Task::CheckRelease(arguments) => release::check(&arguments),
        Task::Bench(arguments) => bench::bench(arguments),
        Task::Record => test::record(),
        Task::Dictionary(arguments) => dictionary::make(&arguments),
        Task::Fuzz(arguments) => fuzz::fuzz(&arguments),
        Task::Library(arguments) => library::write(&arguments),
        Task::LintKernel => kernel::lint(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("virga: {error:#}");
            ExitCode::FAILURE
        }
    }
}

/// The checkout that this program was built from.
fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the package is inside the workspace")
}

/// A number with a comma between its thousands.
fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

fn card_name(name: &str) -> Result<String> {
    CardKind::of(name).map(|_| name.into())
}
