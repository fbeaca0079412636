//! The colour, alpha and depth registers.
//!
//! The chip truncates, so every value is raised by a half. It also overshoots: a span's start is
//! placed only to a subpixel, and the rounding of the steps adds up. Colours saturate, but 86Box
//! wraps depth and alpha that leave their range, so those are pulled in from its ends.

use virga_core::raster::to_fixed;
use virga_core::{RenderState, Vertex};

use super::arithmetic::{Arithmetic, Bits, DEPTH_HALF, DEPTH_SCALE, Frame, Native, Sorted};
use super::packet::{ALPHA, BLUE, Common, GREEN, RED, START, X_STEP};
use super::setup::extent;
use super::state::Commands;
use super::{SAFE_STEP, SUBPIXELS, each};
use crate::behaviour::Behaviour;

const COLOR_FRACTION: u32 = 7;
const COLOR_HALF: u32 = 1 << (COLOR_FRACTION - 1);
/// What the rounding of depth's steps can add up to, in register units.
const DEPTH_DRIFT: u32 = 2048;
/// An x step of depth below this is safe on every chip, and overshoots by at most 33 units.
const GENTLE_STEP: u32 = SAFE_STEP / 2;
/// The bits of the depth that is 40 units from the far end. The eight octaves below it are clear of
/// both ends, at a gentle step.
const CLEAR_DEPTHS_END: u32 = (1.0 - 40.0 / 65535f32).to_bits();

#[derive(Clone, Debug)]
pub(super) struct Shading {
    /// The bits of a vertex's colour that the command reads, leaving alpha aside.
    color_mask: u32,
    /// What the chip's one alpha interpolator carries: opacity, or else visibility through fog.
    has_alpha: bool,
    is_fogged: bool,
    has_depth: bool,
    /// Depth's x step must be doubled.
    halves_depth_step: bool,
    /// The least x step of depth that does not fit its register.
    overflowing_step: u32,
    /// The least that overflows in the chip's correction for a fraction of a pixel.
    steep_step: u32,
}

impl Shading {
    pub fn new(state: &RenderState, commands: &Commands, behaviour: &Behaviour) -> Self {
        let weight = u32::from(behaviour.depth_step_weight);
        let overflowing_step = (1 << 31) / weight;
        Self {
            color_mask: if commands.uses_color() { 0xFF_FFFF } else { 0 },
            has_alpha: state.fog.is_some() || commands.current.vertex_alpha(),
            is_fogged: state.fog.is_some(),
            has_depth: state.depth.is_some(),
            halves_depth_step: weight == 2,
            overflowing_step,
            steep_step: match behaviour.steep_depth_overflows {
                true => SAFE_STEP / weight,
                false => overflowing_step,
            },
        }
    }

    /// False if depth is unusable, or too steep for more than one row at a time.
    #[inline(always)]
    pub fn fill<const PIECE: bool>(
        &self,
        frame: &mut Frame,
        sorted: Sorted<'_>,
        registers: &mut Common,
    ) -> bool {
        if !self.depth::<PIECE>(frame, sorted, registers) {
            return false;
        }
        self.colors::<PIECE>(frame, sorted, registers);
        if !self.has_alpha {
            registers.colors.iter_mut().for_each(|row| row[ALPHA] = 0);
        } else {
            let levels = if self.is_fogged {
                each(sorted, |at| at.visibility)
            } else {
                each(sorted, |at| at.color.a)
            };
            alpha::<PIECE>(frame, levels, registers);
        }
        if frame.width < Bits::of(1.0) {
            core::hint::cold_path();
            mend_sliver(registers);
        }
        true
    }

    /// Whether the vertices' depths are usable.
    #[inline(always)]
    pub fn accepts(&self, sorted: Sorted<'_>) -> bool {
        let is_finite = |at: &Vertex| at.z.to_bits() << 1 < f32::INFINITY.to_bits() << 1;
        !self.has_depth || is_finite(sorted[0]) && is_finite(sorted[1]) && is_finite(sorted[2])
    }

    /// Whether the triangle in `frame` must be drawn a row at a time. It spoils `registers`' depth.
    #[inline]
    pub fn is_steep(&self, frame: &mut Frame, sorted: Sorted<'_>, registers: &mut Common) -> bool {
        self.steep_step < self.overflowing_step && !self.depth::<false>(frame, sorted, registers)
    }

    #[inline(always)]
    fn depth<const PIECE: bool>(
        &self,
        frame: &mut Frame,
        sorted: Sorted<'_>,
        registers: &mut Common,
    ) -> bool {
        if !self.has_depth {
            registers.depth = [0; 3];
            return true;
        }
        Native::depth::<PIECE>(frame, sorted, registers);
        // Each of these is below a power of two, so one comparison serves for all.
        let beyond = |at: &Vertex| at.z.to_bits().wrapping_sub(CLEAR_DEPTHS_END - 2 * GENTLE_STEP);
        let step = (registers.depth[X_STEP] as u32).wrapping_add(GENTLE_STEP);
        let [bottom, middle, top] = sorted;
        if beyond(bottom) | beyond(middle) | beyond(top) | step >= 2 * GENTLE_STEP
            && !self.pull_depth_in::<PIECE>(frame, bottom, middle, top, registers)
        {
            return false;
        }
        if self.halves_depth_step {
            registers.depth[X_STEP] <<= 1;
        }
        true
    }

    #[cold]
    #[inline(never)]
    fn pull_depth_in<const PIECE: bool>(
        &self,
        frame: &mut Frame,
        bottom: &Vertex,
        middle: &Vertex,
        top: &Vertex,
        registers: &mut Common,
    ) -> bool {
        let depths = each([bottom, middle, top], |vertex| Bits::of(vertex.z));
        let is_clamped = depths.iter().any(|&z| z > Bits::of(1.0));
        if is_clamped && !self.accepts([bottom, middle, top]) {
            return false;
        }
        frame.integers = each(depths, depth_units);
        if is_clamped {
            Native::moved_depth::<PIECE>(frame, registers);
        }
        let margin = registers.depth[X_STEP].unsigned_abs() / (SUBPIXELS - 1) + DEPTH_DRIFT;
        let mut is_moved = false;
        for depth in &mut frame.integers {
            if (*depth as u32).wrapping_sub(margin) >= (1 << 31) - 2 * margin {
                *depth = if *depth < 1 << 30 { margin as i32 } else { i32::MAX - margin as i32 };
                is_moved = true;
            }
        }
        if is_moved {
            Native::moved_depth::<PIECE>(frame, registers);
        }
        let step = registers.depth[X_STEP].unsigned_abs();
        if step >= self.overflowing_step {
            // Only a sliver is so steep, and its pixels get the depth of its long edge.
            registers.depth[X_STEP] = 0;
            return true;
        }
        PIECE || step < self.steep_step
    }

    #[inline(always)]
    fn colors<const PIECE: bool>(
        &self,
        frame: &mut Frame,
        sorted: Sorted<'_>,
        registers: &mut Common,
    ) {
        let [bottom, middle, top] = each(sorted, |vertex| vertex.color.to_argb());
        if ((bottom ^ middle) | (bottom ^ top)) & self.color_mask == 0 {
            registers.colors = [[0; 4]; 3];
            for (channel, shift) in [(BLUE, 0), (GREEN, 8), (RED, 16)] {
                registers.colors[START][channel] = start((bottom >> shift) as u8);
            }
            return;
        }
        for (vertex, argb) in [bottom, middle, top].into_iter().enumerate() {
            frame.set_level(BLUE, vertex, argb as u8);
            frame.set_level(GREEN, vertex, (argb >> 8) as u8);
            frame.set_level(RED, vertex, (argb >> 16) as u8);
        }
        Native::channel::<PIECE, BLUE>(frame, registers);
        Native::channel::<PIECE, GREEN>(frame, registers);
        Native::channel::<PIECE, RED>(frame, registers);
    }
}

/// A finite depth in register units, clamped.
#[inline(always)]
fn depth_units(z: Bits) -> i32 {
    DEPTH_HALF
        + match z {
            _ if z <= Bits::of(1.0) => to_fixed(z.value() * f64::from(DEPTH_SCALE), 0) as i32,
            _ if z.is_negative() => 0,
            _ => DEPTH_SCALE,
        }
}

#[inline(always)]
fn start(level: u8) -> i16 {
    (u32::from(level) << COLOR_FRACTION | COLOR_HALF) as i16
}

#[inline(always)]
fn alpha<const PIECE: bool>(frame: &mut Frame, levels: [u8; 3], registers: &mut Common) {
    let [bottom, middle, top] = levels;
    if bottom == middle && bottom == top {
        for (row, word) in registers.colors.iter_mut().zip([0, 0, start(bottom)]) {
            row[ALPHA] = word;
        }
        return;
    }
    (0..3).for_each(|vertex| frame.set_level(ALPHA, vertex, levels[vertex]));
    Native::channel::<PIECE, ALPHA>(frame, registers);
    // The most that the margin can be, which is cheaper to test than the margin itself.
    const WIDEST_MARGIN: u8 = 26;
    let is_clear = |level: u8| (WIDEST_MARGIN..=u8::MAX - WIDEST_MARGIN).contains(&level);
    if !(is_clear(bottom) && is_clear(middle) && is_clear(top)) {
        pull_alpha_in::<PIECE>(frame, registers);
    }
}

#[inline(never)]
fn pull_alpha_in<const PIECE: bool>(frame: &mut Frame, registers: &mut Common) {
    let step = u32::from(registers.colors[X_STEP][ALPHA].unsigned_abs());
    let (rows, width) = extent(frame, registers);
    let overshoot = step / SUBPIXELS + (rows + width) as u32 / 2;
    let margin = 1 + ((overshoot + COLOR_HALF) >> COLOR_FRACTION) as u8;
    let mut is_moved = false;
    for [_, level, ..] in &mut frame.levels[ALPHA] {
        if level.wrapping_sub(margin) > u8::MAX - 2 * margin {
            (*level, is_moved) = (if *level < margin { margin } else { !margin }, true);
        }
    }
    if is_moved {
        Native::channel::<PIECE, ALPHA>(frame, registers);
    }
}

/// Under a pixel wide, an x step may not fit; the pixels then get the colour of the near edge. And
/// a piece's start may be taken from just outside the triangle, where it does not fit either.
#[inline(never)]
fn mend_sliver(registers: &mut Common) {
    let [x_steps, _, starts] = &mut registers.colors;
    for (x_step, start) in x_steps.iter_mut().zip(starts) {
        if *x_step == i16::MIN {
            *x_step = 0;
        }
        if *start < 0 {
            *start = if *start == i16::MIN { i16::MAX } else { 0 };
        }
    }
}
