//! The video memory manager: pinned allocations, and a texture cache in whatever they leave.

mod blocks;
mod cache;
mod lists;
mod pinned;
#[cfg(test)]
mod tests;
mod texture;

pub use cache::MemoryStats;
pub(crate) use cache::VideoMemory;
pub use pinned::{Allocation, Buffer};
pub use texture::{CachedTexture, Lease, Upload};
