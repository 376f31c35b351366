//! Copies: a fragment's number of them is in its range, no zone has too many, and a pinned primary is in place.
//!
//! Each copy that is missing or too many is one violation, and so is a primary off its pin.

use crate::model::{NOWHERE, Problem};

/// The violations of fragment `j` with copies on `sites`, of which the first is the primary.
pub(crate) fn violations(problem: Problem<'_>, j: usize, sites: &[u16]) -> usize {
    let rules = problem.data.copy_rules(j);
    let miscount = sites.len().abs_diff(sites.len().clamp(rules.least.into(), rules.most.into()));
    let is_off_pin = rules.pin != NOWHERE && sites.first() != Some(&rules.pin);
    let is_extra = |&at: &usize| crowds_zone(problem, j, sites[..at].iter().copied(), sites[at]);
    miscount + usize::from(is_off_pin) + (rules.most_per_zone.into()..sites.len()).filter(is_extra).count()
}

/// Whether a copy on `site` is one too many for its zone, beside those on `others`.
pub(crate) fn crowds_zone(
    problem: Problem<'_>,
    j: usize,
    others: impl Iterator<Item = u16>,
    site: u16,
) -> bool {
    let zone = |site: u16| problem.data.sites[usize::from(site)].zone;
    let limit = problem.data.copy_rules(j).most_per_zone;
    limit < problem.shape().copies
        && others.filter(|&other| zone(other) == zone(site)).count() >= limit.into()
}
