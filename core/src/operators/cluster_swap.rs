//! Chooses two clusters of fragments to swap, or of sites whose fragments are swapped, with one fragment on each site.
//!
//! A cluster is a pivot and the rows of one matrix that are most like the pivot's. For distances in a plane those
//! are the nearest sites, and for traffic the fragments with the same partners. Moving a cluster one swap at a time
//! would break it up on the way, at a cost that no search over single swaps pays.

use crate::parameters::cluster_swap::SAMPLES;
use crate::parameters::fixed::{HUNDRED, Percent};
use crate::random::Random;
use crate::sort::sort_by_key;
use crate::state::matrices::{LARGEST, Matrices, Matrix};
use crate::storage::{Arena, Need};

/// A key holds a row's dissimilarity above its index, so that no two are equal. An entry of a ranking holds its leap
/// there: how much of its dissimilarity is more than that of the entry before.
const INDEX_BITS: u32 = LARGEST.next_power_of_two().ilog2();
const LEAP_BITS: u32 = u16::BITS - INDEX_BITS;

fn index(key: impl Into<i64>) -> usize {
    (key.into() & ((1 << INDEX_BITS) - 1)) as usize
}

fn dissimilarity(key: i64) -> i64 {
    key >> INDEX_BITS
}

pub(crate) struct Clusters<'a> {
    /// A direct-mapped cache of rankings: all rows, from a pivot to the least like it. In place of a leap, the pivot's
    /// entry has its matrix, counted from 1.
    rankings: &'a mut [u16],
    /// Scratch, one for each row.
    keys: &'a mut [i64],
    pairs: &'a mut [[u16; 2]],
}

impl<'a> Clusters<'a> {
    pub const fn need(n: usize) -> Need {
        Need::NOTHING.of::<u16>(2 * n).of::<i64>(n)
    }

    /// Its cache holds one ranking.
    pub fn new(n: usize, arena: &mut Arena<'a>) -> Self {
        let (rankings, pairs) = arena.filled(2 * n, 0).split_at_mut(n);
        Self { rankings, keys: arena.take(n), pairs: pairs.as_chunks_mut().0 }
    }

    /// Takes storage that nothing else needs for a larger cache, which changes only the speed.
    pub fn enlarge_cache(&mut self, arena: &mut Arena<'a>) {
        let n = self.keys.len();
        let slots = (arena.room_for::<u16>() / n).min(Matrix::BOTH.len() * n);
        if slots > 1 {
            self.rankings = arena.take(slots * n);
            self.rankings.iter_mut().step_by(n).for_each(|tag| *tag = 0);
        }
    }

    #[inline(never)]
    fn sort_keys(&mut self, matrices: &Matrices<'_>, matrix: Matrix, pivot: usize) {
        matrices.dissimilarities(matrix, pivot, self.keys);
        self.keys.iter_mut().zip(0..).for_each(|(key, row)| *key = *key << INDEX_BITS | row);
        // The pivot comes before any row that equals it.
        self.keys.swap(0, pivot);
        sort_by_key(&mut self.keys[1..], |&key| key);
    }

    /// Where the pivot's ranking starts.
    fn rank(&mut self, matrices: &Matrices<'_>, matrix: Matrix, pivot: usize) -> usize {
        let n = self.keys.len();
        let start = (matrix as usize * n + pivot) * n % self.rankings.len();
        let tag = (matrix as u16 + 1) << INDEX_BITS | pivot as u16;
        if core::mem::replace(&mut self.rankings[start], tag) != tag {
            self.sort_keys(matrices, matrix, pivot);
            for (entry, keys) in self.rankings[start + 1..].iter_mut().zip(self.keys.windows(2)) {
                let (inside, outside) = (dissimilarity(keys[0]), dissimilarity(keys[1]));
                let leap = ((outside - inside) << LEAP_BITS) / (outside + 1);
                *entry = (leap as u16) << INDEX_BITS | index(keys[1]) as u16;
            }
        }
        start
    }

    /// How far a row is from its nearest other row, relative to the median one. It is low if there are clusters.
    pub fn looseness(&mut self, matrices: &Matrices<'_>, matrix: Matrix) -> Percent {
        let (n, mut nearest, mut median) = (self.keys.len(), 1, 1);
        for sample in 0..SAMPLES {
            self.sort_keys(matrices, matrix, sample * n / SAMPLES);
            nearest += dissimilarity(self.keys[1]) as u64;
            median += dissimilarity(self.keys[n / 2]) as u64;
        }
        nearest * HUNDRED / median
    }

    /// The pairs of rows to swap, of two clusters of `matrix` that have 2 to `largest` rows each and none in common.
    /// The second pivot is among the rows next most like the first, up to `reach` times the cluster's size.
    pub fn choose(
        &mut self,
        matrices: &Matrices<'_>,
        matrix: Matrix,
        (largest, reach): (usize, usize),
        random: &mut Random,
    ) -> &[[u16; 2]] {
        let n = self.keys.len();
        let first = self.rank(matrices, matrix, random.below(n));
        let first = &self.rankings[first..][..n];
        // A cluster is likeliest to end where the dissimilarity leaps.
        let weigh = |&size: &usize| (u32::from(first[size] >> INDEX_BITS) + 1) * (random.bits() >> LEAP_BITS);
        let size = (2..largest.min(n / 2) + 1).max_by_key(weigh).unwrap_or(2);
        let pivot = index(first[size + random.below((n - size).min(size * reach))]);
        self.pairs.iter_mut().zip(&first[..size]).for_each(|(pair, &entry)| pair[0] = index(entry) as u16);

        let second = self.rank(matrices, matrix, pivot);
        let (pairs, is_taken) =
            (&mut self.pairs[..size], &mut bytemuck::cast_slice_mut::<i64, u8>(self.keys)[..n]);
        is_taken.fill(0);
        pairs.iter().for_each(|pair| is_taken[usize::from(pair[0])] = 1);
        let others = self.rankings[second..][..n].iter().map(|&entry| index(entry));
        pairs
            .iter_mut()
            .zip(others.filter(|&row| is_taken[row] == 0))
            .for_each(|(pair, row)| pair[1] = row as u16);
        pairs
    }
}
