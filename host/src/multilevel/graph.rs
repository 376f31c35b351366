//! One level of the traffic graph. A node is a set of fragments that move as one.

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

    /// Brings these nodes' edges and sizes into the cache. The loads do not depend on each other, so their misses overlap.
    #[inline(always)]
    pub fn prefetch(&self, nodes: &[u32]) {
        let ends =
            |edges: &[Edge]| edges.first().zip(edges.last()).map_or(0, |(first, last)| first.to ^ last.to);
        let touch = |node: usize| ends(self.edges(node)) ^ self.sizes[node * self.resources] as u32;
        std::hint::black_box(nodes.iter().fold(0, |sum, &node| sum ^ touch(node as usize)));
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
