//! Lists of uneven length, stored end to end (compressed sparse rows).

use std::ops::{Index, Range};

use crate::prefetch::{LOOKAHEAD, prefetch};

/// `gather` prefetches for this many items before it uses the first, which gives the loads time to arrive.
const BATCH: usize = 4 * LOOKAHEAD;

/// It holds fewer than 2³² items.
#[derive(Clone, Debug)]
pub(crate) struct Rows<T> {
    /// Where each row starts, and where the last one ends.
    starts: Vec<u32>,
    pub items: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self::with_capacity(0, 0)
    }
}

impl<T> Index<usize> for Rows<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, row: usize) -> &[T] {
        &self.items[self.range(row)]
    }
}

impl<T> Rows<T> {
    pub fn with_capacity(rows: usize, items: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Self { starts, items: Vec::with_capacity(items) }
    }

    /// Ends the row that the last items were pushed to.
    #[inline]
    pub fn end_row(&mut self) {
        self.starts.push(self.items.len() as u32);
    }

    /// Where the row starts that items are being pushed to.
    pub fn open_start(&self) -> usize {
        self.starts[self.len()] as usize
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.end_row();
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether no row has an item.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    #[inline(always)]
    pub fn range(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    /// As indexing, for a table that leaves its rows out if they are all empty.
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[T] {
        if self.is_empty() { &[] } else { &self[row] }
    }

    /// Fetches where a row starts, which is needed before its items can be fetched.
    #[inline(always)]
    pub fn prefetch_range(&self, row: usize) {
        prefetch(&self.starts, row);
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.len()).map(|row| &self[row])
    }

    pub fn append(&mut self, mut other: Self) {
        let offset = self.items.len() as u32;
        self.starts.extend(other.starts[1..].iter().map(|start| start + offset));
        self.items.append(&mut other.items);
    }
}

impl<T: Copy + Default> Rows<T> {
    /// Sorts items into their rows by counting, and keeps their order within a row.
    pub fn gather(rows: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0u32; rows + 2];
        in_batches(entries.clone(), |batch| {
            batch.iter().for_each(|&(row, _)| prefetch(&starts, row + 2));
            batch.iter().for_each(|&(row, _)| starts[row + 2] += 1);
        });
        (2..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let mut items = vec![T::default(); starts[rows + 1] as usize];
        in_batches(entries, |batch| {
            batch.iter().for_each(|&(row, _)| prefetch(&starts, row + 1));
            // Each entry's row gives way to its position.
            for (row, _) in batch.iter_mut() {
                let next = &mut starts[*row + 1];
                (*row, *next) = (*next as usize, *next + 1);
                prefetch(&items, *row);
            }
            batch.iter().for_each(|&(position, item)| items[position] = item);
        });
        starts.pop();
        Self { starts, items }
    }
}

/// Visits the items a batch at a time, so that a batch's cache misses can overlap.
#[inline(always)]
fn in_batches<I: Copy + Default>(items: impl Iterator<Item = I>, mut visit: impl FnMut(&mut [I])) {
    let mut batch = [I::default(); BATCH];
    let len = items.fold(0, |len, item| {
        batch[len] = item;
        if len + 1 < batch.len() {
            return len + 1;
        }
        visit(&mut batch);
        0
    });
    visit(&mut batch[..len]);
}

impl Rows<u32> {
    /// For each of `count` labels, the positions that have it.
    pub fn inverse<L: Copy + Into<u32>>(labels: &[L], count: usize) -> Self {
        Self::gather(
            count,
            labels.iter().zip(0..).map(|(&label, position)| (label.into() as usize, position)),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn gathering_is_a_stable_sort_whatever_is_left_for_the_last_batch() {
        let mut random = Random::new(1);
        for count in [0, 1, BATCH - 1, BATCH, BATCH + 1, 3 * BATCH] {
            let entries = Vec::from_iter((0..count).map(|item| (random.below(9), item)));
            let rows = Rows::gather(10, entries.iter().copied());
            for row in 0..10 {
                let items = entries.iter().filter(|entry| entry.0 == row).map(|entry| entry.1);
                assert_eq!(rows[row], Vec::from_iter(items));
            }
        }
    }
}
