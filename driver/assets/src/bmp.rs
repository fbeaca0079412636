//! Windows and OS/2 bitmap files.

use core::ops::RangeInclusive;

use zerocopy::FromBytes;
use zerocopy::little_endian::{I32, U16, U32};

use crate::error::{Error, Result, consistent, read, take};
use crate::masks::Masks;
use crate::raster::check_size;
use crate::{Color, Raster, RasterFormat, rle, tex};

#[derive(FromBytes)]
#[repr(C)]
struct FileHeader {
    _magic: [u8; 2],
    _size: U32,
    reserved: [U16; 2],
    texels_at: U32,
    info_size: U32,
}

/// `BITMAPINFOHEADER` after its size. Every later version starts with it.
#[derive(Default, FromBytes)]
#[repr(C)]
struct Info {
    width: I32,
    height: I32,
    _planes: U16,
    bits: U16,
    compression: U32,
    _size_and_resolution: [U32; 3],
    colors: U32,
    _important_colors: U32,
}

const CORE_SIZE: u32 = 12;
const INFO_SIZE: u32 = 40;
/// The first version that has a mask for alpha.
const V3_SIZE: u32 = 56;
const WINDOWS_SIZES: [u32; 5] = [INFO_SIZE, 52, V3_SIZE, 108, 124];
/// OS/2 2.x may cut its header short after any field. Those that are left out are 0.
const OS2_SIZES: RangeInclusive<u32> = 16..=64;
const INFO_AT: usize = 14;

const PLAIN: u32 = 0;
const RLE8: u32 = 1;
const RLE4: u32 = 2;
const MASKS: u32 = 3;
const JPEG: u32 = 4;
const PNG: u32 = 5;
const ALPHA_MASKS: u32 = 6;

/// A file whose headers have been read.
pub struct Bitmap<'a> {
    pub width: u32,
    pub height: u32,
    pub bits: u32,
    top_down: bool,
    compression: u32,
    masks: Option<[u32; 4]>,
    palette: &'a [u8],
    palette_stride: usize,
    texels: &'a [u8],
}

pub fn decode(file: &[u8]) -> Result<Raster> {
    let mut rest = file;
    let header: FileHeader = read(&mut rest, "the header")?;
    let bitmap = Bitmap::parse(file, &header, rest)?;
    let kind = tex::Kind::of(header.reserved[0].get(), bitmap.bits);
    match kind.filter(|_| bitmap.compression == PLAIN) {
        Some(kind) => tex::decode(&bitmap, kind),
        None => bitmap.decode(),
    }
}

fn read_info(size: u32, rest: &mut &[u8]) -> Result<Info> {
    if size != CORE_SIZE {
        let is_known =
            WINDOWS_SIZES.contains(&size) || OS2_SIZES.contains(&size) && size.is_multiple_of(2);
        consistent(is_known, "no version of BMP has a header of that size")?;
        let mut whole = [0; size_of::<Info>()];
        let given = take(rest, whole.len().min(size as usize - size_of::<U32>()), "the header")?;
        whole[..given.len()].copy_from_slice(given);
        return read(&mut &whole[..], "the header");
    }
    let [width, height, _, bits]: [U16; 4] = read(rest, "the header")?;
    let [width, height] = [width, height].map(|side| I32::new(side.get().into()));
    Ok(Info { width, height, bits, ..Info::default() })
}

/// The masks follow the first 40 bytes, whether or not the header's size counts them.
fn read_masks(compression: u32, size: u32, rest: &mut &[u8]) -> Result<Option<[u32; 4]>> {
    match compression {
        PLAIN | RLE8 | RLE4 => Ok(None),
        _ if !WINDOWS_SIZES.contains(&size) => {
            Err(Error::Unsupported("OS/2's kinds of compression"))
        }
        MASKS | ALPHA_MASKS => {
            let [r, g, b]: [U32; 3] = read(rest, "the masks")?;
            let has_alpha = size >= V3_SIZE || compression == ALPHA_MASKS;
            let a = if has_alpha { read(rest, "the masks")? } else { U32::ZERO };
            Ok(Some([r, g, b, a].map(U32::get)))
        }
        JPEG | PNG => Err(Error::Unsupported("JPEG and PNG inside BMP")),
        _ => Err(Error::Inconsistent("no version of BMP has that kind of compression")),
    }
}

impl<'a> Bitmap<'a> {
    fn parse(file: &'a [u8], header: &FileHeader, mut rest: &[u8]) -> Result<Self> {
        let size = header.info_size.get();
        let info = read_info(size, &mut rest)?;
        let masks = read_masks(info.compression.get(), size, &mut rest)?;
        let width =
            info.width.get().try_into().or(Err(Error::Inconsistent("the width is negative")))?;

        let palette_at = (INFO_AT + size as usize).max(file.len() - rest.len());
        let mut texels = file;
        let head = take(&mut texels, header.texels_at.get() as usize, "the header or the palette")?;
        let palette =
            head.get(palette_at..).ok_or(Error::Inconsistent("the texels overlap the header"))?;
        let palette_stride = if size == CORE_SIZE { 3 } else { 4 };
        let colors = if info.colors == 0 { 256 } else { info.colors.get().min(256) as usize };
        Ok(Self {
            width,
            height: info.height.get().unsigned_abs(),
            bits: info.bits.get().into(),
            top_down: info.height.get() < 0,
            compression: info.compression.get(),
            masks,
            palette: &palette[..palette.len().min(colors * palette_stride)],
            palette_stride,
            texels,
        })
    }

    fn decode(&self) -> Result<Raster> {
        check_size(self.width, self.height)?;
        match (self.bits, self.compression) {
            (8, RLE8) | (4, RLE4) => self.decode_runs(),
            (1 | 2 | 4 | 8, PLAIN) => self.decode_indices(),
            (16 | 24 | 32, PLAIN | MASKS | ALPHA_MASKS) => self.decode_colors(),
            _ => Err(Error::Inconsistent(
                "the bit count is unknown, or does not suit the compression",
            )),
        }
    }

    /// The rows without their padding, top first. The last in the file need not have any.
    pub fn rows(&self) -> Result<impl Iterator<Item = &'a [u8]> + Clone> {
        let length = (self.width * self.bits).div_ceil(8) as usize;
        let pitch = length.next_multiple_of(4);
        let texels =
            take(&mut { self.texels }, pitch * (self.height as usize - 1) + length, "the texels")?;
        Ok((0..self.height).map(move |y| &texels[self.flip(y) * pitch..][..length]))
    }

    /// Turns a row's number in the picture into its number in the file, and back.
    fn flip(&self, row: u32) -> usize {
        (if self.top_down { row } else { self.height - 1 - row }) as usize
    }

    /// As in Windows, an index beyond the file's colours is black.
    pub fn indexed_raster(&self, height: u32, levels: usize) -> Result<Raster> {
        let mut entries = self.palette.chunks_exact(self.palette_stride);
        consistent(entries.len() > 0, "an indexed image has no palette")?;
        let mut raster = Raster::with_levels(RasterFormat::Indexed8, self.width, height, levels)?;
        let color = |bgr: &[u8]| Color::rgb(bgr[2], bgr[1], bgr[0]);
        raster.palette.fill_with(|| entries.next().map_or(Color::BLACK, color));
        Ok(raster)
    }

    fn decode_indices(&self) -> Result<Raster> {
        let rows = self.rows()?;
        let mut raster = self.indexed_raster(self.height, 1)?;
        for (from, to) in rows.zip(raster.levels[0].chunks_exact_mut(self.width as usize)) {
            to.iter_mut().zip(0..).for_each(|(index, x)| *index = rle::packed(from, self.bits, x));
        }
        Ok(raster)
    }

    fn decode_runs(&self) -> Result<Raster> {
        // A few bytes can describe a large image, so they are checked before it is allocated.
        rle::walk(self, self.texels, |_, _, _| {})?;
        let mut raster = self.indexed_raster(self.height, 1)?;
        rle::walk(self, self.texels, |x, row, index| {
            raster.levels[0][self.flip(row) * self.width as usize + x as usize] = index;
        })?;
        Ok(raster)
    }

    fn decode_colors(&self) -> Result<Raster> {
        let rows = self.rows()?;
        // Windows leaves the fourth byte at 0, and other writers keep alpha there.
        let uses_fourth =
            || rows.clone().flat_map(|row| row.as_chunks().0).any(|&[_, _, _, a]| a != 0);
        let masks = match (self.masks, self.bits) {
            (Some(channels), bits) => Masks::new(bits, channels)?,
            (None, 16) => Masks::of(RasterFormat::Rgb555),
            (None, 24) => Masks::of(RasterFormat::Rgb888),
            (None, _) if uses_fourth() => Masks::of(RasterFormat::Argb8888),
            (None, _) => Masks::of(RasterFormat::Argb8888).opaque(),
        };
        let mut raster = Raster::new(masks.format(), self.width, self.height)?;
        let pitch = self.width as usize * raster.format.bytes();
        rows.zip(raster.levels[0].chunks_exact_mut(pitch))
            .for_each(|(from, to)| masks.unpack(from, to));
        Ok(raster)
    }
}
