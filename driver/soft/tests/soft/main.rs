//! The software renderer through its public interface.

mod antialias;
mod display;
mod fallback;
mod flat;
mod pipeline;
mod scenes;
mod stages;
mod triangles;
