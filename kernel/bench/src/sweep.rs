//! A seeded sweep over the triangles that programs send, which shows whether any kind is dear.
//!
//! Each property of a [`Sample`] is drawn by itself, so the sweep has every combination of them.
//! Only the host knows into how many pieces the driver cut a triangle, since the chip model counts
//! them. So the guest times each sample and tells the host, which works the statistics out.

use alloc::format;
use alloc::vec::Vec;
use core::f64::consts::TAU;

use virga_core::{Adapter, Buffering, Mode, PixelFormat, Screen};
use virga_warp3d::{
    ColorRgb, Context, DriverType, Filter, Fog, FogMode, Mipmaps, Primitive, State, TextureFormat,
    TextureSource, Warp3d,
};

use crate::mesh::{self, Corner, HEIGHT, WIDTH};
use crate::warp3d::packed_arrays;
use crate::{Meter, Result, check};

/// How many samples there are.
pub const SAMPLES: u32 = 1200;
/// A sample is sent this often in one call, so that the cost of the call hides little.
pub const COPIES: u32 = 8;

const SEED: u64 = 1996;
const TEXTURE_SIDE: u32 = 128;
/// The distances of the planes at which depth is 0 and 1.
const NEAR: f64 = 1.0;
const FAR: f64 = 1000.0;

/// How a sample is drawn. Every kind has the depth test and dithering.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// No texture.
    Gouraud,
    /// A modulated texture in perspective.
    Bilinear,
    /// The same with mip levels.
    Mipmapped,
    /// Mipmapped, under linear fog.
    Fogged,
    /// Bilinear, blended by the vertices' alpha.
    Blended,
    /// Bilinear, blended by the texels' alpha.
    Translucent,
}

const KINDS: [Kind; 6] = [
    Kind::Gouraud,
    Kind::Bilinear,
    Kind::Mipmapped,
    Kind::Fogged,
    Kind::Blended,
    Kind::Translucent,
];

/// One triangle of the sweep.
pub struct Sample {
    /// Its state.
    pub kind: Kind,
    /// Its base, in pixels: from a half to 800.
    pub length: f64,
    /// Its height over that base. Half are slivers, of a quarter to a 200th of the length.
    pub thickness: f64,
    /// The side of the part of the texture that it shows: from 1 to 1,024.
    pub texels: f64,
    /// The distance of its nearest corner. An eighth touch each end of the depth range.
    pub nearest: f64,
    /// How many times as far its furthest is: up to 31.
    pub depth_ratio: f64,
    corners: [Corner; 3],
}

impl Sample {
    /// The sample with this number, which is always the same.
    pub fn new(number: u32) -> Self {
        let mut dice = Dice(SEED << 32 | u64::from(number));
        let kind = KINDS[(number * KINDS.len() as u32 / SAMPLES) as usize];
        let length = dice.scale(0.5, 800.0);
        let slimness = if dice.one_in(2) { dice.scale(0.005, 0.25) } else { dice.scale(0.25, 1.0) };
        let thickness = length * slimness;
        let mut middle = [WIDTH, HEIGHT].map(|side| dice.share() * f64::from(side));
        // A quarter lie on an edge of the screen.
        if dice.one_in(4) {
            let (axis, side) = if dice.one_in(2) { (0, WIDTH) } else { (1, HEIGHT) };
            middle[axis] = if dice.one_in(2) { 0.0 } else { side.into() };
        }
        let places = dice.triangle(middle, length, thickness);

        let (texels, origin) = (dice.scale(1.0, 1024.0), [(); 2].map(|()| 1024.0 * dice.share()));
        let coordinates = dice.triangle(origin, texels, texels);

        let depth_ratio = 1.0 + dice.scale(0.001, 30.0);
        let nearest = match dice.next() % 8 {
            0 => NEAR,
            1 => FAR / depth_ratio,
            _ => dice.scale(NEAR, FAR / depth_ratio),
        };
        let mut distances = [1.0, dice.scale(1.0, depth_ratio), depth_ratio].map(|n| n * nearest);
        distances.rotate_left(dice.next() as usize % 3);

        let corners = [0, 1, 2].map(|n| {
            let z = (1.0 - NEAR / distances[n]) / (1.0 - NEAR / FAR);
            let ([x, y], [u, v]) = (places[n], coordinates[n]);
            let [x, y, z, u, v, q] = [x, y, z, u, v, 1.0 / distances[n]].map(|value| value as f32);
            let [b, g, r, a] = dice.next().to_le_bytes();
            Corner {
                x,
                y,
                z,
                u,
                v,
                q,
                bgra: [b, g, r, if kind == Kind::Blended { a } else { 255 }],
            }
        });
        Self { kind, length, thickness, texels, nearest, depth_ratio, corners }
    }

    /// Whether a corner is off the screen.
    pub fn is_clipped(&self) -> bool {
        let is_within = |at: f32, side: u32| (0.0..=side as f32).contains(&at);
        !self.corners.iter().all(|at| is_within(at.x, WIDTH) && is_within(at.y, HEIGHT))
    }

    /// Whether the centre of any pixel of the screen is inside it.
    pub fn covers_a_pixel(&self) -> bool {
        let places = self.corners.map(|at| (at.x, at.y));
        let range = |values: [f32; 3], side: u32| {
            let [least, most] =
                [f32::min, f32::max].map(|pick| values.into_iter().fold(values[0], pick));
            least as u32..side.min(most as u32 + 1)
        };
        range(places.map(|at| at.1), HEIGHT).any(|y| {
            range(places.map(|at| at.0), WIDTH)
                .any(|x| check::weights(places, f64::from(x) + 0.5, f64::from(y) + 0.5).is_some())
        })
    }
}

/// SplitMix64, which gives unrelated numbers even for neighbouring seeds.
struct Dice(u64);

impl Dice {
    fn next(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        ((mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB) >> 32) as u32
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.next().is_multiple_of(count)
    }

    fn share(&mut self) -> f64 {
        f64::from(self.next()) / f64::from(u32::MAX)
    }

    /// Each doubling between the two is as likely as any other.
    fn scale(&mut self, least: f64, most: f64) -> f64 {
        least * libm::pow(most / least, self.share())
    }

    /// A triangle that is turned any way, with its apex anywhere over its base.
    fn triangle(&mut self, [x, y]: [f64; 2], base: f64, height: f64) -> [[f64; 2]; 3] {
        let (apex, (sin, cos)) = (self.share() - 0.5, libm::sincos(TAU * self.share()));
        [(-0.5, -0.5), (0.5, -0.5), (apex, 0.5)]
            .map(|(along, up)| (along * base, up * height))
            .map(|(along, up)| [x + along * cos - up * sin, y + along * sin + up * cos])
    }
}

/// Tallies each sample as `FAMILY.sweep.NUMBER TICKS`.
pub(crate) fn run(adapter: &Adapter, meter: &mut dyn Meter) -> Result<()> {
    let key = |number| format!("{}.sweep.{number}", crate::family(adapter));
    let numbers: Vec<_> = (0..SAMPLES).filter(|&number| meter.wants(&key(number))).collect();
    if numbers.is_empty() {
        return Ok(());
    }
    let mode = Mode::find(adapter.device()?.modes(), WIDTH, HEIGHT, PixelFormat::Rgb555)?;
    let screen = Screen::open(adapter, mode, Buffering::Single)?;
    let library = Warp3d::new([adapter.clone()])?;
    let mut context = library.create_context(screen.back(), DriverType::Hardware.into())?;
    context.lock_hardware()?;
    context.alloc_z_buffer()?;
    for state in [State::ZBuffer, State::Perspective, State::Dithering] {
        context.set_state(state, true)?;
    }
    // Every pixel fails the depth test. That costs the driver the same, and spares the model.
    context.clear_z_buffer(0.0)?;

    let mut kind = None;
    for number in numbers {
        let sample = Sample::new(number);
        if kind.replace(sample.kind) != Some(sample.kind) {
            set_up(&mut context, sample.kind)?;
            meter.tally("ready");
        }
        let copies = [sample.corners; COPIES as usize];
        let ticks = meter.time(&mut || draw(&mut context, copies.as_flattened()))?;
        context.wait_idle()?;
        meter.tally(&format!("{} {ticks}", key(number)));
    }
    Ok(())
}

fn draw(context: &mut Context, corners: &[Corner]) -> Result<()> {
    context.draw_array(&packed_arrays(corners), Primitive::Triangles, 0, corners.len())?;
    Ok(context.flush()?)
}

/// Sets the states, and draws a triangle so that they and the texture are loaded.
fn set_up(context: &mut Context, kind: Kind) -> Result<()> {
    context.free_all_textures();
    context.set_state(State::TextureMapping, kind != Kind::Gouraud)?;
    context.set_state(State::Fogging, kind == Kind::Fogged)?;
    context.set_state(State::Blending, matches!(kind, Kind::Blended | Kind::Translucent))?;
    let color = ColorRgb::new(0.5, 0.5, 0.6);
    context.set_fog(Fog { start: 0.5, end: 0.002, density: 1.0, color }, FogMode::Linear)?;

    let (format, stored) = match kind {
        Kind::Translucent => (TextureFormat::A4R4G4B4, PixelFormat::Argb4444),
        _ => (TextureFormat::A1R5G5B5, PixelFormat::Argb1555),
    };
    let texels = (0..(TEXTURE_SIDE * TEXTURE_SIDE) as i32).flat_map(|n| {
        let mut color = mesh::texel(n % TEXTURE_SIDE as i32, n / TEXTURE_SIDE as i32);
        color.a = if kind == Kind::Translucent { color.r } else { 255 };
        (stored.encode(color) as u16).to_le_bytes()
    });
    let texels: Vec<_> = texels.collect();
    let mut source = TextureSource::new(&texels, format, TEXTURE_SIDE, TEXTURE_SIDE);
    let mut minify = Filter::Linear;
    if matches!(kind, Kind::Mipmapped | Kind::Fogged) {
        (source, minify) = (source.with_mipmaps(Mipmaps::GENERATED), Filter::LinearMipNearest);
    }
    let texture = context.alloc_texture(&source)?;
    context.set_filter(texture, minify, Filter::Linear)?;
    context.bind_texture(Some(texture))?;

    let alpha = if kind == Kind::Blended { 128 } else { 255 };
    let corner = |(x, y)| Corner { x, y, z: 0.5, u: x, v: y, q: 0.5, bgra: [alpha; 4] };
    let mut corners = [(0.0, 0.0), (8.0, 0.0), (0.0, 8.0)].map(corner);
    corners[0].bgra[3] = 255;
    draw(context, &corners)?;
    Ok(context.wait_idle()?)
}

#[test]
fn the_sweep_has_every_extreme() {
    let samples: Vec<_> = (0..SAMPLES).map(Sample::new).collect();
    let drawn = |is_so: &dyn Fn(&Sample) -> bool| {
        samples.iter().filter(|sample| is_so(sample) && sample.covers_a_pixel()).count()
    };
    // Over one in a hundred of those drawn, so that the 99th percentile cannot pass any by.
    let enough = drawn(&|_| true) / 50;
    assert!(drawn(&|sample| sample.length < 3.0) > enough);
    assert!(drawn(&|sample| sample.thickness > 150.0) > enough);
    assert!(drawn(&|sample| sample.length > 50.0 && sample.thickness < 2.0) > enough);
    assert!(drawn(&|sample| sample.texels > 512.0) > enough);
    assert!(drawn(&|sample| sample.depth_ratio > 8.0) > enough);
    assert!(drawn(&|sample| sample.corners.iter().any(|at| at.z == 0.0)) > enough);
    assert!(drawn(&|sample| sample.corners.iter().any(|at| at.z == 1.0)) > enough);
    assert!(drawn(&Sample::is_clipped) > enough);
    assert!(KINDS.iter().all(|&kind| drawn(&|sample| sample.kind == kind) > enough));
    assert!(samples.len() - drawn(&|_| true) > 100);
}
