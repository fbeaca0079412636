//! Doubly linked lists of numbered items. Each list is a ring through a node of its own, so moving
//! an item takes a few stores and no test for an end.

use alloc::vec::Vec;

use crate::{Result, heap};

#[derive(Clone, Copy, Debug)]
struct Node {
    older: usize,
    newer: usize,
}

/// `N` lists, of which each item is in at most one.
#[derive(Debug)]
pub(super) struct Lists<const N: usize> {
    /// The lists' own nodes, and then the items'.
    nodes: Vec<Node>,
}

impl<const N: usize> Lists<N> {
    pub fn new() -> Result<Self> {
        Ok(Self { nodes: heap::collect((0..N).map(|list| Node { older: list, newer: list }))? })
    }

    /// Makes room for the items numbered below `count`.
    pub fn reserve(&mut self, count: usize) -> Result<()> {
        while self.nodes.len() < N + count {
            heap::push(&mut self.nodes, Node { older: 0, newer: 0 })?;
        }
        Ok(())
    }

    /// Makes an item that is in no list the newest of `list`.
    #[inline]
    pub fn push(&mut self, list: usize, item: usize) {
        let nodes = &mut self.nodes[..];
        let older = core::mem::replace(&mut nodes[list].older, N + item);
        nodes[older].newer = N + item;
        nodes[N + item] = Node { older, newer: list };
    }

    /// Takes an item out of its list.
    #[inline]
    pub fn remove(&mut self, item: usize) {
        let nodes = &mut self.nodes[..];
        let Node { older, newer } = nodes[N + item];
        nodes[older].newer = newer;
        nodes[newer].older = older;
    }

    pub fn oldest_first(&self, list: usize) -> impl Iterator<Item = usize> {
        self.walk(list, |node| node.newer)
    }

    pub fn newest_first(&self, list: usize) -> impl Iterator<Item = usize> {
        self.walk(list, |node| node.older)
    }

    fn walk(&self, mut at: usize, next: impl Fn(Node) -> usize) -> impl Iterator<Item = usize> {
        core::iter::from_fn(move || {
            at = next(self.nodes[at]);
            at.checked_sub(N)
        })
    }
}
