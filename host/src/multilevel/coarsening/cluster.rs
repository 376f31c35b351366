//! Size-limited clustering: each node that is still alone joins the neighbouring cluster that it talks to most for
//! that cluster's size, by the rating traffic² / size.

use std::iter::successors;
use std::ops::Range;

use crate::multilevel::graph::Graph;
use crate::multilevel::parameters::*;
use crate::multilevel::worker::Worker;
use crate::prefetch::prefetch_list;
use crate::random::Random;

/// What may be put in one cluster.
pub(crate) struct Limits<'a> {
    /// By resource: 1 over a node's mean size. A node's bulk is the largest of its sizes in these units.
    pub scales: &'a [f32],
    pub largest: f32,
    /// Nodes join only if they have the same label. Empty if any may.
    pub labels: &'a [u32],
    /// For each node, a bit for each site that it may be on, modulo 64. Empty if it may be on any.
    pub allowed: &'a [u64],
    /// Clustering ends when it has come down to this many nodes.
    pub fewest: usize,
}

const NONE: u32 = u32::MAX;
/// Makes many cheap random numbers of one: 2⁶⁴ over the golden ratio.
const NOISE_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(Clone, Copy)]
struct Slot {
    /// The node that stands for this one's cluster.
    leader: u32,
    /// The rest is of the cluster that this node leads.
    bulk: f32,
    /// Traffic with the node that is choosing.
    pull: u32,
}

/// The cluster of each node, numbered in the nodes' order, and the number of clusters. Each thread clusters a range
/// of nodes on its own, where near nodes have near numbers.
pub(crate) fn cluster(graph: &Graph, limits: &Limits<'_>, worker: &mut Worker<'_>) -> (Vec<u32>, usize) {
    let nodes = graph.nodes();
    let parts = local_ranges(graph, worker.threads_for(nodes));
    let (mut cluster_of, length) = (vec![0; nodes], nodes.div_ceil(parts).max(1));
    let ranges = cluster_of.chunks_mut(length).enumerate().map(|range| (range, 1)).collect();
    let counts = worker.each(ranges, &|(part, numbers): (usize, &mut [u32]), worker| {
        let mut clusters = Clusters::new(graph, limits, part * length..part * length + numbers.len());
        clusters.grow(limits.fewest / parts, &mut worker.random);
        worker.count(CLUSTERING_WORK * graph.volume() / parts as u64);
        clusters.number(numbers)
    });
    let mut count = 0;
    for (numbers, more) in cluster_of.chunks_mut(length).zip(counts) {
        numbers.iter_mut().for_each(|number| *number += count);
        count += more;
    }
    (cluster_of, count as usize)
}

/// Up to `most` equal ranges of nodes, with few edges between them. A node cannot join a cluster in another range, and
/// in a small-world graph that would hide half of its neighbours.
pub(crate) fn local_ranges(graph: &Graph, most: usize) -> usize {
    let are_local = |&ranges: &usize| {
        let range = |node: usize| node as u64 * ranges as u64 / graph.nodes() as u64;
        let (mut crossing, mut all) = (0, 0);
        for node in graph.sample() {
            let edges = graph.edges(node);
            crossing += edges.iter().filter(|edge| range(edge.to as usize) != range(node)).count();
            all += edges.len();
        }
        crossing as f64 <= MOST_CROSSING_EDGES * all as f64
    };
    successors(Some(most), |ranges| Some(ranges / 2))
        .take_while(|&ranges| ranges > 1)
        .find(are_local)
        .unwrap_or(1)
}

/// The clusters of a range of nodes, which it numbers from 0.
struct Clusters<'a> {
    graph: &'a Graph,
    limits: &'a Limits<'a>,
    first: usize,
    slots: Vec<Slot>,
    has_followers: Vec<bool>,
    allowed: Vec<u64>,
    count: usize,
}

impl<'a> Clusters<'a> {
    fn new(graph: &'a Graph, limits: &'a Limits<'a>, range: Range<usize>) -> Self {
        let bulk = |node: usize| {
            let sizes = graph.sizes(node).iter().zip(limits.scales);
            sizes.map(|(&size, scale)| size as f32 * scale).fold(LEAST_BULK, f32::max)
        };
        let alone = |(leader, node)| Slot { leader, bulk: bulk(node), pull: 0 };
        Self {
            graph,
            limits,
            first: range.start,
            slots: (0..).zip(range.clone()).map(alone).collect(),
            has_followers: vec![false; range.len()],
            allowed: limits.allowed.get(range.clone()).unwrap_or_default().to_vec(),
            count: range.len(),
        }
    }

    fn grow(&mut self, fewest: usize, random: &mut Random) {
        let nodes = self.slots.len();
        let fewest = fewest.max((nodes as f64 / LEVEL_SHRINKAGE) as usize);
        // For each node that found no cluster with room, the one that it talks to most.
        let (mut stranded, mut near) = (Vec::new(), Vec::new());
        let mut order: Vec<u32> = Vec::with_capacity(SHUFFLED_NODES);
        let mut starts: Vec<usize> = (0..nodes).step_by(SHUFFLED_NODES).collect();
        random.shuffle(&mut starts);
        for start in starts {
            order.clear();
            order.extend(start as u32..nodes.min(start + SHUFFLED_NODES) as u32);
            if !self.graph.fits_cache() {
                order.iter().for_each(|&node| prefetch_list(self.graph.edges(self.first + node as usize)));
            }
            random.shuffle(&mut order);
            for node in order.iter().map(|&node| node as usize) {
                if self.count > fewest && self.is_alone(node) {
                    match self.choose(node, &mut near, random) {
                        Ok(leader) => self.join(node, leader),
                        Err(favourite) => {
                            stranded.push((self.label(node), favourite.min(self.reader(node)), node as u32))
                        }
                    }
                }
            }
        }
        if self.count as f64 > nodes as f64 * STALLED_PART {
            self.pair_stranded(stranded, fewest);
        }
    }

    /// Stands in for the favourite cluster of a node with no traffic: the row of its heaviest term, counted down from
    /// `NONE`.
    fn reader(&self, node: usize) -> u32 {
        let terms = self.graph.terms.row(self.first + node).iter();
        terms.max_by_key(|term| term.amount).map_or(NONE, |term| NONE - 1 - term.row)
    }

    fn is_alone(&self, node: usize) -> bool {
        self.slots[node].leader as usize == node && !self.has_followers[node]
    }

    #[inline(always)]
    fn label(&self, node: usize) -> u32 {
        self.limits.labels.get(self.first + node).copied().unwrap_or(0)
    }

    /// The cluster to join; failing one, the cluster that the node talks to most, or `NONE`.
    #[inline(always)]
    fn choose(&mut self, node: usize, near: &mut Vec<u32>, random: &mut Random) -> Result<usize, u32> {
        let edges = self.graph.edges(self.first + node);
        near.resize(near.len().max(edges.len() + 1), 0);
        let mut count = 0;
        for edge in edges {
            let Some(&Slot { leader, .. }) = self.slots.get((edge.to as usize).wrapping_sub(self.first))
            else {
                continue;
            };
            let pull = &mut self.slots[leader as usize].pull;
            near[count] = leader;
            count += usize::from(*pull == 0);
            *pull += edge.weight;
        }
        let (mut best, mut best_pull, mut highest) = (NONE, 0, 0.0);
        let (mut favourite, mut strongest) = (NONE, 0);
        let (own, mut noise) = (self.slots[node].bulk, random.bits() | 1);
        for &leader in &near[..count] {
            let slot = &mut self.slots[leader as usize];
            let (pull, bulk) = (std::mem::take(&mut slot.pull), slot.bulk);
            noise = noise.wrapping_mul(NOISE_MULTIPLIER);
            let jitter = 1.0 + (noise >> 48) as f32 * (RATING_NOISE / 65536.0);
            let rating = pull as f32 * pull as f32 * jitter / bulk;
            if pull > strongest {
                (favourite, strongest) = (leader, pull);
            }
            if rating > highest && own + bulk <= self.limits.largest && self.may_join(node, leader as usize) {
                (best, best_pull, highest) = (leader, pull, rating);
            }
        }
        // A node that cannot join what it talks to most is better alone than tied to something by a weak edge.
        if f64::from(best_pull) >= LEAST_PULL * f64::from(strongest).max(1.0) {
            Ok(best as usize)
        } else {
            Err(favourite)
        }
    }

    #[inline(always)]
    fn may_join(&self, node: usize, leader: usize) -> bool {
        self.label(node) == self.label(leader)
            && (self.allowed.is_empty() || share_sites(self.allowed[node], self.allowed[leader]))
            && (self.graph.conflicts.is_empty() || !self.has_conflict(node, leader))
    }

    fn has_conflict(&self, node: usize, leader: usize) -> bool {
        let others = self.graph.conflicts.row(self.first + node).iter();
        others
            .filter_map(|conflict| self.slots.get((conflict.other as usize).wrapping_sub(self.first)))
            .any(|other| other.leader as usize == leader)
    }

    #[inline(always)]
    fn join(&mut self, node: usize, leader: usize) {
        self.slots[node].leader = leader as u32;
        self.has_followers[leader] = true;
        self.slots[leader].bulk += self.slots[node].bulk;
        if !self.allowed.is_empty() {
            self.allowed[leader] &= self.allowed[node];
        }
        self.count -= 1;
    }

    /// Two-hop matching (LaSalle and others, 2015): pairs the leaves of a hub that is full, and nodes with no
    /// traffic, which would otherwise keep a skewed graph from shrinking.
    fn pair_stranded(&mut self, mut stranded: Vec<(u32, u32, u32)>, fewest: usize) {
        stranded.retain(|&(_, _, node)| self.is_alone(node as usize));
        stranded.sort_unstable();
        for alike in stranded.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            for pair in alike.chunks_exact(2) {
                let (node, leader) = (pair[0].2 as usize, pair[1].2 as usize);
                let fits = self.slots[node].bulk + self.slots[leader].bulk <= self.limits.largest;
                if self.count > fewest && fits && self.may_join(node, leader) {
                    self.join(node, leader);
                }
            }
        }
    }

    /// Writes each node's cluster, and returns the number of clusters.
    fn number(mut self, numbers: &mut [u32]) -> u32 {
        let mut count = 0;
        for node in 0..self.slots.len() {
            self.slots[node].pull = count;
            count += u32::from(self.slots[node].leader as usize == node);
        }
        for (number, slot) in numbers.iter_mut().zip(&self.slots) {
            *number = self.slots[slot.leader as usize].pull;
        }
        count
    }
}

/// Whether a cluster of the two would keep most of the sites that either has.
fn share_sites(a: u64, b: u64) -> bool {
    2 * (a & b).count_ones() > a.count_ones().max(b.count_ones())
}
