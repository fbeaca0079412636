//! Takes vertices from an object's space to the screen.
//!
//! One loop transforms every vertex, and another finds the planes that each is outside, unless the
//! caller knows that there are none. A [`Pass`] then finishes only the vertices that can be seen.

use alloc::vec::Vec;
use core::ops::Range;

use glam::Mat4;

use super::clip::{self, Outcode};
use super::pass::{Pass, Scratch, Slot};
use super::shader::Shader;
use super::{Geometry, Primitive, ScreenVertex, Shape, Vertex};
use crate::{Error, Result};

/// What is left to draw after culling and clipping.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Batch {
    /// What the indices make.
    pub shape: Shape,
    /// The vertices, in the order of their first use.
    pub vertices: Vec<ScreenVertex>,
    /// The corners of one shape after another.
    pub indices: Vec<u32>,
}

/// Counts of a processor's work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GeometryStats {
    /// Vertices that were transformed.
    pub transformed: u64,
    /// Vertices that were lit.
    pub lit: u64,
    /// Shapes that had to be cut.
    pub clipped: u64,
    /// Shapes that came out.
    pub shapes: u64,
}

/// Which vertices to process, and how they join up.
pub(crate) struct Elements<'a> {
    pub primitive: Primitive,
    pub vertices: &'a [Vertex],
    /// With the [`range_of`] them.
    pub indices: Option<(&'a [u16], Range<usize>)>,
    /// Whether every vertex is known to be inside the frustum.
    pub is_inside: bool,
}

impl<'a> Elements<'a> {
    pub fn new(primitive: Primitive, vertices: &'a [Vertex], indices: Option<&'a [u16]>) -> Self {
        let indices = indices.map(|indices| (indices, range_of(indices)));
        Self { primitive, vertices, indices, is_inside: false }
    }
}

/// From the lowest index to the highest.
pub(crate) fn range_of(indices: &[u16]) -> Range<usize> {
    let Some(first) = indices.first().map(|&first| usize::from(first)) else { return 0..0 };
    let (mut low, mut width) = (first, 0);
    for index in indices.iter().map(|&index| usize::from(index)) {
        if index.wrapping_sub(low) > width {
            (low, width) = (low.min(index), (low + width).max(index) - low.min(index));
        }
    }
    low..low + width + 1
}

/// Transforms, culls, lights and clips. It keeps its buffers, and so allocates only to grow them.
#[derive(Debug, Default)]
pub struct Processor {
    slots: Vec<Slot>,
    shader: Shader,
    scratch: Scratch,
    batch: Batch,
    stats: GeometryStats,
}

impl Processor {
    /// Its work so far.
    pub fn stats(&self) -> GeometryStats {
        self.stats
    }

    /// Processes the vertices that `indices` name, or else all in their order.
    ///
    /// Each vertex from the lowest index to the highest is transformed once, and is lit once if a
    /// shape that may be seen uses it. A shape with a position that is not finite is left out.
    pub fn run(
        &mut self,
        geometry: &Geometry,
        primitive: Primitive,
        vertices: &[Vertex],
        indices: Option<&[u16]>,
    ) -> Result<&mut Batch> {
        self.process(geometry, &geometry.to_clip(), Elements::new(primitive, vertices, indices))
    }

    /// Like [`Self::run`], for a caller that has the geometry's `to_clip` already.
    pub(crate) fn process(
        &mut self,
        geometry: &Geometry,
        to_clip: &Mat4,
        Elements { primitive, vertices, indices, is_inside }: Elements<'_>,
    ) -> Result<&mut Batch> {
        let Self { slots, shader, scratch, batch, stats } = self;
        let (indices, used) =
            indices.map_or((None, 0..vertices.len()), |(all, used)| (Some(all), used));
        let (first, end) = (used.start, used.end);
        let bad_index = || Error::BadIndex { index: end - 1, count: vertices.len() };
        let vertices = vertices.get(used).ok_or_else(bad_index)?;
        if slots.len() < vertices.len() {
            slots.try_reserve(vertices.len() - slots.len())?;
            slots.resize(vertices.len(), Slot::default());
        }
        let slots = &mut slots[..vertices.len()];
        batch.shape = primitive.shape();
        batch.vertices.clear();
        batch.indices.clear();
        stats.transformed += vertices.len() as u64;
        transform(to_clip, vertices, slots);
        if !is_inside && classify(slots) != 0 {
            return Ok(batch);
        }

        if let Some(lighting) = &geometry.lighting {
            shader.prepare(lighting, &geometry.material, geometry.model_view.top())?;
        }
        let shader = geometry.lighting.is_some().then_some(&*shader);
        let shapes = primitive.corners(indices.map_or(vertices.len(), <[u16]>::len));
        let pass = Pass { geometry, shader, vertices, slots, scratch, batch, stats };
        let place = move |index: u16| usize::from(index) - first;
        let look_up = move |at: usize| indices.map_or(at, |indices| place(indices[at]));
        match (primitive, primitive.shape(), indices) {
            (Primitive::Triangles, _, Some(indices)) => {
                let triangles = indices.as_chunks().0.iter();
                pass.run(triangles.map(move |&[a, b, c]| [place(a), place(b), place(c)]))
            }
            (_, Shape::Triangle, None) => pass.run(shapes),
            (_, Shape::Triangle, _) => pass.run(shapes.map(|all| all.map(look_up))),
            (_, Shape::Line, _) => pass.run(shapes.map(|[a, b, _]| [a, b].map(look_up))),
            (_, Shape::Point, _) => pass.run(shapes.map(|[a, ..]| [look_up(a)])),
        }?;
        Ok(batch)
    }
}

/// Starts a slot for each vertex.
#[inline(never)]
fn transform(to_clip: &Mat4, vertices: &[Vertex], slots: &mut [Slot]) {
    let Mat4 { x_axis, y_axis, z_axis, w_axis } = to_clip;
    for (Vertex { position: at, .. }, slot) in vertices.iter().zip(slots) {
        // A coordinate at a time, so that nothing spills from an x87's eight registers.
        slot.position.x = x_axis.x * at.x + y_axis.x * at.y + z_axis.x * at.z + w_axis.x;
        slot.position.y = x_axis.y * at.x + y_axis.y * at.y + z_axis.y * at.z + w_axis.y;
        slot.position.z = x_axis.z * at.x + y_axis.z * at.y + z_axis.z * at.z + w_axis.z;
        slot.position.w = x_axis.w * at.x + y_axis.w * at.y + z_axis.w * at.z + w_axis.w;
        slot.reset();
    }
}

/// Sets each outcode, and gives the planes that all the vertices are outside.
#[inline(never)]
fn classify(slots: &mut [Slot]) -> Outcode {
    slots.iter_mut().fold(Outcode::MAX, |shared, slot| {
        slot.outcode = clip::outcode(&slot.position);
        shared & slot.outcode
    })
}
