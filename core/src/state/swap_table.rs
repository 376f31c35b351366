//! A permutation with the delta of every swap, kept up to date.

use bytemuck::cast_slice_mut;

use super::matrices::{Matrices, Matrix};
use super::verify;
use crate::kernel::swap_scan::{Swap, update_and_scan};
use crate::kernel::{Isa, LANES, Lane, swaps, with_isa, with_lane};
use crate::model::Shape;
use crate::parameters::tabu::{CEILING_DECAY_SHIFT, CEILING_MARGIN_DIVISOR};
use crate::storage::{Arena, Need};

pub(crate) struct SwapTable<'a> {
    pub matrices: Matrices<'a>,
    /// The largest delta chosen lately. A scan first looks only at deltas not far above it, which saves branches.
    recent_delta: i64,
    /// After a change from outside, the table is stale until it has been loaded.
    pub sites: &'a mut [u16],
    pub cost: i64,
    table: &'a mut [i64],
    /// Three lines of cells and three of operands, all scratch.
    lines: &'a mut [i64],
    operands: &'a mut [i32],
}

impl<'a> SwapTable<'a> {
    pub const fn need(shape: Shape) -> Need {
        let stride = shape.sites.next_multiple_of(LANES);
        Need::NOTHING.of::<i64>(swaps::table_len(shape.sites)).of::<i64>(3 * stride).of::<i32>(3 * stride)
    }

    /// Starts at `sites`, which must be a permutation.
    pub fn new(matrices: Matrices<'a>, sites: &'a mut [u16], arena: &mut Arena<'a>) -> Self {
        let n = sites.len();
        let mut this = Self {
            matrices,
            recent_delta: 0,
            cost: 0,
            sites,
            table: arena.take(swaps::table_len(n)),
            lines: arena.filled(3 * matrices.stride, 0),
            operands: arena.filled(3 * matrices.stride, 0),
        };
        (0..n).for_each(|r| this.load_line(r));
        this
    }

    /// Two lines of scratch that last until the next step or load.
    pub fn scratch(&mut self) -> [&mut [i64]; 2] {
        split(self.lines, self.sites.len())
    }

    /// Adds to each swap with `r` the half of its delta that arises on the site of `r`. The table and the cost are
    /// whole again after this for every `r`, in order.
    pub fn load_line(&mut self, r: usize) {
        with_lane!(self.matrices.wide, L => with_isa!(self.matrices.cpu, isa => {
            let (matrices, sites) = (&self.matrices, &*self.sites);
            let table = cast_slice_mut::<i64, L>(self.table);
            if r == 0 {
                table[..swaps::table_len(sites.len())].fill(0);
                self.cost = 0;
            }
            let [costs, line] = split::<L, 2>(cast_slice_mut(self.lines), matrices.stride);
            let [_, distances, scratch] = split(self.operands, matrices.stride);
            gather(matrices.padded_row::<L>(Matrix::Distances, sites[r].into()), sites, scratch, distances);
            multiply(isa, matrices, distances, scratch, costs);
            if let Some(linear) = matrices.linear_costs() {
                add_each(&mut costs[..sites.len()], |k| linear(k, sites[r]));
                self.cost += linear(r, sites[r]);
            }
            let (own, flows) = (costs[r], matrices.padded_row::<L>(Matrix::Flows, r));
            for ((cell, cost), (flow, &distance)) in line.iter_mut().zip(&*costs).zip(flows.zip(&*distances)) {
                *cell = cost.minus(own).plus(L::product(flow, distance));
            }
            swaps::add_line(isa, table, sites.len(), r, line);
            self.cost += Into::<i64>::into(own);
        }));
        // Each flow has been counted at both its ends.
        if r + 1 == self.sites.len() {
            self.cost /= 2;
            debug_assert_eq!(self.cost, self.matrices.problem.single_cost(self.sites));
        }
    }

    /// Makes a swap, if one is given, and finds the best next one that `admits` accepts. It gets the swap, the
    /// sites and the cost. The table must not be stale.
    pub fn step(
        &mut self,
        mut swap: Option<(usize, usize)>,
        admits: impl Fn(Swap, &[u16], i64) -> bool,
    ) -> Option<Swap> {
        let mut ceiling = self.recent_delta + self.recent_delta / CEILING_MARGIN_DIVISOR + 1;
        loop {
            let best = with_lane!(self.matrices.wide, L => with_isa!(self.matrices.cpu, isa => {
                match swap {
                    Some((r, s)) => self.swap::<L, _>(isa, r, s),
                    None => self.operands.fill(0),
                }
                let [a, b] = split::<i32, 2>(self.operands, self.matrices.stride);
                let (table, sites, cost) = (cast_slice_mut::<i64, L>(self.table), &*self.sites, self.cost);
                update_and_scan(isa, table, sites.len(), (a, b), ceiling, |swap| admits(swap, sites, cost))
            }));
            if best.is_some() || ceiling == i64::MAX {
                let decayed = self.recent_delta - (self.recent_delta >> CEILING_DECAY_SHIFT);
                self.recent_delta = decayed.max(best.map_or(0, |swap| swap.delta));
                return best;
            }
            (swap, ceiling) = (None, i64::MAX);
        }
    }

    /// Swaps `r` and `s`, and leaves `a` and `b` in the first two lines of operands:
    ///
    /// ```text
    /// a[k] = flows[r][k] - flows[s][k]        b[k] = distances[site s][site k] - distances[site r][site k]
    /// ```
    ///
    /// Both are 0 at `r` and `s`. The next scan adds `(a[i] - a[j]) × (b[j] - b[i])` to every pair, which is the whole
    /// change for pairs of other fragments (Taillard, 1991). The rest is added here, from one product `g = flows × b`:
    ///
    /// ```text
    /// delta(r, k) += g[k] - g[r] + (2 flows[r][k] - flows[r][s]) × b[k]
    /// delta(s, k) -= g[k] - g[s] + (2 flows[s][k] - flows[r][s]) × b[k]
    /// ```
    #[inline(always)]
    fn swap<L: Lane, I: Isa<L>>(&mut self, isa: I, r: usize, s: usize) {
        let (matrices, sites) = (&self.matrices, &*self.sites);
        let [g, line_r, line_s] = split::<L, 3>(cast_slice_mut(self.lines), matrices.stride);
        let [a, b, scratch] = split(self.operands, matrices.stride);
        let [from, to] = [r, s].map(|j| matrices.padded_row::<L>(Matrix::Distances, sites[j].into()));
        gather(to.zip(from).map(|(to, from)| to - from), sites, scratch, b);
        (b[r], b[s]) = (0, 0);
        multiply(isa, matrices, b, scratch, g);
        if let Some(linear) = matrices.linear_costs() {
            add_each(&mut g[..sites.len()], |k| linear(k, sites[s]) - linear(k, sites[r]));
        }

        let flows = |j: usize| matrices.padded_row::<L>(Matrix::Flows, j);
        let between = flows(r).nth(s).unwrap_or(0);
        let (g_r, g_s) = (g[r], g[s]);
        let written = a.iter_mut().zip(line_r.iter_mut().zip(line_s.iter_mut()));
        for ((a, (cell_r, cell_s)), ((flow_r, flow_s), (&g, &b))) in
            written.zip(flows(r).zip(flows(s)).zip(g.iter().zip(&*b)))
        {
            *a = flow_r - flow_s;
            *cell_r = g.minus(g_r).plus(L::product(2 * flow_r - between, b));
            *cell_s = g_s.minus(g).minus(L::product(2 * flow_s - between, b));
        }
        (a[r], a[s]) = (0, 0);

        let (table, delta) = (cast_slice_mut::<i64, L>(self.table), g_r.minus(g_s).into());
        debug_assert_eq!(delta, verify::swap_delta(matrices.problem, sites, r, s));
        debug_assert_eq!(delta, table[swaps::cell(sites.len(), r.max(s), r.min(s))].into());
        swaps::add_line(isa, table, sites.len(), r, line_r);
        swaps::add_line(isa, table, sites.len(), s, line_s);
        self.cost += delta;
        self.sites.swap(r, s);
    }
}

#[inline(always)]
fn split<T, const LINES: usize>(mut cells: &mut [T], stride: usize) -> [&mut [T]; LINES] {
    let mut lines: [&mut [T]; LINES] = core::array::from_fn(|_| Default::default());
    for line in &mut lines {
        (*line, cells) = cells.split_at_mut(stride);
    }
    lines
}

/// `line[k] = row[sites[k]]`.
#[inline(always)]
fn gather(row: impl Iterator<Item = i32>, sites: &[u16], scratch: &mut [i32], line: &mut [i32]) {
    scratch.iter_mut().zip(row).for_each(|(copy, entry)| *copy = entry);
    line.iter_mut().zip(sites).for_each(|(entry, &site)| *entry = scratch[usize::from(site)]);
}

/// `product = flows × vector`.
#[inline(always)]
fn multiply<L: Lane, I: Isa<L>>(
    isa: I,
    matrices: &Matrices<'_>,
    vector: &[i32],
    scratch: &mut [i32],
    product: &mut [L],
) {
    let factors = if L::PACKED == 1 {
        vector
    } else {
        for (words, entries) in
            scratch.as_chunks_mut::<{ LANES / 2 }>().0.iter_mut().zip(vector.as_chunks::<LANES>().0)
        {
            *words = core::array::from_fn(|i| entries[2 * i] & 0xffff | entries[2 * i + 1] << 16);
        }
        scratch
    };
    let factors = &factors[..matrices.size().div_ceil(L::PACKED)];
    swaps::combine_rows(isa, matrices.words(Matrix::Flows), factors, product);
}

#[inline(always)]
fn add_each<L: Lane>(line: &mut [L], amount: impl Fn(usize) -> i64) {
    line.iter_mut().enumerate().for_each(|(k, cell)| *cell = cell.plus(L::wrap(amount(k))));
}
