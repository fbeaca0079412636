//! The display of a [`SoftDevice`](crate::SoftDevice): modes, flips and retrace, all by copying.

mod output;
mod pointer;

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use virga_core::monitor::Timing;
use virga_core::{Color, Error, Mode, PixelFormat, Result, Surface};
use virga_hal::{Clock, Mmio, Patience};

use crate::device::{bytes_of, overlap};
pub use output::Framebuffer;
use output::{Output, Scene};
use pointer::Pointer;

const MODE_FORMATS: [PixelFormat; 4] =
    [PixelFormat::Indexed8, PixelFormat::Rgb555, PixelFormat::Rgb565, PixelFormat::Rgb888];

/// The retrace is the first of this many parts of a frame, much as on a VGA monitor.
const FRAME_PARTS: u64 = 12;

/// A surface on the screen, and the size that it is enlarged to.
#[derive(Clone, Copy)]
struct Shown {
    surface: Surface,
    width: u32,
    height: u32,
}

/// What may differ between video memory and the framebuffer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stale {
    Nothing,
    SomeRows,
    Everything,
}

pub struct Display {
    output: Option<Output>,
    modes: Vec<Mode>,
    mode: Option<Mode>,
    shown: Option<Shown>,
    palette: [Color; 256],
    pointer: Pointer,
    stale: Stale,
    /// Whether a program has the address of video memory, and so can change it unannounced.
    exposed: bool,
    /// The frame in which `show` was called, until that flip has been waited for.
    flipped_in: Option<u64>,
    /// The frames of the last look for unannounced changes, and of the last retrace query.
    polled_in: u64,
    queried_in: u64,
    was_in_retrace: bool,
}

impl Display {
    pub fn headless(memory: u32) -> Result<Self> {
        Self::new(memory, None)
    }

    pub fn on(
        memory: u32,
        framebuffer: Framebuffer<impl Mmio + 'static>,
        clock: impl Clock + 'static,
    ) -> Result<Self> {
        Self::new(memory, Some(Output::new(framebuffer, clock)?))
    }

    fn new(memory: u32, output: Option<Output>) -> Result<Self> {
        let own = output.as_ref().map_or(PixelFormat::Argb8888, |output| output.screen.format);
        let mut modes = Vec::new();
        modes.try_reserve_exact(Timing::STANDARD.len() * (MODE_FORMATS.len() + 1))?;
        for timing in &Timing::STANDARD {
            for mode in MODE_FORMATS.into_iter().chain([own]).map(|format| timing.mode(format)) {
                let fits = Surface::packed(0, mode.width, mode.height, mode.format).size()
                    <= memory
                    && output.as_ref().is_none_or(|output| output.zoom(&mode) > 0);
                if fits && !modes.contains(&mode) {
                    modes.push(mode);
                }
            }
        }
        Ok(Self {
            output,
            modes,
            mode: None,
            shown: None,
            palette: [Color::BLACK; _],
            pointer: Pointer::default(),
            stale: Stale::Nothing,
            exposed: false,
            flipped_in: None,
            polled_in: 0,
            queried_in: 0,
            was_in_retrace: false,
        })
    }

    pub fn describe(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        match self.output.as_ref().map(|output| output.screen) {
            Some(Surface { width, height, format, .. }) => {
                writeln!(out, "framebuffer: {width}x{height} {format:?}")
            }
            None => writeln!(out, "framebuffer: none"),
        }
    }

    pub fn modes(&self) -> &[Mode] {
        &self.modes
    }

    pub fn mode(&self) -> Option<Mode> {
        self.mode
    }

    pub fn palette(&self) -> &[Color; 256] {
        &self.palette
    }

    /// Changes the mode, which leaves the screen dark.
    pub fn reset(&mut self, mode: Option<Mode>) {
        (self.mode, self.shown, self.flipped_in, self.pointer.image) = (mode, None, None, None);
        if let Some(output) = &mut self.output {
            output.clear();
        }
    }

    pub fn show(&mut self, memory: &[u8], surface: Surface, width: u32, height: u32) {
        self.shown = Some(Shown { surface, width, height });
        self.flipped_in = Some(self.beam().0);
        self.stale = Stale::Everything;
        self.refresh(memory, false);
    }

    pub fn set_palette(&mut self, first: u8, colors: &[Color]) -> Result<()> {
        let entries = self.palette[first.into()..].get_mut(..colors.len());
        entries.ok_or(Error::BadArgument("the palette has 256 entries"))?.copy_from_slice(colors);
        if self.mode.is_some_and(|mode| mode.format == PixelFormat::Indexed8) {
            self.stale = Stale::Everything;
        }
        Ok(())
    }

    pub fn change_pointer(&mut self, memory: &[u8], change: impl FnOnce(&mut Pointer)) {
        let old_rows = self.pointer.rows();
        change(&mut self.pointer);
        for rows in [old_rows, self.pointer.rows()] {
            self.paint(memory, rows, true);
        }
    }

    pub fn note_change(&mut self, bytes: Range<usize>) {
        if self.shown.is_some_and(|shown| overlap(&bytes_of(&shown.surface), &bytes)) {
            self.stale = self.stale.max(Stale::SomeRows);
        }
    }

    pub fn expect_unseen_changes(&mut self) {
        self.exposed = true;
    }

    /// Brings the framebuffer up to date. A `thorough` refresh finds unannounced changes too.
    pub fn refresh(&mut self, memory: &[u8], thorough: bool) {
        let stale = core::mem::replace(&mut self.stale, Stale::Nothing);
        if stale != Stale::Nothing || thorough && self.exposed {
            self.paint(memory, 0..u32::MAX, stale == Stale::Everything);
        }
    }

    /// A refresh for calls that programs spin on: it is thorough once a frame.
    pub fn poll(&mut self, memory: &[u8]) {
        let frame = self.beam().0;
        self.refresh(memory, frame != self.polled_in);
        self.polled_in = self.beam().0;
    }

    /// Waits for the next frame, so that programs run at the speed they would on a card.
    pub fn wait_flip(&mut self, memory: &[u8]) {
        // A clock that has stopped would leave `Patience` waiting, so only the polls count.
        const PATIENCE: Patience = Patience { micros: 0, polls: 1 << 22 };
        let flipped_in = self.flipped_in.take();
        self.refresh(memory, flipped_in.is_none());
        if let Some((frame, output)) = flipped_in.zip(self.output.as_ref()) {
            let _ = PATIENCE.poll(output, || if self.beam().0 == frame { Err(()) } else { Ok(()) });
        }
    }

    /// A caller too slow to catch the retrace, or with no clock behind it, sees one all the same.
    pub fn in_retrace(&mut self, memory: &[u8]) -> bool {
        let (frame, blanking) = self.beam();
        let new_frame = frame != self.queried_in || self.output.is_none();
        self.was_in_retrace = if new_frame { !self.was_in_retrace } else { blanking };
        self.refresh(memory, new_frame);
        self.queried_in = self.beam().0;
        self.was_in_retrace
    }

    /// The number of the frame that a monitor would be on, and whether it is in retrace.
    fn beam(&self) -> (u64, bool) {
        let Some((output, mode)) = self.output.as_ref().zip(self.mode) else { return (0, false) };
        let part = output.micros() / (1_000_000 / (FRAME_PARTS * u64::from(mode.refresh)));
        (part / FRAME_PARTS, part.is_multiple_of(FRAME_PARTS))
    }

    fn paint(&mut self, memory: &[u8], rows: Range<u32>, unchanged_too: bool) {
        if let (Some(output), Some(mode), Some(shown)) = (&mut self.output, self.mode, self.shown) {
            let (palette, pointer, may_change_unseen) =
                (&self.palette, &self.pointer, self.exposed);
            let scene = Scene { memory, mode, shown, palette, pointer, may_change_unseen };
            output.paint(&scene, rows.start..rows.end.min(mode.height), unchanged_too);
        }
    }
}
