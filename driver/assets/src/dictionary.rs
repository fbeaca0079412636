//! Named textures in a tar archive.

use alloc::string::String;
use alloc::vec::Vec;

use virga_core::heap;

use crate::error::no_memory;
use crate::{Error, FileError, Raster, tar};

/// The endings of image files, by rank. A file gives way to one of the same name and a lower rank,
/// which is often made from it.
const EXTENSIONS: [&[&str]; 5] =
    [&["dds", "bmp", "tex", "png"], &["tga"], &["pcx"], &["jpg"], &["jpeg"]];

/// The image files of an archive. It borrows them, and decodes one only when asked.
///
/// A texture's name is its path without the extension, and is matched in any letter case.
#[derive(Clone, Debug)]
pub struct Dictionary<'a> {
    file: String,
    /// In the order of their folded names.
    entries: Vec<Entry<'a>>,
}

/// A texture of a [`Dictionary`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry<'a> {
    /// Its name, in the letter case of the archive.
    pub name: String,
    /// Its path in the archive.
    pub path: String,
    /// The image file.
    pub bytes: &'a [u8],
}

impl<'a> Dictionary<'a> {
    /// Whether `file` starts as a tar archive does.
    pub fn is_archive(file: &[u8]) -> bool {
        tar::is_archive(file)
    }

    /// The name of the texture at `path`. It is `None` for a hidden file and one that is no image.
    pub fn name_of(path: &str) -> Option<&str> {
        Self::name_and_rank(path).map(|(name, _)| name)
    }

    /// Like [`Self::name_of`], with the rank of the file's ending. Of two files that give one name
    /// the lower rank counts, and two of rank 0 are an error.
    #[doc(hidden)]
    pub fn name_and_rank(path: &str) -> Option<(&str, usize)> {
        let path = path.trim_start_matches("./").trim_start_matches('/');
        let (name, extension) = path.rsplit_once('.')?;
        let is_known = |known: &&str| known.eq_ignore_ascii_case(extension);
        let rank = EXTENSIONS.iter().position(|endings| endings.iter().any(is_known))?;
        (!path.split('/').any(|part| part.starts_with('.'))).then_some((name, rank))
    }

    /// Lists `archive`, whose `name` is only for errors. As in tar itself, a later member replaces
    /// an earlier one of the same path. A TGA, PCX or JPEG file gives way to another image of its
    /// name; any other two paths that give one name are an error.
    pub fn parse(name: &str, archive: &'a [u8]) -> Result<Self, FileError> {
        Self::list(name, archive).map_err(|cause| cause.in_file(name))
    }

    fn list(name: &str, archive: &'a [u8]) -> Result<Self, Error> {
        let mut entries: Vec<Entry<'a>> = Vec::new();
        tar::for_each_file(archive, |path, bytes| {
            let Some(name) = Self::name_of(&path) else { return Ok(()) };
            let name = heap::text(name).map_err(no_memory)?;
            heap::push(&mut entries, Entry { name, path, bytes }).map_err(no_memory)
        })?;
        // Within a rank the later member comes first, and so is the one that stays.
        let rank = |entry: &Entry<'_>| Self::name_and_rank(&entry.path).map_or(0, |(_, rank)| rank);
        entries.sort_unstable_by(|a, b| {
            let by_name = fold_case(&a.name).cmp(fold_case(&b.name));
            by_name.then_with(|| (rank(a), b.bytes.as_ptr()).cmp(&(rank(b), a.bytes.as_ptr())))
        });
        entries.dedup_by(|next, kept| {
            next.path == kept.path || rank(next) > 0 && Self::same_name(&next.name, &kept.name)
        });
        let clash = entries.array_windows().position(|[a, b]| Self::same_name(&a.name, &b.name));
        if let Some(at) = clash {
            return Err(Error::SameName(entries.remove(at + 1).path, entries.remove(at).path));
        }
        Ok(Self { file: heap::text(name).map_err(no_memory)?, entries })
    }

    /// Whether two names differ in letter case at most.
    #[doc(hidden)]
    pub fn same_name(first: &str, second: &str) -> bool {
        fold_case(first).eq(fold_case(second))
    }

    /// The textures, in the order of their names.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = &Entry<'a>> {
        self.entries.iter()
    }

    /// Looks a texture up.
    pub fn find(&self, name: &str) -> Option<&Entry<'a>> {
        let at = self.entries.binary_search_by(|entry| fold_case(&entry.name).cmp(fold_case(name)));
        self.entries.get(at.ok()?)
    }

    /// Decodes a texture.
    pub fn load(&self, name: &str) -> Result<Raster, FileError> {
        let entry = self
            .find(name)
            .ok_or_else(|| Error::quoting(Error::NoSuchTexture, name).in_file(&self.file))?;
        crate::decode(format_args!("{}({})", self.file, entry.path), entry.bytes)
    }
}

/// By way of upper case, in which both forms of a sigma are one.
fn fold_case(name: &str) -> impl Iterator<Item = char> {
    name.chars().flat_map(char::to_uppercase).flat_map(char::to_lowercase)
}
