//! Texture images and how they are sampled.

use virga_core::{PixelFormat, Rect};
use virga_warp3d::TextureFormat::*;
use virga_warp3d::*;

use crate::bench::*;

const PALETTE: Palette = {
    let mut palette = [0xFF00_0000; 256];
    (palette[1], palette[2], palette[3]) = (0x88FF_8800, 0xFFFF_0000, 0xFF00_00FF);
    palette
};

/// Draws one texel over blue, with blending.
fn show_texel(bench: &mut Bench, format: TextureFormat, texel: &[u8], shade: Color) -> Texture {
    let source = TextureSource::new(texel, format, 1, 1).with_palette(&PALETTE);
    let texture = bench.alloc_texture(&source).unwrap();
    bench.enable(&[State::Blending]);
    bench.clear_draw_region(0xFF00_00FF).unwrap();
    bench.show(texture, shade).unwrap();
    texture
}

#[test]
fn a_draw_that_cannot_have_the_device_leaves_the_texture_resident() {
    let mut bench = Bench::new(BEST);
    let texture = bench.rgba_texture(2, &[[9, 99, 199, 255]; 4]);
    bench.hint(Hint::TextureMapping, Quality::Fast);
    bench.show(texture, Color::WHITE).unwrap();
    // This asks for wider texels.
    bench.hint(Hint::TextureMapping, Quality::Nice);
    let adapter = bench.adapter.clone().unwrap();
    let _loan = adapter.device().unwrap();
    let drawn = bench.draw_tri_fan(&square(0.5, Color::WHITE), Style::textured(texture));
    assert_eq!(drawn, Err(virga_core::Error::Borrowed.into()));
    assert!(bench.texture_info(texture).unwrap().resident);
}

#[test]
fn each_format_is_read_in_either_byte_order() {
    let (translucent, gray) = ([136, 73, 119], 0x88);
    let texels: [(TextureFormat, &[u8], bool, Rgb); 11] = [
        (Chunky, &[1], false, translucent),
        (A1R5G5B5, &[0xFE, 0x00], true, [255, 132, 0]),
        (R5G6B5, &[0xFC, 0x40], true, [255, 138, 0]),
        (R8G8B8, &[255, 0x88, 0], false, [255, 136, 0]),
        (A4R4G4B4, &[0x8F, 0x80], true, translucent),
        (A8R8G8B8, &[0x88, 255, 0x88, 0], true, translucent),
        (A8, &[gray], false, [136, 136, 255]),
        (L8, &[gray], false, [136; 3]),
        (L8A8, &[255, gray], false, [136, 136, 255]),
        (I8, &[gray], false, [73, 73, 192]),
        (R8G8B8A8, &[255, 0x88, 0, 0x88], false, translucent),
    ];
    everywhere(|bench| {
        for order in [ByteOrder::Native, ByteOrder::BigEndian] {
            let kind =
                if bench.driver().is_software() { DriverType::Cpu } else { DriverType::Hardware };
            bench.library = bench.library.clone().with_byte_order(order);
            bench.reset(kind);
            for (format, high_byte_first, is_word, expected) in texels {
                let mut texel = high_byte_first.to_vec();
                if is_word && order == ByteOrder::Native {
                    texel.reverse();
                }
                println!("{format:?} {order:?}");
                show_texel(bench, format, &texel, Color::WHITE);
                assert_close(&[bench.at(5, 5)], &[expected]);
            }
        }
    });
}

#[test]
fn environments_follow_opengl_for_each_kind_of_image() {
    use TexEnv::*;
    // Red and alpha: the vertex has 0.8 and 0.5, the texel 0.4 and 0.6, and the environment 0.2.
    let (vertex, constant) = (Color::rgba(0.8, 0.0, 0.0, 0.5), Color::rgba(0.2, 0.0, 0.0, 0.5));
    let table: [(_, &[u8], _); 4] = [
        (R8G8B8, &[102, 0, 0], [(0.4, 0.5), (0.4, 0.5), (0.32, 0.5), (0.56, 0.5)]),
        (R8G8B8A8, &[102, 0, 0, 153], [(0.4, 0.6), (0.56, 0.5), (0.32, 0.3), (0.56, 0.3)]),
        (A8, &[153], [(0.8, 0.6), (0.8, 0.5), (0.8, 0.3), (0.8, 0.3)]),
        (I8, &[102], [(0.4, 0.4), (0.64, 0.5), (0.32, 0.2), (0.56, 0.5)]),
    ];
    everywhere(|bench| {
        for (format, texel, results) in table {
            let texture = show_texel(bench, format, texel, vertex);
            for (mode, (red, alpha)) in [Replace, Decal, Modulate, Blend].into_iter().zip(results) {
                bench.clear();
                bench.set_tex_env(Some(texture), mode, Some(constant)).unwrap();
                bench.show(texture, vertex).unwrap();
                let (found, wanted) = (bench.at(5, 5)[0], (255f32 * red * alpha).round() as u8);
                assert!(
                    found.abs_diff(wanted) <= ROUNDING,
                    "{format:?} {mode:?}: {found}, not {wanted}"
                );
            }
        }
    });
}

#[test]
fn the_global_environment_overrides_each_texture_and_leaves_it_alone() {
    everywhere(|bench| {
        let texture = bench.rgba_texture(1, &[[255; 4]]);
        let shown =
            |bench: &mut Bench| bench.show(texture, color(RED)).map(|()| [bench.at(0, 0)]).unwrap();
        bench.set_tex_env(None, TexEnv::Replace, None).unwrap();
        assert_close(&shown(bench), &[RED]);
        bench.enable(&[State::GlobalTexEnv]);
        assert_close(&shown(bench), &[WHITE]);
        bench.set_tex_env(Some(texture), TexEnv::Blend, Some(color(GREEN))).unwrap();
        assert_close(&shown(bench), &[GREEN]);
        bench.set_state(State::GlobalTexEnv, false).unwrap();
        assert_close(&shown(bench), &[RED]);
    });
}

#[test]
fn bad_sources_are_refused() {
    let mut bench = Bench::new(BEST);
    let mut alloc = |source: TextureSource| bench.alloc_texture(&source);
    let gray = |width, height| TextureSource::new(&[0; 16], L8, width, height);
    assert_eq!(alloc(gray(3, 2)), Err(Error::UnsupportedTextureSize));
    assert_eq!(alloc(gray(1 << 31, 1 << 31)), Err(Error::UnsupportedTextureSize));
    assert_eq!(alloc(TextureSource::new(&[0], Chunky, 1, 1)), Err(Error::NoPalette));
    assert_illegal(alloc(gray(0, 2)));
    assert_illegal(alloc(gray(8, 4)));
    assert_illegal(alloc(gray(4, 4).with_mipmaps(Mipmaps::supplied(&[&[0; 4]]))));
    assert_illegal(alloc(gray(4, 4).with_mipmaps(Mipmaps::supplied(&[&[0; 3], &[0]]))));
}

#[test]
fn freed_and_foreign_textures_are_refused_by_every_call() {
    let (mut bench, mut other) = (Bench::new(BEST), Bench::new(Backend::Memory));
    let foreign = other.rgba_texture(1, &[[255; 4]]);
    let cleared = bench.rgba_texture(1, &[[255; 4]]);
    assert_illegal(bench.texture_info(foreign));
    bench.show(cleared, Color::WHITE).unwrap();
    bench.free_all_textures();
    let freed = bench.rgba_texture(1, &[[255; 4]]);
    bench.bind_texture(Some(freed)).unwrap();
    bench.show(freed, Color::WHITE).unwrap();
    bench.free_texture(freed).unwrap();
    bench.rgba_texture(1, &[[255; 4]]);

    let corners = square(0.0, Color::WHITE);
    let part = SubImage { texels: &[0; 4], pitch: 0, area: Rect::new(0, 0, 1, 1) };
    for texture in [freed, cleared, foreign] {
        assert_illegal(bench.draw_tri_fan(&corners, Style::textured(texture)));
        assert_illegal(bench.free_texture(texture));
        assert_illegal(bench.bind_texture(Some(texture)));
        assert_illegal(bench.set_filter(texture, Filter::Linear, Filter::Linear));
        assert_illegal(bench.set_tex_env(Some(texture), TexEnv::Decal, None));
        assert_illegal(bench.set_wrap_mode(texture, Wrap::Repeat, Wrap::Repeat, None));
        assert_illegal(bench.set_chroma_test_bounds(texture, 0, 0, ChromaMode::None));
        assert_illegal(bench.update_tex_image(texture, 0, &[0; 4], None));
        assert_illegal(bench.update_tex_sub_image(texture, 0, &part, None));
        assert_illegal(bench.upload_texture(texture));
        assert_illegal(bench.release_texture(texture));
    }
    let arrays = VertexArrays::of(&corners);
    assert_eq!(bench.draw_array(&arrays, Primitive::Triangles, 0, 3), Ok(()));
}

/// The top left pixel when a pixel spans one texel of `level`.
fn at_level(bench: &mut Bench, texture: Texture, level: u32) -> Rgb {
    bench.enable(&[State::TextureMapping]);
    bench.set_filter(texture, Filter::NearestMipNearest, Filter::Nearest).unwrap();
    let texels = (SIDE << level) as f32;
    bench
        .draw_tri_fan(&mapped(square(0.0, Color::WHITE), texels, texels), Style::textured(texture))
        .unwrap();
    bench.at(0, 0)
}

#[test]
fn levels_are_generated_or_supplied_as_the_mask_says() {
    let checks: Vec<u8> = (0..16 * 4).map(|n| if n % 2 == 0 { 200 } else { 0 }).collect();
    let mipmaps = Mipmaps { generated: 0xFFF5, supplied: &[&[10, 50, 90, 130], &[250]] };
    everywhere(|bench| {
        let texture = bench
            .alloc_texture(&TextureSource::new(&checks, L8, 16, 4).with_mipmaps(mipmaps))
            .unwrap();
        let levels = [0, 1, 2, 3, 4].map(|level| at_level(bench, texture, level));
        assert_close(&levels, &[200, 100, 10, 30, 250].map(|gray| [gray; 3]));
        assert_eq!((bench.texture_info(texture).unwrap().levels, bench.fallbacks()), (5, 0));
    });
}

#[test]
fn chunky_levels_average_colours_and_follow_the_palette() {
    everywhere(|bench| {
        let source = TextureSource::new(&[2, 3, 3, 2], Chunky, 2, 2).with_palette(&PALETTE);
        let texture = bench.alloc_texture(&source.with_mipmaps(Mipmaps::GENERATED)).unwrap();
        assert_close(&[at_level(bench, texture, 1)], &[[128, 0, 128]]);
        let mut palette = PALETTE;
        palette[3] = 0xFF00_FF00;
        let part = SubImage { texels: &[2], pitch: 0, area: Rect::new(0, 0, 1, 1) };
        bench.update_tex_sub_image(texture, 0, &part, Some(&palette)).unwrap();
        assert_close(&[at_level(bench, texture, 1)], &[[128, 128, 0]]);
        bench.show(texture, Color::WHITE).unwrap();
        assert_close(&bench.quarters(), &[RED, GREEN, GREEN, RED]);
    });
}

#[test]
fn a_mip_filter_without_mipmaps_is_adjusted() {
    everywhere(|bench| {
        let texture =
            bench.alloc_texture(&TextureSource::new(&[0, 0, 255, 255], L8, 2, 2)).unwrap();
        assert_eq!(
            bench.set_filter(texture, Filter::Linear, Filter::Linear),
            Ok(FilterOutcome::Exact)
        );
        let adjusted = bench.set_filter(texture, Filter::LinearMipLinear, Filter::Linear);
        assert_eq!(adjusted, Ok(FilterOutcome::Adjusted));
        assert_illegal(bench.set_filter(texture, Filter::Nearest, Filter::NearestMipNearest));
        bench.show(texture, Color::WHITE).unwrap();
        assert_close(&[bench.at(0, 15)], &[[120; 3]]);
    });
}

#[test]
fn updates_reach_the_screen_and_the_generated_levels() {
    everywhere(|bench| {
        let source = TextureSource::new(&[0; 8], L8, 4, 2).with_mipmaps(Mipmaps::GENERATED);
        let texture = bench.alloc_texture(&source).unwrap();
        let grays = |bench: &mut Bench, expected: [u8; 4]| {
            bench.show(texture, Color::WHITE).unwrap();
            assert_close(&bench.quarters(), &expected.map(|gray| [gray; 3]));
        };
        grays(bench, [0; 4]);
        bench.update_tex_image(texture, 0, &[40; 8], None).unwrap();
        grays(bench, [40; 4]);
        let part =
            SubImage { texels: &[200, 200, 9, 120, 120], pitch: 3, area: Rect::new(2, 0, 2, 2) };
        bench.update_tex_sub_image(texture, 0, &part, None).unwrap();
        grays(bench, [40, 200, 40, 120]);
        assert_close(&[at_level(bench, texture, 2)], &[[100; 3]]);

        bench.update_tex_image(texture, 1, &[220, 240], None).unwrap();
        bench.update_tex_image(texture, 0, &[0; 8], None).unwrap();
        assert_close(&[at_level(bench, texture, 2)], &[[230; 3]]);
    });
}

#[test]
fn an_update_that_adds_translucency_is_blended() {
    for backend in COMPLETE {
        let mut bench = Bench::with_format(backend, PixelFormat::Rgb555).unwrap();
        let texture = show_texel(&mut bench, R8G8B8A8, &[255, 0, 0, 255], Color::WHITE);
        bench.update_tex_image(texture, 0, &[0, 255, 0, 128], None).unwrap();
        bench.show(texture, Color::WHITE).unwrap();
        // One step of a five-bit channel, for dithering.
        assert!(difference(&[bench.at(4, 4)], &[[127, 128, 0]]) <= 9);
    }
}

#[test]
fn a_refused_update_changes_nothing() {
    let mut bench = Bench::new(BEST);
    let source = TextureSource::new(&[90; 4], L8, 2, 2);
    let flat = bench.alloc_texture(&source).unwrap();
    let chain = bench.alloc_texture(&source.with_mipmaps(Mipmaps::GENERATED)).unwrap();
    assert_eq!(bench.update_tex_image(flat, 1, &[0], None), Err(Error::NoMipmaps));
    assert_illegal(bench.update_tex_image(chain, 2, &[0], None));
    assert_illegal(bench.update_tex_image(chain, 0, &[0; 3], None));
    for (area, pitch) in [
        (Rect::new(1, 0, 2, 1), 0),
        (Rect::new(-1, 0, 2, 1), 0),
        (Rect::new(0, 0, 2, 2), 1),
        (Rect::new(0, 0, 2, 2), usize::MAX),
    ] {
        assert_illegal(bench.update_tex_sub_image(
            chain,
            0,
            &SubImage { texels: &[0; 9], pitch, area },
            None,
        ));
    }
    let nothing = SubImage { texels: &[], pitch: 0, area: Rect::new(1, 1, 0, 0) };
    assert_eq!(bench.update_tex_sub_image(chain, 0, &nothing, None), Ok(()));
    bench.show(chain, Color::WHITE).unwrap();
    assert_close(&bench.image(), &[[90; 3]; 1024]);
}

#[test]
fn each_axis_repeats_or_clamps_and_a_filter_takes_in_the_border() {
    everywhere(|bench| {
        let texture =
            bench.alloc_texture(&TextureSource::new(&[10, 80, 150, 220], L8, 2, 2)).unwrap();
        bench.enable(&[State::TextureMapping]);
        let beyond = square(0.0, Color::WHITE).map(|v| v.textured(2.5, 2.5, 1.0));
        let mut gray = |wrap: [Wrap; 2], filter| {
            bench.set_wrap_mode(texture, wrap[0], wrap[1], Some(color([100, 0, 0]))).unwrap();
            bench.set_filter(texture, filter, filter).unwrap();
            bench.draw_tri_fan(&beyond, Style::textured(texture)).unwrap();
            bench.at(3, 3)
        };
        use Wrap::{Clamp, Repeat};
        let nearest = [[Repeat, Repeat], [Clamp, Repeat], [Repeat, Clamp]]
            .map(|wrap| gray(wrap, Filter::Nearest));
        assert_close(&nearest, &[[10; 3], [80; 3], [150; 3]]);
        assert_close(&[gray([Clamp, Repeat], Filter::Linear)], &[[90; 3]]);
    });
}

#[test]
fn a_colour_key_keeps_the_texels_inside_or_outside_its_bounds() {
    everywhere(|bench| {
        let texels = [[255, 0, 0, 255], [0, 255, 0, 9], [0, 0, 255, 255], [255; 4]];
        let texture = bench.rgba_texture(2, &texels);
        for (on, mode, expected) in [
            (true, ChromaMode::Inclusive, [RED, GREEN, BLACK, BLACK]),
            (true, ChromaMode::Exclusive, [BLACK, BLACK, BLUE, WHITE]),
            (true, ChromaMode::None, [RED, GREEN, BLUE, WHITE]),
            (false, ChromaMode::Inclusive, [RED, GREEN, BLUE, WHITE]),
        ] {
            bench.clear();
            bench.set_state(State::ChromaTest, on).unwrap();
            bench.set_chroma_test_bounds(texture, 0, 0xFFFF_8000, mode).unwrap();
            bench.show(texture, Color::WHITE).unwrap();
            assert_close(&bench.quarters(), &expected);
        }
        assert_eq!(bench.fallbacks(), 0);
    });
}
