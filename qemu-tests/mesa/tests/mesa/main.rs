//! Draws the same scenes through Warp3D and with Mesa, and compares colour, depth and stencil.

mod cases;
mod compare;
mod geometry;
mod gl;
mod known;
mod mesa;
mod numbers;
mod scene;
mod seams;
mod texture;
mod warp3d;

use virga_core::{Adapter, PixelFormat};
use virga_rig::{Machine, Profile};
use virga_soft::SoftDevice;
use virga_warp3d::{BlendFactor, DestFormats};

use cases::Case;
use compare::{Difference, Envelope};
use known::Entry;
use scene::{Nudge, Scene};
use texture::Sampling;

fn software() -> Adapter {
    Adapter::new(SoftDevice::headless(1 << 20).unwrap()).unwrap()
}

/// Runs `test` on the model of a card, which must find nothing to complain of.
fn on_card(card: &str, test: impl FnOnce(&Adapter)) {
    let machine = Machine::new(card, Profile::Silicon);
    test(&virga_backends::adapter(&machine, 0, true));
    machine.assert_clean();
}

/// Fails unless exactly the cases in `known` differ from Mesa, each within its bound, and prints
/// them. Gives how many cases needed no fallback.
fn check(
    adapter: &Adapter,
    formats: &[PixelFormat],
    cases: &[Case],
    mut known: Vec<Entry>,
) -> usize {
    let (mut surprises, mut unaided) = (Vec::new(), 0);
    for &format in formats {
        for Case { name, scene } in cases {
            let name = format!("{format:?} {name}");
            let (frame, fallbacks) = warp3d::render(adapter, format, scene, Nudge::NONE);
            unaided += usize::from(fallbacks == 0);
            let bound =
                known.extract_if(.., |entry| entry.name == name).next().map(|entry| entry.bound);
            match (Envelope::of(scene, format, adapter.info()).check(&frame), bound) {
                (Ok(()), None) => {}
                (Ok(()), Some(_)) => surprises.push(format!("{name}: it is listed, but passes")),
                (Err(Difference { size, worst }), None) => {
                    surprises.push(format!("{name}: it differs by {size}; {worst}\n    {scene:?}"));
                }
                (Err(Difference { size, worst }), Some(bound)) => {
                    let line = format!("{name}: it differs by {size}, and may by {bound}");
                    println!("{}: {line}", adapter.info().name);
                    surprises.extend((!size.is_within(&bound)).then(|| format!("{line}; {worst}")));
                }
            }
        }
    }
    surprises
        .extend(known.iter().map(|entry| format!("{}: it is listed, but is no case", entry.name)));
    assert!(surprises.is_empty(), "{}", surprises.join("\n"));
    unaided
}

#[test]
fn the_software_renderer_agrees_with_mesa() {
    let formats = [PixelFormat::Argb8888, PixelFormat::Rgb565];
    check(&software(), &formats, &cases::all(), known::read("software.txt"));
}

fn check_card(card: &str, formats: [PixelFormat; 2], known: Vec<Entry>) {
    on_card(card, |adapter| {
        let cases = cases::all();
        let on_chip = check(adapter, &formats, &cases, known);
        println!("{on_chip} of {} frames were drawn by the chip alone", 2 * cases.len());
        assert!(on_chip >= cases.len() / 2, "only {on_chip} frames tested the chip");
    });
}

#[test]
fn the_virge_agrees_with_mesa() {
    let formats = [PixelFormat::Rgb888, PixelFormat::Rgb555];
    check_card("virge-dx", formats, known::read("virge.txt"));
}

#[test]
fn the_permedia_agrees_with_mesa() {
    let formats = [PixelFormat::Argb8888, PixelFormat::Rgb565];
    check_card("permedia2", formats, known::read("permedia2.txt"));
}

#[test]
fn every_direct_format_agrees_with_mesa() {
    let formats: Vec<_> = (DestFormats::all() - DestFormats::CLUT).pixel_formats().collect();
    let mut cases = cases::all();
    cases.retain(|case| {
        ["gouraud", "dither", "blend/over", "logic/Xor", "mask/1"].contains(&&*case.name)
    });
    assert_eq!(check(&software(), &formats, &cases, Vec::new()), 14 * 5);
}

#[test]
fn small_mistakes_fail_the_comparison() {
    let blended = |blend| Scene { blend: Some(blend), ..Scene::PLAIN };
    let over = blended([BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceAlpha]);
    let swapped = blended([BlendFactor::OneMinusSourceAlpha, BlendFactor::SourceAlpha]);
    let textured = Scene { texture: Some(Sampling::PLAIN), ..Scene::PLAIN };
    let filtered =
        Scene { texture: Some(Sampling::filtered(virga_warp3d::Filter::Linear)), ..Scene::PLAIN };
    let mut mistakes = vec![(&over, &swapped, Nudge::NONE)];
    for by in [[0.5, 0.0], [-0.5, 0.0], [0.0, 0.5], [0.0, -0.5]] {
        mistakes.push((&Scene::PLAIN, &Scene::PLAIN, Nudge { outline: by, ..Nudge::NONE }));
        mistakes.extend(
            [&textured, &filtered].map(|scene| (scene, scene, Nudge { texels: by, ..Nudge::NONE })),
        );
    }
    let test = |adapter: &Adapter| {
        for format in [PixelFormat::Rgb888, PixelFormat::Rgb555] {
            for &(wanted, drawn, nudge) in &mistakes {
                let envelope = Envelope::of(wanted, format, adapter.info());
                let verdict =
                    |scene, nudge| envelope.check(&warp3d::render(adapter, format, scene, nudge).0);
                assert_eq!(verdict(wanted, Nudge::NONE), Ok(()));
                assert!(verdict(drawn, nudge).is_err(), "{format:?} missed {nudge:?} in {drawn:?}");
            }
        }
    };
    test(&software());
    on_card("virge-dx", test);
}
