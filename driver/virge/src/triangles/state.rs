//! A render state in the chip's terms.

use arbitrary_int::u4;
use virga_core::{
    AlphaSource, Capabilities, Combine, DepthTest, Error, Features, Filter, PixelFormat,
    RenderState, Result, Surface, Texturing,
};
use virga_hal::Word;
use virga_hal::virge::Pair;
use virga_hal::virge::triangle::{Command, DepthMode, Lighting, Shading, TEX_BASE, Texels, Z_BASE};

use crate::behaviour::Behaviour;
use crate::blitter::pixel_size;

pub(crate) fn capabilities(behaviour: &Behaviour) -> Capabilities {
    use PixelFormat::{Argb1555, Argb4444, Argb8888, Indexed8, Rgb555, Rgb888};
    let mut approximated = Features::SEPARATE_FILTERS;
    approximated.set(Features::MIP_BLEND, !behaviour.mixes_mip_levels);
    let mut limits = Capabilities::NONE;
    limits.features = Features::MIPMAPS
        | Features::MIP_BLEND
        | Features::SEPARATE_FILTERS
        | Features::COMBINE_ADD;
    limits.approximated = approximated;
    limits.target_formats = match (behaviour.draws_triangles, behaviour.draws_indexed) {
        (false, _) => &[],
        (true, false) => &[Rgb555, Rgb888],
        (true, true) => &[Rgb555, Rgb888, Indexed8],
    };
    limits.texel_formats = match behaviour.draws_indexed {
        false => &[Argb1555, Argb4444, Argb8888],
        true => &[Argb1555, Argb4444, Argb8888, Indexed8],
    };
    limits.max_texture_side = 512;
    // Coordinates have 11 bits, and a blit widened for an erratum must not wrap onto itself.
    limits.max_surface_side = 2032;
    limits.max_pitch = 0xFF8;
    limits.always_dithers = true;
    limits
}

/// The bit by which a command in perspective differs from the same one without.
const PERSPECTIVE: u32 = Command::ZERO.with_shading(Shading::LitPerspective).raw_value()
    ^ Command::ZERO.with_shading(Shading::Lit).raw_value();

/// The commands that draw a state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Commands {
    /// The one for the triangle in hand.
    pub current: Command,
    /// The one for a minified triangle that keeps its perspective.
    usual: Command,
    /// Whether minified and magnified texels are filtered.
    is_bilinear: [bool; 2],
    /// The chip's decal ignores alpha, so a true one is this Gouraud pass and a blended one on top.
    pub underlay: Option<Command>,
}

impl Commands {
    /// `state` must have passed [`RenderState::check`].
    pub fn new(state: &RenderState) -> Result<Self> {
        let by_vertex_alpha = state.blend.is_some() && state.alpha_source() == AlphaSource::Vertex;
        let gouraud = with_depth(Command::DEFAULT, state.depth)
            .with_pixel_size(pixel_size(&state.target)?)
            .with_clip(true)
            .with_fog(state.fog.is_some())
            .with_blend(state.blend.is_some())
            .with_vertex_alpha(by_vertex_alpha);
        let (mut current, mut underlay, mut is_bilinear) = (gouraud, None, [false; 2]);
        if let Some(texturing) = &state.texturing {
            let is_decal =
                texturing.combine == Combine::Decal && texturing.image.format.has_alpha();
            underlay = is_decal.then(|| gouraud.with_write_depth(false));
            is_bilinear = [texturing.minify == Filter::Linear, texturing.magnify == Filter::Linear];
            current = with_texture(gouraud, texturing)?
                .with_blend(gouraud.blend() || is_decal)
                .with_bilinear(is_bilinear[0]);
        }
        Ok(Self { current, usual: current, is_bilinear, underlay })
    }

    pub fn uses_color(&self) -> bool {
        let is_unlit =
            matches!(self.current.shading(), Ok(Shading::Unlit | Shading::UnlitPerspective));
        !is_unlit || self.underlay.is_some()
    }

    /// Begins a triangle.
    #[inline(always)]
    pub fn reset(&mut self) {
        self.current = self.usual;
    }

    #[inline(always)]
    pub fn drop_perspective(&mut self) {
        self.current = Command::new_with_raw_value(self.current.raw_value() & !PERSPECTIVE);
    }

    #[inline(always)]
    pub fn choose_filter(&mut self, is_magnified: bool) {
        self.current = self.current.with_bilinear(self.is_bilinear[usize::from(is_magnified)]);
    }
}

fn with_depth(command: Command, test: Option<DepthTest>) -> Command {
    let passes = |new: u8| test.is_none_or(|test| test.compare.holds(new, 1));
    command
        .with_depth(if test.is_some() { DepthMode::Buffer } else { DepthMode::Off })
        .with_write_depth(test.is_some_and(|test| test.write))
        .with_pass_less(passes(0))
        .with_pass_equal(passes(1))
        .with_pass_greater(passes(2))
}

fn with_texture(command: Command, texturing: &Texturing) -> Result<Command> {
    let texels = match texturing.image.format {
        PixelFormat::Argb8888 => Texels::Argb8888,
        PixelFormat::Argb4444 => Texels::Argb4444,
        PixelFormat::Argb1555 => Texels::Argb1555,
        PixelFormat::Indexed8 => Texels::Indexed8,
        other => return Err(Error::UnsupportedFormat(other)),
    };
    let lighting = match texturing.combine {
        Combine::Add => Lighting::Add,
        Combine::Modulate => Lighting::Modulate,
        _ => Lighting::Decal,
    };
    let shading = match (lighting, texturing.perspective) {
        (Lighting::Decal, false) => Shading::Unlit,
        (Lighting::Decal, true) => Shading::UnlitPerspective,
        (_, false) => Shading::Lit,
        (_, true) => Shading::LitPerspective,
    };
    // The stride register counts in eights, so shorter rows are read as level 0 of a chain.
    let is_tiny = texturing.image.width() * texturing.image.format.bytes() < Surface::ALIGN;
    Ok(command
        .with_shading(shading)
        .with_lighting(lighting)
        .with_texels(texels)
        .with_side_log2(u4::new(texturing.image.width_log2 & 15))
        .with_no_mipmaps(texturing.mip_filter().is_none() && !is_tiny)
        .with_mix_levels(texturing.mip_filter() == Some(Filter::Linear))
        .with_wrap(true))
}

/// The place of `TEX_BASE` in [`registers`].
pub(super) const TEXTURE_BASE: usize = (TEX_BASE.offset() - Z_BASE.offset()) as usize / 4;

/// The registers from `Z_BASE` to `FOG_CLR`.
pub(super) fn registers(state: &RenderState) -> [u32; 9] {
    let (target, clip) = (&state.target, state.clip());
    let depth = state.depth.map_or(*target, |test| test.buffer);
    let image = state.texturing.map(|texturing| texturing.image);
    let texture_pitch = image.map_or(0, |image| image.width() * image.format.bytes());
    [
        depth.offset,
        target.offset,
        Pair::of(clip.left, clip.right.wrapping_sub(1)).to_bits(),
        Pair::of(clip.top, clip.bottom.wrapping_sub(1)).to_bits(),
        Pair::of(target.pitch as i32, texture_pitch as i32).to_bits(),
        depth.pitch,
        image.map_or(0, |image| image.offset),
        0,
        state.fog.map_or(0, |fog| fog.color.to_argb() & 0xFF_FFFF),
    ]
}
