//! The room: what a game of the period sends. It is a tunnel of textured tiles in perspective, drawn
//! one polygon at a time through the C entry points, with depth, dither and frequent texture changes.

#![expect(unsafe_code, reason = "the room is a client of the C ABI")]

mod s3d;
mod warp3d;

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};
use core::ffi::CStr;
use core::ops::RangeInclusive;

use virga_core::{Adapter, PixelFormat};
use virga_warp3d::{Color, Vertex};

use crate::mesh::{HEIGHT, WIDTH};
use crate::{Meter, Result, check};

const TEXTURE_SIDE: u32 = 64;
/// How many textures take turns, and how many tiles each has in a row.
const TEXTURES: usize = 6;
const TILES_A_TEXTURE: usize = 8;

/// How bright a frame may be on average, as a share of its vertices' light.
type Brightness = RangeInclusive<f64>;
const UNTEXTURED: Brightness = 0.93..=1.05;
/// The texels average two thirds.
const TEXTURED: Brightness = 0.58..=0.75;
const FOGGED: Brightness = 0.76..=1.0;

/// Measures the rows of both APIs.
pub fn run(adapter: &Adapter, meter: &mut dyn Meter) -> Result<()> {
    // SAFETY: only the kernel runs the room, and it has one thread.
    unsafe { virga_capi::install(vec![adapter.clone()]) }?;
    let outcome = warp3d::run(adapter, meter).and_then(|()| s3d::run(adapter, meter));
    // SAFETY: as above.
    unsafe { virga_capi::uninstall() };
    outcome
}

/// The key of a row, which says so if it counts pixels and not triangles.
fn key(adapter: &Adapter, group: &str, row: &str, by_pixel: bool) -> String {
    format!("{}.{group}.{row}{}", crate::family(adapter), if by_pixel { ".pixel" } else { "" })
}

/// Fails if any C call has since the last time.
fn check_calls() -> Result<()> {
    let text = virga_capi::virga_last_error().raw();
    if text.is_null() {
        return Ok(());
    }
    // SAFETY: the ABI's message ends with a zero, and stays until it is next asked for.
    Err(unsafe { CStr::from_ptr(text.cast()) }.to_string_lossy().into())
}

/// Red, green, blue and alpha bytes.
fn image(texels: u32) -> Vec<u8> {
    let level = |n: u32| 90 + (n / 4 * (n % 4 + 2) + n / 2048 * 40) % 160;
    (0..4 * texels).map(|n| if n % 4 == 3 { 255 } else { level(n) as u8 }).collect()
}

struct Room {
    tiles: Vec<[Vertex; 4]>,
}

impl Room {
    /// Four walls, 4 tiles across and 26 deep, seen from off the axis. The texture repeats that
    /// often along each side of a tile.
    fn new(repeats: u32) -> Self {
        let places = (0..4).flat_map(|wall| {
            (0..4).flat_map(move |across| (0..26).map(move |deep| (wall, across, deep)))
        });
        let tiles = places.map(|(wall, across, deep)| {
            [(0, 0), (1, 0), (1, 1), (0, 1)]
                .map(|(a, d)| corner(wall, across + a, deep + d, repeats))
        });
        Self { tiles: tiles.collect() }
    }

    /// The triangles, or the pixels that they cover.
    fn units(&self, by_pixel: bool) -> u32 {
        let area = |[a, b, c, d]: &[Vertex; 4]| {
            f64::from((c.x - a.x) * (d.y - b.y) - (d.x - b.x) * (c.y - a.y)).abs() / 2.0
        };
        match by_pixel {
            true => (self.tiles.iter().map(area).sum::<f64>() + 0.5) as u32,
            false => 2 * self.tiles.len() as u32,
        }
    }

    /// Looks at the middle of each triangle, so that a faster wrong answer fails. `read` gives a
    /// pixel's raw colour and its depth. The depth must be the triangle's, unless it is a hole.
    fn check(
        &self,
        format: PixelFormat,
        brightness: Brightness,
        has_holes: bool,
        mut read: impl FnMut(u32, u32) -> Result<(u32, f64)>,
    ) -> Result<()> {
        let (mut shares, mut probes) = (0.0, 0.0);
        for triangle in self.tiles.iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]) {
            let places = triangle.map(|at| (at.x, at.y));
            let (x, y) = places.iter().fold((0.0, 0.0), |sum, at| (sum.0 + at.0, sum.1 + at.1));
            let (x, y) = ((x / 3.0) as u32, (y / 3.0) as u32);
            let weights = check::weights(places, f64::from(x) + 0.5, f64::from(y) + 0.5);
            let Some(weights) = weights else { continue };
            let mix = |value: fn(&Vertex) -> f64| {
                weights.iter().zip(triangle).map(|(weight, at)| weight * value(at)).sum::<f64>()
            };
            let (color, depth) = read(x, y)?;
            if !has_holes || depth < 1.0 {
                check::depth(x, y, depth, mix(|at| at.z))?;
            }
            shares += f64::from(format.decode(color).g) / 255.0 / mix(|at| at.color.g.into());
            probes += 1.0;
        }
        let mean = shares / probes;
        let complaint =
            || format!("the frame is wrong: its brightness is {mean:.2}, not {brightness:?}");
        brightness.contains(&mean).then_some(()).ok_or_else(|| complaint().into())
    }
}

fn corner(wall: u32, across: u32, deep: u32, repeats: u32) -> Vertex {
    let (along, distance) = (f64::from(across) - 2.0, 2.6 + f64::from(deep) * 0.8);
    let (x, y) = [(along, -2.0), (along, 2.0), (-2.0, along), (2.0, along)][wall as usize];
    let project = |side: u32, at: f64| (f64::from(side / 2) + 380.0 * at / distance) as f32;
    let (x, y) = (project(WIDTH, x + 0.13), project(HEIGHT, y * 0.72 - 0.07));
    let [r, g, b] = [1.0, 1.0, 0.9].map(|near| (near - distance / 40.0) as f32);
    let [u, v] = [across, deep].map(|tiles| (tiles * TEXTURE_SIDE * repeats) as f32);
    Vertex::new(x, y, 1.0 - 0.1 / distance, Color::rgb(r, g, b)).textured(
        u,
        v,
        (1.0 / distance) as f32,
    )
}

#[test]
fn the_room_has_its_size_and_a_blank_frame_fails() {
    let room = Room::new(1);
    assert_eq!([room.units(false), room.units(true)], [832, 243_040]);
    let on_screen = |at: &Vertex| (0.0..=640.0).contains(&at.x) && (0.0..=480.0).contains(&at.y);
    assert!(room.tiles.iter().flatten().all(on_screen));
    for has_holes in [false, true] {
        assert!(room.check(PixelFormat::Rgb555, TEXTURED, has_holes, |_, _| Ok((0, 1.0))).is_err());
    }
}
