//! Chooses each triangle's mip level and filter. To the chip each level is a texture of its own.

use core::hint::black_box;

use arbitrary_int::u4;
use virga_core::raster::to_fixed;
use virga_core::{
    DeviceInfo, Filter, PixelFormat, RenderState, Result, Surface, TextureImage, Texturing, Vertex,
    Wrap,
};
use virga_hal::Platform;
use virga_hal::permedia2::TagDescription;
use virga_hal::permedia2::texture::{self, TextureMapFormat, TextureReadMode, WrapMode};

use super::limits::{OCTAVE, Q_SPREAD, TexelWindow, magnitude};
use super::stage::{self, Stage};
use super::stores::Stores;
use crate::engine::Engine;
use crate::layout::{Layout, Level};
use crate::vram::STAGE_ROWS;

/// Log2 of the texels that a coordinate of 1.0 stands for.
const TEXTURE_SPACE_LOG2: u8 = 11;
/// Keeps a coordinate that is exactly between two texels from being rounded to the earlier one.
const TEXEL_BIAS: f64 = 1.0 / (512 << TEXTURE_SPACE_LOG2) as f64;
/// The fraction bits of a level of detail: an octave in the high word of a squared `f64` is half a
/// level.
pub(super) const LOD_BITS: u32 = 21;
/// The spread of the level of detail that is drawn with one level.
pub(super) const LOD_SPREAD: u32 = 2 << LOD_BITS;

/// How one triangle reads its texture: the level, and above it a bit for the linear filter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Sampling(u32);

impl Sampling {
    const LINEAR: u32 = 1 << 8;
    const UNKNOWN: Self = Self(u32::MAX);

    fn of_level_0(filter: Filter) -> Self {
        Self(if filter == Filter::Linear { Self::LINEAR } else { 0 })
    }

    fn level(self) -> u8 {
        self.0 as u8
    }
}

/// Where the level of detail comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    /// It changes nothing.
    Ignored,
    Computed,
    Supplied,
}

/// A texture, and which of its levels the chip is set to read.
pub(super) struct Sampler {
    pub windows: [TexelWindow; 2],
    /// The most that the bits of `q` may differ by in a triangle.
    pub q_spread: u32,
    image: TextureImage,
    is_sealed: bool,
    read_mode: TextureReadMode,
    detail: Detail,
    magnified: Sampling,
    minified: Sampling,
    last_level: u32,
    /// The address of the narrow levels' copy, once it has been looked up.
    copy: Option<u32>,
    loaded: Sampling,
    /// From texels of level 0 to the chip's coordinates, for the level that is loaded.
    scale: [f32; 2],
    offset: [f64; 2],
}

impl Sampler {
    /// For a state without a texture, it is never asked.
    pub fn of(state: &RenderState) -> Self {
        const NONE: Texturing = Texturing::new(TextureImage {
            offset: 0,
            width_log2: 0,
            height_log2: 0,
            levels: 1,
            format: PixelFormat::Argb8888,
        });
        Self::new(state.texturing.as_ref().unwrap_or(&NONE))
    }

    #[inline(always)]
    pub fn new(texturing: &Texturing) -> Self {
        let &Texturing { image, minify, magnify, wrap: [across, down], .. } = texturing;
        let has_levels = texturing.mip_filter().is_some();
        let detail = match (has_levels || minify != magnify, texturing.supplied_lod) {
            (false, _) => Detail::Ignored,
            (true, false) => Detail::Computed,
            (true, true) => Detail::Supplied,
        };
        let mode = |wrap| if wrap == Wrap::Clamp { WrapMode::Clamp } else { WrapMode::Repeat };
        Self {
            windows: [
                TexelWindow::new(image.width_log2, across),
                TexelWindow::new(image.height_log2, down),
            ],
            q_spread: match texturing.perspective {
                false => u32::MAX,
                // The level of detail changes by up to twice the octaves of `q`.
                true if has_levels && detail == Detail::Computed => OCTAVE,
                true => Q_SPREAD,
            },
            image,
            is_sealed: texturing.sealed,
            read_mode: (TextureReadMode::DEFAULT.with_enable(true))
                .with_s_wrap_mode(mode(across))
                .with_t_wrap_mode(mode(down)),
            detail,
            magnified: Sampling::of_level_0(magnify),
            minified: Sampling::of_level_0(minify),
            last_level: if has_levels { u32::from(image.levels) - 1 } else { 0 },
            copy: None,
            loaded: Sampling::UNKNOWN,
            scale: [0.0; 2],
            offset: [0.0; 2],
        }
    }

    /// Whether `new` is sure to be as acceptable as `old`, and differs in nothing but what a sampler
    /// sets. When it is not, the state's own check has the last word.
    #[inline(always)]
    pub fn can_change(old: &Texturing, new: &Texturing, device: &DeviceInfo) -> bool {
        let image = &new.image;
        let longest = image.width_log2.max(image.height_log2);
        (image.format, new.perspective, new.supplied_lod, new.combine, new.alpha, new.chroma_test)
            == (old.image.format, old.perspective, old.supplied_lod, old.combine, old.alpha, old.chroma_test)
            // Indices cannot be filtered.
            && (image.format != PixelFormat::Indexed8
                || [Some(new.minify), Some(new.magnify), new.mip].iter().all(|&f| f != Some(Filter::Linear)))
            && longest <= TEXTURE_SPACE_LOG2
            && image.levels.wrapping_sub(1) <= longest
            && stage::rows_for(image) <= STAGE_ROWS
            && image.offset.is_multiple_of(Surface::ALIGN)
            && device.check_range(image.offset, Level::bytes_of_all(image) as usize).is_ok()
    }

    pub fn forget_level(&mut self) {
        self.loaded = Sampling::UNKNOWN;
    }

    pub fn forget_copy(&mut self) {
        self.copy = None;
        self.forget_level();
    }

    #[inline(always)]
    pub fn has_loaded(&self, sampling: Sampling) -> bool {
        self.loaded == sampling
    }

    /// Whether the vertices supply a level of detail that chooses among levels.
    #[inline(always)]
    pub fn has_supplied_levels(&self) -> bool {
        self.detail == Detail::Supplied && self.last_level > 0
    }

    #[inline(always)]
    pub fn admits_levels(&self, stores: &Stores) -> bool {
        !self.has_supplied_levels() || {
            let [low, high] = stores.range(supplied_lod);
            high.abs_diff(low) <= LOD_SPREAD
        }
    }

    /// The nearest level to the triangle's level of detail, and the filter for it. In
    /// perspective, `q_range` has the bits of its least and greatest `q`.
    #[inline(always)]
    pub fn choose(&self, stores: &Stores, area: f32, q_range: Option<[i32; 2]>) -> Sampling {
        let lod = match self.detail {
            Detail::Ignored => return self.magnified,
            Detail::Computed => computed_lod(stores, area, q_range),
            Detail::Supplied => middle_lod(stores),
        };
        if lod <= 0 {
            return self.magnified;
        }
        let level = (lod as u32 + (1 << LOD_BITS >> 1)) >> LOD_BITS;
        Sampling(self.minified.0 | level.min(self.last_level))
    }

    /// The chip's `s` or `t`, before it is multiplied by `q`.
    #[inline(always)]
    pub fn coordinate(&self, axis: usize, texel: f32) -> f64 {
        f64::from(texel) * f64::from(self.scale[axis]) + self.offset[axis]
    }

    /// Sees to it that the chip can read the level. True means that the 2D engine had to copy it.
    #[inline(always)]
    pub fn find_level<P: Platform>(
        &mut self,
        engine: &mut Engine<P>,
        stage: &mut Stage,
        sampling: Sampling,
    ) -> Result<bool> {
        if self.copy.is_some() || !Level::of(&self.image, sampling.level()).is_narrow() {
            return Ok(false);
        }
        self.copy = stage.find(&self.image, self.is_sealed);
        let is_missing = self.copy.is_none();
        if is_missing {
            self.copy = Some(stage.copy(engine, &self.image, self.is_sealed)?);
        }
        Ok(is_missing)
    }

    /// Sets the filter, and a level that has been found.
    #[inline(always)]
    pub fn load<P: Platform>(&mut self, engine: &mut Engine<P>, sampling: Sampling) -> Result<()> {
        let level = Level::of(&self.image, sampling.level());
        let layout: Layout = match self.copy {
            Some(copy) if level.is_narrow() => stage::layout(copy, &level),
            _ => level.layout(),
        };
        let read = (self.read_mode.with_filter_mode(sampling.0 & Sampling::LINEAR != 0))
            .with_width(u4::new(level.width_log2 & 0xF))
            .with_height(u4::new(level.height_log2 & 0xF));
        let map = (TextureMapFormat::DEFAULT.with_packed_pp(layout.packed_pp()))
            .with_texel_size(layout.size);
        engine.assume(texture::TEXTURE_READ_MODE, read);
        engine.packets(|words: &mut [u32; 5]| {
            let base_and_map = TagDescription::indexed(texture::TEXTURE_BASE_ADDRESS, 0b11);
            let mode = TagDescription::hold(texture::TEXTURE_READ_MODE, 1);
            *words = [
                base_and_map.raw_value(),
                layout.base,
                map.raw_value(),
                mode.raw_value(),
                read.raw_value(),
            ];
            words.len()
        })?;
        let per = |log2: u8| f32::from_bits(1f32.to_bits() - u32::from(log2) * OCTAVE);
        self.scale = [
            per(TEXTURE_SPACE_LOG2 + self.image.width_log2 - level.width_log2),
            per(TEXTURE_SPACE_LOG2 + self.image.height_log2 - level.height_log2),
        ];
        let offset =
            |axis: usize| TEXEL_BIAS - f64::from(self.windows[axis].origin * self.scale[axis]);
        self.offset = [offset(0), offset(1)];
        self.loaded = sampling;
        Ok(())
    }
}

/// The level of detail: log2 of the texels that a step of one pixel crosses, along the screen axis
/// that crosses more.
///
/// If `u` rises by `u1` and `u2` from the first corner to the others and `A` is twice the area, then
/// without perspective `du/dx = (u1 y2 - u2 y1) / A`, and so on. With it, the same gives the slopes
/// at the centroid once `u1` is replaced by
///
/// ```text
/// (q1 u1 (2 q0 + q2) - q2 u2 (q1 - q0)) / (3 m²)        m = (q0 + q1 + q2) / 3
/// ```
///
/// and `u2` likewise. Slopes grow as fast as `1 / q²`, so the product of the least and the greatest
/// `q` in place of `m²` gives a level half way between those of the nearest and the farthest corner.
///
/// Nothing is divided: the bits of a float are its logarithm to within 0.09, and are subtracted.
#[inline(always)]
fn computed_lod(stores: &Stores, area: f32, q_range: Option<[i32; 2]>) -> i32 {
    let log = |square: f64| (square.to_bits() >> 32) as i32;
    // An x87 has eight registers, so each stage leaves its results in memory.
    let ([u1, u2], [v1, v2], divisor) = black_box(match q_range {
        None => (stores.rises(|v| v.u), stores.rises(|v| v.v), f64::from(area)),
        Some([far, near]) => {
            let [a, b, c] = stores.corners;
            let (q0, q1, q2) = (f64::from(a.q), f64::from(b.q), f64::from(c.q));
            let (own1, own2) = (q1 * (q0 + q0 + q2), q2 * (q0 + q0 + q1));
            let (other1, other2) = (q2 * (q1 - q0), q1 * (q2 - q0));
            let tangent = |[first, second]: [f64; 2]| {
                [first * own1 - second * other1, second * own2 - first * other2]
            };
            let q = |bits: i32| f64::from(f32::from_bits(bits as u32));
            let divisor = 3.0 * f64::from(area) * q(far) * q(near);
            (tangent(stores.rises(|v| v.u)), tangent(stores.rises(|v| v.v)), divisor)
        }
    });
    let squared = |[first, second]: [f64; 2]| {
        let (du, dv) = (u1 * second - u2 * first, v1 * second - v2 * first);
        log(du * du + dv * dv)
    };
    let longer = squared(stores.rises(|v| v.x)).max(squared(stores.rises(|v| v.y)));
    longer - log(divisor * divisor)
}

#[inline(never)]
fn middle_lod(stores: &Stores) -> i32 {
    let [low, high] = stores.range(supplied_lod);
    (low + high) >> 1
}

/// The vertex's own level of detail, held to within 32 of 0.
#[inline(always)]
pub(super) fn supplied_lod(vertex: &Vertex) -> i32 {
    if magnitude(vertex.lod) <= magnitude(32.0) {
        to_fixed(vertex.lod.into(), LOD_BITS) as i32
    } else if vertex.lod > 0.0 {
        32 << LOD_BITS
    } else {
        -32 << LOD_BITS
    }
}
