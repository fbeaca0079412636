//! Blits and rectangle fills.

use std::ops::Range;

use virga_card::parts::{Bits, Vram, all_ones, little_endian};

use super::command_2d::Command2d;
use super::job::Demand;
use super::registers::{
    BLIT_SIZE, CLIP_2D, COLOR_PATTERN, DEST_XY, MONO_PATTERN, PATTERN_BACKGROUND,
    PATTERN_FOREGROUND, Reader, SOURCE_BACKGROUND, SOURCE_BASE, SOURCE_FOREGROUND, SOURCE_XY,
    STRIDES_2D,
};
use crate::vram::{COORDINATE_LIMIT, Canvas, Rectangle, Surface};

/// About what the chip's memory can do, for each byte read or written.
const BYTE_NANOS: u64 = 4;

pub enum Source {
    None,
    /// `start` is the first pixel read.
    Vram {
        surface: Surface,
        start: (i32, i32),
    },
    Host(HostData),
}

pub struct HostData {
    bytes: Vec<u8>,
    needed: usize,
    skipped: usize,
    row_bytes: usize,
    /// For a mono source, the background and foreground.
    pub mono_colors: Option<[u32; 2]>,
}

pub struct Blit {
    pub command: Command2d,
    destination: Surface,
    clip: Rectangle,
    /// The first pixel drawn.
    pub start: (i32, i32),
    pub width: i32,
    pub height: i32,
    pub source: Source,
    /// The source colour that is not drawn.
    key: Option<u32>,
    pattern: [u32; 64],
    /// A rectangle, or a blit with no source and a mono pattern of all ones.
    pub is_solid_fill: bool,
    is_86box: bool,
}

impl Blit {
    pub fn decode(command: Command2d, reader: &mut Reader) -> Option<Self> {
        let (last_column, height) = reader.get(BLIT_SIZE).pair();
        let width = last_column + 1;
        let source = decode_source(command, (width as usize, height as usize), reader)?;
        let (pattern, is_solid) = decode_pattern(command, reader);
        let is_86box = reader.variant.is_86box();
        let keyed =
            command.transparent() && !command.mono_source() && !matches!(source, Source::None);
        let key_bytes =
            if is_86box && command.pixel_bytes() == 3 { 4 } else { command.pixel_bytes() };
        Some(Self {
            command,
            destination: command.destination(reader),
            clip: reader.clip(command.0, CLIP_2D),
            start: reader.get(DEST_XY).pair(),
            width,
            height,
            is_solid_fill: is_solid && matches!(source, Source::None),
            source,
            key: keyed.then(|| reader.get(SOURCE_FOREGROUND) & all_ones(key_bytes)),
            pattern,
            is_86box,
        })
    }

    pub fn wants_host_data(&self) -> bool {
        matches!(&self.source, Source::Host(host) if host.bytes.len() < host.needed)
    }

    pub fn supply(&mut self, word: u32) {
        if let Source::Host(host) = &mut self.source {
            host.bytes.extend(word.to_le_bytes());
        }
    }

    /// The pixels drawn. Counters that wrap are taken to fall outside any clip rectangle.
    fn drawn(&self) -> Rectangle {
        let covered = |start, count, step| match step {
            1 => start..start + count,
            _ => start - count + 1..start + 1,
        };
        let (right, down) = self.command.direction();
        let x = covered(self.start.0, self.width, right);
        Rectangle { x, y: covered(self.start.1, self.height, down) }.within(&self.clip)
    }

    /// The source pixels under drawn ones.
    fn source_of(&self, drawn: &Rectangle, start: (i32, i32)) -> Rectangle {
        // A widened blit may start left of column 0, which the 11-bit register holds modulo 2048.
        let moved = |range: &Range<i32>, by: i32| {
            let first = (range.start + by).rem_euclid(COORDINATE_LIMIT);
            first..first + range.len() as i32
        };
        Rectangle {
            x: moved(&drawn.x, start.0 - self.start.0),
            y: moved(&drawn.y, start.1 - self.start.1),
        }
    }

    pub fn demand(&self) -> Demand {
        let drawn = self.drawn();
        let source = match self.source {
            Source::Vram { surface, start } => surface.area(&self.source_of(&drawn, start), false),
            _ => None,
        };
        let passes =
            1 + u64::from(source.is_some()) + u64::from(self.command.rop().uses_destination());
        let bytes = drawn.x.len() * drawn.y.len() * self.destination.pixel_bytes;
        let areas = [self.destination.area(&drawn, true), source, None];
        Demand { areas, nanos: BYTE_NANOS * passes * bytes as u64 }
    }

    pub fn draw(&self, canvas: &mut Canvas, rows: usize) {
        let (drawn, down) = (self.drawn(), self.command.direction().1);
        if drawn.x.is_empty() {
            return;
        }
        let rows = (0..self.height).take(rows).map(|row| self.start.1 + row * down);
        for y in rows.filter(|y| drawn.y.contains(y)) {
            let mut from = (0, 0);
            if let Source::Vram { surface, start } = self.source {
                let read = self.source_of(&Rectangle { x: drawn.x.clone(), y: y..y + 1 }, start);
                if !canvas.admits(&surface, read.y.start, &read.x, false) {
                    continue;
                }
                from = (read.x.start, read.y.start);
            }
            if !canvas.admits(&self.destination, y, &drawn.x, true) {
                continue;
            }
            if matches!(self.source, Source::None) && !self.command.rop().uses_destination() {
                self.repeat_pattern(canvas.vram, y, &drawn.x);
            } else {
                self.draw_row(canvas.vram, y, &drawn.x, from);
            }
        }
    }

    /// Draws a row that depends on the pattern alone, and so repeats after eight pixels.
    fn repeat_pattern(&self, vram: &mut Vram, y: i32, columns: &Range<i32>) {
        let drawn = columns.start..columns.end.min(columns.start + 8);
        self.draw_row(vram, y, &drawn, (0, 0));
        let [start, mut done, end] =
            [columns.start, drawn.end, columns.end].map(|x| self.destination.address(x, y));
        while done < end {
            let count = (done - start).min(end - done);
            vram.bytes.copy_within(start..start + count, done);
            done += count;
        }
    }

    /// `from` is the source pixel in video memory for the leftmost of `columns`.
    fn draw_row(&self, vram: &mut Vram, y: i32, columns: &Range<i32>, from: (i32, i32)) {
        let (size, rop) = (self.destination.pixel_bytes, self.command.rop());
        let rightwards = self.command.direction().0 > 0;
        for count in 0..columns.len() as i32 {
            let x = if rightwards { columns.start + count } else { columns.end - 1 - count };
            let source = match &self.source {
                Source::None => Some(0),
                Source::Vram { surface, .. } => {
                    Some(vram.load(surface.address(from.0 + x - columns.start, from.1), size))
                }
                Source::Host(host) => self.host_pixel(host, x, y),
            };
            let Some(source) = source.filter(|&source| Some(source) != self.key) else { continue };
            let address = self.destination.address(x, y);
            let pattern = self.pattern[(y % 8 * 8 + x % 8) as usize];
            let pixel = rop.apply(pattern, source, || vram.load(address, size));
            vram.store(address, size, pixel);
        }
    }

    fn host_pixel(&self, host: &HostData, x: i32, y: i32) -> Option<u32> {
        let (column, row) = (x.abs_diff(self.start.0) as usize, y.abs_diff(self.start.1) as usize);
        let row = host.skipped + row * host.row_bytes;
        if let Some(colors) = host.mono_colors {
            let set = host.bytes[row + column / 8].bit(7 - column as u32 % 8);
            return (set || !self.command.transparent()).then_some(colors[usize::from(set)]);
        }
        let size = self.destination.pixel_bytes;
        let at = row + column * size;
        // 86Box compares the key with all that is left of the word, later pixels included.
        let size = if self.is_86box { size.max(4 - at % 4) } else { size };
        Some(little_endian(&host.bytes[at..at + size]))
    }
}

fn decode_source(
    command: Command2d,
    (width, height): (usize, usize),
    reader: &mut Reader,
) -> Option<Source> {
    let (pixel_bytes, is_86box) = (command.pixel_bytes(), reader.variant.is_86box());
    let is_keyed =
        command.kind() == Command2d::BLIT && command.transparent() && !command.host_source();
    if !command.rop().uses_source() && !is_keyed {
        let waits = command.kind() == Command2d::BLIT && command.host_source() && is_86box;
        reader.report_if(waits, "host-data-short", "86Box waits for data that would hang the chip");
        return Some(Source::None);
    }
    if !command.host_source() {
        if command.mono_source() {
            return reader.refuse("not-modelled", "a mono source in video memory");
        }
        let stride = reader.get(STRIDES_2D).bits(11, 0) as usize;
        let surface = Surface { base: reader.get(SOURCE_BASE) as usize, stride, pixel_bytes };
        return Some(Source::Vram { surface, start: reader.get(SOURCE_XY).pair() });
    }
    let used_bytes = if command.mono_source() { width.div_ceil(8) } else { width * pixel_bytes };
    let row_bytes = used_bytes.next_multiple_of(command.host_alignment());
    if is_86box
        && !command.mono_source()
        && pixel_bytes == 3
        && command.host_alignment() < 4
        && row_bytes % 4 != 0
    {
        return reader
            .refuse("not-modelled", "86Box garbles 24 bpp host rows that are not word-aligned");
    }
    let skipped = if is_86box { 0 } else { command.host_bytes_skipped() };
    let needed = if height == 0 { 0 } else { skipped + (height - 1) * row_bytes + used_bytes };
    let mono_colors = command.mono_source().then(|| {
        let background = if command.transparent() { 0 } else { reader.get(SOURCE_BACKGROUND) };
        [background, reader.get(SOURCE_FOREGROUND)]
    });
    Some(Source::Host(HostData { bytes: Vec::new(), needed, skipped, row_bytes, mono_colors }))
}

/// The 8x8 pattern as colours, and whether it is the foreground alone.
fn decode_pattern(command: Command2d, reader: &mut Reader) -> ([u32; 64], bool) {
    let is_rectangle = command.kind() == Command2d::RECTANGLE;
    if !command.rop().uses_pattern() {
        return ([0; 64], is_rectangle);
    }
    if is_rectangle {
        return ([reader.get(PATTERN_FOREGROUND); 64], true);
    }
    if command.mono_pattern() {
        let bits =
            u64::from(reader.get(MONO_PATTERN + 4)) << 32 | u64::from(reader.get(MONO_PATTERN));
        // A byte is a row, with its leftmost pixel in the top bit.
        let color = |pixel: usize| match bits >> (pixel ^ 7) & 1 {
            0 => reader.get(PATTERN_BACKGROUND),
            _ => reader.get(PATTERN_FOREGROUND),
        };
        return (std::array::from_fn(color), bits == u64::MAX);
    }
    let size = command.pixel_bytes();
    let words = COLOR_PATTERN.step_by(4).take(16 * size);
    let bytes: Vec<u8> = words.flat_map(|offset| reader.get(offset).to_le_bytes()).collect();
    (std::array::from_fn(|pixel| little_endian(&bytes[pixel * size..][..size])), false)
}
