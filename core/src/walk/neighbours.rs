//! Looks through one unit's moves and swaps.
//!
//! One vector pass over the unit's row finds the few sites worth a closer look. That is enough for swaps too:
//! a swap's delta is at least the sum of its two moves' deltas, so if it is below a bound, one of them is below
//! half the bound, and the swap is found from that side.

use super::graph::DENSE;
use super::prices::charge;
use super::{Change, Walk};
use crate::random::Random;

/// The most partners that a full look tries on one site, so that its work stays bounded.
const PARTNERS: usize = 16;
/// The most sites, and partners on each, that a random look tries: in a small graph and in a large one.
const SAMPLES: [(usize, usize); 2] = [(24, 6), (8, 4)];

/// What to make of a change that breaks something.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Refuse it. The walk must be feasible.
    Strict,
    /// Add the price of what it breaks, and take off the price of what it mends.
    Priced,
}

impl Walk<'_> {
    /// The unit's change of least value below `bound`, among those that `admits` accepts.
    ///
    /// A value is twice the priced delta, plus or minus 1 if more or fewer fragments end away from home.
    pub(crate) fn best_change(
        &mut self,
        unit: usize,
        mode: Mode,
        mut bound: i64,
        admits: &dyn Fn(&Self, Change) -> bool,
    ) -> Option<(Change, i64)> {
        let (from, small) = (self.site(unit), self.units() <= DENSE);
        let relief = if mode == Mode::Strict { 0 } else { self.relief(unit, 0) };
        let reach =
            (bound / 2).max(bound / 4) + i64::from(self.graph.problem.data.features.homes || bound != 0);
        let is_exact =
            self.prices.cost_shift == 0 && (self.graph.problem.data.features.cheap_diagonal || !small);
        let limit = if is_exact { self.gains.cost(unit, from) + relief + reach } else { i64::MAX };
        let count = self.gains.sites_below(unit, self.loads.crowding(0), limit, self.found);
        self.work += self.gains.row_work() + 8;
        let mut best = None;
        for at in 0..count {
            let to = usize::from(self.found[at]);
            if to == from {
                continue;
            }
            let partners = self.residents.count(to).min(if small { DENSE } else { PARTNERS });
            self.work += 6 * (partners as u64 + 1);
            for turn in 0..=partners {
                let change = Change { unit, to, partner: (turn > 0).then(|| self.residents.take_turn(to)) };
                if let Some(value) = self.value(change, mode, bound)
                    && admits(self, change)
                {
                    (best, bound) = (Some((change, value)), value);
                }
            }
        }
        best
    }

    #[inline(always)]
    fn value(&self, change: Change, mode: Mode, bound: i64) -> Option<i64> {
        let penalty = self.loads.penalty(0, self.site(change.unit), change.to, self.shifted(0, change));
        let priced = match mode {
            Mode::Strict if penalty > 0 => return None,
            Mode::Strict => self.delta(change),
            Mode::Priced => (self.delta(change) >> self.prices.cost_shift) + penalty,
        };
        if !self.ruled {
            return (2 * priced < bound).then_some(2 * priced);
        }
        let priced = match mode {
            Mode::Strict if 2 * priced > bound || !self.is_feasible_after(change) => return None,
            Mode::Strict => priced,
            Mode::Priced => self.with_rules(change, priced, bound / 2 + 1)?,
        };
        Some(2 * priced + self.moved_delta(change).signum()).filter(|&value| value < bound)
    }

    /// Adds the price of further resources and of rules. `None` if the sum is not below `bound`.
    fn with_rules(&self, change: Change, mut priced: i64, bound: i64) -> Option<i64> {
        let from = self.site(change.unit);
        if change.partner.is_some_and(|v| self.barred(v, from) != 0) {
            return None;
        }
        for resource in 1..self.loads.resources() {
            priced += self.loads.penalty(resource, from, change.to, self.shifted(resource, change));
        }
        if self.graph.problem.limits_moves() {
            let over = self.over_budget(self.moved + self.moved_delta(change)) - self.over_budget(self.moved);
            priced += charge(self.prices.budget, over);
        }
        if self.faults > 0 || priced < bound {
            priced += charge(self.prices.fault, self.fault_delta(change));
        }
        (priced < bound).then_some(priced)
    }

    /// The most that a unit's leaving could take off the penalties, counting resources from `first` on.
    #[inline]
    fn relief(&self, unit: usize, first: usize) -> i64 {
        let site = self.site(unit);
        let resources = first..self.loads.resources();
        let mut relief = resources.map(|r| -self.loads.surcharge(r, site, -self.graph.size(r, unit))).sum();
        if self.ruled {
            relief += charge(self.prices.fault, self.faults_of(unit));
            relief += charge(self.prices.budget, self.over_budget(self.moved).min(self.away(unit, site)));
        }
        relief
    }

    /// A change of the unit whose priced delta is below `bound`, chosen at random.
    ///
    /// The sites are sifted by reduced cost: the unit pays the toll for the room that it lacks there, and is
    /// credited for the room that it frees, which a partner may use.
    #[inline]
    pub(crate) fn some_change(
        &mut self,
        unit: usize,
        bound: i64,
        random: &mut Random,
    ) -> Option<(Change, i64)> {
        let (from, size) = (self.site(unit), self.graph.size(0, unit));
        let (weight, here) = (self.loads.weight(0, size), self.gains.cost(unit, from));
        let credit = (self.loads.toll(from) * weight).max(-self.loads.surcharge(0, from, -size));
        // What the rules and further resources can give back, or are sure to take, decides most changes early.
        let mut reach = bound;
        if self.ruled {
            reach += self.relief(unit, 1);
            if self.over_budget(self.moved + 1) > 0 && self.away(unit, from) == 0 {
                reach -= charge(self.prices.budget, self.away(unit, usize::MAX));
            }
        }
        let (sites, partners) = SAMPLES[usize::from(self.units() > DENSE)];
        let count =
            self.gains.sites_below(unit, self.loads.crowding(weight), here + credit + reach, self.found);
        self.work += self.gains.row_work() + 12;
        let mut at = random.below(count);
        for _ in 0..count.min(sites) {
            at = if at + 1 < count { at + 1 } else { 0 };
            let to = usize::from(self.found[at]);
            if to == from {
                continue;
            }
            // A site where the unit breaks a rule is of use only in a swap with the very partner that it breaks it with.
            // That is rare and dear to look for, so one visit in eight does.
            if self.ruled && self.pair_faults(unit, to, None) > self.faults_of(unit) && random.below(8) > 0 {
                self.work += 12;
                continue;
            }
            let there = self.gains.cost(unit, to) - here;
            let change = Change { unit, to, partner: None };
            if let Some(priced) =
                self.passes(change, there + self.loads.penalty(0, from, to, size), reach, bound)
            {
                return Some((change, priced));
            }
            let (partners, pair_term) =
                (self.residents.count(to).min(partners), self.gains.pair_term(from, to));
            self.work += 6 * (partners as u64 + 1);
            for _ in 0..partners {
                let partner = self.residents.take_turn(to);
                let back = self.gains.cost(partner, from) - self.gains.cost(partner, to);
                let priced =
                    there + back + self.loads.penalty(0, from, to, size - self.graph.size(0, partner));
                let change = Change { unit, to, partner: Some(partner) };
                // The pair term is the dearest to look up, and seldom negative.
                if (priced < reach || pair_term < 0)
                    && let Some(priced) = self.passes(
                        change,
                        priced + self.graph.between(unit, partner) * pair_term,
                        reach,
                        bound,
                    )
                {
                    return Some((change, priced));
                }
            }
        }
        None
    }

    #[inline(always)]
    fn passes(&mut self, change: Change, priced: i64, reach: i64, bound: i64) -> Option<i64> {
        if priced >= reach || !self.ruled {
            return (priced < reach).then_some(priced);
        }
        self.work += 24;
        self.with_rules(change, priced, bound)
    }
}
