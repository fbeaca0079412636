//! `bench`: runs the benchmark in the i586 kernel, and holds it to the published figures.

use std::collections::BTreeMap;
use std::fs;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use virga_boot::Arch;
use virga_protocol::Task;
use virga_runner::{Boot, Cpu, Place, Report};

use crate::{install, kernel, packages, serial, workspace};

const FIGURES: &str = "docs/performance.md";
const ALLOWED_RISE: f64 = 1.03;
const REAL_MACHINE_TIMEOUT: Duration = Duration::from_secs(600);

type Figures = BTreeMap<String, f64>;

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
    /// Pass a boot option, such as dma=off; repeatable
    #[arg(long = "option", value_name = "NAME=VALUE")]
    options: Vec<String>,
    /// Fail if a count is more than 3% above the one in docs/performance.md
    #[arg(long, conflicts_with_all = ["on", "options"])]
    check: bool,
    #[command(flatten)]
    serial: serial::Arguments,
}

pub fn bench(arguments: Arguments) -> Result<()> {
    let report = arguments.run()?;
    report.verdict().with_context(|| report.log.clone())?;

    let mut figures = costs(&report.text(), matches!(arguments.on, Place::Serial(_)));
    figures.extend(traffic(&report));
    print(&figures, arguments.json);
    if !arguments.check {
        return Ok(());
    }
    install::require_sources("--check")?;
    let page = fs::read_to_string(workspace().join(FIGURES)).context(FIGURES)?;
    check(&figures, &page)
}

impl Arguments {
    fn run(&self) -> Result<Report> {
        crate::run::check_cpu(self.cpu, &self.on)?;
        let options = [&["program=bench".into()], &self.options[..]].concat();
        if let Place::Serial(device) = &self.on {
            let job = (Task::Run, &*options.join(" "));
            return self.serial.perform(device, job, Some(REAL_MACHINE_TIMEOUT), &mut ());
        }
        packages::prepare(&self.on, Arch::I586)?;
        let mut boot = Boot::new(kernel::build(Arch::I586)?);
        (boot.on, boot.card, boot.options) = (self.on.clone(), self.card.clone(), options);
        boot.cpu = self.cpu.unwrap_or_default();
        if boot.on == Place::Qemu {
            boot.count_instructions();
        }
        eprintln!("virga: running the benchmark with {} on {}", boot.card, boot.on);
        virga_runner::run(&boot, &mut ())
    }
}

/// The guest prints each cost in timestamp ticks, and again under `KEY.ns` in nanoseconds.
fn costs(output: &str, wall_time: bool) -> Figures {
    let mut figures = Figures::new();
    for (key, value) in output.lines().filter_map(|line| line.split_once(' ')) {
        match (key.strip_suffix(".ns"), value.parse()) {
            (None, Ok(value)) => figures.insert(key.into(), value),
            (Some(key), Ok(value)) if wall_time => figures.insert(key.into(), value),
            _ => None,
        };
    }
    figures
}

/// What a model saw on its bus for each triangle of the small mesh.
fn traffic(report: &Report) -> Figures {
    const TRIANGLES: f64 = 6144.0;
    let mut figures = Figures::new();
    for pair in report.checkpoints.windows(2) {
        let Some(name) = pair[0].name.strip_suffix(".small.before") else { continue };
        let (Some(before), Some(after)) = (pair[0].counters, pair[1].counters) else { continue };
        let seen = after.since(before);
        let words = seen.engine_words + seen.dma_words;
        figures.insert(format!("{name}.writes"), words as f64 / TRIANGLES);
        if let Some(chip) = name.strip_suffix(".textured") {
            let transport = if seen.dma_words > 0 { "dma" } else { "direct" };
            figures.insert(
                format!("{chip}.{transport}.reads"),
                seen.register_reads as f64 / TRIANGLES,
            );
        }
    }
    figures
}

fn print(figures: &Figures, json: bool) {
    let rounded = figures.iter().map(|(key, &value)| {
        let scale = if value < 1.0 { 10_000.0 } else { 100.0 };
        (key, (value * scale).round() / scale)
    });
    if json {
        let members: Vec<_> = rounded.map(|(key, value)| format!("  \"{key}\": {value}")).collect();
        println!("{{\n{}\n}}", members.join(",\n"));
    } else {
        rounded.for_each(|(key, value)| println!("{key:<32} {value}"));
    }
}

/// The page's table rows start with a key in backquotes, and then its figure.
fn published(page: &str) -> impl Iterator<Item = (&str, f64)> {
    page.lines().filter_map(|line| {
        let (key, rest) = line.strip_prefix("| `")?.split_once("` |")?;
        Some((key, rest.split('|').next()?.trim().replace(',', "").parse().ok()?))
    })
}

fn check(figures: &Figures, page: &str) -> Result<()> {
    let published: BTreeMap<_, _> = published(page).collect();
    let mut faults: Vec<_> = (figures.iter())
        .filter_map(|(key, &found)| match published.get(key.as_str()) {
            None => Some(format!("{key} is not in {FIGURES}")),
            Some(&old) => {
                // A ratio of hits gets worse as its misses rise.
                let cost = |value: f64| if key.ends_with("ratio") { 1.0 - value } else { value };
                let last_digit = 0.0001;
                (cost(found) > cost(old) * ALLOWED_RISE + last_digit)
                    .then(|| format!("{key} went from {old} to {found:.4}"))
            }
        })
        .collect();
    // The page also has the figures of other chips, which this run cannot give.
    let group = |key: &str| key.split('.').next().map(String::from);
    let is_expected = |key: &str| figures.keys().any(|found| group(found) == group(key));
    let missing = published.keys().filter(|key| is_expected(key) && !figures.contains_key(**key));
    faults.extend(missing.map(|key| format!("{key} was not measured")));
    ensure!(!figures.is_empty(), "the benchmark printed no figure");
    ensure!(faults.is_empty(), "the benchmark got worse:\n  {}", faults.join("\n  "));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rise_of_over_three_percent_fails() {
        let page = "| Key | Now |\n| `a.small` | 1,000 | 5 |\n| `b.hit_ratio` | 0.9900 | |\n";
        let passes = |output| check(&costs(output, false), page).is_ok();
        assert!(passes("a.small 1029\na.small.ns 7000\nb.hit_ratio 0.995\n# c is skipped"));
        assert!(!passes("a.small 1031"));
        assert!(!passes("b.hit_ratio 0.989"));
        assert!(!passes("c.new 1"));
        assert!(!passes(""));
        assert!(check(&costs("a.small 1", false), &format!("{page}| `a.large` | 1 |")).is_err());
    }

    #[test]
    fn a_real_machine_reports_time() {
        assert_eq!(
            costs("a 1029\na.ns 7000\nb 0.5", true).into_values().collect::<Vec<_>>(),
            [7000.0, 0.5]
        );
    }
}
