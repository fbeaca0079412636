//! Draws a fixed series of scenes, to compare one implementation of a chip with another.
//!
//! Nothing here judges a picture, and nothing depends on time. Each checkpoint is a frame of
//! several small scenes on black, so that a recording of it stays small.

mod rectangles;
mod triangles;

use core::array;

use virga_core::PixelFormat::{self, Argb8888, Indexed8, Rgb555, Rgb565, Rgb888};
use virga_core::{Adapter, Buffering, Color, Cursor, Fence, Mode, Point, Result, Screen, Surface};

use crate::{Outcome, System};

/// The checkpoints, in order.
pub const FRAMES: [&str; 5] = ["indexed", "565", "555", "stretch", "888"];

pub(crate) fn run(system: &dyn System) -> Outcome {
    let adapter = system.adapter()?;
    let [indexed, high_color, dithered, stretched, true_color] = FRAMES;
    let mark = |name| -> Result<()> {
        adapter.device()?.wait(Fence::ALL)?;
        adapter.device()?.wait_flip()?;
        system.checkpoint(name);
        Ok(())
    };
    let is_packed = adapter.device()?.modes().iter().any(|mode| mode.format == Rgb888);
    let deepest = if is_packed { Rgb888 } else { Argb8888 };
    for (name, format) in
        [(indexed, Indexed8), (high_color, Rgb565), (dithered, Rgb555), (true_color, deepest)]
    {
        let screen = open(&adapter, format)?;
        let surface = screen.back().surface();
        rectangles::draw(&mut *adapter.device()?, &surface)?;
        if format == Rgb555 || format == deepest {
            triangles::draw(&adapter, &surface)?;
        }
        if format != deepest {
            show_cursor(&adapter)?;
        }
        mark(name)?;
        if format == Rgb555 {
            adapter.device()?.set_cursor(None)?;
            let corner = Surface { width: 160, height: 120, ..surface };
            adapter.device()?.show_stretched(&corner, 400, 240)?;
            mark(stretched)?;
        }
    }
    Ok(())
}

fn open(adapter: &Adapter, format: PixelFormat) -> Result<Screen> {
    let mode = Mode::find(adapter.device()?.modes(), 640, 480, format)?;
    let screen = Screen::open(adapter, mode, Buffering::Single)?;
    if format == Indexed8 {
        let entry = |index: u8| Color::rgb(index << 5, index << 2 & 0xE0, index);
        adapter.device()?.set_palette(0, &array::from_fn::<_, 256, _>(|n| entry(n as u8)))?;
    }
    Ok(screen)
}

/// An outlined wedge, partly over a scene.
fn show_cursor(adapter: &Adapter) -> Result<()> {
    let wedge = |row: usize| if row < 40 { !(u64::MAX >> (row + 1)) } else { 0 };
    let cursor = Cursor {
        opaque: array::from_fn(wedge),
        shape: array::from_fn(|row| if row < 38 { wedge(row) << 2 & u64::MAX >> 2 } else { 0 }),
        foreground: Color::WHITE,
        background: Color::rgb(255, 0, 0),
        hot_spot: Point::new(2, 3),
    };
    let mut device = adapter.device()?;
    device.set_cursor(Some(&cursor))?;
    device.move_cursor(Point::new(301, 27))
}
