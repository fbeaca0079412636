//! Watching the engine, feeding its FIFO and resetting it. Every wait here is bounded.

use virga_core::{Error, Result};
use virga_hal::virge::control::{self, FIFO_SLOTS, Status};
use virga_hal::virge::{blitter, triangle};
use virga_hal::{Mmio, Patience, Platform};

use crate::chip::Chip;
use crate::reset;

/// The time allowed without progress. The slowest single command, a trilinear triangle over the
/// largest screen, takes about half a second.
pub(super) const PATIENCE: Patience = Patience { micros: 2_000_000, polls: 2_000 };
/// X leaves two slots unused, because a write to a full FIFO relies on PCI retry.
const SPARE_SLOTS: u8 = 2;
/// The MX often needs more than one.
const RESET_TRIES: u32 = 9;
/// For the few words that show whether a reset took.
const RESET_PATIENCE: Patience = Patience { micros: 10_000, polls: 100 };
/// Each poll takes the bus away from the DMA that it waits for.
const FETCH_POLL_MICROS: u32 = 1;

pub(super) struct Bus<P: Platform> {
    pub platform: P,
    pub window: P::Mmio,
    pub chip: &'static Chip,
    /// Slots known to be free, so that most writes need no read first.
    free_slots: u8,
    /// The size of the FIFO of CPU writes, which is what it reports when empty.
    cpu_fifo_slots: u8,
}

impl<P: Platform> Bus<P> {
    pub fn new(platform: P, window: P::Mmio, chip: &'static Chip) -> Self {
        Self { platform, window, chip, free_slots: 0, cpu_fifo_slots: 0 }
    }

    /// Writes one word through the FIFO.
    #[inline(always)]
    pub fn send(&mut self, offset: u16, word: u32) -> Result<()> {
        if self.free_slots == 0 {
            self.wait_for_slots(1)?;
        }
        self.free_slots -= 1;
        self.window.write32(offset.into(), word);
        Ok(())
    }

    /// Writes consecutive registers through the FIFO, in bursts as long as it has room for.
    #[inline]
    pub fn send_all(&mut self, first: u16, mut words: &[u32]) -> Result<()> {
        let mut offset = usize::from(first);
        while !words.is_empty() {
            if self.free_slots == 0 {
                self.wait_for_slots(1)?;
            }
            let burst;
            (burst, words) = words.split_at(words.len().min(self.free_slots.into()));
            self.free_slots -= burst.len() as u8;
            self.window.write_words(offset, burst);
            offset += 4 * burst.len();
        }
        Ok(())
    }

    /// Waits until a burst of `words` fits the FIFO. It keeps no count, which would cost more than
    /// it saves when every burst is most of the FIFO.
    #[inline(always)]
    pub fn wait_for_burst(&mut self, words: usize) -> Result<()> {
        // A card that has gone reads as more than any FIFO has.
        let enough = words as u8 + SPARE_SLOTS..=FIFO_SLOTS;
        if !enough.contains(&control::SUBSYS_STAT.read(&self.window).free_slots().value()) {
            self.wait_for_slots(words as u8)?;
        }
        self.free_slots = 0;
        Ok(())
    }

    #[inline(never)]
    fn wait_for_slots(&mut self, slots: u8) -> Result<()> {
        let has_room = |status: Status| status.free_slots().value() >= SPARE_SLOTS + slots;
        let status = self.wait_for_status(PATIENCE, "room in the command FIFO", has_room)?;
        self.free_slots = status.free_slots().value().min(FIFO_SLOTS) - SPARE_SLOTS;
        Ok(())
    }

    pub fn is_idle(&self) -> Result<bool> {
        self.status().map(|status| self.means_idle(status))
    }

    #[inline(always)]
    pub fn wait_idle(&mut self) -> Result<()> {
        self.wait_for_status(PATIENCE, "the engine to finish", |status| self.means_idle(status))?;
        self.free_slots = FIFO_SLOTS - SPARE_SLOTS;
        Ok(())
    }

    pub fn wait_fifo_empty(&mut self) -> Result<()> {
        // DMA is about to fill it behind the count's back.
        self.free_slots = 0;
        self.wait_for_status(PATIENCE, "the command FIFO to drain", is_empty).map(drop)
    }

    /// Waits until the CPU's writes have reached video memory, or the engine could miss them.
    pub fn wait_cpu_writes(&self) -> Result<()> {
        let is_drained = |_: Status| self.free_cpu_fifo_slots() >= self.cpu_fifo_slots;
        // The usual case takes one read, where the wait would also ask whether the card is there.
        if self.free_cpu_fifo_slots() == self.cpu_fifo_slots {
            return Ok(());
        }
        self.wait_for_status(PATIENCE, "the CPU's writes to reach video memory", is_drained)
            .map(drop)
    }

    /// The word of the ring that the chip will fetch next.
    #[inline(always)]
    pub fn fetch_position(&self) -> Result<usize> {
        match control::CMD_DMA_READ.read(&self.window) {
            u32::MAX => Err(Error::CardGone),
            offset => Ok((offset & 0xFFFF) as usize / 4),
        }
    }

    /// Waits until the fetch position satisfies `reached`, for as long as it keeps moving.
    #[inline(never)]
    pub fn wait_for_fetch(
        &self,
        patience: Patience,
        reached: impl Fn(usize) -> bool,
    ) -> Result<()> {
        // It can move only so often before it has fetched everything.
        let moves = super::ring::DMA_RING_BYTES as u32 / 4;
        let attempt = || match self.fetch_position() {
            Ok(position) if !reached(position) => {
                self.platform.delay(FETCH_POLL_MICROS);
                Err(position)
            }
            outcome => Ok(outcome.map(drop)),
        };
        if let Ok(outcome) = patience.poll_while_moving(&self.platform, moves, attempt) {
            return outcome;
        }
        let status = self.status()?.raw_value();
        Err(Error::Timeout { awaited: "the chip to fetch commands by DMA", status })
    }

    /// Throws away whatever the engine was doing, and all of its state.
    pub fn reset(&mut self) -> Result<()> {
        let mut outcome = self.try_reset();
        for _ in 1..RESET_TRIES {
            let Err(Error::Timeout { .. }) = outcome else { break };
            outcome = self.try_reset();
        }
        outcome
    }

    /// An engine whose reset did not take can look idle, so it must also swallow a word.
    fn try_reset(&mut self) -> Result<()> {
        const AWAITED: &str = "the engine to come out of reset";
        self.free_slots = 0;
        reset::pulse(&self.platform, &self.window, self.chip);
        self.wait_for_status(RESET_PATIENCE, AWAITED, is_empty)?;
        self.free_slots = FIFO_SLOTS - SPARE_SLOTS;
        if self.chip.errata.trio3d_engine {
            self.clear_commands()?;
        }
        self.send(blitter::SRC_BASE.offset(), 0)?;
        self.wait_for_status(RESET_PATIENCE, AWAITED, |status| self.means_idle(status))?;
        self.cpu_fifo_slots = self.free_cpu_fifo_slots();
        Ok(())
    }

    fn clear_commands(&mut self) -> Result<()> {
        let nothing = blitter::Command::DEFAULT.with_operation(blitter::Operation::Nothing);
        for register in [blitter::CMD_SET, blitter::LINE_CMD_SET, blitter::POLY_CMD_SET] {
            self.send(register.offset(), nothing.raw_value())?;
        }
        [triangle::LINE_3D_CMD_SET, triangle::CMD_SET_3D]
            .into_iter()
            .try_for_each(|register| self.send(register.offset(), super::NO_TRIANGLE.raw_value()))
    }

    fn free_cpu_fifo_slots(&self) -> u8 {
        control::ADV_FUNC_CNTL.read(&self.window).free_slots().value()
    }

    #[inline(always)]
    fn means_idle(&self, status: Status) -> bool {
        status.idle()
            && is_empty(status)
            && (status.trio3d_idle() || !self.chip.errata.trio3d_engine)
    }

    #[inline]
    pub fn status(&self) -> Result<Status> {
        let status = control::SUBSYS_STAT.read(&self.window);
        if status.raw_value() == u32::MAX { Err(Error::CardGone) } else { Ok(status) }
    }

    /// The chip is usually ready at once, and only that case is worth having in line.
    #[inline(always)]
    fn wait_for_status(
        &self,
        patience: Patience,
        awaited: &'static str,
        is_ready: impl Fn(Status) -> bool,
    ) -> Result<Status> {
        match self.status() {
            Ok(status) if !is_ready(status) => self.poll_status(patience, awaited, is_ready),
            ready_or_gone => ready_or_gone,
        }
    }

    #[cold]
    #[inline(never)]
    fn poll_status(
        &self,
        patience: Patience,
        awaited: &'static str,
        is_ready: impl Fn(Status) -> bool,
    ) -> Result<Status> {
        patience.poll(&self.platform, || match self.status() {
            Ok(status) if !is_ready(status) => {
                Err(Error::Timeout { awaited, status: status.raw_value() })
            }
            ready_or_gone => Ok(ready_or_gone),
        })?
    }
}

fn is_empty(status: Status) -> bool {
    status.free_slots().value() >= FIFO_SLOTS
}
