//! Random primitives and arrays.

use virga_api_trials::Dice;
use virga_api_trials::warp3d::{WORDS, vertices};
use virga_warp3d::{
    Array, ColorOrder, ColorType, Indices, LineStipple, LineStyle, Primitive, Style,
    TexCoordLayout, Vertex, VertexArrays, VertexLayout,
};

use super::{Called, Program};

/// A position, a colour as bytes, and `u`, `v` and `w`: the layout with a path of its own.
type Record = [f32; 7];

fn distance(dice: &Dice, usual: isize) -> isize {
    dice.usually(usual, dice.pick(&[0, 1, -usual, -64, 4099, isize::MAX, isize::MIN]))
}

fn arrays<'a>(dice: &Dice, vertices: &'a [Vertex], records: &'a [Record]) -> VertexArrays<'a> {
    let field = |offset| {
        let array = Array::of(records, offset);
        let (offset, stride) = (distance(dice, array.offset), distance(dice, array.stride));
        Array { offset, stride, ..array }
    };
    let layout = dice.usually(VertexLayout::Floats, dice.pick(VertexLayout::ALL));
    let channel = dice.usually(ColorType::Byte, ColorType::Float);
    let order = dice.pick(&[ColorOrder::Bgra, dice.pick(ColorOrder::ALL)]);
    let (v_offset, w_offset) = (distance(dice, 4), distance(dice, 8));
    let positions = VertexArrays::default().positions(field(0), layout);
    let packed = positions
        .colors(field(12), channel, order)
        .tex_coords(field(16), TexCoordLayout { v_offset, w_offset, normalized: dice.one_in(4) });
    let whole = dice.pick(&[packed, packed, VertexArrays::of(vertices)]);
    dice.usually(whole, dice.pick(&[positions, VertexArrays::default()]))
}

impl Program {
    pub(super) fn draw(&mut self, dice: &Dice) -> Called {
        let (texture, count) = (dice.usually(Some(self.texture(dice)), None), dice.vertex_count());
        let all = vertices(dice, count.max(3));
        let (it, run) = (&mut self.context, &all[..count]);
        let style = Style { texture, stipple: WORDS.first_chunk().filter(|_| dice.one_in(12)) };
        let dashes = LineStipple { pattern: dice.bits() as u16, factor: dice.number(4) };
        let (width, stipple) = (dice.float(4.0), dice.one_in(3).then_some(dashes));
        let lines = LineStyle { texture, width, stipple };
        match dice.below(12) {
            0 => call!(it.draw_point(&all[0], width, texture)),
            1 => call!(it.draw_line(&[all[0], all[1]], lines)),
            2 => call!(it.draw_line_strip(run, lines)),
            3 => call!(it.draw_line_loop(run, lines)),
            4 | 5 => call!(it.draw_triangle(&[&all[0], &all[1], &all[2]], style)),
            6 => call!(it.draw_tri_fan(run, style)),
            7 => call!(it.draw_tri_strip(run, style)),
            _ => self.draw_arrays(dice, run),
        }
    }

    fn draw_arrays(&mut self, dice: &Dice, vertices: &[Vertex]) -> Called {
        let record =
            |it: &Vertex| [it.x, it.y, it.z as f32, f32::from_bits(dice.bits()), it.u, it.v, it.w];
        let records: Vec<Record> = vertices.iter().map(record).collect();
        let (it, arrays) = (&mut self.context, arrays(dice, vertices, &records));
        let primitive = dice.pick(&[Primitive::Triangles, dice.pick(Primitive::ALL)]);
        let count = vertices.len();
        let mut wide: Vec<_> = (0..count).map(|_| dice.below(count) as u32).collect();
        wide.push(dice.number(count.max(1)));
        let narrow: Vec<_> = wide.iter().map(|&index| index as u16).collect();
        let bytes: Vec<_> = wide.iter().map(|&index| index as u8).collect();
        let indices = dice.pick(&[Indices::U8(&bytes), Indices::U16(&narrow), Indices::U32(&wide)]);
        let base = dice.usually(0, dice.pick(&[1, count, usize::MAX / 2, usize::MAX]));
        if dice.one_in(2) {
            call!(it.draw_array(&arrays, primitive, base, dice.usually(count, count + 1)))
        } else if dice.one_in(3) {
            call!(it.draw_elements_among(primitive, indices, |_, _| Ok(arrays)))
        } else {
            call!(it.draw_elements(&arrays, primitive, indices))
        }
    }
}
