//! One multilevel cycle: coarsen, place the coarsest graph, and refine on each level on the way back.

use super::coarsening::{self, Level};
use super::effort::Effort;
use super::graph::Graph;
use super::hierarchy;
use super::initial::{grow, multisection};
use super::parameters::*;
use super::partition::{Partition, Score};
use super::refinement::{self, permute};
use super::sites::{LARGEST_SIZE, Sites};
use super::worker::Worker;

#[derive(Clone)]
pub(super) struct Solution {
    pub placement: Vec<u16>,
    pub score: Score,
}

impl Solution {
    pub fn new(graph: &Graph, sites: &Sites, placement: Vec<u16>, worker: &mut Worker<'_>) -> Self {
        Self { score: Partition::new(graph, sites, &placement, worker).score(), placement }
    }

    pub fn of(partition: &Partition<'_>) -> Self {
        Self { placement: partition.placement(), score: partition.score() }
    }

    /// The better of the two; itself if they tie.
    pub fn or(self, other: Self) -> Self {
        if other.score < self.score { other } else { self }
    }
}

/// Places the coarsest graph of a cycle that has no parents.
pub(super) type Start<'a> = &'a (dyn Fn(&Graph, &Sites, &mut Worker<'_>) -> Vec<u16> + Sync);

/// A cycle from scratch, which coarsens to about `nodes` nodes.
pub(super) fn from_start(
    graph: &Graph,
    sites: &Sites,
    nodes: usize,
    start: Start<'_>,
    effort: Effort,
    worker: &mut Worker<'_>,
) -> Solution {
    Cycle { sites, volume: graph.volume(), nodes, start, effort }.run(graph, sites, Vec::new(), worker)
}

/// A cycle from scratch, which starts by recursive bisection.
pub(super) fn fresh(graph: &Graph, sites: &Sites, effort: Effort, worker: &mut Worker<'_>) -> Solution {
    let start = |graph: &Graph, sites: &Sites, worker: &mut Worker<'_>| match sites.count {
        1 => vec![0; graph.nodes()],
        2 => grow::bisect(graph, sites, effort.tries, worker),
        _ if sites.uniform.is_none()
            && graph.terms.is_empty()
            && worker.random.chance(EQUIDISTANT_CHANCE) =>
        {
            // The least cut first, and then the best sites for its parts. That suits a graph with no geometry.
            let flat = sites.equidistant();
            let placement = bisect_recursively(graph, &flat, effort.quick(), worker);
            let placement = refinement::refine(graph, &flat, placement, effort, worker).placement();
            permute::permuted(graph, sites, placement, worker)
        }
        _ => {
            permute::permuted(graph, sites, bisect_recursively(graph, sites, effort.quick(), worker), worker)
        }
    };
    from_start(graph, sites, coarsest_nodes(sites), &start, effort, worker)
}

pub(super) fn coarsest_nodes(sites: &Sites) -> usize {
    sites.count * if sites.count <= 2 { BISECTED_NODES } else { COARSEST_NODES }
}

/// A cycle that contracts no edge that either parent cuts, and starts from the first. So it can take the best parts
/// of each (KaFFPaE: Sanders and Schulz, 2012). With one parent twice, it is a V-cycle.
pub(super) fn recombine(
    graph: &Graph,
    sites: &Sites,
    parents: [&[u16]; 2],
    effort: Effort,
    worker: &mut Worker<'_>,
) -> Solution {
    let labels =
        parents[0].iter().zip(parents[1]).map(|(&a, &b)| u32::from(a) | u32::from(b) << 16).collect();
    let nodes = sites.count * RECOMBINED_NODES;
    Cycle { sites, volume: graph.volume(), nodes, start: &|_, _, _| Vec::new(), effort }
        .run(graph, sites, labels, worker)
}

struct Cycle<'a> {
    /// With the true capacities.
    sites: &'a Sites,
    /// Of the finest level.
    volume: u64,
    nodes: usize,
    start: Start<'a>,
    effort: Effort,
}

impl Cycle<'_> {
    /// A label holds a node's site in each parent, the first in its low bits.
    fn run(&self, graph: &Graph, sites: &Sites, labels: Vec<u32>, worker: &mut Worker<'_>) -> Solution {
        worker.count(LEVEL_WORK * graph.nodes() as u64);
        let placement = match coarsening::coarsen(graph, sites, &labels, self.nodes, worker) {
            Some(Level { graph: coarse, node_of }) => {
                let mut coarse_labels = vec![0; coarse.nodes().min(labels.len())];
                labels
                    .into_iter()
                    .zip(&node_of)
                    .for_each(|(label, &node)| coarse_labels[node as usize] = label);
                let relaxed = relaxed(&coarse, self.sites);
                // Where the coarse levels are dense, they would take all there is and leave this one unrefined.
                let reserve = (RESERVED_WORK * graph.volume())
                    .min((RESERVED_SHARE * worker.left_to_deadline() as f64) as u64);
                let placement = worker.reserving(reserve, |worker| {
                    self.run(&coarse, relaxed.as_ref().unwrap_or(self.sites), coarse_labels, worker).placement
                });
                node_of.into_iter().map(|node| placement[node as usize]).collect()
            }
            None if labels.is_empty() => (self.start)(graph, sites, worker),
            None => permute::permuted(
                graph,
                sites,
                labels.into_iter().map(|label| label as u16).collect(),
                worker,
            ),
        };
        let partition = refinement::refine(
            graph,
            sites,
            placement,
            self.effort.on_level(self.volume as f64 / graph.volume() as f64),
            worker,
        );
        Solution::of(&partition)
    }
}

/// Large nodes cannot fill sites exactly, and trying to would spoil the cut (Walshaw and Cross, 2000). So the sites
/// of a coarse level have one node's worth of spare room at least. `None` if they have that already.
fn relaxed(graph: &Graph, sites: &Sites) -> Option<Sites> {
    let mut capacities = sites.capacities.clone();
    for (r, total) in graph.total_sizes().into_iter().enumerate() {
        let room: f64 =
            capacities.iter().skip(r).step_by(graph.resources).map(|&capacity| capacity as f64).sum();
        let wanted = total as f64 * (1.0 + sites.count as f64 / graph.nodes() as f64);
        let growth = (wanted / room.max(1.0) - 1.0).clamp(0.0, 1.0);
        capacities
            .iter_mut()
            .skip(r)
            .step_by(graph.resources)
            .for_each(|c| *c = LARGEST_SIZE.min(*c + (*c as f64 * growth) as i64));
    }
    (capacities != sites.capacities).then(|| Sites { capacities, ..sites.clone() })
}

/// Each bisection is a cycle of its own.
fn bisect_recursively(graph: &Graph, sites: &Sites, effort: Effort, worker: &mut Worker<'_>) -> Vec<u16> {
    let groups = hierarchy::halves(sites, &mut worker.random);
    let depth = f64::from(sites.count.next_power_of_two().ilog2());
    let halves = multisection::merge_sites(graph, sites, &groups, 1.0 / depth);
    let reserve = (1.0 - BISECTION_SHARE / depth).max(0.0) * worker.left_to_deadline() as f64;
    let half_of = worker.reserving(reserve as u64, |worker| {
        let began = worker.now();
        let mut best = fresh(graph, &halves, effort, worker);
        let work = worker.now().saturating_sub(began);
        // The first cuts are the dearest, and there are few of them.
        for _ in 1..(BISECTIONS_PER_DEPTH * depth) as usize {
            if worker.left_to_deadline() > work {
                best = best.or(fresh(graph, &halves, effort, worker));
            }
        }
        best.placement
    });
    multisection::solve_groups(graph, sites, &groups, &half_of, worker, |graph, sites, worker| {
        bisect_recursively(graph, sites, effort, worker)
    })
}
