//! The lists of cases that are known to differ from Mesa, each with a bound on its difference.

use std::fmt;

use crate::compare::Size;

/// One line of a list: `format case [pixels worst total]: reason`.
pub struct Entry {
    pub name: String,
    pub bound: Size,
}

/// Reads a list in the folder `known`.
pub fn read(file: &str) -> Vec<Entry> {
    let path = format!("{}/known/{file}", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"));
    let entry = |line| {
        parse(line)
            .unwrap_or_else(|| panic!("{file}: not `case [pixels worst total]: reason`: {line}"))
    };
    text.lines().filter(|line| !line.starts_with('#')).map(entry).collect()
}

fn parse(line: &str) -> Option<Entry> {
    let (name, rest) = line.split_once(" [")?;
    let (numbers, reason) = rest.split_once("]: ")?;
    let [pixels, worst, total] = numbers.split(' ').collect::<Vec<_>>().try_into().ok()?;
    let bound = Size {
        pixels: pixels.parse().ok()?,
        worst: worst.parse().ok()?,
        total: total.parse().ok()?,
    };
    (!reason.is_empty()).then(|| Entry { name: name.into(), bound })
}

impl Size {
    pub fn is_within(&self, bound: &Self) -> bool {
        self.pixels <= bound.pixels && self.worst <= bound.worst && self.total <= bound.total
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{} {} {}]", self.pixels, self.worst, self.total)
    }
}

#[test]
fn an_entry_needs_a_bound_and_each_part_of_it_holds() {
    let bound = parse("Rgb565 random/47 [10 5 30]: Why.").unwrap().bound;
    let fits = |pixels, worst, total| Size { pixels, worst, total }.is_within(&bound);
    assert_eq!(
        [fits(10, 5, 30), fits(11, 5, 30), fits(10, 6, 30), fits(10, 5, 31)],
        [true, false, false, false]
    );
    for line in ["Rgb565 random/47: Why.", "Rgb565 random/47 [10 5]: Why.", "Rgb565 a [1 1 1]: "] {
        assert!(parse(line).is_none(), "{line}");
    }
}
