//! The search state of a problem with copies: each node's sites, with their loads and tallies.
//!
//! It has no gain matrix. What a copy saves depends on the fragment's other copies, so a change is priced afresh, in
//! one pass over the sites that read the fragment.
//!
//! Capacity is relaxed as in an augmented Lagrangian. A site with the overload `x` has the penalty
//! `price × (max(x + margin, 0) + hardness × max(x, 0))`. Within the margin every copy pays for its whole size, so
//! those that save the most for their size stay. The prices are the weights in [`Loads`].

use super::graph::{Graph, Layout};
use super::loads::Loads;
use super::{RuleWeights, Score, penalty};
use crate::model::rules::{apart, budget, copies};
use crate::model::{NOWHERE, Problem, Shape, Tally, held};
use crate::parameters::fixed::{RATE_BITS, RATE_ONE, Rate};
use crate::parameters::{copies as tuned, work};
use crate::storage::{Arena, Need};

/// A node drops a copy, adds one, both or neither, and has `primary` afterwards.
#[derive(Clone, Copy)]
pub(crate) struct CopyChange {
    pub node: usize,
    pub dropped: Option<u16>,
    pub added: Option<u16>,
    pub primary: u16,
}

/// A change, with what it adds to the node's own tally and to the whole placement's.
#[derive(Clone, Copy)]
pub(crate) struct Priced {
    pub change: CopyChange,
    own: Tally,
    pub total: Tally,
}

pub(crate) struct CopyState<'a> {
    pub graph: Graph<'a>,
    pub loads: Loads<'a>,
    pub weights: RuleWeights,
    /// In mean node sizes.
    pub margin: Rate,
    pub hardness: Rate,
    /// The shape's number of slots for each node: the primary, the other sites in order, and padding.
    slots: &'a mut [u16],
    /// By node: the part of the tally that does not depend on other nodes.
    own: &'a mut [Tally],
    /// Scratch: one node's sites.
    trial: &'a mut [u16],
    /// By site: see `read_delta`.
    read_deltas: &'a mut [i64],
    total: Tally,
    pub work: u64,
}

impl<'a> CopyState<'a> {
    pub const fn need(shape: Shape) -> Need {
        let parts = Graph::need(shape, Layout::Lists).and(Loads::need(shape));
        parts
            .of::<u16>(shape.placement_len())
            .of::<Tally>(shape.fragments)
            .of::<u16>(shape.slots())
            .of::<i64>(shape.sites)
    }

    /// No node has a copy yet.
    pub fn new(problem: Problem<'a>, arena: &mut Arena<'a>) -> Self {
        let shape = problem.shape();
        let mut state = Self {
            graph: Graph::new(problem, Layout::Lists, arena),
            loads: Loads::new(shape, arena),
            weights: RuleWeights::default(),
            margin: 0,
            hardness: 0,
            slots: arena.filled(shape.placement_len(), NOWHERE),
            own: arena.filled(shape.fragments, Tally::default()),
            trial: arena.take(shape.slots()),
            read_deltas: arena.take(shape.sites),
            total: Tally::default(),
            work: 0,
        };
        state.graph.contract(None);
        state.loads.clear(&state.graph);
        state
    }

    #[inline(always)]
    pub fn problem(&self) -> Problem<'a> {
        self.graph.problem
    }

    /// A node's sites, the primary first.
    #[inline]
    pub fn sites(&self, node: usize) -> &[u16] {
        held(&self.slots[node * self.trial.len()..][..self.trial.len()])
    }

    /// The least and the most copies that suit all of a node's fragments. If none does, the least wins.
    pub fn range(&self, node: usize) -> (usize, usize) {
        let rules = self.graph.fragments(node).map(|j| self.problem().data.copy_rules(j));
        let (least, most) =
            rules.fold((1, u16::MAX), |(a, b), rules| (a.max(rules.least), b.min(rules.most)));
        (least.into(), most.max(least).into())
    }

    pub fn total(&self) -> Tally {
        self.total
    }

    /// The moves over the budget, if `more` were made.
    pub fn excess_moves(&self, more: i32) -> i64 {
        budget::excess(self.problem(), (self.total.moves + more).into())
    }

    /// Of equal costs, fewer moves win, and then fewer new primaries.
    pub fn score(&self) -> Score {
        let Tally { cost, violations, moves, new_primaries } = self.total;
        let violations = (i64::from(self.loads.overfull) + violations + self.excess_moves(0)) as u64;
        Score { violations, cost, moved: i64::from(moves) << u32::BITS | i64::from(new_primaries) }
    }

    pub fn write_placement(&self, placement: &mut [u16]) {
        let width = self.trial.len();
        for (slots, &node) in placement.chunks_exact_mut(width).zip(&*self.graph.node_of) {
            slots.copy_from_slice(&self.slots[node as usize * width..][..width]);
        }
    }

    /// Moves a node's copies to these sites, the primary first. There must be one at least.
    pub fn place(&mut self, node: usize, sites: &[u16]) {
        let primary = sites[0];
        for &site in sites {
            let is_held = self.sites(node).contains(&site);
            let dropped = self.sites(node).iter().copied().find(|site| !is_held && !sites.contains(site));
            self.make(CopyChange { node, dropped, added: (!is_held).then_some(site), primary });
        }
        while let Some(&site) = self.sites(node).iter().find(|site| !sites.contains(site)) {
            self.make(CopyChange { node, dropped: Some(site), added: None, primary });
        }
    }

    fn make(&mut self, change: CopyChange) {
        let priced = self.price(change);
        self.apply(priced);
    }

    pub fn price(&mut self, change: CopyChange) -> Priced {
        let (node, count) = (change.node, self.write_trial(change));
        let (before, after) = (self.sites(node), &self.trial[..count]);
        let (problem, primary) = (self.problem(), usize::from(change.primary));
        let mut own = Tally::default();
        own.send(problem, self.graph.inner[node].into(), primary, primary);
        let mut visits = 0;
        for j in self.graph.fragments(node) {
            own = own + problem.tally(j, after);
            visits += problem.sites() + count;
        }
        let own = own - self.own[node];
        let mut total = own;
        total.violations += self.conflicts(node, after) - self.conflicts(node, before);
        if before.first() != Some(&change.primary) {
            total = total + self.traffic(node, after) - self.traffic(node, before);
            visits += 2 * self.graph.degree(node);
        }
        self.work += work::RULES + (visits * (count + 1) / 2) as u64;
        Priced { change, own, total }
    }

    /// What a change adds to the scaled cost and the penalties: those for rules, and apart those for capacity.
    pub fn delta(&self, &Priced { change, total, .. }: &Priced) -> (i64, i64) {
        let rules = penalty(self.weights.violation, total.violations)
            + penalty(self.weights.budget, self.excess_moves(total.moves) - self.excess_moves(0));
        let overload =
            |site: Option<u16>, sign| site.map_or(0, |site| self.overload(change.node, site.into(), sign));
        ((total.cost << self.graph.scale) + rules, overload(change.dropped, -1) + overload(change.added, 1))
    }

    /// What a site's capacity penalties change by when it gets a copy of a node, or with `sign` -1 loses one.
    fn overload(&self, node: usize, site: usize, sign: i64) -> i64 {
        let (loads, mut priced, mut over) = (&self.loads, 0, 0);
        for resource in 0..loads.resources() {
            let before = loads.scaled_overload(resource, site, 0);
            let after = loads.scaled_overload(resource, site, sign * self.graph.size(resource, node));
            let (price, margin) =
                (loads.weight(resource, site), (loads.mean_size(resource) * self.margin) >> RATE_BITS);
            priced += price * ((after + margin).max(0) - (before + margin).max(0));
            over += price * (after.max(0) - before.max(0));
        }
        priced + penalty(self.hardness, over / RATE_ONE + over.signum())
    }

    /// Works out [`read_delta`](Self::read_delta) for every site, once the node has `dropped` a copy.
    pub fn survey_reads(&mut self, node: usize, dropped: Option<u16>) {
        let (problem, width) = (self.problem(), self.trial.len());
        let sites = held(&self.slots[node * width..][..width]);
        let kept = sites.iter().copied().filter(|&site| Some(site) != dropped);
        self.read_deltas.fill(0);
        for j in self.graph.fragments(node) {
            let readers = problem.subtract_read_savings(j, kept.clone(), self.read_deltas);
            self.work += ((readers + tuned::SURVEY_ROWS) * (problem.sites() + sites.len())) as u64
                / tuned::CELLS_PER_WORK;
        }
    }

    /// What a copy on `site` adds to the scaled cost of the reads that were last surveyed. No estimate is less.
    #[inline]
    pub fn read_delta(&self, site: u16) -> i64 {
        self.read_deltas[usize::from(site)] << self.graph.scale
    }

    /// About what a copy on `site` adds to the penalised cost, after a survey with the same `node` and `dropped`. It
    /// counts reads, site costs, capacity and the rules about single sites, but not what a primary or a move costs.
    pub fn estimate(&mut self, node: usize, dropped: Option<u16>, site: u16) -> i64 {
        self.work += work::CANDIDATE;
        let kept = self.sites(node).iter().copied().filter(|&site| Some(site) != dropped);
        let mut tally = Tally { violations: self.conflicts(node, &[site]), ..Tally::default() };
        for j in self.graph.fragments(node) {
            tally.keep(self.problem(), j, site.into());
            tally.violations += i64::from(copies::crowds_zone(self.problem(), j, kept.clone(), site));
        }
        let sign = if dropped == Some(site) { -1 } else { 1 };
        self.read_delta(site)
            + (tally.cost << self.graph.scale)
            + penalty(self.weights.violation, tally.violations)
            + sign * self.overload(node, site.into(), sign)
    }

    /// Makes a change that was priced on this very placement. Returns the one that undoes it.
    pub fn apply(&mut self, Priced { change, own, total }: Priced) -> Priced {
        let CopyChange { node, dropped, added, .. } = change;
        let (width, count) = (self.trial.len(), self.write_trial(change));
        let slots = &mut self.slots[node * width..][..width];
        let back = CopyChange { node, dropped: added, added: dropped, primary: slots[0] };
        self.trial[count..].fill(NOWHERE);
        slots.copy_from_slice(self.trial);
        for (site, sign) in [(dropped, -1), (added, 1)] {
            site.into_iter().for_each(|site| self.loads.add(&self.graph, node, site.into(), sign));
        }
        self.own[node] = self.own[node] + own;
        self.total = self.total + total;
        self.work += work::APPLY + width as u64;
        Priced { change: back, own: Tally::default() - own, total: Tally::default() - total }
    }

    /// Writes the node's sites after a change to `trial`, and returns their number.
    fn write_trial(&mut self, CopyChange { node, dropped, added, primary }: CopyChange) -> usize {
        let (width, mut count) = (self.trial.len(), 1);
        self.trial[0] = primary;
        let sites = held(&self.slots[node * width..][..width]).iter().copied().chain(added);
        for site in sites.filter(|&site| site != primary && Some(site) != dropped) {
            // Insertion sort: all but the old primary and the new copy are in order.
            let mut at = count;
            while at > 1 && self.trial[at - 1] > site {
                self.trial[at] = self.trial[at - 1];
                at -= 1;
            }
            self.trial[at] = site;
            count += 1;
        }
        count
    }

    /// The traffic between a node on `sites` and the other nodes that are placed. It runs between primaries.
    fn traffic(&self, node: usize, sites: &[u16]) -> Tally {
        let mut tally = Tally::default();
        for edge in self.graph.edges(node) {
            let there = self.slots[edge.other as usize * self.trial.len()];
            if let Some(&here) = sites.first().filter(|_| there != NOWHERE) {
                let (here, there) = (here.into(), there.into());
                tally.send(self.problem(), (edge.sent >> self.graph.scale).into(), here, there);
                tally.send(self.problem(), (edge.received >> self.graph.scale).into(), there, here);
            }
        }
        tally
    }

    /// The violations of apart in which a node on `sites` takes part: one for each pair of copies in one domain.
    fn conflicts(&self, node: usize, sites: &[u16]) -> i64 {
        let (problem, mut count) = (self.problem(), 0);
        if problem.data.members().is_empty() {
            return 0;
        }
        for j in self.graph.fragments(node) {
            apart::each_conflict(problem, j, |k, level| {
                let other = self.graph.node_of[k] as usize;
                let domain = |&site: &u16| apart::Domain::of(problem, site.into(), level);
                for theirs in if other == node { sites } else { self.sites(other) } {
                    count += sites.iter().filter(|ours| domain(ours) == domain(theirs)).count() as i64;
                }
            });
        }
        count
    }
}
