//! Transform, lighting and clipping. Nothing here knows a drawing API.

mod clip;
mod float;
mod light;
mod mesh;
mod pass;
mod primitive;
mod processor;
mod shader;
mod vertex;

use alloc::vec::Vec;

use glam::Mat4;
pub use light::{Attenuation, Light, Lighting, Material, Spot};
pub(crate) use mesh::View;
pub use mesh::{Bounds, Mesh, Recorder};
pub use primitive::{Primitive, Shape};
pub use processor::{Batch, GeometryStats, Processor};
#[cfg(feature = "warp3d")]
pub(crate) use processor::{Elements, range_of};
pub use vertex::{Pen, ScreenVertex, Vertex, to_color};
use virga_core::Rect;
use virga_core::heap::{self, Shared};

use crate::error::no_memory;
use crate::{Error, Result};

/// How vertices reach the screen.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Geometry {
    /// From the eye's space to OpenGL's clip space, as in `glam::camera::rh::proj::opengl`.
    pub projection: MatrixStack,
    /// From an object's space to the eye's.
    pub model_view: MatrixStack,
    /// Applied to `(u, v, 0, 1)` of the first texture coordinates. It must be affine.
    pub texture: MatrixStack,
    /// The pixels that clip space fills.
    pub viewport: Rect,
    /// Which triangles are left out.
    pub cull: Cull,
    /// The lights, or `None` to use the vertices' colours as they are.
    pub lighting: Option<Lighting>,
    /// How surfaces answer the lights.
    pub material: Material,
}

impl Geometry {
    /// Identity matrices, with no culling and no lighting.
    pub fn new(viewport: Rect) -> Self {
        let (projection, model_view, texture, cull, lighting, material) = Default::default();
        Self { projection, model_view, texture, viewport, cull, lighting, material }
    }

    /// Turns lighting on. The lights are placed by the model-view matrix as it is now.
    pub fn set_lights(&mut self, ambient: glam::Vec3, lights: &[Light]) -> Result<()> {
        let lights = lights.iter().map(|light| light.transformed(self.model_view.top()));
        let lights = heap::collect(lights).and_then(Shared::new).map_err(no_memory)?;
        self.lighting = Some(Lighting { ambient, lights });
        Ok(())
    }

    /// A copy without the saved matrices, which takes no memory.
    #[cfg(feature = "warp3d")]
    pub(crate) fn in_force(&self) -> Self {
        let [projection, model_view, texture] = [&self.projection, &self.model_view, &self.texture]
            .map(|stack| MatrixStack { top: stack.top, saved: Vec::new() });
        Self { projection, model_view, texture, lighting: self.lighting.clone(), ..*self }
    }

    /// False if nothing inside `bounds` can be seen.
    pub fn may_show(&self, bounds: &Bounds) -> bool {
        bounds.view(&self.to_clip()) != View::Outside
    }

    /// From an object's space to clip space.
    pub(crate) fn to_clip(&self) -> Mat4 {
        *self.projection.top() * *self.model_view.top()
    }
}

/// Which triangles are left out. The front of one is the side on which it runs anticlockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cull {
    /// None.
    #[default]
    None,
    /// Those seen from behind.
    Back,
    /// Those seen from the front.
    Front,
}

/// A matrix, and saved values of it. It starts as the identity, and has no limit of depth.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MatrixStack {
    top: Mat4,
    saved: Vec<Mat4>,
}

impl MatrixStack {
    /// The matrix in force.
    pub fn top(&self) -> &Mat4 {
        &self.top
    }

    /// Replaces it.
    pub fn load(&mut self, matrix: Mat4) {
        self.top = matrix;
    }

    /// Makes `matrix` act on vertices before it does.
    pub fn multiply(&mut self, matrix: Mat4) {
        self.top *= matrix;
    }

    /// Saves it.
    pub fn push(&mut self) -> Result<()> {
        heap::push(&mut self.saved, self.top).map_err(no_memory)
    }

    /// Returns to the value last saved.
    pub fn pop(&mut self) -> Result<()> {
        self.top = self.saved.pop().ok_or(Error::StackUnderflow)?;
        Ok(())
    }
}
