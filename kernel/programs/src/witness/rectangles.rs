//! The 2D scenes, in a row along the top of the screen.

use core::array;

use virga_core::{
    Blit, Color, Device, HostImage, Line, Pattern, Point, Rect, Result, Rop, Source, Surface,
};

const XOR_PATTERN: Rop = Rop(Rop::PATTERN.0 ^ Rop::DESTINATION.0);

pub(super) fn draw(device: &mut dyn Device, surface: &Surface) -> Result<()> {
    let ink = |n: u8| {
        let channel = |step: u8| n.wrapping_mul(step).wrapping_add(90);
        surface.format.encode(Color::rgb(channel(83), channel(151), channel(47)))
    };
    let mut blit = |blit: Blit<'_>| device.blit(surface, &blit);

    for n in 0..5 {
        blit(Blit::fill(Rect::new(4 + 7 * n, 4 + 5 * n, 29, 23), ink(n as u8)))?;
    }
    // A copy, which then scrolls over itself.
    let video = |key| Source::Video { surface: *surface, key };
    blit(Blit::copy(Rect::new(68, 4, 57, 43), video(None), Point::new(4, 4)))?;
    blit(Blit::copy(Rect::new(73, 13, 50, 36), video(None), Point::new(70, 6)))?;

    let rows = [0x18, 0x3C, 0x7E, 0xDB, 0xFF, 0x24, 0x5A, 0x85];
    let mono = Pattern::Mono { rows, foreground: ink(5), background: ink(6) };
    blit(Blit::tile(Rect::new(131, 5, 43, 30), mono))?;
    let colors = array::from_fn(|n| ink((n % 8 + n / 16) as u8));
    blit(Blit {
        rop: XOR_PATTERN,
        ..Blit::tile(Rect::new(150, 21, 39, 30), Pattern::Color(&colors))
    })?;

    let bytes: [u8; 63 * 20] = array::from_fn(|n| (n % 63 / 9 * 37 + n / 252 * 51) as u8);
    let host = |width| HostImage { bytes: &bytes, pitch: 63, width, height: 20 };
    let width = 63 / surface.format.bytes().max(3);
    let upload = Source::Host { image: host(width), key: None };
    blit(Blit::copy(Rect::new(197, 4, width, 20), upload, Point::ORIGIN))?;
    for (y, background) in [(4, Some(ink(8))), (28, None)] {
        let bits = Source::Mono { image: host(200), foreground: ink(7), background };
        blit(Blit::copy(Rect::new(222, y, 37, 20), bits, Point::new(125, 0)))?;
    }

    blit(Blit::tile(Rect::new(266, 4, 57, 43), mono))?;
    if surface.format.bytes() <= 2 {
        blit(Blit::copy(Rect::new(266, 4, 57, 43), video(Some(0)), Point::new(4, 4)))?;
    }

    let center = Point::new(356, 28);
    for (n, (mut x, mut y)) in (0..).zip([(24, 0), (24, 7), (24, 16), (24, 24), (11, 24)]) {
        for _ in 0..4 {
            (x, y) = (-y, x);
            let line = Line::new(center, Point::new(center.x + x, center.y + y), ink(n));
            device.line(surface, surface.bounds(), &line)?;
        }
    }
    Ok(())
}
