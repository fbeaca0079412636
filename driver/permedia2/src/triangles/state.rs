//! A render state in the chip's terms.

use virga_core::{
    AlphaSource, Blend, BlendFactor, Capabilities, Color, Combine, Compare, Error, Features,
    PixelFormat, Rect, RenderState, Result, StencilOp, StencilTest, Surface,
};
use virga_hal::Platform;
use virga_hal::permedia2::delta::{
    self, DeltaMode, DepthFormat, TextureParameterMode, V0_FLOAT, V1_FLOAT, V2_FLOAT,
};
use virga_hal::permedia2::pixel::{
    self, AlphaBlendMode, BlendOperation, ColorDdaMode, CompareMode, DepthMode, DitherMode,
    FbPixel, LbFormat, ReadMode, StencilData, StencilMethod, StencilMode,
};
use virga_hal::permedia2::rasterizer::{self, Primitive, Render};
use virga_hal::permedia2::texture::{ApplicationMode, FOG_COLOR, FOG_MODE};
use virga_hal::permedia2::{ColorFormat, TagDescription, Xy};

use super::limits::Limits;
use super::stores::Cull;
use super::texture;
use crate::blitter::logic_op;
use crate::engine::Engine;
use crate::layout::{Layout, PITCHES};
use crate::vram;

const PREMULTIPLIED: Blend =
    Blend { source: BlendFactor::One, destination: BlendFactor::OneMinusSourceAlpha };
/// [`PREMULTIPLIED`] with an alpha of 0.
const ADDITIVE: Blend = Blend { source: BlendFactor::One, destination: BlendFactor::One };

/// The scissor's coordinates have 11 bits and a sign.
pub(super) const MAX_SIDE: i32 = 2047;

pub(crate) const CAPABILITIES: Capabilities = {
    use PixelFormat::{Argb1555, Argb4444, Argb8888, Indexed8, Rgb555, Rgb565};
    let approximated = (Features::MIP_BLEND.union(Features::SEPARATE_FILTERS))
        .union(Features::TEXTURE_CLAMP)
        .union(Features::CHROMA_TEST);
    let mut limits = Capabilities::NONE;
    limits.features = (approximated.union(Features::NON_SQUARE_TEXTURE))
        .union(Features::MIPMAPS)
        .union(Features::DECAL_WITH_BLENDING)
        .union(Features::PRODUCT_ALPHA)
        .union(Features::FOG_WITH_VERTEX_ALPHA)
        .union(Features::SHARED_STENCIL)
        .union(Features::LOGIC_OP)
        .union(Features::WRITE_MASK);
    limits.approximated = approximated;
    limits.target_formats = &[Rgb555, Rgb565, Argb8888, Indexed8];
    limits.texel_formats = &[Argb1555, Argb4444, Argb8888, Rgb555, Rgb565, Indexed8];
    limits.blends = &[PREMULTIPLIED, ADDITIVE];
    limits.max_texture_side = 2048;
    limits.max_narrow_texture_height = vram::STAGE_ROWS;
    limits.max_surface_side = MAX_SIDE as u32;
    limits.max_pitch = 4 * 2048;
    limits.fast_pitches = &PITCHES;
    limits.keys_filtered_texels = true;
    limits
};

pub(super) const ALPHA: u32 = 0xFF00_0000;

pub(super) struct Prepared {
    pub state: RenderState,
    pub clip: Rect,
    pub cull: Cull,
    pub limits: Limits,
    /// The vertices' alpha matters, and the chip does not interpolate it.
    pub weighs_by_vertices: bool,
    /// Triangles may have to be cut by alpha, by a supplied level of detail, or into rows.
    pub has_rarer_limits: bool,
    pub target: Layout,
    /// The buffer of depth and stencil.
    pub local: Option<Layout>,
    pub sends_fog: bool,
    pub sends_depth: bool,
    pub sends_color: bool,
    /// The word that announces a vertex's slots, for each store.
    pub headers: [u32; 3],
    pub command: Render,
    /// Added to `x`, `y` and `z`.
    pub shift: [f32; 3],
    /// The bits of a vertex's colour that are kept, and those that are then set.
    pub color_masks: (u32, u32),
    application: ApplicationMode,
    has_stencil_bit: bool,
}

impl Prepared {
    pub fn new(state: &RenderState, [centre_x, centre_y]: [f32; 2]) -> Result<Self> {
        let layout =
            |surface: Surface| Layout::of(&surface).ok_or(Error::UnsupportedFormat(surface.format));
        let buffer = local_buffer(state);
        let (target, local) = (layout(state.target)?, buffer.map(layout).transpose()?);
        let has_stencil_bit = buffer.is_some_and(|buffer| buffer.format != PixelFormat::Depth16);
        let (application, (keep, set)) = application(state);
        let slot = |used: bool, slots: u16| if used { slots } else { 0 };
        let weighs_by_vertices = state.blend.is_some_and(|blend| blend != ADDITIVE)
            && state.alpha_source() != AlphaSource::Texture;
        let is_fast = target.is_fast() && local.is_none_or(|local| local.is_fast());
        // The same bias as `raster` has, so that an edge through a centre falls the same way.
        let tie_break = 1.0 / 1024.0;
        let half_a_depth = if has_stencil_bit { 0.5 / 32767.0 } else { 0.5 / 65535.0 };
        let slots = delta::SLOTS_XY
            | slot(state.depth.is_some(), delta::SLOT_Z)
            | slot(state.texturing.is_some(), delta::SLOTS_STQ)
            | slot(state.fog.is_some(), delta::SLOT_FOG)
            | slot(application != ApplicationMode::Copy, delta::SLOT_PACKED_COLOR);
        let supplied_lod = state.texturing.is_some_and(|texturing| texturing.supplied_lod);
        Ok(Self {
            state: state.clone(),
            clip: state.clip(),
            cull: Cull::new(state.cull),
            limits: Limits::new(state, is_fast),
            weighs_by_vertices,
            has_rarer_limits: weighs_by_vertices || supplied_lod || !is_fast,
            target,
            local,
            sends_fog: slots & delta::SLOT_FOG != 0,
            sends_depth: slots & delta::SLOT_Z != 0,
            sends_color: slots & delta::SLOT_PACKED_COLOR != 0,
            headers: [V0_FLOAT, V1_FLOAT, V2_FLOAT]
                .map(|store| TagDescription::indexed(store, slots).raw_value()),
            command: (Render::DEFAULT.with_primitive_type(Primitive::Trapezoid))
                .with_sub_pixel_correction_enable(true)
                .with_texture_enable(state.texturing.is_some())
                .with_fog_enable(state.fog.is_some()),
            shift: [centre_x - 0.5 - tie_break, centre_y - 0.5, half_a_depth],
            color_masks: (if weighs_by_vertices { keep & !ALPHA } else { keep }, set),
            application,
            has_stencil_bit,
        })
    }

    /// Sets every register but those that depend on the mip level or the row.
    pub fn load<P: Platform>(&self, engine: &mut Engine<P>) -> Result<()> {
        let Self { state, clip, .. } = self;
        let is_shaded = self.application != ApplicationMode::Copy;
        let perspective = state.texturing.is_some_and(|texturing| texturing.perspective);
        let mode = (DeltaMode::DEFAULT.with_target_chip(delta::TARGET_PERMEDIA))
            .with_depth_format(if self.has_stencil_bit {
                DepthFormat::Bits15
            } else {
                DepthFormat::Bits16
            })
            .with_depth_enable(state.depth.is_some())
            .with_fog_enable(state.fog.is_some())
            .with_texture_enable(state.texturing.is_some())
            .with_smooth_shading_enable(is_shaded)
            .with_sub_pixel_correction_enable(true)
            .with_texture_parameter_mode(match perspective {
                true => TextureParameterMode::Normalize,
                false => TextureParameterMode::Clamp,
            })
            .with_color_order_rgb(true);
        engine.set(delta::DELTA_MODE, mode)?;
        let shading = ColorDdaMode::DEFAULT.with_unit_enable(is_shaded).with_gouraud(true);
        engine.set(pixel::COLOR_DDA_MODE, shading)?;

        let top = if self.limits.is_fast { clip.top } else { 0 };
        engine
            .set(rasterizer::SCISSOR_MODE, rasterizer::USER_SCISSOR | rasterizer::SCREEN_SCISSOR)?;
        engine.set(rasterizer::SCREEN_SIZE, Xy::of(MAX_SIDE, MAX_SIDE))?;
        engine.set(rasterizer::SCISSOR_MIN_XY, Xy::of(clip.left, top))?;
        engine.set(rasterizer::SCISSOR_MAX_XY, Xy::of(clip.right, clip.bottom))?;

        engine.set(FOG_MODE, state.fog.is_some().into())?;
        if let Some(fog) = state.fog {
            engine.set(FOG_COLOR, red_lowest(fog.color))?;
        }
        let ignores_alpha = state.texturing.is_some_and(|texturing| {
            state.blend.is_some()
                && texturing.alpha == AlphaSource::Vertex
                && texturing.combine != Combine::Decal
        });
        texture::load(engine, state.texturing.as_ref(), self.application, ignores_alpha)?;
        self.load_tests(engine)?;
        self.load_target(engine)
    }

    /// Makes row `y` of the buffers the chip's row 0.
    pub fn start_at_row<P: Platform>(&self, engine: &mut Engine<P>, y: u32) -> Result<()> {
        engine.set(pixel::FB_WINDOW_BASE, self.target.base + y * self.target.pitch)?;
        self.local
            .map_or(Ok(()), |local| engine.set(pixel::LB_WINDOW_BASE, local.base + y * local.pitch))
    }

    fn load_tests<P: Platform>(&self, engine: &mut Engine<P>) -> Result<()> {
        let RenderState { depth, stencil, .. } = self.state;
        let reads = self.local.map_or(ReadMode::DEFAULT, |local| {
            ReadMode::DEFAULT.with_packed_pp(local.packed_pp()).with_read_destination_enable(true)
        });
        engine.set(pixel::LB_READ_MODE, reads)?;
        let writes = stencil.is_some() || depth.is_some_and(|test| test.write);
        engine.set(pixel::LB_WRITE_MODE, writes.into())?;
        let format =
            if self.has_stencil_bit { LbFormat::DEPTH_15_STENCIL_1 } else { LbFormat::DEPTH_16 };
        engine.set(pixel::LB_READ_FORMAT, format)?;
        engine.set(pixel::LB_WRITE_FORMAT, format)?;
        let depth_mode = depth.map_or(DepthMode::DEFAULT, |test| {
            (DepthMode::DEFAULT.with_unit_enable(true))
                .with_write_mask(test.write)
                .with_compare_mode(compare_mode(test.compare))
        });
        engine.set(pixel::DEPTH_MODE, depth_mode)?;
        let (stencil_mode, stencil_data) = stencil.map(stencil_registers).unwrap_or_default();
        engine.set(pixel::STENCIL_MODE, stencil_mode)?;
        engine.set(pixel::STENCIL_DATA, stencil_data)
    }

    fn load_target<P: Platform>(&self, engine: &mut Engine<P>) -> Result<()> {
        let RenderState { target: Surface { format, .. }, blend, dither, logic_op: rop, .. } =
            self.state;
        let blend_mode = blend.map_or(AlphaBlendMode::DEFAULT, |blend| {
            (AlphaBlendMode::DEFAULT.with_alpha_blend_enable(true))
                .with_operation(match blend {
                    Blend::OVER => BlendOperation::SrcAlphaAndInvSrcAlpha,
                    _ => BlendOperation::OneAndInvSrcAlpha,
                })
                .with_blend_type(blend != Blend::OVER)
                .with_color_format(color_format(format))
                .with_no_alpha_buffer(!format.has_alpha())
                .with_color_order_rgb(true)
                .with_color_conversion(dither)
        });
        engine.set(pixel::ALPHA_BLEND_MODE, blend_mode)?;
        let mut packing = (DitherMode::DEFAULT.with_unit_enable(true))
            .with_dither_enable(dither && format.bytes() == 2)
            .with_color_format(color_format(format))
            .with_color_order_rgb(true);
        if format == PixelFormat::Rgb555 {
            packing.set_force_alpha(pixel::FORCE_ALPHA_ZERO);
        }
        engine.set(pixel::DITHER_MODE, packing)?;
        let write_mask = self.target.repeated(self.state.write_mask);
        engine.set(pixel::FB_SOFTWARE_WRITE_MASK, write_mask)?;
        engine.set(pixel::LOGICAL_OP_MODE, logic_op(rop))?;
        engine.set(pixel::FB_READ_PIXEL, FbPixel::DEFAULT.with_pixel_size(self.target.size))?;
        let reads = blend.is_some() || rop.uses_destination() || write_mask != u32::MAX;
        let mode = ReadMode::DEFAULT.with_packed_pp(self.target.packed_pp());
        engine.set(pixel::FB_READ_MODE, mode.with_read_destination_enable(reads))
    }
}

/// The buffer of depth and stencil.
pub(super) fn local_buffer(state: &RenderState) -> Option<Surface> {
    state.depth.map(|test| test.buffer).or(state.stencil.map(|test| test.buffer))
}

/// The chip ties the source of alpha to the formula for colour. Other pairs come from modulating
/// with some of the vertex colour's channels forced.
fn application(state: &RenderState) -> (ApplicationMode, (u32, u32)) {
    let keep = if state.blend == Some(ADDITIVE) { !ALPHA } else { u32::MAX };
    let Some(texturing) = &state.texturing else {
        return (ApplicationMode::Modulate, (keep, 0));
    };
    let only_texels = state.alpha_source() == AlphaSource::Texture;
    let opaque = if only_texels { ALPHA & keep } else { 0 };
    match texturing.combine {
        Combine::Decal if texturing.image.format.has_alpha() => (ApplicationMode::Decal, (keep, 0)),
        Combine::Modulate => (ApplicationMode::Modulate, (keep, opaque)),
        _ if state.blend.is_none() || opaque != 0 => (ApplicationMode::Copy, (0, 0)),
        _ => (ApplicationMode::Modulate, (keep, !ALPHA)),
    }
}

fn stencil_registers(test: StencilTest) -> (StencilMode, StencilData) {
    let method = |operation| match operation {
        StencilOp::Keep => StencilMethod::Keep,
        StencilOp::Zero => StencilMethod::Zero,
        StencilOp::Replace => StencilMethod::Replace,
        StencilOp::Increment => StencilMethod::Increment,
        StencilOp::Decrement => StencilMethod::Decrement,
        StencilOp::Invert => StencilMethod::Invert,
    };
    let mode = (StencilMode::DEFAULT.with_unit_enable(true))
        .with_compare_function(compare_mode(test.compare))
        .with_s_fail(method(test.on_fail))
        .with_dp_fail(method(test.on_depth_fail))
        .with_dp_pass(method(test.on_pass));
    let data = (StencilData::DEFAULT.with_reference_value(test.reference & 1 != 0))
        .with_compare_mask(test.compare_mask & 1 != 0)
        .with_write_mask(test.write_mask & 1 != 0);
    (mode, data)
}

fn compare_mode(compare: Compare) -> CompareMode {
    match compare {
        Compare::Never => CompareMode::Never,
        Compare::Less => CompareMode::Less,
        Compare::Equal => CompareMode::Equal,
        Compare::LessOrEqual => CompareMode::LessOrEqual,
        Compare::Greater => CompareMode::Greater,
        Compare::NotEqual => CompareMode::NotEqual,
        Compare::GreaterOrEqual => CompareMode::GreaterOrEqual,
        Compare::Always => CompareMode::Always,
    }
}

/// For a format that is among the capabilities.
pub(super) fn color_format(format: PixelFormat) -> ColorFormat {
    match format {
        PixelFormat::Indexed8 => ColorFormat::Ci8,
        PixelFormat::Rgb555 | PixelFormat::Argb1555 => ColorFormat::Rgba5551,
        PixelFormat::Rgb565 => ColorFormat::Rgb565,
        PixelFormat::Argb4444 => ColorFormat::Rgba4444,
        _ => ColorFormat::Rgba8888,
    }
}

pub(super) fn red_lowest(color: Color) -> u32 {
    u32::from_le_bytes([color.r, color.g, color.b, color.a])
}
