//! A placement of one level's nodes, with what prices the next move: the room on each site, and for each node its
//! traffic with each site that it has neighbours on. That list is made when the node is first looked at, so nodes
//! far from any boundary cost nothing.

mod boundary;
mod connections;

use connections::Connection;

use super::graph::Graph;
use super::parameters::*;
use super::sites::{BARRED, Sites, add_own_costs};
use super::worker::Worker;

#[derive(Clone, Copy)]
struct Node {
    /// Where its connections start, or `UNLISTED`.
    start: u32,
    len: u16,
    site: u16,
}

const UNLISTED: u32 = u32::MAX;

/// How good a placement is; less is better, field by field.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Score {
    /// Nodes on sites that bar them, pairs that are not apart, and moves over the limit.
    pub violations: i64,
    /// See [`Partition::overload`].
    pub overload: f64,
    pub cost: i64,
}

impl Score {
    pub fn is_sound(&self) -> bool {
        self.violations == 0 && self.overload == 0.0
    }
}

pub(crate) struct Partition<'a> {
    pub graph: &'a Graph,
    pub sites: &'a Sites,
    nodes: Vec<Node>,
    connections: Vec<Connection>,
    /// For each connection of a directed graph, the part of its weight that leaves the node.
    sent: Vec<u32>,
    /// Connections that moves have looked at, and that are not yet counted as work.
    scanned: u64,
    /// Node × site, or empty.
    own_costs: Vec<i64>,
    /// Site × resource; negative where a site is overfull.
    pub room: Vec<i64>,
    /// By resource: 1 over a node's mean size.
    pub per_size: Vec<f64>,
    /// The nodes that may gain by a move: all that have a neighbour on another site or costs of their own, and
    /// some that no longer do.
    pub boundary: Vec<u32>,
    is_in_boundary: Vec<bool>,
    pub cost: i64,
    /// How many more fragments may leave their current sites; negative past the limit.
    pub moves_left: i64,
    /// Whether nodes have more to them than edges and sizes.
    pub is_plain: bool,
}

impl<'a> Partition<'a> {
    pub fn new(graph: &'a Graph, sites: &'a Sites, placement: &[u16], worker: &mut Worker<'_>) -> Self {
        let mean_size = |total: i64| total.max(1) as f64 / graph.nodes().max(1) as f64;
        let mut this = Self {
            graph,
            sites,
            nodes: Vec::new(),
            connections: Vec::new(),
            sent: Vec::new(),
            scanned: 0,
            own_costs: own_cost_matrix(graph, sites),
            room: Vec::new(),
            per_size: graph.total_sizes().into_iter().map(|total| 1.0 / mean_size(total)).collect(),
            boundary: Vec::new(),
            is_in_boundary: Vec::new(),
            cost: 0,
            moves_left: 0,
            is_plain: graph.terms.is_empty() && graph.conflicts.is_empty() && !graph.is_directed(),
        };
        this.reset(placement);
        worker.count(PARTITION_WORK * (graph.volume() + this.own_costs.len() as u64));
        this
    }

    pub fn reset(&mut self, placement: &[u16]) {
        let (graph, sites) = (self.graph, self.sites);
        self.nodes.clear();
        self.nodes.extend(placement.iter().map(|&site| Node { start: UNLISTED, len: 0, site }));
        self.connections.clear();
        self.sent.clear();
        self.room.clone_from(&sites.capacities);
        self.boundary.clear();
        self.is_in_boundary.clear();
        let (mut own, mut traffic) = (0, 0);
        for (node, &site) in placement.iter().enumerate() {
            let here = usize::from(site);
            self.add_load(node, here, 1);
            let is_cut =
                graph.edges(node).iter().fold(false, |cut, edge| cut | (placement[edge.to as usize] != site));
            if is_cut {
                let costs = sites.costs_from(here);
                for at in graph.edges.range(node) {
                    let edge = graph.edges.items[at];
                    let amount = graph.sent.get(at).copied().unwrap_or(edge.weight);
                    traffic += i64::from(amount) * costs[usize::from(placement[edge.to as usize])];
                }
            }
            let has_terms = !graph.terms.row(node).is_empty();
            own += if has_terms { self.own_cost(node, here) & !BARRED } else { 0 };
            self.is_in_boundary.push(is_cut || has_terms);
            if is_cut || has_terms {
                self.boundary.push(node as u32);
            }
        }
        self.moves_left = sites.move_limit.map_or(i64::MAX, |limit| limit - sites.moves(graph, placement));
        self.cost = own + if graph.is_directed() { traffic } else { traffic / 2 };
    }

    #[inline(always)]
    pub fn site(&self, node: usize) -> usize {
        self.nodes[node].site.into()
    }

    pub fn placement(&self) -> Vec<u16> {
        self.nodes.iter().map(|node| node.site).collect()
    }

    pub fn write_placement(&self, placement: &mut [u16]) {
        placement.iter_mut().zip(&self.nodes).for_each(|(site, node)| *site = node.site);
    }

    pub fn score(&self) -> Score {
        let violations = if self.is_plain {
            0
        } else {
            (0..self.nodes.len()).map(|v| self.violations(v, self.site(v))).sum()
        };
        Score {
            violations: violations + (-self.moves_left).max(0),
            overload: self.overload(),
            cost: self.cost,
        }
    }

    /// All that lies over a capacity, in nodes of mean size.
    pub fn overload(&self) -> f64 {
        (0..self.sites.count).map(|site| self.overload_of(site)).sum()
    }

    #[inline]
    pub fn overload_of(&self, site: usize) -> f64 {
        self.room(site).iter().zip(&self.per_size).map(|(&room, scale)| (-room).max(0) as f64 * scale).sum()
    }

    #[inline(always)]
    pub fn room(&self, site: usize) -> &[i64] {
        &self.room[site * self.graph.resources..][..self.graph.resources]
    }

    #[inline(always)]
    pub fn is_overfull(&self, site: usize) -> bool {
        if self.graph.resources == 1 {
            self.room[site] < 0
        } else {
            self.room(site).iter().any(|&room| room < 0)
        }
    }

    #[inline(always)]
    pub fn fits(&self, node: usize, site: usize) -> bool {
        if self.graph.resources == 1 {
            return self.graph.sizes[node] <= self.room[site];
        }
        self.graph.sizes(node).iter().zip(self.room(site)).all(|(&size, &room)| size <= room.max(0))
    }

    /// With the [`BARRED`] bit.
    #[inline(always)]
    pub fn own_cost(&self, node: usize, site: usize) -> i64 {
        match self.own_costs.get(node * self.sites.count + site) {
            Some(&cost) => cost,
            None => self.sites.own_cost(self.graph.terms.row(node), site),
        }
    }

    /// 1 if the node is barred from the site, plus the conflicting nodes that it would clash with there.
    #[inline]
    pub fn violations(&self, node: usize, site: usize) -> i64 {
        let conflicts = self.graph.conflicts.row(node).iter();
        let clashes = conflicts.filter(|c| self.sites.clash(site, self.site(c.other as usize), c.by_zone));
        clashes.count() as i64 + i64::from(self.own_cost(node, site) >= BARRED)
    }

    /// Whether the node would break no rule on the site, capacity aside.
    #[inline(always)]
    pub fn allows(&self, node: usize, site: usize) -> bool {
        self.is_plain
            || self.violations(node, site) == 0 && self.more_moves(node, site) <= self.moves_left.max(0)
    }

    /// What a node's going to a site would add to the number of moves, if there is a limit on that.
    #[inline(always)]
    pub fn more_moves(&self, node: usize, to: usize) -> i64 {
        let moves = |site: usize| self.sites.moves_on(self.graph.terms.row(node), site);
        self.sites.move_limit.map_or(0, |_| moves(to) - moves(self.site(node)))
    }

    pub fn is_over_move_limit(&self) -> bool {
        self.moves_left < 0
    }

    /// What a listed node would cost on a site, with all others where they are.
    #[inline(always)]
    pub fn cost_on(&self, node: usize, site: usize) -> i64 {
        let (costs, connections) = (self.sites.costs_from(site), self.connections(node));
        let mut cost = connections.iter().map(|c| i64::from(c.weight) * costs[c.site as usize]).sum();
        if self.is_plain {
            return cost;
        }
        if self.graph.is_directed() {
            for (c, sent) in connections.iter().zip(&self.sent[self.nodes[node].start as usize..]) {
                let other = c.site as usize;
                cost += i64::from(c.weight - sent) * (self.sites.cost(other, site) - costs[other]);
            }
        }
        cost + (self.own_cost(node, site) & !BARRED)
    }

    /// What moving a listed node would add to the cost.
    #[inline(always)]
    pub fn delta(&self, node: usize, to: usize) -> i64 {
        let from = self.site(node);
        if self.is_plain {
            let (there, here) = (self.sites.costs_from(to), self.sites.costs_from(from));
            let change =
                |c: &Connection| i64::from(c.weight) * (there[c.site as usize] - here[c.site as usize]);
            return self.connections(node).iter().map(change).sum();
        }
        self.cost_on(node, to) - self.cost_on(node, from)
    }

    /// The listed node's cheapest move that `admits` accepts, and its delta. It looks at the sites of the node's
    /// neighbours, and at those that its terms favour. Ties go to the site with more room.
    #[inline(always)]
    pub fn best_move(&self, node: usize, admits: impl Fn(usize) -> bool) -> Option<(usize, i64)> {
        let (from, connections) = (self.site(node), self.connections(node));
        let (mut best, mut least) = (from, i64::MAX);
        let room = |site: usize| self.room[site * self.graph.resources];
        let mut consider = |site: usize, cost: i64| {
            if (cost < least || cost == least && room(site) > room(best))
                && admits(site)
                && self.allows(node, site)
            {
                (best, least) = (site, cost);
            }
        };
        let mut here = 0;
        if let (true, Some(distance)) = (self.is_plain, self.sites.uniform) {
            for c in connections {
                let cost = -i64::from(c.weight) * distance;
                if c.site as usize == from { here = cost } else { consider(c.site as usize, cost) }
            }
        } else {
            here = self.cost_on(node, from);
            let favourites =
                self.graph.terms.row(node).iter().map(|term| self.sites.favourites[term.row as usize].into());
            let others = connections.iter().map(|c| c.site as usize).chain(favourites.take(FAVOURITES_TRIED));
            others.filter(|&site| site != from).for_each(|site| consider(site, self.cost_on(node, site)));
        }
        (best != from).then(|| (best, least - here))
    }

    /// Moves a node, whose `delta` the caller knows.
    #[inline]
    pub fn apply(&mut self, node: usize, to: usize, delta: i64) {
        #[cfg(debug_assertions)]
        {
            self.list(node);
            assert_eq!(delta, self.delta_by_edges(node, to));
        }
        let (graph, from) = (self.graph, self.site(node));
        if !graph.fits_cache() {
            self.prefetch_neighbours(node);
        }
        self.cost += delta;
        self.moves_left -= self.more_moves(node, to);
        self.nodes[node].site = to as u16;
        self.add_load(node, from, -1);
        self.add_load(node, to, 1);
        self.add_to_boundary(node);
        if graph.is_directed() {
            self.shift_directed(node, from as u32, to as u32);
        } else {
            self.shift(node, from as u32, to as u32);
        }
    }

    /// The delta from the cost formula, without the lists.
    #[cfg(debug_assertions)]
    fn delta_by_edges(&self, node: usize, to: usize) -> i64 {
        let cost = |site: usize| {
            let traffic = self.graph.edges.range(node).map(|at| {
                let edge = self.graph.edges.items[at];
                let (sent, other) =
                    (self.graph.sent.get(at).copied().unwrap_or(0), self.site(edge.to as usize));
                i64::from(sent) * self.sites.cost(site, other)
                    + i64::from(edge.weight - sent) * self.sites.cost(other, site)
            });
            traffic.sum::<i64>() + (self.sites.own_cost(self.graph.terms.row(node), site) & !BARRED)
        };
        cost(to) - cost(self.site(node))
    }

    /// Goes to a placement by moves, which is quick if it is near.
    pub fn go_to(&mut self, placement: &[u16]) {
        placement.iter().enumerate().for_each(|(node, &site)| self.send(node, site.into()));
    }

    /// Moves a node, if it is not there yet.
    pub fn send(&mut self, node: usize, to: usize) {
        if self.site(node) != to {
            self.list(node);
            self.apply(node, to, self.delta(node, to));
        }
    }

    #[inline(always)]
    fn add_load(&mut self, node: usize, site: usize, sign: i64) {
        let resources = self.graph.resources;
        if resources == 1 {
            return self.room[site] -= sign * self.graph.sizes[node];
        }
        let room = &mut self.room[site * resources..][..resources];
        room.iter_mut().zip(self.graph.sizes(node)).for_each(|(room, size)| *room -= sign * size);
    }
}

fn own_cost_matrix(graph: &Graph, sites: &Sites) -> Vec<i64> {
    if graph.nodes() * sites.count > CELLS_PER_TERM * graph.terms.items.len() {
        return Vec::new();
    }
    let mut matrix = vec![0; graph.nodes() * sites.count];
    for (node, costs) in matrix.chunks_exact_mut(sites.count).enumerate() {
        for term in graph.terms.row(node) {
            let cells = sites.row(term.row);
            costs
                .iter_mut()
                .zip(cells)
                .for_each(|(cost, cell)| *cost = add_own_costs(*cost, term.amount * cell));
        }
    }
    matrix
}
