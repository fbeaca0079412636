//! Static meshes, recorded from immediate-mode calls.

use alloc::vec::Vec;

use glam::{Mat4, Vec3};
use hashbrown::HashTable;

use super::float::{bits, magnitude, ordinal};
use super::{Pen, Primitive, Shape, Vertex};
use crate::{Error, Result};

/// A box along the axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    /// The lowest corner.
    pub min: Vec3,
    /// The highest.
    pub max: Vec3,
}

/// Where a box is, with regard to the frustum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    /// Wholly outside one of its planes.
    Outside,
    Partial,
    Inside,
}

impl Bounds {
    /// The smallest box that holds `vertices`.
    pub fn of(vertices: &[Vertex]) -> Self {
        // A coordinate that is not a number does not count.
        let least =
            |a: f32, b: f32| if is_nan(a) || ordinal(b) < ordinal(a) && !is_nan(b) { b } else { a };
        let most =
            |a: f32, b: f32| if is_nan(a) || ordinal(b) > ordinal(a) && !is_nan(b) { b } else { a };
        let first = vertices.first().map_or(Vec3::ZERO, |vertex| vertex.position);
        vertices.iter().map(|vertex| vertex.position).fold(
            Self { min: first, max: first },
            |Self { min, max }, at| Self {
                min: Vec3::new(least(min.x, at.x), least(min.y, at.y), least(min.z, at.z)),
                max: Vec3::new(most(max.x, at.x), most(max.y, at.y), most(max.z, at.z)),
            },
        )
    }

    /// Where `to_clip` takes it.
    pub(crate) fn view(&self, to_clip: &Mat4) -> View {
        /// Keeps rounding from putting a vertex outside a box that is taken to be inside.
        const MARGIN: f32 = 1e-4;
        let (center, extent) = (self.center(), (self.max - self.min) * 0.5);
        let (w, mut view) = (to_clip.row(3), View::Inside);
        let margin = MARGIN * w.abs().dot((center.abs() + extent).extend(1.0));
        for axis in [to_clip.row(2), to_clip.row(1), to_clip.row(0)] {
            for plane in [w + axis, w - axis] {
                let depth = plane.truncate().dot(center) + plane.w;
                let reach = plane.truncate().abs().dot(extent);
                if depth - reach > margin {
                    continue;
                } else if depth + reach >= 0.0 {
                    view = View::Partial;
                } else {
                    return View::Outside;
                }
            }
        }
        view
    }

    /// Its middle.
    pub fn center(&self) -> Vec3 {
        self.min.midpoint(self.max)
    }
}

#[inline(always)]
fn is_nan(value: f32) -> bool {
    magnitude(value) > bits(f32::INFINITY)
}

/// Indexed triangles.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    /// The corners.
    pub vertices: Vec<Vertex>,
    /// Three for each triangle.
    pub indices: Vec<u16>,
}

impl Mesh {
    /// Records what `draw` adds. Equal vertices become one, which is then processed once.
    pub fn record(draw: impl FnOnce(&mut Recorder)) -> Result<Self> {
        let mut recorder = Recorder::default();
        draw(&mut recorder);
        recorder.failure.map_or(Ok(recorder.mesh), Err)
    }
}

/// A mesh that is being recorded.
#[derive(Debug, Default)]
pub struct Recorder {
    mesh: Mesh,
    /// The index of each vertex of the mesh.
    known: HashTable<u16>,
    failure: Option<Error>,
}

impl Recorder {
    /// Adds triangles or quadrilaterals.
    pub fn add(&mut self, primitive: Primitive, draw: impl FnOnce(&mut Pen)) {
        if self.failure.is_none() {
            self.failure = self.try_add(primitive, draw).err();
        }
    }

    fn try_add(&mut self, primitive: Primitive, draw: impl FnOnce(&mut Pen)) -> Result<()> {
        if primitive.shape() != Shape::Triangle {
            return Err(Error::NotFilled);
        }
        let mut pen = Pen::default();
        let vertices = pen.trace(draw)?;
        for corner in primitive.corners(vertices.len()).flatten() {
            let index = self.index_of(&vertices[corner])?;
            self.mesh.indices.try_reserve(1)?;
            self.mesh.indices.push(index);
        }
        Ok(())
    }

    fn index_of(&mut self, vertex: &Vertex) -> Result<u16> {
        let (vertices, wanted) = (&mut self.mesh.vertices, bits_of(vertex));
        let bits_at = |&index: &u16| bits_of(&vertices[usize::from(index)]);
        if let Some(&index) = self.known.find(hash(wanted), |index| bits_at(index) == wanted) {
            return Ok(index);
        }
        let index = vertices.len().try_into().or(Err(Error::MeshTooLarge))?;
        self.known.try_reserve(1, |index| hash(bits_at(index))).or(Err(Error::NoMemory))?;
        self.known.insert_unique(hash(wanted), index, |index| hash(bits_at(index)));
        vertices.try_reserve(1)?;
        vertices.push(*vertex);
        Ok(index)
    }
}

/// What tells vertices apart. Unlike their floats, it equals itself even with a NaN in it.
fn bits_of(vertex: &Vertex) -> [u32; 11] {
    let Vertex { position: p, normal: n, color, uv, layer_uv: layer } = *vertex;
    let floats = [p.x, p.y, p.z, n.x, n.y, n.z, uv.x, uv.y, layer.x, layer.y];
    core::array::from_fn(|n| floats.get(n).map_or(color.to_argb(), |value| value.to_bits()))
}

fn hash(bits: [u32; 11]) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let mix =
        |hash: u64, word: u32| (hash ^ u64::from(word)).wrapping_mul(GOLDEN_RATIO).rotate_left(32);
    bits.into_iter().fold(0, mix)
}
