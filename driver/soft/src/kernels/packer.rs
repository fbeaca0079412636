//! The last stage for a target of 15 or 16 bits.
//!
//! To pack pixels, a kernel takes them apart into channels. While they are apart, light, fog and
//! the usual blends each cost a third of what a stage of their own does, so it does those too.
//!
//! Dithering adds a threshold to the bits that are dropped. Widening repeats a channel's top bits
//! there, so those are taken off first: then there is room for the threshold, and a colour that the
//! format holds exactly is left as it is. When only light comes before the dither, the room is made
//! once, at the vertices.

use virga_core::{Blend, BlendFactor, Color, PixelFormat};

use super::{BAYER, Fade, Kernels, Spans};
use crate::codec::Table;
use crate::ramp::Shades;

/// Stores pixels. It may read the eight slots after a span. Only `FULL` reads the extras.
pub type Pack = unsafe extern "C" fn(&Spans<'_>, &Shades, *const u32, &Patterns, *const Extras);

/// The modes of a [`Pack`]. `FULL` looks at its [`Extras`] for every few pixels, and always goes
/// through the dither, whose patterns may do nothing.
pub const PLAIN: u8 = 0;
pub const DITHERED: u8 = 1;
pub const FULL: u8 = 2;

/// Makes [`Kernels::pack`] from a function that is generic over its four indices.
macro_rules! pack_table {
    ($pack:ident) => {
        [pack_table!($pack, 5), pack_table!($pack, 6)]
    };
    ($pack:ident, $green:literal) => {
        [pack_table!($pack, $green, false), pack_table!($pack, $green, true)]
    };
    ($pack:ident, $green:literal, $order:literal) => {
        [
            pack_table!($pack, $green, $order, 0),
            pack_table!($pack, $green, $order, 1),
            pack_table!($pack, $green, $order, 2),
        ]
    };
    ($pack:ident, $green:literal, $order:literal, $mode:literal) => {
        [
            $pack::<$green, $order, $mode, 0>,
            $pack::<$green, $order, $mode, 1>,
            $pack::<$green, $order, $mode, 2>,
        ]
    };
}
pub(super) use pack_table;

/// What a [`Pack`] starts from.
#[derive(Clone, Copy, Default)]
pub enum Source {
    /// The shades.
    #[default]
    Light = 0,
    /// The array of colours.
    Colors = 1,
    /// Their product.
    LitColors = 2,
}

pub const LIGHT: u8 = Source::Light as u8;
pub const COLORS: u8 = Source::Colors as u8;
pub const LIT_COLORS: u8 = Source::LitColors as u8;

/// What happens between the light and the dither.
#[repr(C)]
pub struct Extras {
    /// One for each span, or null.
    pub fades: *const Fade,
    pub fog: u32,
    pub merge: Merge,
    /// Bits to set in the alphas of [`Source::LitColors`].
    pub unused: u32,
    /// It decodes the target.
    pub table: &'static Table,
}

/// A blend that a packer can do.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Merge {
    pub kind: MergeKind,
    /// 0 or 255.
    pub variant: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub enum MergeKind {
    None,
    /// `stored * (new ^ variant)`
    Multiply,
    /// `stored * (1 - alpha) + new * alpha`
    Over,
    /// `stored + new * (alpha | variant)`
    Add,
}

impl Merge {
    pub const NONE: Self = Self { kind: MergeKind::None, variant: 0 };

    pub fn of(blend: &Blend) -> Option<Self> {
        use BlendFactor::*;
        let (kind, variant) = match (blend.source, blend.destination) {
            (One, Zero) => (MergeKind::None, 0),
            (Zero, SourceColor) | (DestinationColor, Zero) => (MergeKind::Multiply, 0),
            (Zero, OneMinusSourceColor) => (MergeKind::Multiply, 255),
            (SourceAlpha, OneMinusSourceAlpha) => (MergeKind::Over, 0),
            (SourceAlpha, One) => (MergeKind::Add, 0),
            (One, One) => (MergeKind::Add, 255),
            _ => return None,
        };
        Some(Self { kind, variant })
    }

    #[inline(always)]
    pub fn reads_target(self) -> bool {
        self.kind != MergeKind::None
    }
}

/// The kernels for one target.
#[derive(Clone, Copy)]
pub struct Packer {
    kernels: &'static [[Pack; 3]; 3],
    patterns: &'static [Patterns; 4],
    has_wide_green: bool,
    dithers: bool,
}

impl Packer {
    pub fn new(kernels: &'static Kernels, format: PixelFormat, dithers: bool) -> Option<Self> {
        let (has_wide_green, red_is_lowest) = match format {
            PixelFormat::Rgb555 => (false, false),
            PixelFormat::Bgr555 => (false, true),
            PixelFormat::Rgb565 => (true, false),
            PixelFormat::Bgr565 => (true, true),
            _ => return None,
        };
        let kernels = &kernels.pack[usize::from(has_wide_green)][usize::from(red_is_lowest)];
        Some(Self {
            kernels,
            patterns: &PATTERNS[usize::from(has_wide_green)],
            has_wide_green,
            dithers,
        })
    }

    /// Whether shades must come from colours that have been through [`Self::make_room`].
    #[inline(always)]
    pub fn needs_room(&self, is_fogged: bool, merge: Merge) -> bool {
        self.dithers && !is_fogged && !merge.reads_target()
    }

    #[inline(always)]
    pub fn make_room(&self, color: Color) -> Color {
        let argb = color.to_argb();
        Color::from_argb(if self.has_wide_green {
            make_room::<6>(argb)
        } else {
            make_room::<5>(argb)
        })
    }

    /// Stores pixels that need no fog and no blend.
    ///
    /// # Safety
    /// There must be spans, whose targets are writable and whose slots are in `colors`.
    #[inline(always)]
    pub unsafe fn pack(
        &self,
        source: Source,
        spans: &Spans<'_>,
        shades: &Shades,
        colors: *const u32,
    ) {
        let kernel =
            self.kernels[usize::from(if self.dithers { DITHERED } else { PLAIN })][source as usize];
        // SAFETY: the caller vouches for it.
        unsafe {
            kernel(spans, shades, colors, &self.patterns[source as usize], core::ptr::null())
        };
    }

    /// Stores any pixels.
    ///
    /// # Safety
    /// As for [`Self::pack`], and a blend reads the targets too.
    #[inline(always)]
    pub unsafe fn finish(
        &self,
        source: Source,
        spans: &Spans<'_>,
        shades: &Shades,
        colors: *const u32,
        extras: &Extras,
    ) {
        let patterns =
            &self.patterns[if self.dithers { Source::Colors as usize } else { NO_DITHER }];
        // SAFETY: the caller vouches for it.
        unsafe {
            self.kernels[usize::from(FULL)][source as usize](
                spans, shades, colors, patterns, extras,
            )
        };
    }
}

#[inline(always)]
pub fn make_room<const GREEN: u32>(color: u32) -> u32 {
    match GREEN {
        5 => color - (color >> 5 & 0x07_0707),
        _ => color - (color >> 5 & 0x07_0007) - (color >> 6 & 0x00_0300),
    }
}

/// The dither. Pairs are for red and blue, then for green, and each has four vector lanes.
#[repr(C, align(8))]
pub struct Patterns {
    /// By `4 * (x % 4) + y % 4` of the first lane.
    pub(super) thresholds: [[[u16; 4]; 2]; 16],
    /// What a channel of eight bits is multiplied by. For five bits, `c - (c >> 5)` is
    /// `(248 * c + 248) >> 8`, and the second 248 is in the thresholds.
    pub(super) gains: [[u16; 4]; 2],
    /// Without vectors: the thresholds for five bits, by the row and the first column. The first is
    /// in the top byte, and rotating brings each of the others there. Below it they add a harmless
    /// 1/36 of a unit.
    pub(super) rotating: [[u32; 4]; 4],
    pub(super) dithers: bool,
}

/// The fraction bits of a channel in a vector lane, when the dither is added.
pub const fn lane_bits(mode: u8, source: u8) -> u32 {
    match source {
        LIGHT if mode != FULL => 7,
        LIT_COLORS if mode != FULL => 6,
        _ => 8,
    }
}

const NO_DITHER: usize = 3;

/// By the width of green, then for each [`Source`], and last [`NO_DITHER`].
static PATTERNS: [[Patterns; 4]; 2] = {
    const fn of(green: u32, source: u8) -> Patterns {
        let gains = [[256 - (256 >> 5); 4], [256 - (256 >> green); 4]];
        let (mut thresholds, mut n) = ([[[0; 4]; 2]; 16], 0);
        while n < 16 * 2 * 4 {
            let (place, channel, lane) = (n / 8, n / 4 % 2, n % 4);
            let threshold = BAYER[place % 4][(place / 4 + lane) % 4] >> ([5, green][channel] - 4);
            let bias = if source == COLORS { gains[channel][0] } else { 0 };
            thresholds[place][channel][lane] =
                ((threshold as u16) << lane_bits(DITHERED, source)) + bias;
            n += 1;
        }
        let mut rotating = [[0; 4]; 4];
        while n > 0 {
            n -= 1;
            let row = u32::from_be_bytes(BAYER[n / 4 % 4]) >> 1 & 0x0707_0707;
            rotating[n / 4 % 4][n % 4] = row.rotate_left(8 * (n as u32 % 4));
        }
        Patterns { thresholds, gains, rotating, dithers: true }
    }
    const fn all(green: u32) -> [Patterns; 4] {
        let none = Patterns {
            thresholds: [[[0; 4]; 2]; 16],
            gains: [[256; 4]; 2],
            rotating: [[0; 4]; 4],
            dithers: false,
        };
        [of(green, LIGHT), of(green, COLORS), of(green, LIT_COLORS), none]
    }
    [all(5), all(6)]
};
