//! The triangles that indirect mode has put off. They all belong to the current plan.

use alloc::vec::Vec;

use virga_core::{Topology, Vertex, heap};

use super::painter::BLANK;
use crate::Result;

const MOST_TRIANGLES: usize = 256;
const MOST_VERTICES: usize = 3 * MOST_TRIANGLES;

#[derive(Debug, Default)]
pub(crate) struct Queue {
    /// Empty until indirect mode is first turned on.
    vertices: Vec<Vertex>,
    corners: Vec<[u16; 3]>,
    vertex_count: usize,
    triangle_count: usize,
}

impl Queue {
    pub fn allocate(&mut self) -> Result<()> {
        if self.vertices.is_empty() {
            self.corners = heap::filled([0; 3], MOST_TRIANGLES)?;
            self.vertices = heap::filled(BLANK, MOST_VERTICES)?;
        }
        Ok(())
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.triangle_count == 0
    }

    /// Adds the triangles among `count` vertices, and gives the room for those vertices. If they
    /// do not all fit, it adds none.
    #[inline(always)]
    pub fn add(&mut self, count: usize, topology: Topology<'_>) -> Option<&mut [Vertex]> {
        let triangles = topology.count(count);
        let room = self.vertices.get_mut(self.vertex_count..)?.get_mut(..count)?;
        let corners = self.corners.get_mut(self.triangle_count..)?.get_mut(..triangles)?;
        let (first, numbered) = (self.vertex_count as u16, corners.iter_mut().zip(0u16..));
        match topology {
            Topology::List => {
                numbered.for_each(|(to, n)| *to = [0, 1, 2].map(|k| first + 3 * n + k))
            }
            Topology::Strip => {
                numbered.for_each(|(to, n)| *to = [n % 2, 1 - n % 2, 2].map(|k| first + n + k));
            }
            Topology::Indexed(indices) => {
                let all = corners.as_flattened_mut().iter_mut().zip(indices);
                all.for_each(|(to, index)| *to = first + index);
            }
            _ => numbered.for_each(|(to, n)| *to = [first, first + n + 1, first + n + 2]),
        }
        self.vertex_count += count;
        self.triangle_count += triangles;
        Some(room)
    }

    pub fn contents(&self) -> (&[Vertex], Topology<'_>) {
        let corners = self.corners[..self.triangle_count].as_flattened();
        (&self.vertices[..self.vertex_count], Topology::Indexed(corners))
    }

    pub fn clear(&mut self) {
        (self.vertex_count, self.triangle_count) = (0, 0);
    }
}
