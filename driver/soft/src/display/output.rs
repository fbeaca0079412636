//! Copies the surface being shown to a plain framebuffer, converting and enlarging it.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;
use core::slice;

use virga_core::heap::{boxed, filled};
use virga_core::{Color, Error, Mode, PixelFormat, Result, Surface};
use virga_hal::{Clock, Mmio};

use super::{Pointer, Shown};
use crate::codec::{self, Codec};
use crate::host;
use crate::kernels::Kernels;

/// A linear framebuffer that the firmware or the boot loader has set up.
#[derive(Clone, Debug)]
pub struct Framebuffer<M> {
    /// Its memory, from the top left pixel on.
    pub mmio: M,
    /// Columns.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// Bytes from one row to the next.
    pub pitch: u32,
    /// How pixels are stored: any format of 15 bits or more.
    pub format: PixelFormat,
}

/// What the screen should show.
pub(super) struct Scene<'a> {
    pub memory: &'a [u8],
    pub mode: Mode,
    pub shown: Shown,
    pub palette: &'a [Color; 256],
    pub pointer: &'a Pointer,
    pub may_change_unseen: bool,
}

impl Scene<'_> {
    /// The pixels behind row `y` of the mode. Below a stretched surface there are none.
    fn source_row(&self, y: u32) -> &[u8] {
        let Shown { surface, height, .. } = self.shown;
        if y >= height {
            return &[];
        }
        let start = surface.offset + y * surface.height / height * surface.pitch;
        &self.memory[start as usize..][..(surface.width * surface.format.bytes()) as usize]
    }
}

type Writer = dyn Fn(usize, &[u8]);

pub(super) struct Output {
    pub screen: Surface,
    write: Box<Writer>,
    clock: Box<dyn Clock>,
    /// A digest of what each row of the mode was last painted from, if one was taken.
    digests: Vec<Option<u32>>,
    converter: Converter,
    pixels: Vec<u32>,
    bytes: Vec<u8>,
}

impl Clock for Output {
    fn micros(&self) -> u64 {
        self.clock.micros()
    }
}

impl Output {
    pub fn new(
        framebuffer: Framebuffer<impl Mmio + 'static>,
        clock: impl Clock + 'static,
    ) -> Result<Self> {
        let Framebuffer { mmio, width, height, pitch, format } = framebuffer;
        let screen = Surface { offset: 0, pitch, width, height, format };
        host::extent(&screen, usize::MAX)?;
        if format.channel_bits()[0] == 0 {
            return Err(Error::UnsupportedFormat(format));
        }
        Ok(Self {
            screen,
            write: boxed(move |offset, bytes: &[u8]| mmio.write_bytes(offset, bytes))?,
            clock: boxed(clock)?,
            digests: filled(None, height as usize)?,
            converter: Converter { tables: [[0; _]; _], prepared: None },
            pixels: filled(0, width as usize)?,
            bytes: filled(0, (width * format.bytes()) as usize)?,
        })
    }

    /// The whole factor that `mode` is enlarged by, or 0 if it does not fit.
    pub fn zoom(&self, mode: &Mode) -> u32 {
        (self.screen.width / mode.width).min(self.screen.height / mode.height)
    }

    pub fn clear(&mut self) {
        self.bytes.fill(0);
        for y in 0..self.screen.height as usize {
            (self.write)(y * self.screen.pitch as usize, &self.bytes);
        }
    }

    pub fn paint(&mut self, scene: &Scene<'_>, rows: Range<u32>, unchanged_too: bool) {
        let Surface { width, height, pitch, format, .. } = self.screen;
        let (mode, zoom) = (scene.mode, self.zoom(&scene.mode));
        let (left, top) = ((width - mode.width * zoom) / 2, (height - mode.height * zoom) / 2);
        let verbatim = mode.format == format && scene.shown.surface.width == mode.width * zoom;
        if !rows.is_empty() {
            self.converter.prepare(mode.format, scene.palette, format);
        }
        // A program that only flips never needs a digest, which costs half as much as the painting.
        let needs_digest = !unchanged_too || scene.may_change_unseen;
        for y in rows {
            let source = scene.source_row(y);
            let digest = needs_digest.then(|| digest(source));
            if core::mem::replace(&mut self.digests[y as usize], digest) == digest && !unchanged_too
            {
                continue;
            }
            let length = (mode.width * zoom * format.bytes()) as usize;
            let bytes = if verbatim && !source.is_empty() && !scene.pointer.rows().contains(&y) {
                source
            } else {
                self.compose(scene, y, zoom as usize);
                if format.bytes() == 4 && cfg!(target_endian = "little") {
                    &bytes_of(&self.pixels)[..length]
                } else {
                    codec::pack(format.bytes() as usize, &self.pixels, &mut self.bytes[..length]);
                    &self.bytes[..length]
                }
            };
            for line in top + y * zoom..top + (y + 1) * zoom {
                (self.write)((line * pitch + left * format.bytes()) as usize, bytes);
            }
        }
    }

    /// Builds row `y` of the mode in `pixels`.
    fn compose(&mut self, scene: &Scene<'_>, y: u32, zoom: usize) {
        let (source, from, to) = (scene.source_row(y), scene.mode.format, self.screen.format);
        let (columns, width) = (source.len() / from.bytes() as usize, scene.mode.width as usize);
        let stretched = if columns == 0 { 0 } else { scene.shown.width as usize };
        let pixels = &mut self.pixels[..width * zoom];
        self.converter.convert(from, source, to, &mut pixels[..columns], &mut self.bytes);
        enlarge(&mut pixels[..stretched], columns);
        pixels[stretched..width].fill(0);
        scene.pointer.overlay(y, to, &mut pixels[..width]);
        enlarge(pixels, width);
    }
}

fn bytes_of(words: &[u32]) -> &[u8] {
    // SAFETY: words have no padding, and bytes need no alignment.
    unsafe { slice::from_raw_parts(words.as_ptr().cast(), size_of_val(words)) }
}

/// Turns a mode's pixels into the framebuffer's.
struct Converter {
    /// What the low and the high byte of a pixel of up to 16 bits each add to the result.
    tables: [[u32; 256]; 2],
    /// The direct-colour format that they are for.
    prepared: Option<PixelFormat>,
}

impl Converter {
    fn prepare(&mut self, from: PixelFormat, palette: &[Color; 256], to: PixelFormat) {
        if self.prepared == Some(from) {
            return;
        }
        let is_indexed = from == PixelFormat::Indexed8;
        self.prepared = (!is_indexed).then_some(from);
        // Converting only moves and repeats bits, so the two bytes can be converted apart.
        for (table, shift) in self.tables.iter_mut().zip([0, 8]) {
            for ((entry, &indexed), byte) in table.iter_mut().zip(palette).zip(0..) {
                *entry = to.encode(if is_indexed { indexed } else { from.decode(byte << shift) });
            }
        }
    }

    /// `spare` must have room for the pixels in the format `to`.
    fn convert(
        &self,
        from: PixelFormat,
        source: &[u8],
        to: PixelFormat,
        pixels: &mut [u32],
        spare: &mut [u8],
    ) {
        let [low, high] = &self.tables;
        match from.bytes() {
            1 => pixels.iter_mut().zip(source).for_each(|(pixel, &n)| *pixel = low[usize::from(n)]),
            2 => {
                let done = expand(from, source, to, pixels);
                for (pixel, &[a, b]) in
                    pixels[done..].iter_mut().zip(source[2 * done..].as_chunks().0)
                {
                    *pixel = low[usize::from(a)] | high[usize::from(b)];
                }
            }
            _ => {
                (Codec::of(from).decode)(source, pixels);
                if !is_plain_color(to) {
                    (Codec::of(to).encode)(pixels, spare);
                    codec::unpack(to.bytes() as usize, spare, pixels);
                }
            }
        }
    }
}

/// Whether a colour, as `0xAARRGGBB`, will do as a raw pixel.
fn is_plain_color(format: PixelFormat) -> bool {
    matches!(format, PixelFormat::Argb8888 | PixelFormat::Rgb888)
}

/// Converts as many 16-bit pixels as a kernel can, and gives their number.
fn expand(from: PixelFormat, source: &[u8], to: PixelFormat, pixels: &mut [u32]) -> usize {
    let count = pixels.len().min(source.len() / 2) & !3;
    let kernel = match (from, Kernels::best().expand.filter(|_| count > 0 && is_plain_color(to))) {
        (PixelFormat::Rgb555, Some([kernel, _])) | (PixelFormat::Rgb565, Some([_, kernel])) => {
            kernel
        }
        _ => return 0,
    };
    // SAFETY: both slices have that many pixels.
    unsafe { kernel(pixels.as_mut_ptr(), source.as_ptr(), count) };
    count
}

/// Spreads the first `columns` pixels over all of them.
fn enlarge(pixels: &mut [u32], columns: usize) {
    let width = pixels.len();
    if columns == width {
        return;
    }
    if width == 2 * columns && columns.is_multiple_of(4) {
        for group in (0..columns / 4).rev() {
            let [a, b, c, d] = pixels.as_chunks().0[group];
            pixels.as_chunks_mut().0[group] = [a, a, b, b, c, c, d, d];
        }
        return;
    }
    // `from` is `to * columns / width`, and `spare` the remainder.
    let (mut from, mut spare) = (columns, 0);
    for to in (0..width).rev() {
        if spare < columns {
            (from, spare) = (from - 1, spare + width);
        }
        spare -= columns;
        pixels[to] = pixels[from];
    }
}

/// Each step can be undone, so a change to any one word always changes the result.
fn digest(bytes: &[u8]) -> u32 {
    let step = |digest: u32, word: u32| (digest ^ word).rotate_left(7).wrapping_mul(9);
    let (words, rest) = bytes.as_chunks();
    let start = rest.iter().fold(1, |digest, &byte| step(digest, byte.into()));
    words.iter().fold(start, |digest, &word| step(digest, u32::from_le_bytes(word)))
}
