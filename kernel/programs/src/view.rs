//! Shows the images and dictionaries that were loaded as modules.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::error::Error;

use glam::camera::rh::proj::opengl;
use glam::{Vec2, vec2};
use virga_assets::{Dictionary, Raster, RasterFormat};
use virga_scene::{Primitive, Sampling, Scene, TextureId};
use virga_warp3d::ModeWish;

use crate::demo_kit::paint::rgb;
use crate::demo_kit::{Caption, Show};
use crate::{Key, Module, Outcome, System};

type Result<T> = core::result::Result<T, Box<dyn Error>>;

/// The room around the picture, and the side of a square of the pattern behind it, in pixels.
const GAP: f32 = 8.0;
const SQUARE: [Vec2; 4] = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
const KINDS: &str = "DDS, BMP, TGA, PCX, TEX, PNG or JPEG";

/// An image file, or the reason why a module holds none.
struct File {
    name: String,
    content: core::result::Result<&'static [u8], String>,
}

pub fn run(system: &dyn System) -> Outcome {
    let files = image_files(system.modules());
    // If no file can be read, that is reported before the screen changes.
    let (mut number, raster) = first_readable(system, &files)?;
    let mut show = Show::open(system, &ModeWish::default())?;
    let (caption, board) = (Caption::new(&mut show.scene, 2)?, chequerboard(&mut show.scene)?);
    let mut shown = Ok(Slide::new(system, &mut show.scene, &files[number].name, raster)?);
    show.play(|scene, _, key| {
        if let Some(key) = key {
            let step = if matches!(key, Key::Right | Key::Down) { 1 } else { files.len() - 1 };
            number = (number + step) % files.len();
            shown.iter().try_for_each(|slide: &Slide| scene.textures().remove(slide.texture))?;
            let file = &files[number];
            let slide =
                file.decode().and_then(|raster| Slide::new(system, scene, &file.name, raster));
            shown = slide.inspect_err(|error| writeln!(system, "{error}"));
        }
        scene.clear(Some(rgb(0x202028)))?;
        let place = format!("{} of {}", number + 1, files.len());
        let text = match &shown {
            Ok(slide) => {
                slide.draw(scene, board)?;
                format!("{place}: {}\n{}", files[number].name, slide.facts)
            }
            Err(error) => caption.wrap(&format!("{place}: {error}")),
        };
        Ok(caption.draw(scene, &text)?)
    })
}

/// Every image, with each dictionary opened. Text files are passed over, since every boot medium
/// brings its options in one.
fn image_files(modules: &[Module]) -> Vec<File> {
    let mut files = Vec::new();
    for Module { name, bytes } in modules {
        let whole = |content| File { name: name.clone(), content };
        match Dictionary::is_archive(bytes).then(|| Dictionary::parse(name, bytes)) {
            Some(Err(error)) => files.push(whole(Err(format!("{error}")))),
            Some(Ok(dictionary)) if dictionary.entries().len() == 0 => {
                files.push(whole(Err(format!("{name}: the archive holds no {KINDS} file"))));
            }
            Some(Ok(dictionary)) => files.extend(dictionary.entries().map(|entry| File {
                name: format!("{name}({})", entry.path),
                content: Ok(entry.bytes),
            })),
            None if name.to_ascii_lowercase().ends_with(".txt") => {}
            None => files.push(whole(Ok(bytes))),
        }
    }
    files
}

/// Prints why the files before it are passed over. If all are, the last one's reason is the error.
fn first_readable(system: &dyn System, files: &[File]) -> Result<(usize, Raster)> {
    let mut failure = None;
    for (number, file) in files.iter().enumerate() {
        failure.take().inspect(|error| writeln!(system, "{error}"));
        match file.decode() {
            Ok(raster) => return Ok((number, raster)),
            Err(error) => failure = Some(error),
        }
    }
    let none = || format!("there is no image: pass a {KINDS} file or a dictionary with --module");
    Err(failure.unwrap_or_else(|| none().into()))
}

impl File {
    fn decode(&self) -> Result<Raster> {
        Ok(virga_assets::decode(&self.name, self.content.clone()?)?)
    }
}

fn chequerboard(scene: &mut Scene) -> Result<TextureId> {
    let square =
        |x: u32, y: u32| rgb(if (x / 4 + y / 4).is_multiple_of(2) { 0x606060 } else { 0x989898 });
    Ok(scene
        .textures()
        .add("chequerboard", &Raster::from_fn(RasterFormat::Rgb555, 8, 8, square)?)?)
}

/// The image on show.
struct Slide {
    texture: TextureId,
    /// That of the file, which is kept even if the texture has another.
    size: Vec2,
    /// That of the texture.
    texels: Vec2,
    facts: String,
}

impl Slide {
    fn new(system: &dyn System, scene: &mut Scene, name: &str, raster: Raster) -> Result<Self> {
        let ((width, height), format, levels) =
            (raster.size(), raster.format(), raster.level_count());
        let facts = format!(
            "{width}x{height} {format:?}, {levels} level{}",
            if levels == 1 { "" } else { "s" }
        );
        writeln!(system, "{name}: {facts}");
        let named = |error| format!("{name}: {error}");
        let raster = scene.textures().prepare(name, raster).map_err(named)?;
        let texture = scene.textures().add(name, &raster).map_err(named)?;
        let ((across, down), format) = (raster.size(), raster.format());
        let facts = format!("{facts}; drawn as {across}x{down} {format:?}");
        Ok(Self {
            texture,
            size: vec2(width as f32, height as f32),
            texels: vec2(across as f32, down as f32),
            facts,
        })
    }

    /// Draws it as large as fits, by a whole factor if it is enlarged, with smaller copies beside it.
    fn draw(&self, scene: &mut Scene, board: TextureId) -> Result<()> {
        let screen =
            vec2(scene.geometry.viewport.width() as f32, scene.geometry.viewport.height() as f32);
        scene
            .geometry
            .projection
            .load(opengl::orthographic(0.0, screen.x, screen.y, 0.0, -1.0, 1.0));
        scene.state.depth = None;
        let room = ((screen - vec2(3.0, 2.0) * GAP) / (self.size * vec2(1.5, 1.0))).min_element();
        let scale = if room < 1.0 { room } else { libm::floorf(room) };
        let mut size = (self.size * scale).round().max(Vec2::ONE);
        let mut corner = ((screen - size * vec2(1.5, 1.0) - Vec2::X * GAP) / 2.0).round();
        let exact = if room < 1.0 || self.texels != self.size {
            Sampling::default()
        } else {
            Sampling::NEAREST
        };
        self.draw_copy(scene, board, exact, [corner, size])?;
        corner.x += size.x + GAP;
        while size.min_element() >= 2.0 * GAP {
            size = (size / 2.0).floor();
            self.draw_copy(scene, board, Sampling::default(), [corner, size])?;
            corner.y += size.y;
        }
        Ok(())
    }

    fn draw_copy(
        &self,
        scene: &mut Scene,
        board: TextureId,
        sampling: Sampling,
        [corner, size]: [Vec2; 2],
    ) -> Result<()> {
        scene.state.set_translucent();
        (scene.state.texture, scene.state.sampling) = (Some(board), Sampling::NEAREST);
        scene.immediate(Primitive::Quads, |pen| {
            for share in SQUARE {
                pen.uv(share * size / (2.0 * GAP)).vertex((corner + share * size).extend(0.0));
            }
        })?;

        // Within half a texel of an edge, a filter would take in the opposite edge or a border.
        // So the picture has a rim of that width, across which the coordinate stands still.
        let rim = if sampling == Sampling::NEAREST { Vec2::ZERO } else { self.rim(size) };
        let lines = [Vec2::ZERO, rim, 1.0 - rim, Vec2::ONE];
        (scene.state.texture, scene.state.sampling) = (Some(self.texture), sampling);
        Ok(scene.immediate(Primitive::Quads, |pen| {
            for (column, row) in (0..9).map(|patch| (patch % 3, patch / 3)) {
                for step in SQUARE {
                    let share =
                        vec2(lines[column + step.x as usize].x, lines[row + step.y as usize].y);
                    pen.uv(share.clamp(rim, 1.0 - rim)).vertex((corner + share * size).extend(0.0));
                }
            }
        })?)
    }

    /// A little over half a texel, as a share of the picture, in the coarsest level that a chip may
    /// choose for a copy of `size`.
    fn rim(&self, size: Vec2) -> Vec2 {
        let texels_a_pixel = (self.texels / size).max_element();
        let texel = (libm::ceilf(texels_a_pixel) as u32).next_power_of_two() as f32;
        (0.55 * texel / self.texels).min(Vec2::splat(0.5))
    }
}
