//! Feeds a run of vertices of any length to the device, through a buffer of fixed size.

use virga_core::{Color, Device, Error, Result, Topology, shapes};

use crate::pipeline::Pipeline;
use crate::{Primitive, TexVertex};

/// The buffer's length: whole triangles and whole quadrilaterals, within half a Pentium's cache.
pub(crate) const CAPACITY: usize = 96;

pub(crate) const BLANK: virga_core::Vertex = virga_core::Vertex::new(0.0, 0.0, 0.0, Color::BLACK);

pub(crate) struct Batch<'a> {
    pub device: &'a mut dyn Device,
    pub pipeline: &'a mut Pipeline,
    pub buffer: &'a mut [virga_core::Vertex; CAPACITY],
    /// Whether [`Error::BadVertex`] is due once the rest is drawn.
    pub has_bad_vertex: bool,
}

impl Batch<'_> {
    #[inline(always)]
    pub fn draw(
        mut self,
        mut vertices: impl Iterator<Item = TexVertex>,
        primitive: Primitive,
    ) -> Result<()> {
        let topology = match primitive {
            Primitive::TriangleList => Topology::List,
            Primitive::TriangleStrip => Topology::Strip,
            Primitive::TriangleFan => Topology::Fan,
            Primitive::Line | Primitive::Point => {
                return self.shapes(vertices, primitive == Primitive::Line);
            }
        };
        let count = self.fill(0, &mut vertices);
        if !(3..CAPACITY).contains(&count) {
            return self.draw_many(count, vertices, topology);
        }
        let Pipeline { state, ticket, .. } = self.pipeline;
        self.device.draw_with_ticket(state, ticket, &self.buffer[..count], topology)
    }

    /// Converts vertices into the buffer from `first` on, and gives how many it then holds.
    #[inline(always)]
    fn fill(&mut self, first: usize, vertices: &mut impl Iterator<Item = TexVertex>) -> usize {
        let (conversion, mut count) = (&self.pipeline.conversion, first);
        let slots = self.buffer[first..].iter_mut().zip(vertices);
        if self.pipeline.state.texturing.is_some() {
            for (slot, vertex) in slots {
                conversion.apply::<true>(&vertex, slot);
                count += 1;
            }
        } else {
            for (slot, vertex) in slots {
                conversion.apply::<false>(&vertex, slot);
                count += 1;
            }
        }
        count
    }

    /// Goes on from a buffer that holds `count` vertices.
    #[inline(never)]
    fn draw_many(
        mut self,
        mut count: usize,
        mut vertices: impl Iterator<Item = TexVertex>,
        topology: Topology<'_>,
    ) -> Result<()> {
        while count == CAPACITY {
            self.flush(count, topology)?;
            // The next triangle may share vertices with the last.
            match topology {
                Topology::Strip => self.buffer.copy_within(CAPACITY - 2.., 0),
                Topology::Fan => self.buffer[1] = self.buffer[CAPACITY - 1],
                _ => {}
            }
            count = self.fill(if topology == Topology::List { 0 } else { 2 }, &mut vertices);
        }
        self.finish(count, topology)
    }

    #[inline(never)]
    fn shapes(mut self, vertices: impl Iterator<Item = TexVertex>, lines: bool) -> Result<()> {
        let conversion = self.pipeline.conversion;
        let mut corners = vertices.map(|vertex| {
            let mut corner = BLANK;
            conversion.apply::<false>(&vertex, &mut corner);
            (corner, vertex.lit.w)
        });
        let mut count = 0;
        while let Some((first, width)) = corners.next() {
            let [a, b, c, d] = if lines {
                let Some((second, _)) = corners.next() else { break };
                shapes::line(&first, &second, width)
            } else {
                shapes::point(&first, width)
            };
            self.buffer[count..count + 6].copy_from_slice(&[a, b, c, a, c, d]);
            count += 6;
            if count == CAPACITY {
                self.flush(core::mem::take(&mut count), Topology::List)?;
            }
        }
        self.finish(count, Topology::List)
    }

    fn flush(&mut self, count: usize, topology: Topology<'_>) -> Result<()> {
        if count < 3 {
            return Ok(());
        }
        let Pipeline { state, ticket, .. } = self.pipeline;
        match self.device.draw_with_ticket(state, ticket, &self.buffer[..count], topology) {
            Err(Error::BadVertex) => self.has_bad_vertex = true,
            drawn => drawn?,
        }
        Ok(())
    }

    fn finish(mut self, count: usize, topology: Topology<'_>) -> Result<()> {
        self.flush(count, topology)?;
        if self.has_bad_vertex { Err(Error::BadVertex) } else { Ok(()) }
    }
}
