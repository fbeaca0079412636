//! `level` and `view`, on the host.

use std::cell::RefCell;

use virga_assets::{Raster, RasterFormat, encode_dds};
use virga_fuzz::samples::archive;
use virga_programs::{Hosted, Key, Module, Outcome};

use crate::bench::{BLUE, GREEN, RED, plain, software, virge};

fn run(system: &Hosted, program: &str) -> Outcome {
    (virga_programs::find(program).unwrap().run)(system)
}

#[test]
fn the_level_outgrows_video_memory_and_needs_no_software() {
    const BAYS: u32 = 14;
    let (machine, adapter) = virge(4);
    let mut system = Hosted::new([adapter.clone()]);
    (system.fallback, system.frame_limit) = (false, Some(BAYS));
    system.keys.borrow_mut().extend([Key::Up; BAYS as usize]);
    run(&system, "level").unwrap();
    machine.assert_clean();
    assert!(adapter.memory_stats().evictions > 0, "{}", system.output());
}

#[test]
fn the_level_shows_the_same_picture_however_it_got_there() {
    let pictures = RefCell::new(Vec::new());
    for keys in [&[][..], &[Key::Down, Key::Up], &[Key::Up]] {
        let (machine, adapter) = virge(2);
        let mut system = Hosted::new([adapter]);
        system.frame_limit = Some(3);
        system.keys.borrow_mut().extend(keys);
        // The statistics take the last 32 rows.
        system.on_checkpoint = Box::new(|_| {
            pictures.borrow_mut().push(machine.picture().pixels()[..512 * 352].to_vec())
        });
        run(&system, "level").unwrap();
    }
    let pictures = pictures.into_inner();
    assert!(pictures[0] == pictures[1] && pictures[0] != pictures[2]);
}

#[test]
fn view_steps_through_files_and_dictionaries() {
    let [red, green, blue] = [RED, GREEN, BLUE].map(|color| encode_dds(&plain(color)).unwrap());
    let module = |name: &str, bytes: Vec<u8>| Module { name: name.into(), bytes: bytes.leak() };
    let mut system = Hosted::new([software()]);
    assert!(run(&system, "view").unwrap_err().to_string().contains("--module"));
    system.modules = vec![
        module("red.dds", red),
        module("art.tar", archive(&[("g.dds", &green), ("b.dds", &blue)])),
    ];
    system.frame_limit = None;
    system.keys.borrow_mut().extend([Key::Right, Key::Left, Key::Left, Key::Escape]);
    run(&system, "view").unwrap();
    let output = system.output();
    let shown: Vec<_> =
        output.lines().filter_map(|line| line.strip_suffix(": 8x8 Argb8888, 1 level")).collect();
    assert_eq!(shown, ["red.dds", "art.tar(b.dds)", "red.dds", "art.tar(g.dds)"]);
}

#[test]
fn view_reports_a_bad_module_and_goes_on() {
    let module =
        |name: &str, bytes: &[u8]| Module { name: name.into(), bytes: bytes.to_vec().leak() };
    let (red, tar) = (encode_dds(&plain(RED)).unwrap(), archive(&[("a.bmp", b"BM")]));
    let mut system = Hosted::new([software()]);
    system.modules = vec![module("art.zip", b"PK\x03\x04")];
    assert!(run(&system, "view").unwrap_err().to_string().starts_with("art.zip: it is a ZIP"));
    system.modules.extend([
        module("red.dds", &red),
        module("cut.dds", &red[..130]),
        module("cut.tar", &tar[..513]),
        module("none.tar", &archive(&[])),
        module("last.dds", &red),
    ]);
    system.frame_limit = None;
    system.keys.borrow_mut().extend([Key::Right; 4].into_iter().chain([Key::Escape]));
    run(&system, "view").unwrap();
    let output = system.output();
    let mut rest = &output[..];
    for line in [
        "art.zip: it is a ZIP",
        "red.dds: 8x8",
        "cut.dds: the file ends",
        "cut.tar: the file ends",
        "none.tar: the archive holds no",
        "last.dds: 8x8",
    ] {
        rest = rest.split_once(line).unwrap_or_else(|| panic!("{output} lacks {line}")).1;
    }
}

#[test]
fn view_takes_no_colour_from_the_opposite_edge() {
    for (width, height) in [(6, 6), (700, 90)] {
        // Red in the top left, green beside it and below it, and blue in the bottom right.
        let color =
            |x, y| [RED, GREEN, BLUE][usize::from(2 * x >= width) + usize::from(2 * y >= height)];
        let file =
            encode_dds(&Raster::from_fn(RasterFormat::Rgb888, width, height, color).unwrap());
        let (machine, adapter) = virge(4);
        let pixels = RefCell::new(Vec::new());
        let mut system = Hosted::new([adapter]);
        system.modules = vec![Module { name: "art".into(), bytes: file.unwrap().leak() }];
        system.frame_limit = Some(1);
        system.on_checkpoint =
            Box::new(|_| *pixels.borrow_mut() = machine.picture().pixels().to_vec());
        run(&system, "view").unwrap();
        // From the left, a row of any copy loses red and gains blue.
        let pixels = pixels.borrow();
        let is_art = |pixel: &[u8; 3]| pixel.iter().any(|&channel| channel > 60);
        let rows = pixels[..640 * 440].chunks(640).flat_map(|row| row.windows(2));
        let inside: Vec<_> = rows.filter(|pair| pair.iter().all(is_art)).collect();
        let goes_back = |pair: &&[[u8; 3]]| {
            pair[1][0] > pair[0][0].saturating_add(16) || pair[0][2] > pair[1][2].saturating_add(16)
        };
        assert!(inside.len() > 20_000 && !inside.iter().any(goes_back), "{width}x{height}");
    }
}

#[test]
fn only_escape_ends_a_demo_before_its_frame_limit() {
    for name in ["gears", "s3d-demo"] {
        let mut system = Hosted::new([software()]);
        system.frame_limit = Some(9);
        system.keys.borrow_mut().extend([Key::Enter, Key::Escape]);
        run(&system, name).unwrap();
        assert!(system.output().contains("2 frames in"), "{}", system.output());
    }
}
