//! A ViRGE as a [`Device`].

use core::fmt;
use core::ptr::NonNull;

use virga_core::{
    Blit, Color, Cursor, Device, DeviceInfo, Fence, Line, Mode, Point, Rect, RenderState, Result,
    Surface, Ticket, Topology, Vertex,
};
use virga_hal::{DoublePrecision, Mmio, Platform};

use crate::behaviour::Behaviour;
use crate::display::{Display, TextMode, cursor_image};
use crate::engine::Engine;
use crate::triangles::Painter;
use crate::{blitter, experiments, vram};

/// One card. Dropping it stops the card's DMA, and leaves the picture as it is.
pub struct Virge<P: Platform> {
    pub(crate) info: DeviceInfo,
    pub(crate) strapped_size: Option<u32>,
    pub(crate) display: Display<P>,
    pub(crate) engine: Engine<P>,
    pub(crate) memory: P::Mmio,
    pub(crate) behaviour: Behaviour,
    /// False while the card is still in the dark mode that the probes ran in.
    pub(crate) caller_chose_mode: bool,
    /// The last render state, in the chip's terms.
    pub(crate) painter: Option<Painter>,
    pub(crate) last_ticket: Ticket,
}

impl<P: Platform> Virge<P> {
    /// A way back to the BIOS's text mode that does not need this value, for a panic handler.
    pub fn text_mode(&self) -> TextMode<P> {
        self.display.text_mode()
    }

    pub(crate) fn enter_mode(&mut self, mode: Mode) -> Result<()> {
        self.engine.wait(Fence::ALL)?;
        self.display.set_mode(mode).inspect_err(|_| {
            if self.display.current_mode().is_err() {
                self.engine.switch_off();
            }
        })?;
        self.engine.restart()
    }

    /// The linear window is open only in a graphics mode.
    fn before_cpu_access(&mut self, offset: u32, length: usize, after: Fence) -> Result<()> {
        self.info.check_range(offset, length)?;
        self.display.current_mode()?;
        self.engine.wait(after)
    }
}

impl<P: Platform> fmt::Debug for Virge<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Virge").field(self.engine.function()).finish()
    }
}

impl<P: Platform> Device for Virge<P> {
    fn info(&self) -> &DeviceInfo {
        &self.info
    }

    fn describe(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "chip: {}", self.info.name)?;
        writeln!(out, "pci: {}", self.engine.function())?;
        writeln!(out, "memory: {} KB", self.info.memory.end / 1024)?;
        match self.strapped_size {
            Some(size) => writeln!(out, "strapped memory: {} KB", size / 1024)?,
            None => writeln!(out, "strapped memory: unknown")?,
        }
        writeln!(out, "commands: {}", self.engine.transport())?;
        write!(out, "{}", self.behaviour)?;
        self.display.describe(out)
    }

    fn modes(&self) -> &[Mode] {
        self.display.modes()
    }

    fn mode(&self) -> Option<Mode> {
        self.display.current_mode().ok().filter(|_| self.caller_chose_mode)
    }

    fn set_mode(&mut self, mode: Mode) -> Result<()> {
        self.enter_mode(mode).inspect(|()| self.caller_chose_mode = true)
    }

    fn restore_text_mode(&mut self) -> Result<()> {
        let finished = self.engine.wait(Fence::ALL);
        self.engine.switch_off();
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
        self.display.current_mode()?;
        if let Some(cursor) = cursor {
            self.memory.write_bytes(vram::CURSOR_OFFSET as usize, &cursor_image(cursor));
            self.engine.note_cpu_write();
        }
        self.display.set_cursor(cursor)
    }

    fn move_cursor(&mut self, position: Point) -> Result<()> {
        self.display.move_cursor(position)
    }

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<()> {
        self.before_cpu_access(offset, bytes.len(), Fence::ALL)?;
        self.memory.read_bytes(offset as usize, bytes);
        self.engine.check_present()
    }

    fn write(&mut self, offset: u32, bytes: &[u8], after: Fence) -> Result<()> {
        self.before_cpu_access(offset, bytes.len(), after)?;
        self.memory.write_bytes(offset as usize, bytes);
        self.engine.note_cpu_write();
        Ok(())
    }

    fn memory_address(&mut self) -> Option<NonNull<u8>> {
        self.engine.expect_unseen_cpu_writes();
        self.memory.address()
    }

    fn blit(&mut self, target: &Surface, blit: &Blit<'_>) -> Result<()> {
        let clipped = blit.clipped(target, &self.info)?;
        clipped.map_or(Ok(()), |blit| blitter::blit(&mut self.engine, target, &blit))
    }

    fn line(&mut self, target: &Surface, clip: Rect, line: &Line) -> Result<()> {
        target.check(&self.info)?;
        let clip = clip.intersect(&target.bounds());
        blitter::line(&mut self.engine, self.behaviour.shallow_lines, target, clip, line)
    }

    fn draw(
        &mut self,
        state: &RenderState,
        vertices: &[Vertex],
        topology: Topology<'_>,
    ) -> Result<()> {
        self.draw_with_ticket(state, &mut Ticket::default(), vertices, topology)
    }

    #[inline(always)]
    fn draw_with_ticket(
        &mut self,
        state: &RenderState,
        ticket: &mut Ticket,
        vertices: &[Vertex],
        topology: Topology<'_>,
    ) -> Result<()> {
        let _precision = DoublePrecision::set();
        let painter = match &mut self.painter {
            Some(painter) if painter.ticket == *ticket => painter,
            stale => {
                // A program may have written the new state's texture through a pointer.
                self.engine.suspect_cpu_writes();
                self.last_ticket = self.last_ticket.next();
                let painter =
                    Painter::prepare(stale, state, &self.info, &self.behaviour, self.last_ticket)?;
                *ticket = painter.ticket;
                painter
            }
        };
        painter.draw(&mut self.engine, vertices, topology)
    }

    fn experiment(&mut self, scratch: u32, out: &mut dyn fmt::Write) -> Result<()> {
        experiments::run(self, scratch, out)
    }

    fn fence(&self) -> Fence {
        self.engine.fence()
    }

    fn is_idle(&mut self) -> Result<bool> {
        self.engine.is_idle()
    }

    fn wait(&mut self, fence: Fence) -> Result<()> {
        self.engine.wait(fence)
    }
}
