//! A texture's levels, kept in the format that they came in.

use alloc::vec::Vec;
use core::ops::Range;

use virga_core::texels::{self, RUN, runs};
use virga_core::{PixelFormat, Rect, TextureImage, heap};

use super::alphas::{Alphas, Survey};
use super::{Palette, SubImage, TextureSource};
use crate::error::require;
use crate::{ByteOrder, Error, Result, TextureFormat};

/// Where a level lies among the texels of all the levels.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Level {
    pub first: usize,
    pub width: usize,
    pub height: usize,
}

impl Level {
    /// The level `number` of `shape`.
    pub fn of(shape: &TextureImage, number: u8) -> Self {
        let level = |first, number| {
            let side = |log2: u8| 1 << log2.saturating_sub(number);
            Self { first, width: side(shape.width_log2), height: side(shape.height_log2) }
        };
        (1..=number).fold(level(0, 0), |larger, number| level(larger.end(), number))
    }

    fn end(&self) -> usize {
        self.first + self.width * self.height
    }

    /// The number of the texel in a column and a row.
    pub fn texel(&self, x: usize, y: usize) -> usize {
        self.first + y * self.width + x
    }

    /// The texels of `area`: a range for each row, or one for all if they are whole rows.
    pub fn stretches(self, area: Rect) -> impl Iterator<Item = Range<usize>> {
        let (width, height) = (area.width() as usize, area.height() as usize);
        let (length, count) =
            if width == self.width { (width * height, 1) } else { (width, height) };
        (0..count).map(move |row| {
            let start = self.texel(area.left as usize, area.top as usize + row);
            start..start + length
        })
    }
}

#[derive(Debug)]
pub(crate) struct Image {
    pub format: TextureFormat,
    /// The sides and the number of levels. Its format means nothing.
    pub shape: TextureImage,
    pub alphas: Alphas,
    /// Little-endian, and laid out like a [`TextureImage`].
    pub texels: Vec<u8>,
    /// Bit `n` is set if level `n` is generated.
    generated: u32,
    /// Empty unless the format is chunky.
    palette: Vec<u32>,
    /// Indices cannot be averaged, so a chunky texture's generated levels also have true colours.
    /// They start at level 1.
    averaged: Vec<u32>,
    swap: bool,
}

const SHORT: Error = Error::IllegalInput("the image is shorter than its size says");

impl Image {
    pub fn new(source: &TextureSource<'_>, order: ByteOrder, max_side: u32) -> Result<Self> {
        let TextureSource { format, width, height, mipmaps, .. } = *source;
        require(width > 0 && height > 0, Error::IllegalInput("the texture is empty"))?;
        let fits = |side: u32| side.is_power_of_two() && side <= max_side;
        require(fits(width) && fits(height), Error::UnsupportedTextureSize)?;
        let chunky = format == TextureFormat::Chunky;
        require(!chunky || source.palette.is_some(), Error::NoPalette)?;
        require(source.image.len() >= (width * height * format.bytes()) as usize, SHORT)?;

        let (width_log2, height_log2) = (width.ilog2() as u8, height.ilog2() as u8);
        let levels = if mipmaps.is_some() { width_log2.max(height_log2) + 1 } else { 1 };
        let one_byte = PixelFormat::Indexed8;
        let shape = TextureImage { offset: 0, width_log2, height_log2, levels, format: one_byte };
        let generated = mipmaps.map_or(0, |mipmaps| mipmaps.generated << 1);
        let averaged = if chunky && generated != 0 { shape.size() - width * height } else { 0 };
        let mut image = Self {
            format,
            shape,
            alphas: Alphas::OPAQUE,
            texels: heap::filled(0, (shape.size() * format.bytes()) as usize)?,
            generated,
            palette: heap::collect(
                source.palette.filter(|_| chunky).into_iter().flatten().copied(),
            )?,
            averaged: heap::filled(0, averaged as usize)?,
            swap: format.needs_swap(order),
        };
        image.load(source)?;
        Ok(image)
    }

    fn load(&mut self, source: &TextureSource<'_>) -> Result<()> {
        let supplied = source.mipmaps.iter().flat_map(|mipmaps| mipmaps.supplied);
        let mut images = [source.image].into_iter().chain(supplied.copied());
        for level in 0..self.shape.levels {
            let area = self.bounds(level);
            if self.is_generated(level) {
                self.generate(level, area);
            } else {
                let missing = Error::IllegalInput("a mipmap is neither generated nor supplied");
                let part = SubImage { texels: images.next().ok_or(missing)?, pitch: 0, area };
                self.store(level, &part)?;
            }
        }
        self.survey();
        Ok(())
    }

    pub fn bounds(&self, level: u8) -> Rect {
        let side = |log2: u8| 1 << log2.saturating_sub(level);
        Rect::new(0, 0, side(self.shape.width_log2), side(self.shape.height_log2))
    }

    pub fn checked_level(&self, level: u32) -> Result<u8> {
        require(level == 0 || self.shape.levels > 1, Error::NoMipmaps)?;
        let exists = level < self.shape.levels.into();
        require(exists, Error::IllegalInput("the texture has no such level")).map(|()| level as u8)
    }

    /// Replaces a non-empty part of a level, and the same part of the levels that are generated from it.
    pub fn update(&mut self, level: u8, part: &SubImage<'_>) -> Result<()> {
        self.store(level, part)?;
        self.generated &= !(1 << level);
        for (level, area) in self.affected(level, part.area).skip(1) {
            self.generate(level, area);
        }
        if level == 0 && part.area == self.bounds(0) {
            self.survey();
        } else {
            self.affected(level, part.area).for_each(|(level, area)| self.note_alphas(level, area));
        }
        Ok(())
    }

    /// The parts of each level that change with `area` of `level`.
    pub fn affected(&self, level: u8, area: Rect) -> impl Iterator<Item = (u8, Rect)> + use<> {
        let (levels, generated) = (self.shape.levels, self.generated);
        core::iter::successors(Some((level, area)), move |&(level, area)| {
            let (right, bottom) = ((area.right + 1) / 2, (area.bottom + 1) / 2);
            let half = Rect { left: area.left / 2, top: area.top / 2, right, bottom };
            (level + 1 < levels && generated >> (level + 1) & 1 != 0).then_some((level + 1, half))
        })
    }

    /// Loads a chunky texture's palette. True if any colour changed.
    pub fn set_palette(&mut self, palette: Option<&Palette>) -> bool {
        let is_new = |new: &&Palette| !self.palette.is_empty() && self.palette != **new;
        let Some(palette) = palette.filter(is_new) else { return false };
        self.palette.copy_from_slice(palette);
        for level in 1..self.shape.levels {
            if self.is_generated(level) {
                self.generate(level, self.bounds(level));
            }
        }
        self.survey();
        true
    }

    /// Works [`Self::alphas`] out afresh.
    fn survey(&mut self) {
        self.alphas = if self.format.has_alpha() { Alphas::NONE_SEEN } else { Alphas::OPAQUE };
        for level in 0..self.shape.levels {
            self.note_alphas(level, self.bounds(level));
        }
    }

    /// Takes in the alphas of `area`. Those that it is generated from must be known already.
    fn note_alphas(&mut self, level: u8, area: Rect) {
        let holds_nothing_new = self.is_generated(level) && !self.alphas.may_change_by_averaging();
        if !self.format.has_alpha() || holds_nothing_new {
            return;
        }
        let (mut survey, size) =
            (Survey::new(self.format, &self.palette, self.alphas), self.texel_bytes());
        for stretch in Level::of(&self.shape, level).stretches(area) {
            match self.averaged_from(level, stretch.start) {
                Some(colors) => colors[..stretch.len()]
                    .iter()
                    .for_each(|it| survey.alphas.note((it >> 24) as u8)),
                None => survey.scan(&self.texels[stretch.start * size..stretch.end * size]),
            }
        }
        self.alphas = survey.alphas;
    }

    /// Whether red, green and blue are equal all over `area`.
    pub fn is_grey(&self, level: u8, area: Rect) -> bool {
        use TextureFormat::{A8, I8, L8, L8A8};
        let mut colors = [0; RUN];
        let mut all = Level::of(&self.shape, level).stretches(area).flat_map(|it| runs(it, RUN));
        matches!(self.format, A8 | I8 | L8 | L8A8)
            || all.all(|run| {
                let colors = &mut colors[..run.len()];
                self.read(level, run.start, colors);
                colors.iter().all(|argb| (argb ^ argb >> 8) & 0xFFFF == 0)
            })
    }

    /// Fills `colors` from texel number `first` on, which is in `level`.
    pub fn read(&self, level: u8, first: usize, colors: &mut [u32]) {
        let bytes = &self.texels[first * self.texel_bytes()..];
        match (self.averaged_from(level, first), self.palette.first_chunk::<256>()) {
            (Some(averaged), _) => colors.copy_from_slice(&averaged[..colors.len()]),
            (_, Some(palette)) => {
                texels::unpack_with(bytes, colors, |&[it]| palette[usize::from(it)])
            }
            _ => self.format.unpack(bytes, colors),
        }
    }

    /// The colours from texel number `first` on, if `level` is a generated one of a chunky texture.
    fn averaged_from(&self, level: u8, first: usize) -> Option<&[u32]> {
        let is_averaged = self.format == TextureFormat::Chunky && self.is_generated(level);
        is_averaged.then(|| &self.averaged[first - Level::of(&self.shape, 0).end()..])
    }

    fn texel_bytes(&self) -> usize {
        self.format.bytes() as usize
    }

    fn is_generated(&self, level: u8) -> bool {
        self.generated >> level & 1 != 0
    }

    fn store(&mut self, level: u8, &SubImage { texels, pitch, area }: &SubImage<'_>) -> Result<()> {
        let inside = area.intersect(&self.bounds(level)) == area;
        require(inside, Error::IllegalInput("the area is not inside the texture"))?;
        let (size, level) = (self.texel_bytes(), Level::of(&self.shape, level));
        let row_bytes = area.width() as usize * size;
        let pitch = if pitch == 0 { row_bytes } else { pitch };
        require(pitch >= row_bytes, Error::IllegalInput("the pitch is shorter than a row"))?;
        let last_row = pitch.saturating_mul(area.height() as usize - 1);
        require(texels.len() >= last_row.saturating_add(row_bytes), SHORT)?;
        for (y, row) in (area.top as usize..area.bottom as usize).zip(texels.chunks(pitch)) {
            let stored = &mut self.texels[level.texel(area.left as usize, y) * size..][..row_bytes];
            match (self.swap, size) {
                (false, _) => stored.copy_from_slice(&row[..row_bytes]),
                (true, 2) => copy_reversed::<2>(row, stored),
                (true, _) => copy_reversed::<4>(row, stored),
            }
        }
        Ok(())
    }

    /// Makes each texel of `area` the mean of the four that it covers in the level before.
    fn generate(&mut self, number: u8, area: Rect) {
        let (larger, level) = (Level::of(&self.shape, number - 1), Level::of(&self.shape, number));
        let (mut rows, mut means) = ([[0; RUN]; 2], [0; RUN / 2]);
        for y in area.top as usize..area.bottom as usize {
            for run in runs(area.left as usize..area.right as usize, RUN / 2) {
                // A side of one texel stays so, and that texel counts twice.
                let firsts = [2 * y, (2 * y + 1).min(larger.height - 1)]
                    .map(|y| larger.texel(2 * run.start, y));
                for (row, first) in rows.iter_mut().zip(firsts) {
                    self.read(number - 1, first, &mut row[..larger.width.min(2 * run.len())]);
                    if larger.width == 1 {
                        row[1] = row[0];
                    }
                }
                let means = &mut means[..run.len()];
                texels::halve([&rows[0], &rows[1]], means, texels::mean);
                self.store_means(level.texel(run.start, y), means, firsts[0]);
            }
        }
    }

    /// Stores generated texels from number `first` on. An index is that of every other texel from
    /// number `source` on.
    fn store_means(&mut self, first: usize, means: &[u32], source: usize) {
        if self.format != TextureFormat::Chunky {
            let at = first * self.texel_bytes();
            return self.format.pack(means, &mut self.texels[at..]);
        }
        let at = first - Level::of(&self.shape, 0).end();
        self.averaged[at..][..means.len()].copy_from_slice(means);
        let (larger, indices) = self.texels.split_at_mut(first);
        let picked = larger[source..].iter().step_by(2);
        indices[..means.len()].iter_mut().zip(picked).for_each(|(index, &picked)| *index = picked);
    }
}

/// Copies texels of `N` bytes into the other byte order.
fn copy_reversed<const N: usize>(from: &[u8], to: &mut [u8]) {
    for (from, to) in from.as_chunks::<N>().0.iter().zip(to.as_chunks_mut::<N>().0) {
        *to = core::array::from_fn(|byte| from[N - 1 - byte]);
    }
}
