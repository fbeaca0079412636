//! Modes, flips, the palette and the cursor.

mod cursor;
mod mode;
mod ramdac;
mod stretch;
mod text;

use alloc::vec::Vec;
use core::fmt;

use ramdac::{ClockRegisters, FORMATS, Pll};
pub use text::TextMode;
use virga_core::monitor::{EdidError, MonitorRange, Timing};
use virga_core::{Capabilities, Color, Cursor, Error, Mode, PixelFormat, Point, Result, Surface};
use virga_hal::permedia2::control::{CLOCK_SELECT, V_CLK_CTL};
use virga_hal::permedia2::video::{self, VIDEO_CONTROL, VideoControl};
use virga_hal::{Patience, Platform};

use crate::chip::Chip;
use crate::vram::MemorySetup;

/// Six frames at the slowest refresh.
const FLIP_PATIENCE: Patience = Patience { micros: 100_000, polls: 2_000 };
/// The most bytes a millisecond that the display may take from memory, as in 3Dlabs's driver.
const MAX_BANDWIDTH: u32 = 500_000;

pub(crate) struct Display<P: Platform> {
    text: TextMode<P>,
    monitor: core::result::Result<MonitorRange, EdidError>,
    modes: Vec<Mode>,
    active: Option<Active>,
    palette: [Color; 256],
    cursor: Option<Cursor>,
    cursor_position: Point,
}

/// The graphics mode in force.
#[derive(Clone, Copy)]
struct Active {
    mode: Mode,
    /// The mode's own, unless the picture is stretched.
    timing: Timing,
    clock: ClockRegisters,
    stretch: Option<Stretch>,
    /// Until there is one, the timing generator stands still.
    shown: Option<Surface>,
}

/// The size of a surface, and the size that it is shown at.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Stretch {
    from: (u32, u32),
    to: (u32, u32),
}

/// An empty list that can hold every mode, so that [`Display::new`] cannot fail.
pub(crate) fn room_for_modes() -> Result<Vec<Mode>> {
    let mut modes = Vec::new();
    modes.try_reserve_exact(Timing::STANDARD.len() * FORMATS.len())?;
    Ok(modes)
}

impl<P: Platform> Display<P> {
    pub fn new(platform: P, window: P::Mmio, chip: Chip, modes: Vec<Mode>) -> Self {
        let mut display = Self {
            monitor: mode::read_monitor_range(&window, &platform),
            text: TextMode::save(platform, window, chip),
            modes,
            active: None,
            palette: ramp(PixelFormat::Argb8888),
            cursor: None,
            cursor_position: Point::ORIGIN,
        };
        for timing in Timing::STANDARD {
            for format in FORMATS {
                display.modes.extend(display.plan(&timing, format).map(|active| active.mode));
            }
        }
        display
    }

    pub fn text_mode(&self) -> TextMode<P> {
        self.text.clone()
    }

    pub fn memory_setup(&self) -> MemorySetup {
        self.text.memory
    }

    /// Does for the memory what a video BIOS would have done. It counts from the next reset on.
    pub fn start_memory(&mut self) -> Result<()> {
        let TextMode { platform, ramdac, memory, .. } = &mut self.text;
        *memory = MemorySetup::USUAL;
        let setting = ramdac.clock_registers(MemorySetup::USUAL_CLOCK_KHZ);
        setting.map_or(Ok(()), |setting| ramdac.load_clock(platform, Pll::Memory, setting))
    }

    pub fn describe(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        match &self.monitor {
            Ok(range) => writeln!(out, "monitor: {range}"),
            Err(why) => writeln!(out, "monitor: assumed {} ({why})", MonitorRange::UNKNOWN),
        }
    }

    pub fn modes(&self) -> &[Mode] {
        &self.modes
    }

    pub fn keep_modes_that_fit(&mut self, bytes: u32, capabilities: &Capabilities) {
        let size = |mode: &Mode| capabilities.fast_pitch(mode.width, mode.format) * mode.height;
        self.modes.retain(|mode| size(mode) <= bytes);
    }

    pub fn current_mode(&self) -> Result<Mode> {
        self.active().map(|active| active.mode)
    }

    pub fn set_mode(&mut self, mode: Mode) -> Result<()> {
        let active = self.unstretched(mode)?;
        (self.active, self.cursor) = (Some(active), None);
        self.load()
    }

    /// Resets the whole chip, takes it from the VGA core and puts the picture back.
    pub fn reset(&mut self) -> Result<()> {
        self.text.reset()?;
        self.load()
    }

    pub fn leave_graphics(&mut self) {
        self.active = None;
        self.text.restore();
    }

    pub fn show(&mut self, surface: &Surface) -> Result<()> {
        let old = *self.active()?;
        old.mode.check_fills_screen(surface)?;
        let new = if old.stretch.is_some() { self.unstretched(old.mode)? } else { old };
        self.flip(old, new, surface)
    }

    pub fn show_stretched(&mut self, surface: &Surface, width: u32, height: u32) -> Result<()> {
        let old @ Active { mode, .. } = *self.active()?;
        let wanted = Stretch { from: (surface.width, surface.height), to: (width, height) };
        if wanted.from == (mode.width, mode.height) && wanted.to == wanted.from {
            return self.show(surface);
        } else if surface.format != mode.format {
            return Err(Error::UnsupportedFormat(surface.format));
        } else if !(surface.width..=mode.width).contains(&width)
            || !(surface.height..=mode.height).contains(&height)
        {
            return Err(Error::BadArgument("a stretch must stay on the screen, and not shrink"));
        } else if old.stretch == Some(wanted) {
            return self.flip(old, old, surface);
        }
        let extent = stretch::extent(mode, surface, wanted.to);
        let (new, rows) = stretch::timings(self.unstretched(mode)?.timing, surface, extent)
            .filter_map(|(timing, rows)| Some((self.plan(&timing, mode.format)?, rows)))
            .min_by_key(|&(_, rows)| rows)
            .ok_or(Error::BadArgument("the monitor accepts no timing that makes this stretch"))?;
        if rows > extent.1 + extent.1 / 8 {
            let made = surface.height * mode.height / rows;
            log::warn!("a Permedia 2 can stretch {} rows to {made}, not {height}", surface.height);
        }
        self.flip(old, Active { mode, stretch: Some(wanted), ..new }, surface)
    }

    fn flip(&mut self, old: Active, new: Active, surface: &Surface) -> Result<()> {
        let new = *self.active.insert(Active { shown: Some(*surface), ..new });
        match old.shown {
            _ if new.stretch != old.stretch => return self.load(),
            Some(_) => self.point_at(surface),
            None => self.start_picture(&new),
        }
        Ok(())
    }

    fn unstretched(&self, mode: Mode) -> Result<Active> {
        (Timing::STANDARD.iter())
            .find(|timing| timing.mode(mode.format) == mode && self.modes.contains(&mode))
            .and_then(|timing| self.plan(timing, mode.format))
            .ok_or(Error::UnsupportedMode(mode))
    }

    pub fn wait_flip(&self) -> Result<()> {
        if self.active()?.shown.is_none() {
            return Ok(());
        }
        FLIP_PATIENCE.poll(&self.text.platform, || match VIDEO_CONTROL.read(self.window()) {
            control if control.raw_value() == u32::MAX => Ok(Err(Error::CardGone)),
            control if !control.screen_base_pending() => Ok(Ok(())),
            control => {
                Err(Error::Timeout { awaited: "the vertical retrace", status: control.raw_value() })
            }
        })?
    }

    pub fn in_retrace(&self) -> Result<bool> {
        let Active { timing, shown, .. } = self.active()?;
        let line = match (video::LINE_COUNT.read(self.window()), shown) {
            (u32::MAX, _) => return Err(Error::CardGone),
            (line, Some(_)) => line,
            // There is no beam yet, but a caller that keeps time by it must not spin for ever.
            (_, None) => {
                let lines =
                    self.text.platform.micros() * u64::from(timing.line_hertz()) / 1_000_000;
                (lines % u64::from(timing.vertical.total)) as u32
            }
        };
        Ok(line < timing.vertical.total - timing.vertical.active)
    }

    pub fn set_palette(&mut self, first: u8, colors: &[Color]) -> Result<()> {
        let entries = self.palette[first.into()..].get_mut(..colors.len());
        entries.ok_or(Error::BadArgument("the palette has 256 entries"))?.copy_from_slice(colors);
        if self.current_mode().is_ok_and(|mode| mode.format == PixelFormat::Indexed8) {
            self.text.ramdac.load_palette(first, colors);
        }
        Ok(())
    }

    /// The mode of this timing and format, if both the chip and the monitor can do it.
    fn plan(&self, timing: &Timing, format: PixelFormat) -> Option<Active> {
        let is_possible = timing.scans_per_row <= 2
            && timing.clock_khz * format.bytes() <= MAX_BANDWIDTH
            && self.monitor.unwrap_or(MonitorRange::UNKNOWN).accepts(timing);
        let clock = self.text.ramdac.clock_registers(timing.clock_khz).filter(|_| is_possible)?;
        Some(Active {
            mode: timing.mode(format),
            timing: *timing,
            clock,
            stretch: None,
            shown: None,
        })
    }

    /// Writes every register of the display.
    fn load(&mut self) -> Result<()> {
        let TextMode { platform, ramdac, clock_control, .. } = &self.text;
        VIDEO_CONTROL.write(self.window(), VideoControl::DEFAULT);
        self.text.stop_vga();
        let Some(active) = self.active else { return Ok(()) };
        V_CLK_CTL.write(self.window(), clock_control & !CLOCK_SELECT);
        ramdac.load_mode(&ramdac.mode_registers(&active.timing, active.mode.format));
        match active.mode.format {
            PixelFormat::Indexed8 => ramdac.load_palette(0, &self.palette),
            direct => ramdac.load_palette(0, &ramp(direct)),
        }
        ramdac.load_clock(platform, Pll::Pixel, active.clock)?;
        self.start_picture(&active);
        self.load_cursor()
    }

    fn start_picture(&self, Active { mode, timing, shown, .. }: &Active) {
        if let Some(surface) = shown {
            let control =
                mode::load_timing(self.window(), self.text.ramdac.chip, timing, mode.format);
            self.point_at(surface);
            VIDEO_CONTROL.write(self.window(), control);
        }
    }

    fn point_at(&self, surface: &Surface) {
        video::SCREEN_STRIDE.write(self.window(), surface.pitch / 8);
        video::SCREEN_BASE.write(self.window(), surface.offset / 8);
    }

    fn active(&self) -> Result<&Active> {
        self.active.as_ref().ok_or(Error::NoMode)
    }

    fn window(&self) -> &P::Mmio {
        &self.text.ramdac.window
    }
}

/// Direct colour passes through the palette too. This one widens its channels to the full range.
fn ramp(format: PixelFormat) -> [Color; 256] {
    core::array::from_fn(|n| format.decode(format.encode(Color::rgb(n as u8, n as u8, n as u8))))
}
