//! The proposal of simulated annealing: a random move or swap of one node whose delta is below a threshold.
//!
//! The threshold is drawn first, so one vector pass can discard the sites that would be rejected anyway.

use crate::kernel::BRANCHES_ARE_CHEAP;
use crate::model::rules::capacity;
use crate::parameters::neighbourhood::{CONFLICT_ODDS, LARGE_SAMPLE, SMALL_SAMPLE};
use crate::parameters::work;
use crate::random::Random;
use crate::state::{Change, ELSEWHERE, SearchState, penalty};

/// The first sampled change of `node` whose penalised delta is below `threshold`, and that delta.
///
/// Sites are filtered by reduced cost, with the capacity weights as dual prices: the node pays for the room that
/// it lacks at the new site, and is credited for the room that it frees, which a partner may use.
#[inline]
pub(crate) fn change_below(
    state: &mut SearchState<'_>,
    node: usize,
    threshold: i64,
    random: &mut Random,
) -> Option<(Change, i64)> {
    let from = state.site(node);
    let size = state.graph.size(0, node);
    let scaled_size = state.loads.scaled(0, size);
    let here = state.gains.cost(node, from);
    let leaving = state.loads.penalty_delta(0, from, -size);
    let credit = (state.loads.kernel_weight(from) * scaled_size).max(-leaving);
    let cutoff = threshold + rule_allowance(state, node);
    let (most_sites, most_partners) = if state.graph.is_small() { SMALL_SAMPLE } else { LARGE_SAMPLE };

    let count = state.list_candidates(node, scaled_size, here + credit + cutoff);
    state.work += work::SAMPLE;
    let from_has_room = has_room(state, from);
    let mut index = random.below(count);
    for _ in 0..count.min(most_sites) {
        index = if index + 1 < count { index + 1 } else { 0 };
        let to = state.candidate(index);
        if to == from {
            continue;
        }
        if state.has_rules
            && state.pair_violations(node, to, None) > state.violations_of(node)
            && random.below(CONFLICT_ODDS) > 0
        {
            state.work += work::REJECTED_SITE;
            continue;
        }

        let there = state.gains.cost(node, to) - here;
        let change = Change { node, to, partner: None };
        // Where there is no overload to end, a penalty can only add to a cost that is already too high.
        let may_skip = BRANCHES_ARE_CHEAP && from_has_room && has_room(state, to);
        if !may_skip || there < cutoff {
            let partial = there + leaving + state.loads.penalty_delta(0, to, size);
            if let Some(delta) = accepted(state, change, partial, cutoff, threshold) {
                return Some((change, delta));
            }
        }

        let partners = state.residents.count(to).min(most_partners);
        if BRANCHES_ARE_CHEAP && partners == 0 {
            state.work += work::CANDIDATE;
            continue;
        }
        let pair_term = state.gains.pair_term(from, to);
        state.work += work::CANDIDATE * (partners as u64 + 1);
        for _ in 0..partners {
            let partner = state.residents.next_on(to);
            let back = state.gains.cost(partner, from) - state.gains.cost(partner, to);
            if may_skip && pair_term >= 0 && there + back >= cutoff {
                continue;
            }
            let net_size = size - state.graph.size(0, partner);
            let partial = there + back + state.loads.transfer_penalty(0, from, to, net_size);
            // The traffic between the two is the slowest to look up, and seldom lowers the delta.
            if partial < cutoff || pair_term < 0 {
                let change = Change { node, to, partner: Some(partner) };
                let partial = partial + state.graph.between(node, partner) * pair_term;
                if let Some(delta) = accepted(state, change, partial, cutoff, threshold) {
                    return Some((change, delta));
                }
            }
        }
    }
    None
}

#[inline(always)]
fn has_room(state: &SearchState<'_>, site: usize) -> bool {
    !capacity::is_violated(state.loads.room(0, site))
}

/// How far the rules and further resources may lower a delta: the penalties that the node can shed, less the one
/// for leaving its current site when the budget is used up. It lets most changes be rejected without them.
#[inline(always)]
fn rule_allowance(state: &SearchState<'_>, node: usize) -> i64 {
    if !state.has_rules {
        return 0;
    }
    let mut allowance = state.removable_penalty(node, 1);
    if state.excess_moves(1) > 0 && state.moved_at(node, state.site(node)) == 0 {
        allowance -= penalty(state.weights.budget, state.moved_at(node, ELSEWHERE));
    }
    allowance
}

/// The penalised delta, if `partial` (cost and first resource) is below `cutoff` and the whole below `threshold`.
#[inline(always)]
fn accepted(
    state: &mut SearchState<'_>,
    change: Change,
    partial: i64,
    cutoff: i64,
    threshold: i64,
) -> Option<i64> {
    if partial >= cutoff || !state.has_rules {
        return (partial < cutoff).then_some(partial);
    }
    state.work += work::RULES;
    state.complete_delta(change, partial, threshold)
}
