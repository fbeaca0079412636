//! Vertex arrays. Their whole state is in the context's fields, which clients also write directly.

use alloc::borrow::Cow;
use core::ops::RangeInclusive;

use virga_ffi::Ptr;
use virga_warp3d::{
    self as api, Array, ColorOrder, ColorType, Error, Indices, Result, State, TexCoordLayout,
    VertexArrays, VertexLayout,
};

use super::{ArrayFields, Context, Session, Texture, call, unreadable};

const INDEX_UBYTE: u32 = 0;
const INDEX_UWORD: u32 = 1;
const INDEX_ULONG: u32 = 2;
const NORMALIZED: u32 = 1;
const COLOR_TYPE_BITS: u32 = ColorType::Float.code() | ColorType::Byte.code();
const FLOAT: isize = size_of::<f32>() as isize;
const TOO_FAR: Error = Error::IllegalInput("an element is outside the address space");

#[inline(always)]
fn color_layout(mode: u32) -> Result<(ColorType, ColorOrder)> {
    Ok(((mode & COLOR_TYPE_BITS).try_into()?, (mode & !COLOR_TYPE_BITS).try_into()?))
}

fn first_unit(unit: u32) -> Result<()> {
    (unit == 0).then_some(()).ok_or(Error::IllegalInput("there is only one texture unit"))
}

/// One of the client's arrays, and the bytes `from..to` of each element that are read.
#[derive(Clone, Copy)]
struct Field {
    start: Ptr<u8>,
    stride: i32,
    from: isize,
    to: isize,
}

impl Field {
    /// The client's memory that holds those bytes of `elements`.
    #[inline(always)]
    fn window<'a>(&self, elements: &RangeInclusive<u32>) -> Option<Array<'a>> {
        let stride = self.stride as isize;
        let place = |element: u32| isize::try_from(element).ok()?.checked_mul(stride);
        let (first, last) = (place(*elements.start())?, place(*elements.end())?);
        let low = first.min(last).checked_add(self.from)?;
        let high = first.max(last).checked_add(self.to)?;
        self.start.address().checked_add_signed(low)?;
        let bytes = self.start.moved(low).slice(high.abs_diff(low))?;
        Some(Array { bytes, offset: low.checked_neg()?, stride })
    }

    /// Its array: at a `distance` from `positions` in their window, or else in one of its own.
    #[inline(always)]
    fn array<'a>(
        &self,
        distance: Option<isize>,
        positions: Array<'a>,
        elements: &RangeInclusive<u32>,
    ) -> Result<Array<'a>> {
        match distance {
            Some(distance) => {
                Ok(Array { offset: positions.offset.wrapping_add(distance), ..positions })
            }
            None => self.window(elements).ok_or(TOO_FAR),
        }
    }

    /// Grows to hold `other` if the two are interleaved, and then gives the distance to it.
    #[inline(always)]
    fn take_in(&mut self, other: &Self) -> Option<isize> {
        let distance = other.start.address().wrapping_sub(self.start.address()) as isize;
        let (from, to) = (distance.checked_add(other.from)?, distance.checked_add(other.to)?);
        (other.stride == self.stride && from >= 0 && to <= self.stride as isize).then(|| {
            self.to = self.to.max(to);
            distance
        })
    }
}

/// Finds those arrays that the states call for: the others may be stale. Interleaved arrays share
/// one window, by which the Rust API knows them.
#[inline(always)]
fn arrays<'a>(
    api: &api::Context,
    fields: &Context,
    elements: RangeInclusive<u32>,
) -> Result<VertexArrays<'a>> {
    let on = |state| api.state(state);
    let ArrayFields { start, stride, mode, .. } = fields.positions;
    let layout = VertexLayout::try_from(mode)?;
    let mut record = Field { start, stride, from: 0, to: layout.bytes() as isize };
    let (mut colors, mut tex_coords) = (None, None);
    if on(State::Gouraud) && !fields.colors.is_null() {
        let (channel, order) = color_layout(fields.color_mode)?;
        let to = order.bytes(channel) as isize;
        let field = Field { start: fields.colors, stride: fields.color_stride, from: 0, to };
        colors = Some((field, record.take_in(&field), channel, order));
    }
    let is_textured = on(State::TextureMapping) && !fields.bound[0].is_null();
    if (is_textured || on(State::Fogging)) && !fields.tex_coords[0].is_null() {
        let (v_offset, w_offset) = (fields.v_offsets[0] as isize, fields.w_offsets[0] as isize);
        let w = if on(State::Perspective) || on(State::Fogging) { w_offset } else { 0 };
        let (from, to) = (v_offset.min(w).min(0), v_offset.max(w).max(0).saturating_add(FLOAT));
        let field =
            Field { start: fields.tex_coords[0], stride: fields.tex_coord_strides[0], from, to };
        let normalized = fields.tex_coord_flags[0] & NORMALIZED != 0;
        let layout = TexCoordLayout { v_offset, w_offset, normalized };
        tex_coords = Some((field, record.take_in(&field), layout));
    }

    let positions = record.window(&elements).ok_or(TOO_FAR)?;
    let mut arrays = VertexArrays::default().positions(positions, layout);
    if let Some((field, distance, channel, order)) = colors {
        arrays = arrays.colors(field.array(distance, positions, &elements)?, channel, order);
    }
    if let Some((field, distance, layout)) = tex_coords {
        arrays = arrays.tex_coords(field.array(distance, positions, &elements)?, layout);
    }
    Ok(arrays)
}

impl Session {
    #[inline(always)]
    fn bind(&mut self) -> Result<()> {
        self.api.bind_texture(self.drawn_texture(self.fields.bound[0])?)
    }

    fn draw_elements(&mut self, primitive: u32, indices: Indices<'_>) -> Result<()> {
        self.bind()?;
        self.api.draw_elements_among(primitive.try_into()?, indices, |api, (low, high)| {
            arrays(api, &self.fields, low.min(high) as u32..=high as u32)
        })
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_VertexPointer(
    context: Ptr<Context>,
    start: Ptr<u8>,
    stride: i32,
    mode: u32,
    flags: u32,
) -> u32 {
    call(context, |it| {
        start.non_null().map(|_| VertexLayout::try_from(mode)).transpose()?;
        it.fields.positions = ArrayFields { start, stride, mode, flags };
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_ColorPointer(
    context: Ptr<Context>,
    start: Ptr<u8>,
    stride: i32,
    channel: u32,
    order: u32,
    flags: u32,
) -> u32 {
    call(context, |it| {
        start.non_null().map(|_| color_layout(channel | order)).transpose()?;
        let fields = &mut *it.fields;
        (fields.colors, fields.color_stride) = (start, stride);
        (fields.color_mode, fields.color_flags) = (channel | order, flags);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_TexCoordPointer(
    context: Ptr<Context>,
    start: Ptr<u8>,
    stride: i32,
    unit: u32,
    v_offset: i32,
    w_offset: i32,
    flags: u32,
) -> u32 {
    call(context, |it| {
        first_unit(unit)?;
        let fields = &mut *it.fields;
        (fields.tex_coords[0], fields.tex_coord_strides[0]) = (start, stride);
        (fields.v_offsets[0], fields.w_offsets[0]) = (v_offset, w_offset);
        fields.tex_coord_flags[0] = flags;
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_BindTexture(context: Ptr<Context>, unit: u32, texture: Ptr<Texture>) -> u32 {
    call(context, |it| {
        first_unit(unit)?;
        texture.non_null().map(|texture| it.texture(texture)).transpose()?;
        it.fields.bound[0] = texture;
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_DrawArray(
    context: Ptr<Context>,
    primitive: u32,
    base: u32,
    count: u32,
) -> u32 {
    call(context, |it| {
        let last = base.checked_add(count.saturating_sub(1)).ok_or(TOO_FAR)?;
        it.bind()?;
        let arrays = arrays(&it.api, &it.fields, base..=last)?;
        it.api.draw_array(&arrays, primitive.try_into()?, base as usize, count as usize)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_DrawElements(
    context: Ptr<Context>,
    primitive: u32,
    index_type: u32,
    count: u32,
    indices: Ptr<u8>,
) -> u32 {
    fn all<'a, I: Copy>(indices: Ptr<u8>, count: u32) -> Result<Cow<'a, [I]>> {
        indices.cast().elements(count as usize).map_err(unreadable)
    }
    call(context, |it| match index_type {
        INDEX_UBYTE => it.draw_elements(primitive, Indices::U8(&all(indices, count)?)),
        INDEX_UWORD => it.draw_elements(primitive, Indices::U16(&all(indices, count)?)),
        INDEX_ULONG => it.draw_elements(primitive, Indices::U32(&all(indices, count)?)),
        _ => Err(Error::IllegalInput("the number names no index type")),
    })
}
