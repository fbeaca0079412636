//! Draws from the vertex heap: at once, or deferred and sorted by distance.

use alloc::vec::Vec;
use core::ops::Range;

use glam::Mat4;
use virga_core::heap::{self, Shared};

use super::{DrawState, Scene};
use crate::error::no_memory;
use crate::geometry::{Elements, View, range_of};
use crate::{
    Block, Bounds, Error, Geometry, Lifetime, Mesh, Primitive, Recorder, Result, Span, Vertex,
};

/// A static mesh in a scene's vertex heap. One that is out of view costs no work for any vertex.
#[derive(Clone, Debug)]
pub struct List {
    block: Block,
    indices: KeptIndices,
    bounds: Bounds,
    /// Whether every position is finite. Any other is not inside `bounds`.
    is_finite: bool,
}

/// Indices that outlast the call that gave them, so that their range is found only once.
#[derive(Clone, Debug)]
struct KeptIndices {
    all: Shared<Vec<u16>>,
    range: Range<usize>,
}

impl KeptIndices {
    fn new(indices: &[u16]) -> Result<Self> {
        let all =
            heap::collect(indices.iter().copied()).and_then(Shared::new).map_err(no_memory)?;
        Ok(Self { all, range: range_of(indices) })
    }

    fn borrowed(&self) -> (&[u16], Range<usize>) {
        (&self.all, self.range.clone())
    }
}

/// The draws that have been put off.
#[derive(Debug, Default)]
pub(super) struct Queue {
    draws: Vec<Deferred>,
    /// For each, the eye-space `z` of its middle, which falls with distance, and its place in
    /// `draws`. A draw is too large to be moved about by sorting.
    order: Vec<(f32, usize)>,
}

/// A draw that has been put off, with all that it depends on.
#[derive(Debug)]
struct Deferred {
    geometry: Geometry,
    to_clip: Mat4,
    state: DrawState,
    primitive: Primitive,
    span: Span,
    indices: Option<KeptIndices>,
}

impl Scene {
    /// Records a list.
    pub fn record(&mut self, draw: impl FnOnce(&mut Recorder)) -> Result<List> {
        self.compile(&Mesh::record(draw)?)
    }

    /// Makes a list of a mesh.
    pub fn compile(&mut self, mesh: &Mesh) -> Result<List> {
        let indices = KeptIndices::new(&mesh.indices)?;
        let block = self.allocate(&mesh.vertices, Lifetime::Static)?;
        let is_finite = mesh.vertices.iter().all(|vertex| vertex.position.is_finite());
        Ok(List { block, indices, bounds: Bounds::of(&mesh.vertices), is_finite })
    }

    /// Frees a list. Its deferred draws are still made.
    pub fn delete(&mut self, list: List) -> Result<()> {
        self.free(list.block)
    }

    /// Draws a list.
    pub fn call(&mut self, list: &List) -> Result<()> {
        let (vertices, to_clip) = (self.heap.get(list.block)?, self.geometry.to_clip());
        let is_inside = match list.bounds.view(&to_clip) {
            View::Outside => return Ok(()),
            view => view == View::Inside && list.is_finite,
        };
        let (primitive, indices) = (Primitive::Triangles, Some(list.indices.borrowed()));
        let elements = Elements { primitive, vertices, indices, is_inside };
        self.backend.draw(&self.geometry, &to_clip, &self.state, elements)
    }

    /// Puts a list off until [`Self::flush`], with the geometry and the state of this moment.
    pub fn defer(&mut self, list: &List) -> Result<()> {
        self.enqueue(list.block, Primitive::Triangles, Some(list.indices.clone()), list.bounds)
    }

    /// Copies vertices into the heap.
    pub fn allocate(&mut self, vertices: &[Vertex], lifetime: Lifetime) -> Result<Block> {
        let block = self.heap.allocate(vertices.len(), lifetime)?;
        self.heap.get_mut(block)?.copy_from_slice(vertices);
        Ok(block)
    }

    /// Opens a block for writing. If a deferred draw reads it, this flushes first.
    pub fn block_mut(&mut self, block: Block) -> Result<&mut [Vertex]> {
        if self.heap.get_mut(block) == Err(Error::BlockBusy) {
            self.flush()?;
        }
        self.heap.get_mut(block)
    }

    /// Lets a dynamic block's room be taken, once no deferred draw reads it.
    pub fn discard(&mut self, block: Block) -> Result<()> {
        self.heap.discard(block)
    }

    /// Frees a block. Its deferred draws are still made.
    pub fn free(&mut self, block: Block) -> Result<()> {
        self.heap.free(block)
    }

    /// Like [`Self::draw`], for a block.
    pub fn draw_block(
        &mut self,
        primitive: Primitive,
        block: Block,
        indices: Option<&[u16]>,
    ) -> Result<()> {
        let elements = Elements::new(primitive, self.heap.get(block)?, indices);
        self.backend.draw(&self.geometry, &self.geometry.to_clip(), &self.state, elements)
    }

    /// Like [`Self::defer`], for a block.
    pub fn defer_block(
        &mut self,
        primitive: Primitive,
        block: Block,
        indices: Option<&[u16]>,
    ) -> Result<()> {
        let indices = indices.map(KeptIndices::new).transpose()?;
        self.enqueue(block, primitive, indices, Bounds::of(self.heap.get(block)?))
    }

    /// Makes the deferred draws, the farthest first. After a failure it still makes the others.
    pub fn flush(&mut self) -> Result<()> {
        let Queue { draws, order } = &mut self.deferred;
        let Some(last) = draws.last().map(|draw| draw.span.fence) else { return Ok(()) };
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let outcomes = order.drain(..).map(|(_, place)| {
            let Deferred { geometry, to_clip, state, primitive, span, indices } = &draws[place];
            let (vertices, indices) =
                (self.heap.read(span)?, indices.as_ref().map(KeptIndices::borrowed));
            self.backend.draw(
                geometry,
                to_clip,
                state,
                Elements { primitive: *primitive, vertices, indices, is_inside: false },
            )
        });
        let outcome = outcomes.reduce(Result::and).unwrap_or(Ok(()));
        draws.clear();
        self.heap.pass(last);
        outcome
    }

    fn enqueue(
        &mut self,
        block: Block,
        primitive: Primitive,
        indices: Option<KeptIndices>,
        bounds: Bounds,
    ) -> Result<()> {
        self.heap.get(block)?;
        let (Queue { draws, order }, to_clip) = (&mut self.deferred, self.geometry.to_clip());
        if bounds.view(&to_clip) != View::Outside {
            draws.try_reserve(1)?;
            order.try_reserve(1)?;
            let span = self.heap.fence(block)?;
            order.push((
                self.geometry.model_view.top().row(2).dot(bounds.center().extend(1.0)),
                draws.len(),
            ));
            let (geometry, state) = (self.geometry.in_force(), self.state);
            draws.push(Deferred { geometry, to_clip, state, primitive, span, indices });
        }
        Ok(())
    }
}
