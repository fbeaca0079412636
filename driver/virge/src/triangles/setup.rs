//! The set-up: from three vertices to the chip's registers.
//!
//! Every triangle comes through [`SetUp::triangle`], whatever its size, shape and state. That turns
//! away only what passes a limit of the chip, and `cut` then sends the pieces through the same
//! arithmetic.

use virga_core::raster::to_fixed;
use virga_core::{RenderState, Vertex, Winding};
use virga_hal::Word;
use virga_hal::virge::triangle::Rows;

use super::arithmetic::{Arithmetic, Frame, Native, Sorted};
use super::outline::{Edge, Outline};
use super::packet::{Common, Packet};
use super::placement::{Clip, Placement, SIGN};
use super::shading::Shading;
use super::state::Commands;
use super::texture::Mapping;
use super::{SUBPIXELS, is_below};
use crate::behaviour::Behaviour;

/// A triangle with less than this much doubled area is searched for a pixel before it is set up.
const SMALL_AREA: f32 = 4.0;

/// What became of a triangle.
#[derive(Clone, Copy)]
pub(super) enum Verdict<'a> {
    /// The packet draws it.
    Ready,
    /// It is culled, or covers no pixel.
    Nothing,
    /// It passes a limit of the chip, or a vertex is unusable. The frame holds its geometry, and
    /// the packet its outline unless that is [`Placement::Beyond`].
    Refused(Sorted<'a>, Placement),
}

/// The frame comes first so that one pointer reaches it all.
#[derive(Clone, Debug)]
#[repr(C)]
pub(super) struct SetUp {
    pub frame: Frame,
    pub clip: Clip,
    /// The sign of a culled triangle's area, were its vertices in the order given.
    culled_sign: u32,
    pub shading: Shading,
    pub mapping: Mapping,
    pub commands: Commands,
}

impl SetUp {
    pub fn new(state: &RenderState, commands: Commands, behaviour: &Behaviour) -> Self {
        let mut frame = Frame::new();
        Self {
            mapping: Mapping::new(state.texturing.as_ref(), behaviour, &mut frame),
            frame,
            clip: Clip::new(state.clip(), behaviour),
            culled_sign: match state.cull {
                Some(Winding::CounterClockwise) => 0,
                Some(Winding::Clockwise) => SIGN,
                None => !SIGN,
            },
            shading: Shading::new(state, &commands, behaviour),
            commands,
        }
    }

    #[inline(always)]
    pub fn triangle<'a>(&mut self, corners: [&'a Vertex; 3], packet: Packet<'_>) -> Verdict<'a> {
        let Packet { textured, common } = packet;
        let (placement, sorted, reversal) = self.clip.place(corners);
        match placement {
            Placement::Outside => return Verdict::Nothing,
            Placement::Unusable => return Verdict::Refused(sorted, placement),
            _ => {}
        }
        self.frame.measure(sorted);
        if self.frame.area.to_bits() & SIGN ^ reversal == self.culled_sign {
            return Verdict::Nothing;
        }
        if !self.outline(sorted, placement, common) {
            return Verdict::Nothing;
        }
        let frame = &mut self.frame;
        let is_mapped = |registers| {
            self.mapping.fill_whole(frame, sorted, common, registers, &mut self.commands)
        };
        if placement != Placement::Beyond
            && textured.is_none_or(is_mapped)
            && self.shading.fill::<false>(frame, sorted, common)
        {
            return Verdict::Ready;
        }
        Verdict::Refused(sorted, placement)
    }

    /// Works out the edges and the rest of the frame's geometry. False if no pixel is covered.
    #[inline(always)]
    fn outline(
        &mut self,
        sorted: Sorted<'_>,
        placement: Placement,
        registers: &mut Common,
    ) -> bool {
        let frame = &mut self.frame;
        Native::limits(frame, sorted);
        let [bottom, mut middle, mut top] = frame.limits;
        if placement != Placement::Inside {
            (middle, top) = (middle.max(self.clip.rect.top), top.max(self.clip.rect.top));
        }
        if bottom <= top {
            return false;
        }
        let (lower, upper) = (bottom - middle, middle - top);
        registers.first_row = bottom - 1;
        registers.rows = Rows::of(lower, upper, frame.area.is_sign_positive()).to_bits();
        // An edge with no rows may be level, and an x87 is very slow with infinities.
        match upper {
            0 => registers.upper_edge = Edge::default(),
            _ => Native::upper_edge(frame, sorted, registers),
        }
        Native::long_edge(frame, sorted, registers);
        match lower {
            0 => registers.lower_edge = Edge::default(),
            _ => Native::lower_edge(frame, sorted, registers),
        }
        if is_below(frame.width, 1.0 / SUBPIXELS as f32) {
            // The chip cannot tell such a triangle's pixels from its long edge.
            frame.per_width = 0.0;
        }
        match placement {
            Placement::Beyond => true,
            Placement::Across if bottom > self.clip.rect.bottom => {
                skip_rows(frame, registers, bottom - self.clip.rect.bottom)
            }
            _ => !is_below(frame.area.abs(), SMALL_AREA) || may_cover(frame, registers),
        }
    }
}

/// Leaves out the lowest rows. False if no pixel is left.
#[inline(never)]
fn skip_rows(frame: &mut Frame, registers: &mut Common, rows: i32) -> bool {
    let outline = Outline::read(registers);
    if rows >= outline.rows || frame.area == 0.0 {
        return false;
    }
    outline.slice(rows, outline.rows).write(registers);
    frame.climb += f64::from(rows);
    true
}

#[inline(never)]
fn may_cover(frame: &Frame, registers: &Common) -> bool {
    frame.area.to_bits() & !SIGN != 0 && !Outline::read(registers).is_plainly_empty()
}

/// The most steps that lead from the start to a pixel, over which their rounding adds up.
#[inline(always)]
pub(super) fn reach(frame: &Frame, registers: &Common) -> i32 {
    let rows = Rows::from_bits(registers.rows);
    i32::from(rows.lower().value() + rows.upper()) + to_fixed(frame.width.into(), 0) as i32 + 1
}
