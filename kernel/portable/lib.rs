//! The parts of the kernel that touch no hardware, so that the host can test them.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

pub mod caching;
pub mod memory_map;
pub mod picture;
pub mod serial;
pub mod terminal;
pub mod text;
pub mod view;
