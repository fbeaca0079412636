//! ZSoft PCX files. A row holds one line of each plane: a bit of every index, or a whole channel.

use zerocopy::FromBytes;
use zerocopy::little_endian::U16;

use crate::error::{Error, Result, consistent, read};
use crate::raster::check_size;
use crate::{Color, Raster, RasterFormat, rle};

#[derive(FromBytes)]
#[repr(C)]
struct Header {
    _magic: u8,
    version: u8,
    is_coded: u8,
    bits: u8,
    /// The first column and row, and the last.
    window: [U16; 4],
    _resolution: [U16; 2],
    palette: [[u8; 3]; 16],
    _reserved: u8,
    planes: u8,
    line_bytes: U16,
    palette_kind: U16,
    _padding: [u8; 58],
}

/// The versions whose header holds no colours.
const WITHOUT_PALETTE: [u8; 2] = [0, 3];
const GREYS: u16 = 2;
/// Marks a byte whose other bits say how often the next one is repeated.
const RUN: u8 = 0xC0;
/// Comes before the 256 colours that end a file.
const PALETTE_MARK: u8 = 12;
const PALETTE_BYTES: usize = 3 * 256;

/// Whether `file` starts with the magic number, a version, a coding and a bit count.
pub fn is_pcx(file: &[u8]) -> bool {
    matches!(file, [10, 0 | 2..=5, 0 | 1, 1 | 2 | 4 | 8, ..])
}

/// Reads a file that [`is_pcx`].
pub fn decode(mut rest: &[u8]) -> Result<Raster> {
    let header: Header = read(&mut rest, "the header")?;
    let [left, top, right, bottom] = header.window.map(|edge| u32::from(edge.get()));
    let (width, height) = ((right + 1).saturating_sub(left), (bottom + 1).saturating_sub(top));
    check_size(width, height)?;
    let (bits, planes) = (u32::from(header.bits), usize::from(header.planes));
    let format = match (bits, planes) {
        (8, 3) => RasterFormat::Rgb888,
        (8, 4) => RasterFormat::Argb8888,
        (_, 1) | (1, 2..=4) => RasterFormat::Indexed8,
        _ => return Err(Error::Inconsistent("no version of PCX has those planes and bits")),
    };
    let line_bytes = usize::from(header.line_bytes.get());
    consistent(
        line_bytes >= (width * bits).div_ceil(8) as usize,
        "a line is too short for the width",
    )?;

    // A few bytes can describe a large image, so they are checked before it is allocated.
    let mut bytes = Bytes { rest, is_coded: header.is_coded != 0, value: 0, count: 0 };
    let mut trial = bytes.clone();
    (0..height as usize * planes).try_for_each(|_| trial.skip(line_bytes))?;
    let mut raster = Raster::new(format, width, height)?;
    if format == RasterFormat::Indexed8 {
        header.load_palette(trial.rest, &mut raster.palette)?;
    }

    let (size, in_a_byte) = (format.bytes(), 8 / bits);
    for row in raster.levels[0].chunks_exact_mut(width as usize * size) {
        for plane in 0..planes {
            // The planes of a colour are red, green, blue and alpha. A texel starts with blue.
            let (channel, shift) = if size > 1 { ([2, 1, 0, 3][plane], 0) } else { (0, plane) };
            let groups = row.chunks_mut(in_a_byte as usize * size);
            let padding = line_bytes - groups.len();
            for group in groups {
                let byte = [bytes.next()?];
                for (texel, n) in group.chunks_exact_mut(size).zip(0..) {
                    texel[channel] |= rle::packed(&byte, bits, n) << shift;
                }
            }
            bytes.skip(padding)?;
        }
    }
    Ok(raster)
}

impl Header {
    /// `tail` is what follows the texels.
    fn load_palette(&self, tail: &[u8], palette: &mut [Color]) -> Result<()> {
        let color = |&[r, g, b]: &[u8; 3]| Color::rgb(r, g, b);
        let has_colors = !WITHOUT_PALETTE.contains(&self.version);
        let mut fill = |color: &dyn Fn(u8) -> Color| {
            palette.iter_mut().zip(0..=u8::MAX).for_each(|(entry, index)| *entry = color(index));
            Ok(())
        };
        match self.bits * self.planes {
            8 => {
                // It ends the file, unless a transfer has padded that.
                let places = [tail.len().saturating_sub(PALETTE_BYTES + 1), 0];
                let marked =
                    |at: usize| tail[at..].strip_prefix(&[PALETTE_MARK])?.get(..PALETTE_BYTES);
                match places.into_iter().find_map(marked) {
                    Some(colors) => fill(&|index| color(&colors.as_chunks().0[usize::from(index)])),
                    None if self.palette_kind == GREYS || !has_colors => {
                        fill(&|grey| color(&[grey; 3]))
                    }
                    None => Err(Error::Truncated("the palette")),
                }
            }
            1 if !has_colors || self.palette[0] == self.palette[1] => {
                fill(&|index| if index == 0 { Color::BLACK } else { Color::WHITE })
            }
            // Such a file names one of the CGA's palettes, by a code that changed between versions.
            2 if self.planes == 1
                && (!has_colors
                    || self.palette[2..4] == [[0; 3]; 2] && self.palette[1][1..] == [0; 2]) =>
            {
                Err(Error::Unsupported("PCX files with a CGA palette"))
            }
            _ if has_colors => fill(&|index| color(&self.palette[usize::from(index % 16)])),
            _ => fill(&ega_color),
        }
    }
}

/// An EGA's colours after a reset. The bits are intensity, red, green and blue.
fn ega_color(index: u8) -> Color {
    const BROWN: u8 = 6;
    let level = |bit: u8| (index >> bit & 1) * 0xAA + (index >> 3 & 1) * 0x55;
    Color::rgb(level(2), if index == BROWN { 0x55 } else { level(1) }, level(0))
}

/// The bytes of one line after another. Some writers let a run go on into the next line.
#[derive(Clone)]
struct Bytes<'a> {
    rest: &'a [u8],
    is_coded: bool,
    value: u8,
    /// How often `value` is still to come.
    count: usize,
}

impl Bytes<'_> {
    fn next(&mut self) -> Result<u8> {
        self.skip(1).map(|()| self.value)
    }

    fn skip(&mut self, mut length: usize) -> Result<()> {
        while self.count < length {
            length -= self.count;
            let mut byte =
                || self.rest.split_off_first().copied().ok_or(Error::Truncated("the texels"));
            (self.count, self.value) = match byte()? {
                code @ RUN.. if self.is_coded => ((code - RUN).into(), byte()?),
                value => (1, value),
            };
        }
        self.count -= length;
        Ok(())
    }
}
