//! Every arrangement that safe steps can reach from today, for problems small enough to list them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::cluster::Cluster;
use crate::engine::{Clock, Effort};
use crate::instance::Instance;
use crate::model::layout::{Layout, Sites};
use crate::model::plan::Transit;

/// How many steps may be weighed: about a tenth of a second.
const WORK: i64 = 3_000_000;

/// A bit for each pair of an old fragment and a site. New fragments play no part: they come last in any plan.
type Arrangement = [u64; 4];
const BITS: usize = 8 * size_of::<Arrangement>();

/// The toll of a route's copies, and then the number of its steps.
type Length = (i128, u32);

pub(crate) struct Reach<'a> {
    instance: &'a Instance<'a>,
    old: Vec<usize>,
    /// The shortest route to each arrangement: its length, its last step, and the arrangement before that.
    came_by: HashMap<Arrangement, (Length, Option<(Transit, Arrangement)>)>,
}

impl<'a> Reach<'a> {
    /// By Dijkstra's method, so that each route copies the least data if that is limited, and is otherwise the
    /// cheapest. It may stop short of listing all.
    pub fn explore(instance: &'a Instance<'a>, clock: Clock<'_>) -> Option<Self> {
        let old: Vec<usize> = instance.problem.fragments.with_current().map(|(j, _)| j).collect();
        let old = Some(old).filter(|old| old.len() * instance.n <= BITS)?;
        let mut reach = Self { instance, old, came_by: HashMap::default() };
        let (mut cluster, mut effort) = (Cluster::today(instance), Effort::new(WORK, clock));
        let today = reach.arrangement(|j| instance.homes(j));
        reach.came_by.insert(today, ((0, 0), None));
        let mut queue = BinaryHeap::from([Reverse(((0, 0), today))]);
        while let Some(Reverse((length, here))) = queue.pop().filter(|_| !effort.is_spent()) {
            if reach.came_by[&here].0 == length {
                reach.arrange(&mut cluster, here);
                effort.spend(reach.expand(&cluster, here, length, &mut queue));
            }
        }
        Some(reach)
    }

    /// Tries each step from an arrangement, and returns their number.
    fn expand(
        &mut self,
        cluster: &Cluster<'_>,
        here: Arrangement,
        length: Length,
        queue: &mut BinaryHeap<Reverse<(Length, Arrangement)>>,
    ) -> usize {
        let (n, mut tried) = (self.instance.n, 0);
        for (at, &fragment) in self.old.iter().enumerate() {
            let held = &cluster.held[fragment];
            let may_add = held.len() < self.instance.problem.fragments.copies(fragment).most.into();
            let froms = held.iter().copied().map(Some).chain(may_add.then_some(None));
            let ends = froms
                .flat_map(|from| (0..n as u16).map(Some).chain(from.map(|_| None)).map(move |to| (from, to)));
            let steps = ends.map(|(from, to)| Transit { fragment, from, to }).inspect(|_| tried += 1);
            for step in steps.filter(|&step| cluster.is_safe(step)) {
                let mut after = here;
                step.from
                    .into_iter()
                    .chain(step.to)
                    .for_each(|site| flip(&mut after, at * n + usize::from(site)));
                let toll = step.to.map_or(0, |to| self.toll(fragment, held, to));
                let length = (length.0.saturating_add(toll), length.1 + 1);
                if self.came_by.get(&after).is_none_or(|known| length < known.0) {
                    self.came_by.insert(after, (length, Some((step, here))));
                    queue.push(Reverse((length, after)));
                }
            }
        }
        tried
    }

    fn toll(&self, fragment: usize, held: &[u16], to: u16) -> i128 {
        let (instance, size) = (self.instance, self.instance.sizes[0][fragment]);
        let source = instance.problem.nearest(held, to).filter(|_| instance.problem.max_data_moved.is_none());
        source.map_or(size, |source| size.saturating_mul(instance.unit_cost(source.into(), to.into()).into()))
    }

    fn arrangement<'s>(&self, sites_of: impl Fn(usize) -> &'s [u16]) -> Arrangement {
        let mut bits = Arrangement::default();
        for (at, &j) in self.old.iter().enumerate() {
            sites_of(j).iter().for_each(|&site| flip(&mut bits, at * self.instance.n + usize::from(site)));
        }
        bits
    }

    fn arrange(&self, cluster: &mut Cluster<'_>, bits: Arrangement) {
        let n = self.instance.n;
        for (at, &fragment) in self.old.iter().enumerate() {
            let held: Sites = cluster.held[fragment].clone();
            held.into_iter().for_each(|site| cluster.shift(Transit { fragment, from: Some(site), to: None }));
            let sites = (0..n).filter(|site| bits[(at * n + site) / 64] >> ((at * n + site) % 64) & 1 == 1);
            sites.for_each(|site| cluster.shift(Transit { fragment, from: None, to: Some(site as u16) }));
        }
    }

    /// Safe steps to a placement, if it was reached.
    pub fn route(&self, target: &Layout) -> Option<Vec<Transit>> {
        let last = self.came_by.get(&self.arrangement(|j| &target[j]))?.1;
        let steps = std::iter::successors(last, |(_, before)| self.came_by[before].1);
        let steps: Vec<Transit> = steps.map(|(step, _)| step).collect();
        let new = target.copies().filter(|&(j, _)| self.instance.current(j).is_none());
        let additions = new.map(|(fragment, to)| Transit { fragment, from: None, to: Some(to) });
        let mut cluster = Cluster::today(self.instance);
        cluster.try_steps(steps.into_iter().rev().chain(additions)).then_some(cluster.steps)
    }
}

fn flip(bits: &mut Arrangement, bit: usize) {
    bits[bit / 64] ^= 1 << (bit % 64);
}
