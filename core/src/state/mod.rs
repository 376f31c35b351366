//! The search state: a placement, with the gains, loads and penalty weights that evaluate a change to it.
//!
//! It offers `delta` and `apply`, and makes no choices; those are the operators'. The placement may be infeasible.
//! Its violations are counted exactly, and carry penalties whose weights the search adapts.

mod copies;
mod exclusions;
mod gains;
mod graph;
mod loads;
pub(crate) mod matrices;
mod penalties;
pub(crate) mod permutation;
mod residents;
pub(crate) mod swap_table;
#[cfg(test)]
mod tests;
mod verify;
mod violations;

pub(crate) use copies::{CopyChange, CopyState};
pub(crate) use exclusions::Exclusions;
use gains::Gains;
pub(crate) use graph::{Graph, Layout};
pub(crate) use loads::Loads;
pub(crate) use penalties::{RuleWeights, penalty};
use residents::Residents;
pub(crate) use violations::ELSEWHERE;

use crate::kernel::Cpu;
use crate::model::{NOWHERE, Problem, Shape};
use crate::parameters::work;
use crate::storage::{Arena, Need};

/// A move of a node to another site, or a swap, in which a partner from that site takes its place.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub node: usize,
    pub to: usize,
    pub partner: Option<usize>,
}

/// A node and a site: a query answers as if that node had already moved there.
pub(crate) type Assumed = Option<(usize, usize)>;

/// How good a placement is. Less is better, in lexicographic order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Score {
    /// Of all rules together.
    pub violations: u64,
    pub cost: i64,
    pub moved: i64,
}

impl Score {
    pub const WORST: Self = Self { violations: u64::MAX, cost: i64::MAX, moved: 0 };
}

pub(crate) struct SearchState<'a> {
    pub graph: Graph<'a>,
    pub gains: Gains<'a>,
    pub loads: Loads<'a>,
    pub residents: Residents<'a>,
    pub weights: RuleWeights,
    /// The site of each node.
    sites: &'a mut [u16],
    /// The sites that `list_candidates` last found.
    candidates: &'a mut [u16],
    /// Multiplied by `2^graph.scale`.
    cost: i64,
    /// Violations of allowed sites, links and apart. Capacity's are in `loads`, and the budget's follow from `moved`.
    rule_violations: i64,
    /// Fragments that are not on their current site.
    moved: i64,
    /// How many rows of the gain matrix are valid. Until all are, `cost` and `rule_violations` are partial sums
    /// in which everything counts twice, since a pair is seen from both ends.
    loaded: usize,
    /// False if a change matters only through its cost and the first resource, which allows a fast path.
    pub has_rules: bool,
    /// The move budget counts neither as a violation nor in any penalty. See [`Self::exceeds_budget`].
    pub ignores_budget: bool,
    /// The effort so far; see [`work`]. It is counted alike on every CPU.
    pub work: u64,
}

impl<'a> SearchState<'a> {
    pub const fn need(shape: Shape, layout: Layout, is_symmetric: bool) -> Need {
        let parts = Graph::need(shape, layout)
            .and(Gains::need(shape, is_symmetric))
            .and(Loads::need(shape))
            .and(Residents::need(shape));
        parts.of::<u16>(shape.fragments).of::<u16>(shape.sites)
    }

    /// A state on the finest graph, which has to be placed and loaded before use.
    pub fn new(problem: Problem<'a>, cpu: Cpu, layout: Layout, arena: &mut Arena<'a>) -> Self {
        let shape = problem.shape();
        let mut state = Self {
            graph: Graph::new(problem, layout, arena),
            gains: Gains::new(problem, cpu, arena),
            loads: Loads::new(shape, arena),
            residents: Residents::new(shape, arena),
            weights: RuleWeights::default(),
            sites: arena.take(shape.fragments),
            candidates: arena.take(shape.sites),
            cost: 0,
            rule_violations: 0,
            moved: 0,
            loaded: 0,
            has_rules: problem.site_costs_vary() || problem.has_pair_rules() || shape.resources > 1,
            ignores_budget: false,
            work: 0,
        };
        state.contract(None);
        state
    }

    /// See [`Graph::contract`]. The state has to be placed and loaded afterwards.
    pub fn contract(&mut self, labels: Option<&[u32]>) {
        self.graph.contract(labels);
        self.gains.set_lanes(&self.graph);
        self.work += work::GRAPH_ITEM * (self.problem().data.flows().len() + self.sites.len()) as u64;
    }

    /// Puts each node where `placement` has its leader.
    pub fn place(&mut self, placement: &[u16]) {
        self.clear();
        for node in 0..self.nodes() {
            self.insert(node, placement[self.graph.leader(node)].into());
        }
    }

    /// Takes every node off its site.
    pub fn clear(&mut self) {
        self.loads.clear(&self.graph);
        self.residents.clear();
        self.sites.fill(NOWHERE);
        self.cost = 0;
        self.rule_violations = 0;
        self.moved = 0;
        self.loaded = 0;
        self.work += work::GRAPH_ITEM * self.nodes() as u64;
    }

    /// Puts a node that is on no site on one. It leaves the gains alone.
    pub fn insert(&mut self, node: usize, site: usize) {
        self.sites[node] = site as u16;
        self.loads.add(&self.graph, node, site, 1);
        self.residents.insert(site, node);
    }

    pub fn is_loaded(&self) -> bool {
        self.loaded == self.nodes()
    }

    /// Computes one more row of the gain matrix.
    pub fn load_next(&mut self) {
        let node = self.loaded;
        self.cost += self.gains.load_row(&self.graph, self.sites, node);
        if self.has_rules {
            self.rule_violations += self.doubled_share_of_violations(node);
            self.moved += self.moved_at(node, self.site(node));
        }
        let rows = self.graph.degree(node) + work::LINEAR_ROWS * (self.graph.fragments(node).count() + 1);
        self.work += rows as u64 * self.gains.row_work();
        self.loaded += 1;
        if self.is_loaded() {
            self.cost /= 2;
            self.rule_violations /= 2;
        }
    }

    pub fn load(&mut self) {
        while !self.is_loaded() {
            self.load_next();
        }
    }

    /// About the work of loading every row, and never 0.
    pub fn problem_size(&self) -> u64 {
        (self.graph.edge_count() + 2 * work::LINEAR_ROWS * self.nodes() + 1) as u64 * self.gains.row_work()
    }

    #[inline(always)]
    pub fn problem(&self) -> Problem<'a> {
        self.graph.problem
    }

    #[inline]
    pub fn nodes(&self) -> usize {
        self.graph.nodes
    }

    /// The node after this one, in a cycle.
    #[inline]
    pub fn next_node(&self, node: usize) -> usize {
        if node + 1 < self.nodes() { node + 1 } else { 0 }
    }

    #[inline]
    pub fn site(&self, node: usize) -> usize {
        self.sites[node].into()
    }

    #[inline]
    fn site_assuming(&self, node: usize, assumed: Assumed) -> usize {
        match assumed {
            Some((other, site)) if other == node => site,
            _ => self.site(node),
        }
    }

    pub fn write_placement(&self, placement: &mut [u16]) {
        for (site, &node) in placement.iter_mut().zip(&*self.graph.node_of) {
            *site = self.sites[node as usize];
        }
    }

    #[inline]
    pub fn score(&self) -> Score {
        let violations = i64::from(self.loads.overfull) + self.rule_violations + self.excess_moves(0);
        Score { violations: violations as u64, cost: self.cost >> self.graph.scale, moved: self.moved }
    }

    #[inline]
    pub fn is_feasible(&self) -> bool {
        self.score().violations == 0
    }

    /// Lists the sites that allow a node and where its cost, plus the linear penalty for an overload by
    /// `scaled_size`, is below `limit`. Returns their number. It takes one vector pass over the node's row.
    #[inline]
    pub fn list_candidates(&mut self, node: usize, scaled_size: i64, limit: i64) -> usize {
        self.work += self.gains.row_work();
        self.gains.sites_below(node, self.loads.linear_overload(scaled_size), limit, self.candidates)
    }

    #[inline(always)]
    pub fn candidate(&self, index: usize) -> usize {
        self.candidates[index].into()
    }

    /// The move of a node to a site, or `None` if it is there.
    pub fn move_of(&self, node: usize, to: usize) -> Option<Change> {
        (self.site(node) != to).then_some(Change { node, to, partner: None })
    }

    /// The swap of two nodes, or `None` if they share a site.
    pub fn swap_of(&self, node: usize, partner: usize) -> Option<Change> {
        self.move_of(node, self.site(partner)).map(|change| Change { partner: Some(partner), ..change })
    }

    /// What a change adds to the cost, scaled: two cells for a move; four, and a pair term, for a swap.
    #[inline]
    pub fn delta(&self, Change { node, to, partner }: Change) -> i64 {
        let from = self.site(node);
        let there = self.gains.cost(node, to) - self.gains.cost(node, from);
        let Some(partner) = partner else { return there };
        let back = self.gains.cost(partner, from) - self.gains.cost(partner, to);
        there + back + self.graph.between(node, partner) * self.gains.pair_term(from, to)
    }

    pub fn apply(&mut self, change: Change) {
        let Change { node, to, partner } = change;
        let from = self.site(node);
        let delta = self.delta(change);
        debug_assert_eq!(delta, verify::change_delta(self, change) << self.graph.scale);
        self.cost += delta;
        if self.has_rules {
            self.rule_violations += self.violation_delta(change);
            self.moved += self.moved_delta(change);
        }
        self.work += work::APPLY + self.gains.update(&self.graph, node, partner, from, to);
        self.relocate(node, from, to);
        if let Some(partner) = partner {
            self.relocate(partner, to, from);
        }
    }

    fn relocate(&mut self, node: usize, from: usize, to: usize) {
        self.loads.add(&self.graph, node, from, -1);
        self.residents.remove(from, node);
        self.insert(node, to);
    }

    /// Moves a node, if it is not there yet.
    pub fn move_to(&mut self, node: usize, site: usize) {
        self.work += 1;
        if let Some(change) = self.move_of(node, site) {
            self.apply(change);
        }
    }
}
