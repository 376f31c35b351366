//! The proposal of simulated annealing with copies: a node adds, drops or moves one, or changes its primary. If that
//! overfills a site, other nodes' copies are ejected from it until the whole is accepted, or else all is undone.

use crate::parameters::copies::{BLINK_ODDS, EJECTIONS, PROBES_PER_SITE};
use crate::parameters::work;
use crate::random::Random;
use crate::state::{CopyChange, CopyState};

/// Tries one change of `node`, and keeps it if its penalised delta is below `threshold`. At a delta of 0, it must not
/// add moves or new primaries. Returns the delta of a change that is kept.
///
/// One change in `random_odds` is random, and may eject others. The rest are the best by estimate.
pub(crate) fn try_change(
    state: &mut CopyState<'_>,
    node: usize,
    threshold: i64,
    random_odds: usize,
    random: &mut Random,
) -> Option<i64> {
    state.work += work::SAMPLE;
    let is_random = random.below(random_odds) == 0;
    let first = if is_random {
        random_change(state, node, random)
    } else {
        best_change(state, node, threshold, random)
    }?;
    let (mut change, mut delta, moved) = (first, 0i64, state.score().moved);
    let mut undo = [None; EJECTIONS + 1];
    for slot in &mut undo {
        let priced = state.price(change);
        let (own, overload) = state.delta(&priced);
        // Ejections only take overload away, and seldom gain anything else.
        if change.node == node && own + (if is_random { overload.min(0) } else { overload }) > threshold {
            return None;
        }
        delta = delta.saturating_add(own + overload);
        *slot = Some(state.apply(priced));
        if delta < threshold && delta != 0 || delta == 0 && state.score().moved <= moved {
            return Some(delta);
        }
        let Some(next) = ejection(state, first, random) else { break };
        change = next;
    }
    undo.into_iter().rev().flatten().for_each(|back| _ = state.apply(back));
    None
}

/// Takes a random copy or none away, and puts it where the estimate is least: on another site, or nowhere. `None` if
/// that does not promise a delta below `threshold`.
fn best_change(
    state: &mut CopyState<'_>,
    node: usize,
    threshold: i64,
    random: &mut Random,
) -> Option<CopyChange> {
    let (sites, (least, most)) = (state.sites(node), state.range(node));
    let dropped = sites.get(random.below(sites.len() + usize::from(sites.len() < most))).copied();
    let may_add_none = dropped.is_some() && sites.len() > least;
    state.survey_reads(node, dropped);
    let limit = dropped.map_or(0, |site| state.estimate(node, dropped, site)) + threshold;
    let mut best = (may_add_none && limit > 0).then_some((0, None));
    for site in 0..state.problem().sites() as u16 {
        let bound = best.map_or(limit, |best| best.0);
        if state.read_delta(site) < bound
            && !state.sites(node).contains(&site)
            && random.below(BLINK_ODDS) > 0
        {
            let estimate = state.estimate(node, dropped, site);
            best = if estimate < bound { Some((estimate, Some(site))) } else { best };
        }
    }
    best.map(|(_, added)| with_primary(state, node, dropped, added, random))
}

/// A random site gets a copy or, if it has one, loses it or becomes the primary.
fn random_change(state: &CopyState<'_>, node: usize, random: &mut Random) -> Option<CopyChange> {
    let (sites, (least, most)) = (state.sites(node), state.range(node));
    let site = random.below(state.problem().sites()) as u16;
    if !sites.contains(&site) {
        let adds = sites.len() < most && random.below(2) == 0;
        let dropped = (!adds).then(|| sites[random.below(sites.len())]);
        Some(with_primary(state, node, dropped, Some(site), random))
    } else if sites.len() > least && (site == sites[0] || random.below(2) == 0) {
        Some(with_primary(state, node, Some(site), None, random))
    } else {
        (site != sites[0]).then_some(CopyChange { node, dropped: None, added: None, primary: site })
    }
}

/// If the site that `cause` adds a copy to is overfull: another node there drops its copy, or moves it to the site
/// that `cause` has freed, or to any.
fn ejection(state: &mut CopyState<'_>, cause: CopyChange, random: &mut Random) -> Option<CopyChange> {
    let full = cause.added.filter(|&site| state.loads.is_overfull(site.into()))?;
    let (nodes, sites) = (state.graph.nodes, state.problem().sites());
    let node = (0..PROBES_PER_SITE * sites).find_map(|_| {
        state.work += work::VISIT;
        Some(random.below(nodes)).filter(|&node| node != cause.node && state.sites(node).contains(&full))
    })?;
    let may_drop = state.sites(node).len() > state.range(node).0;
    let added = match random.below(4) {
        0 | 1 if may_drop => None,
        3 => Some(random.below(sites) as u16),
        _ => cause.dropped.or_else(|| Some(random.below(sites) as u16)),
    };
    let added = added.filter(|site| !state.sites(node).contains(site));
    (added.is_some() || may_drop).then(|| with_primary(state, node, Some(full), added, random))
}

/// The primary stays unless it is dropped. Then the new copy takes its place, or a random other.
fn with_primary(
    state: &CopyState<'_>,
    node: usize,
    dropped: Option<u16>,
    added: Option<u16>,
    random: &mut Random,
) -> CopyChange {
    let sites = state.sites(node);
    let primary = if dropped == Some(sites[0]) {
        added.unwrap_or_else(|| sites[1 + random.below(sites.len() - 1)])
    } else {
        sites[0]
    };
    CopyChange { node, dropped, added, primary }
}
