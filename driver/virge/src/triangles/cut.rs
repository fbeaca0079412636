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

use virga_core::raster::{self, ONE, Trapezoid};
use virga_core::{Error, Result, Vertex};
use virga_hal::Platform;

use super::arithmetic::{Bits, Sorted};
use super::fit::{Fit, fill_level, fit};
use super::outline::{Outline, PIXEL};
use super::packet::Packet;
use super::piece::{Piece, Surveyor, climb};
use super::placement::{Placement, sort_any};
use super::plan::{Cut, Excess};
use super::setup::SetUp;
use super::submit;
use super::texture::{clear_level, texel_span};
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
    Cutter::<P, N> {
        engine,
        setup,
        sorted,
        rules,
        surveyor,
        is_steep,
        cuts_left: MAX_CUTS,
        has_bases: false,
    }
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
    /// Within a piece that fits the texel range, and is cut only for its depth.
    has_bases: bool,
}

impl<P: Platform, const N: usize> Cutter<'_, P, N> {
    #[inline(always)]
    fn draw_whole(&mut self, whole: &mut Piece) -> Result<()> {
        match (self.setup.placement, self.surveyor) {
            (Placement::Beyond, _) => self.draw_clipped(),
            // The chip could clip these, but would be sent many pieces that it has no use for.
            (Placement::Across, Some(_))
                if !self.setup.clip.holds_columns(self.sorted)
                    && texel_span(&self.setup.frame)
                        > f64::from(MANY_RANGES * self.setup.mapping.max_span) =>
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
        let had_bases = self.has_bases;
        let (excess, limit) =
            match fit(self.setup, self.sorted, piece, surveyor, may_cut, had_bases) {
                Ok(fitted) => return self.send(piece, &fitted),
                Err(passed) => passed,
            };
        self.cuts_left -= 1;
        self.has_bases = matches!(excess, Excess::Depth);
        let drawn = self.draw_parts(piece, excess.plan(piece, limit), surveyor, nesting + 1);
        self.has_bases = had_bases;
        drawn
    }

    #[inline(always)]
    fn draw_parts(
        &mut self,
        piece: &mut Piece,
        cut: Cut,
        surveyor: &Surveyor,
        nesting: u32,
    ) -> Result<()> {
        let mut other = piece.clone();
        match cut {
            Cut::RowByRow => return self.draw_rows(piece, nesting),
            Cut::BetweenRows(rows) => piece.cut_between_rows(rows, &mut other, surveyor),
            Cut::ThroughRows(inner) => piece.cut_through_rows(inner, &mut other, surveyor),
        }
        self.draw(piece, nesting)?;
        self.draw(&mut other, nesting)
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
                Some(_) => mapping.fill_perspective::<true, true>(frame, self.sorted, registers),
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
