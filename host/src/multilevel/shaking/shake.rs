//! One shake: a connected group of nodes goes to one site, and a descent spreads from it.

use std::collections::VecDeque;

use super::state::State;
use crate::multilevel::graph::Graph;
use crate::multilevel::parameters::*;
use crate::random::Random;

pub(super) struct Shaker {
    /// For each node, the least traffic with a node that has moved for which the descent visits it.
    thresholds: Vec<u32>,
    /// For each node, its traffic with the group while that grows, and otherwise 0.
    affinities: Vec<u32>,
    /// The group, and after it its neighbours.
    region: Vec<u32>,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
}

impl Shaker {
    pub fn new(graph: &Graph) -> Self {
        Self {
            thresholds: (0..graph.nodes()).map(|node| graph.traffic(node) / NEIGHBOUR_DIVISOR).collect(),
            affinities: vec![0; graph.nodes()],
            region: Vec::new(),
            queue: VecDeque::new(),
            is_queued: vec![false; graph.nodes()],
        }
    }

    /// Moves a group from around `seed` to a random site, a favourite of one of its terms, or the site of a member or a
    /// neighbour. Leaves its moves in the state's log.
    pub fn shake(&mut self, state: &mut State<'_>, mut seed: usize, random: &mut Random) {
        let (graph, sites) = (state.partition.graph, state.partition.sites);
        if random.chance(HEAVY_SEED_CHANCE) {
            seed =
                graph.edges(seed).iter().max_by_key(|edge| edge.weight).map_or(seed, |edge| edge.to as usize);
        }
        let least = 1 << random.below(GROUP_BITS);
        let size = self.grow(state, seed, least + random.below(least), random.chance(LOCAL_GROUP_CHANCE));
        let terms = graph.terms.row(self.region[random.below(size)] as usize);
        let to = match random.fraction() {
            kind if kind < ANY_SITE_CHANCE => random.below(sites.count),
            kind if kind < ANY_SITE_CHANCE + FAVOURITE_CHANCE && !terms.is_empty() => {
                sites.favourites[terms[random.below(terms.len())].row as usize].into()
            }
            _ => state.partition.site(self.region[random.below(self.region.len())] as usize),
        };
        for node in self.region[..size].iter().map(|&node| node as usize) {
            if state.partition.site(node) != to {
                state.send_and_eject(node, to);
            }
        }
        state.work += 1;
        if state.mark() == 0 {
            return;
        }
        // The group itself is visited last, or it would go straight back.
        self.region[..size].iter().for_each(|&node| self.is_queued[node as usize] = true);
        self.enqueue_neighbours(state, 0);
        self.queue.extend(self.region[..size].iter().rev());
        self.descend(state);
    }

    /// Descends from one node outwards, and keeps the result.
    pub fn descend_from(&mut self, state: &mut State<'_>, node: usize) {
        self.is_queued[node] = true;
        self.queue.push_back(node as u32);
        self.descend(state);
        state.commit();
    }

    /// Greedy growing: adds the node with most traffic to the group until it has `size`, and returns how many it has.
    /// With `is_local`, all are from one site.
    fn grow(&mut self, state: &mut State<'_>, seed: usize, size: usize, is_local: bool) -> usize {
        let (Self { affinities, region, .. }, partition) = (self, &state.partition);
        region.clear();
        region.push(seed as u32);
        affinities[seed] = 1;
        let mut len = 0;
        while len < size
            && let Some(at) = (len..region.len()).max_by_key(|&at| affinities[region[at] as usize])
        {
            region.swap(len, at);
            let node = region[len] as usize;
            len += 1;
            let (edges, conflicts) = (partition.graph.edges(node), partition.graph.conflicts.row(node));
            for edge in edges {
                let other = edge.to as usize;
                if (!is_local || partition.site(other) == partition.site(seed))
                    && conflicts.iter().all(|conflict| conflict.other != edge.to)
                {
                    region.extend((affinities[other] == 0).then_some(edge.to));
                    affinities[other] = affinities[other].saturating_add(edge.weight);
                }
            }
            state.work += (4 + region.len() / 2 + 2 * edges.len()) as u64;
        }
        region.iter().for_each(|&node| affinities[node as usize] = 0);
        len
    }

    fn descend(&mut self, state: &mut State<'_>) {
        let mut visits = 0;
        while let Some(node) = self.queue.pop_front().map(|node| node as usize) {
            self.is_queued[node] = false;
            visits += 1;
            if visits > MOST_VISITS {
                continue;
            }
            let (targets, mark, before) = (state.targets(node, None), state.mark(), state.delta);
            if let Some(target) = targets.ejecting {
                state.send_and_eject(node, target.site);
                if state.delta >= before + targets.free.map_or(0.0, |target| target.delta) {
                    state.undo_to(mark);
                }
            }
            if let Some(target) = targets.free.filter(|_| state.mark() == mark) {
                state.send(node, target.site);
            }
            self.enqueue_neighbours(state, mark);
        }
    }

    /// Of the nodes that have moved since the mark.
    fn enqueue_neighbours(&mut self, state: &State<'_>, mark: usize) {
        for node in (mark..state.mark()).map(|at| state.moved(at)) {
            for edge in state.partition.graph.edges(node) {
                let other = edge.to as usize;
                if edge.weight >= self.thresholds[other] && !self.is_queued[other] {
                    self.is_queued[other] = true;
                    self.queue.push_back(edge.to);
                }
            }
        }
    }
}
