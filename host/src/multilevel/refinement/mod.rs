//! Ways to improve the placement of one level, and the order in which they run.

pub(super) mod anneal;
mod flow;
pub(super) mod fm;
pub(super) mod heap;
mod network;
pub(super) mod penalties;
pub(super) mod permute;
pub(super) mod repair;
pub(super) mod sharing;

use sharing::Sharing;

use super::effort::Effort;
use super::graph::Graph;
use super::parameters::*;
use super::partition::Partition;
use super::sites::Sites;
use super::worker::Worker;

/// Refines a placement of one level. It ends no worse than it began, unless threads share the work.
pub(super) fn refine<'a>(
    graph: &'a Graph,
    sites: &'a Sites,
    placement: Vec<u16>,
    effort: Effort,
    worker: &mut Worker<'_>,
) -> Partition<'a> {
    let parts = worker.threads_for(graph.nodes()).min(sites.count / PARALLEL_SITES);
    if parts > 1 && sites.move_limit.is_none() && !worker.is_past_deadline() {
        let sharing = Sharing::new(sites, parts, &mut worker.random);
        if sharing.pays(graph, &placement, effort) {
            return sharing.refine(graph, sites, placement, effort, worker);
        }
    }
    refine_alone(graph, sites, &placement, effort, worker)
}

fn refine_alone<'a>(
    graph: &'a Graph,
    sites: &'a Sites,
    placement: &[u16],
    effort: Effort,
    worker: &mut Worker<'_>,
) -> Partition<'a> {
    let mut partition = Partition::new(graph, sites, placement, worker);
    let before = partition.score();
    if before.violations > 0 {
        repair::repair(&mut partition, worker);
    }
    let anneals = effort.sweeps > 0 && worker.left() > 0;
    if anneals {
        anneal::refine(&mut partition, effort.sweeps, effort.heat, worker);
    }
    repair::repair(&mut partition, worker);
    fm::refine(&mut partition, effort.fm_rounds, worker);
    if anneals && partition.score() > before {
        partition.go_to(placement);
        fm::refine(&mut partition, effort.fm_rounds, worker);
    }
    // Where much of the graph is boundary, a corridor has little in it to shift, and costs the most to cut.
    let has_interior = (partition.boundary.len() as f64) < FLOW_BOUNDARY * graph.nodes() as f64;
    let work = FLOW_WORK_LIMIT * graph.volume();
    if effort.has_flows && has_interior && worker.within(work, |worker| flow::refine(&mut partition, worker))
    {
        fm::refine(&mut partition, effort.fm_rounds, worker);
    }
    partition
}
