//! A placement under change, with its loads and its totals. It applies changes, and chooses none.

use std::ops::Range;

use super::quotas::Counts;
use super::tally::Tally;
use super::units::Units;
use crate::model::layout::{Layout, Sites};

/// A change to one unit. A slot is a copy's place in the unit's sites, and slot 0 is the primary.
#[derive(Clone, Copy, Debug)]
pub(super) enum Change {
    Move {
        slot: usize,
        to: u16,
    },
    Add(u16),
    /// The last copy takes its slot.
    Drop(usize),
    Promote(usize),
}

impl Change {
    #[inline(always)]
    pub fn apply(self, sites: &mut Sites) {
        match self {
            Self::Move { slot, to } => sites[slot] = to,
            Self::Add(site) => sites.push(site),
            Self::Drop(slot) => _ = sites.swap_remove(slot),
            Self::Promote(slot) => sites.swap(0, slot),
        }
    }

    /// The site that loses a copy, and the one that gains one.
    #[inline(always)]
    pub fn ends(self, sites: &[u16]) -> (Option<u16>, Option<u16>) {
        match self {
            Self::Move { slot, to } => (Some(sites[slot]), Some(to)),
            Self::Add(site) => (None, Some(site)),
            Self::Drop(slot) => (Some(sites[slot]), None),
            Self::Promote(_) => (None, None),
        }
    }

    /// The change that takes this one back, unless it is a drop.
    pub fn inverse(self, sites: &[u16]) -> Option<Self> {
        match self {
            Self::Move { slot, .. } => Some(Self::Move { slot, to: sites[slot] }),
            Self::Add(_) => Some(Self::Drop(sites.len())),
            Self::Drop(_) => None,
            Self::Promote(_) => Some(self),
        }
    }
}

#[derive(Clone)]
pub(super) struct State<'a> {
    pub units: &'a Units<'a>,
    /// By unit.
    pub sites: Vec<Sites>,
    /// Site × limit.
    pub excess: Vec<f64>,
    counts: Counts,
    pub total: Tally,
}

impl<'a> State<'a> {
    /// No unit has a copy.
    pub fn empty(units: &'a Units<'a>) -> Self {
        Self {
            units,
            sites: vec![Sites::new(); units.len()],
            excess: units.constraints.empty.clone(),
            counts: Counts::default(),
            total: Tally::of((0..units.len()).map(|unit| units.count_faults(unit, &[])).sum(), 0.0),
        }
    }

    pub fn of<'s>(units: &'a Units<'a>, sites_of: impl Fn(usize) -> &'s [u16]) -> Self {
        let mut state = Self::empty(units);
        (0..units.len()).for_each(|unit| state.set(unit, sites_of(unit)));
        state
    }

    /// Each unit is where the layout has its first member, or with no layout, where it is today.
    pub fn new(units: &'a Units<'a>, layout: Option<&Layout>) -> Self {
        Self::of(units, |unit| layout.map_or(units.homes(unit), |layout| &layout[units.members[unit][0]]))
    }

    /// The same with its totals added up again, free of the rounding that very large terms leave behind.
    pub fn recounted(&self) -> Self {
        Self::of(self.units, |unit| &self.sites[unit])
    }

    pub fn layout(&self) -> Layout {
        self.units.unit_of.iter().map(|&unit| &self.sites[unit as usize]).collect()
    }

    #[inline(always)]
    pub fn quota_faults(&self, unit: usize, site: u16) -> i32 {
        self.counts.faults(self.units, unit, &self.sites[unit], site)
    }

    /// Whether a unit has a copy that is new, or another primary than today.
    pub fn is_changed(&self, unit: usize) -> bool {
        let (sites, mut members) = (&self.sites[unit], self.units.members[unit].iter());
        members.any(|&j| match self.units.instance.homes(j) {
            [] => false,
            homes => sites.first() != homes.first() || sites.iter().any(|site| !homes.contains(site)),
        })
    }

    #[inline(always)]
    fn load(&mut self, unit: usize, site: u16, limits: Range<usize>, sign: f64) {
        let constraints = &self.units.constraints;
        let cells = self.excess[constraints.cells(site, &limits)].iter_mut();
        cells.zip(&constraints.needs(unit)[limits]).for_each(|(excess, need)| *excess += sign * need);
    }

    #[inline(always)]
    fn count_copy(&mut self, unit: usize, site: u16, copies: i32) {
        self.load(unit, site, self.units.constraints.on_copies(), copies.into());
        self.counts.add(self.units, unit, site, copies);
    }

    #[inline(always)]
    fn count_primary(&mut self, unit: usize, sign: f64) {
        if let Some(&site) = self.sites[unit].first() {
            self.load(unit, site, self.units.constraints.on_primaries(), sign);
        }
    }

    /// `tally` is what the change adds to the total.
    pub fn apply(&mut self, unit: usize, change: Change, tally: Tally) {
        let (from, to) = change.ends(&self.sites[unit]);
        from.into_iter().for_each(|site| self.count_copy(unit, site, -1));
        to.into_iter().for_each(|site| self.count_copy(unit, site, 1));
        self.count_primary(unit, -1.0);
        change.apply(&mut self.sites[unit]);
        self.count_primary(unit, 1.0);
        self.total = self.total + tally;
    }

    /// Gives a unit any sites at all.
    pub fn set(&mut self, unit: usize, sites: &[u16]) {
        self.total = self.total + (self.unit_tally(unit, sites) - self.unit_tally(unit, &self.sites[unit]));
        self.count_primary(unit, -1.0);
        let old = std::mem::replace(&mut self.sites[unit], sites.into());
        self.count_primary(unit, 1.0);
        old.into_iter().for_each(|site| self.count_copy(unit, site, -1));
        sites.iter().for_each(|&site| self.count_copy(unit, site, 1));
    }
}
