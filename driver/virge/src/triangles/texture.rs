//! The texture coordinate registers.
//!
//! In perspective the chip steps U, V and W, and a pixel's texel is `range * U / W + base`. The
//! quotient must stay between 0 and 1, so one command reaches only `range` texels from its base:
//! 128 on the 325 and 2048 on the DX. That is the limit which real programs meet. The other is
//! precision: W has 29 bits at the nearest point, and fewer as far as `q` falls from there.

use virga_core::raster::{COORDINATE_LIMIT, to_fixed};
use virga_core::{Filter, Texturing};
use virga_hal::virge::triangle::WIDE_PERSPECTIVE;

use super::arithmetic::{Arithmetic, Bits, Frame, Native, Sorted, W};
use super::level::Levels;
use super::packet::{Common, LEVEL, Textured, U, V, X_STEP};
use super::setup::reach;
use super::state::Commands;
use super::{SAFE_STEP, each, extremes};
use crate::behaviour::{Behaviour, Perspective};

/// W at the nearest point, as in S3's toolkit.
const NEAREST_W: f64 = (1 << 29) as f64;
/// The ratio of distances times the steps taken times the texel range, at which the rounding of
/// the steps adds up to an eighth of a texel.
const MAX_DRIFT: f64 = NEAREST_W / 8.0;
/// The greatest ratio of distances, in octaves. It keeps W's reciprocal in range.
const MAX_OCTAVES: i32 = 8;
/// The same with computed mip levels, which the chip can only interpolate in a straight line.
const MAX_MIP_OCTAVES: i32 = 3;
/// If each vertex has this share of the sum of `q`, the distances are within every limit.
const AMPLE_SHARE: f64 = 0.1;
/// A base lies this many texels below the least coordinate, which keeps U and V positive.
const BASE_BELOW: i32 = 2;
/// Texels of the range lost to that, to rounding and to the chip's overshoot.
const RANGE_MARGIN: u32 = 4;
/// Without perspective, U and V count repeats of the texture with this many fraction bits.
const REPEAT_FRACTION: u32 = 27;
/// So do the base registers, with this many.
const BASE_FRACTION: u32 = 16;
/// Keeps a coordinate that is exactly on a texel's edge from rounding into the texel before.
const TIE_BREAK: f64 = 1.0 / 256.0;

/// The high word of a positive `f64`, which is close to its logarithm and orders as it does.
pub(super) type Nearness = i32;
const OCTAVE: Nearness = 1 << 20;

#[inline(always)]
pub(super) fn nearness(q: f64) -> Nearness {
    (q.to_bits() >> 32) as i32
}

#[inline(always)]
pub(super) fn q_of(nearness: Nearness) -> f64 {
    f64::from_bits((nearness as u64) << 32)
}

/// How a render state maps its texture.
#[derive(Clone, Debug, Default)]
pub(super) struct Mapping {
    pub is_perspective: bool,
    range: u32,
    max_depth: Nearness,
    /// `MAX_DRIFT` over the texel range.
    drift_depth: Nearness,
    ample_weight: u32,
    base_units_per_texel: u32,
    u_base_flags: u32,
    pub levels: Option<Levels>,
}

impl Mapping {
    /// Also sets the frame's constants.
    pub fn new(texturing: Option<&Texturing>, behaviour: &Behaviour, frame: &mut Frame) -> Self {
        let Some(texturing) = texturing else { return Self::default() };
        let (side_log2, range) = (texturing.image.width_log2, behaviour.perspective as u32);
        let is_wide = texturing.perspective && behaviour.perspective == Perspective::Wide;
        let computes_levels = texturing.mip_filter().is_some() && !texturing.supplied_lod;
        let full_weight = match texturing.perspective {
            true => NEAREST_W / f64::from(range),
            false => f64::from(1 << (REPEAT_FRACTION - u32::from(side_log2))),
        };
        let half_texel = if has_whole_centres(behaviour, texturing.minify) { 0.5 } else { 0.0 };
        (frame.texel_offset, frame.texel_range) = (half_texel - TIE_BREAK, range as f32);
        (frame.per_texel_range, frame.full_weight) = (1.0 / f64::from(range), full_weight);
        // Only perspective changes these.
        (frame.weights, frame.gradients[W]) = ([Bits::of(full_weight as f32); 3], [0.0; 2]);
        let base_units_per_texel = 1 << BASE_FRACTION >> side_log2;
        Self {
            is_perspective: texturing.perspective,
            range,
            max_depth: OCTAVE * if computes_levels { MAX_MIP_OCTAVES } else { MAX_OCTAVES },
            drift_depth: nearness(MAX_DRIFT / f64::from(range)),
            ample_weight: ((full_weight * AMPLE_SHARE) as f32).to_bits(),
            base_units_per_texel,
            u_base_flags: if is_wide { WIDE_PERSPECTIVE } else { 0 },
            levels: Levels::new(texturing, behaviour, base_units_per_texel, full_weight),
        }
    }

    /// The most that rounded coordinates may differ by in one command.
    #[inline(always)]
    pub fn max_span(&self) -> u32 {
        self.range - RANGE_MARGIN
    }

    /// How much nearness may vary in a command whose [`reach`] is so many steps.
    #[inline(always)]
    pub fn max_depth(&self, reach: i32) -> Nearness {
        self.max_depth.min(self.drift_depth - nearness(reach.into()))
    }

    /// False if the triangle passes a limit, or a vertex is unusable.
    #[inline(always)]
    pub fn fill_whole(
        &self,
        frame: &mut Frame,
        sorted: Sorted<'_>,
        common: &Common,
        registers: &mut Textured,
        commands: &mut Commands,
    ) -> bool {
        let fits = match self.is_perspective {
            true => self.fits_range(frame, sorted) && self.fits_depth(frame, sorted, common),
            false => {
                let is_usable = |at: f32| Bits::of(at).abs() <= Bits::of(COORDINATE_LIMIT);
                sorted.iter().all(|vertex| is_usable(vertex.u) && is_usable(vertex.v))
            }
        };
        if fits {
            self.fill::<false>(frame, sorted, registers);
            if let Some(levels) = &self.levels {
                levels.fill::<false>(frame, sorted, registers, commands);
            }
        }
        fits
    }

    #[inline(always)]
    fn fits_range(&self, frame: &mut Frame, sorted: Sorted<'_>) -> bool {
        /// Coordinates beyond this are left to `cut`, which checks them.
        const LIMIT: u32 = COORDINATE_LIMIT as u32 / 2;
        Native::round_coordinates(frame, sorted);
        #[inline(always)]
        fn heights(frame: &mut Frame, axis: usize) -> u32 {
            let [bottom, middle, top] = frame.texels[axis];
            let least = bottom.min(middle).min(top);
            frame.bases[axis] = base(least);
            // The range is a power of two, so one comparison serves for all.
            let floor = least.wrapping_sub(RANGE_MARGIN as i32 - 1);
            let heights = bottom.wrapping_sub(floor) | middle.wrapping_sub(floor) | top.wrapping_sub(floor);
            heights as u32 | (floor as u32).wrapping_add(LIMIT) & !(2 * LIMIT - 1)
        }
        heights(frame, U) | heights(frame, V) < self.range
    }

    /// Scaling by the sum of `q` needs no comparisons, and leaves W at least a third of its size.
    #[inline(always)]
    fn fits_depth(&self, frame: &mut Frame, sorted: Sorted<'_>, common: &Common) -> bool {
        Native::weigh(frame, sorted);
        // A true weight is within four octaves of the ample one. A NaN spoils all three, so one test
        // of that is enough.
        let [bottom, middle, top] = each(frame.weights, |weight| weight.0 as i32);
        let ample = self.ample_weight as i32;
        (bottom.wrapping_sub(ample) as u32) < 4 << (f32::MANTISSA_DIGITS - 1) && middle >= ample && top >= ample
            || self.fits_great_depth(frame, &{ sorted }, common)
    }

    #[inline(never)]
    fn fits_great_depth(&self, frame: &mut Frame, sorted: &Sorted<'_>, common: &Common) -> bool {
        let (farthest, nearest) = extremes(each(*sorted, |vertex| nearness(vertex.q.into())));
        frame.weigh(*sorted, q_of(nearest));
        farthest > 0
            && nearest < nearness(f64::INFINITY)
            && nearest - farthest <= self.max_depth(reach(frame, common))
    }

    /// Fills in all but the mip level. In perspective, the frame must have its bases and weights.
    #[inline(always)]
    pub fn fill<const PIECE: bool>(
        &self,
        frame: &mut Frame,
        sorted: Sorted<'_>,
        registers: &mut Textured,
    ) {
        if self.levels.is_none() {
            registers.mapping.iter_mut().for_each(|row| row[LEVEL] = 0);
        }
        if !self.is_perspective {
            return self.fill_affine::<PIECE>(frame, &{ sorted }, registers);
        }
        Native::coordinate::<PIECE, U>(frame, sorted, registers);
        Native::coordinate::<PIECE, V>(frame, sorted, registers);
        Native::w::<PIECE>(frame, registers);
        // Textures repeat, so only the place within one matters.
        let word = |texels: i32| (texels as u32).wrapping_mul(self.base_units_per_texel) & 0xFFFF;
        registers.u_base = word(frame.bases[U]) | self.u_base_flags;
        registers.v_base = word(frame.bases[V]);
        let raised = |step: i32| (step as u32).wrapping_add(SAFE_STEP);
        let steps = registers.mapping[X_STEP];
        if raised(steps[U]) | raised(steps[V]) | raised(registers.w[X_STEP]) >= 2 * SAFE_STEP {
            tame(registers);
        }
    }

    /// Without perspective the format is a count of repeats, so letting it wrap loses nothing, and
    /// there is no limit.
    #[inline(never)]
    fn fill_affine<const PIECE: bool>(
        &self,
        frame: &mut Frame,
        sorted: &Sorted<'_>,
        registers: &mut Textured,
    ) {
        (registers.u_base, registers.v_base, registers.w) = (0, 0, [0; 3]);
        let mut fill = |axis: usize, coordinates: [f32; 3]| {
            let values = each(coordinates, |at| f64::from(at) * frame.full_weight);
            frame.gradients[axis] = frame.gradient(values);
            let bottom = values[0] - frame.texel_offset * frame.full_weight;
            let steps = frame.steps::<PIECE>(bottom, frame.gradients[axis]);
            for (row, step) in registers.mapping.iter_mut().zip(steps) {
                row[axis] = to_fixed(step, 0) as i32;
            }
        };
        fill(U, each(*sorted, |vertex| vertex.u));
        fill(V, each(*sorted, |vertex| vertex.v));
    }
}

/// The base for coordinates of which `least` is the least, to the nearest texel.
#[inline(always)]
pub(super) fn base(least: i32) -> i32 {
    least.wrapping_sub(BASE_BELOW)
}

/// Whether the chip has texel centres on whole coordinates, so that half a texel must come off.
pub(super) fn has_whole_centres(behaviour: &Behaviour, filter: Filter) -> bool {
    behaviour.centres_on_integers[usize::from(filter == Filter::Linear)]
}

/// Scales U, V and W down together until their x steps are safe, which leaves the quotients alone.
/// A sliver whose steps did not even fit gets the texels of its near edge.
#[inline(never)]
fn tame(registers: &mut Textured) {
    let Textured { w, mapping, .. } = registers;
    let x_steps = [w[X_STEP], mapping[X_STEP][U], mapping[X_STEP][V]];
    // The extra allows for rounding up.
    let steepest = extremes(each(x_steps, i32::unsigned_abs)).1 + 32;
    if steepest >= 1 << 31 {
        (w[X_STEP], mapping[X_STEP][U], mapping[X_STEP][V]) = (0, 0, 0);
        return;
    }
    let excess = (steepest / SAFE_STEP).max(1).ilog2();
    let halve = |word: &mut i32| *word = (*word >> excess).wrapping_add(1) >> 1;
    for (w, row) in w.iter_mut().zip(mapping) {
        halve(w);
        halve(&mut row[U]);
        halve(&mut row[V]);
    }
}
