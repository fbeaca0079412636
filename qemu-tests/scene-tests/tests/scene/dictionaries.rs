//! Dictionaries in the archives that tar itself makes.

use std::fs;
use std::process::Command;

use virga_assets::{Dictionary, encode_dds};
use virga_fuzz::samples::archive;

use crate::bench::{Bench, GREEN, RED, plain};

#[test]
fn every_format_of_tar_opens() {
    let (folder, deep) = (tempfile::tempdir().unwrap(), "folder/".repeat(20));
    fs::create_dir_all(folder.path().join(&deep)).unwrap();
    let file = encode_dds(&plain(RED)).unwrap();
    for path in ["Grès.v2.DDS", &format!("{deep}wall.dds"), "._Grès.v2.DDS", "notes.txt"] {
        fs::write(folder.path().join(path), &file).unwrap();
    }
    for format in ["gnu", "ustar", "pax"] {
        let tar =
            Command::new("tar").args(["-cH", format, "."]).current_dir(&folder).output().unwrap();
        let dictionary = Dictionary::parse(format, &tar.stdout).unwrap();
        let names: Vec<_> = dictionary.entries().map(|entry| entry.name.clone()).collect();
        assert_eq!(names, [format!("{deep}wall"), "Grès.v2".into()], "{format}");
        assert_eq!(dictionary.load("GRÈS.V2").unwrap(), plain(RED));
    }
}

#[test]
fn a_later_member_replaces_an_earlier_and_is_drawn() {
    let [red, green] = [RED, GREEN].map(|color| encode_dds(&plain(color)).unwrap());
    let tar = archive(&[("Wall.dds", &red), ("Wall.dds", &green)]);
    let mut bench = Bench::new();
    let texture =
        bench.scene.textures().add_from(&Dictionary::parse("art", &tar).unwrap(), "wall").unwrap();
    assert_eq!(bench.scene.textures().find("WALL"), Some(texture));
    bench.scene.state.texture = Some(texture);
    bench.cover(0.0, virga_core::Color::WHITE);
    bench.shows(GREEN, 0);
}

#[test]
fn a_tga_pcx_or_jpeg_file_gives_way_to_another_of_its_name() {
    let paths = ["a.tga", "A.bmp", "a.jpg", "b.jpeg", "b.PCX", "c.tga", "C.tga"];
    let tar = archive(&paths.map(|path| (path, &b"?"[..])));
    let dictionary = Dictionary::parse("art", &tar).unwrap();
    assert!(dictionary.entries().map(|entry| &entry.path).eq(["A.bmp", "b.PCX", "C.tga"]));
}

#[test]
fn refusals_name_the_archive_and_the_member() {
    let tar = archive(&[("a.bmp", b"BM"), ("b.bmp", b"BM")]);
    let mut damaged = tar.clone();
    damaged[1024] ^= 1;
    let cases: [(&[u8], _, _); 8] = [
        (
            b"PK\x03\x04",
            "a",
            "art.tar: it is a ZIP archive: unpack it, and pack the folder with `virga dictionary`",
        ),
        (&tar, "a", "art.tar(a.bmp): the file ends in the header"),
        (&tar, "c", "art.tar: there is no texture called `c`"),
        (&tar[..513], "a", "art.tar: the file ends in a member"),
        (&tar[..1024], "a", "art.tar: the file ends in a member's header"),
        (&damaged, "a", "art.tar: the file is inconsistent: a member's header fails its checksum"),
        (&[0x1F; 600], "a", "art.tar: it is not an uncompressed tar archive"),
        (
            &archive(&[("a.bmp", b""), ("A.dds", b"")]),
            "a",
            "art.tar: `a.bmp` and `A.dds` would have the same name",
        ),
    ];
    for (tar, name, message) in cases {
        let error = Dictionary::parse("art.tar", tar)
            .and_then(|dictionary| dictionary.load(name))
            .unwrap_err();
        assert_eq!(error.to_string(), message);
    }
}
