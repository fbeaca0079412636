//! The interface between the APIs and the back ends.

use core::fmt;
use core::ops::Range;
use core::ptr::NonNull;

use crate::{
    Blit, Capabilities, Color, Cursor, Error, Line, Mode, Point, Rect, RenderState, Result,
    Surface, Topology, Vertex,
};

/// A graphics device: a display, a linear video memory, and an engine that draws into it.
///
/// Drawing calls queue work and may return before it is done, but take effect in the order made.
/// They check and clip their arguments, so no call changes a byte outside the surfaces it names.
/// No call waits for ever: a stuck card gives [`Error::Timeout`].
pub trait Device {
    /// What the device is and can do. It never changes.
    fn info(&self) -> &DeviceInfo;

    /// Writes what was learnt about the hardware at start-up, one `name: value` a line.
    fn describe(&self, out: &mut dyn fmt::Write) -> fmt::Result;

    /// The modes that both the card and the monitor accept.
    fn modes(&self) -> &[Mode];

    /// The mode last set, or `None` before that and in text mode.
    fn mode(&self) -> Option<Mode>;

    /// Sets a mode. Video memory is kept, and the screen is dark until the first `show`.
    fn set_mode(&mut self, mode: Mode) -> Result<()>;

    /// Returns to the mode that the firmware left. Video memory is kept.
    fn restore_text_mode(&mut self) -> Result<()>;

    /// Displays `surface` from the next refresh on. It waits for neither that nor the engine.
    fn show(&mut self, surface: &Surface) -> Result<()>;

    /// Like `show`, but enlarges `surface` to `width` by `height` at the screen's top left.
    fn show_stretched(&mut self, surface: &Surface, width: u32, height: u32) -> Result<()>;

    /// Waits until the surface last given to `show` has replaced the one before it.
    fn wait_flip(&mut self) -> Result<()>;

    /// Whether the display is between frames at this moment.
    fn in_retrace(&mut self) -> Result<bool>;

    /// Loads palette entries from `first` on, for indexed modes.
    fn set_palette(&mut self, first: u8, colors: &[Color]) -> Result<()>;

    /// Shows a cursor, or hides it. Setting a mode hides it too.
    fn set_cursor(&mut self, cursor: Option<&Cursor>) -> Result<()>;

    /// Moves the cursor's hot spot, which may be off the screen.
    fn move_cursor(&mut self, position: Point) -> Result<()>;

    /// Copies out of video memory, once all queued work is done.
    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<()>;

    /// Copies into video memory, once the work up to `after` is done. Later work must not use
    /// those bytes; when in doubt pass [`Fence::ALL`].
    fn write(&mut self, offset: u32, bytes: &[u8], after: Fence) -> Result<()>;

    /// Where the CPU sees offset 0, if anywhere. Wait for [`Fence::ALL`] before going there.
    fn memory_address(&mut self) -> Option<NonNull<u8>>;

    /// Combines a source, a pattern and a rectangle of `target`.
    fn blit(&mut self, target: &Surface, blit: &Blit<'_>) -> Result<()>;

    /// Draws the pixels of a 2D line that are inside `clip`.
    fn line(&mut self, target: &Surface, clip: Rect, line: &Line) -> Result<()>;

    /// Draws the pixels whose centres are inside each triangle, by the top-left rule. A triangle
    /// with a vertex that is not finite, is beyond 2^24 or needs a `q` that is not positive is left
    /// out, and gives [`Error::BadVertex`].
    fn draw(
        &mut self,
        state: &RenderState,
        vertices: &[Vertex],
        topology: Topology<'_>,
    ) -> Result<()>;

    /// Like `draw`, for a caller that sends many small batches in one state. The device renews
    /// `ticket`, and need not look at `state` for as long as it is shown that ticket. The caller
    /// must therefore set it to [`Ticket::NONE`] whenever it changes `state`, or the device.
    #[doc(hidden)]
    fn draw_with_ticket(
        &mut self,
        state: &RenderState,
        _ticket: &mut Ticket,
        vertices: &[Vertex],
        topology: Topology<'_>,
    ) -> Result<()> {
        self.draw(state, vertices, topology)
    }

    /// Marks all the work queued so far.
    fn fence(&self) -> Fence;

    /// Whether all queued work is done.
    fn is_idle(&mut self) -> Result<bool>;

    /// Waits until the work up to `fence` is done.
    fn wait(&mut self, fence: Fence) -> Result<()>;

    /// Tries what the chip's documents leave open, and writes the findings as `describe` does. It
    /// needs a mode, overwrites the 64 KB of video memory from `scratch`, and may well break rules
    /// that drawing keeps.
    #[doc(hidden)]
    fn experiment(&mut self, _scratch: u32, _out: &mut dyn fmt::Write) -> Result<()> {
        Ok(())
    }

    /// Sets a rectangle of `target` to a raw pixel value.
    fn fill(&mut self, target: &Surface, area: Rect, pixel: u32) -> Result<()> {
        self.blit(target, &Blit::fill(area, pixel))
    }
}

/// The unchanging facts about a [`Device`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// The product name, such as "S3 ViRGE/DX".
    pub name: &'static str,
    /// The kind of chip, for APIs that must report one.
    pub family: Family,
    /// The offsets of video memory that callers may use. The back end keeps the rest.
    pub memory: Range<u32>,
    /// What it can draw.
    pub capabilities: Capabilities,
}

impl DeviceInfo {
    /// For back ends: a description from its fields.
    pub const fn new(
        name: &'static str,
        family: Family,
        memory: Range<u32>,
        capabilities: Capabilities,
    ) -> Self {
        Self { name, family, memory, capabilities }
    }

    /// Checks that the `length` bytes from `offset` are usable video memory.
    pub fn check_range(&self, offset: u32, length: usize) -> Result<()> {
        let outside = Error::BadArgument("the range is not inside video memory");
        self.holds(offset, length).then_some(()).ok_or(outside)
    }

    pub(crate) fn holds(&self, offset: u32, length: usize) -> bool {
        offset >= self.memory.start
            && self.memory.end.checked_sub(offset).is_some_and(|room| length <= room as usize)
    }
}

/// A kind of [`Device`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// An S3 ViRGE or Trio3D.
    Virge,
    /// A 3Dlabs Permedia 2.
    Permedia2,
    /// The CPU.
    Software,
    /// A back end from outside Virga.
    Other,
}

/// A point in a device's stream of work. Later points compare greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fence(u64);

impl Fence {
    /// Before any work: always passed.
    pub const NONE: Self = Self(0);
    /// After everything queued at the time of the wait.
    pub const ALL: Self = Self(u64::MAX);

    /// The point after this one.
    #[must_use]
    #[inline]
    pub const fn next(self) -> Self {
        Self(self.0.saturating_add(1))
    }

    /// Moves a back end's own count on, which never comes near [`Self::ALL`].
    #[doc(hidden)]
    #[inline(always)]
    pub const fn advance(&mut self) {
        self.0 = self.0.wrapping_add(1);
    }
}

/// A device's name for a [`RenderState`] that it has checked and put into the chip's terms.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ticket(u64);

impl Ticket {
    /// Names no state.
    pub const NONE: Self = Self(0);

    /// A ticket that differs from this one and from all before it.
    #[must_use]
    #[inline]
    pub const fn next(self) -> Self {
        Self(self.0 + 1)
    }
}
