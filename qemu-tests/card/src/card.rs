//! The interface of a modelled PCI graphics card.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{ConfigSpace, Fault, MmapMut, Pacing, Picture, Violation};

/// A modelled card. Sizes are in bytes (1, 2 or 4) and values are little-endian.
///
/// Time passes only through bus accesses and [`Card::advance`], so every run repeats exactly.
pub trait Card: Send {
    /// The card's name on the command line.
    fn name(&self) -> &'static str;

    /// Configuration space, seen without a bus cycle.
    fn config(&self) -> &ConfigSpace;
    /// A configuration read.
    fn read_config(&mut self, offset: u8, size: usize) -> u32;
    /// A configuration write.
    fn write_config(&mut self, offset: u8, size: usize, value: u32);
    /// A memory read at a bus address. All ones if the card does not claim it.
    fn read_memory(&mut self, address: u64, size: usize) -> u32;
    /// A memory write at a bus address. Dropped if the card does not claim it.
    fn write_memory(&mut self, address: u64, size: usize, value: u32);
    /// Reads a legacy VGA port. All ones if the card does not claim it.
    fn read_port(&mut self, port: u16) -> u8;
    /// Writes a legacy VGA port.
    fn write_port(&mut self, port: u16, value: u8);
    /// A PCI reset, followed by whatever the card's [`Start`](crate::Start) says a video BIOS did.
    /// Time, violations, counters, faults and the last picture are kept.
    fn reset(&mut self);
    /// Gives the card the RAM that it reaches as a bus master.
    fn attach_memory(&mut self, memory: Arc<dyn SystemMemory>);

    /// Model time since power-on, in nanoseconds.
    fn nanos(&self) -> u64;
    /// Lets time pass with no bus access.
    fn advance(&mut self, nanos: u64);
    /// Lets time pass until the engine has done all that it can with what it was given.
    fn settle(&mut self);

    /// The signal on the monitor cable.
    fn timing(&self) -> Result<Timing, NoSignal>;
    /// What a monitor would show in the next frame, from video memory as it is now.
    fn screen(&self) -> Result<Picture, NoSignal>;
    /// The address in video memory of the frame being shown now, which a flip changes only at the
    /// next retrace. `None` outside graphics modes, and from a model that does not follow it.
    fn scanned_address(&self) -> Option<usize> {
        None
    }
    /// [`Card::screen`], or if there is no signal now, the last graphics frame before it went.
    fn last_picture(&self) -> Option<Picture>;

    /// Video memory, seen without a bus cycle and without waiting for the engine.
    fn vram(&self) -> &[u8];
    /// Video memory, changed without a bus cycle.
    fn vram_mut(&mut self) -> &mut [u8];
    /// Keeps video memory in `mapping`, which must have its size.
    fn move_vram(&mut self, mapping: MmapMut);
    /// Makes any engine write outside these byte ranges of video memory a violation. `None` allows
    /// all of it again.
    fn confine_writes(&mut self, ranges: Option<Vec<Range<usize>>>);

    /// What the driver did wrong so far, oldest first.
    fn violations(&self) -> &[Violation];
    /// Returns the violations and forgets them.
    fn take_violations(&mut self) -> Vec<Violation>;
    /// Bus traffic since power-on.
    fn counters(&self) -> Counters;

    /// Changes how fast the engine works.
    fn set_pacing(&mut self, pacing: Pacing);
    /// Breaks the card from now on.
    fn inject(&mut self, fault: Fault);
    /// Ends every injected fault. An engine that has already hung still needs its reset.
    fn clear_faults(&mut self);
}

/// A card that one thread serves while another looks at it.
pub type SharedCard = Arc<Mutex<Box<dyn Card>>>;

/// Makes a card shareable.
pub fn share(card: Box<dyn Card>) -> SharedCard {
    Arc::new(Mutex::new(card))
}

/// Locks a shared card, even after a panic elsewhere: its violations may explain that panic.
pub fn lock(card: &SharedCard) -> MutexGuard<'_, Box<dyn Card>> {
    card.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The machine's RAM, as a bus master sees it.
pub trait SystemMemory: Send + Sync {
    /// Fills `bytes` from `address` on. False if any of them is not RAM that the card may read.
    fn read(&self, address: u64, bytes: &mut [u8]) -> bool;
}

/// Why a monitor shows no graphics.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoSignal {
    /// The card shows text, which the models do not draw.
    #[error("the card is in text mode")]
    TextMode,
    /// The card sends no picture, or one that makes no sense.
    #[error("the screen is blank: {0}")]
    Blank(String),
    /// The monitor cannot follow the signal.
    #[error("the monitor is out of range: {0}")]
    OutOfRange(String),
}

/// A graphics mode as the monitor receives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    /// Visible pixels in a row.
    pub width: u32,
    /// Visible rows, counting a double-scanned row once.
    pub height: u32,
    /// Colour depth in video memory: 8, 15, 16, 24 or 32.
    pub depth: u32,
    /// Pixels a second.
    pub pixel_hz: f64,
    /// Scan lines a second.
    pub line_hz: f64,
    /// Frames a second.
    pub frame_hz: f64,
}

/// Bus traffic, for benchmarks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    /// Words that the CPU wrote to the drawing engine, host image data included.
    pub engine_words: u64,
    /// Words that the card fetched as a bus master, packet headers included.
    pub dma_words: u64,
    /// Register reads, by MMIO or port.
    pub register_reads: u64,
    /// Register writes that are not `engine_words`.
    pub register_writes: u64,
    /// Bytes of video memory that the CPU read.
    pub vram_bytes_read: u64,
    /// Bytes of video memory that the CPU wrote.
    pub vram_bytes_written: u64,
    /// 2D operations started.
    pub commands_2d: u64,
    /// Triangles started.
    pub triangles: u64,
    /// Times the engine was reset.
    pub engine_resets: u64,
}

impl Counters {
    /// The traffic after `earlier` was read.
    #[must_use]
    pub fn since(self, earlier: Self) -> Self {
        Self {
            engine_words: self.engine_words - earlier.engine_words,
            dma_words: self.dma_words - earlier.dma_words,
            register_reads: self.register_reads - earlier.register_reads,
            register_writes: self.register_writes - earlier.register_writes,
            vram_bytes_read: self.vram_bytes_read - earlier.vram_bytes_read,
            vram_bytes_written: self.vram_bytes_written - earlier.vram_bytes_written,
            commands_2d: self.commands_2d - earlier.commands_2d,
            triangles: self.triangles - earlier.triangles,
            engine_resets: self.engine_resets - earlier.engine_resets,
        }
    }
}
