//! A few pixels of scratch memory, and triangles written register by register.

use core::fmt;

use arbitrary_int::u4;
use virga_core::{Device, Fence, PixelFormat, Point, Result, Surface};
use virga_hal::virge::blitter::{self, Operation};
use virga_hal::virge::triangle::{
    self as regs, Command, DepthMode, Lighting, Rows, Shading, Texels,
};
use virga_hal::virge::{Pair, PixelSize};
use virga_hal::{Platform, Register, Word};

use crate::Virge;
use crate::engine::Work;

pub(super) const SCRATCH_BYTES: usize = 64 * 1024;
pub(super) const WIDTH: usize = 16;
pub(super) const HEIGHT: usize = 8;
pub(super) const TEXTURE_SIDE: u32 = 1 << SIDE_LOG2;
/// The fraction bits of U and V without perspective.
pub(super) const TEXEL: i32 = 1 << (27 - SIDE_LOG2);
/// A texel that the texture does not have.
pub(super) const BORDER: u32 = 0xFF_FF00FF;

const SIDE_LOG2: u8 = 6;
const PITCH: u32 = 64;
/// The surfaces lie far apart, so that a command which strays stays in scratch memory.
const TARGET_AT: u32 = 8 * 1024;
const DEPTH_AT: u32 = 20 * 1024;
const TEXTURE_AT: u32 = 32 * 1024;
const PIXEL: u32 = 1 << 20;
const STATE_WORDS: usize = 9;
const TRIANGLE_WORDS: usize = 31;

pub(super) type Pixels = [[u32; WIDTH]; HEIGHT];

/// The registers of a triangle. It starts as a black one whose spans cover the whole target.
#[derive(Clone)]
pub(super) struct Sketch {
    pub command: Command,
    /// From `Z_BASE` to `FOG_CLR`.
    state: [u32; STATE_WORDS],
    /// From `TBV` to `TY01_Y12`.
    triangle: [u32; TRIANGLE_WORDS],
}

impl Sketch {
    pub fn set<T: Word>(mut self, register: Register<T>, value: T) -> Self {
        let index = |first: u16| usize::from(register.offset() - first) / 4;
        match register.offset() < regs::TBV.offset() {
            true => self.state[index(regs::Z_BASE.offset())] = value.to_bits(),
            false => self.triangle[index(regs::TBV.offset())] = value.to_bits(),
        }
        self
    }

    pub fn with(mut self, change: impl FnOnce(Command) -> Command) -> Self {
        self.command = change(self.command);
        self
    }

    /// Starts at this colour, in whole steps of 8 bits.
    pub fn color(self, [red, green, blue, alpha]: [i32; 4]) -> Self {
        self.set(regs::TGS_BS, Pair::of(green << 7, blue << 7))
            .set(regs::TAS_RS, Pair::of(alpha << 7, red << 7))
    }

    /// Draws the texture alone, from these coordinates.
    pub fn textured(self, u: i32, v: i32) -> Self {
        self.set(regs::TUS, u as u32).set(regs::TVS, v as u32).with(|command| {
            command
                .with_shading(Shading::Unlit)
                .with_lighting(Lighting::Decal)
                .with_texels(Texels::Argb8888)
                .with_side_log2(u4::new(SIDE_LOG2))
                .with_no_mipmaps(true)
                .with_wrap(true)
        })
    }

    pub fn texture_stride(self, bytes: u32) -> Self {
        self.set(regs::DEST_SRC_STR_3D, Pair::of(PITCH as i32, bytes as i32))
    }

    /// Covers only the rows from `bottom` up.
    pub fn rows(self, bottom: u32, count: i32) -> Self {
        self.set(regs::TYS, bottom).set(regs::TY01_Y12, Rows::of(count, 0, true))
    }
}

pub(super) struct Bench<'a, P: Platform> {
    pub virge: &'a mut Virge<P>,
    scratch: u32,
    out: &'a mut dyn fmt::Write,
}

impl<'a, P: Platform> Bench<'a, P> {
    /// Loads a texture whose red is its column and whose green is its row. Blue is full in odd
    /// columns, and the last texel is white.
    pub fn new(virge: &'a mut Virge<P>, scratch: u32, out: &'a mut dyn fmt::Write) -> Result<Self> {
        for v in 0..TEXTURE_SIDE {
            let texel = |u: usize| match (u as u32, v) {
                (63, 63) => [255; 4],
                _ => [if u % 2 == 1 { 255 } else { 0 }, v as u8, u as u8, 255],
            };
            let row: [_; TEXTURE_SIDE as usize] = core::array::from_fn(texel);
            let offset = scratch + TEXTURE_AT + 4 * TEXTURE_SIDE * v;
            virge.write(offset, row.as_flattened(), Fence::ALL)?;
        }
        Ok(Self { virge, scratch, out })
    }

    /// A reader that has had enough does not stop the experiments.
    pub fn print(&mut self, text: fmt::Arguments<'_>) {
        let _ = self.out.write_fmt(text);
    }

    /// Adds a word to the finding.
    pub fn note(&mut self, word: impl fmt::Display) {
        self.print(format_args!(" {word}"));
    }

    /// Draws, and notes a part of one pixel.
    pub fn note_pixel(&mut self, sketch: &Sketch, part: fn(u32) -> u32) -> Result<()> {
        self.draw(sketch).map(|pixels| self.note(part(pixels[0][1])))
    }

    pub fn sketch(&self) -> Sketch {
        let command =
            Command::DEFAULT.with_pixel_size(PixelSize::Bits24).with_depth(DepthMode::Off);
        let command = command.with_pass_less(true).with_pass_equal(true).with_pass_greater(true);
        Sketch { command, state: [0; _], triangle: [0; _] }
            .set(regs::Z_BASE, self.scratch + DEPTH_AT)
            .set(regs::DEST_BASE_3D, self.scratch + TARGET_AT)
            .set(regs::CLIP_L_R_3D, Pair::of(0, WIDTH as i32 - 1))
            .set(regs::CLIP_T_B_3D, Pair::of(0, HEIGHT as i32 - 1))
            .texture_stride(4 * TEXTURE_SIDE)
            .set(regs::Z_STRIDE, PITCH)
            .set(regs::TEX_BASE, self.scratch + TEXTURE_AT)
            .set(regs::TEX_BDR_CLR, BORDER)
            .set(regs::TXEND01, WIDTH as u32 * PIXEL)
            .set(regs::TXEND12, WIDTH as u32 * PIXEL)
            .rows(HEIGHT as u32 - 1, HEIGHT as i32)
    }

    /// Draws on a cleared target, and reads it back.
    pub fn draw(&mut self, sketch: &Sketch) -> Result<Pixels> {
        self.load(sketch)?;
        self.write_triangle(sketch)?;
        self.virge.engine.write(regs::CMD_SET_3D, sketch.command)?;
        self.pixels(match sketch.command.pixel_size() {
            Ok(PixelSize::Bits8) => PixelFormat::Indexed8,
            Ok(PixelSize::Bits16) => PixelFormat::Rgb555,
            _ => PixelFormat::Rgb888,
        })
    }

    /// Clears the target and loads the state, for direct writes.
    pub fn load(&mut self, sketch: &Sketch) -> Result<()> {
        self.clear()?;
        self.virge.painter = None;
        self.virge.engine.begin(Work::Experiments)?;
        self.virge.engine.write_block(regs::Z_BASE, &sketch.state)
    }

    pub fn write_triangle(&mut self, sketch: &Sketch) -> Result<()> {
        self.virge.engine.write_block(regs::TBV, &sketch.triangle)
    }

    pub fn write_edges(&mut self, sketch: &Sketch) -> Result<()> {
        let first = usize::from(regs::TDXDY12.offset() - regs::TBV.offset()) / 4;
        self.virge.engine.write_block(regs::TDXDY12, &sketch.triangle[first..])
    }

    /// Fills 4 by 2 pixels from (6, 3) with the rectangle command, as `change` leaves it. The clip
    /// leaves out the last column.
    pub fn fill(&mut self, change: fn(blitter::Command) -> blitter::Command) -> Result<Pixels> {
        const PATTERN_COPY: u8 = 0xF0;
        self.clear()?;
        let command = blitter::Command::DEFAULT
            .with_operation(Operation::Rectangle)
            .with_pixel_size(PixelSize::Bits16)
            .with_rop(PATTERN_COPY)
            .with_mono_pattern(true)
            .with_draw(true)
            .with_rightward(true)
            .with_downward(true);
        let engine = &mut self.virge.engine;
        engine.begin(Work::Blits)?;
        engine.write(blitter::DEST_BASE, self.scratch + TARGET_AT)?;
        engine.write(blitter::CLIP_L_R, Pair::of(0, 8))?;
        engine.write(blitter::CLIP_T_B, Pair::of(0, HEIGHT as i32 - 1))?;
        engine.write(blitter::DEST_SRC_STR, Pair::of(PITCH as i32, PITCH as i32))?;
        engine.write(blitter::PAT_FG_CLR, 0x7FFF)?;
        engine.write(blitter::RWIDTH_HEIGHT, Pair::of(4 - 1, 2))?;
        engine.write(blitter::RDEST_XY, Pair::of(6, 3))?;
        engine.write(blitter::CMD_SET, change(command))?;
        self.pixels(PixelFormat::Rgb555)
    }

    pub fn pixels(&mut self, format: PixelFormat) -> Result<Pixels> {
        self.read(self.surface(TARGET_AT, format))
    }

    pub fn depths(&mut self) -> Result<Pixels> {
        self.read(self.surface(DEPTH_AT, PixelFormat::Depth16))
    }

    fn clear(&mut self) -> Result<()> {
        self.virge.write(self.scratch + TARGET_AT, &[0; PITCH as usize * HEIGHT], Fence::ALL)
    }

    fn surface(&self, at: u32, format: PixelFormat) -> Surface {
        let (width, height) = (WIDTH as u32, HEIGHT as u32);
        Surface { offset: self.scratch + at, pitch: PITCH, width, height, format }
    }

    fn read(&mut self, surface: Surface) -> Result<Pixels> {
        let (mut pixels, size) = ([[0; WIDTH]; HEIGHT], surface.format.bytes() as usize);
        for (y, row) in (0..).zip(&mut pixels) {
            let bytes = &mut [0; 3 * WIDTH][..size * WIDTH];
            self.virge.read(surface.offset_of(Point::new(0, y)), bytes)?;
            for (pixel, raw) in row.iter_mut().zip(bytes.chunks(size)) {
                *pixel = raw.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte));
            }
        }
        Ok(pixels)
    }
}
