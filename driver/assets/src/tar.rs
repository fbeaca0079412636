//! Tar archives: V7, ustar, GNU and pax.

use alloc::string::String;
use core::fmt::{self, Write};

use virga_core::heap;
use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::error::{Error, Result, consistent, no_memory, read, take};
use crate::foreign;

const BLOCK: usize = 512;
/// What a POSIX header has as its magic. GNU's differs, and has no prefix.
const USTAR: [u8; 6] = *b"ustar\0";

#[derive(FromBytes, IntoBytes, Immutable)]
#[repr(C)]
struct Header {
    name: [u8; 100],
    mode_and_owner: [u8; 24],
    size: [u8; 12],
    time: [u8; 12],
    checksum: [u8; 8],
    kind: u8,
    link: [u8; 100],
    magic: [u8; 6],
    version_names_and_device: [u8; 82],
    prefix: [u8; 155],
    padding: [u8; 12],
}

impl Header {
    /// The checksum counts its own field as spaces.
    fn is_intact(&self) -> bool {
        let sum = |bytes: &[u8]| bytes.iter().map(|&byte| usize::from(byte)).sum::<usize>();
        number(&self.checksum, 8)
            == Some(sum(self.as_bytes()) - sum(&self.checksum) + sum(&[b' '; 8]))
    }

    fn path(&self) -> Result<String> {
        let has_prefix = self.magic == USTAR && self.prefix[0] != 0;
        let (prefix, slash) = if has_prefix { (&self.prefix[..], "/") } else { (&[][..], "") };
        heap::text(format_args!("{}{slash}{}", text(prefix), text(&self.name))).map_err(no_memory)
    }
}

/// A field up to its first NUL, with a replacement character for whatever is not UTF-8.
fn text(field: &[u8]) -> impl fmt::Display {
    let field = field.split(|&byte| byte == 0).next().unwrap_or_default();
    fmt::from_fn(|f| {
        field.utf8_chunks().try_for_each(|chunk| {
            f.write_str(chunk.valid())?;
            let is_whole = chunk.invalid().is_empty();
            if is_whole { Ok(()) } else { f.write_char(char::REPLACEMENT_CHARACTER) }
        })
    })
}

fn number(field: &[u8], radix: u32) -> Option<usize> {
    usize::from_str_radix(str::from_utf8(field).ok()?.trim_matches([' ', '\0']), radix).ok()
}

/// Whether `file` starts as an archive does, even an empty one.
pub fn is_archive(mut file: &[u8]) -> bool {
    read::<Header>(&mut file, "").is_ok_and(|header| header.is_intact() || is_end(&header))
}

fn is_end(header: &Header) -> bool {
    header.as_bytes() == [0; BLOCK]
}

/// Calls `visit` with the path and the content of each regular file.
pub fn for_each_file<'a>(
    mut rest: &'a [u8],
    mut visit: impl FnMut(String, &'a [u8]) -> Result<()>,
) -> Result<()> {
    if !is_archive(rest) {
        let other = foreign::archive(rest).map_or(Error::NotAnArchive, Error::Archive);
        return Err(if rest.is_empty() { Error::Empty } else { other });
    }
    let mut long_path = None;
    loop {
        let header: Header = read(&mut rest, "a member's header")?;
        if is_end(&header) {
            return Ok(());
        }
        consistent(header.is_intact(), "a member's header fails its checksum")?;
        let size =
            number(&header.size, 8).ok_or(Error::Inconsistent("a member's size is no number"))?;
        let content = take(&mut rest, size, "a member")?;
        take(&mut rest, size.next_multiple_of(BLOCK) - size, "a member")?;
        match header.kind {
            b'L' => long_path = Some(content),
            b'x' => long_path = pax_path(content)?.or(long_path),
            b'0' | 0 => {
                let long = long_path.take().map(|path| heap::text(text(path)).map_err(no_memory));
                visit(long.unwrap_or_else(|| header.path())?, content)?
            }
            _ => long_path = None,
        }
    }
}

/// Each record is its own length in decimal, a space, `key=value` and a line feed.
fn pax_path(mut records: &[u8]) -> Result<Option<&[u8]>> {
    let mut path = None;
    while let Some(digits) = records.iter().position(|&byte| byte == b' ') {
        let record = number(&records[..digits], 10).and_then(|length| records.split_off(..length));
        let body = record.and_then(|record| record.get(digits + 1..)?.strip_suffix(b"\n"));
        let body = body.ok_or(Error::Inconsistent("a pax record has the wrong length"))?;
        path = body.strip_prefix(b"path=").or(path);
    }
    Ok(path)
}
