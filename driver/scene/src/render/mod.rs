//! Draws geometry through Warp3D.

mod capability;
mod layer;
mod queue;
mod state;
mod textures;

use core::mem::offset_of;

use glam::Mat4;
pub use layer::{Layer, LayerMode, light_map_texel};
pub use queue::List;
pub use state::{Depth, DrawState, Fog, Sampling};
pub use textures::{TextureId, Textures};
use virga_core::Color;
use virga_warp3d::{
    Array, ByteOrder, ColorOrder, ColorType, Context, ContextOptions, Indices, Target,
    TexCoordLayout, VertexArrays, VertexLayout, Warp3d,
};

use crate::geometry::Elements;
use crate::{
    Batch, Geometry, GeometryStats, Pen, Primitive, Processor, Result, ScreenVertex, Shape, Vertex,
    VertexHeap,
};
use queue::Queue;
use state::StateCache;
use textures::TextureStore;

/// A Warp3D context with a depth buffer, and all that turns objects into its calls.
///
/// The public fields may be changed freely. Each draw compares them with what Warp3D was last told,
/// and tells it only the difference.
#[derive(Debug)]
pub struct Scene {
    /// How vertices reach the screen.
    pub geometry: Geometry,
    /// How pixels are made.
    pub state: DrawState,
    heap: VertexHeap,
    pen: Pen,
    deferred: Queue,
    backend: Backend,
}

/// Counts of a scene's work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SceneStats {
    /// That of transform, lighting and clipping.
    pub geometry: GeometryStats,
    /// The groups of state that were passed on to Warp3D.
    pub state_changes: u64,
    /// How often an on-demand texture was made.
    pub textures_made: u64,
    /// The texels of on-demand textures that are in system memory now.
    pub on_demand_bytes: usize,
}

/// The part of a scene that draws, apart from what it draws from.
#[derive(Debug)]
struct Backend {
    processor: Processor,
    output: Output,
}

#[derive(Debug)]
struct Output {
    context: Context,
    cache: StateCache,
    textures: TextureStore,
}

impl Scene {
    /// Creates a context that draws in `target`, all of which is the viewport.
    pub fn new(library: &Warp3d, target: impl Into<Target>) -> Result<Self> {
        let library = library.clone().with_byte_order(ByteOrder::Native);
        let mut context = library.create_context(target, ContextOptions::default())?;
        context.alloc_z_buffer()?;
        let geometry = Geometry::new(context.surface().bounds());
        let (state, heap, pen, deferred, processor, cache, textures) = Default::default();
        let backend = Backend { processor, output: Output { context, cache, textures } };
        Ok(Self { geometry, state, heap, pen, deferred, backend })
    }

    /// The context, to ask it things.
    pub fn context(&self) -> &Context {
        &self.backend.output.context
    }

    /// The context, for direct calls. The next draw sets all of [`Self::state`] again. What that
    /// does not cover, such as the stencil test or the scissor, stays as the calls leave it.
    pub fn context_mut(&mut self) -> &mut Context {
        let Output { context, cache, textures } = &mut self.backend.output;
        cache.forget();
        textures.forget_sampling();
        context
    }

    /// The textures.
    pub fn textures(&mut self) -> Textures<'_> {
        let Output { context, textures, .. } = &mut self.backend.output;
        Textures { store: textures, context }
    }

    /// Its work so far.
    pub fn stats(&self) -> SceneStats {
        let Backend { processor, output } = &self.backend;
        SceneStats {
            geometry: processor.stats(),
            state_changes: output.cache.changes,
            textures_made: output.textures.made,
            on_demand_bytes: output.textures.on_demand_bytes,
        }
    }

    /// Runs `work`, and then restores [`Self::geometry`] and [`Self::state`]. Matrices that
    /// were saved before cannot be popped inside.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.geometry.in_force();
        let saved = (core::mem::replace(&mut self.geometry, inner), self.state);
        let outcome = work(self);
        (self.geometry, self.state) = saved;
        outcome
    }

    /// Draws in `target` from now on, once all that is deferred has gone to the last one.
    pub fn set_target(&mut self, target: impl Into<Target>) -> Result<()> {
        self.flush()?;
        Ok(self.backend.output.context.set_draw_region(target, None)?)
    }

    /// Clears depth, and fills the target with `color` if there is one.
    pub fn clear(&mut self, color: Option<Color>) -> Result<()> {
        let context = &mut self.backend.output.context;
        context.clear_z_buffer(1.0)?;
        let Some(color) = color else { return Ok(()) };
        let was_locked = context.is_locked();
        context.lock_hardware()?;
        let cleared = context.clear_draw_region(color.to_argb());
        if !was_locked {
            context.unlock_hardware();
        }
        Ok(cleared?)
    }

    /// Draws the vertices that `draw` gives to a pen.
    pub fn immediate(&mut self, primitive: Primitive, draw: impl FnOnce(&mut Pen)) -> Result<()> {
        let elements = Elements::new(primitive, self.pen.trace(draw)?, None);
        self.backend.draw(&self.geometry, &self.geometry.to_clip(), &self.state, elements)
    }

    /// Draws the vertices that `indices` name, or else all in their order.
    pub fn draw(
        &mut self,
        primitive: Primitive,
        vertices: &[Vertex],
        indices: Option<&[u16]>,
    ) -> Result<()> {
        let elements = Elements::new(primitive, vertices, indices);
        self.backend.draw(&self.geometry, &self.geometry.to_clip(), &self.state, elements)
    }

    /// Draws what is deferred, and tells the texture cache that a frame is complete.
    pub fn end_frame(&mut self) -> Result<()> {
        let flushed = self.flush();
        flushed.and(Ok(self.backend.output.context.flush_frame()?))
    }
}

impl Backend {
    fn draw(
        &mut self,
        geometry: &Geometry,
        to_clip: &Mat4,
        state: &DrawState,
        elements: Elements<'_>,
    ) -> Result<()> {
        let batch = self.processor.process(geometry, to_clip, elements)?;
        match state.layer {
            _ if batch.indices.is_empty() => Ok(()),
            Some(layer) => layer.draw(&mut self.output, state, batch),
            None => self.output.send(state, batch, offset_of!(ScreenVertex, uv)),
        }
    }
}

impl Output {
    /// Draws one pass, whose texture coordinates are at `uv_offset` in each vertex.
    fn send(&mut self, state: &DrawState, batch: &Batch, uv_offset: usize) -> Result<()> {
        let Self { context, cache, textures } = self;
        cache.apply(context, state)?;
        if let Some(texture) = state.texture {
            cache.changes += u64::from(textures.bind(context, texture, state.sampling)?);
        }
        let field = |offset| Array::of(&batch.vertices, offset);
        let w_offset = offset_of!(ScreenVertex, q) as isize - uv_offset as isize;
        let arrays = VertexArrays::default()
            .positions(field(offset_of!(ScreenVertex, x)), VertexLayout::Floats)
            .colors(field(offset_of!(ScreenVertex, bgra)), ColorType::Byte, ColorOrder::Bgra)
            .tex_coords(
                field(uv_offset),
                TexCoordLayout { w_offset, normalized: true, ..TexCoordLayout::UVW },
            );
        let primitive = match batch.shape {
            Shape::Point => virga_warp3d::Primitive::Points,
            Shape::Line => virga_warp3d::Primitive::Lines,
            Shape::Triangle => virga_warp3d::Primitive::Triangles,
        };
        Ok(context.draw_elements(&arrays, primitive, Indices::U32(&batch.indices))?)
    }
}
