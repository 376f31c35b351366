//! The delta of every swap, kept up to date, for problems with exactly one fragment on each site.
//!
//! It needs unit costs or traffic to be symmetric. The other is then folded with its transpose, and the cost is
//! `Σ linear[j][site j] + Σ flows[j][k] × distances[j][k]` over `j < k`, with `distances` kept in the fragments' order
//! so that nothing has to be gathered.

use bytemuck::cast_slice_mut;

use super::verify;
use crate::kernel::swaps::{self, Swap};
use crate::kernel::{ALWAYS_WIDE, Cpu, Isa, LANES, Lane, with_isa, with_lane};
use crate::model::rules::capacity;
use crate::model::{Flow, Problem, Shape};
use crate::parameters::tabu::{CEILING_DECAY_SHIFT, CEILING_MARGIN_DIVISOR};
use crate::storage::{Arena, Need};

/// Past this size a step is no longer a small slice of work.
pub(crate) const LARGEST: usize = 1024;

/// What `Permutation::new` needs to know, and proof that the problem suits it.
#[derive(Clone, Copy)]
pub(crate) struct Form {
    /// Traffic is folded; otherwise unit costs are.
    folds_traffic: bool,
}

impl Form {
    pub const fn might_suit(shape: Shape) -> bool {
        shape.fragments == shape.sites
            && shape.sites >= 4
            && shape.sites <= LARGEST
            && shape.resources == 1
            && !shape.has_copies()
    }

    pub fn of(problem: Problem<'_>) -> Option<Self> {
        let (data, flows) = (problem.data, problem.data.flows());
        let has_rules = problem.site_costs_vary() || problem.has_pair_rules() || data.features.together;
        if !Self::might_suit(problem.shape()) || has_rules {
            return None;
        }
        let one_each = capacity::fits_exactly_one(problem);
        // Differences of differences of operands must fit 32 bits.
        let small =
            data.features.largest_unit_cost < 1 << 29 && flows.iter().all(|flow| flow.amount < 1 << 29);
        let is_mirrored = |flow: &Flow| {
            let back = flows.binary_search_by_key(&(flow.to, flow.from), |other| (other.from, other.to));
            back.is_ok_and(|at| flows[at].amount == flow.amount)
        };
        let folds_traffic = data.features.symmetric;
        (one_each && small && (folds_traffic || flows.iter().all(is_mirrored)))
            .then_some(Self { folds_traffic })
    }
}

/// A symmetric matrix. Where operands fit 16 bits, each word holds those of two rows.
struct Packed<'a> {
    words: &'a mut [i32],
    stride: usize,
}

impl Packed<'_> {
    #[inline(always)]
    fn read_row<L: Lane>(&self, r: usize, row: &mut [i32]) {
        let (shift, mask) = Self::field::<L>(r);
        let words = &self.words[r / L::PACKED * self.stride..][..self.stride];
        row.iter_mut().zip(words).for_each(|(value, word)| *value = word >> shift & mask);
    }

    #[inline(always)]
    fn write_row<L: Lane>(&mut self, r: usize, row: &[i32]) {
        let (shift, mask) = Self::field::<L>(r);
        let words = &mut self.words[r / L::PACKED * self.stride..][..self.stride];
        words.iter_mut().zip(row).for_each(|(word, value)| *word = *word & !(mask << shift) | value << shift);
    }

    #[inline(always)]
    fn field<L: Lane>(r: usize) -> (usize, i32) {
        if L::PACKED == 1 { (0, -1) } else { (r % 2 * 16, 0xffff) }
    }

    /// Packs a matrix that has one operand in each word.
    fn pack(&mut self, n: usize) {
        let (words, stride) = (core::mem::take(&mut self.words), self.stride);
        for r in (0..n).step_by(2) {
            for k in 0..stride {
                let odd = if r + 1 < n { words[(r + 1) * stride + k] } else { 0 };
                words[r / 2 * stride + k] = words[r * stride + k] | odd << 16;
            }
        }
        self.words = &mut words[..n.div_ceil(2) * stride];
    }

    /// The largest operand, and the largest sum of a row's squares.
    fn extremes(&self) -> (i32, u64) {
        let squares = |row: &[i32]| row.iter().fold(0u64, |sum, &x| sum.saturating_add((x as u64).pow(2)));
        let rows = self.words.chunks_exact(self.stride);
        (self.words.iter().copied().fold(0, i32::max), rows.map(squares).fold(0, u64::max))
    }
}

/// One of the two matrices. Both are symmetric, and indexed by fragments.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Matrix {
    Flows,
    Distances,
}

impl Matrix {
    pub const BOTH: [Self; 2] = [Self::Flows, Self::Distances];

    pub fn other(self) -> Self {
        if self == Self::Flows { Self::Distances } else { Self::Flows }
    }
}

/// What operators may read of a [`Permutation`].
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub sites: &'a [u16],
    matrices: [&'a [i32]; 2],
    stride: usize,
    wide: bool,
    cpu: Cpu,
}

impl View<'_> {
    #[inline(always)]
    pub fn row(&self, matrix: Matrix, r: usize) -> impl Iterator<Item = u32> {
        let (r, (shift, mask)) = with_lane!(self.wide, L => (r / L::PACKED, Packed::field::<L>(r)));
        let words = &self.matrices[matrix as usize][r * self.stride..][..self.sites.len()];
        words.iter().map(move |word| (word >> shift & mask) as u32)
    }

    /// The Manhattan distance of every row from the `pivot` row.
    pub fn dissimilarities(&self, matrix: Matrix, pivot: usize, line: &mut [i64]) {
        with_isa!(self.cpu, _isa => {
            line.fill(0);
            // The matrix is symmetric, so its rows serve as columns.
            for (column, own) in self.row(matrix, pivot).enumerate() {
                for (sum, entry) in line.iter_mut().zip(self.row(matrix, column)) {
                    *sum += i64::from(entry.abs_diff(own));
                }
            }
        })
    }
}

pub(crate) struct Permutation<'a> {
    problem: Problem<'a>,
    cpu: Cpu,
    wide: bool,
    /// The largest delta chosen lately. A scan first looks only at deltas not far above it, which saves branches.
    recent_delta: i64,
    pub sites: &'a mut [u16],
    pub cost: i64,
    flows: Packed<'a>,
    distances: Packed<'a>,
    /// What each fragment sends to itself; `None` if no fragment has a cost of its own on any site.
    loops: Option<&'a [u32]>,
    table: &'a mut [i64],
    /// Four lines of cells. The first is each fragment's share of the traffic's cost; the others are scratch.
    lines: &'a mut [i64],
    /// Four lines of operands, all scratch.
    operands: &'a mut [i32],
}

impl<'a> Permutation<'a> {
    pub const fn need(shape: Shape) -> Need {
        let (n, stride) = (shape.sites, shape.sites.next_multiple_of(LANES));
        let matrices =
            Need::NOTHING.of::<i32>(n * stride).of::<i32>(n * stride).of::<i64>(swaps::table_len(n));
        matrices.of::<u32>(n).of::<i64>(4 * stride).of::<i32>(4 * stride)
    }

    /// Starts at `sites`, which must be a permutation.
    pub fn new(
        problem: Problem<'a>,
        form: Form,
        cpu: Cpu,
        sites: &'a mut [u16],
        arena: &mut Arena<'a>,
    ) -> Self {
        let (data, n) = (problem.data, problem.sites());
        let stride = n.next_multiple_of(LANES);
        let [mut flows, mut distances] =
            [(); 2].map(|()| Packed { words: arena.filled(n * stride, 0), stride });
        let loops = arena.filled(n, 0);
        for flow in data.flows() {
            let (j, k) = (flow.from as usize, flow.to as usize);
            if j == k {
                loops[j] = flow.amount;
            } else if form.folds_traffic || j < k {
                flows.words[j * stride + k] += flow.amount as i32;
                flows.words[k * stride + j] += flow.amount as i32;
            }
        }
        for (j, k) in (0..n).flat_map(|j| (0..n).map(move |k| (j, k))).filter(|(j, k)| j != k) {
            let (a, b) = (usize::from(sites[j]), usize::from(sites[k]));
            let back = if form.folds_traffic { 0 } else { data.unit_cost(b, a) };
            distances.words[j * stride + k] = (data.unit_cost(a, b) + back) as i32;
        }
        let dearest_loop = i64::from(loops.iter().copied().fold(0, u32::max))
            * (0..n).map(|s| data.unit_cost(s, s)).fold(0, i64::max);
        let linear = (0..n * n).map(|cell| data.site_cost(cell)).fold(0, i64::max) + dearest_loop;
        // By Cauchy-Schwarz, no fragment's traffic costs more than the product of two rows' norms.
        let ((flow, flow_norm), (distance, distance_norm)) = (flows.extremes(), distances.extremes());
        let wide = ALWAYS_WIDE
            || flow.max(distance) >= 1 << 15
            || flow_norm.saturating_mul(distance_norm) >= 1 << 58
            || linear >= 1 << 28;
        if !wide {
            flows.pack(n);
            distances.pack(n);
        }
        let mut this = Self {
            problem,
            cpu,
            wide,
            recent_delta: 0,
            cost: problem.single_cost(sites),
            sites,
            flows,
            distances,
            loops: (linear > 0).then_some(loops),
            table: arena.filled(swaps::table_len(n), 0),
            lines: arena.filled(4 * stride, 0),
            operands: arena.filled(4 * stride, 0),
        };
        for r in 0..n {
            let (view, _) = this.view();
            let pairs = view.row(Matrix::Flows, r).zip(view.row(Matrix::Distances, r));
            let share = pairs.map(|(flow, distance)| i64::from(flow) * i64::from(distance)).sum();
            with_lane!(wide, L => cast_slice_mut(this.lines)[r] = L::wrap(share));
        }
        (0..n).for_each(|r| this.load_line(r));
        this
    }

    /// The matrices, and two lines of scratch that last until the next swap or scan.
    pub fn view(&mut self) -> (View<'_>, [&mut [i64]; 2]) {
        let (n, stride) = (self.sites.len(), self.flows.stride);
        let [_, first, second] = split(self.lines, stride);
        let matrices = [&*self.flows.words, &*self.distances.words];
        (
            View { sites: self.sites, matrices, stride, wide: self.wide, cpu: self.cpu },
            [&mut first[..n], &mut second[..n]],
        )
    }

    /// Swaps `r` and `s` in linear time, and leaves the table stale. The first two operand lines become `a` and `b`,
    /// the differences of the two fragments' flows and of their distances.
    pub fn swap(&mut self, r: usize, s: usize) {
        let linear = |j: usize, on: usize| {
            self.loops.map_or(0, |loops| linear_cost(self.problem, loops, j, self.sites[on]))
        };
        let mut delta = linear(r, s) + linear(s, r) - linear(r, r) - linear(s, s);
        delta += with_lane!(self.wide, L => with_isa!(self.cpu, _isa => self.swap_distances::<L>(r, s)));
        debug_assert_eq!(delta, verify::swap_delta(self.problem, self.sites, r, s));
        self.cost += delta;
        self.sites.swap(r, s);
    }

    /// Returns the change in the traffic's cost.
    #[inline(always)]
    fn swap_distances<L: Lane>(&mut self, r: usize, s: usize) -> i64 {
        let stride = self.flows.stride;
        let [shares] = split::<L, 1>(cast_slice_mut(self.lines), stride);
        // Until they are subtracted, `a` and `b` hold the rows of `r`.
        let [a, b, flows_s, distances_s] = split::<i32, 4>(self.operands, stride);
        self.distances.read_row::<L>(s, b);
        self.distances.read_row::<L>(r, distances_s);
        self.distances.write_row::<L>(r, b);
        self.distances.write_row::<L>(s, distances_s);
        self.distances.words.chunks_exact_mut(stride).for_each(|row| row.swap(r, s));
        self.flows.read_row::<L>(r, a);
        self.flows.read_row::<L>(s, flows_s);
        b.swap(r, s);
        distances_s.swap(r, s);
        let before = shares[r].into() + shares[s].into();
        let after: (L, L) = (dot(a, b), dot(flows_s, distances_s));
        subtract(a, flows_s);
        subtract(b, distances_s);
        for (share, (&a, &b)) in shares.iter_mut().zip(a.iter().zip(&*b)) {
            *share = share.plus(L::product(a, b));
        }
        (shares[r], shares[s]) = after;
        after.0.into() + after.1.into() - before
    }

    /// Computes the deltas of swapping `r` with the first `count` fragments, into the second line of cells.
    fn compute_line(&mut self, r: usize, count: usize) {
        with_lane!(self.wide, L => with_isa!(self.cpu, isa => {
            let stride = self.flows.stride;
            let [shares, line] = split::<L, 2>(cast_slice_mut(self.lines), stride);
            let [_, _, flows, distances] = split::<i32, 4>(self.operands, stride);
            let line = &mut line[..count.next_multiple_of(LANES)];
            self.flows.read_row::<L>(r, flows);
            self.distances.read_row::<L>(r, distances);
            swaps::cross_costs(isa, (self.flows.words, self.distances.words), stride, r, line);
            complete_line(line, r, shares, flows, distances);
            if let Some(loops) = self.loops {
                add_linear_costs(&mut line[..count], r, self.problem, loops, self.sites);
            }
        }))
    }

    /// Renews the deltas of `r` with all lower fragments. A stale table is whole again after this for every `r`.
    pub fn load_line(&mut self, r: usize) {
        self.compute_line(r, r + 1);
        with_lane!(self.wide, L => {
            let line = &cast_slice_mut::<i64, L>(self.lines)[self.flows.stride..];
            swaps::write_row(cast_slice_mut(self.table), self.sites.len(), r, line);
        })
    }

    /// Makes a swap, if one is given, and finds the best next one that `admits` accepts. It gets the swap, the
    /// sites and the cost. The table must not be stale.
    pub fn step(
        &mut self,
        swap: Option<(usize, usize)>,
        admits: impl Fn(Swap, &[u16], i64) -> bool,
    ) -> Option<Swap> {
        if let Some((r, s)) = swap {
            self.swap(r, s);
            self.compute_line(r, self.sites.len());
        }
        let (mut swap, mut ceiling) =
            (swap, self.recent_delta + self.recent_delta / CEILING_MARGIN_DIVISOR + 1);
        loop {
            let best = with_lane!(self.wide, L => with_isa!(self.cpu, isa => {
                match swap {
                    Some((r, s)) => self.replace_lines::<L, _>(isa, r, s),
                    None => self.operands.fill(0),
                }
                let [a, b] = split::<i32, 2>(self.operands, self.flows.stride);
                let (table, sites, cost) = (cast_slice_mut::<i64, L>(self.table), &*self.sites, self.cost);
                swaps::update_and_scan(isa, table, sites.len(), (a, b), ceiling, |swap| admits(swap, sites, cost))
            }));
            if best.is_some() || ceiling == i64::MAX {
                let decayed = self.recent_delta - (self.recent_delta >> CEILING_DECAY_SHIFT);
                self.recent_delta = decayed.max(best.map_or(0, |swap| swap.delta));
                return best;
            }
            (swap, ceiling) = (None, i64::MAX);
        }
    }

    /// After a swap of `r` and `s`, all other pairs' deltas change by `(a[i] - a[j]) × (b[j] - b[i])` (Taillard, 1991),
    /// which the next scan adds. The lines of `r` and `s` are written here, less that term, from the fresh line of `r`.
    #[inline(always)]
    fn replace_lines<L: Lane, I: Isa<L>>(&mut self, isa: I, r: usize, s: usize) {
        let (n, stride) = (self.sites.len(), self.flows.stride);
        let table = cast_slice_mut::<i64, L>(self.table);
        let [_, fresh, line, old] = split::<L, 4>(cast_slice_mut(self.lines), stride);
        let [a, b] = split::<i32, 2>(self.operands, stride);
        let terms = |of: usize| {
            let (a_of, b_of) = (a[of], b[of]);
            a.iter().zip(&*b).map(move |(&a, &b)| L::product(a_of.wrapping_sub(a), b.wrapping_sub(b_of)))
        };
        for ((cell, fresh), term) in line.iter_mut().zip(&*fresh).zip(terms(r)) {
            *cell = fresh.minus(term);
        }
        swaps::replace_line(table, n, r, line, old);
        let delta = old[s];
        debug_assert_eq!(-delta.into(), verify::swap_delta(self.problem, self.sites, r, s));

        // Of the six permutations of r, s and k on their three sites, the even ones cost as much in sum as the odd
        // ones. That gives the change in the second line from the first, with no second matrix product.
        for ((cell, (old, &fresh)), term) in line.iter_mut().zip(old.iter().zip(&*fresh)).zip(terms(s)) {
            *cell = old.minus(delta).minus(fresh).minus(term);
        }
        // The pair of r and s is in both lines.
        line[r] = 0.into();
        swaps::add_line(isa, table, n, s, line);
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

#[inline(always)]
fn subtract(a: &mut [i32], b: &[i32]) {
    a.iter_mut().zip(b).for_each(|(a, &b)| *a = a.wrapping_sub(b));
}

#[inline(always)]
fn dot<L: Lane>(a: &[i32], b: &[i32]) -> L {
    a.iter().zip(b).fold(0.into(), |sum: L, (&a, &b)| sum.plus(L::product(a, b)))
}

/// Turns the cross costs of `r` into the deltas of its swaps.
#[inline(always)]
fn complete_line<L: Lane>(line: &mut [L], r: usize, shares: &[L], flows: &[i32], distances: &[i32]) {
    let own_share = shares[r];
    for ((cell, &share), (&flow, &distance)) in line.iter_mut().zip(shares).zip(flows.iter().zip(distances)) {
        *cell = cell.minus(own_share).minus(share).plus(L::product(flow, distance.wrapping_mul(2)));
    }
}

/// What fragment `j` costs on a site, whatever the others do.
#[inline(always)]
fn linear_cost(problem: Problem<'_>, loops: &[u32], j: usize, site: u16) -> i64 {
    let site = usize::from(site);
    problem.site_cost(j, site) + i64::from(loops[j]) * problem.data.unit_cost(site, site)
}

#[inline(always)]
fn add_linear_costs<L: Lane>(line: &mut [L], r: usize, problem: Problem<'_>, loops: &[u32], sites: &[u16]) {
    let linear = |j: usize, on: usize| linear_cost(problem, loops, j, sites[on]);
    for (k, cell) in line.iter_mut().enumerate() {
        *cell = cell.plus(L::wrap(linear(r, k) + linear(k, r) - linear(r, r) - linear(k, k)));
    }
}
