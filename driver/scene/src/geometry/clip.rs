//! Clipping to the view frustum, in clip space.

use alloc::vec::Vec;

use glam::{Vec2, Vec4};
use virga_core::Color;

use super::float::{bits, magnitude, ordinal, rounded};
use crate::Result;

/// A vertex that has been transformed and lit, but not divided by `w`.
#[derive(Clone, Copy, Debug, Default)]
pub struct ClipVertex {
    pub position: Vec4,
    pub color: Color,
    pub uv: Vec2,
    pub layer_uv: Vec2,
}

/// A bit for each of the planes that a point is outside. Near and far come first.
pub type Outcode = u8;

const PLANES: usize = 6;
/// Marks a position that has no place on the screen.
pub const NOT_FINITE: Outcode = 1 << PLANES;

/// How far `position` is inside a plane.
#[inline(always)]
fn inside_by(position: &Vec4, plane: usize) -> f32 {
    let along = AsRef::<[f32; 4]>::as_ref(position)[2 - plane / 2 % 3];
    if plane.is_multiple_of(2) { position.w + along } else { position.w - along }
}

#[inline(always)]
pub fn outcode(position: &Vec4) -> Outcode {
    let w = bits(position.w);
    let within = |value: f32| magnitude(value) <= w;
    let is_inside = is_divisor(w) && within(position.x) && within(position.y) && within(position.z);
    if is_inside { 0 } else { planes_crossed(position) }
}

#[inline(never)]
fn planes_crossed(position: &Vec4) -> Outcode {
    let w = ordinal(position.w);
    let sides =
        |value: f32| Outcode::from(ordinal(value) < -w) | Outcode::from(ordinal(value) > w) << 1;
    let code = sides(position.z) | sides(position.y) << 2 | sides(position.x) << 4;
    if code != 0 && is_finite(position) { code } else { NOT_FINITE }
}

/// Whether dividing by `w` gives finite numbers in front of the eye.
#[inline]
pub fn can_divide(position: &Vec4) -> bool {
    is_divisor(bits(position.w)) && is_finite(position)
}

#[inline(always)]
fn is_divisor(w: i32) -> bool {
    (bits(f32::MIN_POSITIVE)..bits(f32::INFINITY)).contains(&w)
}

#[inline(always)]
fn is_finite(position: &Vec4) -> bool {
    position.to_array().into_iter().all(|value| magnitude(value) < bits(f32::INFINITY))
}

/// Where an edge meets a plane. It is always found from the inner end, so that the triangles on
/// both sides of the edge get the very same point, and no crack opens.
#[inline(never)]
fn crossing(inner: &ClipVertex, outer: &ClipVertex, plane: usize) -> ClipVertex {
    let depth = inside_by(&inner.position, plane);
    let share = depth / (depth - inside_by(&outer.position, plane));
    ClipVertex {
        position: inner.position + (outer.position - inner.position) * share,
        color: if inner.color.to_argb() == outer.color.to_argb() {
            inner.color
        } else {
            mix(inner.color, outer.color, share)
        },
        uv: inner.uv + (outer.uv - inner.uv) * share,
        layer_uv: inner.layer_uv + (outer.layer_uv - inner.layer_uv) * share,
    }
}

fn mix(from: Color, to: Color, share: f32) -> Color {
    const WHOLE: i32 = 1 << 16;
    let share = rounded(share * WHOLE as f32, WHOLE);
    let channel = |from: u8, to: u8| {
        let step = ((i32::from(to) - i32::from(from)) * share + WHOLE / 2) >> WHOLE.ilog2();
        from.wrapping_add(step as u8)
    };
    Color::rgba(
        channel(from.r, to.r),
        channel(from.g, to.g),
        channel(from.b, to.b),
        channel(from.a, to.a),
    )
}

/// Rounding can dent a polygon, so that a plane crosses it more than twice. Even so each plane adds
/// at most half as many corners again, so six of them leave a triangle no more than 28 corners, and
/// make no more than 50 vertices on the way.
const MOST_CORNERS: usize = 32;
const MOST_VERTICES: usize = 64;

/// Clips one shape at a time. Vertices stay where they are made, and a polygon lists their numbers.
#[derive(Debug, Default)]
pub struct Clipper {
    /// The shape's own corners, and then those that clipping makes.
    vertices: Vec<ClipVertex>,
    polygons: [[u8; MOST_CORNERS]; 2],
}

impl Clipper {
    /// Room for the corners of the next shape.
    #[inline]
    pub fn corners(&mut self) -> Result<&mut [ClipVertex]> {
        if self.vertices.is_empty() {
            self.vertices.try_reserve_exact(MOST_VERTICES)?;
            self.vertices.resize(MOST_VERTICES, ClipVertex::default());
        }
        Ok(&mut self.vertices)
    }

    /// What is left of a line or a triangle inside the planes of `crossed`: the numbers of its
    /// corners, and the vertices that they name. A number below `corners` is one of the shape's own.
    pub fn clip(&mut self, corners: usize, mut crossed: Outcode) -> (&[u8], &[ClipVertex]) {
        let (Some(vertices), [polygon, next]) =
            (self.vertices.first_chunk_mut::<MOST_VERTICES>(), &mut self.polygons)
        else {
            return (&[], &[]);
        };
        let (mut polygon, mut next, mut count, mut made) = (polygon, next, corners, corners);
        polygon[..3].copy_from_slice(&[0, 1, 2]);
        while crossed != 0 && count != 0 {
            let plane = crossed.trailing_zeros() as usize;
            crossed &= crossed - 1;
            let at = |number: u8| usize::from(number) % MOST_VERTICES;
            let is_inside = |vertex: &ClipVertex| bits(inside_by(&vertex.position, plane)) >= 0;
            let mut kept = 0;
            let mut keep = |number: u8| {
                next[kept % MOST_CORNERS] = number;
                kept += 1;
            };
            // A line has no edge from its last corner back to its first.
            let mut previous = polygon[if corners > 2 { count - 1 } else { 0 }];
            let mut was_inside = is_inside(&vertices[at(previous)]);
            for &corner in &polygon[..count] {
                let inside = is_inside(&vertices[at(corner)]);
                if inside != was_inside {
                    let (inner, outer) =
                        if inside { (corner, previous) } else { (previous, corner) };
                    vertices[made] = crossing(&vertices[at(inner)], &vertices[at(outer)], plane);
                    keep(made as u8);
                    made += 1;
                }
                if inside {
                    keep(corner);
                }
                (previous, was_inside) = (corner, inside);
            }
            (polygon, next, count) = (next, polygon, kept);
        }
        (&polygon[..count], vertices)
    }
}
