//! The toolkit's nine methods.

use alloc::boxed::Box;

use virga_core::heap::{self, Shared};

use crate::batch::{BLANK, Batch, CAPACITY};
use crate::display::{Earlier, Request};
use crate::error::require;
use crate::library::Common;
use crate::pipeline::Pipeline;
use crate::settings::{Change, NO_DEPTH_SURFACE, NO_DRAW_SURFACE, NO_TEXTURE, Settings, required};
use crate::{
    AlphaBlending, BlitSource, Error, ErrorCode, Primitive, Rect, RenderingType, Result, State,
    StateKey, Surface, VERSION, Vertex, VideoMode, blit,
};

/// A set of state, and the methods that draw with it. A failed call leaves the state as it was.
#[derive(Debug)]
#[doc(alias("S3DTK_FUNCTIONLIST", "S3DTK_FUNCTION_LIST"))]
pub struct Renderer {
    common: Shared<Common>,
    settings: Settings,
    pipeline: Option<Pipeline>,
    /// How far the settings have moved on since `pipeline` was made.
    change: Change,
    buffer: Box<[virga_core::Vertex; CAPACITY]>,
    last_error: Option<Error>,
}

impl Renderer {
    pub(crate) fn new(common: Shared<Common>) -> Result<Self> {
        let buffer = heap::boxed([BLANK; CAPACITY])?;
        let (settings, change) = (Settings::DEFAULT, Change::Everything);
        Ok(Self { common, settings, pipeline: None, change, buffer, last_error: None })
    }

    /// Finishes all drawing, and ends the renderer. Dropping it does the same without waiting.
    #[doc(alias = "S3DTK_DestroyRenderer")]
    pub fn destroy(self) -> Result<()> {
        Ok(self.common.arena.adapter.device()?.wait(virga_core::Fence::ALL)?)
    }

    /// Changes one piece of state.
    #[doc(alias = "S3DTK_SetState")]
    #[inline]
    pub fn set_state(&mut self, state: State) -> Result<()> {
        if matches!(state, State::VideoMode { .. } | State::DisplaySurface(_)) {
            return self.set_states(&[state]);
        }
        match self.settings.set(state, &self.common.arena, &mut Request::default()) {
            Ok(change) => self.change = self.change.max(change),
            Err(error) => return Err(self.record(error)),
        }
        Ok(())
    }

    /// Changes several pieces of state in order, or none of them.
    pub fn set_states(&mut self, states: &[State]) -> Result<()> {
        self.recording(|renderer| {
            let before = renderer.settings;
            let shown = renderer.adopt(states).and_then(|request| renderer.show(request));
            shown.map(drop).inspect_err(|_| renderer.return_to(before))
        })
    }

    /// Reads one piece of state.
    #[doc(alias = "S3DTK_GetState")]
    pub fn get_state(&mut self, key: StateKey) -> Result<State> {
        self.recording(|renderer| renderer.state(key))
    }

    /// The rendering type, which says what kind of vertex a caller in C has passed.
    #[inline]
    pub fn rendering_type(&self) -> RenderingType {
        self.settings.rendering_type
    }

    /// Draws triangles, lines or points. Those with an unusable vertex are left out, and reported
    /// as [`ErrorCode::InvalidValue`] once the rest are drawn.
    #[doc(alias = "S3DTK_TriangleSet")]
    #[inline(always)]
    pub fn triangle_set<'v, V: Vertex + 'v>(
        &mut self,
        vertices: impl IntoIterator<Item = &'v V>,
        primitive: Primitive,
    ) -> Result<()> {
        match self.draw(vertices, primitive) {
            Ok(()) => Ok(()),
            Err(error) => Err(self.record(error)),
        }
    }

    /// Sets `states`, which stay set, and draws. A call that is refused sets and draws nothing, and
    /// text mode is refused. Bad vertices undo nothing; a fault of the card undoes the states.
    #[doc(alias = "S3DTK_TriangleSetEx")]
    pub fn triangle_set_ex<'v, V: Vertex + 'v>(
        &mut self,
        vertices: impl IntoIterator<Item = &'v V>,
        primitive: Primitive,
        states: &[State],
    ) -> Result<()> {
        self.recording(|renderer| {
            let (before, mut earlier) = (renderer.settings, None);
            let outcome = renderer.adopt(states).and_then(|request| {
                // A refused call must not flash on the monitor, so the drawing is checked first.
                let graphics = request.mode.is_none_or(|(mode, _)| mode != VideoMode::Text);
                require(graphics, ErrorCode::UnsupportedVideoMode, "text mode has no triangles")?;
                renderer.prepare::<V>(primitive)?;
                earlier = renderer.show(request)?;
                renderer.draw(vertices, primitive)
            });
            if outcome.is_err_and(|error| error != virga_core::Error::BadVertex.into()) {
                renderer.return_to(before);
                if let Some(earlier) = earlier {
                    renderer.common.display.set(earlier.restore(&renderer.common.arena));
                }
            }
            outcome
        })
    }

    /// Copies to `area` from the top left of `source_area`, whose size is ignored. Pixels outside
    /// either surface are skipped, and the two may overlap.
    #[doc(alias = "S3DTK_BitBlt")]
    pub fn bit_blt<'s>(
        &mut self,
        destination: &Surface,
        area: Rect,
        source: impl Into<BlitSource<'s>>,
        source_area: Rect,
    ) -> Result<()> {
        let (to, from) = ((destination, area), (source.into(), source_area));
        self.recording(|renderer| blit::copy(&renderer.common.arena, to, from, None))
    }

    /// Like [`Self::bit_blt`], but skips source pixels that equal `key`. Up to 16 bits a pixel.
    #[doc(alias = "S3DTK_BitBltTransparent")]
    pub fn bit_blt_transparent<'s>(
        &mut self,
        destination: &Surface,
        area: Rect,
        source: impl Into<BlitSource<'s>>,
        source_area: Rect,
        key: u32,
    ) -> Result<()> {
        let (to, from) = ((destination, area), (source.into(), source_area));
        self.recording(|renderer| blit::copy(&renderer.common.arena, to, from, Some(key)))
    }

    /// Sets `area` to a raw pixel or depth. The clipping area does not apply.
    #[doc(alias = "S3DTK_RectFill")]
    pub fn rect_fill(&mut self, surface: &Surface, area: Rect, value: u32) -> Result<()> {
        self.recording(|renderer| blit::fill(&renderer.common.arena, surface, area, value))
    }

    /// The latest failure. Neither success nor reading clears it.
    #[doc(alias = "S3DTK_GetLastError")]
    pub fn last_error(&self) -> Option<Error> {
        self.last_error
    }

    /// Records a failure that a layer above found, such as a null pointer.
    #[cold]
    pub fn set_last_error(&mut self, error: Error) {
        self.last_error = Some(error);
    }

    /// Enlarges the top left `source` pixels of this and later display surfaces to `shown`; each is
    /// a width and a height. A source as large as the screen ends it, as does setting a mode.
    #[doc(alias = "S3DTK_StretchDisplaySurface")]
    pub fn stretch_display_surface(&mut self, source: (u32, u32), shown: (u32, u32)) -> Result<()> {
        self.recording(|renderer| {
            let mut display = renderer.common.display.get();
            display.stretch(&renderer.common.arena, source, shown)?;
            renderer.common.display.set(display);
            Ok(())
        })
    }

    #[inline(always)]
    fn recording<T>(&mut self, call: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        call(self).map_err(|error| self.record(error))
    }

    #[cold]
    fn record(&mut self, error: Error) -> Error {
        *self.last_error.insert(error)
    }

    /// Applies `states` up to the first that fails, and gives what they ask of the monitor.
    #[inline(never)]
    fn adopt(&mut self, states: &[State]) -> Result<Request> {
        let mut request = Request::default();
        for &state in states {
            let change = self.settings.set(state, &self.common.arena, &mut request)?;
            self.change = self.change.max(change);
        }
        Ok(request)
    }

    #[cold]
    fn return_to(&mut self, settings: Settings) {
        (self.settings, self.change) = (settings, Change::Everything);
    }

    /// Returns what the monitor had, if `request` changed that.
    #[inline(always)]
    fn show(&mut self, request: Request) -> Result<Option<Earlier>> {
        if request.mode.is_none() && request.surface.is_none() {
            return Ok(None);
        }
        core::hint::cold_path();
        let mut display = self.common.display.get();
        let outcome = display.apply(&self.common.arena, request, self.settings.flip_wait);
        self.common.display.set(display);
        outcome.map(Some)
    }

    /// Brings the pipeline up to date.
    #[inline(always)]
    fn prepare<V: Vertex>(&mut self, primitive: Primitive) -> Result<()> {
        check_vertex_type::<V>(&self.settings, primitive)?;
        let triangles = primitive.is_triangles();
        let suits = self.pipeline.as_ref().is_some_and(|it| it.triangles == triangles);
        if suits && self.change == Change::Nothing { Ok(()) } else { self.renew(triangles) }
    }

    #[inline(never)]
    fn renew(&mut self, triangles: bool) -> Result<()> {
        let Self { common, settings, pipeline, change, .. } = self;
        let kept = pipeline.as_mut().filter(|it| it.triangles == triangles);
        let kept =
            kept.filter(|_| core::mem::replace(change, Change::Everything) <= Change::Texture);
        if !kept.is_some_and(|it| it.follow_texture(settings, &common.arena)) {
            *pipeline = Some(Pipeline::new(settings, &common.arena, triangles)?);
        }
        *change = Change::Nothing;
        Ok(())
    }

    #[inline(always)]
    fn draw<'v, V: Vertex + 'v>(
        &mut self,
        vertices: impl IntoIterator<Item = &'v V>,
        primitive: Primitive,
    ) -> Result<()> {
        self.prepare::<V>(primitive)?;
        let Self { common, settings, pipeline: Some(pipeline), buffer, .. } = self else {
            return Ok(());
        };
        let device = &mut *common.arena.adapter.device()?;
        let batch = Batch { device, pipeline, buffer, has_bad_vertex: false };
        batch.draw(vertices.into_iter().map(V::get), primitive)?;
        let untextured = !settings.rendering_type.is_textured();
        if settings.alpha_blending == AlphaBlending::Texture && untextured {
            settings.alpha_blending = AlphaBlending::Off;
        }
        Ok(())
    }

    fn state(&self, key: StateKey) -> Result<State> {
        let (Common { arena, display }, own) = (&*self.common, &self.settings);
        Ok(match key {
            StateKey::Version => State::Version(VERSION),
            StateKey::VideoMode => State::VideoMode {
                mode: VideoMode::of(arena.adapter.device()?.mode()),
                clear: true,
            },
            StateKey::VideoMemoryAddress => State::VideoMemoryAddress(arena.address()?),
            StateKey::VideoMemorySize => State::VideoMemorySize(arena.size()),
            StateKey::DrawSurface => {
                State::DrawSurface(required(own.draw_surface, NO_DRAW_SURFACE)?)
            }
            StateKey::DisplaySurface => {
                State::DisplaySurface(required(display.get().surface, "no display surface is set")?)
            }
            StateKey::DisplayAddressUpdated => {
                let mut device = arena.adapter.device()?;
                if device.mode().is_some() {
                    device.wait_flip()?;
                }
                State::DisplayAddressUpdated(true)
            }
            StateKey::EngineIdle => State::EngineIdle(arena.adapter.device()?.is_idle()?),
            StateKey::DmaOff | StateKey::DmaOn => {
                return Err(Error::new(ErrorCode::UnsupportedKey, "the adapter decides on DMA"));
            }
            StateKey::RenderingType => State::RenderingType(own.rendering_type),
            StateKey::DepthSurface => {
                State::DepthSurface(required(own.depth_surface, NO_DEPTH_SURFACE)?)
            }
            StateKey::DepthCompare => State::DepthCompare(own.depth_compare),
            StateKey::DepthEnable => State::DepthEnable(own.depth_enable),
            StateKey::DepthUpdate => State::DepthUpdate(own.depth_update),
            StateKey::Texture => State::Texture(required(own.texture, NO_TEXTURE)?),
            StateKey::Filtering => State::Filtering(own.filtering),
            StateKey::TextureBlending => State::TextureBlending(own.texture_blending),
            StateKey::MaxMipLevel => State::MaxMipLevel(own.max_mip_level.into()),
            StateKey::AlphaBlending => State::AlphaBlending(own.alpha_blending),
            StateKey::Fog => State::Fog(own.fog),
            StateKey::LevelSupplied => State::LevelSupplied(own.level_supplied),
            StateKey::ClippingArea => State::ClippingArea(own.clipping_area),
            StateKey::FlipWait => State::FlipWait(own.flip_wait),
        })
    }
}

#[inline]
fn check_vertex_type<V: Vertex>(settings: &Settings, primitive: Primitive) -> Result<()> {
    require(
        V::TEXTURED || !(primitive.is_triangles() && settings.rendering_type.is_textured()),
        ErrorCode::InvalidRenderingType,
        "the rendering type needs vertices with texture coordinates",
    )
}
