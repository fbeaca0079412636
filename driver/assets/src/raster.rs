//! An image and its smaller levels.

use alloc::vec::Vec;

use virga_core::heap;
use virga_core::texels::{RUN, runs};

use crate::error::{Error, Result, no_memory};
use crate::format::Packer;
use crate::palette::standard_color;
use crate::{Alpha, Color, MAX_SIDE, MAX_TEXELS, RasterFormat, resample};

/// An image in system memory, of any size up to [`MAX_SIDE`] and [`MAX_TEXELS`]. Each level after
/// the first halves both sides, rounding down, to no less than 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Raster {
    pub(crate) format: RasterFormat,
    width: u32,
    height: u32,
    pub(crate) levels: Vec<Vec<u8>>,
    /// 256 colours if the format is indexed, and otherwise none.
    pub(crate) palette: Vec<Color>,
    /// Whether the smaller levels follow the first.
    generated: bool,
}

/// One level of a raster.
#[derive(Clone, Copy, Debug)]
pub struct Level<'a> {
    format: RasterFormat,
    palette: &'a [Color],
    /// Columns.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// The texels, top row first, without padding.
    pub bytes: &'a [u8],
}

impl<'a> Level<'a> {
    /// The colour of a texel, or `None` outside the level.
    pub fn color(&self, x: u32, y: u32) -> Option<Color> {
        let place = (y as usize).checked_mul(self.width as usize)?.checked_add(x as usize)?;
        let texel =
            self.bytes.chunks_exact(self.format.bytes()).nth(place).filter(|_| x < self.width)?;
        Some(self.format.decode(texel, self.palette))
    }

    /// Fills `colors` from texel number `first` on.
    pub(crate) fn read(&self, first: usize, colors: &mut [u32]) {
        self.format.unpack(&self.bytes[first * self.format.bytes()..], self.palette, colors);
    }

    /// Hands every colour to `take`, a run at a time, with the number of the run's first texel.
    fn for_each_run(&self, mut take: impl FnMut(&[u32], usize)) {
        let mut colors = [0; RUN];
        for run in runs(0..self.bytes.len() / self.format.bytes(), RUN) {
            let colors = &mut colors[..run.len()];
            self.read(run.start, colors);
            take(colors, run.start);
        }
    }

    /// How much use it makes of opacity.
    pub(crate) fn alpha(&self) -> Alpha {
        let mut most = Alpha::Opaque;
        let has_alpha = self.format.pixel_format().is_some_and(|format| format.has_alpha());
        if has_alpha || self.palette.iter().any(|color| color.a != 255) {
            self.for_each_run(|colors, _| {
                for &argb in colors.iter().filter(|&&argb| argb < Color::BLACK.to_argb()) {
                    most = most.max(Alpha::of(Color::from_argb(argb)));
                }
            });
        }
        most
    }

    /// Every colour, in reading order.
    pub fn colors(self) -> impl Iterator<Item = Color> + 'a {
        let texels = self.bytes.chunks_exact(self.format.bytes());
        texels.map(move |texel| self.format.decode(texel, self.palette))
    }
}

pub(crate) fn check_size(width: u32, height: u32) -> Result<()> {
    if width == 0 || height == 0 {
        Err(Error::NoTexels { width, height })
    } else if width.max(height) > MAX_SIDE || width * height > MAX_TEXELS {
        Err(Error::TooLarge { width, height })
    } else {
        Ok(())
    }
}

/// The sides of every level of a full chain.
pub(crate) fn level_sizes(width: u32, height: u32) -> impl ExactSizeIterator<Item = (u32, u32)> {
    (0..width.max(height).ilog2() + 1).map(move |n| ((width >> n).max(1), (height >> n).max(1)))
}

impl Raster {
    /// One level of zero bytes. An indexed raster starts with a palette of 3-3-2 bits.
    pub fn new(format: RasterFormat, width: u32, height: u32) -> Result<Self> {
        Self::with_levels(format, width, height, 1)
    }

    /// Like [`Self::new`], with up to `count` levels.
    pub fn with_levels(
        format: RasterFormat,
        width: u32,
        height: u32,
        count: usize,
    ) -> Result<Self> {
        check_size(width, height)?;
        let indices = (0..=u8::MAX).filter(|_| format == RasterFormat::Indexed8);
        let palette = heap::collect(indices.map(standard_color)).map_err(no_memory)?;
        let mut raster =
            Self { format, width, height, levels: Vec::new(), palette, generated: false };
        raster.add_levels(count.max(1))?;
        Ok(raster)
    }

    /// One level, from the colour at each column and row.
    pub fn from_fn(
        format: RasterFormat,
        width: u32,
        height: u32,
        mut color: impl FnMut(u32, u32) -> Color,
    ) -> Result<Self> {
        let mut raster = Self::new(format, width, height)?;
        let (packer, mut colors) = (Packer::new(format, &raster.palette), [0; RUN]);
        for y in 0..height {
            for run in runs(0..width as usize, RUN) {
                let colors = &mut colors[..run.len()];
                colors
                    .iter_mut()
                    .zip(run.start as u32..)
                    .for_each(|(it, x)| *it = color(x, y).to_argb());
                packer.pack(colors, &mut raster.levels[0], (y * width) as usize + run.start);
            }
        }
        Ok(raster)
    }

    fn add_levels(&mut self, total: usize) -> Result<()> {
        let sizes = level_sizes(self.width, self.height).take(total).skip(self.levels.len());
        let kept = self.levels.len();
        let mut sizes =
            sizes.map(|(width, height)| (width * height) as usize * self.format.bytes());
        let added = sizes.try_for_each(|size| heap::push(&mut self.levels, heap::filled(0, size)?));
        added.inspect_err(|_| self.levels.truncate(kept)).map_err(no_memory)
    }

    /// The layout of its texels.
    pub fn format(&self) -> RasterFormat {
        self.format
    }

    /// The columns and rows of the first level.
    pub fn size(&self) -> (u32, u32) {
        (self.width, self.height)
    }

    /// How many levels it has.
    pub fn level_count(&self) -> usize {
        self.levels.len()
    }

    /// The levels, largest first.
    pub fn levels(&self) -> impl ExactSizeIterator<Item = Level<'_>> {
        (0..self.levels.len()).map(|number| self.level(number))
    }

    /// The first level.
    pub fn top(&self) -> Level<'_> {
        self.level(0)
    }

    fn level(&self, number: usize) -> Level<'_> {
        let [width, height] = [self.width, self.height].map(|side| (side >> number).max(1));
        let (format, palette) = (self.format, &self.palette);
        Level { format, palette, width, height, bytes: &self.levels[number] }
    }

    /// The 256 colours of an indexed raster. Any other has none.
    pub fn palette(&self) -> &[Color] {
        &self.palette
    }

    /// How much use the first level makes of opacity.
    pub fn alpha(&self) -> Alpha {
        self.top().alpha()
    }

    /// Opens a level for writing, until the lock is dropped.
    pub fn lock(&mut self, level: usize) -> Result<Lock<'_>> {
        if level >= self.levels.len() {
            return Err(Error::NoSuchLevel(level));
        }
        self.generated &= level == 0;
        Ok(Lock { raster: self, level })
    }

    /// Makes every smaller level from the first. They are made again whenever the first is
    /// unlocked, until one of them is locked itself.
    pub fn generate_mips(&mut self) -> Result<()> {
        self.add_levels(usize::MAX)?;
        self.generated = true;
        self.refresh_mips();
        Ok(())
    }

    fn refresh_mips(&mut self) {
        let packer = Packer::new(self.format, &self.palette);
        for number in 1..self.levels.len() {
            let mut bytes = core::mem::take(&mut self.levels[number]);
            let Level { width, height, .. } = self.level(number);
            resample::fit(&self.level(number - 1), [width, height], &packer, &mut bytes);
            self.levels[number] = bytes;
        }
    }

    /// A copy in another format, with all its levels.
    pub fn convert(&self, format: RasterFormat) -> Result<Self> {
        let mut copy = Self::with_levels(format, self.width, self.height, self.levels.len())?;
        copy.generated = self.generated;
        if format == self.format {
            copy.palette.copy_from_slice(&self.palette);
        }
        let packer = Packer::new(format, &copy.palette);
        for (bytes, source) in copy.levels.iter_mut().zip(self.levels()) {
            if format == self.format {
                bytes.copy_from_slice(source.bytes);
            } else {
                source.for_each_run(|colors, first| packer.pack(colors, bytes, first));
            }
        }
        Ok(copy)
    }

    /// A copy of another size, which has mips if this has. Shrinking averages, and enlarging
    /// interpolates.
    pub fn resample(&self, width: u32, height: u32) -> Result<Self> {
        let mut copy = Self::new(self.format, width, height)?;
        copy.palette.copy_from_slice(&self.palette);
        let packer = Packer::new(self.format, &self.palette);
        resample::fit(&self.top(), [width, height], &packer, &mut copy.levels[0]);
        if self.levels.len() > 1 {
            copy.generate_mips()?;
        }
        Ok(copy)
    }

    /// The size nearest its own whose sides are powers of two, no longer than `max_side`.
    pub fn texture_size(&self, max_side: u32) -> (u32, u32) {
        let limit = 1 << max_side.clamp(1, MAX_TEXELS.isqrt()).ilog2();
        let nearest = |side: u32| (1 << (side + side / 3).ilog2()).min(limit);
        (nearest(self.width), nearest(self.height))
    }
}

/// A level that is open for writing. Dropping it unlocks the raster.
#[derive(Debug)]
pub struct Lock<'a> {
    raster: &'a mut Raster,
    level: usize,
}

impl Lock<'_> {
    /// The level as it stands.
    pub fn level(&self) -> Level<'_> {
        self.raster.level(self.level)
    }

    /// Its texels, top row first, without padding.
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.raster.levels[self.level]
    }

    /// Sets a texel to the nearest colour that the format has. One outside the level is ignored.
    pub fn set(&mut self, x: u32, y: u32, color: Color) {
        let Level { width, height, format, .. } = self.level();
        if x < width && y < height {
            let at = (y * width + x) as usize * format.bytes();
            format.encode(color, &self.raster.palette, &mut self.raster.levels[self.level][at..]);
        }
    }

    /// Ends the lock.
    pub fn unlock(self) {}
}

impl Drop for Lock<'_> {
    fn drop(&mut self) {
        if self.raster.generated {
            self.raster.refresh_mips();
        }
    }
}
