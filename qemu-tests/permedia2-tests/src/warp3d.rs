//! Warp3D's use of the one-bit stencil, and of clamping that has no border.

use virga_core::{Adapter, Buffer, PixelFormat, Point};
use virga_rig::Setup;
use virga_warp3d::{
    Color, DriverType, Filter, Result, State, StencilFunction, Style, TextureFormat, TextureSource,
    Vertex, Warp3d, Wrap,
};

#[test]
fn without_fallback_the_stencil_is_a_bit_of_the_depth_buffer() -> Result<()> {
    let (machine, device) = crate::open("permedia2", Setup::default());
    let adapter = Adapter::new(device).unwrap();
    let [small, large] =
        [8, 40].map(|side| Buffer::new(&adapter, side, side, PixelFormat::Rgb565).unwrap());
    let library = Warp3d::new([adapter.clone()]).unwrap().with_fallback(false);
    let mut context = library.create_context(&small, DriverType::Best.into())?;
    context.alloc_z_buffer()?;
    context.clear_z_buffer(0.75)?;
    let free = adapter.memory_stats().free_bytes;
    context.alloc_stencil_buffer()?;
    assert_eq!(adapter.memory_stats().free_bytes, free);
    context.clear_stencil_buffer(255)?;
    assert!((context.read_z_pixel(7, 7)? - 0.75).abs() < 1.0 / 32767.0);
    assert_eq!(context.read_stencil_pixel(7, 7)?, 1);

    context.set_draw_region(&large, None)?;
    context.lock_hardware()?;
    context.clear_draw_region(0)?;
    context.clear_stencil_buffer(0)?;
    context.write_stencil_span(30, 20, &[1u8, 1, 0], None)?;
    context.clear_z_buffer(1.0)?;
    context.write_z_pixel(31, 20, 0.0)?;
    context.set_stencil_func(StencilFunction::Equal, 1, 255)?;
    context.set_state(State::StencilBuffer, true)?;
    context.set_state(State::ZBuffer, true)?;
    context.set_state(State::TextureMapping, false)?;
    let corners = [(0.0, 0.0), (99.0, 0.0), (0.0, 99.0)];
    context
        .draw_triangle(&corners.map(|(x, y)| Vertex::new(x, y, 0.5, Color::WHITE)), Style::PLAIN)?;
    context.flush_frame()?;
    let mut pixels = [0; 6];
    adapter.device()?.read(large.surface().offset_of(Point::new(30, 20)), &mut pixels)?;
    assert_eq!(pixels, [255, 255, 0, 0, 0, 0]);
    assert!((context.read_z_pixel(30, 20)? - 0.5).abs() < 1.0 / 32767.0);
    assert_eq!(context.read_z_pixel(32, 20)?, 1.0);

    let in_use = adapter.memory_stats().free_bytes;
    context.free_z_buffer()?;
    assert_eq!(adapter.memory_stats().free_bytes, in_use);
    assert_eq!(context.read_stencil_pixel(30, 20)?, 1);
    context.free_stencil_buffer()?;
    assert_eq!(adapter.memory_stats().free_bytes, in_use + large.surface().size());
    machine.assert_clean();
    Ok(())
}

#[test]
fn the_border_colour_shows_unless_the_chip_must_draw() -> Result<()> {
    for (falls_back, prefers_speed, shows) in
        [(true, false, true), (true, true, false), (false, false, false)]
    {
        let (machine, device) = crate::open("permedia2", Setup::default());
        let adapter = Adapter::new(device).unwrap();
        adapter.set_prefers_speed(prefers_speed);
        let target = Buffer::new(&adapter, 8, 8, PixelFormat::Argb8888).unwrap();
        let library = Warp3d::new([adapter.clone()]).unwrap().with_fallback(falls_back);
        let mut context = library.create_context(&target, DriverType::Best.into())?;
        let source = TextureSource::new(&[0; 3 * 8 * 8], TextureFormat::R8G8B8, 8, 8);
        let texture = context.alloc_texture(&source)?;
        context.set_filter(texture, Filter::Linear, Filter::Linear)?;
        context.set_wrap_mode(texture, Wrap::Clamp, Wrap::Clamp, Some(Color::WHITE))?;
        context.lock_hardware()?;
        context.clear_draw_region(0xFF00_0010)?;
        let corners = [(0.0, 0.0), (99.0, 0.0), (0.0, 99.0)]
            .map(|(x, y)| Vertex::new(x, y, 0.5, Color::WHITE).textured(-20.0, -20.0, 1.0));
        context.draw_triangle(&corners, Style::textured(texture))?;
        context.flush_frame()?;
        let mut blue = [0];
        adapter.device()?.read(target.surface().offset, &mut blue)?;
        assert!(if shows { blue[0] > 180 } else { blue[0] == 0 }, "{blue:?}");
        assert_eq!(context.fallback_stats().primitives(), u64::from(shows));
        machine.assert_clean();
    }
    Ok(())
}
