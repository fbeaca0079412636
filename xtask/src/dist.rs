//! `dist`: the release archive.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use virga_boot::{Arch, FILE_TIME, Medium, output_of};

use crate::{install, kernel, library, packages, toolchain, workspace};

/// The media carry Syslinux, whose licence must travel with it.
const SYSLINUX_LICENCE: &str = "/usr/share/doc/syslinux-common/copyright";
const DOCUMENTS: [&str; 5] = ["docs", "examples", "README.md", "LICENSE-APACHE", "LICENSE-MIT"];

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to put the archive in
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn dist(Arguments { out }: &Arguments) -> Result<()> {
    build(out).map(|archive| println!("{}", archive.display()))
}

/// The name of the archive, and of the one folder in it.
pub fn name() -> String {
    format!("virga-{}-linux-{}", env!("CARGO_PKG_VERSION"), env::consts::ARCH)
}

pub fn build(out: &Path) -> Result<PathBuf> {
    install::require_sources("dist")?;
    fs::create_dir_all(out).with_context(|| format!("cannot make {}", out.display()))?;
    packages::require(&packages::for_medium(Medium::Iso))?;
    let stage = tempfile::tempdir().context("cannot make a temporary folder")?;
    let root = stage.path().join(name());
    ["kernels", "lib", "media"]
        .iter()
        .try_for_each(|folder| fs::create_dir_all(root.join(folder)))?;
    Arch::ALL.into_iter().try_for_each(|arch| add_kernel(&root, arch))?;
    Arch::ALL.into_iter().try_for_each(|arch| add_c_support(&root, arch))?;
    add_licence(&root)?;
    output_of(
        Command::new("objcopy").arg("--strip-all").args([build_tool()?, root.join("virga")]),
    )?;
    let documents =
        DOCUMENTS.iter().map(|name| workspace().join(name)).filter(|path| path.exists());
    output_of(Command::new("cp").arg("-R").args(documents).arg(&root))?;

    let packed = stage.path().join("packed");
    let mut tar = Command::new("tar");
    tar.args(["--sort=name", "--owner=0", "--group=0", "--numeric-owner", "--mode=go=rX"]);
    tar.arg(format!("--mtime=@{FILE_TIME}")).arg("-czf").arg(&packed);
    output_of(tar.arg("-C").arg(stage.path()).arg(name()))?;
    let archive = out.join(format!("{}.tar.gz", name()));
    crate::image::replace(&archive, &fs::read(packed)?).map(|()| archive)
}

/// This program again, as a release build.
fn build_tool() -> Result<PathBuf> {
    eprintln!("virga: building the tool");
    let mut cargo = toolchain::host_cargo();
    cargo
        .args(["build", "--release", "--package", "virga", "--target-dir"])
        .arg(kernel::target_folder());
    ensure!(cargo.status().context("cannot run Cargo")?.success(), "the tool did not build");
    Ok(kernel::target_folder().join("release/virga"))
}

fn add_kernel(root: &Path, arch: Arch) -> Result<()> {
    let kernel = kernel::build(arch)?;
    let [flat, elf] = install::kernel_files(root, arch);
    fs::write(flat, &kernel.image)?;
    fs::copy(&kernel.elf, elf)?;
    Medium::ALL.into_iter().try_for_each(|medium| {
        let file = match medium {
            Medium::Iso => format!("media/virga-{arch}.iso"),
            _ => format!("media/virga-{arch}-{medium}.img"),
        };
        Ok(fs::write(root.join(file), medium.build(&kernel, &[], &[])?)?)
    })
}

fn add_c_support(root: &Path, arch: Arch) -> Result<()> {
    let (built, shipped) = (kernel::build_kit(arch)?, install::kit_files(root, arch));
    built
        .includes
        .iter()
        .zip(&shipped.includes)
        .try_for_each(|(from, to)| library::copy(from, to))?;
    library::copy(&built.kernel, &shipped.kernel)?;
    library::copy(&kernel::build_library(arch)?, &root.join(format!("lib/libvirga-{arch}.a")))
}

/// Slim systems leave out the packages' documents.
fn add_licence(root: &Path) -> Result<()> {
    let mut notice = String::from(
        "These images contain the Syslinux boot loader as Debian builds it, under the GNU General\n\
         Public License, version 2 or later. Its source is Debian's source package `syslinux`.\n\n",
    );
    notice += &fs::read_to_string(SYSLINUX_LICENCE).unwrap_or_default();
    Ok(fs::write(root.join("media/SYSLINUX.txt"), notice)?)
}
