//! The penalised objective: cost + Σ weight × violation. Capacity's weights, one for each site, are in `loads`.

use super::{Change, SearchState};
use crate::kernel::BRANCHES_ARE_CHEAP;
use crate::model::rules::capacity;
use crate::parameters::penalty::{MEAN_DELTA, SAMPLE_BITS, SAMPLE_SLIP, SAMPLE_STRIDES};

/// A penalty is held below this, so that a few can be added without overflow.
const PENALTY_LIMIT: i64 = 1 << 59;

/// The penalty weights of all rules but capacity.
#[derive(Clone, Copy, Default)]
pub(crate) struct RuleWeights {
    /// For each violation of allowed sites, links or apart.
    pub violation: i64,
    /// For each move over the budget. Ejections charge it for every move, as a Lagrange multiplier.
    pub budget: i64,
    /// During shakes, the estimate of that multiplier: the move penalty at which the budget is just used up.
    pub multiplier: i64,
    /// Scans halve costs this many times, in place of raising weights past their limit.
    pub cost_shift: u32,
    /// What the weights were last reset to. Their floors and ceilings are relative to it.
    pub level: i64,
}

/// `weight × count`, saturating.
#[cfg_attr(not(target_os = "none"), inline)]
#[cfg_attr(target_os = "none", inline(never))]
pub(crate) fn penalty(weight: i64, count: i64) -> i64 {
    if BRANCHES_ARE_CHEAP && count == 0 {
        return 0;
    }
    weight.saturating_mul(count).clamp(-PENALTY_LIMIT, PENALTY_LIMIT)
}

impl SearchState<'_> {
    /// An estimate of the mean absolute delta of a move, scaled: the yardstick for temperatures and weights.
    pub fn mean_delta(&self) -> i64 {
        let (nodes, sites) = (self.nodes(), self.problem().sites());
        let samples = if nodes > 0 { 1 << SAMPLE_BITS } else { 0 };
        let share = |i: usize| {
            let node = i * SAMPLE_STRIDES.0 % nodes;
            let site = (i * SAMPLE_STRIDES.1 + i / SAMPLE_SLIP) % sites;
            (self.gains.cost(node, site) - self.gains.cost(node, self.site(node))).abs() >> SAMPLE_BITS
        };
        (0..samples).map(share).sum::<i64>().clamp(MEAN_DELTA.0, MEAN_DELTA.1)
    }

    /// Completes the penalised delta of a change, of which `partial` has the cost and the first resource. `None`
    /// if it is not below `bound`, or if the partner would land on a site that bars it.
    pub fn complete_delta(&self, change: Change, partial: i64, bound: i64) -> Option<i64> {
        let from = self.site(change.node);
        if change.partner.is_some_and(|partner| self.gains.is_barred(partner, from)) {
            return None;
        }
        let mut delta = partial;
        for resource in 1..self.loads.resources() {
            delta += self.loads.transfer_penalty(resource, from, change.to, self.net_size(resource, change));
        }
        if self.limits_moves() {
            let excess = self.excess_moves(self.moved_delta(change)) - self.excess_moves(0);
            delta += penalty(self.weights.budget, excess);
        }
        // With no violation to end, the last term cannot be negative.
        if self.rule_violations > 0 || delta < bound {
            delta += penalty(self.weights.violation, self.violation_delta(change));
        }
        (delta < bound).then_some(delta)
    }

    /// The most that the penalties can fall when a node leaves its site, counting resources from `first` on.
    #[inline]
    pub fn removable_penalty(&self, node: usize, first: usize) -> i64 {
        let site = self.site(node);
        let resources = first..self.loads.resources();
        let mut sum = resources.map(|r| -self.loads.penalty_delta(r, site, -self.graph.size(r, node))).sum();
        if self.has_rules {
            sum += penalty(self.weights.violation, self.violations_of(node));
            sum += penalty(self.weights.budget, self.excess_moves(0).min(self.moved_at(node, site)));
        }
        sum
    }

    /// The move penalty if `node` is on `site`: zero at its current site, and where there is no budget.
    #[inline]
    pub fn move_penalty(&self, node: usize, site: usize) -> i64 {
        if self.limits_moves() { penalty(self.weights.budget, self.moved_at(node, site)) } else { 0 }
    }

    /// What a site's capacity penalties change by when a node arrives, or with `sign` -1 leaves.
    #[inline]
    pub fn overload_delta(&self, node: usize, site: usize, sign: i64) -> i64 {
        let mut delta = 0;
        for resource in 0..self.loads.resources() {
            let size = sign * self.graph.size(resource, node);
            if capacity::is_violated(self.loads.room(resource, site) - size.max(0)) {
                delta += self.loads.penalty_delta(resource, site, size);
            }
        }
        delta
    }
}
