//! A part of a triangle, the texture at its corners, and the two ways of cutting it.

use super::arithmetic::{Arithmetic, Bits, Frame, Native, Sorted};
use super::each;
use super::outline::{Edge, Outline, PIXEL};
use super::packet::{U, V};

/// A place along a side of a piece, of which this is the whole.
pub(super) const WHOLE: i32 = 1 << 16;

/// The texture at a point, as exactly as cutting needs it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Corner {
    pub u: i32,
    pub v: i32,
    /// The bits of `q`, which are close to its logarithm.
    pub nearness: i32,
}

impl Corner {
    #[inline(always)]
    pub fn q(self) -> f64 {
        Bits(self.nearness as u32).value()
    }
}

/// The first or the last row of a piece. Its corners may lie a little beyond that.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct End {
    pub near: Corner,
    pub far: Corner,
    /// As [`Outline::span`].
    pub span: i32,
}

/// `u * q`, `v * q` and `q`: each one's `per_pixel`, `per_row`, and value on the long edge at the
/// screen's row 0.
pub(super) type Planes = [[f64; 3]; 3];

/// Finds [`Corner`]s in a triangle.
pub(super) struct Surveyor {
    planes: Planes,
    farthest: i32,
    /// The bottom, middle and top vertices.
    pub vertices: [Corner; 3],
}

impl Surveyor {
    #[inline(always)]
    pub fn new(frame: &mut Frame, sorted: Sorted<'_>) -> Self {
        Native::round_coordinates(frame, sorted);
        let nearness = each(sorted, |at| at.q.to_bits() as i32);
        let row_0 = climb(sorted, 0);
        let plane = |values: [f64; 3]| {
            let [per_pixel, per_row] = frame.gradient(values);
            [per_pixel, per_row, values[0] + per_row * row_0]
        };
        let vertex = |n: usize| Corner {
            u: frame.texels[U][n],
            v: frame.texels[V][n],
            nearness: nearness[n],
        };
        Self {
            planes: [
                plane(each(sorted, |at| f64::from(at.u) * f64::from(at.q))),
                plane(each(sorted, |at| f64::from(at.v) * f64::from(at.q))),
                plane(each(sorted, |at| f64::from(at.q))),
            ],
            farthest: nearness[0].min(nearness[1]).min(nearness[2]),
            vertices: each([0, 1, 2], vertex),
        }
    }

    /// Finds the point on screen row `row` that is `shift` pixels from the long edge.
    #[inline(always)]
    fn find(&self, corner: &mut Corner, row: i32, shift: f64) {
        Native::corner(&self.planes, &row, &shift, corner);
        // Just outside a sliver, `q` can be anything.
        if corner.nearness < self.farthest {
            corner.nearness = self.farthest;
        }
    }

    /// Finds a piece's first end (0) or its last (1).
    #[inline(never)]
    pub fn survey<const END: usize>(&self, piece: &mut Piece) {
        let row = if END == 0 { 0 } else { piece.outline.rows - 1 };
        let (on_screen, shift) = (piece.outline.first_row - row, piece.shift_at(row));
        let end = &mut piece.ends[END];
        end.span = piece.outline.span(row);
        self.find(&mut end.near, on_screen, shift);
        match end.span {
            0..=1 => end.far = end.near,
            span => self.find(&mut end.far, on_screen, shift + pixels(span)),
        }
    }
}

/// How far screen row `row` is above the bottom vertex.
#[inline(always)]
pub(super) fn climb(sorted: Sorted<'_>, row: i32) -> f64 {
    f64::from(sorted[0].y) - 0.5 - f64::from(row)
}

#[inline(always)]
pub(super) fn pixels(fixed: i32) -> f64 {
    f64::from(fixed) / f64::from(PIXEL)
}

/// Some of a triangle's pixels, in a shape that one command could cover.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub outline: Outline,
    /// As in [`Frame`].
    pub shift: f64,
    pub skew: f64,
    /// Only perspective needs them.
    pub ends: [End; 2],
}

impl Piece {
    #[inline(always)]
    pub fn new(outline: Outline, shift: f64, skew: f64) -> Self {
        Self { outline, shift, skew, ends: Default::default() }
    }

    #[inline(always)]
    fn shift_at(&self, row: i32) -> f64 {
        self.shift + self.skew * f64::from(row)
    }

    /// Becomes one row of `whole`, with its edges on its first and last pixels. That spares the
    /// chip its coarse correction for a fraction of a pixel. False if the row has no pixel.
    #[inline(always)]
    pub fn take_row(&mut self, whole: &Self, row: i32) -> bool {
        let Some((outline, moved)) = whole.outline.pixels_of_row(row) else { return false };
        (self.outline, self.shift) = (outline, whole.shift_at(row) + pixels(moved));
        true
    }

    /// Keeps the first `rows` rows, and makes `upper` the rest.
    #[inline(always)]
    pub fn cut_between_rows(&mut self, rows: i32, upper: &mut Self, surveyor: &Surveyor) {
        upper.outline = self.outline.slice(rows, self.outline.rows);
        (upper.shift, upper.skew, upper.ends[1]) = (self.shift_at(rows), self.skew, self.ends[1]);
        self.outline.truncate(rows);
        // A single row is surveyed once it has been moved onto its pixels.
        if upper.outline.rows > 1 {
            surveyor.survey::<0>(upper);
        }
        if rows > 1 {
            surveyor.survey::<1>(self);
        }
    }

    /// The offset from the near edge of a new edge that joins a place on the first row to one on
    /// the last. If that cannot be kept between the old edges, which happens at a tip, this gives
    /// the row at which to cut the tip off. The piece must have one far edge.
    #[inline(always)]
    pub fn inner_edge(&self, places: [i32; 2]) -> Result<Edge, i32> {
        let (spans, last) = ([self.ends[0].span, self.ends[1].span], self.outline.rows - 1);
        let offset = |end: usize| ((i64::from(spans[end]) * i64::from(places[end])) >> 16) as i32;
        let step = if last > 0 { (offset(1) - offset(0)) / last } else { 0 };
        let inner = Edge { step, x: offset(0) };
        match spans {
            [..0, _] => Err(1),
            [_, top] if !(0..=top).contains(&inner.at(last)) => Err(last),
            _ => Ok(inner),
        }
    }

    /// Keeps the near side of an [inner edge](Self::inner_edge), and makes `far` the other.
    #[inline(always)]
    pub fn cut_through_rows(&mut self, inner: Edge, far: &mut Self, surveyor: &Surveyor) {
        let outline = self.outline;
        let near = Edge {
            step: outline.near.step.wrapping_add(outline.directed(inner.step)),
            x: outline.near.x + outline.directed(inner.x),
        };
        (far.outline, self.outline.far[0]) = (Outline { near, ..outline }, near);
        (far.shift, far.skew) = (self.shift + pixels(inner.x), self.skew + pixels(inner.step));
        if outline.rows == 1 {
            return;
        }
        for (end, row) in [(0, 0), (1, outline.rows - 1)] {
            let mut corner = Corner::default();
            surveyor.find(&mut corner, outline.first_row - row, far.shift_at(row));
            let (ours, span) = (&mut self.ends[end], inner.at(row));
            far.ends[end] = End { near: corner, far: ours.far, span: ours.span - span };
            (ours.far, ours.span) = (corner, span);
        }
    }
}
