//! What to boot, and on what.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use virga_boot::{Kernel, Medium, Module};
use virga_card::{Pacing, Setup};

/// A BIOS and a floppy, on a busy host.
const BOOT_TIME: Duration = Duration::from_secs(60);

/// Where the kernel runs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// QEMU, with a chip model as its card.
    Qemu,
    /// The user's 86Box, booted from a floppy.
    Box86,
    /// A real machine, at the far end of this serial port.
    Serial(PathBuf),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Qemu => "qemu",
            Self::Box86 => "86box",
            Self::Serial(device) => return write!(f, "serial:{}", device.display()),
        })
    }
}

impl FromStr for Place {
    type Err = anyhow::Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "qemu" => Ok(Self::Qemu),
            "86box" => Ok(Self::Box86),
            _ => match name.strip_prefix("serial:") {
                None | Some("") => bail!("choose qemu, 86box or serial:DEVICE"),
                Some(device) => Ok(Self::Serial(device.into())),
            },
        }
    }
}

/// The CPU of an emulated i586 machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cpu {
    /// `pentium`: one without MMX.
    Pentium,
    /// `pentium-mmx`.
    #[default]
    PentiumMmx,
}

impl FromStr for Cpu {
    type Err = anyhow::Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "pentium" => Ok(Self::Pentium),
            "pentium-mmx" => Ok(Self::PentiumMmx),
            _ => bail!("choose pentium or pentium-mmx"),
        }
    }
}

/// What a card's name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CardKind {
    /// A chip that has a model.
    Accelerator,
    /// `vga`: a plain framebuffer.
    Framebuffer,
    /// `none`: a VGA card that Virga cannot draw on.
    Unsupported,
}

impl CardKind {
    /// Looks a card's name up.
    pub fn of(name: &str) -> Result<Self> {
        let mut names = virga_rig::card_names();
        match name {
            "vga" => Ok(Self::Framebuffer),
            "none" => Ok(Self::Unsupported),
            _ if names.contains(&name) => Ok(Self::Accelerator),
            _ => {
                names.extend(["vga", "none"]);
                bail!("unknown card `{name}`; choose from {}", names.join(", "))
            }
        }
    }
}

/// One boot. Start from [`Boot::new`] and change what matters.
#[derive(Clone)]
#[non_exhaustive]
pub struct Boot {
    /// What to boot.
    pub kernel: Kernel,
    /// Where.
    pub on: Place,
    /// The CPU, for an i586 kernel.
    pub cpu: Cpu,
    /// The card's name.
    pub card: String,
    /// The card's memory size and, for a model, the rest of its set-up.
    pub setup: Setup,
    /// RAM in MiB.
    pub memory_mib: u32,
    /// Boot options, each `name=value`.
    pub options: Vec<String>,
    /// Files for the program.
    pub modules: Vec<Module>,
    /// How long the kernel may take to say its first word.
    pub boot_time: Duration,
    /// How long the program may take after that.
    pub timeout: Option<Duration>,
    /// Whether to capture the screen once the kernel has halted.
    pub capture_end: bool,
    /// 86Box: whether it opens its own window, and runs no faster than the real machine.
    pub own_window: bool,
    /// QEMU: whether the card sits behind a PCI bridge.
    pub behind_bridge: bool,
    /// QEMU: whether the CPU reaches a model's video memory directly. That is far
    /// faster, but the model cannot judge those accesses.
    pub maps_vram: bool,
    /// QEMU: whether the machine has a serial port.
    pub has_uart: bool,
    /// What to boot from. `None` is QEMU's own loader, or a floppy in 86Box.
    pub medium: Option<Medium>,
    /// Whether it is left to itself like a real machine: it is not told that a host listens, and a
    /// reset restarts it.
    pub stands_alone: bool,
    /// QEMU: further arguments, such as `-cpu 486`.
    pub qemu_args: Vec<String>,
}

impl Boot {
    /// The card that is used when none is named.
    pub const DEFAULT_CARD: &str = "virge-dx";
    /// The RAM that a machine has unless told otherwise, in MiB.
    pub const DEFAULT_MEMORY_MIB: u32 = 32;
    /// How long a program may take unless told otherwise.
    pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(600);

    /// The default program on the default machine.
    pub fn new(kernel: Kernel) -> Self {
        Self {
            kernel,
            on: Place::Qemu,
            cpu: Cpu::default(),
            card: Self::DEFAULT_CARD.into(),
            setup: Setup::default(),
            memory_mib: Self::DEFAULT_MEMORY_MIB,
            options: Vec::new(),
            modules: Vec::new(),
            boot_time: BOOT_TIME,
            timeout: Some(Self::DEFAULT_TIMEOUT),
            capture_end: false,
            own_window: false,
            behind_bridge: false,
            maps_vram: false,
            has_uart: true,
            medium: None,
            stands_alone: false,
            qemu_args: Vec::new(),
        }
    }

    /// QEMU: makes the time-stamp counter count instructions, none of which waits for the model.
    pub fn count_instructions(&mut self) {
        self.setup.pacing = Pacing::Instant;
        self.qemu_args.extend(["-icount", "shift=0,sleep=off"].map(String::from));
    }

    /// The boot options, with the one that tells the kernel that a host is listening.
    pub(crate) fn kernel_options(&self) -> Result<Vec<String>> {
        for option in &self.options {
            // Loaders give spaces, quotes and `---` meanings of their own.
            let plain =
                option.bytes().all(|byte| byte.is_ascii_graphic() && !b"\"'".contains(&byte));
            ensure!(
                plain && option.contains('='),
                "boot option `{option}` is not one name=value word"
            );
        }
        let protocol = format!("protocol={}", virga_protocol::VERSION);
        let protocol = (!self.stands_alone).then_some(protocol);
        Ok(protocol.into_iter().chain(self.options.iter().cloned()).collect())
    }

    /// An image of `medium` that boots `kernel` as this boot asks.
    pub(crate) fn image(&self, medium: Medium, kernel: &Kernel) -> Result<Vec<u8>> {
        let mut options = self.kernel_options()?;
        if !self.stands_alone {
            // A medium would otherwise start its menu.
            options.insert(0, format!("program={}", virga_programs::DEFAULT));
        }
        medium.build(kernel, &options, &self.modules)
    }

    /// Loaders hang, or overwrite one file with another, when RAM is too small for them all.
    pub(crate) fn check_memory(&self) -> Result<()> {
        const LOADER_AND_STACK_MIB: usize = 2;
        let files = self.modules.iter().map(|module| module.bytes.len()).sum::<usize>();
        let needed = (files + self.kernel.image.len()).div_ceil(1 << 20) + LOADER_AND_STACK_MIB;
        ensure!(
            needed <= self.memory_mib as usize,
            "the kernel and its modules need {needed} MiB of memory, and the machine has {}",
            self.memory_mib
        );
        Ok(())
    }
}
