//! Texture filters in plain integer arithmetic. An i586 has twins in assembly with the same
//! results.

use virga_core::PixelFormat;

use super::{ALPHA, EVEN, Image, Level, Runs, Sample};
use crate::ramp::TEXEL_BITS;

const HALF_TEXEL: u32 = 1 << (TEXEL_BITS - 1);

/// The texel at `index`, as a colour whose channels lie as they do in a wide texel.
///
/// # Safety
/// There must be such a texel of `SIZE` bytes, and the table that it needs.
#[inline(always)]
unsafe fn texel<const SIZE: usize>(image: &Image, level: *const u8, index: u32) -> u32 {
    // SAFETY: the caller vouches for it. A table has 256 colours for each byte.
    unsafe {
        let bytes = level.add(SIZE * index as usize);
        let part =
            |byte: usize| (*image.table.add(256 * byte + usize::from(*bytes.add(byte)))).to_argb();
        match SIZE {
            1 => part(0),
            2 => part(0) | part(1),
            3 => {
                u32::from(u16::from_le_bytes(*bytes.cast()))
                    | u32::from(*bytes.add(2)) << 16
                    | ALPHA
            }
            _ => u32::from_le_bytes(*bytes.cast()),
        }
    }
}

impl Image {
    /// One texel of `size` bytes, as the kernels give it.
    ///
    /// # Safety
    /// The level must be the image's, and have that index.
    #[inline(always)]
    pub unsafe fn texel(&self, size: u32, level: &Level, index: u32) -> u32 {
        // SAFETY: the caller vouches for it.
        unsafe {
            let texels = self.texels.add(level.offset as usize);
            match size {
                4 => texel::<4>(self, texels, index),
                2 => texel::<2>(self, texels, index),
                3 => texel::<3>(self, texels, index),
                _ => texel::<1>(self, texels, index),
            }
        }
    }
}

/// Sets each pixel of each run to what `sample` gives for its level's texels and its `u` and `v`.
///
/// # Safety
/// The runs must be valid, and their levels the image's.
#[inline(always)]
unsafe fn for_each_pixel(
    runs: &Runs<'_>,
    image: &Image,
    bias: u32,
    sample: impl Fn(&Level, *const u8, u32, u32) -> u32,
) {
    for run in runs.iter() {
        // SAFETY: the caller vouches for the level, and for the pixels from `first` to `end`.
        unsafe {
            let level = *run.level;
            let texels = image.texels.add(level.offset as usize);
            let in_level = |value: u32| (value as i32 >> level.shift) as u32;
            let [mut u, mut v] = run.at.map(|at| in_level(at).wrapping_add(bias));
            let ([across, down], mut pixel) = (run.steps.map(in_level), run.first);
            loop {
                *pixel = sample(&level, texels, u, v);
                (u, v, pixel) = (u.wrapping_add(across), v.wrapping_add(down), pixel.add(1));
                if pixel == run.end {
                    break;
                }
            }
        }
    }
}

/// For texels of one to four bytes: the nearest, then bilinear without alpha and with it.
macro_rules! samplers {
    ($nearest:ident, $bilinear:ident) => {
        samplers!($nearest, $bilinear, 1 2 3 4)
    };
    ($nearest:ident, $bilinear:ident, $($size:literal)+) => {
        [$([$nearest::<$size>, $bilinear::<$size, false>, $bilinear::<$size, true>]),+]
    };
}

pub static PORTABLE: [[Sample; 3]; 4] = samplers!(nearest, bilinear);

/// The fastest of them on this architecture. No vector unit finds the nearest texel faster.
pub static BEST: [[Sample; 3]; 4] = {
    #[cfg(all(target_arch = "x86", not(target_feature = "sse2")))]
    use super::i586::{bilinear, nearest};
    samplers!(nearest, bilinear)
};

/// Picks from one of those tables.
#[inline(always)]
pub fn pick(samplers: &[[Sample; 3]; 4], format: PixelFormat, needs_alpha: bool) -> [Sample; 2] {
    let of_size = &samplers[(format.bytes() as usize - 1) % 4];
    [of_size[0], of_size[1 + usize::from(needs_alpha)]]
}

unsafe extern "C" fn nearest<const SIZE: usize>(runs: &Runs<'_>, image: &Image) {
    // SAFETY: the caller vouches for the runs, and the masks keep an index in its level.
    unsafe {
        for_each_pixel(runs, image, 0, |level, texels, u, v| {
            let index = v >> level.row_shift & level.row_mask | u >> TEXEL_BITS & level.column_mask;
            texel::<SIZE>(image, texels, index)
        });
    }
}

unsafe extern "C" fn bilinear<const SIZE: usize, const WITH_ALPHA: bool>(
    runs: &Runs<'_>,
    image: &Image,
) {
    // SAFETY: the caller vouches for the runs.
    unsafe { filter_with::<SIZE>(runs, image, weigh_four) };
}

/// A bilinear kernel that leaves the arithmetic to `weigh`, which is like [`weigh_four`].
///
/// # Safety
/// As for any [`Sample`].
#[inline(always)]
pub(super) unsafe fn filter_with<const SIZE: usize>(
    runs: &Runs<'_>,
    image: &Image,
    weigh: impl Fn([u32; 4], u32, u32) -> u32,
) {
    // SAFETY: the caller vouches for the runs, and the masks keep an index in its level.
    unsafe {
        // With the bias, the whole parts select the lower right texel, and the fractions weigh it.
        for_each_pixel(runs, image, HALF_TEXEL, |level, texels, u, v| {
            let (right, lower) =
                (u >> TEXEL_BITS & level.column_mask, v >> level.row_shift & level.row_mask);
            let left = right.wrapping_sub(1) & level.column_mask;
            let upper = lower.wrapping_sub(1) & level.row_mask;
            let four = [upper + left, upper + right, lower + left, lower + right];
            weigh(
                four.map(|index| texel::<SIZE>(image, texels, index)),
                u >> 8 & 0xFF,
                v >> 8 & 0xFF,
            )
        });
    }
}

/// Mixes an upper and a lower pair of texels, by the 256ths that the right and the lower ones get.
#[inline(always)]
pub fn weigh_four(texels: [u32; 4], right: u32, lower: u32) -> u32 {
    let between = |from: u32, to: u32, weight: u32, bias: u32| {
        from.wrapping_add(to.wrapping_sub(from).wrapping_mul(weight).wrapping_add(bias) >> 8) & EVEN
    };
    let pair = |[a, b, c, d]: [u32; 4]| {
        between(between(a, b, right, 0), between(c, d, right, 0), lower, 0x80_0080)
    };
    let odd = pair(texels.map(|texel| texel >> 8 & EVEN));
    odd << 8 | pair(texels.map(|texel| texel & EVEN))
}
