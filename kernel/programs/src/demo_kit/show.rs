//! A scene on the screen.

use alloc::boxed::Box;
use alloc::format;
use core::error::Error;

use glam::camera::rh::proj::opengl;
use virga_core::{Buffering, Screen};
use virga_scene::Scene;
use virga_warp3d::{ModeWish, Warp3d};

use crate::{Key, Outcome, System};

pub struct Show<'a> {
    system: &'a dyn System,
    screen: Screen,
    pub scene: Scene,
}

impl<'a> Show<'a> {
    /// Sets the mode that is nearest to the user's choice or else to `wish`, and prints it.
    pub fn open(system: &'a dyn System, wish: &ModeWish) -> Result<Self, Box<dyn Error>> {
        let warp3d = Warp3d::new([system.adapter()?])?.with_fallback(system.fallback());
        let (width, height) = system.chosen_size().unwrap_or((wish.width, wish.height));
        let wish = ModeWish::new(width, height, wish.depth);
        let choice = warp3d.best_mode(&wish)?.ok_or("there is no direct-colour mode")?;
        let screen = Screen::open(&choice.adapter, choice.mode, Buffering::Double)?;
        let scene = Scene::new(&warp3d, screen.back())?;
        writeln!(system, "{choice}");
        Ok(Self { system, screen, scene })
    }

    /// Sets a projection that fits the viewport. `field` is the angle from its top to its bottom.
    pub fn set_perspective(&mut self, field: f32, near: f32, far: f32) {
        let geometry = &mut self.scene.geometry;
        let aspect = geometry.viewport.width() as f32 / geometry.viewport.height() as f32;
        geometry.projection.load(opengl::perspective(field, aspect, near, far));
    }

    /// Draws frames up to the limit, or until a key ends them. An arrow key goes to `draw` instead.
    /// Every demo is meant for the chip alone, so it is a failure if software had to help.
    pub fn play(
        mut self,
        mut draw: impl FnMut(&mut Scene, u32, Option<Key>) -> Outcome,
    ) -> Outcome {
        let Self { system, screen, scene } = &mut self;
        let (start, limit, mut count) = (system.micros(), system.frame_limit(), 0);
        while count < limit.unwrap_or(u32::MAX) {
            let key = if count > 0 { system.key() } else { None };
            let arrow =
                key.filter(|key| matches!(key, Key::Up | Key::Down | Key::Left | Key::Right));
            if key != arrow && super::ends_demo(*system, key) {
                break;
            }
            system.draw_frame(&mut || {
                scene.set_target(screen.back())?;
                scene.scoped(|scene| draw(scene, count, arrow))?;
                Ok(scene.end_frame()?)
            })?;
            screen.present()?;
            count += 1;
        }
        super::finish(*system, count, start);
        let stats = scene.context().fallback_stats();
        match stats.primitives() {
            0 => Ok(()),
            some => {
                Err(format!("{some} triangles needed software, for {}", stats.features()).into())
            }
        }
    }
}
