//! Rewrites a render state into one that an engine can draw and that gives the same picture.

use core::cell::RefMut;

use virga_core::{
    Adapter, AlphaSource, AlphaTest, Blend, BlendFactor, Capabilities, Color, Combine, Device,
    Family, Features, Filter, Lease, PixelFormat, Rect, RenderState, Texturing, Ticket, Topology,
    Vertex, Wrap,
};

use super::facts::Facts;
use crate::Quality;
use crate::region::Region;
use crate::texture::{AlphaRange, Image, Mask, Recipe, TextureObject, texel_format};
use crate::vertex::{mix_colors, multiply};

const OPAQUE: AlphaRange = (255, 255);

/// The device that a context draws with.
#[derive(Clone, Debug)]
pub(crate) struct Engine {
    pub adapter: Adapter,
    /// Whether software draws what it cannot.
    pub falls_back: bool,
}

/// Work that has moved from each pixel to each vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct VertexWork {
    drop_color: bool,
    add_specular: bool,
    fog: Option<Color>,
    /// The palette index in blue becomes a place in [`TextureObject::pens`].
    look_up_pen: bool,
}

impl VertexWork {
    #[inline(never)]
    fn apply<'a>(&self, vertices: &[Vertex], room: &'a mut [Vertex]) -> &'a [Vertex] {
        let worked = &mut room[..vertices.len()];
        worked.copy_from_slice(vertices);
        if self.look_up_pen {
            worked.iter_mut().for_each(|to| (to.u, to.v) = (f32::from(to.color.b) + 0.5, 0.5));
            return worked;
        }
        if self.add_specular {
            for Vertex { color, specular: [r, g, b], .. } in &mut *worked {
                // `Facts` has shown that these sums fit.
                let kept = if self.drop_color { 0xFF00_0000 } else { u32::MAX };
                let added = Color::rgba(*r, *g, *b, 0).to_argb();
                *color = Color::from_argb((color.to_argb() & kept).wrapping_add(added));
            }
        }
        if let Some(fog) = self.fog {
            for Vertex { color, visibility, .. } in &mut *worked {
                *color = Color { a: color.a, ..mix_colors(fog, *color, *visibility) };
            }
        }
        worked
    }
}

/// A state that the engine can draw, with the texels and vertices that it must be given.
#[derive(Clone, Debug)]
pub(super) struct Lowered {
    state: RenderState,
    ticket: Ticket,
    pub recipe: Option<Recipe>,
    /// Whether the engine needs oblong textures tiled.
    tiles: bool,
    /// That of the recipe's texels, unless they have yet to be uploaded.
    lease: Option<Lease>,
    work: Option<VertexWork>,
    /// The features whose work the recipe's mask does.
    pub masked: Features,
}

impl Lowered {
    /// Goes over to another texture of the same kind.
    #[inline(always)]
    pub fn set_texture(&mut self, texture: &TextureObject) {
        if let (Some(texturing), Some(recipe)) = (&mut self.state.texturing, &mut self.recipe) {
            let shape = &texture.image.shape;
            recipe.tiled = self.tiles && shape.width_log2 != shape.height_log2;
            texturing.image = recipe.shape(&texture.image);
            self.lease = texture.lease(recipe);
            texturing.image.offset = self.lease.map_or(0, |lease| lease.offset);
            self.ticket = Ticket::NONE;
        }
    }

    pub fn renew_lease(&mut self, texture: &TextureObject) {
        self.lease = self.recipe.as_ref().and_then(|recipe| texture.lease(recipe));
        if let Some(lease) = self.lease {
            self.place_texture(lease.offset);
        }
    }

    pub fn place_texture(&mut self, offset: u32) {
        if let Some(texturing) =
            self.state.texturing.as_mut().filter(|it| it.image.offset != offset)
        {
            (texturing.image.offset, self.ticket) = (offset, Ticket::NONE);
        }
    }

    /// The device, if it is free and the texels are known to be in its memory.
    #[inline(always)]
    pub fn device<'a>(&self, adapter: &'a Adapter) -> Option<RefMut<'a, dyn Device + 'static>> {
        match self.lease {
            Some(lease) => lease.device(adapter),
            None if self.recipe.is_none() => adapter.device().ok(),
            None => None,
        }
    }

    /// Draws. `room` takes the vertices if they need work.
    #[inline(always)]
    pub fn draw(
        &mut self,
        device: &mut dyn Device,
        vertices: &[Vertex],
        topology: Topology<'_>,
        room: &mut [Vertex],
    ) -> virga_core::Result<()> {
        let vertices = self.work.as_ref().map_or(vertices, |work| work.apply(vertices, room));
        device.draw_with_ticket(&self.state, &mut self.ticket, vertices, topology)
    }
}

impl Engine {
    /// `engine`, if it can reach the target.
    pub fn reaching<'a>(engine: &'a Option<Self>, region: &Region) -> Option<&'a Self> {
        engine.as_ref().filter(|engine| Some(&engine.adapter) == region.target.adapter())
    }

    pub fn capabilities(&self) -> &Capabilities {
        &self.adapter.info().capabilities
    }

    pub fn has(&self, features: Features) -> bool {
        self.capabilities().features.contains(features)
    }

    /// Whether it can put an index on `target` only by reading it from a texture.
    pub fn needs_pens(&self, target: PixelFormat) -> bool {
        target == PixelFormat::Indexed8 && !self.has(Features::INDEXED_MIXING)
    }

    /// The form in which it gets `image`.
    pub fn recipe(
        &self,
        image: &Image,
        mask: Option<Mask>,
        target: PixelFormat,
        quality: Quality,
    ) -> Recipe {
        // Narrow texels save a chip's memory and bandwidth. The CPU gives them up only if asked.
        let exact = self.adapter.info().family == Family::Software && quality == Quality::Average;
        let quality = if exact { Quality::Nice } else { quality };
        let format = texel_format(image, mask.as_ref(), self.capabilities(), target, quality);
        let oblong = image.shape.width_log2 != image.shape.height_log2;
        Recipe { format, tiled: oblong && !self.has(Features::NON_SQUARE_TEXTURE), mask }
    }

    /// How to draw `exact` for vertices of which `facts` hold, or else the features in the way.
    pub(super) fn lower(
        &self,
        exact: &RenderState,
        texture: Option<&TextureObject>,
        quality: Quality,
        facts: Facts,
    ) -> Result<Lowered, Features> {
        let mut lowered = Lowered {
            state: exact.clone(),
            ticket: Ticket::NONE,
            recipe: None,
            tiles: !self.has(Features::NON_SQUARE_TEXTURE),
            lease: None,
            work: None,
            masked: Features::empty(),
        };
        let set_recipe = |lowered: &mut Lowered, mask| {
            if let (Some(texturing), Some(texture)) = (&mut lowered.state.texturing, texture) {
                let recipe = self.recipe(&texture.image, mask, exact.target.format, quality);
                (texturing.image, lowered.recipe) = (recipe.shape(&texture.image), Some(recipe));
            }
        };
        if exact.texturing.is_none() && self.needs_pens(exact.target.format) {
            lowered.look_up_pens(texture);
        }
        set_recipe(&mut lowered, None);
        let missing = |lowered: &Lowered| self.capabilities().missing(&lowered.state);
        if missing(&lowered).is_empty() {
            return Ok(lowered);
        }
        lowered.drop_clamp(facts);
        lowered.settle_alpha(facts, texture.map_or(OPAQUE, TextureObject::alpha_range));
        if !self.has(Features::SPECULAR) {
            lowered.move_specular(facts, self.has(Features::COMBINE_ADD));
        }
        if missing(&lowered).contains(Features::FOG_WITH_VERTEX_ALPHA) {
            lowered.move_fog();
        }
        let reasons = missing(&lowered);
        if reasons.is_empty() {
            return Ok(lowered);
        }
        let mask = lowered.move_alpha_to_texels(facts).ok_or(reasons)?;
        set_recipe(&mut lowered, Some(mask));
        lowered.masked = reasons;
        if missing(&lowered).is_empty() { Ok(lowered) } else { Err(reasons) }
    }
}

/// The steps of lowering.
impl Lowered {
    fn look_up_pens(&mut self, pens: Option<&TextureObject>) {
        let lookup = pens.and_then(|pens| pens.texturing(pens.environment, PixelFormat::Indexed8));
        self.state.texturing = lookup.map(|mut texturing| {
            texturing.perspective = false;
            texturing
        });
        self.work.get_or_insert_default().look_up_pen = true;
    }

    fn drop_clamp(&mut self, facts: Facts) {
        if let Some(texturing) = self.state.texturing.as_mut().filter(|_| facts.inside_texture) {
            texturing.wrap = [Wrap::Repeat; 2];
        }
    }

    /// Drops whatever the range of the pixels' alpha decides in advance.
    fn settle_alpha(&mut self, facts: Facts, texels: AlphaRange) {
        let state = &mut self.state;
        if state.antialias {
            return;
        }
        let alpha = match state.texturing.as_mut().map(|texturing| &mut texturing.alpha) {
            None | Some(AlphaSource::Vertex) => facts.alpha,
            Some(source) if *source == AlphaSource::Texture || facts.alpha == OPAQUE => {
                *source = AlphaSource::Texture;
                texels
            }
            Some(_) => (multiply(texels.0, facts.alpha.0), multiply(texels.1, facts.alpha.1)),
        };
        if alpha == OPAQUE {
            state.blend = state.blend.filter(|&blend| !keeps_opaque_pixels(blend));
        }
        let Some(test) = state.alpha_test else { return };
        // Blending hides a transparent pixel as well as a test does.
        let hides = state.blend == Some(Blend::OVER) && writes_only_color(state);
        let visible = (alpha.0.max(hides.into()), alpha.1);
        match verdict(test, visible) {
            Some(true) => state.alpha_test = None,
            Some(false) => (state.alpha_test, state.scissor) = (None, Rect::default()),
            None => {}
        }
    }

    fn move_specular(&mut self, facts: Facts, can_add: bool) {
        if !self.state.specular {
            return;
        }
        match &mut self.state.texturing {
            _ if facts.specular_is_black => {}
            None if facts.specular_fits => self.work.get_or_insert_default().add_specular = true,
            Some(Texturing { combine, .. })
                if can_add
                    && (*combine == Combine::Replace
                        || *combine == Combine::Modulate && facts.color_is_white) =>
            {
                *combine = Combine::Add;
                let work = self.work.get_or_insert_default();
                (work.drop_color, work.add_specular) = (true, true);
            }
            _ => return,
        }
        self.state.specular = false;
    }

    /// Fogs the colours of untextured vertices, which leaves their alpha free for blending.
    fn move_fog(&mut self) {
        if self.state.texturing.is_none()
            && !self.state.specular
            && let Some(fog) = self.state.fog.take_if(|fog| fog.curve.is_none())
        {
            self.work.get_or_insert_default().fog = Some(fog.color);
        }
    }

    /// Blends by the texels alone, and gives the mask that makes that right.
    fn move_alpha_to_texels(&mut self, facts: Facts) -> Option<Mask> {
        let only_color = writes_only_color(&self.state);
        let RenderState { texturing, alpha_test, blend, .. } = &mut self.state;
        let texturing =
            texturing.as_mut().filter(|texturing| texturing.combine != Combine::Decal)?;
        let uses_alpha = blend.is_some() || alpha_test.is_some();
        let scale = match texturing.alpha {
            AlphaSource::Vertex | AlphaSource::Product if uses_alpha => {
                (facts.alpha.0 == facts.alpha.1).then_some(facts.alpha.0)?
            }
            _ => 255,
        };
        // A blended pixel still writes depth, and a filter would blur the edge of a test.
        let filters = [Some(texturing.minify), Some(texturing.magnify), texturing.mip_filter()];
        let can_test = only_color && !filters.contains(&Some(Filter::Linear));
        let tests = alpha_test.is_some() || texturing.chroma_test.is_some();
        if tests && !can_test || blend.is_some_and(|blend| blend != Blend::OVER) {
            return None;
        }
        let source = core::mem::replace(&mut texturing.alpha, AlphaSource::Texture);
        Some(Mask {
            uses_texel_alpha: source != AlphaSource::Vertex,
            scale,
            chroma_test: texturing.chroma_test.take(),
            alpha_test: alpha_test.take(),
            blended: blend.replace(Blend::OVER).is_some(),
        })
    }
}

fn keeps_opaque_pixels(blend: Blend) -> bool {
    matches!(blend.source, BlendFactor::One | BlendFactor::SourceAlpha)
        && matches!(blend.destination, BlendFactor::Zero | BlendFactor::OneMinusSourceAlpha)
}

/// Whether a pixel that is blended with weight 0 leaves no trace.
fn writes_only_color(state: &RenderState) -> bool {
    state.stencil.is_none() && state.depth.is_none_or(|depth| !depth.write)
}

/// The result of `test`, if it is the same for every alpha in the range.
fn verdict(test: AlphaTest, (low, high): AlphaRange) -> Option<bool> {
    if low > high {
        return Some(false);
    }
    let passes = |alpha: u8| test.compare.holds(alpha, test.reference);
    let [first, second, third] = [low, test.reference.clamp(low, high), high].map(passes);
    (first == second && second == third).then_some(first)
}
