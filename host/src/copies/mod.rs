//! The search for sets of copies, with balance and budgets. It also settles ties, and finds what safe steps alone can
//! reach, for placements of any kind.
//!
//! `units` is the problem, `state` a placement of it, and `focus` prices changes to that. `descent` judges them by what
//! truly counts (`score`), and `anneal` by a penalty function (`penalty`). `search` runs the two in rounds.

mod anneal;
mod bound;
mod budget;
mod constraints;
mod descent;
mod exact;
mod focus;
mod parameters;
mod penalty;
mod quotas;
mod readers;
mod score;
mod search;
mod shortlist;
mod state;
mod tally;
#[cfg(test)]
mod tests;
mod threads;
mod units;
mod walker;

pub(crate) use bound::{can_bound, lower_bound};
use budget::{Budget, Until};
use constraints::Edge;
pub(crate) use descent::Scope;
use descent::{descend, return_sets};
pub(crate) use exact::{exact, is_small};
use parameters::{DESCENT_SWEEPS, LEAST_DESCENT_WORK};
use state::State;
pub(crate) use threads::{Aim, Start};
pub(crate) use units::Units;
use walker::Walk;

use crate::engine::Clock;
use crate::instance::{Bars, Instance};
use crate::model::layout::Layout;
use crate::model::plan::Transit;
use crate::plan::cluster::Cluster;
use crate::random::Random;
use crate::rows::Rows;

impl<'a> Units<'a> {
    /// A walk for a descent on its own, which is the same whatever the seed.
    fn walk<'b>(&'a self, layout: &Layout, gate: Option<Cluster<'a>>, clock: Clock<'b>) -> Walk<'a, 'b> {
        let work = (DESCENT_SWEEPS * self.sweep_work()).max(LEAST_DESCENT_WORK);
        Walk {
            state: State::new(self, Some(layout)),
            random: Random::new(0),
            budget: Budget::new(Some(work), clock),
            gate,
            shortlists: Rows::default(),
        }
    }

    /// Takes back the moves that gain nothing, and with [`Scope::Changed`], sends the others over cheaper links.
    pub fn tidy(&'a self, layout: &Layout, scope: Scope, clock: Clock<'_>) -> Layout {
        let mut walk = self.walk(layout, None, clock);
        return_sets(&mut walk);
        descend(&mut walk, scope, Until::END);
        return_sets(&mut walk);
        walk.state.layout()
    }

    /// The problem of improving a partial placement while it breaks no more than it does. A unit keeps its number of
    /// copies if that is wrong, and stays where it is if it breaks another rule. An overfull site takes nothing new.
    pub fn tolerating(instance: &'a Instance<'a>, bars: &'a Bars, layout: &Layout) -> Self {
        let mut units = Self::split(instance, bars, layout);
        for (rules, members) in units.rules.iter_mut().zip(units.members.iter()) {
            let sites = &layout[members[0]];
            if !(rules.least..=rules.most).contains(&sites.len()) {
                (rules.least, rules.most, rules.is_frozen) = (sites.len(), sites.len(), sites.is_empty());
            }
        }
        let state = State::new(&units, Some(layout));
        let has_faults = |unit: usize| state.unit_tally(unit, &state.sites[unit]).faults > 0;
        let (frozen, excess) =
            (Vec::from_iter((0..units.len()).filter(|&unit| has_faults(unit))), state.excess);
        frozen.into_iter().for_each(|unit| units.rules[unit].is_frozen = true);
        let limits = units.constraints.len();
        for (cell, excess) in excess.into_iter().enumerate() {
            if excess > 0.0 && units.constraints.limits[cell % limits].edge == Edge::Capacity {
                units.constraints.empty[cell] -= excess;
                units.is_shut[cell / limits] = true;
            }
        }
        units
    }
}

/// Repairs and improves a cluster by safe steps only, so that the end is reachable by construction. Returns where it
/// ends, which may break rules, and all the cluster's steps.
pub(crate) fn descend_safely(cluster: Cluster<'_>, scope: Scope, clock: Clock<'_>) -> (Layout, Vec<Transit>) {
    let (instance, layout) = (cluster.instance, cluster.layout());
    let units = Units::split(instance, &instance.bars, &layout);
    let mut walk = units.walk(&layout, Some(cluster), clock);
    descend(&mut walk, scope, Until::END);
    (walk.state.layout(), walk.gate.map(|cluster| cluster.steps).unwrap_or_default())
}
