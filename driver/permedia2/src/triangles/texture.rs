//! The texture units' registers that do not depend on the image's place and size.

use virga_core::{ChromaTest, Color, PixelFormat, Result, Texturing};
use virga_hal::Platform;
use virga_hal::permedia2::texture::{
    self, ApplicationMode, ChromaTestMode, TextureAddressMode, TextureColorMode, TextureDataFormat,
    YuvMode,
};

use super::state::{color_format, red_lowest};
use crate::engine::Engine;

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
    if !format.has_alpha() && upper[3] < 255 {
        return NOTHING;
    } else if is_opaque {
        (lower[3], upper[3]) = (0, 255);
    }
    let color = |[r, g, b, a]: [u8; 4]| Color::rgba(r, g, b, a);
    (color(lower), color(upper))
}
