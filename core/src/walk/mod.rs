//! A placement under change, with everything kept at hand that prices the next change.
//!
//! A walk may be infeasible. What it breaks is counted exactly, and has a price that the search adapts.

mod eject;
mod fence;
mod gains;
mod graph;
mod loads;
mod mend;
mod neighbours;
mod prices;
mod residents;
mod rules;
mod settle;
mod start;
mod trial;

use gains::Gains;
pub(crate) use graph::Graph;
use loads::Loads;
pub(crate) use mend::Mend;
pub(crate) use neighbours::Mode;
use prices::RulePrices;
use residents::Residents;
pub(crate) use settle::Settle;
pub(crate) use trial::Trial;

use crate::kernel::Cpu;
use crate::model::NOWHERE;
use crate::storage::{Arena, Need};
use crate::{Problem, Shape};

/// A unit goes to another site. In a swap, a partner from there takes its place.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub unit: usize,
    pub to: usize,
    pub partner: Option<usize>,
}

/// How good a placement is; less is better, field by field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Score {
    /// Overfull resources, broken rules and moves over the budget.
    pub broken: u64,
    pub cost: i64,
    pub moved: i64,
}

impl Score {
    pub const WORST: Self = Self { broken: u64::MAX, cost: i64::MAX, moved: 0 };
}

pub(crate) struct Walk<'a> {
    pub graph: Graph<'a>,
    gains: Gains<'a>,
    loads: Loads<'a>,
    residents: Residents<'a>,
    prices: RulePrices,
    /// The site of each unit.
    sites: &'a mut [u16],
    /// The kernel's list of sites worth a closer look.
    found: &'a mut [u16],
    /// Scaled; twice over while rows are still being loaded.
    cost: i64,
    /// Units on sites that bar them, pairs that are not apart, and traffic that has no link.
    faults: i64,
    /// Fragments away from their current site.
    moved: i64,
    /// How many rows of the gain matrix are valid.
    loaded: usize,
    /// Whether there is more to a change than its cost and its size.
    ruled: bool,
    /// The effort so far, in about one vector operation each. It is counted alike on every CPU.
    pub work: u64,
}

impl<'a> Walk<'a> {
    pub const fn need(shape: Shape) -> Need {
        let parts =
            Graph::need(shape).and(Gains::need(shape)).and(Loads::need(shape)).and(Residents::need(shape));
        parts.of::<u16>(shape.fragments).of::<u16>(shape.sites)
    }

    /// A walk on the finest units, which has to be placed and loaded before use.
    pub fn new(problem: Problem<'a>, cpu: Cpu, arena: &mut Arena<'a>) -> Self {
        let (shape, features) = (problem.shape(), problem.data.features);
        let mut walk = Self {
            graph: Graph::new(problem, arena),
            gains: Gains::new(problem, cpu, arena),
            loads: Loads::new(shape, arena),
            residents: Residents::new(shape, arena),
            prices: RulePrices::default(),
            sites: arena.take(shape.fragments),
            found: arena.take(shape.sites),
            cost: 0,
            faults: 0,
            moved: 0,
            loaded: 0,
            ruled: features.barred || features.homes || problem.has_pair_rules() || shape.resources > 1,
            work: 0,
        };
        walk.regroup(None);
        walk
    }

    /// See [`Graph::regroup`]. The walk has to be placed and loaded afterwards.
    pub fn regroup(&mut self, labels: Option<&[u32]>) {
        self.graph.regroup(labels);
        self.gains.follow(&self.graph);
        self.work += 8 * (self.graph.problem.data.flows().len() + self.sites.len()) as u64;
    }

    /// Puts each unit where `placement` has its leader.
    pub fn place(&mut self, placement: &[u16]) {
        self.clear();
        for u in 0..self.units() {
            self.arrive(u, placement[self.graph.leader(u)].into());
        }
    }

    fn clear(&mut self) {
        self.loads.clear(&self.graph);
        self.residents.clear();
        self.sites.fill(NOWHERE);
        (self.cost, self.faults, self.moved, self.loaded) = (0, 0, 0, 0);
        self.work += 8 * self.units() as u64;
    }

    fn arrive(&mut self, u: usize, site: usize) {
        self.sites[u] = site as u16;
        self.loads.add(&self.graph, u, site, 1);
        self.residents.insert(site, u);
    }

    pub fn is_loaded(&self) -> bool {
        self.loaded == self.units()
    }

    /// Computes one more row of the gain matrix.
    pub fn load_next(&mut self) {
        let (u, site) = (self.loaded, self.site(self.loaded));
        self.cost += self.gains.load_row(&self.graph, self.sites, u);
        if self.ruled {
            self.faults += 2 * self.barred(u, site) + self.pair_faults(u, site, None) + self.inner_faults(u);
            self.moved += self.away(u, site);
        }
        let rows = self.graph.links(u).len() + 4 * self.graph.fragments(u).count() + 4;
        self.work += rows as u64 * self.gains.row_work();
        self.loaded += 1;
        if self.is_loaded() {
            (self.cost, self.faults) = (self.cost / 2, self.faults / 2);
        }
    }

    pub fn load(&mut self) {
        while !self.is_loaded() {
            self.load_next();
        }
    }

    /// About the work of loading every row: the natural measure of the problem's size.
    pub fn bulk(&self) -> u64 {
        (self.graph.link_count() + 8 * self.units() + 1) as u64 * self.gains.row_work()
    }

    #[inline]
    pub fn units(&self) -> usize {
        self.graph.units
    }

    #[inline]
    pub fn site(&self, u: usize) -> usize {
        self.sites[u].into()
    }

    pub fn write_placement(&self, placement: &mut [u16]) {
        for (site, &u) in placement.iter_mut().zip(&*self.graph.unit_of) {
            *site = self.sites[u as usize];
        }
    }

    #[inline]
    pub fn score(&self) -> Score {
        let broken = i64::from(self.loads.overfull) + self.faults + self.over_budget(self.moved);
        Score { broken: broken as u64, cost: self.cost >> self.graph.scale, moved: self.moved }
    }

    #[inline]
    pub fn is_feasible(&self) -> bool {
        self.score().broken == 0
    }

    /// The move of a unit to a site, or `None` if it is there.
    pub fn move_of(&self, unit: usize, to: usize) -> Option<Change> {
        (self.site(unit) != to).then_some(Change { unit, to, partner: None })
    }

    /// The swap of two units, or `None` if they share a site.
    pub fn swap_of(&self, unit: usize, partner: usize) -> Option<Change> {
        self.move_of(unit, self.site(partner)).map(|change| Change { partner: Some(partner), ..change })
    }

    /// What a change adds to the cost, scaled: two cells for a move; four, and a pair term, for a swap.
    #[inline]
    pub fn delta(&self, Change { unit, to, partner }: Change) -> i64 {
        let from = self.site(unit);
        let there = self.gains.cost(unit, to) - self.gains.cost(unit, from);
        let Some(partner) = partner else { return there };
        let back = self.gains.cost(partner, from) - self.gains.cost(partner, to);
        there + back + self.graph.between(unit, partner) * self.gains.pair_term(from, to)
    }

    pub fn apply(&mut self, change: Change) {
        let (from, to) = (self.site(change.unit), change.to);
        self.cost += self.delta(change);
        if self.ruled {
            self.faults += self.fault_delta(change);
            self.moved += self.moved_delta(change);
        }
        self.work += 24 + self.gains.shift(&self.graph, change.unit, change.partner, from, to);
        self.relocate(change.unit, from, to);
        if let Some(partner) = change.partner {
            self.relocate(partner, to, from);
        }
    }

    fn relocate(&mut self, u: usize, from: usize, to: usize) {
        self.loads.add(&self.graph, u, from, -1);
        self.residents.remove(from, u);
        self.arrive(u, to);
    }

    /// Moves a unit, if it is not there yet.
    pub fn send(&mut self, u: usize, site: usize) {
        self.work += 1;
        if let Some(change) = self.move_of(u, site) {
            self.apply(change);
        }
    }
}
