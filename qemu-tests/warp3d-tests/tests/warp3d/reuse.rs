//! What a context keeps from call to call never shows in the picture.

use virga_core::{Allocation, Rect};
use virga_warp3d::*;

use crate::bench::*;

/// Textures that differ in size only, and in kind.
fn textures(bench: &mut Bench) -> Vec<Texture> {
    let make = |(n, (width, height)): (u32, (u32, u32))| {
        let texel = |at: u32| {
            let alpha = [255, 255, 255, (at * 50) as u8][n as usize % 4];
            [(at * 37 + n * 90) as u8, (n * 41) as u8, (at * 11) as u8, alpha]
        };
        let texture =
            bench.rgba_texture(width, &(0..width * height).map(texel).collect::<Vec<_>>());
        if n % 3 == 2 {
            bench.set_wrap_mode(texture, Wrap::Clamp, Wrap::Clamp, None).unwrap();
        }
        texture
    };
    (0..)
        .zip([(4, 4), (8, 2), (8, 8), (2, 4), (16, 16), (2, 2), (1, 4), (8, 8)])
        .map(make)
        .collect()
}

/// Makes one of many changes, and draws one of many things.
fn step(bench: &mut Bench, textures: &[Texture], random: u32) {
    let pick = |shift: u32, count: u32| (random >> shift) % count;
    let toggle = |bench: &mut Bench, state| {
        let on = !bench.state(state);
        bench.set_state(state, on).unwrap();
    };
    let texture = textures[pick(8, 8) as usize];
    let shade = Color::rgba(1.0, 0.25 * pick(12, 5) as f32, 0.5, [1.0, 0.5][pick(15, 2) as usize]);
    match pick(16, 20) {
        0 => toggle(bench, State::Blending),
        1 => toggle(bench, State::Gouraud),
        2 => toggle(bench, State::Scissor),
        3 => toggle(bench, State::Fogging),
        4 => toggle(bench, State::AlphaTest),
        5 => toggle(bench, State::Indirect),
        6 => bench.set_current_color(shade),
        7 => bench.set_scissor(Some(Rect::new(pick(24, 3) as i32, 0, 24, 24))),
        8 => bench.set_alpha_mode(Compare::Greater, 0.2 * pick(24, 4) as f32).unwrap(),
        9 => {
            let color = ColorRgb::new(0.0, pick(24, 2) as f32, 1.0);
            bench.set_fog(Fog { color, ..Fog::default() }, FogMode::Interpolated).unwrap();
        }
        10 => {
            let mode = [TexEnv::Replace, TexEnv::Modulate][pick(24, 2) as usize];
            bench.set_tex_env(Some(texture), mode, None).unwrap();
        }
        11 => {
            let texels = &random.to_le_bytes().map(|byte| byte | 0x0F);
            let part = SubImage { texels, pitch: 0, area: Rect::new(0, 0, 1, 1) };
            bench.update_tex_sub_image(texture, 0, &part, None).unwrap();
        }
        _ => {}
    }
    let (left, top) = (8.0 * pick(20, 4) as f32, 8.0 * pick(22, 4) as f32);
    let corners = rectangle(left, top, left + 8.0, top + 8.0, 0.5, shade)
        .map(|v| v.textured((v.x - left) / 2.0, (v.y - top) / 2.0, 0.75));
    let texture = Some(texture).filter(|_| pick(26, 8) > 0);
    bench.draw_tri_fan(&corners, Style { texture, stipple: None }).unwrap();
}

#[test]
fn any_run_of_states_and_textures_draws_what_it_would_with_nothing_kept() {
    for backend in [BEST, Backend::SoftDevice] {
        let [mut keeping, mut forgetting] = [backend; 2].map(Bench::new);
        let own = [&mut keeping, &mut forgetting].map(|bench| {
            bench.enable(&[State::TextureMapping]);
            textures(bench)
        });
        let mut random = 1u32;
        for round in 0..120 {
            for _ in 0..8 {
                random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                step(&mut keeping, &own[0], random);
                // A new region ends every plan, and the end of a frame the hold on a texture.
                let target = forgetting.target().clone();
                forgetting.set_draw_region(target, None).unwrap();
                forgetting.flush_frame().unwrap();
                step(&mut forgetting, &own[1], random);
            }
            for bench in [&mut keeping, &mut forgetting] {
                bench.flush().unwrap();
            }
            // A queue can tip the choice between the chip and software, which round differently.
            assert!(difference(&keeping.image(), &forgetting.image()) <= 2 * ROUNDING, "{round}");
            keeping.clear();
            forgetting.clear();
        }
    }
}

#[test]
fn a_texture_that_is_evicted_between_two_calls_is_uploaded_again() {
    let mut bench = Bench::new(HARDWARE);
    let adapter = bench.adapter.clone().unwrap();
    let red = bench.rgba_texture(2, &[[255, 0, 0, 255]; 4]);
    (0..3).for_each(|_| bench.show(red, Color::WHITE).unwrap());

    let all = Allocation::new(&adapter, adapter.memory_stats().largest_allocation, 8).unwrap();
    let at = all.offset() + all.size() - 256;
    adapter.device().unwrap().write(at, &[0; 256], virga_core::Fence::ALL).unwrap();
    drop(all);

    bench.clear();
    bench.show(red, Color::WHITE).unwrap();
    assert_close(&bench.image(), &[RED; 1024]);
    assert_eq!(adapter.memory_stats().misses, 2);
}

#[test]
fn two_contexts_that_take_turns_each_draw_with_their_own_state() {
    let mut bench = Bench::new(HARDWARE);
    bench.unlock_hardware();
    let mut other =
        bench.library.create_context(bench.target().clone(), Default::default()).unwrap();
    let red = bench.rgba_texture(1, &[[255, 0, 0, 255]]);
    let blue = TextureSource::new(&[0, 0, 255, 255], TextureFormat::R8G8B8A8, 1, 1);
    let blue = other.alloc_texture(&blue).unwrap();
    for _ in 0..3 {
        bench.show(red, Color::WHITE).unwrap();
        assert_close(&bench.quarters(), &[RED; 4]);
        other.draw_tri_fan(&square(0.5, Color::WHITE), Style::textured(blue)).unwrap();
        assert_close(&bench.quarters(), &[BLUE; 4]);
    }
}
