//! A part of a triangle, and how it is halved.

use virga_core::raster::to_fixed;

use super::arithmetic::{Frame, Sorted};
use super::each;
use super::outline::{Edge, Outline, PIXEL};
use super::texture::{Nearness, nearness, q_of};

/// A place along a side of a piece, of which this is the whole.
pub(super) const WHOLE: i32 = 1 << 16;

/// The texture at a point, as exactly as cutting needs it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Corner {
    pub u: i32,
    pub v: i32,
    pub nearness: Nearness,
}

/// Finds [`Corner`]s in a triangle.
pub(super) struct Surveyor {
    /// `u * q`, `v * q` and `q`: each one's `per_pixel`, `per_row`, and value at the bottom vertex.
    planes: [[f64; 3]; 3],
    /// The bottom vertex's height, counted as rows are.
    bottom: f64,
    farthest: Nearness,
    /// The middle vertex.
    pub middle: Corner,
}

impl Surveyor {
    #[inline(always)]
    pub fn new(frame: &Frame, sorted: Sorted<'_>) -> Self {
        let q = each(sorted, |vertex| f64::from(vertex.q));
        let plane = |values: [f64; 3]| {
            let [per_pixel, per_row] = frame.gradient(values);
            [per_pixel, per_row, values[0]]
        };
        let uq = plane(each([0, 1, 2], |n| f64::from(sorted[n].u) * q[n]));
        let vq = plane(each([0, 1, 2], |n| f64::from(sorted[n].v) * q[n]));
        let texel = |at: f32| to_fixed(at.into(), 0) as i32;
        let (u, v) = (texel(sorted[1].u), texel(sorted[1].v));
        Self {
            planes: [uq, vq, plane(q)],
            bottom: climb(sorted, 0),
            farthest: super::extremes(each(q, nearness)).0,
            middle: Corner { u, v, nearness: nearness(q[1]) },
        }
    }

    /// The point on screen row `row` that is `shift` pixels from the long edge.
    #[inline(always)]
    fn corner(&self, row: i32, shift: f64) -> Corner {
        let climb = self.bottom - f64::from(row);
        let at =
            |[per_pixel, per_row, bottom]: [f64; 3]| per_pixel * shift + per_row * climb + bottom;
        // Just outside a sliver, `q` can be anything.
        let nearness = nearness(at(self.planes[2])).max(self.farthest);
        let per_q = 1.0 / at(self.planes[2]);
        let texel = |plane: [f64; 3]| to_fixed(at(plane) * per_q, 0) as i32;
        Corner { u: texel(self.planes[0]), v: texel(self.planes[1]), nearness }
    }

    /// Finds both ends of a piece's first row (`end` is 0) or its last.
    #[inline(never)]
    pub fn survey(&self, piece: &mut Piece, end: usize) {
        let row = if end == 0 { 0 } else { piece.outline.rows - 1 };
        let (on_screen, shift) = (piece.outline.first_row - row, piece.shift_at(row));
        let span = pixels(piece.outline.span(row));
        piece.ends[end & 1] = [self.corner(on_screen, shift), self.corner(on_screen, shift + span)];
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

/// Some of a triangle's pixels, which one command could cover.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub outline: Outline,
    /// As in [`Frame`].
    pub shift: f64,
    pub skew: f64,
    /// The near and the far end of the first row, and of the last. Only perspective needs them.
    pub ends: [[Corner; 2]; 2],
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

    /// The rows from the `from`th up to but excluding the `to`th, not yet surveyed.
    #[inline(always)]
    pub fn slice(&self, from: i32, to: i32) -> Self {
        Self::new(self.outline.slice(from, to), self.shift_at(from), self.skew)
    }

    /// As [`Outline::snap_to_pixels`].
    #[inline(always)]
    pub fn snap_to_pixels(&mut self) {
        let before = self.outline.near.x;
        self.outline.snap_to_pixels();
        self.shift += pixels(self.outline.directed(self.outline.near.x - before));
    }

    /// Keeps the first `rows` rows, and gives the rest.
    #[inline(always)]
    pub fn cut_between_rows(&mut self, rows: i32, surveyor: &Surveyor) -> Self {
        let mut upper = self.slice(rows, self.outline.rows);
        self.outline = self.outline.slice(0, rows);
        upper.ends[1] = self.ends[1];
        surveyor.survey(self, 1);
        surveyor.survey(&mut upper, 0);
        upper
    }

    /// Cuts a piece with one far edge along a new edge, which joins a place on its first row to one
    /// on its last. Keeps the near side and gives the far. If the new edge cannot be kept between
    /// the old ones, which happens at a tip, this gives the row at which to cut the tip off.
    #[inline(always)]
    pub fn cut_through_rows(&mut self, places: [i32; 2], surveyor: &Surveyor) -> Result<Self, i32> {
        let (outline, last) = (self.outline, self.outline.rows - 1);
        let spans = [outline.span(0), outline.span(last)];
        let offset = |end: usize| ((i64::from(spans[end]) * i64::from(places[end])) >> 16) as i32;
        let (first, wanted) = (offset(0), offset(1));
        let step = if last > 0 { (wanted - first) / last } else { 0 };
        if spans[0] < 0 {
            return Err(1);
        } else if !(0..=spans[1]).contains(&(first + step * last)) {
            return Err(last);
        }
        let near = Edge {
            step: outline.near.step.wrapping_add(outline.directed(step)),
            x: outline.near.x + outline.directed(first),
        };
        let (shift, skew) = (self.shift + pixels(first), self.skew + pixels(step));
        let mut far = Self { outline: Outline { near, ..outline }, shift, skew, ends: self.ends };
        self.outline.far[0] = near;
        for (end, row) in [(0, 0), (1, last)] {
            let corner = surveyor.corner(outline.first_row - row, far.shift_at(row));
            (self.ends[end][1], far.ends[end][0]) = (corner, corner);
        }
        Ok(far)
    }
}

/// What there is too much of in a piece.
#[derive(Clone, Copy, Debug)]
pub(super) enum Excess {
    Texels,
    Depth,
}

impl Excess {
    /// How much of it lies between two corners.
    #[inline(always)]
    pub fn between(self, from: Corner, to: Corner) -> u32 {
        let distance = |from: i32, to: i32| to.wrapping_sub(from).unsigned_abs();
        match self {
            Self::Texels => distance(from.u, to.u).max(distance(from.v, to.v)),
            Self::Depth => distance(from.nearness, to.nearness),
        }
    }

    /// Where to cut the line between two corners so that it comes to `parts` equal parts in the
    /// end. In perspective that is not where the screen would be divided evenly.
    #[inline(always)]
    pub fn place(self, from: Corner, to: Corner, parts: i32) -> i32 {
        let (start, end, before) = (q_of(from.nearness), q_of(to.nearness), parts / 2);
        let share = match self {
            Self::Texels => {
                let first = start * f64::from(before);
                first / (first + end * f64::from(parts - before))
            }
            Self::Depth if from.nearness == to.nearness => 0.5,
            Self::Depth => {
                let cut = from.nearness + (to.nearness - from.nearness) / parts * before;
                (q_of(cut) - start) / (end - start)
            }
        };
        (to_fixed(share, 16) as i32).clamp(WHOLE / 64, WHOLE - WHOLE / 64)
    }
}
