//! Attributes as planes over the screen, in fixed point.
//!
//! An attribute that rises by `m` from a triangle's lowest vertex to its middle one, and by `t` to
//! its top one, has slopes that are linear in `m` and `t`. [`Gradients`] holds those four factors,
//! so each attribute costs six multiplications and no division.
//!
//! The loops that step a ramp do not clamp it. That is safe if the ramp is *tame*: a covered
//! pixel's centre is at most [`OVERSHOOT`] outside its triangle, values are raised by half a unit
//! so that truncation rounds them, and a gentle slope cannot use up that half. Slivers and
//! antialiased outlines take clamping loops instead.

use virga_core::raster::{Plane, Triangle, to_fixed};
use virga_core::{Color, Vertex};

/// The fraction bits of a tame colour channel, whose top 16 bits then fit a signed vector lane.
pub const COLOR_BITS: u32 = 23;
/// The fraction bits of any other, which leave room to notice overshoot.
pub const CLAMPED_COLOR_BITS: u32 = 13;
/// The fraction bits of a depth, which leave two bits to notice overshoot.
pub const DEPTH_BITS: u32 = 14;
/// The fraction bits of a texture coordinate.
pub const TEXEL_BITS: u32 = 16;

/// A pixel's centre can be outside its triangle by 1/1024 and the edge's rounding; this is more.
const OVERSHOOT: f64 = 1.0 / 500.0;
/// The steepest tame slope. It takes 0.19 of the half unit, and leaves the rest to rounding.
const GENTLE: f64 = 0.19 / OVERSHOOT;
/// How much steeper a colour may be down the screen, before its origin is too large to convert.
const STEEPER_DOWN: f64 = 256.0;

/// A plane in wrapping arithmetic. It may overflow anywhere but on its triangle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ramp {
    pub origin: u32,
    pub dx: u32,
    pub dy: u32,
}

impl Ramp {
    #[inline(always)]
    pub fn new(plane: &Plane, bits: u32) -> Self {
        let fixed = |value| to_fixed(value, bits) as u32;
        Self { origin: fixed(plane.origin), dx: fixed(plane.dx), dy: fixed(plane.dy) }
    }

    #[inline(always)]
    pub fn at(&self, x: u32, y: u32) -> u32 {
        self.origin.wrapping_add(self.dx.wrapping_mul(x)).wrapping_add(self.dy.wrapping_mul(y))
    }
}

/// The whole part of a signed fixed-point value, kept between 0 and `most`, which is all ones.
#[inline(always)]
pub fn clamped(value: u32, bits: u32, most: u32) -> u32 {
    let whole = value as i32 >> bits;
    if whole as u32 <= most { whole as u32 } else { !(whole >> 31) as u32 & most }
}

/// What all the planes of one triangle share.
pub struct Gradients {
    /// The slope along x, for each unit of rise to the middle and to the top vertex.
    across: [f64; 2],
    down: [f64; 2],
    /// From the lowest vertex to the centre of the first pixel.
    to_origin: [f64; 2],
    /// Whether every pixel is on the triangle, give or take [`OVERSHOOT`].
    confined: bool,
    /// Whether the triangle is so wide that every 8-bit attribute is tame.
    broad: bool,
}

impl Gradients {
    #[inline(always)]
    pub fn new(triangle: &Triangle<'_>, confined: bool) -> Self {
        let [bottom, middle, top] =
            triangle.vertices().map(|vertex| (f64::from(vertex.x), f64::from(vertex.y)));
        let [middle, top] = [middle, top].map(|(x, y)| (x - bottom.0, y - bottom.1));
        let per_area = 1.0 / (middle.0 * top.1 - top.0 * middle.1);
        let across = [top.1 * per_area, -middle.1 * per_area];
        let down = [-top.0 * per_area, middle.0 * per_area];
        // `across[0]` is the reciprocal of the widest row, which bounds every slope along x.
        let steepest = across[0].abs() + (down[0].abs() + down[1].abs()) * (1.0 / STEEPER_DOWN);
        let broad = confined && is_below(steepest, GENTLE / 255.0);
        Self { across, down, to_origin: [0.5 - bottom.0, 0.5 - bottom.1], confined, broad }
    }

    /// The plane through a value at each vertex, from the bottom up.
    #[inline(always)]
    pub fn plane(&self, [bottom, middle, top]: [f64; 3]) -> Plane {
        self.rising(bottom, middle - bottom, top - bottom)
    }

    #[inline(always)]
    fn rising(&self, bottom: f64, to_middle: f64, to_top: f64) -> Plane {
        let dx = to_middle * self.across[0] + to_top * self.across[1];
        let dy = to_middle * self.down[0] + to_top * self.down[1];
        Plane { origin: bottom + dx * self.to_origin[0] + dy * self.to_origin[1], dx, dy }
    }

    /// The ramp through 8-bit values, raised by a half.
    #[inline(always)]
    pub fn channel(&self, values: [f64; 3], bits: u32) -> Ramp {
        let ramp = Ramp::new(&self.plane(values), bits);
        Ramp { origin: ramp.origin.wrapping_add(1 << (bits - 1)), ..ramp }
    }

    #[inline(always)]
    pub fn is_confined(&self) -> bool {
        self.confined
    }

    /// Whether the ramp through these 8-bit values is tame.
    #[inline(always)]
    pub fn tames(&self, values: [f64; 3]) -> bool {
        self.broad || self.confined && self.is_gentle(values)
    }

    fn is_gentle(&self, values: [f64; 3]) -> bool {
        let plane = self.plane(values);
        is_below(plane.dx.abs() + plane.dy.abs() * (1.0 / STEEPER_DOWN), GENTLE)
    }

    /// Whether all four channels of these colours are tame.
    #[inline(always)]
    pub fn tames_colors(&self, colors: &[Color; 3]) -> bool {
        self.broad || self.confined && self.has_gentle_colors(*colors)
    }

    #[inline(never)]
    fn has_gentle_colors(&self, colors: [Color; 3]) -> bool {
        let is_flat = colors[0] == colors[1] && colors[0] == colors[2];
        is_flat || (0..4).all(|lane| self.is_gentle(channel_of(&colors, lane)))
    }

    /// The ramp of depths, and whether it is tame.
    #[inline(always)]
    pub fn depth(&self, triangle: &Triangle<'_>) -> (Ramp, bool) {
        let plane = self.plane(triangle.depths());
        let stays_in_range =
            is_below(plane.dx.abs(), GENTLE) || depth_has_room(triangle.vertices(), plane.dx);
        (Ramp::new(&plane, DEPTH_BITS), stays_in_range)
    }
}

#[inline(always)]
pub fn top_word(value: f64) -> u32 {
    (value.to_bits() >> 32) as u32
}

/// Compares magnitudes by their top bits, which is cheaper on an x87. A NaN is below nothing.
#[inline(always)]
pub fn is_below(magnitude: f64, limit: f64) -> bool {
    top_word(magnitude) < top_word(limit)
}

/// Whether the vertices are far enough from both ends of the depth range for their slope.
#[inline(always)]
fn depth_has_room(vertices: [&Vertex; 3], slope: f64) -> bool {
    let margin = slope.abs() * (OVERSHOOT / 65535.0);
    let [least, most] = [margin, 1.0 - margin].map(|limit| (limit as f32).to_bits() as i32);
    vertices.iter().all(|vertex| (least..=most).contains(&(vertex.z.to_bits() as i32)))
}

#[inline(always)]
fn channel_of(colors: &[Color; 3], lane: usize) -> [f64; 3] {
    colors.map(|Color { b, g, r, a }| [b, g, r, a][lane].into())
}

/// The ramps of blue, green, red and alpha, laid out for vector loads.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(8))]
pub struct Shades {
    pub origin: [u32; 4],
    pub dx: [u32; 4],
    pub dy: [u32; 4],
}

impl Shades {
    /// Interpolates a colour at each vertex, from the bottom up.
    #[inline(always)]
    pub fn set(&mut self, gradients: &Gradients, colors: &[Color; 3], bits: u32) {
        let [bottom, middle, top] = colors.map(Color::to_argb);
        let varying = (bottom ^ middle) | (bottom ^ top);
        let level = |lane: usize| {
            let origin = (2 * (bottom >> (8 * lane) & 0xFF) + 1) << (bits - 1);
            Ramp { origin, dx: 0, dy: 0 }
        };
        if varying << 8 == 0 {
            (0..3).for_each(|lane| self.set_lane(lane, level(lane)));
        } else {
            self.set_lane(0, gradients.channel(channel_of(colors, 0), bits));
            self.set_lane(1, gradients.channel(channel_of(colors, 1), bits));
            self.set_lane(2, gradients.channel(channel_of(colors, 2), bits));
        }
        if varying >> 24 == 0 {
            self.set_lane(3, level(3));
        } else {
            self.set_lane(3, gradients.channel(channel_of(colors, 3), bits));
        }
    }

    #[inline(always)]
    fn set_lane(&mut self, lane: usize, ramp: Ramp) {
        (self.origin[lane], self.dx[lane], self.dy[lane]) = (ramp.origin, ramp.dx, ramp.dy);
    }

    #[inline(always)]
    pub fn at(&self, x: u32, y: u32) -> [u32; 4] {
        let lane = |n: usize| Ramp { origin: self.origin[n], dx: self.dx[n], dy: self.dy[n] };
        [lane(0).at(x, y), lane(1).at(x, y), lane(2).at(x, y), lane(3).at(x, y)]
    }
}
