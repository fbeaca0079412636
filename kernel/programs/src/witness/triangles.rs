//! The 3D scenes, in a grid below the 2D ones.

use alloc::vec::Vec;

use virga_core::Filter::{Linear, Nearest};
use virga_core::PixelFormat::{self, Argb1555, Argb4444, Argb8888, Depth16};
use virga_core::{
    Adapter, Allocation, AlphaSource, Blend, Blit, Buffer, Color, Combine, Compare, DepthTest,
    Fence, Filter, Fog, Pattern, Rect, RenderState, Result, Surface, TextureImage, Texturing,
    Topology, Vertex,
};

const CELL: (u32, u32) = (64, 48);
const COLUMNS: u32 = 5;
const TOP: u32 = 56;
const SIDE_LOG2: u8 = 4;

/// One scene: a quadrilateral in a cell's own coordinates, and how to draw it.
struct Scene {
    state: RenderState,
    corners: [Vertex; 4],
    /// The same picture as 8888, 4444 and 1555 texels.
    images: [TextureImage; 3],
}

const SCENES: [fn(&mut Scene); 20] = [
    |_| {},
    // It crosses a surface that lies half way into the depth buffer.
    |scene| scene.state.depth.iter_mut().for_each(|depth| depth.compare = Compare::Less),
    |scene| scene.fog(),
    |scene| scene.state.blend = Some(Blend::OVER),
    // It is clipped at all four sides.
    |scene| {
        scene.each(|corner| (corner.x, corner.y) = (1.3 * corner.x - 9.6, 1.4 * corner.y - 9.6))
    },
    |scene| scene.texture(0, Nearest, 20.0).perspective = false,
    |scene| scene.texture(1, Nearest, 20.0).perspective = true,
    |scene| scene.texture(2, Nearest, 20.0).perspective = true,
    |scene| scene.texture(0, Linear, 9.0).perspective = false,
    |scene| scene.texture(2, Linear, 9.0).perspective = true,
    |scene| scene.texture(0, Nearest, 150.0).mip = Some(Nearest),
    |scene| scene.texture(2, Linear, 100.0).mip = Some(Nearest),
    |scene| scene.texture(1, Linear, 100.0).mip = Some(Linear),
    |scene| scene.texture(2, Nearest, 300.0).perspective = true,
    |scene| scene.texture(0, Nearest, 20.0).combine = Combine::Modulate,
    |scene| scene.texture(0, Nearest, 20.0).combine = Combine::Add,
    |scene| scene.texture(1, Nearest, 20.0).combine = Combine::Decal,
    |scene| {
        scene.texture(2, Linear, 12.0).combine = Combine::Modulate;
        scene.fog();
    },
    |scene| scene.translucent(AlphaSource::Texture),
    |scene| scene.translucent(AlphaSource::Vertex),
];

impl Scene {
    fn new(state: RenderState, images: [TextureImage; 3]) -> Self {
        let corners = [
            (3.3, 2.6, 0.1, Color::rgba(255, 40, 20, 255), 1.0),
            (55.8, 6.1, 0.9, Color::rgba(40, 255, 60, 140), 0.4),
            (61.5, 39.5, 0.8, Color::rgba(30, 80, 255, 20), 0.3),
            (6.2, 45.7, 0.3, Color::rgba(255, 255, 255, 200), 0.9),
        ]
        .map(|(x, y, z, color, q)| Vertex {
            q,
            visibility: color.a,
            ..Vertex::new(x, y, z, color)
        });
        Self { state, corners, images }
    }

    fn each(&mut self, change: impl Fn(&mut Vertex)) {
        self.corners.iter_mut().for_each(change);
    }

    fn fog(&mut self) {
        self.state.fog = Some(Fog { color: Color::rgb(170, 180, 200), curve: None });
    }

    fn texture(&mut self, image: usize, filter: Filter, span: f32) -> &mut Texturing {
        for (corner, (u, v)) in self.corners.iter_mut().zip([(0, 0), (1, 0), (1, 1), (0, 1)]) {
            (corner.u, corner.v) = (u as f32 * span - 2.0, v as f32 * span - 3.0);
        }
        let texturing = self.state.texturing.insert(Texturing::new(self.images[image]));
        (texturing.minify, texturing.magnify) = (filter, filter);
        texturing.combine = Combine::Replace;
        texturing
    }

    fn translucent(&mut self, alpha: AlphaSource) {
        self.texture(1, Nearest, 20.0).alpha = alpha;
        self.state.blend = Some(Blend::OVER);
    }
}

pub(super) fn draw(adapter: &Adapter, surface: &Surface) -> Result<()> {
    let textures = [load(adapter, Argb8888)?, load(adapter, Argb4444)?, load(adapter, Argb1555)?];
    let depths = Buffer::new(adapter, COLUMNS * CELL.0, TOP + 4 * CELL.1, Depth16)?;
    let buffer = depths.surface();
    let mut device = adapter.device()?;
    device.fill(&buffer, buffer.bounds(), 0x8000)?;
    let [foreground, background] =
        [96, 48].map(|gray| surface.format.encode(Color::rgb(gray, gray, gray)));
    let rows = [0xF0, 0xF0, 0xF0, 0xF0, 0x0F, 0x0F, 0x0F, 0x0F];
    for (n, compose) in (0..).zip(SCENES) {
        let (left, top) = (n % COLUMNS * CELL.0, TOP + n / COLUMNS * CELL.1);
        let mut state = RenderState::new(*surface);
        state.scissor = Rect::new(left as i32 + 1, top as i32 + 1, CELL.0 - 2, CELL.1 - 2);
        state.depth = Some(DepthTest { buffer, compare: Compare::Always, write: true });
        let checks = Pattern::Mono { rows, foreground, background };
        device.blit(surface, &Blit::tile(state.scissor, checks))?;
        let mut scene = Scene::new(state, textures.each_ref().map(|(image, _)| *image));
        compose(&mut scene);
        scene.each(|corner| (corner.x, corner.y) = (corner.x + left as f32, corner.y + top as f32));
        // A scene that the chip cannot draw leaves its cell empty.
        if adapter.info().capabilities.missing(&scene.state).is_empty() {
            device.draw(&scene.state, &scene.corners, Topology::Fan)?;
        }
    }
    Ok(())
}

/// A checked texture that fades along `v`, with another tint in each level.
fn load(adapter: &Adapter, format: PixelFormat) -> Result<(TextureImage, Allocation)> {
    const TINTS: [u32; 5] = [0xFF_E080, 0x40_FF40, 0x50_80FF, 0xFF_40FF, 0xFF_FFFF];
    let (width_log2, height_log2, levels) = (SIDE_LOG2, SIDE_LOG2, SIDE_LOG2 + 1);
    let mut image = TextureImage { offset: 0, width_log2, height_log2, levels, format };
    let mut bytes = Vec::new();
    for (level, tint) in (0..).zip(TINTS) {
        let (side, _) = image.level_size(level);
        for (x, y) in (0..side * side).map(|n| (n % side, n / side)) {
            let rgb = if (x / 2 + y / 2) % 2 == 0 { tint } else { (x * 255 / side) << 16 | 0x30 };
            let raw = format.encode(Color::from_argb((255 - y * 255 / side) << 24 | rgb));
            bytes.extend(&raw.to_le_bytes()[..format.bytes() as usize]);
        }
    }
    let allocation = Allocation::new(adapter, image.size(), Surface::ALIGN)?;
    image.offset = allocation.offset();
    adapter.device()?.write(image.offset, &bytes, Fence::ALL)?;
    Ok((image, allocation))
}
