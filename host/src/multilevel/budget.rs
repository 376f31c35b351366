//! A search under a limit on moves, by Lagrangian relaxation: each move has a penalty, which adapts until the limit is
//! just used.

use super::cycle::{self, Solution};
use super::effort::Effort;
use super::evolve::{self, Observer};
use super::graph::Graph;
use super::parameters::*;
use super::sites::Sites;
use super::task::COST_LIMIT;
use super::worker::Worker;

/// `sites` have the limit. `observe` gets placements that may be over it. `start` is an earlier result to go on from.
pub(super) fn solve(
    graph: &Graph,
    sites: &Sites,
    today: &[u16],
    start: Option<&[u16]>,
    observe: Observer<'_>,
    worker: &mut Worker<'_>,
) {
    let (limit, free_sites) =
        (sites.move_limit.unwrap_or(i64::MAX), Sites { move_limit: None, ..sites.clone() });
    // A limit that does not bind must not make the result dearer, so the search begins without it.
    let free = worker.with_share(FREE_SHARE, |worker| {
        evolve::solve(graph, &free_sites, start.or(Some(today)), observe, worker)
    });
    let wanted = sites.moves(graph, &free.placement);
    if wanted <= limit {
        evolve::solve(graph, &free_sites, Some(&free.placement), observe, worker);
        return;
    }
    let saving = Solution::new(graph, sites, today.to_vec(), worker).score.cost - free.score.cost;
    let search = Relaxation { graph, sites, today, limit, first_penalty: saving as f64 / wanted as f64 };
    if limit as f64 >= TRIMMED_PART * wanted as f64 {
        worker.with_share(TRIMMING_SHARE, |worker| search.run(free.placement, observe, worker));
    }
    // With moves as dear as they can be, a cycle only repairs. That has the best chance to be within the limit.
    let repair = || {
        let (sites, effort) = (
            free_sites.with_move_penalty(search.largest_penalty() as i64),
            Effort::draw(0.0, &mut worker.random),
        );
        let repaired = cycle::recombine(graph, &sites, [today; 2], effort, worker);
        observe(&repaired);
        repaired.placement
    };
    let start = start.map_or_else(repair, <[u16]>::to_vec);
    search.run(start, observe, worker);
}

struct Relaxation<'a> {
    graph: &'a Graph,
    sites: &'a Sites,
    today: &'a [u16],
    limit: i64,
    /// The mean gain of a move.
    first_penalty: f64,
}

impl Relaxation<'_> {
    fn largest_penalty(&self) -> f64 {
        COST_LIMIT / (self.sites.moves_possible(self.graph) as f64).max(1.0)
    }

    /// Once the placement is within the limit, it stays so. The penalty then makes the moves that gain least give way.
    fn run(&self, mut placement: Vec<u16>, observe: Observer<'_>, worker: &mut Worker<'_>) {
        let (graph, most) = (self.graph, self.largest_penalty());
        let cycles = Effort::cycles_in(worker.left(), graph);
        let (mut penalty, mut step, mut was_full) = (self.first_penalty, FIRST_PENALTY_STEP, None);
        let mut moves = self.sites.moves(graph, &placement);
        loop {
            penalty = penalty.clamp(1.0, most);
            let mut sites = self.sites.with_move_penalty(penalty as i64);
            sites.move_limit = (moves <= self.limit).then_some(self.limit);
            let effort = Effort::draw(cycles, &mut worker.random);
            let child = cycle::recombine(graph, &sites, [&placement, self.today], effort, worker);
            observe(&child);
            if worker.left() == 0 {
                return;
            }
            moves = self.sites.moves(graph, &child.placement);
            let is_sound = child.score.is_sound();
            let is_full = !is_sound || moves as f64 >= USED_PART * self.limit as f64;
            if was_full.replace(is_full) == Some(!is_full) {
                step = step.sqrt().max(LEAST_PENALTY_STEP);
            }
            // Until the placement is within the limit there is no answer, so the way there has to be short.
            let haste = if moves > self.limit || !is_sound {
                (moves as f64 / self.limit.max(1) as f64).clamp(1.0, MOST_HASTE)
            } else {
                1.0
            };
            penalty = if is_full { penalty * step * haste } else { penalty / step };
            placement = child.placement;
        }
    }
}
