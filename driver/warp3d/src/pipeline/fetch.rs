//! Converts vertex arrays. Unless they are interleaved, each attribute has its own tight loop,
//! chosen once a chunk, which suits a CPU with few registers.

use core::ops::RangeInclusive;

use virga_core::{Color, Vertex};

use super::records::Records;
use super::source::Shade;
use super::{Attributes, Source};
use crate::error::require;
use crate::vertex::{float, store_color};
use crate::{
    Array, ColorOrder, ColorType, Error, Result, TexCoordLayout, VertexArrays, VertexLayout,
};

/// Arrays that are known to hold some range of elements.
pub(crate) struct ArraySource<'a> {
    arrays: &'a VertexArrays<'a>,
    records: Option<Records<'a>>,
    /// The element that is vertex 0.
    base: usize,
}

impl<'a> ArraySource<'a> {
    /// Checks that the arrays that `wanted` reads are there, and hold `elements`.
    #[inline(always)]
    pub fn new(
        arrays: &'a VertexArrays<'a>,
        wanted: &Attributes,
        base: usize,
        elements: RangeInclusive<usize>,
    ) -> Result<Self> {
        let (low, high) = elements.into_inner();
        let records = Records::find(arrays, wanted);
        let records = records.filter(|records| records.positions.holds(low, high, records.length));
        if records.is_none_or(|records| wanted.gouraud && !records.hold_colors()) {
            check_each(arrays, wanted, low, high)?;
        }
        Ok(Self { arrays, records, base })
    }
}

#[inline(never)]
fn check_each(arrays: &VertexArrays, wanted: &Attributes, low: usize, high: usize) -> Result<()> {
    let check = |array: Array<'_>, size: usize| {
        require(
            array.holds(low, high, size),
            Error::IllegalInput("an element is outside its array"),
        )
    };
    let absent = Error::IllegalInput;
    let (positions, layout) = arrays.positions.ok_or(absent("there is no vertex array"))?;
    check(positions, layout.bytes())?;
    if wanted.gouraud {
        let (colors, channel, order) =
            arrays.colors.ok_or(absent("Gouraud shading needs a colour array"))?;
        check(colors, order.bytes(channel))?;
    }
    if wanted.texture_log2.is_some() {
        let (u, layout) =
            arrays.tex_coords.ok_or(absent("texture mapping needs a coordinate array"))?;
        check(u, FLOAT)?;
        check(u.moved(layout.v_offset), FLOAT)?;
    }
    if let Some((u, layout)) = arrays.tex_coords.filter(|_| wanted.distance) {
        check(u.moved(layout.w_offset), FLOAT)?;
    }
    Ok(())
}

impl Source for ArraySource<'_> {
    fn convert(&self, first: usize, wanted: &Attributes, out: &mut [Vertex]) {
        let first = self.base + first;
        match &self.records {
            Some(records) => records.convert(first, out),
            None => self.place(first, wanted, out),
        }
        if !self.records.as_ref().is_some_and(Records::hold_colors) {
            match (wanted.shade, self.arrays.colors) {
                (Shade::Flat(color), _) => out.iter_mut().for_each(|vertex| vertex.color = color),
                (_, Some((array, channel, order))) => {
                    colors(array.from(first), channel, order, out)
                }
                (_, None) => {}
            }
        }
        if wanted.specular {
            out.iter_mut().for_each(|vertex| vertex.specular = [0; 3]);
        }
    }
}

impl ArraySource<'_> {
    #[inline(never)]
    fn place(&self, first: usize, wanted: &Attributes, out: &mut [Vertex]) {
        if let Some((array, layout)) = self.arrays.positions {
            positions(array.from(first), layout, out);
        }
        match self.arrays.tex_coords {
            Some((array, layout)) if wanted.is_mapped => {
                tex_coords(array.from(first), layout, wanted, out);
            }
            None if wanted.distance => {
                let at_least = |z: f32| (z.to_bits() as i32).max(f32::EPSILON.to_bits() as i32);
                out.iter_mut().for_each(|to| to.q = 1.0 / f32::from_bits(at_least(to.z) as u32));
            }
            _ => {}
        }
    }
}

const FLOAT: usize = size_of::<f32>();

impl Array<'_> {
    /// Whether `size` bytes of the elements `low` and `high`, and so of all between, are inside.
    #[inline(always)]
    fn holds(&self, low: usize, high: usize, size: usize) -> bool {
        let start = |element: usize| {
            isize::try_from(element).ok()?.checked_mul(self.stride)?.checked_add(self.offset)
        };
        // A negative start becomes too large.
        self.bytes.len().checked_sub(size).is_some_and(|last| {
            start(low).is_some_and(|at| at as usize <= last)
                && start(high).is_some_and(|at| at as usize <= last)
        })
    }

    fn moved(self, by: isize) -> Self {
        Self { offset: self.offset.wrapping_add(by), ..self }
    }

    fn from(self, element: usize) -> Self {
        self.moved(self.stride.wrapping_mul(element as isize))
    }

    /// Hands the `N` bytes of each element to `store`, with its vertex.
    #[inline(always)]
    fn scatter<const N: usize>(self, out: &mut [Vertex], store: impl Fn(&[u8; N], &mut Vertex)) {
        let Some(last) = self.bytes.len().checked_sub(N) else { return };
        let mut at = self.offset as usize;
        for to in out {
            if at <= last
                && let Some(from) = self.bytes[at..].first_chunk()
            {
                store(from, to);
            }
            at = at.wrapping_add_signed(self.stride);
        }
    }
}

#[inline(always)]
pub(super) fn double<const N: usize>(bytes: &[u8; N], at: usize) -> f32 {
    bytes[at..].first_chunk().map_or(0.0, |&bytes| f64::from_ne_bytes(bytes) as f32)
}

#[inline(never)]
fn positions(array: Array<'_>, layout: VertexLayout, out: &mut [Vertex]) {
    match layout {
        VertexLayout::Floats => array.scatter::<12>(out, |from, to| {
            (to.x, to.y, to.z) = (float(from, 0), float(from, 4), float(from, 8));
        }),
        VertexLayout::FloatsAndDouble => array.scatter::<16>(out, |from, to| {
            (to.x, to.y, to.z) = (float(from, 0), float(from, 4), double(from, 8));
        }),
        VertexLayout::Doubles => array.scatter::<24>(out, |from, to| {
            (to.x, to.y, to.z) = (double(from, 0), double(from, 8), double(from, 16));
        }),
    }
}

#[inline(never)]
fn colors(array: Array<'_>, channel: ColorType, order: ColorOrder, out: &mut [Vertex]) {
    use ColorOrder::*;
    let word = |bytes: &[u8; 4]| u32::from_be_bytes(*bytes);
    if channel == ColorType::Float {
        return float_colors(array, order, out);
    }
    match order {
        Rgb => array.scatter(out, |&[r, g, b], to| to.color = Color::rgb(r, g, b)),
        Bgr => array.scatter(out, |&[b, g, r], to| to.color = Color::rgb(r, g, b)),
        Rgba => {
            array.scatter(out, |from, to| to.color = Color::from_argb(word(from).rotate_right(8)))
        }
        Argb => array.scatter(out, |from, to| to.color = Color::from_argb(word(from))),
        Bgra => array.scatter(out, |from, to| to.color = Color::from_argb(word(from).swap_bytes())),
    }
}

/// Converts the channels in the order of memory, then moves them if that is not the usual one.
fn float_colors(array: Array<'_>, order: ColorOrder, out: &mut [Vertex]) {
    if matches!(order, ColorOrder::Rgb | ColorOrder::Bgr) {
        array.scatter::<12>(out, |from, to| store_color(from, &mut to.color));
    } else {
        array.scatter::<16>(out, |from, to| store_color(from, &mut to.color));
    }
    let colors = out.iter_mut().map(|vertex| &mut vertex.color);
    match order {
        ColorOrder::Rgb | ColorOrder::Rgba => {}
        ColorOrder::Bgr | ColorOrder::Bgra => colors.for_each(|c| (c.r, c.b) = (c.b, c.r)),
        ColorOrder::Argb => colors.for_each(|c| *c = Color::from_argb(c.to_argb().rotate_left(8))),
    }
}

#[inline(never)]
fn tex_coords(u: Array<'_>, layout: TexCoordLayout, wanted: &Attributes, out: &mut [Vertex]) {
    let (textured, distance) = (wanted.texture_log2.is_some(), wanted.distance);
    match (layout.v_offset, layout.w_offset) {
        (4, 8) if textured && distance => u.scatter::<12>(out, |from, to| {
            (to.u, to.v, to.q) = (float(from, 0), float(from, 4), float(from, 8));
        }),
        (4, -4) if textured && distance => u.moved(-4).scatter::<12>(out, |from, to| {
            (to.q, to.u, to.v) = (float(from, 0), float(from, 4), float(from, 8));
        }),
        (v_offset, w_offset) => {
            if textured {
                u.scatter::<FLOAT>(out, |from, to| to.u = float(from, 0));
                u.moved(v_offset).scatter::<FLOAT>(out, |from, to| to.v = float(from, 0));
            }
            if distance {
                u.moved(w_offset).scatter::<FLOAT>(out, |from, to| to.q = float(from, 0));
            }
        }
    }
    if let Some([width, height]) = wanted.texture_size().filter(|_| layout.normalized) {
        out.iter_mut().for_each(|to| (to.u, to.v) = (to.u * width, to.v * height));
    }
}
