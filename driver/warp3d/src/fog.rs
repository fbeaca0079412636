//! Fog parameters, and fog worked out at the vertices.

use virga_core::FogCurve;

use crate::error::require;
use crate::numbered::numbered;
use crate::vertex::{MAGIC, saturate};
use crate::{ColorRgb, Error, Result};

numbered! {
    /// How fog thickens with eye distance, which is `1 / w`.
    #[non_exhaustive]
    FogMode, "fog mode" {
        /// Evenly with distance, from `start` to `end`.
        Linear = 1 => "W3D_FOG_LINEAR",
        /// Visibility is `exp(-density * distance)`.
        Exponential = 2 => "W3D_FOG_EXP",
        /// Visibility is `exp(-(density * distance)^2)`.
        ExponentialSquared = 3 => "W3D_FOG_EXP_2",
        /// Evenly with `w`, from `start` to `end`, worked out at the vertices.
        Interpolated = 4 => "W3D_FOG_INTERPOLATED",
    }
}

/// The parameters of fog.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
#[doc(alias = "W3D_Fog")]
pub struct Fog {
    /// The `w` at which fog begins.
    pub start: f32,
    /// The `w`, less than `start`, at which it hides everything.
    pub end: f32,
    /// The density of the exponential modes.
    pub density: f32,
    /// The colour of thick fog.
    pub color: ColorRgb,
}

impl Default for Fog {
    fn default() -> Self {
        Self { start: 1.0, end: 0.0, density: 1.0, color: ColorRgb::BLACK }
    }
}

/// Stands for the infinite distance at which `w` is 0.
const FARTHEST: f32 = 1e18;

impl Fog {
    /// Checks the fields that `mode` reads.
    pub(crate) fn check(&self, mode: FogMode) -> Result<()> {
        let usable = match mode {
            FogMode::Linear | FogMode::Interpolated => {
                self.start.is_finite() && self.end.is_finite()
            }
            _ => (0.0..f32::INFINITY).contains(&self.density),
        };
        require(usable, Error::IllegalInput("fog is not finite, or its density is negative"))
    }

    /// The curve to evaluate at each pixel, if `mode` has one.
    pub(crate) fn curve(&self, mode: FogMode) -> Option<FogCurve> {
        match mode {
            FogMode::Linear => {
                Some(FogCurve::Linear { near: distance(self.start), far: distance(self.end) })
            }
            FogMode::Exponential => Some(FogCurve::Exponential(self.density)),
            FogMode::ExponentialSquared => Some(FogCurve::ExponentialSquared(self.density)),
            FogMode::Interpolated => None,
        }
    }

    /// The form of `mode` that is quick to work out at a vertex.
    pub(crate) fn ramp(&self, mode: FogMode) -> FogRamp {
        let Self { start, end, density, .. } = *self;
        match mode {
            FogMode::Linear => {
                let far = distance(end);
                FogRamp::Linear { far, slope: 255.0 / (far - distance(start)) }
            }
            FogMode::Exponential => FogRamp::Exponential(density),
            FogMode::ExponentialSquared => FogRamp::ExponentialSquared(density),
            FogMode::Interpolated => FogRamp::Interpolated { end, slope: 255.0 / (start - end) },
        }
    }

    /// Whether the two have the same bits, which an x87 finds far sooner than whether they are equal.
    #[inline]
    pub(crate) fn is_identical(&self, other: &Self) -> bool {
        let words = |&Self { start, end, density, color: ColorRgb { r, g, b } }: &Self| {
            [start, end, density, r, g, b].map(f32::to_bits)
        };
        words(self).into_iter().zip(words(other)).fold(0, |all, (a, b)| all | a ^ b) == 0
    }
}

/// Visibility, from 0 to 255, as a function of `w`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum FogRamp {
    Linear { far: f32, slope: f32 },
    Exponential(f32),
    ExponentialSquared(f32),
    Interpolated { end: f32, slope: f32 },
}

impl FogRamp {
    /// Sets each vertex's visibility from its `q`.
    #[inline(never)]
    pub fn apply(&self, vertices: &mut [virga_core::Vertex]) {
        #[inline(always)]
        fn each(vertices: &mut [virga_core::Vertex], visibility: impl Fn(f32) -> u8) {
            vertices.iter_mut().for_each(|vertex| vertex.visibility = visibility(vertex.q));
        }
        match *self {
            Self::Linear { far, slope } => {
                each(vertices, |w| saturate((far - distance(w)) * slope + MAGIC));
            }
            Self::Exponential(density) => each(vertices, |w| fade(density * distance(w))),
            Self::ExponentialSquared(density) => each(vertices, |w| {
                let depth = density * distance(w);
                fade(depth * depth)
            }),
            Self::Interpolated { end, slope } => {
                each(vertices, |w| saturate((w - end) * slope + MAGIC));
            }
        }
    }
}

/// The eye distance at `w`. A `w` that is not a positive number stands for the farthest.
#[inline(always)]
fn distance(w: f32) -> f32 {
    // Read as integers, positive floats are in order and come before all others.
    let is_usable = ((1.0 / FARTHEST).to_bits()..=f32::INFINITY.to_bits()).contains(&w.to_bits());
    if is_usable {
        1.0 / w
    } else {
        core::hint::cold_path();
        FARTHEST
    }
}

/// `255 * exp(-depth)`, rounded, for a depth that is not negative.
#[inline(always)]
fn fade(depth: f32) -> u8 {
    /// Beyond this, less than half a step shows through.
    const OPAQUE: f32 = 6.24;
    if depth.to_bits() << 1 > OPAQUE.to_bits() << 1 {
        return 0;
    }
    // The eighth power of five terms of the series for exp(-depth / 8) is within 0.03 of a step.
    let series = [-1.0 / 3072.0, 1.0 / 128.0, -1.0 / 8.0, 1.0];
    let root = series.into_iter().fold(1.0 / 98304.0, |sum, term| sum * depth + term);
    let square = root * root;
    let fourth = square * square;
    (fourth * fourth * 255.0 + MAGIC).to_bits() as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_is_as_good_as_the_exponential() {
        for depth in (0..8000).map(|n| n as f32 / 1000.0).chain([-0.0, 1e30, f32::INFINITY]) {
            let exact = 255.0 * libm::expf(-depth);
            assert!((f32::from(fade(depth)) - exact).abs() < 0.53, "{depth}");
        }
    }
}
