//! `image`: boot media for a real machine.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use virga_boot::{Arch, Medium, Module};
use virga_options::Options;

use crate::{kernel, packages};

#[derive(clap::Args)]
pub struct Arguments {
    /// floppy, iso or disk
    medium: Medium,
    /// The file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// i586 or x86_64
    #[arg(long, default_value = "i586")]
    arch: Arch,
    /// Put a file on the medium for the kernel's programs; repeatable
    #[arg(long = "module", value_name = "FILE")]
    modules: Vec<PathBuf>,
    /// Add a boot option to the medium's VIRGA.TXT; repeatable
    #[arg(long = "option", value_name = "NAME=VALUE")]
    options: Vec<String>,
    /// Have the loader set a 640x480 VESA mode, for a card that Virga has no driver for
    #[arg(long)]
    framebuffer: bool,
}

pub fn image(arguments: &Arguments) -> Result<()> {
    let Arguments { medium, out, arch, options, .. } = arguments;
    crate::run::check_destination(out)?;
    // A device is one slip of the finger away from somebody's hard disk.
    ensure!(
        !out.exists() || out.is_file(),
        "{} is not a file; copy an image there with dd",
        out.display()
    );
    for option in options {
        Options::default().apply_word(option).map_err(|error| anyhow!("{error}"))?;
    }
    let modules = arguments.modules.iter().map(|path| Module::read(path));
    let mut modules = modules.collect::<Result<Vec<_>>>()?;
    modules.iter_mut().try_for_each(crate::images::convert_module)?;
    packages::require(&packages::for_medium(*medium))?;
    let mut kernel = kernel::build(*arch)?;
    if arguments.framebuffer {
        kernel = kernel.asking_for_framebuffer();
    }
    replace(out, &medium.build(&kernel, options, &modules)?)?;
    eprintln!("virga: wrote {}", out.display());
    Ok(())
}

/// Writes a file whole, or leaves the old one as it is.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    use std::os::unix::fs::PermissionsExt;

    let write = || -> Result<()> {
        let mut builder = tempfile::Builder::new();
        builder.permissions(PermissionsExt::from_mode(0o666));
        let mut file = builder.tempfile_in(std::path::absolute(path)?.with_file_name(""))?;
        file.write_all(bytes)?;
        Ok(file.persist(path).map(drop)?)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}
