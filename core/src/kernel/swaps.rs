//! Operations on swap deltas and their table, for problems with one fragment per site.
//!
//! The table is a lower triangle cut into strips of [`LANES`] columns. A strip holds its rows one after the
//! other, so a pass over the table reads memory in order and keeps the columns' terms in registers.

use bytemuck::cast_slice_mut;

use super::{Isa, LANES, Lane};

/// Where the strip that begins at `column` starts. It holds rows `column..n`.
pub(super) const fn strip_start(n: usize, column: usize) -> usize {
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

/// Adds `line` to the deltas of all pairs with `r`. Lines are padded to whole strips.
#[inline(always)]
pub(crate) fn add_line<L: Lane, I: Isa<L>>(isa: I, table: &mut [L], n: usize, r: usize, line: &[L]) {
    for column in (0..r.div_ceil(I::LEN)).map(|vector| vector * I::LEN) {
        let cells = &mut table[cell(n, r, column)..][..I::LEN];
        isa.store(isa.add(isa.load(cells), isa.load(&line[column..][..I::LEN])), cells);
    }
    // With a known stride the compiler would gather and scatter, which takes twice as long.
    let (mut at, stride) = (cell(n, r, r), core::hint::black_box(LANES));
    for value in &line[r..n] {
        table[at] = table[at].plus(*value);
        at += stride;
    }
}

/// `line = Σ factors[l] × row l`, for a packed matrix whose rows are as long as the line.
#[inline(always)]
pub(crate) fn combine_rows<L: Lane, I: Isa<L>>(isa: I, matrix: &[i32], factors: &[i32], line: &mut [L]) {
    if let Some(loops) = isa.extension().filter(|_| L::PACKED == 2) {
        return loops.combine_rows(matrix, factors, cast_slice_mut(line));
    }
    let mut done = 0;
    while done < line.len() {
        // Several vectors at a time share a broadcast. Single cells always come in fours, and saying so keeps the
        // other cases out of a microcontroller's flash.
        let vectors = if I::LEN == 1 { 4 } else { (line.len() - done) / I::LEN };
        done += match vectors {
            1 => combine_columns::<L, I, 1>(isa, matrix, factors, done, line),
            2 => combine_columns::<L, I, 2>(isa, matrix, factors, done, line),
            3 | 5 | 6 => combine_columns::<L, I, 3>(isa, matrix, factors, done, line),
            _ => combine_columns::<L, I, 4>(isa, matrix, factors, done, line),
        };
    }
}

#[inline(always)]
fn combine_columns<L: Lane, I: Isa<L>, const VECTORS: usize>(
    isa: I,
    matrix: &[i32],
    factors: &[i32],
    first: usize,
    line: &mut [L],
) -> usize {
    let width = VECTORS * I::LEN;
    let mut sums = [isa.splat(0.into()); VECTORS];
    for (row, &factor) in matrix.chunks_exact(line.len()).zip(factors) {
        let (row, factor) = (&row[first..][..width], isa.term(factor));
        for (v, sum) in sums.iter_mut().enumerate() {
            *sum = isa.add(*sum, isa.packed_product(factor, isa.terms(&row[v * I::LEN..][..I::LEN])));
        }
    }
    for (v, sum) in sums.into_iter().enumerate() {
        isa.store(sum, &mut line[first + v * I::LEN..][..I::LEN]);
    }
    width
}

/// `Σ (a.0 - a.1) × (b.0 - b.1)` over the packed operands of four rows of one length.
#[inline(always)]
pub(crate) fn product_of_differences<L: Lane, I: Isa<L>>(
    isa: I,
    a: (&[i32], &[i32]),
    b: (&[i32], &[i32]),
) -> L {
    let mut sum = isa.splat(0.into());
    let a = a.0.chunks_exact(I::LEN).zip(a.1.chunks_exact(I::LEN));
    for (a, b) in a.zip(b.0.chunks_exact(I::LEN).zip(b.1.chunks_exact(I::LEN))) {
        let a = isa.packed_difference(isa.terms(a.0), isa.terms(a.1));
        let b = isa.packed_difference(isa.terms(b.0), isa.terms(b.1));
        sum = isa.add(sum, isa.packed_product(a, b));
    }
    isa.total(sum)
}
