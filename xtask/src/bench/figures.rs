//! The figures that one run of the benchmark gives.

use std::collections::BTreeMap;

use virga_runner::{Place, Report, Tally};

pub type Figures = BTreeMap<String, f64>;

pub fn of(report: &Report, on: &Place) -> Figures {
    let mut figures = costs(&report.text(), on);
    figures.extend(traffic(&report.tallies));
    figures
}

/// The guest prints each cost in timestamp ticks, and again under `KEY.ns` in nanoseconds. Time
/// means nothing where instructions are counted; elsewhere it also gives the frame rates.
pub fn costs(output: &str, on: &Place) -> Figures {
    let mut figures = Figures::new();
    for (key, value) in output.lines().filter_map(|line| line.split_once(' ')) {
        let Ok(value) = value.parse::<f64>() else { continue };
        let Some(key) = key.strip_suffix(".ns") else {
            figures.insert(key.into(), value);
            continue;
        };
        if matches!(on, Place::Serial(_)) {
            figures.insert(key.into(), value);
        }
        if *on != Place::Qemu && key.contains(".frame.") {
            figures.insert(key.replace(".frame.", ".fps."), 1e9 / value);
        }
    }
    figures
}

/// What a model saw on its bus for each triangle of the small mesh.
fn traffic(tallies: &[Tally]) -> Figures {
    const TRIANGLES: f64 = 6144.0;
    let mut figures = Figures::new();
    for Tally { note, traffic, .. } in tallies {
        let Some(name) = note.strip_suffix(".small") else { continue };
        if name.starts_with("soft.") {
            continue;
        }
        let words = traffic.engine_words + traffic.dma_words;
        figures.insert(format!("{name}.writes"), words as f64 / TRIANGLES);
        if let Some(chip) = name.strip_suffix(".textured") {
            let transport = if traffic.dma_words > 0 { "dma" } else { "direct" };
            let reads = traffic.register_reads as f64 / TRIANGLES;
            figures.insert(format!("{chip}.{transport}.reads"), reads);
        }
    }
    figures
}

pub fn print(figures: &Figures, json: bool) {
    let rounded = figures.iter().map(|(key, &value)| {
        let scale = if value < 1.0 { 10_000.0 } else { 100.0 };
        (key, (value * scale).round() / scale)
    });
    if json {
        let members: Vec<_> = rounded.map(|(key, value)| format!("  \"{key}\": {value}")).collect();
        println!("{{\n{}\n}}", members.join(",\n"));
    } else {
        rounded.for_each(|(key, value)| println!("{key:<36} {value}"));
    }
}

#[test]
fn time_counts_only_where_it_is_real() {
    let output = "a.frame.x 1029\na.frame.x.ns 20000000\nb 0.5\n# c is skipped: why";
    let values = |on: &str| costs(output, &on.parse().unwrap()).into_values().collect::<Vec<_>>();
    assert_eq!(values("qemu"), [1029.0, 0.5]);
    assert_eq!(values("86box"), [50.0, 1029.0, 0.5]);
    assert_eq!(values("serial:a"), [50.0, 2e7, 0.5]);
}
