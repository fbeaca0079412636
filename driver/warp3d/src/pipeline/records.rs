//! Converts interleaved arrays in one pass. Each common mix of fields has a loop of its own.

use virga_core::{Color, Vertex};

use super::Attributes;
use super::fetch::{double, float};
use super::source::Shade;
use crate::vertex::{store_rgb, store_rgba};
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
    uvw: Option<[usize; 3]>,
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
        let mut length = layout.bytes();
        let mut field = |array: &Array<'_>, offset: isize, size: usize| {
            let is_alongside =
                core::ptr::eq(array.bytes, positions.bytes) && array.stride == positions.stride;
            let at = array.offset.wrapping_add(offset).wrapping_sub(positions.offset) as usize;
            (is_alongside && at < stride && at + size <= stride).then(|| {
                length = length.max(at + size);
                at
            })
        };
        let (mut uvw, mut scale) = (None, [1.0; 2]);
        if wanted.is_mapped {
            let (array, layout) = arrays.tex_coords.as_ref()?;
            // A field that is not wanted may be anywhere, so another is read in its place.
            let w = if wanted.distance { layout.w_offset } else { 0 };
            let (u, v) = if wanted.texture_log2.is_some() { (0, layout.v_offset) } else { (w, w) };
            uvw = Some([field(array, u, 4)?, field(array, v, 4)?, field(array, w, 4)?]);
            scale = wanted.texture_size().filter(|_| layout.normalized).unwrap_or(scale);
        }
        let colors = arrays.colors.as_ref().and_then(|(array, channel, order)| {
            let colors = match (wanted.shade, channel, order) {
                (Shade::Flat(_), ..) => return None,
                (_, ColorType::Byte, ColorOrder::Bgra) => BGRA_BYTES,
                (Shade::Translucent, ColorType::Float, ColorOrder::Rgba) => RGBA_FLOATS,
                (_, ColorType::Float, ColorOrder::Rgb | ColorOrder::Rgba) => RGB_FLOATS,
                _ => return None,
            };
            Some((colors, field(array, 0, order.bytes(*channel))?))
        });
        let (colors, color) = colors.unwrap_or((ELSEWHERE, 0));
        let has_double_z = layout == VertexLayout::FloatsAndDouble;
        Some(Self { positions, length, has_double_z, colors, color, uvw, scale })
    }

    pub fn hold_colors(&self) -> bool {
        self.colors != ELSEWHERE
    }

    /// Converts the records from `first` on, which all exist.
    #[inline(always)]
    pub fn convert(&self, first: usize, out: &mut [Vertex]) {
        match (self.has_double_z, self.uvw.is_some()) {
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
        for (record, to) in whole.chunks_exact(stride as usize).zip(others) {
            self.copy_one::<DOUBLE_Z, MAPPED, COLORS>(record, to)?;
        }
        self.copy_one::<DOUBLE_Z, MAPPED, COLORS>(rest, last)
    }

    /// Each field is stored before the next is loaded, which an i586 has the registers for.
    #[inline(always)]
    fn copy_one<const DOUBLE_Z: bool, const MAPPED: bool, const COLORS: Colors>(
        &self,
        record: &[u8],
        to: &mut Vertex,
    ) -> Option<()> {
        let position = field::<12>(record, 0)?;
        to.x = float(position, 0);
        to.y = float(position, 4);
        to.z = if DOUBLE_Z { double(field::<16>(record, 0)?, 8) } else { float(position, 8) };
        match COLORS {
            BGRA_BYTES => {
                to.color = Color::from_argb(u32::from_le_bytes(*field(record, self.color)?))
            }
            RGB_FLOATS => {
                let channels = field::<12>(record, self.color)?;
                store_rgb(|n| float(channels, 4 * n), &mut to.color);
            }
            RGBA_FLOATS => {
                let channels = field::<16>(record, self.color)?;
                store_rgba(|n| float(channels, 4 * n), &mut to.color);
            }
            _ => {}
        }
        if MAPPED {
            let [u, v, w] = self.uvw?;
            to.u = float(field::<4>(record, u)?, 0) * self.scale[0];
            to.v = float(field::<4>(record, v)?, 0) * self.scale[1];
            to.q = float(field::<4>(record, w)?, 0);
        }
        Some(())
    }
}

#[inline(always)]
fn field<const N: usize>(record: &[u8], at: usize) -> Option<&[u8; N]> {
    record.get(at..)?.first_chunk()
}
