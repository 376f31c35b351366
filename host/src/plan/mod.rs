//! Orders the steps to a placement so that each one is safe, with stopovers where they wait for each other, and packs
//! them into waves.

mod actions;
pub(crate) mod bulk;
pub(crate) mod cluster;
mod gather;
mod itinerary;
mod queues;
pub(crate) mod reach;
mod residents;
mod stopover;
#[cfg(test)]
mod tests;
mod waves;

use std::time::Duration;

use cluster::Cluster;
use itinerary::Routes;
use queues::Queues;
use stopover::Planner;

use crate::engine::{Clock, Effort};
use crate::instance::Instance;
use crate::model::layout::Layout;
use crate::model::plan::{Action, Blockage, Transit, Waiting};

/// How many moves the planner may weigh in looking for stopovers: a fraction of a second.
const WORK: usize = 30_000_000;
/// A long plan gets more: for each move, enough to weigh every site this many times.
const WORK_PER_MOVE_AND_SITE: usize = 64;
/// The first try has this fraction of the work, and this part of the time.
const BRIEF_DIVISOR: usize = 16;
const BRIEF_PART: f64 = 0.2;
/// The order by size has most of the rest, since it is the likelier to succeed where the first try did not.
const LARGEST_FIRST_PART: f64 = 0.9;
/// With that plan in hand, a shorter one is worth only this fraction of the work, and this part of what time is left.
const SHORTER_DIVISOR: usize = 3;
const SHORTER_PART: f64 = 0.5;
/// The try that makes missing copies first has this part of the time.
const REPAIRS_FIRST_PART: f64 = 0.5;
/// The order by size clears the way for the conflicting copies that it parks, to this depth.
const DEPTH: u32 = 2;
/// Passing over this many fragments that have arrived is one unit of work.
const SKIPS_PER_WORK: usize = 8;

/// Planning may overrun a time limit by this much, because without a plan the search was in vain. The time for
/// each copy is a few times what a move with a stopover takes.
const GRACE: Duration = Duration::from_millis(100);
const GRACE_PER_COPY: Duration = Duration::from_micros(5);
/// Safe moves take near-linear time and seldom fail, so they get this many graces: enough on a very busy machine.
const GRACES_FOR_SAFE_MOVES: u32 = 8;

fn grace(instance: &Instance<'_>) -> Duration {
    GRACE + GRACE_PER_COPY * instance.m.max(instance.problem.fragments.live_copies()) as u32
}

/// A clock for planning, which outlasts the time limit and a stop by a bounded time.
pub(crate) fn with_grace<'c>(instance: &Instance<'_>, clock: Clock<'c>) -> Clock<'c> {
    clock.with_grace(grace(instance))
}

/// A plan that got no further.
pub(crate) struct Stuck<'a> {
    pub cluster: Cluster<'a>,
    pub blockage: Blockage<'a>,
}

/// The steps in waves, each with its source, and with the changes of primary that the target needs.
pub(crate) fn finish(
    instance: &Instance<'_>,
    steps: &[Transit],
    target: &mut Layout,
    parallel: usize,
) -> Vec<Action> {
    let mut actions = actions::actions(instance, steps, target);
    waves::schedule(instance, &mut actions, parallel);
    actions
}

/// Safe steps from today to the target.
///
/// Missing copies are made first. They take up room that the moves may need, so if those get stuck, they come last.
pub(crate) fn route<'a>(
    instance: &'a Instance<'a>,
    target: &Layout,
    clock: Clock<'_>,
) -> Result<Vec<Transit>, Box<Stuck<'a>>> {
    let routes = Routes::new(instance, target);
    let lacking = (0..instance.m).filter(|&j| (1..target[j].len()).contains(&instance.homes(j).len()));
    let mut lacking: Vec<usize> = lacking.collect();
    lacking.sort_by_key(|&j| {
        let live = instance.homes(j).len();
        (live >= instance.problem.fragments.copies(j).least.into(), live)
    });
    let added = lacking.iter().flat_map(|&j| routes.starts.range(j).skip(instance.homes(j).len()));
    let repairs: Vec<usize> = added.collect();
    let early = (!repairs.is_empty())
        .then(|| route_after(instance, &routes, &repairs, clock.part(REPAIRS_FIRST_PART)));
    early.and_then(Result::ok).map_or_else(|| route_after(instance, &routes, &[], clock), Ok)
}

/// Adds those of the `first` copies that are safe, then moves copies, and then adds the rest, which can only be in the way.
fn route_after<'a>(
    instance: &'a Instance<'a>,
    routes: &Routes,
    first: &[usize],
    clock: Clock<'_>,
) -> Result<Vec<Transit>, Box<Stuck<'a>>> {
    let moves =
        routes.starts.items.iter().zip(&routes.targets).filter(|&(from, &to)| *from != Some(to)).count();
    let work = WORK + WORK_PER_MOVE_AND_SITE * moves * instance.n;
    let effort = |work: usize, part: f64| Effort::new(work as i64, clock.part(part));
    let start = |effort| {
        let mut planner = Planner::new(instance, routes, effort);
        first.iter().for_each(|&copy| _ = planner.go(copy, routes.targets[copy]));
        planner
    };
    let for_safe_moves = clock.with_grace(GRACES_FOR_SAFE_MOVES * grace(instance));
    // The plan with few stopovers is the shorter, but can take long to fail. So it gets a brief try, and its full
    // share only when the other has had its turn.
    let mut planner = start(effort(work / BRIEF_DIVISOR, BRIEF_PART));
    if !with_few_stopovers(&mut planner, for_safe_moves) {
        let mut longer = start(effort(work, LARGEST_FIRST_PART));
        let has_way = largest_first(&mut longer);
        planner.effort =
            if has_way { effort(work / SHORTER_DIVISOR, SHORTER_PART) } else { effort(work, 1.0) };
        with_few_stopovers(&mut planner, for_safe_moves);
        if longer.waiting(false).count() < planner.waiting(false).count() {
            planner = longer;
        }
    }
    let mut waiting: Vec<Waiting> = planner.waiting(false).collect();
    if waiting.is_empty() {
        planner
            .itinerary
            .copies()
            .for_each(|copy| _ = planner.has_arrived(copy) || planner.go(copy, routes.targets[copy]));
        waiting.extend(planner.waiting(true));
    }
    let cluster = planner.itinerary.into_cluster();
    if !waiting.is_empty() {
        return Err(Box::new(Stuck { cluster, blockage: Blockage { problem: instance.problem, waiting } }));
    }
    Ok(cluster.steps)
}

/// Makes every move that is safe, and parks a copy only when there is none. Says whether all arrived.
///
/// Only parking is charged to the planner's effort. Safe moves go on until `clock` is up.
fn with_few_stopovers(planner: &mut Planner<'_, '_>, clock: Clock<'_>) -> bool {
    let mut queues = Queues::new(&planner.itinerary, planner.target);
    let mut first_to_force = 0;
    loop {
        while let Some(copy) = queues.next_with_room() {
            if clock.is_up() {
                return false;
            }
            let mark = planner.itinerary.moves.len();
            if planner.go(copy, planner.target[copy]) {
                queues.note_moves(&planner.itinerary, mark);
            } else {
                queues.suspend(&planner.itinerary, copy);
            }
        }
        let mark = planner.itinerary.moves.len();
        let mut force = |depth| queues.waiting_from(first_to_force).find(|&(_, j)| planner.force(j, depth));
        let Some((rank, _)) = force(1).or_else(|| force(2)) else { return queues.is_empty() };
        // The next search starts here, so that those which could not be freed are not tried first each time.
        first_to_force = rank;
        queues.go_on_from(rank);
        queues.note_moves(&planner.itinerary, mark);
    }
}

/// For sites whose free room is in pieces too small to use. Each copy in turn, from the largest down, has room
/// gathered for it by moving smaller ones, which get to their targets when their own turn comes. Says whether all arrived.
///
/// It ends, because no copy leaves its target but for a larger one to arrive.
fn largest_first(planner: &mut Planner<'_, '_>) -> bool {
    let (instance, target) = (planner.itinerary.cluster.instance, planner.target);
    let itinerary = &planner.itinerary;
    let mut order: Vec<usize> = itinerary.copies().filter(|&j| itinerary.sites[j].is_some()).collect();
    order.sort_by(|&a, &b| planner.bulk(b).total_cmp(&planner.bulk(a)));
    // What leaves a site that takes nothing back uses up room for good, so it is held back at first.
    let is_barred = |j: usize| {
        itinerary.sites[j].is_some_and(|site| !instance.problem.allows(itinerary.fragment(j), site))
    };
    let is_held: Vec<bool> = itinerary.copies().map(is_barred).collect();
    for holds_back in [true, false] {
        // The deeper searches take far longer, so they wait for a pass in which no copy arrives.
        let mut depth = 1;
        while depth <= DEPTH {
            let mut changed = false;
            planner.effort.spend(order.len() / SKIPS_PER_WORK);
            for &j in &order {
                if !(planner.has_arrived(j) || holds_back && is_held[j]) {
                    planner.gathers_for = Some(j);
                    changed |= planner.try_clearing(j, target[j], depth, &mut vec![j]);
                }
            }
            depth = if changed { 1 } else { depth + 1 };
        }
    }
    order.iter().all(|&j| planner.has_arrived(j))
}
