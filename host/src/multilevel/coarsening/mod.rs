//! Makes a smaller graph of the same shape: finds clusters, and contracts each to one node.

mod cluster;
mod contract;

use cluster::Limits;
#[cfg(test)]
pub(super) use cluster::local_ranges;
pub(super) use contract::contract;

use super::effort::Effort;
use super::graph::Graph;
use super::parameters::*;
use super::sites::{BARRED, RowKind, Sites};
use super::worker::Worker;

pub(super) struct Level {
    pub graph: Graph,
    /// For each node of the finer level.
    pub node_of: Vec<u32>,
}

/// The next level on the way to `fewest` nodes. Nodes join only if they have the same label, or there are no labels.
/// `None` if the graph is small enough, or hardly shrinks.
pub(super) fn coarsen(
    graph: &Graph,
    sites: &Sites,
    labels: &[u32],
    fewest: usize,
    worker: &mut Worker<'_>,
) -> Option<Level> {
    let shrinks_to = |nodes: usize| (nodes as f64) < graph.nodes() as f64 * LEAST_SHRINKAGE;
    // With a placement at hand and no time to come back up, what time there is goes on refining this level.
    if !shrinks_to(fewest) || !labels.is_empty() && !has_time_to_coarsen(graph, worker) {
        return None;
    }
    let scale = |total: i64| graph.nodes() as f32 / total.max(1) as f32;
    let scales: Vec<f32> = graph.total_sizes().into_iter().map(scale).collect();
    let allowed = allowed_sites(graph, sites);
    let largest = (LARGEST_CLUSTER * graph.nodes() as f64 / fewest as f64) as f32;
    let (node_of, nodes) = cluster::cluster(
        graph,
        &Limits { scales: &scales, largest, labels, allowed: &allowed, fewest },
        worker,
    );
    shrinks_to(nodes).then(|| Level { graph: contract(graph, &node_of, nodes, worker), node_of })
}

/// Whether what is left of the budget would take a child down the levels and up again.
pub(super) fn has_time_to_coarsen(graph: &Graph, worker: &Worker<'_>) -> bool {
    let threads = worker.threads_for(graph.nodes()).min(MOST_CYCLE_SPEEDUP);
    Effort::cycles_in(worker.left(), graph) * threads as f64 >= LEAST_CYCLES_TO_COARSEN
}

/// See [`Limits::allowed`].
fn allowed_sites(graph: &Graph, sites: &Sites) -> Vec<u64> {
    if !sites.kinds.contains(&RowKind::Bar) {
        return Vec::new();
    }
    let mask = |row: u32| {
        (0..sites.count)
            .filter(|&site| sites.row(row)[site] == 0)
            .fold(0, |mask, site| mask | 1u64 << (site % 64))
    };
    let masks: Vec<u64> = (0..sites.kinds.len() as u32).map(mask).collect();
    let everywhere = u64::MAX >> 64usize.saturating_sub(sites.count);
    let bars = |node: usize| graph.terms.row(node).iter().filter(|term| term.amount >= BARRED);
    (0..graph.nodes())
        .map(|node| bars(node).fold(everywhere, |mask, term| mask & masks[term.row as usize]))
        .collect()
}
