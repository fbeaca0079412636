//! The heap runs out at each allocation in turn.

use std::fmt::Debug;

use virga_assets::{Dictionary, Raster, RasterFormat};
use virga_core::Color;
use virga_fuzz::samples;
use virga_rig::heap::{measure, with_allowance};
use virga_scene::glam::{Vec3, vec3};
use virga_scene::{Layer, LayerMode, Lifetime, Light, Primitive, Result, Scene, Vertex};

use crate::bench::*;

/// Runs `work` with more and more allocations until it gives what it does with no limit. Until
/// then it must blame the heap, and it may never leak.
fn survives<T: PartialEq + Debug, E: ToString>(work: impl Fn() -> std::result::Result<T, E>) {
    let attempt = |allowance| with_allowance(allowance, &work).map_err(|error| error.to_string());
    let (clean, usage) = measure(|| attempt(u64::MAX));
    assert!(usage.allocations > 0);
    for allowance in 0..usage.allocations {
        let ((), usage) = measure(|| {
            let outcome = attempt(allowance);
            let is_nameless = |error: &str| clean.is_err() && error.starts_with("a file: ");
            let is_named =
                |error: &String| error.ends_with("out of system memory") || is_nameless(error);
            assert!(outcome == clean || outcome.as_ref().is_err_and(is_named), "{outcome:?}");
        });
        assert_eq!(usage.held_bytes, 0);
    }
}

#[test]
fn files_and_dictionaries_are_refused_by_cause() {
    let unknown = samples::dds([4, 4, 1], samples::four_cc(b"ATI2"), &[0; 16]);
    let files = [
        samples::dds_files(),
        samples::bmp_files(),
        samples::tex_files(),
        samples::tga_files(),
        samples::pcx_files(),
        vec![unknown],
    ];
    for file in files.concat() {
        survives(|| virga_assets::decode("image", &file));
    }
    for archive in samples::archives() {
        survives(|| {
            let dictionary = Dictionary::parse("art.tar", &archive)?;
            dictionary.load(&dictionary.entries().next().unwrap().name)
        });
        survives(|| Dictionary::parse("art.tar", &archive)?.load("absent"));
    }
}

#[test]
fn a_raster_is_whole_or_as_it_was() {
    let raster = Raster::from_fn(RasterFormat::Indexed8, 12, 5, |_, _| RED).unwrap();
    survives(|| virga_assets::encode_dds(&raster.resample(8, 4)?.convert(RasterFormat::Rgb565)?));
    for allowance in 0.. {
        let mut copy = raster.clone();
        if with_allowance(allowance, || copy.generate_mips()).is_ok() {
            return assert!(allowance > 2 && copy.level_count() == 4);
        }
        assert_eq!(copy, raster);
    }
}

/// Uses every call that allocates, and leaves green in the middle.
fn busy_frame(scene: &mut Scene, dictionary: &Dictionary<'_>) -> Result<()> {
    scene.clear(Some(Color::BLACK))?;
    let list = scene.record(|mesh| mesh.add(Primitive::Quads, |pen| square(pen, 0.5, RED)))?;
    let beyond = [vec3(-9.0, 0.0, 0.6), vec3(9.0, 0.0, 0.6), vec3(0.0, 9.0, 0.6)];
    let beyond = beyond.map(|position| Vertex { position, ..Vertex::default() });
    let block = scene.allocate(&beyond, Lifetime::Dynamic)?;
    let stored = scene.textures().add_from(dictionary, "A")?;
    let make = || Ok(Raster::from_fn(RasterFormat::Rgb888, 5, 5, |_, _| BLUE)?);
    let made = scene.textures().add_on_demand("made", make)?;
    assert!(scene.textures().find("MADE").is_some() && scene.capability("blending").is_some());
    scene.scoped(|scene| {
        scene.geometry.model_view.push()?;
        scene.geometry.set_lights(Vec3::ONE, &[Light::directional(Vec3::Z, Vec3::ONE)])?;
        scene.state.texture = Some(stored);
        scene.state.layer = Some(Layer::new(made, LayerMode::Over));
        scene.defer(&list)?;
        scene.defer_block(Primitive::Triangles, block, Some(&[2, 1, 0]))
    })?;
    scene.delete(list)?;
    scene.free(block)?;
    scene.immediate(Primitive::Quads, |pen| square(pen, 0.0, GREEN))?;
    scene.end_frame()
}

#[test]
fn a_scene_draws_its_next_frame_right() {
    let archive = &samples::archives()[0];
    let dictionary = Dictionary::parse("art.tar", archive).unwrap();
    let (machine, chip) = virge(2);
    for adapter in [software(), chip] {
        let attempt = |allowance| {
            let mut bench = Bench::on(adapter.clone());
            let outcome = with_allowance(allowance, || busy_frame(&mut bench.scene, &dictionary));
            let error = outcome.err().map(|error| error.to_string());
            assert!(error.as_ref().is_none_or(|error| error.contains("memory")), "{error:?}");
            busy_frame(&mut bench.scene, &dictionary).unwrap();
            bench.shows(GREEN, 0);
            error.is_some()
        };
        assert!(!attempt(u64::MAX));
        let failures = (0..).take_while(|&allowance| {
            let (failed, usage) = measure(|| attempt(allowance));
            assert_eq!((usage.held_bytes, adapter.memory_stats().pinned_bytes), (0, 0));
            failed
        });
        assert!(failures.count() > 30);
    }
    machine.assert_clean();
}
