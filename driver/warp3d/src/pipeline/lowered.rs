//! A state that the engine can draw, together with its hold on the device and the texture cache.

use core::cell::RefMut;

use virga_core::lowering::{AlphaRange, Case, Facts, Lowering, Mask, Texels, VertexWork};
use virga_core::{
    Adapter, Device, Features, Lease, PixelFormat, RenderState, TextureImage, Ticket, Topology,
    Vertex,
};

use super::{Engine, Kind};
use crate::Quality;
use crate::settings::Settings;
use crate::texture::{Recipe, TextureObject};

#[derive(Clone, Debug)]
pub(super) struct Lowered {
    pub lowering: Lowering,
    ticket: Ticket,
    pub recipe: Option<Recipe>,
    /// Whether the engine needs oblong textures tiled.
    tiles: bool,
    /// That of the recipe's texels, unless they have yet to be uploaded.
    lease: Option<Lease>,
}

/// A texture on its way to an engine.
struct Supply<'a> {
    engine: &'a Engine,
    texture: &'a TextureObject,
    kind: &'a Kind,
    target: PixelFormat,
    quality: Quality,
}

impl Supply<'_> {
    fn recipe(&self, mask: Option<&Mask>) -> Recipe {
        // Light in 16 levels shows bands, but is far better than no room for it.
        let is_light = matches!(mask, Some(Mask::Shadow { .. } | Mask::Glow { .. }));
        let is_cramped = is_light && self.quality == Quality::Average && self.kind.is_large();
        let quality = if is_cramped { Quality::Fast } else { self.quality };
        self.engine.recipe(&self.texture.image, mask.copied(), self.target, quality)
    }
}

impl Texels for Supply<'_> {
    fn image(&self, mask: Option<&Mask>) -> TextureImage {
        self.recipe(mask).shape(&self.texture.image)
    }

    fn alphas(&self) -> AlphaRange {
        self.texture.alpha_range()
    }

    fn is_grey(&self) -> bool {
        self.texture.is_grey()
    }
}

impl Lowered {
    /// How to draw `exact` for vertices of which `facts` hold, or else the features in the way.
    /// `texture` is of `kind`, or else is the context's pens.
    pub fn new(
        engine: &Engine,
        exact: &RenderState,
        settings: &Settings,
        (texture, kind): (Option<&TextureObject>, &Kind),
        facts: Facts,
    ) -> Result<Self, Features> {
        let (target, quality) = (exact.target.format, settings.texture_quality);
        let mut lowering = Lowering::of(exact);
        if exact.texturing.is_none() && engine.needs_pens(target) {
            let texturing = &mut lowering.state.texturing;
            *texturing = texture.and_then(|pens| pens.texturing(pens.environment, target));
            texturing.iter_mut().for_each(|texturing| texturing.perspective = false);
            lowering.work = Some(VertexWork::look_up_pens());
        }
        let texture = texture.filter(|_| lowering.state.texturing.is_some());
        let supply = texture.map(|texture| Supply { engine, texture, kind, target, quality });
        lowering.lower(&Case {
            capabilities: engine.capabilities(),
            texels: supply.as_ref().map(|supply| supply as _),
            facts,
            prefers_speed: engine.prefers_speed(settings),
            falls_back: engine.falls_back,
        })?;
        let recipe = supply.map(|supply| supply.recipe(lowering.mask.as_ref()));
        let tiles = !engine.has(Features::NON_SQUARE_TEXTURE);
        Ok(Self { lowering, ticket: Ticket::NONE, recipe, tiles, lease: None })
    }

    /// Goes over to another texture of the same kind.
    #[inline(always)]
    pub fn set_texture(&mut self, texture: &TextureObject) {
        if let (Some(texturing), Some(recipe)) =
            (&mut self.lowering.state.texturing, &mut self.recipe)
        {
            let (shape, image) = (&texture.image.shape, &mut texturing.image);
            (image.width_log2, image.height_log2) = (shape.width_log2, shape.height_log2);
            image.levels = shape.levels;
            recipe.tiled = self.tiles && shape.width_log2 != shape.height_log2;
            if recipe.tiled {
                core::hint::cold_path();
                *image = recipe.shape(&texture.image);
            }
            self.lease = texture.lease(recipe);
            image.offset = self.lease.map_or(0, |lease| lease.offset);
            self.ticket = Ticket::NONE;
            self.lowering.work.iter_mut().for_each(|work| work.resize(shape));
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
            self.lowering.state.texturing.as_mut().filter(|it| it.image.offset != offset)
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
        let vertices =
            self.lowering.work.as_ref().map_or(vertices, |work| work.apply(vertices, room));
        device.draw_with_ticket(&self.lowering.state, &mut self.ticket, vertices, topology)
    }
}
