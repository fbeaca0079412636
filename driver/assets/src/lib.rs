//! Images in system memory, and the files that they come from.
//!
//! [`decode`] reads a DDS, BMP, TGA, PCX or S3 `.TEX` file into a [`Raster`], and a [`Dictionary`]
//! finds such files by name in a tar archive. Every size is checked before any texel is allocated.
//!
//! ```
//! use virga_assets::{Color, Raster, RasterFormat};
//!
//! let mut raster = Raster::from_fn(RasterFormat::Rgb565, 8, 4, |_, _| Color::WHITE)?;
//! raster.generate_mips()?;
//! let file = virga_assets::encode_dds(&raster)?;
//! assert_eq!(virga_assets::decode("white.dds", &file)?.level_count(), 4);
//!
//! let error = virga_assets::decode("white.dds", &file[..130]).unwrap_err();
//! assert_eq!(error.to_string(), "white.dds: the file ends in the texels");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod bmp;
mod dds;
mod dictionary;
mod error;
mod foreign;
mod format;
mod masks;
mod palette;
mod pcx;
mod raster;
mod resample;
mod rle;
mod tar;
mod tex;
mod tga;

pub use dds::encode as encode_dds;
pub use dictionary::{Dictionary, Entry};
pub use error::{Error, FileError};
pub use format::{Alpha, RasterFormat};
pub use raster::{Level, Lock, Raster};
pub use virga_core::Color;

/// The longest side of a raster.
pub const MAX_SIDE: u32 = 8192;
/// The most texels in a raster's first level.
pub const MAX_TEXELS: u32 = 2048 * 2048;

/// Reads an image file, whose content decides its kind. `name` is only for the error.
pub fn decode(name: impl core::fmt::Display, file: &[u8]) -> Result<Raster, FileError> {
    let raster = match file {
        [b'D', b'D', b'S', b' ', ..] => dds::decode(file),
        [b'B', b'M', ..] => bmp::decode(file),
        _ if pcx::is_pcx(file) => pcx::decode(file),
        _ if tga::is_tga(file) => tga::decode(file),
        _ => Err(foreign::refusal(file).unwrap_or(Error::NotAnImage)),
    };
    raster.map_err(|cause| cause.in_file(name))
}
