//! The drawing calls.

use core::borrow::Borrow;

use virga_core::Topology;

use super::Context;
use crate::error::require;
use crate::pipeline::assemble::{self, CHUNK};
use crate::pipeline::{ArraySource, Gathered, Index, Shape, Source};
use crate::{
    Error, Indices, LineStyle, Primitive, Result, State, Style, Texture, Vertex, VertexArrays,
};

/// Drawing. Each call can fail with `TextureNotResident`, `NoZBuffer`, `NoStencilBuffer`,
/// `NotVisible`, or `IllegalInput` for too few vertices, and then draws nothing. A primitive with no
/// texture is drawn untextured, whether or not [`State::TextureMapping`] is on.
///
/// A primitive with an unusable vertex is left out, and so is one that the chip cannot draw in a
/// context that does not fall back. The others are drawn, and the call returns the first reason.
impl Context {
    /// Draws a triangle, given as vertices or as references to them.
    #[doc(alias = "W3D_DrawTriangle", alias = "W3D_DrawTriangleV")]
    #[inline(always)]
    pub fn draw_triangle(
        &mut self,
        vertices: &[impl Borrow<Vertex>; 3],
        style: Style,
    ) -> Result<()> {
        self.draw_filled(Primitive::Triangles, vertices, style)
    }

    /// Draws a triangle for each vertex after the second, with the one before it and the first.
    #[doc(alias = "W3D_DrawTriFan", alias = "W3D_DrawTriFanV")]
    #[inline(always)]
    pub fn draw_tri_fan(&mut self, vertices: &[impl Borrow<Vertex>], style: Style) -> Result<()> {
        self.draw_filled(Primitive::TriangleFan, vertices, style)
    }

    /// Draws a triangle for each vertex after the second, with the two before it.
    #[doc(alias = "W3D_DrawTriStrip", alias = "W3D_DrawTriStripV")]
    #[inline(always)]
    pub fn draw_tri_strip(&mut self, vertices: &[impl Borrow<Vertex>], style: Style) -> Result<()> {
        self.draw_filled(Primitive::TriangleStrip, vertices, style)
    }

    /// Draws a square `size` pixels wide, or a disc if antialiased. A size under 1 counts as 1.
    #[doc(alias = "W3D_DrawPoint")]
    pub fn draw_point(
        &mut self,
        center: &Vertex,
        size: f32,
        texture: Option<Texture>,
    ) -> Result<()> {
        let style = LineStyle { texture, width: size, stipple: None };
        self.draw_slice(Primitive::Points, core::slice::from_ref(center), &style, None)
    }

    /// Draws a line.
    #[doc(alias = "W3D_DrawLine")]
    pub fn draw_line(&mut self, ends: &[Vertex; 2], style: LineStyle) -> Result<()> {
        self.draw_slice(Primitive::Lines, ends, &style, None)
    }

    /// Draws a line from each vertex to the next.
    #[doc(alias = "W3D_DrawLineStrip")]
    pub fn draw_line_strip(&mut self, vertices: &[Vertex], style: LineStyle) -> Result<()> {
        self.draw_slice(Primitive::LineStrip, vertices, &style, None)
    }

    /// Draws a line from each vertex to the next, and from the last to the first.
    #[doc(alias = "W3D_DrawLineLoop")]
    pub fn draw_line_loop(&mut self, vertices: &[Vertex], style: LineStyle) -> Result<()> {
        self.draw_slice(Primitive::LineLoop, vertices, &style, None)
    }

    /// Draws `count` elements from `base` on, with the bound texture. Elements left over are
    /// ignored. It gives `IllegalInput` if an array that the states need is absent or too short.
    #[doc(alias = "W3D_DrawArray")]
    pub fn draw_array(
        &mut self,
        arrays: &VertexArrays<'_>,
        primitive: Primitive,
        base: usize,
        count: usize,
    ) -> Result<()> {
        self.begin(primitive, count, Style { texture: self.bound, stipple: None }, false)?;
        let Self { painter, scratch, .. } = self;
        let last = base.checked_add(count - 1).ok_or(TOO_MANY)?;
        let source = ArraySource::new(arrays, painter.attributes(), base, base..=last)?;
        let drawn = assemble::draw(painter, scratch, &source, primitive, count, &LineStyle::PLAIN);
        self.finish(drawn)
    }

    /// Like [`Self::draw_array`], for the elements that `indices` name.
    #[doc(alias = "W3D_DrawElements")]
    pub fn draw_elements(
        &mut self,
        arrays: &VertexArrays<'_>,
        primitive: Primitive,
        indices: Indices<'_>,
    ) -> Result<()> {
        self.draw_elements_among(primitive, indices, |_, _| Ok(*arrays))
    }

    /// The same, for a caller that must know the lowest and highest element to find the arrays.
    #[doc(hidden)]
    #[inline(always)]
    pub fn draw_elements_among<'a>(
        &mut self,
        primitive: Primitive,
        indices: Indices<'_>,
        arrays: impl FnOnce(&mut Self, (usize, usize)) -> Result<VertexArrays<'a>>,
    ) -> Result<()> {
        let range = match indices {
            Indices::U8(indices) => assemble::index_range(primitive.whole(indices)),
            Indices::U16(indices) => assemble::index_range(primitive.whole(indices)),
            Indices::U32(indices) => assemble::index_range(primitive.whole(indices)),
        };
        let arrays = &arrays(self, range)?;
        match indices {
            Indices::U8(indices) => self.draw_indexed(arrays, primitive, indices, range),
            Indices::U16(indices) => self.draw_indexed(arrays, primitive, indices, range),
            Indices::U32(indices) => self.draw_indexed(arrays, primitive, indices, range),
        }
    }

    #[inline(never)]
    fn draw_indexed<I: Index>(
        &mut self,
        arrays: &VertexArrays<'_>,
        primitive: Primitive,
        indices: &[I],
        (low, high): (usize, usize),
    ) -> Result<()> {
        let indices = primitive.whole(indices);
        self.begin(primitive, indices.len(), Style { texture: self.bound, stipple: None }, false)?;
        let Self { painter, scratch, .. } = self;
        let source = &ArraySource::new(arrays, painter.attributes(), 0, low..=high)?;
        let drawn = if primitive == Primitive::Triangles {
            assemble::draw_indexed(painter, scratch, source, indices, (low, high))
        } else {
            let source = Gathered { source, indices };
            assemble::draw(painter, scratch, &source, primitive, indices.len(), &LineStyle::PLAIN)
        };
        self.finish(drawn)
    }

    /// Programs send their polygons one at a time, so this is all in line: one chunk of vertices
    /// is converted and handed to the device.
    #[inline(always)]
    fn draw_filled(
        &mut self,
        primitive: Primitive,
        vertices: &[impl Borrow<Vertex>],
        Style { texture, stipple }: Style<'_>,
    ) -> Result<()> {
        if stipple.is_some() || !(3..=CHUNK).contains(&vertices.len()) {
            core::hint::cold_path();
            let lines = LineStyle { texture, ..LineStyle::PLAIN };
            return self.draw_slice(primitive, vertices, &lines, stipple);
        }
        if self.settings.states & (State::Indirect.code() | State::Synchronous.code()) != 0 {
            return self.queue_filled(primitive, vertices, texture);
        }
        self.check_access()?;
        self.painter.prepare(&self.settings, Shape::Triangles, Style { texture, stipple: None })?;
        let converted = &mut self.scratch.vertices[..vertices.len()];
        vertices.fetch(0, self.painter.attributes(), converted);
        if self.painter.draw_at_once(converted, topology(primitive)) {
            return Ok(());
        }
        let drawn = self.painter.draw_rest(converted, topology(primitive));
        self.finish(drawn)
    }

    #[inline(never)]
    fn queue_filled(
        &mut self,
        primitive: Primitive,
        vertices: &[impl Borrow<Vertex>],
        texture: Option<Texture>,
    ) -> Result<()> {
        if !self.state(State::Synchronous) {
            let style = Style { texture, stipple: None };
            self.painter.prepare(&self.settings, Shape::Triangles, style)?;
            if self.painter.enqueue(vertices, vertices.len(), topology(primitive)) {
                return Ok(());
            }
        }
        self.draw_slice(primitive, vertices, &LineStyle { texture, ..LineStyle::PLAIN }, None)
    }

    #[inline(never)]
    fn draw_slice(
        &mut self,
        primitive: Primitive,
        vertices: &[impl Borrow<Vertex>],
        lines: &LineStyle,
        stipple: Option<&[u32; 32]>,
    ) -> Result<()> {
        let stipple = stipple.filter(|rows| **rows != [u32::MAX; 32]);
        let (style, count) = (Style { texture: lines.texture, stipple }, vertices.len());
        self.begin(primitive, count, style, self.state(State::Indirect))?;
        let Self { painter, scratch, .. } = self;
        let drawn = assemble::draw(painter, scratch, &vertices, primitive, count, lines);
        self.finish(drawn)
    }

    /// Readies the painter for one call.
    #[inline(always)]
    fn begin(
        &mut self,
        primitive: Primitive,
        count: usize,
        style: Style,
        queued: bool,
    ) -> Result<()> {
        let enough = count >= primitive.fewest_vertices();
        require(enough, Error::IllegalInput("there are too few vertices"))?;
        if !queued {
            self.check_access()?;
            self.painter.drain();
        }
        self.painter.puts_off = queued;
        self.painter.prepare(&self.settings, primitive.shape(), style)
    }

    #[inline(always)]
    fn finish(&mut self, drawn: Result<()>) -> Result<()> {
        match drawn {
            Ok(()) if self.painter.omission.is_none() && !self.state(State::Synchronous) => Ok(()),
            Ok(()) => self.report(None),
            Err(error) => self.report(Some(error)),
        }
    }

    #[cold]
    fn report(&mut self, failure: Option<Error>) -> Result<()> {
        let outcome = failure.or(self.painter.omission.take()).map_or(Ok(()), Err);
        if self.state(State::Synchronous) { outcome.and(self.wait_idle()) } else { outcome }
    }
}

#[inline(always)]
fn topology(filled: Primitive) -> Topology<'static> {
    match filled {
        Primitive::TriangleFan => Topology::Fan,
        Primitive::TriangleStrip => Topology::Strip,
        _ => Topology::List,
    }
}

const TOO_MANY: Error = Error::IllegalInput("the last element's number is too large");
