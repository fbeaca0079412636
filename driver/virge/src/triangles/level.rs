//! The mip level registers, and the choice between two filters.
//!
//! The chip does not work out a level of detail. It steps a number that the driver gives it, in a
//! straight line on the screen, and it has one filter for a whole command. So the level is found at
//! three points, where it is log2 of the texels that a step of one pixel crosses:
//!
//! ```text
//! du/dx = (dU/dx - u * dw/dx) / w        and likewise for v, and for y; w is the weight
//! level = log2(max(du/dx^2 + dv/dx^2, du/dy^2 + dv/dy^2)) / 2
//! ```

use virga_core::raster::to_fixed;
use virga_core::{Filter, Texturing, Vertex};

use super::arithmetic::{Arithmetic, Bits, Frame, Native, Sorted};
use super::packet::{LEVEL, Textured, X_STEP};
use super::state::Commands;
use super::texture::has_whole_centres;
use super::{SAFE_STEP, extremes};
use crate::behaviour::Behaviour;

/// The fraction bits of a level of detail here, and in the registers.
const FRACTION: u32 = 24;
const REGISTER_FRACTION: u32 = 27;
const ONE: i32 = 1 << FRACTION;
/// The lowest level given to a chip that takes negative ones as 0. From here to the highest is
/// still a step that fits.
const MOST_MAGNIFIED: i32 = -6 * ONE;

/// A triangle gets one level if its other vertices are this near the bottom one in distance, as a
/// difference of a float's bits: a quarter of an octave, or a sixteenth where levels are mixed or
/// the state is precise.
const SHALLOW: [u32; 2] = [1 << 21, 1 << 19];

/// A straight line cannot follow more levels than this, so it follows the finest of them.
const MAX_SPREAD: i32 = 6 * ONE;

/// The texture coordinates at a point, and its weight.
pub(super) struct Point {
    pub u: f32,
    pub v: f32,
    pub weight: Bits,
}

#[derive(Clone, Debug)]
pub(super) struct Levels {
    pub is_supplied: bool,
    /// The lowest and the highest level that the chip may be given.
    least: i32,
    most: i32,
    mixes: bool,
    shallow: u32,
    /// The square of the weight in the middle of a shallow triangle.
    middle_weight_squared: Bits,
    has_two_filters: bool,
    moves_centres: bool,
    /// What is added to a level, because the chip truncates it.
    rounding: i32,
    /// What must come off the base registers for a texel of level 0: when it is minified, and when
    /// it is magnified. The former has come off U and V already.
    half_texels: [u32; 2],
}

impl Levels {
    /// `None` if the state needs no level of detail.
    pub fn new(
        texturing: &Texturing,
        behaviour: &Behaviour,
        base_units: u32,
        full_weight: f64,
    ) -> Option<Self> {
        let mip = texturing.mip_filter();
        let half = |filter| if has_whole_centres(behaviour, filter) { base_units / 2 } else { 0 };
        let half_texels = [half(texturing.minify), half(texturing.magnify)];
        let mixes = mip == Some(Filter::Linear);
        // The three weights add up to the full one.
        let middle_weight = full_weight / 3.0;
        (mip.is_some() || texturing.minify != texturing.magnify).then(|| Self {
            is_supplied: texturing.supplied_lod,
            least: if mip.is_some() && behaviour.clamps_mip_levels { MOST_MAGNIFIED } else { 0 },
            most: mip.map_or(0, |_| ONE * i32::from(texturing.image.levels - 1)),
            mixes,
            shallow: SHALLOW[usize::from(mixes || texturing.precise)],
            middle_weight_squared: squared(Bits::of(middle_weight as f32)),
            has_two_filters: texturing.minify != texturing.magnify,
            moves_centres: half_texels != [0; 2],
            rounding: if mip == Some(Filter::Nearest) { ONE / 2 } else { ONE / 1024 },
            half_texels,
        })
    }

    /// Fills in a whole triangle's level, or a piece's if that does not depend on perspective.
    #[inline(always)]
    pub fn fill<const PIECE: bool>(
        &self,
        frame: &mut Frame,
        sorted: Sorted<'_>,
        registers: &mut Textured,
        commands: &mut Commands,
    ) {
        let [bottom, middle, top] = sorted;
        if self.is_supplied || !self.is_shallow(frame.weights) {
            return self.fill_sloping::<PIECE>(frame, bottom, middle, top, registers, commands);
        }
        let mean = |at: fn(&Vertex) -> f32| {
            ((f64::from(at(bottom)) + f64::from(at(middle)) + f64::from(at(top))) * (1.0 / 3.0))
                as f32
        };
        Native::upward(frame);
        let detail = detail(frame, &mean(|at| at.u), &mean(|at| at.v), self.middle_weight_squared);
        self.fill_flat(detail, registers, commands);
    }

    /// Whether points with these weights are at so nearly one distance that one level will do.
    #[inline(always)]
    fn is_shallow(&self, [first, second, third]: [Bits; 3]) -> bool {
        let from_first = |other: Bits| other.0.wrapping_sub(first.0.wrapping_sub(self.shallow));
        from_first(second) | from_first(third) < 2 * self.shallow
    }

    /// The same for a piece over which the bits of `q` vary by `depth`.
    #[inline(always)]
    pub fn is_one_enough(&self, depth: i32) -> bool {
        depth as u32 <= self.shallow
    }

    /// Gives a piece the one level of a point in it.
    #[inline(always)]
    pub fn fill_from_point(
        &self,
        frame: &mut Frame,
        point: &Point,
        registers: &mut Textured,
        commands: &mut Commands,
    ) {
        Native::upward(frame);
        self.fill_flat(
            detail(frame, &point.u, &point.v, squared(point.weight)),
            registers,
            commands,
        );
    }

    #[inline(always)]
    fn fill_flat(&self, detail: i32, registers: &mut Textured, commands: &mut Commands) {
        let level = self.within_chain(detail);
        self.choose_filter(detail <= 0, level, registers, commands);
        for (row, word) in registers.mapping.iter_mut().zip([0, 0, self.to_register(level)]) {
            row[LEVEL] = word;
        }
    }

    #[inline(never)]
    fn fill_sloping<const PIECE: bool>(
        &self,
        frame: &mut Frame,
        bottom: &Vertex,
        middle: &Vertex,
        top: &Vertex,
        registers: &mut Textured,
        commands: &mut Commands,
    ) {
        frame.integers = if self.is_supplied {
            [supplied(bottom.lod), supplied(middle.lod), supplied(top.lod)]
        } else {
            Native::upward(frame);
            [
                detail(frame, &bottom.u, &bottom.v, squared(frame.weights[0])),
                detail(frame, &middle.u, &middle.v, squared(frame.weights[1])),
                detail(frame, &top.u, &top.v, squared(frame.weights[2])),
            ]
        };
        self.settle(&mut frame.integers, registers, commands);
        Native::mip_level::<PIECE>(frame, registers);
        tame(registers);
    }

    /// Fills in a piece's level from three points: the first and the last start of its `rows` rows,
    /// and the end of its widest span, which is `width` long on row `widest`.
    #[inline(always)]
    pub fn fill_piece(
        &self,
        frame: &mut Frame,
        points: &[Point; 3],
        (rows, widest, width): (i32, i32, f64),
        registers: &mut Textured,
        commands: &mut Commands,
    ) {
        Native::upward(frame);
        let mut details = [0; 3];
        for (found, Point { u, v, weight }) in details.iter_mut().zip(points) {
            *found = detail(frame, u, v, squared(*weight));
        }
        self.settle(&mut details, registers, commands);
        let [first, last, far] = details;
        let y_step = if rows > 1 { (last - first) / (rows - 1) } else { 0 };
        // A piece has more corners than these, and they too must stay within the chain.
        let rise = (far - first - y_step * widest)
            .min(self.to_register(self.most) - first.max(last))
            .max(self.to_register(self.least) - first.min(last));
        let x_step = to_fixed(f64::from(rise) / width, 0).try_into().unwrap_or(0);
        for (row, word) in registers.mapping.iter_mut().zip([x_step, y_step, first]) {
            row[LEVEL] = word;
        }
        tame(registers);
    }

    /// Turns three levels of detail into levels in register units, and chooses the filter.
    #[inline(always)]
    fn settle(&self, details: &mut [i32; 3], registers: &mut Textured, commands: &mut Commands) {
        let (finest, coarsest) = extremes(*details);
        // True levels sag below the straight line, by up to spread^2 / 24. Split the difference.
        let spread = (coarsest.wrapping_sub(finest) as u32).min(MAX_SPREAD as u32) >> 16;
        let sag = if self.is_supplied { 0 } else { (5 * spread * spread) as i32 };
        let is_magnified = (finest >> 1) + (coarsest >> 1) <= 0;
        self.choose_filter(is_magnified, self.within_chain(finest), registers, commands);
        let ceiling = if self.is_supplied { i32::MAX } else { finest.saturating_add(MAX_SPREAD) };
        for detail in details {
            *detail = self.to_register(self.within_chain(ceiling.min(*detail).wrapping_sub(sag)));
        }
    }

    #[inline(always)]
    fn within_chain(&self, detail: i32) -> i32 {
        if detail.wrapping_sub(self.least) as u32 <= (self.most - self.least) as u32 {
            return detail;
        }
        if detail < 0 { self.least } else { self.most }
    }

    /// Also moves the texel centres, which depend on the filter and on the `finest` level in use.
    #[inline(always)]
    fn choose_filter(
        &self,
        is_magnified: bool,
        finest: i32,
        registers: &mut Textured,
        commands: &mut Commands,
    ) {
        if self.has_two_filters {
            commands.choose_filter(is_magnified);
        }
        if self.moves_centres {
            self.move_centres(finest, is_magnified, registers);
        }
    }

    /// Half a texel grows with the level. Going by the finest leaves the others under half a texel
    /// of their own out.
    #[inline(always)]
    fn move_centres(&self, finest: i32, is_magnified: bool, registers: &mut Textured) {
        let level = (finest + self.rounding).max(0) as u32;
        let beyond = if self.mixes { level >> (FRACTION - 8) & 0xFF } else { 0 };
        let half = self.half_texels[usize::from(is_magnified)] << (level >> FRACTION);
        let offset = (half + ((half * beyond) >> 8)).wrapping_sub(self.half_texels[0]);
        for base in [&mut registers.u_base, &mut registers.v_base] {
            *base = *base & !0xFFFF | base.wrapping_sub(offset) & 0xFFFF;
        }
    }

    #[inline(always)]
    fn to_register(&self, level: i32) -> i32 {
        (level + self.rounding) << (REGISTER_FRACTION - FRACTION)
    }
}

/// The level of detail at a point. The bits of a float are its logarithm to within 0.09, so this is
/// good to 0.05 of a level.
#[inline(always)]
fn detail(frame: &mut Frame, u: &f32, v: &f32, weight_squared: Bits) -> i32 {
    Native::crossed(frame, u, v);
    frame.crossed[0].0.max(frame.crossed[1].0).wrapping_sub(weight_squared.0) as i32
}

#[inline(always)]
fn squared(weight: Bits) -> Bits {
    Bits::of((weight.value() * weight.value()) as f32)
}

#[inline(always)]
fn supplied(lod: f32) -> i32 {
    const LIMIT: i32 = 16;
    match lod {
        _ if Bits::of(lod).abs() < Bits::of(LIMIT as f32) => to_fixed(lod.into(), FRACTION) as i32,
        _ if lod.is_nan() => 0,
        _ if lod.is_sign_negative() => -LIMIT * ONE,
        _ => LIMIT * ONE,
    }
}

/// Only a sliver's level changes so fast that the chip overflows, and it can do without.
#[inline(always)]
fn tame(registers: &mut Textured) {
    let x_step = &mut registers.mapping[X_STEP][LEVEL];
    if (*x_step as u32).wrapping_add(SAFE_STEP) >= 2 * SAFE_STEP {
        *x_step = 0;
    }
}
