//! From three vertices to edges and planes.

use super::{Edge, FRACTION_BITS, Plane, Slope, TexturePlanes, Trapezoid, row_limit, to_fixed};
use crate::{Error, RenderState, Result, Vertex, Winding};

/// The largest magnitude of `x`, `y`, `u` and `v`. Beyond it an `f32` cannot tell pixels apart.
pub const COORDINATE_LIMIT: f32 = 16_777_216.0;

/// No surface reaches this row. Edges that start lower are walked from here, to stay accurate.
pub const ROW_LIMIT: i32 = 4096;

/// What a [`RenderState`] asks of each triangle, worked out once a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setup {
    cull: Option<Winding>,
    depth: bool,
    textured: bool,
    distance: bool,
    antialias: bool,
}

impl Setup {
    /// The set-up for `state`.
    pub fn new(state: &RenderState) -> Self {
        Self {
            cull: state.cull,
            depth: state.depth.is_some(),
            textured: state.texturing.is_some(),
            distance: state.uses_distance(),
            antialias: state.antialias,
        }
    }

    /// Prepares a triangle. It is `None` if it is culled, has no area or touches no row, and
    /// [`Error::BadVertex`] if a field that the state uses is not a usable number.
    #[inline(always)]
    pub fn triangle<'a>(&self, vertices: [&'a Vertex; 3]) -> Result<Option<Triangle<'a>>> {
        if !(self.accepts(vertices[0]) && self.accepts(vertices[1]) && self.accepts(vertices[2])) {
            return Err(Error::BadVertex);
        }
        let [mut bottom, mut middle, mut top] = vertices;
        let mut reversed = false;
        let mut order = |lower: &mut &'a Vertex, upper: &mut &'a Vertex| {
            if lower.y < upper.y {
                core::mem::swap(lower, upper);
                reversed = !reversed;
            }
        };
        order(&mut bottom, &mut middle);
        order(&mut middle, &mut top);
        order(&mut bottom, &mut middle);

        let is_kept = |triangle: &Triangle<'_>| {
            let is_clockwise = triangle.long_edge_is_left() == reversed;
            self.cull
                != Some(if is_clockwise { Winding::Clockwise } else { Winding::CounterClockwise })
        };
        Ok(self.sorted_triangle([bottom, middle, top]).filter(is_kept))
    }

    /// The same for usable vertices that run from the lowest to the highest, without culling.
    #[inline(always)]
    pub fn sorted_triangle<'a>(&self, vertices: [&'a Vertex; 3]) -> Option<Triangle<'a>> {
        let [bottom, middle, top] = vertices;
        let (to_middle, to_top) = (between(bottom, middle), between(bottom, top));
        let area = to_middle.0 * to_top.1 - to_top.0 * to_middle.1;
        let limits = vertices.map(|vertex| row_limit(vertex).clamp(0, ROW_LIMIT));
        let drawn = area != 0.0 && (limits[0] > limits[2] || self.antialias);
        drawn.then(|| Triangle { vertices, limits, per_area: 1.0 / area })
    }

    #[inline(always)]
    fn accepts(&self, vertex: &Vertex) -> bool {
        in_range(vertex.x) && in_range(vertex.y) && self.accepts_attributes(vertex)
    }

    /// Whether the fields that the state uses, apart from `x` and `y`, are usable numbers.
    #[inline(always)]
    pub fn accepts_attributes(&self, vertex: &Vertex) -> bool {
        (!self.depth || vertex.z.to_bits() << 1 < f32::INFINITY.to_bits() << 1)
            && (!self.textured || in_range(vertex.u) && in_range(vertex.v))
            && (!self.distance || (1..f32::INFINITY.to_bits()).contains(&vertex.q.to_bits()))
    }
}

/// Magnitudes order as their bits do, with NaN last, and integer tests are cheap on an x87.
#[inline(always)]
fn in_range(value: f32) -> bool {
    value.to_bits() << 1 <= COORDINATE_LIMIT.to_bits() << 1
}

/// A triangle that covers at least one row, unless it is antialiased.
#[derive(Clone, Copy, Debug)]
pub struct Triangle<'a> {
    vertices: [&'a Vertex; 3],
    limits: [i32; 3],
    per_area: f64,
}

impl<'a> Triangle<'a> {
    /// The vertices, from the lowest on the screen to the highest.
    #[inline]
    pub fn vertices(&self) -> [&'a Vertex; 3] {
        self.vertices
    }

    /// Whether the edge from the lowest vertex to the highest is on the left.
    #[inline]
    pub fn long_edge_is_left(&self) -> bool {
        self.per_area.is_sign_negative()
    }

    /// The rows below the middle vertex, then those above it. One of the two may have none.
    #[inline(always)]
    pub fn halves(&self) -> [Trapezoid; 2] {
        let long = self.edge(0, 2);
        let half = |n: usize, long: Edge| {
            let short = self.edge(n, n + 1);
            let (left, right) =
                if self.long_edge_is_left() { (long, short) } else { (short, long) };
            let rows = self.limits[n] - self.limits[n + 1];
            Trapezoid { bottom: self.limits[n] - 1, rows, left, right }
        };
        [half(0, long), half(1, long.advanced(self.limits[0] - self.limits[1]))]
    }

    /// The plane through a value at each of [`Self::vertices`].
    #[inline]
    pub fn plane(&self, [at_bottom, at_middle, at_top]: [f64; 3]) -> Plane {
        let [bottom, middle, top] = self.vertices;
        let (to_middle, to_top) = (between(bottom, middle), between(bottom, top));
        let (middle_rise, top_rise) = (at_middle - at_bottom, at_top - at_bottom);
        let dx = (middle_rise * to_top.1 - top_rise * to_middle.1) * self.per_area;
        let dy = (top_rise * to_middle.0 - middle_rise * to_top.0) * self.per_area;
        let origin =
            at_bottom + dx * (0.5 - f64::from(bottom.x)) + dy * (0.5 - f64::from(bottom.y));
        Plane { origin, dx, dy }
    }

    /// The plane of one attribute of the vertices.
    #[inline]
    pub fn plane_of(&self, attribute: impl Fn(&Vertex) -> f64) -> Plane {
        self.plane(self.vertices.map(attribute))
    }

    /// Depths in the units of the depth buffer, raised by a half so that truncation rounds them.
    #[inline]
    pub fn depths(&self) -> [f64; 3] {
        self.vertices.map(|vertex| f64::from(clamp_depth(vertex.z)) * 65535.0 + 0.5)
    }

    /// The plane through [`Self::depths`].
    #[inline]
    pub fn depth_plane(&self) -> Plane {
        self.plane(self.depths())
    }

    /// The planes that give texture coordinates.
    #[inline]
    pub fn texture_planes(&self, perspective: bool) -> TexturePlanes {
        let q = |vertex: &Vertex| if perspective { f64::from(vertex.q) } else { 1.0 };
        TexturePlanes {
            uq: self.plane_of(|vertex| f64::from(vertex.u) * q(vertex)),
            vq: self.plane_of(|vertex| f64::from(vertex.v) * q(vertex)),
            q: self.plane_of(q),
        }
    }

    #[inline(always)]
    fn edge(&self, lower: usize, upper: usize) -> Edge {
        let (from, to) = (self.vertices[lower], self.vertices[upper]);
        let rows = self.limits[lower] - self.limits[upper];
        if rows == 0 {
            return Edge { x: to_fixed(f64::from(from.x) - 0.5, FRACTION_BITS), step: 0 };
        }
        let edge = Slope::new(from, to, self.limits[lower]).edge;
        Edge { step: if rows > 1 { edge.step } else { 0 }, ..edge }
    }
}

#[inline(always)]
fn between(from: &Vertex, to: &Vertex) -> (f64, f64) {
    (f64::from(to.x) - f64::from(from.x), f64::from(to.y) - f64::from(from.y))
}

/// The numbers from 0 to 1 have the lowest bits of all, and integer tests are cheap on an x87.
#[inline(always)]
fn clamp_depth(z: f32) -> f32 {
    if z.to_bits() <= 1f32.to_bits() {
        return z;
    }
    core::hint::cold_path();
    if z.is_sign_negative() { 0.0 } else { 1.0 }
}
