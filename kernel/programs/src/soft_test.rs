//! The software renderer's loops for this CPU, which are assembly with MMX, against its portable
//! ones. It needs no card.

use alloc::boxed::Box;
use alloc::format;
use alloc::vec::Vec;
use core::error::Error;

use virga_core::PixelFormat::Depth16;
use virga_core::{
    AlphaSource, Blend, BlendFactor, Color, Combine, Compare, DepthTest, Filter, Fog, FogCurve,
    Rect, RenderState, Surface, TextureImage, Texturing, Topology, Vertex, Winding, Wrap,
};
use virga_soft::{Buffers, CAPABILITIES, Texels};

use crate::{Outcome, System};

const ROUNDS: u32 = 540;
const WIDTH: u32 = 300;
const HEIGHT: u32 = 8;
const TRIANGLES: usize = 4;
/// Holds the target, the depth buffer or the texture.
const BUFFER_BYTES: usize = 10 << 10;

/// A xorshift generator.
struct Dice(u32);

impl Dice {
    fn roll(&mut self) -> u32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 17;
        self.0 ^= self.0 << 5;
        self.0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.roll() as usize % choices.len()]
    }

    /// From 0 up to `end`.
    fn up_to(&mut self, end: f32) -> f32 {
        f32::from(self.roll() as u16) / 65536.0 * end
    }
}

/// The `soft-test` program.
pub fn run(system: &dyn System) -> Outcome {
    let (worst, loops) = (compare(ROUNDS)?, virga_soft::instruction_set());
    writeln!(system, "the software renderer's loops agree in {ROUNDS} scenes");
    writeln!(
        system,
        "those for this CPU are {loops}, and at most {worst}/255 from the portable ones"
    );
    Ok(())
}

/// Gives the largest difference in a channel of eight bits.
fn compare(rounds: u32) -> Result<u8, Box<dyn Error>> {
    let mut dice = Dice(1);
    let noise: Vec<u8> = (0..2 * BUFFER_BYTES).map(|_| dice.roll() as u8).collect();
    let palette = core::array::from_fn(|_| Color::from_argb(dice.roll()));
    let (mut blank, mut worst) = (0, 0);
    let mut pictures = [noise.clone(), noise.clone()];
    for round in 0..rounds {
        let state = state(&mut dice);
        // Blending one triangle over another would add up their differences.
        let count = if state.blend.is_some() { 1 } else { TRIANGLES };
        let mut vertices: Vec<_> = (0..count).flat_map(|_| triangle(&mut dice)).collect();
        // Even light must be exact, which holds the dither's pattern to its place.
        let is_even = dice.roll().is_multiple_of(4);
        if is_even {
            let color = if state.texturing.is_some() { Color::WHITE } else { vertices[0].color };
            vertices.iter_mut().for_each(|vertex| vertex.color = color);
        }
        let bound = bound(&state, is_even);
        let outcomes = [0, 1].map(|n| {
            pictures[n].copy_from_slice(&noise);
            let (color, depth) = pictures[n].split_at_mut(BUFFER_BYTES);
            let texels = Texels::new(&noise).with_palette(&palette);
            let buffers = Buffers { color, depth, stencil: &mut [], texels };
            [virga_soft::draw, virga_soft::draw_portably][n](
                buffers,
                &state,
                &vertices,
                Topology::List,
            )
        });
        blank += u32::from(pictures[0] == noise);
        let difference =
            (outcomes[0] == outcomes[1]).then(|| difference(&state, bound, &mut pictures));
        let difference = difference.ok_or("the results of the calls differ").flatten();
        worst = worst.max(difference.map_err(|fault| format!("in scene {round}, {fault}"))?);
    }
    if blank > rounds / 4 {
        return Err(format!("{blank} of {rounds} scenes are blank").into());
    }
    Ok(worst)
}

/// How far a channel may differ, in 255ths: one for the light, and one more for each stage whose
/// arithmetic has other rounding. Blending multiplies colours by weights that are as uncertain.
fn bound(state: &RenderState, is_even: bool) -> u8 {
    if !matches!(virga_soft::instruction_set(), "MMX" | "SSE2") {
        return 0;
    }
    let light = u8::from(!is_even);
    let filters =
        |texturing: Texturing| [texturing.minify, texturing.magnify].contains(&Filter::Linear);
    let texture = state.texturing.map_or(0, |texturing| light + 2 * u8::from(filters(texturing)));
    let shaded = light + texture + u8::from(state.specular) + u8::from(state.fog.is_some());
    if state.blend.is_some() { 2 * shaded + 1 } else { shaded }
}

/// Holds two pictures to the bound, and all else in their memory to equality.
fn difference(
    state: &RenderState,
    bound: u8,
    [ours, portable]: &mut [Vec<u8>; 2],
) -> Result<u8, &'static str> {
    let (Surface { offset, pitch, format, .. }, clip) = (state.target, state.clip());
    let (size, mut worst) = (format.bytes() as usize, 0);
    for y in clip.top..clip.bottom {
        let row = (offset + y as u32 * pitch) as usize;
        let row = row + clip.left as usize * size..row + clip.right as usize * size;
        for (ours, portable) in ours[row.clone()].chunks_mut(size).zip(portable[row].chunks(size)) {
            if ours == portable {
                continue;
            }
            let [first, second] = [&*ours, portable].map(|bytes| {
                let raw = bytes.iter().rev().fold(0, |raw, &byte| raw << 8 | u32::from(byte));
                let Color { r, g, b, a } = format.decode(raw);
                [r, g, b, a]
            });
            for ((first, second), bits) in first.into_iter().zip(second).zip(format.channel_bits())
            {
                let [first, second] = [first, second].map(|level| level.unbounded_shr(8 - bits));
                if u32::from(first.abs_diff(second)) > u32::from(bound).div_ceil(1 << (8 - bits)) {
                    return Err("a colour differs by more than the bound");
                }
                worst = worst.max(if bits == 8 { first.abs_diff(second) } else { 0 });
            }
            ours.copy_from_slice(portable);
        }
    }
    (ours == portable).then_some(worst).ok_or("a depth differs, or a byte outside the clip")
}

/// A state of the stages that have loops for each CPU, at odd addresses and pitches.
fn state(dice: &mut Dice) -> RenderState {
    use BlendFactor::*;
    use virga_core::PixelFormat::{Argb8888, Bgr555, Bgr565, Rgb555, Rgb565};
    let any = dice.pick(CAPABILITIES.target_formats);
    let format = dice.pick(&[Rgb555, Rgb565, Bgr555, Bgr565, Argb8888, any]);
    let target = Surface::packed(1, WIDTH, HEIGHT, format);
    let mut state = RenderState::new(Surface { pitch: target.pitch + 6, ..target });
    let buffer = Surface::packed(0, WIDTH, HEIGHT, Depth16);
    let compare = dice.pick(&[None, Some(Compare::Less), Some(Compare::LessOrEqual)]);
    state.depth = compare.map(|compare| DepthTest { buffer, compare, write: true });
    state.texturing = dice.pick(&[true, true, true, false]).then(|| texturing(dice));
    (state.dither, state.specular) = (dice.pick(&[true, false]), dice.roll().is_multiple_of(8));
    let curve = dice.pick(&[None, Some(FogCurve::Linear { near: 0.3, far: 1.0 })]);
    let fog = Fog { color: Color::from_argb(dice.roll()), curve };
    state.fog = dice.pick(&[None, None, None, Some(fog)]);
    let (source, destination) = dice.pick(&[
        (SourceAlpha, OneMinusSourceAlpha),
        (DestinationColor, OneMinusSourceAlpha),
        (Zero, SourceColor),
        (Zero, OneMinusSourceColor),
        (SourceAlpha, One),
        (One, One),
    ]);
    state.blend = dice.pick(&[None, None, Some(Blend { source, destination })]);
    state.cull = dice.pick(&[None, None, None, Some(Winding::Clockwise)]);
    state.scissor = dice.pick(&[state.scissor, Rect::new(3, 2, WIDTH - 7, HEIGHT - 3)]);
    state
}

fn texturing(dice: &mut Dice) -> Texturing {
    let [width_log2, height_log2] = dice.pick(&[[0, 0], [5, 6], [9, 2], [1, 10]]);
    let format = dice.pick(CAPABILITIES.texel_formats);
    let image = TextureImage { offset: 3, width_log2, height_log2, levels: 1, format };
    let mut texturing = Texturing::new(TextureImage { levels: image.full_levels(), ..image });
    texturing.perspective = dice.pick(&[true, true, false]);
    texturing.minify = dice.pick(&[Filter::Nearest, Filter::Linear]);
    texturing.magnify = dice.pick(&[texturing.minify, texturing.minify, Filter::Linear]);
    texturing.mip = dice.pick(&[None, None, Some(Filter::Nearest), Some(Filter::Linear)]);
    texturing.wrap[0] = dice.pick(&[Wrap::Repeat, Wrap::Repeat, Wrap::Clamp]);
    let other = dice.pick(&[Combine::Decal, Combine::Add, Combine::Blend(Color::rgb(9, 99, 199))]);
    texturing.combine = dice.pick(&[Combine::Modulate, Combine::Modulate, Combine::Replace, other]);
    texturing.alpha = dice.pick(&[AlphaSource::Texture, AlphaSource::Vertex, AlphaSource::Product]);
    texturing
}

/// From a sliver to one that is clipped, flat or receding, and sometimes with a bad vertex.
fn triangle(dice: &mut Dice) -> [Vertex; 3] {
    let (wide, tall) =
        (dice.pick(&[1.5, 9.0, 60.0, 290.0, 500.0]), dice.pick(&[1.5, 6.0, 8.0, 24.0]));
    let (left, top) = (dice.up_to(WIDTH as f32 - wide), dice.up_to(HEIGHT as f32 - tall));
    let (bend, on_centres) = (dice.pick(&[0.0, 0.005, 0.2, 9.0]), dice.pick(&[true, false, false]));
    let place = |at: f32| if on_centres { at as i32 as f32 + 0.5 } else { at };
    let level = dice.pick(&[None, None, Some(0.25), Some(0.0)]);
    [(); 3].map(|()| {
        let (x, y) = (place(left + dice.up_to(wide)), place(top + dice.up_to(tall)));
        let z = level.unwrap_or_else(|| dice.up_to(1.05));
        let color = Color::from_argb(dice.roll() | dice.pick(&[0, 0, u32::MAX]));
        let mut vertex = Vertex::new(x, y, z, color);
        let [r, g, b, visibility] = dice.roll().to_le_bytes();
        (vertex.specular, vertex.visibility) = ([r, g, b].map(|level| level / 2), visibility);
        vertex.q = 1.0 + dice.up_to(bend);
        (vertex.u, vertex.v) = (dice.up_to(180.0) - 90.0, dice.up_to(180.0) - 90.0);
        let Vertex { x, y, z, q, u, v, .. } = &mut vertex;
        if let Some(field) = [x, y, z, q, u, v].into_iter().nth(dice.roll() as usize % 256) {
            *field = dice.pick(&[f32::NAN, f32::INFINITY, -1.0, 3e7]);
        }
        vertex
    })
}

#[test]
fn the_hosts_loops_agree() {
    compare(4 * ROUNDS).unwrap();
}
