//! The innermost loops, once for each kind of CPU.
//!
//! [`portable`], [`filter`] and [`walker`] define what each one does. A plain Pentium has twins in
//! assembly with exactly their results. Those for MMX and SSE2 keep colours in 16-bit lanes, so
//! they may differ in a channel's last bits. Coverage, depths and texture coordinates never differ.
//!
//! All of them are `extern "C"`, take lists that are not empty, and check no bounds.

pub mod depth;
pub mod filter;
#[cfg(all(target_arch = "x86", not(target_feature = "sse2")))]
mod i586;
// With SSE2 a 32-bit compiler does not use the x87, and nothing then needs MMX.
#[cfg(all(target_arch = "x86", not(target_feature = "sse2")))]
mod mmx;
mod packer;
pub mod portable;
#[cfg(target_feature = "sse2")]
mod sse2;
pub mod walker;

use virga_core::{Color, PixelFormat};

use crate::codec::Fields;
use crate::list::List;
use crate::ramp::Shades;
use packer::Pack;
pub use packer::{Extras, Merge, Packer, Source};

pub const ALPHA: u32 = 0xFF00_0000;
/// Every other channel of a colour, which leaves each room to be multiplied.
pub const EVEN: u32 = 0x00FF_00FF;
/// The dither's thresholds in sixteenths, by row and column.
pub const BAYER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// Divides by 255, to the nearest.
#[inline(always)]
pub fn over_255(value: u32) -> u32 {
    ((value + 128) * 257) >> 16
}

/// At least one pixel of a row.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Span {
    pub x: u16,
    pub y: u16,
    /// The first pixel's place in the arrays of colours.
    pub slot: u16,
    pub length: u16,
    /// The first pixel's address.
    pub target: *mut u8,
}

impl Span {
    /// The `length` pixels from the `start`th on, if each has `size` bytes.
    #[inline(always)]
    pub fn part(&self, start: usize, length: usize, size: usize) -> Self {
        let (x, slot) = (self.x + start as u16, self.slot + start as u16);
        let target = self.target.wrapping_add(start * size);
        Self { x, y: self.y, slot, length: length as u16, target }
    }
}

/// One level of a texture. A texel's index is `v >> row_shift & row_mask | u >> 16 & column_mask`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Level {
    /// The bytes before it.
    pub offset: u32,
    /// How far coordinates in level 0 must be shifted to give `u` and `v`.
    pub shift: u32,
    pub column_mask: u32,
    pub row_mask: u32,
    pub row_shift: u32,
}

impl Level {
    pub const EMPTY: Self = Self { offset: 0, shift: 0, column_mask: 0, row_mask: 0, row_shift: 0 };
}

/// A texture's memory, and what turns its texels into colours.
#[repr(C)]
pub struct Image {
    pub texels: *const u8,
    /// For texels of one byte, their colours; for two, a [`Table`](crate::codec::Table).
    pub table: *const Color,
    pub fields: &'static Fields,
}

/// At least one pixel, with texture coordinates that are linear.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Run {
    pub at: [u32; 2],
    pub steps: [u32; 2],
    /// Where the results go.
    pub first: *mut u32,
    pub end: *mut u32,
    pub level: *const Level,
}

/// How much of a span shows through fog, as a tame ramp.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Fade {
    pub visibility: u32,
    pub step: u32,
}

pub type Spans<'a> = List<'a, Span>;
pub type Runs<'a> = List<'a, Run>;

/// Filters a repeating texture.
pub type Sample = unsafe extern "C" fn(&Runs<'_>, &Image);
/// Interpolates tame shades into the colours, or multiplies the colours by them after setting the
/// bits of the last argument. It may change the slot after a span.
pub type Light = unsafe extern "C" fn(&Spans<'_>, &Shades, *mut u32, u32);
/// Sets a number of colours, a positive multiple of four, from as many in two arrays.
pub type Operation = unsafe extern "C" fn(*mut u32, *const u32, *const u32, usize);

/// Decodes a number of pixels, a positive multiple of four.
pub type Expand = unsafe extern "C" fn(*mut u32, *const u8, usize);

/// The loops for one kind of CPU.
pub struct Kernels {
    pub name: &'static str,
    /// By the rule for depth.
    pub walks: &'static [walker::Walk; depth::RULES],
    /// The nearest and the bilinear filter for a format, by whether anything reads alpha.
    pub samplers: fn(PixelFormat, bool) -> [Sample; 2],
    /// By whether it multiplies, then by whether anything reads alpha.
    pub light: [[Light; 2]; 2],
    /// Takes all but alpha toward a colour, by a fade for each span. It may change the slot after a
    /// span of odd length.
    pub fade: unsafe extern "C" fn(&Spans<'_>, *const Fade, *mut u32, u32),
    pub multiply: Operation,
    /// It saturates.
    pub add: Operation,
    /// An [`Operation`] that goes from the first array to the second by the alphas in a third.
    pub mix: unsafe extern "C" fn(*mut u32, *const u32, *const u32, *const u32, usize),
    /// By whether green has six bits, whether red is lowest, the mode, and the [`Source`].
    pub pack: [[[[Pack; 3]; 3]; 2]; 2],
    /// For `Rgb555` and `Rgb565`, where that is faster than looking each pixel up.
    pub expand: Option<[Expand; 2]>,
}

impl Kernels {
    /// The fastest that this CPU can run.
    #[inline]
    pub fn best() -> &'static Self {
        core::cfg_select! {
            target_feature = "sse2" => { &sse2::KERNELS }
            target_arch = "x86" => {
                if mmx::is_present() { &mmx::KERNELS } else { &i586::KERNELS }
            }
            _ => { &portable::KERNELS }
        }
    }
}
