//! Lines of text along the bottom of the screen.

use alloc::string::String;
use core::convert::Infallible;

use embedded_graphics::mono_font::ascii::{FONT_4X6, FONT_7X13};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::{DrawTarget, ImageDrawable, OriginDimensions, Pixel, Size};
use glam::camera::rh::proj::opengl;
use glam::{Vec2, vec2};
use virga_assets::{Color, Lock, Raster, RasterFormat};
use virga_core::Rect;
use virga_scene::{DrawState, Geometry, Pen, Primitive, Result, Sampling, Scene, TextureId};

const PAPER: Color = Color::rgb(16, 16, 24);
const INK: Color = Color::rgb(240, 224, 184);
const MARGIN: u32 = 3;
/// A screen narrower than this gets the small font.
const WIDE: u32 = 512;

/// An opaque strip, which costs a chip no blending.
pub struct Caption {
    atlas: TextureId,
    /// The top left of each ASCII character in the atlas.
    cells: [Vec2; 128],
    /// The size of a character: in pixels, and as a share of the atlas.
    glyph: [Vec2; 2],
    columns: usize,
    area: Rect,
}

impl Caption {
    /// Takes room for `lines` off the bottom of the viewport.
    pub fn new(scene: &mut Scene, lines: u32) -> Result<Self> {
        let viewport = &mut scene.geometry.viewport;
        let font = if viewport.width() < WIDE { &FONT_4X6 } else { &FONT_7X13 };
        let top = viewport.bottom - (lines * font.character_size.height + 2 * MARGIN) as i32;
        let area = Rect { top, ..*viewport };
        viewport.bottom = top;

        let atlas_side = font.image.size().width.next_power_of_two();
        let mut raster = Raster::new(RasterFormat::Argb1555, atlas_side, atlas_side)?;
        let Ok(()) = font.image.draw(&mut Atlas(raster.lock(0)?));
        let atlas = scene.textures().add("font", &raster)?;

        let Size { width, height } = font.character_size;
        let pixels = vec2(width as f32, height as f32);
        let (share, across) =
            (pixels / atlas_side as f32, (font.image.size().width / width) as usize);
        let cells = core::array::from_fn(|code| {
            let index = font.glyph_mapping.index(char::from(code as u8));
            vec2((index % across) as f32, (index / across) as f32) * share
        });
        Ok(Self {
            atlas,
            cells,
            glyph: [pixels, share],
            columns: (area.width() / width) as usize,
            area,
        })
    }

    /// Breaks `text` between words, into lines that fit.
    pub fn wrap(&self, text: &str) -> String {
        let (mut lines, mut column) = (String::new(), 0);
        for word in text.split_inclusive(' ') {
            let length = word.chars().count();
            if column > 0 && column + length > self.columns {
                lines.push('\n');
                column = 0;
            }
            lines.push_str(word);
            column += length;
        }
        lines
    }

    pub fn draw(&self, scene: &mut Scene, text: &str) -> Result<()> {
        let size = vec2(self.area.width() as f32, self.area.height() as f32);
        scene.scoped(|scene| {
            (scene.geometry, scene.state) = (Geometry::new(self.area), DrawState::default());
            scene
                .geometry
                .projection
                .load(opengl::orthographic(0.0, size.x, size.y, 0.0, -1.0, 1.0));
            (scene.state.depth, scene.state.sampling) = (None, Sampling::NEAREST);
            scene.state.texture = Some(self.atlas);
            scene.immediate(Primitive::Quads, |pen| {
                // The middle of a space is a texel of paper, which the chip draws as it does the rest.
                let [pixels, share] = self.glyph;
                rectangle(
                    pen,
                    [Vec2::ZERO, size],
                    [self.cell(' ') + 2.0 * share / pixels, Vec2::ZERO],
                );
                for (line, row) in text.lines().zip(0..) {
                    self.write(pen, line, row);
                }
            })
        })
    }

    fn write(&self, pen: &mut Pen, line: &str, row: u16) {
        let [pixels, share] = self.glyph;
        let mut corner = vec2(0.0, f32::from(row) * pixels.y) + MARGIN as f32;
        for character in line.chars().take(self.columns) {
            if character != ' ' {
                rectangle(pen, [corner, pixels], [self.cell(character), share]);
            }
            corner.x += pixels.x;
        }
    }

    fn cell(&self, character: char) -> Vec2 {
        *self.cells.get(character as usize).unwrap_or(&self.cells[usize::from(b'?')])
    }
}

/// Each of `pixels` and `texels` is a corner and a size.
fn rectangle(pen: &mut Pen, pixels: [Vec2; 2], texels: [Vec2; 2]) {
    let [[near, far], [first, last]] =
        [pixels, texels].map(|[corner, size]| [corner, corner + size]);
    pen.uv(first).vertex([near.x, near.y, 0.0]);
    pen.uv([last.x, first.y]).vertex([far.x, near.y, 0.0]);
    pen.uv(last).vertex([far.x, far.y, 0.0]);
    pen.uv([first.x, last.y]).vertex([near.x, far.y, 0.0]);
}

struct Atlas<'a>(Lock<'a>);

impl OriginDimensions for Atlas<'_> {
    fn size(&self) -> Size {
        Size::new(self.0.level().width, self.0.level().height)
    }
}

impl DrawTarget for Atlas<'_> {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I>(&mut self, pixels: I) -> core::result::Result<(), Infallible>
    where
        I: IntoIterator<Item = Pixel<BinaryColor>>,
    {
        for Pixel(at, color) in pixels {
            self.0.set(at.x as u32, at.y as u32, if color.is_on() { INK } else { PAPER });
        }
        Ok(())
    }
}
