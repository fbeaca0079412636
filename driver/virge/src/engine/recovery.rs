//! What happens when the engine stops.

use virga_core::{Error, Result};
use virga_hal::Platform;
use virga_hal::virge::control::CMD_DMA_ENABLE;
use virga_hal::virge::register_name;

use super::{Engine, NO_TRIANGLE, PATIENCE};

/// Enough for a textured triangle and its state.
const REPORTED_WRITES: usize = 48;

impl<P: Platform> Engine<P> {
    /// Resets the engine and forgets all work. Needed after a mode set and after a hang.
    pub fn restart(&mut self) -> Result<()> {
        self.forget_work();
        self.is_on = true;
        self.bus.reset()
    }

    /// Refuses work until the next [`Self::restart`].
    pub fn switch_off(&mut self) {
        if self.is_fetching {
            CMD_DMA_ENABLE.write(&self.bus.window, 0);
        }
        self.forget_work();
        self.is_on = false;
    }

    /// Runs something that waits on the chip. If it fails, the next call finds a clean engine.
    #[inline(always)]
    pub(super) fn guarded(&mut self, step: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        step(self).inspect_err(|error| self.recover(error))
    }

    #[cold]
    fn recover(&mut self, error: &Error) {
        // DMA that fails its trial at start-up is no fault.
        if self.fetch_patience == PATIENCE {
            self.report(error);
        }
        if let Err(error) = self.restart() {
            log::error!("the reset failed too: {error}");
        }
    }

    fn report(&mut self, error: &Error) {
        log::error!("{error}; resetting the engine, whose last register writes were:");
        let fetched = self.is_fetching.then(|| self.bus.fetch_position().ok()).flatten();
        let end = fetched.unwrap_or(self.ring.sent());
        let ranges = self.ring.leading_up_to(end);
        let total: usize = ranges.clone().map(|range| self.ring.writes(range).count()).iter().sum();
        let mut to_skip = total.saturating_sub(REPORTED_WRITES);
        for range in ranges {
            for (offset, value) in self.ring.writes(range) {
                match to_skip.checked_sub(1) {
                    Some(fewer) => to_skip = fewer,
                    None => {
                        let name = register_name(offset).unwrap_or("?");
                        log::error!("  {offset:04X} {name:<16} {value:08X}");
                    }
                }
            }
        }
    }

    fn forget_work(&mut self) {
        self.ring.clear();
        (self.work, self.armed, self.is_fetching, self.after_line) =
            (None, NO_TRIANGLE, false, false);
        self.repeating = NO_TRIANGLE;
        self.note_finished();
    }
}
