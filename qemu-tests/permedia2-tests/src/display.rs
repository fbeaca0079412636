//! What the monitor shows.

use virga_backends::display::{BLUE, GREEN, RED, check_mode, seen, show_corners};
use virga_backends::fact;
use virga_core::{Cursor, Device, Error, Fence, Mode, PixelFormat, Point, Rect, Surface};
use virga_rig::{Fault, Machine, Monitor, NoSignal, PERMEDIA2_CARDS, Setup};

use crate::{Card, open, try_open};

fn vga(device: &Card) -> Mode {
    Mode::find(device.modes(), 640, 480, PixelFormat::Rgb565).unwrap()
}

/// A card that shows the corners in 640x480.
fn showing(card: &str) -> (Machine, Card, Surface) {
    let (machine, mut device) = open(card, Setup::default());
    let mode = vga(&device);
    let surface = show_corners(&mut device, mode);
    (machine, device, surface)
}

#[test]
fn every_mode_of_both_chips_reaches_the_monitor() {
    for card in PERMEDIA2_CARDS {
        let (machine, mut device) = open(card, Setup::default());
        let modes = device.modes().to_vec();
        assert!(modes.len() >= 60, "{card} has {} modes", modes.len());
        modes.into_iter().for_each(|mode| check_mode(&machine, &mut device, mode));
    }
}

#[test]
fn the_monitors_range_limits_the_modes() {
    let (_, device) = open("permedia2", Setup { monitor: Monitor::small(), ..Setup::default() });
    assert_eq!(fact(&device, "monitor"), "30-38 kHz, 50-90 Hz");
    assert_eq!(device.modes().iter().map(|mode| mode.width).max(), Some(800));
}

#[test]
fn the_text_mode_comes_back_with_its_font_even_from_a_hang() {
    for card in PERMEDIA2_CARDS {
        let machine = Machine::new(card, Setup::default());
        let text = machine.card().vram()[..64 * 1024].to_vec();
        let mut device = try_open(&machine, true).unwrap();
        let mode = vga(&device);
        let surface = show_corners(&mut device, mode);
        machine.card().inject(Fault::Hang(0));
        device.fill(&surface, surface.bounds(), 0).unwrap();
        machine.card().settle();
        device.text_mode().restore();
        assert_eq!(machine.card().screen(), Err(NoSignal::TextMode), "{card}");
        assert!(machine.card().vram()[..text.len()] == text);
        machine.assert_clean();
    }
}

#[test]
fn a_flip_has_happened_when_its_wait_ends_or_is_an_error() {
    let (machine, mut device, first) = showing("permedia2");
    let second = Surface { offset: first.offset + first.size(), ..first };
    for (old, new) in [(first, second), (second, first)] {
        device.wait_flip().unwrap();
        while device.in_retrace().unwrap() {}
        device.show(&new).unwrap();
        assert_eq!(machine.card().scanned_address(), Some(old.offset as usize));
        device.wait_flip().unwrap();
        assert_eq!(machine.card().scanned_address(), Some(new.offset as usize));
    }
    machine.card().inject(Fault::NoRetrace);
    device.show(&second).unwrap();
    assert!(matches!(device.wait_flip(), Err(Error::Timeout { .. })));
}

#[test]
fn the_cursor_has_its_shape_at_the_edge_and_after_a_reset() {
    let (mut opaque, mut shape) = ([0; 64], [u64::MAX; 64]);
    (opaque[9], shape[9]) = (0b11 << 56, 0b10 << 56);
    let hot_spot = Point::new(6, 9);
    let cursor = Cursor { opaque, shape, foreground: BLUE, background: GREEN, hot_spot };
    for card in PERMEDIA2_CARDS {
        let (machine, mut device, surface) = showing(card);
        let around =
            |x, y| seen(&machine, &[(x - 1, y), (x, y), (x + 1, y), (x + 2, y), (x, y + 1)]);
        device.set_cursor(Some(&cursor)).unwrap();
        for (x, y) in [(300, 270), (2, 3)] {
            device.move_cursor(Point::new(x as i32, y as i32)).unwrap();
            assert_eq!(around(x, y), [RED, BLUE, GREEN, RED, RED], "{card}");
        }
        machine.card().inject(Fault::Hang(0));
        let hidden = Surface { offset: surface.offset + surface.size(), ..surface };
        device.fill(&hidden, hidden.bounds(), 0).unwrap();
        assert!(device.wait(Fence::ALL).is_err());
        assert_eq!(around(2, 3), [RED, BLUE, GREEN, RED, RED], "{card}");
        device.set_cursor(None).unwrap();
        assert_eq!(around(2, 3), [RED; 5], "{card}");
        machine.assert_clean();
    }
}

#[test]
fn a_stretch_is_a_coarser_raster_and_the_next_plain_flip_ends_it() {
    for card in PERMEDIA2_CARDS {
        let (machine, mut device, whole) = showing(card);
        // The last two columns are the shares of a line's period and of a frame's that it covers.
        for ((width, height), shown, across, down) in [
            ((320, 240), (640, 480), 640.0 / 800.0, 480.0 / 525.0),
            ((320, 200), (640, 480), 640.0 / 800.0, 400.0 / 449.0),
            ((512, 384), (640, 480), 1024.0 / 1344.0, 768.0 / 806.0),
            ((320, 240), (320, 240), 320.0 / 800.0, 240.0 / 525.0),
            ((160, 120), (400, 240), 400.0 / 800.0, 240.0 / 525.0),
        ] {
            let part = Surface { width, height, ..whole };
            let corner = Rect::new(width as i32 - 1, height as i32 - 1, 1, 1);
            device.fill(&part, corner, part.format.encode(BLUE)).unwrap();
            device.wait(Fence::ALL).unwrap();
            device.show_stretched(&part, shown.0, shown.1).unwrap();
            device.wait_flip().unwrap();
            let timing = machine.card().timing().unwrap();
            assert_eq!((timing.width, timing.height), (width, height), "{card}");
            let line_share = f64::from(width) * timing.line_hz / timing.pixel_hz;
            let rows = f64::from(height) * timing.frame_hz / timing.line_hz;
            let scans = if shown.1 > height { 2.0 } else { 1.0 };
            assert!((line_share / across - 1.0).abs() < 0.03, "{card} {shown:?}: {timing:?}");
            assert!((rows * scans / down - 1.0).abs() < 0.01, "{card} {shown:?}: {timing:?}");
            assert_eq!(seen(&machine, &[(0, 0), (width - 1, height - 1)]), [GREEN, BLUE]);
            assert_eq!(device.mode(), Some(vga(&device)));
        }
        for (width, height) in [(641, 480), (639, 480), (640, 0)] {
            let outcome = device.show_stretched(&whole, width, height);
            assert!(matches!(outcome, Err(Error::BadArgument(_))));
        }
        device.show(&whole).unwrap();
        assert_eq!(seen(&machine, &[(0, 0), (639, 479)]), [GREEN, BLUE], "{card}");
        machine.assert_clean();
    }
}

#[test]
fn the_witness_program_runs_to_its_end() {
    let machine = Machine::new("permedia2", Setup::default());
    let frames = std::cell::Cell::new(0);
    let mut system = virga_programs::Hosted::new([virga_backends::adapter(&machine, 0, true)]);
    system.on_checkpoint =
        Box::new(|_| frames.set(frames.get() + usize::from(machine.card().screen().is_ok())));
    (virga_programs::find("witness").unwrap().run)(&system).unwrap();
    assert_eq!(frames.get(), 5);
    machine.assert_clean();
}
