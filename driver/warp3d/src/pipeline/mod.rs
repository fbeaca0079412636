//! The way from a drawing call to a device.
//!
//! A `Plan` is the device state for some settings and one `Kind` of texture. The last few are
//! kept, so a change of texture only puts a new size and address into the current plan, and a return
//! to earlier settings finds its plan ready. A [`Source`] converts the fields of the caller's
//! vertices that the plan reads, a chunk at a time, and `assemble` joins them into triangles. The
//! [`Painter`] sends those to the engine, or to software if [`virga_core::lowering`] finds no way
//! for the engine to draw them.

pub(crate) mod assemble;
mod engine;
mod fetch;
mod kind;
mod lowered;
mod outline;
mod painter;
mod plan;
mod plans;
mod queue;
mod records;
mod source;
mod stats;

pub(crate) use engine::Engine;
pub(crate) use fetch::ArraySource;
pub(crate) use kind::Kind;
pub(crate) use painter::Painter;
pub(crate) use plan::Shape;
pub(crate) use source::{Attributes, Gathered, Index, Source};
pub use stats::FallbackStats;
pub(crate) use virga_soft::CAPABILITIES as SOFTWARE;
