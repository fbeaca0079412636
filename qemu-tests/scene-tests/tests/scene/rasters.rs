//! Formats, locks, mips and resampling.

use virga_assets::RasterFormat::*;
use virga_assets::{Alpha, Color, Error, Raster, RasterFormat};
use virga_core::PixelFormat;

use crate::bench::{BLUE, Bench, GREEN, RED, plain, software, virge};

#[test]
fn every_format_is_drawn_in_software_and_on_the_chip() {
    for mut bench in [software(), virge(2).1].map(Bench::on) {
        bench.scene.state.depth = None;
        for (&format, color) in RasterFormat::ALL.iter().zip([RED, GREEN, BLUE].into_iter().cycle())
        {
            let mut raster = plain(color).convert(format).unwrap();
            raster.generate_mips().unwrap();
            bench.scene.state.texture =
                Some(bench.scene.textures().add("raster", &raster).unwrap());
            bench.cover(0.0, Color::WHITE);
            // The chip's multiplication loses up to 2.
            bench.shows(if format == Luminance8 { Color::rgb(77, 77, 77) } else { color }, 2);
        }
        assert_eq!(bench.scene.context().fallback_stats().primitives(), 0);
    }
}

#[test]
fn the_default_format_follows_the_target_and_the_alpha() {
    let alphas = [255, 0, 128].map(|a| plain(Color { a, ..RED }).alpha());
    assert_eq!(alphas, [Alpha::Opaque, Alpha::Masked, Alpha::Graded]);
    let defaults = |target| alphas.map(|alpha| RasterFormat::default_for(target, alpha));
    assert_eq!(defaults(PixelFormat::Rgb555), [Rgb555, Argb1555, Argb4444]);
    assert_eq!(defaults(PixelFormat::Rgb565), [Rgb565, Argb1555, Argb4444]);
    assert_eq!(defaults(PixelFormat::Argb8888), [Rgb888, Argb8888, Argb8888]);
}

#[test]
fn unlocking_remakes_generated_mips_but_not_edited_ones() {
    let smallest = |raster: &Raster| raster.levels().last().unwrap().color(0, 0).unwrap();
    let mut raster = Raster::new(Rgb888, 2, 2).unwrap();
    assert_eq!(raster.lock(1).err(), Some(Error::NoSuchLevel(1)));
    raster.generate_mips().unwrap();
    raster.lock(0).unwrap().set(1, 1, Color::rgb(200, 100, 40));
    assert_eq!(smallest(&raster), Color::rgb(50, 25, 10));
    raster.lock(1).unwrap().set(0, 0, BLUE);
    raster.lock(0).unwrap().bytes_mut().fill(255);
    assert_eq!(smallest(&raster), BLUE);
}

#[test]
fn clear_texels_leave_no_fringe() {
    let mut raster =
        Raster::from_fn(Argb8888, 2, 2, |x, _| [RED, Color { a: 0, ..GREEN }][x as usize]).unwrap();
    raster.generate_mips().unwrap();
    assert_eq!(raster.levels().last().unwrap().color(0, 0).unwrap(), Color { a: 128, ..RED });
}

#[test]
fn resampling_averages_and_interpolates() {
    let row = |values: &[u8], width| {
        let mut raster = Raster::new(Luminance8, values.len() as u32, 1).unwrap();
        raster.lock(0).unwrap().bytes_mut().copy_from_slice(values);
        raster.resample(width, 1).unwrap().top().bytes.to_vec()
    };
    assert_eq!(row(&[0, 90, 240], 2), [30, 190]);
    assert_eq!(row(&[0, 200], 4), [0, 50, 150, 200]);
    assert_eq!(row(&[9; 8192], 1), [9]);
}

#[test]
fn a_size_that_the_chip_cannot_take_is_resampled() {
    let mut bench = Bench::on(virge(2).1);
    let raster = Raster::from_fn(Rgb888, 3000, 5, |_, _| GREEN).unwrap();
    let texture = bench.scene.textures().add("wide", &raster).unwrap();
    let handle = bench.scene.textures().handle(texture).unwrap();
    let info = bench.scene.context().texture_info(handle).unwrap();
    assert_eq!((info.width, info.height), (512, 4));
}

/// The colour of texel `at` of `raster` scaled to `size`, from the filter's definition.
fn filtered(raster: &Raster, size: [u32; 2], at: [u32; 2]) -> [f64; 4] {
    let taps = |axis: usize| {
        let from = <[u32; 2]>::from(raster.size())[axis];
        let ratio = f64::from(from) / f64::from(size[axis]);
        let (middle, reach) = ((f64::from(at[axis]) + 0.5) * ratio, ratio.max(1.0) / 2.0);
        let cover = move |n: f64| (middle + reach).min(n + 1.0) - (middle - reach).max(n);
        (0..from).map(move |n| (n, cover(n.into()))).filter(|&(_, weight)| weight > 0.0)
    };
    let (mut sums, mut area) = ([0.0; 4], 0.0);
    for ((x, across), (y, down)) in taps(1).flat_map(|y| taps(0).map(move |x| (x, y))) {
        let Color { r, g, b, a } = raster.top().color(x, y).unwrap();
        let share = across * down * f64::from(a);
        sums.iter_mut().zip([r, g, b, 1]).for_each(|(sum, it)| *sum += share * f64::from(it));
        area += across * down;
    }
    [sums[0] / sums[3], sums[1] / sums[3], sums[2] / sums[3], sums[3] / area]
}

#[test]
fn resampling_follows_its_definition_at_any_ratio_with_or_without_alpha() {
    let mut random = fastrand::Rng::with_seed(8);
    let sizes = [[150, 3], [64, 8], [512, 4], [1, 1], [75, 24], [2, 3]];
    for (size, lowest_alpha) in sizes.into_iter().flat_map(|size| [(size, 255), (size, 60)]) {
        let color =
            |_, _| Color { a: random.u8(lowest_alpha..), ..Color::from_argb(random.u32(..)) };
        let raster = Raster::from_fn(Argb8888, 300, 6, color).unwrap();
        let scaled = raster.resample(size[0], size[1]).unwrap();
        for (Color { r, g, b, a }, n) in scaled.top().colors().zip(0..) {
            let exact = filtered(&raster, size, [n % size[0], n / size[0]]);
            // A window's edges are rounded to 256ths of a texel.
            let near = [r, g, b, a]
                .into_iter()
                .zip(exact)
                .all(|(it, exact)| (f64::from(it) - exact).abs() < 4.0);
            assert!(near, "{size:?} at {n}: {:?} for {exact:?}", [r, g, b, a]);
        }
    }
}

#[test]
fn a_whole_raster_takes_the_palette_entries_that_single_texels_do() {
    let mut random = fastrand::Rng::with_seed(9);
    let standard = Raster::new(Indexed8, 64, 64).unwrap();
    let mut file = virga_assets::encode_dds(&standard).unwrap();
    // The palette follows a header of 128 bytes. Few values make for many ties.
    file[128..].fill_with(|| random.u8(..) & 0xF0);
    let noisy = Raster::from_fn(Rgb888, 64, 64, |_, _| Color::from_argb(random.u32(..))).unwrap();
    let own = virga_assets::decode("own", &file).unwrap();
    for (whole, colors) in [
        (noisy.convert(Indexed8).unwrap(), noisy),
        (own.resample(32, 32).unwrap(), own.convert(Argb8888).unwrap().resample(32, 32).unwrap()),
    ] {
        let (mut singly, width) = (whole.clone(), whole.size().0);
        let mut lock = singly.lock(0).unwrap();
        colors.top().colors().zip(0..).for_each(|(color, n)| lock.set(n % width, n / width, color));
        lock.unlock();
        assert!(singly == whole);
    }
}
