//! Makes changes that improve the true score, until there are none.

use std::cmp::Ordering;

use super::budget::Until;
use super::focus::Priced;
use super::parameters::*;
use super::score::{Score, Strict};
use super::walker::{Walk, Walker};

/// Which units a descent changes, and how.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    All,
    /// All, and among those that break a rule the smallest first, which repairs the most if data or room runs out.
    SmallestFirst,
    /// Those that break a rule of place, until they do not.
    Faults,
    /// All, but only by changes that lessen a violation or the imbalance, and only until none is left.
    Soundness,
    /// Those that differ from today.
    Changed,
    /// The same, and only back to today's sites.
    Returns,
}

impl Scope {
    /// A change is made if its score is below this.
    fn threshold(self) -> Score {
        if self == Self::Soundness { Score::least_repair() } else { Score::default() }
    }
}

type Descent<'w, 'a, 'b> = Walker<'w, 'a, 'b, Strict>;

/// Repairing faults goes on whatever the budget, as there is no answer without it.
pub(super) fn descend(walk: &mut Walk<'_, '_>, scope: Scope, until: Until) {
    let (units, judge) = (walk.state.units, Strict::new(&walk.state));
    let mut walker = Walker::new(walk, judge);
    let mut order: Vec<usize> = (0..units.len()).filter(|&unit| !units.rules[unit].is_frozen).collect();
    walker.survey();
    if scope == Scope::Faults {
        order.sort_by(|&a, &b| units.size(b).total_cmp(&units.size(a)));
    } else if walker.walk.gate.is_some() {
        order = walker.by_gain(order, scope, until.position);
    }
    let (mut exchanges, mut sites) = (scope == Scope::Soundness, Vec::new());
    for _ in 0..if scope == Scope::Faults { 1 } else { PASSES } {
        let mut changed = false;
        for &unit in &order {
            if scope != Scope::Faults && walker.walk.budget.has_reached(until) {
                return;
            }
            if !matches!(scope, Scope::Changed | Scope::Returns) || walker.walk.state.is_changed(unit) {
                let is_changed = walker.improve(unit, scope, exchanges, &mut sites);
                if is_changed && scope == Scope::Soundness && walker.walk.state.score().is_sound() {
                    return;
                }
                changed |= is_changed;
            }
        }
        // Exchanges take far longer than single changes, so they wait until those have run out.
        if !changed && std::mem::replace(&mut exchanges, true) {
            return;
        }
        walker.survey();
    }
}

impl Descent<'_, '_, '_> {
    /// The units whose best change gains most come first, since room or a budget may not last for all.
    fn by_gain(&mut self, units: Vec<usize>, scope: Scope, end: f64) -> Vec<usize> {
        let (mut sites, mut changes) = (Vec::new(), Vec::new());
        let middle = (self.walk.budget.position() + end) / 2.0;
        let gain = |unit: usize| {
            changes.clear();
            if self.walk.budget.position() < middle {
                self.load(unit);
                self.candidates(&mut sites);
                self.price_all(&sites, &mut changes);
            }
            let values = changes.iter().map(|priced: &Priced<Score>| priced.value);
            (values.fold(Score::default(), |best, value| if value < best { value } else { best }), unit)
        };
        let mut gains: Vec<(Score, usize)> = units.into_iter().map(gain).collect();
        gains.sort_by(|a, b| a.0.total_cmp(&b.0));
        if scope == Scope::SmallestFirst {
            let (units, repairs) = (self.walk.state.units, gains.partition_point(|gain| gain.0.is_repair()));
            gains[..repairs].sort_by(|a, b| units.size(a.1).total_cmp(&units.size(b.1)));
        }
        gains.into_iter().map(|gain| gain.1).collect()
    }

    /// Each drop and promotion, and the best change for each of these sites.
    fn price_all(&mut self, sites: &[u16], changes: &mut Vec<Priced<Score>>) {
        let (state, focus, judge) = (&self.walk.state, &mut self.focus, &self.judge);
        changes.clear();
        for slot in 0..state.sites[focus.unit].len() {
            changes
                .extend(focus.drop(state, judge, slot).into_iter().chain(focus.promote(state, judge, slot)));
        }
        changes.extend(sites.iter().filter_map(|&site| focus.arrive(state, judge, site)));
        self.walk.budget.spend(STRICT_FACTOR * state.units.work(focus.unit) * (1 + changes.len()));
    }

    /// Says whether it changed the unit.
    fn improve(&mut self, unit: usize, scope: Scope, exchanges: bool, sites: &mut Vec<u16>) -> bool {
        let (units, mut changes, mut changed) = (self.walk.state.units, Vec::new(), false);
        self.load(unit);
        let is_done = |this: &Self| scope == Scope::Faults && !this.focus.has_faults(&this.walk.state);
        let mut tries_all = false;
        for _ in 0..units.rules[unit].least + self.walk.state.sites[unit].len() + 1 {
            match scope {
                _ if is_done(self) => break,
                Scope::Returns => units.homes(unit).clone_into(sites),
                _ if tries_all => self.all_sites(sites),
                _ => self.candidates(sites),
            }
            let mut progressed = false;
            // A unit with many sites to try takes the best of each batch, rather than weigh all for one change.
            for batch in sites.chunks(BATCH) {
                self.price_all(batch, &mut changes);
                progressed |=
                    self.make_best(&mut changes, scope) || (exchanges && self.exchange_any(&changes, scope));
                if is_done(self) {
                    break;
                }
            }
            changed |= progressed;
            let may_widen = scope != Scope::Returns && !tries_all && units.draws(unit).is_some();
            tries_all = !progressed;
            if !self.focus.has_faults(&self.walk.state) || !(progressed || may_widen) {
                break;
            }
        }
        changed
    }

    /// Makes the best improving change that the gate admits.
    fn make_best(&mut self, changes: &mut [Priced<Score>], scope: Scope) -> bool {
        for first in 0..changes.len() {
            let order = |&a: &usize, &b: &usize| {
                changes[a].value.partial_cmp(&changes[b].value).unwrap_or(Ordering::Equal)
            };
            changes.swap(first, (first..changes.len()).min_by(order).unwrap_or(first));
            if changes[first].value >= scope.threshold() {
                break;
            }
            if self.make(&changes[first]) {
                return true;
            }
        }
        false
    }

    fn exchange_any(&mut self, changes: &[Priced<Score>], scope: Scope) -> bool {
        let tries = (EXCHANGE_WORK / self.walk.state.units.len()).clamp(LEAST_EXCHANGES, MOST_EXCHANGES);
        changes.iter().any(|priced| {
            // A site below one band may be at the top of another, and can then take a copy only in exchange.
            let to = priced.change.ends(&self.walk.state.sites[self.focus.unit]).1;
            let is_wanted = scope == Scope::Soundness && to.is_some_and(|to| self.is_underloaded(to));
            (is_wanted || priced.unhindered < scope.threshold())
                && self.exchange(priced, scope.threshold(), tries)
        })
    }
}

/// Sends back to today's sites each set of changed units that traffic joins, if the score is better for it. Such a set
/// may have moved as a whole for no gain, and then none of its members can return alone.
pub(super) fn return_sets(walk: &mut Walk<'_, '_>) {
    let (units, state) = (walk.state.units, &mut walk.state);
    let mut is_waiting: Vec<bool> = (0..units.len()).map(|unit| state.is_changed(unit)).collect();
    for first in (0..units.len()).filter(|&unit| !units.links.row(unit).is_empty()) {
        let (mut set, mut next) =
            (Vec::from_iter(std::mem::take(&mut is_waiting[first]).then_some(first)), 0);
        while let Some(&unit) = set.get(next) {
            let partners = units.links[unit].iter().map(|&row| units.partner(unit, row));
            set.extend(partners.filter(|&partner| std::mem::take(&mut is_waiting[partner])));
            next += 1;
        }
        if set.len() > 1 && walk.budget.position() < 1.0 {
            let (before, total) = (state.score(), state.total);
            let old: Vec<_> = set.iter().map(|&unit| state.sites[unit].clone()).collect();
            set.iter().for_each(|&unit| state.set(unit, units.homes(unit)));
            if state.score() >= before {
                set.iter().zip(old).for_each(|(&unit, sites)| state.set(unit, &sites));
                state.total = total;
            }
            walk.budget.spend(state.excess.len() + set.len() * units.work(first));
        }
    }
}
