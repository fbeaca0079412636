//! Takes a batch's triangles through set-up and into the pipeline.

use virga_core::raster::{Setup, Triangle, hold_back_bad_vertex};
use virga_core::{Device, Error, Result, Topology, Vertex, Winding};
use virga_hal::DoublePrecision;

use crate::pipeline::{Lists, Pipeline, Plan, Scratch};
use crate::store::{Place, Store};
use crate::{Texels, antialias};

/// Draws a batch.
///
/// # Safety
/// `places` must hold every pixel of the buffers in the plan's state, and `texels` all of its
/// texture, from the first texel on, with a palette if it needs one. The plan must have been told
/// whether depth is in video memory.
#[inline(always)]
pub unsafe fn draw(
    plan: &Plan,
    scratch: &mut Scratch,
    places: [Place; 3],
    device: Option<&mut dyn Device>,
    texels: Texels<'_>,
    vertices: &[Vertex],
    topology: Topology<'_>,
) -> Result<()> {
    let _precision = DoublePrecision::set();
    let mut lists = Lists::new();
    let store = Store::new(places, device.map(|device| device as &mut dyn Device));
    // SAFETY: the caller vouches for the same.
    let mut pipeline = unsafe { Pipeline::new(plan, scratch, &mut lists, store, texels) };
    triangles(&mut pipeline, vertices, topology)
}

#[inline(never)]
fn triangles(
    pipeline: &mut Pipeline<'_>,
    vertices: &[Vertex],
    topology: Topology<'_>,
) -> Result<()> {
    if pipeline.plan.state.antialias {
        return antialias::draw(pipeline, vertices, topology);
    }
    if topology != Topology::List {
        return topology.for_each_triangle(
            vertices,
            #[inline(always)]
            |[a, b, c]| triangle(pipeline, a, b, c),
        );
    }
    // A list needs no indexing, which makes a tighter loop.
    let mut outcome = Ok(());
    for [a, b, c] in vertices.as_chunks().0 {
        hold_back_bad_vertex(triangle(pipeline, a, b, c), &mut outcome)?;
    }
    outcome
}

#[inline(always)]
fn triangle(pipeline: &mut Pipeline<'_>, a: &Vertex, b: &Vertex, c: &Vertex) -> Result<()> {
    let plan = pipeline.plan;
    if !(plan.holds(a) && plan.holds(b) && plan.holds(c)) {
        return crossing_triangle(pipeline, [a, b, c]);
    }
    let accepts = |vertex| plan.setup.accepts_attributes(vertex);
    if !(accepts(a) && accepts(b) && accepts(c)) {
        return Err(Error::BadVertex);
    }
    // These are positive numbers, which order as their bits do, and an x87 compares slowly.
    let (mut sorted, mut reversed) = ([a, b, c], false);
    for n in [0, 1, 0] {
        if sorted[n].y.to_bits() < sorted[n + 1].y.to_bits() {
            sorted.swap(n, n + 1);
            reversed = !reversed;
        }
    }
    // SAFETY: the plan holds every vertex.
    unsafe { inside_triangle(pipeline, &sorted, reversed) };
    pipeline.outcome()
}

/// # Safety
/// The plan must hold every vertex.
#[inline(never)]
unsafe fn inside_triangle(pipeline: &mut Pipeline<'_>, sorted: &[&Vertex; 3], reversed: bool) {
    let plan = pipeline.plan;
    let Some(triangle) = plan.setup.sorted_triangle(*sorted) else { return };
    let is_clockwise = triangle.long_edge_is_left() == reversed;
    let winding = if is_clockwise { Winding::Clockwise } else { Winding::CounterClockwise };
    if plan.state.cull != Some(winding) {
        // SAFETY: the caller vouches for it.
        unsafe { pipeline.draw_inside(&triangle) };
    }
}

#[inline(never)]
fn crossing_triangle(pipeline: &mut Pipeline<'_>, corners: [&Vertex; 3]) -> Result<()> {
    if let Some(triangle) = prepare(&pipeline.plan.setup, corners)? {
        pipeline.draw_clipped(&triangle);
    }
    pipeline.outcome()
}

/// The whole set-up, for triangles that may be anywhere.
#[inline(never)]
pub fn prepare<'a>(setup: &Setup, corners: [&'a Vertex; 3]) -> Result<Option<Triangle<'a>>> {
    setup.triangle(corners)
}
