//! The chip's rectangle primitive.

use arbitrary_int::u4;
use virga_core::{Point, Rect, Result, Rop};
use virga_hal::Platform;
use virga_hal::permedia2::pixel::{self, ColorDdaMode, FbPixel, LogicalOpMode, ReadMode};
use virga_hal::permedia2::rasterizer::{self, BIT_MASK_PATTERN, Primitive, RENDER, Render};
use virga_hal::permedia2::{TagDescription, Xy, texture};

use super::Effect;
use crate::engine::{Engine, Work};
use crate::layout::Layout;

const AND: Rop = Rop(Rop::SOURCE.0 & Rop::DESTINATION.0);
const XOR: Rop = Rop(Rop::SOURCE.0 ^ Rop::DESTINATION.0);
const FORWARD: Render = (Render::DEFAULT.with_primitive_type(Primitive::Rectangle))
    .with_increase_x(true)
    .with_increase_y(true);
/// A row of the widest surface, and its header.
const MASK_PACKET: usize = 1 + 2048 / 32;

/// The logic unit's setting for an operation on a source and a destination.
pub(crate) fn logic_op(rop: Rop) -> LogicalOpMode {
    let code = u4::new(rop.0.reverse_bits() >> 4);
    LogicalOpMode::DEFAULT.with_logical_op_enable(rop != Rop::SOURCE).with_logical_op(code)
}

/// The engine, set up to draw rectangles of raw pixels in one image.
pub(crate) struct Rectangles<'a, P: Platform> {
    engine: &'a mut Engine<P>,
    target: Layout,
}

impl<'a, P: Platform> Rectangles<'a, P> {
    pub fn begin(engine: &'a mut Engine<P>, target: Layout) -> Result<Self> {
        if engine.begin(Work::Blits)? {
            engine.order_reads_after_writes()?;
            engine.set(rasterizer::SCISSOR_MODE, 0)?;
            engine.switch_texturing_off()?;
            engine.set(texture::FOG_MODE, 0)?;
            engine.set(pixel::LB_READ_MODE, Default::default())?;
            engine.set(pixel::LB_WRITE_MODE, 0)?;
            engine.set(pixel::DEPTH_MODE, Default::default())?;
            engine.set(pixel::STENCIL_MODE, Default::default())?;
            engine.set(pixel::ALPHA_BLEND_MODE, Default::default())?;
            engine.set(pixel::DITHER_MODE, Default::default())?;
            engine.set(pixel::FB_SOFTWARE_WRITE_MASK, u32::MAX)?;
        }
        engine.set(pixel::FB_READ_PIXEL, FbPixel::DEFAULT.with_pixel_size(target.size))?;
        Ok(Self { engine, target })
    }

    pub(super) fn fill(&mut self, areas: impl Iterator<Item = Rect>, effect: Effect) -> Result<()> {
        for area in areas {
            for (rop, pixel) in self.passes(effect) {
                let render = FORWARD.with_fast_fill_enable(rop == Rop::SOURCE);
                self.use_color(rop, pixel, render)?;
                parts(area, self.target.is_fast()).try_for_each(|part| self.draw(part, render))?;
            }
        }
        Ok(())
    }

    /// `mask` gives the 32 pixels from a point on, the leftmost in the low bit.
    pub(super) fn fill_masked(
        &mut self,
        area: Rect,
        effect: Effect,
        mask: impl Fn(Point) -> u32,
    ) -> Result<()> {
        let render = FORWARD.with_sync_on_bit_mask(true);
        let count = area.width().div_ceil(32) as usize;
        for (rop, pixel) in self.passes(effect) {
            self.use_color(rop, pixel, render)?;
            for part in parts(area, self.target.is_fast()) {
                self.draw(part, render)?;
                for y in part.top..part.bottom {
                    self.engine.packets(|[header, words @ ..]: &mut [u32; MASK_PACKET]| {
                        *header = TagDescription::hold(BIT_MASK_PATTERN, count as u16).raw_value();
                        let columns = (area.left..area.right).step_by(32);
                        words
                            .iter_mut()
                            .zip(columns)
                            .for_each(|(to, x)| *to = mask(Point::new(x, y)));
                        1 + count
                    })?;
                }
            }
        }
        Ok(())
    }

    /// Combines `area` with the pixels of `source` from `origin` on, even if the two overlap.
    pub fn copy(&mut self, area: Rect, source: &Layout, origin: Point, rop: Rop) -> Result<()> {
        self.use_operation(rop, true)?;
        let forward = source.address_of(origin) >= self.target.address_of(area.origin());
        let render = FORWARD.with_increase_x(forward).with_increase_y(forward);
        let mut parts = parts(area, self.target.is_fast() && source.pitch == self.target.pitch);
        while let Some(part) = if forward { parts.next() } else { parts.next_back() } {
            let from = source.address_of(Point::new(origin.x, origin.y + part.top - area.top));
            let offset = from.wrapping_sub(self.target.address_of(part.origin()));
            self.engine.set(pixel::FB_SOURCE_OFFSET, offset)?;
            self.draw(part, render)?;
        }
        Ok(())
    }

    /// Copies all of a packed image, whose pitch the chip cannot form, to `area` of one whose pitch
    /// it can. The two do not overlap.
    pub fn copy_packed(&mut self, area: Rect, source: &Layout) -> Result<()> {
        let Rect { left, top, bottom, .. } = area;
        self.copy(Rect { bottom: top + 1, ..area }, source, Point::ORIGIN, Rop::SOURCE)?;
        let mut offset = source.base.wrapping_sub(self.target.address_of(area.origin()));
        for y in top + 1..bottom {
            offset = offset.wrapping_add(source.pitch).wrapping_sub(self.target.pitch);
            self.engine.assume(pixel::FB_SOURCE_OFFSET, offset);
            self.engine.assume(rasterizer::RECTANGLE_ORIGIN, Xy::of(left, y));
            self.engine.packets(|words: &mut [u32; 6]| {
                *words = [
                    TagDescription::hold(pixel::FB_SOURCE_OFFSET, 1).raw_value(),
                    offset,
                    TagDescription::hold(rasterizer::RECTANGLE_ORIGIN, 1).raw_value(),
                    Xy::of(left, y).raw_value(),
                    TagDescription::hold(RENDER, 1).raw_value(),
                    FORWARD.raw_value(),
                ];
                words.len()
            })?;
        }
        Ok(())
    }

    /// The operations with a constant that add up to `effect`.
    fn passes(&self, effect: Effect) -> impl Iterator<Item = (Rop, u32)> + use<P> {
        let [keep, flip] = [effect.keep, effect.flip].map(|bits| self.target.repeated(bits));
        let passes = match keep {
            0 => [Some((Rop::SOURCE, flip)), None],
            _ => [(keep != u32::MAX).then_some((AND, keep)), (flip != 0).then_some((XOR, flip))],
        };
        passes.into_iter().flatten()
    }

    fn use_color(&mut self, rop: Rop, pixel: u32, render: Render) -> Result<()> {
        self.use_operation(rop, false)?;
        let is_fast = render.fast_fill_enable();
        self.engine.set(if is_fast { pixel::FB_BLOCK_COLOR } else { pixel::CONSTANT_COLOR }, pixel)
    }

    fn use_operation(&mut self, rop: Rop, copies: bool) -> Result<()> {
        let reads = (ReadMode::DEFAULT.with_packed_pp(self.target.packed_pp()))
            .with_read_source_enable(copies)
            .with_read_destination_enable(rop.uses_destination());
        // Reads run ahead of writes. The chip keeps them in order only while both primitives read.
        let was_reading = self
            .engine
            .known(pixel::FB_READ_MODE)
            .is_some_and(|mode| mode.read_destination_enable());
        self.engine.set(pixel::FB_READ_MODE, reads)?;
        if copies || rop.uses_destination() && !was_reading {
            self.engine.order_reads_after_writes()?;
        }
        self.engine.set(pixel::COLOR_DDA_MODE, ColorDdaMode::DEFAULT.with_unit_enable(!copies))?;
        self.engine.set(pixel::LOGICAL_OP_MODE, logic_op(rop))
    }

    fn draw(&mut self, part: Rect, render: Render) -> Result<()> {
        let first_row = if self.target.is_fast() { 0 } else { part.top };
        self.engine.set(pixel::FB_WINDOW_BASE, self.target.address_of(Point::new(0, first_row)))?;
        self.engine.set(rasterizer::RECTANGLE_ORIGIN, Xy::of(part.left, part.top - first_row))?;
        let size = Xy::of(part.width() as i32, part.height() as i32);
        self.engine.set(rasterizer::RECTANGLE_SIZE, size)?;
        self.engine.write(RENDER, render)
    }
}

/// All of `area` at once, or a row at a time.
fn parts(area: Rect, whole: bool) -> impl DoubleEndedIterator<Item = Rect> {
    let (count, rows) = if whole { (1, area.height()) } else { (area.height(), 1) };
    (0..count as i32).map(move |n| Rect::new(area.left, area.top + n, area.width(), rows))
}
