//! Operations on the table of swap deltas, for problems with one fragment per site.
//!
//! The table is a lower triangle cut into strips of [`LANES`] columns. A strip holds its rows one after the
//! other, so a pass over the table reads memory in order and keeps the columns' terms in registers.

use bytemuck::{cast, cast_mut, cast_slice_mut};

use super::{Isa, LANES, Lane};

/// Where the strip that begins at `column` starts. It holds rows `column..n`.
const fn strip_start(n: usize, column: usize) -> usize {
    column * n - column * column.saturating_sub(LANES) / 2
}

pub(crate) const fn table_len(n: usize) -> usize {
    strip_start(n, n.next_multiple_of(LANES))
}

/// The cell of the pair `low <= high`.
#[inline(always)]
pub(crate) fn cell(n: usize, high: usize, low: usize) -> usize {
    let column = low / LANES * LANES;
    strip_start(n, column) + (high - column) * LANES + low % LANES
}

/// Stores the deltas of the pairs of `r` with lower fragments. Lines are padded to whole strips.
#[inline(always)]
pub(crate) fn write_row<L: Lane>(table: &mut [L], n: usize, r: usize, line: &[L]) {
    for strip in 0..=r / LANES {
        let column = strip * LANES;
        table[cell(n, r, column)..][..LANES].copy_from_slice(&line[column..][..LANES]);
    }
}

/// Stores the deltas of all pairs with `r`, and copies those that they replace into `old`.
#[inline(always)]
pub(crate) fn replace_line<L: Lane>(table: &mut [L], n: usize, r: usize, line: &[L], old: &mut [L]) {
    for strip in 0..=r / LANES {
        let column = strip * LANES;
        old[column..][..LANES].copy_from_slice(&table[cell(n, r, column)..][..LANES]);
    }
    write_row(table, n, r, line);
    let below = table[cell(n, r, r / LANES * LANES)..].as_chunks_mut::<LANES>().0;
    for ((value, old), row) in line[r..n].iter().zip(&mut old[r..n]).zip(below) {
        *old = core::mem::replace(&mut row[r % LANES], *value);
    }
}

/// Adds `line` to the deltas of all pairs with `r`.
#[inline(always)]
pub(crate) fn add_line<L: Lane, I: Isa<L>>(isa: I, table: &mut [L], n: usize, r: usize, line: &[L]) {
    for column in (0..r.div_ceil(I::LEN)).map(|vector| vector * I::LEN) {
        let cells = &mut table[cell(n, r, column)..][..I::LEN];
        isa.store(isa.add(isa.load(cells), isa.load(&line[column..][..I::LEN])), cells);
    }
    let below = table[cell(n, r, r / LANES * LANES)..].as_chunks_mut::<LANES>().0;
    for (value, row) in line[r..n].iter().zip(below) {
        row[r % LANES] = row[r % LANES].plus(*value);
    }
}

/// `line[k] = Σ flows[r][l] × distances[k][l] + distances[r][l] × flows[k][l]`, for packed symmetric matrices.
#[inline(always)]
pub(crate) fn cross_costs<L: Lane, I: Isa<L>>(
    isa: I,
    matrices: (&[i32], &[i32]),
    stride: usize,
    r: usize,
    line: &mut [L],
) {
    if let Some(loops) = isa.extension().filter(|_| L::PACKED == 2) {
        return loops.cross_products(matrices, stride, r, cast_slice_mut(line));
    }
    let mut done = 0;
    while done < line.len() {
        // Several vectors at a time share the two broadcasts. Single cells always come in fours, and saying so keeps
        // the other cases out of a microcontroller's flash.
        let vectors = if I::LEN == 1 { 4 } else { (line.len() - done) / I::LEN };
        done += match vectors {
            1 => cross_costs_of::<L, I, 1>(isa, matrices, stride, r, done, line),
            2 => cross_costs_of::<L, I, 2>(isa, matrices, stride, r, done, line),
            3 => cross_costs_of::<L, I, 3>(isa, matrices, stride, r, done, line),
            _ => cross_costs_of::<L, I, 4>(isa, matrices, stride, r, done, line),
        };
    }
}

#[inline(always)]
fn cross_costs_of<L: Lane, I: Isa<L>, const VECTORS: usize>(
    isa: I,
    (flows, distances): (&[i32], &[i32]),
    stride: usize,
    r: usize,
    first: usize,
    line: &mut [L],
) -> usize {
    let width = VECTORS * I::LEN;
    let mut sums = [isa.splat(0.into()); VECTORS];
    for (flows, distances) in flows.chunks_exact(stride).zip(distances.chunks_exact(stride)) {
        let (flow, distance) = (isa.term(flows[r]), isa.term(distances[r]));
        let (flows, distances) = (&flows[first..][..width], &distances[first..][..width]);
        for (v, sum) in sums.iter_mut().enumerate() {
            let there = isa.packed_product(flow, isa.terms(&distances[v * I::LEN..][..I::LEN]));
            let here = isa.packed_product(distance, isa.terms(&flows[v * I::LEN..][..I::LEN]));
            *sum = isa.add(*sum, isa.add(there, here));
        }
    }
    for (v, sum) in sums.into_iter().enumerate() {
        isa.store(sum, &mut line[first + v * I::LEN..][..I::LEN]);
    }
    width
}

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
    /// Kept out of line, so that the scan's loop keeps its values in registers.
    #[cold]
    #[inline(never)]
    fn consider<L: Lane>(&mut self, row: &[L; LANES], mut hits: u32, high: usize, column: usize) -> L {
        while hits != 0 {
            let lane = hits.trailing_zeros() as usize % LANES;
            let swap = Swap { high, low: column + lane, delta: row[lane].into() };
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
    let mut limit = isa.splat(L::saturate(choice.least));
    let lows = a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0);
    for (column, (&a_low, &b_low)) in (0..n).step_by(LANES).zip(lows) {
        let (a_high, b_high) = (&a[column..n], &b[column..n]);
        let rows = &mut table[strip_start(n, column)..].as_chunks_mut::<LANES>().0[..a_high.len()];
        // The lanes left of the diagonal; the others hold no pair.
        let mut pairs = 0u32;
        for (offset, row) in rows.iter_mut().enumerate() {
            let high = (a_high[offset], b_high[offset]);
            let done = isa.extension().filter(|_| L::PACKED == 2).and_then(|loops| {
                loops.update_strip(cast_mut(row), high, (&a_low, &b_low), cast(L::saturate(choice.least)))
            });
            let (a_high, b_high, mut hits) = (isa.term(high.0), isa.term(high.1), done.unwrap_or(0));
            for part in 0..if done.is_some() { 0 } else { LANES / I::LEN } {
                let lanes = part * I::LEN..(part + 1) * I::LEN;
                let change = isa.product(
                    isa.difference(a_high, isa.terms(&a_low[lanes.clone()])),
                    isa.difference(isa.terms(&b_low[lanes.clone()]), b_high),
                );
                let deltas = isa.add(isa.load(&row[lanes.clone()]), change);
                hits |= isa.less(deltas, limit) << lanes.start;
                isa.store(deltas, &mut row[lanes]);
            }
            if hits & pairs != 0 {
                limit = isa.splat(choice.consider(row, hits & pairs, column + offset, column));
            }
            pairs = pairs << 1 | 1;
        }
    }
    choice.best
}
