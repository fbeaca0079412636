//! Lights vertices, with everything that a batch shares worked out first.
//!
//! Each light's colours are multiplied by the material's beforehand, and scaled to bytes. What is
//! the same at every vertex, such as a distant light's ambient part, is summed beforehand too.

use alloc::vec::Vec;

use glam::{Affine3, Mat3, Mat4, Vec3};
use virga_core::Color;

use super::float::{Power, bits, inverse_root, magnitude, rounded, unit};
use super::pass::Slot;
use super::{Attenuation, Light, Lighting, Material, Vertex};
use crate::Result;

/// A directional light, in the space where lighting is done.
#[derive(Debug)]
struct DistantLamp {
    toward: Vec3,
    halfway: Vec3,
    diffuse: Vec3,
    specular: Option<Vec3>,
}

/// A point or spot light, in the space where lighting is done.
#[derive(Debug)]
struct NearLamp {
    position: Vec3,
    attenuation: Attenuation,
    cone: Option<Cone>,
    ambient: Option<Vec3>,
    diffuse: Vec3,
    specular: Option<Vec3>,
}

#[derive(Debug)]
struct Cone {
    axis: Vec3,
    /// The cosine at its edge.
    edge: f32,
    falloff: Power,
}

#[derive(Debug, Default)]
pub struct Shader {
    distant: Vec<DistantLamp>,
    near: Vec<NearLamp>,
    /// Whether the vertices' colours take the place of the material's ambient and diffuse ones.
    is_tinted: bool,
    emission: Vec3,
    /// The light that every vertex returns. It includes the emission unless `is_tinted`.
    ambient: Vec3,
    alpha: u8,
    /// For a cosine, and for the square of one.
    shininess: [Power; 2],
    to_viewer: Vec3,
    /// For positions and normals. `None` if the lights have been moved to the object instead,
    /// which spares each vertex two products and a root, but needs lengths and angles kept.
    to_eye: Option<(Affine3, Mat3)>,
}

impl Shader {
    pub fn prepare(
        &mut self,
        lighting: &Lighting,
        material: &Material,
        model_view: &Mat4,
    ) -> Result<()> {
        let linear = Mat3::from_mat4(*model_view);
        let from_eye = if is_rigid(&linear) {
            self.to_eye = None;
            let back = linear.transpose();
            Affine3::from_mat3_translation(back, back * -model_view.w_axis.truncate())
        } else {
            self.to_eye = Some((Affine3::from_mat4(*model_view), normal_matrix(linear)));
            Affine3::IDENTITY
        };
        self.to_viewer = unit(from_eye.matrix3.z_axis);
        if self.shininess[0].exponent.to_bits() != material.shininess.to_bits() {
            self.shininess = [material.shininess, material.shininess / 2.0].map(Power::new);
        }
        self.is_tinted = material.from_vertices;
        self.emission = 255.0 * material.emission;
        self.alpha = rounded(255.0 * material.diffuse.w, 255) as u8;

        // A vertex's colour is in bytes already.
        let [returns, scatters] = if self.is_tinted {
            [Vec3::ONE; 2]
        } else {
            [255.0 * material.ambient, 255.0 * material.diffuse.truncate()]
        };
        self.ambient = lighting.ambient * returns;
        if !self.is_tinted {
            self.ambient += self.emission;
        }
        self.distant.clear();
        self.near.clear();
        for light in lighting.lights() {
            let (ambient, diffuse) = (light.ambient * returns, light.diffuse * scatters);
            self.add(
                light,
                &from_eye,
                [ambient, diffuse, 255.0 * light.specular * material.specular],
            )?;
        }
        Ok(())
    }

    fn add(
        &mut self,
        light: &Light,
        from_eye: &Affine3,
        [ambient, diffuse, specular]: [Vec3; 3],
    ) -> Result<()> {
        let unless_black =
            |it: Vec3| (magnitude(it.x) | magnitude(it.y) | magnitude(it.z) != 0).then_some(it);
        let (place, specular) = (light.position.truncate(), unless_black(specular));
        if magnitude(light.position.w) == 0 {
            let toward = unit(from_eye.transform_vector3(place));
            let halfway = unit(toward + self.to_viewer);
            self.ambient += ambient;
            self.distant.try_reserve(1)?;
            self.distant.push(DistantLamp { toward, halfway, diffuse, specular });
            return Ok(());
        }
        self.near.try_reserve(1)?;
        self.near.push(NearLamp {
            position: from_eye.transform_point3(place / light.position.w),
            attenuation: light.attenuation,
            cone: light.spot.map(|spot| Cone {
                axis: unit(from_eye.transform_vector3(spot.direction)),
                edge: libm::cosf(spot.cutoff),
                falloff: Power::new(spot.exponent),
            }),
            ambient: unless_black(ambient),
            diffuse,
            specular,
        });
        Ok(())
    }

    /// Lights those of the vertices with these `numbers` that are not lit yet, and gives their
    /// count. A number beyond `vertices` is passed over.
    pub fn light(&self, numbers: &[u32], vertices: &[Vertex], slots: &mut [Slot]) -> u32 {
        if self.is_tinted {
            self.light_each::<true>(numbers, vertices, slots)
        } else {
            self.light_each::<false>(numbers, vertices, slots)
        }
    }

    #[inline(never)]
    fn light_each<const IS_TINTED: bool>(
        &self,
        numbers: &[u32],
        vertices: &[Vertex],
        slots: &mut [Slot],
    ) -> u32 {
        let (slots, mut count) = (&mut slots[..vertices.len()], 0);
        for number in numbers.iter().map(|&number| number as usize) {
            let Some(slot) = slots.get_mut(number).filter(|slot| !slot.is_lit) else { continue };
            let in_eye_space;
            let vertex = match &self.to_eye {
                None => &vertices[number],
                Some(matrices) => {
                    in_eye_space = moved(&vertices[number], matrices);
                    &in_eye_space
                }
            };
            (slot.color, slot.is_lit) = (self.color::<IS_TINTED>(vertex), true);
            count += 1;
        }
        count
    }

    #[inline(always)]
    fn color<const IS_TINTED: bool>(&self, vertex: &Vertex) -> Color {
        let Vertex { position, normal, color, .. } = vertex;
        // Untinted, there is no need to keep the two apart, and an x87 has room for only one.
        let (mut scattered, mut glow) = (self.ambient, self.emission);
        for lamp in &self.distant {
            let facing = normal.dot(lamp.toward);
            if bits(facing) <= 0 {
                continue;
            }
            scattered += lamp.diffuse * facing;
            if let Some(specular) = &lamp.specular
                && let Some(shine) = self.shininess[0].of(normal.dot(lamp.halfway))
            {
                *(if IS_TINTED { &mut glow } else { &mut scattered }) += *specular * shine;
            }
        }
        for lamp in &self.near {
            let offset = lamp.position - *position;
            let height = normal.dot(offset);
            if bits(height) <= 0 && lamp.ambient.is_none() {
                continue;
            }
            let Some((nearness, strength)) = lamp.reach(offset) else { continue };
            if let Some(ambient) = &lamp.ambient {
                scattered += *ambient * strength;
                if bits(height) <= 0 {
                    continue;
                }
            }
            let facing = height * nearness;
            scattered += lamp.diffuse * (facing * strength);
            if let Some(specular) = &lamp.specular
                && let Some(shine) = self.highlight(
                    facing + normal.dot(self.to_viewer),
                    offset.dot(self.to_viewer) * nearness,
                )
            {
                *(if IS_TINTED { &mut glow } else { &mut scattered }) +=
                    *specular * (shine * strength);
            }
        }
        let (sum, alpha) = if IS_TINTED {
            (scattered * Vec3::new(color.r.into(), color.g.into(), color.b.into()) + glow, color.a)
        } else {
            (scattered, self.alpha)
        };
        let byte = |value: f32| rounded(value, 255) as u8;
        Color::rgba(byte(sum.x), byte(sum.y), byte(sum.z), alpha)
    }

    /// With L toward the light and V toward the viewer, a highlight is a power of N.(L + V) over
    /// |L + V|. The square of that length is 2 + 2 L.V, so half the power of the square needs no root.
    #[inline(always)]
    fn highlight(&self, n_dot_sum: f32, l_dot_v: f32) -> Option<f32> {
        /// Keeps rounding from making the divisor 0 or less, when the light is right behind.
        const ABOVE_2: f32 = 2.000_02;
        self.shininess[1].of(n_dot_sum * n_dot_sum.abs() / (ABOVE_2 + 2.0 * l_dot_v))
    }
}

impl NearLamp {
    /// For a point from which it lies at `offset`: the reciprocal of the distance, and the share of
    /// the light that arrives, if any does.
    #[inline(always)]
    fn reach(&self, offset: Vec3) -> Option<(f32, f32)> {
        let square = offset.length_squared();
        let nearness = inverse_root(square);
        let focus = match &self.cone {
            None => 1.0,
            Some(Cone { axis, edge, falloff }) => {
                let cosine = -offset.dot(*axis) * nearness;
                (cosine >= *edge).then(|| falloff.of(cosine))??
            }
        };
        let Attenuation { constant, linear, quadratic } = self.attenuation;
        Some((nearness, focus / (constant + (linear * nearness + quadratic) * square)))
    }
}

#[inline(never)]
fn moved(vertex: &Vertex, (points, normals): &(Affine3, Mat3)) -> Vertex {
    let (position, normal) =
        (points.transform_point3(vertex.position), unit(*normals * vertex.normal));
    Vertex { position, normal, color: vertex.color, ..Vertex::default() }
}

/// Whether it keeps lengths and angles.
fn is_rigid(&Mat3 { x_axis: x, y_axis: y, z_axis: z }: &Mat3) -> bool {
    let errors = [x.dot(x) - 1.0, y.dot(y) - 1.0, z.dot(z) - 1.0, x.dot(y), y.dot(z), z.dot(x)];
    errors.into_iter().all(|error| magnitude(error) <= bits(1e-4))
}

/// The inverse transpose but for its scale, which exists even for a matrix that flattens.
fn normal_matrix(matrix: Mat3) -> Mat3 {
    let Mat3 { x_axis: x, y_axis: y, z_axis: z } = matrix;
    Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * matrix.determinant().signum()
}
