//! Takes a closer look at a triangle that failed the quick test, and cuts it if it passes a limit.
//!
//! Every limit bounds the range of one [`Measure`] over the corners, so a triangle is within it if
//! its three edges are. Each edge that is not gets as few new vertices as make it so, and those
//! depend on the edge's two ends alone. The neighbour across the edge therefore gets the very same
//! ones, and no seam opens. The vertices along the triangle's two sides are then joined into a strip:
//!
//! ```text
//!              middle
//!            __o--.__
//!        _o-' /  \   `o._         each piece lies within the range
//!    _.-' | /     \  /   `-._     of one step along one side
//!   o-----o--------o---------o
//!  low                      high
//! ```
//!
//! The pieces go back to the painter, and may be cut again by a later measure.

use virga_core::{Error, Result, Vertex};
use virga_hal::Platform;

use super::edge::{Blend, Edge, End, Knife, Measure, ROW_BITS, Rule, is_short};
use super::limits::{ALPHA_SPREAD, Margins, Q_SPREAD};
use super::painter::{Painter, is_unseen};
use super::sampler::LOD_SPREAD;
use super::stores::Stores;
use crate::engine::Engine;

/// After so many pieces a triangle is cut only by place, and its other values are clamped.
const MOST_PIECES: u32 = 2048;
/// The `cuts_done` of a piece whose values have been clamped to the chip's range.
const CONFINED: u8 = u8::MAX;

/// True if the triangle can be sent as it is. Otherwise it has been drawn in pieces, or dropped.
#[inline(never)]
pub(super) fn fit<P: Platform, const TEXTURED: bool>(
    painter: &mut Painter,
    engine: &mut Engine<P>,
    stores: &mut Stores,
) -> Result<bool> {
    let (limits, [a, b, c]) = (&painter.prepared.limits, stores.corners);
    if stores.cuts_done == 0 {
        if !(limits.is_usable(a, TEXTURED)
            && limits.is_usable(b, TEXTURED)
            && limits.is_usable(c, TEXTURED))
        {
            return Err(Error::BadVertex);
        }
        painter.pieces_left = MOST_PIECES;
    }
    // Evaluates to the range of a measure that needs no cut, or that is past cutting.
    macro_rules! cut_by {
        ($measure:expr, $rule:expr) => {
            cut_by!($measure, $rule, stores.range(|vertex| $measure.key(vertex)))
        };
        ($measure:expr, $rule:expr, $range:expr) => {{
            let (knife, range) = (Knife($measure, $rule), $range);
            if knife.cuts(range) && may_cut(painter, stores, $measure) {
                return slice(painter, engine, stores, knife).map(|()| false);
            }
            range
        }};
    }
    let is_outside = |[low, high]: [i32; 2], margins: &Margins| {
        high <= margins.wanted[0] || low >= margins.wanted[1]
    };
    let [across, down] = limits.screen;
    let (xs, ys) = (stores.range(|v| Measure::X.key(v)), stores.range(|v| Measure::Y.key(v)));
    if is_outside(xs, &across) || is_outside(ys, &down) {
        return Ok(false);
    }
    let fades = painter.prepared.weighs_by_vertices && {
        let [low, high] = stores.range(|vertex| Measure::Alpha.key(vertex));
        high.abs_diff(low) > ALPHA_SPREAD
    };
    let rule = |margins| if fades { Rule::TrimFades(margins) } else { Rule::Trim(margins) };
    cut_by!(Measure::X, rule(across), xs);
    cut_by!(Measure::Y, rule(down), ys);
    let mut is_in_range = true;
    if TEXTURED {
        if painter.prepared.limits.perspective {
            let range @ [low, high] = stores.range(|vertex| Measure::Q.key(vertex));
            let mut spread = painter.sampler.q_spread;
            if high.abs_diff(low) > spread && is_short(a, b) && is_short(b, c) && is_short(c, a) {
                spread = Q_SPREAD;
            }
            cut_by!(Measure::Q, Rule::Divide(spread), range);
            is_in_range =
                high.abs_diff(low) <= Q_SPREAD && painter.prepared.limits.admit_q(low as u32);
        }
        let rule = |painter: &Painter, axis: usize| {
            let window = &painter.sampler.windows[axis];
            window.margins().map_or(Rule::Divide(window.widest()), Rule::Trim)
        };
        let texels = [cut_by!(Measure::U, rule(painter, 0)), cut_by!(Measure::V, rule(painter, 1))];
        if stores.cuts_done != CONFINED {
            let mut has_moved = false;
            for (window, range) in painter.sampler.windows.iter_mut().zip(texels) {
                let origin = window.origin.to_bits();
                is_in_range &= window.cover(range);
                if window.origin.to_bits() != origin {
                    has_moved = true;
                }
            }
            if has_moved {
                painter.sampler.forget_level();
            }
        }
    }
    if painter.prepared.has_rarer_limits {
        if TEXTURED && painter.sampler.has_supplied_levels() {
            cut_by!(Measure::Lod, Rule::Divide(LOD_SPREAD));
        }
        if painter.prepared.weighs_by_vertices {
            cut_by!(Measure::Alpha, Rule::Divide(ALPHA_SPREAD));
        }
        if !painter.prepared.limits.is_fast {
            let [low, high] = cut_by!(Measure::Row, Rule::Rows);
            let (row, clip) = ((low + high) >> (ROW_BITS + 1), painter.prepared.clip);
            if !(clip.top..clip.bottom).contains(&row) {
                return Ok(false);
            }
            painter.start_at_row(engine, row as u32)?;
            stores.unsent = Stores::ALL;
        }
    }
    if is_in_range || stores.cuts_done == CONFINED {
        return Ok(true);
    }
    confine(painter, engine, stores).map(|()| false)
}

#[inline(always)]
fn may_cut(painter: &Painter, stores: &Stores, measure: Measure) -> bool {
    stores.cuts_done <= measure as u8
        && (painter.pieces_left > 0 || matches!(measure, Measure::X | Measure::Y | Measure::Row))
}

/// Draws a triangle that cutting cannot help. Its `q` is scaled, which changes nothing, and its
/// texture coordinates are clamped, which changes nothing outside a clamped image.
#[cold]
#[inline(never)]
fn confine<P: Platform>(
    painter: &mut Painter,
    engine: &mut Engine<P>,
    stores: &mut Stores,
) -> Result<()> {
    if is_unseen(stores, stores.area()) {
        return Ok(());
    }
    let nearest = f32::from_bits(stores.range(|vertex| Measure::Q.key(vertex))[1] as u32);
    let [across, down] = &painter.sampler.windows;
    let corners = stores.corners.map(|corner| Vertex {
        q: f32::from_bits((corner.q / nearest).to_bits().max(1f32.to_bits() - Q_SPREAD)),
        u: across.confine(corner.u),
        v: down.confine(corner.v),
        ..*corner
    });
    stores.unsent = Stores::ALL;
    painter.piece(engine, &mut Stores::piece(corners.each_ref(), Stores::ALL, CONFINED))
}

/// Draws the triangle as a strip of pieces that `knife` has no more to say to.
#[inline(never)]
fn slice<P: Platform>(
    painter: &mut Painter,
    engine: &mut Engine<P>,
    stores: &mut Stores,
    knife: Knife,
) -> Result<()> {
    if is_unseen(stores, stores.area()) {
        return Ok(());
    }
    stores.unsent = Stores::ALL;
    let [a, b, c] = stores.corners;
    let end = |vertex| (knife.0.key(vertex), vertex);
    let (mut low, mut middle, mut high) = (end(a), end(b), end(c));
    sort(&mut low, &mut middle);
    sort(&mut middle, &mut high);
    sort(&mut low, &mut middle);

    let mut long = Edge::new(low, high, knife);
    let (mut short, second_short) = (Edge::new(low, middle, knife), Edge::new(middle, high, knife));
    // The short side leaves `high` to the long one.
    let (mut long_left, mut short_left) = (long.cuts, short.cuts + second_short.cuts);
    painter.pieces_left = painter.pieces_left.saturating_sub(long_left + short_left + 1);

    let blend = Blend::of(&painter.prepared, knife.0, stores.cuts_done > 0);
    let mut corners = [blend.corner(low.1); 3];
    // The stores with the last vertex of each side, and with the one that the next will replace.
    let (mut spare, mut on_long, mut on_short) = (0, 1, 2);
    long.advance(&mut corners[on_long], blend);
    let mut store = on_short;
    let (mut unsent, mut takes_short) = (Stores::ALL, true);
    loop {
        if !takes_short {
            long.advance(&mut corners[store], blend);
        } else if short.advance(&mut corners[store], blend) {
            short = second_short;
        }
        let mut piece = Stores::piece(corners.each_ref(), unsent, knife.0.cuts_done());
        painter.piece(engine, &mut piece)?;
        takes_short = short_left > 0 && (long_left == 0 || short.key <= long.key);
        let (side, left) = match takes_short {
            true => (&mut on_short, &mut short_left),
            false if long_left > 0 => (&mut on_long, &mut long_left),
            false => return Ok(()),
        };
        (*left, store) = (*left - 1, spare);
        (spare, unsent) = (core::mem::replace(side, store), piece.unsent | 1 << store);
    }
}

#[inline(always)]
fn sort<'a>(lower: &mut End<'a>, higher: &mut End<'a>) {
    if lower.0 > higher.0 {
        core::mem::swap(lower, higher);
    }
}
