//! Each state alone, then seeded combinations.

use fastrand::Rng;
use virga_core::Rect;
use virga_warp3d::*;

use crate::scene::{FLAT_COLOR, Scene, Shapes, Stencil};
use crate::texture::Sampling;

const COMBINATIONS: u64 = 100;
const OVER: [BlendFactor; 2] = [BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceAlpha];
const SCISSOR: Rect = Rect::new(9, 6, 43, 47);
const STENCIL: Stencil = Stencil {
    function: StencilFunction::Less,
    reference: 0x35,
    compare_mask: 0xFF,
    write_mask: 0xFF,
    operations: [StencilOp::Keep; 3],
};

pub struct Case {
    pub name: String,
    pub scene: Scene,
}

#[derive(Default)]
struct Cases(Vec<Case>);

pub fn all() -> Vec<Case> {
    let mut cases = Cases::default();
    cases.geometry();
    cases.textures();
    cases.tests();
    cases.colors();
    for seed in 0..COMBINATIONS {
        cases.add(format!("random/{seed}"), |scene| randomise(scene, &mut Rng::with_seed(seed)));
    }
    cases.0
}

fn stipple() -> [u32; 32] {
    std::array::from_fn(|row| (row as u32 + 3).wrapping_mul(0x9E37_79B1))
}

impl Cases {
    fn add(&mut self, name: impl Into<String>, change: impl FnOnce(&mut Scene)) {
        let mut scene = Scene::PLAIN;
        change(&mut scene);
        self.0.push(Case { name: name.into(), scene });
    }

    fn textured(&mut self, name: impl Into<String>, sampling: Sampling) {
        self.add(name, |scene| scene.texture = Some(sampling));
    }

    fn geometry(&mut self) {
        self.add("gouraud", |_| {});
        self.add("flat", |scene| scene.gouraud = false);
        self.add("strip", |scene| scene.shapes = Shapes::Strip);
        self.add("fan", |scene| scene.shapes = Shapes::Fan);
        self.add("scissor", |scene| scene.scissor = Some(SCISSOR));
        self.add("stipple", |scene| scene.stipple = Some(stipple()));
        for &face in FrontFace::ALL {
            self.add(format!("cull/{face:?}"), |scene| scene.front_face = Some(face));
        }
        for width in [1.0, 3.0, 6.0] {
            self.add(format!("points/{width}"), |scene| scene.shapes = Shapes::Points(width));
        }
        let dashes = Some(LineStipple { pattern: 0x3F4D, factor: 2 });
        for (name, width, dashes) in
            [("thin", 1.0, None), ("wide", 3.0, None), ("dashed", 1.0, dashes)]
        {
            for (course, slanted) in [("straight", false), ("slanted", true)] {
                self.add(format!("lines/{name}/{course}"), |scene| {
                    // Mesa moves a wide line's colours half a pixel along it.
                    (scene.shapes, scene.gouraud) =
                        (Shapes::Lines { width, dashes, slanted }, width == 1.0);
                });
            }
        }
        self.add("antialias", |scene| {
            (scene.antialias, scene.gouraud, scene.blend) = (true, false, Some(OVER));
            // Blended alpha goes by the square of coverage, so it is not a mean of samples.
            scene.color_mask[3] = false;
        });
    }

    fn textures(&mut self) {
        let plain = Sampling::PLAIN;
        self.textured("texture/affine", Sampling { perspective: false, ..plain });
        self.textured("texture/wide", Sampling { size: [32, 4], ..plain });
        self.textured("texture/tall", Sampling { size: [8, 32], ..plain });
        self.textured(
            "texture/keyed",
            Sampling { format: TextureFormat::R8G8B8, keyed: true, ..plain },
        );
        for &format in TextureFormat::ALL {
            for &environment in
                TexEnv::ALL.iter().filter(|&&environment| is_defined(format, environment))
            {
                self.textured(
                    format!("environment/{environment:?}/{format:?}"),
                    Sampling { format, environment, ..plain },
                );
            }
        }
        for &filter in Filter::ALL {
            self.textured(format!("magnify/{filter:?}"), Sampling::filtered(filter));
            self.textured(
                format!("minify/{filter:?}"),
                Sampling { size: [64; 2], ..Sampling::filtered(filter) },
            );
        }
        for minify in [Filter::Nearest, Filter::Linear] {
            let sampling = Sampling::filtered(minify);
            let magnify = if minify == Filter::Linear { Filter::Nearest } else { Filter::Linear };
            self.textured(
                format!("mixed/{minify:?}"),
                Sampling { magnify, repeats: 2.0, ..sampling },
            );
            for wrap in [[Wrap::Clamp; 2], [Wrap::Clamp, Wrap::Repeat], [Wrap::Repeat, Wrap::Clamp]]
            {
                self.textured(
                    format!("wrap/{:?}/{:?}/{minify:?}", wrap[0], wrap[1]),
                    Sampling { wrap, ..sampling },
                );
            }
        }
    }

    fn tests(&mut self) {
        for &compare in Compare::ALL {
            self.add(format!("depth/{compare:?}"), |scene| scene.depth = Some((compare, true)));
            for reference in FLAT_COLOR.a - 1..=FLAT_COLOR.a + 1 {
                self.add(format!("alpha/{compare:?}/{reference}"), |scene| {
                    (scene.alpha_test, scene.gouraud) = (Some((compare, reference)), false)
                });
            }
        }
        self.add("alpha/shaded", |scene| scene.alpha_test = Some((Compare::Greater, 140)));
        self.add("depth/read-only", |scene| scene.depth = Some((Compare::Less, false)));
        for &function in StencilFunction::ALL {
            self.add(format!("stencil/{function:?}"), |scene| {
                scene.stencil = Some(Stencil { function, ..STENCIL })
            });
        }
        for (n, operation) in StencilOp::ALL.iter().enumerate() {
            let operations =
                [0, 1, 2].map(|later| StencilOp::ALL[(n + later) % StencilOp::ALL.len()]);
            self.add(format!("stencil/{operation:?}"), |scene| {
                scene.stencil =
                    Some(Stencil { function: StencilFunction::NotEqual, operations, ..STENCIL });
                scene.depth = Some((Compare::Less, true));
            });
        }
        let masked = Stencil {
            compare_mask: 0x7E,
            write_mask: 0x3C,
            operations: [StencilOp::Invert; 3],
            ..STENCIL
        };
        self.add("stencil/masks", |scene| scene.stencil = Some(masked));
    }

    fn colors(&mut self) {
        self.add("specular", |scene| scene.specular = true);
        self.add("dither", |scene| scene.dither = true);
        self.add("blend/over", |scene| scene.blend = Some(OVER));
        for &mode in FogMode::ALL {
            self.add(format!("fog/{mode:?}"), |scene| scene.fog = Some(mode));
        }
        for &factor in BlendFactor::ALL {
            if factor.suits_source() {
                self.add(format!("blend/source/{factor:?}"), |scene| {
                    scene.blend = Some([factor, OVER[1]])
                });
            }
            if factor.suits_destination() {
                self.add(format!("blend/destination/{factor:?}"), |scene| {
                    scene.blend = Some([OVER[0], factor])
                });
            }
        }
        // Only a flat colour has low bits that both renderers must agree on.
        for &operation in LogicOp::ALL {
            self.add(format!("logic/{operation:?}"), |scene| {
                (scene.logic_op, scene.gouraud) = (Some(operation), false)
            });
        }
        for channel in 0..4 {
            self.add(format!("mask/{channel}"), |scene| scene.color_mask[channel] = false);
        }
    }
}

/// OpenGL leaves decals undefined for textures without red, green and blue.
fn is_defined(format: TextureFormat, environment: TexEnv) -> bool {
    use TextureFormat::{A8, I8, L8, L8A8};
    environment != TexEnv::Decal || ![A8, I8, L8, L8A8].contains(&format)
}

fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    // A `usize` would give other scenes on a 32-bit host.
    options[rng.u64(..options.len() as u64) as usize]
}

fn one_in<T>(rng: &mut Rng, chances: u8, make: impl FnOnce(&mut Rng) -> T) -> Option<T> {
    (rng.u8(..chances) == 0).then(|| make(rng))
}

/// Half of the combinations keep to what period chips can draw, so that they test a chip.
fn randomise(scene: &mut Scene, rng: &mut Rng) {
    scene.shapes = pick(rng, &[Shapes::Triangles, Shapes::Strip, Shapes::Fan]);
    (scene.gouraud, scene.dither) = (rng.u8(..4) > 0, rng.u8(..4) == 0);
    scene.scissor = one_in(rng, 3, |_| SCISSOR);
    scene.front_face = one_in(rng, 6, |rng| pick(rng, FrontFace::ALL));
    scene.depth = one_in(rng, 2, |rng| (pick(rng, &Compare::ALL[1..]), rng.bool()));
    scene.fog = one_in(rng, 3, |_| FogMode::Interpolated);
    scene.blend = one_in(rng, 3, |_| OVER);
    let sampling = Sampling {
        format: pick(rng, TextureFormat::ALL),
        size: pick(rng, &[[16, 16], [64, 64], [32, 8]]),
        perspective: rng.bool(),
        environment: pick(rng, &[TexEnv::Replace, TexEnv::Modulate, TexEnv::Decal]),
        ..Sampling::filtered(pick(rng, Filter::ALL))
    };
    scene.texture = is_defined(sampling.format, sampling.environment).then_some(sampling);
    if rng.bool() {
        add_rare_states(scene, rng);
    }
}

fn add_rare_states(scene: &mut Scene, rng: &mut Rng) {
    if let Some(texture) = &mut scene.texture {
        texture.wrap = [pick(rng, Wrap::ALL), pick(rng, Wrap::ALL)];
        if texture.format != TextureFormat::I8 && rng.u8(..4) == 0 {
            texture.environment = TexEnv::Blend;
        }
    }
    scene.specular = rng.bool();
    scene.fog = one_in(rng, 2, |rng| pick(rng, FogMode::ALL));
    scene.stipple = one_in(rng, 4, |_| stipple());
    scene.alpha_test = one_in(rng, 3, |rng| (pick(rng, &Compare::ALL[1..5]), rng.u8(60..200)));
    scene.stencil = one_in(rng, 3, |rng| Stencil {
        function: pick(rng, StencilFunction::ALL),
        write_mask: rng.u8(..),
        operations: [(); 3].map(|()| pick(rng, StencilOp::ALL)),
        ..STENCIL
    });
    let blend = [pick(rng, BlendFactor::ALL), pick(rng, BlendFactor::ALL)];
    scene.blend = (blend[0].suits_source() && blend[1].suits_destination()).then_some(blend);
    scene.color_mask = [(); 4].map(|()| rng.u8(..8) > 0);
}
