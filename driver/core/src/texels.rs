//! Converts runs of texels, for the layers that make textures.
//!
//! A conversion goes through a short buffer of `0xAARRGGBB` words: [`unpack`] fills it and [`pack`]
//! empties it. The formats are thus looked at once a run, each has a tight loop of its own, and the
//! buffer stays in a Pentium's first cache. The results are those of [`PixelFormat::decode`] and
//! [`PixelFormat::encode`].

use core::ops::Range;

use crate::{Color, PixelFormat};

/// The length of a buffer of colours.
pub const RUN: usize = 128;

/// Cuts `range` into pieces of at most `length`.
#[inline]
pub fn runs(range: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    let (mut start, end) = (range.start, range.end);
    core::iter::from_fn(move || {
        let run = start..end.min(start + length);
        start = run.end;
        (!run.is_empty()).then_some(run)
    })
}

/// Fills `colors` from the texels at the start of `bytes`.
pub fn unpack(format: PixelFormat, bytes: &[u8], colors: &mut [u32]) {
    const OPAQUE: u32 = Color::BLACK.to_argb();
    let triple = |low: u8, middle: u8, high: u8| u32::from_le_bytes([low, middle, high, 0]);
    match (format, WordTables::of(format)) {
        (_, Some(tables)) => unpack_with(bytes, colors, |texel| tables.unpack(texel)),
        (PixelFormat::Argb8888, _) => unpack_with(bytes, colors, |&it| u32::from_le_bytes(it)),
        (PixelFormat::Abgr8888, _) => {
            unpack_with(bytes, colors, |&it| u32::from_be_bytes(it).rotate_right(8));
        }
        (PixelFormat::Rgb888, _) => {
            unpack_with(bytes, colors, |&[b, g, r]| triple(b, g, r) | OPAQUE);
        }
        (PixelFormat::Bgr888, _) => {
            unpack_with(bytes, colors, |&[r, g, b]| triple(r, g, b).swap_bytes() >> 8 | OPAQUE);
        }
        _ => {
            for (texel, color) in bytes.chunks_exact(format.bytes() as usize).zip(colors) {
                let raw = texel.iter().rfold(0, |raw, &byte| raw << 8 | u32::from(byte));
                *color = format.decode(raw).to_argb();
            }
        }
    }
}

/// Stores `colors` as texels at the start of `bytes`.
pub fn pack(format: PixelFormat, colors: &[u32], bytes: &mut [u8]) {
    let triple = |[low, middle, high, _]: [u8; 4]| [low, middle, high];
    match (format, WordTables::of(format)) {
        (_, Some(tables)) => pack_with(colors, bytes, |argb| tables.pack(argb)),
        (PixelFormat::Argb8888, _) => pack_with(colors, bytes, u32::to_le_bytes),
        (PixelFormat::Abgr8888, _) => {
            pack_with(colors, bytes, |it| it.rotate_left(8).to_be_bytes())
        }
        (PixelFormat::Rgb888, _) => pack_with(colors, bytes, |it| triple(it.to_le_bytes())),
        (PixelFormat::Bgr888, _) => pack_with(colors, bytes, |it| triple((it << 8).to_be_bytes())),
        _ => {
            for (texel, &argb) in bytes.chunks_exact_mut(format.bytes() as usize).zip(colors) {
                let raw = format.encode(Color::from_argb(argb)).to_le_bytes();
                texel.iter_mut().zip(raw).for_each(|(byte, value)| *byte = value);
            }
        }
    }
}

/// Like [`unpack`], for texels of `N` bytes that `color` gives a meaning.
#[inline(always)]
pub fn unpack_with<const N: usize>(
    bytes: &[u8],
    colors: &mut [u32],
    color: impl FnMut(&[u8; N]) -> u32,
) {
    map(bytes.as_chunks().0, colors, color);
}

/// Like [`pack`], for texels of `N` bytes that `texel` makes.
#[inline(always)]
pub fn pack_with<const N: usize>(
    colors: &[u32],
    bytes: &mut [u8],
    mut texel: impl FnMut(u32) -> [u8; N],
) {
    map(colors, bytes.as_chunks_mut().0, |&argb| texel(argb));
}

/// Converts as many as both slices hold. It goes four at a time, since counting would otherwise be
/// a third of the work, and out of line, so that the loop has an i586's few registers to itself.
#[inline(never)]
fn map<A, B>(from: &[A], to: &mut [B], mut convert: impl FnMut(&A) -> B) {
    let count = from.len().min(to.len());
    let ((from, odd_from), (to, odd_to)) =
        (from[..count].as_chunks::<4>(), to[..count].as_chunks_mut::<4>());
    for (from, to) in from.iter().zip(to) {
        from.iter().zip(to).for_each(|(from, to)| *to = convert(from));
    }
    odd_from.iter().zip(odd_to).for_each(|(from, to)| *to = convert(from));
}

/// Fills `halved` with the `mean` of each square of four colours in two rows.
#[inline(never)]
pub fn halve([upper, lower]: [&[u32]; 2], halved: &mut [u32], mean: impl Fn([u32; 4]) -> u32) {
    let squares = upper.as_chunks().0.iter().zip(lower.as_chunks().0);
    squares.zip(halved).for_each(|((&[a, b], &[c, d]), to)| *to = mean([a, b, c, d]));
}

/// The rounded mean of each byte of four words.
#[inline(always)]
pub fn mean([a, b, c, d]: [u32; 4]) -> u32 {
    // Two bytes at a time, each with a byte of room to carry into.
    const LANES: u32 = 0x00FF_00FF;
    let sum = |shift: u32| {
        let lanes = |word: u32| word >> shift & LANES;
        lanes(a) + lanes(b) + lanes(c) + lanes(d) + 0x0002_0002
    };
    sum(0) >> 2 & LANES | sum(8) << 6 & !LANES
}

/// The conversions of a 16-bit format, a byte at a time. Either way each bit of the result is a
/// constant or a copy of one bit, so the result is the union of what each byte gives alone.
struct WordTables {
    colors: [[u32; 256]; 2],
    words: [[u16; 256]; 4],
}

impl WordTables {
    fn of(format: PixelFormat) -> Option<&'static Self> {
        static ARGB_1555: WordTables = WordTables::new(PixelFormat::Argb1555);
        static ARGB_4444: WordTables = WordTables::new(PixelFormat::Argb4444);
        static RGB_555: WordTables = WordTables::new(PixelFormat::Rgb555);
        static RGB_565: WordTables = WordTables::new(PixelFormat::Rgb565);
        match format {
            PixelFormat::Argb1555 => Some(&ARGB_1555),
            PixelFormat::Argb4444 => Some(&ARGB_4444),
            PixelFormat::Rgb555 => Some(&RGB_555),
            PixelFormat::Rgb565 => Some(&RGB_565),
            _ => None,
        }
    }

    const fn new(format: PixelFormat) -> Self {
        let mut tables = Self { colors: [[0; 256]; 2], words: [[0; 256]; 4] };
        let mut entry = 0;
        while entry < 4 * 256 {
            let (place, value) = (entry / 256, entry % 256);
            let alone = (value as u32) << (8 * place);
            tables.words[place][value] = format.encode(Color::from_argb(alone)) as u16;
            if place < 2 {
                tables.colors[place][value] = format.decode(alone).to_argb();
            }
            entry += 1;
        }
        tables
    }

    #[inline(always)]
    fn unpack(&self, &[low, high]: &[u8; 2]) -> u32 {
        self.colors[0][usize::from(low)] | self.colors[1][usize::from(high)]
    }

    #[inline(always)]
    fn pack(&self, argb: u32) -> [u8; 2] {
        let part = |place: usize| self.words[place][usize::from(argb.to_le_bytes()[place])];
        (part(0) | part(1) | part(2) | part(3)).to_le_bytes()
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;
    use alloc::vec::Vec;

    use super::PixelFormat::*;
    use super::*;

    #[test]
    fn runs_convert_as_single_pixels_do() {
        // Every 16-bit word, under scrambled high bits, and a length that is no multiple of four.
        let words: Vec<u32> = (0..65_539u32).map(|n| n.wrapping_mul(0x9E37_79B1)).collect();
        let tabled = [Argb1555, Argb4444, Rgb555, Rgb565];
        let others = [Argb8888, Abgr8888, Rgb888, Bgr888, Indexed8, Bgr565Swapped, Bgra8888];
        for format in tabled.into_iter().chain(others) {
            let size = format.bytes() as usize;
            let texel = |raw: u32| raw.to_le_bytes().into_iter().take(size);
            let mut bytes: Vec<u8> = words.iter().copied().flat_map(texel).collect();
            let mut colors = vec![0; words.len()];
            unpack(format, &bytes, &mut colors);
            let decoded = words.iter().map(|&raw| format.decode(raw).to_argb());
            assert!(decoded.eq(colors), "{format:?}");
            pack(format, &words, &mut bytes);
            let encoded = words.iter().map(|&argb| format.encode(Color::from_argb(argb)));
            assert!(encoded.flat_map(texel).eq(bytes), "{format:?}");
        }
    }

    #[test]
    fn a_mean_rounds_each_byte_alone() {
        assert_eq!(mean([0xFF01_00FF, 0xFF01_01FF, 0xFF00_00FF, 0xFF00_00FC]), 0xFF01_00FE);
    }
}
