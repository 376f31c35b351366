//! The pass over the table of swap deltas that updates it and finds the best swap.

use core::ops::Range;

use bytemuck::{cast, cast_mut};

use super::swaps::strip_start;
use super::{Isa, LANES, Lane};

/// Below the diagonal, a vector kernel tests this many rows of 32-bit cells at once. Their lanes fill one word of hits.
const GROUP: usize = u64::BITS as usize / LANES;

/// A pair of fragments, and what swapping them would add to the cost.
#[derive(Clone, Copy)]
pub(crate) struct Swap {
    pub high: usize,
    pub low: usize,
    pub delta: i64,
}

/// The best admissible swap so far in a scan.
struct Choice<'a, F> {
    best: Option<Swap>,
    least: i64,
    admits: &'a F,
}

impl<F: Fn(Swap) -> bool> Choice<'_, F> {
    /// `hits` has a bit for each lane of `rows`. Kept out of line, so that the scan's loop keeps its values in registers.
    #[cold]
    #[inline(never)]
    fn consider<L: Lane>(&mut self, rows: &[[L; LANES]], mut hits: u64, high: usize, column: usize) -> L {
        while hits != 0 {
            let (row, lane) =
                (hits.trailing_zeros() as usize / LANES, hits.trailing_zeros() as usize % LANES);
            let swap = Swap { high: high + row, low: column + lane, delta: rows[row][lane].into() };
            if swap.delta < self.least && (self.admits)(swap) {
                (self.best, self.least) = (Some(swap), swap.delta);
            }
            hits &= hits - 1;
        }
        L::saturate(self.least)
    }
}

/// Adds `(a[i] - a[j]) × (b[j] - b[i])` to the delta of every pair, and in the same pass finds the first pair
/// of least delta below `ceiling` that `admits` accepts. Only lanes that beat the running minimum are put to `admits`.
#[inline(always)]
pub(crate) fn update_and_scan<L: Lane, I: Isa<L>>(
    isa: I,
    table: &mut [L],
    n: usize,
    (a, b): (&[i32], &[i32]),
    ceiling: i64,
    admits: impl Fn(Swap) -> bool,
) -> Option<Swap> {
    let mut choice = Choice { best: None, least: ceiling, admits: &admits };
    let lows = a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0);
    for (column, (&a_low, &b_low)) in (0..n).step_by(LANES).zip(lows) {
        let strip = Strip { isa, column, a_low, b_low };
        let rows = &mut table[strip_start(n, column)..].as_chunks_mut::<LANES>().0[..n - column];
        let is_grouped = I::LEN == LANES && L::PACKED == 2;
        let grouped = if is_grouped { rows.len().saturating_sub(LANES) / GROUP * GROUP } else { 0 };
        let (singles, groups) = rows.split_at_mut(rows.len() - grouped);
        let middle = n - grouped;
        strip.scan_singly(singles, (&a[column..middle], &b[column..middle]), &mut choice);
        strip.scan_groups(groups.as_chunks_mut().0, middle, (&a[middle..n], &b[middle..n]), &mut choice);
    }
    choice.best
}

/// A strip of the table during a scan, with the terms of its columns.
struct Strip<I> {
    isa: I,
    column: usize,
    a_low: [i32; LANES],
    b_low: [i32; LANES],
}

impl<I> Strip<I> {
    /// Updates one vector of a row, and returns it.
    #[inline(always)]
    fn update<L: Lane>(&self, row: &mut [L; LANES], lanes: Range<usize>, (a, b): (i32, i32)) -> I::Cells
    where
        I: Isa<L>,
    {
        let isa = self.isa;
        let change = isa.product(
            isa.difference(isa.term(a), isa.terms(&self.a_low[lanes.clone()])),
            isa.difference(isa.terms(&self.b_low[lanes.clone()]), isa.term(b)),
        );
        let deltas = isa.add(isa.load(&row[lanes.clone()]), change);
        isa.store(deltas, &mut row[lanes]);
        deltas
    }

    /// The strip's first rows, with their terms.
    #[inline(always)]
    fn scan_singly<L: Lane>(
        &self,
        rows: &mut [[L; LANES]],
        (a, b): (&[i32], &[i32]),
        choice: &mut Choice<'_, impl Fn(Swap) -> bool>,
    ) where
        I: Isa<L>,
    {
        let (isa, column) = (self.isa, self.column);
        let mut limit = isa.splat(L::saturate(choice.least));
        // The lanes left of the diagonal; the others hold no pair.
        let mut pairs = 0u32;
        for (offset, (row, (&a, &b))) in rows.iter_mut().zip(a.iter().zip(b)).enumerate() {
            let done = isa.extension().filter(|_| L::PACKED == 2).and_then(|loops| {
                let limit = cast(L::saturate(choice.least));
                loops.update_strip(cast_mut(row), (a, b), (&self.a_low, &self.b_low), limit)
            });
            let mut hits = done.unwrap_or(0);
            for part in 0..if done.is_some() { 0 } else { LANES / I::LEN } {
                let lanes = part * I::LEN..(part + 1) * I::LEN;
                hits |= isa.less(self.update(row, lanes.clone(), (a, b)), limit) << lanes.start;
            }
            if hits & pairs != 0 {
                let (rows, hits) = (core::slice::from_ref(row), (hits & pairs).into());
                limit = isa.splat(choice.consider(rows, hits, column + offset, column));
            }
            pairs = pairs << 1 | 1;
        }
    }

    /// Its rows from `first` on, which lie below the diagonal. A row must be one vector.
    #[inline(always)]
    fn scan_groups<L: Lane>(
        &self,
        groups: &mut [[[L; LANES]; GROUP]],
        first: usize,
        (a, b): (&[i32], &[i32]),
        choice: &mut Choice<'_, impl Fn(Swap) -> bool>,
    ) where
        I: Isa<L>,
    {
        let isa = self.isa;
        let mut limit = isa.splat(L::saturate(choice.least));
        let terms = a.as_chunks::<GROUP>().0.iter().zip(b.as_chunks::<GROUP>().0);
        for (index, (rows, (a, b))) in groups.iter_mut().zip(terms).enumerate() {
            let mut deltas = [limit; GROUP];
            for i in 0..GROUP {
                deltas[i] = self.update(&mut rows[i], 0..LANES, (a[i], b[i]));
            }
            let least = isa.least(isa.least(deltas[0], deltas[1]), isa.least(deltas[2], deltas[3]));
            if isa.less(least, limit) != 0 {
                let mut hits = 0;
                for (i, row) in deltas.into_iter().enumerate() {
                    hits |= u64::from(isa.less(row, limit)) << (i * LANES);
                }
                limit = isa.splat(choice.consider(rows, hits, first + index * GROUP, self.column));
            }
        }
    }
}
