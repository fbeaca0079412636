//! What is known of a texture's alphas, which decides its format and what tests it needs.

use crate::TextureFormat;
use virga_core::lowering::AlphaRange;

/// What is known of a texture's alphas. After a partial update it may overstate their variety.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Alphas {
    pub range: AlphaRange,
    /// Whether each is 0 or 255.
    pub binary: bool,
}

impl Alphas {
    pub(super) const NONE_SEEN: Self = Self { range: (255, 0), binary: true };
    pub(super) const OPAQUE: Self = Self { range: (255, 255), binary: true };

    /// Whether averaging these alphas could give one of a kind that is not yet known.
    pub(super) fn may_change_by_averaging(self) -> bool {
        self.binary && self.range.0 != self.range.1
    }

    pub(super) fn note(&mut self, alpha: u8) {
        self.range = (self.range.0.min(alpha), self.range.1.max(alpha));
        self.binary &= matches!(alpha, 0 | 255);
    }
}

/// Finds the alphas of texels without decoding them. In every format, the last byte of a
/// little-endian texel decides its alpha, so it is enough to know which last bytes occur.
pub(super) struct Survey<'a> {
    format: TextureFormat,
    palette: &'a [u32],
    seen: [bool; 256],
    pub alphas: Alphas,
}

impl<'a> Survey<'a> {
    /// Adds to `alphas`. The format must have alpha.
    pub fn new(format: TextureFormat, palette: &'a [u32], alphas: Alphas) -> Self {
        Self { format, palette, seen: [false; 256], alphas }
    }

    pub fn scan(&mut self, texels: &[u8]) {
        match self.format.bytes() {
            1 => self.scan_sized::<1>(texels),
            2 => self.scan_sized::<2>(texels),
            _ => self.scan_sized::<4>(texels),
        }
    }

    #[inline(never)]
    fn scan_sized<const N: usize>(&mut self, texels: &[u8]) {
        let mut look_at = |texel: &[u8; N]| {
            if !self.seen[usize::from(texel[N - 1])] {
                self.note(texel[N - 1]);
            }
        };
        // Eight at a time, since counting would otherwise be half of the work.
        let (groups, rest) = texels.as_chunks::<N>().0.as_chunks::<8>();
        groups.iter().for_each(|group| group.iter().for_each(&mut look_at));
        rest.iter().for_each(look_at);
    }

    #[cold]
    #[inline(never)]
    fn note(&mut self, last_byte: u8) {
        self.seen[usize::from(last_byte)] = true;
        self.alphas.note(match self.format {
            TextureFormat::Chunky => (self.palette[usize::from(last_byte)] >> 24) as u8,
            TextureFormat::A1R5G5B5 => (last_byte >> 7) * 0xFF,
            TextureFormat::A4R4G4B4 => (last_byte >> 4) * 0x11,
            _ => last_byte,
        });
    }
}
