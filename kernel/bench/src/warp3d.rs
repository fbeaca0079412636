//! The mesh through `W3D_DrawArray`.

use alloc::vec::Vec;
use core::mem::offset_of;

use virga_core::{Adapter, Buffering, Mode, PixelFormat, Point, Screen};
use virga_warp3d::{
    Array, Bitmap, Color, ColorOrder, ColorType, Context, DriverType, Primitive, State,
    TexCoordLayout, TextureFormat, TextureSource, Vertex, VertexArrays, VertexLayout, Warp3d,
};

use crate::mesh::{self, Corner, HEIGHT, Mesh, Shading, TEXTURE_SIDE, WIDTH};
use crate::{Result, check};

/// Reading a card is slow. No triangle of the small mesh fits between these rows.
pub const CARD_ROW_STEP: usize = 5;

/// How the caller stores its vertices.
#[derive(Clone, Copy)]
pub enum Layout {
    /// Floats, and colours as bytes.
    Packed,
    /// `W3D_Vertex`, with its double depth and float colours.
    Vertices,
}

enum Target {
    Screen(Screen),
    Memory(Bitmap),
}

/// A context with a depth buffer and a bound texture.
pub struct Stage {
    context: Context,
    target: Target,
}

impl Stage {
    pub fn on_chip(adapter: &Adapter) -> Result<Self> {
        let mode = Mode::find(adapter.device()?.modes(), WIDTH, HEIGHT, PixelFormat::Rgb555)?;
        let screen = Screen::open(adapter, mode, Buffering::Single)?;
        let library = Warp3d::new([adapter.clone()])?;
        let context = library.create_context(screen.back(), DriverType::Hardware.into())?;
        Self::new(context, Target::Screen(screen), (TextureFormat::A1R5G5B5, PixelFormat::Argb1555))
    }

    pub fn in_software() -> Result<Self> {
        let bitmap = Bitmap::new(WIDTH, HEIGHT, PixelFormat::Rgb565)?;
        let context = Warp3d::new([])?.create_context(&bitmap, DriverType::Cpu.into())?;
        Self::new(context, Target::Memory(bitmap), (TextureFormat::R5G6B5, PixelFormat::Rgb565))
    }

    fn new(
        mut context: Context,
        target: Target,
        formats: (TextureFormat, PixelFormat),
    ) -> Result<Self> {
        context.lock_hardware()?;
        context.alloc_z_buffer()?;
        context.set_state(State::ZBuffer, true)?;
        context.set_state(State::Perspective, true)?;
        let texels = mesh::texture(formats.1);
        let texture = context.alloc_texture(&TextureSource::new(
            &texels,
            formats.0,
            TEXTURE_SIDE,
            TEXTURE_SIDE,
        ))?;
        context.bind_texture(Some(texture))?;
        Ok(Self { context, target })
    }

    /// Hands `measure` the call that draws the mesh, and checks the frame.
    pub fn run(
        &mut self,
        mesh: &Mesh,
        shading: Shading,
        layout: Layout,
        measure: impl FnOnce(&mut dyn FnMut() -> Result<()>) -> Result<()>,
    ) -> Result<()> {
        let mut vertices = Vec::new();
        let arrays = match layout {
            Layout::Packed => packed_arrays(&mesh.0),
            Layout::Vertices => {
                vertices.try_reserve_exact(mesh.0.len())?;
                vertices.extend(mesh.0.iter().map(to_vertex));
                VertexArrays::of(&vertices)
            }
        };
        let context = &mut self.context;
        context.set_state(State::TextureMapping, shading == Shading::Textured)?;
        // One triangle makes the texture resident.
        context.draw_array(&arrays, Primitive::Triangles, 0, 3)?;
        context.clear_draw_region(0)?;
        context.clear_z_buffer(1.0)?;
        context.wait_idle()?;
        measure(&mut || {
            context.draw_array(&arrays, Primitive::Triangles, 0, mesh.0.len())?;
            Ok(context.flush()?)
        })?;

        let surface = context.surface();
        let row_step = if matches!(self.target, Target::Screen(_)) { CARD_ROW_STEP } else { 1 };
        check::frame(mesh, shading, surface.format, row_step, |y, colors, depths| {
            let at = surface.offset_of(Point::new(0, y as i32));
            match &self.target {
                Target::Screen(screen) => screen.back().adapter().device()?.read(at, colors)?,
                Target::Memory(bitmap) => {
                    colors.copy_from_slice(&bitmap.pixels()?[at as usize..][..colors.len()]);
                }
            }
            Ok(context.read_z_span(0, y, depths)?)
        })
    }
}

pub fn packed_arrays(corners: &[Corner]) -> VertexArrays<'_> {
    let field = |offset: usize| Array::of(corners, offset);
    VertexArrays::default()
        .positions(field(offset_of!(Corner, x)), VertexLayout::Floats)
        .colors(field(offset_of!(Corner, bgra)), ColorType::Byte, ColorOrder::Bgra)
        .tex_coords(field(offset_of!(Corner, u)), TexCoordLayout::UVW)
}

fn to_vertex(&Corner { x, y, z, u, v, q, bgra }: &Corner) -> Vertex {
    let [b, g, r, _] = bgra.map(|level| f32::from(level) / 255.0);
    Vertex { u, v, w: q, ..Vertex::new(x, y, z.into(), Color::rgb(r, g, b)) }
}
