//! A binary heap of nodes whose keys can change. The least key is on top.

use crate::prefetch::prefetch;

const ABSENT: u32 = u32::MAX;

pub(crate) struct Heap {
    entries: Vec<(i64, u32)>,
    position_of: Vec<u32>,
}

impl Heap {
    pub fn new(nodes: usize) -> Self {
        Self { entries: Vec::new(), position_of: vec![ABSENT; nodes] }
    }

    pub fn clear(&mut self) {
        self.entries.drain(..).for_each(|(_, node)| self.position_of[node as usize] = ABSENT);
    }

    #[inline(always)]
    pub fn prefetch(&self, node: usize) {
        prefetch(&self.position_of, node);
    }

    /// The top node and its key.
    #[inline(always)]
    pub fn peek(&self) -> Option<(usize, i64)> {
        self.entries.first().map(|&(key, node)| (node as usize, key))
    }

    /// Adds a node, or changes its key. Among equal keys the latest tends to come first, which keeps a search on
    /// the cluster that it is moving.
    #[inline(always)]
    pub fn set(&mut self, node: usize, key: i64) {
        let entry = (key, node as u32);
        match self.position_of[node] {
            ABSENT => {
                self.entries.push(entry);
                self.sift_up(self.entries.len() - 1, entry);
            }
            at if key <= self.entries[at as usize].0 => self.sift_up(at as usize, entry),
            at => self.sift_down(at as usize, entry),
        }
    }

    /// As `set`, but leaves a key that is lower already.
    #[inline(always)]
    pub fn lower(&mut self, node: usize, key: i64) {
        if self.entries.get(self.position_of[node] as usize).is_none_or(|entry| key < entry.0) {
            self.set(node, key);
        }
    }

    /// Removes the top node.
    #[inline(always)]
    pub fn pop(&mut self) {
        let Some(last) = self.entries.pop() else { return };
        self.position_of[self.entries.first().unwrap_or(&last).1 as usize] = ABSENT;
        if !self.entries.is_empty() {
            self.sift_down(0, last);
        }
    }

    #[inline(always)]
    fn sift_up(&mut self, mut at: usize, entry: (i64, u32)) {
        while at > 0 && entry.0 <= self.entries[(at - 1) / 2].0 {
            self.put(at, self.entries[(at - 1) / 2]);
            at = (at - 1) / 2;
        }
        self.put(at, entry);
    }

    #[inline(always)]
    fn sift_down(&mut self, mut at: usize, entry: (i64, u32)) {
        while 2 * at + 1 < self.entries.len() {
            let left = 2 * at + 1;
            let child = left
                + usize::from(self.entries.get(left + 1).is_some_and(|right| right.0 < self.entries[left].0));
            if entry.0 <= self.entries[child].0 {
                break;
            }
            self.put(at, self.entries[child]);
            at = child;
        }
        self.put(at, entry);
    }

    #[inline(always)]
    fn put(&mut self, at: usize, entry: (i64, u32)) {
        self.entries[at] = entry;
        self.position_of[entry.1 as usize] = at as u32;
    }
}
