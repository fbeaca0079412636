//! The set-up: from three vertices to the chip's registers.
//!
//! Every triangle comes through [`SetUp::triangle`], whatever its size, shape and state. That turns
//! away only what passes a limit of the chip, and `cut` then sends the pieces through the same
//! arithmetic.

use virga_core::raster::to_fixed;
use virga_core::{RenderState, Vertex, Winding};
use virga_hal::Word;
use virga_hal::virge::triangle::Rows;

use super::SUBPIXELS;
use super::arithmetic::{Arithmetic, Bits, Frame, Native, Sorted};
use super::outline::{Edge, Outline};
use super::packet::{Common, Packet};
use super::placement::{Clip, Placement};
use super::shading::Shading;
use super::state::Commands;
use super::texture::Mapping;
use crate::behaviour::Behaviour;

/// A triangle with less than this much doubled area is searched for a pixel before it is set up.
const SMALL_AREA: Bits = Bits::of(4.0);
/// The chip cannot tell the pixels of a thinner triangle from its long edge, so they get its values.
const THINNEST: Bits = Bits::of(1.0 / SUBPIXELS as f32);

/// What became of a triangle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    /// The packet draws it.
    Ready,
    /// It is culled, or covers no pixel.
    Nothing,
    /// It passes a limit of the chip, or a vertex is unusable. The frame holds its geometry, and
    /// the packet its outline unless it is [`Placement::Beyond`].
    Refused,
}

/// The frame comes first so that one pointer reaches it all.
#[derive(Clone, Debug)]
#[repr(C)]
pub(super) struct SetUp {
    pub frame: Frame,
    pub clip: Clip,
    pub placement: Placement,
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
            placement: Placement::Inside,
            culled_sign: match state.cull {
                Some(Winding::CounterClockwise) => 0,
                Some(Winding::Clockwise) => Bits::SIGN,
                None => !Bits::SIGN,
            },
            shading: Shading::new(state, &commands, behaviour),
            commands,
        }
    }

    /// Fills in a packet of `N` words. It is kept out of line, where it has the registers to itself.
    #[inline(never)]
    pub fn triangle<const N: usize>(
        &mut self,
        words: &mut [u32; N],
        a: &Vertex,
        b: &Vertex,
        c: &Vertex,
    ) -> Verdict {
        let (sorted, reversal);
        (self.placement, sorted, reversal) = match self.clip.sort_if_inside([a, b, c]) {
            Some((sorted, reversal)) => (Placement::Inside, sorted, reversal),
            None => match self.clip.place(a, b, c) {
                (Placement::Outside, ..) => return Verdict::Nothing,
                (Placement::Unusable, ..) => {
                    self.placement = Placement::Unusable;
                    return Verdict::Refused;
                }
                placed => placed,
            },
        };
        Native::measure(&mut self.frame, sorted);
        if self.frame.area.0 & Bits::SIGN ^ reversal == self.culled_sign {
            return Verdict::Nothing;
        }
        let Packet { textured, common } = Packet::new(words);
        if !self.edges(sorted, common) {
            return Verdict::Nothing;
        }
        let Frame { area, width, .. } = self.frame;
        if self.placement != Placement::Inside || area.abs() < SMALL_AREA || width < THINNEST {
            match self.trim(common) {
                Verdict::Ready => {}
                other => return other,
            }
        }
        let Self { frame, mapping, shading, commands, .. } = self;
        if let Some(registers) = textured
            && !mapping.fill_whole(frame, sorted, common, registers, commands)
        {
            return Verdict::Refused;
        }
        if shading.fill::<false>(frame, sorted, common) { Verdict::Ready } else { Verdict::Refused }
    }

    /// Works out the edges and the rest of the frame's geometry. False if there is no row.
    #[inline(always)]
    fn edges(&mut self, sorted: Sorted<'_>, registers: &mut Common) -> bool {
        let frame = &mut self.frame;
        Native::limits(frame, sorted);
        let [bottom, middle, top] = frame.limits;
        if bottom == top {
            return false;
        }
        let rows = Rows::of(bottom - middle, middle - top, !frame.area.is_negative()).to_bits();
        (registers.first_row, registers.rows) = (bottom - 1, rows);
        Native::long_edge(frame, sorted, registers);
        // An edge with no rows may be level, and an x87 is very slow with infinities.
        match frame.limits[1] - frame.limits[2] {
            0 => registers.upper_edge = Edge::default(),
            _ => Native::upper_edge(frame, sorted, registers),
        }
        match frame.limits[0] - frame.limits[1] {
            0 => registers.lower_edge = Edge::default(),
            _ => Native::lower_edge(frame, sorted, registers),
        }
        true
    }

    /// Leaves out the rows outside the clip, and looks for a pixel in what is left.
    #[inline(never)]
    fn trim(&mut self, registers: &mut Common) -> Verdict {
        let Self { frame, clip, .. } = self;
        if frame.width < THINNEST {
            frame.per_width = 0.0;
        }
        if self.placement == Placement::Beyond {
            return Verdict::Refused;
        }
        let mut outline = Outline::read(registers);
        let from = (outline.first_row + 1 - clip.rect.bottom).max(0);
        let to = (outline.first_row + 1 - clip.rect.top).min(outline.rows);
        if from >= to || frame.area.abs() == Bits(0) {
            return Verdict::Nothing;
        }
        if to - from < outline.rows {
            outline = outline.slice(from, to);
            outline.write(registers);
            frame.climb += f64::from(from);
        }
        if outline.is_plainly_empty() { Verdict::Nothing } else { Verdict::Ready }
    }
}

/// The rows, and the pixels of the widest. The rounding of the steps adds up over their sum.
#[inline(always)]
pub(super) fn extent(frame: &Frame, registers: &Common) -> (i32, i32) {
    let rows = Rows::from_bits(registers.rows);
    ((rows.lower().value() + rows.upper()).into(), to_fixed(frame.width.value(), 0) as i32 + 1)
}
