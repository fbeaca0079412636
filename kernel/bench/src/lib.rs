//! Benchmark workloads. They use the APIs as any program does, and check the frames that they draw.

#![no_std]
#![deny(unsafe_code)]

extern crate alloc;

mod cache;
mod check;
mod mesh;
mod room;
mod s3d;
pub mod sweep;
mod warp3d;

use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;

use mesh::{Grid, Mesh, Shading};
use virga_core::{Adapter, Family};
use warp3d::{Layout, Stage};

/// A failure to draw, or a wrong frame.
pub type Result<T> = core::result::Result<T, Box<dyn core::error::Error>>;

/// Times workloads and takes their results.
pub trait Meter {
    /// Whether the workload with this key, or the group with this name, is to run.
    fn wants(&self, key: &str) -> bool;

    /// Runs `work` once, and reports its cost for each of `units` under `key`.
    fn measure(
        &mut self,
        key: &str,
        units: u32,
        work: &mut dyn FnMut() -> Result<()>,
    ) -> Result<()>;

    /// Runs `work` once, and gives its cost without reporting it.
    fn time(&mut self, work: &mut dyn FnMut() -> Result<()>) -> Result<u64>;

    /// Has the host note what a chip model has counted since the last tally.
    fn tally(&mut self, note: &str);

    /// Reports a figure that is not a cost.
    fn report(&mut self, key: &str, value: f64);

    /// Says why a workload was left out.
    fn skip(&mut self, key: &str, why: &str);
}

/// Whether one of the comma-separated `rows` is a run of the dot-separated parts of `key`.
pub fn selects(rows: &str, key: &str) -> bool {
    let key = format!(".{key}.");
    rows.split(',').any(|row| key.contains(&format!(".{row}.")))
}

/// The first part of the keys of what `adapter` draws.
pub fn family(adapter: &Adapter) -> &'static str {
    match adapter.info().family {
        Family::Virge => "virge",
        Family::Permedia2 => "permedia2",
        _ => "soft",
    }
}

fn is_chip(adapter: &Adapter) -> bool {
    family(adapter) != "soft"
}

/// The cost of the room, through the C entry points of both APIs. It takes the C ABI over meanwhile.
pub fn room(adapter: &Adapter, meter: &mut dyn Meter) -> Result<()> {
    room::run(adapter, meter)
}

/// The cost of each kind of triangle on an accelerator.
pub fn sweep(adapter: &Adapter, meter: &mut dyn Meter) -> Result<()> {
    if is_chip(adapter) { sweep::run(adapter, meter) } else { Ok(()) }
}

/// The key of a row of the mesh, if it is wanted.
fn mesh_key(meter: &dyn Meter, family: &str, shading: Shading, row: &str) -> Option<String> {
    Some(format!("{family}.{shading}.{row}")).filter(|key| meter.wants("mesh") || meter.wants(key))
}

/// The cost of a triangle of the mesh on an accelerator.
pub fn accelerator(adapter: &Adapter, meter: &mut dyn Meter) -> Result<()> {
    if !is_chip(adapter) {
        return Ok(());
    }
    let mut stage = None;
    for (shading, row, grid, layout) in [
        (Shading::Gouraud, "small", Grid::SMALL, Layout::Packed),
        (Shading::Gouraud, "w3d_vertex", Grid::SMALL, Layout::Vertices),
        (Shading::Textured, "small", Grid::SMALL, Layout::Packed),
        (Shading::Textured, "w3d_vertex", Grid::SMALL, Layout::Vertices),
        (Shading::Gouraud, "tenfold", Grid::TENFOLD, Layout::Packed),
    ] {
        let Some(key) = mesh_key(meter, family(adapter), shading, row) else { continue };
        let Ok(mesh) = Mesh::new(grid) else {
            meter.skip(&key, "there is not enough memory");
            continue;
        };
        let open = stage.take().map_or_else(|| Stage::on_chip(adapter), Ok)?;
        let stage = stage.insert(open);
        stage.run(&mesh, shading, layout, |draw| meter.measure(&key, mesh.triangles(), draw))?;
    }
    drop(stage);
    for shading in Shading::ALL {
        let Some(key) = mesh_key(meter, family(adapter), shading, "s3d") else { continue };
        let mesh = Mesh::new(Grid::SMALL)?;
        s3d::run(adapter, &mesh, shading, |draw| meter.measure(&key, mesh.triangles(), draw))?;
    }
    Ok(())
}

/// The cost of a pixel of the mesh in software.
pub fn software(meter: &mut dyn Meter) -> Result<()> {
    for (grid, size) in [(Grid::LARGE, "large"), (Grid::SMALL, "small")] {
        for shading in Shading::ALL {
            let Some(key) = mesh_key(meter, "soft", shading, size) else { continue };
            Stage::in_software()?.run(&Mesh::new(grid)?, shading, Layout::Packed, |draw| {
                meter.measure(&key, mesh::WIDTH * mesh::HEIGHT, draw)
            })?;
        }
    }
    Ok(())
}

/// The texture cache's hit ratio, and the cost of its work.
pub fn texture_cache(meter: &mut dyn Meter) -> Result<()> {
    if !meter.wants("cache") {
        return Ok(());
    }
    cache::walk_through_a_level(meter)?;
    cache::cycle_just_over_memory(meter)?;
    cache::costs(meter)
}

#[test]
fn a_row_is_selected_by_whole_parts() {
    let chosen = ["sweep", "virge.sweep.17", "frame,17", "sweep.1", "swee", "virge.17", ""];
    let found = chosen.map(|rows| selects(rows, "virge.sweep.17"));
    assert_eq!(found, [true, true, true, false, false, false, false]);
}
