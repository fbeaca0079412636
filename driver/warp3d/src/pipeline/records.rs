//! Converts interleaved arrays in one pass. Each common mix of fields has a loop of its own.

use virga_core::{Color, Vertex};

use super::Attributes;
use super::fetch::double;
use super::source::Shade;
use crate::vertex::{float, store_color};
use crate::{Array, ColorOrder, ColorType, VertexArrays, VertexLayout};

/// Records that start with a position, and hold the texture coordinates if any are wanted.
#[derive(Clone, Copy)]
pub(super) struct Records<'a> {
    pub positions: Array<'a>,
    /// The bytes from a record's start to the end of its last field.
    pub length: usize,
    has_double_z: bool,
    colors: Colors,
    /// Offsets within a record.
    color: usize,
    is_mapped: bool,
    uvw: [usize; 3],
    scale: [f32; 2],
}

type Colors = u8;
/// They are not among the fields that one pass converts.
const ELSEWHERE: Colors = 0;
const BGRA_BYTES: Colors = 1;
const RGB_FLOATS: Colors = 2;
const RGBA_FLOATS: Colors = 3;

impl<'a> Records<'a> {
    #[inline(always)]
    pub fn find(arrays: &VertexArrays<'a>, wanted: &Attributes) -> Option<Self> {
        let (positions, layout) = arrays.positions?;
        let stride = usize::try_from(positions.stride).ok()?;
        if layout == VertexLayout::Doubles || stride < layout.bytes() {
            return None;
        }
        let mut records = Self {
            positions,
            length: layout.bytes(),
            has_double_z: layout == VertexLayout::FloatsAndDouble,
            colors: ELSEWHERE,
            color: 0,
            is_mapped: wanted.is_mapped,
            uvw: [0; 3],
            scale: [1.0; 2],
        };
        if wanted.is_mapped {
            let (array, layout) = arrays.tex_coords.as_ref()?;
            // A field that is not wanted may be anywhere, so another is read in its place.
            let w = if wanted.distance { layout.w_offset } else { 0 };
            let (u, v) = if wanted.texture_log2.is_some() { (0, layout.v_offset) } else { (w, w) };
            let at = records.place_of(array)?;
            records.uvw =
                [records.take(at, u, 4)?, records.take(at, v, 4)?, records.take(at, w, 4)?];
            if layout.normalized
                && let Some(size) = wanted.texture_size()
            {
                records.scale = size;
            }
        }
        let Some((array, channel, order)) = &arrays.colors else { return Some(records) };
        let colors = match (wanted.shade, channel, order) {
            (Shade::Flat(_), ..) => return Some(records),
            (_, ColorType::Byte, ColorOrder::Bgra) => BGRA_BYTES,
            (Shade::Translucent, ColorType::Float, ColorOrder::Rgba) => RGBA_FLOATS,
            (_, ColorType::Float, ColorOrder::Rgb | ColorOrder::Rgba) => RGB_FLOATS,
            _ => return Some(records),
        };
        if let Some(at) = records.place_of(array)
            && let Some(color) = records.take(at, 0, order.bytes(*channel))
        {
            (records.colors, records.color) = (colors, color);
        }
        Some(records)
    }

    /// How far `array` is from the positions, if the two are interleaved.
    #[inline(always)]
    fn place_of(&self, array: &Array<'_>) -> Option<isize> {
        let Array { bytes, offset, stride } = self.positions;
        (core::ptr::eq(array.bytes, bytes) && array.stride == stride)
            .then_some(array.offset.wrapping_sub(offset))
    }

    /// Takes in the `size` bytes at `offset` from `place`, if they are inside the record.
    #[inline(always)]
    fn take(&mut self, place: isize, offset: isize, size: usize) -> Option<usize> {
        let at = usize::try_from(place.wrapping_add(offset)).ok()?;
        self.length =
            self.length.max((at + size <= self.positions.stride as usize).then_some(at + size)?);
        Some(at)
    }

    #[inline]
    pub fn hold_colors(&self) -> bool {
        self.colors != ELSEWHERE
    }

    /// Converts the records from `first` on, which all exist.
    #[inline(always)]
    pub fn convert(&self, first: usize, out: &mut [Vertex]) {
        match (self.has_double_z, self.is_mapped) {
            (false, false) => self.with_colors::<false, false>(first, out),
            (false, true) => self.with_colors::<false, true>(first, out),
            (true, false) => self.with_colors::<true, false>(first, out),
            (true, true) => self.with_colors::<true, true>(first, out),
        };
    }

    #[inline(always)]
    fn with_colors<const DOUBLE_Z: bool, const MAPPED: bool>(
        &self,
        first: usize,
        out: &mut [Vertex],
    ) -> Option<()> {
        match self.colors {
            BGRA_BYTES => self.copy::<DOUBLE_Z, MAPPED, BGRA_BYTES>(first, out),
            RGB_FLOATS => self.copy::<DOUBLE_Z, MAPPED, RGB_FLOATS>(first, out),
            RGBA_FLOATS => self.copy::<DOUBLE_Z, MAPPED, RGBA_FLOATS>(first, out),
            _ => self.copy::<DOUBLE_Z, MAPPED, ELSEWHERE>(first, out),
        }
    }

    #[inline(never)]
    fn copy<const DOUBLE_Z: bool, const MAPPED: bool, const COLORS: Colors>(
        &self,
        first: usize,
        out: &mut [Vertex],
    ) -> Option<()> {
        let Array { bytes, offset, stride } = self.positions;
        let start = offset.wrapping_add(stride.wrapping_mul(first as isize));
        // The memory may end with the last record's last field.
        let (last, others) = out.split_last_mut()?;
        let (whole, rest) =
            bytes.get(start as usize..)?.split_at_checked(stride as usize * others.len())?;
        let records = whole.chunks_exact(stride as usize);
        let Self { color, uvw, scale, .. } = *self;
        for (record, to) in records.zip(others) {
            copy_one::<DOUBLE_Z, MAPPED, COLORS>(record, color, uvw, scale, to)?;
        }
        copy_one::<DOUBLE_Z, MAPPED, COLORS>(rest, color, uvw, scale, last)
    }
}

#[inline(always)]
fn copy_one<const DOUBLE_Z: bool, const MAPPED: bool, const COLORS: Colors>(
    record: &[u8],
    color: usize,
    [u, v, w]: [usize; 3],
    scale: [f32; 2],
    to: &mut Vertex,
) -> Option<()> {
    // With no store before them, these checks are made once for a whole loop.
    let position = field::<12>(record, 0, true)?;
    let wide_position = field::<16>(record, 0, DOUBLE_Z)?;
    let bgra = field::<4>(record, color, COLORS == BGRA_BYTES)?;
    let rgb = field::<12>(record, color, COLORS == RGB_FLOATS)?;
    let rgba = field::<16>(record, color, COLORS == RGBA_FLOATS)?;
    let u = field::<4>(record, u, MAPPED)?;
    let v = field::<4>(record, v, MAPPED)?;
    let w = field::<4>(record, w, MAPPED)?;

    to.x = float(position, 0);
    to.y = float(position, 4);
    to.z = if DOUBLE_Z { double(wide_position, 8) } else { float(position, 8) };
    if MAPPED {
        to.u = float(u, 0) * scale[0];
        to.v = float(v, 0) * scale[1];
        to.q = float(w, 0);
    }
    match COLORS {
        BGRA_BYTES => to.color = Color::from_argb(u32::from_le_bytes(*bgra)),
        RGB_FLOATS => store_color(rgb, &mut to.color),
        RGBA_FLOATS => store_color(rgba, &mut to.color),
        _ => {}
    }
    Some(())
}

#[inline(always)]
fn field<const N: usize>(record: &[u8], at: usize, wanted: bool) -> Option<&[u8; N]> {
    if wanted { record.get(at..)?.first_chunk() } else { Some(&[0; N]) }
}
