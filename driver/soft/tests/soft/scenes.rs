//! Memory to draw in, and generators of states and triangles.

use std::ops::Range;

use proptest::prelude::*;
use proptest::sample::select;
use virga_core::*;
use virga_soft::{Buffers, CAPABILITIES, Texels};

pub const WIDTH: u32 = 72;
pub const HEIGHT: u32 = 40;
pub const MEMORY: u32 = 1 << 16;
pub const DEPTH: Surface = Surface::packed(0x4000, WIDTH, HEIGHT, PixelFormat::Depth16);
pub const STENCIL: Surface = Surface::packed(0x6000, WIDTH, HEIGHT, PixelFormat::Stencil8);
pub const TEXELS: u32 = 0x7000;
pub static PALETTE: [Color; 256] = {
    let mut palette = [Color::BLACK; 256];
    let mut n = 0;
    while n < 256 {
        palette[n] = Color::rgba(n as u8, (3 * n) as u8, (7 * n) as u8, !n as u8);
        n += 1;
    }
    palette
};

/// A target with padding after each row.
pub fn target(format: PixelFormat) -> Surface {
    let packed = Surface::packed(8, WIDTH, HEIGHT, format);
    Surface { pitch: packed.pitch + 8, ..packed }
}

pub fn noise() -> Vec<u8> {
    (0..MEMORY).map(|n| (n.wrapping_mul(n).wrapping_mul(0x9E37_79B1) >> 19) as u8).collect()
}

type Draw = fn(Buffers<'_>, &RenderState, &[Vertex], Topology<'_>) -> Result<()>;

/// Draws into `memory`, laid out as a device's would be.
pub fn draw(
    memory: &mut [u8],
    state: &RenderState,
    vertices: &[Vertex],
    topology: Topology<'_>,
) -> Result<()> {
    draw_by(virga_soft::draw, memory, state, vertices, topology)
}

pub fn draw_by(
    draw: Draw,
    memory: &mut [u8],
    state: &RenderState,
    vertices: &[Vertex],
    topology: Topology<'_>,
) -> Result<()> {
    let [mut depth, mut stencil, untouched] = [(); 3].map(|()| memory.to_vec());
    let texels = Texels::new(&untouched).with_palette(&PALETTE);
    let buffers = Buffers { color: memory, depth: &mut depth, stencil: &mut stencil, texels };
    let outcome = draw(buffers, state, vertices, topology);
    for (surface, drawn) in [(DEPTH, depth), (STENCIL, stencil)] {
        let bytes = surface.offset as usize..(surface.offset + surface.size()) as usize;
        let is_as_it_was = |part: Range<usize>| drawn[part.clone()] == untouched[part];
        assert!(is_as_it_was(0..bytes.start) && is_as_it_was(bytes.end..drawn.len()));
        memory[bytes.clone()].copy_from_slice(&drawn[bytes]);
    }
    outcome
}

pub fn raw(memory: &[u8], surface: &Surface, x: i32, y: i32) -> u32 {
    let bytes = &memory[surface.offset_of(Point::new(x, y)) as usize..];
    bytes[..surface.format.bytes() as usize]
        .iter()
        .rev()
        .fold(0, |raw, &byte| raw << 8 | u32::from(byte))
}

pub fn points(area: Rect) -> impl Iterator<Item = (i32, i32)> {
    (area.top..area.bottom).flat_map(move |y| (area.left..area.right).map(move |x| (x, y)))
}

pub fn color() -> impl Strategy<Value = Color> {
    let channel = || prop_oneof![any::<u8>(), Just(0), Just(255)];
    [channel(), channel(), channel(), channel()].prop_map(|[r, g, b, a]| Color::rgba(r, g, b, a))
}

/// Triangles of every size from slivers up, some of them partly off the target.
pub fn triangles() -> impl Strategy<Value = Vec<Vertex>> {
    let depth = prop_oneof![0.0f32..1.0, Just(0.0), Just(1.0)];
    let corner =
        ([-1.0f32..1.0, -1.0..1.0, 0.0..1.0, -90.0..90.0, -90.0..90.0], depth, color(), color());
    let size = || select(&[0.7f32, 6.0, 30.0, 200.0][..]);
    let place =
        (0.0..WIDTH as f32, 0.0..HEIGHT as f32, size(), size(), select(&[0.01f32, 0.2, 9.0][..]));
    let triangle =
        (place, prop::array::uniform3(corner)).prop_map(|((x, y, wide, tall, bend), corners)| {
            corners.map(|([across, down, q, u, v], z, color, extra)| Vertex {
                q: 1.0 + bend * q,
                u,
                v,
                lod: 5.0 * q - 1.0,
                specular: [extra.r, extra.g, extra.b],
                visibility: extra.a,
                ..Vertex::new(x + wide * across, y + tall * down, z, color)
            })
        });
    prop::collection::vec(triangle, 1..8).prop_map(|triangles| triangles.concat())
}

pub fn scissor() -> impl Strategy<Value = Rect> {
    (-20..30, -20..20, 0..130u32, 0..90u32)
        .prop_map(|(x, y, width, height)| Rect::new(x, y, width, height))
}

pub fn image(formats: &'static [PixelFormat]) -> impl Strategy<Value = TextureImage> {
    (0..7u8, 0..7u8, select(formats)).prop_map(|(width_log2, height_log2, format)| {
        let levels = width_log2.max(height_log2) + 1;
        TextureImage { offset: TEXELS, width_log2, height_log2, levels, format }
    })
}

/// Any state. The bits of one number choose among the options.
pub fn state() -> impl Strategy<Value = RenderState> {
    let parts = (
        select(CAPABILITIES.target_formats),
        scissor(),
        image(CAPABILITIES.texel_formats),
        color(),
        any::<u64>(),
    );
    parts.prop_map(|(format, scissor, image, color, choices)| {
        let on = |bit: u32| choices >> bit & 1 == 1;
        let filter = |bit| if on(bit) { Filter::Linear } else { Filter::Nearest };
        let compare = |bit| if on(bit) { Compare::Less } else { Compare::GreaterOrEqual };
        let mut texturing = Texturing::new(image);
        (texturing.minify, texturing.magnify) = (filter(0), filter(1));
        (texturing.mip, texturing.supplied_lod) = (on(2).then(|| filter(3)), on(4));
        texturing.wrap = [5, 6].map(|bit| if on(bit) { Wrap::Clamp } else { Wrap::Repeat });
        texturing.combine =
            [Combine::Modulate, Combine::Decal, Combine::Add, Combine::Blend(color)]
                [choices as usize >> 7 & 3];
        let key = ChromaTest { lower: Color::default(), upper: color, keep_inside: on(9) };
        texturing.chroma_test = on(10).then_some(key);
        let mut state = RenderState::new(target(format));
        (state.scissor, state.texturing) = (scissor, on(11).then_some(texturing));
        (state.specular, state.antialias, state.dither) = (on(12), on(13), on(14));
        state.stipple = on(15).then_some([color.to_argb() | 0x0F00_F00F; 32]);
        state.fog =
            on(16).then_some(Fog { color, curve: on(17).then_some(FogCurve::Exponential(1.0)) });
        state.alpha_test = on(18).then(|| AlphaTest { compare: compare(19), reference: 100 });
        state.depth =
            on(20).then(|| DepthTest { buffer: DEPTH, compare: compare(21), write: on(22) });
        state.stencil = on(23).then(|| stencil(compare(24), 128));
        let odd = Blend { source: BlendFactor::DestinationColor, destination: BlendFactor::One };
        state.blend = on(25).then_some(if on(26) { Blend::OVER } else { odd });
        state.logic_op = if on(27) { Rop(0x66) } else { Rop::SOURCE };
        state.write_mask = if on(28) { color.to_argb() } else { u32::MAX };
        state
    })
}

pub fn stencil(compare: Compare, reference: u8) -> StencilTest {
    StencilTest {
        buffer: STENCIL,
        compare,
        reference,
        compare_mask: 0xFF,
        write_mask: 0xFF,
        on_fail: StencilOp::Invert,
        on_depth_fail: StencilOp::Decrement,
        on_pass: StencilOp::Increment,
    }
}
