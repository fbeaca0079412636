//! Notes what the first adapter shows, which no card can be asked.

use core::fmt;
use core::ptr::NonNull;
use core::sync::atomic::{self, AtomicBool, Ordering};

use spin::Mutex;
use virga_core::{
    Adapter, Blit, Color, Cursor, Device, DeviceInfo, Fence, Line, Mode, Point, Rect, RenderState,
    Result, Surface, Ticket, Topology, Vertex,
};

use crate::console;

/// What is on the screen.
pub struct Shown {
    /// The part of a surface that is displayed.
    pub surface: Option<Surface>,
    pub palette: [Color; 256],
    /// Set by each change to a graphics mode, and cleared by a return to text.
    pub mode_was_set: bool,
}

pub static SHOWN: Mutex<Shown> =
    Mutex::new(Shown { surface: None, palette: [Color::BLACK; _], mode_was_set: false });

/// Makes an adapter of a newly opened device.
pub fn adapter(device: impl Device + 'static) -> Result<Adapter> {
    static HAS_FIRST: AtomicBool = AtomicBool::new(false);
    Adapter::new(Watched { device, is_first: !HAS_FIRST.swap(true, Ordering::Relaxed) })
}

struct Watched<D> {
    device: D,
    is_first: bool,
}

impl<D> Watched<D> {
    fn note(&self, change: impl FnOnce(&mut Shown)) {
        if self.is_first {
            change(&mut SHOWN.lock());
        }
    }
}

macro_rules! forward {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        #[inline]
        fn $name(&mut self, $($argument: $type),*) -> $output {
            self.device.$name($($argument),*)
        }
    )*};
}

// A method with a default must be forwarded too.
#[deny(clippy::missing_trait_methods)]
impl<D: Device> Device for Watched<D> {
    fn set_mode(&mut self, mode: Mode) -> Result<()> {
        self.device.set_mode(mode)?;
        self.note(|shown| {
            console::set_text_mode(false);
            (shown.surface, shown.mode_was_set) = (None, true);
        });
        Ok(())
    }

    fn restore_text_mode(&mut self) -> Result<()> {
        self.note(|shown| (shown.surface, shown.mode_was_set) = (None, false));
        self.device.restore_text_mode()
    }

    fn show(&mut self, surface: &Surface) -> Result<()> {
        self.device.show(surface)?;
        let visible = |Mode { width, height, .. }| Surface { width, height, ..*surface };
        self.note(|shown| shown.surface = self.device.mode().map(visible));
        Ok(())
    }

    fn show_stretched(&mut self, surface: &Surface, width: u32, height: u32) -> Result<()> {
        self.device.show_stretched(surface, width, height)?;
        self.note(|shown| shown.surface = Some(*surface));
        Ok(())
    }

    fn set_palette(&mut self, first: u8, colors: &[Color]) -> Result<()> {
        self.device.set_palette(first, colors)?;
        self.note(|shown| {
            let entries = shown.palette[first.into()..].iter_mut();
            entries.zip(colors).for_each(|(entry, &color)| *entry = color);
        });
        Ok(())
    }

    /// The caller may go on to read video memory by its address. If that is write-combining, the
    /// CPU could otherwise have read it before it found the engine idle.
    fn wait(&mut self, fence: Fence) -> Result<()> {
        self.device.wait(fence)?;
        atomic::fence(Ordering::SeqCst);
        Ok(())
    }

    fn info(&self) -> &DeviceInfo {
        self.device.info()
    }

    fn describe(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        self.device.describe(out)
    }

    fn modes(&self) -> &[Mode] {
        self.device.modes()
    }

    fn mode(&self) -> Option<Mode> {
        self.device.mode()
    }

    fn fence(&self) -> Fence {
        self.device.fence()
    }

    forward! {
        fn wait_flip() -> Result<()>;
        fn in_retrace() -> Result<bool>;
        fn set_cursor(cursor: Option<&Cursor>) -> Result<()>;
        fn move_cursor(position: Point) -> Result<()>;
        fn read(offset: u32, bytes: &mut [u8]) -> Result<()>;
        fn write(offset: u32, bytes: &[u8], after: Fence) -> Result<()>;
        fn memory_address() -> Option<NonNull<u8>>;
        fn blit(target: &Surface, blit: &Blit<'_>) -> Result<()>;
        fn line(target: &Surface, clip: Rect, line: &Line) -> Result<()>;
        fn draw(state: &RenderState, vertices: &[Vertex], topology: Topology<'_>) -> Result<()>;
        fn draw_with_ticket(
            state: &RenderState, ticket: &mut Ticket, vertices: &[Vertex], topology: Topology<'_>
        ) -> Result<()>;
        fn is_idle() -> Result<bool>;
        fn experiment(scratch: u32, out: &mut dyn fmt::Write) -> Result<()>;
        fn fill(target: &Surface, area: Rect, pixel: u32) -> Result<()>;
    }
}
