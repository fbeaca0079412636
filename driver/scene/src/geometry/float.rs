//! Arithmetic that suits a Pentium, where comparing two floats goes through the status word, a cast
//! to an integer changes the rounding mode twice, and `libm`'s roots and powers take hundreds of
//! instructions. Floats of one sign order as their bits do, so most tests here are on bits.

use glam::Vec3;

const SIGN: u32 = 1 << 31;
const MANTISSA_BITS: u32 = 23;
/// Adding this to a number of less than 2^22 in size leaves its nearest integer in the low bits.
const ROUNDER: f32 = (3 << 22) as f32;

/// The bits of a float, which order as it does unless it is negative.
#[inline(always)]
pub fn bits(value: f32) -> i32 {
    value.to_bits().cast_signed()
}

/// The bits of a float's absolute value.
#[inline(always)]
pub fn magnitude(value: f32) -> i32 {
    (value.to_bits() & !SIGN).cast_signed()
}

/// An integer that orders as the float does.
#[inline(always)]
pub fn ordinal(value: f32) -> i32 {
    if bits(value) < 0 { -magnitude(value) } else { bits(value) }
}

/// Clamps to between 0 and 1.
#[inline(always)]
pub fn unit_interval(value: f32) -> f32 {
    f32::from_bits(bits(value).clamp(0, bits(1.0)).cast_unsigned())
}

/// Clamps to between -1 and 1.
#[inline(always)]
pub fn signed_unit_interval(value: f32) -> f32 {
    f32::from_bits(magnitude(value).min(bits(1.0)).cast_unsigned() | value.to_bits() & SIGN)
}

/// The nearest integer from 0 to `most`.
#[inline(always)]
pub fn rounded(value: f32, most: i32) -> i32 {
    bits(value + ROUNDER).clamp(bits(ROUNDER), bits(ROUNDER) + most) - bits(ROUNDER)
}

/// `1 / sqrt(square)` to five parts in a million, by Newton's method from a guess that halves the
/// exponent. On a Pentium that takes a third of the time of the FPU's root and a division.
#[inline(always)]
pub fn inverse_root(square: f32) -> f32 {
    const GUESS: u32 = 0x5F37_5A86;
    let half = 0.5 * square;
    let improve = |root: f32| root * (1.5 - half * root * root);
    improve(improve(f32::from_bits(GUESS.wrapping_sub(square.to_bits() >> 1))))
}

/// A vector's direction, or zero if it has none.
#[inline(always)]
pub fn unit(vector: Vec3) -> Vec3 {
    vector * inverse_root(vector.length_squared())
}

/// Raises cosines to a power, to about one part in 5,000. There is no table, so a new exponent
/// costs no more than one power.
#[derive(Clone, Copy, Debug, Default)]
pub struct Power {
    pub exponent: f32,
    /// The [`bits`] of the greatest base whose power is too small to see. Most are.
    unseen: i32,
}

impl Power {
    pub fn new(exponent: f32) -> Self {
        /// A sixteenth of a step of an 8-bit colour.
        const FAINTEST: f32 = 1.0 / 4096.0;
        let unseen = if bits(exponent) > 0 { bits(power(FAINTEST, 1.0 / exponent)) } else { 0 };
        Self { exponent, unseen }
    }

    /// The power, unless it is too small to see. A base below 0 counts as 0, and `0^0` is 1.
    #[inline(always)]
    pub fn of(&self, base: f32) -> Option<f32> {
        if bits(base) > self.unseen {
            Some(power(base, self.exponent))
        } else {
            (magnitude(self.exponent) == 0).then_some(1.0)
        }
    }
}

#[inline(never)]
fn power(base: f32, exponent: f32) -> f32 {
    use core::f32::consts::{FRAC_1_SQRT_2, LOG2_E};
    // base = m * 2^octave with m near 1, and ln(m) = 2 (s + s^3/3 + s^5/5 ...) for s = (m-1)/(m+1).
    let octave = (bits(base) - bits(FRAC_1_SQRT_2)) >> MANTISSA_BITS;
    let m = f32::from_bits((bits(base) - (octave << MANTISSA_BITS)).cast_unsigned());
    let s = (m - 1.0) / (m + 1.0);
    let series = 2.0 * LOG2_E + s * s * (2.0 * LOG2_E / 3.0 + s * s * (2.0 * LOG2_E / 5.0));
    let logarithm = exponent * (octave as f32 + s * series);

    // 2^logarithm = 2^whole * 2^part, the latter by a cubic that is fitted from -1/2 to 1/2.
    let whole = bits(logarithm + ROUNDER).wrapping_sub(bits(ROUNDER));
    if whole.unsigned_abs() > 100 {
        return if bits(logarithm) < 0 { 0.0 } else { 1e30 };
    }
    let part = logarithm - whole as f32;
    let scale = f32::from_bits((bits(1.0) + (whole << MANTISSA_BITS)).cast_unsigned());
    scale * (1.0 + part * (0.693_282_9 + part * (0.242_211 + part * 0.055_008_9)))
}
