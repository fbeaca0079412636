//! One absurd triangle costs a bounded number of commands, and still covers its pixels.

use virga_backends::open;
use virga_core::{
    Blend, Color, Fence, Filter, PixelFormat, RenderState, Surface, TextureImage, Texturing,
    Topology, Vertex,
};
use virga_rig::{Machine, Setup};

/// Draws triangles that would each need a cut at every pixel, and gives the most commands of any.
fn most_commands(card: &str, (width, height): (u32, u32)) -> u64 {
    let machine = Machine::new(card, Setup::default());
    let mut device = open(&machine, 0, true).unwrap();
    let (offset, format) = (device.info().memory.start, PixelFormat::Argb1555);
    let image = TextureImage { offset, width_log2: 8, height_log2: 8, levels: 9, format };
    let target = Surface::packed(1 << 19, width, height, PixelFormat::Rgb555);
    let pixels = target.offset as usize..(target.offset + target.size()) as usize;
    machine.card().vram_mut()[offset as usize..][..image.size() as usize].fill(0xFF);
    // A Permedia 2 copies narrow levels to just below the usable memory.
    let stage = (offset as usize).saturating_sub(32 << 10)..offset as usize;
    machine.card().confine_writes(Some(vec![pixels.clone(), stage]));
    let mut state = RenderState::new(target);
    state.texturing.insert(Texturing::new(image)).mip = Some(Filter::Nearest);
    state.blend = Some(Blend::OVER);
    let (x, y) = (3.0 * width as f32, 3.0 * height as f32);
    let commands = [(1.0, 1.0), (1e-44, 1.0), (3e38, 1.0), (1.0, 1e3)].map(|(far, size)| {
        let corners = [(-9.0, -9.0, -1e7, 1.0), (x * size, 0.0, 1e7, far), (0.0, y, 0.0, 1.0)];
        let triangle = corners.map(|(x, y, u, q)| Vertex {
            u,
            v: -u,
            q,
            ..Vertex::new(x, y, 0.0, Color::WHITE)
        });
        machine.card().vram_mut()[pixels.clone()].fill(0);
        let before = machine.card().counters();
        device.draw(&state, &triangle, Topology::List).unwrap();
        device.wait(Fence::ALL).unwrap();
        machine.assert_clean();
        let card = machine.card();
        let missed = card.vram()[pixels.clone()].chunks(2).filter(|pixel| *pixel == [0; 2]).count();
        assert_eq!(missed, 0, "{} at {far}", card.name());
        card.counters().since(before).triangles
    });
    commands.into_iter().max().unwrap()
}

#[test]
fn a_virge_makes_at_most_4096_cuts() {
    for card in ["virge-325", "virge-dx"] {
        let commands = most_commands(card, (640, 480));
        assert!((4096..5 * 4096).contains(&commands), "{card}: {commands}");
    }
}

#[test]
fn a_permedia_makes_at_most_2048_pieces() {
    let commands = most_commands("permedia2", (640, 480));
    // Many of the pieces cover no pixel, and are not sent.
    assert!((1024..2 * 2048).contains(&commands), "{commands}");
}

#[test]
fn at_a_pitch_that_a_permedia_cannot_form_the_cost_is_bounded_by_the_pixels() {
    let commands = most_commands("permedia2", (200, 120));
    assert!((2048..4 * 200 * 120).contains(&commands), "{commands}");
}
