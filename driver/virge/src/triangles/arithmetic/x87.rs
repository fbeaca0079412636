//! [`Arithmetic`] by hand for the x87. The compiler cannot round with `fistp`, takes four
//! instructions for each word where this takes one, and spills. There are no branches here, and each method's
//! formula is its portable twin. Comments show the stack with its top on the right.

use core::arch::asm;
use core::mem::offset_of;

use virga_core::Vertex;
use virga_core::raster::{ONE, X_SHIFT, Y_SHIFT};

use super::{Arithmetic, DEPTH_HALF, DEPTH_SCALE, Frame, LEVEL_ZERO, Sorted, W};
use crate::triangles::packet::{Common, LEVEL, Textured, U, V};
use crate::triangles::piece::{Corner, Planes};

/// Kept in the frame, so that they need no address of their own. Each is exact as an `f32`.
#[derive(Clone, Debug, PartialEq)]
#[repr(C)]
pub(super) struct Constants {
    one: f32,
    half: f32,
    tie_break: f32,
    x_shift: f32,
    x_scale: f32,
    depth_scale: f32,
    depth_half: f32,
    level_zero: f32,
}

impl Default for Constants {
    fn default() -> Self {
        Self {
            one: 1.0,
            half: 0.5,
            tie_break: Y_SHIFT as f32,
            x_shift: (X_SHIFT * ONE as f64) as f32,
            x_scale: ONE as f32,
            depth_scale: DEPTH_SCALE as f32,
            depth_half: DEPTH_HALF as f32,
            level_zero: LEVEL_ZERO,
        }
    }
}

/// Runs x87 instructions. `{f}` is the frame, and each name in `fields` that field's offset in it.
macro_rules! x87 {
    ($frame:expr, [$($line:expr),* $(,)?], fields($($name:ident = $($field:ident).+),*), $($operands:tt)*) => {
        asm!(
            $($line,)*
            f = in(reg) $frame,
            $($name = const offset_of!(Frame, $($field).+),)*
            $($operands)*
            out("st(0)") _, out("st(1)") _, out("st(2)") _, out("st(3)") _,
            out("st(4)") _, out("st(5)") _, out("st(6)") _, out("st(7)") _,
            options(nostack),
        )
    };
}

/// Does [`Frame::gradient`] and [`Frame::steps`] for an attribute with the values `b`, `m` and `t`.
/// The caller's instructions supply those: `before` pushes `t - b`, `middle` turns the top `x` into
/// `m - (x + b)`, `bottom` adds `b` to the top, and `after` empties the stack.
///
/// The three results, each a `$size`, go `$stride` bytes apart from `$first` in `$registers`. Unless
/// `$gradient` is 0, the gradient goes to that offset in the frame.
macro_rules! steps {
    (
        $frame:expr, $registers:expr, $size:literal, $first:expr, $stride:expr, $gradient:expr,
        before: [$($before:expr),* $(,)?], middle: [$($middle:expr),*], bottom: [$($bottom:expr),*],
        after: [$($after:expr),*], fields($($name:ident = $($field:ident).+),*), $($operands:tt)*
    ) => {
        x87!(
            $frame,
            [
                $($before,)*
                "fmul qword ptr [{f} + {per_height}]", // per_row
                ".if {gradient}", "fst qword ptr [{f} + {gradient} + 8]", ".endif",
                "fld qword ptr [{f} + {to_middle}]",
                "fmul st, st(1)",
                $($middle,)*
                "fmul qword ptr [{f} + {per_width}]", // per_row, per_pixel
                ".if {gradient}", "fst qword ptr [{f} + {gradient}]", ".endif",
                ".if {piece}",
                    concat!("fist ", $size, " ptr [{r} + {first}]"),
                    "fld st(0)",
                    "fmul qword ptr [{f} + {skew}]",
                    "fadd st, st(2)",
                    concat!("fistp ", $size, " ptr [{r} + {first} + {stride}]"),
                    "fmul qword ptr [{f} + {shift}]",
                    "fxch st(1)",
                    "fmul qword ptr [{f} + {climb}]",
                    "faddp st(1), st",
                ".else",
                    concat!("fistp ", $size, " ptr [{r} + {first}]"),
                    concat!("fist ", $size, " ptr [{r} + {first} + {stride}]"),
                    "fmul qword ptr [{f} + {climb}]",
                ".endif",
                $($bottom,)* // start
                concat!("fistp ", $size, " ptr [{r} + {first} + 2 * {stride}]"),
                $($after,)*
            ],
            fields(
                per_height = per_height, per_width = per_width, to_middle = to_middle,
                climb = climb, shift = shift, skew = skew $(, $name = $($field).+)*
            ),
            r = in(reg) $registers, first = const $first, stride = const $stride,
            gradient = const $gradient, piece = const PIECE as u8,
            $($operands)*
        )
    };
}

/// [`steps`] for `frame.integers`.
macro_rules! integer_steps {
    ($frame:expr, $registers:expr, $first:expr, $stride:expr) => {
        steps!($frame, $registers, "dword", $first, $stride, 0,
            before: ["fild dword ptr [{f} + {at}]", "fild dword ptr [{f} + {at} + 8]", "fsub st, st(1)"],
            middle: ["fadd st, st(2)", "fisubr dword ptr [{f} + {at} + 4]"],
            bottom: ["faddp st(1), st"], after: [], fields(at = integers),)
    };
}

/// Does `Slope::new`, given instructions that push the edge's height and ones that multiply by its
/// climb. Scaling by a power of two first changes no rounding.
macro_rules! short_edge {
    (
        $frame:expr, $registers:expr, $edge:ident, $lower:expr, $upper:expr,
        [$($height:expr),* $(,)?], [$($climb:expr),* $(,)?],
        fields($($name:ident = $($field:ident).+),*), $($operands:tt)*
    ) => {
        x87!(
            $frame,
            [
                $($height,)*
                "fdivr dword ptr [{f} + {x_scale}]",
                "fld dword ptr [{upper} + {x}]",
                "fsub dword ptr [{lower} + {x}]",
                "fmulp st(1), st", // step
                "fist dword ptr [{r} + {step}]",
                $($climb,)*
                "fld dword ptr [{lower} + {x}]",
                "fmul dword ptr [{f} + {x_scale}]",
                "faddp st(1), st",
                "fsub dword ptr [{f} + {x_shift}]",
                "fistp dword ptr [{r} + {start}]",
            ],
            fields(x_shift = constants.x_shift, x_scale = constants.x_scale $(, $name = $($field).+)*),
            lower = in(reg) $lower, upper = in(reg) $upper, x = const X, r = in(reg) $registers,
            step = const offset_of!(Common, $edge.step), start = const offset_of!(Common, $edge.x),
            $($operands)*
        )
    };
}

const X: usize = offset_of!(Vertex, x);
const Y: usize = offset_of!(Vertex, y);
const MAPPING: usize = offset_of!(Textured, mapping);

pub(in crate::triangles) struct X87;

// Every block reads only fields of the vertices and the frame that it is given, writes only fields
// of a frame and of registers that it borrows mutably, and leaves the x87 stack empty. The offsets
// come from `offset_of!`, and the indices among them are checked at compile time.
impl Arithmetic for X87 {
    #[inline(always)]
    fn measure(frame: &mut Frame, [bottom, middle, top]: Sorted<'_>) {
        // SAFETY: see above the `impl`.
        unsafe {
            x87!(frame, [
                "fld dword ptr [{b} + {y}]", "fsub dword ptr [{t} + {y}]", "fst qword ptr [{f} + {height}]",
                "fld dword ptr [{m} + {x}]", "fsub dword ptr [{b} + {x}]", "fmulp st(1), st",
                "fld dword ptr [{b} + {y}]", "fsub dword ptr [{m} + {y}]", "fst qword ptr [{f} + {to_middle}]",
                "fld dword ptr [{t} + {x}]", "fsub dword ptr [{b} + {x}]", "fmulp st(1), st",
                "fsubp st(1), st",
                "fstp dword ptr [{f} + {area}]",
            ], fields(height = height, to_middle = to_middle, area = area),
            b = in(reg) bottom, m = in(reg) middle, t = in(reg) top, x = const X, y = const Y,);
        }
    }

    #[inline(always)]
    fn limits(frame: &mut Frame, [bottom, middle, top]: Sorted<'_>) {
        // SAFETY: see above the `impl`.
        unsafe {
            x87!(frame, [
                "fld dword ptr [{b} + {y}]", "fsub dword ptr [{f} + {tie}]", "fistp dword ptr [{f} + {limits}]",
                "fld dword ptr [{m} + {y}]", "fsub dword ptr [{f} + {tie}]", "fistp dword ptr [{f} + {limits} + 4]",
                "fld dword ptr [{t} + {y}]", "fsub dword ptr [{f} + {tie}]", "fistp dword ptr [{f} + {limits} + 8]",
            ], fields(tie = constants.tie_break, limits = limits),
            b = in(reg) bottom, m = in(reg) middle, t = in(reg) top, y = const Y,);
        }
    }

    #[inline(always)]
    fn long_edge(frame: &mut Frame, [bottom, _, top]: Sorted<'_>, registers: &mut Common) {
        // SAFETY: see above the `impl`.
        unsafe {
            x87!(frame, [
                "fld dword ptr [{f} + {one}]",
                "fdiv qword ptr [{f} + {height}]",
                "fst qword ptr [{f} + {per_height}]",
                "fld dword ptr [{f} + {area}]",
                "fmul st, st(1)",
                "fabs", // per_height, width
                "fst dword ptr [{f} + {width}]",
                "fdivr dword ptr [{f} + {one}]",
                "fstp qword ptr [{f} + {per_width}]",
                "fld dword ptr [{t} + {x}]",
                "fsub dword ptr [{b} + {x}]",
                "fmulp st(1), st", // lean
                "fst qword ptr [{f} + {lean}]",
                "fld st(0)",
                "fmul dword ptr [{f} + {x_scale}]",
                "fistp dword ptr [{r} + {step}]",
                "fld dword ptr [{b} + {y}]",
                "fadd dword ptr [{f} + {half}]",
                "fisub dword ptr [{f} + {limits}]", // lean, climb
                "fst qword ptr [{f} + {climb}]",
                "fmulp st(1), st",
                "fadd dword ptr [{b} + {x}]",
                "fmul dword ptr [{f} + {x_scale}]",
                "fsub dword ptr [{f} + {x_shift}]",
                "fistp dword ptr [{r} + {start}]",
            ], fields(
                one = constants.one, half = constants.half, x_shift = constants.x_shift,
                x_scale = constants.x_scale, limits = limits, height = height, area = area,
                width = width, per_height = per_height, per_width = per_width, lean = lean,
                climb = climb
            ),
            b = in(reg) bottom, t = in(reg) top, x = const X, y = const Y, r = in(reg) registers,
            step = const offset_of!(Common, long_edge.step),
            start = const offset_of!(Common, long_edge.x),);
        }
    }

    #[inline(always)]
    fn lower_edge(frame: &Frame, [bottom, middle, _]: Sorted<'_>, registers: &mut Common) {
        // SAFETY: see above the `impl`.
        unsafe {
            short_edge!(
                frame,
                registers,
                lower_edge,
                bottom,
                middle,
                ["fld qword ptr [{f} + {height}]"],
                ["fmul qword ptr [{f} + {climb}]"],
                fields(height = to_middle, climb = climb),
            );
        }
    }

    #[inline(always)]
    fn upper_edge(frame: &Frame, [_, middle, top]: Sorted<'_>, registers: &mut Common) {
        // SAFETY: see above the `impl`.
        unsafe {
            short_edge!(frame, registers, upper_edge, middle, top,
                ["fld dword ptr [{lower} + {y}]", "fsub dword ptr [{upper} + {y}]"],
                [
                    "fld dword ptr [{lower} + {y}]",
                    "fadd dword ptr [{f} + {half}]",
                    "fisub dword ptr [{f} + {limits} + 4]",
                    "fmulp st(1), st",
                ],
                fields(half = constants.half, limits = limits), y = const Y,);
        }
    }

    #[inline(always)]
    fn depth<const PIECE: bool>(
        frame: &Frame,
        [bottom, middle, top]: Sorted<'_>,
        registers: &mut Common,
    ) {
        // SAFETY: see above the `impl`.
        unsafe {
            steps!(frame, registers, "dword", offset_of!(Common, depth), 4, 0,
                before: [
                    "fld dword ptr [{m} + {z}]", "fmul dword ptr [{f} + {scale}]",
                    "fld dword ptr [{b} + {z}]", "fmul dword ptr [{f} + {scale}]",
                    "fld dword ptr [{t} + {z}]", "fmul dword ptr [{f} + {scale}]", "fsub st, st(1)",
                ],
                middle: ["fadd st, st(2)", "fsubr st, st(3)"],
                bottom: ["faddp st(1), st", "fadd dword ptr [{f} + {half}]"], after: ["fstp st(0)"],
                fields(scale = constants.depth_scale, half = constants.depth_half),
            b = in(reg) bottom, m = in(reg) middle, t = in(reg) top, z = const offset_of!(Vertex, z),);
        }
    }

    #[inline(always)]
    fn moved_depth<const PIECE: bool>(frame: &Frame, registers: &mut Common) {
        // SAFETY: see above the `impl`.
        unsafe { integer_steps!(frame, registers, offset_of!(Common, depth), 4) }
    }

    #[inline(always)]
    fn mip_level<const PIECE: bool>(frame: &Frame, registers: &mut Textured) {
        // SAFETY: see above the `impl`.
        unsafe { integer_steps!(frame, registers, MAPPING + 4 * LEVEL, 12) }
    }

    #[inline(always)]
    fn channel<const PIECE: bool, const CHANNEL: usize>(frame: &Frame, registers: &mut Common) {
        const { assert!(CHANNEL < 4) };
        // SAFETY: see above the `impl`.
        unsafe {
            steps!(frame, registers, "word", offset_of!(Common, colors) + 2 * CHANNEL, 8, 0,
                before: ["fld dword ptr [{f} + {at} + 8]", "fsub dword ptr [{f} + {at}]"],
                middle: ["fadd dword ptr [{f} + {at}]", "fsubr dword ptr [{f} + {at} + 4]"],
                bottom: ["fadd dword ptr [{f} + {at}]", "fsub dword ptr [{f} + {zero}]"], after: [],
                fields(zero = constants.level_zero),
            at = const offset_of!(Frame, levels) + 12 * CHANNEL,);
        }
    }

    #[inline(always)]
    fn round_coordinates(frame: &mut Frame, [bottom, middle, top]: Sorted<'_>) {
        // SAFETY: see above the `impl`.
        unsafe {
            x87!(frame, [
                "fld dword ptr [{b} + {u}]", "fistp dword ptr [{f} + {across}]",
                "fld dword ptr [{m} + {u}]", "fistp dword ptr [{f} + {across} + 4]",
                "fld dword ptr [{t} + {u}]", "fistp dword ptr [{f} + {across} + 8]",
                "fld dword ptr [{b} + {v}]", "fistp dword ptr [{f} + {down}]",
                "fld dword ptr [{m} + {v}]", "fistp dword ptr [{f} + {down} + 4]",
                "fld dword ptr [{t} + {v}]", "fistp dword ptr [{f} + {down} + 8]",
            ], fields(),
            b = in(reg) bottom, m = in(reg) middle, t = in(reg) top,
            u = const offset_of!(Vertex, u), across = const offset_of!(Frame, texels) + 12 * U,
            v = const offset_of!(Vertex, v), down = const offset_of!(Frame, texels) + 12 * V,);
        }
    }

    #[inline(always)]
    fn weigh(frame: &mut Frame, [bottom, middle, top]: Sorted<'_>) {
        // SAFETY: see above the `impl`.
        unsafe {
            x87!(frame, [
                "fld dword ptr [{b} + {q}]", "fadd dword ptr [{m} + {q}]", "fadd dword ptr [{t} + {q}]",
                "fabs",
                "fdivr qword ptr [{f} + {full}]", // scale
                "fld dword ptr [{b} + {q}]", "fmul st, st(1)", "fstp dword ptr [{f} + {weights}]",
                "fld dword ptr [{m} + {q}]", "fmul st, st(1)", "fstp dword ptr [{f} + {weights} + 4]",
                "fmul dword ptr [{t} + {q}]", "fstp dword ptr [{f} + {weights} + 8]",
            ], fields(full = full_weight, weights = weights),
            b = in(reg) bottom, m = in(reg) middle, t = in(reg) top, q = const offset_of!(Vertex, q),);
        }
    }

    #[inline(always)]
    fn w<const PIECE: bool, const KEEP: bool>(frame: &mut Frame, registers: &mut Textured) {
        // SAFETY: see above the `impl`.
        unsafe {
            steps!(frame, registers, "dword", offset_of!(Textured, w), 4,
                KEEP as usize * (offset_of!(Frame, gradients) + 16 * W),
                before: [
                    "fld dword ptr [{f} + {weights} + 4]", "fmul dword ptr [{f} + {range}]",
                    "fld dword ptr [{f} + {weights}]", "fmul dword ptr [{f} + {range}]",
                    "fld dword ptr [{f} + {weights} + 8]", "fmul dword ptr [{f} + {range}]", "fsub st, st(1)",
                ],
                middle: ["fadd st, st(2)", "fsubr st, st(3)"], bottom: ["faddp st(1), st"], after: ["fstp st(0)"],
                fields(weights = weights, range = texel_range),);
        }
    }

    #[inline(always)]
    fn coordinate<const PIECE: bool, const KEEP: bool, const AXIS: usize>(
        frame: &mut Frame,
        [bottom, middle, top]: Sorted<'_>,
        registers: &mut Textured,
    ) {
        const { assert!(AXIS == U || AXIS == V) };
        // SAFETY: see above the `impl`.
        unsafe {
            steps!(frame, registers, "dword", MAPPING + 4 * AXIS, 12,
                KEEP as usize * (offset_of!(Frame, gradients) + 16 * AXIS),
                before: [
                    "fild dword ptr [{f} + {base}]",
                    "fadd qword ptr [{f} + {offset}]", // origin
                    "fld dword ptr [{m} + {at}]", "fsub st, st(1)", "fmul dword ptr [{f} + {weights} + 4]",
                    "fld dword ptr [{b} + {at}]", "fsub st, st(2)", "fmul dword ptr [{f} + {weights}]",
                    "fld dword ptr [{t} + {at}]", "fsub st, st(3)", "fmul dword ptr [{f} + {weights} + 8]",
                    "fsub st, st(1)",
                ],
                // The comparison is only a way to pop two.
                middle: ["fadd st, st(2)", "fsubr st, st(3)"], bottom: ["faddp st(1), st"], after: ["fucompp"],
                fields(offset = texel_offset, weights = weights),
            b = in(reg) bottom, m = in(reg) middle, t = in(reg) top,
            base = const offset_of!(Frame, bases) + 4 * AXIS,
            at = const if AXIS == U { offset_of!(Vertex, u) } else { offset_of!(Vertex, v) },);
        }
    }

    #[inline(always)]
    fn corner(planes: &Planes, row: &i32, shift: &f64, corner: &mut Corner) {
        // SAFETY: it reads its first three arguments, writes the fields of the last, and leaves the
        // x87 stack empty.
        unsafe {
            asm!(
                "fild dword ptr [{row}]", "fmul qword ptr [{p} + 56]", "fsubr qword ptr [{p} + 64]",
                "fld qword ptr [{p} + 48]", "fmul qword ptr [{shift}]", "faddp st(1), st", // q
                "fst dword ptr [{c} + {nearness}]",
                "fld1", "fdivrp st(1), st", // 1 / q
                "fild dword ptr [{row}]", "fmul qword ptr [{p} + 8]", "fsubr qword ptr [{p} + 16]",
                "fld qword ptr [{p}]", "fmul qword ptr [{shift}]", "faddp st(1), st",
                "fmul st, st(1)", "fistp dword ptr [{c} + {u}]",
                "fild dword ptr [{row}]", "fmul qword ptr [{p} + 32]", "fsubr qword ptr [{p} + 40]",
                "fld qword ptr [{p} + 24]", "fmul qword ptr [{shift}]", "faddp st(1), st",
                "fmulp st(1), st", "fistp dword ptr [{c} + {v}]",
                p = in(reg) planes, row = in(reg) row, shift = in(reg) shift, c = in(reg) corner,
                u = const offset_of!(Corner, u), v = const offset_of!(Corner, v),
                nearness = const offset_of!(Corner, nearness),
                out("st(0)") _, out("st(1)") _, out("st(2)") _, out("st(3)") _,
                out("st(4)") _, out("st(5)") _, out("st(6)") _, out("st(7)") _,
                options(nostack, preserves_flags),
            );
        }
    }

    #[inline(always)]
    fn upward(frame: &mut Frame) {
        // SAFETY: see above the `impl`.
        unsafe {
            x87!(
                frame,
                [
                    "fld qword ptr [{f} + {lean}]",
                    "fmul dword ptr [{f} + {area}]",
                    "fmul qword ptr [{f} + {per_width}]",
                    "fmul qword ptr [{f} + {per_height}]",
                    "fld qword ptr [{f} + {gradients}]",
                    "fmul st, st(1)",
                    "fsubr qword ptr [{f} + {gradients} + 8]",
                    "fstp qword ptr [{f} + {upward}]",
                    "fld qword ptr [{f} + {gradients} + 16]",
                    "fmul st, st(1)",
                    "fsubr qword ptr [{f} + {gradients} + 24]",
                    "fstp qword ptr [{f} + {upward} + 8]",
                    "fmul qword ptr [{f} + {gradients} + 32]",
                    "fsubr qword ptr [{f} + {gradients} + 40]",
                    "fstp qword ptr [{f} + {upward} + 16]",
                ],
                fields(
                    lean = lean,
                    area = area,
                    per_width = per_width,
                    per_height = per_height,
                    gradients = gradients,
                    upward = upward
                ),
            );
        }
    }

    #[inline(always)]
    fn crossed(frame: &mut Frame, u: &f32, v: &f32) {
        // SAFETY: see above the `impl`.
        unsafe {
            x87!(frame, [
                "fld dword ptr [{at_u}]", "fisub dword ptr [{f} + {bases} + 4 * {u}]", "fmul qword ptr [{f} + {per_range}]",
                "fld dword ptr [{at_v}]", "fisub dword ptr [{f} + {bases} + 4 * {v}]", "fmul qword ptr [{f} + {per_range}]",
                "fld qword ptr [{f} + {along} + 16 * {w}]", "fmul st, st(2)",
                "fsub qword ptr [{f} + {along} + 16 * {u}]", "fmul st, st(0)", // u, v, du^2
                "fld qword ptr [{f} + {along} + 16 * {w}]", "fmul st, st(2)",
                "fsub qword ptr [{f} + {along} + 16 * {v}]", "fmul st, st(0)",
                "faddp st(1), st", "fstp dword ptr [{f} + {crossed}]", // u, v
                "fmul qword ptr [{f} + {up} + 8 * {w}]", "fsub qword ptr [{f} + {up} + 8 * {v}]", "fmul st, st(0)",
                "fxch st(1)",
                "fmul qword ptr [{f} + {up} + 8 * {w}]", "fsub qword ptr [{f} + {up} + 8 * {u}]", "fmul st, st(0)",
                "faddp st(1), st", "fstp dword ptr [{f} + {crossed} + 4]",
            ], fields(
                bases = bases, per_range = per_texel_range, along = gradients, up = upward,
                crossed = crossed
            ),
            at_u = in(reg) u, at_v = in(reg) v, u = const U, v = const V, w = const W,);
        }
    }
}

#[cfg(test)]
mod tests {
    use virga_core::Color;
    use virga_hal::DoublePrecision;
    use zerocopy::FromZeros;

    use super::super::Portable;
    use super::*;

    fn run<A: Arithmetic, const PIECE: bool>(sorted: Sorted<'_>) -> (Frame, Common, Textured) {
        let (mut common, mut textured) = (Common::new_zeroed(), Textured::new_zeroed());
        let mut frame = Frame::new();
        (frame.shift, frame.skew, frame.texel_range) = (1.3, -0.07, 128.0);
        (frame.bases, frame.texel_offset) = ([0, -3, 5], 0.496);
        frame.full_weight = 4e6;
        A::weigh(&mut frame, sorted);
        (0..3).for_each(|n| frame.set_level(2, n, sorted[n].color.r));
        A::measure(&mut frame, sorted);
        A::limits(&mut frame, sorted);
        A::long_edge(&mut frame, sorted, &mut common);
        A::lower_edge(&frame, sorted, &mut common);
        A::upper_edge(&frame, sorted, &mut common);
        frame.integers = sorted.map(|vertex| (vertex.z * 1e9) as i32);
        match sorted[0].color.r % 2 {
            0 => A::depth::<PIECE>(&frame, sorted, &mut common),
            _ => A::moved_depth::<PIECE>(&frame, &mut common),
        }
        A::mip_level::<PIECE>(&frame, &mut textured);
        A::channel::<PIECE, 2>(&frame, &mut common);
        A::round_coordinates(&mut frame, sorted);
        A::w::<PIECE, true>(&mut frame, &mut textured);
        A::coordinate::<PIECE, true, U>(&mut frame, sorted, &mut textured);
        A::coordinate::<PIECE, true, V>(&mut frame, sorted, &mut textured);
        frame.per_texel_range = 1.0 / 128.0;
        A::upward(&mut frame);
        A::crossed(&mut frame, &sorted[1].u, &sorted[1].v);
        let (mut corner, planes) = (Corner::default(), frame.gradients.map(|[a, b]| [a, b, 4e6]));
        A::corner(&planes, &frame.limits[1], &frame.climb, &mut corner);
        frame.integers = [corner.u, corner.v, corner.nearness];
        (frame, common, textured)
    }

    #[test]
    fn the_assembly_gives_the_words_of_the_portable_code() {
        let _precision = DoublePrecision::set();
        let mut rng = fastrand::Rng::with_seed(87);
        for n in 0..20_000 {
            let reach = [0.8, 9.0, 600.0][n % 3];
            let mut corners = [0; 3].map(|_| {
                let mut up_to = |most: f32| rng.f32() * most;
                let (u, v, q) = (up_to(120.0), up_to(900.0), up_to(1.0));
                let color = Color::rgb(up_to(256.0) as u8, 0, 0);
                Vertex { u, v, q, ..Vertex::new(up_to(reach), up_to(reach), up_to(1.1), color) }
            });
            corners.sort_unstable_by(|a, b| b.y.total_cmp(&a.y));
            let sorted = corners.each_ref();
            assert_eq!(run::<X87, false>(sorted), run::<Portable, false>(sorted), "{corners:?}");
            assert_eq!(run::<X87, true>(sorted), run::<Portable, true>(sorted), "{corners:?}");
        }
    }
}
