//! The client's share of video memory. Every offset passes through here on its way to the device.

use core::ptr::NonNull;

use virga_core::{Adapter, Allocation, Fence, PixelFormat, TextureImage};

use crate::error::require;
use crate::{Error, ErrorCode, Format, Result, Surface};

const ALIGN: u32 = virga_core::Surface::ALIGN;

#[derive(Debug)]
pub(crate) struct Arena {
    pub adapter: Adapter,
    allocation: Allocation,
}

impl Arena {
    pub fn new(adapter: &Adapter, size: Option<u32>) -> Result<Self> {
        let size = size.unwrap_or_else(|| adapter.memory_stats().largest_allocation.max(ALIGN));
        Ok(Self { adapter: adapter.clone(), allocation: Allocation::new(adapter, size, ALIGN)? })
    }

    #[inline]
    pub fn size(&self) -> u32 {
        self.allocation.size()
    }

    /// The device's address of offset 0.
    #[inline]
    pub fn base(&self) -> u32 {
        self.allocation.offset()
    }

    /// Where the CPU sees offset 0.
    pub fn address(&self) -> Result<NonNull<u8>> {
        let unmapped = Error::new(ErrorCode::CannotConvert, "the CPU cannot address video memory");
        let memory = self.adapter.device()?.memory_address().ok_or(unmapped)?;
        Ok(memory.map_addr(|address| address.saturating_add(self.base() as usize)))
    }

    /// The device's address of `length` bytes from `offset`.
    #[inline]
    pub fn locate(&self, offset: u32, length: usize) -> Result<u32> {
        let inside = self.size().checked_sub(offset).is_some_and(|room| length <= room as usize);
        require(inside, ErrorCode::InvalidSurface, "it does not lie inside the arena")?;
        Ok(self.base() + offset)
    }

    /// The device's description of `surface`.
    pub fn surface(&self, surface: &Surface) -> Result<virga_core::Surface> {
        let Surface { offset, width, height, format } = *surface;
        let mut placed = virga_core::Surface::packed(0, width, height, format.storage());
        placed.offset = self.locate(offset, placed.size() as usize)?;
        placed.check(self.adapter.info())?;
        Ok(placed)
    }

    /// The device's description of a square texture's first level.
    #[inline(always)]
    pub fn first_level(&self, offset: u32, side_log2: u8, format: Format) -> Result<TextureImage> {
        let aligned = offset.is_multiple_of(ALIGN);
        require(aligned, ErrorCode::InvalidSurface, "the texture's offset is not a multiple of 8")?;
        let (width_log2, height_log2, format) = (side_log2, side_log2, format.storage());
        let offset = self.locate(offset, (format.bytes() as usize) << (2 * side_log2))?;
        Ok(TextureImage { offset, width_log2, height_log2, levels: 1, format })
    }

    /// Adds to such a texture every level that the arena has room for.
    #[inline]
    pub fn add_levels(&self, image: &mut TextureImage) {
        image.levels = image.full_levels();
        while image.size() > self.size() - (image.offset - self.base()) {
            image.levels -= 1;
        }
    }

    /// Zeroes it, with the engine.
    pub fn clear(&self) -> Result<()> {
        const PITCH: u32 = 2048;
        const MAX_ROWS: u32 = 1024;
        let mut device = self.adapter.device()?;
        let whole_words = self.size() / ALIGN * ALIGN;
        let mut done = 0;
        while done < whole_words {
            let pitch = PITCH.min(whole_words - done);
            let rows = MAX_ROWS.min((whole_words - done) / pitch);
            let part = virga_core::Surface::packed(
                self.base() + done,
                pitch / 2,
                rows,
                PixelFormat::Rgb555,
            );
            device.fill(&part, part.bounds(), 0)?;
            done += part.size();
        }
        // Clients go on to load their images with the CPU.
        device.wait(Fence::ALL)?;
        let rest = &[0; ALIGN as usize][..(self.size() - done) as usize];
        Ok(device.write(self.base() + done, rest, Fence::ALL)?)
    }
}
