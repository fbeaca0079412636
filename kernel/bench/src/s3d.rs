//! The mesh through `S3DTK_TriangleSet`.

use alloc::vec::Vec;

use virga_core::{Adapter, PixelFormat};
use virga_s3d::{
    DepthCompare, Format, Library, LibraryInit, LitVertex, Primitive, RendererInit, RenderingType,
    State, Surface, TexVertex, VideoMode,
};

use crate::mesh::{self, Corner, HEIGHT, Mesh, Shading, TEXTURE_SIDE, WIDTH};
use crate::warp3d::CARD_ROW_STEP;
use crate::{Result, check};

pub const PAGE: Surface = Surface::new(0, WIDTH, HEIGHT, Format::Rgb15);
pub const DEPTH: Surface = Surface::new(PAGE.end(), WIDTH, HEIGHT, Format::Z16);
const TEXTURE: Surface = Surface::new(DEPTH.end(), TEXTURE_SIDE, TEXTURE_SIDE, Format::Argb1555);

/// Hands `measure` the call that draws the mesh, and checks the frame.
pub fn run(
    adapter: &Adapter,
    mesh: &Mesh,
    shading: Shading,
    measure: impl FnOnce(&mut dyn FnMut() -> Result<()>) -> Result<()>,
) -> Result<()> {
    let library = Library::init(adapter, LibraryInit::with_arena(TEXTURE.end()))?;
    let mut renderer = library.create_renderer(RendererInit::default())?;
    for state in [
        State::VideoMode { mode: VideoMode::M640x480x15, clear: true },
        State::DisplaySurface(PAGE),
        State::DrawSurface(PAGE),
        State::DepthSurface(DEPTH),
        State::DepthCompare(DepthCompare::Less),
        State::DepthEnable(true),
    ] {
        renderer.set_state(state)?;
    }
    if shading == Shading::Textured {
        library.write(TEXTURE.offset, &mesh::texture(PixelFormat::Argb1555))?;
        renderer.set_state(State::Texture(TEXTURE))?;
        renderer.set_state(State::RenderingType(RenderingType::LitTexturePerspective))?;
    }
    renderer.rect_fill(&DEPTH, DEPTH.bounds(), 0xFFFF)?;
    library.finish()?;

    let mut vertices = Vec::new();
    vertices.try_reserve_exact(mesh.0.len())?;
    vertices.extend(mesh.0.iter().map(to_vertex));
    measure(&mut || Ok(renderer.triangle_set(&vertices, Primitive::TriangleList)?))?;

    check::frame(mesh, shading, PixelFormat::Rgb555, CARD_ROW_STEP, |y, colors, depths| {
        let row = 2 * WIDTH * y;
        library.read(DEPTH.offset + row, colors)?;
        for (depth, raw) in depths.iter_mut().zip(colors.as_chunks().0) {
            *depth = f64::from(u16::from_le_bytes(*raw)) / 65535.0;
        }
        Ok(library.read(PAGE.offset + row, colors)?)
    })
}

/// The toolkit samples on whole coordinates, and its W is the distance itself.
fn to_vertex(&Corner { x, y, z, u, v, q, bgra: [b, g, r, a] }: &Corner) -> TexVertex {
    let lit = LitVertex { x: x - 0.5, y: y - 0.5, z: z * 65535.0, w: 1.0 / q, b, g, r, a };
    TexVertex { lit, u, v, ..TexVertex::default() }
}
