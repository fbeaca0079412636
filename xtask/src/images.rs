//! Converts the images that the kernel's loaders leave to the host: PNG and JPEG.

use std::io::Cursor;

use anyhow::{Context, Result, anyhow};
use png::Transformations;
use virga_assets::{Alpha, Color, Dictionary, Error, Raster, RasterFormat};
use virga_boot::Module;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

/// The same picture as a DDS file if `file` is a PNG or a JPEG, and otherwise `None`.
pub fn converted(name: &str, file: &[u8]) -> Result<Option<Vec<u8>>> {
    let raster = match virga_assets::decode(name, file).map_err(|error| error.cause) {
        Err(Error::Png) => {
            read_png(file).with_context(|| format!("{name}: cannot read the PNG"))?
        }
        Err(Error::Jpeg) => {
            read_jpeg(file).with_context(|| format!("{name}: cannot read the JPEG"))?
        }
        _ => return Ok(None),
    };
    // Eight bits a channel are kept, in the smallest format that loses nothing more.
    let is_grey = raster.top().colors().all(|color| color.r == color.g && color.g == color.b);
    let format = match raster.alpha() {
        Alpha::Opaque if is_grey => RasterFormat::Luminance8,
        Alpha::Opaque => RasterFormat::Rgb888,
        _ => RasterFormat::Argb8888,
    };
    Ok(Some(virga_assets::encode_dds(&raster.convert(format)?)?))
}

/// Converts a module for the built-in programs, or the members of one that is a dictionary. Names
/// stay as they are, since a loader goes by the content.
pub fn convert_module(Module { name, bytes }: &mut Module) -> Result<()> {
    let Ok(dictionary) = Dictionary::parse(name, bytes) else {
        return converted(name, bytes).map(|file| file.into_iter().for_each(|file| *bytes = file));
    };
    let (mut builder, mut has_changed) = (tar::Builder::new(Vec::new()), false);
    for entry in dictionary.entries() {
        let file = converted(&format!("{name}({})", entry.path), entry.bytes)?;
        let path = entry.path.trim_start_matches("./").trim_start_matches('/');
        append(&mut builder, path, file.as_deref().unwrap_or(entry.bytes))?;
        has_changed |= file.is_some();
    }
    if has_changed {
        *bytes = builder.into_inner()?;
    }
    Ok(())
}

/// Adds a member that is the same whoever packs it, and whenever.
pub fn append(builder: &mut tar::Builder<Vec<u8>>, path: &str, file: &[u8]) -> Result<()> {
    let mut header = tar::Header::new_gnu();
    header.set_size(file.len() as u64);
    header.set_mode(0o644);
    header.set_mtime(0);
    Ok(builder.append_data(&mut header, path, file)?)
}

fn read_png(file: &[u8]) -> Result<Raster> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(Transformations::normalize_to_color8() | Transformations::ALPHA);
    let mut reader = decoder.read_info()?;
    let (width, height) = reader.info().size();
    check_size(width, height)?;
    let mut samples = vec![0; reader.output_buffer_size().context("the image is too large")?];
    let channels = reader.next_frame(&mut samples)?.color_type.samples();
    Ok(Raster::from_fn(RasterFormat::Argb8888, width, height, |x, y| {
        let texel = &samples[(y * width + x) as usize * channels..][..channels];
        let [r, g, b] = if channels < 3 { [texel[0]; 3] } else { [texel[0], texel[1], texel[2]] };
        Color::rgba(r, g, b, texel[channels - 1])
    })?)
}

fn read_jpeg(file: &[u8]) -> Result<Raster> {
    // Unless it is strict, the decoder fills in whatever a damaged file lacks.
    let options =
        DecoderOptions::default().set_strict_mode(true).jpeg_set_out_colorspace(ColorSpace::RGB);
    let options = options.set_max_width(u16::MAX.into()).set_max_height(u16::MAX.into());
    let mut decoder = JpegDecoder::new_with_options(Cursor::new(file), options);
    let explain = |error| anyhow!("{}", format!("{error}").trim().trim_matches('"'));
    decoder.decode_headers().map_err(explain)?;
    let (width, height) = decoder.dimensions().context("it has no frame")?;
    let (width, height) = (width as u32, height as u32);
    check_size(width, height)?;
    let turn = decoder.exif().and_then(|exif| Turn::of(exif)).unwrap_or_default();
    let samples = decoder.decode().map_err(explain)?;
    let channels = samples.len() / (width * height) as usize;
    let (across, down) = if turn.transposes { (height, width) } else { (width, height) };
    Ok(Raster::from_fn(RasterFormat::Rgb888, across, down, |x, y| {
        let (x, y) = if turn.transposes { (y, x) } else { (x, y) };
        let x = if turn.mirrors { width - 1 - x } else { x };
        let y = if turn.flips { height - 1 - y } else { y };
        let texel = &samples[(y * width + x) as usize * channels..][..channels];
        if let [r, g, b] = *texel {
            Color::rgb(r, g, b)
        } else {
            Color::rgb(texel[0], texel[0], texel[0])
        }
    })?)
}

/// Refuses a size before a decoder allocates for it.
fn check_size(width: u32, height: u32) -> Result<()> {
    Ok(Raster::new(RasterFormat::Luminance8, width, height).map(drop)?)
}

/// How a camera says that its picture is to be set upright: mirrored, flipped, and then transposed.
#[derive(Clone, Copy, Default)]
struct Turn {
    mirrors: bool,
    flips: bool,
    transposes: bool,
}

impl Turn {
    fn of(exif: &[u8]) -> Option<Self> {
        let fields = exif::Reader::new().read_raw(exif.to_vec()).ok()?;
        let code =
            fields.get_field(exif::Tag::Orientation, exif::In::PRIMARY)?.value.get_uint(0)?;
        let (mirrors, flips) = (matches!(code, 2 | 3 | 7 | 8), matches!(code, 3 | 4 | 6 | 7));
        Some(Self { mirrors, flips, transposes: matches!(code, 5..=8) })
    }
}

#[cfg(test)]
pub mod tests {
    use std::io::Write;
    use std::process::{Command, Stdio};

    use super::*;

    fn imagemagick(input: &[u8], arguments: &str) -> Vec<u8> {
        let mut command = Command::new("convert");
        command.args(arguments.split_whitespace()).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child =
            command.spawn().expect("cannot run `convert`: install the package imagemagick");
        child.stdin.take().unwrap().write_all(input).unwrap();
        child.wait_with_output().unwrap().stdout
    }

    /// Smooth ramps, 40 by 24, in the format that `arguments` ask for.
    pub fn ramps(arguments: &str) -> Vec<u8> {
        let rgb: Vec<u8> =
            (0..24).flat_map(|y| (0..40).flat_map(move |x| [6 * x, 10 * y, 90])).collect();
        imagemagick(&rgb, &format!("-size 40x24 -depth 8 RGB:- {arguments}"))
    }

    fn assert_reads_as_imagemagick_does(file: &[u8], what: &str) {
        let ours = virga_assets::decode(what, &converted(what, file).unwrap().unwrap()).unwrap();
        let theirs = imagemagick(file, "- -auto-orient -colorspace sRGB -type TrueColor BMP3:-");
        let theirs = virga_assets::decode(what, &theirs).unwrap();
        let pairs = ours.top().colors().zip(theirs.top().colors());
        let apart = pairs
            .map(|(a, b)| a.r.abs_diff(b.r).max(a.g.abs_diff(b.g)).max(a.b.abs_diff(b.b)))
            .max();
        // Decoders differ in rounding, and in how they widen colour that is stored at half size.
        assert!(ours.size() == theirs.size() && apart <= Some(8), "{what}: {apart:?}");
    }

    #[test]
    fn every_kind_of_jpeg_is_read() {
        let kinds = [
            "-sampling-factor 1x1",
            "-sampling-factor 2x2",
            "-interlace Plane",
            "-colorspace Gray",
            "-colorspace CMYK",
        ];
        kinds.into_iter().for_each(|kind| {
            assert_reads_as_imagemagick_does(&ramps(&format!("{kind} JPEG:-")), kind)
        });
    }

    #[test]
    fn a_photograph_is_set_upright() {
        let file = ramps("JPEG:-");
        for code in 1..=8 {
            let segment = b"\xFF\xE1\0\x22Exif\0\0II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0";
            let file = [&file[..2], segment, &[code, 0, 0, 0, 0, 0, 0, 0], &file[2..]].concat();
            assert_reads_as_imagemagick_does(&file, &format!("orientation {code}"));
        }
    }

    #[test]
    fn a_damaged_or_vast_image_is_refused_by_name() {
        let refusal = |file: &[u8]| format!("{:#}", converted("art", file).unwrap_err());
        for (kind, mut file) in ["JPEG", "PNG"].map(|kind| (kind, ramps(&format!("{kind}:-")))) {
            let cut = if kind == "JPEG" { file.len() - 60 } else { file.len() / 2 };
            assert!(refusal(&file[..cut]).starts_with(&format!("art: cannot read the {kind}: ")));
            if let Some(frame) = file.windows(2).position(|it| kind == "JPEG" && it == [0xFF, 0xC0])
            {
                file[frame + 5..][..4].fill(0x7F);
                assert!(refusal(&file).contains("32639x32639 is too large"));
            }
        }
    }

    #[test]
    fn modules_and_their_members_are_converted_and_the_rest_left_alone() {
        let (jpeg, png, tga) = (ramps("JPEG:-"), ramps("PNG:-"), ramps("TGA:-"));
        let module = |bytes: &[u8]| {
            let mut module = Module { name: "art".into(), bytes: bytes.into() };
            convert_module(&mut module).map(|()| module.bytes).unwrap()
        };
        assert_eq!(virga_assets::decode("art", &module(&jpeg)).unwrap().size(), (40, 24));
        let plain = virga_fuzz::samples::archive(&[("c.tga", &tga), ("notes.txt", b"kept")]);
        for untouched in [&tga[..], &plain, b"frames=1"] {
            assert!(module(untouched) == untouched);
        }
        let archive = module(&virga_fuzz::samples::archive(&[
            ("a.jpg", &jpeg),
            ("b.png", &png),
            ("c.tga", &tga),
        ]));
        let dictionary = Dictionary::parse("art", &archive).unwrap();
        assert_eq!(
            ["a", "b", "c"].map(|name| dictionary.load(name).unwrap().size()),
            [(40, 24); 3]
        );
    }
}
