//! Turns transformed vertices into a batch.
//!
//! Each step is a loop of its own, since an i586 has too few registers for more:
//!
//! 1. [`sift`] keeps the shapes that may be seen, and stops at each that must be clipped.
//! 2. [`renumber`] lists the vertices that those shapes use, and makes the indices name that list.
//! 3. The shader lights the listed vertices.
//! 4. [`Viewport::project_all`] takes them to the screen.

use alloc::vec::Vec;

use glam::{Affine2, Mat4, Vec2, Vec4, Vec4Swizzles, vec2};
use virga_core::{Color, Rect};

use super::clip::{self, ClipVertex, Clipper, NOT_FINITE, Outcode};
use super::float::{bits, signed_unit_interval, unit_interval};
use super::shader::Shader;
use super::{Batch, Cull, Geometry, GeometryStats, ScreenVertex, Vertex};
use crate::Result;

/// The `output` of a vertex that no shape has used yet.
const UNUSED: u32 = u32::MAX;

/// What is known of one input vertex.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    /// In clip space.
    pub position: Vec4,
    pub outcode: Outcode,
    /// Whether `color` has been worked out.
    pub is_lit: bool,
    pub color: Color,
    /// Its place in the batch.
    output: u32,
}

impl Slot {
    /// Starts afresh, as a vertex that is inside the frustum.
    #[inline(always)]
    pub fn reset(&mut self) {
        (self.outcode, self.is_lit, self.output) = (0, false, UNUSED);
    }

    #[inline(always)]
    fn clip_vertex(&self, &Vertex { color, uv, layer_uv, .. }: &Vertex) -> ClipVertex {
        let color = if self.is_lit { self.color } else { color };
        ClipVertex { position: self.position, color, uv, layer_uv }
    }
}

/// A vertex that clipping has made.
#[derive(Clone, Copy, Debug)]
struct Made {
    vertex: ScreenVertex,
    output: u32,
}

/// The buffers of a pass. Until [`renumber`], the input's vertices are numbered first, and those
/// of `made` after them.
#[derive(Debug, Default)]
pub struct Scratch {
    clipper: Clipper,
    made: Vec<Made>,
    /// The numbers of the vertices that the batch gets.
    used: Vec<u32>,
}

/// The vertices of one run, on their way to a batch.
pub struct Pass<'a> {
    pub geometry: &'a Geometry,
    /// `None` without lighting.
    pub shader: Option<&'a Shader>,
    pub vertices: &'a [Vertex],
    /// One for each of `vertices`.
    pub slots: &'a mut [Slot],
    pub scratch: &'a mut Scratch,
    /// It starts empty.
    pub batch: &'a mut Batch,
    pub stats: &'a mut GeometryStats,
}

impl Pass<'_> {
    /// Makes the batch from shapes of `N` corners, which are places among the vertices.
    #[inline(always)]
    pub fn run<const N: usize>(
        mut self,
        mut shapes: impl ExactSizeIterator<Item = [usize; N]>,
    ) -> Result<()> {
        let viewport = Viewport::new(self.geometry.viewport);
        self.scratch.made.clear();
        loop {
            self.batch.indices.try_reserve(N * shapes.len())?;
            match sift(&mut shapes, self.slots, self.geometry.cull, &mut self.batch.indices) {
                Some((corners, crossed)) => self.clip(&corners, crossed, &viewport)?,
                None => return self.finish(&viewport),
            }
        }
    }

    /// Adds what is left of a line or a triangle that crosses some planes.
    fn clip(&mut self, corners: &[u32], crossed: Outcode, viewport: &Viewport) -> Result<()> {
        self.stats.clipped += 1;
        if let Some(shader) = self.shader {
            self.stats.lit += u64::from(shader.light(corners, self.vertices, self.slots));
        }
        let Scratch { clipper, made, .. } = &mut *self.scratch;
        for (vertex, &corner) in clipper.corners()?.iter_mut().zip(corners) {
            *vertex = self.slots[corner as usize].clip_vertex(&self.vertices[corner as usize]);
        }
        let (polygon, vertices) = clipper.clip(corners.len(), crossed);
        if polygon.len() < corners.len() {
            return Ok(());
        }
        let (start, indices) = (self.batch.indices.len(), &mut self.batch.indices);
        made.try_reserve(polygon.len())?;
        indices.try_reserve(3 * polygon.len())?;
        let (mut first, mut previous) = (0, 0);
        for (n, &corner) in polygon.iter().enumerate() {
            let number = match (corners.get(usize::from(corner)), &vertices[usize::from(corner)]) {
                (Some(&own), _) => own,
                // Rounding can leave a new corner just outside, and at the eye or at infinity if
                // the shape is vast.
                (None, vertex) if clip::can_divide(&vertex.position) => {
                    made.push(Made {
                        vertex: viewport.project(vertex, signed_unit_interval),
                        output: UNUSED,
                    });
                    (self.vertices.len() + made.len() - 1) as u32
                }
                _ => {
                    indices.truncate(start);
                    break;
                }
            };
            match (n, corners.len()) {
                (0, _) => first = number,
                (1, 2) => indices.extend_from_slice(&[first, number]),
                (1, _) => {}
                _ => indices.extend_from_slice(&[first, previous, number]),
            }
            previous = number;
        }
        Ok(())
    }

    fn finish(&mut self, viewport: &Viewport) -> Result<()> {
        let (Scratch { made, used, .. }, batch) = (&mut *self.scratch, &mut *self.batch);
        let most = self.slots.len() + made.len();
        if used.len() < most {
            used.try_reserve(most - used.len())?;
            used.resize(most, 0);
        }
        let count = renumber(&mut batch.indices, self.slots, made, used);
        let used = &used[..count];
        if let Some(shader) = self.shader {
            self.stats.lit += u64::from(shader.light(used, self.vertices, self.slots));
        }
        batch.vertices.try_reserve(count)?;
        viewport.project_all(used, (self.vertices, self.slots), made, &mut batch.vertices);
        move_texture(self.geometry.texture.top(), &mut batch.vertices);
        self.stats.shapes += (batch.indices.len() / batch.shape as usize) as u64;
        Ok(())
    }
}

/// Adds the shapes that can be seen whole to `indices`, until one crosses some planes.
#[inline(never)]
fn sift<const N: usize>(
    shapes: &mut impl Iterator<Item = [usize; N]>,
    slots: &[Slot],
    cull: Cull,
    indices: &mut Vec<u32>,
) -> Option<([u32; N], Outcode)> {
    for corners in shapes {
        let ends = corners.map(|corner| &slots[corner]);
        let crossed = ends.iter().fold(0, |any, slot| any | slot.outcode);
        if crossed != 0 {
            let shared = ends.iter().fold(!0, |all, slot| all & slot.outcode);
            if shared != 0 || crossed & NOT_FINITE != 0 {
                continue;
            }
        }
        if let [a, b, c] = ends[..]
            && cull != Cull::None
            && is_clockwise([&a.position, &b.position, &c.position]) == (cull == Cull::Back)
        {
            continue;
        }
        let corners = corners.map(|corner| corner as u32);
        if crossed != 0 {
            return Some((corners, crossed));
        }
        indices.extend_from_slice(&corners);
    }
    None
}

/// This determinant has the sign of the area on the screen, even if a corner is behind the eye.
#[inline(always)]
fn is_clockwise([a, b, c]: [&Vec4; 3]) -> bool {
    a.xyw().dot((b.xyw() - a.xyw()).cross(c.xyw() - a.xyw())).is_sign_negative()
}

/// Lists in `used` the vertices that `indices` name, in the order of their first use, and gives
/// their count. Each index becomes a place in that list.
#[inline(never)]
fn renumber(indices: &mut [u32], slots: &mut [Slot], made: &mut [Made], used: &mut [u32]) -> usize {
    let mut count = 0;
    for index in indices {
        let number = *index as usize;
        let output = if number < slots.len() {
            &mut slots[number].output
        } else {
            &mut made[number - slots.len()].output
        };
        if *output == UNUSED {
            (*output, used[count]) = (count as u32, *index);
            count += 1;
        }
        *index = *output;
    }
    count
}

/// Applies the texture matrix. It is affine, so that can wait until after clipping.
fn move_texture(matrix: &Mat4, vertices: &mut [ScreenVertex]) {
    let Mat4 { x_axis: u, y_axis: v, w_axis: offset, .. } = matrix;
    let is_diagonal = bits(u.y) | bits(v.x) | bits(offset.x) | bits(offset.y) == 0;
    if !is_diagonal || bits(u.x) != bits(1.0) || bits(v.y) != bits(1.0) {
        let matrix = Affine2::from_cols(u.xy(), v.xy(), offset.xy());
        vertices.iter_mut().for_each(|it| it.uv = matrix.transform_point2(it.uv.into()).into());
    }
}

/// From clip space to pixels.
struct Viewport {
    center: Vec2,
    scale: Vec2,
}

impl Viewport {
    fn new(area: Rect) -> Self {
        let half = vec2(area.width() as f32, area.height() as f32) / 2.0;
        Self {
            center: vec2(area.left as f32, area.top as f32) + half,
            scale: vec2(half.x, -half.y),
        }
    }

    /// `confine` is given each of `x / w` and `y / w`.
    #[inline(always)]
    fn project(&self, vertex: &ClipVertex, confine: impl Fn(f32) -> f32) -> ScreenVertex {
        let &ClipVertex { position, color, uv, layer_uv } = vertex;
        let q = 1.0 / position.w;
        let x = self.center.x + confine(position.x * q) * self.scale.x;
        let y = self.center.y + confine(position.y * q) * self.scale.y;
        let (z, bgra) = (unit_interval(0.5 + 0.5 * position.z * q), color.to_argb().to_le_bytes());
        ScreenVertex { x, y, z, bgra, uv: uv.into(), q, layer_uv: layer_uv.into() }
    }

    /// Adds the vertices whose numbers are `used` to `out`.
    #[inline(never)]
    fn project_all(
        &self,
        used: &[u32],
        (vertices, slots): (&[Vertex], &[Slot]),
        made: &[Made],
        out: &mut Vec<ScreenVertex>,
    ) {
        let slots = &slots[..vertices.len()];
        out.extend(used.iter().map(move |&number| match vertices.get(number as usize) {
            Some(vertex) => {
                self.project(&slots[number as usize].clip_vertex(vertex), |inside| inside)
            }
            None => made[number as usize - vertices.len()].vertex,
        }));
    }
}
