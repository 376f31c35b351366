//! Contracts each cluster to one node. Sizes, traffic, terms and conflicts add up.

use crate::multilevel::graph::{Conflict, Edge, Graph};
use crate::multilevel::parameters::CONTRACTION_WORK;
use crate::multilevel::worker::Worker;
use crate::prefetch::{prefetch, prefetch_list, stages};
use crate::rows::Rows;

/// `cluster_of` numbers the clusters from 0 to `clusters`. Each thread builds a range of the new nodes.
pub(crate) fn contract(graph: &Graph, cluster_of: &[u32], clusters: usize, worker: &mut Worker<'_>) -> Graph {
    let members = Rows::inverse(cluster_of, clusters);
    let parts = worker.threads_for(graph.nodes());
    let build = |part: usize, worker: &mut Worker<'_>| {
        let range = clusters * part / parts..clusters * (part + 1) / parts;
        // The first part has the others appended to it.
        let room = if part == 0 { 1 } else { parts };
        let mut coarse = Graph {
            edges: Rows::with_capacity(clusters / room, graph.edges.items.len() / room),
            resources: graph.resources,
            sizes: Vec::with_capacity(clusters / room * graph.resources),
            ..Graph::default()
        };
        let mut merger = EdgeMerger { merged: vec![Edge::default()], slot_of: vec![0; clusters], base: 1 };
        for cluster in range {
            if !graph.fits_cache() {
                members
                    .range(cluster)
                    .for_each(|at| prefetch_members(graph, &members.items[at..], cluster_of));
            }
            let members = members.row(cluster);
            for resource in 0..graph.resources {
                coarse.sizes.push(members.iter().map(|&node| graph.sizes(node as usize)[resource]).sum());
            }
            merger.add(&mut coarse, graph, members, cluster, cluster_of);
            if !graph.terms.is_empty() {
                members.iter().for_each(|&node| coarse.terms.items.extend(graph.terms.row(node as usize)));
                coarse.terms.merge_and_end_row();
            }
            if !graph.conflicts.is_empty() {
                add_conflicts(&mut coarse.conflicts, graph, members, cluster as u32, cluster_of);
            }
        }
        worker.count(CONTRACTION_WORK * graph.volume() / parts as u64);
        coarse
    };
    let mut parts = worker.each_part(parts, build).into_iter();
    let mut coarse = parts.next().unwrap_or_default();
    parts.for_each(|part| coarse.append(part));
    coarse.edges.items.shrink_to_fit();
    coarse
}

/// Fetches what contracting the next few nodes will read.
#[inline(always)]
fn prefetch_members(graph: &Graph, to_visit: &[u32], cluster_of: &[u32]) {
    let [for_range, for_edges, for_neighbours] = stages(to_visit);
    for_range.into_iter().for_each(|node| graph.edges.prefetch_range(node));
    for_edges.into_iter().for_each(|node| prefetch_list(graph.edges(node)));
    if let Some(node) = for_neighbours {
        prefetch(&graph.sizes, node * graph.resources);
        graph.edges(node).iter().for_each(|edge| prefetch(cluster_of, edge.to as usize));
    }
}

/// Adds up the edges of one cluster after another, without a branch that depends on the data.
struct EdgeMerger {
    /// The edges of the cluster in hand. The first gathers those within it.
    merged: Vec<Edge>,
    /// For each cluster, `base` plus the position of the edge to it. Lower values are stale, so it never needs clearing.
    slot_of: Vec<u32>,
    base: u32,
}

impl EdgeMerger {
    #[inline(always)]
    fn add(
        &mut self,
        coarse: &mut Graph,
        graph: &Graph,
        members: &[u32],
        cluster: usize,
        cluster_of: &[u32],
    ) {
        let (base, mut len) = (self.base, 1);
        self.slot_of[cluster] = base;
        self.merged[0].weight = 0;
        for edges in members.iter().map(|&node| graph.edges(node as usize)) {
            if self.merged.len() <= len as usize + edges.len() {
                self.merged.resize(2 * (len as usize + edges.len()), Edge::default());
            }
            for edge in edges {
                let to = cluster_of[edge.to as usize];
                let slot = &mut self.slot_of[to as usize];
                let position = slot.wrapping_sub(base).min(len);
                self.merged[len as usize].weight = 0;
                let merged = &mut self.merged[position as usize];
                // Only the edges within the cluster, which count twice and are dropped, can wrap.
                *merged = Edge { to, weight: merged.weight.wrapping_add(edge.weight) };
                *slot = base + position;
                len += u32::from(position == len);
            }
        }
        if graph.is_directed() {
            let start = coarse.sent.len();
            coarse.sent.resize(start + len as usize - 1, 0);
            for at in members.iter().flat_map(|&node| graph.edges.range(node as usize)) {
                let position = self.slot_of[cluster_of[graph.edges.items[at].to as usize] as usize] - base;
                if position > 0 {
                    coarse.sent[start + position as usize - 1] += graph.sent[at];
                }
            }
        }
        coarse.edges.items.extend_from_slice(&self.merged[1..len as usize]);
        coarse.edges.end_row();
        self.base += len;
    }
}

fn add_conflicts(
    conflicts: &mut Rows<Conflict>,
    graph: &Graph,
    members: &[u32],
    cluster: u32,
    cluster_of: &[u32],
) {
    let fine = members.iter().flat_map(|&node| graph.conflicts.row(node as usize));
    let mut found: Vec<_> = fine.map(|&c| Conflict { other: cluster_of[c.other as usize], ..c }).collect();
    found.sort_unstable();
    found.dedup();
    conflicts.items.extend(found.into_iter().filter(|conflict| conflict.other != cluster));
    conflicts.end_row();
}
