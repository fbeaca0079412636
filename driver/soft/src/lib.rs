//! Virga's software back end. It draws every [`RenderState`](virga_core::RenderState), and covers
//! exactly the pixels that the accelerated back ends do.
//!
//! - [`SoftDevice`] is a [`Device`](virga_core::Device) whose video memory is system RAM.
//! - [`draw_through`] draws into another device's buffers what that device cannot.
//! - [`draw`], [`blit`], [`fill`] and [`line()`] draw into the caller's own memory.
//!
//! Drawing allocates nothing, except to copy a texture that overlaps its own target. It uses MMX or
//! SSE2 where the CPU has them, which can change a channel's last bits but no depth or outline.
//!
//! ```
//! use virga_core::{Color, PixelFormat, RenderState, Surface, Topology, Vertex};
//! use virga_soft::{Buffers, Texels};
//!
//! let target = Surface::packed(0, 8, 8, PixelFormat::Argb8888);
//! let mut pixels = [0; 8 * 8 * 4];
//! let corners = [(0.0, 0.0), (8.0, 0.0), (0.0, 8.0)];
//! let corners = corners.map(|(x, y)| Vertex::new(x, y, 0.0, Color::rgb(1, 2, 3)));
//! let buffers =
//!     Buffers { color: &mut pixels, depth: &mut [], stencil: &mut [], texels: Texels::NONE };
//! virga_soft::draw(buffers, &RenderState::new(target), &corners, Topology::List)?;
//! assert_eq!(pixels[..4], [3, 2, 1, 255]);
//! # Ok::<(), virga_core::Error>(())
//! ```

#![no_std]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod antialias;
mod batch;
mod codec;
mod device;
mod display;
mod flat;
mod host;
mod kernels;
mod list;
mod pipeline;
mod ramp;
mod store;

pub use device::SoftDevice;
pub use display::Framebuffer;
pub use flat::{blit, fill, line};
pub use host::{Buffers, Texels, draw, draw_through};
#[doc(hidden)]
pub use host::{draw_portably, instruction_set};

use virga_core::{Capabilities, Features, PixelFormat};

/// What the software renderer draws. On an indexed target it mixes indices as if they were blue.
pub const CAPABILITIES: Capabilities = {
    let mut limits = Capabilities::NONE;
    limits.features = Features::all().difference(Features::SHARED_STENCIL);
    limits.target_formats = COLOR_FORMATS;
    limits.texel_formats = COLOR_FORMATS;
    limits.max_texture_side = 2048;
    limits.max_surface_side = 4096;
    limits.max_pitch = 1 << 16;
    limits.stores_alpha = true;
    limits
};

const COLOR_FORMATS: &[PixelFormat] = {
    use PixelFormat::*;
    &[
        Rgb565,
        Rgb555,
        Argb1555,
        Argb4444,
        Argb8888,
        Rgb888,
        Indexed8,
        Bgr555,
        Rgb555Swapped,
        Bgr555Swapped,
        Bgr565,
        Rgb565Swapped,
        Bgr565Swapped,
        Bgr888,
        Abgr8888,
        Rgba8888,
        Bgra8888,
    ]
};
