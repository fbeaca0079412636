//! Screen-space vertices, and how they join into triangles.

use crate::raster::hold_back_bad_vertex;
use crate::{Color, Error, Result};

/// A vertex that has been transformed and lit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Vertex {
    /// Pixels from the left. The centre of column 0 is at 0.5.
    pub x: f32,
    /// Pixels from the top. The centre of row 0 is at 0.5.
    pub y: f32,
    /// Depth, clamped to 0 (near) to 1 (far).
    pub z: f32,
    /// The reciprocal of eye distance.
    pub q: f32,
    /// Texels of level 0 from the left. The centre of column 0 is at 0.5.
    pub u: f32,
    /// Texels of level 0 from the first row. The centre of row 0 is at 0.5.
    pub v: f32,
    /// The level of detail, if [`Texturing::supplied_lod`](crate::Texturing::supplied_lod).
    pub lod: f32,
    /// The colour.
    pub color: Color,
    /// Red, green and blue to add after texturing.
    pub specular: [u8; 3],
    /// How much shows through fog: 255 is clear.
    pub visibility: u8,
}

impl Vertex {
    /// An untextured vertex at eye distance 1, with no fog.
    pub const fn new(x: f32, y: f32, z: f32, color: Color) -> Self {
        Self { x, y, z, q: 1.0, u: 0.0, v: 0.0, lod: 0.0, color, specular: [0; 3], visibility: 255 }
    }
}

/// How vertices join into triangles. Vertices left over are ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topology<'a> {
    /// Three at a time.
    List,
    /// Three indices at a time.
    Indexed(&'a [u16]),
    /// Each with the two before it. Every other triangle is reversed, so that all wind alike.
    Strip,
    /// Each with the one before it and the first.
    Fan,
    /// A convex fan, of which antialiasing softens only the outline.
    Polygon,
}

impl<'a> Topology<'a> {
    /// The corners of each triangle, or an error if an index is past the last vertex.
    #[inline(always)]
    pub fn triangles<'v, V>(
        self,
        vertices: &'v [V],
    ) -> Result<impl ExactSizeIterator<Item = [&'v V; 3]> + use<'a, 'v, V>> {
        if let Self::Indexed(indices) = self
            && indices.iter().any(|&index| usize::from(index) >= vertices.len())
        {
            return Err(Error::BadArgument("an index is past the last vertex"));
        }
        Ok(Triangles { topology: self, vertices, rest: vertices })
    }

    /// How many triangles so many vertices make.
    #[inline(always)]
    #[doc(hidden)]
    pub fn count(self, vertices: usize) -> usize {
        match self {
            Self::List => vertices / 3,
            Self::Indexed(indices) => indices.len() / 3,
            Self::Strip | Self::Fan | Self::Polygon => vertices.saturating_sub(2),
        }
    }

    /// The numbers of the vertices of triangle `n`, which must exist.
    #[inline(always)]
    pub(crate) fn corners(self, n: usize) -> [usize; 3] {
        match self {
            Self::List => [3 * n, 3 * n + 1, 3 * n + 2],
            Self::Indexed(indices) => [0, 1, 2].map(|corner| indices[3 * n + corner].into()),
            Self::Strip => [n + n % 2, n + 1 - n % 2, n + 2],
            Self::Fan | Self::Polygon => [0, n + 1, n + 2],
        }
    }

    /// Calls `draw` for each triangle. [`Error::BadVertex`] is held back until the rest are drawn;
    /// any other error ends the walk. A bad index is found before anything is drawn.
    #[inline(always)]
    #[doc(hidden)]
    pub fn for_each_triangle<'v, V>(
        self,
        vertices: &'v [V],
        mut draw: impl FnMut([&'v V; 3]) -> Result<()>,
    ) -> Result<()> {
        let mut outcome = Ok(());
        for corners in self.triangles(vertices)? {
            hold_back_bad_vertex(draw(corners), &mut outcome)?;
        }
        outcome
    }
}

/// Walks a [`Topology`] by shortening a slice, which costs one bounds check for each triangle.
struct Triangles<'a, 'v, V> {
    /// With the indices that are left.
    topology: Topology<'a>,
    vertices: &'v [V],
    rest: &'v [V],
}

impl<'v, V> Iterator for Triangles<'_, 'v, V> {
    type Item = [&'v V; 3];

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if let Topology::Indexed(indices) = &mut self.topology {
            let (&[a, b, c], later) = indices.split_first_chunk()?;
            *indices = later;
            let vertex = |index: u16| self.vertices.get(usize::from(index));
            return Some([vertex(a)?, vertex(b)?, vertex(c)?]);
        }
        let [a, b, c, ..] = self.rest else { return None };
        let (corners, step) = match self.topology {
            Topology::List => ([a, b, c], 3),
            Topology::Strip if (self.vertices.len() ^ self.rest.len()) & 1 == 1 => ([b, a, c], 1),
            Topology::Strip => ([a, b, c], 1),
            _ => ([self.vertices.first()?, b, c], 1),
        };
        self.rest = &self.rest[step..];
        Some(corners)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let count = self.topology.count(self.rest.len());
        (count, Some(count))
    }
}

impl<V> ExactSizeIterator for Triangles<'_, '_, V> {}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;

    fn walk(topology: Topology<'_>) -> (Vec<[u8; 3]>, Result<()>) {
        let mut seen = Vec::new();
        let outcome = topology.for_each_triangle(&[0, 1, 2, 3, 4], |triangle| {
            seen.push(triangle.map(|&v| v));
            if triangle == [&4, &4, &4] { Err(Error::BadVertex) } else { Ok(()) }
        });
        (seen, outcome)
    }

    #[test]
    fn topologies_keep_one_winding() {
        assert_eq!(walk(Topology::List).0, [[0, 1, 2]]);
        assert_eq!(walk(Topology::Strip).0, [[0, 1, 2], [2, 1, 3], [2, 3, 4]]);
        assert_eq!(walk(Topology::Fan).0, [[0, 1, 2], [0, 2, 3], [0, 3, 4]]);
    }

    #[test]
    fn a_bad_vertex_spares_the_rest_and_a_bad_index_draws_nothing() {
        let (seen, outcome) = walk(Topology::Indexed(&[4, 4, 4, 3, 1, 0, 2]));
        assert_eq!((seen.len(), outcome), (2, Err(Error::BadVertex)));
        let (seen, outcome) = walk(Topology::Indexed(&[0, 1, 2, 0, 1, 5]));
        assert!(seen.is_empty() && matches!(outcome, Err(Error::BadArgument(_))));
    }
}
