//! Ways to improve the placement of one level, and the order in which they run.

pub(super) mod anneal;
mod flow;
pub(super) mod fm;
pub(super) mod heap;
mod network;
pub(super) mod penalties;
pub(super) mod permute;
pub(super) mod repair;

use super::effort::Effort;
use super::graph::Graph;
use super::hierarchy;
use super::parameters::*;
use super::partition::Partition;
use super::sites::Sites;
use super::subproblem::Division;
use super::worker::Worker;

/// Refines a placement of one level. It ends no worse than it began, unless threads share the work.
pub(super) fn refine<'a>(
    graph: &'a Graph,
    sites: &'a Sites,
    mut placement: Vec<u16>,
    effort: Effort,
    worker: &mut Worker<'_>,
) -> Partition<'a> {
    let parts = worker.threads_for(graph.nodes()).min(sites.count / PARALLEL_SITES);
    if parts < 2
        || sites.move_limit.is_some()
        || worker.is_past_deadline()
        || !sharing_pays(graph, &placement, effort, parts)
    {
        return refine_alone(graph, sites, &placement, effort, worker);
    }
    // Each thread refines within a group of sites. What is left is the boundary between the groups.
    let groups = hierarchy::arcs(sites, parts, &mut worker.random);
    let division = Division::of_placement(graph, sites, &groups, &placement);
    let refined = worker.each_part(parts, |group, worker| {
        let (graph, sites) = division.subproblem(group, worker);
        refine_alone(&graph, &sites, &division.read(group, &placement), effort, worker).placement()
    });
    let mut group_of = vec![0; sites.count];
    for (group, part) in refined.iter().enumerate() {
        division.write(group, part, &mut placement);
        groups[group].iter().for_each(|&site| group_of[usize::from(site)] = group);
    }
    drop(division);
    let mut partition = Partition::new(graph, sites, &placement, worker);
    repair::repair(&mut partition, worker);
    let group = |node: u32| group_of[partition.site(node as usize)];
    let is_on_seam =
        |&node: &u32| graph.edges(node as usize).iter().any(|edge| group(edge.to) != group(node));
    let seeds = partition.boundary.iter().copied().filter(is_on_seam).collect();
    fm::refine_from(&mut partition, seeds, effort.fm_rounds, worker);
    partition
}

/// Whether `parts` threads would save more than it takes to copy out their subproblems. Refiners work on the boundary,
/// which on a large mesh is a few nodes in a hundred.
fn sharing_pays(graph: &Graph, placement: &[u16], effort: Effort, parts: usize) -> bool {
    let sample = graph.sample();
    let is_on_boundary = |&node: &usize| {
        !graph.terms.row(node).is_empty()
            || graph.edges(node).iter().any(|edge| placement[edge.to as usize] != placement[node])
    };
    let boundary = sample.clone().filter(is_on_boundary).count() as f64 / sample.len() as f64;
    // All of these are for each node, edge and term.
    let flows = if effort.has_flows { FLOW_WORK_LIMIT as f64 } else { 0.0 };
    let refining = flows + boundary * (BOUNDARY_FM_WORK + BOUNDARY_SWEEP_WORK * effort.sweeps as f64);
    (refining + SHARING_WORK) / (parts as f64) < refining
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
