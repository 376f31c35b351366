//! Adapts the penalty weights: up while a constraint is violated, and down while it holds (strategic oscillation).
//!
//! [`crate::parameters::penalty`] explains each number.

use crate::parameters::copies::FULL_STEP_SIZES;
use crate::parameters::fixed::{HUNDRED, RATE_BITS, RATE_ONE, Rate, STAGE_END, Stage};
use crate::parameters::{penalty as tuned, work};
use crate::state::{CopyState, Loads, RuleWeights, SearchState};

/// A rule's weight stays below this, so that raising it cannot overflow.
const RULE_WEIGHT_LIMIT: i64 = 1 << 56;

/// `weight × rate`, rounded down, in two parts so that it cannot overflow.
#[cfg_attr(target_os = "none", inline(never))]
fn times(weight: i64, rate: Rate) -> i64 {
    (weight >> RATE_BITS) * rate + (((weight & (RATE_ONE - 1)) * rate) >> RATE_BITS)
}

/// `weight × (1 + rate)`. A positive rate adds at least 1.
fn adjusted(weight: i64, rate: Rate) -> i64 {
    weight + times(weight, rate) + i64::from(rate > 0)
}

/// Sets the weights so that `level` is the penalty for one mean node size of overload, for a rule violation and
/// for a move over the budget.
pub(crate) fn reset_weights(loads: &mut Loads<'_>, weights: &mut RuleWeights, level: i64) {
    for resource in 0..loads.resources() {
        let weight = level / loads.mean_size(resource);
        loads.update_weights(resource, |_, _| weight);
    }
    *weights = RuleWeights { violation: level, budget: level, multiplier: level, cost_shift: 0, level };
}

/// The same for a search state.
pub(crate) fn reset(state: &mut SearchState<'_>, level: i64) {
    reset_weights(&mut state.loads, &mut state.weights, level);
}

/// Resets the weights to the mean delta.
pub(crate) fn reset_to_mean_delta(state: &mut SearchState<'_>) {
    reset(state, state.mean_delta());
}

/// Raises the weights of violated constraints by `rise`, and lowers the others by `fall`.
pub(crate) fn oscillate(state: &mut SearchState<'_>, rise: Rate, fall: Rate) {
    let floor = state.weights.level >> tuned::FLOOR_SHIFT;
    for resource in 0..state.loads.resources() {
        state.loads.update_weights(resource, |weight, is_overfull| {
            adjusted(weight, if is_overfull { rise } else { -fall }).max(floor.min(weight))
        });
    }
    oscillate_rules(state, rise, fall);
}

fn oscillate_rules(state: &mut SearchState<'_>, rise: Rate, fall: Rate) {
    let are_violated = (state.rule_violations() > 0, state.excess_moves(0) > 0);
    oscillate_weights(&mut state.weights, are_violated, rise, fall);
    state.work += work::VISIT * (state.loads.resources() * state.problem().sites()) as u64;
}

/// `are_violated` is about the rules, and about the move budget.
fn oscillate_weights(weights: &mut RuleWeights, are_violated: (bool, bool), rise: Rate, fall: Rate) {
    let RuleWeights { violation, budget, level, .. } = *weights;
    let adapt = |weight, is_violated, floor| {
        adjusted(weight, if is_violated { rise } else { -fall }).clamp(floor, RULE_WEIGHT_LIMIT)
    };
    weights.violation = adapt(violation, are_violated.0, level.min(violation));
    weights.budget = adapt(budget, are_violated.1, (level >> tuned::FLOOR_SHIFT).max(1));
}

/// For repair: raises the weights of violated constraints. When one reaches its limit, all weights and the cost
/// are halved, so that any violation comes to outweigh any saving.
pub(crate) fn escalate(state: &mut SearchState<'_>) {
    oscillate(state, tuned::REPAIR_RISE, 0);
    let weights = &mut state.weights;
    if state.loads.is_at_weight_limit() || weights.violation.max(weights.budget) == RULE_WEIGHT_LIMIT {
        for resource in 0..state.loads.resources() {
            state.loads.update_weights(resource, |weight, _| weight / 2);
        }
        weights.violation = weights.violation / 2 + 1;
        weights.budget = weights.budget / 2 + 1;
        weights.cost_shift = (weights.cost_shift + 1).min(i64::BITS - 2);
    }
}

/// For annealing. An overfull site's weight jumps, and then reverts to the mean. The mean drifts so that a target
/// share of the sites is overfull.
pub(crate) fn during_anneal(state: &mut SearchState<'_>, stage: Stage) {
    let level = state.weights.level;
    let (first, last) = (tuned::OVERFULL_TARGET.0 as i64, tuned::OVERFULL_TARGET.1 as i64);
    let share = first * STAGE_END - (first - last) * stage;
    let target = state.problem().sites() as i64 * share / (HUNDRED as i64 * STAGE_END);
    let is_over_target = i64::from(state.loads.overfull) > target;
    for resource in 0..state.loads.resources() {
        let mean = state.loads.mean_weight(resource);
        let rises = is_over_target && mean <= tuned::COMMON_CEILING * level / state.loads.mean_size(resource);
        let drift = if rises { tuned::COMMON_RISE } else { -tuned::COMMON_FALL };
        state.loads.update_weights(resource, |weight, is_overfull| {
            let rate = if is_overfull { drift + tuned::OVERFULL_RISE } else { drift };
            let reversion = times(mean - weight, tuned::MEAN_REVERSION);
            (weight + times(weight, rate) + reversion + 1).max(level >> tuned::FLOOR_SHIFT)
        });
    }
    oscillate_rules(state, tuned::RULE_RISE, tuned::RULE_FALL * (tuned::RULE_FALL_END - stage) / STAGE_END);
}

/// Guesses the budget's multiplier before shakes: from its weight if an anneal has adapted that, and else high.
pub(crate) fn before_shakes(state: &mut SearchState<'_>, is_annealed: bool) {
    let weights = &mut state.weights;
    weights.multiplier = tuned::PROHIBITIVE * weights.level;
    if is_annealed {
        weights.multiplier = weights.multiplier.min(weights.budget / tuned::ANNEALED_MOVE_DIVISOR);
    }
}

/// Adapts the weights after `shakes` more shakes.
pub(crate) fn during_shakes(state: &mut SearchState<'_>, stage: Stage, shakes: i64) {
    let rise = (tuned::SHAKE_RISE * shakes / state.nodes() as i64).clamp(1, tuned::SHAKE_LARGEST_RISE);
    let fall = rise * (tuned::SHAKE_FALL_END - stage).max(0) / tuned::SHAKE_FALL_SPAN;
    for resource in 0..state.loads.resources() {
        let floor = (state.weights.level >> tuned::SHAKE_FLOOR_SHIFT) / state.loads.mean_size(resource);
        state.loads.update_weights(resource, |weight, is_overfull| {
            adjusted(weight, if is_overfull { rise } else { -fall }).max(floor)
        });
    }
    oscillate_rules(state, rise, fall);
    if state.limits_moves() {
        control_move_penalty(state, shakes);
    }
}

/// A PI controller that makes the number of moves meet the budget. The multiplier is its integral term.
fn control_move_penalty(state: &mut SearchState<'_>, shakes: i64) {
    let allowed = i64::from(state.problem().data.max_moves);
    let error: Rate = (state.moved() - allowed) * RATE_ONE / (allowed + tuned::BUDGET_SMOOTHING);
    let step = tuned::INTEGRAL_GAIN * shakes * error / state.nodes() as i64;
    let step = step.clamp(-tuned::INTEGRAL_STEP, tuned::INTEGRAL_STEP);

    let weights = &mut state.weights;
    let growth = times(weights.multiplier >> tuned::INTEGRAL_SHIFT, step) + i64::from(step > 0);
    let floor = (weights.level >> tuned::FLOOR_SHIFT).max(1);
    weights.multiplier = (weights.multiplier + growth).clamp(floor, RULE_WEIGHT_LIMIT / 2);
    weights.budget = adjusted(weights.multiplier, error.clamp(tuned::PROPORTIONAL.0, tuned::PROPORTIONAL.1));
}

/// For shakes that must stay feasible: every violation is prohibitive, and a move costs the multiplier.
pub(crate) fn for_feasible_shakes(state: &mut SearchState<'_>) {
    let RuleWeights { multiplier, level, .. } = state.weights;
    reset(state, tuned::PROHIBITIVE * level);
    state.weights.budget = multiplier;
}

/// With copies, a subgradient step: each price changes by up to `step`, in proportion to its site's overload or room.
pub(crate) fn steer_prices(state: &mut CopyState<'_>, step: Rate) {
    for resource in 0..state.loads.resources() {
        let span = FULL_STEP_SIZES * state.loads.mean_size(resource);
        for site in 0..state.problem().sites() {
            let overload = state.loads.scaled_overload(resource, site, 0).clamp(-span, span);
            let rate = (step * overload) as i32 / span as i32;
            state.loads.set_weight(resource, site, adjusted(state.loads.weight(resource, site), rate.into()));
        }
    }
    oscillate_copy_rules(state, step, step);
}

/// With copies, raises the penalties for whatever is violated, and leaves the prices alone.
pub(crate) fn harden(state: &mut CopyState<'_>, rise: Rate) {
    if state.loads.overfull > 0 {
        state.hardness = adjusted(state.hardness, rise).min(RULE_WEIGHT_LIMIT);
    }
    oscillate_copy_rules(state, rise, 0);
}

fn oscillate_copy_rules(state: &mut CopyState<'_>, rise: Rate, fall: Rate) {
    let are_violated = (state.total().violations > 0, state.excess_moves(0) > 0);
    oscillate_weights(&mut state.weights, are_violated, rise, fall);
    state.work += work::VISIT * (state.loads.resources() * state.problem().sites()) as u64;
}
