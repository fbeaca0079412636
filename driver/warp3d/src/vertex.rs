//! Vertices and colours, laid out as in C.

use zerocopy::{Immutable, IntoBytes};

/// A colour whose channels run from 0 to 1. Values outside are clamped.
#[derive(Clone, Copy, Debug, Default, PartialEq, IntoBytes, Immutable)]
#[repr(C)]
#[doc(alias = "W3D_Color")]
pub struct Color {
    /// Red.
    pub r: f32,
    /// Green.
    pub g: f32,
    /// Blue. On an indexed bitmap, 255 times this is the pen.
    pub b: f32,
    /// Opacity.
    pub a: f32,
}

impl Color {
    /// Opaque white.
    pub const WHITE: Self = Self::rgb(1.0, 1.0, 1.0);
    /// Transparent black.
    pub const CLEAR: Self = Self::rgba(0.0, 0.0, 0.0, 0.0);

    /// An opaque colour.
    pub const fn rgb(r: f32, g: f32, b: f32) -> Self {
        Self::rgba(r, g, b, 1.0)
    }

    /// A colour with opacity.
    pub const fn rgba(r: f32, g: f32, b: f32, a: f32) -> Self {
        Self { r, g, b, a }
    }
}

impl From<Color> for virga_core::Color {
    #[inline(always)]
    fn from(color: Color) -> Self {
        let mut bytes = Self::BLACK;
        store_color(color.bytes::<16>(), &mut bytes);
        bytes
    }
}

/// A [`Color`] without opacity.
#[derive(Clone, Copy, Debug, Default, PartialEq, IntoBytes, Immutable)]
#[repr(C)]
#[doc(alias = "W3D_ColorRGB")]
pub struct ColorRgb {
    /// Red.
    pub r: f32,
    /// Green.
    pub g: f32,
    /// Blue.
    pub b: f32,
}

impl ColorRgb {
    /// Black.
    pub const BLACK: Self = Self::new(0.0, 0.0, 0.0);

    /// The colour with these channels.
    pub const fn new(r: f32, g: f32, b: f32) -> Self {
        Self { r, g, b }
    }

    #[inline]
    pub(crate) fn to_bytes(self) -> [u8; 3] {
        [to_byte(self.r), to_byte(self.g), to_byte(self.b)]
    }
}

/// A vertex that has been transformed and lit.
#[derive(Clone, Copy, Debug, Default, PartialEq, IntoBytes, Immutable)]
#[repr(C)]
#[doc(alias = "W3D_Vertex")]
pub struct Vertex {
    /// Pixels from the left. The centre of column 0 is at 0.5.
    pub x: f32,
    /// Pixels down from the top of the drawing region.
    pub y: f32,
    /// Depth, from 0 (near) to 1 (far).
    pub z: f64,
    /// The reciprocal of eye distance, for perspective and fog.
    pub w: f32,
    /// Texels of level 0 from the left.
    pub u: f32,
    /// Texels of level 0 from the first row.
    pub v: f32,
    /// The third coordinate of a volume texture, which is never read.
    pub tex3d: f32,
    /// The colour.
    pub color: Color,
    /// The colour that is added after texturing.
    pub spec: ColorRgb,
    /// Never read or written.
    pub l: f32,
}

const _: () = {
    use core::mem::offset_of;
    assert!(size_of::<Vertex>() == 64 && offset_of!(Vertex, z) == 8);
    assert!(offset_of!(Vertex, u) == 20 && offset_of!(Vertex, color) == 32);
};

impl Vertex {
    /// An untextured vertex at eye distance 1.
    pub const fn new(x: f32, y: f32, z: f64, color: Color) -> Self {
        Self { x, y, z, w: 1.0, u: 0.0, v: 0.0, tex3d: 0.0, color, spec: ColorRgb::BLACK, l: 0.0 }
    }

    /// The same vertex with texture coordinates and a reciprocal distance.
    #[must_use]
    pub const fn textured(self, u: f32, v: f32, w: f32) -> Self {
        Self { u, v, w, ..self }
    }
}

/// Rounds 0..1 to 0..255. NaN gives one end or the other.
#[inline(always)]
pub(crate) fn to_byte(value: f32) -> u8 {
    saturate(value * 255.0 + MAGIC)
}

/// Adding this rounds a number, and leaves it in the low bits of the sum's mantissa. A cast would
/// cost an x87 two changes of rounding mode.
pub(crate) const MAGIC: f32 = (1 << 23) as f32;

/// The byte that is nearest to what has been added to [`MAGIC`] to make `sum`.
#[inline(always)]
pub(crate) fn saturate(sum: f32) -> u8 {
    let bits = sum.to_bits();
    if bits ^ MAGIC.to_bits() <= 255 {
        return bits as u8;
    }
    core::hint::cold_path();
    if (bits as i32) < MAGIC.to_bits() as i32 { 0 } else { 255 }
}

/// Stores the colour whose channels are the floats in `bytes`: red, green, blue and perhaps alpha.
#[inline(always)]
pub(crate) fn store_color<const N: usize>(bytes: &[u8; N], to: &mut virga_core::Color) {
    // Each byte is stored at once, to spare an i586's registers, and one test covers them all.
    #[inline(always)]
    fn store(value: f32, to: &mut u8) -> u32 {
        let level = (value * 255.0 + MAGIC).to_bits() ^ MAGIC.to_bits();
        *to = level as u8;
        level
    }
    #[cold]
    #[inline(never)]
    fn store_clamped<const N: usize>(bytes: &[u8; N], to: &mut virga_core::Color) {
        to.r = to_byte(float(bytes, 0));
        to.g = to_byte(float(bytes, 4));
        to.b = to_byte(float(bytes, 8));
        to.a = if N > 12 { to_byte(float(bytes, N - 4)) } else { 255 };
    }
    to.a = 255;
    let levels = store(float(bytes, 0), &mut to.r)
        | store(float(bytes, 4), &mut to.g)
        | store(float(bytes, 8), &mut to.b)
        | if N > 12 { store(float(bytes, N - 4), &mut to.a) } else { 0 };
    if levels > 255 {
        store_clamped(bytes, to);
    }
}

#[inline(always)]
pub(crate) fn float<const N: usize>(bytes: &[u8; N], at: usize) -> f32 {
    f32::from_ne_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}

impl Color {
    /// Its first `N` bytes.
    #[inline(always)]
    pub(crate) fn bytes<const N: usize>(&self) -> &[u8; N] {
        self.as_bytes().first_chunk().unwrap_or(&[0; N])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn channels_round_and_clamp() {
        for byte in 0..=255 {
            assert_eq!(to_byte((f32::from(byte) + 0.4) / 255.0), byte);
            assert_eq!(to_byte((f32::from(byte) - 0.4) / 255.0), byte);
        }
        assert_eq!([-0.0, -7.0, f32::NEG_INFINITY, 1e-40].map(to_byte), [0; 4]);
        assert_eq!([1.0, 1.01, 1e30, f32::INFINITY].map(to_byte), [255; 4]);
    }

    #[test]
    fn a_channel_out_of_range_spoils_no_other() {
        let values = [-1e30, -32896.5, -0.01, -0.0, 0.4, 1.0, 1.003, 2.004, 1e30, f32::INFINITY];
        let bytes = [0, 0, 0, 0, 102, 255, 255, 255, 255, 255];
        for choice in 0..10_000 {
            let pick = |n: usize| choice / 10usize.pow(n as u32) % 10;
            let [r, g, b, a] = [0, 1, 2, 3].map(|n| bytes[pick(n)]);
            let mut color = virga_core::Color::default();
            let [red, green, blue, alpha] = [0, 1, 2, 3].map(|n| values[pick(n)]);
            let floats = Color::rgba(red, green, blue, alpha);
            store_color(floats.bytes::<16>(), &mut color);
            assert_eq!(color, virga_core::Color::rgba(r, g, b, a));
            store_color(floats.bytes::<12>(), &mut color);
            assert_eq!(color, virga_core::Color::rgb(r, g, b));
        }
    }
}
