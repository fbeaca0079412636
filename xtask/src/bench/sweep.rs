//! The statistics of the sweep, from the guest's timings and the model's count of triangles.

use virga_bench::sweep::{COPIES, Sample};
use virga_runner::Tally;

use super::figures::Figures;

/// How many times the median the 99th percentile may be.
const STEEPEST: f64 = 2.0;

/// What one of the caller's triangles came to.
pub struct Measured {
    family: String,
    number: u32,
    instructions: f64,
    /// The triangles that the chip was sent for it.
    pieces: u64,
    covers_a_pixel: bool,
}

pub fn samples(tallies: &[Tally]) -> Vec<Measured> {
    let parse = |Tally { note, traffic, .. }: &Tally| {
        let (key, ticks) = note.split_once(' ')?;
        let (family, number) = key.split_once(".sweep.")?;
        let number = number.parse().ok()?;
        Some(Measured {
            family: family.into(),
            number,
            instructions: ticks.parse::<f64>().ok()? / f64::from(COPIES),
            pieces: traffic.triangles / u64::from(COPIES),
            covers_a_pixel: Sample::new(number).covers_a_pixel(),
        })
    };
    tallies.iter().filter_map(parse).collect()
}

pub fn figures(samples: &[Measured]) -> Figures {
    let Some(Measured { family, .. }) = samples.first() else { return Figures::new() };
    // A triangle that is cut into n pieces counts n times, each with an nth of its cost.
    let sent = sorted(samples.iter().flat_map(|sample| {
        std::iter::repeat_n(sample.instructions / sample.pieces as f64, sample.pieces as usize)
    }));
    let drawn = || samples.iter().filter(|sample| sample.pieces > 0);
    let pieces = sorted(drawn().map(|sample| sample.pieces as f64));
    let whole = sorted(drawn().map(|sample| sample.instructions));
    let empty = samples.iter().filter(|sample| !sample.covers_a_pixel);
    let empty = sorted(empty.map(|sample| sample.instructions));
    let figures = [
        ("median", percentile(&sent, 50)),
        ("p99", percentile(&sent, 99)),
        ("worst", percentile(&sent, 100)),
        ("pieces", mean(&pieces)),
        ("pieces.worst", percentile(&pieces, 100)),
        ("whole", mean(&whole)),
        ("empty", percentile(&empty, 50)),
        ("empty.worst", percentile(&empty, 100)),
    ];
    let named = |(name, value): (_, Option<_>)| Some((format!("{family}.sweep.{name}"), value?));
    figures.into_iter().filter_map(named).collect()
}

/// A complaint, if some kind of triangle costs far more than the usual one.
pub fn cliff(figures: &Figures) -> Option<String> {
    let (key, &p99) = figures.iter().find(|(key, _)| key.ends_with(".sweep.p99"))?;
    let median = figures.get(&key.replace("p99", "median"))?;
    (p99 > STEEPEST * median)
        .then(|| format!("{key} is {p99:.0}, over {STEEPEST} times the median of {median:.0}"))
}

/// Every sample as a line of comma-separated values.
pub fn table(samples: &[Measured]) -> String {
    let line = |&Measured { number, instructions, pieces, covers_a_pixel, .. }: &Measured| {
        let sample = Sample::new(number);
        let Sample { kind, length, thickness, texels, nearest, depth_ratio, .. } = sample;
        format!(
            "{number},{instructions:.0},{pieces},{kind:?},{length:.1},{thickness:.2},{texels:.0},\
             {nearest:.1},{depth_ratio:.3},{},{covers_a_pixel}\n",
            sample.is_clipped()
        )
    };
    let heading = "number,instructions,pieces,kind,length,thickness,texels,nearest,depth_ratio,\
                   clipped,covers_a_pixel\n";
    [heading.into()].into_iter().chain(samples.iter().map(line)).collect()
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values
}

/// The least value that `percent` of them do not pass.
fn percentile(sorted: &[f64], percent: usize) -> Option<f64> {
    sorted.get((sorted.len() * percent).div_ceil(100).checked_sub(1)?).copied()
}

fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

#[test]
fn each_piece_counts_and_two_dear_ones_in_a_hundred_are_a_cliff() {
    let with_dear = |dear: u64| {
        let samples = [(500.0, 1), (60_000.0, 99 - dear), (1300.0 * dear as f64, dear), (90.0, 0)];
        figures(&samples.map(|(instructions, pieces)| Measured {
            family: "x".into(),
            number: 0,
            instructions,
            pieces,
            covers_a_pixel: pieces > 0,
        }))
    };
    let found = with_dear(1);
    let figure = |name: &str| found[&format!("x.sweep.{name}")].round();
    assert_eq!(["median", "p99", "worst"].map(figure), [612.0, 612.0, 1300.0]);
    assert_eq!(["pieces", "pieces.worst", "empty"].map(figure), [33.0, 98.0, 90.0]);
    assert_eq!(cliff(&found), None);
    assert_eq!(
        cliff(&with_dear(2)).unwrap(),
        "x.sweep.p99 is 1300, over 2 times the median of 619"
    );
}
