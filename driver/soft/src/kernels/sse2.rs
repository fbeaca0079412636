//! The kernels for SSE2, with the arithmetic of those for MMX.
//!
//! A vector holds two colours as eight 16-bit lanes, or one channel of eight pixels. A ramp's lane
//! is the top half of its value, so it has seven fraction bits.

#[cfg(target_arch = "x86")]
use core::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::*;

use virga_core::PixelFormat;

use super::packer::{
    COLORS, Extras, FULL, LIGHT, MergeKind, PLAIN, Patterns, lane_bits, pack_table,
};
use super::{Fade, Image, Kernels, Runs, Sample, Spans, filter, walker};
use crate::ramp::Shades;

pub static KERNELS: Kernels = Kernels {
    name: "SSE2",
    walks: &walker::BEST,
    samplers,
    light: [[light::<false>; 2], [light::<true>; 2]],
    fade,
    multiply,
    add,
    mix,
    pack: pack_table!(pack),
    expand: None,
};

type Vector = __m128i;

fn samplers(format: PixelFormat, needs_alpha: bool) -> [Sample; 2] {
    let by_size = [bilinear::<1>, bilinear::<2>, bilinear::<3>, bilinear::<4>];
    [
        filter::pick(&filter::BEST, format, needs_alpha)[0],
        by_size[(format.bytes() as usize - 1) % 4],
    ]
}

#[target_feature(enable = "sse2")]
unsafe extern "C" fn bilinear<const SIZE: usize>(runs: &Runs<'_>, image: &Image) {
    let weigh = |texels: [u32; 4], right: u32, lower: u32| {
        let [a, b, c, d] = texels.map(u32::cast_signed);
        let [lefts, rights] = widen(_mm_setr_epi32(a, c, b, d));
        let right = (right as i16 + 1) >> 1;
        let rows = _mm_add_epi16(
            _mm_mullo_epi16(lefts, _mm_set1_epi16(128 - right)),
            _mm_mullo_epi16(rights, _mm_set1_epi16(right)),
        );
        let change = _mm_sub_epi16(_mm_srli_si128::<8>(rows), rows);
        let half = _mm_mulhi_epi16(change, _mm_set1_epi16((lower << 7) as i16));
        let color = _mm_srai_epi16::<7>(_mm_add_epi16(_mm_add_epi16(rows, half), half));
        _mm_cvtsi128_si32(_mm_packus_epi16(color, color)).cast_unsigned()
    };
    // SAFETY: the caller vouches for the runs.
    unsafe { filter::filter_with::<SIZE>(runs, image, weigh) };
}

/// The bytes of the lower and of the upper half, as lanes.
#[inline]
#[target_feature(enable = "sse2")]
fn widen(bytes: Vector) -> [Vector; 2] {
    [_mm_unpacklo_epi8(bytes, _mm_setzero_si128()), _mm_unpackhi_epi8(bytes, _mm_setzero_si128())]
}

/// The top halves of the words of two vectors.
#[inline]
#[target_feature(enable = "sse2")]
fn top_halves(words: [[u32; 4]; 2]) -> Vector {
    let [low, high] = words.map(|words| {
        let [a, b, c, d] = words.map(u32::cast_signed);
        _mm_srai_epi32::<16>(_mm_setr_epi32(a, b, c, d))
    });
    _mm_packs_epi32(low, high)
}

/// Replaces colours, two at a time, by what `change` makes of them and of four ramps.
///
/// # Safety
/// The colours must be writable, and one more if their number is odd.
#[inline]
#[target_feature(enable = "sse2")]
unsafe fn along_ramps(
    colors: *mut u32,
    length: usize,
    [first, steps]: [[u32; 4]; 2],
    change: impl Fn(Vector, Vector) -> Vector,
) {
    let second = core::array::from_fn(|n| first[n].wrapping_add(steps[n]));
    let mut ramps = top_halves([first, second]);
    let step = top_halves([steps.map(|step| (step << 1).wrapping_add(0x8000)); 2]);
    for n in 0..length.div_ceil(2) {
        // SAFETY: the caller vouches for both colours.
        unsafe {
            let pair = colors.add(2 * n).cast();
            let lanes = change(_mm_loadl_epi64(pair), ramps);
            _mm_storel_epi64(pair, _mm_packus_epi16(lanes, lanes));
        }
        ramps = _mm_adds_epi16(ramps, step);
    }
}

/// The products of the lower eight bytes and of ramps, over 255 and with six fraction bits.
#[inline]
#[target_feature(enable = "sse2")]
fn lit(bytes: Vector, ramps: Vector) -> Vector {
    _mm_mulhi_epi16(_mm_srli_epi16::<1>(_mm_unpacklo_epi8(bytes, bytes)), ramps)
}

#[target_feature(enable = "sse2")]
unsafe extern "C" fn light<const MULTIPLIES: bool>(
    spans: &Spans<'_>,
    shades: &Shades,
    colors: *mut u32,
    unused: u32,
) {
    let change = |pair, ramps| {
        if !MULTIPLIES {
            return _mm_srai_epi16::<7>(ramps);
        }
        let product = lit(_mm_or_si128(pair, _mm_set1_epi32(unused.cast_signed())), ramps);
        // The quarter makes white leave the darkest texels as they are too.
        _mm_srai_epi16::<6>(_mm_add_epi16(product, _mm_set1_epi16(16)))
    };
    for span in spans.iter() {
        let ramps = [shades.at(span.x.into(), span.y.into()), shades.dx];
        // SAFETY: the caller vouches for the span's slots, and the one after them.
        unsafe { along_ramps(colors.add(span.slot.into()), span.length.into(), ramps, change) };
    }
}

#[target_feature(enable = "sse2")]
unsafe extern "C" fn fade(spans: &Spans<'_>, fades: *const Fade, colors: *mut u32, fog: u32) {
    let [fog, _] = widen(_mm_set1_epi32(fog.cast_signed()));
    let start = _mm_add_epi16(_mm_add_epi16(fog, fog), _mm_set1_epi16(1));
    let change = |pair, visibility| {
        let difference = _mm_slli_epi16::<2>(_mm_sub_epi16(widen(pair)[0], fog));
        _mm_srai_epi16::<1>(_mm_add_epi16(_mm_mulhi_epi16(difference, visibility), start))
    };
    for (n, span) in spans.iter().enumerate() {
        // SAFETY: the caller vouches for each span's fade, its slots, and the slot after them.
        unsafe {
            let Fade { visibility, step } = *fades.add(n);
            let ramps =
                [[visibility, visibility, visibility, u32::MAX >> 1], [step, step, step, 0]];
            along_ramps(colors.add(span.slot.into()), span.length.into(), ramps, change);
        }
    }
}

/// Sets colours, four at a time, from those at the same place in some arrays.
///
/// # Safety
/// Every array must have `count` colours, a multiple of four.
#[inline]
#[target_feature(enable = "sse2")]
unsafe fn generate<const N: usize>(
    out: *mut u32,
    arrays: [*const u32; N],
    count: usize,
    each: impl Fn([Vector; N]) -> Vector,
) {
    for n in (0..count).step_by(4) {
        // SAFETY: the caller vouches for it.
        unsafe {
            _mm_storeu_si128(
                out.add(n).cast(),
                each(arrays.map(|array| _mm_loadu_si128(array.add(n).cast()))),
            )
        };
    }
}

/// Divides the lanes of two vectors by 255, to the nearest, and makes bytes of them.
#[inline]
#[target_feature(enable = "sse2")]
fn over_255(products: [Vector; 2]) -> Vector {
    let [low, high] = products.map(|lanes| {
        _mm_mulhi_epu16(_mm_add_epi16(lanes, _mm_set1_epi16(128)), _mm_set1_epi16(257))
    });
    _mm_packus_epi16(low, high)
}

#[inline]
#[target_feature(enable = "sse2")]
fn products(first: Vector, second: Vector) -> [Vector; 2] {
    [0, 1].map(|half| _mm_mullo_epi16(widen(first)[half], widen(second)[half]))
}

#[target_feature(enable = "sse2")]
unsafe extern "C" fn multiply(out: *mut u32, first: *const u32, second: *const u32, count: usize) {
    // SAFETY: the caller vouches for the arrays.
    unsafe { generate(out, [first, second], count, |[a, b]| over_255(products(a, b))) };
}

#[target_feature(enable = "sse2")]
unsafe extern "C" fn add(out: *mut u32, first: *const u32, second: *const u32, count: usize) {
    // SAFETY: the caller vouches for the arrays.
    unsafe { generate(out, [first, second], count, |[a, b]| _mm_adds_epu8(a, b)) };
}

#[target_feature(enable = "sse2")]
unsafe extern "C" fn mix(
    out: *mut u32,
    from: *const u32,
    to: *const u32,
    by: *const u32,
    count: usize,
) {
    let each = |[from, to, by]: [Vector; 3]| {
        let alphas = _mm_srli_epi32::<24>(by);
        let pairs = _mm_or_si128(alphas, _mm_slli_epi32::<8>(alphas));
        let weights = _mm_or_si128(pairs, _mm_slli_epi32::<16>(pairs));
        let (from, to) =
            (products(from, _mm_xor_si128(weights, _mm_set1_epi8(-1))), products(to, weights));
        over_255([0, 1].map(|half| _mm_add_epi16(from[half], to[half])))
    };
    // SAFETY: the caller vouches for the arrays.
    unsafe { generate(out, [from, to, by], count, each) };
}

/// The blue, green, red and alpha of eight colours, each in the lower bytes of a vector.
///
/// # Safety
/// The colours must be readable.
#[inline]
#[target_feature(enable = "sse2")]
unsafe fn channels(colors: *const u32) -> [Vector; 4] {
    // SAFETY: the caller vouches for it.
    let halves = [0, 4].map(|n| unsafe { _mm_loadu_si128(colors.add(n).cast()) });
    let interleave = |[a, b]: [Vector; 2]| [_mm_unpacklo_epi8(a, b), _mm_unpackhi_epi8(a, b)];
    let [blue_green, red_alpha] = interleave(interleave(interleave(halves)));
    [blue_green, _mm_srli_si128::<8>(blue_green), red_alpha, _mm_srli_si128::<8>(red_alpha)]
}

#[inline]
#[target_feature(enable = "sse2")]
fn splat(value: u32) -> Vector {
    _mm_set1_epi16(value as i16)
}

#[inline]
#[target_feature(enable = "sse2")]
fn shift_right(lanes: Vector, bits: u32) -> Vector {
    _mm_srl_epi16(lanes, _mm_cvtsi32_si128(bits.cast_signed()))
}

#[inline]
#[target_feature(enable = "sse2")]
fn shift_left(lanes: Vector, bits: u32) -> Vector {
    _mm_sll_epi16(lanes, _mm_cvtsi32_si128(bits.cast_signed()))
}

/// How a ramp changes over 0 to 7 pixels, and over 8.
#[inline]
#[target_feature(enable = "sse2")]
fn strides(step: u32) -> [Vector; 2] {
    let moved = |pixels: u32| step.wrapping_mul(pixels).wrapping_add(0x8000);
    [top_halves([[0, 1, 2, 3].map(moved), [4, 5, 6, 7].map(moved)]), splat(moved(8) >> 16)]
}

/// From `from` at weight 0 to `to` at weight 256.
#[inline]
#[target_feature(enable = "sse2")]
fn between(from: Vector, to: Vector, weight: Vector) -> Vector {
    let start = _mm_add_epi16(_mm_slli_epi16::<8>(from), splat(128));
    _mm_srli_epi16::<8>(_mm_add_epi16(_mm_mullo_epi16(_mm_sub_epi16(to, from), weight), start))
}

#[target_feature(enable = "sse2")]
unsafe extern "C" fn pack<
    const GREEN: u32,
    const RED_IS_LOWEST: bool,
    const MODE: u8,
    const SOURCE: u8,
>(
    spans: &Spans<'_>,
    shades: &Shades,
    colors: *const u32,
    patterns: &Patterns,
    extras: *const Extras,
) {
    // SAFETY: the caller vouches for the extras in this mode.
    let extras = (MODE == FULL).then(|| unsafe { &*extras });
    let twice = |lanes: [u16; 4]| {
        _mm_set1_epi64x(lanes.iter().rev().fold(0, |all, &lane| all << 16 | i64::from(lane)))
    };
    let (light_strides, gains) = (shades.dx.map(|step| strides(step)), patterns.gains.map(twice));
    let (widths, places) =
        ([5, GREEN, 5], if RED_IS_LOWEST { [5 + GREEN, 5, 0] } else { [0, 5, 5 + GREEN] });
    for (index, span) in spans.iter().enumerate() {
        let starts = shades.at(span.x.into(), span.y.into());
        let mut ramps =
            [0, 1, 2, 3].map(|n| _mm_add_epi16(splat(starts[n] >> 16), light_strides[n][0]));
        let mut fade = extras.filter(|extras| !extras.fades.is_null()).map(|extras| {
            // SAFETY: the caller vouches that each span has a fade.
            let Fade { visibility, step } = unsafe { *extras.fades.add(index) };
            let [offsets, stride] = strides(step.wrapping_add_signed(step.cast_signed() >> 8));
            (_mm_add_epi16(splat((visibility + (visibility >> 8)) >> 16), offsets), stride)
        });
        let thresholds = patterns.thresholds[usize::from(span.x % 4 * 4 + span.y % 4)].map(twice);
        let length = usize::from(span.length);
        for n in (0..length).step_by(8) {
            let target = span.target.wrapping_add(2 * n);
            // SAFETY: the caller vouches for the span's slots, and eight more.
            let bytes = unsafe { channels(colors.add(usize::from(span.slot) + n)) };
            let mut rgb = [0, 1, 2].map(|channel| match SOURCE {
                LIGHT if MODE == FULL => _mm_srli_epi16::<7>(ramps[channel]),
                LIGHT => ramps[channel],
                COLORS if MODE == PLAIN => _mm_unpacklo_epi8(bytes[channel], bytes[channel]),
                COLORS => widen(bytes[channel])[0],
                _ if MODE == FULL => _mm_srli_epi16::<6>(lit(bytes[channel], ramps[channel])),
                _ => lit(bytes[channel], ramps[channel]),
            });
            if let Some((extras, (visibility, stride))) = extras.zip(fade.as_mut()) {
                let (fog, weight) = (extras.fog.to_le_bytes(), _mm_srli_epi16::<7>(*visibility));
                rgb = [0, 1, 2]
                    .map(|channel| between(splat(fog[channel].into()), rgb[channel], weight));
                *visibility = _mm_add_epi16(*visibility, *stride);
            }
            if let Some(extras) = extras.filter(|extras| extras.merge.reads_target()) {
                let alpha = match SOURCE {
                    LIGHT => _mm_srli_epi16::<7>(ramps[3]),
                    COLORS => widen(bytes[3])[0],
                    _ => {
                        let texel = _mm_or_si128(widen(bytes[3])[0], splat(extras.unused >> 24));
                        _mm_mulhi_epi16(
                            _mm_slli_epi16::<1>(_mm_add_epi16(texel, splat(1))),
                            ramps[3],
                        )
                    }
                };
                // SAFETY: the caller vouches for the span's target.
                let stored = unsafe { load(target, length - n) };
                rgb = [0, 1, 2].map(|channel| {
                    let field = shift_right(
                        shift_left(stored, 16 - places[channel] - widths[channel]),
                        16 - widths[channel],
                    );
                    let old = _mm_or_si128(
                        shift_left(field, 8 - widths[channel]),
                        shift_right(field, 2 * widths[channel] - 8),
                    );
                    merged(extras, old, rgb[channel], alpha)
                });
            }
            let [b, g, r] = [0, 1, 2].map(|channel| {
                let mut lanes = rgb[channel];
                if MODE == FULL || MODE != PLAIN && SOURCE == COLORS {
                    lanes = _mm_mullo_epi16(lanes, gains[channel % 2]);
                }
                if MODE != PLAIN {
                    lanes = _mm_add_epi16(lanes, thresholds[channel % 2]);
                }
                shift_left(
                    shift_right(lanes, lane_bits(MODE, SOURCE) + 8 - widths[channel]),
                    places[channel],
                )
            });
            // SAFETY: the caller vouches for the span's target.
            unsafe { store(target, _mm_or_si128(_mm_or_si128(b, g), r), length - n) };
            ramps = [0, 1, 2, 3]
                .map(|channel| _mm_add_epi16(ramps[channel], light_strides[channel][1]));
        }
    }
}

/// Blends one channel.
#[inline]
#[target_feature(enable = "sse2")]
fn merged(extras: &Extras, old: Vector, new: Vector, alpha: Vector) -> Vector {
    let variant = splat(extras.merge.variant);
    let weight = _mm_srli_epi16::<7>(_mm_mullo_epi16(_mm_or_si128(alpha, variant), splat(129)));
    match extras.merge.kind {
        MergeKind::Multiply => _mm_srli_epi16::<8>(_mm_mullo_epi16(
            _mm_xor_si128(new, variant),
            _mm_add_epi16(old, splat(1)),
        )),
        MergeKind::Over => between(old, new, weight),
        _ => _mm_adds_epu8(old, between(splat(0), new, weight)),
    }
}

/// Loads the first `count` lanes, or all eight.
///
/// # Safety
/// Their place must be readable.
#[inline]
#[target_feature(enable = "sse2")]
unsafe fn load(source: *const u8, count: usize) -> Vector {
    // SAFETY: the caller vouches for it.
    unsafe {
        if count >= 8 {
            return _mm_loadu_si128(source.cast());
        }
        (0..count).rev().fold(_mm_setzero_si128(), |lanes, n| {
            _mm_insert_epi16::<0>(
                _mm_slli_si128::<2>(lanes),
                source.cast::<u16>().add(n).read_unaligned().into(),
            )
        })
    }
}

/// Stores the first `count` lanes, or all eight.
///
/// # Safety
/// Their place must be writable.
#[inline]
#[target_feature(enable = "sse2")]
unsafe fn store(mut target: *mut u8, mut lanes: Vector, count: usize) {
    // SAFETY: the caller vouches for it.
    unsafe {
        if count >= 8 {
            return _mm_storeu_si128(target.cast(), lanes);
        }
        if count & 4 != 0 {
            _mm_storel_epi64(target.cast(), lanes);
            (target, lanes) = (target.add(8), _mm_srli_si128::<8>(lanes));
        }
        if count & 2 != 0 {
            target.cast::<i32>().write_unaligned(_mm_cvtsi128_si32(lanes));
            (target, lanes) = (target.add(4), _mm_srli_si128::<4>(lanes));
        }
        if count & 1 != 0 {
            target.cast::<i16>().write_unaligned(_mm_cvtsi128_si32(lanes) as i16);
        }
    }
}
