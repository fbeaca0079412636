//! The kernels for a plain Pentium, of which MMX also uses the walk and the nearest filter.
//!
//! They are assembly because a compiler runs out of registers in these loops, and then takes up to
//! twice the instructions. They use no x87 register and no absolute address.

#![expect(named_asm_labels, reason = "each instance has its own labels, and is never inlined")]

use core::arch::{asm, naked_asm};
use core::mem::offset_of;

use virga_core::raster::FRACTION_BITS;

use super::depth::{LESS, LESS_OR_EQUAL, LESS_OR_EQUAL_READ_ONLY, UNTESTED};
use super::packer::{COLORS, Extras, FULL, LIGHT, MergeKind, PLAIN, Patterns, pack_table};
use super::walker::{ROW, Side, Walker};
use super::{Fade, Image, Kernels, Level, Run, Runs, Span, Spans, filter, portable, walker};
use crate::pipeline::CAPACITY;
use crate::ramp::{DEPTH_BITS, Shades};

/// They give exactly the pixels of the portable ones.
pub static KERNELS: Kernels = Kernels {
    name: "Pentium",
    walks: &walker::BEST,
    samplers: |format, needs_alpha| filter::pick(&filter::BEST, format, needs_alpha),
    pack: pack_table!(pack),
    ..portable::KERNELS
};

#[unsafe(naked)]
pub unsafe extern "C" fn walk<const RULE: u8>(_: &mut Walker, _: *mut Span) -> *mut Span {
    naked_asm!(
        include_str!("walk.s"),
        id = const RULE,
        tests = const (RULE != UNTESTED) as u8,
        writes = const matches!(RULE, LESS | LESS_OR_EQUAL) as u8,
        passes_equal = const matches!(RULE, LESS_OR_EQUAL | LESS_OR_EQUAL_READ_ONLY) as u8,
        capacity = const CAPACITY,
        depth_bits = const DEPTH_BITS,
        edge_bits = const FRACTION_BITS,
        row = const ROW,
        left = const offset_of!(Walker, left.x),
        right = const offset_of!(Walker, right.x),
        side_step = const offset_of!(Side, step),
        place = const offset_of!(Walker, place),
        end = const offset_of!(Walker, end),
        colors = const offset_of!(Walker, colors),
        color_pitch = const offset_of!(Walker, color_pitch),
        pixel_size = const offset_of!(Walker, pixel_size),
        depths = const offset_of!(Walker, depths),
        depth_pitch = const offset_of!(Walker, depth_pitch),
        depth = const offset_of!(Walker, depth),
        depth_dx = const offset_of!(Walker, depth_dx),
        depth_dy = const offset_of!(Walker, depth_dy),
        used = const offset_of!(Walker, used),
        span_x_y = const offset_of!(Span, x),
        span_slot = const offset_of!(Span, slot),
        span_length = const offset_of!(Span, length),
        span_target = const offset_of!(Span, target),
        span_size = const size_of::<Span>(),
    )
}

/// The body of a [`Sample`](super::Sample). Labels start with `{id}`, which must differ between the
/// instances of a file.
macro_rules! sampler {
    ($file:literal, $size:expr, $id:expr $(, $name:ident = $value:expr)*) => {
        naked_asm!(
            include_str!("runs.s"),
            include_str!($file),
            ".irp name, enter_runs, enter_level, enter_run, next_run, load_texel",
            ".purgem \\name",
            ".endr",
            id = const $id,
            size = const $size,
            list_first = const offset_of!(Runs<'static>, first),
            list_end = const offset_of!(Runs<'static>, end),
            image_texels = const offset_of!(Image, texels),
            image_table = const offset_of!(Image, table),
            run_at = const offset_of!(Run, at),
            run_steps = const offset_of!(Run, steps),
            run_first = const offset_of!(Run, first),
            run_end = const offset_of!(Run, end),
            run_level = const offset_of!(Run, level),
            run_size = const size_of::<Run>(),
            level_offset = const offset_of!(Level, offset),
            level_shift = const offset_of!(Level, shift),
            level_column_mask = const offset_of!(Level, column_mask),
            level_row_mask = const offset_of!(Level, row_mask),
            level_row_shift = const offset_of!(Level, row_shift),
            $($name = const $value,)*
        )
    };
}

#[unsafe(naked)]
pub unsafe extern "C" fn nearest<const SIZE: usize>(_: &Runs<'_>, _: &Image) {
    sampler!("nearest.s", SIZE, SIZE)
}

#[unsafe(naked)]
pub unsafe extern "C" fn bilinear<const SIZE: usize, const WITH_ALPHA: bool>(
    _: &Runs<'_>,
    _: &Image,
) {
    sampler!("bilinear.s", SIZE, 10 * SIZE + WITH_ALPHA as usize, with_alpha = WITH_ALPHA as u8)
}

/// Colours that need only packing leave registers to spare, and so keep their portable kernels.
unsafe extern "C" fn pack<
    const GREEN: u32,
    const RED_IS_LOWEST: bool,
    const MODE: u8,
    const SOURCE: u8,
>(
    spans: &Spans<'_>,
    shades: &Shades,
    colors: *const u32,
    patterns: &Patterns,
    extras: *const Extras,
) {
    // SAFETY: the caller vouches for all of it.
    unsafe {
        if const { SOURCE == COLORS && MODE != FULL } {
            portable::pack::<GREEN, RED_IS_LOWEST, MODE, SOURCE>(
                spans, shades, colors, patterns, extras,
            );
        } else {
            store::<GREEN, RED_IS_LOWEST, MODE, SOURCE>(spans, shades, colors, patterns, extras);
        }
    }
}

#[unsafe(naked)]
unsafe extern "C" fn store<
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
    naked_asm!(
        include_str!("pack.s"),
        id = const ((GREEN * 10 + RED_IS_LOWEST as u32) * 10 + MODE as u32) * 10 + SOURCE as u32,
        green = const GREEN,
        red_is_lowest = const RED_IS_LOWEST as u8,
        dithers = const (MODE != PLAIN) as u8,
        full = const (MODE == FULL) as u8,
        has_light = const (SOURCE != COLORS) as u8,
        has_colors = const (SOURCE != LIGHT) as u8,
        list_first = const offset_of!(Spans<'static>, first),
        list_end = const offset_of!(Spans<'static>, end),
        span_x = const offset_of!(Span, x),
        span_y = const offset_of!(Span, y),
        span_slot = const offset_of!(Span, slot),
        span_length = const offset_of!(Span, length),
        span_target = const offset_of!(Span, target),
        span_size = const size_of::<Span>(),
        shades_origin = const offset_of!(Shades, origin),
        shades_dx = const offset_of!(Shades, dx),
        shades_dy = const offset_of!(Shades, dy),
        gains = const offset_of!(Patterns, gains),
        rotating = const offset_of!(Patterns, rotating),
        patterns_dithers = const offset_of!(Patterns, dithers),
        extras_fades = const offset_of!(Extras, fades),
        extras_fog = const offset_of!(Extras, fog),
        extras_kind = const offset_of!(Extras, merge.kind),
        extras_variant = const offset_of!(Extras, merge.variant),
        extras_unused = const offset_of!(Extras, unused),
        extras_table = const offset_of!(Extras, table),
        multiply = const MergeKind::Multiply as u32,
        over = const MergeKind::Over as u32,
        fade_visibility = const offset_of!(Fade, visibility),
        fade_step = const offset_of!(Fade, step),
        fade_size = const size_of::<Fade>(),
    )
}

/// `high << BITS | low >> (32 - BITS)`. In a chain of these the compiler finds masks and shifts of
/// its own, which take twice the instructions and a register more.
#[inline(always)]
pub fn append<const BITS: u32>(mut high: u32, low: u32) -> u32 {
    // SAFETY: it changes one register and the flags.
    unsafe {
        asm!(
            "shld {}, {}, {}",
            inout(reg) high,
            in(reg) low,
            const BITS,
            options(pure, nomem, nostack),
        );
    }
    high
}
