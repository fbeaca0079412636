//! What the chips approximate for a context that prefers speed.

use virga_warp3d::BlendFactor::{One, SourceAlpha, SourceColor, Zero};
use virga_warp3d::*;

use crate::bench::*;

const TEXELS: [[u8; 4]; 4] =
    [[250, 30, 30, 0], [30, 120, 30, 100], [0, 0, 0, 180], [200, 200, 90, 255]];

/// The pictures of a hurried `chip`, which must need no software, and of software.
fn pictures(chip: Backend, scene: impl Fn(&mut Bench, Texture)) -> [Vec<Rgb>; 2] {
    [chip, Backend::Memory].map(|backend| {
        let mut bench = Bench::new(backend);
        bench.hint(Hint::Blending, Quality::Fast);
        let texture = bench.rgba_texture(2, &TEXELS);
        scene(&mut bench, texture);
        assert_eq!(bench.fallbacks(), 0);
        bench.image()
    })
}

#[test]
fn added_light_is_right_on_black_and_dims_the_frame_by_no_more_than_its_brightness() {
    for chip in [HARDWARE, Backend::Permedia2] {
        for (source, textured) in [(One, true), (SourceAlpha, true), (SourceAlpha, false)] {
            for shade in [Color::WHITE, Color::rgba(0.9, 0.5, 0.2, 0.2)] {
                let over = |wall: u32| {
                    pictures(chip, |bench, texture| {
                        bench.clear_draw_region(wall).unwrap();
                        bench.enable(&[State::Blending]);
                        bench.set_blend_mode(source, One).unwrap();
                        match textured {
                            true => bench.show(texture, shade).unwrap(),
                            false => bench.cover(0.5, shade),
                        }
                    })
                };
                let ([light, exact_light], [found, exact]) = (over(0xFF00_0000), over(0xFF40_4040));
                assert!(difference(&light, &exact_light) <= 2 * ROUNDING);
                let strength = if source == SourceAlpha && shade.a < 1.0 { 64 } else { 256 };
                let most = if chip == HARDWARE { 0x40 * strength / 256 } else { 0 };
                assert!(difference(&found, &exact) <= most as u8 + ROUNDING);
                if textured {
                    assert_close(&[found[24 * 32 + 8]], &[[0x40; 3]]);
                }
            }
        }
    }
}

#[test]
fn a_filtered_cut_out_that_writes_depth_is_right_away_from_its_edges() {
    let [found, exact] = pictures(BEST, |bench, _| {
        let texels: Vec<_> = (0..8).map(|n| [0, 255, 0, if n < 4 { 40 } else { 200 }]).collect();
        let texture = bench.rgba_texture(8, &texels);
        bench.alloc_z_buffer().unwrap();
        bench.clear_z_buffer(1.0).unwrap();
        bench.enable(&[State::AlphaTest, State::ZBuffer]);
        bench.set_filter(texture, Filter::Linear, Filter::Linear).unwrap();
        bench.set_alpha_mode(Compare::Greater, 0.5).unwrap();
        bench.show(texture, Color::WHITE).unwrap();
    });
    assert_close(&[exact[8], exact[24]], &[BLACK, GREEN]);
    for columns in [2..14, 18..30] {
        assert_close(&found[columns.clone()], &exact[columns]);
    }
}

#[test]
fn a_clamped_texture_does_not_bleed_from_its_other_side() {
    let [found, _] = pictures(HARDWARE, |bench, _| {
        for (width, height) in [(4, 4), (4, 16), (8, 1)] {
            let column =
                |n: u32| if n % width < width / 2 { [255, 0, 0, 255] } else { [0, 0, 255, 255] };
            let texture =
                bench.rgba_texture(width, &(0..width * height).map(column).collect::<Vec<_>>());
            bench.set_filter(texture, Filter::Linear, Filter::Linear).unwrap();
            bench.set_wrap_mode(texture, Wrap::Clamp, Wrap::Repeat, None).unwrap();
            bench.show(texture, Color::WHITE).unwrap();
            if bench.machine.is_some() {
                assert_close(&[bench.at(0, 9), bench.at(31, 9)], &[RED, BLUE]);
            }
            let wild = square(0.5, Color::WHITE).map(|v| v.textured(f32::INFINITY, 0.0, 1.0));
            assert_illegal(bench.draw_tri_fan(&wild, Style::textured(texture)));
        }
    });
    assert_close(&[found[12], found[19]], &[RED, BLUE]);
}

#[test]
fn coloured_light_counts_as_its_luma() {
    let [found, _] = pictures(BEST, |bench, texture| {
        bench.clear_draw_region(u32::MAX).unwrap();
        bench.enable(&[State::Blending]);
        bench.set_blend_mode(Zero, SourceColor).unwrap();
        bench.show(texture, Color::WHITE).unwrap();
    });
    assert_close(&[found[0], found[31]], &[[96; 3], [83; 3]]);
}

#[test]
fn queries_and_setters_follow_the_hint_and_the_adapter() {
    let mut bench = Bench::new(HARDWARE);
    let offers = |bench: &mut Bench| {
        let texture = bench.rgba_texture(2, &TEXELS);
        let accepted = bench.set_blend_mode(One, One).is_ok();
        assert_eq!(bench.set_wrap_mode(texture, Wrap::Clamp, Wrap::Clamp, None).is_ok(), accepted);
        let answer = if accepted { Answer::Partially } else { Answer::NotSupported };
        for query in [Query::AdditiveBlending, Query::LinearClamp, Query::PerspectiveClamp] {
            assert_eq!(bench.query(query, bench.surface().format.into()), answer);
        }
        accepted
    };
    assert!(!offers(&mut bench));
    bench.hint(Hint::Blending, Quality::Fast);
    assert!(offers(&mut bench));
    bench.adapter.as_ref().unwrap().set_prefers_speed(true);
    bench.reset(DriverType::Hardware);
    assert!(offers(&mut bench));
    bench.hint(Hint::Blending, Quality::Nice);
    assert!(!offers(&mut bench));
}
