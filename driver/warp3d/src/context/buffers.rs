//! The drawing region, and its depth and stencil buffers.

use virga_core::raster::to_fixed;
use virga_core::{Adapter, Color, Features, PixelFormat, Point, Rect, Surface};

use super::Context;
use crate::error::require;
use crate::region::Plane;
use crate::shared_stencil::{Part, narrow_depths};
use crate::{Error, Result, State, Target};

/// The most bytes of a span that are converted at once.
const SPAN_BYTES: usize = 256;
const FARTHEST_DEPTH: f64 = u16::MAX as f64;

/// A rectangle of stencil values, row after row. The low eight bits of each are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names are the definitions")]
pub enum StencilValues<'a> {
    U8(&'a [u8]),
    U16(&'a [u16]),
    U32(&'a [u32]),
}

/// Buffers. Positions are relative to the drawing region, and a span that is not wholly inside it
/// gives `IllegalInput`. Where a `mask` is given, a pixel whose byte is 0 is not written.
impl Context {
    /// Draws in `target` from now on; with a `scissor`, sets that too. A depth or stencil buffer
    /// that is too small for it, or in other memory, is replaced by one with undefined contents.
    #[doc(alias = "W3D_SetDrawRegion", alias = "W3D_SetDrawRegionWBM")]
    pub fn set_draw_region(
        &mut self,
        target: impl Into<Target>,
        scissor: Option<Rect>,
    ) -> Result<()> {
        self.retarget(target.into(), self.state(State::DoubleHeight))?;
        self.settings.scissor = scissor.or(self.settings.scissor);
        Ok(())
    }

    pub(super) fn retarget(&mut self, target: Target, double_height: bool) -> Result<()> {
        let surface = target.surface(double_height)?;
        self.check_target(&target, surface.format)?;
        let refit = |plane: &Option<Plane>, adapter| {
            plane.as_ref().map_or(Ok(None), |plane| plane.refit(adapter, &surface))
        };
        let depth = refit(&self.painter.region.depth, target.adapter())?;
        let stencil = match (&depth, &self.painter.region.stencil) {
            (Some(depth), Some(Plane::Shared(..))) => depth.sibling(),
            (_, stencil) => refit(stencil, self.stencil_home(&target))?,
        };
        self.painter.forget_plans();
        self.supported.set(0);
        let region = &mut self.painter.region;
        (region.target, region.surface) = (target, surface);
        region.depth = depth.or(region.depth.take());
        region.stencil = stencil.or(region.stencil.take());
        Ok(())
    }

    /// Fills the region, as far as the scissor lets it, with `0xAARRGGBB` or with a palette index.
    /// It gives `NotVisible` unless the hardware is locked or the context is indirect.
    #[doc(alias = "W3D_ClearDrawRegion")]
    pub fn clear_draw_region(&mut self, color: u32) -> Result<()> {
        require(self.is_locked() || self.state(State::Indirect), Error::NotVisible)?;
        self.begin_access()?;
        let surface = self.painter.region.surface;
        let pixel = surface.format.encode(Color::from_argb(color));
        self.painter.region.fill(self.settings.clip(surface.bounds()), pixel)
    }

    /// The depth buffer, if there is one. It is in video memory if the target is.
    pub fn z_buffer(&self) -> Option<Surface> {
        self.painter.region.depth.as_ref().map(Plane::surface)
    }

    /// Allocates a 16-bit depth buffer, unless there is one. Its contents are undefined.
    #[doc(alias = "W3D_AllocZBuffer")]
    pub fn alloc_z_buffer(&mut self) -> Result<()> {
        if self.painter.region.depth.is_none() {
            self.painter.region.depth = match &self.painter.region.stencil {
                Some(shared @ Plane::Shared(..)) => shared.sibling(),
                _ => Some(self.new_depth_plane()?),
            };
        }
        Ok(())
    }

    /// Frees the depth buffer.
    #[doc(alias = "W3D_FreeZBuffer")]
    pub fn free_z_buffer(&mut self) -> Result<()> {
        self.painter.forget_plans();
        self.painter.region.depth.take().map(drop).ok_or(Error::NoZBuffer)
    }

    /// Fills the whole depth buffer. Depths are clamped to between 0 and 1.
    #[doc(alias = "W3D_ClearZBuffer")]
    pub fn clear_z_buffer(&mut self, depth: f64) -> Result<()> {
        self.depth_plane()?.fill(encode_depth(depth).into())
    }

    /// Reads one depth.
    #[doc(alias = "W3D_ReadZPixel")]
    pub fn read_z_pixel(&mut self, x: u32, y: u32) -> Result<f64> {
        let mut depth = [0.0];
        self.read_z_span(x, y, &mut depth).map(|()| depth[0])
    }

    /// Reads depths along a row.
    #[doc(alias = "W3D_ReadZSpan")]
    pub fn read_z_span(&mut self, x: u32, y: u32, depths: &mut [f64]) -> Result<()> {
        let start = self.span_start(x, y, depths.len());
        let decode = |raw| f64::from(u16::from_le_bytes(raw)) / FARTHEST_DEPTH;
        read_span(self.depth_plane()?, start?, depths, decode)
    }

    /// Writes one depth.
    #[doc(alias = "W3D_WriteZPixel")]
    pub fn write_z_pixel(&mut self, x: u32, y: u32, depth: f64) -> Result<()> {
        self.write_z_span(x, y, &[depth], None)
    }

    /// Writes depths along a row.
    #[doc(alias = "W3D_WriteZSpan")]
    pub fn write_z_span(
        &mut self,
        x: u32,
        y: u32,
        depths: &[f64],
        mask: Option<&[u8]>,
    ) -> Result<()> {
        let start = self.span_start(x, y, depths.len());
        write_span(self.depth_plane()?, start?, depths, mask, |z| encode_depth(z).to_le_bytes())
    }

    /// Whether there is a stencil buffer.
    pub fn has_stencil_buffer(&self) -> bool {
        self.painter.region.stencil.is_some()
    }

    /// Allocates an 8-bit stencil buffer, unless there is one. Its contents are undefined. On a
    /// chip whose stencil is one bit of the depth buffer, a context with no fallback gets that.
    #[doc(alias = "W3D_AllocStencilBuffer")]
    pub fn alloc_stencil_buffer(&mut self) -> Result<()> {
        self.need_stencil(Error::NoStencilBuffer)?;
        if self.painter.region.stencil.is_some() {
            return Ok(());
        }
        if self.shares_stencil() {
            self.painter.forget_plans();
            if let Some(Plane::Video(buffer)) = &self.painter.region.depth {
                narrow_depths(buffer)?;
            }
            self.painter.region.depth =
                self.painter.region.depth.take().map(|plane| plane.into_part(Part::Depth));
            self.painter.region.stencil = match &self.painter.region.depth {
                Some(depth) => depth.sibling(),
                None => Some(self.new_depth_plane()?.into_part(Part::Stencil)),
            };
        } else {
            let home = self.stencil_home(&self.painter.region.target);
            self.painter.region.stencil =
                Some(Plane::new(home, &self.painter.region.surface, PixelFormat::Stencil8)?);
        }
        Ok(())
    }

    /// Frees the stencil buffer.
    #[doc(alias = "W3D_FreeStencilBuffer")]
    pub fn free_stencil_buffer(&mut self) -> Result<()> {
        self.painter.forget_plans();
        self.painter.region.stencil.take().map(drop).ok_or(Error::NoStencilBuffer)
    }

    /// Fills the whole stencil buffer.
    #[doc(alias = "W3D_ClearStencilBuffer")]
    pub fn clear_stencil_buffer(&mut self, value: u8) -> Result<()> {
        self.stencil_plane()?.fill(value.into())
    }

    /// Copies an image into `area` of the stencil buffer.
    #[doc(alias = "W3D_FillStencilBuffer")]
    pub fn fill_stencil_buffer(&mut self, area: Rect, values: StencilValues<'_>) -> Result<()> {
        match values {
            StencilValues::U8(values) => self.fill_stencil(area, values),
            StencilValues::U16(values) => self.fill_stencil(area, values),
            StencilValues::U32(values) => self.fill_stencil(area, values),
        }
    }

    fn fill_stencil<T: Copy + Into<u32>>(&mut self, area: Rect, values: &[T]) -> Result<()> {
        let inside = area.intersect(&self.painter.region.surface.bounds()) == area;
        let plane = self.stencil_plane()?;
        if area.is_empty() {
            return Ok(());
        }
        require(inside, OUTSIDE)?;
        let rows = values.chunks_exact(area.width() as usize);
        let enough = rows.len() >= area.height() as usize;
        require(enough, Error::IllegalInput("there are fewer values than pixels"))?;
        (area.top..area.bottom).zip(rows).try_for_each(|(y, row)| {
            write_span(plane, Point::new(area.left, y), row, None, |value| [value.into() as u8])
        })
    }

    /// Reads one stencil value.
    #[doc(alias = "W3D_ReadStencilPixel")]
    pub fn read_stencil_pixel(&mut self, x: u32, y: u32) -> Result<u8> {
        let mut value = [0];
        self.read_stencil_span(x, y, &mut value).map(|()| value[0])
    }

    /// Reads stencil values along a row, into bytes or any wider integers.
    #[doc(alias = "W3D_ReadStencilSpan")]
    pub fn read_stencil_span<T: From<u8>>(
        &mut self,
        x: u32,
        y: u32,
        values: &mut [T],
    ) -> Result<()> {
        let start = self.span_start(x, y, values.len());
        read_span(self.stencil_plane()?, start?, values, |[raw]| raw.into())
    }

    /// Writes one stencil value.
    #[doc(alias = "W3D_WriteStencilPixel")]
    pub fn write_stencil_pixel(&mut self, x: u32, y: u32, value: u8) -> Result<()> {
        self.write_stencil_span(x, y, &[value], None)
    }

    /// Writes the low eight bits of `values` along a row.
    #[doc(alias = "W3D_WriteStencilSpan")]
    pub fn write_stencil_span<T: Copy + Into<u32>>(
        &mut self,
        x: u32,
        y: u32,
        values: &[T],
        mask: Option<&[u8]>,
    ) -> Result<()> {
        let start = self.span_start(x, y, values.len());
        write_span(self.stencil_plane()?, start?, values, mask, |value| [value.into() as u8])
    }

    pub(super) fn need_stencil(&self, refusal: Error) -> Result<()> {
        if self.shares_stencil() { Ok(()) } else { self.need(Features::STENCIL, refusal) }
    }

    fn shares_stencil(&self) -> bool {
        let stencils = Features::STENCIL | Features::SHARED_STENCIL;
        self.capabilities().features & stencils == Features::SHARED_STENCIL
    }

    fn new_depth_plane(&self) -> Result<Plane> {
        Plane::new(self.adapter(), &self.painter.region.surface, PixelFormat::Depth16)
    }

    /// A stencil buffer that only the CPU uses is kept in system memory, where it is far faster.
    fn stencil_home<'a>(&self, target: &'a Target) -> Option<&'a Adapter> {
        let engine = self
            .painter
            .engine
            .as_ref()
            .filter(|engine| engine.has(Features::STENCIL) || self.shares_stencil())?;
        target.adapter().filter(|&adapter| *adapter == engine.adapter)
    }

    fn begin_access(&mut self) -> Result<()> {
        self.check_access()?;
        self.painter.drain();
        Ok(())
    }

    fn depth_plane(&mut self) -> Result<&mut Plane> {
        self.begin_access()?;
        self.painter.region.depth.as_mut().ok_or(Error::NoZBuffer)
    }

    fn stencil_plane(&mut self) -> Result<&mut Plane> {
        self.begin_access()?;
        self.painter.region.stencil.as_mut().ok_or(Error::NoStencilBuffer)
    }

    fn span_start(&self, x: u32, y: u32, length: usize) -> Result<Point> {
        let Surface { width, height, .. } = self.painter.region.surface;
        let fits = width.checked_sub(x).is_some_and(|room| length <= room as usize);
        require(fits && y < height, OUTSIDE).map(|()| Point::new(x as i32, y as i32))
    }
}

const OUTSIDE: Error = Error::IllegalInput("the pixels are not all inside the drawing region");

/// NaN counts as 0.
fn encode_depth(depth: f64) -> u16 {
    if depth > 0.0 { to_fixed(depth.min(1.0) * FARTHEST_DEPTH, 0) as u16 } else { 0 }
}

fn read_span<T, const N: usize>(
    plane: &Plane,
    mut at: Point,
    values: &mut [T],
    decode: impl Fn([u8; N]) -> T,
) -> Result<()> {
    let mut bytes = [0; SPAN_BYTES];
    for part in values.chunks_mut(SPAN_BYTES / N) {
        let bytes = &mut bytes[..part.len() * N];
        plane.read(at, bytes)?;
        part.iter_mut().zip(bytes.as_chunks().0).for_each(|(value, &raw)| *value = decode(raw));
        at.x += part.len() as i32;
    }
    Ok(())
}

fn write_span<T: Copy, const N: usize>(
    plane: &mut Plane,
    start: Point,
    values: &[T],
    mask: Option<&[u8]>,
    encode: impl Fn(T) -> [u8; N],
) -> Result<()> {
    let covered = mask.is_none_or(|mask| mask.len() >= values.len());
    require(covered, Error::IllegalInput("the mask is shorter than the span"))?;
    let wanted = |n: &usize| mask.is_none_or(|mask| mask[*n] != 0);
    let (mut bytes, mut next) = ([0; SPAN_BYTES], 0);
    while let Some(first) = (next..values.len()).find(wanted) {
        let length = (first..values.len()).take(SPAN_BYTES / N).take_while(wanted).count();
        let bytes = &mut bytes[..length * N];
        let slots = bytes.as_chunks_mut().0.iter_mut();
        slots.zip(&values[first..]).for_each(|(raw, &value)| *raw = encode(value));
        plane.write(Point::new(start.x + first as i32, start.y), bytes)?;
        next = first + length;
    }
    Ok(())
}
