//! A device whose video memory is system RAM and whose engine is the CPU.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;
use core::ptr::NonNull;
use core::slice;

use virga_core::{
    Blit, Color, Cursor, Device, DeviceInfo, Error, Family, Fence, Line, Mode, Point, Rect,
    RenderState, Result, Surface, Ticket, Topology, Vertex, heap,
};
use virga_hal::{Clock, Mmio};

use crate::display::{Display, Framebuffer};
use crate::host::surfaces;
use crate::kernels::Kernels;
use crate::pipeline::{Plan, Scratch};
use crate::store::Place;
use crate::{CAPABILITIES, Texels, batch, flat};

/// The software back end as a [`Device`]. Its work is done by the time each call returns.
pub struct SoftDevice {
    info: DeviceInfo,
    memory: Memory,
    display: Display,
    fence: Fence,
    /// A copy of a texture that overlaps a buffer it is drawn into.
    snapshot: Vec<u8>,
    /// The state last drawn with, which `ticket` names.
    prepared: Option<Prepared>,
    ticket: Ticket,
    scratch: Box<Scratch>,
}

/// A checked state, and the bytes of video memory that it uses.
struct Prepared {
    plan: Plan,
    buffers: [Range<usize>; 3],
    texture: Range<usize>,
    feeds_back: bool,
}

impl Prepared {
    #[inline(always)]
    fn new(state: &RenderState) -> Self {
        let buffers = surfaces(state).map(|surface| surface.map_or(0..0, |s| bytes_of(&s)));
        let image = state.texturing.as_ref().map(|texturing| &texturing.image);
        let texture = image.map_or(0..0, |image| bytes_at(image.offset, image.size() as usize));
        let feeds_back = buffers.iter().any(|buffer| overlap(buffer, &texture));
        Self { plan: Plan::new(state, Kernels::best(), false), buffers, texture, feeds_back }
    }
}

/// Zeroed RAM that starts on a cache line and never moves.
struct Memory {
    block: Vec<u8>,
    usable: Range<usize>,
}

impl Memory {
    const ALIGN: usize = 32;

    fn new(size: usize) -> Result<Self> {
        let block: Vec<u8> = heap::filled(0, size.saturating_add(Self::ALIGN))?;
        let start = block.as_ptr().addr().wrapping_neg() % Self::ALIGN;
        Ok(Self { block, usable: start..start + size })
    }

    fn bytes(&mut self) -> &mut [u8] {
        &mut self.block[self.usable.clone()]
    }
}

impl SoftDevice {
    /// A device with `memory` bytes of video memory, which accepts every mode and shows nothing.
    pub fn headless(memory: u32) -> Result<Self> {
        Self::new(memory, Display::headless(memory)?)
    }

    /// A device with `memory` bytes of video memory, which shows its modes on `framebuffer`.
    pub fn with_framebuffer(
        memory: u32,
        framebuffer: Framebuffer<impl Mmio + 'static>,
        clock: impl Clock + 'static,
    ) -> Result<Self> {
        Self::new(memory, Display::on(memory, framebuffer, clock)?)
    }

    fn new(size: u32, display: Display) -> Result<Self> {
        let (name, family) = ("Software renderer", Family::Software);
        let info = DeviceInfo::new(name, family, 0..size, CAPABILITIES);
        let memory = Memory::new(size as usize)?;
        let (snapshot, scratch) = (Vec::new(), heap::boxed(Scratch::new())?);
        let (fence, ticket) = (Fence::NONE, Ticket::NONE.next());
        Ok(Self { info, memory, display, fence, snapshot, prepared: None, ticket, scratch })
    }

    #[inline(never)]
    fn prepare(&mut self, state: &RenderState) -> Result<()> {
        if self.prepared.as_ref().is_none_or(|prepared| prepared.plan.state != *state) {
            state.check(&self.info)?;
            (self.prepared, self.ticket) = (Some(Prepared::new(state)), self.ticket.next());
        }
        Ok(())
    }

    fn note_work(&mut self, changed: Range<usize>) {
        self.fence = self.fence.next();
        self.display.note_change(changed);
    }
}

impl fmt::Debug for SoftDevice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SoftDevice").field("memory", &self.info.memory).finish_non_exhaustive()
    }
}

pub(crate) fn bytes_at(offset: u32, length: usize) -> Range<usize> {
    offset as usize..offset as usize + length
}

pub(crate) fn bytes_of(surface: &Surface) -> Range<usize> {
    bytes_at(surface.offset, surface.size() as usize)
}

pub(crate) fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

impl Device for SoftDevice {
    fn info(&self) -> &DeviceInfo {
        &self.info
    }

    fn describe(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "memory: {} KiB of system RAM", self.info.memory.end / 1024)?;
        writeln!(out, "pixel loops: {}", Kernels::best().name)?;
        self.display.describe(out)
    }

    fn modes(&self) -> &[Mode] {
        self.display.modes()
    }

    fn mode(&self) -> Option<Mode> {
        self.display.mode()
    }

    fn set_mode(&mut self, mode: Mode) -> Result<()> {
        if !self.modes().contains(&mode) {
            return Err(Error::UnsupportedMode(mode));
        }
        self.display.reset(Some(mode));
        Ok(())
    }

    fn restore_text_mode(&mut self) -> Result<()> {
        if self.mode().is_some() {
            self.display.reset(None);
        }
        Ok(())
    }

    fn show(&mut self, surface: &Surface) -> Result<()> {
        let mode = self.mode().ok_or(Error::NoMode)?;
        surface.check(&self.info)?;
        mode.check_fills_screen(surface)?;
        let visible = Surface { width: mode.width, height: mode.height, ..*surface };
        self.display.show(self.memory.bytes(), visible, mode.width, mode.height);
        Ok(())
    }

    fn show_stretched(&mut self, surface: &Surface, width: u32, height: u32) -> Result<()> {
        let mode = self.mode().ok_or(Error::NoMode)?;
        surface.check(&self.info)?;
        if surface.format != mode.format {
            return Err(Error::UnsupportedFormat(surface.format));
        }
        if !(surface.width..=mode.width).contains(&width)
            || !(surface.height..=mode.height).contains(&height)
        {
            return Err(Error::BadArgument(
                "the size is below the surface's or above the screen's",
            ));
        }
        self.display.show(self.memory.bytes(), *surface, width, height);
        Ok(())
    }

    fn wait_flip(&mut self) -> Result<()> {
        self.display.wait_flip(self.memory.bytes());
        Ok(())
    }

    fn in_retrace(&mut self) -> Result<bool> {
        self.mode().ok_or(Error::NoMode)?;
        Ok(self.display.in_retrace(self.memory.bytes()))
    }

    fn set_palette(&mut self, first: u8, colors: &[Color]) -> Result<()> {
        self.display.set_palette(first, colors)
    }

    fn set_cursor(&mut self, cursor: Option<&Cursor>) -> Result<()> {
        self.mode().ok_or(Error::NoMode)?;
        self.display.change_pointer(self.memory.bytes(), |pointer| pointer.image = cursor.cloned());
        Ok(())
    }

    fn move_cursor(&mut self, position: Point) -> Result<()> {
        self.display.change_pointer(self.memory.bytes(), |pointer| pointer.position = position);
        Ok(())
    }

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<()> {
        self.info.check_range(offset, bytes.len())?;
        bytes.copy_from_slice(&self.memory.bytes()[bytes_at(offset, bytes.len())]);
        Ok(())
    }

    fn write(&mut self, offset: u32, bytes: &[u8], _after: Fence) -> Result<()> {
        self.info.check_range(offset, bytes.len())?;
        self.memory.bytes()[bytes_at(offset, bytes.len())].copy_from_slice(bytes);
        self.display.note_change(bytes_at(offset, bytes.len()));
        Ok(())
    }

    fn memory_address(&mut self) -> Option<NonNull<u8>> {
        self.display.expect_unseen_changes();
        // Taken from the block's own pointer, so that later borrows of its bytes leave it valid.
        NonNull::new(self.memory.block.as_mut_ptr().wrapping_add(self.memory.usable.start))
    }

    fn blit(&mut self, target: &Surface, blit: &Blit<'_>) -> Result<()> {
        if let Some(blit) = blit.clipped(target, &self.info)? {
            flat::combine(self.memory.bytes(), target, &blit);
            self.note_work(bytes_of(target));
        }
        Ok(())
    }

    fn line(&mut self, target: &Surface, clip: Rect, line: &Line) -> Result<()> {
        target.check(&self.info)?;
        self.note_work(bytes_of(target));
        flat::line(self.memory.bytes(), target, clip, line)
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
        if *ticket != self.ticket || self.prepared.is_none() {
            self.prepare(state)?;
            *ticket = self.ticket;
        }
        let Some(Prepared { plan, buffers, texture, feeds_back }) = &self.prepared else {
            return Ok(());
        };
        self.fence = self.fence.next();
        self.display.note_change(buffers[0].clone());
        let memory = self.memory.bytes();
        if *feeds_back {
            self.snapshot.clear();
            self.snapshot.try_reserve_exact(texture.len())?;
            self.snapshot.extend_from_slice(&memory[texture.clone()]);
        }
        let start = memory.as_mut_ptr();
        // SAFETY: the check of the state found its buffers and its texture inside the memory, which
        // is borrowed for the call. The texture is read in place only if no buffer overlaps it.
        unsafe {
            let places = buffers.each_ref().map(|buffer| Place::Host(start.add(buffer.start)));
            let in_place = || slice::from_raw_parts(start.add(texture.start), texture.len());
            let texels = Texels::new(if *feeds_back { &self.snapshot } else { in_place() })
                .with_palette(self.display.palette());
            batch::draw(plan, &mut self.scratch, places, None, texels, vertices, topology)
        }
    }

    fn fence(&self) -> Fence {
        self.fence
    }

    fn is_idle(&mut self) -> Result<bool> {
        self.display.poll(self.memory.bytes());
        Ok(true)
    }

    fn wait(&mut self, fence: Fence) -> Result<()> {
        self.display.refresh(self.memory.bytes(), fence == Fence::ALL);
        Ok(())
    }
}
