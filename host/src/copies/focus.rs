//! Prices the changes to one unit, from what it keeps about each of the unit's copies.

use super::readers::Readers;
use super::score::Judge;
use super::state::{Change, State};
use super::tally::Tally;
use crate::model::layout::Sites;
use crate::model::rules::copies::PerZone;

#[derive(Clone, Copy)]
pub(super) struct Priced<V> {
    pub change: Change,
    pub tally: Tally,
    pub value: V,
    /// Its value if a second change made room for it: the least, with the load at either end or both left out.
    pub unhindered: V,
    /// The budgets stand in its way.
    pub overspends: bool,
}

/// The cheaper of two, and the first on a tie.
#[inline(always)]
pub(super) fn cheaper<V: PartialOrd>(a: Option<Priced<V>>, b: Option<Priced<V>>) -> Option<Priced<V>> {
    match (&a, &b) {
        (Some(first), Some(second)) if second.value < first.value => b,
        (Some(_), _) => a,
        (None, _) => b,
    }
}

/// What giving up one copy does.
#[derive(Clone, Copy)]
struct Slot<V> {
    /// Without the zones, and without all that involves the primary.
    tally: Tally,
    zone_faults: i32,
    unload: V,
    /// Both of those, and the replication that it saves. Slots are compared by this.
    value: V,
}

/// The site that gains in a change: its load, and the quotas that it breaks.
#[derive(Clone, Copy, Default)]
struct Arrival<V> {
    load: V,
    quota_faults: i32,
}

pub(super) struct Focus<'a, V> {
    pub unit: usize,
    readers: Readers<'a>,
    slots: Vec<Slot<V>>,
    /// Nothing depends on which copy is the primary, so all slots are alike.
    is_leaderless: bool,
    written: f64,
    lead_cost: f64,
    joint: Tally,
    /// The value of the primary's leaving its site.
    resign: V,
    trial: Sites,
}

impl<'a, V: Copy + Default + PartialOrd + std::ops::Add<Output = V>> Focus<'a, V> {
    pub fn new(sites: usize) -> Self {
        Self {
            unit: 0,
            readers: Readers::new(sites),
            slots: Vec::new(),
            is_leaderless: false,
            written: 0.0,
            lead_cost: 0.0,
            joint: Tally::default(),
            resign: V::default(),
            trial: Sites::new(),
        }
    }

    /// It stays valid until the judge changes, or the state does other than by [`apply`](Self::apply).
    pub fn load(&mut self, state: &State<'a>, judge: &impl Judge<Value = V>, unit: usize) {
        (self.unit, self.written) = (unit, state.units.written(unit));
        self.is_leaderless = !state.units.primary_matters(unit) && state.units.homes(unit).is_empty();
        self.readers.load(state.units, unit, &state.sites[unit]);
        self.refresh(state, judge);
    }

    pub fn apply(&mut self, state: &mut State<'a>, judge: &impl Judge<Value = V>, priced: &Priced<V>) {
        let (from, to) = priced.change.ends(&state.sites[self.unit]);
        state.apply(self.unit, priced.change, priced.tally);
        self.readers.follow(state.units, &state.sites[self.unit], from, to);
        self.refresh(state, judge);
    }

    fn refresh(&mut self, state: &State<'_>, judge: &impl Judge<Value = V>) {
        let (units, unit, sites) = (state.units, self.unit, &state.sites[self.unit][..]);
        self.slots.clear();
        for &site in sites {
            let tally = Tally::of(0, self.readers.loss(site)) - state.held_tally(unit, site);
            let unload = judge.load(state, unit, site, units.constraints.on_copies(), -1.0);
            let value =
                unload + judge.tally(&(tally - Tally::of(0, self.written * units.distance(sites[0], site))));
            self.slots.push(Slot { tally, zone_faults: -self.zone_faults(state, site, 1), unload, value });
        }
        self.joint = state.joint_tally(unit, sites, self.written);
        (self.lead_cost, self.resign) = sites.first().map_or_else(Default::default, |&site| {
            (
                state.lead_cost(unit, site),
                judge.load(state, unit, site, units.constraints.on_primaries(), -1.0),
            )
        });
    }

    /// The faults that one more copy in a site's zone causes, if the zone had `fewer` copies than it has.
    #[inline(always)]
    fn zone_faults(&self, state: &State<'_>, site: u16, fewer: usize) -> i32 {
        let (units, zones) = (state.units, &state.units.instance.zones);
        let rule = units.rules[self.unit].per_zone;
        if rule.max.is_none() && rule.min.is_none() {
            return 0;
        }
        let (zone, members) = (zones.zone(site), units.members[self.unit].len() as i32);
        let count = zones.count(&state.sites[self.unit], zone) - fewer;
        let is_wanted =
            rule.min.is_some_and(|min| count < min.into() && zones.open.binary_search(&zone).is_ok());
        members * (i32::from(rule.max.is_some_and(|max| count >= max.into())) - i32::from(is_wanted))
    }

    /// Whether the unit breaks a rule of place.
    pub fn has_faults(&self, state: &State<'_>) -> bool {
        self.joint.faults > 0
            || self.slots.iter().any(|slot| slot.tally.faults < 0)
            || state.units.count_faults(self.unit, &state.sites[self.unit]) > 0
    }

    /// The best change that brings a copy to a site: a move of any copy, or one copy more.
    #[inline]
    pub fn arrive(
        &mut self,
        state: &State<'_>,
        judge: &impl Judge<Value = V>,
        site: u16,
    ) -> Option<Priced<V>> {
        let (units, unit, sites) = (state.units, self.unit, &state.sites[self.unit][..]);
        if sites.contains(&site) || !units.permits(unit, site) {
            return None;
        }
        let (rules, zones) = (&units.rules[unit], &units.instance.zones);
        let added = units.copy_tally(unit, site) + Tally::of(0, self.readers.weigh(units, sites, site));
        let load = judge.load(state, unit, site, units.constraints.on_copies(), 1.0);
        let arrival = Arrival { load, quota_faults: state.quota_faults(unit, site) };
        let zone_faults = self.zone_faults(state, site, 0);
        // What a move from a slot adds to the two ends taken alone.
        let interplay = |this: &Self, slot: usize| {
            let stays = zones.zone(sites[slot]) == zones.zone(site);
            let faults = if stays { 0 } else { zone_faults + this.slots[slot].zone_faults };
            Tally::of(faults, -this.readers.offset(sites[slot]))
        };
        let mut secondary: Option<(usize, V)> = None;
        let (leaders, has_zone_rule) =
            (usize::from(!self.is_leaderless), rules.per_zone != PerZone::default());
        for (slot, (&held, own)) in sites.iter().zip(&self.slots).enumerate().skip(leaders) {
            let value = match has_zone_rule {
                true => own.value + judge.tally(&interplay(self, slot)),
                false => own.value + judge.cost(-self.readers.offset(held)),
            };
            if secondary.is_none_or(|best| value < best.1) {
                secondary = Some((slot, value));
            }
        }
        let mut best = None;
        for slot in secondary.map(|best| best.0).into_iter().chain(0..leaders.min(sites.len())) {
            let Slot { tally, unload, .. } = self.slots[slot];
            let tally = added + tally + interplay(self, slot);
            if tally.faults <= self.joint.faults {
                best = cheaper(
                    best,
                    Some(self.price(state, judge, Change::Move { slot, to: site }, tally, unload, arrival)),
                );
            }
        }
        let repaired = if sites.len() < rules.least { units.members[unit].len() as i32 } else { 0 };
        // A copy too many for its zone is no repair, as no plan may crowd a zone.
        if sites.len() < rules.most && zone_faults <= 0 {
            let tally = added + Tally::of(zone_faults - repaired, 0.0);
            best = cheaper(
                best,
                Some(self.price(state, judge, Change::Add(site), tally, V::default(), arrival)),
            );
        }
        best
    }

    /// `None` if the unit has no copy to spare.
    #[inline]
    pub fn drop(
        &mut self,
        state: &State<'_>,
        judge: &impl Judge<Value = V>,
        slot: usize,
    ) -> Option<Priced<V>> {
        let (units, count) = (state.units, self.slots.len());
        let rules = Some(&units.rules[self.unit]).filter(|rules| count > rules.least)?;
        let Slot { tally, zone_faults, unload, .. } = self.slots[slot];
        let repaired = if count > rules.most { units.members[self.unit].len() as i32 } else { 0 };
        let tally = tally + Tally::of(zone_faults - repaired, 0.0);
        Some(self.price(state, judge, Change::Drop(slot), tally, unload, Arrival::default()))
    }

    /// `None` if that could gain nothing.
    #[inline]
    pub fn promote(
        &mut self,
        state: &State<'_>,
        judge: &impl Judge<Value = V>,
        slot: usize,
    ) -> Option<Priced<V>> {
        (slot > 0 && (self.joint.promotions > 0 || state.units.primary_matters(self.unit))).then(|| {
            self.price(
                state,
                judge,
                Change::Promote(slot),
                Tally::default(),
                V::default(),
                Arrival::default(),
            )
        })
    }

    /// Adds what involves the primary, and the budgets.
    #[inline(always)]
    fn price(
        &mut self,
        state: &State<'_>,
        judge: &impl Judge<Value = V>,
        change: Change,
        mut tally: Tally,
        mut unload: V,
        Arrival { mut load, quota_faults }: Arrival<V>,
    ) -> Priced<V> {
        let (unit, sites, constraints) = (self.unit, &state.sites[self.unit][..], &state.units.constraints);
        if !self.is_leaderless {
            self.trial.clear();
            sites.iter().for_each(|&site| self.trial.push(site));
            change.apply(&mut self.trial);
            tally = tally + (state.joint_tally(unit, &self.trial, self.written) - self.joint);
            let primary = self.trial[0];
            if sites.first() != Some(&primary) {
                tally.cost += state.lead_cost(unit, primary) - self.lead_cost;
                unload = unload + self.resign;
                load = load + judge.load(state, unit, primary, constraints.on_primaries(), 1.0);
            }
        }
        let least = |a: V, b: V| if b < a { b } else { a };
        let unhindered = judge.tally(&tally) + least(V::default(), least(unload, load));
        tally.faults += quota_faults;
        let budgets = if constraints.has_budget() { judge.budgets(state, &tally) } else { V::default() };
        let value = judge.tally(&tally) + unload + load + budgets;
        Priced { change, tally, value, unhindered, overspends: budgets > load && budgets > V::default() }
    }
}
