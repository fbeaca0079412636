//! The published figures, which stand in the tables of a Markdown page.
//!
//! A column belongs to the machine that heads it in backquotes, such as `vga pentium`. A row starts
//! with its key in backquotes, where `*` stands for the card's family. A cell that is a number is
//! held, and a `?` asks for one. Any other cell is left alone.

use std::collections::BTreeMap;

use super::figures::Figures;

const ALLOWED_RISE: f64 = 1.03;
const LAST_DIGIT: f64 = 0.0001;

/// The page, as one machine sees it.
pub struct Page {
    text: String,
    /// By the number of their line.
    cells: BTreeMap<usize, Cell>,
    /// The key of every row, whichever machines it is for.
    keys: Vec<String>,
}

struct Cell {
    key: String,
    column: usize,
    figure: Option<f64>,
}

fn names(pattern: &str, key: &str) -> bool {
    match pattern.strip_prefix("*.") {
        Some(rest) => key.split_once('.').is_some_and(|(_, own)| own == rest),
        None => pattern == key,
    }
}

impl Cell {
    fn measured(&self, figures: &Figures) -> Option<f64> {
        // A chip's run has the software renderer's rows too, which its `*` does not stand for.
        let named = figures.iter().filter(|(key, _)| names(&self.key, key));
        named.min_by_key(|(key, _)| key.starts_with("soft.")).map(|(_, &value)| value)
    }
}

impl Page {
    /// `None` if the page has no figure of `machine`.
    pub fn new(text: String, machine: &str) -> Option<Self> {
        let (mut cells, mut keys, mut column) = (BTreeMap::new(), Vec::new(), None);
        for (number, line) in text.lines().enumerate() {
            let row: Vec<_> = line.split('|').map(str::trim).collect();
            let quoted = |cell: &str| Some(cell.strip_prefix('`')?.strip_suffix('`')?.to_owned());
            let Some(key) = row.get(1).and_then(|cell| quoted(cell)) else {
                if !line.starts_with("|-") {
                    column = row.iter().position(|cell| quoted(cell).as_deref() == Some(machine));
                }
                continue;
            };
            keys.push(key.clone());
            let Some((column, cell)) = column.and_then(|at| Some((at, *row.get(at)?))) else {
                continue;
            };
            let figure = cell.replace(',', "").parse().ok();
            if figure.is_some() || cell == "?" {
                cells.insert(number, Cell { key, column, figure });
            }
        }
        (!cells.is_empty()).then_some(Self { text, cells, keys })
    }

    /// What has got worse, is not published, or was not measured though its key `is_wanted`.
    pub fn faults(&self, figures: &Figures, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
        let changes = self.cells.values().filter_map(|cell @ Cell { key, .. }| {
            // A ratio of hits gets worse as its misses rise.
            let cost = |value: f64| if key.ends_with("ratio") { 1.0 - value } else { value };
            match (cell.figure, cell.measured(figures)) {
                (_, None) => is_wanted(key).then(|| format!("{key} was not measured")),
                (None, _) => Some(format!("{key} has not been recorded")),
                (Some(old), Some(new)) => (cost(new) > cost(old) * ALLOWED_RISE + LAST_DIGIT)
                    .then(|| format!("{key} went from {old} to {}", show(new))),
            }
        });
        let unknown = figures.keys().filter(|key| !self.keys.iter().any(|row| names(row, key)));
        changes.chain(unknown.map(|key| format!("{key} is not in {}", super::FIGURES))).collect()
    }

    /// The page with these figures in its cells.
    pub fn with(&self, figures: &Figures) -> String {
        let lines = self.text.lines().enumerate().map(|(number, line)| {
            let mut row: Vec<_> = line.split('|').map(String::from).collect();
            if let Some(cell) = self.cells.get(&number)
                && let Some(figure) = cell.measured(figures)
            {
                row[cell.column] = format!(" {} ", show(figure));
            }
            row.join("|") + "\n"
        });
        lines.collect()
    }
}

/// With enough digits that rounding uses little of the allowed rise.
fn show(figure: f64) -> String {
    match figure {
        ..1.0 => format!("{figure:.4}"),
        ..20.0 => format!("{figure:.2}"),
        ..200.0 => format!("{figure:.1}"),
        ..100_000.0 => crate::grouped(figure.round() as u64),
        _ => crate::grouped(1000 * (figure / 1000.0).round() as u64),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "\
        | Key | `a` | `a pentium` | Peer |\n|---|---|---|---|\n\
        | `*.small` | 1,000 | ? | 5 |\n| `cache.hit_ratio` | 0.9900 | software | |\n\n\
        | Key | Other |\n|---|---|\n| `*.large` | 7 |\n";

    #[test]
    fn a_star_is_the_chip_and_not_the_software_beside_it() {
        let both = [("soft.small".into(), 50.0), ("virge.small".into(), 900.0)].into();
        let recorded = Page::new(TEXT.into(), "a").unwrap().with(&both);
        assert!(recorded.contains("| `*.small` | 900 |"), "{recorded}");
    }

    fn figures(output: &str) -> Figures {
        crate::bench::figures::costs(output, &virga_runner::Place::Qemu)
    }

    #[test]
    fn a_rise_of_over_three_percent_fails() {
        let page = Page::new(TEXT.into(), "a").unwrap();
        let faults = |output, is_whole: bool| page.faults(&figures(output), |_| is_whole).join(";");
        assert_eq!(faults("x.small 1029\nx.large 99\ncache.hit_ratio 0.995", true), "");
        assert_eq!(faults("x.small 1031", false), "*.small went from 1000 to 1,031");
        assert_eq!(
            faults("cache.hit_ratio 0.989", false),
            "cache.hit_ratio went from 0.99 to 0.9890"
        );
        assert_eq!(faults("x.new 1", false), "x.new is not in docs/performance.md");
        assert_eq!(faults("x.small 1", true), "cache.hit_ratio was not measured");
        assert!(Page::new(TEXT.into(), "b").is_none());
    }

    #[test]
    fn recording_changes_only_the_machines_own_numbers() {
        let page = Page::new(TEXT.into(), "a pentium").unwrap();
        let figures = figures("x.small 1234567\nx.large 1\ncache.hit_ratio 0.5");
        assert_eq!(page.faults(&figures, |_| true), ["*.small has not been recorded"]);
        assert_eq!(page.with(&figures), TEXT.replace('?', "1,235,000"));
    }
}
