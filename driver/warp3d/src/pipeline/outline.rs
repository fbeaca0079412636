//! Turns points, lines and dashes into triangles.

use core::f32::consts::FRAC_1_SQRT_2;

use virga_core::raster::{COORDINATE_LIMIT, to_fixed};
use virga_core::{Color, Topology, Vertex, shapes};

use super::{Attributes, Painter};
use crate::{Error, LineStipple, LineStyle, Result};

/// The most quadrilaterals that are sent together.
const BATCH: usize = 64;

/// The two triangles of each.
const CORNERS: [u16; 6 * BATCH] = {
    let (mut corners, mut n) = ([0; 6 * BATCH], 0);
    while n < corners.len() {
        corners[n] = (n / 6 * 4) as u16 + [0, 1, 2, 0, 2, 3][n % 6];
        n += 1;
    }
    corners
};

pub(super) struct Outliner<'a> {
    painter: &'a mut Painter,
    quads: &'a mut [[Vertex; 4]],
    filled: usize,
    width: f32,
    stipple: Option<LineStipple>,
    /// The pixels of line since the pattern last began.
    travelled: i32,
}

impl<'a> Outliner<'a> {
    pub fn new(painter: &'a mut Painter, scratch: &'a mut [Vertex], style: &LineStyle) -> Self {
        let quads = &mut scratch.as_chunks_mut().0[..BATCH];
        let stipple = style.stipple.filter(|stipple| stipple.pattern != u16::MAX);
        Self { painter, quads, filled: 0, width: style.width.max(1.0), stipple, travelled: 0 }
    }

    pub fn attributes(&self) -> &Attributes {
        self.painter.attributes()
    }

    pub fn restart_stipple(&mut self) {
        self.travelled = 0;
    }

    pub fn point(&mut self, center: &Vertex) -> Result<()> {
        if self.painter.plan().exact.antialias {
            self.painter.submit(&disc(center, self.width), Topology::Polygon)
        } else {
            self.push(shapes::point(center, self.width))
        }
    }

    pub fn line(&mut self, from: &Vertex, to: &Vertex) -> Result<()> {
        match self.stipple {
            Some(stipple) => self.dashes(from, to, stipple),
            None => self.solid(from, to),
        }
    }

    pub fn flush(&mut self) -> Result<()> {
        match core::mem::take(&mut self.filled) {
            0 => Ok(()),
            n => self
                .painter
                .submit(self.quads[..n].as_flattened(), Topology::Indexed(&CORNERS[..6 * n])),
        }
    }

    fn push(&mut self, quad: [Vertex; 4]) -> Result<()> {
        self.quads[self.filled] = quad;
        self.filled += 1;
        if self.filled == BATCH { self.flush() } else { Ok(()) }
    }

    fn solid(&mut self, from: &Vertex, to: &Vertex) -> Result<()> {
        if self.painter.plan().exact.antialias {
            self.painter.submit(&rectangle(from, to, self.width), Topology::Polygon)
        } else {
            self.push(shapes::line(from, to, self.width))
        }
    }

    /// Draws each run of set bits. A bit covers whole steps along the major axis, and only the steps
    /// near the target are visited, so a line from far away costs no more than a near one.
    fn dashes(&mut self, from: &Vertex, to: &Vertex, stipple: LineStipple) -> Result<()> {
        if ![from.x, from.y, to.x, to.y].iter().all(|value| value.abs() <= COORDINATE_LIMIT) {
            self.painter.omission.get_or_insert(Error::BAD_VERTEX);
            return Ok(());
        }
        let target = self.painter.plan().exact.target;
        let horizontal = (to.x - from.x).abs() >= (to.y - from.y).abs();
        let (start, end, side) =
            if horizontal { (from.x, to.x, target.width) } else { (from.y, to.y, target.height) };
        // Mirrored if need be, so that the line runs toward higher numbers.
        let (start, end, visible) = if start <= end {
            (start, end, 0..side as i32)
        } else {
            (-start, -end, -(side as i32)..0)
        };
        let (start, end) = (f64::from(start), f64::from(end));
        let (first, limit) = (first_centre_from(start), first_centre_from(end));

        let factor = stipple.factor.clamp(1, 256) as i32;
        let phase = self.travelled - first;
        self.travelled = (phase + limit) % (16 * factor);
        let is_set = |step: i32| stipple.pattern >> ((phase + step) / factor % 16) & 1 != 0;
        let perspective = self.painter.plan().exact.texturing.is_some_and(|t| t.perspective);
        let at =
            |step: i32| between(from, to, (f64::from(step) - start) / (end - start), perspective);

        let (mut step, stop) = (first.max(visible.start), limit.min(visible.end));
        while let Some(on) = (step..stop).find(|&step| is_set(step)) {
            step = (on..stop).find(|&step| !is_set(step)).unwrap_or(stop);
            let (head, tail) = (
                if on == first { *from } else { at(on) },
                if step == limit { *to } else { at(step) },
            );
            self.solid(&head, &tail)?;
        }
        Ok(())
    }
}

/// The first pixel whose centre is at or after `position`.
fn first_centre_from(position: f64) -> i32 {
    // Large enough to outlast the second rounding of an x87 that is set to 64 bits.
    const TIE_BREAK: f64 = 1.0 / 1024.0;
    to_fixed(position - TIE_BREAK, 0) as i32
}

/// The vertex a fraction of the way along a line on the screen.
fn between(from: &Vertex, to: &Vertex, fraction: f64, perspective: bool) -> Vertex {
    let lerp = |a: f64, b: f64, by: f64| a + (b - a) * by;
    let float = |a: f32, b: f32, by: f64| lerp(a.into(), b.into(), by) as f32;
    let byte = |a: u8, b: u8| to_fixed(lerp(a.into(), b.into(), fraction), 0) as u8;
    let q = float(from.q, to.q, fraction);
    let in_texture = if perspective { fraction * f64::from(to.q) / f64::from(q) } else { fraction };
    let (a, b) = (from.color, to.color);
    Vertex {
        x: float(from.x, to.x, fraction),
        y: float(from.y, to.y, fraction),
        z: float(from.z, to.z, fraction),
        q,
        u: float(from.u, to.u, in_texture),
        v: float(from.v, to.v, in_texture),
        color: Color::rgba(byte(a.r, b.r), byte(a.g, b.g), byte(a.b, b.b), byte(a.a, b.a)),
        specular: [0, 1, 2].map(|n| byte(from.specular[n], to.specular[n])),
        visibility: byte(from.visibility, to.visibility),
        ..*from
    }
}

/// An antialiased line: widened at right angles to itself.
fn rectangle(from: &Vertex, to: &Vertex, width: f32) -> [Vertex; 4] {
    let (across, down) = (to.x - from.x, to.y - from.y);
    let scale = width / 2.0 / libm::hypotf(across, down).max(f32::EPSILON);
    let corner =
        |end: &Vertex, by: f32| Vertex { x: end.x - down * by, y: end.y + across * by, ..*end };
    [corner(from, -scale), corner(to, -scale), corner(to, scale), corner(from, scale)]
}

/// An antialiased point: sixteen sides around the area of a circle.
fn disc(center: &Vertex, diameter: f32) -> [Vertex; 16] {
    const QUARTER_SINES: [f32; 5] = [0.0, 0.382_683_43, FRAC_1_SQRT_2, 0.923_879_5, 1.0];
    const EQUAL_AREA: f32 = 1.013;
    let radius = diameter / 2.0 * EQUAL_AREA;
    let sine = |n: usize| {
        QUARTER_SINES[(n % 8).min(8 - n % 8)] * if n % 16 < 8 { radius } else { -radius }
    };
    core::array::from_fn(|n| Vertex { x: center.x + sine(n + 4), y: center.y + sine(n), ..*center })
}
