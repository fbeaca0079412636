//! From the toolkit's state and conventions to the device's.

use virga_core::{
    AlphaSource, Blend, Color, Combine, Compare, DepthTest, Filter, Fog, RenderState, Texturing,
    Ticket, lowering,
};

use crate::arena::Arena;
use crate::settings::{NO_DEPTH_SURFACE, NO_DRAW_SURFACE, NO_TEXTURE, Settings, required};
use crate::{
    AlphaBlending, DepthCompare, Filtering, Format, RenderingType, Result, TexVertex,
    TextureBlending,
};

/// The toolkit samples pixels, and filters texels, on whole coordinates; devices do so half way.
const TO_CENTER: f32 = 0.5;
const PER_DEPTH: f32 = 1.0 / 65535.0;
/// Clients map whole pixels to whole texels and levels, exactly where a choice between two flips.
/// This keeps rounding from falling to the lower one.
const NUDGE: f32 = 1.0 / 64.0;

/// How to draw with some settings. It is kept until they change.
#[derive(Clone, Debug)]
pub(crate) struct Pipeline {
    pub state: RenderState,
    pub ticket: Ticket,
    /// Whether it is for triangles, which alone can be textured.
    pub triangles: bool,
    /// Whether the filter asks for the texture's smaller levels.
    wants_levels: bool,
    pub conversion: Conversion,
}

/// From the toolkit's vertices to the device's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conversion {
    perspective: bool,
    texel_shift: f32,
    level_shift: f32,
}

impl Pipeline {
    pub fn new(settings: &Settings, arena: &Arena, triangles: bool) -> Result<Self> {
        let target = required(settings.draw_surface, NO_DRAW_SURFACE)?;
        let mut state = RenderState::new(arena.surface(&target)?);
        state.scissor = settings.clipping_area.into();
        state.dither = true;
        if settings.depth_enable {
            let buffer = arena.surface(&required(settings.depth_in_use, NO_DEPTH_SURFACE)?)?;
            let (compare, write) = (compare(settings.depth_compare), settings.depth_update);
            state.depth = Some(DepthTest { buffer, compare, write });
        }
        if triangles && settings.rendering_type.is_textured() {
            state.texturing = Some(texturing(settings, arena)?);
        }
        // Palette indices cannot be mixed.
        if target.format != Format::Rgb8 {
            state.fog = settings.fog.map(|rgb| Fog { color: Color::from_argb(rgb), curve: None });
            let blends = match settings.alpha_blending {
                AlphaBlending::Off => false,
                AlphaBlending::Texture => state.texturing.is_some(),
                AlphaBlending::Source => true,
            };
            state.blend = blends.then_some(Blend::OVER);
        }
        let missing = arena.adapter.info().capabilities.missing(&state);
        if let Some(texturing) = &mut state.texturing {
            // The toolkit has no way to ask what a device can do.
            lowering::do_without(texturing, missing);
        }
        state.check(arena.adapter.info())?;

        let texturing = state.texturing.as_ref();
        let filtered = texturing.is_some_and(|texturing| texturing.minify == Filter::Linear);
        let one_level = texturing.is_some_and(|texturing| texturing.mip == Some(Filter::Nearest));
        Ok(Self {
            ticket: Ticket::NONE,
            triangles,
            wants_levels: filters(settings.filtering).1.is_some(),
            conversion: Conversion {
                perspective: state.uses_distance(),
                texel_shift: if filtered { TO_CENTER } else { NUDGE },
                // The whole part of `d` picks the level, where devices take the nearest.
                level_shift: if one_level { NUDGE - 0.5 } else { 0.0 },
            },
            state,
        })
    }

    /// Goes over to the settings' texture. False if that is so unlike the last that all must be
    /// worked out again.
    #[inline]
    pub fn follow_texture(&mut self, settings: &Settings, arena: &Arena) -> bool {
        let (Some(texturing), Some(texture)) = (&mut self.state.texturing, settings.texture) else {
            return true;
        };
        let Ok(mut image) =
            arena.first_level(texture.offset, settings.max_mip_level, texture.format)
        else {
            return false;
        };
        if self.wants_levels {
            arena.add_levels(&mut image);
        }
        let last = core::mem::replace(&mut texturing.image, image);
        self.ticket = Ticket::NONE;
        (image.format, image.levels > 1) == (last.format, last.levels > 1)
            && arena.adapter.info().capabilities.holds_texture(&image)
    }
}

impl Conversion {
    /// Overwrites those fields of `out` that the state uses. It converts no integers and compares
    /// no floats, both of which are slow on an x87.
    #[inline(always)]
    pub fn apply<const TEXTURED: bool>(&self, vertex: &TexVertex, out: &mut virga_core::Vertex) {
        let lit = &vertex.lit;
        out.x = lit.x + TO_CENTER;
        out.y = lit.y + TO_CENTER;
        out.z = lit.z * PER_DEPTH;
        out.color = Color::rgba(lit.r, lit.g, lit.b, lit.a);
        out.visibility = lit.a;
        if TEXTURED {
            out.u = vertex.u + self.texel_shift;
            out.v = vertex.v + self.texel_shift;
            out.lod = vertex.d + self.level_shift;
            if self.perspective {
                out.q = 1.0 / lit.w;
            }
        }
    }
}

fn texturing(settings: &Settings, arena: &Arena) -> Result<Texturing> {
    use RenderingType::*;
    let texture = required(settings.texture, NO_TEXTURE)?;
    let image = arena.first_level(texture.offset, settings.max_mip_level, texture.format)?;
    let mut texturing = Texturing::new(image);
    texturing.perspective =
        matches!(settings.rendering_type, LitTexturePerspective | UnlitTexturePerspective);
    texturing.supplied_lod = settings.level_supplied;
    texturing.combine = match (settings.rendering_type, settings.texture_blending) {
        (UnlitTexture | UnlitTexturePerspective, _) => Combine::Replace,
        (_, TextureBlending::Modulate) => Combine::Modulate,
        (_, TextureBlending::Decal) => Combine::Decal,
    };
    if settings.alpha_blending == AlphaBlending::Source {
        texturing.alpha = AlphaSource::Vertex;
    }
    (texturing.minify, texturing.mip) = filters(settings.filtering);
    if texture.format == Format::Palettized8 {
        texturing.minify = Filter::Nearest;
        texturing.mip = texturing.mip.and(Some(Filter::Nearest));
        texturing.combine = Combine::Replace;
    }
    texturing.magnify = texturing.minify;
    if texturing.mip.is_some() {
        arena.add_levels(&mut texturing.image);
    }
    Ok(texturing)
}

/// The filter within a level, and the one between levels.
fn filters(filtering: Filtering) -> (Filter, Option<Filter>) {
    match filtering {
        Filtering::Nearest => (Filter::Nearest, None),
        Filtering::Linear | Filtering::Video => (Filter::Linear, None),
        Filtering::MipNearest => (Filter::Nearest, Some(Filter::Nearest)),
        Filtering::LinearMipNearest => (Filter::Nearest, Some(Filter::Linear)),
        Filtering::MipLinear => (Filter::Linear, Some(Filter::Nearest)),
        Filtering::LinearMipLinear => (Filter::Linear, Some(Filter::Linear)),
    }
}

fn compare(compare: DepthCompare) -> Compare {
    match compare {
        DepthCompare::Never => Compare::Never,
        DepthCompare::Greater => Compare::Greater,
        DepthCompare::Equal => Compare::Equal,
        DepthCompare::GreaterOrEqual => Compare::GreaterOrEqual,
        DepthCompare::Less => Compare::Less,
        DepthCompare::NotEqual => Compare::NotEqual,
        DepthCompare::LessOrEqual => Compare::LessOrEqual,
        DepthCompare::Always => Compare::Always,
    }
}
