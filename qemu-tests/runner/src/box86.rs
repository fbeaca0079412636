//! The user's 86Box: a Pentium that boots a generated medium.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result, bail, ensure};
use rustix::fs::{CWD, Mode, OFlags};
use virga_boot::{DISK_HEADS, DISK_TRACK_SECTORS, Medium};
use virga_card::Picture;

use crate::emulator::{self, Emulator};
use crate::{Boot, CardKind, Cpu, Line, Machine};

/// Our name for a card, and 86Box's names for it and for its section of the configuration.
const CARDS: &[(&str, &str, &str)] = &[
    ("virge-325", "virge_pci", "S3 ViRGE PCI"),
    ("virge-vx", "virge_vx_pci", "S3 ViRGE/VX PCI"),
    ("virge-dx", "virge_dx_pci", "S3 ViRGE/DX PCI"),
    ("virge-gx", "virge385_pci", "S3 ViRGE/GX PCI"),
    ("virge-gx2", "virge357_pci", "S3 ViRGE/GX2 PCI"),
    // The board's BIOS waits for a key with Bochs SVGA or IBM VGA.
    ("vga", "s3_trio64v2dx_pci", "S3 Trio64V2/DX PCI"),
    ("none", "cl_gd5446_pci", "Cirrus Logic GD5446 (PCI)"),
];
const DEFAULT_VRAM_MIB: usize = 4;
const MEMORY_MIB: std::ops::RangeInclusive<u32> = 8..=256;

const SCREENSHOT_TIME: Duration = Duration::from_secs(60);
/// The frame being scanned out may have begun before a flip, and a new mode takes another to size.
const UNSETTLED_FRAMES: usize = 2;
const MAX_FRAMES: usize = 10;

/// Where 86Box and its ROMs are.
pub struct Box86Install {
    program: PathBuf,
    roms: PathBuf,
}

impl Box86Install {
    /// Follows `VIRGA_86BOX` and `VIRGA_86BOX_ROMS`.
    pub fn find() -> Result<Self> {
        let path = |variable, what| -> Result<PathBuf> {
            let value = env::var_os(variable).filter(|value| !value.is_empty());
            let value = value.with_context(|| format!("set {variable} to {what}"))?;
            fs::canonicalize(&value).with_context(|| format!("{variable} is {}", value.display()))
        };
        let program = path("VIRGA_86BOX", "the 86Box program")?;
        let roms = path("VIRGA_86BOX_ROMS", "86Box's ROM folder")?;
        ensure!(roms.join("machines").is_dir(), "VIRGA_86BOX_ROMS has no `machines` folder in it");
        Ok(Self { program, roms })
    }

    /// Whether the user has pointed at an 86Box at all, rightly or not.
    pub fn is_wanted() -> bool {
        env::var_os("VIRGA_86BOX").is_some_and(|value| !value.is_empty())
    }

    /// Whether 86Box emulates the card with this name.
    pub fn has_card(name: &str) -> bool {
        CARDS.iter().any(|card| card.0 == name)
    }
}

pub struct Box86 {
    emulator: Emulator,
    line: Line,
    /// The terminal on which 86Box takes commands.
    monitor: Line,
}

impl Box86 {
    pub fn start(boot: &Boot) -> Result<Self> {
        let install = Box86Install::find()?;
        let folder = emulator::new_folder()?;
        let kernel = match CardKind::of(&boot.card)? {
            CardKind::Framebuffer => &boot.kernel.asking_for_framebuffer(),
            _ => &boot.kernel,
        };
        let medium = boot.medium.unwrap_or(Medium::Floppy);
        let image = boot.image(medium, kernel)?;
        let (file, drives) = drives(medium, image.len());
        fs::write(folder.path().join("86box.cfg"), configuration(boot)? + &drives)?;
        fs::write(folder.path().join(file), image)?;
        let line = Line::new(fifo(folder.path(), "com1.out")?, fifo(folder.path(), "com1.in")?);

        let (mut monitor, terminal) = pseudo_terminal()?;
        let mut command = Command::new(install.program);
        command.arg("-P").arg(folder.path()).arg("-R").arg(install.roms).arg("-N");
        command.env("ALSOFT_DRIVERS", "null").stdin(terminal.try_clone()?).stdout(terminal);
        if !boot.own_window {
            command.env("SDL_VIDEODRIVER", "dummy");
            monitor.send(b"fastfwd\n")?;
        }
        Ok(Self { emulator: Emulator::spawn("86Box", command, folder, Vec::new())?, line, monitor })
    }

    /// The next frame that the card finishes.
    fn screenshot(&mut self) -> Result<Picture> {
        const PNG_END: &[u8] = b"IEND\xAE\x42\x60\x82";
        self.monitor.send(b"screenshot\n")?;
        let start = Instant::now();
        while start.elapsed() < SCREENSHOT_TIME {
            self.check_running()?;
            for file in fs::read_dir(self.emulator.path("screenshots")).into_iter().flatten() {
                let path = file?.path();
                if fs::read(&path)?.ends_with(PNG_END) {
                    let picture = Picture::load(&path)?;
                    fs::remove_file(path)?;
                    return Ok(picture);
                }
            }
            thread::sleep(Duration::from_millis(5));
        }
        bail!("86Box took no screenshot: the card sends no picture, or it is not the SDL build")
    }
}

impl Machine for Box86 {
    fn line(&mut self) -> &mut Line {
        &mut self.line
    }

    fn picture(&mut self) -> Result<Picture> {
        let mut previous = self.screenshot()?;
        for frame in 1..MAX_FRAMES {
            let picture = self.screenshot()?;
            if frame >= UNSETTLED_FRAMES && picture == previous {
                return Ok(picture);
            }
            previous = picture;
        }
        // The cursor of a text screen blinks for ever.
        Ok(previous)
    }

    fn reset(&mut self) -> Result<()> {
        Ok(self.monitor.send(b"hardreset\n")?)
    }

    fn check_running(&mut self) -> Result<()> {
        self.emulator.check_running()?;
        // 86Box would block if nobody took its prompts. A failure here means that it is ending.
        let _ = self.monitor.receive(Duration::ZERO);
        Ok(())
    }
}

fn configuration(boot: &Boot) -> Result<String> {
    let Some((_, card, section)) = CARDS.iter().find(|card| card.0 == boot.card) else {
        let names: Vec<_> = CARDS.iter().map(|card| card.0).collect();
        bail!("86Box has no `{}`; choose from {}", boot.card, names.join(", "));
    };
    ensure!(MEMORY_MIB.contains(&boot.memory_mib), "86Box's board takes 8 to 256 MiB of memory");
    Ok(format!(
        include_str!("86box.cfg"),
        cpu = match boot.cpu {
            Cpu::Pentium => "pentium_p54c",
            Cpu::PentiumMmx => "pentium_p55c",
        },
        memory_kib = boot.memory_mib * 1024,
        card = card,
        section = section,
        vram_mib = boot.setup.vram_mib.unwrap_or(DEFAULT_VRAM_MIB),
    ))
}

/// The image's file name, and the end of the configuration. This BIOS sees a CD only as the primary
/// master.
fn drives(medium: Medium, size: usize) -> (&'static str, String) {
    let (heads, sectors) = (DISK_HEADS, DISK_TRACK_SECTORS);
    let cylinders = size / (heads * sectors * 512);
    match medium {
        Medium::Floppy => ("boot.img", "fdd_01_fn = boot.img\n".into()),
        Medium::Iso => (
            "boot.iso",
            "cdrom_01_parameters = 1, atapi\ncdrom_01_ide_channel = 0:0\n\
             cdrom_01_image_path = boot.iso\n"
                .into(),
        ),
        Medium::Disk => (
            "boot.img",
            format!(
                "\n[Hard disks]\nhdd_01_parameters = {sectors}, {heads}, {cylinders}, 0, ide\n\
                 hdd_01_ide_channel = 0:0\nhdd_01_fn = boot.img\n"
            ),
        ),
    }
}

/// Opened both ways, so that neither side waits for the other to open it.
fn fifo(folder: &Path, name: &str) -> Result<File> {
    let path = folder.join(name);
    rustix::fs::mkfifoat(CWD, &path, Mode::RUSR | Mode::WUSR)?;
    Ok(File::options().read(true).write(true).open(path)?)
}

fn pseudo_terminal() -> Result<(Line, File)> {
    let (ours, path) = Line::pseudo_terminal()?;
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    Ok((ours, rustix::fs::open(path, flags, Mode::empty())?.into()))
}
