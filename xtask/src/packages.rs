//! Finds the system tools that a command needs, and installs the missing ones through APT.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, io};

use anyhow::{Context, Result, ensure};
use virga_boot::{Arch, Medium};
use virga_runner::{Box86Install, Place};

/// Something that a Debian package provides.
#[derive(Clone, Copy)]
pub struct Need {
    /// A program's name, or a file's absolute path.
    pub file: &'static str,
    pub package: &'static str,
}

pub const BINUTILS: &[Need] =
    &[Need { file: "ld", package: "binutils" }, Need { file: "objcopy", package: "binutils" }];

pub const C_COMPILER: &[Need] = &[Need { file: "cc", package: "gcc" }];

pub const C_LIBRARY_32: &[Need] = &[
    Need { file: "/usr/lib32/crt1.o", package: "libc6-dev-i386" },
    Need { file: "/usr/lib/gcc/x86_64-linux-gnu/12/32/libgcc.a", package: "lib32gcc-12-dev" },
];

pub const FLOPPY: &[Need] = &[
    Need { file: "syslinux", package: "syslinux" },
    Need { file: virga_boot::SYSLINUX_MODULES, package: "syslinux-common" },
    Need { file: "mcopy", package: "mtools" },
];

const ISO: &[Need] = &[
    Need { file: virga_boot::ISOLINUX, package: "isolinux" },
    Need { file: "xorriso", package: "xorriso" },
];

pub fn for_medium(medium: Medium) -> Vec<Need> {
    [FLOPPY, if medium == Medium::Iso { ISO } else { &[] }].concat()
}

pub const GRUB: &[Need] = &[
    Need { file: "grub-mkimage", package: "grub-common" },
    Need { file: "/usr/lib/grub/i386-pc", package: "grub-pc-bin" },
];

pub const MESA: Need =
    Need { file: "/usr/lib/x86_64-linux-gnu/libOSMesa.so.8", package: "libosmesa6" };

pub const MESA_32: Need =
    Need { file: "/usr/lib/i386-linux-gnu/libOSMesa.so.8", package: "libosmesa6:i386" };

pub const IMAGEMAGICK: Need = Need { file: "/usr/bin/convert", package: "imagemagick" };

pub const LIBFUZZER: Need =
    Need { file: "/usr/lib/llvm-14/lib/libFuzzer.a", package: "libfuzzer-14-dev" };

pub const CXX: Need = Need { file: "g++", package: "g++" };

pub fn qemu(arch: Arch) -> Need {
    Need { file: virga_runner::qemu_program(arch), package: "qemu-system-x86" }
}

/// Makes sure that a kernel for `arch` can be booted there.
pub fn prepare(on: &Place, arch: Arch) -> Result<()> {
    match on {
        Place::Box86 => Box86Install::find().and_then(|_| require(FLOPPY)),
        Place::Serial(_) => Ok(()),
        _ => require(&[qemu(arch)]),
    }
}

/// Installs whichever of `needs` are missing, or fails with the command that would.
pub fn require(needs: &[Need]) -> Result<()> {
    let missing = || needs.iter().filter(|need| locate(need.file).is_none());
    let mut packages: Vec<_> = missing().map(|need| need.package).collect();
    packages.dedup();
    if !packages.is_empty() {
        install(&packages)?;
    }
    missing().try_for_each(|Need { file, package }| {
        anyhow::bail!("{file} is still missing after installing {package}")
    })
}

/// Finds a program on the `PATH`, or a file by its absolute path.
pub fn locate(file: &str) -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&path).map(|folder| folder.join(Path::new(file))).find(|path| path.exists())
}

pub fn install(packages: &[&str]) -> Result<()> {
    let list = packages.join(" ");
    let attempt = || {
        ensure!(locate("apt-get").is_some(), "this system has no apt-get");
        eprintln!("virga: installing {list}");
        for (_, architecture) in packages.iter().filter_map(|package| package.split_once(':')) {
            eprintln!("virga: letting dpkg install {architecture} packages");
            as_root("dpkg", &[], &["--add-architecture", architecture])?;
        }
        // One broken source fails the update, though the others may have all that is needed.
        if let Err(error) = apt_get(&["update"]) {
            eprintln!("virga: {error:#}; trying with the lists at hand");
        }
        apt_get(&[&["install", "--yes", "--no-install-recommends"], packages].concat())
    };
    attempt().with_context(|| {
        format!("cannot install {list} (on Debian: `sudo apt-get install {list}`)")
    })
}

fn apt_get(arguments: &[&str]) -> Result<()> {
    as_root("apt-get", &["-q", "-o", "DPkg::Lock::Timeout=300"], arguments)
}

fn as_root(tool: &str, options: &[&str], arguments: &[&str]) -> Result<()> {
    let sudo = (!rustix::process::geteuid().is_root()).then_some("sudo");
    let mut words = sudo.into_iter().chain(["env", "DEBIAN_FRONTEND=noninteractive", tool]);
    let program = words.next().unwrap_or_default();
    let status = Command::new(program)
        .args(words)
        .args(options)
        .args(arguments)
        .stdin(Stdio::null())
        .stdout(io::stderr())
        .status()
        .with_context(|| format!("cannot run {program}"))?;
    ensure!(status.success(), "`{tool} {}` failed ({status})", arguments[0]);
    Ok(())
}
