//! No measured call touches the heap, at any size.

use virga_bench::{Meter, Result};
use virga_core::Adapter;
use virga_rig::heap::{self, TestHeap};
use virga_rig::{Machine, Pacing, Setup};
use virga_virge::{Options, Virge};

#[global_allocator]
static HEAP: TestHeap = TestHeap;

#[derive(Default)]
struct Allocations {
    counts: Vec<(String, u64)>,
    figures: Vec<(String, f64)>,
}

impl Meter for Allocations {
    fn wants(&self, _: &str) -> bool {
        true
    }

    fn time(&mut self, work: &mut dyn FnMut() -> Result<()>) -> Result<u64> {
        self.measure("a sample", 1, work).map(|()| 0)
    }

    fn tally(&mut self, _: &str) {}

    fn measure(&mut self, key: &str, _: u32, work: &mut dyn FnMut() -> Result<()>) -> Result<()> {
        let (outcome, usage) = heap::measure(work);
        self.counts.push((key.into(), usage.allocations));
        outcome
    }

    fn report(&mut self, key: &str, value: f64) {
        self.figures.push((key.into(), value));
    }

    fn skip(&mut self, key: &str, why: &str) {
        panic!("{key}: {why}");
    }
}

#[test]
fn drawing_and_binding_never_allocate() {
    let machine = Machine::new("virge-dx", Setup { pacing: Pacing::Instant, ..Setup::default() });
    let virge = Virge::open(machine.clone(), &machine.function(), Options::default()).unwrap();
    let mut meter = Allocations::default();
    virga_bench::accelerator(&Adapter::new(virge).unwrap(), &mut meter).unwrap();
    virga_bench::software(&mut meter).unwrap();
    virga_bench::texture_cache(&mut meter).unwrap();
    machine.assert_clean();

    assert_eq!(meter.counts.len(), 15);
    meter.counts.retain(|&(_, count)| count > 0);
    assert_eq!(meter.counts, []);
    let figure = |key| meter.figures.iter().find(|figure| figure.0 == key).unwrap().1;
    assert!(figure("cache.hit_ratio") >= 0.997 && figure("cache.overfull_hit_ratio") > 0.9);
}
