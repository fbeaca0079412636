//! Conversions between bytes, raw pixels and colours, a row at a time.

use virga_core::{Color, PixelFormat};

/// What the low and the high byte of a pixel each add to its colour. Widening only moves and
/// repeats bits, so the two can be looked up apart.
pub type Table = [[Color; 256]; 2];

const fn table_of(format: PixelFormat) -> Table {
    let (mut table, mut byte) = ([[Color::BLACK; 256]; 2], 0);
    while byte < 256 {
        table[0][byte] = format.decode(byte as u32);
        table[1][byte] = format.decode((byte as u32) << 8);
        byte += 1;
    }
    table
}

/// How vector lanes take a little-endian 16-bit pixel apart into blue, green, red and alpha.
#[repr(C, align(8))]
pub struct Fields {
    /// The factor that moves a channel to the top of its lane.
    pub to_top: [u16; 4],
    /// Its bits, once they are at the top of a byte.
    pub masks: [u16; 4],
    /// The factor, in 16384ths, that repeats them in the rest of the byte.
    pub widening: [u16; 4],
    /// The bits of a colour that are always set.
    pub absent: u32,
}

impl Fields {
    const fn of(format: PixelFormat) -> Self {
        let absent = format.decode(0).to_argb();
        let mut fields = Self { to_top: [0; 4], masks: [0; 4], widening: [0; 4], absent };
        let mut lane = 0;
        while lane < 4 {
            let field = format.encode(Color::from_argb(0xFF << (8 * lane))) as u16;
            let bits = field.count_ones();
            if bits > 0 {
                fields.to_top[lane] = 1 << field.leading_zeros();
                fields.masks[lane] = 0xFF00 >> bits & 0xFF;
                fields.widening[lane] = if bits == 1 { 255 << 7 } else { 16384 + (16384 >> bits) };
            }
            lane += 1;
        }
        fields
    }
}

/// One format's conversions, each compiled for that format alone. Colours are `0xAARRGGBB`.
pub struct Codec {
    pub decode: fn(&[u8], &mut [u32]),
    pub encode: fn(&[u32], &mut [u8]),
    /// For pixels of one or two bytes.
    pub table: Option<&'static Table>,
    pub fields: Fields,
}

/// Picks a format's codec. The last is for any that is not named.
macro_rules! codecs {
    ($format:expr, $($name:ident)+, $other:ident) => {
        match $format {
            $(PixelFormat::$name => codecs!($name),)+
            _ => codecs!($other),
        }
    };
    ($name:ident) => {{
        const FORMAT: PixelFormat = PixelFormat::$name;
        const SIZE: usize = FORMAT.bytes() as usize;
        static TABLE: Table = table_of(FORMAT);
        static CODEC: Codec = Codec {
            decode: |bytes, colors| decode::<SIZE>(FORMAT, &TABLE, bytes, colors),
            encode: |colors, bytes| encode::<SIZE>(FORMAT, colors, bytes),
            table: if SIZE <= 2 { Some(&TABLE) } else { None },
            fields: Fields::of(FORMAT),
        };
        &CODEC
    }};
}

impl Codec {
    pub fn of(format: PixelFormat) -> &'static Self {
        codecs!(
            format,
            Rgb555 Bgr555 Rgb555Swapped Bgr555Swapped Rgb565 Bgr565 Rgb565Swapped Bgr565Swapped
            Argb1555 Argb4444 Rgb888 Bgr888 Argb8888 Abgr8888 Rgba8888 Bgra8888,
            Indexed8
        )
    }
}

#[inline(always)]
fn decode<const SIZE: usize>(format: PixelFormat, table: &Table, bytes: &[u8], colors: &mut [u32]) {
    for (color, pixel) in colors.iter_mut().zip(bytes.as_chunks::<SIZE>().0) {
        *color = match pixel[..] {
            [low, high] => {
                table[0][usize::from(low)].to_argb() | table[1][usize::from(high)].to_argb()
            }
            _ => format.decode(widen(pixel)).to_argb(),
        };
    }
}

#[inline(always)]
fn encode<const SIZE: usize>(format: PixelFormat, colors: &[u32], bytes: &mut [u8]) {
    for (pixel, &color) in bytes.as_chunks_mut::<SIZE>().0.iter_mut().zip(colors) {
        pixel.copy_from_slice(&format.encode(Color::from_argb(color)).to_le_bytes()[..SIZE]);
    }
}

/// The format that has red where this one has blue, and blue where it has red.
pub fn mirror(format: PixelFormat) -> Option<PixelFormat> {
    use PixelFormat::*;
    Some(match format {
        Rgb555 => Bgr555,
        Bgr555 => Rgb555,
        Rgb565 => Bgr565,
        Bgr565 => Rgb565,
        Rgb555Swapped => Bgr555Swapped,
        Bgr555Swapped => Rgb555Swapped,
        Rgb565Swapped => Bgr565Swapped,
        Bgr565Swapped => Rgb565Swapped,
        Rgb888 => Bgr888,
        Bgr888 => Rgb888,
        Argb8888 => Abgr8888,
        Abgr8888 => Argb8888,
        Rgba8888 => Bgra8888,
        Bgra8888 => Rgba8888,
        _ => return None,
    })
}

/// Runs `$body` with the constant `$name` set to a pixel size in bytes.
macro_rules! with_size {
    ($size:expr, $name:ident => $body:expr) => {
        with_size!($size, $name => $body, 1, 2, 3)
    };
    ($size:expr, $name:ident => $body:expr, $($small:literal),+) => {
        match $size {
            $($small => {
                const $name: usize = $small;
                $body
            })+
            _ => {
                const $name: usize = 4;
                $body
            }
        }
    };
}

#[inline(always)]
fn widen<const N: usize>(pixel: &[u8; N]) -> u32 {
    let mut word = [0; 4];
    word[..N].copy_from_slice(pixel);
    u32::from_le_bytes(word)
}

/// Reads pixels of `size` bytes.
#[inline(never)]
pub fn unpack(size: usize, bytes: &[u8], raw: &mut [u32]) {
    with_size!(size, N => for (raw, pixel) in raw.iter_mut().zip(bytes.as_chunks::<N>().0) {
        *raw = widen(pixel);
    });
}

/// Writes pixels of `size` bytes.
#[inline(never)]
pub fn pack(size: usize, raw: &[u32], bytes: &mut [u8]) {
    with_size!(size, N => for (pixel, raw) in bytes.as_chunks_mut::<N>().0.iter_mut().zip(raw) {
        pixel.copy_from_slice(&raw.to_le_bytes()[..N]);
    });
}

/// Sets every pixel of `size` bytes to `raw`.
#[inline(never)]
pub fn repeat(size: usize, raw: u32, bytes: &mut [u8]) {
    // This many bytes hold a whole number of pixels of any size, and are worth a turn of a loop.
    const TILE: usize = 96;
    let word = match size {
        1 => (raw & 0xFF) * 0x0101_0101,
        2 => (raw & 0xFFFF) * 0x1_0001,
        _ => raw,
    };
    let words = match size {
        3 => [
            raw & 0xFF_FFFF | raw << 24,
            raw >> 8 & 0xFFFF | raw << 16,
            raw >> 16 & 0xFF | raw << 8,
        ],
        _ => [word; 3],
    };
    let (tiles, rest) = bytes.as_chunks_mut::<TILE>();
    for tile in tiles {
        for (n, place) in tile.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            *place = words[n % 3].to_le_bytes();
        }
    }
    let (places, last) = rest.as_chunks_mut::<4>();
    let mut next = words.iter().cycle().map(|word| word.to_le_bytes());
    places.iter_mut().zip(&mut next).for_each(|(place, word)| *place = word);
    last.iter_mut().zip(next.next().unwrap_or_default()).for_each(|(place, byte)| *place = byte);
}

/// The bits of a raw pixel of `size` bytes.
pub const fn all_bits(size: usize) -> u32 {
    u32::MAX >> (32 - 8 * size)
}
