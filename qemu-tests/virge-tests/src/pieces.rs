//! How many commands a triangle takes, and changes of state between small batches.

use virga_core::{
    Color, Compare, DepthTest, Device, Error, Fence, Filter, Fog, PixelFormat, RenderState,
    Surface, TextureImage, Texturing, Ticket, Topology, Vertex,
};
use virga_rig::{Machine, Profile};

use crate::{open, try_open};

const TARGET: Surface = Surface::packed(1 << 19, 320, 200, PixelFormat::Rgb555);
const IMAGE: TextureImage = TextureImage {
    offset: 1 << 16,
    width_log2: 6,
    height_log2: 6,
    levels: 7,
    format: PixelFormat::Argb1555,
};

/// Mipmapped and fogged, with a depth buffer.
fn state() -> RenderState {
    let mut state = RenderState::new(TARGET);
    let buffer = Surface::packed(1 << 20, 320, 200, PixelFormat::Depth16);
    state.depth = Some(DepthTest { buffer, compare: Compare::Always, write: true });
    state.fog = Some(Fog { color: Color::WHITE, curve: None });
    state.texturing.insert(Texturing::new(IMAGE)).mip = Some(Filter::Nearest);
    state
}

/// A triangle that shows half of a square of `texels`, and recedes `depth`-fold to its last corner.
fn triangle(places: [(f32, f32); 3], texels: f32, depth: f32) -> [Vertex; 3] {
    let corners = [(0.0, 0.0, 1.0, 0.0), (texels, 0.0, 1.0, 0.5), (0.0, texels, 1.0 / depth, 1.0)];
    [0, 1, 2].map(|n| {
        let ((x, y), (u, v, q, z)) = (places[n], corners[n]);
        Vertex { u, v, q, visibility: (255.0 * q) as u8, ..Vertex::new(x, y, z, Color::WHITE) }
    })
}

fn commands(card: &str, triangles: &[[Vertex; 3]]) -> Vec<u64> {
    let (machine, mut virge) = open(card, Profile::Silicon);
    let count = |triangle: &[Vertex; 3]| {
        let before = machine.card().counters();
        virge.draw(&state(), triangle, Topology::List).unwrap();
        virge.wait(Fence::ALL).unwrap();
        machine.assert_clean();
        machine.card().counters().since(before).triangles
    };
    triangles.iter().map(count).collect()
}

const LARGE: [(f32, f32); 3] = [(0.0, 200.0), (320.0, 190.0), (150.0, 0.0)];

#[test]
fn what_the_chip_can_draw_in_one_piece_takes_one_command() {
    let shapes = [
        LARGE,
        [(10.2, 10.2), (11.1, 10.3), (10.4, 11.2)],
        [(3.0, 2.0), (3.4, 2.0), (300.0, 198.0)],
        [(-400.0, 900.0), (700.0, 100.0), (100.0, -3000.0)],
    ];
    for (card, texels) in [("virge-325", 120.0), ("virge-dx", 2040.0)] {
        let triangles = shapes.map(|places| triangle(places, texels, 6.0));
        assert_eq!(commands(card, &triangles), [1; 4], "{card}");
        // At one distance, perspective and its range can be done without.
        assert_eq!(commands(card, &[triangle(LARGE, 9000.0, 1.0)]), [1], "{card}");
    }
}

#[test]
fn a_triangle_without_a_pixel_takes_none() {
    let shapes = [
        [(10.6, 10.6), (19.0, 10.7), (12.0, 11.4)],
        [(10.6, 10.2), (11.4, 10.3), (11.0, 13.2)],
        [(-50.0, 10.0), (-1.0, 20.0), (-9.0, 90.0)],
        [(10.0, 200.2), (90.0, 260.0), (20.0, 300.0)],
        [(5.0, 5.0), (10.0, 10.0), (50.0, 50.0)],
    ];
    assert_eq!(commands("virge-dx", &shapes.map(|places| triangle(places, 64.0, 2.0))), [0; 5]);
}

/// A piece shows at most a square of the range, so the triangle's texels give a least number.
#[test]
fn cutting_makes_few_more_pieces_than_the_texel_range_demands() {
    for (texels, most) in [(128.0, 4), (256.0, 10), (1000.0, 100)] {
        let counts = commands("virge-325", &[1.5, 5.0].map(|depth| triangle(LARGE, texels, depth)));
        let least = (texels * texels / 2.0 / 124.0 / 124.0) as u64 + 1;
        assert!(counts.iter().all(|count| (least..=most).contains(count)), "{texels}: {counts:?}");
    }
}

#[test]
fn a_ticket_lasts_until_the_state_changes() {
    let (machine, mut virge) = open("virge-dx", Profile::Silicon);
    let mut states = [0, 1].map(|_| RenderState::new(TARGET));
    for (state, (offset, byte)) in states.iter_mut().zip([(1 << 16, 0xFF), (1 << 17, 0)]) {
        state.texturing = Some(Texturing::new(TextureImage { offset, ..IMAGE }));
        virge.write(offset, &vec![byte; IMAGE.size() as usize], Fence::ALL).unwrap();
    }
    let (corners, mut tickets) = (triangle(LARGE, 64.0, 2.0), [Ticket::NONE; 2]);
    for n in [0, 0, 1, 0, 1, 1] {
        virge.draw_with_ticket(&states[n], &mut tickets[n], &corners, Topology::List).unwrap();
        let mut pixel = [0; 2];
        virge.read(TARGET.offset + 100 * TARGET.pitch + 300, &mut pixel).unwrap();
        assert_eq!(u16::from_le_bytes(pixel), [0x7FFF, 0][n]);
    }
    for offset in [(1 << 16) + 4, virge.info().memory.end - 64] {
        states[0].texturing = Some(Texturing::new(TextureImage { offset, ..IMAGE }));
        let outcome = virge.draw(&states[0], &corners, Topology::List);
        assert!(matches!(outcome, Err(Error::BadSurface(_))), "{outcome:?}");
    }
    machine.assert_clean();
}

/// With DMA, a triangle that needs another command than the last has it put in front.
#[test]
fn commands_that_change_within_a_batch_draw_alike_by_dma_and_without() {
    let mut state = state();
    state.texturing.as_mut().unwrap().magnify = Filter::Linear;
    let cell = |n: u32| {
        let (x, y) = ((n % 32 * 10) as f32, (n / 32 * 10) as f32);
        let (texels, depth) = [(3.0, 1.5), (50.0, 1.5), (900.0, 1.0)][n as usize % 3];
        triangle([(x, y), (x + 10.0, y), (x, y + 10.0)], texels, depth)
    };
    let vertices: Vec<_> = (0..640).flat_map(cell).collect();
    let [by_dma, directly] = [true, false].map(|dma| {
        let machine = Machine::new("virge-325", Profile::Silicon);
        let mut virge = try_open(&machine, dma).unwrap();
        let texels: Vec<_> = (0..IMAGE.size()).map(|n| (n * n / 3) as u8).collect();
        virge.write(IMAGE.offset, &texels, Fence::ALL).unwrap();
        virge.fill(&TARGET, TARGET.bounds(), 0).unwrap();
        virge.draw(&state, &vertices, Topology::List).unwrap();
        virge.wait(Fence::ALL).unwrap();
        machine.assert_clean();
        machine.card().vram()[TARGET.offset as usize..][..TARGET.size() as usize].to_vec()
    });
    assert!(by_dma == directly && by_dma.iter().any(|&byte| byte != 0));
}
