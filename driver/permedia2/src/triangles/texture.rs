//! The texture units' registers. To the chip each mip level is a texture of its own.

use arbitrary_int::u4;
use virga_core::raster::to_fixed;
use virga_core::{
    ChromaTest, Color, Error, Filter, PixelFormat, Point, Rect, Result, Rop, Texturing, Wrap,
};
use virga_hal::Platform;
use virga_hal::permedia2::texture::{
    self, ApplicationMode, ChromaTestMode, TextureAddressMode, TextureColorMode, TextureDataFormat,
    TextureMapFormat, TextureReadMode, WrapMode, YuvMode,
};

use super::state::{color_format, red_lowest};
use crate::blitter::Rectangles;
use crate::engine::Engine;
use crate::layout::{Layout, PITCHES};
use crate::vram::STAGE_OFFSET;

/// How one triangle reads its texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sampling {
    pub level: u8,
    pub filter: Filter,
}

impl Sampling {
    /// The nearest level to `lod`, and the filter for it.
    pub fn at(texturing: &Texturing, lod: f64) -> Self {
        let last = if texturing.mip.is_some() { texturing.image.levels - 1 } else { 0 };
        if lod > 0.0 {
            let level = to_fixed(lod.min(last.into()), 0) as u8;
            Self { level, filter: texturing.minify }
        } else {
            Self { level: 0, filter: texturing.magnify }
        }
    }

    /// Whether the level of detail changes anything.
    #[inline]
    pub fn varies(texturing: &Texturing) -> bool {
        texturing.mip_filter().is_some() || texturing.minify != texturing.magnify
    }
}

/// Copies of the levels whose rows are shorter than any pitch. A level of width `w` lies at column
/// `w` of rows that have the shortest pitch, so a whole chain fits side by side.
#[derive(Default)]
pub(super) struct Stage {
    /// The level at each of those columns.
    levels: [Option<u8>; PITCHES[0].ilog2() as usize],
}

impl Stage {
    /// Where the chip can read `level`, which this may first copy there with the 2D engine.
    pub fn place<P: Platform>(
        &mut self,
        engine: &mut Engine<P>,
        texturing: &Texturing,
        level: u8,
    ) -> Result<Layout> {
        let Texturing { image, .. } = texturing;
        let (width, height) = image.level_size(level);
        let layout = |offset: u32, pitch: u32| {
            Layout::new(offset, pitch * image.format.bytes(), image.format)
                .ok_or(Error::UnsupportedFormat(image.format))
        };
        let own = layout(image.offset + image.level_offset(level), width)?;
        if own.is_fast() || height == 1 {
            return Ok(own);
        }
        let stage = layout(STAGE_OFFSET, PITCHES[0])?;
        if self.levels[width.ilog2() as usize].replace(level) != Some(level) {
            let area = Rect::new(width as i32, 0, width, height);
            Rectangles::begin(engine, stage)?.copy(area, &own, Point::ORIGIN, Rop::SOURCE)?;
        }
        Ok(Layout { base: stage.base + width, ..stage })
    }
}

/// Sets what all levels share.
pub(super) fn load<P: Platform>(
    engine: &mut Engine<P>,
    texturing: Option<&Texturing>,
    application: ApplicationMode,
    ignores_alpha: bool,
) -> Result<()> {
    let Some(&Texturing { image, perspective, chroma_test, .. }) = texturing else {
        return engine.switch_texturing_off();
    };
    let address = TextureAddressMode::DEFAULT.with_enable(true);
    engine.set(texture::TEXTURE_ADDRESS_MODE, address.with_perspective_correction(perspective))?;
    let color = TextureColorMode::DEFAULT.with_texture_enable(true);
    engine.set(texture::TEXTURE_COLOR_MODE, color.with_application_mode(application))?;
    let data = (TextureDataFormat::DEFAULT.with_texture_format(color_format(image.format)))
        .with_no_alpha_buffer(ignores_alpha || !image.format.has_alpha())
        .with_color_order_rgb(true);
    engine.set(texture::TEXTURE_DATA_FORMAT, data)?;
    let Some(test) = chroma_test else { return engine.set(texture::YUV_MODE, YuvMode::DEFAULT) };
    let (lower, upper) = chroma_bounds(&test, image.format, data.no_alpha_buffer());
    engine.set(texture::CHROMA_LOWER_BOUND, red_lowest(lower))?;
    engine.set(texture::CHROMA_UPPER_BOUND, red_lowest(upper))?;
    let mode =
        if test.keep_inside { ChromaTestMode::PassWithin } else { ChromaTestMode::FailWithin };
    engine.set(texture::YUV_MODE, YuvMode::DEFAULT.with_test_mode(mode))
}

/// Sets the level that lies at `layout`, and the filter.
pub(super) fn load_level<P: Platform>(
    engine: &mut Engine<P>,
    texturing: &Texturing,
    Sampling { level, filter }: Sampling,
    layout: &Layout,
) -> Result<()> {
    let [s_wrap, t_wrap] = texturing.wrap.map(|wrap| match wrap {
        Wrap::Repeat => WrapMode::Repeat,
        Wrap::Clamp => WrapMode::Clamp,
    });
    let read = (TextureReadMode::DEFAULT.with_enable(true))
        .with_s_wrap_mode(s_wrap)
        .with_t_wrap_mode(t_wrap)
        .with_width(u4::new(texturing.image.width_log2.saturating_sub(level)))
        .with_height(u4::new(texturing.image.height_log2.saturating_sub(level)))
        .with_filter_mode(filter == Filter::Linear);
    engine.set(texture::TEXTURE_READ_MODE, read)?;
    let map = TextureMapFormat::DEFAULT.with_packed_pp(layout.packed_pp());
    engine.set(texture::TEXTURE_MAP_FORMAT, map.with_texel_size(layout.size))?;
    engine.set(texture::TEXTURE_BASE_ADDRESS, layout.base)
}

/// Bounds that take in the same texels whichever low bits the chip widens them with.
fn chroma_bounds(test: &ChromaTest, format: PixelFormat, is_opaque: bool) -> (Color, Color) {
    const NOTHING: (Color, Color) = (Color::WHITE, Color::BLACK);
    let channels = |color: Color| [color.r, color.g, color.b, color.a];
    let (mut lower, mut upper) = (channels(test.lower), channels(test.upper));
    // Bounds on alpha are an alpha test, which must tell filtered values apart.
    for (n, bits) in format.channel_bits().into_iter().enumerate().take(3) {
        if (lower[n], upper[n]) == (0, 255) {
            continue;
        }
        let value = |level: u8| {
            channels(format.decode(format.encode(Color::rgba(level, level, level, level))))[n]
        };
        let low_bits = (0xFF_u32 >> bits) as u8;
        let mut inside = ((0..=255).step_by(usize::from(low_bits) + 1))
            .filter(|&level| (lower[n]..=upper[n]).contains(&value(level)));
        let Some(first) = inside.next() else { return NOTHING };
        (lower[n], upper[n]) = (first, inside.next_back().unwrap_or(first) | low_bits);
    }
    if is_opaque {
        (lower[3], upper[3]) = (0, 255);
    }
    let color = |[r, g, b, a]: [u8; 4]| Color::rgba(r, g, b, a);
    (color(lower), color(upper))
}
