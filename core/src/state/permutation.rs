//! A permutation without a table of deltas: evaluating a swap takes linear time, and so does making one.
//!
//! It reads the matrices row by row, with a copy of the distances kept in the fragments' order so that nothing
//! has to be gathered.

use bytemuck::{cast_slice, cast_slice_mut};

use super::matrices::{Matrices, Matrix};
use super::verify;
use crate::kernel::{Isa, LANES, Lane, swaps, with_isa, with_lane};
use crate::model::Shape;
use crate::storage::{Arena, Need, PAD};

pub(crate) struct Permutation<'a> {
    pub matrices: Matrices<'a>,
    pub sites: &'a mut [u16],
    /// The fragment on each site.
    pub residents: &'a mut [u16],
    pub cost: i64,
    /// The words in a row. Where operands fit 16 bits, each holds those of two columns.
    width: usize,
    flows: &'a [i32],
    distances: &'a mut [i32],
}

impl<'a> Permutation<'a> {
    pub const fn need(shape: Shape) -> Need {
        let n = shape.sites;
        let (wide, narrow) = (n * n.next_multiple_of(LANES), n * narrow_width(n));
        let copies = Need::NOTHING.of::<i32>(wide).or(Need::NOTHING.of::<i32>(narrow).of::<i32>(narrow));
        copies.of::<u16>(n)
    }

    /// Starts at `sites`, which must be a permutation.
    pub fn new(matrices: Matrices<'a>, sites: &'a mut [u16], arena: &mut Arena<'a>) -> Self {
        let n = sites.len();
        let residents = arena.take::<u16>(n);
        sites.iter().zip(0..).for_each(|(&site, j)| residents[usize::from(site)] = j);
        let width = if matrices.wide { matrices.stride } else { narrow_width(n) };
        let set = |words: &mut [i32], j: usize, k: usize, entry: u32| {
            with_lane!(matrices.wide, L => cast_slice_mut(&mut words[j * width..])[k] = L::operand(entry));
        };
        let distances = arena.filled(n * width, 0);
        for (j, &site) in sites.iter().enumerate() {
            for (distance, &k) in matrices.row(Matrix::Distances, site.into()).zip(&*residents) {
                set(distances, j, k.into(), distance);
            }
        }
        let flows = if matrices.wide {
            matrices.words(Matrix::Flows)
        } else {
            let flows = arena.filled(n * width, 0);
            for j in 0..n {
                matrices.row(Matrix::Flows, j).enumerate().for_each(|(k, flow)| set(flows, j, k, flow));
            }
            flows
        };
        let cost = matrices.problem.single_cost(sites);
        Self { matrices, sites, residents, cost, width, flows, distances }
    }

    /// The first of `partners` whose swap with `r` has the least delta, and that delta, if it is below `ceiling`.
    pub fn best_swap(&self, r: usize, partners: &[u16], ceiling: i64) -> Option<(usize, i64)> {
        with_lane!(self.matrices.wide, L => with_isa!(self.matrices.cpu, isa => {
            let mut best = (r, ceiling);
            for s in partners.iter().map(|&s| usize::from(s)) {
                let delta = self.delta::<L, _>(isa, r, s);
                best = if delta < best.1 { (s, delta) } else { best };
            }
            (best.1 < ceiling).then_some(best)
        }))
    }

    #[inline(always)]
    fn delta<L: Lane, I: Isa<L>>(&self, isa: I, r: usize, s: usize) -> i64 {
        let [flows_r, flows_s, distances_r, distances_s] = self.rows(r, s);
        let operand = |row: &[i32]| cast_slice::<i32, L::Operand>(row)[s].into();
        // The sum over all fragments takes off the traffic between the two, twice, though that stays as it is.
        let between = L::product(operand(flows_r), 2 * operand(distances_r));
        let traffic = swaps::product_of_differences(isa, (flows_r, flows_s), (distances_s, distances_r));
        let (from, to) = (self.sites[r], self.sites[s]);
        let linear = self.matrices.linear_costs();
        let own =
            linear.map_or(0, |linear| linear(r, to) + linear(s, from) - linear(r, from) - linear(s, to));
        traffic.plus(between).into() + own
    }

    #[inline(always)]
    fn rows(&self, r: usize, s: usize) -> [&[i32]; 4] {
        let (width, flows, distances) = (self.width, self.flows, &*self.distances);
        let (r, s) = (r * width, s * width);
        [&flows[r..][..width], &flows[s..][..width], &distances[r..][..width], &distances[s..][..width]]
    }

    /// Adds to `rises` what swapping `r` and `s` would add to the cost of each other fragment's traffic.
    pub fn add_rises(&self, r: usize, s: usize, rises: &mut [i64]) {
        with_lane!(self.matrices.wide, L => with_isa!(self.matrices.cpu, _isa => {
            let [flows_r, flows_s, distances_r, distances_s] =
                self.rows(r, s).map(cast_slice::<i32, <L as Lane>::Operand>);
            let flows = flows_r.iter().zip(flows_s).map(|(r, s)| r - s);
            let distances = distances_s.iter().zip(distances_r).map(|(s, r)| s - r);
            for (rise, (flow, distance)) in rises.iter_mut().zip(flows.zip(distances)) {
                *rise += i64::from(flow) * i64::from(distance);
            }
        }))
    }

    /// `r` and `s` must differ.
    pub fn swap(&mut self, r: usize, s: usize) {
        let delta = self.best_swap(r, &[s as u16], i64::MAX).map_or(0, |(_, delta)| delta);
        debug_assert_eq!(delta, verify::swap_delta(self.matrices.problem, self.sites, r, s));
        self.cost += delta;
        self.residents.swap(self.sites[r].into(), self.sites[s].into());
        self.sites.swap(r, s);
        let (low, high) = self.distances.split_at_mut(r.max(s) * self.width);
        low[r.min(s) * self.width..][..self.width].swap_with_slice(&mut high[..self.width]);
        with_lane!(self.matrices.wide, L => {
            let operands = cast_slice_mut::<i32, <L as Lane>::Operand>(self.distances);
            operands.chunks_exact_mut(self.width * L::PACKED).for_each(|row| row.swap(r, s));
        })
    }
}

const fn narrow_width(n: usize) -> usize {
    n.div_ceil(<i32 as Lane>::PACKED).next_multiple_of(PAD)
}
