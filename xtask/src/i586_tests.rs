//! `test-i586`: the drivers' host tests as 32-bit programs, which have the kernel's word size, its
//! x87 arithmetic and its assembly.

use anyhow::{Context, Result, ensure};

use crate::toolchain::Toolchain;
use crate::{install, kernel, packages};

const TARGET: &str = "i586-unknown-linux-gnu";
/// Those that give the drivers bad input, and those that judge their pixels.
const PACKAGES: &[&str] = &[
    "virga-backends",
    "virga-capi-tests",
    "virga-fuzz",
    "virga-mesa-tests",
    "virga-permedia2-tests",
    "virga-s3d-tests",
    "virga-scene-tests",
    "virga-soft",
    "virga-virge",
    "virga-virge-tests",
    "virga-warp3d-tests",
];

#[derive(clap::Args)]
pub struct Arguments {
    /// Run only the tests with this in their name
    filter: Option<String>,
}

pub fn test(Arguments { filter }: &Arguments) -> Result<()> {
    install::require_sources("test-i586")?;
    packages::require(
        &[packages::C_LIBRARY_32, &[packages::IMAGEMAGICK, packages::MESA_32]].concat(),
    )?;
    let mut cargo = Toolchain::find()?.cargo();
    cargo.args(["test", "--tests", "--no-fail-fast", "-Zbuild-std", "--target", TARGET]);
    cargo.arg("--target-dir").arg(kernel::target_folder().join("i586-host"));
    cargo.args(PACKAGES.iter().flat_map(|package| ["--package", package])).arg("--").args(filter);
    ensure!(cargo.status().context("cannot run Cargo")?.success(), "the 32-bit tests failed");
    Ok(())
}
