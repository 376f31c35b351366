//! The multilevel path of the tuned method, for many fragments to a site and sparse traffic.
//!
//! It keeps the paper's frame, a population with crossover and a neighbourhood search, but each operator is a
//! multilevel cycle: coarsen the traffic graph, place its coarsest level, and refine on the way back. Unlike the core,
//! it allocates, its memory does not grow with fragments × sites, and its threads can share one placement.
//!
//! | Module | Job |
//! | --- | --- |
//! | `task`, `numbering`, `graph`, `sites`, `partition` | the problem, one level of it, and a placement under change |
//! | `coarsening`, `initial`, `refinement` | the three phases, which `cycle` puts together |
//! | `hierarchy`, `subproblem` | groups of sites, and the problem within one |
//! | `evolve`, `regroup`, `budget` | the population, its neighbourhood search, and the limit on moves |
//! | `shaking` | annealing over shakes, where rules tie most fragments down or a packing is tight |
//! | `worker`, `effort`, `parameters` | threads and the budget, and what to spend it on |

mod budget;
mod coarsening;
mod cycle;
mod effort;
mod evolve;
mod graph;
mod hierarchy;
mod initial;
mod numbering;
mod parameters;
mod partition;
mod refinement;
mod regroup;
mod shaking;
mod sites;
mod subproblem;
mod task;
#[cfg(test)]
pub(crate) mod tests;
mod worker;

use cycle::Solution;
use parameters::*;
use task::Task;
pub(crate) use worker::{Pace, Worker};

use crate::instance::{Bars, Instance};
use crate::model::problem::Placement;

/// Whether the tuned method takes this path, rather than the core's.
pub(crate) fn suits(instance: &Instance<'_>) -> bool {
    let (m, n, links) = (instance.groups.len(), instance.n, instance.traffic.len());
    // Whatever a controller can hold gets the same search on a host.
    if instance.least_core_bytes() <= CONTROLLER_BYTES {
        return false;
    }
    let is_sparse = m >= FRAGMENTS_PER_SITE * n && links >= m / 2 && links / m <= m / SPARSENESS;
    is_large(instance)
        || is_sparse && is_mostly_traffic(instance) && nearness_pays(instance) && !is_tied_down(instance)
}

/// Whether the tuned method must do without the core, whose memory grows with fragments × sites.
pub(crate) fn is_large(instance: &Instance<'_>) -> bool {
    instance.m * instance.n > DENSE_CELLS
}

/// What the search spends most of its budget on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Cycles,
    Shakes,
}

impl Operator {
    pub fn suited_to(instance: &Instance<'_>) -> Self {
        if is_tied_down(instance) { Self::Shakes } else { Self::Cycles }
    }
}

/// Whether rules keep most fragments from moving alone: they are replicas that must be apart, or a tight limit on moves
/// meets heavy access.
fn is_tied_down(instance: &Instance<'_>) -> bool {
    let replicas: usize = instance.problem.apart.iter().map(|group| group.fragments.len()).sum();
    let is_tight = instance.problem.exceeded_budget(instance.m / 2).is_some();
    2 * replicas > instance.m || is_tight && !is_mostly_traffic(instance)
}

/// Whether the traffic between fragments outweighs their own costs.
pub(crate) fn is_mostly_traffic(instance: &Instance<'_>) -> bool {
    own_share(instance) <= OWN_SHARE
}

/// Whether traffic within a site costs at most half of the mean. Otherwise there is no sense in contracting edges.
fn nearness_pays(instance: &Instance<'_>) -> bool {
    let within: i64 = (0..instance.n).map(|site| instance.unit_cost(site, site)).sum();
    2 * within * instance.n as i64 <= instance.unit_costs.iter().sum()
}

/// How much the fragments' own costs differ between sites, as a part of what traffic costs in a random placement.
fn own_share(instance: &Instance<'_>) -> f64 {
    let spread = |cells: &[i64]| {
        let least = cells.iter().copied().min().unwrap_or(0);
        cells.iter().map(|&cell| (cell - least) as f64).sum::<f64>() / cells.len() as f64
    };
    let spreads: Vec<f64> = instance.own.rows.iter().map(spread).collect();
    let own: f64 =
        instance.own.terms.items.iter().map(|term| term.amount as f64 * spreads[term.row as usize]).sum();
    let traffic: i64 = instance.traffic.iter().map(|link| link.amount()).sum();
    own / (traffic as f64 * spread(&instance.unit_costs)).max(1.0)
}

/// The work of a search with no limit of the user's.
pub(crate) fn default_work(instance: &Instance<'_>) -> u64 {
    let cycle =
        QUICK_CYCLE_WORK * (instance.m + 2 * instance.traffic.len() + instance.own.terms.items.len()) as u64;
    (DEFAULT_CYCLES * cycle).min(DEFAULT_WORK).max(LEAST_DEFAULT_CYCLES * cycle)
}

/// Searches until the worker's budget is used, afresh and from `start` or else today's placement.
///
/// It offers each promising placement, or `None` in place of one that breaks a capacity, a bar or the apart rule. The
/// caller has to check the links and the limit on moves, for which the search may only have had penalties.
pub(crate) fn search(
    instance: &Instance<'_>,
    bars: &Bars,
    operator: Operator,
    start: Option<&[u16]>,
    offer: &mut dyn FnMut(Option<Placement>),
    worker: &mut Worker<'_>,
) {
    let Task { graph, sites, node_of } = Task::new(instance, bars, worker);
    let mut observe = |found: &Solution| {
        offer(
            found
                .score
                .is_sound()
                .then(|| node_of.iter().map(|&node| found.placement[node as usize]).collect()),
        );
    };
    // A new fragment starts anywhere, and refinement finds it a better site.
    let on_nodes = |site_of: &dyn Fn(usize) -> Option<u16>| {
        let mut placement: Placement = (0..graph.nodes()).map(|node| (node % sites.count) as u16).collect();
        let known = (0..instance.m).filter_map(|j| Some((node_of[j] as usize, site_of(j)?)));
        known.for_each(|(node, site)| placement[node] = site);
        placement
    };
    let today = instance.problem.has_today.then(|| on_nodes(&|j| instance.current(j)));
    let start = start.map(|start| on_nodes(&|j| Some(start[j])));
    match &today {
        _ if operator == Operator::Shakes => {
            shaking::solve(&graph, &sites, today.as_deref(), start.as_deref(), &mut observe, worker)
        }
        Some(today) if sites.move_limit.is_some() => {
            budget::solve(&graph, &sites, today, start.as_deref(), &mut observe, worker)
        }
        _ => _ = evolve::solve(&graph, &sites, start.or(today).as_deref(), &mut observe, worker),
    }
}
