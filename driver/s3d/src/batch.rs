//! Feeds a run of vertices of any length to the device, through a buffer of fixed size.

use virga_core::raster::hold_back_bad_vertex;
use virga_core::{Color, Device, Result, Topology, shapes};

use crate::pipeline::Pipeline;
use crate::{Primitive, TexVertex};

/// The buffer's length: whole triangles and whole quadrilaterals, within half a Pentium's cache.
pub(crate) const CAPACITY: usize = 96;

pub(crate) const BLANK: virga_core::Vertex = virga_core::Vertex::new(0.0, 0.0, 0.0, Color::BLACK);

pub(crate) struct Batch<'a> {
    pub device: &'a mut dyn Device,
    pub pipeline: &'a mut Pipeline,
    pub buffer: &'a mut [virga_core::Vertex; CAPACITY],
    /// [`Error::BadVertex`], held back until the rest is drawn.
    pub outcome: Result<()>,
}

impl Batch<'_> {
    #[inline(always)]
    pub fn draw(
        mut self,
        vertices: impl Iterator<Item = TexVertex>,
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
        if self.pipeline.state.texturing.is_some() {
            self.triangles::<true>(vertices, topology)?;
        } else {
            self.triangles::<false>(vertices, topology)?;
        }
        self.outcome
    }

    #[inline(always)]
    fn triangles<const TEXTURED: bool>(
        &mut self,
        mut vertices: impl Iterator<Item = TexVertex>,
        topology: Topology<'_>,
    ) -> Result<()> {
        let mut count = 0;
        loop {
            for (slot, vertex) in self.buffer[count..].iter_mut().zip(&mut vertices) {
                self.pipeline.conversion.apply::<TEXTURED>(&vertex, slot);
                count += 1;
            }
            self.flush(count, topology)?;
            if count < CAPACITY {
                return Ok(());
            }
            // The next triangle may share vertices with the last.
            count = if topology == Topology::List { 0 } else { 2 };
            match topology {
                Topology::Strip => self.buffer.copy_within(CAPACITY - 2.., 0),
                Topology::Fan => self.buffer[1] = self.buffer[CAPACITY - 1],
                _ => {}
            }
        }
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
        self.flush(count, Topology::List).and(self.outcome)
    }

    #[inline(always)]
    fn flush(&mut self, count: usize, topology: Topology<'_>) -> Result<()> {
        if count < 3 {
            return Ok(());
        }
        let Pipeline { state, ticket, .. } = self.pipeline;
        let drawn = self.device.draw_with_ticket(state, ticket, &self.buffer[..count], topology);
        hold_back_bad_vertex(drawn, &mut self.outcome)
    }
}
