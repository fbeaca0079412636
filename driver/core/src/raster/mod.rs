//! Which pixels a triangle covers, and its attributes there. For back ends.
//!
//! Pixels are sampled at their centres, with the top-left rule on ties. An edge is walked up the
//! screen in fixed point from its own two ends alone, so triangles that share one leave no gap and
//! no double hit, even when different back ends draw them. Clipping and splitting select pixels
//! from that walk and make no new vertices, so they cannot open cracks.
//!
//! The arithmetic is `f64`. All of that holds on an x87 only at 53 bits of precision, which a back
//! end sets with `virga_hal::DoublePrecision`.

mod plane;
mod slope;
#[cfg(test)]
mod tests;
mod trapezoid;
mod triangle;

pub use plane::{Plane, TexturePlanes};
pub use slope::{Slope, X_SHIFT, Y_SHIFT, row_limit};
pub use trapezoid::{Edge, Trapezoid};
pub use triangle::{COORDINATE_LIMIT, ROW_LIMIT, Setup, Triangle};

use crate::{Error, Result};

/// The fraction bits of a fixed-point x.
pub const FRACTION_BITS: u32 = 20;
/// One pixel in fixed point.
pub const ONE: i64 = 1 << FRACTION_BITS;

/// Rounds to fixed point with `bits` fraction bits, if the result is below 2^51 in magnitude.
///
/// The sum leaves the answer in the low bits of its mantissa. A cast would cost an x87 two changes
/// of rounding mode.
#[inline(always)]
pub fn to_fixed(value: f64, bits: u32) -> i64 {
    let magic = (3u64 << (51 - bits)) as f64;
    (value + magic).to_bits().wrapping_sub(magic.to_bits()) as i64
}

/// Passes on how one triangle of a batch went, but for [`Error::BadVertex`]: that waits in `outcome`
/// until the rest are drawn.
#[inline(always)]
pub fn hold_back_bad_vertex(drawn: Result<()>, outcome: &mut Result<()>) -> Result<()> {
    match drawn {
        Err(Error::BadVertex) => *outcome = drawn,
        _ => drawn?,
    }
    Ok(())
}
