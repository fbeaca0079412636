//! The room as fans of `W3D_Vertex`.

use alloc::{format, vec};
use core::ffi::c_void;
use core::hint::black_box;
use core::ptr::{self, null};

use virga_core::{Adapter, Buffer, Buffering, Point, Screen};
use virga_warp3d::{
    BlendFactor, ColorRgb, Compare, DriverType, Filter, Fog, FogMode, ModeWish, State, TexEnv,
    TextureFormat, Vertex, Warp3d,
};

use super::{
    Brightness, FOGGED, Room, TEXTURE_SIDE, TEXTURED, TEXTURES, TILES_A_TEXTURE, UNTEXTURED,
    check_calls, image,
};
use crate::mesh::{HEIGHT, WIDTH};
use crate::{Meter, Result};

/// The ABI looks a handle up and never follows it, so any value is safe to pass.
type Handle = *const c_void;
/// A tag with its data. On either architecture it is laid out as `struct TagItem` is.
type Tag = [usize; 2];

const TAG_DONE: Tag = [0, 0];
const CC_BITMAP: usize = 0x8020_0000;
const CC_YOFFSET: usize = CC_BITMAP + 1;
const CC_DRIVERTYPE: usize = CC_BITMAP + 2;
const ATO_IMAGE: usize = 0x8020_1000;
const ATO_FORMAT: usize = ATO_IMAGE + 1;
const ATO_WIDTH: usize = ATO_IMAGE + 2;
const ATO_HEIGHT: usize = ATO_IMAGE + 3;
const ATO_MIPMAP: usize = ATO_IMAGE + 4;
const EVERY_LEVEL: usize = 0xFFFF;
const ENABLE: u32 = 1;
const DISABLE: u32 = 2;

const UPLOAD_SIDE: u32 = 256;

/// `W3D_Triangles`: a count, the vertices, a texture and a stipple.
#[repr(C)]
struct Triangles<'a>(i32, &'a [Vertex; 4], Handle, *const u8);

/// `W3D_TriangleV`.
#[repr(C)]
struct TriangleV<'a>([&'a Vertex; 3], Handle, *const u8);

unsafe extern "C" {
    fn W3D_CreateContext(error: &mut u32, tags: *const Tag) -> Handle;
    fn W3D_AllocTexObj(context: Handle, error: &mut u32, tags: *const Tag) -> Handle;
    safe fn W3D_DestroyContext(context: Handle);
    safe fn W3D_AllocZBuffer(context: Handle) -> u32;
    safe fn W3D_SetState(context: Handle, state: u32, action: u32) -> u32;
    safe fn W3D_SetZCompareMode(context: Handle, mode: u32) -> u32;
    safe fn W3D_SetBlendMode(context: Handle, source: u32, destination: u32) -> u32;
    safe fn W3D_SetAlphaMode(context: Handle, mode: u32, reference: &f32) -> u32;
    safe fn W3D_SetFogParams(context: Handle, fog: &Fog, mode: u32) -> u32;
    safe fn W3D_SetFilter(context: Handle, texture: Handle, minify: u32, magnify: u32) -> u32;
    safe fn W3D_SetTexEnv(
        context: Handle,
        texture: Handle,
        mode: u32,
        color: Option<&[f32; 4]>,
    ) -> u32;
    safe fn W3D_UploadTexture(context: Handle, texture: Handle) -> u32;
    safe fn W3D_FreeAllTexObj(context: Handle) -> u32;
    safe fn W3D_LockHardware(context: Handle) -> u32;
    safe fn W3D_UnLockHardware(context: Handle);
    safe fn W3D_WaitIdle(context: Handle);
    safe fn W3D_ClearDrawRegion(context: Handle, color: u32) -> u32;
    safe fn W3D_ClearZBuffer(context: Handle, depth: &f64) -> u32;
    safe fn W3D_ReadZPixel(context: Handle, x: u32, y: u32, depth: &mut f64) -> u32;
    safe fn W3D_DrawTriFan(context: Handle, fan: &Triangles) -> u32;
    safe fn W3D_DrawTriangleV(context: Handle, triangle: &TriangleV) -> u32;
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Row {
    Gouraud,
    Bilinear,
    /// Bilinear, with a call for each triangle.
    Single,
    /// Bilinear, with two repeats of the texture along a tile.
    Repeated,
    Mipmapped,
    /// Mipmapped, under linear fog.
    Fogged,
    /// A coloured texture, multiplied into the frame.
    Multiplied,
    /// A grey one.
    Lightmapped,
    /// A texture that is half holes, with the alpha test.
    Cutout,
}

impl Row {
    /// Whether a chip may leave it to software, so that its cost goes with its pixels.
    fn may_fall_back(self) -> bool {
        matches!(self, Self::Multiplied | Self::Cutout)
    }
}

const ROWS: [(Row, &str, Brightness); 9] = [
    (Row::Gouraud, "gouraud", UNTEXTURED),
    (Row::Bilinear, "bilinear", TEXTURED),
    (Row::Single, "single", TEXTURED),
    (Row::Repeated, "repeated", TEXTURED),
    (Row::Mipmapped, "mipmapped", TEXTURED),
    (Row::Fogged, "fogged", FOGGED),
    // These two go over a bilinear frame, the second of them twice.
    (Row::Multiplied, "multiplied", 0.22..=0.42),
    (Row::Lightmapped, "lightmapped", 0.28..=0.48),
    (Row::Cutout, "cutout", 0.2..=0.47),
];

pub fn run(adapter: &Adapter, meter: &mut dyn Meter) -> Result<()> {
    let rows = ROWS.map(|(row, name, brightness)| {
        let is_chip = crate::is_chip(adapter);
        let (group, by_pixel) =
            if is_chip && row.may_fall_back() { ("fallback", true) } else { ("room", !is_chip) };
        (row, super::key(adapter, group, name, by_pixel), by_pixel, brightness)
    });
    let upload = format!("{}.upload.texel", crate::family(adapter));
    if !rows.iter().any(|row| meter.wants(&row.1)) && !meter.wants(&upload) {
        return Ok(());
    }
    let wish = ModeWish::new(WIDTH, HEIGHT, 15);
    let choice = Warp3d::new([adapter.clone()])?.best_mode(&wish)?.ok_or("there is no mode")?;
    let screen = Screen::open(adapter, choice.mode, Buffering::Single)?;
    let client = Client::new(screen.back())?;

    if meter.wants(&upload) {
        client.measure_upload(&upload, meter)?;
    }
    for (row, key, by_pixel, brightness) in rows {
        if meter.wants(&key) {
            let room = Room::new(if row == Row::Repeated { 2 } else { 1 });
            client.draw_row(&room, row, |draw| meter.measure(&key, room.units(by_pixel), draw))?;
            let format = screen.back().surface().format;
            room.check(format, brightness, row == Row::Cutout, |x, y| client.read(x, y))
                .map_err(|error| format!("{key}: {error}"))?;
        }
    }
    Ok(())
}

struct Client<'a> {
    context: Handle,
    target: &'a Buffer,
}

impl<'a> Client<'a> {
    fn new(target: &'a Buffer) -> Result<Self> {
        let bitmap = ptr::from_ref(target).expose_provenance();
        virga_capi::register_bitmap(virga_ffi::Ptr::from_argument(bitmap), target.clone())?;
        let driver = DriverType::Best.code() as usize;
        let tags = [[CC_BITMAP, bitmap], [CC_YOFFSET, 0], [CC_DRIVERTYPE, driver], TAG_DONE];
        // SAFETY: the list has its end, and its bitmap is registered.
        let context = unsafe { W3D_CreateContext(&mut 0, tags.as_ptr()) };
        virga_capi::virga_free_bitmap(virga_ffi::Ptr::from_argument(bitmap));
        check_calls()?;
        let client = Self { context, target };
        W3D_AllocZBuffer(context);
        for state in [State::ZBuffer, State::Perspective, State::Dithering] {
            client.set(state, true);
        }
        W3D_SetZCompareMode(context, Compare::LessOrEqual.code());
        check_calls().map(|()| client)
    }

    fn set(&self, state: State, on: bool) {
        W3D_SetState(self.context, state.code(), if on { ENABLE } else { DISABLE });
    }

    /// A bilinear texture. One of grey bytes replaces the vertex colour, and any other modulates it.
    fn texture(&self, texels: &[u8], format: TextureFormat, side: u32, has_mips: bool) -> Handle {
        assert!(texels.len() >= (side * side * format.bytes()) as usize);
        let tags = [
            [ATO_IMAGE, texels.as_ptr().expose_provenance()],
            [ATO_FORMAT, format.code() as usize],
            [ATO_WIDTH, side as usize],
            [ATO_HEIGHT, side as usize],
            if has_mips { [ATO_MIPMAP, EVERY_LEVEL] } else { TAG_DONE },
            TAG_DONE,
        ];
        // SAFETY: the list has its end, the image is large enough, and the call copies it.
        let texture = unsafe { W3D_AllocTexObj(self.context, &mut 0, tags.as_ptr()) };
        let minify = if has_mips { Filter::LinearMipNearest } else { Filter::Linear };
        W3D_SetFilter(self.context, texture, minify.code(), Filter::Linear.code());
        let mode = if format == TextureFormat::L8 { TexEnv::Replace } else { TexEnv::Modulate };
        W3D_SetTexEnv(self.context, texture, mode.code(), None);
        texture
    }

    fn measure_upload(&self, key: &str, meter: &mut dyn Meter) -> Result<()> {
        let texels = image(UPLOAD_SIDE * UPLOAD_SIDE);
        // Otherwise the upload would be left to the first triangle.
        self.set(State::AutoTextureManagement, false);
        meter.measure(key, UPLOAD_SIDE * UPLOAD_SIDE, &mut || {
            let texture = self.texture(&texels, TextureFormat::R8G8B8A8, UPLOAD_SIDE, true);
            W3D_UploadTexture(self.context, texture);
            W3D_WaitIdle(self.context);
            check_calls()
        })?;
        self.set(State::AutoTextureManagement, true);
        Ok(())
    }

    /// Sets the states of `row`, and gives its textures.
    fn set_up(&self, row: Row) -> [Handle; TEXTURES] {
        let context = self.context;
        self.set(State::TextureMapping, row != Row::Gouraud);
        self.set(State::Fogging, row == Row::Fogged);
        self.set(State::Blending, matches!(row, Row::Multiplied | Row::Lightmapped));
        self.set(State::AlphaTest, row == Row::Cutout);
        let mut texels = image(TEXTURE_SIDE * TEXTURE_SIDE);
        match row {
            Row::Gouraud => return [null(); TEXTURES],
            Row::Fogged => {
                let color = ColorRgb::new(0.5, 0.5, 0.6);
                let fog = Fog { start: 0.4, end: 0.04, density: 1.0, color };
                W3D_SetFogParams(context, &fog, FogMode::Linear.code());
            }
            Row::Multiplied | Row::Lightmapped => {
                W3D_SetBlendMode(
                    context,
                    BlendFactor::Zero.code(),
                    BlendFactor::SourceColor.code(),
                );
            }
            Row::Cutout => {
                for (n, texel) in texels.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                    texel[3] = if n & 16 == 0 { 0 } else { 255 };
                }
                W3D_SetAlphaMode(context, Compare::Greater.code(), &0.5);
            }
            _ => {}
        }
        let format =
            if row == Row::Lightmapped { TextureFormat::L8 } else { TextureFormat::R8G8B8A8 };
        let has_mips = matches!(row, Row::Mipmapped | Row::Fogged);
        core::array::from_fn(|_| self.texture(&texels, format, TEXTURE_SIDE, has_mips))
    }

    /// Draws the row twice, and hands `measure` the second time, when its textures are loaded.
    fn draw_row(
        &self,
        room: &Room,
        row: Row,
        measure: impl FnOnce(&mut dyn FnMut() -> Result<()>) -> Result<()>,
    ) -> Result<()> {
        W3D_FreeAllTexObj(self.context);
        let is_blended = matches!(row, Row::Multiplied | Row::Lightmapped);
        if is_blended {
            self.begin(true);
            self.draw(&room.tiles, &self.set_up(Row::Bilinear), false)?;
        }
        let textures = self.set_up(row);
        let draw = |tiles| self.draw(tiles, &textures, row == Row::Single);
        // Software is slow over an emulator's bus, so the last and smallest tile has to do there.
        let far_tiles = vec![room.tiles[room.tiles.len() - 1]; TEXTURES * TILES_A_TEXTURE];
        self.begin(!is_blended);
        draw(if row.may_fall_back() { &far_tiles } else { &room.tiles })?;
        self.begin(!is_blended);
        measure(&mut || draw(&room.tiles))
    }

    fn begin(&self, clears: bool) {
        W3D_LockHardware(self.context);
        if clears {
            W3D_ClearDrawRegion(self.context, 0xFF00_0000);
            W3D_ClearZBuffer(self.context, &1.0);
        }
        W3D_WaitIdle(self.context);
    }

    fn draw(
        &self,
        tiles: &[[Vertex; 4]],
        textures: &[Handle; TEXTURES],
        singly: bool,
    ) -> Result<()> {
        // Hidden from the optimiser, which could not inline them into a C program either.
        let draw_fan: extern "C" fn(Handle, &Triangles) -> u32 = black_box(W3D_DrawTriFan);
        let draw_one: extern "C" fn(Handle, &TriangleV) -> u32 = black_box(W3D_DrawTriangleV);
        for (tiles, &texture) in tiles.chunks(TILES_A_TEXTURE).zip(textures.iter().cycle()) {
            for tile @ [a, b, c, d] in tiles {
                if singly {
                    draw_one(self.context, &TriangleV([a, b, c], texture, null()));
                    draw_one(self.context, &TriangleV([a, c, d], texture, null()));
                } else {
                    draw_fan(self.context, &Triangles(4, tile, texture, null()));
                }
            }
        }
        W3D_UnLockHardware(self.context);
        W3D_WaitIdle(self.context);
        check_calls()
    }

    fn read(&self, x: u32, y: u32) -> Result<(u32, f64)> {
        let (surface, mut color, mut depth) = (self.target.surface(), [0; 4], 0.0);
        let at = surface.offset_of(Point::new(x as i32, y as i32));
        self.target.adapter().device()?.read(at, &mut color[..surface.format.bytes() as usize])?;
        W3D_ReadZPixel(self.context, x, y, &mut depth);
        check_calls().map(|()| (u32::from_le_bytes(color), depth))
    }
}

impl Drop for Client<'_> {
    fn drop(&mut self) {
        W3D_DestroyContext(self.context);
    }
}
