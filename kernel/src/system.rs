//! This machine, as programs see it.

use alloc::vec::Vec;
use core::cell::OnceCell;

use virga_core::Adapter;
use virga_hal::pci::{self, Function};
use virga_options::Options;
use virga_programs::{Key, Module, System};

use crate::loader::BootInfo;
use crate::platform::Pc;
use crate::{clock, console, graphics};

pub struct Machine {
    boot: BootInfo,
    options: Options,
    functions: Vec<Function>,
    adapters: OnceCell<Vec<Adapter>>,
}

impl Machine {
    pub fn new(boot: BootInfo, options: Options) -> Self {
        Self { boot, options, functions: pci::scan(&Pc).collect(), adapters: OnceCell::new() }
    }

    /// Whether a program has been given something to draw on.
    pub fn has_drawn(&self) -> bool {
        self.adapters.get().is_some_and(|adapters| !adapters.is_empty())
    }
}

impl System for Machine {
    fn report_fallback(&self) {
        let adapters = self.adapters.get().into_iter().flatten();
        adapters
            .filter_map(Adapter::take_fallback_report)
            .for_each(|report| log::info!("{report}"));
    }

    fn adapters(&self) -> &[Adapter] {
        self.adapters.get_or_init(|| {
            let adapters = graphics::open(&self.functions, self.boot.framebuffer, &self.options);
            adapters.iter().for_each(|adapter| adapter.set_prefers_speed(self.options.speed));
            adapters
        })
    }

    fn write(&self, bytes: &[u8]) {
        console::output(bytes);
    }

    fn micros(&self) -> u64 {
        clock::micros()
    }

    fn ticks(&self) -> u64 {
        crate::arch::timestamp()
    }

    fn frame_limit(&self) -> Option<u32> {
        self.options.frames
    }

    fn fallback(&self) -> bool {
        self.options.fallback
    }

    fn bench_rows(&self) -> Option<&str> {
        self.options.rows.as_deref()
    }

    fn modules(&self) -> &[Module] {
        &self.boot.modules
    }

    fn pci_functions(&self) -> &[Function] {
        &self.functions
    }

    fn key(&self) -> Option<Key> {
        console::key()
    }

    fn checkpoint(&self, name: &str) {
        console::checkpoint(name);
    }
}
