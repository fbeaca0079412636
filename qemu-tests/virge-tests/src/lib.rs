//! Tests of the ViRGE back end against the chip model. The kernel's `selftest` holds it to analytic
//! values; these cover what a card cannot see of itself, and random input.

#![cfg(test)]

mod blits;
mod display;
mod opening;
mod ordering;
mod pieces;
mod triangles;

use virga_backends::fact;
use virga_rig::{Machine, Profile, Setup};
use virga_virge::{OpenError, Options, Virge};

const PROFILES: [Profile; 2] = [Profile::Silicon, Profile::Box86];

fn try_open(machine: &Machine, dma: bool) -> Result<Virge<Machine>, OpenError> {
    let mut options = Options::default();
    options.dma = dma;
    Virge::open(machine.clone(), &machine.function(), options)
}

fn open(card: &str, setup: impl Into<Setup>) -> (Machine, Virge<Machine>) {
    let machine = Machine::new(card, setup);
    let virge = try_open(&machine, true).unwrap_or_else(|error| panic!("{card}: {error}"));
    machine.assert_clean();
    (machine, virge)
}
