//! The kernels for MMX, which Rust can reach only from assembly.
//!
//! MMX's registers are the x87's. Each kernel is a whole function that ends with `emms`, so it is
//! entered with the x87's stack empty, as the calling convention promises, and leaves it so. No
//! kernel changes the control word, and a kernel that saves the x87's state saves all that they
//! use.
//!
//! A register holds one colour as four 16-bit lanes, or one channel of four pixels. A ramp's lane
//! is the top half of its value, so it has seven fraction bits. The code has no absolute addresses.

#![expect(named_asm_labels, reason = "each instance has its own labels, and is never inlined")]

use core::arch::naked_asm;
use core::arch::x86::__cpuid;
use core::mem::offset_of;
use core::sync::atomic::{AtomicU8, Ordering};

use virga_core::PixelFormat;

use super::packer::{
    COLORS, Extras, FULL, LIGHT, MergeKind, PLAIN, Patterns, lane_bits, pack_table,
};
use super::{Fade, Image, Kernels, Level, Run, Runs, Sample, Span, Spans, filter, walker};
use crate::codec::Fields;
use crate::ramp::Shades;

pub static KERNELS: Kernels = Kernels {
    name: "MMX",
    walks: &walker::BEST,
    samplers,
    light: [[light::<false>; 2], [light::<true>; 2]],
    fade,
    multiply,
    add,
    mix,
    pack: pack_table!(pack),
    expand: Some([expand::<5>, expand::<6>]),
};

/// Asks the CPU once, since CPUID is slow, and slower still under a hypervisor.
pub fn is_present() -> bool {
    const CPUID_MMX: u32 = 1 << 23;
    const UNKNOWN: u8 = 2;
    static PRESENT: AtomicU8 = AtomicU8::new(UNKNOWN);
    if PRESENT.load(Ordering::Relaxed) == UNKNOWN {
        PRESENT.store((__cpuid(1).edx & CPUID_MMX != 0).into(), Ordering::Relaxed);
    }
    PRESENT.load(Ordering::Relaxed) == 1
}

/// The body of a kernel: files of assembly, with the macros of `common.s`. Labels start with
/// `{id}`, which must differ between the instances of a kernel.
macro_rules! kernel {
    ($($file:literal)+, $id:expr $(, $name:ident = $value:expr)* $(,)?) => {
        naked_asm!(
            include_str!("common.s"),
            $(include_str!($file),)+
            ".irp name, save_registers, finish, split_halves, split_shades, shades_at",
            ".purgem \\name",
            ".endr",
            ".irp name, step_by, spread, top_half, over_255",
            ".purgem \\name",
            ".endr",
            id = const $id,
            list_first = const offset_of!(Spans<'static>, first),
            list_end = const offset_of!(Spans<'static>, end),
            span_x_y = const offset_of!(Span, x),
            span_slot = const offset_of!(Span, slot),
            span_length = const offset_of!(Span, length),
            span_target = const offset_of!(Span, target),
            span_size = const size_of::<Span>(),
            shades_origin = const offset_of!(Shades, origin),
            shades_dx = const offset_of!(Shades, dx),
            shades_dy = const offset_of!(Shades, dy),
            $($name = const $value,)*
        )
    };
}

/// A bilinear filter's weights in all four lanes, for each 256th of the way between two texels.
#[repr(C, align(8))]
struct Weights {
    /// In 128ths, for the texel on either side.
    left: [[u16; 4]; 256],
    right: [[u16; 4]; 256],
    /// In 32768ths.
    lower: [[u16; 4]; 256],
}

static WEIGHTS: Weights = {
    let mut weights = Weights { left: [[0; 4]; 256], right: [[0; 4]; 256], lower: [[0; 4]; 256] };
    let mut fraction = 0u16;
    while fraction < 256 {
        weights.right[fraction as usize] = [fraction.div_ceil(2); 4];
        weights.left[fraction as usize] = [128 - fraction.div_ceil(2); 4];
        weights.lower[fraction as usize] = [fraction << 7; 4];
        fraction += 1;
    }
    weights
};

fn samplers(format: PixelFormat, needs_alpha: bool) -> [Sample; 2] {
    use PixelFormat::*;
    let [nearest, scalar] = filter::pick(&filter::BEST, format, needs_alpha);
    let bilinear = match format {
        Rgb555 | Bgr555 | Rgb565 | Bgr565 | Argb1555 | Argb4444 => with_weights::<2>,
        _ if format.bytes() == 3 => with_weights::<3>,
        _ if format.bytes() == 4 => with_weights::<4>,
        _ => scalar,
    };
    [nearest, bilinear]
}

unsafe extern "C" fn with_weights<const SIZE: usize>(runs: &Runs<'_>, image: &Image) {
    // SAFETY: the caller vouches for the runs.
    unsafe { bilinear::<SIZE>(runs, image, &WEIGHTS) };
}

#[unsafe(naked)]
unsafe extern "C" fn bilinear<const SIZE: usize>(_: &Runs<'_>, _: &Image, _: &Weights) {
    kernel!(
        "bilinear.s",
        SIZE,
        size = SIZE,
        image_texels = offset_of!(Image, texels),
        image_fields = offset_of!(Image, fields),
        fields_to_top = offset_of!(Fields, to_top),
        fields_masks = offset_of!(Fields, masks),
        fields_widening = offset_of!(Fields, widening),
        fields_absent = offset_of!(Fields, absent),
        run_at = offset_of!(Run, at),
        run_steps = offset_of!(Run, steps),
        run_first = offset_of!(Run, first),
        run_end = offset_of!(Run, end),
        run_level = offset_of!(Run, level),
        run_size = size_of::<Run>(),
        level_offset = offset_of!(Level, offset),
        level_shift = offset_of!(Level, shift),
        level_column_mask = offset_of!(Level, column_mask),
        level_row_mask = offset_of!(Level, row_mask),
        level_row_shift = offset_of!(Level, row_shift),
        left_weights = offset_of!(Weights, left),
        right_weights = offset_of!(Weights, right),
        lower_weights = offset_of!(Weights, lower),
    )
}

#[unsafe(naked)]
unsafe extern "C" fn light<const MULTIPLIES: bool>(_: &Spans<'_>, _: &Shades, _: *mut u32, _: u32) {
    kernel!("light.s", MULTIPLIES as u8, multiplies = MULTIPLIES as u8)
}

#[unsafe(naked)]
unsafe extern "C" fn fade(_: &Spans<'_>, _: *const Fade, _: *mut u32, _: u32) {
    kernel!(
        "fade.s",
        0,
        fade_visibility = offset_of!(Fade, visibility),
        fade_step = offset_of!(Fade, step),
        fade_size = size_of::<Fade>(),
    )
}

#[unsafe(naked)]
unsafe extern "C" fn multiply(_: *mut u32, _: *const u32, _: *const u32, _: usize) {
    kernel!("operation.s", 0, multiplies = 1)
}

#[unsafe(naked)]
unsafe extern "C" fn add(_: *mut u32, _: *const u32, _: *const u32, _: usize) {
    kernel!("operation.s", 1, multiplies = 0)
}

#[unsafe(naked)]
unsafe extern "C" fn expand<const GREEN: u32>(_: *mut u32, _: *const u8, _: usize) {
    kernel!("expand.s", GREEN, green = GREEN)
}

#[unsafe(naked)]
unsafe extern "C" fn mix(_: *mut u32, _: *const u32, _: *const u32, _: *const u32, _: usize) {
    kernel!("mix.s", 0)
}

#[unsafe(naked)]
unsafe extern "C" fn pack<
    const GREEN: u32,
    const RED_IS_LOWEST: bool,
    const MODE: u8,
    const SOURCE: u8,
>(
    _: &Spans<'_>,
    _: &Shades,
    _: *const u32,
    _: &Patterns,
    _: *const Extras,
) {
    kernel!(
        "extras.s" "pack.s",
        ((GREEN * 10 + RED_IS_LOWEST as u32) * 10 + MODE as u32) * 10 + SOURCE as u32,
        green = GREEN,
        red_is_lowest = RED_IS_LOWEST as u8,
        dithers = (MODE != PLAIN) as u8,
        full = (MODE == FULL) as u8,
        has_light = (SOURCE != COLORS) as u8,
        has_colors = (SOURCE != LIGHT) as u8,
        fraction = lane_bits(MODE, SOURCE),
        thresholds = offset_of!(Patterns, thresholds),
        gains = offset_of!(Patterns, gains),
        extras_fades = offset_of!(Extras, fades),
        extras_fog = offset_of!(Extras, fog),
        extras_kind = offset_of!(Extras, merge.kind),
        extras_variant = offset_of!(Extras, merge.variant),
        extras_unused = offset_of!(Extras, unused),
        multiply = MergeKind::Multiply as u32,
        over = MergeKind::Over as u32,
        fade_visibility = offset_of!(Fade, visibility),
        fade_step = offset_of!(Fade, step),
        fade_size = size_of::<Fade>(),
    )
}
