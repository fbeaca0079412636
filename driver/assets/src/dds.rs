//! DirectDraw Surface files.

use alloc::vec::Vec;

use zerocopy::little_endian::U32;
use zerocopy::{FromBytes, FromZeros, Immutable, IntoBytes};

use crate::error::{Error, Result, consistent, read, take};
use crate::masks::Masks;
use crate::raster::{check_size, level_sizes};
use crate::{Color, Raster, RasterFormat};

#[derive(FromBytes, IntoBytes, Immutable)]
#[repr(C)]
struct Header {
    magic: [u8; 4],
    size: U32,
    flags: U32,
    height: U32,
    width: U32,
    pitch: U32,
    depth: U32,
    levels: U32,
    reserved: [U32; 11],
    format_size: U32,
    format_flags: U32,
    four_cc: [u8; 4],
    bits: U32,
    masks: [U32; 4],
    caps: U32,
    caps2: U32,
    unused: [U32; 3],
}

#[derive(FromBytes)]
#[repr(C)]
struct Dx10Header {
    format: U32,
    dimension: U32,
    flags: U32,
    array_size: U32,
    alpha_mode: U32,
}

const HEADER_SIZE: u32 = 124;
const FORMAT_SIZE: u32 = 32;

/// Says that the caps, height, width, pitch and pixel format are given.
const HAS_BASICS: u32 = 0x100F;
const HAS_PITCH: u32 = 0x8;
const HAS_LEVELS: u32 = 0x2_0000;
const HAS_DEPTH: u32 = 0x80_0000;
const FORMAT_WITH_ALPHA: u32 = 0x1;
const FORMAT_ALPHA_ONLY: u32 = 0x2;
const FORMAT_FOUR_CC: u32 = 0x4;
const FORMAT_INDEXED_4: u32 = 0x8;
const FORMAT_INDEXED: u32 = 0x20;
const FORMAT_RGB: u32 = 0x40;
const FORMAT_LUMINANCE: u32 = 0x2_0000;
const CAPS_COMPLEX: u32 = 0x8;
const CAPS_TEXTURE: u32 = 0x1000;
const CAPS_MIPMAP: u32 = 0x40_0000;
const CAPS2_CUBE: u32 = 0x200;
const CAPS2_VOLUME: u32 = 0x20_0000;
const DX10_VOLUME: u32 = 4;
const DX10_CUBE: u32 = 0x4;
const DX10_ALPHA_MODE: u32 = 0x7;
const DX10_PREMULTIPLIED: u32 = 2;

const BLOCK_SIDE: usize = 4;
const PALETTE_BYTES: usize = 256 * 4;

const CUBES: Error = Error::Unsupported("cube maps");
const VOLUMES: Error = Error::Unsupported("volume textures");
const OTHER_INDICES: Error = Error::Unsupported("indices that are not plain bytes");
const PREMULTIPLIED: Error = Error::Unsupported("textures with premultiplied alpha");

/// Writes a block's RGBA texels at a pitch.
type BlockDecoder = fn(&[u8], &mut [u8], usize);

#[derive(Clone, Copy)]
enum Encoding {
    /// Blocks of so many bytes.
    Blocks(usize, BlockDecoder),
    Masked(Masks),
    Indexed,
}

const DXT1: Encoding = Encoding::Blocks(8, bcdec_rs::bc1);
const DXT3: Encoding = Encoding::Blocks(16, bcdec_rs::bc2);
const DXT5: Encoding = Encoding::Blocks(16, bcdec_rs::bc3);

pub fn decode(mut rest: &[u8]) -> Result<Raster> {
    let header: Header = read(&mut rest, "the header")?;
    consistent(header.size == HEADER_SIZE, "the header's size is not 124")?;
    header.check_flat()?;
    let encoding = header.encoding(&mut rest)?;
    let (width, height) = (header.width.get(), header.height.get());
    check_size(width, height)?;
    let indexed = matches!(encoding, Encoding::Indexed);
    let palette = take(&mut rest, if indexed { PALETTE_BYTES } else { 0 }, "the palette")?;
    let layout = Layout::find(&header, encoding, rest.len())?;

    let mut raster = Raster::with_levels(encoding.format(), width, height, layout.count)?;
    // Some writers leave the fourth byte of every colour at 0.
    let colors = palette.as_chunks().0;
    let opaque = colors.iter().all(|&[_, _, _, a]| a == 0);
    for (color, &[r, g, b, a]) in raster.palette.iter_mut().zip(colors) {
        *color = Color::rgba(r, g, b, if opaque { 255 } else { a });
    }
    for (to, Rows { width, bytes, pitch, count }) in raster.levels.iter_mut().zip(layout.levels()) {
        let rows = take(&mut rest, pitch * count, "the texels")?.chunks_exact(pitch);
        let band = width * encoding.format().bytes() * encoding.side();
        rows.zip(to.chunks_mut(band))
            .for_each(|(from, to)| encoding.unpack(&from[..bytes], to, width));
    }
    Ok(raster)
}

/// Where the levels lie. A header says little about that and is often wrong, so the length of the
/// file has the last word.
#[derive(Clone, Copy)]
struct Layout {
    size: (u32, u32),
    encoding: Encoding,
    count: usize,
    /// That of the first level, if its rows are padded.
    top_pitch: Option<usize>,
    /// What the pitch of any other level is a multiple of.
    alignment: usize,
}

/// The rows of one level, which are rows of blocks if it is compressed.
struct Rows {
    /// In texels.
    width: usize,
    bytes: usize,
    pitch: usize,
    count: usize,
}

impl Layout {
    /// More than any writer pads rows to.
    const MOST_ALIGNMENT: usize = 256;

    /// The layout of `length` bytes of texels.
    fn find(header: &Header, encoding: Encoding, length: usize) -> Result<Self> {
        let size = (header.width.get(), header.height.get());
        let count = header.level_count().min(level_sizes(size.0, size.1).len());
        let tight = Self { size, encoding, count, top_pitch: None, alignment: 1 };
        let (row, stated) = (encoding.row_bytes(size.0 as usize), header.pitch.get() as usize);
        let is_plain = encoding.side() == 1;
        let is_stated = is_plain && header.flags.get() & HAS_PITCH != 0 && stated >= row;
        // With a pitch, an alignment must agree with it. Without one, only Direct3D's is tried.
        let alignments = (2..=Self::MOST_ALIGNMENT.ilog2()).map(|log2| 1 << log2).filter(|&it| {
            if is_stated { row.next_multiple_of(it) == stated } else { is_plain && it == 4 }
        });
        let aligned = alignments.map(|alignment| Self { alignment, ..tight });
        let is_padded = is_stated && stated > row;
        let could_fit = stated.saturating_mul(size.1 as usize) <= length;
        let top_padded =
            (is_padded && could_fit).then_some(Self { top_pitch: Some(stated), ..tight });
        let padded = aligned.chain(top_padded);

        let exact = [tight].into_iter().chain(padded.clone()).find(|it| it.length() == length);
        // Otherwise the header is believed, unless its pitch can be no pitch at all.
        let believed = padded.clone().next().filter(|_| is_padded).unwrap_or(tight);
        let mut shortened = (1..count).map(|count| Self { count, ..believed });
        exact
            .or((believed.length() <= length).then_some(believed))
            .or_else(|| shortened.find(|it| it.length() == length))
            .ok_or(Error::Truncated("the texels"))
    }

    fn levels(self) -> impl Iterator<Item = Rows> {
        let sizes = level_sizes(self.size.0, self.size.1).take(self.count).enumerate();
        sizes.map(move |(level, (width, height))| {
            let (width, top_pitch) = (width as usize, self.top_pitch.filter(|_| level == 0));
            let bytes = self.encoding.row_bytes(width);
            let pitch = top_pitch.unwrap_or(bytes.next_multiple_of(self.alignment));
            Rows { width, bytes, pitch, count: (height as usize).div_ceil(self.encoding.side()) }
        })
    }

    fn length(self) -> usize {
        self.levels().map(|rows| rows.pitch * rows.count).sum()
    }
}

impl Header {
    fn check_flat(&self) -> Result<()> {
        let is_deep = self.flags.get() & HAS_DEPTH != 0 && self.depth.get() > 1;
        match self.caps2.get() {
            caps if caps & CAPS2_CUBE != 0 => Err(CUBES),
            caps if caps & CAPS2_VOLUME != 0 || is_deep => Err(VOLUMES),
            _ => Ok(()),
        }
    }

    /// Writers differ in which of the two flags they set.
    fn level_count(&self) -> usize {
        let flagged = self.flags.get() & HAS_LEVELS != 0 || self.caps.get() & CAPS_MIPMAP != 0;
        if flagged { self.levels.get().max(1) as usize } else { 1 }
    }

    fn encoding(&self, rest: &mut &[u8]) -> Result<Encoding> {
        let has = |flags: u32| self.format_flags.get() & flags != 0;
        if has(FORMAT_FOUR_CC) {
            return match &self.four_cc {
                b"DXT1" => Ok(DXT1),
                b"DXT3" => Ok(DXT3),
                b"DXT5" => Ok(DXT5),
                b"DXT2" | b"DXT4" => Err(PREMULTIPLIED),
                b"DX10" => read::<Dx10Header>(rest, "the DX10 header")?.encoding(),
                &[code, 0, 0, 0] => {
                    Err(Error::quoting(Error::DdsFormat, format_args!("D3DFMT {code}")))
                }
                name => Err(Error::quoting(Error::DdsFormat, name.escape_ascii())),
            };
        }
        let [r, g, b, a] = self.masks.map(U32::get);
        let a = if has(FORMAT_WITH_ALPHA | FORMAT_ALPHA_ONLY) { a } else { 0 };
        // Some writers give a texel with only one or two channels masks that lie outside it.
        let bits = self.bits.get();
        let fits = |mask: u32| mask != 0 && mask.unbounded_shr(bits) == 0;
        let channels = match () {
            () if has(FORMAT_INDEXED) && bits == 8 => return Ok(Encoding::Indexed),
            () if has(FORMAT_INDEXED) && !has(FORMAT_RGB | FORMAT_LUMINANCE) => {
                // Others count the bits of a colour of the palette, or none.
                let is_plain = matches!(bits, 0 | 24 | 32);
                return is_plain.then_some(Encoding::Indexed).ok_or(OTHER_INDICES);
            }
            () if has(FORMAT_INDEXED_4) && !has(FORMAT_RGB | FORMAT_LUMINANCE) => {
                return Err(OTHER_INDICES);
            }
            () if has(FORMAT_LUMINANCE) && fits(r) && (a == 0 || fits(a)) => [r, r, r, a],
            () if has(FORMAT_LUMINANCE) && bits == 8 && a == 0 => [0xFF, 0xFF, 0xFF, 0],
            () if has(FORMAT_LUMINANCE) && bits == 16 && a == 0 => [0xFFFF, 0xFFFF, 0xFFFF, 0],
            () if has(FORMAT_LUMINANCE) && bits == 16 => [0xFF, 0xFF, 0xFF, 0xFF00],
            () if has(FORMAT_LUMINANCE) => [r, r, r, a],
            () if has(FORMAT_RGB) => [r, g, b, a],
            () if has(FORMAT_ALPHA_ONLY) && bits == 8 && !fits(a) => [0, 0, 0, 0xFF],
            () if has(FORMAT_ALPHA_ONLY) => [0, 0, 0, a],
            () => {
                let flags = self.format_flags.get();
                return Err(Error::quoting(
                    Error::DdsFormat,
                    format_args!("with flags {flags:#x}"),
                ));
            }
        };
        Masks::new(bits, channels).map(Encoding::Masked)
    }
}

impl Dx10Header {
    fn encoding(&self) -> Result<Encoding> {
        match () {
            () if self.flags.get() & DX10_CUBE != 0 => Err(CUBES),
            () if self.dimension == DX10_VOLUME => Err(VOLUMES),
            () if self.array_size.get() > 1 => Err(Error::Unsupported("texture arrays")),
            () if self.alpha_mode.get() & DX10_ALPHA_MODE == DX10_PREMULTIPLIED => {
                Err(PREMULTIPLIED)
            }
            () => dxgi_encoding(self.format.get()),
        }
    }
}

/// The typeless and sRGB forms of a `DXGI_FORMAT` are read like the plain one.
fn dxgi_encoding(number: u32) -> Result<Encoding> {
    let masks = match number {
        70..=72 => return Ok(DXT1),
        73..=75 => return Ok(DXT3),
        76..=78 => return Ok(DXT5),
        23 | 24 => Masks { bytes: 4, channels: [0x3FF, 0xF_FC00, 0x3FF0_0000, 0xC000_0000] },
        27..=29 => Masks { bytes: 4, channels: [0xFF, 0xFF00, 0xFF_0000, 0xFF00_0000] },
        60 | 61 => Masks::of(RasterFormat::Luminance8),
        65 => Masks { bytes: 1, channels: [0, 0, 0, 0xFF] },
        85 => Masks::of(RasterFormat::Rgb565),
        86 => Masks::of(RasterFormat::Argb1555),
        87 | 90 | 91 => Masks::of(RasterFormat::Argb8888),
        88 | 92 | 93 => Masks::of(RasterFormat::Argb8888).opaque(),
        115 => Masks::of(RasterFormat::Argb4444),
        _ => return Err(Error::quoting(Error::DdsFormat, format_args!("DXGI {number}"))),
    };
    Ok(Encoding::Masked(masks))
}

impl Encoding {
    fn format(self) -> RasterFormat {
        match self {
            Self::Blocks(..) => RasterFormat::Argb8888,
            Self::Masked(masks) => masks.format(),
            Self::Indexed => RasterFormat::Indexed8,
        }
    }

    /// How many texels high and wide the unit is that it stores.
    fn side(self) -> usize {
        if matches!(self, Self::Blocks(..)) { BLOCK_SIDE } else { 1 }
    }

    fn row_bytes(self, width: usize) -> usize {
        match self {
            Self::Blocks(bytes, _) => width.div_ceil(BLOCK_SIDE) * bytes,
            Self::Masked(masks) => width * masks.bytes,
            Self::Indexed => width,
        }
    }

    fn unpack(self, from: &[u8], to: &mut [u8], width: usize) {
        match self {
            Self::Blocks(bytes, decoder) => {
                unpack_blocks(from.chunks_exact(bytes), decoder, to, width)
            }
            Self::Masked(masks) => masks.unpack(from, to),
            Self::Indexed => to.copy_from_slice(from),
        }
    }
}

fn unpack_blocks<'a>(
    mut blocks: impl Iterator<Item = &'a [u8]>,
    decoder: BlockDecoder,
    to: &mut [u8],
    width: usize,
) {
    let mut tile = [[[0; 4]; BLOCK_SIDE]; BLOCK_SIDE];
    for band in to.as_chunks_mut().0.chunks_mut(width * BLOCK_SIDE) {
        for (left, block) in (0..width).step_by(BLOCK_SIDE).zip(&mut blocks) {
            decoder(block, tile.as_mut_bytes(), 4 * BLOCK_SIDE);
            for (row, tile_row) in band.chunks_exact_mut(width).zip(tile) {
                for (texel, [r, g, b, a]) in row[left..].iter_mut().zip(tile_row) {
                    *texel = [b, g, r, a];
                }
            }
        }
    }
}

/// Writes an uncompressed DDS file, which keeps the raster's format and all its levels.
pub fn encode(raster: &Raster) -> Result<Vec<u8>> {
    let (masks, (width, height)) = (Masks::of(raster.format), raster.size());
    let (format_flags, channels) = match raster.format {
        RasterFormat::Indexed8 => (FORMAT_INDEXED, [0; 4]),
        RasterFormat::Luminance8 => (FORMAT_LUMINANCE, [0xFF, 0, 0, 0]),
        _ if masks == masks.opaque() => (FORMAT_RGB, masks.channels),
        _ => (FORMAT_RGB | FORMAT_WITH_ALPHA, masks.channels),
    };
    let if_mipmapped = |flags| if raster.level_count() > 1 { flags } else { 0 };
    let header = Header {
        magic: *b"DDS ",
        size: HEADER_SIZE.into(),
        flags: (HAS_BASICS | if_mipmapped(HAS_LEVELS)).into(),
        height: height.into(),
        width: width.into(),
        pitch: (width * masks.bytes as u32).into(),
        levels: (raster.level_count() as u32).into(),
        format_size: FORMAT_SIZE.into(),
        format_flags: format_flags.into(),
        bits: (8 * masks.bytes as u32).into(),
        masks: channels.map(U32::new),
        caps: (CAPS_TEXTURE | if_mipmapped(CAPS_COMPLEX | CAPS_MIPMAP)).into(),
        ..Header::new_zeroed()
    };
    let (mut file, texels) = (Vec::new(), raster.levels.iter().map(Vec::len).sum::<usize>());
    file.try_reserve_exact(size_of::<Header>() + size_of_val(raster.palette()) + texels)?;
    file.extend_from_slice(header.as_bytes());
    file.extend(raster.palette.iter().flat_map(|&Color { r, g, b, a }| [r, g, b, a]));
    raster.levels.iter().for_each(|level| file.extend_from_slice(level));
    Ok(file)
}
