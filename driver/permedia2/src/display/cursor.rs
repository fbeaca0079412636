//! The hardware cursor, whose image is in the RAMDAC.

use virga_core::{Cursor, Point, Result};
use virga_hal::permedia2::ramdac::{PALETTE_WRITE_ADDRESS, p2rd, tvp4020};
use virga_hal::{Mmio, Platform};

use super::ramdac::Ramdac;
use super::{Display, Stretch};
use crate::chip::Chip;

const SIDE: i32 = 64;

impl<P: Platform> Display<P> {
    pub fn set_cursor(&mut self, cursor: Option<&Cursor>) -> Result<()> {
        self.active()?;
        self.cursor = cursor.cloned();
        self.load_cursor()
    }

    pub fn move_cursor(&mut self, position: Point) -> Result<()> {
        let active = *self.active()?;
        self.cursor_position = position;
        // It keeps its place over a stretched picture, and is stretched with it.
        let position = active.stretch.map_or(position, |Stretch { from, to }| {
            let scaled = |at: i32, from: u32, to: u32| {
                (i64::from(at) * i64::from(from) / i64::from(to)) as i32
            };
            Point::new(scaled(position.x, from.0, to.0), scaled(position.y, from.1, to.1))
        });
        let corner = (self.cursor.as_ref().map(|cursor| cursor.hot_spot))
            .map(|hot| (position.x.saturating_sub(hot.x), position.y.saturating_sub(hot.y)))
            .filter(|(x, _)| (1 - SIDE..active.mode.width as i32).contains(x))
            .filter(|(_, y)| (1 - SIDE..active.mode.height as i32).contains(y));
        // The RAMDAC counts scan lines.
        let scans = active.timing.scans_per_row as i32;
        self.text.ramdac.place_cursor(corner.map(|(x, y)| Point::new(x, y.max(y * scans))));
        Ok(())
    }

    pub(super) fn load_cursor(&mut self) -> Result<()> {
        if let Some(cursor) = &self.cursor {
            self.text.ramdac.load_cursor_image(cursor);
        }
        self.move_cursor(self.cursor_position)
    }
}

impl<M: Mmio> Ramdac<M> {
    fn load_cursor_image(&self, cursor: &Cursor) {
        let levels =
            [cursor.background, cursor.foreground].map(|color| [color.r, color.g, color.b]);
        let shape = cursor.shape.iter().zip(cursor.opaque).map(|(shape, opaque)| shape & opaque);
        match self.chip {
            Chip::Permedia2 => {
                tvp4020::CURSOR_COLOR_ADDRESS.write(&self.window, 1);
                for &level in levels.as_flattened() {
                    tvp4020::CURSOR_COLOR_DATA.write(&self.window, level.into());
                }
                // This also clears the top two bits of the image's address.
                self.set(tvp4020::CURSOR_CONTROL, tvp4020::CURSOR_SIZE_64);
                PALETTE_WRITE_ADDRESS.write(&self.window, 0);
                for byte in shape.chain(cursor.opaque).flat_map(u64::to_be_bytes) {
                    tvp4020::CURSOR_DATA.write(&self.window, byte.into());
                }
            }
            Chip::Permedia2V => {
                self.set_all(p2rd::CURSOR_PALETTE, levels.into_iter().flatten());
                let rows = shape.zip(cursor.opaque).map(|(shape, mask)| interleave(shape, mask));
                self.set_all(p2rd::CURSOR_PATTERN, rows.flat_map(u128::to_le_bytes));
            }
        }
    }

    /// Shows the cursor with its top left at `corner`, or hides it.
    pub(super) fn place_cursor(&self, corner: Option<Point>) {
        const OFF_SCREEN: i32 = 2047;
        let bytes = |x: i32, y: i32| [x, x >> 8, y, y >> 8].map(|part| part as u8);
        match (self.chip, corner) {
            (Chip::Permedia2, None) => self.set(tvp4020::CURSOR_CONTROL, tvp4020::CURSOR_SIZE_64),
            (Chip::Permedia2, Some(Point { x, y })) => {
                for (register, byte) in
                    tvp4020::CURSOR_POSITION.iter().zip(bytes(x + SIDE, y + SIDE))
                {
                    register.write(&self.window, byte.into());
                }
                self.set(tvp4020::CURSOR_CONTROL, tvp4020::CURSOR_SIZE_64 | tvp4020::CURSOR_XWIN);
            }
            (Chip::Permedia2V, None) => {
                // The mode bit alone leaves it on the screen.
                self.set_all(p2rd::CURSOR_X_LOW, bytes(OFF_SCREEN, 0));
                self.set(p2rd::CURSOR_MODE, p2rd::CURSOR_X);
            }
            (Chip::Permedia2V, Some(Point { x, y })) => {
                let hot_spot = [x, y].map(|value| -value.min(0) as u8);
                self.set_all(
                    p2rd::CURSOR_X_LOW,
                    bytes(x.max(0), y.max(0)).into_iter().chain(hot_spot),
                );
                self.set(p2rd::CURSOR_MODE, p2rd::CURSOR_X | p2rd::CURSOR_ENABLED);
            }
        }
    }
}

/// A row as pairs of bits, the leftmost pixel lowest.
fn interleave(shape: u64, mask: u64) -> u128 {
    (0..SIDE).fold(0, |row, bit| row << 2 | u128::from((mask >> bit & 1) << 1 | shape >> bit & 1))
}
