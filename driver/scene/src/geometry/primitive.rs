//! How vertices join up.

/// How a sequence of vertices joins up, as in OpenGL. Vertices left over are ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names are the definitions")]
pub enum Primitive {
    Points,
    Lines,
    LineStrip,
    LineLoop,
    Triangles,
    TriangleStrip,
    TriangleFan,
    Quads,
    QuadStrip,
}

/// What a primitive is made of. Its number is that of the corners.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names are the definitions")]
pub enum Shape {
    Point = 1,
    Line = 2,
    #[default]
    Triangle = 3,
}

impl Primitive {
    /// What it is made of.
    pub fn shape(self) -> Shape {
        match self {
            Self::Points => Shape::Point,
            Self::Lines | Self::LineStrip | Self::LineLoop => Shape::Line,
            _ => Shape::Triangle,
        }
    }

    /// The places of each shape's corners among `count` vertices. A point or a line repeats its last.
    #[inline]
    pub(super) fn corners(self, count: usize) -> impl ExactSizeIterator<Item = [usize; 3]> {
        let shapes = match self {
            Self::Points => count,
            Self::Lines => count / 2,
            Self::LineLoop if count > 1 => count,
            Self::LineStrip | Self::LineLoop => count.saturating_sub(1),
            Self::Triangles => count / 3,
            Self::TriangleStrip | Self::TriangleFan => count.saturating_sub(2),
            Self::Quads => count / 4 * 2,
            Self::QuadStrip => (count / 2 * 2).saturating_sub(2),
        };
        (0..shapes).map(move |n| {
            let odd = n % 2;
            match self {
                Self::Triangles => [3 * n, 3 * n + 1, 3 * n + 2],
                Self::Points => [n; 3],
                Self::Lines => [2 * n, 2 * n + 1, 2 * n + 1],
                Self::LineStrip | Self::LineLoop => [n, (n + 1) % count, (n + 1) % count],
                Self::TriangleStrip => [n + odd, n + 1 - odd, n + 2],
                Self::TriangleFan => [0, n + 1, n + 2],
                Self::Quads => [2 * n - odd, 2 * n + 1 - odd, 2 * n + 3 - 2 * odd],
                Self::QuadStrip => [n + odd, n + 1 - 2 * odd, n + 3 - odd],
            }
        })
    }
}
