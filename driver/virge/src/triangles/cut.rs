//! Draws a triangle that passes a limit of the chip, in pieces that do not.
//!
//! | Limit | Pieces |
//! |---|---|
//! | The guard band | The trapezoids that are inside the clip |
//! | The texel range, or the ratio of distances | As `plan` says |
//! | Steep depth, where the chip overflows on it | One for each row |
//!
//! A cut makes no new vertices. The outer edges stay those of the triangle, and both sides of a cut
//! share its edge, so the pieces cover exactly the triangle's pixels. Their attributes come from
//! the triangle's own vertices.

use virga_core::raster::{self, ONE, Trapezoid, to_fixed};
use virga_core::{Error, Result, Vertex};
use virga_hal::Platform;

use super::arithmetic::{Bits, Frame, Sorted};
use super::level::{Levels, Point};
use super::outline::{Outline, PIXEL};
use super::packet::{Packet, Textured, U, V};
use super::piece::{Corner, Piece, Surveyor, climb, pixels};
use super::placement::{Placement, sort_any};
use super::plan::{Cut, Excess};
use super::setup::SetUp;
use super::state::Commands;
use super::texture::{base, clear_level};
use super::{each, submit};
use crate::engine::Engine;

/// After this many cuts, or this many within one another, the rest of a triangle is drawn as well
/// as the registers allow.
const MAX_CUTS: u32 = 4096;
const MAX_NESTING: u32 = 24;
/// The pixels of a triangle with no more rows than this can span far fewer texels than its vertices.
const FEW_ROWS: i32 = 24;
/// A triangle that spans the texel range more often than this is clipped before it is cut.
const MANY_RANGES: u32 = 3;

/// Takes over from [`SetUp::triangle`].
#[inline(never)]
pub(super) fn draw<P: Platform, const N: usize>(
    engine: &mut Engine<P>,
    setup: &mut SetUp,
    rules: &raster::Setup,
    a: &Vertex,
    b: &Vertex,
    c: &Vertex,
) -> Result<()> {
    let sorted = sort_any([a, b, c]).0;
    let SetUp { frame, placement, shading, mapping, commands, .. } = setup;
    if *placement == Placement::Unusable || !(shading.accepts(sorted) && mapping.accepts(sorted)) {
        return Err(Error::BadVertex);
    }
    commands.reset();
    let registers = Packet::new(engine.packet::<N>()?).common;
    let mut whole = Piece::new(Outline::read(registers), 0.0, 0.0);
    let is_steep = shading.is_steep(frame, sorted, registers);
    let surveyor;
    let surveyor = match mapping.is_perspective {
        false => None,
        true => {
            surveyor = Surveyor::new(frame, sorted);
            Some(&surveyor)
        }
    };
    Cutter::<P, N> { engine, setup, sorted, rules, surveyor, is_steep, cuts_left: MAX_CUTS }
        .draw_whole(&mut whole)
}

struct Cutter<'a, P: Platform, const N: usize> {
    engine: &'a mut Engine<P>,
    setup: &'a mut SetUp,
    sorted: Sorted<'a>,
    rules: &'a raster::Setup,
    /// Absent without perspective.
    surveyor: Option<&'a Surveyor>,
    is_steep: bool,
    cuts_left: u32,
}

impl<P: Platform, const N: usize> Cutter<'_, P, N> {
    #[inline(always)]
    fn draw_whole(&mut self, whole: &mut Piece) -> Result<()> {
        match (self.setup.placement, self.surveyor) {
            (Placement::Beyond, _) => self.draw_clipped(),
            // The chip could clip these, but would be sent many pieces that it has no use for.
            (Placement::Across, Some(surveyor))
                if !self.setup.clip.holds_columns(self.sorted)
                    && surveyor.texel_span() > MANY_RANGES * self.setup.mapping.max_span() =>
            {
                self.draw_clipped()
            }
            (Placement::Inside, Some(surveyor))
                if !self.is_steep && whole.outline.rows > FEW_ROWS =>
            {
                // The vertices are corners enough, and are known already.
                let ([bottom, middle, top], limits) = (&surveyor.vertices, self.setup.frame.limits);
                let Piece { outline, ends: [first, last], .. } = whole;
                (first.near, first.far) =
                    (*bottom, *if limits[0] == limits[1] { middle } else { bottom });
                (last.near, last.far) = (*top, *if limits[2] == limits[1] { middle } else { top });
                (first.span, last.span) = (outline.span(0), outline.span(outline.rows - 1));
                self.cut_and_draw(whole, 0)
            }
            _ => self.survey_and_draw(whole),
        }
    }

    #[inline(never)]
    fn draw_clipped(&mut self) -> Result<()> {
        let Some(triangle) = self.rules.sorted_triangle(self.sorted) else { return Ok(()) };
        let (clip, rightward) = (self.setup.clip.rect, triangle.long_edge_is_left());
        // Only `extent` and the test for a sliver still look at the width.
        self.setup.frame.width = self.setup.frame.width.min(Bits::of(clip.width() as f32));
        let near = |part: &Trapezoid| if rightward { part.left } else { part.right };
        let directed = if rightward { 1.0 } else { -1.0 } / ONE as f64;
        for half in &triangle.halves() {
            for part in half.clip(clip) {
                let long = near(half).advanced(half.bottom - part.bottom);
                let shift = (near(&part).x - long.x) as f64 * directed;
                let skew = (near(&part).step - long.step) as f64 * directed;
                let outline = Outline::of_trapezoid(&part, rightward);
                self.survey_and_draw(&mut Piece::new(outline, shift, skew))?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn survey_and_draw(&mut self, piece: &mut Piece) -> Result<()> {
        if self.is_steep || piece.outline.rows == 1 {
            return self.draw_rows(piece, 0);
        }
        let Some(surveyor) = self.surveyor else { return self.send(piece, &Fit::default()) };
        surveyor.survey::<0>(piece);
        surveyor.survey::<1>(piece);
        self.cut_and_draw(piece, 0)
    }

    /// Draws a piece that has been surveyed, or has a single row.
    #[inline(always)]
    fn draw(&mut self, piece: &mut Piece, nesting: u32) -> Result<()> {
        match piece.outline.rows {
            1 => self.draw_rows(piece, nesting),
            _ => self.cut_and_draw(piece, nesting),
        }
    }

    #[inline(never)]
    fn draw_rows(&mut self, piece: &Piece, nesting: u32) -> Result<()> {
        let mut part = piece.clone();
        for row in 0..piece.outline.rows {
            if !part.take_row(piece, row) {
                continue;
            }
            match self.surveyor {
                None => self.send(&part, &Fit::default())?,
                Some(surveyor) => {
                    surveyor.survey::<0>(&mut part);
                    part.ends[1] = part.ends[0];
                    self.cut_and_draw(&mut part, nesting)?;
                }
            }
        }
        Ok(())
    }

    /// Only this and `draw_rows` recurse, and the work is kept out of their frames.
    #[inline(never)]
    fn cut_and_draw(&mut self, piece: &mut Piece, nesting: u32) -> Result<()> {
        let Some(surveyor) = self.surveyor else { return Ok(()) };
        let Piece { outline, ends: [first, last], .. } = &*piece;
        if first.span.max(last.span) < PIXEL && outline.rows > 1 && outline.is_plainly_empty() {
            return Ok(());
        }
        let may_cut = self.cuts_left > 0 && nesting < MAX_NESTING;
        let cut = match fit(self.setup, self.sorted, piece, surveyor, may_cut) {
            Ok(fitted) => return self.send(piece, &fitted),
            Err(cut) => cut,
        };
        self.cuts_left -= 1;
        let mut other = piece.clone();
        match cut {
            Cut::IntoRows => return self.draw_rows(piece, nesting + 1),
            Cut::BetweenRows(rows) => piece.cut_between_rows(rows, &mut other, surveyor),
            Cut::ThroughRows(inner) => piece.cut_through_rows(inner, &mut other, surveyor),
        }
        self.draw(piece, nesting + 1)?;
        self.draw(&mut other, nesting + 1)
    }

    #[inline(never)]
    fn send(&mut self, piece: &Piece, fitted: &Fit) -> Result<()> {
        let Packet { textured, common } = Packet::new(self.engine.packet::<N>()?);
        let SetUp { frame, shading, mapping, commands, .. } = &mut *self.setup;
        piece.outline.write(common);
        frame.climb = climb(self.sorted, piece.outline.first_row);
        (frame.shift, frame.skew) = (piece.shift, piece.skew);
        shading.fill::<true>(frame, self.sorted, common);
        if let Some(registers) = textured {
            match self.surveyor {
                Some(_) => mapping.fill_perspective::<true>(frame, self.sorted, registers),
                None => mapping.fill_affine::<true>(frame, &self.sorted, registers),
            }
            match (&mapping.levels, self.surveyor) {
                (None, _) => clear_level(registers),
                (Some(levels), Some(surveyor)) if !levels.is_supplied => {
                    fill_level(levels, frame, piece, surveyor, fitted, registers, commands);
                }
                // A supplied level, and one without perspective, follow one plane over the triangle.
                (Some(levels), _) => levels.fill::<true>(frame, self.sorted, registers, commands),
            }
        }
        submit::<P, N>(self.engine, commands)
    }
}

/// How a piece fits the registers.
#[derive(Default)]
struct Fit {
    /// The factor from `q` to weight.
    scale: f64,
    /// How far the bits of `q` vary.
    depth: i32,
}

/// Gives the frame a piece's bases and weights. If the piece passes a limit and `may_cut`, this says
/// instead how to cut it.
#[inline(never)]
fn fit(
    setup: &mut SetUp,
    sorted: Sorted<'_>,
    piece: &Piece,
    surveyor: &Surveyor,
    may_cut: bool,
) -> core::result::Result<Fit, Cut> {
    let SetUp { frame, mapping, .. } = setup;
    let Piece { outline, ends: [first, last], .. } = piece;
    let middle = outline.has_corner().then_some(&surveyor.vertices[1]);
    let mut fits = |axis: usize, measure: fn(&Corner) -> i32| {
        let (least, most) = bounds(piece, middle, measure);
        frame.bases[axis] = base(least);
        most.wrapping_sub(least) as u32 <= mapping.max_span() || !may_cut
    };
    if !(fits(U, |corner| corner.u) && fits(V, |corner| corner.v)) {
        return Err(Excess::Texels.plan(piece, mapping.max_span()));
    }
    let (farthest, nearest) = bounds(piece, middle, |corner| corner.nearness);
    if !mapping.is_surely_shallow(nearest - farthest) && may_cut {
        let width = match middle {
            Some(_) => to_fixed(frame.width.value(), 0) as i32,
            None => first.span.max(last.span) / PIXEL,
        };
        let limit =
            mapping.max_depth(Bits::of(frame.full_weight as f32), (outline.rows, width + 1));
        if nearest - farthest > limit {
            return Err(Excess::Depth.plan(piece, limit as u32));
        }
    }
    Ok(Fit { scale: frame.weigh(sorted, Bits(nearest as u32).value()), depth: nearest - farthest })
}

/// The least and the greatest of a measure over a piece.
#[inline(always)]
fn bounds(piece: &Piece, middle: Option<&Corner>, measure: fn(&Corner) -> i32) -> (i32, i32) {
    let [first, last] = &piece.ends;
    let (mut least, mut spread) = (measure(&first.near), 0u32);
    // Most corners lie between the earlier ones, or above them, and cost one comparison.
    let mut include = |corner: &Corner| {
        let rise = measure(corner).wrapping_sub(least);
        if rise as u32 > spread {
            match rise {
                0.. => spread = rise as u32,
                _ => {
                    (least, spread) = (measure(corner), spread.saturating_add(rise.unsigned_abs()))
                }
            }
        }
    };
    include(&first.far);
    if piece.outline.rows > 1 {
        include(&last.near);
        include(&last.far);
        middle.map(include);
    }
    (least, least.wrapping_add(spread as i32))
}

#[inline(never)]
fn fill_level(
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
