//! What a drawing engine works on.

use std::sync::Arc;

use memmap2::MmapMut;

use super::{Beam, Faults, Log, Pace, Vram};
use crate::{Counters, Setup, SetupError, SystemMemory};

/// The parts of a card that outlast a reset.
pub struct Board {
    /// Video memory.
    pub vram: Vram,
    /// Time and violations.
    pub log: Log,
    /// What is broken.
    pub faults: Faults,
    /// Bus traffic.
    pub counters: Counters,
    /// The machine's RAM.
    pub memory: Option<Arc<dyn SystemMemory>>,
    /// The time that the access in progress takes.
    pub pace: Pace,
    /// The vertical timing that the registers ask for.
    pub beam: Option<Beam>,
}

impl Board {
    /// A board for `card`, which comes with `usual_mib` of memory and can have any `legal` amount.
    pub fn new(
        card: &'static str,
        setup: &Setup,
        usual_mib: usize,
        legal: &'static [usize],
    ) -> Result<Self, SetupError> {
        let mib = setup.vram_mib.unwrap_or(usual_mib);
        if !legal.contains(&mib) {
            return Err(SetupError::VramSize { card, given: mib, legal });
        }
        let mut faults = Faults::default();
        setup.faults.iter().for_each(|&fault| faults.inject(fault));
        let bytes = MmapMut::map_anon(mib << 20).expect("the host has a few MiB of memory");
        let vram = Vram { bytes, confined: None };
        let (log, counters, mut pace): (_, _, Pace) = Default::default();
        pace.pacing = setup.pacing;
        Ok(Self { vram, log, faults, counters, memory: None, pace, beam: None })
    }

    /// The beam, unless it is stopped or broken.
    pub fn running_beam(&self) -> Option<Beam> {
        self.beam.filter(|_| !self.faults.no_retrace)
    }

    /// Makes the read in progress a poll of the beam, which never steps over a retrace.
    pub fn poll_beam(&mut self) -> Option<Beam> {
        let beam = self.running_beam();
        match beam {
            Some(beam) => self.pace.poll_up_to(beam.until_edge(self.log.now)),
            None => self.pace.poll(),
        }
        beam
    }
}

/// The methods of [`Card`](crate::Card) that are the same in every model. The card needs the fields
/// `board`, `config` and `last_picture`, and the methods `update_strap`, `read_bar`, `write_bar`,
/// `read_legacy_port` and `write_legacy_port`. A read shows the card as it was when the read began.
#[macro_export]
macro_rules! common_card_methods {
    () => {
        fn config(&self) -> &$crate::ConfigSpace {
            &self.config
        }

        fn read_config(&mut self, offset: u8, size: usize) -> u32 {
            self.config.read(offset, size)
        }

        fn read_memory(&mut self, address: u64, size: usize) -> u32 {
            let value = self.read_bar(address, size).unwrap_or(u32::MAX);
            let nanos = self.board.pace.finish_read();
            self.advance(nanos);
            value & $crate::parts::all_ones(size)
        }

        fn write_memory(&mut self, address: u64, size: usize, value: u32) {
            self.write_bar(address, size, value & $crate::parts::all_ones(size));
            let nanos = self.board.pace.finish_write();
            self.advance(nanos);
        }

        fn read_port(&mut self, port: u16) -> u8 {
            self.board.counters.register_reads += 1;
            let value = self.read_legacy_port(port).unwrap_or(u8::MAX);
            let nanos = self.board.pace.finish_read();
            self.advance(nanos);
            value
        }

        fn write_port(&mut self, port: u16, value: u8) {
            self.board.counters.register_writes += 1;
            self.write_legacy_port(port, value);
            let nanos = self.board.pace.finish_write();
            self.advance(nanos);
        }

        fn attach_memory(&mut self, memory: std::sync::Arc<dyn $crate::SystemMemory>) {
            self.board.memory = Some(memory);
        }

        fn nanos(&self) -> u64 {
            self.board.log.now
        }

        fn last_picture(&self) -> Option<$crate::Picture> {
            self.screen().ok().or_else(|| self.last_picture.clone())
        }

        fn vram(&self) -> &[u8] {
            &self.board.vram.bytes
        }

        fn move_vram(&mut self, mut mapping: $crate::MmapMut) {
            mapping.copy_from_slice(&self.board.vram.bytes);
            self.board.vram.bytes = mapping;
        }

        fn confine_writes(&mut self, ranges: Option<Vec<std::ops::Range<usize>>>) {
            self.board.vram.confined = ranges;
        }

        fn violations(&self) -> &[$crate::Violation] {
            self.board.log.violations.all()
        }

        fn take_violations(&mut self) -> Vec<$crate::Violation> {
            self.board.log.violations.take()
        }

        fn counters(&self) -> $crate::Counters {
            self.board.counters
        }

        fn set_pacing(&mut self, pacing: $crate::Pacing) {
            self.board.pace.pacing = pacing;
        }

        fn inject(&mut self, fault: $crate::Fault) {
            self.board.faults.inject(fault);
            self.update_strap();
        }

        fn clear_faults(&mut self) {
            self.board.faults = $crate::parts::Faults::default();
            self.update_strap();
        }
    };
}
