//! The units on each site, as circular lists.

use crate::Shape;
use crate::model::END;
use crate::storage::{Arena, Need};

pub(crate) struct Residents<'a> {
    first: &'a mut [u32],
    count: &'a mut [u32],
    next: &'a mut [u32],
    previous: &'a mut [u32],
}

impl<'a> Residents<'a> {
    pub const fn need(shape: Shape) -> Need {
        let (m, n) = (shape.fragments, shape.sites);
        Need::NOTHING.of::<u32>(n).of::<u32>(n).of::<u32>(m).of::<u32>(m)
    }

    pub fn new(shape: Shape, arena: &mut Arena<'a>) -> Self {
        let (m, n) = (shape.fragments, shape.sites);
        Self {
            first: arena.filled(n, END),
            count: arena.take(n),
            next: arena.take(m),
            previous: arena.take(m),
        }
    }

    pub fn clear(&mut self) {
        self.count.fill(0);
    }

    pub fn insert(&mut self, site: usize, u: usize) {
        if self.count[site] == 0 {
            (self.first[site], self.previous[u]) = (u as u32, u as u32);
        }
        let first = self.first[site];
        let last = self.previous[first as usize];
        (self.next[u], self.previous[u]) = (first, last);
        (self.next[last as usize], self.previous[first as usize]) = (u as u32, u as u32);
        self.count[site] += 1;
    }

    pub fn remove(&mut self, site: usize, u: usize) {
        let (previous, next) = (self.previous[u], self.next[u]);
        (self.next[previous as usize], self.previous[next as usize]) = (next, previous);
        if self.first[site] == u as u32 {
            self.first[site] = next;
        }
        self.count[site] -= 1;
    }

    #[inline]
    pub fn count(&self, site: usize) -> usize {
        self.count[site] as usize
    }

    /// The site's next unit in turn, so that all get tried even if each visit tries a few. It must have one.
    #[inline]
    pub fn take_turn(&mut self, site: usize) -> usize {
        let u = self.first[site] as usize;
        self.first[site] = self.next[u];
        u
    }
}
