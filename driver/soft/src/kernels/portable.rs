//! The kernels in plain integer arithmetic.
//!
//! They are written for a Pentium's seven registers. Most work on two channels in one word, and
//! count an index up to zero, which steps every array and ends the loop with one instruction.

#[cfg(all(target_arch = "x86", not(target_feature = "sse2")))]
use super::i586::append;
use super::packer::{
    COLORS, Extras, FULL, LIGHT, MergeKind, PLAIN, Patterns, make_room, pack_table,
};
use super::{ALPHA, EVEN, Fade, Kernels, Span, Spans, filter, walker};
use crate::ramp::{COLOR_BITS, Shades};

/// Tests hold every CPU's kernels to these.
pub const KERNELS: Kernels = Kernels {
    name: "portable",
    walks: &walker::PORTABLE,
    samplers: |format, needs_alpha| filter::pick(&filter::PORTABLE, format, needs_alpha),
    light: [[shade::<false>, shade::<true>], [modulate::<false>, modulate::<true>]],
    fade,
    multiply,
    add,
    mix,
    pack: pack_table!(pack),
    expand: None,
};

/// Calls `pixel` with each index from `-length` to -1. The length must not be 0.
#[inline(always)]
fn count_up(length: usize, mut pixel: impl FnMut(isize)) {
    let mut n = (length as isize).wrapping_neg();
    loop {
        pixel(n);
        n += 1;
        if n == 0 {
            return;
        }
    }
}

/// Steps the channels that are used.
#[inline(always)]
fn advance(values: &mut [u32; 4], steps: &[u32; 4]) {
    *values = core::array::from_fn(|n| values[n].wrapping_add(steps[n]));
}

/// A ramp's value or step, with its whole part in the top byte.
#[inline(always)]
fn at_top(value: u32) -> u32 {
    value << (u32::BITS - 8 - COLOR_BITS)
}

/// A ramp's value or step times 257/256, so that its product with a byte has their product over 255
/// in the top byte.
#[inline(always)]
fn as_factor(value: u32) -> u32 {
    let value = value as i32 >> (COLOR_BITS - 16);
    (value + (value >> 8)) as u32
}

/// Moves bits from the top of `channel` in below `high`.
#[cfg(not(all(target_arch = "x86", not(target_feature = "sse2"))))]
#[inline(always)]
fn append<const BITS: u32>(high: u32, channel: u32) -> u32 {
    high << BITS | channel >> (u32::BITS - BITS)
}

/// The colour in the top bytes of four channels.
#[inline(always)]
fn join<const WITH_ALPHA: bool>([b, g, r, a]: [u32; 4]) -> u32 {
    append::<8>(append::<8>(if WITH_ALPHA { append::<8>(a >> 24, r) } else { r >> 24 }, g), b)
}

/// A colour's channels times `factors`.
///
/// # Safety
/// The colour must be readable.
#[inline(always)]
unsafe fn lit(color: *const u32, factors: &[u32; 4]) -> [u32; 4] {
    // Loading each byte by itself takes fewer instructions than picking a word apart.
    let place = |channel: usize| if cfg!(target_endian = "big") { 3 - channel } else { channel };
    // SAFETY: the caller vouches for it.
    let byte = |channel| unsafe { *color.cast::<u8>().add(place(channel)) };
    core::array::from_fn(|channel| u32::from(byte(channel)).wrapping_mul(factors[channel]))
}

unsafe extern "C" fn shade<const WITH_ALPHA: bool>(
    spans: &Spans<'_>,
    shades: &Shades,
    colors: *mut u32,
    _: u32,
) {
    let steps = shades.dx.map(at_top);
    for span in spans.iter() {
        let mut values = shades.at(span.x.into(), span.y.into()).map(at_top);
        let end = colors.wrapping_add(usize::from(span.slot) + usize::from(span.length));
        count_up(span.length.into(), |n| {
            // SAFETY: the caller vouches for the span's slots.
            unsafe { *end.offset(n) = join::<WITH_ALPHA>(values) };
            advance(&mut values, &steps);
        });
    }
}

unsafe extern "C" fn modulate<const WITH_ALPHA: bool>(
    spans: &Spans<'_>,
    shades: &Shades,
    colors: *mut u32,
    unused: u32,
) {
    let steps = shades.dx.map(as_factor);
    for span in spans.iter() {
        let mut factors = shades.at(span.x.into(), span.y.into()).map(as_factor);
        let end = colors.wrapping_add(usize::from(span.slot) + usize::from(span.length));
        count_up(span.length.into(), |n| {
            // SAFETY: the caller vouches for the span's slots.
            unsafe {
                let color = end.offset(n);
                let [b, g, r, _] = lit(color, &factors);
                let a = ((*color | unused) >> 24).wrapping_mul(factors[3]);
                *color = join::<WITH_ALPHA>([b, g, r, a]);
            }
            advance(&mut factors, &steps);
        });
    }
}

/// A colour to fade toward.
struct Fog {
    /// Red and blue, then green.
    parts: [u32; 2],
    /// The same in 256ths, with a half to round by.
    starts: [u32; 2],
}

impl Fog {
    #[inline(always)]
    fn new(color: u32) -> Self {
        let parts = [color & EVEN, color & 0xFF00];
        Self { parts, starts: [parts[0] << 8 | 0x80_0080, parts[1] << 8 | 0x8000] }
    }

    /// Red, green and blue, of which `weight` 256ths are those of `color`.
    #[inline(always)]
    fn over(&self, color: u32, weight: u32) -> u32 {
        let mixed = |n: usize, own: u32| {
            own.wrapping_sub(self.parts[n]).wrapping_mul(weight).wrapping_add(self.starts[n])
        };
        (mixed(0, color & EVEN) & !EVEN | mixed(1, color & 0xFF00) & 0xFF_0000) >> 8
    }
}

unsafe extern "C" fn fade(spans: &Spans<'_>, fades: *const Fade, colors: *mut u32, fog: u32) {
    let fog = Fog::new(fog);
    for (n, span) in spans.iter().enumerate() {
        // SAFETY: the caller vouches for each span's fade and slots.
        unsafe {
            let Fade { visibility, step } = *fades.add(n);
            let (mut visibility, step) = (as_factor(visibility), as_factor(step));
            let end = colors.add(usize::from(span.slot) + usize::from(span.length));
            count_up(span.length.into(), |n| {
                let color = &mut *end.offset(n);
                *color = *color & ALPHA | fog.over(*color, visibility >> 16);
                visibility = visibility.wrapping_add(step);
            });
        }
    }
}

/// Sets `count` colours to what `each` gives for their index.
///
/// # Safety
/// They must be writable.
#[inline(always)]
unsafe fn generate(out: *mut u32, count: usize, each: impl Fn(usize) -> u32) {
    for n in (0..count).rev() {
        // SAFETY: the caller vouches for it.
        unsafe { *out.add(n) = each(n) };
    }
}

/// Divides two channels by 255, to the nearest, and leaves them in the odd bytes.
#[inline(always)]
fn pair_over_255(products: u32) -> u32 {
    let sum = products.wrapping_add(0x80_0080);
    sum.wrapping_add(sum >> 8 & EVEN) & !EVEN
}

unsafe extern "C" fn multiply(out: *mut u32, first: *const u32, second: *const u32, count: usize) {
    // SAFETY: the caller vouches for the arrays.
    unsafe {
        generate(out, count, |n| {
            let byte =
                |array: *const u32, byte: usize| u32::from(*array.add(n).cast::<u8>().add(byte));
            let product = |place: usize| byte(first, place) * byte(second, place);
            let pair = |place: usize| pair_over_255(product(place + 2) << 16 | product(place));
            u32::from_le(pair(1) | pair(0) >> 8)
        });
    }
}

/// Adds each byte, up to 255.
#[inline(always)]
fn saturating_sum(a: u32, b: u32) -> u32 {
    const TOPS: u32 = 0x8080_8080;
    let low = (a & !TOPS) + (b & !TOPS);
    let carries = (a & b | (a | b) & low) & TOPS;
    low | (a | b) & TOPS | (carries - (carries >> 7))
}

unsafe extern "C" fn add(out: *mut u32, first: *const u32, second: *const u32, count: usize) {
    // SAFETY: the caller vouches for the arrays.
    unsafe { generate(out, count, |n| saturating_sum(*first.add(n), *second.add(n))) };
}

unsafe extern "C" fn mix(
    out: *mut u32,
    from: *const u32,
    to: *const u32,
    by: *const u32,
    count: usize,
) {
    // SAFETY: the caller vouches for the arrays.
    unsafe {
        generate(out, count, |n| {
            let (from, to, weight) = (*from.add(n), *to.add(n), *by.add(n) >> 24);
            let pair = |from: u32, to: u32| {
                pair_over_255((from & EVEN) * (255 - weight) + (to & EVEN) * weight)
            };
            pair(from >> 8, to >> 8) | pair(from, to) >> 8
        });
    }
}

/// The dither along a span.
#[derive(Clone, Copy)]
struct Dither(u32);

impl Dither {
    #[inline(always)]
    fn new(patterns: &Patterns, span: &Span) -> Self {
        Self(patterns.rotating[usize::from(span.y) % 4][usize::from(span.x) % 4])
    }

    /// Adds a pixel's thresholds to the top bytes of channels that have room for them.
    #[inline(always)]
    fn add_to_channels<const GREEN: u32>(&mut self, [b, g, r, a]: [u32; 4]) -> [u32; 4] {
        let five = self.0;
        let green = if GREEN == 5 { five } else { five >> 1 & 0x0300_0000 };
        self.0 = five.rotate_left(8);
        [b.wrapping_add(five), g.wrapping_add(green), r.wrapping_add(five), a]
    }

    /// Makes room for them in a colour, and then does the same.
    #[inline(always)]
    fn add_to_color<const GREEN: u32>(&mut self, color: u32) -> [u32; 4] {
        let five = self.0 >> 24;
        let thresholds =
            if GREEN == 5 { five * 0x01_0101 } else { five * 0x01_0001 + (five >> 1 << 8) };
        self.0 = self.0.rotate_left(8);
        split(make_room::<GREEN>(color) + thresholds)
    }
}

/// Puts each channel in a top byte.
#[inline(always)]
fn split(color: u32) -> [u32; 4] {
    [color << 24, color << 16, color << 8, color]
}

#[inline(always)]
fn pixel<const GREEN: u32, const RED_IS_LOWEST: bool>([b, g, r, _]: [u32; 4]) -> [u8; 2] {
    let (high, low) = if RED_IS_LOWEST { (b, r) } else { (r, b) };
    (append::<5>(append::<GREEN>(high >> (u32::BITS - 5), g), low) as u16).to_le_bytes()
}

pub(super) unsafe extern "C" fn pack<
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
    if MODE == FULL {
        // SAFETY: the caller vouches for all of it.
        return unsafe {
            finish::<GREEN, RED_IS_LOWEST, SOURCE>(spans, shades, colors, patterns, &*extras)
        };
    }
    let scaled = if SOURCE == LIGHT { at_top } else { as_factor };
    let steps = shades.dx.map(scaled);
    for span in spans.iter() {
        let mut values = shades.at(span.x.into(), span.y.into()).map(scaled);
        let (mut dither, mut target) = (Dither::new(patterns, span), span.target.cast::<[u8; 2]>());
        let (mut color, end) =
            (colors.wrapping_add(span.slot.into()), target.wrapping_add(span.length.into()));
        loop {
            // SAFETY: the caller vouches for the span's slots and its target.
            unsafe {
                let channels = match SOURCE {
                    COLORS if MODE == PLAIN => split(*color),
                    COLORS => dither.add_to_color::<GREEN>(*color),
                    _ => {
                        let channels = if SOURCE == LIGHT { values } else { lit(color, &values) };
                        if MODE == PLAIN {
                            channels
                        } else {
                            dither.add_to_channels::<GREEN>(channels)
                        }
                    }
                };
                *target = pixel::<GREEN, RED_IS_LOWEST>(channels);
                (color, target) = (color.add(1), target.add(1));
            }
            advance(&mut values, &steps);
            if target == end {
                break;
            }
        }
    }
}

/// [`pack`] in the mode `FULL`.
///
/// # Safety
/// As for any packer.
#[inline(always)]
unsafe fn finish<const GREEN: u32, const RED_IS_LOWEST: bool, const SOURCE: u8>(
    spans: &Spans<'_>,
    shades: &Shades,
    colors: *const u32,
    patterns: &Patterns,
    extras: &Extras,
) {
    let scaled = if SOURCE == LIGHT { at_top } else { as_factor };
    let (steps, fog, merge) = (shades.dx.map(scaled), Fog::new(extras.fog), extras.merge);
    let flip = merge.variant * 0x0101_0101;
    for (n, span) in spans.iter().enumerate() {
        let is_fogged = !extras.fades.is_null();
        let fade = if is_fogged {
            // SAFETY: the caller vouches that each span has a fade, if any has.
            unsafe { *extras.fades.add(n) }
        } else {
            Fade { visibility: 0, step: 0 }
        };
        let (mut visibility, step) = (as_factor(fade.visibility), as_factor(fade.step));
        let (mut values, mut dither) =
            (shades.at(span.x.into(), span.y.into()).map(scaled), Dither::new(patterns, span));
        let colors = colors.wrapping_add(usize::from(span.slot) + usize::from(span.length));
        let targets = span.target.cast::<[u8; 2]>().wrapping_add(span.length.into());
        // SAFETY: the caller vouches for the span's slots and its target.
        count_up(span.length.into(), |n| unsafe {
            let mut color = match SOURCE {
                LIGHT => join::<false>(values),
                COLORS => *colors.offset(n),
                _ => join::<false>(lit(colors.offset(n), &values)),
            };
            if is_fogged {
                color = fog.over(color, visibility >> 16);
                visibility = visibility.wrapping_add(step);
            }
            if merge.reads_target() {
                let [low, high] = (*targets.offset(n)).map(usize::from);
                let old = extras.table[0][low].to_argb() | extras.table[1][high].to_argb();
                let weight = || {
                    let alpha = match SOURCE {
                        LIGHT => values[3],
                        COLORS => *colors.offset(n),
                        _ => ((*colors.offset(n) | extras.unused) >> 24).wrapping_mul(values[3]),
                    };
                    (((alpha | flip) >> 24) * 129) >> 7
                };
                color = match merge.kind {
                    MergeKind::Multiply => darkened(old, color ^ flip),
                    MergeKind::Over => Fog::new(old).over(color, weight()),
                    _ => saturating_sum(old, Fog::new(0).over(color, weight())),
                };
            }
            let channels =
                if patterns.dithers { dither.add_to_color::<GREEN>(color) } else { split(color) };
            *targets.offset(n) = pixel::<GREEN, RED_IS_LOWEST>(channels);
            advance(&mut values, &steps);
        });
    }
}

/// `(color + 1) * by / 256` for red, green and blue, which is exact if either is white.
#[inline(always)]
fn darkened(color: u32, by: u32) -> u32 {
    let product = |shift: u32| ((color >> shift & 0xFF) + 1) * (by >> shift & 0xFF);
    (product(16) & 0xFF00) << 8 | product(8) & 0xFF00 | product(0) >> 8
}
