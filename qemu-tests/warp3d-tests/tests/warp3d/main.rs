//! Every Warp3D function's results and errors, in system memory, on the software device and on the
//! chip models.

mod arrays;
mod bench;
mod buffers;
mod contexts;
mod heap;
mod library;
mod light;
mod lowering;
mod pipeline;
mod primitives;
mod programs;
mod queries;
mod random;
mod residency;
mod reuse;
mod speed;
mod textures;
mod trouble;

#[global_allocator]
static HEAP: virga_rig::heap::TestHeap = virga_rig::heap::TestHeap;
