//! Narrows an infeasible problem down to a few fragments that are in conflict.

use super::census::Census;
use super::exact::{self, Goal};
use crate::engine::Clock;
use crate::instance::Instance;
use crate::model::reason::{Argument, Infeasibility, Rule};

/// The work of all the exact searches together: about a tenth of a second.
const WORK: i64 = 30_000_000;

/// For a problem that the exact search has shown to be infeasible: drops each together group in turn, and leaves it
/// out if the rest still cannot be placed (a deletion filter).
pub(crate) fn smallest_conflict(instance: &Instance<'_>, clock: Clock<'_>) -> Infeasibility {
    let mut groups: Vec<usize> = (0..instance.groups.len()).collect();
    for at in (0..groups.len()).rev().take_while(|_| !clock.is_up()) {
        let fewer = [&groups[..at], &groups[at + 1..]].concat();
        let outcome = exact::search(instance, Goal::Fit(&fewer), WORK / instance.groups.len() as i64, clock);
        if outcome.is_complete && outcome.best.is_none() {
            groups = fewer;
        }
    }
    among(instance, &groups)
}

/// For a problem in which every placement was tried.
pub(crate) fn exhausted(instance: &Instance<'_>) -> Infeasibility {
    among(instance, &Vec::from_iter(0..instance.groups.len()))
}

fn among(instance: &Instance<'_>, groups: &[usize]) -> Infeasibility {
    let census = Census::new(instance);
    let fragments = census.fragments(groups);
    let sites = (0..instance.n).filter(|s| groups.iter().any(|&g| census.sites(g).contains(s))).collect();
    Infeasibility {
        given: rules_in_play(instance, &fragments),
        fragments,
        sites,
        argument: Argument::Exhausted,
    }
}

/// The kinds of rule that bear on some fragments.
pub(crate) fn rules_in_play(instance: &Instance<'_>, fragments: &[usize]) -> Vec<Rule> {
    let (problem, mut is_among) = (instance.problem, vec![false; instance.m]);
    fragments.iter().for_each(|&j| is_among[j] = true);
    let has_conflict = |&j: &usize| instance.apart.conflicts(j).any(|other| is_among[other.fragment]);
    let copies = fragments.iter().map(|&j| usize::from(problem.fragments.copies(j).most)).sum();
    let further = [
        (Rule::Apart, fragments.iter().any(has_conflict)),
        (Rule::Key("max_per_zone"), fragments.iter().any(|&j| problem.per_zone(j).max.is_some())),
        (Rule::Key("min_per_zone"), fragments.iter().any(|&j| problem.per_zone(j).min.is_some())),
        (Rule::Key("spread"), !problem.spread.is_empty()),
        (Rule::Key("max_moves"), problem.exceeded_budget(copies).is_some()),
        (Rule::Key("max_data_moved"), problem.max_data_moved.is_some()),
    ];
    let has_capacity = problem.sites.iter().any(|site| site.capacities.iter().any(Option::is_some));
    let first = has_capacity
        .then_some(Rule::Capacity)
        .into_iter()
        .chain(Census::new(instance).narrowing_rules(fragments));
    first.chain(further.into_iter().filter_map(|(rule, applies)| applies.then_some(rule))).collect()
}
