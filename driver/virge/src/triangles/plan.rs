//! Where to cut a piece, so that few pieces result.
//!
//! A piece that has `n` times too much of something needs `n` parts. It is cut in two at the end of
//! the `n / 2`th part, measured in the texture and not on the screen, and both halves are looked at
//! again.

use virga_core::raster::to_fixed;

use super::arithmetic::Bits;
use super::outline::{Edge, PIXEL};
use super::piece::{Corner, End, Piece, WHOLE};

/// What there is too much of in a piece.
#[derive(Clone, Copy, Debug)]
pub(super) enum Excess {
    Texels,
    Depth,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Cut {
    /// After this many rows.
    BetweenRows(i32),
    /// Along this [inner edge](Piece::inner_edge).
    ThroughRows(Edge),
    /// The piece has no more rows, or no more pixels, than it needs parts.
    RowByRow,
}

impl Excess {
    /// `limit` is how much of it one command may have.
    #[inline(never)]
    pub fn plan(self, piece: &Piece, limit: u32) -> Cut {
        let (rows, [first, last]) = (piece.outline.rows, &piece.ends);
        let parts = |amount: u32| (amount / limit).clamp(1, 1 << 12) as i32 + 1;
        let sides = [self.between(&first.near, &last.near), self.between(&first.far, &last.far)];
        let (along, from, to) = match sides[0] > sides[1] {
            true => (sides[0], &first.near, &last.near),
            false => (sides[1], &first.far, &last.far),
        };
        let strips = parts(along);
        if (2..=strips).contains(&rows) {
            return Cut::RowByRow;
        }
        if piece.outline.has_corner() {
            // A cut at the corner is needed in the end, unless one elsewhere may be enough.
            if along <= limit || strips > 2 {
                return Cut::BetweenRows(piece.outline.lower_rows);
            }
        } else {
            let across =
                self.between(&first.near, &first.far).max(self.between(&last.near, &last.far));
            let (columns, widest) = (parts(across), first.span.max(last.span));
            if rows > 1
                && widest < PIXEL
                && (widest >> 10) * rows < (strips * columns).min(1 << 20) << 10
            {
                return Cut::RowByRow;
            }
            // Rows go first where both are needed, since shorter rows then need fewer cuts.
            if rows == 1 || along <= limit && along < across {
                let places = match self {
                    Self::Texels => along_texels(first, last, limit),
                    Self::Depth => [
                        self.place(&first.near, &first.far, columns),
                        self.place(&last.near, &last.far, columns),
                    ],
                };
                return piece.inner_edge(places).map_or_else(Cut::BetweenRows, Cut::ThroughRows);
            }
        }
        let place = self.place(from, to, strips);
        Cut::BetweenRows(((place * rows + WHOLE / 2) >> 16).max(1).min(rows - 1))
    }

    /// How much of it lies between two corners.
    #[inline(always)]
    fn between(self, from: &Corner, to: &Corner) -> u32 {
        let distance = |from: i32, to: i32| to.wrapping_sub(from).unsigned_abs();
        match self {
            Self::Texels => distance(from.u, to.u).max(distance(from.v, to.v)),
            Self::Depth => distance(from.nearness, to.nearness),
        }
    }

    /// Where to cut the line between two corners so that it comes to `parts` equal parts.
    #[inline(always)]
    fn place(self, from: &Corner, to: &Corner, parts: i32) -> i32 {
        let before = parts >> 1;
        let share = match self {
            Self::Texels => share_in_perspective(from, to, before, parts - before),
            Self::Depth if from.nearness == to.nearness => 0.5,
            Self::Depth => {
                let cut = from.nearness + (to.nearness - from.nearness) / parts * before;
                (Bits(cut as u32).value() - from.q()) / (to.q() - from.q())
            }
        };
        place_of(share)
    }
}

/// The places on a piece's ends of a line on which one texture coordinate is constant. Cutting
/// there, and not at the same share of both ends, keeps the parts square in the texture.
#[inline(always)]
fn along_texels(first: &End, last: &End, limit: u32) -> [i32; 2] {
    let End { near, far, .. } = if first.span > last.span { first } else { last };
    let (across, down) = (far.u.wrapping_sub(near.u), far.v.wrapping_sub(near.v));
    let is_u = across.unsigned_abs() > down.unsigned_abs();
    let sign = if is_u { across } else { down }.signum();
    // The coordinate that changes most along the rows, counted so that it grows from the near edge.
    let at = |corner: &Corner| if is_u { corner.u } else { corner.v }.wrapping_mul(sign);
    let least = at(&first.near).min(at(&last.near));
    let span = at(&first.far).max(at(&last.far)).wrapping_sub(least) as u32;
    let parts = (span / limit).max(1) + 1;
    let cut = least.wrapping_add((span / parts * (parts / 2)) as i32);
    let place = |End { near, far, .. }: &End| {
        let (before, after) = (cut.wrapping_sub(at(near)), at(far).wrapping_sub(cut));
        place_of(share_in_perspective(near, far, before.max(0), after.max(1)))
    };
    [place(first), place(last)]
}

/// How far along the screen a point is that divides the texels between two corners in the ratio of
/// `before` to `after`.
#[inline(always)]
fn share_in_perspective(from: &Corner, to: &Corner, before: i32, after: i32) -> f64 {
    let first = from.q() * f64::from(before);
    first / (first + to.q() * f64::from(after))
}

/// Keeps off both ends, so that every cut makes progress.
#[inline(always)]
fn place_of(share: f64) -> i32 {
    (to_fixed(share, 16) as i32).clamp(WHOLE / 64, WHOLE - WHOLE / 64)
}
