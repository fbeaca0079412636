//! `run`: boots one program.

use std::fs;
use std::io::{self, Write};
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use virga_boot::{Arch, Module};
use virga_card::Profile;
use virga_protocol::Task;
use virga_runner::{Boot, Cpu, Machine, Observer, Place, Report, Request};

use crate::window::{self, Viewer};
use crate::{c_program, hotspots, kernel, packages, serial};

/// How many frames are drawn when nobody can see them or press a key.
const UNATTENDED_FRAMES: u32 = 10;

#[derive(clap::Args)]
pub struct Arguments {
    /// The program; `help` lists them [default: demo]
    program: Option<String>,
    /// i586 or x86_64
    #[arg(long, default_value = "i586")]
    arch: Arch,
    /// The graphics card; `vga` is a plain framebuffer, and `none` a card that Virga cannot use
    #[arg(long, value_name = "NAME", default_value = Boot::DEFAULT_CARD, value_parser = crate::card_name)]
    card: String,
    /// qemu; 86box, as found by VIRGA_86BOX and VIRGA_86BOX_ROMS; or serial:DEVICE, a real machine
    #[arg(long, value_name = "WHERE", default_value = "qemu")]
    on: Place,
    /// The i586 machine's CPU: pentium or pentium-mmx [default: pentium-mmx]
    #[arg(long, value_name = "NAME")]
    cpu: Option<Cpu>,
    /// Stop after N frames [default: on Escape, or 10 without a display]
    #[arg(long, value_name = "N")]
    frames: Option<NonZeroU32>,
    /// Save the last frame as the monitor shows it
    #[arg(long, value_name = "FILE.png")]
    shot: Option<PathBuf>,
    /// Hand a file to the kernel; repeatable
    #[arg(long = "module", value_name = "FILE")]
    modules: Vec<PathBuf>,
    #[command(flatten)]
    c: c_program::Arguments,
    /// Pass a boot option; repeatable
    #[arg(long = "option", value_name = "NAME=VALUE")]
    options: Vec<String>,
    /// Whose behaviour the chip model follows: silicon or 86box [default: silicon]
    #[arg(long)]
    profile: Option<Profile>,
    /// The machine's RAM in MiB
    #[arg(long, value_name = "MIB", default_value_t = Boot::DEFAULT_MEMORY_MIB)]
    #[arg(value_parser = clap::value_parser!(u32).range(4..=3072))]
    memory: u32,
    /// Give up once the program has run this long; 0 is never [default: 600, or never with a window]
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<u64>,
    /// Open no window, even with a display
    #[arg(long)]
    headless: bool,
    /// Let the chip model judge the CPU's accesses to video memory too, as in the tests; slow
    #[arg(long)]
    strict: bool,
    /// Make the time-stamp counter count instructions, and the chip model never make the driver wait
    #[arg(long)]
    count: bool,
    #[command(flatten)]
    profiler: hotspots::Arguments,
    #[command(flatten)]
    serial: serial::Arguments,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { arch, card, on, .. } = arguments;
    ensure!(arguments.profile.is_none() || *on == Place::Qemu, "--profile needs --on qemu");
    ensure!(
        !arguments.counts() || *on == Place::Qemu,
        "--count and --hotspots need --on qemu, since nothing else counts instructions"
    );
    ensure!(!arguments.strict || *on == Place::Qemu, "--strict needs --on qemu");
    check_cpu(arguments.cpu, on)?;
    ensure!(arguments.cpu.is_none() || *arch == Arch::I586, "--cpu needs --arch i586");
    arguments.shot.as_deref().map_or(Ok(()), check_destination)?;
    if let Place::Serial(device) = on {
        return run_remotely(arguments, device);
    }
    let mut modules: Vec<_> =
        arguments.modules.iter().map(|path| Module::read(path)).collect::<Result<_>>()?;
    if !arguments.c.is_given() {
        modules.iter_mut().try_for_each(crate::images::convert_module)?;
    }
    packages::prepare(on, *arch)?;
    let mut boot = Boot::new(arguments.c.build(*arch).unwrap_or_else(|| kernel::build(*arch))?);
    boot.modules = modules;

    let wants_window = !arguments.headless && window::has_display();
    boot.own_window = wants_window && *on == Place::Box86;
    let viewer = (wants_window && !boot.own_window).then(|| Viewer::open(card)).flatten();
    let attended = boot.own_window || viewer.is_some();
    arguments.configure(&mut boot, attended);
    let profiler = arguments.profiler.attach(&mut boot)?;

    eprintln!("virga: booting with {card} on {on}");
    let report = virga_runner::run(&boot, &mut Terminal { viewer })?;
    let saved = match &arguments.shot {
        Some(path) => save(&report, path),
        None if !attended && report.checkpoints.iter().any(|shown| shown.picture.is_ok()) => {
            arguments.new_shot_path().and_then(|path| save(&report, &path))
        }
        None => Ok(()),
    };
    let profiled = profiler.map_or(Ok(()), hotspots::Profiler::report);
    report.verdict().and(saved).and(profiled)
}

pub fn check_cpu(cpu: Option<Cpu>, on: &Place) -> Result<()> {
    let is_real = matches!(on, Place::Serial(_));
    ensure!(cpu.is_none() || !is_real, "--cpu needs an emulator: a real machine has its own CPU");
    Ok(())
}

fn run_remotely(arguments: &Arguments, device: &Path) -> Result<()> {
    let Arguments { shot, modules, serial, .. } = arguments;
    ensure!(
        modules.is_empty(),
        "a real machine has the modules of its medium: see `image --module`"
    );
    ensure!(
        !arguments.c.is_given(),
        "a real machine runs the kernel of its medium, so --c cannot reach it"
    );
    let task = if shot.is_some() { Task::RunWithPictures } else { Task::Run };
    let (options, timeout) = (arguments.boot_options(false).join(" "), arguments.time_limit(false));
    let report =
        serial.perform(device, (task, &options), timeout, &mut Terminal { viewer: None })?;
    let saved = shot.as_ref().map_or(Ok(()), |path| save(&report, path));
    report.verdict().and(saved)
}

impl Arguments {
    fn configure(&self, boot: &mut Boot, attended: bool) {
        boot.on = self.on.clone();
        boot.card = self.card.clone();
        boot.setup.profile = self.profile.unwrap_or_default();
        boot.memory_mib = self.memory;
        boot.capture_end = self.shot.is_some();
        boot.timeout = self.time_limit(attended);
        boot.options.extend(self.boot_options(attended));
        boot.maps_vram = !self.strict;
        boot.cpu = self.cpu.unwrap_or_default();
        if self.counts() {
            boot.count_instructions();
        }
    }

    fn counts(&self) -> bool {
        self.count || self.profiler.hotspots
    }

    fn time_limit(&self, attended: bool) -> Option<Duration> {
        match self.timeout {
            Some(seconds) => (seconds > 0).then(|| Duration::from_secs(seconds)),
            None => (!attended).then_some(Boot::DEFAULT_TIMEOUT),
        }
    }

    fn boot_options(&self, attended: bool) -> Vec<String> {
        let frames = self.frames.map(u32::from).or((!attended).then_some(UNATTENDED_FRAMES));
        let program = self.program.iter().map(|name| format!("program={name}"));
        program.chain(frames.map(|n| format!("frames={n}"))).chain(self.options.clone()).collect()
    }

    /// A name that no other run has.
    fn new_shot_path(&self) -> Result<PathBuf> {
        let folder = kernel::target_folder().join("shots");
        fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
        let prefix = format!("{}-{}-", self.card, self.on);
        Ok(tempfile::Builder::new().prefix(&prefix).suffix(".png").tempfile_in(folder)?.keep()?.1)
    }
}

/// Finds a mistyped path before the run and not after it.
pub fn check_destination(path: &Path) -> Result<()> {
    let has_folder = std::path::absolute(path)?.parent().is_some_and(Path::is_dir);
    ensure!(has_folder, "cannot save {}: its folder does not exist", path.display());
    ensure!(!path.is_dir(), "cannot save {}: it is a folder", path.display());
    Ok(())
}

fn save(report: &Report, path: &Path) -> Result<()> {
    let saved = report.last_frame().and_then(|picture| Ok(picture.save(path)?));
    saved.with_context(|| format!("cannot save {}", path.display()))?;
    eprintln!("virga: saved {}", path.display());
    Ok(())
}

struct Terminal {
    viewer: Option<Viewer>,
}

impl Observer for Terminal {
    fn output(&mut self, bytes: &[u8]) {
        // A reader that has had enough, such as `head`, does not fail the run.
        let _ = io::stdout().write_all(bytes).and_then(|()| io::stdout().flush());
    }

    fn log(&mut self, line: &str) {
        eprintln!("{line}");
    }

    fn picture_begins(&mut self) {
        eprintln!("virga: receiving a picture");
    }

    fn tick(&mut self, machine: &mut dyn Machine) -> Request {
        self.viewer.as_mut().map_or(Request::Continue, |viewer| viewer.refresh(machine))
    }
}
