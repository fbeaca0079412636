//! Runs the benchmark, and prints each figure as `key value`.

use alloc::format;
use core::cell::Cell;

use virga_bench::{Meter, Result};
use virga_core::Adapter;
use virga_hal::pci::Function;
use virga_protocol::TALLY;

use crate::{Key, Module, Outcome, System};

/// The programs whose frames are measured.
const DEMOS: [&str; 3] = ["demo", "gears", "level"];
/// The first frame loads textures, so the two after it are the ones that count.
const MEASURED_FRAMES: u32 = 2;

pub fn run(system: &dyn System) -> Outcome {
    let mut meter = Stopwatch { system, overhead: 0, has_measured: Cell::new(false) };
    meter.overhead = meter.cost_of(&mut || Ok(()))?.ticks;
    for adapter in system.adapters() {
        DEMOS.into_iter().try_for_each(|name| measure_frames(&mut meter, adapter, name))?;
        virga_bench::room(adapter, &mut meter)?;
        virga_bench::sweep(adapter, &mut meter)?;
        virga_bench::accelerator(adapter, &mut meter)?;
    }
    virga_bench::software(&mut meter)?;
    virga_bench::texture_cache(&mut meter)?;
    match system.bench_rows() {
        Some(rows) if !meter.has_measured.get() => {
            Err(format!("this machine has no row `{rows}`; try frame, room, sweep, mesh or cache")
                .into())
        }
        _ => Ok(()),
    }
}

fn measure_frames(meter: &mut Stopwatch, adapter: &Adapter, name: &str) -> Outcome {
    let key = format!("{}.frame.{name}", virga_bench::family(adapter));
    let Some(program) = crate::find(name).filter(|_| meter.wants(&key)) else { return Ok(()) };
    let rehearsal = Rehearsal { meter, adapter, cost: Cell::new(None) };
    (program.run)(&rehearsal)?;
    let cost = rehearsal.cost.get().ok_or("the program drew no frame")?;
    meter.report_cost(&key, cost, MEASURED_FRAMES);
    Ok(())
}

#[derive(Clone, Copy, Default)]
struct Cost {
    ticks: u64,
    micros: u64,
}

struct Stopwatch<'a> {
    system: &'a dyn System,
    /// The ticks that timing nothing takes.
    overhead: u64,
    has_measured: Cell<bool>,
}

impl Stopwatch<'_> {
    /// `run --hotspots` knows this function by its name, and profiles what runs inside it.
    #[inline(never)]
    fn cost_of(&self, work: &mut dyn FnMut() -> Result<()>) -> Result<Cost> {
        let (start, first_tick) = (self.system.micros(), self.system.ticks());
        core::hint::black_box(work)()?;
        let ticks = self.system.ticks() - first_tick;
        Ok(Cost {
            ticks: ticks.saturating_sub(self.overhead),
            micros: self.system.micros() - start,
        })
    }

    fn report_cost(&mut self, key: &str, cost: Cost, units: u32) {
        self.report(key, cost.ticks as f64 / f64::from(units));
        self.report(&format!("{key}.ns"), cost.micros as f64 * 1000.0 / f64::from(units));
    }
}

impl Meter for Stopwatch<'_> {
    fn wants(&self, key: &str) -> bool {
        let is_wanted = self.system.bench_rows().is_none_or(|rows| virga_bench::selects(rows, key));
        self.has_measured.set(self.has_measured.get() || is_wanted);
        is_wanted
    }

    fn measure(
        &mut self,
        key: &str,
        units: u32,
        work: &mut dyn FnMut() -> Result<()>,
    ) -> Result<()> {
        self.tally("ready");
        let cost = self.cost_of(work)?;
        self.tally(key);
        self.report_cost(key, cost, units);
        Ok(())
    }

    fn time(&mut self, work: &mut dyn FnMut() -> Result<()>) -> Result<u64> {
        Ok(self.cost_of(work)?.ticks)
    }

    fn tally(&mut self, note: &str) {
        self.system.checkpoint(&format!("{TALLY}{note}"));
    }

    fn report(&mut self, key: &str, value: f64) {
        writeln!(self.system, "{key} {value:.4}");
    }

    fn skip(&mut self, key: &str, why: &str) {
        writeln!(self.system, "# {key} is skipped: {why}");
    }
}

/// The machine as a demo sees it while its frames are timed: one adapter, no keys and no output.
struct Rehearsal<'a> {
    meter: &'a Stopwatch<'a>,
    adapter: &'a Adapter,
    /// Of the frames after the first, once that has been drawn.
    cost: Cell<Option<Cost>>,
}

impl System for Rehearsal<'_> {
    fn draw_frame(&self, draw: &mut dyn FnMut() -> Outcome) -> Outcome {
        let sum = match self.cost.get() {
            None => draw().map(|()| Cost::default())?,
            Some(sum) => {
                let Cost { ticks, micros } = self.meter.cost_of(draw)?;
                Cost { ticks: sum.ticks + ticks, micros: sum.micros + micros }
            }
        };
        self.cost.set(Some(sum));
        Ok(())
    }

    fn frame_limit(&self) -> Option<u32> {
        Some(1 + MEASURED_FRAMES)
    }

    fn adapters(&self) -> &[Adapter] {
        core::slice::from_ref(self.adapter)
    }

    fn micros(&self) -> u64 {
        self.meter.system.micros()
    }

    fn fallback(&self) -> bool {
        self.meter.system.fallback()
    }

    fn modules(&self) -> &[Module] {
        &[]
    }

    fn pci_functions(&self) -> &[Function] {
        &[]
    }

    fn key(&self) -> Option<Key> {
        None
    }

    fn write(&self, _: &[u8]) {}

    fn checkpoint(&self, _: &str) {}
}
