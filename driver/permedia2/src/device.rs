//! A Permedia 2 as a [`Device`].

use core::fmt;
use core::ptr::NonNull;

use virga_core::{
    Blit, Color, Cursor, Device, DeviceInfo, Error, Fence, Line, Mode, Point, Rect, RenderState,
    Result, Surface, Ticket, Topology, Vertex,
};
use virga_hal::{DoublePrecision, Mmio, Platform};

use crate::blitter;
use crate::display::{Display, TextMode};
use crate::engine::Engine;
use crate::layout::bytes_of;
use crate::triangles::Triangles;

/// One card. Dropping it stops the card's DMA, and leaves the picture as it is.
pub struct Permedia2<P: Platform> {
    pub(crate) info: DeviceInfo,
    pub(crate) display: Display<P>,
    pub(crate) engine: Engine<P>,
    pub(crate) triangles: Triangles,
    pub(crate) memory: P::Mmio,
    pub(crate) started_by_firmware: bool,
}

impl<P: Platform> Permedia2<P> {
    /// A way back to the BIOS's text mode that does not need this value, for a panic handler.
    pub fn text_mode(&self) -> TextMode<P> {
        self.display.text_mode()
    }

    /// Resets the chip and forgets all work. The picture comes back as it was.
    pub(crate) fn reset(&mut self) -> Result<()> {
        self.engine.restart();
        self.triangles.memory_changed(0..u32::MAX);
        self.display.reset()
    }

    /// Runs something that waits on the engine. If that is stuck, the next call finds it clean.
    #[inline]
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        work(self).inspect_err(|error| {
            if matches!(error, Error::Timeout { .. } | Error::CardGone) {
                self.recover(error);
            }
        })
    }

    #[cold]
    fn recover(&mut self, error: &Error) {
        self.engine.report(error);
        if let Err(error) = self.reset() {
            log::error!("the reset failed too: {error}");
        }
    }

    /// In text mode the VGA core owns the memory.
    fn before_cpu_access(&mut self, offset: u32, length: usize, after: Fence) -> Result<()> {
        self.info.check_range(offset, length)?;
        self.engine.check_on()?;
        self.guarded(|card| card.engine.wait(after))
    }
}

impl<P: Platform> fmt::Debug for Permedia2<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Permedia2").field(self.engine.function()).finish()
    }
}

impl<P: Platform> Device for Permedia2<P> {
    fn info(&self) -> &DeviceInfo {
        &self.info
    }

    fn describe(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let choose = |condition, yes, no| if condition { yes } else { no };
        writeln!(out, "chip: {}", self.info.name)?;
        writeln!(out, "pci: {}", self.engine.function())?;
        writeln!(out, "memory: {} KB", self.info.memory.end / 1024)?;
        writeln!(out, "strapped memory: {} KB", self.display.memory_setup().size() / 1024)?;
        writeln!(out, "memory set up by: {}", choose(self.started_by_firmware, "BIOS", "driver"))?;
        writeln!(out, "commands: {}", choose(self.engine.uses_dma(), "DMA", "direct writes"))?;
        let [x, y] = self.triangles.sample_point();
        writeln!(out, "pixel centre: {x}, {y}")?;
        let keys = self.info.capabilities.keys_filtered_texels;
        writeln!(out, "alpha test: {}", choose(keys, "by the chroma test", "none"))?;
        self.display.describe(out)
    }

    fn modes(&self) -> &[Mode] {
        self.display.modes()
    }

    fn mode(&self) -> Option<Mode> {
        self.display.current_mode().ok()
    }

    fn set_mode(&mut self, mode: Mode) -> Result<()> {
        self.wait(Fence::ALL)?;
        self.engine.check_present()?;
        match self.display.set_mode(mode) {
            Ok(()) => self.engine.switch(true),
            refusal @ Err(Error::UnsupportedMode(_)) => return refusal,
            // Half a mode is no use, and the old one is gone.
            failure => return failure.and(self.restore_text_mode()),
        }
        Ok(())
    }

    fn restore_text_mode(&mut self) -> Result<()> {
        let finished = self.wait(Fence::ALL);
        self.engine.switch(false);
        self.engine.restart();
        self.triangles.memory_changed(0..u32::MAX);
        self.display.leave_graphics();
        finished
    }

    fn show(&mut self, surface: &Surface) -> Result<()> {
        surface.check(&self.info)?;
        self.display.show(surface)
    }

    fn show_stretched(&mut self, surface: &Surface, width: u32, height: u32) -> Result<()> {
        surface.check(&self.info)?;
        self.display.show_stretched(surface, width, height)
    }

    fn wait_flip(&mut self) -> Result<()> {
        self.display.wait_flip()
    }

    fn in_retrace(&mut self) -> Result<bool> {
        self.display.in_retrace()
    }

    fn set_palette(&mut self, first: u8, colors: &[Color]) -> Result<()> {
        self.display.set_palette(first, colors)
    }

    fn set_cursor(&mut self, cursor: Option<&Cursor>) -> Result<()> {
        self.display.set_cursor(cursor)
    }

    fn move_cursor(&mut self, position: Point) -> Result<()> {
        self.display.move_cursor(position)
    }

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<()> {
        self.before_cpu_access(offset, bytes.len(), Fence::ALL)?;
        self.memory.read_bytes(offset as usize, bytes);
        self.triangles.caller_has_waited();
        self.engine.check_present()
    }

    fn write(&mut self, offset: u32, bytes: &[u8], after: Fence) -> Result<()> {
        self.before_cpu_access(offset, bytes.len(), after)?;
        self.memory.write_bytes(offset as usize, bytes);
        self.triangles.memory_changed(offset..offset + bytes.len() as u32);
        Ok(())
    }

    fn memory_address(&mut self) -> Option<NonNull<u8>> {
        self.triangles.expect_unseen_writes();
        self.memory.address()
    }

    fn blit(&mut self, target: &Surface, blit: &Blit<'_>) -> Result<()> {
        let Some(blit) = blit.clipped(target, &self.info)? else { return Ok(()) };
        self.engine.check_on()?;
        self.triangles.memory_changed(bytes_of(target));
        self.guarded(|card| blitter::blit(&mut card.engine, &card.memory, target, &blit))
    }

    fn line(&mut self, target: &Surface, clip: Rect, line: &Line) -> Result<()> {
        target.check(&self.info)?;
        self.engine.check_on()?;
        self.triangles.memory_changed(bytes_of(target));
        let clip = clip.intersect(&target.bounds());
        self.guarded(|card| blitter::line(&mut card.engine, &card.memory, target, clip, line))
    }

    fn draw(
        &mut self,
        state: &RenderState,
        vertices: &[Vertex],
        topology: Topology<'_>,
    ) -> Result<()> {
        self.draw_with_ticket(state, &mut { Ticket::NONE }, vertices, topology)
    }

    fn draw_with_ticket(
        &mut self,
        state: &RenderState,
        ticket: &mut Ticket,
        vertices: &[Vertex],
        topology: Topology<'_>,
    ) -> Result<()> {
        let _precision = DoublePrecision::set();
        self.guarded(|card| {
            card.triangles.draw(&mut card.engine, &card.info, (state, ticket), vertices, topology)
        })
    }

    fn fence(&self) -> Fence {
        self.engine.fence()
    }

    fn is_idle(&mut self) -> Result<bool> {
        self.triangles.caller_has_waited();
        self.guarded(|card| card.engine.is_idle())
    }

    fn wait(&mut self, fence: Fence) -> Result<()> {
        self.triangles.caller_has_waited();
        self.guarded(|card| card.engine.wait(fence))
    }
}
