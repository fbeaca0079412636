//! 3D triangles: edges, spans and the Z buffer.

mod command;
mod lanes;
mod shade;
mod texture;

use std::ops::Range;

use virga_card::parts::{Area, Bits, Vram, intersect};

use self::command::{Blend, Command3d};
use self::shade::Shader;
use super::job::Demand;
use super::registers::{
    self, ALPHA_RED, CLIP_3D, COMMAND_3D, DEST_BASE_3D, EDGE_01, EDGE_02, EDGE_12, FIRST_ROW,
    GREEN_BLUE, Reader, STRIDES_3D, TRIANGLE_ROWS, Z_BASE, Z_STRIDE,
};
use crate::vram::{Canvas, Rectangle, Surface};

const X_FRACTION: u32 = 20;
const Z_FRACTION: u32 = 15;
/// About the fill rates of a ViRGE/DX.
const GOURAUD_PIXEL_NANOS: u64 = 25;
const TEXTURED_PIXEL_NANOS: u64 = 60;

/// The interpolated values. Red, green, blue and alpha come first.
type Values = [i32; 9];
const U: usize = 4;
const V: usize = 5;
const W: usize = 6;
const D: usize = 7;
const Z: usize = 8;

#[inline]
fn advanced(values: &Values, step: &Values, count: i32) -> Values {
    std::array::from_fn(|index| values[index].wrapping_add(step[index].wrapping_mul(count)))
}

#[derive(Clone, Copy)]
struct Edge {
    start: i32,
    step: i32,
}

impl Edge {
    fn decode(first: u16, reader: &mut Reader) -> Self {
        Self { step: reader.get(first).cast_signed(), start: reader.get(first + 4).cast_signed() }
    }

    fn at(self, row: i32) -> i32 {
        self.start.wrapping_add(self.step.wrapping_mul(row))
    }
}

fn ceiling(x: i32) -> i32 {
    x.wrapping_add((1 << X_FRACTION) - 1) >> X_FRACTION
}

/// The drawn part of one row.
struct Span {
    /// Rows since the first.
    row: i32,
    /// The row of memory written, which 86Box can get wrong.
    memory_y: i32,
    columns: Range<i32>,
}

pub struct Triangle {
    command: Command3d,
    is_86box: bool,
    destination: Surface,
    depth: Option<Surface>,
    clip: Rectangle,
    shader: Shader,
    first_y: i32,
    rightwards: bool,
    long_edge: Edge,
    /// The two short edges, each with its rows.
    parts: [(Edge, Range<i32>); 2],
    start: Values,
    per_pixel: Values,
    per_row: Values,
}

impl Triangle {
    pub fn decode(reader: &mut Reader) -> Option<Self> {
        let command = Command3d(reader.get(COMMAND_3D)).vet(reader)?;
        let rows = reader.get(TRIANGLE_ROWS);
        let (lower, upper) = rows.pair();
        let [per_pixel, per_row, start] =
            [0, 1, 2].map(|which| decode_values(command, which, reader));
        Some(Self {
            command,
            is_86box: reader.variant.is_86box(),
            destination: Surface {
                base: reader.get(DEST_BASE_3D) as usize,
                stride: reader.get(STRIDES_3D).bits(27, 16) as usize,
                pixel_bytes: command.pixel_bytes(),
            },
            depth: command.uses_z().then(|| Surface {
                base: reader.get(Z_BASE) as usize,
                stride: reader.get(Z_STRIDE) as usize,
                pixel_bytes: 2,
            }),
            clip: reader.clip(command.0, CLIP_3D),
            shader: Shader::decode(command, reader),
            first_y: reader.get(FIRST_ROW).cast_signed(),
            rightwards: rows.bit(31),
            long_edge: Edge::decode(EDGE_02, reader),
            parts: [
                (Edge::decode(EDGE_01, reader), 0..lower),
                (Edge::decode(EDGE_12, reader), lower..lower + upper),
            ],
            start,
            per_pixel,
            per_row,
        })
    }

    pub fn blends_by_texture_alpha(&self) -> bool {
        self.command.textured() && self.command.blend() == Blend::TextureAlpha
    }

    pub fn rows(&self) -> usize {
        self.parts[1].1.end as usize
    }

    fn spans(&self) -> impl Iterator<Item = Span> {
        let spans = self.parts.iter().flat_map(move |(edge, rows)| {
            // 86Box moves its address by one row, however many the bottom clip skips.
            let skipped = (self.first_y - rows.start).saturating_sub(self.clip.y.end - 1);
            let slip = if self.is_86box && skipped > 0 { skipped - 1 } else { 0 };
            rows.clone().map(move |row| {
                let (long, short) =
                    (ceiling(self.long_edge.at(row)), ceiling(edge.at(row - rows.start)));
                let columns = if self.rightwards { long..short } else { short..long };
                Span {
                    row,
                    memory_y: self.first_y - row + slip,
                    columns: intersect(&columns, &self.clip.x),
                }
            })
        });
        spans.filter(|span| {
            self.clip.y.contains(&(self.first_y - span.row)) && !span.columns.is_empty()
        })
    }

    fn texture_area(&self) -> Option<Area> {
        let details = self.spans().filter(|_| self.command.textured()).flat_map(|span| {
            let (first, values) = self.first_pixel(span.row);
            [span.columns.start, span.columns.end - 1]
                .map(|x| advanced(&values, &self.per_pixel, (x - first).abs())[D])
        });
        self.shader.texture_area(details.max()?)
    }

    pub fn demand(&self) -> Demand {
        let mut pixels = 0;
        let spans = self.spans().inspect(|span| pixels += span.columns.len() as u64);
        let bounds = Rectangle::around(spans.map(|span| (span.memory_y, span.columns)));
        let areas = [
            self.destination.area(&bounds, true),
            self.depth.and_then(|depth| depth.area(&bounds, self.command.writes_z())),
            self.texture_area(),
        ];
        let pixel_nanos =
            if self.command.textured() { TEXTURED_PIXEL_NANOS } else { GOURAUD_PIXEL_NANOS };
        Demand { areas, nanos: pixels * pixel_nanos }
    }

    pub fn draw(&self, canvas: &mut Canvas, rows: usize) {
        if self.texture_area().is_some_and(|area| area.extent.end > canvas.vram.bytes.len()) {
            canvas.log.report("read-outside", canvas.trigger, "the texture runs past video memory");
        }
        for span in self.spans().take_while(|span| (span.row as usize) < rows) {
            let mut admits =
                |surface, written| canvas.admits(surface, span.memory_y, &span.columns, written);
            if admits(&self.destination, true)
                && self.depth.as_ref().is_none_or(|depth| admits(depth, self.command.writes_z()))
            {
                self.draw_span(canvas.vram, &span);
            }
        }
    }

    /// The first column of a row before clipping, and the values there.
    fn first_pixel(&self, row: i32) -> (i32, Values) {
        let edge = self.long_edge.at(row);
        let x = ceiling(edge) - i32::from(!self.rightwards);
        let distance = (x << X_FRACTION).wrapping_sub(edge).wrapping_abs();
        let mut values = advanced(&self.start, &self.per_row, row);
        if self.is_86box {
            // It doubles Z but not Z's step in x, and corrects in 32nds of a pixel.
            values[Z] <<= 1;
            let passed = edge.wrapping_sub(1) >> (X_FRACTION - 5) & 31;
            let distance = if self.rightwards { 32 - passed } else { passed };
            let correction = self.per_pixel.map(|step| step.wrapping_mul(distance) >> 5);
            return (x, advanced(&values, &correction, 1));
        }
        let correction = self
            .per_pixel
            .map(|step| ((i64::from(step) * i64::from(distance)) >> X_FRACTION) as i32);
        (x, advanced(&values, &correction, 1))
    }

    fn draw_span(&self, vram: &mut Vram, span: &Span) {
        let (unclipped, values) = self.first_pixel(span.row);
        let (mut x, step) =
            if self.rightwards { (span.columns.start, 1) } else { (span.columns.end - 1, -1) };
        let mut values = advanced(&values, &self.per_pixel, (x - unclipped).abs());
        for _ in span.columns.clone() {
            self.draw_pixel(vram, x, span, &values);
            values = advanced(&values, &self.per_pixel, 1);
            x += step;
        }
    }

    #[inline]
    fn draw_pixel(&self, vram: &mut Vram, x: i32, span: &Span, values: &Values) {
        let z = match self.is_86box {
            true => values[Z].cast_unsigned() >> (Z_FRACTION + 1),
            false => values[Z].max(0).cast_unsigned() >> Z_FRACTION,
        };
        let z_address = self.depth.map(|depth| depth.address(x, span.memory_y));
        if z_address.is_some_and(|address| !self.command.passes_z(z, vram.load(address, 2))) {
            return;
        }
        let address = self.destination.address(x, span.memory_y);
        self.shader.paint(vram, address, (x, self.first_y - span.row), values);
        if let Some(address) = z_address.filter(|_| self.command.writes_z()) {
            vram.store(address, 2, z);
        }
    }
}

/// The steps in x (`which` is 0), the steps in y (1) or the starts (2) that the command uses.
fn decode_values(command: Command3d, which: usize, reader: &mut Reader) -> Values {
    let mut get = |group: [u16; 3], used: bool| if used { reader.get(group[which]) } else { 0 };
    let green_blue = get(GREEN_BLUE, command.uses_vertex_color());
    let alpha_red = get(ALPHA_RED, command.uses_vertex_color() || command.uses_vertex_alpha());
    let half = |word: u32, low| match which {
        2 => word.bits(low + 15, low).cast_signed(),
        _ => word.signed(low + 15, low),
    };
    let textured = command.textured();
    [
        half(alpha_red, 0),
        half(green_blue, 16),
        half(green_blue, 0),
        half(alpha_red, 16),
        get(registers::U, textured).cast_signed(),
        get(registers::V, textured).cast_signed(),
        get(registers::W, command.perspective()).cast_signed(),
        get(registers::D, textured && command.mipmapped()).cast_signed(),
        get(registers::Z, command.uses_z()).cast_signed(),
    ]
}
