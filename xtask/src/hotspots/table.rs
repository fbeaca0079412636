//! A profile as text: a table of functions, and a listing of instructions.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use super::counts::{Counts, Part};
use super::symbols::{Function, Symbols};
use crate::grouped;

/// The names of nested iterators run to many lines.
const LONGEST_NAME: usize = 140;

/// The part of a run that is worth looking at.
pub struct Profile<'a> {
    heading: String,
    runs: BTreeMap<u64, u64>,
    /// What every count is divided by.
    frames: u64,
    /// Each function with its instructions, the costliest first.
    functions: Vec<(&'a Function, u64)>,
}

impl<'a> Profile<'a> {
    /// Takes what ran in the focus, which `focus` describes. Failing that it takes the frames after
    /// the first, and failing that the whole run.
    pub fn new(counts: &Counts, symbols: &'a Symbols, focus: Option<&str>) -> Self {
        let busy = [Part::StartUp, Part::Frames, Part::SinceFlip, Part::Focused];
        let (parts, frames, what): (&[_], _, _) = match (focus, counts.frames) {
            (Some(focus), _) => (&[Part::Focused], 1, focus.into()),
            (None, 0) => (&busy, 1, "in the whole run".into()),
            (None, frames) => {
                (&[Part::Frames], frames, format!("a frame, over frames 2 to {}", frames + 1))
            }
        };
        let heading = format!(
            "{} instructions {what}.\nLeft out: {} of waiting for a flip or the host, and {} others.",
            grouped(counts.total(parts) / frames),
            grouped(counts.total(&[Part::Waiting])),
            grouped(counts.total(&busy) - counts.total(parts)),
        );
        let runs = counts.during(parts);
        let mut sums = BTreeMap::new();
        for (&address, &count) in &runs {
            let function = symbols.around(address);
            sums.entry(function.address).or_insert((function, 0)).1 += count;
        }
        let mut functions: Vec<_> = sums.into_values().collect();
        functions.sort_by_key(|&(_, sum)| Reverse(sum));
        Self { heading, runs, frames, functions }
    }

    /// The costliest `rows` functions, each without those that it calls.
    pub fn table(&self, rows: usize) -> String {
        let mut text = format!("{}\n\n instructions   share      calls  function\n", self.heading);
        let (shown, others) = self.functions.split_at(rows.min(self.functions.len()));
        for &(function, sum) in shown {
            let calls = self.runs.get(&function.address).copied().unwrap_or(0);
            text += &self.row(sum, &self.scaled(calls), &function.name);
        }
        if !others.is_empty() {
            let sum = others.iter().map(|&(_, sum)| sum).sum();
            text += &self.row(sum, "", &format!("({} others)", others.len()));
        }
        text
    }

    /// Every instruction that ran, with its count. `disassembly` is the output of `objdump`.
    pub fn listing(&self, symbols: &Symbols, disassembly: &str) -> String {
        let instructions: HashMap<_, _> = (disassembly.lines())
            .filter_map(|line| {
                let (address, text) = line.split_once(":\t")?;
                Some((u64::from_str_radix(address.trim(), 16).ok()?, text))
            })
            .collect();
        let mut text = format!("{}\n", self.heading);
        for &(function, sum) in &self.functions {
            text += &format!("\n{}", self.row(sum, "", &function.name));
            let is_own = |&(&at, _): &(&u64, _)| symbols.around(at).address == function.address;
            for (address, &count) in self.runs.range(function.address..).take_while(is_own) {
                let instruction = instructions.get(address).unwrap_or(&"?");
                // Writing to a string cannot fail.
                let _ = writeln!(text, "{:>13}  {address:x}  {instruction}", self.scaled(count));
            }
        }
        text
    }

    fn row(&self, sum: u64, calls: &str, name: &str) -> String {
        let total: u64 = self.functions.iter().map(|&(_, sum)| sum).sum();
        let share = 100.0 * sum as f64 / total as f64;
        format!("{:>13}  {share:>5.1}% {calls:>10}  {name:.LONGEST_NAME$}\n", self.scaled(sum))
    }

    /// Rounded up, so that what ran at all never shows as nothing.
    fn scaled(&self, count: u64) -> String {
        grouped(count.div_ceil(self.frames))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn profile_of(
        frames: u64,
        focus: Option<&str>,
        show: impl Fn(&Profile, &Symbols) -> String,
    ) -> String {
        let table = "100 T main\n110 t a::draw::h0123456789abcdef.llvm.7\n120 t idle\n130 r text\n";
        let symbols = Symbols::parse(table).unwrap();
        assert_eq!(symbols.code, 0x100..0x130);
        let runs = [
            (0x104, [500, 2000, 10, 0, 0]),
            (0x110, [3, 6, 0, 0, 1]),
            (0x11F, [0, 5994, 0, 0, 8]),
            (0x120, [0, 0, 0, 70_000, 0]),
        ];
        let text =
            show(&Profile::new(&Counts { frames, runs: runs.into() }, &symbols, focus), &symbols);
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn frames_leave_out_the_start_and_the_waits() {
        assert_eq!(
            profile_of(2, None, |profile, _| profile.table(1)),
            "4,000 instructions a frame, over frames 2 to 3. Left out: 70,000 of waiting for a flip \
             or the host, and 522 others. instructions share calls function 3,000 75.0% 3 a::draw \
             1,000 25.0% (1 others)"
        );
        let whole = profile_of(0, None, |profile, _| profile.table(9));
        assert!(whole.starts_with("8,522 instructions in the whole run"), "{whole}");
    }

    #[test]
    fn the_listing_has_each_address_of_the_focus() {
        let disassembly = "  110:\tpush   ebp\n  111:\tnop\n  11f:\tret\n";
        let text =
            profile_of(2, Some("in it"), |profile, symbols| profile.listing(symbols, disassembly));
        assert!(text.ends_with("others. 9 100.0% a::draw 1 110 push ebp 8 11f ret"), "{text}");
    }
}
