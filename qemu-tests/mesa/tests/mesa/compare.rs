//! The verdict. Each pixel must lie between Mesa's results for inputs that differ by no more than
//! Virga's stated precision, give or take the rounding of the stages in use.

use virga_core::{DeviceInfo, PixelFormat};

use crate::mesa;
use crate::scene::{Nudge, SIDE, Scene};

/// Mesa snaps vertices to 1/256 of a pixel, and Virga moves edges by 1/1024.
const OUTLINE: f32 = 1.0 / 128.0;
/// The most that linear steps between exact texture coordinates may move a texel, in pixels.
const TEXELS: f32 = 1.0 / 8.0;
/// OpenGL lets each renderer estimate the level of detail. Mesa's is constant over 2x2 pixels.
const LEVELS: f32 = 1.0 / 8.0;
/// Both round depth to the nearest of 65535 steps.
const DEPTH_TOLERANCE: i32 = 1;

/// Red, green, blue, alpha, depth and stencil.
pub type Sample = [i32; 6];
const CHANNELS: [&str; 6] = ["red", "green", "blue", "alpha", "depth", "stencil"];

/// How far a picture is outside its envelope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub pixels: usize,
    /// The most that a channel is beyond its tolerance, and the sum of that over the pixels.
    pub worst: i32,
    pub total: i32,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Difference {
    pub size: Size,
    /// Describes the worst pixel.
    pub worst: String,
}

pub struct Envelope {
    low: Vec<Sample>,
    high: Vec<Sample>,
    tolerance: Sample,
}

impl Envelope {
    pub fn of(scene: &Scene, format: PixelFormat, device: &DeviceInfo) -> Self {
        let exact = mesa::render(scene, format, Nudge::NONE);
        let (mut low, mut high) = (exact.clone(), exact);
        for frame in nudges(scene).into_iter().map(|nudge| mesa::render(scene, format, nudge)) {
            for (n, &value) in frame.as_flattened().iter().enumerate() {
                let (low, high) = (&mut low.as_flattened_mut()[n], &mut high.as_flattened_mut()[n]);
                (*low, *high) = (value.min(*low), value.max(*high));
            }
        }
        let channel = |bits: u32| {
            // A narrow channel drops bits, which widening refills. A chip's dither adds as much.
            let dropped = 255 >> bits;
            let dither =
                if device.capabilities.always_dithers || scene.dither { dropped } else { 0 };
            rounding(scene) + dropped + dither
        };
        let [r, g, b, a] = format.channel_bits().map(channel);
        let a = if device.capabilities.stores_alpha { a } else { 255 };
        Self { low, high, tolerance: [r, g, b, a, DEPTH_TOLERANCE, 0] }
    }

    /// Describes the worst difference, if any pixel at all is outside.
    pub fn check(&self, frame: &[Sample]) -> Result<(), Difference> {
        assert_eq!(frame.len(), self.low.len());
        let excess = |pixel: usize, channel: usize| {
            let value = frame[pixel][channel];
            let outside = (self.low[pixel][channel] - value).max(value - self.high[pixel][channel]);
            (outside - self.tolerance[channel], pixel, channel)
        };
        let worst_of = |pixel| (0..CHANNELS.len()).map(|channel| excess(pixel, channel)).max();
        let wrong: Vec<_> =
            (0..frame.len()).filter_map(worst_of).filter(|worst| worst.0 > 0).collect();
        let Some(&(excess, pixel, channel)) = wrong.iter().max() else { return Ok(()) };
        let [value, low, high] = [frame, &self.low, &self.high].map(|frame| frame[pixel][channel]);
        let (x, y) = (pixel as u32 % SIDE, pixel as u32 / SIDE);
        let (count, name, tolerance) = (wrong.len(), CHANNELS[channel], self.tolerance[channel]);
        let worst =
            format!("at {x},{y} {name} is {value}, not within {tolerance} of {low}..={high}");
        let total = wrong.iter().map(|&(excess, ..)| excess).sum();
        Err(Difference { size: Size { pixels: count, worst: excess, total }, worst })
    }
}

/// The 8-bit steps that may be lost: one for each stage that rounds to eight bits.
fn rounding(scene: &Scene) -> i32 {
    // A texel is widened, filtered and combined.
    let texture = if scene.texture.is_some() { 3 } else { 0 };
    let shaded = 1 + texture + i32::from(scene.specular) + i32::from(scene.fog.is_some());
    // Blending takes the error of the colour and that of its weight.
    let blended = if scene.blend.is_some() { 2 * shaded + 1 } else { shaded };
    // Each of a corner's two edges can be half a sample out in Mesa's larger picture.
    blended + if scene.antialias { 255 / mesa::SUPERSAMPLING as i32 } else { 0 }
}

/// The corners and the middles of the sides of the box of inputs that matter to `scene`.
fn nudges(scene: &Scene) -> Vec<Nudge> {
    if scene.antialias {
        return Vec::new();
    }
    let either_way = |matters: bool| if matters { &[0.0, -1.0, 1.0][..] } else { &[0.0] };
    let uses_levels = scene.texture.is_some_and(|texture| texture.minify != texture.magnify);
    let alpha_is_rounded = scene.gouraud || scene.texture.is_some();
    let mut nudges = Vec::new();
    for [x, y] in (0..9).map(|n| [n % 3, n / 3].map(|step| step as f32 - 1.0)) {
        for levels in either_way(uses_levels).iter().map(|sign| sign * LEVELS) {
            for sign in either_way(scene.alpha_test.is_some() && alpha_is_rounded) {
                let alpha_reference =
                    sign * rounding(&Scene { blend: None, ..scene.clone() }) as f32;
                let [outline, texels] = [OUTLINE, TEXELS].map(|size| [x * size, y * size]);
                nudges.push(Nudge { outline, texels, levels, alpha_reference });
            }
        }
    }
    nudges
}
