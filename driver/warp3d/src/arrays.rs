//! Vertex arrays: attributes at any offset and stride in byte slices.

use core::mem::offset_of;

use zerocopy::{Immutable, IntoBytes};

use crate::Vertex;
use crate::numbered::numbered;

numbered! {
    /// How an array's vertices join up.
    Primitive, "primitive" {
        Triangles = 0 => "W3D_PRIMITIVE_TRIANGLES",
        TriangleFan = 1 => "W3D_PRIMITIVE_TRIFAN",
        TriangleStrip = 2 => "W3D_PRIMITIVE_TRISTRIP",
        Points = 3 => "W3D_PRIMITIVE_POINTS",
        Lines = 4 => "W3D_PRIMITIVE_LINES",
        LineLoop = 5 => "W3D_PRIMITIVE_LINELOOP",
        LineStrip = 6 => "W3D_PRIMITIVE_LINESTRIP",
    }
}

numbered! {
    /// The types of x, y and z, which follow each other without padding.
    #[non_exhaustive]
    VertexLayout, "vertex layout" {
        Floats = 0 => "W3D_VERTEX_F_F_F",
        FloatsAndDouble = 1 => "W3D_VERTEX_F_F_D",
        Doubles = 2 => "W3D_VERTEX_D_D_D",
    }
}

impl VertexLayout {
    /// The size of a position in bytes.
    #[inline]
    pub const fn bytes(self) -> usize {
        match self {
            Self::Floats => 12,
            Self::FloatsAndDouble => 16,
            Self::Doubles => 24,
        }
    }
}

numbered! {
    /// The type of a colour's channels.
    ColorType, "colour type" {
        Float = 0x4000_0000 => "W3D_COLOR_FLOAT",
        Byte = 0x8000_0000 => "W3D_COLOR_UBYTE",
    }
}

numbered! {
    /// The order of a colour's channels in memory. A colour without alpha is opaque.
    ColorOrder, "colour order" {
        Rgb = 1 => "W3D_CMODE_RGB",
        Bgr = 2 => "W3D_CMODE_BGR",
        Rgba = 4 => "W3D_CMODE_RGBA",
        Argb = 8 => "W3D_CMODE_ARGB",
        Bgra = 16 => "W3D_CMODE_BGRA",
    }
}

impl ColorOrder {
    /// The size of a colour in bytes.
    #[inline]
    pub const fn bytes(self, channel: ColorType) -> usize {
        let channels = if matches!(self, Self::Rgb | Self::Bgr) { 3 } else { 4 };
        if matches!(channel, ColorType::Float) { 4 * channels } else { channels }
    }
}

/// Where the floats `v` and `w` lie, in bytes from `u`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TexCoordLayout {
    /// The offset of `v`.
    pub v_offset: isize,
    /// The offset of `w`, which is read only for perspective and fog.
    pub w_offset: isize,
    /// Whether `u` and `v` span the image from 0 to 1, and not in texels.
    #[doc(alias = "W3D_TEXCOORD_NORMALIZED")]
    pub normalized: bool,
}

impl TexCoordLayout {
    /// `u`, `v` and `w` side by side, in texels.
    pub const UVW: Self = Self { v_offset: 4, w_offset: 8, normalized: false };
}

/// One attribute of many vertices. Element `n` is at `offset + n * stride` in `bytes`, at any
/// alignment. A drawing call checks that every element it uses is inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Array<'a> {
    /// The memory.
    pub bytes: &'a [u8],
    /// Where element 0 is or would be: only the elements that are used need be inside `bytes`.
    pub offset: isize,
    /// Bytes from one element to the next. With 0, all vertices share one element.
    pub stride: isize,
}

impl<'a> Array<'a> {
    /// The field at `offset` in each of `records`.
    #[inline]
    pub fn of<T: IntoBytes + Immutable>(records: &'a [T], offset: usize) -> Self {
        Self { bytes: records.as_bytes(), offset: offset as isize, stride: size_of::<T>() as isize }
    }
}

/// The arrays that [`Context::draw_array`](crate::Context::draw_array) reads. It borrows them, so
/// it costs nothing to make anew for each call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VertexArrays<'a> {
    pub(crate) positions: Option<(Array<'a>, VertexLayout)>,
    pub(crate) colors: Option<(Array<'a>, ColorType, ColorOrder)>,
    pub(crate) tex_coords: Option<(Array<'a>, TexCoordLayout)>,
}

impl<'a> VertexArrays<'a> {
    /// All three arrays, in a slice of vertices.
    #[inline]
    pub fn of(vertices: &'a [Vertex]) -> Self {
        let field = |offset| Array::of(vertices, offset);
        Self::default()
            .positions(field(offset_of!(Vertex, x)), VertexLayout::FloatsAndDouble)
            .colors(field(offset_of!(Vertex, color)), ColorType::Float, ColorOrder::Rgba)
            .tex_coords(
                field(offset_of!(Vertex, u)),
                TexCoordLayout { w_offset: -4, ..TexCoordLayout::UVW },
            )
    }

    /// Sets where x, y and z are.
    #[must_use]
    #[doc(alias = "W3D_VertexPointer")]
    #[inline]
    pub const fn positions(self, array: Array<'a>, layout: VertexLayout) -> Self {
        Self { positions: Some((array, layout)), ..self }
    }

    /// Sets where colours are. Gouraud shading needs them.
    #[must_use]
    #[doc(alias = "W3D_ColorPointer")]
    #[inline]
    pub const fn colors(self, array: Array<'a>, channel: ColorType, order: ColorOrder) -> Self {
        Self { colors: Some((array, channel, order)), ..self }
    }

    /// Sets where `u` is, and so `v` and `w`. Texture mapping needs them. Without them, fog takes
    /// `w` to be `1 / z`.
    #[must_use]
    #[doc(alias = "W3D_TexCoordPointer")]
    #[inline]
    pub const fn tex_coords(self, array: Array<'a>, layout: TexCoordLayout) -> Self {
        Self { tex_coords: Some((array, layout)), ..self }
    }
}

/// Element numbers for [`Context::draw_elements`](crate::Context::draw_elements).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indices<'a> {
    /// `W3D_INDEX_UBYTE`, which is 0.
    U8(&'a [u8]),
    /// `W3D_INDEX_UWORD`, which is 1.
    U16(&'a [u16]),
    /// `W3D_INDEX_ULONG`, which is 2.
    U32(&'a [u32]),
}
