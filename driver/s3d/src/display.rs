//! Modes, flips and stretching. There is one monitor, so a library's renderers share this state.

use virga_core::{Fence, Mode};

use crate::arena::Arena;
use crate::error::require;
use crate::{Error, ErrorCode, Result, Surface, VideoMode};

/// A width and a height.
pub(crate) type Size = (u32, u32);

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Display {
    /// What the client last asked to show.
    pub surface: Option<Surface>,
    /// The part of the surface that is enlarged, and its size on the screen.
    stretch: Option<(Size, Size)>,
}

/// The changes to the display that one call asks for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Request {
    /// A mode, and whether to clear the arena.
    pub mode: Option<(VideoMode, bool)>,
    pub surface: Option<Surface>,
}

/// What the monitor had before a request.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Earlier {
    display: Display,
    mode: Option<Mode>,
}

impl Earlier {
    /// Goes back, unless the card is too broken for that.
    pub fn restore(self, arena: &Arena) -> Display {
        if !self.is_in_force(arena) {
            // The caller reports the first failure.
            let _ = set_mode(arena, self.mode);
        }
        if !self.is_in_force(arena) {
            return Display::default();
        }
        if let Some(shown) = self.display.surface.or(VideoMode::of(self.mode).screen()) {
            let _dark_if_another_client_set_that_mode = self.display.show(arena, &shown, false);
        }
        self.display
    }

    fn is_in_force(self, arena: &Arena) -> bool {
        arena.adapter.device().is_ok_and(|device| device.mode() == self.mode)
    }
}

impl Display {
    /// Carries out all of `request` or none of it. Text mode alone is entered in spite of a fault.
    pub fn apply(&mut self, arena: &Arena, request: Request, flip_wait: bool) -> Result<Earlier> {
        let earlier = Earlier { display: *self, mode: arena.adapter.device()?.mode() };
        let Some((named, clear)) = request.mode else {
            return self.flip(arena, request.surface, flip_wait).map(|()| earlier);
        };
        let mode = named.screen().map(|screen| find_mode(arena, &screen)).transpose()?;
        request.surface.map(|surface| place(arena, &surface, mode)).transpose()?;
        *self = Self::default();
        let Some(screen) = named.screen() else { return set_mode(arena, None).map(|()| earlier) };
        let outcome = set_mode(arena, mode).and_then(|()| {
            // Only the device knows which surfaces it can show, and only once it is in the mode.
            request.surface.map(|surface| self.show(arena, &surface, false)).transpose()?;
            if clear {
                arena.clear()?;
            }
            self.show(arena, &screen, false)?;
            self.flip(arena, request.surface, flip_wait)
        });
        outcome.map(|()| earlier).inspect_err(|_| *self = earlier.restore(arena))
    }

    fn flip(&mut self, arena: &Arena, surface: Option<Surface>, flip_wait: bool) -> Result<()> {
        if let Some(surface) = surface {
            self.show(arena, &surface, flip_wait)?;
            self.surface = Some(surface);
            arena.adapter.end_frame();
        }
        Ok(())
    }

    pub fn stretch(&mut self, arena: &Arena, source: Size, shown: Size) -> Result<()> {
        let screen = VideoMode::of(arena.adapter.device()?.mode()).screen();
        let screen = screen.ok_or(virga_core::Error::NoMode)?;
        let enlarges = |source, shown, screen| 0 < source && source <= shown && shown <= screen;
        require(
            enlarges(source.0, shown.0, screen.width) && enlarges(source.1, shown.1, screen.height),
            ErrorCode::InvalidValue,
            "a stretch must not be empty, shrink the picture or exceed the screen",
        )?;
        let stretch = (source != (screen.width, screen.height)).then_some((source, shown));
        let changed = Self { stretch, ..*self };
        changed.show(arena, &self.surface.unwrap_or(screen), false)?;
        *self = changed;
        Ok(())
    }

    fn show(&self, arena: &Arena, surface: &Surface, flip_wait: bool) -> Result<()> {
        let mut device = arena.adapter.device()?;
        let (mut placed, mode) = place(arena, surface, device.mode())?;
        if flip_wait {
            device.wait(Fence::ALL)?;
        }
        // A small surface is commonly shown first and stretched afterwards.
        let visible = (placed.width.min(mode.width), placed.height.min(mode.height));
        let (source, shown) = self.stretch.unwrap_or((visible, visible));
        if source == (mode.width, mode.height) {
            return Ok(device.show(&placed)?);
        }
        let covered = source.0 <= placed.width && source.1 <= placed.height;
        require(covered, ErrorCode::InvalidSurface, "it is smaller than the stretch's source")?;
        (placed.width, placed.height) = source;
        Ok(device.show_stretched(&placed, shown.0, shown.1)?)
    }
}

/// `None` is text.
fn set_mode(arena: &Arena, mode: Option<Mode>) -> Result<()> {
    let mut device = arena.adapter.device()?;
    Ok(match mode {
        Some(mode) => device.set_mode(mode),
        None => device.restore_text_mode(),
    }?)
}

fn find_mode(arena: &Arena, screen: &Surface) -> Result<Mode> {
    let Surface { width, height, format, .. } = *screen;
    let mode = Mode::find(arena.adapter.device()?.modes(), width, height, format.storage());
    // Programs of the period took their modes for granted, and would go on to draw unseen.
    let mode =
        mode.inspect_err(|error| log::error!("an S3D program is refused its mode: {error}"))?;
    let fits = screen.end() <= arena.size();
    require(fits, ErrorCode::UnsupportedVideoMode, "the arena is smaller than the screen")?;
    Ok(mode)
}

/// Checks that `mode` can show `surface`.
fn place(
    arena: &Arena,
    surface: &Surface,
    mode: Option<Mode>,
) -> Result<(virga_core::Surface, Mode)> {
    let mode = mode.ok_or(Error::Device(virga_core::Error::NoMode))?;
    let suits = surface.format.is_pixels() && surface.format.storage() == mode.format;
    require(suits, ErrorCode::InvalidFormat, "the display surface's format is not the mode's")?;
    Ok((arena.surface(surface)?, mode))
}
