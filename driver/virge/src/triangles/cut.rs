//! Draws a triangle that passes a limit of the chip, in pieces that do not.
//!
//! | Limit | Pieces |
//! |---|---|
//! | The guard band | The trapezoids that are inside the clip |
//! | The texel range, or the ratio of distances | About as many as the excess calls for |
//! | Steep depth, where the chip overflows on it | One for each row |
//!
//! A cut makes no new vertices. The outer edges stay those of the triangle, and both sides of a cut
//! share its edge, so the pieces cover exactly the triangle's pixels. Their attributes come from
//! the triangle's own vertices.

use virga_core::raster::{self, ONE, Trapezoid};
use virga_core::{Error, Result, Vertex};
use virga_hal::Platform;

use super::arithmetic::{Bits, Sorted};
use super::level::Point;
use super::outline::{Outline, PIXEL};
use super::packet::{Packet, U, V};
use super::piece::{Corner, Excess, Piece, Surveyor, WHOLE, climb, pixels};
use super::placement::{Placement, sort_any};
use super::setup::SetUp;
use super::texture::{base, q_of};
use super::submit;
use crate::engine::Engine;

/// After this many cuts, the rest of a triangle is drawn as well as the registers allow.
const MAX_CUTS: u32 = 4096;
/// A piece narrower than this is only cut between rows.
const NARROWEST_CUT: i32 = PIXEL / 8;

/// Takes over from [`SetUp::triangle`].
#[inline(never)]
pub(super) fn draw<P: Platform, const N: usize>(
    engine: &mut Engine<P>,
    setup: &mut SetUp,
    rules: &raster::Setup,
    corners: [&Vertex; 3],
) -> Result<()> {
    if !rules.accepts_all(corners) {
        return Err(Error::BadVertex);
    }
    let (sorted, placement) = (sort_any(corners).0, setup.placement);
    let registers = Packet::new(engine.packet::<N>()?).common;
    let outline = Outline::read(registers);
    let is_steep = setup.shading.is_steep(&mut setup.frame, sorted, registers);
    let surveyor = setup.mapping.is_perspective.then(|| Surveyor::new(&setup.frame, sorted));
    let mut cutter = Cutter::<P, N> {
        engine,
        setup,
        sorted,
        surveyor: surveyor.as_ref(),
        is_across: placement == Placement::Across,
        is_steep,
        cuts_left: MAX_CUTS,
    };
    match placement {
        Placement::Beyond => cutter.draw_clipped(rules),
        _ => cutter.start(&mut Piece::new(outline, 0.0, 0.0)),
    }
}

struct Cutter<'a, P: Platform, const N: usize> {
    engine: &'a mut Engine<P>,
    setup: &'a mut SetUp,
    sorted: Sorted<'a>,
    /// Absent without perspective.
    surveyor: Option<&'a Surveyor>,
    /// Some pieces may be outside the clip.
    is_across: bool,
    is_steep: bool,
    cuts_left: u32,
}

impl<P: Platform, const N: usize> Cutter<'_, P, N> {
    #[inline(never)]
    fn draw_clipped(&mut self, rules: &raster::Setup) -> Result<()> {
        let Some(triangle) = rules.sorted_triangle(self.sorted) else { return Ok(()) };
        let (clip, rightward) = (self.setup.clip.rect, triangle.long_edge_is_left());
        // Only `reach` and the test for a sliver still look at the width.
        self.setup.frame.width = self.setup.frame.width.min(Bits::of(clip.width() as f32));
        let near = |part: &Trapezoid| if rightward { part.left } else { part.right };
        let directed = if rightward { 1.0 } else { -1.0 } / ONE as f64;
        for half in triangle.halves() {
            for part in half.clip(clip) {
                let long = near(&half).advanced(half.bottom - part.bottom);
                let shift = (near(&part).x - long.x) as f64 * directed;
                let skew = (near(&part).step - long.step) as f64 * directed;
                self.start(&mut Piece::new(Outline::of_trapezoid(&part, rightward), shift, skew))?;
            }
        }
        Ok(())
    }

    /// Draws a piece that has not been surveyed.
    #[inline(never)]
    fn start(&mut self, piece: &mut Piece) -> Result<()> {
        if self.is_steep {
            return (0..piece.outline.rows)
                .try_for_each(|row| self.draw(&mut piece.slice(row, row + 1)));
        }
        if let Some(surveyor) = self.surveyor.filter(|_| piece.outline.rows > 1) {
            surveyor.survey(piece, 0);
            surveyor.survey(piece, 1);
        }
        self.draw(piece)
    }

    /// Recurses into the smaller part of each cut, so no deeper than a side can be halved.
    fn draw(&mut self, piece: &mut Piece) -> Result<()> {
        let mut part = None;
        loop {
            self.send_or_cut(piece, &mut part)?;
            let Some(smaller) = &mut part else { return Ok(()) };
            self.draw(smaller)?;
        }
    }

    /// Deals with `piece` and empties `part`, or else cuts the smaller part off into `part`. It is
    /// kept out of line so that its large frame is not on the stack during the recursion.
    #[inline(never)]
    fn send_or_cut(&mut self, piece: &mut Piece, part: &mut Option<Piece>) -> Result<()> {
        *part = None;
        let clip = &self.setup.clip.rect;
        if piece.outline.is_plainly_empty()
            || self.is_across && piece.outline.misses_columns(clip.left, clip.right)
        {
            return Ok(());
        }
        if piece.outline.rows == 1 {
            piece.snap_to_pixels();
        }
        let Some(surveyor) = self.surveyor else { return self.send(piece, 0.0) };
        if piece.outline.rows == 1 {
            surveyor.survey(piece, 0);
            piece.ends[1] = piece.ends[0];
        }
        let bounds = |measure: fn(&Corner) -> i32| {
            let [[a, b], [c, d]] = &piece.ends;
            let order = |a: i32, b: i32| if a < b { (a, b) } else { (b, a) };
            let (first, last) = (order(measure(a), measure(b)), order(measure(c), measure(d)));
            let (least, most) = (first.0.min(last.0), first.1.max(last.1));
            match piece.outline.has_corner() {
                true => (least.min(measure(&surveyor.middle)), most.max(measure(&surveyor.middle))),
                false => (least, most),
            }
        };
        let spread = |(least, most): (i32, i32)| most.wrapping_sub(least) as u32;
        let SetUp { frame, mapping, .. } = &mut *self.setup;
        let (across, down) = (bounds(|corner| corner.u), bounds(|corner| corner.v));
        let depth = bounds(|corner| corner.nearness);
        let (excess, limit) = if spread(across).max(spread(down)) > mapping.max_span() {
            (Some(Excess::Texels), mapping.max_span())
        } else {
            let reach = piece.outline.rows + width_in_pixels(piece, frame.width);
            let limit = mapping.max_depth(reach) as u32;
            ((spread(depth) > limit).then_some(Excess::Depth), limit)
        };
        if let Some(excess) = excess.filter(|_| self.cuts_left > 0) {
            self.cuts_left -= 1;
            cut(piece, part, excess, limit, surveyor);
            return Ok(());
        }
        (frame.bases[U], frame.bases[V]) = (base(across.0), base(down.0));
        let scale = frame.weigh(self.sorted, q_of(depth.1));
        self.send(piece, scale)
    }

    /// `scale` turns `q` into weight.
    #[inline(never)]
    fn send(&mut self, piece: &Piece, scale: f64) -> Result<()> {
        let Packet { textured, common } = Packet::new(self.engine.packet::<N>()?);
        let (SetUp { frame, shading, mapping, commands, .. }, sorted) =
            (&mut *self.setup, self.sorted);
        piece.outline.write(common);
        frame.climb = climb(sorted, piece.outline.first_row);
        (frame.shift, frame.skew) = (piece.shift, piece.skew);
        shading.fill::<true>(frame, sorted, common);
        if let Some(registers) = textured {
            mapping.fill::<true>(frame, sorted, registers);
            match (&mapping.levels, self.surveyor) {
                (None, _) => {}
                (Some(levels), Some(surveyor)) if !levels.is_supplied => {
                    let (far, widest, width) = widest_span(piece, surveyor, frame.width);
                    let point = |at: Corner| Point { u: at.u as f32, v: at.v as f32, weight: Bits::of((q_of(at.nearness) * scale) as f32) };
                    let points = [point(piece.ends[0][0]), point(piece.ends[1][0]), point(far)];
                    let shape = (piece.outline.rows, widest, width);
                    levels.fill_piece(frame, &points, shape, registers, commands);
                }
                // Both a supplied level and one without perspective are the same over the triangle.
                (Some(levels), _) => levels.fill::<true>(frame, sorted, registers, commands),
            }
        }
        submit::<P, N>(self.engine, commands)
    }
}

/// The far end of a piece's widest span, its row, and its length. Only a piece that is as wide as
/// the triangle has a corner between its ends.
#[inline(always)]
fn widest_span(piece: &Piece, surveyor: &Surveyor, triangle_width: Bits) -> (Corner, i32, f64) {
    let Piece { outline, ends, .. } = piece;
    if outline.has_corner() {
        return (surveyor.middle, outline.lower_rows, triangle_width.value());
    }
    let last = outline.rows - 1;
    let (first_span, last_span) = (outline.span(0), outline.span(last));
    let (far, row, span) = if first_span > last_span {
        (ends[0][1], 0, first_span)
    } else {
        (ends[1][1], last, last_span)
    };
    (far, row, pixels(span.max(1)))
}

/// The length of a piece's widest span, in whole pixels.
#[inline(always)]
fn width_in_pixels(piece: &Piece, triangle_width: Bits) -> i32 {
    let outline = &piece.outline;
    match outline.has_corner() {
        true => raster::to_fixed(triangle_width.value(), 0) as i32,
        false => outline.span(0).max(outline.span(outline.rows - 1)) / PIXEL,
    }
}

/// Cuts `piece` in two, and moves the smaller part to `part`. `limit` is how much of `excess` one
/// command may have.
#[inline(never)]
fn cut(
    piece: &mut Piece,
    part: &mut Option<Piece>,
    excess: Excess,
    limit: u32,
    surveyor: &Surveyor,
) {
    let (outline, [first, last]) = (piece.outline, piece.ends);
    let parts = |amount: u32| (amount / limit.max(1)).clamp(1, 1 << 16) as i32 + 1;
    let sides = [excess.between(first[0], last[0]), excess.between(first[1], last[1])];
    let (side, along) = if sides[0] > sides[1] { (0, sides[0]) } else { (1, sides[1]) };
    let between_rows = || {
        let place = excess.place(first[side], last[side], parts(along));
        ((place * outline.rows + WHOLE / 2) / WHOLE).clamp(1, outline.rows - 1)
    };
    let rows = if outline.has_corner() {
        // A cut at the corner is needed in the end, unless one elsewhere may be enough.
        if along > limit && parts(along) == 2 { between_rows() } else { outline.lower_rows }
    } else {
        let across = excess.between(first[0], first[1]).max(excess.between(last[0], last[1]));
        let is_narrow = || outline.span(0).max(outline.span(outline.rows - 1)) < NARROWEST_CUT;
        // Rows go first where both are needed, since shorter rows then need fewer cuts.
        if outline.rows > 1 && (along > limit || along >= across || is_narrow()) {
            between_rows()
        } else {
            let count = parts(across);
let places = [excess.place(first[0], first[1], count), excess.place(last[0], last[1], count)];
            match piece.cut_through_rows(places, surveyor) {
                Ok(far) => {
                    return keep_larger(piece, part.insert(far), places[0] + places[1] < WHOLE);
                }
                Err(tip) => tip,
            }
        }
    };
    let upper = piece.cut_between_rows(rows, surveyor);
    keep_larger(piece, part.insert(upper), 2 * rows < outline.rows);
}

#[inline(always)]
fn keep_larger(piece: &mut Piece, part: &mut Piece, is_smaller: bool) {
    if is_smaller {
        core::mem::swap(piece, part);
    }
}
