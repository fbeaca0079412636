//! The Delta unit's three vertex stores, which keep their contents after a triangle is drawn.
//!
//! Any vertex can go in any store, so a triangle that shares an edge with the one before it needs
//! only its third vertex checked and sent.

use core::ptr;

use virga_core::{Error, Result, Topology, Vertex, Winding};

/// A triangle, by the store that each corner goes in.
pub(super) struct Stores<'a> {
    pub corners: [&'a Vertex; 3],
    /// A bit for each store that does not hold its corner yet. The others are within every limit.
    pub unsent: u32,
    /// The sign bit of the area that is culled, with the corners in this order. From 2 up, none is.
    culled_sign: u32,
    /// How many of the cuts, in their fixed order, made this piece or were passed over for it.
    pub cuts_done: u8,
}

impl<'a> Stores<'a> {
    pub const ALL: u32 = 0b111;

    /// A whole triangle, with its corners in the caller's order.
    #[inline(always)]
    fn new(corners: [&'a Vertex; 3], Cull(culled_sign): Cull) -> Self {
        Self { corners, unsent: Self::ALL, culled_sign, cuts_done: 0 }
    }

    /// A piece of a triangle that was not culled.
    #[inline(always)]
    pub fn piece(corners: [&'a Vertex; 3], unsent: u32, cuts_done: u8) -> Self {
        Self { unsent, cuts_done, ..Self::new(corners, Cull::new(None)) }
    }

    /// Whether a triangle with this [`Self::area`] is culled.
    #[inline(always)]
    pub fn culls(&self, area: f32) -> bool {
        area.to_bits() >> 31 == self.culled_sign
    }

    /// Twice the area, positive if the corners run clockwise on the screen.
    #[inline(always)]
    pub fn area(&self) -> f32 {
        let ([x1, x2], [y1, y2]) = (self.rises(|v| v.x), self.rises(|v| v.y));
        (x1 * y2 - x2 * y1) as f32
    }

    /// From the first corner to each of the others.
    #[inline(always)]
    pub fn rises(&self, value: impl Fn(&Vertex) -> f32) -> [f64; 2] {
        let [a, b, c] = self.corners;
        let first = f64::from(value(a));
        [f64::from(value(b)) - first, f64::from(value(c)) - first]
    }

    /// The least and the greatest key of a corner.
    #[inline(always)]
    pub fn range(&self, key: impl Fn(&Vertex) -> i32) -> [i32; 2] {
        let [a, b, c] = self.corners;
        let (a, b, c) = (key(a), key(b), key(c));
        let [low, high] = if a < b { [a, b] } else { [b, a] };
        if c < low { [c, high] } else { [low, high.max(c)] }
    }

    #[inline(always)]
    fn put(&mut self, store: usize, vertex: &'a Vertex) {
        if !ptr::eq(self.corners[store], vertex) {
            self.corners[store] = vertex;
            self.unsent |= 1 << store;
        }
    }

    /// Takes any triangle, and leaves the corners that it shares with the last where they are.
    #[inline(always)]
    fn arrange(&mut self, [a, b, c]: [&'a Vertex; 3], Cull(culled_sign): Cull) {
        let [first, second, third] = self.corners;
        let is = ptr::eq;
        // Turning a triangle keeps its winding, and exchanging two corners reverses it.
        let ([a, b, c], mirrored) = match () {
            () if is(a, first) => ([a, b, c], is(c, second) || is(b, third)),
            () if is(b, first) => ([b, c, a], is(a, second) || is(c, third)),
            () if is(c, first) => ([c, a, b], is(b, second) || is(a, third)),
            () if is(a, second) => {
                if is(b, third) {
                    ([c, a, b], false)
                } else {
                    ([b, c, a], true)
                }
            }
            () if is(b, second) => {
                if is(c, third) {
                    ([a, b, c], false)
                } else {
                    ([c, a, b], true)
                }
            }
            () if is(c, second) => {
                if is(a, third) {
                    ([b, c, a], false)
                } else {
                    ([a, b, c], true)
                }
            }
            () => ([a, b, c], false),
        };
        let [b, c] = if mirrored { [c, b] } else { [b, c] };
        self.culled_sign = culled_sign ^ u32::from(mirrored);
        self.put(0, a);
        self.put(1, b);
        self.put(2, c);
    }
}

/// Which triangles are dropped, in the terms of [`Stores`].
#[derive(Clone, Copy)]
pub(super) struct Cull(u32);

impl Cull {
    #[inline(always)]
    pub fn new(winding: Option<Winding>) -> Self {
        Self(match winding {
            Some(Winding::Clockwise) => 0,
            Some(Winding::CounterClockwise) => 1,
            None => 2,
        })
    }
}

/// The triangles of a batch after the one that is in the stores.
pub(super) struct Walk<'a> {
    /// Those not reached yet, or all of them if they are indexed.
    vertices: &'a [Vertex],
    indices: &'a [u16],
    cull: Cull,
    kind: Kind,
    /// The store that a strip or a fan fills next.
    oldest: usize,
}

#[derive(Clone, Copy)]
enum Kind {
    Strip,
    Fan,
    List,
    Indexed,
}

impl<'a> Walk<'a> {
    /// The first triangle, if there is one, and the way to the rest.
    #[inline(always)]
    pub fn start(
        vertices: &'a [Vertex],
        topology: Topology<'a>,
        cull: Cull,
    ) -> Result<Option<(Stores<'a>, Self)>> {
        let (kind, oldest) = match topology {
            Topology::List => (Kind::List, 0),
            Topology::Strip => (Kind::Strip, 0),
            Topology::Fan | Topology::Polygon => (Kind::Fan, 1),
            Topology::Indexed(indices) => {
                let first = topology.triangles(vertices)?.next();
                let walk =
                    |indices| Self { vertices, indices, cull, kind: Kind::Indexed, oldest: 0 };
                return Ok(first.map(|first| (Stores::new(first, cull), walk(&indices[3..]))));
            }
            _ => return Err(Error::BadArgument("the topology is unknown")),
        };
        let [a, b, c, vertices @ ..] = vertices else { return Ok(None) };
        Ok(Some((
            Stores::new([a, b, c], cull),
            Self { vertices, indices: &[], cull, kind, oldest },
        )))
    }

    /// Puts the next triangle in the stores, if there is one.
    #[inline(always)]
    pub fn advance(&mut self, stores: &mut Stores<'a>) -> bool {
        match (self.kind, self.vertices) {
            (Kind::Strip | Kind::Fan, [vertex, rest @ ..]) => {
                stores.corners[self.oldest] = vertex;
                stores.unsent |= 1 << self.oldest;
                stores.culled_sign ^= 1;
                // A fan's first vertex stays.
                let first = usize::from(matches!(self.kind, Kind::Fan));
                (self.oldest, self.vertices) =
                    (if self.oldest == 2 { first } else { self.oldest + 1 }, rest);
            }
            (Kind::List, [a, b, c, rest @ ..]) => {
                (stores.corners, stores.unsent, self.vertices) = ([a, b, c], Stores::ALL, rest);
            }
            (Kind::Indexed, vertices) => {
                let &[a, b, c, ref rest @ ..] = self.indices else { return false };
                let corner = |index: u16| &vertices[usize::from(index)];
                stores.arrange([corner(a), corner(b), corner(c)], self.cull);
                self.indices = rest;
            }
            _ => return false,
        }
        true
    }
}
