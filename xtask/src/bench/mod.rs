//! `bench`: runs the benchmark in the i586 kernel, and holds it to the published figures.

mod figures;
mod page;
mod sweep;

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use virga_boot::{Arch, Kernel};
use virga_protocol::Task;
use virga_runner::{Boot, CardKind, Cpu, Place, Report};

use self::figures::Figures;
use self::page::Page;
use crate::{install, kernel, packages, run, serial, workspace};

const FIGURES: &str = "docs/performance.md";
const REAL_MACHINE_TIMEOUT: Duration = Duration::from_secs(600);
/// The rows that are measured again with direct writes, in a boot of their own.
const DIRECT_ROWS: [&str; 3] = ["*.gouraud.small", "*.textured.small", "*.room.bilinear"];
const DIRECT: &str = "direct";

#[derive(clap::Args)]
pub struct Arguments {
    /// Print one flat JSON object
    #[arg(long)]
    json: bool,
    /// The graphics card
    #[arg(long, value_name = "NAME", default_value = Boot::DEFAULT_CARD, value_parser = crate::card_name)]
    card: String,
    /// qemu counts instructions, 86box Pentium cycles, and a real machine nanoseconds
    #[arg(long, value_name = "WHERE", default_value = "qemu")]
    on: Place,
    /// The CPU: pentium or pentium-mmx [default: pentium-mmx]
    #[arg(long, value_name = "NAME")]
    cpu: Option<Cpu>,
    /// Measure only the keys with one of these parts, such as frame,room.bilinear,sweep,mesh,direct
    #[arg(long, value_name = "PARTS")]
    rows: Option<String>,
    /// Pass a boot option, such as dma=off; repeatable
    #[arg(long = "option", value_name = "NAME=VALUE")]
    options: Vec<String>,
    /// Fail if a count is more than 3% above the one in docs/performance.md
    #[arg(long, conflicts_with_all = ["on", "options"])]
    check: bool,
    /// Write this machine's figures into docs/performance.md
    #[arg(long, conflicts_with_all = ["check", "options"])]
    record: bool,
    /// Write each triangle of the sweep, with its cost, as a table
    #[arg(long, value_name = "FILE.csv")]
    samples: Option<PathBuf>,
    #[command(flatten)]
    serial: serial::Arguments,
}

pub fn bench(arguments: Arguments) -> Result<()> {
    run::check_cpu(arguments.cpu, &arguments.on)?;
    arguments.samples.as_deref().map_or(Ok(()), run::check_destination)?;
    let page = (arguments.check || arguments.record).then(|| arguments.page()).transpose()?;
    let figures = arguments.measure()?;
    figures::print(&figures, arguments.json);
    match page {
        Some(page) if arguments.check => {
            let mut faults = page.faults(&figures, |key| arguments.selects(key));
            faults.extend(sweep::cliff(&figures));
            ensure!(faults.is_empty(), "the benchmark got worse:\n  {}", faults.join("\n  "));
            Ok(())
        }
        Some(page) => {
            crate::image::replace(&workspace().join(FIGURES), page.with(&figures).as_bytes())
        }
        None => Ok(()),
    }
}

impl Arguments {
    /// `key` with the card's family in place of a `*`.
    fn own(&self, key: &str) -> String {
        let family = match self.card.as_str() {
            "vga" | "none" => "soft",
            card if card.starts_with("permedia2") => "permedia2",
            _ => "virge",
        };
        key.replace('*', family)
    }

    fn selects(&self, key: &str) -> bool {
        self.rows.as_deref().is_none_or(|rows| virga_bench::selects(rows, &self.own(key)))
    }

    fn page(&self) -> Result<Page> {
        install::require_sources("--check or --record")?;
        let text = fs::read_to_string(workspace().join(FIGURES)).context(FIGURES)?;
        let mut machine = self.card.clone();
        machine.extend((self.cpu == Some(Cpu::Pentium)).then_some(" pentium"));
        machine.extend((self.on != Place::Qemu).then(|| format!(" {}", self.on)));
        Page::new(text, &machine).with_context(|| format!("{FIGURES} has no column `{machine}`"))
    }

    fn measure(&self) -> Result<Figures> {
        let kernel = match self.on {
            Place::Serial(_) => None,
            _ => Some(
                packages::prepare(&self.on, Arch::I586).and_then(|()| kernel::build(Arch::I586))?,
            ),
        };
        let mut figures = Figures::new();
        let direct_rows = self.direct_rows()?;
        let rows = self.rows.as_deref().map(|rows| {
            let is_plain = |part: &&str| direct_rows.is_empty() || !part.ends_with(DIRECT);
            rows.split(',').filter(is_plain).collect::<Vec<_>>().join(",")
        });
        if rows.as_deref() != Some("") || direct_rows.is_empty() {
            let report = self.run(kernel.as_ref(), rows.map(|rows| format!("rows={rows}")))?;
            figures = figures::of(&report, &self.on);
            let samples = sweep::samples(&report.tallies);
            figures.extend(sweep::figures(&samples));
            if let Some(path) = &self.samples {
                ensure!(!samples.is_empty(), "--samples needs the sweep, on a chip model in QEMU");
                fs::write(path, sweep::table(&samples))
                    .with_context(|| format!("cannot write {}", path.display()))?;
            }
        }
        if !direct_rows.is_empty() {
            let options = ["dma=off".into(), format!("rows={}", self.own(&direct_rows.join(",")))];
            for (key, value) in figures::of(&self.run(kernel.as_ref(), options)?, &self.on) {
                match key.rsplit('.').next() {
                    Some("writes") => None,
                    Some("reads") => figures.insert(key, value),
                    _ => figures.insert(format!("{key}.{DIRECT}"), value),
                };
            }
        }
        ensure!(!figures.is_empty(), "the benchmark gave no figure");
        Ok(figures)
    }

    /// None if the user has chosen the transport, or if the machine cannot be booted again.
    fn direct_rows(&self) -> Result<Vec<&'static str>> {
        let has_chosen = self.options.iter().any(|word| word.to_lowercase().starts_with("dma="));
        let can_choose = CardKind::of(&self.card)? == CardKind::Accelerator
            && !matches!(self.on, Place::Serial(_))
            && !has_chosen;
        let is_wanted = |row: &&str| self.selects(&format!("{row}.{DIRECT}"));
        Ok(DIRECT_ROWS.into_iter().filter(|_| can_choose).filter(is_wanted).collect())
    }

    /// Runs the benchmark once. A real machine has its own kernel.
    fn run(
        &self,
        kernel: Option<&Kernel>,
        more: impl IntoIterator<Item = String>,
    ) -> Result<Report> {
        let mut options = [&["program=bench".into()], &self.options[..]].concat();
        options.extend(more);
        let report = match (&self.on, kernel) {
            (Place::Serial(device), _) => {
                let job = (Task::Run, &*options.join(" "));
                self.serial.perform(device, job, Some(REAL_MACHINE_TIMEOUT), &mut ())?
            }
            (on, kernel) => {
                let mut boot = Boot::new(kernel.context("an emulator needs a kernel")?.clone());
                (boot.on, boot.card, boot.options) = (on.clone(), self.card.clone(), options);
                boot.cpu = self.cpu.unwrap_or_default();
                if boot.on == Place::Qemu {
                    boot.count_instructions();
                    boot.maps_vram = true;
                }
                eprintln!("virga: running the benchmark with {} on {on}", boot.card);
                virga_runner::run(&boot, &mut ())?
            }
        };
        report.verdict().with_context(|| report.log.clone())?;
        Ok(report)
    }
}
