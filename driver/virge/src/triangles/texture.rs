//! The texture coordinate registers.
//!
//! In perspective the chip steps U, V and W, and a pixel's texel is `range * U / W + base`. The
//! quotient must stay between 0 and 1, so one command reaches only `range` texels from its base:
//! 128 on the 325 and 2048 on the DX. That is the limit which real programs meet. The other is
//! precision: W loses as many bits as `q` falls from the nearest point.

use virga_core::raster::{COORDINATE_LIMIT, to_fixed};
use virga_core::{Filter, Texturing, Vertex};
use virga_hal::virge::triangle::WIDE_PERSPECTIVE;

use super::arithmetic::{Arithmetic, Bits, Frame, Native, Sorted, W};
use super::level::Levels;
use super::packet::{Common, LEVEL, Textured, U, V, X_STEP};
use super::setup::extent;
use super::state::Commands;
use super::{SAFE_STEP, each, extremes};
use crate::behaviour::{self, Behaviour};

/// The most that W can be. S3's toolkit gives it 29 bits. With the narrower range two fewer are as
/// precise, and its steps are then seldom too steep.
const WIDE_FULL_W: u32 = 1 << 29;
const NARROW_FULL_W: u32 = 1 << 27;
/// With this much weight for each step taken, their rounding adds up to an eighth of a texel.
const WEIGHT_A_STEP: i32 = 8;
/// An octave, as a difference of a float's bits.
const OCTAVE: i32 = 1 << (f32::MANTISSA_DIGITS - 1);
/// The greatest ratio of distances. It keeps W's reciprocal in range.
const MAX_DEPTH: i32 = 8 * OCTAVE;
/// The same with computed mip levels, which the chip can only interpolate in a straight line: by
/// default, and for a precise state. This much is within every other limit too.
const MAX_MIP_DEPTH: [i32; 2] = [3 * OCTAVE, OCTAVE];
/// If each vertex has this share of the sum of `q`, the distances are within those.
const AMPLE_SHARE: [f64; 2] = [0.1, 0.25];
/// By default, mip levels are no reason to cut a shape whose rows times width are fewer than this.
const FEW_PIXELS: i32 = 4096;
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

/// How a render state maps its texture.
#[derive(Clone, Debug, Default)]
pub(super) struct Mapping {
    pub is_perspective: bool,
    /// The most that rounded coordinates may differ by in one command.
    pub max_span: u32,
    is_precise: bool,
    /// See [`Self::fill_if_affine`]. Without mip levels, no triangle counts as under an octave deep.
    least_blurred_depth: i32,
    /// How far the bits of `q` may fall in any command, and in a large one.
    sure_depth: i32,
    large_depth: i32,
    /// The register units in a texel without perspective, or 0 if there is no texture.
    affine_units: u32,
    ample_weight: u32,
    steep_width: Bits,
    base_units_per_texel: u32,
    u_base_flags: u32,
    pub levels: Option<Levels>,
}

impl Mapping {
    /// Also sets the frame's constants.
    pub fn new(texturing: Option<&Texturing>, behaviour: &Behaviour, frame: &mut Frame) -> Self {
        let Some(texturing) = texturing else { return Self::default() };
        let (side_log2, range) = (texturing.image.width_log2, behaviour.perspective as u32);
        let is_wide = behaviour.perspective == behaviour::Perspective::Wide;
        let computes_levels = texturing.mip_filter().is_some() && !texturing.supplied_lod;
        let steep_width = |full_w: u32| Bits::of((full_w / SAFE_STEP) as f32);
        let strictness = usize::from(computes_levels && texturing.precise);
        let full_weight = f64::from(if is_wide { WIDE_FULL_W } else { NARROW_FULL_W } / range);
        let half_texel = if has_whole_centres(behaviour, texturing.minify) { 0.5 } else { 0.0 };
        (frame.texel_offset, frame.texel_range) = (half_texel - TIE_BREAK, range as f32);
        (frame.per_texel_range, frame.full_weight) = (1.0 / f64::from(range), full_weight);
        let base_units_per_texel = 1 << BASE_FRACTION >> side_log2;
        Self {
            is_perspective: texturing.perspective,
            max_span: range - RANGE_MARGIN,
            is_precise: texturing.precise,
            least_blurred_depth: if computes_levels { 0 } else { OCTAVE },
            sure_depth: MAX_MIP_DEPTH[strictness],
            large_depth: if computes_levels { MAX_MIP_DEPTH[strictness] } else { MAX_DEPTH },
            affine_units: 1 << REPEAT_FRACTION >> side_log2,
            steep_width: if is_wide {
                steep_width(WIDE_FULL_W)
            } else {
                steep_width(NARROW_FULL_W)
            },
            ample_weight: ((full_weight * AMPLE_SHARE[strictness]) as f32).to_bits(),
            base_units_per_texel,
            u_base_flags: if is_wide { WIDE_PERSPECTIVE } else { 0 },
            levels: Levels::new(texturing, behaviour, base_units_per_texel, full_weight),
        }
    }

    /// How far the bits of `q` may fall, in a command of this size whose nearest point has this
    /// weight. Mip levels are no concern if it `is_magnified` all over.
    #[inline(always)]
    pub fn max_depth(&self, nearest: Bits, (rows, width): (i32, i32), is_magnified: bool) -> i32 {
        let least = Bits::of((WEIGHT_A_STEP * (rows + width)) as f32);
        let is_large = rows * width >= FEW_PIXELS && !is_magnified || self.is_precise;
        let most = if is_large { self.large_depth } else { MAX_DEPTH };
        most.min(nearest.0.wrapping_sub(least.0) as i32)
    }

    /// Whether they may fall by `depth` in any command whose nearest point has the full weight.
    #[inline(always)]
    pub fn is_surely_shallow(&self, depth: i32) -> bool {
        depth <= self.sure_depth
    }

    /// Whether the vertices' coordinates and distances are usable.
    #[inline(always)]
    pub fn accepts(&self, sorted: Sorted<'_>) -> bool {
        let is_usable = |at: &Vertex| (1..f32::INFINITY.to_bits()).contains(&at.q.to_bits());
        (self.affine_units == 0 || has_usable_coordinates(sorted))
            && (!self.is_perspective
                || is_usable(sorted[0]) && is_usable(sorted[1]) && is_usable(sorted[2]))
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
        commands.reset();
        if self.is_perspective
            && self.fits_range(frame, sorted)
            && self.fits_depth(frame, sorted, common)
        {
            if self.levels.is_none() {
                self.fill_perspective::<false, false>(frame, sorted, registers);
                clear_level(registers);
                return true;
            }
            self.fill_perspective::<false, true>(frame, sorted, registers);
        } else {
            core::hint::cold_path();
            if !self.fill_if_affine(frame, &{ sorted }, registers, commands) {
                return false;
            }
        }
        match &self.levels {
            Some(levels) => levels.fill::<false>(frame, sorted, registers, commands),
            None => clear_level(registers),
        }
        true
    }

    /// Fills in a triangle without perspective, which has no limits, if the state has none or if
    /// leaving it out does not show. In perspective the frame must have its `texels`.
    ///
    /// Over a line whose ends differ by so many `octaves` of distance, leaving it out moves points
    /// by at most `octaves / 4` of the line. That does not show if it is
    /// - a sixteenth of a texel; or, unless the state is precise,
    /// - half a pixel, or
    /// - half the texels that one pixel spans, where mip levels blur that much or where the triangle
    ///   is so thin that a pixel spans half of all its texels.
    #[inline(never)]
    fn fill_if_affine(
        &self,
        frame: &mut Frame,
        sorted: &Sorted<'_>,
        registers: &mut Textured,
        commands: &mut Commands,
    ) -> bool {
        if !self.is_perspective {
            let is_usable = has_usable_coordinates(*sorted);
            self.fill_affine::<false>(frame, sorted, registers);
            return is_usable;
        }
        let (farthest, nearest) = extremes(each(*sorted, |vertex| vertex.q.to_bits() as i32));
        if farthest < OCTAVE || nearest >= f32::INFINITY.to_bits() as i32 {
            return false;
        }
        let octaves = |bits: i32| f64::from(bits) / f64::from(OCTAVE);
        let (depth, blurred_depth) =
            (nearest - farthest, (nearest - farthest).clamp(self.least_blurred_depth, 2 * OCTAVE));
        let length = length(frame);
        let is_short = is_less(octaves(depth) * length, 2.0);
        // A pixel spans at most the texels over the thickness, which spares most the last test.
        let may_be_blurred = || is_less(octaves(blurred_depth) * frame.area.value(), 4.0 * length);
        if !((is_short || may_be_blurred()) && has_usable_coordinates(*sorted)) {
            return false;
        }
        self.fill_affine::<false>(frame, sorted, registers);
        let is_hidden = is_short && !self.is_precise || {
            let span = texel_span(frame);
            // The gradients are in units of a third of the full weight.
            let needed = octaves(blurred_depth) * span * frame.full_weight * (1.0 / 6.0);
            Native::upward(frame);
            let spans_enough = |axis: usize| {
                is_less(needed, frame.gradients[axis][0]) || is_less(needed, frame.upward[axis])
            };
            match self.is_precise {
                true => is_less(octaves(depth) * span, 0.25),
                false => spans_enough(U) || spans_enough(V),
            }
        };
        if is_hidden {
            commands.drop_perspective();
        }
        is_hidden
    }

    #[inline(always)]
    fn fits_range(&self, frame: &mut Frame, sorted: Sorted<'_>) -> bool {
        /// Coordinates beyond this are left to `cut`, which checks them.
        const LIMIT: u32 = COORDINATE_LIMIT as u32 / 2;
        Native::round_coordinates(frame, sorted);
        let raised = |base: i32| (base as u32).wrapping_add(LIMIT);
        self.place_base(&mut frame.bases[U], frame.texels[U])
            && self.place_base(&mut frame.bases[V], frame.texels[V])
            && raised(frame.bases[U]) | raised(frame.bases[V]) < 2 * LIMIT
    }

    /// Puts `base` below some rounded coordinates. False if they do not fit the range.
    #[inline(always)]
    pub fn place_base<const N: usize>(&self, base: &mut i32, texels: [i32; N]) -> bool {
        let least = texels.into_iter().fold(i32::MAX, i32::min);
        *base = least.wrapping_sub(BASE_BELOW);
        texels.into_iter().fold(i32::MIN, i32::max).abs_diff(least) <= self.max_span
    }

    /// Scaling by the sum of `q` needs no comparisons, and leaves W at least a third of its size.
    #[inline(always)]
    fn fits_depth(&self, frame: &mut Frame, sorted: Sorted<'_>, common: &Common) -> bool {
        Native::weigh(frame, sorted);
        // A true weight is within four octaves of the ample one, and a NaN or a negative one is not.
        let [bottom, middle, top] =
            each(frame.weights, |weight| weight.0.wrapping_sub(self.ample_weight));
        bottom | middle | top < 4 * OCTAVE as u32 || self.fits_great_depth(frame, common)
    }

    #[cold]
    #[inline(never)]
    fn fits_great_depth(&self, frame: &Frame, common: &Common) -> bool {
        let (farthest, nearest) = extremes(frame.weights);
        // A negative weight or a NaN counts as the nearest.
        if nearest >= Bits::of(f32::INFINITY) {
            return false;
        }
        // A pixel spans about the texels over the thickness, times the ratio of distances at most.
        let is_magnified = || {
            let spanned = texel_span(frame) * length(frame) * nearest.value();
            is_less(spanned, 2.0 * frame.area.value() * farthest.value())
        };
        let (depth, size) = ((nearest.0 - farthest.0) as i32, extent(frame, common));
        depth <= self.max_depth(nearest, size, false)
            || depth <= self.max_depth(nearest, size, true) && is_magnified()
    }

    /// The frame must have its bases and weights. `KEEP` leaves the gradients there, for `level`.
    #[inline(always)]
    pub fn fill_perspective<const PIECE: bool, const KEEP: bool>(
        &self,
        frame: &mut Frame,
        sorted: Sorted<'_>,
        registers: &mut Textured,
    ) {
        Native::coordinate::<PIECE, KEEP, U>(frame, sorted, registers);
        Native::coordinate::<PIECE, KEEP, V>(frame, sorted, registers);
        Native::w::<PIECE, KEEP>(frame, registers);
        // Textures repeat, so only the place within one matters.
        let word = |texels: i32| (texels as u32).wrapping_mul(self.base_units_per_texel) & 0xFFFF;
        registers.u_base = word(frame.bases[U]) | self.u_base_flags;
        registers.v_base = word(frame.bases[V]);
        let raised = |step: i32| (step as u32).wrapping_add(SAFE_STEP);
        let steps = registers.mapping[X_STEP];
        // No step of a whole triangle is more than the full W over its width.
        if (PIECE || frame.width <= self.steep_width)
            && raised(steps[U]) | raised(steps[V]) | raised(registers.w[X_STEP]) >= 2 * SAFE_STEP
        {
            core::hint::cold_path();
            tame(registers);
        }
    }

    /// Without perspective the format is a count of repeats, so letting it wrap loses nothing, and
    /// there is no limit.
    #[inline(always)]
    pub fn fill_affine<const PIECE: bool>(
        &self,
        frame: &mut Frame,
        sorted: &Sorted<'_>,
        registers: &mut Textured,
    ) {
        (registers.u_base, registers.v_base, registers.w) = (0, 0, [0; 3]);
        // The level of detail is found as for a triangle in perspective that is at one distance.
        let (units, weight) =
            (f64::from(self.affine_units as i32), frame.full_weight * (1.0 / 3.0));
        (frame.weights, frame.gradients[W]) = ([Bits(0); 3], [0.0; 2]);
        let mut fill = |axis: usize, coordinates: [f32; 3]| {
            let [per_pixel, per_row] = frame.gradient(each(coordinates, f64::from));
            frame.gradients[axis] = [per_pixel * weight, per_row * weight];
            let bottom = f64::from(coordinates[0]) - frame.texel_offset;
            let steps = frame.steps::<PIECE>(bottom, [per_pixel, per_row]);
            for (row, step) in registers.mapping.iter_mut().zip(steps) {
                row[axis] = to_fixed(step * units, 0) as i32;
            }
        };
        fill(U, each(*sorted, |vertex| vertex.u));
        fill(V, each(*sorted, |vertex| vertex.v));
    }
}

/// For a state that has no mip levels.
#[inline(always)]
pub(super) fn clear_level(registers: &mut Textured) {
    registers.mapping.iter_mut().for_each(|row| row[LEVEL] = 0);
}

/// No less than the triangle's longest side.
#[inline(always)]
fn length(frame: &Frame) -> f64 {
    frame.height * (1.0 + frame.lean.abs()) + frame.width.value()
}

/// No less than the texels between two vertices along either axis, from `frame.texels`.
#[inline(always)]
pub(super) fn texel_span(frame: &Frame) -> f64 {
    let span = |(least, most): (i32, i32)| most.wrapping_sub(least);
    f64::from(span(extremes(frame.texels[U])).max(span(extremes(frame.texels[V])))) + 1.0
}

/// Compares magnitudes by their top bits, which is far cheaper on an x87.
#[inline(always)]
fn is_less(left: f64, right: f64) -> bool {
    let magnitude = |value: f64| ((value.to_bits() >> 32) as u32) << 1;
    magnitude(left) < magnitude(right)
}

#[inline(always)]
fn has_usable_coordinates([bottom, middle, top]: Sorted<'_>) -> bool {
    let is_usable = |at: f32| at.to_bits() << 1 <= COORDINATE_LIMIT.to_bits() << 1;
    let are_usable = |vertex: &Vertex| is_usable(vertex.u) && is_usable(vertex.v);
    are_usable(bottom) && are_usable(middle) && are_usable(top)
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
