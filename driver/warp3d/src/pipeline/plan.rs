//! Turns a context's settings into device state, once for as long as they last.

use virga_core::heap::Key;
use virga_core::lowering::{Facts, Survey};
use virga_core::{
    Compare, DepthTest, Features, PixelFormat, RenderState, StencilTest, Surface, Texturing,
    Vertex, Winding,
};

use super::lowered::Lowered;
use super::{Attributes, Engine, Kind, SOFTWARE};
use crate::error::require;
use crate::region::Region;
use crate::settings::{self, Settings};
use crate::texture::{TextureObject, texel_format};
use crate::{Error, FrontFace, Quality, Result, State, TextureFormat};

/// What is being drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Triangles,
    Lines,
    Points,
}

impl Shape {
    fn antialiasing(self) -> State {
        match self {
            Self::Triangles => State::AntialiasPolygons,
            Self::Lines => State::AntialiasLines,
            Self::Points => State::AntialiasPoints,
        }
    }
}

/// What a plan follows from, besides the region.
pub(super) struct Premises<'a> {
    pub settings: &'a Settings,
    pub shape: Shape,
    pub kind: &'a Kind,
    /// Whether the texture is grey and multiplies the frame.
    pub darkens: bool,
    pub stipple: Option<&'a [u32; 32]>,
}

#[derive(Debug)]
pub(super) struct Plan {
    /// What it was made from. Without settings it serves nothing.
    settings: Option<Settings>,
    pub shape: Shape,
    kind: Kind,
    darkens: bool,
    /// The texture that it last drew with.
    pub texture: Option<Key>,
    /// What the settings ask for.
    pub exact: RenderState,
    pub attributes: Attributes,
    /// How the engine draws it, or else the features that the engine lacks.
    pub verdict: core::result::Result<Lowered, Features>,
    /// Present if the verdict depends on the vertices, with the facts that the latest rests on.
    survey: Option<(Survey, Facts)>,
}

impl Plan {
    pub fn blank(surface: Surface) -> Self {
        let exact = RenderState::new(surface);
        Self {
            settings: None,
            shape: Shape::Triangles,
            kind: Kind::NONE,
            darkens: false,
            texture: None,
            attributes: Attributes::new(&exact, &Settings::default()),
            exact,
            verdict: Err(Features::TARGET_FORMAT),
            survey: None,
        }
    }

    pub fn retire(&mut self) {
        self.settings = None;
    }

    /// Replaces it with a plan for `premises`. `object` is the texture, or else the context's pens.
    pub fn make(
        &mut self,
        &Premises { settings, shape, kind, darkens, stipple }: &Premises<'_>,
        region: &Region,
        engine: Option<&Engine>,
        object: Option<&TextureObject>,
    ) -> Result<()> {
        self.retire();
        let exact = &mut self.exact;
        *exact = RenderState::new(region.surface);
        if let Some(stipple) = stipple {
            exact.stipple = Some(*stipple);
        }
        set_tests(exact, settings, region)?;
        set_rasterising(exact, settings, shape);
        if region.surface.format != PixelFormat::Indexed8 {
            set_mixing(exact, settings, shape, engine);
        }
        if let Some(object) = object.filter(|_| kind.is_some()) {
            exact.texturing = texturing(settings, object, region.surface.format)?;
        }
        self.attributes = Attributes::new(exact, settings);
        self.verdict = match engine {
            Some(engine) => Lowered::new(engine, exact, settings, (object, kind), Facts::UNKNOWN),
            None => Err(Features::TARGET_FORMAT),
        };
        let depends = match &self.verdict {
            Ok(lowered) => lowered.lowering.is_provisional,
            Err(missing) => Facts::may_remove(*missing),
        };
        let survey = |engine: &Engine| Survey::new(exact, engine.prefers_speed(settings));
        self.survey = engine.filter(|_| depends).map(|engine| (survey(engine), Facts::UNKNOWN));
        (self.shape, self.kind, self.darkens, self.texture) = (shape, *kind, darkens, None);
        self.settings = Some(settings.clone());
        Ok(())
    }

    /// Whether it follows from `premises`.
    #[inline]
    pub fn follows(&self, premises: &Premises<'_>) -> bool {
        self.settings.as_ref().is_some_and(|own| {
            own.states == premises.settings.states
                && self.suits(premises)
                && own.plan_alike(premises.settings)
        })
    }

    /// The same, given that the settings are its own.
    #[inline(always)]
    pub fn suits(&self, premises: &Premises<'_>) -> bool {
        (self.shape, self.darkens) == (premises.shape, premises.darkens)
            && self.kind.matches(premises.kind, &self.exact)
            && match (&self.exact.stipple, premises.stipple) {
                (None, None) => true,
                (own, wanted) => own.as_ref() == wanted,
            }
    }

    /// Goes over to a texture of its kind.
    #[inline(always)]
    pub fn set_texture(&mut self, key: Key, texture: &TextureObject) {
        if self.texture.replace(key) == Some(key) {
            return;
        }
        let Some(texturing) = &mut self.exact.texturing else { return };
        let shape = &texture.image.shape;
        let image = &mut texturing.image;
        (image.width_log2, image.height_log2) = (shape.width_log2, shape.height_log2);
        image.levels = shape.levels;
        self.attributes.texture_log2 = Some([shape.width_log2, shape.height_log2]);
        if let Some((survey, _)) = &mut self.survey {
            survey.resize(texturing);
        }
        if let Ok(lowered) = &mut self.verdict {
            lowered.set_texture(texture);
        }
    }

    #[inline]
    pub fn set_flat_color(&mut self, settings: &Settings) {
        self.attributes.set_flat_color(settings, self.exact.target.format);
    }

    pub fn depends_on_vertices(&self) -> bool {
        self.survey.is_some()
    }

    /// Whether the latest verdict is that for `vertices` too.
    #[inline(always)]
    pub fn verdict_holds(&self, vertices: &[Vertex]) -> bool {
        match &self.survey {
            None => true,
            Some((survey, facts)) => survey.confirms(facts, vertices),
        }
    }

    /// Makes the verdict that for `vertices`.
    pub fn judge(&mut self, engine: &Engine, texture: Option<&TextureObject>, vertices: &[Vertex]) {
        let (Some((survey, known)), Some(settings)) = (&mut self.survey, &self.settings) else {
            return;
        };
        let facts = survey.facts(vertices);
        if core::mem::replace(known, facts) != facts {
            self.verdict =
                Lowered::new(engine, &self.exact, settings, (texture, &self.kind), facts);
        }
    }
}

fn set_rasterising(state: &mut RenderState, settings: &Settings, shape: Shape) {
    state.scissor = settings.clip(state.target.bounds());
    if shape == Shape::Triangles && settings.has(State::CullFace) {
        state.cull = Some(match settings.front_face {
            FrontFace::Clockwise => Winding::CounterClockwise,
            FrontFace::CounterClockwise => Winding::Clockwise,
        });
    }
    if settings.has(State::LogicOp) {
        state.logic_op = settings.logic_op.into();
    }
    state.write_mask = settings.write_mask(state.target.format);
}

fn set_tests(state: &mut RenderState, settings: &Settings, region: &Region) -> Result<()> {
    if settings.has(State::ZBuffer) {
        state.depth = Some(DepthTest {
            buffer: region.depth.as_ref().ok_or(Error::NoZBuffer)?.surface(),
            compare: settings.z_compare.into(),
            write: settings.has(State::ZBufferUpdate),
        });
    }
    if settings.has(State::StencilBuffer) {
        let settings::Stencil { function, reference, compare_mask, write_mask, operations } =
            settings.stencil;
        let [on_fail, on_depth_fail, on_pass] = operations.map(Into::into);
        state.stencil = Some(StencilTest {
            buffer: region.stencil.as_ref().ok_or(Error::NoStencilBuffer)?.surface(),
            compare: function.into(),
            reference,
            compare_mask,
            write_mask,
            on_fail,
            on_depth_fail,
            on_pass,
        });
    }
    Ok(())
}

/// Sets what only a direct-colour target has.
fn set_mixing(state: &mut RenderState, settings: &Settings, shape: Shape, engine: Option<&Engine>) {
    state.specular = settings.has(State::Specular);
    state.dither = settings.has(State::Dithering);
    state.antialias =
        settings.has(shape.antialiasing()) || settings.has(State::AntialiasFullScreen);
    if settings.has(State::AlphaTest) && settings.alpha_test.compare != Compare::Always {
        state.alpha_test = Some(settings.alpha_test);
    }
    // As in OpenGL, a logic operation takes the place of blending.
    if settings.has(State::Blending) && !settings.has(State::LogicOp) {
        state.blend = settings::blend(settings.blend, state.target.format);
    }
    if settings.has(State::Fogging) {
        // What falls back is fogged like its neighbours on the chip, so that no seam shows.
        let at_pixels = engine.is_none_or(|engine| {
            engine.has(Features::FOG_CURVE)
                || engine.falls_back && settings.fog_quality == Quality::Nice
        });
        let [r, g, b] = settings.fog.color.to_bytes();
        let curve = settings.fog.curve(settings.fog_mode).filter(|_| at_pixels);
        state.fog = Some(virga_core::Fog { color: virga_core::Color::rgb(r, g, b), curve });
    }
}

fn texturing(
    settings: &Settings,
    object: &TextureObject,
    target: PixelFormat,
) -> Result<Option<Texturing>> {
    let drawable = target != PixelFormat::Indexed8 || object.image.format == TextureFormat::Chunky;
    require(drawable, Error::UnsupportedTextureFormat)?;
    let global = settings.has(State::GlobalTexEnv);
    let environment = if global { settings.environment } else { object.environment };
    let format = texel_format(&object.image, None, &SOFTWARE, target, Quality::Nice);
    Ok(object.texturing(environment, format).map(|mut texturing| {
        texturing.perspective = settings.has(State::Perspective);
        texturing.precise = settings.perspective_quality == Quality::Nice;
        texturing.chroma_test = texturing.chroma_test.filter(|_| settings.has(State::ChromaTest));
        texturing
    }))
}
