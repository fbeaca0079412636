//! A fuzz target for each parser. `cargo xtask fuzz` runs them under libFuzzer, and this crate's
//! tests run them on seeded mutations. A new target is one line of [`TARGETS`].

#![forbid(unsafe_code)]

mod assets;
mod options;
pub mod samples;
mod wires;

/// The environment variable that tells the `fuzz` program which target to run.
pub const TARGET_VARIABLE: &str = "VIRGA_FUZZ_TARGET";

/// A parser under test.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// What `cargo xtask fuzz` calls it.
    pub name: &'static str,
    /// Panics if the parser mishandles the input.
    pub check: fn(&[u8]),
    /// Valid inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
}

/// Every target.
pub const TARGETS: &[Target] = &[
    Target { name: "dds", check: assets::image, seeds: samples::dds_files },
    Target { name: "bmp", check: assets::image, seeds: samples::bmp_files },
    Target { name: "tex", check: assets::image, seeds: samples::tex_files },
    Target { name: "tga", check: assets::image, seeds: samples::tga_files },
    Target { name: "pcx", check: assets::image, seeds: samples::pcx_files },
    Target { name: "tar", check: assets::dictionary, seeds: samples::archives },
    Target { name: "serial", check: wires::serial, seeds: wires::serial_streams },
    Target { name: "edid", check: wires::edid, seeds: wires::edid_blocks },
    Target { name: "options", check: options::any_text, seeds: options::texts },
];

impl Target {
    /// Looks a target up by name.
    pub fn find(name: &str) -> Option<&'static Self> {
        TARGETS.iter().find(|target| target.name == name)
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::{Index, select};
    use proptest::test_runner::{Config, RngSeed, TestRunner};

    #[test]
    fn every_target_survives_damaged_seeds() {
        for target in super::TARGETS {
            let byte = prop_oneof![any::<u8>(), select(&[0, 1, 0x7F, 0x80, 0xFF])];
            let damage = (
                select((target.seeds)()),
                vec((any::<Index>(), byte), 0..5),
                any::<Option<Index>>(),
            );
            let config = Config {
                cases: 3000,
                rng_seed: RngSeed::Fixed(1996),
                failure_persistence: None,
                ..Config::default()
            };
            let outcome = TestRunner::new(config).run(&damage, |(mut input, changes, cut)| {
                changes.into_iter().for_each(|(at, byte)| *at.get_mut(&mut input) = byte);
                input.truncate(cut.map_or(usize::MAX, |cut| cut.index(input.len())));
                (target.check)(&input);
                Ok(())
            });
            outcome.unwrap_or_else(|failure| panic!("{}: {failure}", target.name));
        }
    }
}
