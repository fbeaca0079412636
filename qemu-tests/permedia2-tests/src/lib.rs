//! Tests of the Permedia 2 back end against the chip model. The kernel's `selftest` holds it to
//! analytic values; these cover what a card cannot see of itself, and random input.

#![cfg(test)]

mod batches;
mod blits;
mod display;
mod opening;
mod ordering;
mod pipeline;
mod triangles;
mod warp3d;

use virga_permedia2::{OpenError, Options, Permedia2};
use virga_rig::{Machine, Setup};

type Card = Permedia2<Machine>;
type Pair = virga_backends::Pair<Card>;

fn try_open(machine: &Machine, dma: bool) -> Result<Card, OpenError> {
    let mut options = Options::default();
    options.dma = dma;
    Permedia2::open(machine.clone(), &machine.function(), options)
}

fn open(card: &str, setup: Setup) -> (Machine, Card) {
    let machine = Machine::new(card, setup);
    let device = try_open(&machine, true).unwrap_or_else(|error| panic!("{card}: {error}"));
    machine.assert_clean();
    (machine, device)
}

/// The two chips have the same engine.
fn pair() -> Pair {
    Pair::new(open("permedia2", Setup::default()))
}
