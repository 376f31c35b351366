//! What a unit comes to on a set of sites, apart from the load that it puts there.

use std::ops::{Add, Sub};

use super::state::State;
use super::units::Units;
use crate::model::candidate::is_promoted;
use crate::model::rules::together::are_together;

/// For a unit, for the whole placement, or for a change.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Tally {
    pub cost: f64,
    /// The size of the new copies, and their size times distance.
    pub data: f64,
    pub copying: f64,
    /// Copies that are missing or against a rule of place.
    pub faults: i32,
    pub moves: i32,
    pub promotions: i32,
}

impl Tally {
    #[inline(always)]
    pub fn of(faults: i32, cost: f64) -> Self {
        Self { faults, cost, ..Self::default() }
    }

    /// In the order of the budgets.
    #[inline(always)]
    pub fn spent(&self) -> [f64; 2] {
        [self.moves.into(), self.data]
    }
}

macro_rules! by_field {
    ($operation:ident, $method:ident) => {
        impl $operation for Tally {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self {
                    cost: self.cost.$method(other.cost),
                    data: self.data.$method(other.data),
                    copying: self.copying.$method(other.copying),
                    faults: self.faults.$method(other.faults),
                    moves: self.moves.$method(other.moves),
                    promotions: self.promotions.$method(other.promotions),
                }
            }
        }
    };
}
by_field!(Add, add);
by_field!(Sub, sub);

impl Units<'_> {
    /// What one copy comes to, wherever all others are: its site cost, its move and its bars.
    #[inline(always)]
    pub(super) fn copy_tally(&self, unit: usize, site: u16) -> Tally {
        let costs = self.site_costs.row(unit);
        let own = costs.binary_search_by_key(&site, |cost| cost.site).map_or(0.0, |at| costs[at].amount);
        let mut tally = Tally::of(0, own);
        for &j in &self.members[unit] {
            tally.faults += i32::from(!self.bars.allows(j, site));
            let homes = self.instance.homes(j);
            if !homes.is_empty() && !homes.contains(&site) {
                let distance = self.nearest(homes, site);
                tally.moves += 1;
                tally.data += self.sizes[j];
                tally.copying += self.sizes[j] * distance;
                tally.cost += self.move_amounts[j] * distance;
            }
        }
        tally
    }

    #[inline(always)]
    fn nearest(&self, sites: &[u16], to: u16) -> f64 {
        let distances = sites.iter().map(|&from| self.distance(from, to));
        distances.fold(self.farthest, |least, distance| if distance < least { distance } else { least })
    }

    /// What is written to a unit in all.
    #[inline]
    pub(super) fn written(&self, unit: usize) -> f64 {
        self.writers.row(unit).iter().map(|writer| writer.amount).sum()
    }

    /// The cost of the writes that come to a primary, and of the traffic within it.
    #[inline]
    pub(super) fn primary_cost(&self, unit: usize, site: u16) -> f64 {
        let writes =
            self.writers.row(unit).iter().map(|writer| writer.amount * self.distance(writer.site, site));
        let inner = self.inner_traffic.row(unit).iter().map(|inner| inner.amount * self.distance(site, site));
        writes.chain(inner).sum()
    }

    /// Copies too few or too many, in all and in each zone.
    pub(super) fn count_faults(&self, unit: usize, sites: &[u16]) -> i32 {
        let (rules, zones) = (&self.rules[unit], &self.instance.zones);
        let in_all = rules.least.saturating_sub(sites.len()) + sites.len().saturating_sub(rules.most);
        let in_zones = zones.surplus(sites, rules.per_zone) + zones.shortfall(sites, rules.per_zone);
        ((in_all + in_zones) * self.members[unit].len()) as i32
    }
}

impl State<'_> {
    /// The cost that depends on the primary's site alone, with all other units where they are.
    #[inline]
    pub fn lead_cost(&self, unit: usize, site: u16) -> f64 {
        let units = self.units;
        let traffic = units.links.row(unit).iter().filter_map(|&row| {
            let (link, other) =
                (units.instance.traffic.get(row as usize), *self.sites[units.partner(unit, row)].first()?);
            let (from, to) =
                if units.unit_of[link.from()] as usize == unit { (site, other) } else { (other, site) };
            // An amount that was rounded down to 0 still needs its link.
            Some(link.amount().max(1) as f64 * units.distance(from, to))
        });
        units.primary_cost(unit, site) + traffic.sum::<f64>()
    }

    /// What depends on the primary and the other copies at once: replication, the pin, peers and promotion.
    #[inline(always)]
    pub fn joint_tally(&self, unit: usize, sites: &[u16], written: f64) -> Tally {
        let units = self.units;
        let strangers =
            units.peers.row(unit).iter().filter(|&&peer| !are_together(sites, &self.sites[peer as usize]));
        let mut tally = Tally::of(strangers.count() as i32, 0.0);
        let Some((&primary, others)) = sites.split_first() else { return tally };
        if written > 0.0 {
            tally.cost = written * others.iter().map(|&site| units.distance(primary, site)).sum::<f64>();
        }
        tally.faults += i32::from(units.rules[unit].pin.is_some_and(|pin| pin != primary));
        for &j in &units.members[unit] {
            tally.promotions += i32::from(is_promoted(units.instance.homes(j), sites));
        }
        tally
    }

    /// What one copy comes to, with all other units where they are.
    #[inline(always)]
    pub fn held_tally(&self, unit: usize, site: u16) -> Tally {
        self.units.copy_tally(unit, site) + Tally::of(self.quota_faults(unit, site), 0.0)
    }

    /// The whole of it, worked out afresh.
    pub fn unit_tally(&self, unit: usize, sites: &[u16]) -> Tally {
        let units = self.units;
        let reads =
            units.readers.row(unit).iter().map(|reader| reader.amount * units.nearest(sites, reader.site));
        let cost = sites.first().map_or(0.0, |&primary| reads.sum::<f64>() + self.lead_cost(unit, primary));
        let whole = Tally::of(units.count_faults(unit, sites), cost)
            + self.joint_tally(unit, sites, units.written(unit));
        sites.iter().fold(whole, |tally, &site| tally + self.held_tally(unit, site))
    }
}
