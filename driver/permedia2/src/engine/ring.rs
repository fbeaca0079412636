//! The memory in which packets are built.
//!
//! The chip fetches them from here, one run at a time, or else the CPU copies them out. Either way
//! the latest are still here to be reported after a hang.

use core::ops::Range;

use virga_core::Result;
use virga_hal::permedia2::TagDescription;
use virga_hal::{CommandMemory, DmaBuffer};

pub(super) const DMA_RING_BYTES: usize = 64 * 1024;
const PLAIN_RING_WORDS: usize = 1024;
/// A run is at most this share of the ring, so the one being built never reaches the two before it.
const RUNS: usize = 8;

pub(super) struct Ring<D> {
    memory: CommandMemory<D>,
    /// The run being built.
    unsent: Range<usize>,
    /// Where it must end.
    limit: usize,
    /// The last run before the ring was started afresh.
    end_of_lap: Range<usize>,
    run_words: usize,
    /// No run starts after this.
    last_start: usize,
}

impl<D: DmaBuffer> Ring<D> {
    pub fn new(dma: Option<D>) -> Result<Self> {
        let mut memory = CommandMemory::new(dma, PLAIN_RING_WORDS)?;
        let run_words = memory.words().len() / RUNS;
        let last_start = memory.words().len() - run_words;
        Ok(Self { memory, unsent: 0..0, limit: run_words, end_of_lap: 0..0, run_words, last_start })
    }

    pub fn bus_address(&self) -> Option<u32> {
        self.memory.bus_address()
    }

    pub fn clear(&mut self) {
        self.end_of_lap = 0..0;
        self.start_run(0);
    }

    #[inline(always)]
    pub fn words(&mut self) -> &[u32] {
        self.memory.words()
    }

    #[inline(always)]
    pub fn has_room(&self, words: usize) -> bool {
        self.unsent.end + words <= self.limit
    }

    /// Adds the words that `build` says it has used. There must be room for all `N`.
    #[inline(always)]
    pub fn build<const N: usize>(&mut self, build: impl FnOnce(&mut [u32; N]) -> usize) {
        let room = self.memory.words()[self.unsent.end..].first_chunk_mut();
        self.unsent.end += room.map_or(0, build);
    }

    /// Ends the run, unless it is empty, and makes it visible to the chip.
    #[inline(always)]
    pub fn take_unsent(&mut self) -> Option<Range<usize>> {
        let run = Some(self.unsent.clone()).filter(|run| !run.is_empty())?;
        self.memory.publish(run.clone());
        if run.end <= self.last_start {
            self.start_run(run.end);
        } else {
            self.end_of_lap = run.clone();
            self.start_run(0);
        }
        Some(run)
    }

    /// The tags and values that were handed over last.
    pub fn history(&mut self) -> impl Iterator<Item = (u16, u32)> {
        let all = &*self.memory.words();
        let earlier = Some(self.end_of_lap.clone()).filter(|run| run.start >= self.limit);
        earlier.into_iter().chain(Some(0..self.unsent.start)).flat_map(|run| {
            let mut rest = &all[run];
            let packets = core::iter::from_fn(move || {
                let header = TagDescription::new_with_raw_value(*rest.split_off_first()?);
                Some(header.tags().zip(rest.split_off(..header.tags().count())?.iter().copied()))
            });
            packets.flatten()
        })
    }

    #[inline(always)]
    fn start_run(&mut self, start: usize) {
        (self.unsent, self.limit) = (start..start, start + self.run_words);
    }
}
