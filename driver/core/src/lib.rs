//! What Virga's APIs and back ends have in common.
//!
//! A back end implements [`Device`]. An [`Adapter`] pairs one with a manager for its video memory,
//! and is what programs and the Warp3D and S3D APIs hold.
//!
//! ```
//! use virga_core::{Adapter, Buffering, Color, Mode, PixelFormat, RenderState, Screen};
//! use virga_core::{Topology, Vertex};
//!
//! // A card's back end would do as well.
//! let adapter = Adapter::new(virga_soft::SoftDevice::headless(2 << 20)?)?;
//! let mode = Mode::find(adapter.device()?.modes(), 640, 480, PixelFormat::Rgb555)?;
//! let mut screen = Screen::open(&adapter, mode, Buffering::Double)?;
//!
//! let corners = [(0.0, 0.0), (320.0, 0.0), (0.0, 240.0)];
//! let corners = corners.map(|(x, y)| Vertex::new(x, y, 0.5, Color::rgb(255, 0, 0)));
//! adapter.device()?.draw(&RenderState::new(screen.back().surface()), &corners, Topology::List)?;
//! screen.present()?;
//!
//! let mut pixel = [0; 2];
//! adapter.device()?.read(screen.front().surface().offset, &mut pixel)?;
//! assert_eq!(u16::from_le_bytes(pixel), 0x7C00);
//! # Ok::<(), virga_core::Error>(())
//! ```

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod adapter;
mod blit;
mod canvas;
mod capabilities;
mod color;
mod device;
mod display;
mod error;
mod format;
mod geometry;
#[doc(hidden)]
pub mod heap;
mod line;
#[doc(hidden)]
pub mod lowering;
mod memory;
#[doc(hidden)]
pub mod monitor;
#[doc(hidden)]
pub mod raster;
mod screen;
#[doc(hidden)]
pub mod shapes;
mod state;
mod surface;
#[doc(hidden)]
pub mod tally;
#[doc(hidden)]
pub mod texels;
mod texture;
mod vertex;

pub use adapter::Adapter;
pub use blit::{Blit, HostImage, Pattern, Rop, Source};
pub use canvas::Canvas;
pub use capabilities::{Capabilities, Features};
pub use color::Color;
#[doc(hidden)]
pub use device::Ticket;
pub use device::{Device, DeviceInfo, Family, Fence};
pub use display::{Cursor, Mode};
pub use error::{Error, Result};
pub use format::PixelFormat;
pub use geometry::{Point, Rect};
pub use line::Line;
#[doc(hidden)]
pub use line::LineWalk;
#[doc(hidden)]
pub use memory::Lease;
pub use memory::{Allocation, Buffer, CachedTexture, MemoryStats, Upload};
pub use screen::{Buffering, Screen};
pub use state::{
    AlphaTest, Blend, BlendFactor, Compare, DepthTest, Fog, FogCurve, RenderState, StencilOp,
    StencilTest, Winding,
};
pub use surface::Surface;
pub use texture::{AlphaSource, ChromaTest, Combine, Filter, TextureImage, Texturing, Wrap};
pub use vertex::{Topology, Vertex};
