//! Fog, from the vertices' visibility or from each pixel's distance.
//!
//! The kernel fades pixels by a visibility that is linear along a row. A curve of distance is
//! therefore cut into straight pieces that stay within half a unit of it: one for the whole
//! triangle if that is near enough, and otherwise as many in each span as halving it takes.

use core::mem::MaybeUninit;

use virga_core::raster::{Plane, to_fixed};
use virga_core::{Fog, FogCurve, Vertex};

use super::Pipeline;
use crate::kernels::{Fade, Span, Spans};
use crate::ramp::{COLOR_BITS, Gradients, Ramp, top_word};

/// The fraction bits of a visibility while pieces are chosen.
const BITS: u32 = 16;
const CLEAR: i32 = 255 << BITS;
/// How far a piece may be from the curve at a quarter of its length from either end. A parabola is
/// then half a unit off in the middle.
const TOLERANCE: i32 = 3 << (BITS - 3);

/// How much of a triangle shows through fog.
#[derive(Default)]
pub struct Visibility {
    is_straight: bool,
    /// If it is straight.
    ramp: Ramp,
    /// If it is not: `q`, or without a curve the visibility before it is clamped.
    plane: Plane,
}

impl Visibility {
    /// Tells whether there is any fog on the triangle.
    #[inline(never)]
    pub fn set(&mut self, fog: &Fog, gradients: &Gradients, vertices: &[&Vertex; 3]) -> bool {
        if fog.curve.is_none() {
            let values = vertices.map(|vertex| vertex.visibility);
            let is_fogged = values != [255; 3];
            if is_fogged && !self.set_straight(gradients, values.map(f64::from)) {
                self.plane = gradients.plane(values.map(f64::from));
            }
            return is_fogged;
        }
        let corners = vertices.map(|vertex| (vertex.q, visibility(&fog.curve, vertex.q.into())));
        let [a, b, c] = corners;
        // Positive numbers order as their bits do.
        let key = |corner: &(f32, i32)| corner.0.to_bits();
        let far = core::cmp::min_by_key(core::cmp::min_by_key(a, b, key), c, key);
        let near = core::cmp::max_by_key(core::cmp::max_by_key(a, b, key), c, key);
        if gradients.is_confined() && far.1.min(near.1) == CLEAR {
            return false;
        }
        let at = |part: f64| {
            visibility(&fog.curve, f64::from(far.0) + part * (f64::from(near.0) - f64::from(far.0)))
        };
        let values = corners.map(|corner| f64::from(corner.1) * (1.0 / f64::from(1 << BITS)));
        if !(is_straight(far.1, near.1, at) && self.set_straight(gradients, values)) {
            (self.is_straight, self.plane) =
                (false, gradients.plane(corners.map(|corner| corner.0.into())));
        }
        true
    }

    /// Tells whether the values make a tame ramp.
    #[inline(always)]
    fn set_straight(&mut self, gradients: &Gradients, values: [f64; 3]) -> bool {
        self.is_straight = gradients.tames(values);
        self.ramp = gradients.channel(values, COLOR_BITS);
        self.is_straight
    }
}

/// Whether a curve that only rises or only falls is near the line between its ends. `at` gives its
/// value at a fraction of the way.
#[inline(always)]
fn is_straight(first: i32, last: i32, at: impl Fn(f64) -> i32) -> bool {
    let quarter = (last - first) >> 2;
    quarter.abs() <= 1 << (BITS - 3)
        || (at(0.25) - first - quarter).abs() <= TOLERANCE
            && (at(0.75) - last + quarter).abs() <= TOLERANCE
}

/// Cuts spans into pieces over which a curve is straight.
struct Follower<'a, 'b> {
    curve: &'b Option<FogCurve>,
    /// The change in the curve's input for each pixel.
    step: f64,
    pixel_size: usize,
    pieces: &'b mut Spans<'a>,
    fades: core::slice::IterMut<'b, MaybeUninit<Fade>>,
}

impl Follower<'_, '_> {
    /// `start` is the curve's input at the span's first pixel.
    fn follow(&mut self, span: Span, start: f64) {
        let (length, curve) = (i32::from(span.length), self.curve);
        let way = f64::from(length - 1) * self.step;
        let (first, last) = (visibility(curve, start), visibility(curve, start + way));
        let is_steep = (last - first).abs() >= 64 << BITS;
        if length > 2
            && (is_steep || !is_straight(first, last, |part| visibility(curve, start + part * way)))
        {
            // The first half is even, because a kernel may fade one pixel too many of an odd piece.
            let half = (length as usize / 2 + 1) & !1;
            self.follow(span.part(0, half, self.pixel_size), start);
            let rest = span.part(half, length as usize - half, self.pixel_size);
            return self.follow(rest, start + f64::from(half as i32) * self.step);
        }
        if let Some(fade) = self.fades.next() {
            let step = if length > 1 { (last - first) / (length - 1) } else { 0 };
            let widen = |value: i32| (value as u32) << (COLOR_BITS - BITS);
            fade.write(Fade { visibility: widen(first + (1 << (BITS - 1))), step: widen(step) });
            // SAFETY: there are as many places for spans as for fades.
            unsafe { self.pieces.push(span) };
        }
    }
}

impl Pipeline<'_> {
    /// Gives each span its fade, and applies that unless the packer will. There must be spans.
    #[inline(never)]
    pub(super) fn fog(&mut self) {
        let (plan, Visibility { is_straight, ramp, plane }) =
            (self.plan, &self.scratch.triangle.visibility);
        let Some(fog) = &plan.state.fog else { return };
        if *is_straight {
            for (span, fade) in self.spans.iter().zip(self.fades.iter_mut()) {
                fade.write(Fade {
                    visibility: ramp.at(span.x.into(), span.y.into()),
                    step: ramp.dx,
                });
            }
        } else {
            let (pieces, fades) = (&mut self.survivors, self.fades.iter_mut());
            let mut follower = Follower {
                curve: &fog.curve,
                step: plane.dx,
                pixel_size: plan.pixel_size,
                pieces,
                fades,
            };
            for span in self.spans.iter() {
                follower.follow(*span, plane.at(span.x.into(), span.y.into()));
            }
            self.keep_survivors();
        }
        if !plan.packer_fogs() {
            let (fades, colors) = (self.fades.as_ptr().cast(), self.scratch.colors.start());
            // SAFETY: there are spans, each with its fade and its slots.
            unsafe { (plan.kernels.fade)(&self.spans, fades, colors, plan.fog_color) };
        }
    }
}

/// [`FogCurve::visibility`] in fixed point and without `libm`, which is slow and differs between
/// architectures. With no curve, `q` is the visibility.
#[inline(always)]
fn visibility(curve: &Option<FogCurve>, q: f64) -> i32 {
    let visible = match *curve {
        Some(FogCurve::Linear { near, far }) => {
            255.0 * (f64::from(far) * q - 1.0) / ((f64::from(far) - f64::from(near)) * q)
        }
        Some(FogCurve::Exponential(density)) => decay(f64::from(density) / q),
        Some(FogCurve::ExponentialSquared(density)) => {
            let depth = f64::from(density) / q;
            decay(depth * depth)
        }
        None => q,
    };
    // Positive numbers order as their bits do, then come NaNs and negative numbers.
    match top_word(visible) {
        bits if bits < top_word(255.0) => to_fixed(visible, BITS) as i32,
        bits if bits <= top_word(f64::INFINITY) => CLEAR,
        _ => 0,
    }
}

/// `255 * exp(-depth)` to a small fraction of a unit: a series for its eighth root, squared three
/// times.
#[inline(never)]
fn decay(depth: f64) -> f64 {
    const INVISIBLE: f64 = 8.0;
    if depth >= INVISIBLE {
        return 0.0;
    }
    let x = depth * 0.125;
    let root = 1.0 - x * (1.0 - x * (0.5 - x * (1.0 / 6.0 - x * (1.0 / 24.0))));
    255.0 * (0..3).fold(root, |value, _| value * value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curves_agree_with_their_definitions() {
        let linear = FogCurve::Linear { near: 2.0, far: 9.0 };
        for curve in [linear, FogCurve::Exponential(0.7), FogCurve::ExponentialSquared(0.3)] {
            let rounded = |q: f32| ((visibility(&Some(curve), q.into()) >> (BITS - 1)) + 1) / 2;
            let differences = (1..2000).map(|step| 100.0 / step as f32);
            let differences = differences.map(|q| rounded(q).abs_diff(curve.visibility(q).into()));
            assert!(differences.clone().all(|difference| difference <= 1), "{curve:?}");
            assert!(differences.filter(|&difference| difference == 1).count() < 20, "{curve:?}");
        }
    }
}
