//! The nodes on each site, as circular lists.

use bytemuck::{Pod, Zeroable};

use crate::model::Shape;
use crate::storage::{Arena, Need};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct List {
    first: u32,
    count: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Link {
    next: u32,
    previous: u32,
}

pub(crate) struct Residents<'a> {
    /// By site.
    lists: &'a mut [List],
    /// By node.
    links: &'a mut [Link],
}

impl<'a> Residents<'a> {
    pub const fn need(shape: Shape) -> Need {
        Need::NOTHING.of::<List>(shape.sites).of::<Link>(shape.fragments)
    }

    /// It has to be cleared before use.
    pub fn new(shape: Shape, arena: &mut Arena<'a>) -> Self {
        Self { lists: arena.take(shape.sites), links: arena.take(shape.fragments) }
    }

    pub(super) fn clear(&mut self) {
        self.lists.fill(List::zeroed());
    }

    pub(super) fn insert(&mut self, site: usize, node: usize) {
        let list = &mut self.lists[site];
        if list.count == 0 {
            list.first = node as u32;
            self.links[node].previous = node as u32;
        }
        let last = core::mem::replace(&mut self.links[list.first as usize].previous, node as u32);
        self.links[node] = Link { next: list.first, previous: last };
        self.links[last as usize].next = node as u32;
        list.count += 1;
    }

    pub(super) fn remove(&mut self, site: usize, node: usize) {
        let (list, Link { next, previous }) = (&mut self.lists[site], self.links[node]);
        self.links[previous as usize].next = next;
        self.links[next as usize].previous = previous;
        if list.first == node as u32 {
            list.first = next;
        }
        list.count -= 1;
    }

    #[inline]
    pub fn count(&self, site: usize) -> usize {
        self.lists[site].count as usize
    }

    /// The site's nodes in round-robin order, so that partial scans cover them all in time. It must have one.
    #[inline]
    pub fn next_on(&mut self, site: usize) -> usize {
        let list = &mut self.lists[site];
        let node = list.first as usize;
        list.first = self.links[node].next;
        node
    }
}
