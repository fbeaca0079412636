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
use virga_core::{Filter, Texturing};

use super::arithmetic::{Arithmetic, Frame, Native, Sorted, W};
use super::packet::{LEVEL, Textured, U, V, X_STEP};
use super::state::Commands;
use super::texture::has_whole_centres;
use super::{SAFE_STEP, extremes, is_below};
use crate::behaviour::Behaviour;

/// The fraction bits of a level of detail here, and in the registers.
const FRACTION: u32 = 24;
const REGISTER_FRACTION: u32 = 27;
const ONE: i32 = 1 << FRACTION;
/// The lowest level given to a chip that takes negative ones as 0. From here to the highest is
/// still a step that fits.
const MOST_MAGNIFIED: i32 = -6 * ONE;

/// The texture coordinates at a point, and its weight.
pub(super) type Point = [f64; 3];

#[derive(Clone, Debug)]
pub(super) struct Levels {
    pub is_supplied: bool,
    /// The lowest and the highest level that the chip may be given.
    least: i32,
    most: i32,
    mixes: bool,
    /// What is added to a level, because the chip truncates it.
    rounding: i32,
    /// What must come off the base registers for a texel of level 0: when it is minified, and when
    /// it is magnified. The former has come off U and V already.
    half_texels: [u32; 2],
}

impl Levels {
    /// `None` if the state needs no level of detail.
    pub fn new(texturing: &Texturing, behaviour: &Behaviour, base_units: u32) -> Option<Self> {
        let mip = texturing.mip_filter();
        let half = |filter| if has_whole_centres(behaviour, filter) { base_units / 2 } else { 0 };
        (mip.is_some() || texturing.minify != texturing.magnify).then(|| Self {
            is_supplied: texturing.supplied_lod,
            least: if mip.is_some() && behaviour.clamps_mip_levels { MOST_MAGNIFIED } else { 0 },
            most: mip.map_or(0, |_| ONE * i32::from(texturing.image.levels - 1)),
            mixes: mip == Some(Filter::Linear),
            rounding: if mip == Some(Filter::Nearest) { ONE / 2 } else { ONE / 1024 },
            half_texels: [texturing.minify, texturing.magnify].map(half),
        })
    }

    /// Interpolates between the levels at the triangle's vertices.
    #[inline(always)]
    pub fn fill<const PIECE: bool>(
        &self,
        frame: &mut Frame,
        sorted: Sorted<'_>,
        registers: &mut Textured,
        commands: &mut Commands,
    ) {
        let details = match self.is_supplied {
            true => sorted.map(|vertex| supplied(vertex.lod)),
            false => {
                let point = |n: usize| [sorted[n].u, sorted[n].v, frame.weights[n]].map(f64::from);
                let slopes = Slopes::new(frame);
                [slopes.detail(point(0)), slopes.detail(point(1)), slopes.detail(point(2))]
            }
        };
        frame.integers = self.choose(details, registers, commands);
        Native::mip_level::<PIECE>(frame, registers);
        tame(registers);
    }

    /// Interpolates between the levels at three points of a piece: the first and the last start of
    /// its `rows` rows, and the end of its widest span, which is `width` long on row `widest`.
    #[inline(always)]
    pub fn fill_piece(
        &self,
        frame: &Frame,
        points: [Point; 3],
        (rows, widest, width): (i32, i32, f64),
        registers: &mut Textured,
        commands: &mut Commands,
    ) {
        let slopes = Slopes::new(frame);
        let details =
            [slopes.detail(points[0]), slopes.detail(points[1]), slopes.detail(points[2])];
        let [first, last, far] = self.choose(details, registers, commands);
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

    /// Picks the filter, moves the texel centres, and gives the levels in register units.
    #[inline(always)]
    fn choose(
        &self,
        details: [i32; 3],
        registers: &mut Textured,
        commands: &mut Commands,
    ) -> [i32; 3] {
        let (finest, coarsest) = extremes(details);
        let is_magnified = (finest >> 1) + (coarsest >> 1) <= 0;
        commands.choose_filter(is_magnified);
        // True levels sag below the straight line, by up to spread^2 / 24. Split the difference.
        let spread = (coarsest.wrapping_sub(finest) as u32).min(6 << FRACTION) >> 16;
        let sag = if self.is_supplied { 0 } else { (5 * spread * spread) as i32 };
        let within_chain = |detail: i32| detail.wrapping_sub(sag).max(self.least).min(self.most);
        if self.half_texels != [0; 2] {
            self.move_centres(within_chain(finest), is_magnified, registers);
        }
        details.map(|detail| self.to_register(within_chain(detail)))
    }

    /// Half a texel grows with the level. Going by the finest leaves the others under half a texel
    /// of their own out.
    #[inline(always)]
    fn move_centres(&self, finest: i32, is_magnified: bool, registers: &mut Textured) {
        let level = (finest + self.rounding).max(0) as u32;
        let beyond = if self.mixes { level >> (FRACTION - 8) & 0xFF } else { 0 };
        let half = self.half_texels[usize::from(is_magnified)] << (level >> FRACTION);
        let offset = (half + (half * beyond >> 8)).wrapping_sub(self.half_texels[0]);
        for base in [&mut registers.u_base, &mut registers.v_base] {
            *base = *base & !0xFFFF | base.wrapping_sub(offset) & 0xFFFF;
        }
    }

    #[inline(always)]
    fn to_register(&self, level: i32) -> i32 {
        (level + self.rounding) << (REGISTER_FRACTION - FRACTION)
    }
}

/// The changes of U, V and the weight for a pixel along a row, and for a pixel straight up.
struct Slopes {
    axes: [[f64; 3]; 2],
    /// The texture coordinates at which U and V are 0.
    origin: [f64; 2],
}

impl Slopes {
    #[inline(always)]
    fn new(frame: &Frame) -> Self {
        let lean = if frame.area.is_sign_positive() { frame.lean } else { -frame.lean };
        let upward = |[per_pixel, per_row]: [f64; 2]| per_row - per_pixel * lean;
        let [u, v, w] = [U, V, W].map(|attribute| frame.gradients[attribute]);
        let per_range = frame.per_texel_range;
        Self {
            axes: [[u[0], v[0], w[0] * per_range], [upward(u), upward(v), upward(w) * per_range]],
            origin: [U, V].map(|axis| f64::from(frame.bases[axis])),
        }
    }

    /// The bits of a float are its logarithm to within 0.09, so this is good to 0.05 of a level.
    #[inline(always)]
    fn detail(&self, [u, v, weight]: Point) -> i32 {
        let log = |square: f64| (square as f32).to_bits();
        let (u, v) = (u - self.origin[0], v - self.origin[1]);
        let crossed = |[along_u, along_v, along_w]: [f64; 3]| {
            let (du, dv) = (u * along_w - along_u, v * along_w - along_v);
            log(du * du + dv * dv)
        };
        crossed(self.axes[0]).max(crossed(self.axes[1])).wrapping_sub(log(weight * weight)) as i32
    }
}

#[inline(always)]
fn supplied(lod: f32) -> i32 {
    const LIMIT: i32 = 16;
    match lod {
        _ if is_below(lod.abs(), LIMIT as f32) => to_fixed(lod.into(), FRACTION) as i32,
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
