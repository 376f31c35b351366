//! The search for problems whose rules tie most fragments down: annealing over shakes, as in the core, but with a few
//! candidate sites for each node in place of a gain for every site.
//!
//! A replica often sits in the very zone that its fragment should go to, and under a tight limit on moves a fragment
//! gains only if its partners move too. A shake is judged after its descent, so it crosses both barriers.

mod anneal;
mod outlets;
mod shake;
mod state;
mod swap;

use state::State;

use super::effort::Effort;
use super::evolve::{self, Observer};
use super::graph::Graph;
use super::parameters::*;
use super::partition::Partition;
use super::refinement::repair::repair;
use super::sites::Sites;
use super::worker::Worker;
use crate::rows::Rows;

/// Spends the worker's budget. `start` is an earlier result to go on from.
pub(super) fn solve(
    graph: &Graph,
    sites: &Sites,
    today: Option<&[u16]>,
    start: Option<&[u16]>,
    observe: Observer<'_>,
    worker: &mut Worker<'_>,
) {
    let first = match start.or(today.filter(|_| sites.move_limit.is_some())) {
        Some(given) => given.to_vec(),
        None => {
            let share = FIRST_CYCLES / Effort::cycles_in(worker.left().max(1), graph);
            let share = share.clamp(FIRST_CYCLES_SHARE.0, FIRST_CYCLES_SHARE.1);
            worker.with_share(share, |worker| without_conflicts(graph, sites, today, worker))
        }
    };
    let mut state = State::new(Partition::new(graph, sites, &first, worker), worker);
    make_legal(&mut state, worker);
    let (budget, began) = (worker.left(), worker.now());
    let first = anneal::pack(state, worker);
    observe(&first);
    if worker.left() == 0 {
        return;
    }
    let packing = worker.now().saturating_sub(began) as f64 / budget as f64;
    let closing = (CLOSING_PACKINGS * packing).clamp(CLOSING_SHARE.0, CLOSING_SHARE.1);
    let (hot, cold) = if sites.move_limit.is_some() { LIMITED_SHAKE_RATES } else { SHAKE_RATES };
    let rates = (if start.is_some() { cold } else { hot }, cold);
    let ends = worker.each_part(evolve::most_at_once(graph, worker.threads), |_, worker| {
        let state = State::new(Partition::new(graph, sites, &first.placement, worker), worker);
        anneal::anneal(state, rates, closing, worker)
    });
    ends.iter().for_each(observe);
}

/// A multilevel placement as if no nodes had to be apart. Replicas then merge with their primaries, and so do not hide
/// the structure of the traffic. They count as small, so that the primaries gather on few sites that are near each
/// other. A replica is a node that must be apart from one with more traffic.
fn without_conflicts(
    graph: &Graph,
    sites: &Sites,
    today: Option<&[u16]>,
    worker: &mut Worker<'_>,
) -> Vec<u16> {
    let mut relaxed = Graph { conflicts: Rows::default(), ..graph.clone() };
    let ranks: Vec<_> = (0..graph.nodes()).map(|node| (graph.traffic(node), node)).collect();
    for (node, sizes) in relaxed.sizes.chunks_exact_mut(graph.resources).enumerate() {
        if graph.conflicts.row(node).iter().any(|c| ranks[c.other as usize] > ranks[node]) {
            sizes.iter_mut().for_each(|size| *size /= REPLICA_SHRINKAGE);
        }
    }
    evolve::solve(&relaxed, sites, today, &mut |_| (), worker).placement
}

/// Moves nodes off barred sites and apart. Those with least traffic go first, so that the others can stay.
fn make_legal(state: &mut State<'_>, worker: &mut Worker<'_>) {
    let breaks_rule =
        |partition: &Partition<'_>, node: usize| partition.violations(node, partition.site(node)) > 0;
    let graph = state.partition.graph;
    let mut nodes: Vec<usize> =
        (0..graph.nodes()).filter(|&node| breaks_rule(&state.partition, node)).collect();
    nodes.sort_by_cached_key(|&node| graph.traffic(node));
    for node in nodes {
        if breaks_rule(&state.partition, node)
            && let Some(target) = state.targets(node, Some(state.partition.site(node))).free
        {
            state.send(node, target.site);
            state.commit();
        }
    }
    state.report_work(worker);
    repair(&mut state.partition, worker);
}
