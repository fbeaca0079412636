//! The colour of a pixel: lighting, fog, blending and dither.

use virga_card::parts::{Area, Vram};

use super::Values;
use super::command::{Blend, Command3d, Lighting};
use super::lanes::{Lanes, Rgba};
use super::texture::Texture;
use crate::engine::registers::{FOG_COLOR, Reader};

const COLOR_FRACTION: u32 = 7;
const ALPHA: usize = 3;
/// 86Box's ordered dither. The chip's is unknown, so `silicon` turns this one on its side, which
/// keeps a test from depending on either.
const DITHER: [[i32; 4]; 4] = [[0, 4, 1, 5], [6, 2, 7, 3], [1, 5, 0, 4], [7, 3, 6, 2]];

pub struct Shader {
    command: Command3d,
    is_86box: bool,
    texture: Option<Texture>,
    fog: Option<Rgba>,
}

fn saturate(channel: i32) -> i32 {
    channel.clamp(0, 255)
}

impl Shader {
    pub fn decode(command: Command3d, reader: &mut Reader) -> Self {
        Self {
            command,
            is_86box: reader.variant.is_86box(),
            texture: command.textured().then(|| Texture::decode(command, reader)),
            fog: command.fog().then(|| Lanes::of_8888(reader.get(FOG_COLOR)).channels()),
        }
    }

    pub fn texture_area(&self, detail: i32) -> Option<Area> {
        self.texture.as_ref().map(|texture| texture.area(detail))
    }

    #[inline]
    pub fn paint(&self, vram: &mut Vram, address: usize, position: (i32, i32), values: &Values) {
        let size = self.command.pixel_bytes();
        if size == 1 {
            let red = saturate(values[0] >> COLOR_FRACTION);
            let index =
                self.texture.as_ref().map_or(red, |texture| texture.sample(vram, values)[0]);
            // 86Box has no 8 bpp target.
            if !self.is_86box {
                vram.store(address, size, index.cast_unsigned());
            }
            return;
        }
        let mut vertex: Rgba = std::array::from_fn(|channel| values[channel] >> COLOR_FRACTION);
        if !self.is_86box {
            vertex = vertex.map(saturate);
        }
        let mut color = match &self.texture {
            Some(texture) => self.light(texture.sample(vram, values), vertex),
            None => vertex.map(saturate),
        };
        if let Some(fog) = self.fog {
            for channel in 0..ALPHA {
                color[channel] = weigh(color[channel], fog[channel], vertex[ALPHA]) / 255;
            }
        }
        if self.command.blend() != Blend::Off {
            let stored = vram.load(address, size);
            let stored = if size == 2 { Lanes::of_1555(stored) } else { Lanes::of_8888(stored) };
            color = self.blend(color, stored.channels());
        }
        let [red, green, blue, _] = color;
        let pixel =
            if size == 2 { self.dither(color, position) } else { red << 16 | green << 8 | blue };
        vram.store(address, size, pixel.cast_unsigned());
    }

    /// The lit colour, with the alpha that blending will use.
    #[inline]
    fn light(&self, texel: Rgba, vertex: Rgba) -> Rgba {
        let lighting = self.command.lighting();
        let mut lit: Rgba = match lighting {
            Lighting::Add => {
                std::array::from_fn(|channel| saturate(texel[channel] + vertex[channel]))
            }
            Lighting::Modulate => std::array::from_fn(|channel| {
                let product = texel[channel] * saturate(vertex[channel]);
                if self.is_86box { product >> 8 } else { product / 255 }
            }),
            Lighting::Decal => texel,
        };
        lit[ALPHA] = match (self.command.blend(), lighting) {
            (Blend::VertexAlpha, Lighting::Add) if self.is_86box => lit[ALPHA],
            (Blend::VertexAlpha, Lighting::Modulate) => saturate(vertex[ALPHA]),
            (Blend::VertexAlpha, _) => vertex[ALPHA],
            _ => texel[ALPHA],
        };
        lit
    }

    #[inline]
    fn blend(&self, color: Rgba, stored: Rgba) -> Rgba {
        std::array::from_fn(|channel| {
            let sum = weigh(color[channel], stored[channel], color[ALPHA]);
            // Only in 86Box can a sum be negative, and there green and blue divide as unsigned.
            if channel == 0 { sum / 255 } else { (sum.cast_unsigned() / 255).cast_signed() }
        })
    }

    #[inline]
    fn dither(&self, color: Rgba, (x, y): (i32, i32)) -> i32 {
        let (row, column) = if self.is_86box { (y, x) } else { (x, y) };
        let noise = DITHER[row as usize % 4][column as usize % 4];
        let five_bits = |channel: i32| (channel.min(248) + noise) >> 3 & 31;
        five_bits(color[0]) << 10 | five_bits(color[1]) << 5 | five_bits(color[2])
    }
}

/// 255 times the mix of two channels.
#[inline]
fn weigh(ours: i32, theirs: i32, alpha: i32) -> i32 {
    ours.wrapping_mul(alpha).wrapping_add(theirs.wrapping_mul(255 - alpha))
}
