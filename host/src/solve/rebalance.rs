//! The best placement that can be reached from today's.
//!
//! The search knows nothing of plans. If its placement has none, the moves that got stuck are ruled out and it
//! searches again; what safe moves alone can reach is the last resort.

use std::collections::BTreeSet;

use super::incumbents::Incumbents;
use super::proving::Proved;
use super::searcher::Searcher;
use crate::copies::{Scope, Units};
use crate::engine::{Algorithm, Clock};
use crate::error::Result;
use crate::instance::{Bars, Instance};
use crate::model::decimal::Zero;
use crate::model::layout::Layout;
use crate::model::plan::{Obstacle, Waiting};
use crate::plan::bulk::Bulk;
use crate::plan::cluster::Cluster;
use crate::plan::{Stuck, with_grace};

/// The part of the remaining time or steps that each search gets. The first placement usually has a plan.
const ROUNDS: [f64; 4] = [0.85, 0.6, 0.6, 1.0];
/// The same under a tight budget of data, where a second try is common.
const DATA_ROUNDS: [f64; 4] = [0.6, 0.6, 0.6, 1.0];
/// From this round on, if there is still no plan within that budget, the search is for the least data and not the cost.
const REPAIR_ROUND: usize = 2;
/// Of the fragments that wait for room, those with this part of the largest bulk are taken to hold up the rest.
const CULPRIT_PART: f64 = 0.5;
/// A search with this part comes first where some replicas cannot trade zones, to say what that costs, and where the
/// data moved is limited, to learn how much of it stopovers take.
const PROBE: f64 = 0.15;
/// The part of the remaining time for a repair of today's placement, which may need fewer moves than the search's.
const REPAIR_PART: f64 = 0.3;

pub(super) fn rebalance<'a>(
    searcher: &mut Searcher<'a>,
    incumbents: &mut Incumbents<'a>,
    proved: Option<&Proved>,
    clock: Clock<'_>,
) -> Result<()> {
    let (instance, is_tuned) = (searcher.instance, searcher.options.algorithm == Algorithm::Devns);
    // The searches for one site to a fragment count moves only roughly. A baseline gets no cheaper by being tidied.
    let tidy = |layout: Layout| {
        let scope = if is_tuned { Scope::Changed } else { Scope::Returns };
        let units = instance.is_single.then(|| Units::new(instance, &instance.bars));
        units.as_ref().map(|units| units.tidy(&layout, scope, with_grace(instance, clock))).unwrap_or(layout)
    };
    if let Some(found) = proved.and_then(|proved| incumbents.candidate(tidy(proved.best.layout.clone()))) {
        let is_stuck = incumbents.offer(found, None, clock).is_some();
        if !is_stuck && !instance.is_single && proved.is_some_and(|proved| proved.is_complete) {
            return Ok(());
        }
    }
    let (mut bars, mut start) = (instance.bars.clone(), None);
    let locked = locked_replicas(instance);
    let probe = (!locked.is_empty() || instance.is_short_of_data()).then_some(PROBE);
    let rounds = if instance.is_short_of_data() { DATA_ROUNDS } else { ROUNDS };
    for (round, part) in probe.into_iter().chain(rounds).enumerate() {
        // Today is infeasible, and the gains have left too little data for its repair.
        let is_last_resort =
            round >= REPAIR_ROUND && incumbents.reachable.is_none() && searcher.allowance.part < 1.0;
        let found = match is_last_resort {
            true => searcher.search_least_data(&bars, clock, part)?,
            false => searcher.search(&bars, start.as_ref(), clock, part)?,
        };
        let searched = clock.now();
        let Some(found) = found.and_then(|found| incumbents.candidate(tidy(found))) else {
            searcher.allowance.loosen();
            if searcher.has_steps().unwrap_or(searcher.is_timed()) && !clock.is_up() {
                continue;
            } else {
                break;
            }
        };
        start = Some(found.layout.clone());
        let may_move_idly =
            instance.is_single && instance.problem.move_price.is_zero() && found.moved > searcher.least.moves;
        incumbents.direct_part.take();
        let stuck = incumbents.offer(found, None, clock);
        let direct_part = incumbents.direct_part.take();
        if let Some(stuck) = &stuck {
            incumbents.descend_safely(stuck.cluster.clone(), Scope::All, clock);
            if round == 0 && !stuck.cluster.steps.is_empty() {
                incumbents.descend_safely(Cluster::today(instance), Scope::All, clock);
            }
            match direct_part {
                Some(part) => searcher.allowance.lower(part),
                None => rule_out(stuck, &locked, &mut bars),
            }
        } else if round == 0 && is_tuned && may_move_idly && !incumbents.can_stay() {
            incumbents.descend_safely(Cluster::today(instance), Scope::All, clock.part(REPAIR_PART));
        }
        // Another round needs time to search, and as much again as this one took to plan.
        let has_time = clock.lasts(2 * (clock.now() - searched));
        let has_more =
            searcher.has_steps().unwrap_or(searcher.is_timed()) && has_time && !searcher.met_target;
        let is_probe = round == 0 && probe.is_some() && !instance.is_single;
        let may_raise = stuck.is_none() && (is_last_resort || searcher.allowance.raise());
        let goes_on = stuck.is_some() || is_probe || may_raise || (has_more && instance.is_single);
        if clock.is_up() || searcher.has_steps() == Some(false) || !goes_on {
            break;
        }
    }
    if !instance.is_single && incumbents.reachable.is_none() {
        incumbents.descend_safely(Cluster::today(instance), Scope::All, clock);
    }
    if incumbents.is_blocked() {
        incumbents.explore(is_tuned, clock);
    }
    Ok(())
}

/// The fragments of apart groups that fill every site or zone open to them, so that no two can ever trade, and
/// whether that is by zone.
fn locked_replicas(instance: &Instance<'_>) -> Vec<(usize, bool)> {
    let mut locked = Vec::new();
    for group in &instance.problem.apart {
        let domain = |site: u16| instance.apart.domains.of(site, group.by_zone);
        let held: BTreeSet<_> =
            group.fragments.iter().filter_map(|&j| instance.current(j)).map(domain).collect();
        let is_usable = |&s: &u16| group.fragments.iter().any(|&j| instance.problem.allows(j, s));
        let usable = || (0..instance.n as u16).filter(is_usable).map(domain);
        if held.len() == group.fragments.len()
            && usable().all(|place| held.contains(&place))
            && held == usable().collect()
        {
            locked.extend(group.fragments.iter().map(|&j| (j, group.by_zone)));
        }
    }
    locked
}

/// Keeps each fragment that got stuck from trying the same again, and the `locked` ones in their zones.
fn rule_out(stuck: &Stuck<'_>, locked: &[(usize, bool)], bars: &mut Bars) {
    let instance = stuck.cluster.instance;
    // Says whether the fragment has enough sites left in its current domains.
    let keep_in = |bars: &mut Bars, j: usize, by_zone: bool| {
        let is_inside = |s: u16| instance.apart.domains.meets(instance.homes(j), s, by_zone);
        let left = (0..instance.n as u16).filter(|&s| is_inside(s) && instance.bars.allows(j, s));
        let can_stay = left.count() >= instance.problem.fragments.copies(j).least.into();
        if can_stay {
            bars.add(j, |s| !is_inside(s));
        }
        can_stay
    };
    locked.iter().for_each(|&(j, by_zone)| _ = keep_in(bars, j, by_zone));
    let (waiting, lacks_room) =
        (&stuck.blockage.waiting, |one: &&Waiting| one.obstacle == Some(Obstacle::Full));
    let bulk = Bulk::new(&Cluster::today(instance));
    let largest = waiting.iter().filter(lacks_room).map(|one| bulk.of(one.fragment)).fold(0.0, f64::max);
    let culprits =
        waiting.iter().filter(|one| !lacks_room(one) || bulk.of(one.fragment) >= CULPRIT_PART * largest);
    for &Waiting { fragment: j, to, obstacle, .. } in culprits {
        if !keep_in(bars, j, matches!(obstacle, Some(Obstacle::Conflict { .. }))) {
            bars.add(j, |s| s == to);
        }
    }
}
