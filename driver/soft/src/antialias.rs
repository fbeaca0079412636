//! Draws convex outlines with the exact area that they cover of each pixel.

use core::ops::Range;

use virga_core::raster::to_fixed;
use virga_core::{Result, Topology, Vertex};

use crate::batch::prepare;
use crate::pipeline::Pipeline;

/// The fraction bits of an area.
const AREA_BITS: u32 = 16;

pub fn draw(
    pipeline: &mut Pipeline<'_>,
    vertices: &[Vertex],
    topology: Topology<'_>,
) -> Result<()> {
    if topology != Topology::Polygon {
        return topology.for_each_triangle(vertices, |corners| {
            Outline(&corners.map(|corner| *corner)).draw(pipeline)
        });
    }
    Outline(vertices).draw(pipeline)
}

/// The corners of a convex polygon.
pub struct Outline<'a>(&'a [Vertex]);

/// The part of an edge that lies in one row of pixels.
struct Crossing {
    left: f64,
    right: f64,
    /// Negative if the edge runs up the screen.
    height: f64,
}

impl Outline<'_> {
    /// Every touched pixel is drawn once, with the attributes of one triangle of the fan.
    #[inline(never)]
    fn draw(&self, pipeline: &mut Pipeline<'_>) -> Result<()> {
        let plan = pipeline.plan;
        let fan = |n: usize| prepare(&plan.setup, [&self.0[0], &self.0[n], &self.0[n + 1]]);
        let mut last = 0;
        for n in 1..self.0.len().saturating_sub(1) {
            last = fan(n)?.map_or(last, |_| n);
        }
        let clip = plan.clip;
        let heights = self.0.iter().map(|corner| position(corner).1);
        let rows = touched(heights.map(|y| (y, y)), clip.top..clip.bottom);
        for n in 1..=last {
            let Some(triangle) = fan(n)? else { continue };
            pipeline.extrapolate(&triangle);
            for y in rows.clone() {
                let widths = self.crossings(y).map(|edge| (edge.left, edge.right));
                let mut columns = touched(widths, clip.left..clip.right);
                for earlier in 1..n {
                    columns = self.divide(earlier, y, columns).1;
                }
                if n < last {
                    columns = self.divide(n, y, columns).0;
                }
                pipeline.outline_row(self, y, columns);
            }
            pipeline.flush(Some(self));
            pipeline.outcome()?;
        }
        Ok(())
    }

    /// Splits `columns` along the diagonal that ends fan triangle `n`: its own side, then the rest.
    fn divide(&self, n: usize, y: i32, columns: Range<i32>) -> (Range<i32>, Range<i32>) {
        let [hub, near, far] = [0, n, n + 1].map(|corner| position(&self.0[corner]));
        let (across, down) = (far.0 - hub.0, far.1 - hub.1);
        let side = |(x, y): (f64, f64)| across * (y - hub.1) - down * (x - hub.0);
        let (own, centre) = (side(near), f64::from(y) + 0.5);
        if own == 0.0 || columns.is_empty() {
            return (0..0, columns);
        }
        if down == 0.0 {
            let is_own = (side((hub.0, centre)) > 0.0) == (own > 0.0);
            return if is_own { (columns, 0..0) } else { (0..0, columns) };
        }
        let cut = nearest(hub.0 + (centre - hub.1) * across / down, &columns);
        let (left, right) = (columns.start..cut, cut..columns.end);
        if (down > 0.0) == (own > 0.0) { (left, right) } else { (right, left) }
    }

    fn crossings(&self, row: i32) -> impl Iterator<Item = Crossing> {
        let (top, bottom) = (f64::from(row), f64::from(row + 1));
        let ends = self.0.iter().cycle().skip(1);
        self.0.iter().zip(ends).filter_map(move |(from, to)| {
            let (from, to) = (position(from), position(to));
            let (enter, leave) = (from.1.clamp(top, bottom), to.1.clamp(top, bottom));
            (enter != leave).then(|| {
                let slope = (to.0 - from.0) / (to.1 - from.1);
                let [a, b] = [enter, leave].map(|y| from.0 + (y - from.1) * slope);
                Crossing { left: a.min(b), right: a.max(b), height: leave - enter }
            })
        })
    }

    /// How much it covers of each pixel of a span, from 0 to 255.
    pub fn cover(&self, x: i32, y: i32, coverage: &mut [u32]) {
        coverage.fill(0);
        let columns = x..x + coverage.len() as i32;
        for edge in self.crossings(y) {
            let cut = touched([(edge.left, edge.right)].into_iter(), columns.clone());
            let whole = to_fixed(edge.height, AREA_BITS) as i32;
            for (area, column) in coverage.iter_mut().zip(x..cut.end) {
                let part = if column < cut.start { whole } else { edge.area_to_left(column) };
                *area = area.wrapping_add_signed(part);
            }
        }
        for coverage in coverage {
            let area = coverage.cast_signed().unsigned_abs().min(1 << AREA_BITS);
            *coverage = (area * 255 + (1 << (AREA_BITS - 1))) >> AREA_BITS;
        }
    }
}

impl Crossing {
    /// The signed area of the pixel in `column` that is level with the edge and to its left.
    fn area_to_left(&self, column: i32) -> i32 {
        const UPRIGHT: f64 = 1.0 / 1024.0;
        let (left, right) = (self.left - f64::from(column), self.right - f64::from(column));
        let integral = |x: f64| x.clamp(0.0, 1.0) * x.clamp(0.0, 1.0) / 2.0 + (x - 1.0).max(0.0);
        let mean_width = if right - left < UPRIGHT {
            left.clamp(0.0, 1.0)
        } else {
            (integral(right) - integral(left)) / (right - left)
        };
        to_fixed(mean_width * self.height, AREA_BITS) as i32
    }
}

fn position(vertex: &Vertex) -> (f64, f64) {
    (vertex.x.into(), vertex.y.into())
}

/// The pixels of `limits` from the lowest start of `stretches` to their highest end.
fn touched(stretches: impl Iterator<Item = (f64, f64)>, limits: Range<i32>) -> Range<i32> {
    let (low, high) = stretches
        .fold((f64::MAX, f64::MIN), |(low, high), (from, to)| (low.min(from), high.max(to)));
    nearest(low - 0.5, &limits)..nearest(high + 0.5, &limits)
}

fn nearest(value: f64, limits: &Range<i32>) -> i32 {
    to_fixed(value.max(limits.start.into()).min(limits.end.into()), 0) as i32
}
