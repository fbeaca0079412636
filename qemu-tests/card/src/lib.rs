//! The seam between a chip model and whatever hosts it: the test rig, or QEMU through the proxy.
//!
//! Nothing here depends on the driver's crates, so that a mistake there cannot cancel itself.

#![forbid(unsafe_code)]

mod card;
pub mod config;
mod edid;
mod fault;
pub mod parts;
mod picture;
mod setup;
mod violation;

pub use card::{Card, Counters, NoSignal, SharedCard, SystemMemory, Timing, lock, share};
pub use config::ConfigSpace;
pub use edid::Monitor;
pub use fault::Fault;
pub use memmap2::MmapMut;
pub use picture::{Difference, Picture, PictureError, Rgb};
pub use setup::{Pacing, Profile, Setup, SetupError, Start};
pub use violation::{Violation, ViolationLog};
