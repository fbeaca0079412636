//! Why a raster could not be made or read.

use alloc::collections::TryReserveError;
use alloc::string::String;
use core::fmt;

use virga_core::heap;
use zerocopy::FromBytes;

use crate::{MAX_SIDE, MAX_TEXELS};

pub(crate) type Result<T> = core::result::Result<T, Error>;

/// A cause of failure.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages are the definitions")]
pub enum Error {
    #[error("the file is empty")]
    Empty,
    #[error("it is not a DDS, BMP, TGA, PCX or TEX image")]
    NotAnImage,
    #[error("PNG is read only on the host: `virga run view` and `virga dictionary` convert it")]
    Png,
    #[error("it is not an uncompressed tar archive")]
    NotAnArchive,
    #[error("the file ends in {0}")]
    Truncated(&'static str),
    #[error("the file is inconsistent: {0}")]
    Inconsistent(&'static str),
    #[error("{0} are not supported")]
    Unsupported(&'static str),
    #[error("the DDS format {0} is not supported: use DXT1, DXT3, DXT5 or no compression")]
    DdsFormat(String),
    #[error("an image of {width}x{height} has no texels")]
    NoTexels { width: u32, height: u32 },
    #[error(
        "{width}x{height} is too large: the limits are {MAX_SIDE} a side and {MAX_TEXELS} texels, so scale it down"
    )]
    TooLarge { width: u32, height: u32 },
    #[error("the raster has no level {0}")]
    NoSuchLevel(usize),
    #[error("there is no texture called `{0}`")]
    NoSuchTexture(String),
    #[error("`{0}` and `{1}` would have the same name")]
    SameName(String, String),
    #[error("out of system memory")]
    NoMemory,
    #[error("JPEG is read only on the host: `virga run view` and `virga dictionary` convert it")]
    Jpeg,
    #[error("it is {0}: unpack it, and pack the folder with `virga dictionary`")]
    Archive(&'static str),
    #[error("it is {0} image: save it as PNG, TGA, BMP or DDS")]
    OtherImage(&'static str),
}

impl Error {
    /// Blames the file called `name`.
    pub fn in_file(self, name: impl fmt::Display) -> FileError {
        FileError { file: heap::text(name).unwrap_or_default(), cause: self }
    }

    /// An error that quotes `words`, if the heap has room for them.
    pub(crate) fn quoting(kind: fn(String) -> Self, words: impl fmt::Display) -> Self {
        heap::text(words).map_or(Self::NoMemory, kind)
    }
}

impl From<TryReserveError> for Error {
    fn from(_: TryReserveError) -> Self {
        Self::NoMemory
    }
}

/// What the heap's helpers give is always a full heap.
pub(crate) fn no_memory(_: virga_core::Error) -> Error {
    Error::NoMemory
}

/// A failure, and the file that caused it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {cause}", if file.is_empty() { "a file" } else { file })]
#[non_exhaustive]
pub struct FileError {
    /// Its name. A member of a dictionary is `archive(member)`. A full heap leaves it empty.
    pub file: String,
    /// What is wrong.
    pub cause: Error,
}

pub(crate) fn consistent(holds: bool, otherwise: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Inconsistent(otherwise)) }
}

/// Takes `length` bytes, which hold `part` of a file, off the front of `rest`.
pub(crate) fn take<'a>(rest: &mut &'a [u8], length: usize, part: &'static str) -> Result<&'a [u8]> {
    rest.split_off(..length).ok_or(Error::Truncated(part))
}

/// Like [`take`], for a structure.
pub(crate) fn read<T: FromBytes>(rest: &mut &[u8], part: &'static str) -> Result<T> {
    T::read_from_bytes(take(rest, size_of::<T>(), part)?).or(Err(Error::Truncated(part)))
}
