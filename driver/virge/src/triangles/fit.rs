//! Whether a piece fits the texture registers, and its mip level if it does.

use virga_core::raster::to_fixed;

use super::arithmetic::{Bits, Frame, Sorted};
use super::each;
use super::level::{Levels, Point};
use super::outline::PIXEL;
use super::packet::{Textured, U, V};
use super::piece::{Corner, Piece, Surveyor, pixels};
use super::plan::Excess;
use super::setup::SetUp;
use super::state::Commands;

/// How a piece fits the registers.
#[derive(Default)]
pub(super) struct Fit {
    /// The factor from `q` to weight.
    scale: f64,
    /// How far the bits of `q` vary.
    depth: i32,
}

/// Gives the frame a piece's bases and weights. If the piece passes a limit and `may_cut`, this says
/// instead which, and how much one command may have. If the frame `has_bases`, they are those of a
/// larger piece that was within the texel range, and serve this one too.
#[inline(always)]
pub(super) fn fit(
    setup: &mut SetUp,
    sorted: Sorted<'_>,
    piece: &Piece,
    surveyor: &Surveyor,
    may_cut: bool,
    has_bases: bool,
) -> Result<Fit, (Excess, u32)> {
    let SetUp { frame, mapping, .. } = setup;
    let Piece { outline, ends: [first, last], .. } = piece;
    let middle = if outline.has_corner() { &surveyor.vertices[1] } else { &first.near };
    let at_corners = |measure: fn(&Corner) -> i32| {
        [
            measure(&first.near),
            measure(&first.far),
            measure(&last.near),
            measure(&last.far),
            measure(middle),
        ]
    };
    let fits = has_bases
        || mapping.place_base(&mut frame.bases[U], at_corners(|corner| corner.u))
            & mapping.place_base(&mut frame.bases[V], at_corners(|corner| corner.v));
    if !fits && may_cut {
        return Err((Excess::Texels, mapping.max_span));
    }
    let [a, b, c, d, e] = at_corners(|corner| corner.nearness);
    let nearest = a.max(b).max(c).max(d).max(e);
    let depth = nearest - a.min(b).min(c).min(d).min(e);
    if !mapping.is_surely_shallow(depth) && may_cut {
        let width = match outline.has_corner() {
            true => to_fixed(frame.width.value(), 0) as i32,
            false => first.span.max(last.span) / PIXEL,
        };
        let limit =
            mapping.max_depth(Bits::of(frame.full_weight as f32), (outline.rows, width + 1), false);
        if depth > limit {
            return Err((Excess::Depth, limit as u32));
        }
    }
    Ok(Fit { scale: frame.weigh(sorted, Bits(nearest as u32).value()), depth })
}

#[inline(never)]
pub(super) fn fill_level(
    levels: &Levels,
    frame: &mut Frame,
    piece: &Piece,
    surveyor: &Surveyor,
    fitted: &Fit,
    registers: &mut Textured,
    commands: &mut Commands,
) {
    let Piece { outline, ends: [first, last], .. } = piece;
    let point = |u: i32, v: i32, q: f64| Point {
        u: u as f32,
        v: v as f32,
        weight: Bits::of((q * fitted.scale) as f32),
    };
    if levels.is_one_enough(fitted.depth) {
        let (from, to) = (&first.near, &last.far);
        let middle = point(from.u.midpoint(to.u), from.v.midpoint(to.v), (from.q() + to.q()) * 0.5);
        return levels.fill_from_point(frame, &middle, registers, commands);
    }
    // Only a piece that is as wide as the triangle has a corner between its ends.
    let (far, widest, width) = match (outline.has_corner(), first.span > last.span) {
        (true, _) => (&surveyor.vertices[1], outline.lower_rows, frame.width.value()),
        (false, true) => (&first.far, 0, pixels(first.span)),
        (false, false) => (&last.far, outline.rows - 1, pixels(last.span.max(1))),
    };
    let points = each([&first.near, &last.near, far], |at| point(at.u, at.v, at.q()));
    levels.fill_piece(frame, &points, (outline.rows, widest, width), registers, commands);
}
