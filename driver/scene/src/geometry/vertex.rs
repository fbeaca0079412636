//! Vertices, before and after processing.

use alloc::vec::Vec;

use glam::{Vec2, Vec3, Vec4};
use virga_core::{Color, heap};

use super::float::rounded;
use crate::{Error, Result};

/// A vertex in its object's space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertex {
    /// Where it is.
    pub position: Vec3,
    /// The direction that its surface faces, of length 1.
    pub normal: Vec3,
    /// Its colour. Under lighting, it counts only if the material says so.
    pub color: Color,
    /// Its place in the texture, which spans 0 to 1 from its top left.
    pub uv: Vec2,
    /// Its place in the second layer's texture.
    pub layer_uv: Vec2,
}

impl Default for Vertex {
    /// White, at the origin, and facing along +Z.
    fn default() -> Self {
        let (position, uv, layer_uv) = Default::default();
        Self { position, normal: Vec3::Z, color: Color::WHITE, uv, layer_uv }
    }
}

/// A vertex that is ready for a rasteriser.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "warp3d", derive(zerocopy::IntoBytes, zerocopy::Immutable))]
#[repr(C)]
pub struct ScreenVertex {
    /// Pixels from the left.
    pub x: f32,
    /// Pixels from the top.
    pub y: f32,
    /// Depth, from 0 (near) to 1 (far).
    pub z: f32,
    /// Blue, green, red and alpha.
    pub bgra: [u8; 4],
    /// The texture coordinates.
    pub uv: [f32; 2],
    /// The reciprocal of clip-space `w`, which in perspective is the distance in front of the eye.
    pub q: f32,
    /// The second layer's texture coordinates.
    pub layer_uv: [f32; 2],
}

/// Collects vertices one at a time. Each takes the attributes last given.
#[derive(Clone, Debug, Default)]
pub struct Pen {
    current: Vertex,
    vertices: Vec<Vertex>,
    has_lost_a_vertex: bool,
}

impl Pen {
    /// Sets the colour.
    #[inline]
    pub fn color(&mut self, color: Color) -> &mut Self {
        self.current.color = color;
        self
    }

    /// Sets the normal.
    #[inline]
    pub fn normal(&mut self, normal: impl Into<Vec3>) -> &mut Self {
        self.current.normal = normal.into();
        self
    }

    /// Sets the texture coordinates.
    #[inline]
    pub fn uv(&mut self, uv: impl Into<Vec2>) -> &mut Self {
        self.current.uv = uv.into();
        self
    }

    /// Sets the second layer's texture coordinates.
    #[inline]
    pub fn layer_uv(&mut self, uv: impl Into<Vec2>) -> &mut Self {
        self.current.layer_uv = uv.into();
        self
    }

    /// Adds a vertex.
    #[inline]
    pub fn vertex(&mut self, position: impl Into<Vec3>) -> &mut Self {
        let vertex = Vertex { position: position.into(), ..self.current };
        if self.vertices.len() < self.vertices.capacity() {
            self.vertices.push(vertex);
        } else {
            self.grow_by(vertex.position);
        }
        self
    }

    #[cold]
    fn grow_by(&mut self, position: Vec3) {
        let vertex = Vertex { position, ..self.current };
        self.has_lost_a_vertex |= heap::push(&mut self.vertices, vertex).is_err();
    }

    /// Runs `draw` from the default attributes, and gives the vertices that it added.
    pub fn trace(&mut self, draw: impl FnOnce(&mut Self)) -> Result<&[Vertex]> {
        (self.current, self.has_lost_a_vertex) = (Vertex::default(), false);
        self.vertices.clear();
        draw(self);
        if self.has_lost_a_vertex { Err(Error::NoMemory) } else { Ok(&self.vertices) }
    }
}

/// Rounds red, green, blue and alpha, each clamped to between 0 and 1.
#[inline]
pub fn to_color(rgba: Vec4) -> Color {
    let byte = |value: f32| rounded(255.0 * value, 255) as u8;
    Color::rgba(byte(rgba.x), byte(rgba.y), byte(rgba.z), byte(rgba.w))
}
