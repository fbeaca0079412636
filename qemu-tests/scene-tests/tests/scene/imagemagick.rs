//! The loaders agree with ImageMagick on files that it wrote.

use std::io::Write;
use std::process::{Command, Stdio};

use virga_assets::{Color, Raster, RasterFormat, decode, encode_dds};

use crate::bench::distance;

fn convert(input: &[u8], arguments: &str) -> Vec<u8> {
    let mut command = Command::new("convert");
    command.args(arguments.split_whitespace()).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().expect("cannot run `convert`: install the package imagemagick");
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "convert {arguments}");
    output.stdout
}

/// Gradients, noise and flat areas, with clear, translucent and opaque parts.
fn artwork(width: u32, height: u32) -> Raster {
    let mut random = fastrand::Rng::with_seed(7);
    let color = |x: u32, y: u32| match (x / 8 + y / 8) % 3 {
        0 => Color::rgb(200, 40, 90),
        1 => Color::rgba((x * 7) as u8, (y * 9) as u8, 128, (x * 31) as u8),
        _ => Color::rgb(random.u8(..), random.u8(..), random.u8(..)),
    };
    Raster::from_fn(RasterFormat::Argb8888, width, height, color).unwrap()
}

fn written(width: u32, height: u32, arguments: &str) -> Vec<u8> {
    let rgba: Vec<_> =
        artwork(width, height).top().colors().flat_map(|c| [c.r, c.g, c.b, c.a]).collect();
    convert(&rgba, &format!("-size {width}x{height} -depth 8 RGBA:- {arguments}"))
}

/// The largest difference from ImageMagick's reading of `file`, apart from the colours of clear texels.
fn difference(raster: &Raster, file: &[u8], kind: &str) -> u8 {
    let theirs = convert(file, &format!("{kind}:- -depth 8 RGBA:-"));
    assert_eq!(theirs.len(), 4 * raster.top().colors().count());
    // ImageMagick widens some short channels with zeros, so that its opaque 1555 texel is half
    // clear. Only the bits that the file stores are compared.
    let stored = |color| match raster.format() {
        format if format.bytes() == 2 => {
            Raster::from_fn(format, 1, 1, |_, _| color).unwrap().top().color(0, 0).unwrap()
        }
        _ => color,
    };
    let pairs = raster.top().colors().zip(theirs.as_chunks().0);
    pairs
        .map(
            |(ours, &[r, g, b, a])| {
                if a == 0 { ours.a } else { distance(ours, stored(Color::rgba(r, g, b, a))) }
            },
        )
        .max()
        .unwrap()
}

#[test]
fn bmp_files_match() {
    // The options, and then the header's size, the bit count and the compression that they must give.
    let cases = [
        ("-alpha off BMP2:-", [12, 24, 0]),
        ("-alpha off -colors 16 BMP2:-", [12, 4, 0]),
        ("-alpha off -monochrome BMP3:-", [40, 1, 0]),
        ("-alpha off -colors 16 -compress None BMP3:-", [40, 4, 0]),
        ("-alpha off -colors 200 -compress None BMP3:-", [40, 8, 0]),
        ("-alpha off -colors 200 -compress RLE BMP3:-", [40, 8, 1]),
        ("-alpha off BMP3:-", [40, 24, 0]),
        ("-define bmp3:alpha=true BMP3:-", [40, 32, 0]),
        ("-alpha off BMP:-", [124, 24, 0]),
        ("BMP:-", [124, 32, 3]),
        ("-alpha off -define bmp:subtype=RGB565 BMP:-", [124, 16, 3]),
        ("-alpha off -define bmp:subtype=RGB555 BMP:-", [124, 16, 3]),
        ("-define bmp:subtype=ARGB1555 BMP:-", [124, 16, 3]),
        ("-define bmp:subtype=ARGB4444 BMP:-", [124, 16, 3]),
    ];
    let mut failures = Vec::new();
    for (options, kind) in cases {
        let file = written(37, 21, options);
        let found = if file[14] == 12 { [12, file[24], 0] } else { [file[14], file[28], file[30]] };
        let apart = difference(&decode(options, &file).unwrap(), &file, "BMP");
        if found != kind || apart > 0 {
            failures.push(format!("{options}: {found:?} differs by {apart}"));
        }
    }
    assert_eq!(failures, [""; 0]);
}

#[test]
fn tga_and_pcx_files_match() {
    // The options, and then what they must give: the image type and the bits of a TGA, or the bits
    // and the planes of a PCX.
    let cases = [
        ("TGA", "-alpha off", [2, 24]),
        ("TGA", "-alpha off -compress RLE", [10, 24]),
        ("TGA", "", [2, 32]),
        ("TGA", "-compress RLE", [10, 32]),
        ("TGA", "-alpha off -colorspace Gray", [3, 8]),
        ("TGA", "-alpha off -colorspace Gray -compress RLE", [11, 8]),
        ("TGA", "-alpha off -colors 200 -type Palette", [1, 8]),
        ("TGA", "-alpha off -colors 200 -type Palette -compress RLE", [9, 8]),
        ("PCX", "-alpha off -type TrueColor", [8, 3]),
        ("PCX", "-alpha off -type TrueColor -compress None", [8, 3]),
        ("PCX", "", [8, 4]),
        ("PCX", "-alpha off -colors 200", [8, 1]),
    ];
    let mut failures = Vec::new();
    for (kind, options, expected) in cases {
        // Versions of ImageMagick differ in whether they turn a file that starts at the bottom.
        let file = written(37, 21, &format!("{options} -orient TopLeft {kind}:-"));
        let found = if kind == "TGA" { [file[2], file[16]] } else { [file[3], file[65]] };
        let apart = difference(&decode(options, &file).unwrap(), &file, kind);
        if found != expected || apart > 0 {
            failures.push(format!("{kind} {options}: {found:?} differs by {apart}"));
        }
    }
    assert_eq!(failures, [""; 0]);
}

#[test]
fn dds_files_match() {
    // Decoders may round a colour between two others either way.
    let cases = [
        ("dxt1 -alpha off", b"DXT1", 1),
        ("dxt5", b"DXT5", 1),
        ("none", &[0; 4], 0),
        ("none -alpha off", &[0; 4], 0),
    ];
    for (options, code, tolerance) in cases {
        for (width, height, levels) in [(32, 16, 6), (37, 21, 1)] {
            let mut file =
                written(width, height, &format!("-define dds:compression={options} DDS:-"));
            let raster = decode(options, &file).unwrap();
            assert_eq!((&file[84..88], raster.level_count()), (&code[..], levels), "{options}");
            assert!(
                difference(&raster, &file, "DDS") <= tolerance,
                "{options} at {width}x{height}"
            );
            if code == b"DXT5" {
                // ImageMagick reads DXT3 but does not write it. Any block is valid as either.
                file[87] = b'3';
                assert!(difference(&decode("DXT3", &file).unwrap(), &file, "DDS") <= tolerance);
            }
        }
    }
}

#[test]
fn its_mip_levels_are_found() {
    let halves = [[255, 0, 0], [0, 0, 255]];
    let rgb: Vec<u8> = (0..64 * 64).flat_map(|n| halves[n / 32 % 2]).collect();
    for compression in ["dxt1", "none"] {
        let file = convert(
            &rgb,
            &format!("-size 64x64 -depth 8 RGB:- -define dds:compression={compression} DDS:-"),
        );
        for level in decode(compression, &file).unwrap().levels().take(4) {
            let corners = [
                level.color(0, 0).unwrap(),
                level.color(level.width - 1, level.height - 1).unwrap(),
            ];
            assert_eq!(
                corners,
                halves.map(|[r, g, b]| Color::rgb(r, g, b)),
                "{compression} at {}",
                level.width
            );
        }
    }
}

#[test]
fn it_reads_the_dds_files_that_we_write() {
    for format in [RasterFormat::Argb8888, RasterFormat::Rgb888] {
        let raster = artwork(16, 8).convert(format).unwrap();
        assert_eq!(difference(&raster, &encode_dds(&raster).unwrap(), "DDS"), 0);
    }
}
