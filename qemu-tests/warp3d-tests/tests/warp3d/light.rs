//! Light maps and cut-outs that stay on both families of chip, and the report of what did not.

use virga_core::{Allocation, Features, Rect};
use virga_warp3d::BlendFactor::{DestinationColor, OneMinusSourceColor, SourceColor, Zero};
use virga_warp3d::*;

use crate::bench::*;

const CHIPS: [Backend; 2] = [BEST, Backend::Permedia2];
const WALL: u32 = 0xFFFF_A040;

/// Draws on `chip` and in memory, compares, and gives the reasons for falling back.
#[track_caller]
fn reasons(chip: Backend, scene: impl Fn(&mut Bench)) -> Features {
    let [chip, memory] = [chip, Backend::Memory].map(|backend| {
        let mut bench = Bench::new(backend);
        bench.alloc_z_buffer().unwrap();
        bench.clear_z_buffer(1.0).unwrap();
        bench.clear_draw_region(WALL).unwrap();
        scene(&mut bench);
        bench
    });
    assert_close(&chip.image(), &memory.image());
    chip.fallback_stats().features()
}

/// Every grey, on four pixels each.
fn greys(bench: &mut Bench, format: TextureFormat) -> Texture {
    let texels = (0..=255).flat_map(|level| vec![level; format.bytes() as usize]);
    let texels: Vec<u8> = texels.collect();
    bench.alloc_texture(&TextureSource::new(&texels, format, 16, 16)).unwrap()
}

fn multiply(bench: &mut Bench) {
    bench.enable(&[State::Blending]);
    bench.set_blend_mode(Zero, SourceColor).unwrap();
}

#[test]
fn a_grey_light_map_stays_on_the_chip_with_all_its_levels() {
    let blends = [(Zero, SourceColor), (DestinationColor, Zero), (Zero, OneMinusSourceColor)];
    let formats = [TextureFormat::L8, TextureFormat::R8G8B8, TextureFormat::R8G8B8A8];
    for chip in CHIPS {
        for (n, (source, destination)) in blends.into_iter().enumerate() {
            for (format, mode) in
                [(formats[n], TexEnv::Replace), (formats[2 - n], TexEnv::Modulate)]
            {
                let fell_back = reasons(chip, |bench| {
                    let light = greys(bench, format);
                    bench.enable(&[State::Blending, State::ZBuffer]);
                    bench.set_blend_mode(source, destination).unwrap();
                    bench.set_tex_env(Some(light), mode, None).unwrap();
                    bench.show(light, Color::WHITE).unwrap();
                });
                assert_eq!(fell_back, Features::empty(), "{chip:?} {n} {format:?}");
            }
        }
    }
}

#[test]
fn coloured_light_goes_to_software_whether_from_an_update_or_from_the_vertices() {
    let updated = |texels: &'static [u8]| {
        reasons(BEST, |bench| {
            let light = greys(bench, TextureFormat::R8G8B8);
            multiply(bench);
            bench.show(light, Color::WHITE).unwrap();
            bench.clear_draw_region(WALL).unwrap();
            let part = SubImage { texels, pitch: 0, area: Rect::new(3, 2, 1, 1) };
            bench.update_tex_sub_image(light, 0, &part, None).unwrap();
            bench.show(light, Color::WHITE).unwrap();
        })
    };
    assert_eq!(updated(&[200; 3]), Features::empty());
    assert_eq!(updated(&[200, 200, 0]), Features::BLEND_FACTORS);
    let tinted = reasons(BEST, |bench| {
        let light = greys(bench, TextureFormat::L8);
        multiply(bench);
        bench.show(light, Color::rgb(0.5, 1.0, 1.0)).unwrap();
    });
    assert_eq!(tinted, Features::BLEND_FACTORS);
}

#[test]
fn a_light_map_has_sixteen_levels_where_memory_is_short() {
    let mut bench = Bench::new(HARDWARE);
    let adapter = bench.adapter.clone().unwrap();
    let _rest = Allocation::new(&adapter, adapter.memory_stats().largest_allocation - 512, 8);
    let light = greys(&mut bench, TextureFormat::L8);
    multiply(&mut bench);
    bench.clear_draw_region(u32::MAX).unwrap();
    bench.show(light, Color::WHITE).unwrap();
    let exact: Vec<_> = (0..1024).map(|n| [(n / 64 * 16 + n % 32 / 2) as u8; 3]).collect();
    assert!(difference(&bench.image(), &exact) <= 15 + ROUNDING);
}

/// Draws a cut-out, and then a blue wall behind it.
fn cut_out(bench: &mut Bench, compare: Compare, shade: Color) {
    let texels = [[250, 30, 30, 0], [30, 250, 30, 100], [90, 90, 90, 180], [200, 200, 90, 255]];
    let texture = bench.rgba_texture(2, &texels);
    bench.enable(&[State::AlphaTest, State::ZBuffer]);
    bench.set_alpha_mode(compare, 100.0 / 255.0).unwrap();
    bench.show(texture, shade).unwrap();
    bench.set_state(State::AlphaTest, false).unwrap();
    bench.cover(0.75, color(BLUE));
}

#[test]
fn a_permedia_2_keeps_cut_outs_that_write_depth() {
    for &compare in Compare::ALL {
        for alpha in [1.0, 0.5] {
            let scene =
                |bench: &mut Bench| cut_out(bench, compare, Color { a: alpha, ..Color::WHITE });
            assert_eq!(reasons(Backend::Permedia2, scene), Features::empty(), "{compare:?}");
        }
    }
}

#[test]
fn a_permedia_2_tests_alpha_after_filtering() {
    for reference in [0.2, 0.5, 0.8] {
        let [chip, memory] = [Backend::Permedia2, Backend::Memory].map(|backend| {
            let mut bench = Bench::with_format(backend, virga_core::PixelFormat::Rgb555).unwrap();
            let texture = bench.rgba_texture(2, &[[255, 255, 255, 0], [255; 4]]);
            bench.set_filter(texture, Filter::Linear, Filter::Linear).unwrap();
            bench.enable(&[State::AlphaTest]);
            bench.set_alpha_mode(Compare::Greater, reference).unwrap();
            bench.show(texture, Color::WHITE).unwrap();
            assert_eq!(bench.fallbacks(), 0);
            bench.lit()
        });
        assert_eq!(chip, memory, "{reference}");
    }
}

#[test]
fn a_virge_keeps_cut_outs_whose_depth_is_there_already() {
    let fell_back = reasons(BEST, |bench| {
        bench.enable(&[State::ZBuffer]);
        bench.cover(0.5, color(RED));
        bench.set_z_compare_mode(Compare::Equal);
        cut_out(bench, Compare::Greater, Color::WHITE);
        assert_close(&bench.quarters()[1..3], &[RED, [90; 3]]);
    });
    assert_eq!(fell_back, Features::empty());
}

#[test]
fn the_report_names_the_features_and_the_share_of_the_pixels() {
    let mut bench = Bench::new(BEST);
    let adapter = bench.adapter.clone().unwrap();
    let report = || adapter.take_fallback_report().map(|report| report.to_string());
    let frame = |bench: &mut Bench, on_chip: u32| {
        bench.set_state(State::LogicOp, false).unwrap();
        (0..on_chip).for_each(|_| bench.cover(0.5, Color::WHITE));
        bench.enable(&[State::LogicOp]);
        bench.set_logic_op(LogicOp::Xor).unwrap();
        let half_outside = rectangle(-32.0, 0.0, 32.0, 32.0, 0.5, Color::WHITE);
        bench.draw_tri_fan(&half_outside, Style::PLAIN).unwrap();
    };
    bench.cover(0.5, Color::WHITE);
    assert_eq!(report(), None);
    frame(&mut bench, 3);
    let wanted =
        "fallback: software drew about 25% of the pixels (1024), because the chip lacks LOGIC_OP";
    assert_eq!(report().as_deref(), Some(wanted));
    (0..100).for_each(|_| frame(&mut bench, 9));
    assert!(report().unwrap().contains("about 10% of the pixels (102400)"));
}
