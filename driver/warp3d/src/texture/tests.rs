//! Holds the conversions, which work on runs, to their definitions for single texels.

use alloc::vec::Vec;

use virga_core::lowering::{Mask, Weighing};
use virga_core::{AlphaTest, ChromaTest, Color, Compare, PixelFormat, Rect};

use super::rendition::Rendition;
use super::{Image, Mipmaps, Palette, Recipe, SubImage, TextureSource};
use crate::{ByteOrder, TextureFormat};

fn noise(seed: u32) -> impl Iterator<Item = u32> {
    (seed << 20..)
        .map(|n| (n ^ n >> 7).wrapping_mul(0x9E37_79B1).rotate_left(13).wrapping_mul(0x85EB_CA6B))
}

fn bytes(seed: u32, count: u32) -> Vec<u8> {
    noise(seed).take(count as usize).map(|word| (word >> 24) as u8).collect()
}

fn palette(seed: u32) -> Palette {
    noise(seed).take(256).collect::<Vec<_>>().try_into().unwrap()
}

/// A first level, and what follows from it by definition.
struct Model {
    format: TextureFormat,
    size: [u32; 2],
    top: Vec<u8>,
    palette: Palette,
}

impl Model {
    fn side(&self, axis: usize, level: u8) -> u32 {
        (self.size[axis] >> level).max(1)
    }

    fn color(&self, level: u8, x: u32, y: u32) -> Color {
        use TextureFormat::*;
        if level > 0 {
            let at = |axis, place: u32| place.min(self.side(axis, level - 1) - 1);
            let four = [0, 1, 2, 3]
                .map(|n| self.color(level - 1, at(0, 2 * x + n % 2), at(1, 2 * y + n / 2)));
            let sum = |byte: usize| {
                four.iter().map(|it| u32::from(it.to_argb().to_le_bytes()[byte])).sum::<u32>()
            };
            let mean = Color::from_argb(u32::from_le_bytes(
                [0, 1, 2, 3].map(|byte| ((sum(byte) + 2) / 4) as u8),
            ));
            let stored = self.format.pixel_format().filter(|_| self.format != Chunky);
            return stored.map_or(mean, |format| format.decode(format.encode(mean)));
        }
        let size = self.format.bytes() as usize;
        let texel = &self.top[(y * self.size[0] + x) as usize * size..][..size];
        match (self.format, texel[0]) {
            (Chunky, index) => Color::from_argb(self.palette[usize::from(index)]),
            (A8, alpha) => Color::rgba(255, 255, 255, alpha),
            (L8, grey) => Color::rgb(grey, grey, grey),
            (L8A8 | I8, grey) => Color::rgba(grey, grey, grey, texel[size - 1]),
            (format, _) => {
                let raw = texel.iter().rfold(0, |raw, &byte| raw << 8 | u32::from(byte));
                format.pixel_format().unwrap().decode(raw)
            }
        }
    }

    fn rendered(&self, image: &Image, recipe: Recipe) -> Vec<u8> {
        let (shape, mut all) = (recipe.shape(image), Vec::new());
        for level in 0..shape.levels {
            let (width, height) = shape.level_size(level);
            for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
                let (x, y) = (x % self.side(0, level), y % self.side(1, level));
                let raw = if recipe.format == PixelFormat::Indexed8 {
                    self.top[((y << level) * self.size[0] + (x << level)) as usize].into()
                } else {
                    let mut color = self.color(level, x, y);
                    if let Some(Mask::Weighed(mask)) = recipe.mask {
                        let alpha =
                            ((u32::from(color.a) * u32::from(mask.scale) + 127) / 255) as u8;
                        let passes =
                            alpha > 40 && mask.chroma_test.is_none_or(|key| key.passes(color));
                        color.a = if passes { alpha } else { 0 };
                    }
                    recipe.format.encode(color)
                };
                all.extend(&raw.to_le_bytes()[..recipe.format.bytes() as usize]);
            }
        }
        all
    }
}

fn recipes(source: TextureFormat) -> impl Iterator<Item = Recipe> {
    use PixelFormat::*;
    let alpha_test = Some(AlphaTest { compare: Compare::Greater, reference: 40 });
    let mask = Weighing {
        uses_texel_alpha: true,
        scale: 200,
        chroma_test: None,
        alpha_test,
        blended: true,
    };
    let key =
        ChromaTest { lower: Color::rgba(60, 0, 0, 0), upper: Color::WHITE, keep_inside: true };
    let own = source.pixel_format().unwrap_or(Argb8888);
    [
        (own, true, None),
        (Argb1555, false, None),
        (Argb4444, true, Some(mask)),
        (Argb8888, false, Some(Weighing { chroma_test: Some(key), ..mask })),
    ]
    .into_iter()
    .map(|(format, tiled, mask)| Recipe { format, tiled, mask: mask.map(Mask::Weighed) })
}

#[test]
fn every_format_and_shape_converts_by_definition_before_and_after_an_update() {
    let formats = (1..=11).map(|code: u32| TextureFormat::try_from(code).unwrap());
    let sizes = [[1u32, 1], [16, 16], [256, 2], [1, 32], [4, 16]];
    for (format, size @ [width, height]) in
        formats.flat_map(|format| sizes.map(|size| (format, size)))
    {
        let (texel, area) = (
            format.bytes(),
            Rect::new(width as i32 / 3, height as i32 / 2, width.div_ceil(2), height.div_ceil(3)),
        );
        for recipe in recipes(format) {
            let top = bytes(1, width * height * texel);
            let mut model = Model { format, size, top, palette: palette(2) };
            let source =
                TextureSource::new(&model.top, format, width, height).with_palette(&model.palette);
            let mut image =
                Image::new(&source.with_mipmaps(Mipmaps::GENERATED), ByteOrder::Native, 256)
                    .unwrap();
            let mut rendition = Rendition::new(&image, recipe).unwrap();
            let mut card = rendition.texels(&image).to_vec();
            assert!(card == model.rendered(&image, recipe), "{format:?} {size:?} {recipe:?}");

            let patch = bytes(3, area.width() * area.height() * texel);
            for (row, y) in patch.chunks((area.width() * texel) as usize).zip(area.top as u32..) {
                let at = ((y * width + area.left as u32) * texel) as usize;
                model.top[at..][..row.len()].copy_from_slice(row);
            }
            image.update(0, &SubImage { texels: &patch, pitch: 0, area }).unwrap();
            for (level, area) in image.affected(0, area) {
                rendition.refresh(&image, level, area);
                for span in rendition.spans(&image, level, area) {
                    card[span.clone()].copy_from_slice(&rendition.texels(&image)[span]);
                }
            }
            assert!(card == model.rendered(&image, recipe), "{format:?} {size:?} {recipe:?}");

            model.palette = palette(4);
            assert_eq!(image.set_palette(Some(&model.palette)), format == TextureFormat::Chunky);
            rendition.remake(&image, recipe).unwrap();
            assert!(
                rendition.texels(&image) == model.rendered(&image, recipe),
                "{format:?} {size:?}"
            );
        }
    }
}

#[test]
fn alphas_are_those_of_every_level() {
    use TextureFormat::*;
    let mut palette = [0xFF00_0000; 256];
    (palette[1], palette[9]) = (0, 0x8000_0000);
    for (format, texels, mipmapped, range, binary) in [
        (Chunky, &[0, 2][..], true, (255, 255), true),
        (Chunky, &[0, 1], false, (0, 255), true),
        (Chunky, &[0, 1], true, (0, 255), false),
        (A1R5G5B5, &[0xFF, 0x7F, 0, 0x80], true, (0, 255), true),
        (A4R4G4B4, &[0xFF, 0x3F, 0, 0xC0], true, (0x33, 0xCC), false),
        (L8A8, &[7, 0, 7, 255], true, (0, 255), false),
        (R8G8B8A8, &[1, 2, 3, 9, 4, 5, 6, 9], true, (9, 9), false),
        (L8, &[0, 7], true, (255, 255), true),
    ] {
        let mut source = TextureSource::new(texels, format, 2, 1).with_palette(&palette);
        source.mipmaps = mipmapped.then_some(Mipmaps::GENERATED);
        let alphas = Image::new(&source, ByteOrder::Native, 256).unwrap().alphas;
        assert_eq!((alphas.range, alphas.binary), (range, binary), "{format:?} {texels:?}");
    }
}
