//! Contexts: creating them, what they report, and their hold on the hardware.

mod buffers;
mod draw;
mod setters;
mod textures;

use core::cell::Cell;
use core::sync::atomic::{AtomicU32, Ordering};

pub use buffers::StencilValues;
pub use textures::FilterOutcome;
use virga_core::heap::Shared;
use virga_core::{Adapter, Capabilities, Features, Fence, PixelFormat, Surface};

use crate::error::require;
use crate::library::Hardware;
use crate::pipeline::assemble::Scratch;
use crate::pipeline::{Engine, Painter, SOFTWARE};
use crate::region::Region;
use crate::settings::Settings;
use crate::{
    Answer, ByteOrder, DestFormats, Driver, DriverType, Error, FallbackStats, Query, Result, State,
    Target, Texture, TextureFormat, TextureFormatInfo, Warp3d,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ContextId(u32);

impl ContextId {
    fn next() -> Self {
        static ISSUED: AtomicU32 = AtomicU32::new(0);
        Self(ISSUED.fetch_add(1, Ordering::Relaxed))
    }
}

/// How a context starts. Each flag is the first value of the [`State`] of that name. Start
/// from the default, or from a [`DriverType`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names are the definitions")]
pub struct ContextOptions {
    pub driver_type: DriverType,
    pub indirect: bool,
    pub global_tex_env: bool,
    pub double_height: bool,
    pub fast: bool,
}

impl From<DriverType> for ContextOptions {
    fn from(driver_type: DriverType) -> Self {
        Self { driver_type, ..Self::default() }
    }
}

/// A drawing region, with its settings, buffers and textures. Dropping it draws what is queued,
/// frees them all and releases the hardware.
#[derive(Debug)]
#[doc(alias = "W3D_Context", alias = "W3D_DestroyContext")]
pub struct Context {
    id: ContextId,
    driver: Driver,
    hardware: Shared<Hardware>,
    byte_order: ByteOrder,
    settings: Settings,
    bound: Option<Texture>,
    /// A bit for each of a few queries that `supports` has found true of the target's format.
    supported: Cell<u8>,
    painter: Painter,
    scratch: Scratch,
}

impl Context {
    pub(crate) fn new(library: &Warp3d, target: Target, options: ContextOptions) -> Result<Self> {
        let surface = target.surface(options.double_height)?;
        let (driver, engine) = choose_driver(library, &target, options.driver_type)?;
        let region = Region { target, surface, depth: None, stencil: None };
        let mut context = Self {
            id: ContextId::next(),
            painter: Painter::new(engine, region, !driver.is_software())?,
            driver,
            hardware: library.hardware.clone(),
            byte_order: library.byte_order,
            settings: Settings::default(),
            bound: None,
            supported: Cell::new(0),
            scratch: Scratch::new()?,
        };
        context.check_target(&context.painter.region.target, surface.format)?;
        context.settings.switch(State::DoubleHeight, options.double_height);
        context.settings.switch(State::GlobalTexEnv, options.global_tex_env);
        context.settings.switch(State::Fast, options.fast);
        context.set_state(State::Indirect, options.indirect).or(Err(Error::NoMemory))?;
        Ok(context)
    }

    /// The driver.
    pub fn driver(&self) -> &Driver {
        &self.driver
    }

    /// The memory that it draws in.
    pub fn target(&self) -> &Target {
        &self.painter.region.target
    }

    /// The drawing region: its size, pitch and format, and its offset in the target's memory.
    pub fn surface(&self) -> Surface {
        self.painter.region.surface
    }

    /// The formats that it can draw in.
    pub fn dest_formats(&self) -> DestFormats {
        if self.falls_back() { DestFormats::all() } else { self.driver.formats() }
    }

    /// What software has drawn in the chip's place since the context was created.
    pub fn fallback_stats(&self) -> &FallbackStats {
        &self.painter.stats
    }

    /// What this context can do in the best of `formats`. The empty set means any.
    #[doc(alias = "W3D_Query")]
    pub fn query(&self, query: Query, formats: DestFormats) -> Answer {
        let mut own = self.driver.query(query, formats);
        if let Some(basis) = query.approximated_by().filter(|_| self.prefers_speed()) {
            own = own.max(self.driver.query(basis, formats).min(Answer::Partially));
        }
        match Driver::CPU.query(query, formats) {
            _ if !self.falls_back() => own,
            size @ Answer::Size(_) if own == Answer::Size(0) => size,
            by_software => own.max(by_software.min(Answer::Partially)),
        }
    }

    /// How it takes textures in `format`, on the best of `formats`. The empty set means any.
    #[doc(alias = "W3D_GetTexFmtInfo")]
    pub fn texture_format_info(
        &self,
        format: TextureFormat,
        formats: DestFormats,
    ) -> TextureFormatInfo {
        let own = self.driver.texture_format_info(format, formats);
        if own != TextureFormatInfo::UNSUPPORTED || !self.falls_back() {
            return own;
        }
        let verdict = TextureFormatInfo::SUPPORTED | TextureFormatInfo::UNSUPPORTED;
        Driver::CPU.texture_format_info(format, formats) & verdict
    }

    /// Whether it could draw now. It cannot while another context has the lock, or while the
    /// device or the bitmap is lent out.
    #[doc(alias = "W3D_GetDriverState")]
    pub fn driver_state(&self) -> Result<()> {
        self.check_access()?;
        match &self.painter.region.target {
            Target::Video { buffer, .. } => buffer.adapter().device().map(drop)?,
            Target::Memory(bitmap) => bitmap.pixels().map(drop)?,
        }
        Ok(())
    }

    /// Keeps the library's other contexts from drawing. Locks do not nest.
    #[doc(alias = "W3D_LockHardware")]
    pub fn lock_hardware(&mut self) -> Result<()> {
        self.driver_state()?;
        self.hardware.locked_by.set(Some(self.id));
        Ok(())
    }

    /// Releases the lock, if this context has it. The engine may still be drawing.
    #[doc(alias = "W3D_UnLockHardware")]
    pub fn unlock_hardware(&mut self) {
        if self.is_locked() {
            self.hardware.locked_by.set(None);
        }
    }

    /// Whether this context has the lock.
    pub fn is_locked(&self) -> bool {
        self.hardware.locked_by.get() == Some(self.id)
    }

    /// Whether the engine has finished all that it was sent.
    #[doc(alias = "W3D_CheckIdle")]
    pub fn is_idle(&self) -> Result<bool> {
        self.adapter().map_or(Ok(true), |adapter| Ok(adapter.device()?.is_idle()?))
    }

    /// Waits until it has. The CPU may then use the target's memory.
    #[doc(alias = "W3D_WaitIdle")]
    pub fn wait_idle(&self) -> Result<()> {
        self.adapter().map_or(Ok(()), |adapter| Ok(adapter.device()?.wait(Fence::ALL)?))
    }

    /// Draws what is in the indirect queue. It also reports the first failure among the primitives
    /// that have left the queue since the last flush.
    #[doc(alias = "W3D_Flush")]
    pub fn flush(&mut self) -> Result<()> {
        if !self.painter.queue.is_empty() {
            self.driver_state()?;
            self.painter.drain();
        }
        self.painter.queue_failure.take().map_or(Ok(()), Err)
    }

    /// Flushes, and tells the texture cache that a frame is complete.
    #[doc(alias = "W3D_FlushFrame")]
    pub fn flush_frame(&mut self) -> Result<()> {
        let flushed = self.flush();
        self.adapter().inspect(|adapter| adapter.end_frame());
        flushed
    }

    fn adapter(&self) -> Option<&Adapter> {
        self.painter.region.target.adapter()
    }

    fn falls_back(&self) -> bool {
        self.painter.engine.as_ref().is_none_or(|engine| engine.falls_back)
    }

    fn prefers_speed(&self) -> bool {
        self.painter.engine.as_ref().is_some_and(|engine| engine.prefers_speed(&self.settings))
    }

    /// The limits of all that may draw for it.
    fn capabilities(&self) -> &Capabilities {
        if self.falls_back() { &SOFTWARE } else { self.driver.capabilities() }
    }

    /// Fails with `refusal` unless `features` can be drawn.
    fn need(&self, features: Features, refusal: Error) -> Result<()> {
        require(self.capabilities().features.contains(features), refusal)
    }

    #[inline(always)]
    fn check_access(&self) -> Result<()> {
        require(
            self.hardware.locked_by.get().is_none_or(|holder| holder == self.id),
            Error::NotVisible,
        )
    }

    fn check_target(&self, target: &Target, format: PixelFormat) -> Result<()> {
        let foreign = target.adapter().is_some_and(|own| Some(own) != self.driver.adapter());
        let elsewhere = Error::IllegalBitmap("it is on another adapter");
        require(self.falls_back() || !foreign, elsewhere)?;
        let reachable = self.falls_back() || target.adapter().is_some();
        let drawable = self.dest_formats().intersects(format.into());
        require(reachable && drawable, Error::UnsupportedFormat)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        self.painter.drain();
        self.unlock_hardware();
    }
}

fn choose_driver(
    library: &Warp3d,
    target: &Target,
    driver_type: DriverType,
) -> Result<(Driver, Option<Engine>)> {
    require(library.has_driver(driver_type), Error::NoDriver)?;
    let own = target.adapter().map_or(Driver::CPU, Driver::of);
    let engine = |falls_back| target.adapter().map(|adapter| Engine::new(adapter, falls_back));
    match driver_type {
        DriverType::Hardware if own.is_software() => Err(Error::UnsupportedFormat),
        // A software device draws in its own memory faster than `draw_in_software` can.
        _ if own.is_software() => Ok((own, engine(true))),
        DriverType::Cpu => Ok((Driver::CPU, None)),
        DriverType::Best => Ok((own, engine(library.fallback))),
        DriverType::Hardware => Ok((own, engine(false))),
    }
}
