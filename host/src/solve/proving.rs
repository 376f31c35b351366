//! The stages of a solve that prove something: bounds before the search and after it, and the exact searches.

use std::time::Duration;

use super::options::Options;
use crate::copies;
use crate::engine::Clock;
use crate::instance::Instance;
use crate::model::candidate::Candidate;
use crate::model::decimal::Zero;
use crate::model::layout::Layout;
use crate::model::solution::Solution;
use crate::proof::bound::lower_bound;
use crate::proof::change::LeastChange;
use crate::proof::conflict::{exhausted, smallest_conflict};
use crate::proof::exact::{self, Goal};

/// The bound's part of the time, and the least that it gets, which is enough for a small problem.
const BOUND_PART: f64 = 0.1;
const BOUND_TIME: Duration = Duration::from_millis(2);
/// The exact search's part of what is left. Its proof is worth more than a search of a problem that small.
const EXACT_PART: f64 = 0.6;
/// The search may have left no time, but an answer is worth this much more.
const LAST_RESORT_TIME: Duration = Duration::from_millis(100);

/// The best placement of an exact search.
#[derive(Clone)]
pub(super) struct Proved {
    pub best: Candidate,
    /// Nothing is better.
    pub is_complete: bool,
}

/// Gives the solution a lower bound, or its reason. Returns what an exact search found, if any ran.
pub(super) fn bound(
    instance: &Instance<'_>,
    options: &Options,
    clock: Clock<'_>,
    solution: &mut Solution<'_>,
) -> Option<Proved> {
    solution.lower_bound = Some(if instance.is_single {
        instance.decimal(lower_bound(instance, clock.part(BOUND_PART).at_least(BOUND_TIME)))
    } else {
        LeastChange::default().cost(instance)
    });
    // A run to a target is timed, and may be over long before a proof.
    let clock = options.target.is_none().then(|| clock.part(EXACT_PART))?;
    let (best, is_complete) = if instance.is_single {
        let outcome = exact::is_small(instance)
            .then(|| exact::search(instance, Goal::Cheapest(&|_| true), exact::WORK, clock))?;
        (outcome.best.map(Layout::Single), outcome.is_complete)
    } else {
        copies::exact(instance, false, &|_| true, clock).map(|outcome| (outcome.best, outcome.is_complete))?
    };
    if is_complete && best.is_none() {
        solution.reason =
            Some(if instance.is_single { smallest_conflict(instance, clock) } else { exhausted(instance) });
    }
    let best = Candidate::new(instance.problem, best?)?;
    if is_complete && instance.problem.balance.is_empty() {
        solution.lower_bound = Some(best.cost.clone());
    }
    Some(Proved { best, is_complete })
}

/// Whether [`certify`] puts prices on the limits, which takes time. That leaves traffic out, and is then of little use.
pub(super) fn will_relax(instance: &Instance<'_>, options: &Options) -> bool {
    !options.search_only && instance.traffic.is_empty() && copies::can_bound(instance)
}

/// Raises the bound by what is known of the best placement, and says whether its ties are settled. `least` is for
/// balanced placements.
pub(super) fn certify(
    instance: &Instance<'_>,
    least: &LeastChange,
    proved: Option<&Proved>,
    relaxes: Option<Clock<'_>>,
    solution: &mut Solution<'_>,
) {
    let (Some(best), Some(bound)) = (&solution.best, &mut solution.lower_bound) else { return };
    let is_balanced = best.imbalance.is_zero();
    let proved = proved.filter(|proved| proved.is_complete && proved.best.imbalance == best.imbalance);
    let counted =
        if is_balanced { least.cost(instance) } else { LeastChange::of(instance, false).cost(instance) };
    *bound = bound.clone().max(proved.map_or(counted, |proved| proved.best.cost.clone()));
    if let Some(relaxed) =
        relaxes.filter(|_| *bound < best.cost).and_then(|clock| copies::lower_bound(instance, best, clock))
    {
        *bound = bound.clone().max(relaxed);
    }
    solution.are_ties_settled =
        proved.map_or(is_balanced && best.moved <= least.moves, |proved| best.moved <= proved.best.moved);
}

/// Any feasible placement that the exact search finds. If there is none, the solution gets its reason.
pub(super) fn any_placement(
    instance: &Instance<'_>,
    clock: Clock<'_>,
    solution: &mut Solution<'_>,
) -> Option<Candidate> {
    let (clock, groups) = (clock.at_least(LAST_RESORT_TIME), Vec::from_iter(0..instance.groups.len()));
    let outcome =
        instance.is_single.then(|| exact::search(instance, Goal::Fit(&groups), exact::WORK, clock))?;
    if outcome.is_complete && outcome.best.is_none() {
        solution.reason = Some(smallest_conflict(instance, clock));
    }
    Candidate::new(instance.problem, Layout::Single(outcome.best?))
}
