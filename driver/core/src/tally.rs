//! How much of the drawing on an adapter fell back to software, and why.
//!
//! Every triangle that software draws is measured. Measuring one costs a quarter of what a chip's
//! set-up does, so of the chip's only a sample is, in which each stands for those before it.

use core::fmt;

use crate::{Adapter, Features, Rect, RenderState, Topology, Vertex, Winding};

/// The sums. Shown, it is a sentence for the program's author.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    /// All that the chip lacked.
    pub features: Features,
    /// The pixels of the triangles that software drew, hidden ones included.
    pub by_software: f64,
    /// An estimate of the same for the chip.
    pub by_chip: f64,
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { features, by_software, by_chip } = *self;
        let percent = 100.0 * by_software / (by_software + by_chip).max(1.0);
        match (percent + 0.5) as u32 {
            0 => f.write_str("fallback: software drew under 1%")?,
            percent => write!(f, "fallback: software drew about {percent}%")?,
        }
        write!(f, " of the pixels ({}), because the chip lacks {features}", by_software as u64)
    }
}

/// Adds one caller's triangles to an adapter's tally.
#[derive(Debug, Default)]
pub struct Counter {
    /// How many of the chip's triangles go by before the next is measured.
    skip: usize,
    /// How many that one stands for, besides itself.
    gap: usize,
    seen: usize,
    has_fallen_back: bool,
    random: u32,
}

impl Counter {
    /// Counts triangles that software has drawn for lack of `missing`.
    pub fn fell_back(
        &mut self,
        adapter: &Adapter,
        missing: Features,
        state: &RenderState,
        vertices: &[Vertex],
        topology: Topology<'_>,
    ) {
        self.has_fallen_back = true;
        let mut tally = adapter.tally();
        tally.features |= missing;
        tally.by_software += f64::from(pixels(state, vertices, topology));
    }

    /// Counts `triangles` that the chip draws, unless one of them is due to be measured. It then
    /// gives false, and they must go to [`Self::sample`].
    #[inline(always)]
    pub fn pass(&mut self, triangles: usize) -> bool {
        self.skip.checked_sub(triangles).map(|skip| self.skip = skip).is_some()
    }

    /// Counts triangles that the chip draws, and measures those that are due.
    #[cold]
    pub fn sample(
        &mut self,
        adapter: &Adapter,
        state: &RenderState,
        vertices: &[Vertex],
        topology: Topology<'_>,
    ) {
        let count = topology.count(vertices.len());
        while self.skip < count {
            let pixels = covered(state, vertices, topology.corners(self.skip));
            adapter.tally().by_chip += f64::from(pixels * (self.gap as i32 + 1) as f32);
            // The first few are all measured. The gaps then grow, less so where the result will be
            // shown, and vary so as not to meet the same triangles in each frame.
            self.seen = self.seen.saturating_add(self.gap + 1);
            let widest = if self.has_fallen_back {
                (self.seen / 16).min(32)
            } else {
                (self.seen / 4).min(1024)
            };
            self.random = self.random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            self.gap = ((self.random >> 16) as usize * widest) >> 16;
            self.skip += self.gap + 1;
        }
        self.skip -= count;
    }
}

/// The pixels that triangles cover inside the scissor, unless they are culled or unusable.
pub fn pixels(state: &RenderState, vertices: &[Vertex], topology: Topology<'_>) -> f32 {
    (0..topology.count(vertices.len())).map(|n| covered(state, vertices, topology.corners(n))).sum()
}

fn covered(state: &RenderState, vertices: &[Vertex], corners: [usize; 3]) -> f32 {
    let [Some(a), Some(b), Some(c)] = corners.map(|index| vertices.get(index)) else { return 0.0 };
    let mut doubled = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
    let winding =
        if doubled.is_sign_positive() { Winding::Clockwise } else { Winding::CounterClockwise };
    if state.cull == Some(winding) || !doubled.is_finite() {
        return 0.0;
    }
    let Rect { left, top, right, bottom } = state.scissor;
    let (low, high) = ([left as f32, top as f32], [right as f32, bottom as f32]);
    // Read as integers, positive floats are in order, and negative ones come before them.
    let is_inside = |vertex: &Vertex| {
        let ordinal = |value: f32| value.to_bits() as i32;
        (ordinal(low[0])..=ordinal(high[0])).contains(&ordinal(vertex.x))
            && (ordinal(low[1])..=ordinal(high[1])).contains(&ordinal(vertex.y))
    };
    if !(is_inside(a) && is_inside(b) && is_inside(c)) {
        doubled = [(a, b), (b, c), (c, a)].into_iter().map(|it| beside(it, low, high)).sum();
    }
    if doubled.is_finite() { doubled.abs() / 2.0 } else { 0.0 }
}

/// Twice the signed area of the part of the box `low..high` that lies to the left of an edge.
/// Summed around a polygon, that leaves what the two have in common.
#[cold]
fn beside((from, to): (&Vertex, &Vertex), low: [f32; 2], high: [f32; 2]) -> f32 {
    let within = |value: f32, low: f32, high: f32| {
        if value < low {
            low
        } else if value > high {
            high
        } else {
            value
        }
    };
    let (first, last) = (within(from.y, low[1], high[1]), within(to.y, low[1], high[1]));
    if first == last {
        return 0.0;
    }
    let slope = (to.x - from.x) / (to.y - from.y);
    let (start, end) = (from.x + slope * (first - from.y), from.x + slope * (last - from.y));
    // Twice the mean distance by which the edge is to the right of `x`, counting 0 where it is not.
    let beyond = |x: f32| match (start - x, end - x) {
        (a, b) if a >= 0.0 && b >= 0.0 => a + b,
        (a, b) if a > 0.0 => a * a / (a - b),
        (a, b) if b > 0.0 => b * b / (b - a),
        _ => 0.0,
    };
    (beyond(low[0]) - beyond(high[0])) * (last - first)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Color, PixelFormat, Surface};

    #[test]
    fn only_what_is_inside_the_scissor_and_not_culled_counts() {
        let mut state = RenderState::new(Surface::packed(0, 100, 50, PixelFormat::Rgb555));
        let mut area = |cull, corners: [(f32, f32); 3]| {
            state.cull = cull;
            pixels(
                &state,
                &corners.map(|(x, y)| Vertex::new(x, y, 0.0, Color::WHITE)),
                Topology::List,
            )
        };
        let clockwise = [(10.0, 10.0), (30.0, 10.0), (10.0, 20.0)];
        assert_eq!(area(Some(Winding::CounterClockwise), clockwise), 100.0);
        assert_eq!(area(Some(Winding::Clockwise), clockwise), 0.0);
        assert_eq!(area(None, [(-8.0, -8.0), (504.0, -8.0), (-8.0, 504.0)]), 5000.0);
        assert_eq!(area(None, [(-10.0, 0.0), (10.0, 0.0), (-10.0, 20.0)]), 50.0);
        assert_eq!(area(None, [(200.0, 0.0), (210.0, 0.0), (200.0, 20.0)]), 0.0);
        assert_eq!(area(None, [(f32::NAN, 0.0), (10.0, 0.0), (0.0, f32::INFINITY)]), 0.0);
    }
}
