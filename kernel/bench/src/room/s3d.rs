//! The room as fans for `S3DTK_TriangleSet`.

use alloc::format;
use alloc::vec::Vec;
use core::ptr;

use virga_capi::s3d::{
    Area, FunctionList, S3DTK_CreateRenderer, S3DTK_ExitLib, S3DTK_InitLib, This,
};
use virga_core::{Adapter, Color, PixelFormat};
use virga_ffi::Ptr;
use virga_s3d::{
    DepthCompare, Filtering, Format, LitVertex, Primitive, RenderingType, State, StateKey, Surface,
    TexVertex, VideoMode,
};
use virga_warp3d::Vertex;

use super::{
    Brightness, FOGGED, Room, TEXTURE_SIDE, TEXTURED, TEXTURES, TILES_A_TEXTURE, UNTEXTURED,
    check_calls, image,
};
use crate::mesh::{HEIGHT, WIDTH};
use crate::s3d::{DEPTH, PAGE};
use crate::{Meter, Result};

/// A mip chain has under four thirds of the texels of its first level.
const CHAIN_TEXELS: u32 = TEXTURE_SIDE * TEXTURE_SIDE * 3 / 2;
/// What the smaller levels hold.
const MEAN_TEXEL: Color = Color::rgb(170, 170, 170);
const FOG_COLOR: u32 = 0x80_8099;

struct Row {
    name: &'static str,
    /// `None` draws no texture.
    filter: Option<Filtering>,
    repeats: u32,
    fog: Option<u32>,
    brightness: Brightness,
}

const BILINEAR: Row = Row {
    name: "s3d.bilinear",
    filter: Some(Filtering::Linear),
    repeats: 1,
    fog: None,
    brightness: TEXTURED,
};
const MIPMAPPED: Row =
    Row { name: "s3d.mipmapped", filter: Some(Filtering::MipLinear), ..BILINEAR };
const ROWS: [Row; 5] = [
    Row { name: "s3d.gouraud", filter: None, brightness: UNTEXTURED, ..BILINEAR },
    BILINEAR,
    Row { name: "s3d.repeated", repeats: 2, ..BILINEAR },
    MIPMAPPED,
    Row { name: "s3d.fogged", fog: Some(FOG_COLOR), brightness: FOGGED, ..MIPMAPPED },
];

pub fn run(adapter: &Adapter, meter: &mut dyn Meter) -> Result<()> {
    let by_pixel = !crate::is_chip(adapter);
    let rows = ROWS.iter().map(|row| (row, super::key(adapter, "room", row.name, by_pixel)));
    let rows: Vec<_> = rows.filter(|(_, key)| meter.wants(key)).collect();
    if rows.is_empty() {
        return Ok(());
    }
    let client = Client::new()?;
    for (row, key) in rows {
        let room = Room::new(row.repeats);
        let tiles: Vec<_> = room.tiles.iter().map(|tile| tile.each_ref().map(to_vertex)).collect();
        client.begin(row)?;
        meter.measure(&key, room.units(by_pixel), &mut || client.draw(&tiles))?;
        room.check(PixelFormat::Rgb555, row.brightness.clone(), false, |x, y| {
            Ok((client.read(&PAGE, x, y).into(), f64::from(client.read(&DEPTH, x, y)) / 65535.0))
        })
        .map_err(|error| format!("{key}: {error}"))?;
    }
    S3DTK_ExitLib();
    Ok(())
}

/// The toolkit samples on whole coordinates, its W is the distance, and its alpha carries the fog.
fn to_vertex(&Vertex { x, y, z, w, u, v, color, .. }: &Vertex) -> TexVertex {
    let clearness = (25.0 - 1.0 / w) / 22.5;
    let [r, g, b, a] = [color.r, color.g, color.b, clearness].map(|level| (255.0 * level) as u8);
    let lit = LitVertex { x: x - 0.5, y: y - 0.5, z: (z * 65535.0) as f32, w: 1.0 / w, b, g, r, a };
    TexVertex { lit, u, v, ..TexVertex::default() }
}

/// A pointer for the length of one call.
fn lend<T>(value: &T) -> Ptr<T> {
    // SAFETY: it is only passed to calls that read it, and that keep no pointer.
    unsafe { Ptr::new(value) }
}

struct Client {
    this: This,
    methods: FunctionList,
    /// Where the CPU sees the toolkit's video memory.
    memory: *mut u16,
    textures: [virga_capi::s3d::Surface; TEXTURES],
}

impl Client {
    fn new() -> Result<Self> {
        let (mut this, mut memory) = (This::NULL, 0);
        S3DTK_InitLib(Ptr::NULL);
        check_calls()?;
        // SAFETY: the call writes one pointer.
        S3DTK_CreateRenderer(Ptr::NULL, unsafe { Ptr::new(&raw mut this) });
        let methods =
            check_calls().and_then(|()| Ok(this.read().ok_or("there is no renderer")?))?;
        // SAFETY: the call writes one word.
        let answer = unsafe { Ptr::new(&raw mut memory) };
        (methods.get_state)(this, StateKey::VideoMemoryAddress.raw() as usize, answer);
        let textures: [_; TEXTURES] = core::array::from_fn(|n| {
            let offset = DEPTH.end() + 2 * CHAIN_TEXELS * n as u32;
            Surface::new(offset, TEXTURE_SIDE, TEXTURE_SIDE, Format::Argb1555)
        });
        let memory = ptr::with_exposed_provenance_mut(memory);
        let client = Self { this, methods, memory, textures: textures.map(Into::into) };
        client.set(StateKey::VideoMode, VideoMode::M640x480x15.raw());
        client.set_surface(StateKey::DisplaySurface, &PAGE.into());
        client.set_surface(StateKey::DrawSurface, &PAGE.into());
        client.set_surface(StateKey::DepthSurface, &DEPTH.into());
        client.set(StateKey::DepthCompare, DepthCompare::LessOrEqual.raw());
        client.set(StateKey::DepthEnable, 1);
        // The toolkit refuses this fill unless all the textures fit in its memory.
        let rows = TEXTURES as u32 * CHAIN_TEXELS / TEXTURE_SIDE;
        client.fill(Surface::new(DEPTH.end(), TEXTURE_SIDE, rows, Format::Rgb15), 0);
        client.wait()?;
        textures.iter().for_each(|texture| client.load(texture));
        Ok(client)
    }

    fn load(&self, texture: &Surface) {
        for (n, &[r, g, b, _]) in (0..).zip(image(CHAIN_TEXELS).as_chunks().0) {
            let is_first_level = n < (TEXTURE_SIDE * TEXTURE_SIDE) as usize;
            let color = if is_first_level { Color::rgb(r, g, b) } else { MEAN_TEXEL };
            let texel = PixelFormat::Argb1555.encode(color) as u16;
            // SAFETY: the texture is inside the toolkit's memory, and the engine is idle.
            unsafe { self.memory.add(texture.offset as usize / 2 + n).write_volatile(texel) };
        }
    }

    fn read(&self, surface: &Surface, x: u32, y: u32) -> u16 {
        assert!(x < WIDTH && y < HEIGHT);
        // SAFETY: the toolkit has accepted the surface, and the engine is idle.
        unsafe { self.memory.add((surface.offset / 2 + y * WIDTH + x) as usize).read_volatile() }
    }

    fn set(&self, key: StateKey, value: u32) {
        (self.methods.set_state)(self.this, key.raw() as usize, value as usize);
    }

    fn set_surface(&self, key: StateKey, surface: &virga_capi::s3d::Surface) {
        let address = ptr::from_ref(surface).expose_provenance();
        (self.methods.set_state)(self.this, key.raw() as usize, address);
    }

    fn fill(&self, surface: Surface, value: usize) {
        let area = Area([0, 0, surface.width as isize, surface.height as isize]);
        (self.methods.rect_fill)(self.this, lend(&surface.into()), lend(&area), value);
    }

    /// The engine's own time-out ends the wait, as an error.
    fn wait(&self) -> Result<()> {
        let key = StateKey::EngineIdle.raw() as usize;
        while (self.methods.get_state)(self.this, key, Ptr::NULL) == 0 {
            check_calls()?;
        }
        check_calls()
    }

    fn begin(&self, row: &Row) -> Result<()> {
        let rendering =
            row.filter.map_or(RenderingType::Gouraud, |_| RenderingType::LitTexturePerspective);
        self.set(StateKey::RenderingType, rendering.raw());
        self.set(StateKey::Filtering, row.filter.unwrap_or(Filtering::Nearest).raw());
        self.set(StateKey::Fog, row.fog.unwrap_or(State::FOG_OFF));
        self.fill(PAGE, 0);
        self.fill(DEPTH, 0xFFFF);
        self.wait()
    }

    fn draw(&self, tiles: &[[TexVertex; 4]]) -> Result<()> {
        let fan = Primitive::TriangleFan.raw() as usize;
        for (tiles, texture) in tiles.chunks(TILES_A_TEXTURE).zip(self.textures.iter().cycle()) {
            self.set_surface(StateKey::Texture, texture);
            for tile in tiles {
                (self.methods.triangle_set)(self.this, lend(&tile.each_ref()).cast(), 4, fan);
            }
        }
        self.wait()
    }
}
