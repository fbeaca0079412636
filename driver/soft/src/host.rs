//! Triangles drawn into the caller's memory, or into another device's.

use core::ops::Range;

use virga_core::{
    Color, Device, Error, Fence, PixelFormat, RenderState, Result, Surface, Topology, Vertex,
};

use crate::kernels::{Kernels, portable};
use crate::pipeline::{Plan, Scratch};
use crate::store::Place;
use crate::{CAPABILITIES, batch};

/// Texels in system memory. The texture's `offset` counts from their start.
#[derive(Clone, Copy, Debug)]
pub struct Texels<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) palette: Option<&'a [Color; 256]>,
}

impl<'a> Texels<'a> {
    /// For a state with no texture.
    pub const NONE: Self = Self::new(&[]);

    /// Texels with no palette.
    pub const fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, palette: None }
    }

    /// Adds the colours that indexed texels have on a target that is not indexed.
    #[must_use]
    pub const fn with_palette(self, palette: &'a [Color; 256]) -> Self {
        Self { palette: Some(palette), ..self }
    }

    /// Checks that they hold the state's texture, and cuts them down to it.
    fn select(self, state: &RenderState) -> Result<Self> {
        let Some(image) = state.texturing.map(|texturing| texturing.image) else {
            return Ok(Self::NONE);
        };
        if image.levels == 0 || image.levels > image.full_levels() {
            return Err(Error::BadSurface(
                "the texture has no levels, or more than its size allows",
            ));
        }
        let is_indexed = |format| format == PixelFormat::Indexed8;
        if is_indexed(image.format) && !is_indexed(state.target.format) && self.palette.is_none() {
            return Err(Error::BadArgument("indexed texels need a palette on this target"));
        }
        let from_start = self.bytes.get(image.offset as usize..);
        let bytes = from_start.and_then(|bytes| bytes.get(..image.size() as usize));
        let bytes = bytes.ok_or(Error::BadSurface("the texture is not inside its memory"))?;
        Ok(Self { bytes, ..self })
    }
}

/// The memory of a batch. Each surface's `offset` counts from the start of its own slice, and
/// needs no alignment. A buffer that the state does not use may be empty.
#[derive(Debug)]
pub struct Buffers<'a> {
    /// Holds the target.
    pub color: &'a mut [u8],
    /// Holds the depth buffer.
    pub depth: &'a mut [u8],
    /// Holds the stencil buffer.
    pub stencil: &'a mut [u8],
    /// Holds the texture.
    pub texels: Texels<'a>,
}

/// Draws triangles into system memory, as [`Device::draw`] would.
pub fn draw(
    buffers: Buffers<'_>,
    state: &RenderState,
    vertices: &[Vertex],
    topology: Topology<'_>,
) -> Result<()> {
    draw_with(Kernels::best(), buffers, state, vertices, topology)
}

/// Like [`draw`], with no vector instructions. Tests compare the two.
pub fn draw_portably(
    buffers: Buffers<'_>,
    state: &RenderState,
    vertices: &[Vertex],
    topology: Topology<'_>,
) -> Result<()> {
    draw_with(&portable::KERNELS, buffers, state, vertices, topology)
}

/// The name of the loops that this CPU draws with.
pub fn instruction_set() -> &'static str {
    Kernels::best().name
}

fn draw_with(
    kernels: &'static Kernels,
    buffers: Buffers<'_>,
    state: &RenderState,
    vertices: &[Vertex],
    topology: Topology<'_>,
) -> Result<()> {
    let [color, depth, stencil] = checked_surfaces(state)?;
    let places = [
        in_host(buffers.color, color)?,
        in_host(buffers.depth, depth)?,
        in_host(buffers.stencil, stencil)?,
    ];
    let texels = buffers.texels.select(state)?;
    let plan = Plan::new(state, kernels, false);
    // SAFETY: the buffers and the texels have just been checked against the state.
    unsafe { batch::draw(&plan, &mut Scratch::new(), places, None, texels, vertices, topology) }
}

/// Draws triangles into `device`'s buffers with the CPU, after all its queued work.
///
/// The texture is in `texels`. The stencil buffer is in `stencil` if that is given, and otherwise
/// in video memory. Colour is read only where a pixel survives and the state needs the old value.
pub fn draw_through(
    device: &mut dyn Device,
    texels: Texels<'_>,
    stencil: Option<&mut [u8]>,
    state: &RenderState,
    vertices: &[Vertex],
    topology: Topology<'_>,
) -> Result<()> {
    let [color, depth, stencil_surface] = checked_surfaces(state)?;
    let in_video = |surface: Option<Surface>| {
        let Some(surface) = surface else { return Ok(Place::Host(core::ptr::null_mut())) };
        let length = extent(&surface, usize::MAX)?.len();
        device.info().check_range(surface.offset, length).map(|()| Place::Video(surface.offset))
    };
    let stencil = match stencil {
        Some(bytes) => in_host(bytes, stencil_surface)?,
        None => in_video(stencil_surface)?,
    };
    let places = [in_video(color)?, in_video(depth)?, stencil];
    let texels = texels.select(state)?;
    device.wait(Fence::ALL)?;
    let plan = Plan::new(state, Kernels::best(), true);
    // SAFETY: the buffers and the texels have just been checked against the state.
    unsafe {
        batch::draw(&plan, &mut Scratch::new(), places, Some(device), texels, vertices, topology)
    }
}

/// The colour, depth and stencil buffers that `state` uses.
pub(crate) fn surfaces(state: &RenderState) -> [Option<Surface>; 3] {
    [Some(state.target), state.depth.map(|test| test.buffer), state.stencil.map(|test| test.buffer)]
}

fn checked_surfaces(state: &RenderState) -> Result<[Option<Surface>; 3]> {
    let [color, depth, stencil] = surfaces(state);
    for (surface, format) in [(depth, PixelFormat::Depth16), (stencil, PixelFormat::Stencil8)] {
        if let Some(wrong) = surface.filter(|surface| surface.format != format) {
            return Err(Error::UnsupportedFormat(wrong.format));
        }
    }
    let missing = CAPABILITIES.missing(state);
    if missing.is_empty() { Ok([color, depth, stencil]) } else { Err(Error::Unsupported(missing)) }
}

fn in_host(bytes: &mut [u8], surface: Option<Surface>) -> Result<Place> {
    let range = surface.map_or(Ok(0..0), |surface| extent(&surface, bytes.len()))?;
    Ok(Place::Host(bytes[range].as_mut_ptr()))
}

/// The bytes from a surface's first pixel to its last, which must lie in `available` bytes.
pub(crate) fn extent(surface: &Surface, available: usize) -> Result<Range<usize>> {
    let row = u64::from(surface.width) * u64::from(surface.format.bytes());
    let last_row = u64::from(surface.height.saturating_sub(1)) * u64::from(surface.pitch);
    let end = last_row.saturating_add(u64::from(surface.offset) + row);
    Err(Error::BadSurface(if surface.width == 0 || surface.height == 0 {
        "it is empty"
    } else if surface.width.max(surface.height) > CAPABILITIES.max_surface_side {
        "it is wider or taller than 4096 pixels"
    } else if u64::from(surface.pitch) < row {
        "its pitch is shorter than a row"
    } else if end > available as u64 {
        "it is not inside its memory"
    } else {
        return Ok(surface.offset as usize..end as usize);
    }))
}
