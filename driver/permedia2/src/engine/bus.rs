//! Feeding the FIFO, starting DMA and resetting the chip. Every wait here is bounded.

use virga_core::{Error, Result};
use virga_hal::permedia2::control::{self, FIFO_WORDS};
use virga_hal::permedia2::rasterizer::SYNC;
use virga_hal::permedia2::tag;
use virga_hal::{Clock, Mmio, Patience, Platform, Register};

use super::ring::DMA_RING_BYTES;
use crate::vram::MemorySetup;

/// The time allowed without progress. The slowest single command, a blended and textured triangle
/// over the largest surface, should take under half a second.
pub(super) const PATIENCE: Patience = Patience { micros: 2_000_000, polls: 2_000 };
const RESET_PATIENCE: Patience = Patience { micros: 100_000, polls: 2_000 };
/// Each poll stalls the DMA that it waits for.
const FETCH_POLL_MICROS: u32 = 1;
/// Progress cannot be made more often than there are words in the ring and the FIFO.
const MOVES: u32 = DMA_RING_BYTES as u32 / 4 + FIFO_WORDS;

pub(super) struct Bus<P: Platform> {
    pub platform: P,
    pub patience: Patience,
    window: P::Mmio,
    /// Words of the FIFO known to be free, so that most writes need no read first.
    free_words: u32,
}

impl<P: Platform> Bus<P> {
    pub fn new(platform: P, window: P::Mmio) -> Self {
        Self { platform, patience: PATIENCE, window, free_words: 0 }
    }

    pub fn forget_free_words(&mut self) {
        self.free_words = 0;
    }

    /// Writes packets to the FIFO port.
    #[inline(never)]
    pub fn send(&mut self, mut words: &[u32]) -> Result<()> {
        while let Some((fitting, rest)) = words.split_at_checked(self.free_words as usize) {
            self.write_to_port(fitting);
            (words, self.free_words) = (rest, 0);
            if words.is_empty() {
                return Ok(());
            }
            let room = || Ok(Some(self.read(control::IN_FIFO_SPACE)?).filter(|&free| free > 0));
            self.free_words = self.wait("room in the command FIFO", room)?.min(FIFO_WORDS);
        }
        self.write_to_port(words);
        self.free_words -= words.len() as u32;
        Ok(())
    }

    #[inline(always)]
    fn write_to_port(&self, words: &[u32]) {
        // The compiler knows that no write changes a copy, so it checks the port's offset once.
        let window = self.window.clone();
        let (groups, rest) = words.as_chunks::<8>();
        for group in groups {
            group.iter().for_each(|&word| control::GP_FIFO.write(&window, word));
        }
        rest.iter().for_each(|&word| control::GP_FIFO.write(&window, word));
    }

    /// Has the chip fetch packets, once it has fetched the ones before.
    #[inline(always)]
    pub fn fetch(&self, address: u32, words: usize) -> Result<()> {
        if control::DMA_COUNT.read(&self.window) != 0 {
            self.wait_for_fetch()?;
        }
        control::DMA_ADDRESS.write(&self.window, address);
        control::DMA_COUNT.write(&self.window, words as u32);
        Ok(())
    }

    #[inline(never)]
    fn wait_for_fetch(&self) -> Result<()> {
        let fetched = || Ok((self.read(control::DMA_COUNT)? == 0).then_some(()));
        self.wait("the chip to fetch commands by DMA", fetched)
    }

    pub fn check_present(&self) -> Result<()> {
        self.read(control::IN_FIFO_SPACE).map(drop)
    }

    /// Whether a sync has come back.
    pub fn take_sync(&self) -> Result<bool> {
        Ok(self.read(control::OUT_FIFO_WORDS)? > 0
            && self.read(control::GP_FIFO)? == tag(SYNC).into())
    }

    pub fn wait_for_sync(&self) -> Result<()> {
        self.wait("the engine to finish", || Ok(self.take_sync()?.then_some(())))
    }

    /// Polls for as long as commands keep moving. An error's status has the words left to fetch in
    /// its high half, and the FIFO's free words in its low half.
    fn wait<T>(&self, awaited: &'static str, ready: impl Fn() -> Result<Option<T>>) -> Result<T> {
        let progress = || {
            let unfetched = control::DMA_COUNT.read(&self.window);
            let free = control::IN_FIFO_SPACE.read(&self.window);
            if unfetched != 0 {
                self.platform.delay(FETCH_POLL_MICROS);
            }
            unfetched << 16 | free & 0xFFFF
        };
        (self.patience)
            .poll_while_moving(&self.platform, MOVES, || ready().transpose().ok_or_else(progress))
            .map_err(|status| Error::Timeout { awaited, status })?
    }

    fn read(&self, register: Register<u32>) -> Result<u32> {
        Some(register.read(&self.window)).filter(|&value| value != u32::MAX).ok_or(Error::CardGone)
    }
}

/// Stops DMA and throws away whatever the chip was doing. Video memory is kept, but the display's
/// registers must be loaded again.
pub(crate) fn reset(clock: &impl Clock, window: &impl Mmio, memory: &MemorySetup) -> Result<()> {
    control::RESET_STATUS.write(window, 0);
    RESET_PATIENCE.poll(clock, || match control::RESET_STATUS.read(window) {
        u32::MAX => Ok(Err(Error::CardGone)),
        status if status & control::BEING_RESET == 0 => Ok(Ok(())),
        status => Err(Error::Timeout { awaited: "the chip to come out of reset", status }),
    })??;
    memory.write(window);
    control::INT_ENABLE.write(window, 0);
    control::DMA_CONTROL.write(window, 0);
    control::APERTURE_ONE.write(window, 0);
    control::BYPASS_WRITE_MASK.write(window, u32::MAX);
    control::FRAMEBUFFER_WRITE_MASK.write(window, u32::MAX);
    Ok(())
}
