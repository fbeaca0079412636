//! Gets commands to the graphics core, in order, and finds out when they are done.

mod bus;
mod ring;

use alloc::boxed::Box;

pub(crate) use bus::reset;
use bus::{Bus, PATIENCE};
use ring::{DMA_RING_BYTES, Ring};
use virga_core::{Error, Fence, Result, heap};
use virga_hal::pci::Function;
use virga_hal::permedia2::{TAGS, TagDescription, Xy, pixel, rasterizer, tag, tag_name, texture};
use virga_hal::{Patience, Platform, Register, Word};

/// Enough for two textured triangles.
const REPORTED_WRITES: usize = 48;

/// The registers that nothing else writes, and their values.
const FIXED: [(Register<u32>, u32); 9] = [
    (rasterizer::AREA_STIPPLE_MODE, 0),
    (rasterizer::FILTER_MODE, rasterizer::PASS_SYNC_TAG),
    (rasterizer::STATISTIC_MODE, 0),
    (rasterizer::RASTERIZER_MODE, rasterizer::BIT_MASK_PACKING),
    (texture::TEXEL_LUT_MODE, 0),
    (pixel::WINDOW, 0),
    (pixel::FB_PIXEL_OFFSET, 0),
    (pixel::FB_WRITE_MODE, 1),
    (pixel::FB_HARDWARE_WRITE_MASK, u32::MAX),
];

/// The kind of work that the core is set up for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Work {
    Blits,
    Triangles,
}

/// After any error but [`Error::NoMode`] the chip must be reset, and [`Self::restart`] called.
pub(crate) struct Engine<P: Platform> {
    bus: Bus<P>,
    function: Function,
    ring: Ring<P::Dma>,
    /// Where the chip sees the ring, while it fetches from it.
    dma_address: Option<u32>,
    /// What each register is known to hold, by tag.
    shadow: Box<[Option<u32>; TAGS]>,
    is_on: bool,
    work: Option<Work>,
    queued: Fence,
    finished: Fence,
    /// The work before a sync that has not come back yet, and when that was sent.
    sync: Option<(Fence, u64)>,
}

impl<P: Platform> Engine<P> {
    pub fn new(platform: P, function: Function, window: P::Mmio, wants_dma: bool) -> Result<Self> {
        Ok(Self {
            ring: Ring::new(wants_dma.then(|| platform.allocate_dma(DMA_RING_BYTES)).flatten())?,
            bus: Bus::new(platform, window),
            function,
            dma_address: None,
            shadow: heap::filled(None, TAGS)?.try_into().map_err(|_| Error::OutOfMemory)?,
            is_on: false,
            work: None,
            queued: Fence::NONE,
            finished: Fence::NONE,
            sync: None,
        })
    }

    pub fn function(&self) -> &Function {
        &self.function
    }

    pub fn uses_dma(&self) -> bool {
        self.dma_address.is_some()
    }

    /// Changes the transport of an idle engine. There is no DMA without memory for it.
    pub fn set_dma(&mut self, wanted: bool) {
        self.dma_address = self.ring.bus_address().filter(|_| wanted);
        self.function.set_bus_master(&self.bus.platform, self.uses_dma());
        self.bus.forget_free_words();
    }

    /// Shortens every wait while DMA is on trial with commands that take no time.
    pub fn set_on_trial(&mut self, on_trial: bool) {
        self.bus.patience =
            if on_trial { Patience { micros: 50_000, polls: 500 } } else { PATIENCE };
    }

    /// Forgets all work and all state, for a chip that has just been reset.
    pub fn restart(&mut self) {
        self.ring.clear();
        self.shadow.fill(None);
        self.bus.forget_free_words();
        (self.work, self.sync, self.finished) = (None, None, self.queued);
    }

    /// Accepts work, or refuses it.
    pub fn switch(&mut self, on: bool) {
        (self.is_on, self.work) = (on, self.work.filter(|_| on));
    }

    pub fn check_on(&self) -> Result<()> {
        if self.is_on { Ok(()) } else { Err(Error::NoMode) }
    }

    /// Fails if the card has left the bus, whose memory then reads as all ones.
    pub fn check_present(&self) -> Result<()> {
        self.bus.check_present()
    }

    /// Starts a batch. True means that another kind of work has changed the registers.
    #[inline]
    pub fn begin(&mut self, work: Work) -> Result<bool> {
        self.check_on()?;
        self.queued = self.queued.next();
        let changes = self.work.replace(work) != Some(work);
        if changes && self.known(rasterizer::FILTER_MODE).is_none() {
            FIXED.into_iter().try_for_each(|(register, value)| self.set(register, value))?;
            self.set(rasterizer::WINDOW_ORIGIN, Xy::ZERO)?;
        }
        Ok(changes)
    }

    /// Starts a batch if the last was of the same kind, so that the registers are as it left them.
    #[inline(always)]
    pub fn goes_on_with(&mut self, work: Work) -> bool {
        let goes_on = self.work == Some(work);
        if goes_on {
            self.queued = self.queued.next();
        }
        goes_on
    }

    /// Texels, depths and pixels are read early in the pipeline, ahead of earlier writes. This must
    /// follow the switching on of those reads.
    pub fn order_reads_after_writes(&mut self) -> Result<()> {
        self.write(rasterizer::WAIT_FOR_COMPLETION, 0)
    }

    /// Has the next batch set its registers, whatever its kind.
    pub fn forget_work(&mut self) {
        self.work = None;
    }

    /// The last value given to [`Self::set`] since the reset.
    pub fn known<T: Word>(&self, register: Register<T>) -> Option<T> {
        self.shadow[usize::from(tag(register))].map(T::from_bits)
    }

    /// Queues a value for a state register, unless it has it already.
    #[inline(always)]
    pub fn set<T: Word>(&mut self, register: Register<T>, value: T) -> Result<()> {
        let known = &mut self.shadow[usize::from(tag(register))];
        if *known == Some(value.to_bits()) {
            return Ok(());
        }
        *known = Some(value.to_bits());
        self.write(register, value)
    }

    /// Records the value that the caller's own packet gives a state register.
    #[inline(always)]
    pub fn assume<T: Word>(&mut self, register: Register<T>, value: T) {
        self.shadow[usize::from(tag(register))] = Some(value.to_bits());
    }

    pub fn switch_texturing_off(&mut self) -> Result<()> {
        self.set(texture::TEXTURE_ADDRESS_MODE, Default::default())?;
        self.set(texture::TEXTURE_READ_MODE, Default::default())?;
        self.set(texture::TEXTURE_COLOR_MODE, Default::default())?;
        self.set(texture::YUV_MODE, Default::default())
    }

    /// Queues a command.
    #[inline(always)]
    pub fn write<T: Word>(&mut self, register: Register<T>, value: T) -> Result<()> {
        self.packet(TagDescription::hold(register, 1).raw_value(), value.to_bits())
    }

    #[inline(never)]
    fn packet(&mut self, header: u32, value: u32) -> Result<()> {
        self.packets(|words: &mut [u32; 2]| {
            *words = [header, value];
            words.len()
        })
    }

    /// Queues whole packets, which `build` makes in place. It returns how many words it used.
    #[inline(always)]
    pub fn packets<const N: usize>(
        &mut self,
        build: impl FnOnce(&mut [u32; N]) -> usize,
    ) -> Result<()> {
        if !self.ring.has_room(N) {
            self.make_room()?;
        }
        self.ring.build(build);
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn make_room(&mut self) -> Result<()> {
        self.flush()
    }

    /// Hands everything queued to the chip.
    #[inline(always)]
    pub fn flush(&mut self) -> Result<()> {
        let Some(run) = self.ring.take_unsent() else { return Ok(()) };
        match self.dma_address {
            Some(ring) => self.bus.fetch(ring + 4 * run.start as u32, run.end - run.start),
            None => self.bus.send(&self.ring.words()[run]),
        }
    }

    pub fn fence(&self) -> Fence {
        self.queued
    }

    /// A caller may spin on this, so once it has been false for too long it becomes a wait, which
    /// notices a hang.
    pub fn is_idle(&mut self) -> Result<bool> {
        while self.finished != self.queued {
            let (fence, sent_at) = self.send_sync()?;
            if self.bus.platform.micros().wrapping_sub(sent_at) >= PATIENCE.micros.into() {
                self.bus.wait_for_sync()?;
            } else if !self.bus.take_sync()? {
                return Ok(false);
            }
            (self.finished, self.sync) = (fence, None);
        }
        Ok(true)
    }

    pub fn wait(&mut self, fence: Fence) -> Result<()> {
        while self.finished < fence.min(self.queued) {
            let (reached, _) = self.send_sync()?;
            self.bus.wait_for_sync()?;
            (self.finished, self.sync) = (reached, None);
        }
        Ok(())
    }

    /// Logs the last commands that were handed to the chip.
    pub fn report(&mut self, error: &Error) {
        log::error!("{error}; resetting the chip, whose last register writes were:");
        let earlier = self.ring.history().count().saturating_sub(REPORTED_WRITES);
        for (tag, value) in self.ring.history().skip(earlier) {
            let name =
                tag_name(tag).or(tag_name(tag & !0xF).filter(|name| name.ends_with("FLOAT")));
            log::error!("  {tag:03X} {:<22} {value:08X}", name.unwrap_or("?"));
        }
    }

    /// Only one sync is ever on its way, so that the output FIFO cannot fill.
    fn send_sync(&mut self) -> Result<(Fence, u64)> {
        if let Some(sync) = self.sync {
            return Ok(sync);
        }
        self.write(rasterizer::SYNC, 0)?;
        self.flush()?;
        Ok(*self.sync.insert((self.queued, self.bus.platform.micros())))
    }
}

impl<P: Platform> Drop for Engine<P> {
    fn drop(&mut self) {
        // The ring is about to be freed. A chip that is stuck loses the bus all the same.
        let _ = self.wait(Fence::ALL);
        self.function.set_bus_master(&self.bus.platform, false);
    }
}
