//! Enlarges a picture by the video timing, since the chip has no scaler.
//!
//! A monitor spreads each line and each frame over its whole face. So fewer pixels in a line of the
//! same length are wider, and the rows of a raster with fewer lines, or with doubled ones, are
//! taller. Whatever the picture does not cover is blanked.

use virga_core::monitor::{Axis, Timing};
use virga_core::{Mode, Surface};

/// A little above the lowest that either RAMDAC can make.
const LEAST_CLOCK_KHZ: u32 = 9_600;
/// A line is counted in words of at most this many pixels.
const WORD: u32 = 8;

/// The pixels of `surface` that would fill the screen, if it is enlarged to `size`.
pub(super) fn extent(mode: Mode, surface: &Surface, (width, height): (u32, u32)) -> (u32, u32) {
    (mode.width * surface.width / width, mode.height * surface.height / height)
}

/// The timings that show all of `surface`, with the rows that fill the screen in each. The width
/// of the screen is right in all. Those made from `own` come first.
pub(super) fn timings(
    own: Timing,
    surface: &Surface,
    (columns, rows): (u32, u32),
) -> impl Iterator<Item = (Timing, u32)> {
    let (width, height) = ((surface.width / WORD * WORD).max(WORD), surface.height);
    let rasters = [own].into_iter().chain(Timing::STANDARD);
    let rasters = rasters.flat_map(|raster| [(raster, 1), (raster, 2)]);
    rasters.filter(move |(raster, scans)| raster.vertical.active / scans >= rows).map(
        move |(raster, scans_per_row)| {
            let old = raster.horizontal;
            let least = (old.total * LEAST_CLOCK_KHZ).div_ceil(raster.clock_khz);
            let total = (old.total * columns / old.active).max(least).max(width + 4 * WORD);
            let total = total.next_multiple_of(WORD);
            // The picture starts as long after the pulse as it did.
            let words =
                |pixels: u32| ((pixels * total / old.total + WORD / 2) / WORD).max(1) * WORD;
            let sync_end = total - words(old.total - old.sync_end);
            let sync_start = (sync_end - words(old.sync_end - old.sync_start)).max(width + WORD);
            let sync_end = sync_end.max(sync_start + WORD);
            let timing = Timing {
                clock_khz: (raster.clock_khz * total).div_ceil(old.total),
                horizontal: Axis { active: width, sync_start, sync_end, total, ..old },
                vertical: Axis { active: height * scans_per_row, ..raster.vertical },
                scans_per_row,
            };
            (timing, raster.vertical.active / scans_per_row)
        },
    )
}
