//! Truevision TGA files: true colour, grey and indexed, plain or run-length coded.

use zerocopy::FromBytes;
use zerocopy::little_endian::{U16, U32};

use crate::error::{Error, Result, consistent, read, take};
use crate::raster::check_size;
use crate::{Color, Raster, RasterFormat};

#[derive(FromBytes)]
#[repr(C)]
struct Header {
    id_length: u8,
    has_map: u8,
    kind: u8,
    map_first: U16,
    map_length: U16,
    map_bits: u8,
    _origin: [U16; 2],
    width: U16,
    height: U16,
    bits: u8,
    descriptor: u8,
}

/// What a file of version 2 ends in.
#[derive(FromBytes)]
#[repr(C)]
struct Footer {
    extension_at: U32,
    _developer_area_at: U32,
    signature: [u8; 18],
}

const INDEXED: u8 = 1;
const TRUE_COLOR: u8 = 2;
const GREY: u8 = 3;
/// Added to a kind.
const RUN_LENGTH: u8 = 8;

const ALPHA_BITS: u8 = 0x0F;
const RIGHT_TO_LEFT: u8 = 0x10;
const TOP_DOWN: u8 = 0x20;
const INTERLEAVED: u8 = 0xC0;

/// In a packet's first byte, whose other bits are its count less one.
const REPEATS: u8 = 0x80;

const SIGNATURE: [u8; 18] = *b"TRUEVISION-XFILE.\0";
/// Where the extension area says what the alpha channel holds.
const ALPHA_KIND_AT: usize = 494;
const ALPHA_PLAIN: u8 = 3;
const ALPHA_PREMULTIPLIED: u8 = 4;

/// A TGA file has no magic number, so this asks whether its header could be one.
pub fn is_tga(mut file: &[u8]) -> bool {
    read::<Header>(&mut file, "").is_ok_and(|Header { has_map, kind, map_bits, bits, .. }| {
        let is_color = |bits: u8| matches!(bits, 15 | 16 | 24 | 32);
        match kind & !RUN_LENGTH {
            INDEXED => has_map == 1 && is_color(map_bits) && matches!(bits, 8 | 16),
            TRUE_COLOR => has_map <= 1 && is_color(bits),
            GREY => has_map <= 1 && matches!(bits, 8 | 16),
            _ => false,
        }
    })
}

/// Reads a file that [`is_tga`].
pub fn decode(file: &[u8]) -> Result<Raster> {
    let mut rest = file;
    let header: Header = read(&mut rest, "the header")?;
    if header.descriptor & INTERLEAVED != 0 {
        return Err(Error::Unsupported("interleaved TGA files"));
    }
    let (width, height) = (header.width.get().into(), header.height.get().into());
    check_size(width, height)?;
    take(&mut rest, header.id_length.into(), "the image's name")?;
    let entry_bytes = usize::from(header.map_bits.div_ceil(8));
    let entries = if header.has_map == 1 { header.map_length.get().into() } else { 0 };
    let map = take(&mut rest, entries * entry_bytes, "the palette")?;
    // A few bytes can describe a large image, so they are checked before it is allocated.
    header.walk(rest, |_, _| {})?;

    // Many writers leave the place of alpha at 0, whatever the header says of it.
    let kind = header.kind & !RUN_LENGTH;
    let (mut uses_alpha, bits) =
        (false, if kind == INDEXED { header.map_bits } else { header.bits });
    let alpha_mask = header.alpha_mask(file, bits)?;
    let mut note_alpha = |texel: &[u8]| uses_alpha |= texel[texel.len() - 1] & alpha_mask != 0;
    if kind == INDEXED {
        consistent(entries > 0, "an indexed image has no palette")?;
        map.chunks_exact(entry_bytes).for_each(note_alpha);
    } else if alpha_mask != 0 {
        header.walk(rest, |texel, _| note_alpha(texel))?;
    }
    let stored = match (bits, uses_alpha) {
        (8, _) => RasterFormat::Luminance8,
        (15 | 16, true) => RasterFormat::Argb1555,
        (15 | 16, false) => RasterFormat::Rgb555,
        (_, true) => RasterFormat::Argb8888,
        (_, false) => RasterFormat::Rgb888,
    };
    // As in a BMP file, an index beyond the palette is black.
    let look_up = |index: usize| {
        let place = index.checked_sub(header.map_first.get().into());
        let entry = place.and_then(|place| map.chunks_exact(entry_bytes).nth(place));
        entry.map_or(Color::BLACK, |entry| stored.decode(entry, &[]))
    };

    let format = match (kind, header.bits) {
        (INDEXED, 8) => RasterFormat::Indexed8,
        (GREY, 16) if uses_alpha => RasterFormat::Argb8888,
        (GREY, _) => RasterFormat::Luminance8,
        _ => stored,
    };
    let mut raster = Raster::new(format, width, height)?;
    raster.palette.iter_mut().enumerate().for_each(|(index, color)| *color = look_up(index));
    let mut texels = raster.levels[0].chunks_exact_mut(format.bytes());
    header.walk(rest, |texel, count| {
        let mut made = [0; 4];
        let made = match (kind, texel) {
            (INDEXED, &[low, high]) => {
                format.encode(look_up(u16::from_le_bytes([low, high]).into()), &[], &mut made);
                &made[..]
            }
            (GREY, &[grey, alpha]) => &[grey, grey, grey, alpha],
            _ => texel,
        };
        for texel in texels.by_ref().take(count) {
            texel.iter_mut().zip(made).for_each(|(to, from)| *to = *from);
        }
    })?;
    header.orient(&mut raster.levels[0], format.bytes());
    Ok(raster)
}

impl Header {
    /// Calls `visit` with each texel that is stored, and with how often it is repeated.
    fn walk(&self, mut rest: &[u8], mut visit: impl FnMut(&[u8], usize)) -> Result<()> {
        const PART: &str = "the texels";
        let size = usize::from(self.bits.div_ceil(8));
        let mut left = usize::from(self.width.get()) * usize::from(self.height.get());
        while left > 0 {
            // A packet may go on into the next row, and the last one past the end.
            let (repeats, count) = if self.kind & RUN_LENGTH == 0 {
                (false, left)
            } else {
                let packet: u8 = read(&mut rest, PART)?;
                (packet & REPEATS != 0, left.min(usize::from(packet & !REPEATS) + 1))
            };
            if repeats {
                visit(take(&mut rest, size, PART)?, count);
            } else {
                take(&mut rest, count * size, PART)?.chunks_exact(size).for_each(|it| visit(it, 1));
            }
            left -= count;
        }
        Ok(())
    }

    /// The bits that may hold alpha, in the last byte of a colour of `bits`.
    fn alpha_mask(&self, file: &[u8], bits: u8) -> Result<u8> {
        let mask = match bits {
            32 => 0xFF,
            16 if self.kind & !RUN_LENGTH == GREY => 0xFF,
            16 if self.descriptor & ALPHA_BITS != 0 => 0x80,
            _ => return Ok(0),
        };
        let footer = Footer::read_from_suffix(file).ok().map(|(_, footer)| footer);
        let extension = footer.filter(|it| it.signature == SIGNATURE && it.extension_at != 0);
        let area = extension.and_then(|footer| file.get(footer.extension_at.get() as usize..));
        match area.and_then(|area| area.get(ALPHA_KIND_AT)) {
            Some(&ALPHA_PREMULTIPLIED) => {
                Err(Error::Unsupported("textures with premultiplied alpha"))
            }
            Some(&kind) if kind < ALPHA_PLAIN => Ok(0),
            _ => Ok(mask),
        }
    }

    /// Puts texels of `size` bytes, which are in the file's order, in reading order.
    fn orient(&self, texels: &mut [u8], size: usize) {
        let pitch = usize::from(self.width.get()) * size;
        if self.descriptor & TOP_DOWN == 0 {
            let mut rows = texels.chunks_exact_mut(pitch);
            while let (Some(upper), Some(lower)) = (rows.next(), rows.next_back()) {
                upper.swap_with_slice(lower);
            }
        }
        if self.descriptor & RIGHT_TO_LEFT != 0 {
            texels.chunks_exact_mut(pitch).for_each(<[u8]>::reverse);
            texels.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
    }
}
