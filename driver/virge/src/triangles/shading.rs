//! The colour, alpha and depth registers.
//!
//! The chip truncates, so every value is raised by a half. It also overshoots: a span's start is
//! placed only to a subpixel, and the rounding of the steps adds up. Colours saturate, but 86Box
//! wraps depth and alpha that leave their range, so those are pulled in from its ends.

use virga_core::{RenderState, Vertex};

use super::arithmetic::{Arithmetic, DEPTH_HALF, DEPTH_SCALE, Frame, Native, Sorted};
use super::packet::{ALPHA, BLUE, Common, GREEN, RED, START, X_STEP};
use super::setup::reach;
use super::state::Commands;
use super::{SAFE_STEP, SUBPIXELS, is_below};
use crate::behaviour::Behaviour;

const COLOR_FRACTION: u32 = 7;
const COLOR_HALF: u32 = 1 << (COLOR_FRACTION - 1);
/// What the rounding of depth's steps can add up to, in register units.
const DEPTH_DRIFT: u32 = 2048;

/// What the chip's one alpha interpolator carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Alpha {
    Unused,
    Opacity,
    Visibility,
}

#[derive(Clone, Debug)]
pub(super) struct Shading {
    uses_color: bool,
    alpha: Alpha,
    /// What depth's x step is multiplied by, or 0 if there is no depth buffer.
    depth_step_weight: i32,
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
            uses_color: commands.uses_color(),
            alpha: match (state.fog, commands.current.vertex_alpha()) {
                (Some(_), _) => Alpha::Visibility,
                (None, true) => Alpha::Opacity,
                (None, false) => Alpha::Unused,
            },
            depth_step_weight: if state.depth.is_some() { weight as i32 } else { 0 },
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
        match self.alpha {
            Alpha::Unused => registers.colors.iter_mut().for_each(|row| row[ALPHA] = 0),
            Alpha::Opacity => alpha::<PIECE>(frame, sorted.map(|at| at.color.a), registers),
            Alpha::Visibility => alpha::<PIECE>(frame, sorted.map(|at| at.visibility), registers),
        }
        if is_below(frame.width, 1.0) {
            mend_sliver(registers);
        }
        true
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
        if self.depth_step_weight == 0 {
            registers.depth = [0; 3];
            return true;
        }
        Native::round_depths(frame, sorted);
        Native::depth::<PIECE>(frame, registers);
        let step = registers.depth[X_STEP].unsigned_abs();
        // Twice the true margin needs no division.
        let margin = step / (SUBPIXELS / 2) + DEPTH_DRIFT;
        let is_clear = |depth: i32| (depth as u32).wrapping_sub(margin) < (1 << 31) - 2 * margin;
        let [bottom, middle, top] = frame.integers;
        if !(step < self.steep_step && is_clear(bottom) && is_clear(middle) && is_clear(top))
            && !self.pull_depth_in::<PIECE>(frame, sorted[0], sorted[1], sorted[2], registers)
        {
            return false;
        }
        registers.depth[X_STEP] = registers.depth[X_STEP].wrapping_mul(self.depth_step_weight);
        true
    }

    #[inline(never)]
    fn pull_depth_in<const PIECE: bool>(
        &self,
        frame: &mut Frame,
        bottom: &Vertex,
        middle: &Vertex,
        top: &Vertex,
        registers: &mut Common,
    ) -> bool {
        let mut is_clamped = false;
        for (depth, z) in frame.integers.iter_mut().zip([bottom.z, middle.z, top.z]) {
            if z.to_bits() > 1f32.to_bits() {
                if !is_below(z.abs(), f32::INFINITY) {
                    return false;
                }
                *depth = DEPTH_HALF + if z.is_sign_negative() { 0 } else { DEPTH_SCALE };
                is_clamped = true;
            }
        }
        if is_clamped {
            Native::depth::<PIECE>(frame, registers);
        }
        let margin =
            (registers.depth[X_STEP].unsigned_abs() / (SUBPIXELS - 1) + DEPTH_DRIFT) as i32;
        let inside = frame.integers.map(|depth| depth.max(margin).min(i32::MAX - margin));
        if (0..3).any(|n| inside[n] != frame.integers[n]) {
            frame.integers = inside;
            Native::depth::<PIECE>(frame, registers);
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
        let [bottom, middle, top] = sorted.map(|vertex| vertex.color.to_argb());
        if ((bottom ^ middle) | (bottom ^ top)) & 0xFF_FFFF == 0 || !self.uses_color {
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

#[inline(always)]
fn start(level: u8) -> i16 {
    (u32::from(level) << COLOR_FRACTION | COLOR_HALF) as i16
}

#[inline(always)]
fn alpha<const PIECE: bool>(frame: &mut Frame, levels: [u8; 3], registers: &mut Common) {
    let (least, most) = super::extremes(levels);
    if least == most {
        for (row, word) in registers.colors.iter_mut().zip([0, 0, start(least)]) {
            row[ALPHA] = word;
        }
        return;
    }
    (0..3).for_each(|vertex| frame.set_level(ALPHA, vertex, levels[vertex]));
    Native::channel::<PIECE, ALPHA>(frame, registers);
    // The most that the margin can be, which is cheaper to test than the margin itself.
    const WIDEST_MARGIN: u8 = 26;
    if least < WIDEST_MARGIN || most > u8::MAX - WIDEST_MARGIN {
        pull_alpha_in::<PIECE>(frame, registers);
    }
}

#[inline(never)]
fn pull_alpha_in<const PIECE: bool>(frame: &mut Frame, registers: &mut Common) {
    let step = u32::from(registers.colors[X_STEP][ALPHA].unsigned_abs());
    let overshoot = step / SUBPIXELS + reach(frame, registers) as u32 / 2;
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
