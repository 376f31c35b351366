//! One level of the traffic graph. A node is a set of fragments that move as one.

use super::parameters::{CACHED_NODES, SAMPLED_NODES};
use super::sites::add_own_costs;
use crate::instance::Term;
use crate::rows::Rows;

/// The traffic between a node and a neighbour, both ways together. All traffic adds up to less than 2³².
#[derive(Clone, Copy, Default)]
pub(crate) struct Edge {
    pub to: u32,
    pub weight: u32,
}

/// A node that this one must be apart from.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Conflict {
    pub other: u32,
    pub by_zone: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Graph {
    pub edges: Rows<Edge>,
    /// For each edge, the part of its weight that leaves the node. Empty where unit costs are symmetric.
    pub sent: Vec<u32>,
    pub resources: usize,
    /// Node × resource.
    pub sizes: Vec<i64>,
    /// What each node costs wherever the others are, as amounts of the rows of its [`Sites`](super::sites::Sites).
    pub terms: Rows<Term>,
    pub conflicts: Rows<Conflict>,
}

impl Graph {
    #[inline(always)]
    pub fn nodes(&self) -> usize {
        self.edges.len()
    }

    #[inline(always)]
    pub fn edges(&self, node: usize) -> &[Edge] {
        &self.edges.items[self.edges.range(node)]
    }

    /// With all its neighbours, both ways.
    pub fn traffic(&self, node: usize) -> u32 {
        self.edges(node).iter().map(|edge| edge.weight).sum()
    }

    #[inline(always)]
    pub fn sizes(&self, node: usize) -> &[i64] {
        &self.sizes[node * self.resources..][..self.resources]
    }

    #[inline(always)]
    pub fn is_directed(&self) -> bool {
        !self.sent.is_empty()
    }

    /// If it does, prefetching would only cost time.
    #[inline(always)]
    pub fn fits_cache(&self) -> bool {
        self.nodes() <= CACHED_NODES
    }

    /// Evenly spaced nodes, by which to judge the whole.
    pub fn sample(&self) -> impl ExactSizeIterator<Item = usize> + Clone + use<> {
        (0..self.nodes()).step_by(self.nodes() / SAMPLED_NODES + 1)
    }

    /// By resource.
    pub fn total_sizes(&self) -> Vec<i64> {
        (0..self.resources).map(|r| self.sizes.iter().skip(r).step_by(self.resources).sum()).collect()
    }

    /// Its nodes, edges and terms: the measure of one pass over it.
    pub fn volume(&self) -> u64 {
        (self.nodes() + self.edges.items.len() + self.terms.items.len()) as u64
    }

    /// Adds the nodes of another graph after its own. Their neighbours keep their numbers.
    pub fn append(&mut self, mut other: Self) {
        self.edges.append(other.edges);
        self.sent.append(&mut other.sent);
        self.sizes.append(&mut other.sizes);
        self.terms.append(other.terms);
        self.conflicts.append(other.conflicts);
    }
}

impl Rows<Term> {
    /// Ends a node's terms, and adds up those that are of the same row of the sites.
    pub(super) fn merge_and_end_row(&mut self) {
        let (start, terms) = (self.open_start(), &mut self.items);
        terms[start..].sort_unstable_by_key(|term| term.row);
        let mut kept = start;
        for at in start..terms.len() {
            let term = terms[at];
            if kept > start && terms[kept - 1].row == term.row {
                terms[kept - 1].amount = add_own_costs(terms[kept - 1].amount, term.amount);
            } else {
                terms[kept] = term;
                kept += 1;
            }
        }
        terms.truncate(kept);
        self.end_row();
    }
}
