//! Texture coordinates, mip levels and filters.

use virga_card::parts::{Area, Bits, Vram};

use super::command::{Command3d, Texel};
use super::lanes::{FULL_WEIGHT, Lanes, Rgba, WEIGHT_BITS};
use super::{D, U, V, Values, W};
use crate::engine::registers::{BORDER, Reader, STRIDES_3D, TEXTURE_BASE, U_BASE, V_BASE};
use crate::vram::Surface;

/// Coordinates count in textures, with this many fraction bits. So does the mip level, in levels.
const FRACTION: u32 = 27;
/// The base registers hold only the top of a coordinate.
const BASE_SHIFT: u32 = 11;
/// A perspective coordinate is multiplied by 2 to this power over W.
const RECIPROCAL_BITS: u32 = 46;

/// Where a texel's centre is.
#[derive(Clone, Copy, PartialEq)]
enum Centres {
    /// At whole coordinates.
    Whole,
    /// Half-way between them.
    Half,
    /// At halves for nearest sampling and at wholes for bilinear.
    As86Box,
}

pub struct Texture {
    command: Command3d,
    texel: Texel,
    /// Largest first.
    levels: Vec<Surface>,
    border: u32,
    base: [i32; 2],
    /// The right shift that takes a coordinate times the reciprocal of W to `FRACTION` bits.
    perspective_shift: u32,
    centres: Centres,
}

impl Texture {
    pub fn decode(command: Command3d, reader: &mut Reader) -> Self {
        let variant = reader.variant;
        let texel = command.texel().unwrap_or(Texel::Argb1555);
        let (u_base, v_base) = (reader.get(U_BASE), reader.get(V_BASE));
        let fraction = if variant.has_wide_perspective(u_base.bit(31)) { 8 } else { 12 };
        let border = if command.wraps() { 0 } else { reader.get(BORDER) };
        Self {
            command,
            texel,
            levels: decode_levels(command, texel, reader),
            border: if variant.is_86box() { border.bits(23, 0) } else { border },
            base: [u_base, v_base].map(|base| (base.bits(19, 0) << BASE_SHIFT).cast_signed()),
            perspective_shift: fraction + command.log_side(),
            centres: match variant.chip {
                _ if variant.is_86box() => Centres::As86Box,
                chip if chip.is_early() => Centres::Whole,
                _ => Centres::Half,
            },
        }
    }

    fn is_86box(&self) -> bool {
        self.centres == Centres::As86Box
    }

    /// The levels that have a share in a pixel whose level of detail is at most `detail`.
    pub fn area(&self, detail: i32) -> Area {
        let detail = detail.max(0);
        let mixes = self.command.blends_levels() && weight(detail, FRACTION) > 0;
        let last = ((detail >> FRACTION) as usize + usize::from(mixes)).min(self.levels.len() - 1);
        let side = 1 << (self.command.log_side() as usize - last);
        Area::read_only(self.levels[0].base..self.levels[last].address(side, side - 1))
    }

    /// The filtered colour. An indexed texel comes back in every channel.
    #[inline]
    pub fn sample(&self, vram: &Vram, values: &Values) -> Rgba {
        let [u, v] = self.project([values[U], values[V]], values[W]);
        let at = [u.wrapping_add(self.base[0]), v.wrapping_add(self.base[1])];
        let (detail, last) = (values[D].max(0), self.levels.len() - 1);
        let level = ((detail >> FRACTION) as usize).min(last);
        let color = self.sample_level(vram, level, at);
        if !self.command.blends_levels() || level == last || self.is_86box() {
            return color;
        }
        let (smaller, weight) = (self.sample_level(vram, level + 1, at), weight(detail, FRACTION));
        weigh(color, smaller, weight).map(|channel| channel >> WEIGHT_BITS)
    }

    #[inline]
    fn project(&self, at: [i32; 2], w: i32) -> [i32; 2] {
        if !self.command.perspective() {
            at
        } else if w <= 0 {
            [0; 2]
        } else if self.is_86box() {
            // Its reciprocal overflows when W is below 1/16.
            let reciprocal = ((1i64 << RECIPROCAL_BITS) / i64::from(w)) as i32;
            at.map(|value| {
                ((i64::from(value) * i64::from(reciprocal)) >> self.perspective_shift) as i32
            })
        } else {
            let scale = (1u64 << (RECIPROCAL_BITS - self.perspective_shift)) as f64;
            at.map(|value| (f64::from(value) * scale / f64::from(w)) as i64 as i32)
        }
    }

    /// Each kind of texel gets its own copy of the filter.
    #[inline(always)]
    fn sample_level(&self, vram: &Vram, level: usize, at: [i32; 2]) -> Rgba {
        match self.texel {
            Texel::Argb8888 => self.filter(vram, level, at, 4, Lanes::of_8888),
            Texel::Argb4444 => self.filter(vram, level, at, 2, Lanes::of_4444),
            Texel::Argb1555 => self.filter(vram, level, at, 2, Lanes::of_1555),
            Texel::Indexed => self.filter(vram, level, at, 1, Lanes::of_index),
        }
    }

    #[inline(always)]
    fn filter(
        &self,
        vram: &Vram,
        level: usize,
        at: [i32; 2],
        pixel_bytes: usize,
        unpack: impl Fn(u32) -> Lanes,
    ) -> Rgba {
        let shift = FRACTION - (self.command.log_side() - level as u32);
        let vertical = self.command.bilinear() || self.command.video_filter() && !self.is_86box();
        let centred = |value: i32, filtered| match (self.centres, filtered) {
            (Centres::Whole, false) => value.wrapping_add(1 << (shift - 1)),
            (Centres::Half, true) => value.wrapping_sub(1 << (shift - 1)),
            _ => value,
        };
        let (u, v) = (centred(at[0], self.command.bilinear()), centred(at[1], vertical));
        let level = Surface { pixel_bytes, ..self.levels[level] };
        let first = unpack(self.fetch(vram, &level, u, v, shift));
        if !vertical {
            return first.channels();
        }
        let (right, below) = (u.wrapping_add(1 << shift), v.wrapping_add(1 << shift));
        let upper = [first, unpack(self.fetch(vram, &level, right, v, shift))];
        let lower = [
            unpack(self.fetch(vram, &level, u, below, shift)),
            unpack(self.fetch(vram, &level, right, below, shift)),
        ];
        let across = if self.command.bilinear() { weight(u, shift) } else { 0 };
        Lanes::bilinear(upper, lower, across, weight(v, shift))
    }

    #[inline(always)]
    fn fetch(&self, vram: &Vram, level: &Surface, u: i32, v: i32, shift: u32) -> u32 {
        let outside = || match (u | v) >> FRACTION {
            textures if self.is_86box() => textures == -1,
            textures => textures != 0,
        };
        if !self.command.wraps() && outside() {
            return self.border;
        }
        let texel = |value: i32| (value & ((1 << FRACTION) - 1)) >> shift;
        vram.load(level.address(texel(u), texel(v)), level.pixel_bytes)
    }
}

/// The top fraction bits of a number that has `fraction` of them.
#[inline]
fn weight(value: i32, fraction: u32) -> i32 {
    value >> (fraction - WEIGHT_BITS) & (FULL_WEIGHT - 1)
}

/// `FULL_WEIGHT` times the mix of two colours.
#[inline]
fn weigh(from: Rgba, to: Rgba, weight: i32) -> Rgba {
    std::array::from_fn(|channel| from[channel] * (FULL_WEIGHT - weight) + to[channel] * weight)
}

fn decode_levels(command: Command3d, texel: Texel, reader: &mut Reader) -> Vec<Surface> {
    let pixel_bytes = match texel {
        Texel::Argb8888 => 4,
        Texel::Argb4444 | Texel::Argb1555 => 2,
        Texel::Indexed => 1,
    };
    let mut base = reader.get(TEXTURE_BASE) as usize;
    if command.mipmapped() {
        let level = |log_side: u32| {
            let level = Surface { base, stride: pixel_bytes << log_side, pixel_bytes };
            base += level.stride << log_side;
            level
        };
        return (0..=command.log_side()).rev().map(level).collect();
    }
    let (row_bytes, stated) =
        (pixel_bytes << command.log_side(), reader.get(STRIDES_3D) as usize & 0xFF8);
    let overlaps = stated < row_bytes && command.log_side() > 0;
    reader.report_if(
        overlaps,
        "texture-stride",
        "the low half of B4E4 is less than a row of texels",
    );
    vec![Surface {
        base,
        stride: if reader.variant.is_86box() { row_bytes } else { stated },
        pixel_bytes,
    }]
}
