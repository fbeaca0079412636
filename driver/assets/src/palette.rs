//! Finds the nearest colour in a palette: the first at the least distance over all four channels.

use crate::Color;

/// The palette that an indexed raster starts with: three bits of red, three of green, two of blue.
pub fn standard_color(index: u8) -> Color {
    let scale = |value: u8, most: u32| (u32::from(value) * 255 / most) as u8;
    Color::rgb(scale(index >> 5, 7), scale(index >> 2 & 7, 7), scale(index & 3, 3))
}

/// For one colour. A [`Matcher`] is quicker for many.
pub fn nearest(palette: &[Color], wanted: Color) -> u8 {
    let ranks = palette.iter().zip(0..=u8::MAX).map(|(&color, index)| rank(color, index, wanted));
    ranks.min().unwrap_or(0) as u8
}

/// The square of the distance, over the index, so that the least rank names the nearest colour.
#[inline]
fn rank(color: Color, index: u8, wanted: Color) -> u32 {
    let square = |from: u8, to: u8| (i32::from(from) - i32::from(to)).pow(2).cast_unsigned();
    let distance = square(color.r, wanted.r)
        + square(color.g, wanted.g)
        + square(color.b, wanted.b)
        + square(color.a, wanted.a);
    distance << 8 | u32::from(index)
}

/// A palette that is ready to be searched.
#[expect(clippy::large_enum_variant, reason = "there is one at a time, on the stack")]
pub enum Matcher<'a> {
    /// Its colours form a grid, so each channel is rounded by itself.
    Standard,
    /// The search goes outward from the wanted green, until green alone is too far off.
    Sorted { palette: &'a [Color; 256], by_green: [u8; 256] },
}

impl<'a> Matcher<'a> {
    pub fn new(palette: &'a [Color; 256]) -> Self {
        if palette.iter().copied().eq((0..=u8::MAX).map(standard_color)) {
            return Self::Standard;
        }
        let mut by_green = core::array::from_fn(|index| index as u8);
        by_green.sort_unstable_by_key(|&index| palette[usize::from(index)].g);
        Self::Sorted { palette, by_green }
    }

    pub fn nearest(&self, wanted: Color) -> u8 {
        let Self::Sorted { palette, by_green } = self else {
            static STEPS: [[u8; 256]; 2] = [nearest_steps(7), nearest_steps(3)];
            let step = |table: usize, value: u8| STEPS[table][usize::from(value)];
            return step(0, wanted.r) << 5 | step(0, wanted.g) << 2 | step(1, wanted.b);
        };
        let mut best = u32::MAX;
        let mut consider = |&index: &u8| {
            let color = palette[usize::from(index)];
            best = best.min(rank(color, index, wanted));
            u32::from(color.g.abs_diff(wanted.g)).pow(2) <= best >> 8
        };
        let middle = by_green.partition_point(|&index| palette[usize::from(index)].g < wanted.g);
        let (mut below, mut above) = (by_green[..middle].iter().rev(), by_green[middle..].iter());
        let (mut down, mut up) = (true, true);
        while down || up {
            down = down && below.next().is_some_and(&mut consider);
            up = up && above.next().is_some_and(&mut consider);
        }
        best as u8
    }
}

/// For each value of a channel, the nearest of the steps from 0 to `most`.
const fn nearest_steps(most: usize) -> [u8; 256] {
    let (mut steps, mut step, mut value) = ([0; 256], 0, 0);
    while value < 256 {
        if 2 * value > step * 255 / most + (step + 1) * 255 / most {
            step += 1;
        }
        steps[value] = step as u8;
        value += 1;
    }
    steps
}
