//! Where a drawing call's vertices come from.

use core::borrow::Borrow;

use virga_core::lowering::reads_alpha;
use virga_core::{AlphaSource, Color, Combine, PixelFormat, RenderState};

use crate::fog::FogRamp;
use crate::settings::Settings;
use crate::vertex::store_color;
use crate::{State, Vertex};

/// How much of a vertex's colour is read.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shade {
    /// None of it: every vertex gets this.
    Flat(Color),
    /// Red, green and blue.
    Opaque,
    /// Alpha too.
    Translucent,
}

/// Which fields of a device's vertex a plan reads. The others keep whatever they held.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attributes {
    pub shade: Shade,
    /// Whether vertices must have colours, even if those change nothing.
    pub gouraud: bool,
    /// Log2 of the texture's width and height, if `u` and `v` are read.
    pub texture_log2: Option<[u8; 2]>,
    pub distance: bool,
    /// Whether any of `u`, `v` and `q` is read.
    pub is_mapped: bool,
    pub specular: bool,
    /// Fog to work out at the vertices.
    pub fog: Option<FogRamp>,
}

impl Attributes {
    pub(super) fn new(state: &RenderState, settings: &Settings) -> Self {
        let fog = state.fog.filter(|fog| fog.curve.is_none());
        let texturing = state.texturing.as_ref();
        let has_alpha = state.alpha_source() != AlphaSource::Texture
            && (state.blend.is_some_and(reads_alpha)
                || state.alpha_test.is_some()
                || state.target.format.has_alpha());
        let shade = match texturing {
            _ if has_alpha => Shade::Translucent,
            Some(texturing) if texturing.combine == Combine::Replace => Shade::Flat(Color::WHITE),
            _ => Shade::Opaque,
        };
        let distance = state.uses_distance() || fog.is_some();
        Self {
            shade,
            gouraud: settings.has(State::Gouraud),
            texture_log2: texturing.map(|it| [it.image.width_log2, it.image.height_log2]),
            distance,
            is_mapped: distance || texturing.is_some(),
            specular: state.specular,
            fog: fog.map(|_| settings.fog.ramp(settings.fog_mode)),
        }
    }

    #[inline]
    pub(super) fn set_flat_color(&mut self, settings: &Settings, target: PixelFormat) {
        if !self.gouraud {
            self.shade = Shade::Flat(settings.flat_color(target));
        }
    }

    #[inline]
    pub(super) fn texture_size(&self) -> Option<[f32; 2]> {
        let power_of_two = |log2: u8| f32::from_bits(1f32.to_bits() + (u32::from(log2) << 23));
        self.texture_log2.map(|[width, height]| [power_of_two(width), power_of_two(height)])
    }
}

/// A run of vertices.
pub(crate) trait Source {
    /// Converts the vertices from `first` on, which all exist, apart from their fog.
    fn convert(&self, first: usize, wanted: &Attributes, out: &mut [virga_core::Vertex]);

    /// Converts the vertices from `first` on, which all exist.
    #[inline(always)]
    fn fetch(&self, first: usize, wanted: &Attributes, out: &mut [virga_core::Vertex]) {
        self.convert(first, wanted, out);
        if let Some(ramp) = &wanted.fog {
            ramp.apply(out);
        }
    }
}

impl<V: Borrow<Vertex>> Source for &[V] {
    #[inline(always)]
    fn convert(&self, first: usize, wanted: &Attributes, out: &mut [virga_core::Vertex]) {
        let vertices = &self[first..][..out.len()];
        if wanted.is_mapped {
            convert_shaded::<true>(vertices, wanted.shade, out);
        } else {
            convert_shaded::<false>(vertices, wanted.shade, out);
        }
        if wanted.specular {
            convert_specular(vertices, out);
        }
    }
}

#[inline(always)]
fn convert_shaded<const MAPPED: bool>(
    vertices: &[impl Borrow<Vertex>],
    shade: Shade,
    out: &mut [virga_core::Vertex],
) {
    let pairs = vertices.iter().map(Borrow::borrow).zip(out);
    match shade {
        Shade::Opaque => {
            for (from, to) in pairs {
                place::<MAPPED>(from, to);
                store_color(from.color.bytes::<12>(), &mut to.color);
            }
        }
        Shade::Translucent => {
            for (from, to) in pairs {
                place::<MAPPED>(from, to);
                store_color(from.color.bytes::<16>(), &mut to.color);
            }
        }
        Shade::Flat(color) => {
            for (from, to) in pairs {
                place::<MAPPED>(from, to);
                to.color = color;
            }
        }
    }
}

#[inline(always)]
fn place<const MAPPED: bool>(from: &Vertex, to: &mut virga_core::Vertex) {
    to.x = from.x;
    to.y = from.y;
    to.z = from.z as f32;
    if MAPPED {
        to.q = from.w;
        to.u = from.u;
        to.v = from.v;
    }
}

#[inline(never)]
fn convert_specular(vertices: &[impl Borrow<Vertex>], out: &mut [virga_core::Vertex]) {
    vertices.iter().zip(out).for_each(|(from, to)| to.specular = from.borrow().spec.to_bytes());
}

/// An element number.
pub(crate) trait Index: Copy + Ord + Into<u32> {
    #[inline(always)]
    fn get(self) -> usize {
        self.into() as usize
    }

    /// The same indices, if they are of the type that a device takes.
    fn as_u16(_: &[Self]) -> Option<&[u16]> {
        None
    }
}

impl Index for u8 {}
impl Index for u32 {}

impl Index for u16 {
    fn as_u16(indices: &[u16]) -> Option<&[u16]> {
        Some(indices)
    }
}

/// The vertices of `source` that `indices` name.
pub(crate) struct Gathered<'a, I> {
    pub source: &'a dyn Source,
    pub indices: &'a [I],
}

impl<I: Index> Source for Gathered<'_, I> {
    fn convert(&self, first: usize, wanted: &Attributes, mut out: &mut [virga_core::Vertex]) {
        let indices = &self.indices[first..][..out.len()];
        for run in indices.chunk_by(|a, b| a.get().wrapping_add(1) == b.get()) {
            let (these, rest) = out.split_at_mut(run.len());
            self.source.convert(run[0].get(), wanted, these);
            out = rest;
        }
    }
}
