//! `dictionary`: packs a folder of images into a tar archive.

use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use virga_assets::Dictionary;
use walkdir::{DirEntry, WalkDir};

use crate::images;

/// More than any image within the loaders' limits takes.
const MAX_FILE_BYTES: u64 = 64 << 20;

const KINDS: &str = "PNG, JPEG, DDS, BMP, TGA, PCX or TEX";

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder of PNG, JPEG, DDS, BMP, TGA, PCX and TEX files, which may have folders of its own
    folder: PathBuf,
    /// The archive to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

/// The same images always give the same archive. `out` is replaced only if all of them load.
pub fn make(Arguments { folder, out }: &Arguments) -> Result<()> {
    let archive = pack(folder)?;
    let count = Dictionary::parse(&folder.to_string_lossy(), &archive)?.entries().len();
    ensure!(count > 0, "{} holds no {KINDS} file", folder.display());
    replace(out, &archive).with_context(|| format!("cannot write {}", out.display()))?;
    eprintln!("virga: wrote {count} textures to {} ({} bytes)", out.display(), archive.len());
    Ok(())
}

fn pack(folder: &Path) -> Result<Vec<u8>> {
    ensure!(folder.is_dir(), "{} is not a folder", folder.display());
    let files = visible_files(folder)?;
    // For each name, the rank and the path of the file that counts.
    let mut chosen: HashMap<String, (usize, &String)> = HashMap::new();
    for (path, _) in &files {
        let Some((name, rank)) = Dictionary::name_and_rank(path) else { continue };
        let best = chosen.entry(name.to_uppercase()).or_insert((rank, path));
        if (best.0, rank) == (0, 0) && best.1 != path {
            return Err(virga_assets::Error::SameName(best.1.clone(), path.clone()).into());
        }
        *best = (rank, path).min(*best);
    }
    let mut builder = tar::Builder::new(Vec::new());
    for (path, entry) in &files {
        let name = Dictionary::name_of(path).filter(|_| entry.file_type().is_file());
        match name.map(|name| (name, chosen[&name.to_uppercase()].1)) {
            Some((name, best)) if best == path => add(&mut builder, entry, path, name)?,
            Some((_, best)) => eprintln!("virga: leaving out {path}, since {best} has its name"),
            None => eprintln!("virga: leaving out {path}, which is no {KINDS} file"),
        }
    }
    Ok(builder.into_inner()?)
}

/// Everything below `folder` but folders, with its path from there.
fn visible_files(folder: &Path) -> Result<Vec<(String, DirEntry)>> {
    let is_visible = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let mut files = Vec::new();
    for entry in WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_visible)
    {
        let entry = entry?;
        if !entry.file_type().is_dir() {
            files.push((entry.path().strip_prefix(folder)?.to_string_lossy().into_owned(), entry));
        }
    }
    Ok(files)
}

fn add(
    builder: &mut tar::Builder<Vec<u8>>,
    entry: &DirEntry,
    path: &str,
    name: &str,
) -> Result<()> {
    let shown = entry.path().display().to_string();
    ensure!(
        entry.metadata()?.len() <= MAX_FILE_BYTES,
        "{shown}: the file is larger than {} MiB",
        MAX_FILE_BYTES >> 20
    );
    let file = fs::read(entry.path()).with_context(|| format!("cannot read {shown}"))?;
    if let Some(converted) = images::converted(&shown, &file)? {
        return images::append(builder, &format!("{name}.dds"), &converted);
    }
    virga_assets::decode(&shown, &file)?;
    images::append(builder, path, &file)
}

fn replace(path: &Path, content: &[u8]) -> Result<()> {
    use std::os::unix::fs::PermissionsExt;
    let folder = std::path::absolute(path)?.with_file_name("");
    let mut file = tempfile::Builder::new()
        .permissions(fs::Permissions::from_mode(0o666))
        .tempfile_in(folder)?;
    file.write_all(content)?;
    file.persist(path).map_err(|error| error.error)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use png::ColorType;
    use virga_assets::Color;

    use super::*;

    fn png(kind: ColorType, samples: &[u8]) -> Vec<u8> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, 1, 1);
        encoder.set_color(kind);
        if kind == ColorType::Indexed {
            encoder.set_palette(&[1, 2, 3]);
            encoder.set_trns(&[4]);
        }
        encoder.write_header().unwrap().write_image_data(samples).unwrap();
        file
    }

    #[test]
    fn images_are_converted_and_a_bad_file_leaves_the_archive_alone() {
        let root = tempfile::tempdir().unwrap();
        let arguments =
            Arguments { folder: root.path().join("art"), out: root.path().join("art.tar") };
        fs::create_dir_all(arguments.folder.join("walls")).unwrap();
        let put =
            |path: &str, content: &[u8]| fs::write(arguments.folder.join(path), content).unwrap();
        let refusal = || format!("{:#}", make(&arguments).unwrap_err());
        assert!(refusal().contains("holds no PNG"));
        put("walls/Brick.PNG", &png(ColorType::Rgb, &[9, 8, 7]));
        put("grey.png", &png(ColorType::Grayscale, &[5]));
        put("indexed.png", &png(ColorType::Indexed, &[0]));
        put("notes.txt", b"");
        put("photo.JPG", &images::tests::ramps("JPEG:-"));
        put("skin.pcx", &images::tests::ramps("PCX:-"));
        put("grey.jpeg", b"what another file has the name of is not read");
        make(&arguments).unwrap();

        put("cut.png", &png(ColorType::Rgb, &[0; 3])[..40]);
        assert!(refusal().contains("cut.png: "));
        put("cut.png", &png(ColorType::Rgb, &[0; 3]));
        put("GREY.png", &png(ColorType::Rgb, &[0; 3]));
        assert!(refusal().contains("same name"));

        let archive = fs::read(&arguments.out).unwrap();
        let dictionary = Dictionary::parse("art", &archive).unwrap();
        let colors = ["walls/brick", "grey", "indexed"]
            .map(|name| dictionary.load(name).unwrap().top().color(0, 0).unwrap());
        assert_eq!(colors, [Color::rgb(9, 8, 7), Color::rgb(5, 5, 5), Color::rgba(1, 2, 3, 4)]);
        assert_eq!(
            ["photo", "skin"].map(|name| dictionary.load(name).unwrap().size()),
            [(40, 24); 2]
        );
    }
}
