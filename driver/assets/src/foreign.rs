//! Tells what a file is that the loaders do not read, so that the error can give the remedy.

use crate::Error;

/// The error for a file of a known kind.
pub fn refusal(file: &[u8]) -> Option<Error> {
    Some(match file {
        [] => Error::Empty,
        [0x89, b'P', b'N', b'G', ..] => Error::Png,
        [0xFF, 0xD8, 0xFF, ..] => Error::Jpeg,
        _ => archive(file).map(Error::Archive).or(image(file).map(Error::OtherImage))?,
    })
}

/// The kind of an archive or a compressed file.
pub fn archive(file: &[u8]) -> Option<&'static str> {
    Some(match file {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => "a ZIP archive",
        [0x1F, 0x8B, ..] => "compressed by gzip",
        [0x1F, 0x9D, ..] => "compressed by compress",
        [b'B', b'Z', b'h', ..] => "compressed by bzip2",
        [0xFD, b'7', b'z', b'X', b'Z', ..] => "compressed by xz",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "compressed by zstd",
        [b'7', b'z', 0xBC, 0xAF, ..] => "a 7-Zip archive",
        [b'R', b'a', b'r', b'!', ..] => "a RAR archive",
        [_, _, b'-', b'l', b'h', _, b'-', ..] => "an LHA archive",
        [b'P', b'A', b'C', b'K', ..] => "a PAK archive",
        [b'I' | b'P', b'W', b'A', b'D', ..] | [b'W', b'A', b'D', b'2' | b'3', ..] => {
            "a WAD archive"
        }
        _ => return None,
    })
}

fn image(file: &[u8]) -> Option<&'static str> {
    let form = file.get(8..12).unwrap_or_default();
    Some(match file {
        [b'G', b'I', b'F', b'8', ..] => "a GIF",
        [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => "a TIFF",
        [b'R', b'I', b'F', b'F', ..] if form == b"WEBP" => "a WebP",
        [b'F', b'O', b'R', b'M', ..] if form == b"ILBM" || form == b"PBM " => "an IFF",
        [_, _, _, _, b'f', b't', b'y', b'p', ..] if form == b"avif" || form == b"heic" => {
            "an AVIF or HEIC"
        }
        [b'8', b'B', b'P', b'S', ..] => "a Photoshop",
        [b'g', b'i', b'm', b'p', b' ', ..] => "a GIMP",
        [0xAB, b'K', b'T', b'X', ..] => "a KTX",
        [b'q', b'o', b'i', b'f', ..] => "a QOI",
        [1, 0xDA, 0 | 1, 1 | 2, ..] => "an SGI",
        [b'P', b'1'..=b'7', b'\n' | b'\r' | b' ', ..] => "a Netpbm",
        _ => return None,
    })
}
