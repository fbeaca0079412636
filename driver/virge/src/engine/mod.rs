//! Gets commands to the chip, keeps 2D and 3D work in order, and recovers from hangs.

mod bus;
mod recovery;
mod ring;
mod triangles;

use core::fmt;

use bus::{Bus, PATIENCE};
use ring::{DMA_RING_BYTES, Ring};
use virga_core::{Error, Fence, Result};
use virga_hal::pci::Function;
use virga_hal::virge::blitter::IMAGE_PORT_SIZE;
use virga_hal::virge::control::{self, PacketHeader};
use virga_hal::virge::triangle::{CMD_SET_3D, Command, Shading};
use virga_hal::{Patience, Platform, Register, Word};

use crate::chip::{Chip, Errata};

const NO_TRIANGLE: Command = Command::DEFAULT.with_shading(Shading::Nothing);

/// How triangles reach the chip. 2D work is always written directly, because no driver is known to
/// have got image data through DMA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transport {
    Direct,
    Dma,
    /// DMA that must be enabled again for each batch, as Mesa found on a DX.
    DmaReenabled,
}

impl fmt::Display for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Direct => "direct writes",
            Self::Dma => "DMA",
            Self::DmaReenabled => "DMA, enabled for each batch",
        })
    }
}

/// The kind of work that the engine is set up for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Work {
    Blits,
    Triangles,
    /// Triangles that are written register by register, whatever the transport.
    Experiments,
}

pub(crate) struct Engine<P: Platform> {
    bus: Bus<P>,
    function: Function,
    ring: Ring<P::Dma>,
    transport: Transport,
    fetch_patience: Patience,
    is_on: bool,
    work: Option<Work>,
    is_fetching: bool,
    /// The command that autoexecute is repeating, or [`NO_TRIANGLE`].
    armed: Command,
    /// The same, unless each of its triangles has to wait for the engine.
    repeating: Command,
    queued: Fence,
    finished: Fence,
    /// The work that `is_idle` last found unfinished, and when it first did.
    first_seen_busy: (Fence, u64),
    /// The CPU may have written video memory since the last batch began.
    cpu_wrote: bool,
    /// A caller has the address of video memory.
    cpu_writes_unseen: bool,
    /// The last 2D command was a line.
    pub after_line: bool,
}

impl<P: Platform> Engine<P> {
    pub fn new(
        platform: P,
        function: Function,
        window: P::Mmio,
        chip: &'static Chip,
        wants_dma: bool,
    ) -> Result<Self> {
        Ok(Self {
            ring: Ring::new(wants_dma.then(|| platform.allocate_dma(DMA_RING_BYTES)).flatten())?,
            bus: Bus::new(platform, window, chip),
            function,
            transport: Transport::Direct,
            fetch_patience: PATIENCE,
            is_on: false,
            work: None,
            is_fetching: false,
            armed: NO_TRIANGLE,
            repeating: NO_TRIANGLE,
            queued: Fence::NONE,
            finished: Fence::NONE,
            first_seen_busy: (Fence::NONE, 0),
            cpu_wrote: true,
            cpu_writes_unseen: false,
            after_line: false,
        })
    }

    pub fn function(&self) -> &Function {
        &self.function
    }

    pub fn errata(&self) -> Errata {
        self.bus.chip.errata
    }

    pub fn transport(&self) -> Transport {
        self.transport
    }

    /// Changes the transport from the next change of work on. False if there is no DMA memory.
    pub fn try_transport(&mut self, transport: Transport) -> bool {
        let is_possible = transport == Transport::Direct || self.ring.bus_address().is_some();
        if is_possible {
            self.transport = transport;
            self.function.set_bus_master(&self.bus.platform, transport != Transport::Direct);
        }
        is_possible
    }

    /// Shortens the wait for DMA while it is on trial with commands that take no time.
    pub fn set_dma_on_trial(&mut self, on_trial: bool) {
        self.fetch_patience =
            if on_trial { Patience { micros: 50_000, polls: 500 } } else { PATIENCE };
    }

    /// Fails if the card has left the bus, whose memory then reads as all ones.
    pub fn check_present(&self) -> Result<()> {
        self.bus.status().map(drop)
    }

    pub fn note_cpu_write(&mut self) {
        self.cpu_wrote = true;
    }

    /// From now on a caller may write video memory behind the driver's back.
    pub fn expect_unseen_cpu_writes(&mut self) {
        (self.cpu_writes_unseen, self.cpu_wrote) = (true, true);
    }

    /// Marks a moment at which such a caller is likely to have written: it has waited for the
    /// engine, or names other memory than before. Asking the chip before every batch of triangles
    /// would cost a read of the bus for each polygon.
    #[inline]
    pub fn suspect_cpu_writes(&mut self) {
        self.cpu_wrote |= self.cpu_writes_unseen;
    }

    /// Starts a batch if it needs nothing done first. Otherwise [`Self::begin`] must.
    #[inline(always)]
    pub fn continues(&mut self, work: Work) -> bool {
        let continues = self.work == Some(work) && !self.cpu_wrote;
        if continues {
            self.queued.advance();
        }
        continues
    }

    /// Starts a batch. True means that the engine's state registers must be loaded again.
    #[inline]
    pub fn begin(&mut self, work: Work) -> Result<bool> {
        if !self.is_on {
            return Err(Error::NoMode);
        }
        let changes = self.work != Some(work);
        if changes {
            self.change_work(work)?;
        }
        if core::mem::take(&mut self.cpu_wrote) || self.cpu_writes_unseen && work == Work::Blits {
            self.guarded(|engine| engine.bus.wait_cpu_writes())?;
        }
        self.queued.advance();
        Ok(changes)
    }

    /// Queues values for consecutive registers.
    #[inline]
    pub fn write_block<T: Word>(&mut self, first: Register<T>, words: &[u32]) -> Result<()> {
        self.need_room(1 + words.len())?;
        let packet = &mut self.ring.room()[..=words.len()];
        packet[0] = PacketHeader::of(first.offset(), words.len() as u16).raw_value();
        packet[1..].copy_from_slice(words);
        self.ring.commit(1 + words.len());
        Ok(())
    }

    /// Queues one value.
    pub fn write<T: Word>(&mut self, register: Register<T>, value: T) -> Result<()> {
        self.write_block(register, &[value.to_bits()])
    }

    /// What a register reads as, once all work is done.
    pub fn read<T: Word>(&mut self, register: Register<T>) -> Result<u32> {
        self.wait(Fence::ALL).map(|()| register.read(&self.bus.window).to_bits())
    }

    /// Writes words that are not worth keeping in the ring, to consecutive addresses from `offset`
    /// that wrap as the image port's do. Only for [`Work::Blits`].
    pub fn stream(&mut self, offset: u16, words: impl Iterator<Item = u32>) -> Result<()> {
        let addresses = (0..IMAGE_PORT_SIZE as u16).step_by(4).cycle().map(|at| offset + at);
        self.guarded(|engine| {
            engine.hand_over()?;
            addresses.zip(words).try_for_each(|(at, word)| engine.bus.send(at, word))
        })
    }

    /// Hands everything queued to the chip.
    #[inline(always)]
    pub fn flush(&mut self) -> Result<()> {
        if self.is_fetching {
            self.publish();
        } else if self.ring.has_unsent() {
            return self.guarded(Self::hand_over);
        }
        Ok(())
    }

    pub fn fence(&self) -> Fence {
        self.queued
    }

    /// A caller may spin on this, so once it has been false for too long it becomes a wait, which
    /// notices a hang.
    pub fn is_idle(&mut self) -> Result<bool> {
        if self.finished == self.queued
            || (!self.is_fetching || self.bus.fetch_position()? == self.ring.sent())
                && self.bus.is_idle()?
        {
            self.note_finished();
            return Ok(true);
        }
        let now = self.bus.platform.micros();
        if self.first_seen_busy.0 != self.queued {
            self.first_seen_busy = (self.queued, now);
        }
        if now.wrapping_sub(self.first_seen_busy.1) < PATIENCE.micros.into() {
            return Ok(false);
        }
        self.wait(Fence::ALL).map(|()| true)
    }

    /// The chip has no fence counter, so waiting for any unfinished work waits for all of it.
    pub fn wait(&mut self, fence: Fence) -> Result<()> {
        if self.finished < fence.min(self.queued) {
            self.guarded(Self::drain)?;
            self.note_finished();
        }
        Ok(())
    }

    fn note_finished(&mut self) {
        self.finished = self.queued;
        self.suspect_cpu_writes();
    }

    fn change_work(&mut self, work: Work) -> Result<()> {
        self.repeating = NO_TRIANGLE;
        if core::mem::replace(&mut self.armed, NO_TRIANGLE) != NO_TRIANGLE {
            self.write(CMD_SET_3D, NO_TRIANGLE)?;
        }
        self.guarded(|engine| {
            // The 2D engine can overtake triangles, but not the other way round.
            if engine.work.is_some_and(|old| old != Work::Blits) {
                engine.drain()?;
            }
            if core::mem::take(&mut engine.is_fetching) {
                control::CMD_DMA_ENABLE.write(&engine.bus.window, 0);
            }
            if work == Work::Triangles && engine.transport != Transport::Direct {
                engine.start_fetching()?;
            }
            engine.work = Some(work);
            Ok(())
        })
    }

    fn start_fetching(&mut self) -> Result<()> {
        let Some(address) = self.ring.bus_address() else { return Ok(()) };
        self.bus.wait_fifo_empty()?;
        self.ring.clear();
        let window = &self.bus.window;
        control::CMD_DMA_BASE.write(window, address | control::RING_IS_64K);
        control::CMD_DMA_READ.write(window, 0);
        control::CMD_DMA_WRITE.write(window, control::WRITE_POINTER_UPDATED);
        control::CMD_DMA_ENABLE.write(window, 1);
        self.is_fetching = true;
        Ok(())
    }

    #[inline(never)]
    fn hand_over(&mut self) -> Result<()> {
        if self.is_fetching {
            self.publish();
            return Ok(());
        }
        let unsent = self.ring.take_unsent();
        self.ring.packets(unsent).try_for_each(|(at, data)| self.bus.send_all(at, data))
    }

    /// Lets the chip fetch all that is in the ring.
    #[inline(always)]
    fn publish(&mut self) {
        if !self.ring.take_unsent().is_empty() {
            if self.transport == Transport::DmaReenabled {
                control::CMD_DMA_ENABLE.write(&self.bus.window, 1);
            }
            let end = 4 * self.ring.sent() as u32;
            control::CMD_DMA_WRITE.write(&self.bus.window, end | control::WRITE_POINTER_UPDATED);
        }
    }

    #[inline(always)]
    fn need_room(&mut self, words: usize) -> Result<()> {
        if self.ring.has_room(words) { Ok(()) } else { self.guarded(Self::claim_room) }
    }

    #[cold]
    fn claim_room(&mut self) -> Result<()> {
        if self.ring.is_in_last_segment() {
            // Padding is for the chip's fetcher alone. Written directly, it would upset 2D state.
            self.hand_over()?;
            self.ring.pad_to_end();
            if !self.is_fetching {
                self.ring.take_unsent();
            }
        }
        self.hand_over()?;
        if self.is_fetching {
            self.bus.wait_for_fetch(self.fetch_patience, |at| self.ring.can_advance(at))?;
        }
        self.ring.advance();
        Ok(())
    }

    #[inline(always)]
    fn drain(&mut self) -> Result<()> {
        if self.ring.has_unsent() {
            self.hand_over()?;
        }
        if self.is_fetching && self.bus.fetch_position()? != self.ring.sent() {
            self.bus.wait_for_fetch(self.fetch_patience, |at| at == self.ring.sent())?;
        }
        self.bus.wait_idle()
    }
}

impl<P: Platform> Drop for Engine<P> {
    fn drop(&mut self) {
        // The ring is about to be freed. A failure here has already reset the engine.
        let _ = self.wait(Fence::ALL);
        if self.is_fetching {
            control::CMD_DMA_ENABLE.write(&self.bus.window, 0);
        }
        self.function.set_bus_master(&self.bus.platform, false);
    }
}
