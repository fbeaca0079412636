//! Joins vertices into primitives, a chunk at a time.

use alloc::boxed::Box;

use virga_core::{Topology, Vertex, heap};

use super::outline::Outliner;
use super::painter::BLANK;
use super::{Gathered, Index, Painter, Shape, Source};
use crate::{Error, LineStyle, Primitive, Result};

/// The vertices of a list, strip or fan that are converted at once: enough to outweigh the cost of
/// a batch, and a multiple of 2 and of 3.
pub(crate) const CHUNK: usize = 768;
/// The longest range of vertices that indexed triangles can share.
pub(super) const SHARED: usize = 1024;

/// Room for what a call converts.
#[derive(Debug)]
pub(crate) struct Scratch {
    pub vertices: Box<[Vertex; SHARED]>,
    indices: Box<[u16; CHUNK]>,
}

impl Scratch {
    pub fn new() -> Result<Self> {
        fn filled<T: Clone, const N: usize>(value: T) -> Result<Box<[T; N]>> {
            heap::filled(value, N)?.try_into().or(Err(Error::NoMemory))
        }
        Ok(Self { vertices: filled(BLANK)?, indices: filled(0)? })
    }
}

impl Primitive {
    #[inline]
    pub(crate) const fn shape(self) -> Shape {
        match self {
            Self::Triangles | Self::TriangleFan | Self::TriangleStrip => Shape::Triangles,
            Self::Lines | Self::LineLoop | Self::LineStrip => Shape::Lines,
            Self::Points => Shape::Points,
        }
    }

    /// `indices` without those that are left over after the last triangle of a list.
    #[inline(always)]
    pub(crate) fn whole<I>(self, indices: &[I]) -> &[I] {
        if self == Self::Triangles { indices.as_chunks::<3>().0.as_flattened() } else { indices }
    }

    #[inline]
    pub(crate) const fn fewest_vertices(self) -> usize {
        match self.shape() {
            Shape::Triangles => 3,
            Shape::Lines => 2,
            Shape::Points => 1,
        }
    }
}

/// Draws the first `count` vertices of `source`, which are enough for one primitive. Points take
/// their size from `style`.
pub(crate) fn draw(
    painter: &mut Painter,
    scratch: &mut Scratch,
    source: &dyn Source,
    primitive: Primitive,
    count: usize,
    style: &LineStyle,
) -> Result<()> {
    let scratch = &mut scratch.vertices[..];
    // How many vertices stay in place, and how many each chunk repeats.
    let (topology, kept, overlap) = match primitive {
        Primitive::Triangles => (Topology::List, 0, 0),
        Primitive::TriangleStrip => (Topology::Strip, 0, 2),
        Primitive::TriangleFan => (Topology::Fan, 1, 1),
        _ => return outline(Outliner::new(painter, scratch, style), source, primitive, count),
    };
    let count = if primitive == Primitive::Triangles { count - count % 3 } else { count };
    if count <= CHUNK {
        source.fetch(0, painter.attributes(), &mut scratch[..count]);
        return painter.submit(&scratch[..count], topology);
    }
    if kept > 0 {
        source.fetch(0, painter.attributes(), &mut scratch[..kept]);
    }
    let mut first = kept;
    loop {
        let length = (count - first).min(CHUNK);
        let chunk = &mut scratch[..kept + length];
        source.fetch(first, painter.attributes(), &mut chunk[kept..]);
        painter.submit(chunk, topology)?;
        if first + length == count {
            return Ok(());
        }
        first += length - overlap;
    }
}

#[inline(never)]
fn outline(
    mut outliner: Outliner<'_>,
    source: &dyn Source,
    primitive: Primitive,
    count: usize,
) -> Result<()> {
    let (mut batch, mut start, mut previous) = ([BLANK; 16], BLANK, BLANK);
    for first in (0..count).step_by(batch.len()) {
        let batch = &mut batch[..(count - first).min(16)];
        source.fetch(first, outliner.attributes(), batch);
        for (vertex, number) in batch.iter().zip(first..) {
            match primitive {
                Primitive::Points => outliner.point(vertex)?,
                Primitive::Lines if number % 2 == 0 => outliner.restart_stipple(),
                _ if number == 0 => start = *vertex,
                _ => outliner.line(&previous, vertex)?,
            }
            previous = *vertex;
        }
    }
    if primitive == Primitive::LineLoop {
        outliner.line(&previous, &start)?;
    }
    outliner.flush()
}

/// The lowest and the highest of some indices.
#[inline(never)]
pub(crate) fn index_range<I: Index>(indices: &[I]) -> (usize, usize) {
    let (mut low, mut high) = (usize::MAX, 0);
    // Most indices set no record, and an i586 has no conditional move to set one without a jump.
    let mut note = |index: &I| {
        if index.get() < low {
            core::hint::cold_path();
            low = index.get();
        }
        if index.get() > high {
            core::hint::cold_path();
            high = index.get();
        }
    };
    let (triples, rest) = indices.as_chunks::<3>();
    triples.iter().for_each(|triple| triple.iter().for_each(&mut note));
    rest.iter().for_each(note);
    (low, high)
}

/// Draws whole indexed triangles, whose indices span `low..=high`. Where these lie close together,
/// each vertex is converted once.
pub(crate) fn draw_indexed<I: Index>(
    painter: &mut Painter,
    scratch: &mut Scratch,
    source: &dyn Source,
    indices: &[I],
    (low, high): (usize, usize),
) -> Result<()> {
    if high - low < SHARED.min(indices.len()) {
        let shared = &mut scratch.vertices[..=high - low];
        source.fetch(low, painter.attributes(), shared);
        if let Some(indices) = I::as_u16(indices).filter(|_| low == 0) {
            return painter.submit(shared, Topology::Indexed(indices));
        }
        return indices.chunks(CHUNK).try_for_each(|chunk| {
            let rebased = &mut scratch.indices[..chunk.len()];
            rebased.iter_mut().zip(chunk).for_each(|(to, from)| *to = (from.get() - low) as u16);
            painter.submit(shared, Topology::Indexed(rebased))
        });
    }
    if indices.len() <= CHUNK {
        let (source, count) = (Gathered { source, indices }, indices.len());
        return draw(painter, scratch, &source, Primitive::Triangles, count, &LineStyle::PLAIN);
    }
    // If the indices climb evenly, each part spans about three quarters of what can be shared.
    let parts = ((high - low) / (SHARED * 3 / 4) + 1).max(2);
    let length = (3 * (indices.len() / 3).div_ceil(parts)).max(CHUNK);
    let draw_part = |part| draw_indexed(painter, scratch, source, part, index_range(part));
    indices.chunks(length).try_for_each(draw_part)
}
