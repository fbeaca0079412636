//! A small context on any back end, and ways to draw in it and look at it.

use std::ops::{Deref, DerefMut};

use virga_core::{Adapter, Buffer, Mode, PixelFormat};
use virga_permedia2::Permedia2;
use virga_rig::{Machine, Setup};
use virga_soft::SoftDevice;
use virga_virge::{Options, Virge};
use virga_warp3d::*;

pub const SIDE: u32 = 32;
pub type Rgb = [u8; 3];
pub const BLACK: Rgb = [0; 3];
pub const WHITE: Rgb = [255; 3];
pub const RED: Rgb = [255, 0, 0];
pub const GREEN: Rgb = [0, 255, 0];
pub const BLUE: Rgb = [0, 0, 255];

/// How far a channel may be from exact. A chip multiplies by `x / 256` where `x / 255` is meant and
/// then truncates, which loses up to 2; fog or blending after lighting does so a second time.
pub const ROUNDING: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    Memory,
    SoftDevice,
    Virge(DriverType),
    Permedia2,
}

pub const BEST: Backend = Backend::Virge(DriverType::Best);
pub const HARDWARE: Backend = Backend::Virge(DriverType::Hardware);
/// The back ends that draw everything.
pub const COMPLETE: [Backend; 4] =
    [Backend::Memory, Backend::SoftDevice, BEST, Backend::Virge(DriverType::Cpu)];

/// A 2 MB ViRGE/DX in a graphics mode.
pub fn virge() -> (Machine, Adapter) {
    let machine = Machine::new("virge-dx", Setup { vram_mib: Some(2), ..Setup::default() });
    let device = Virge::open(machine.clone(), &machine.function(), Options::default()).unwrap();
    in_graphics_mode(machine, Adapter::new(device).unwrap())
}

fn permedia2() -> (Machine, Adapter) {
    let machine = Machine::new("permedia2", Setup::default());
    let device = Permedia2::open(machine.clone(), &machine.function(), Default::default()).unwrap();
    in_graphics_mode(machine, Adapter::new(device).unwrap())
}

fn in_graphics_mode(machine: Machine, adapter: Adapter) -> (Machine, Adapter) {
    let mut device = adapter.device().unwrap();
    let mode = Mode::find(device.modes(), 640, 480, PixelFormat::Rgb555).unwrap();
    device.set_mode(mode).unwrap();
    drop(device);
    (machine, adapter)
}

pub fn soft_adapter() -> Adapter {
    Adapter::new(SoftDevice::headless(2 << 20).unwrap()).unwrap()
}

pub fn buffer(adapter: &Adapter, width: u32, height: u32, format: PixelFormat) -> Buffer {
    Buffer::new(adapter, width, height, format).unwrap()
}

/// A locked, black, untextured context.
pub struct Bench {
    pub context: Context,
    pub library: Warp3d,
    pub adapter: Option<Adapter>,
    pub machine: Option<Machine>,
}

impl Bench {
    /// With eight bits a channel, which no chip dithers.
    pub fn new(backend: Backend) -> Self {
        let is_wide = backend == Backend::Permedia2;
        let format = if is_wide { PixelFormat::Argb8888 } else { PixelFormat::Rgb888 };
        Self::with_format(backend, format).unwrap()
    }

    pub fn with_format(backend: Backend, format: PixelFormat) -> Result<Self> {
        let (machine, adapter, driver_type) = match backend {
            Backend::Memory => (None, None, DriverType::Cpu),
            Backend::SoftDevice => (None, Some(soft_adapter()), DriverType::Best),
            Backend::Virge(driver_type) => {
                let (machine, adapter) = virge();
                (Some(machine), Some(adapter), driver_type)
            }
            Backend::Permedia2 => {
                let (machine, adapter) = permedia2();
                (Some(machine), Some(adapter), DriverType::Best)
            }
        };
        let target = match &adapter {
            Some(adapter) => Target::from(&buffer(adapter, SIDE, SIDE, format)),
            None => Target::Memory(Bitmap::new(SIDE, SIDE, format)?),
        };
        let library = Warp3d::new(adapter.clone()).unwrap();
        let context = fresh_context(&library, target, driver_type)?;
        Ok(Self { context, library, adapter, machine })
    }

    /// Starts again with a new context, which is far quicker than opening a new card.
    pub fn reset(&mut self, driver_type: DriverType) {
        self.unlock_hardware();
        self.context = fresh_context(&self.library, self.target().clone(), driver_type).unwrap();
    }

    pub fn enable(&mut self, states: &[State]) {
        states.iter().for_each(|&state| self.set_state(state, true).unwrap());
    }

    pub fn clear(&mut self) {
        self.clear_draw_region(0xFF00_0000).unwrap();
    }

    /// Covers the region with one colour.
    pub fn cover(&mut self, z: f64, color: Color) {
        self.draw_tri_fan(&square(z, color), Style::PLAIN).unwrap();
    }

    /// Covers the region with a texture, once across and once down.
    pub fn show(&mut self, texture: Texture, color: Color) -> Result<()> {
        let TextureInfo { width, height, .. } = self.texture_info(texture)?;
        self.set_state(State::TextureMapping, true)?;
        let corners = mapped(square(0.5, color), width as f32, height as f32);
        self.draw_tri_fan(&corners, Style::textured(texture))
    }

    /// An `R8G8B8A8` texture.
    pub fn rgba_texture(&mut self, width: u32, texels: &[[u8; 4]]) -> Texture {
        let (image, height) = (texels.as_flattened(), texels.len() as u32 / width);
        self.alloc_texture(&TextureSource::new(image, TextureFormat::R8G8B8A8, width, height))
            .unwrap()
    }

    pub fn image(&self) -> Vec<Rgb> {
        image(&self.context)
    }

    pub fn at(&self, x: u32, y: u32) -> Rgb {
        self.image()[(y * SIDE + x) as usize]
    }

    /// The middle of each quarter: top left, top right, bottom left, bottom right.
    pub fn quarters(&self) -> [Rgb; 4] {
        let image = self.image();
        [(8, 8), (24, 8), (8, 24), (24, 24)].map(|(x, y)| image[y * SIDE as usize + x])
    }

    /// The pixels that are not black.
    pub fn lit(&self) -> Vec<(u32, u32)> {
        let lit = (0..).zip(self.image()).filter(|(_, color)| *color != BLACK);
        lit.map(|(n, _)| (n % SIDE, n / SIDE)).collect()
    }

    pub fn fallbacks(&self) -> u64 {
        self.fallback_stats().primitives()
    }
}

fn fresh_context(library: &Warp3d, target: Target, driver_type: DriverType) -> Result<Context> {
    let mut context = library.create_context(target, driver_type.into())?;
    context.set_state(State::TextureMapping, false)?;
    context.lock_hardware()?;
    context.clear_draw_region(0xFF00_0000)?;
    Ok(context)
}

impl Deref for Bench {
    type Target = Context;

    fn deref(&self) -> &Context {
        &self.context
    }
}

impl DerefMut for Bench {
    fn deref_mut(&mut self) -> &mut Context {
        &mut self.context
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        if let Some(machine) = self.machine.as_ref().filter(|_| !std::thread::panicking()) {
            machine.assert_clean();
        }
    }
}

/// Runs `test` on each back end that draws everything.
pub fn everywhere(test: impl Fn(&mut Bench)) {
    for backend in COMPLETE {
        println!("on {backend:?}");
        test(&mut Bench::new(backend));
    }
}

/// The drawing region, row by row. A palette index is in blue.
pub fn image(context: &Context) -> Vec<Rgb> {
    let surface = context.surface();
    let mut bytes = vec![0; surface.size() as usize];
    match context.target() {
        Target::Memory(bitmap) => bytes = bitmap.pixels().unwrap().to_vec(),
        Target::Video { buffer, .. } => {
            buffer.adapter().device().unwrap().read(surface.offset, &mut bytes).unwrap();
        }
    }
    let rows = bytes.chunks(surface.pitch as usize);
    let size = surface.format.bytes() as usize;
    let pixels = rows.flat_map(|row| row.chunks(size).take(surface.width as usize));
    let decode = |pixel: &[u8]| {
        let raw = pixel.iter().rfold(0, |raw, &byte| raw << 8 | u32::from(byte));
        let color = surface.format.decode(raw);
        if surface.format == PixelFormat::Indexed8 {
            [0, 0, color.b]
        } else {
            [color.r, color.g, color.b]
        }
    };
    pixels.map(decode).collect()
}

pub fn color([r, g, b]: Rgb) -> Color {
    Color::rgb(f32::from(r) / 255.0, f32::from(g) / 255.0, f32::from(b) / 255.0)
}

pub fn white(x: f32, y: f32) -> Vertex {
    Vertex::new(x, y, 0.5, Color::WHITE)
}

/// A clockwise fan.
pub fn rectangle(
    left: f32,
    top: f32,
    right: f32,
    bottom: f32,
    z: f64,
    color: Color,
) -> [Vertex; 4] {
    [(left, top), (right, top), (right, bottom), (left, bottom)]
        .map(|(x, y)| Vertex::new(x, y, z, color))
}

/// The whole region.
pub fn square(z: f64, color: Color) -> [Vertex; 4] {
    rectangle(0.0, 0.0, SIDE as f32, SIDE as f32, z, color)
}

/// Lays `across` by `down` texels over the region.
pub fn mapped<const N: usize>(vertices: [Vertex; N], across: f32, down: f32) -> [Vertex; N] {
    vertices.map(|v| v.textured(v.x / SIDE as f32 * across, v.y / SIDE as f32 * down, v.w))
}

/// The largest difference in any channel.
pub fn difference(found: &[Rgb], wanted: &[Rgb]) -> u8 {
    assert_eq!(found.len(), wanted.len());
    let pairs = found.as_flattened().iter().zip(wanted.as_flattened());
    pairs.map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

#[track_caller]
pub fn assert_close(found: &[Rgb], wanted: &[Rgb]) {
    let wrong = (0..wanted.len()).find(|&n| difference(&[found[n]], &[wanted[n]]) > ROUNDING);
    if let Some(n) = wrong {
        panic!("colour {n} is {:?}, not {:?}", found[n], wanted[n]);
    }
}

#[track_caller]
pub fn assert_illegal<T: std::fmt::Debug>(outcome: Result<T>) {
    assert!(matches!(outcome, Err(Error::IllegalInput(_))), "{outcome:?}");
}
