//! Proves by counting that some fragments cannot have the copies that they ask for.

use std::collections::BTreeMap;

use super::census::{Census, Class};
use crate::model::reason::{Argument, Infeasibility};
use crate::model::rules::capacity::fits;

/// A class's sites by zone, each zone given by its lowest site.
type ByZone = BTreeMap<u16, Vec<usize>>;

impl Census<'_> {
    pub(super) fn lack_of_copies(&self) -> Option<Infeasibility> {
        if self.instance.is_single {
            return None;
        }
        let by_zone = |class: &Class| {
            let mut zones = ByZone::new();
            class.sites.iter().for_each(|&s| zones.entry(self.instance.zones.of[s]).or_default().push(s));
            zones
        };
        // For each zone, the groups that must have copies there, and how many.
        let mut confined = BTreeMap::<u16, Vec<(usize, usize)>>::new();
        for class in &self.classes {
            let (zones, mut known) = (by_zone(class), BTreeMap::new());
            for &g in &class.groups {
                let most = self.instance.groups[g]
                    .iter()
                    .filter_map(|&j| self.instance.problem.per_zone(j).max)
                    .min();
                let holds = |sites: &Vec<usize>| sites.len().min(most.map_or(usize::MAX, usize::from));
                let places = *known.entry(most).or_insert_with(|| zones.values().map(holds).sum());
                if let proof @ Some(_) = self.at_odds(g).or_else(|| self.too_few_places(g, &zones, places)) {
                    return proof;
                }
                let spare = places - self.copies[g];
                for (&zone, sites) in
                    zones.iter().take_while(|_| most.is_some_and(|most| spare < most.into()))
                {
                    confined
                        .entry(zone)
                        .or_default()
                        .extend(holds(sites).checked_sub(spare + 1).map(|more| (g, more + 1)));
                }
            }
        }
        confined
            .iter()
            .find_map(|(&zone, groups)| self.too_small_a_zone(zone, groups))
            .or_else(|| self.too_narrow_a_spread())
    }

    fn about(&self, group: usize, sites: Vec<usize>, argument: Argument) -> Infeasibility {
        self.confined(self.fragments(&[group]), sites, self.sites(group).len(), argument)
    }

    /// The members of a together group disagree on their copies or their primary, or that has no site.
    fn at_odds(&self, g: usize) -> Option<Infeasibility> {
        let (problem, members) = (self.instance.problem, &self.instance.groups[g]);
        let most = members.iter().map(|&j| usize::from(problem.fragments.copies(j).most)).min()?;
        if most < self.copies[g] {
            return Some(self.about(g, Vec::new(), Argument::UnequalCopies));
        }
        let mut pins: Vec<usize> =
            members.iter().filter_map(|&j| problem.pinned_primary(j)).map(usize::from).collect();
        pins.sort_unstable();
        pins.dedup();
        (pins.len() > 1 || pins.iter().any(|pin| self.sites(g).binary_search(pin).is_err()))
            .then(|| self.about(g, pins, Argument::NoPrimary))
    }

    /// `places` is how many copies the group's sites can hold, given its `max_per_zone`.
    fn too_few_places(&self, g: usize, zones: &ByZone, places: usize) -> Option<Infeasibility> {
        let (instance, members, sites) = (self.instance, &self.instance.groups[g], self.sites(g));
        let rules = || members.iter().map(|&j| instance.problem.per_zone(j));
        let most = rules().filter_map(|rule| rule.max).min().map(usize::from);
        if places < self.copies[g] {
            let per_zone = most.filter(|_| sites.len() >= self.copies[g]).map(|most| (most, zones.len()));
            return Some(self.about(
                g,
                sites.to_vec(),
                Argument::TooFewPlaces { copies: self.copies[g], places, per_zone },
            ));
        }
        let (least, open) = (usize::from(rules().filter_map(|rule| rule.min).max()?), &instance.zones.open);
        let copies = members.iter().map(|&j| usize::from(instance.problem.fragments.copies(j).most)).min()?;
        let holds = |zone: &u16| zones.get(zone).map_or(0, Vec::len).min(most.unwrap_or(usize::MAX));
        let zone = open.iter().find(|zone| holds(zone) < least).map(|&zone| usize::from(zone));
        (zone.is_some() || least * open.len() > copies).then(|| {
            self.about(g, sites.to_vec(), Argument::ZoneMinimum { least, copies, zones: open.len(), zone })
        })
    }

    /// `groups` are those that must have copies in the zone, each with their number.
    fn too_small_a_zone(&self, zone: u16, groups: &[(usize, usize)]) -> Option<Infeasibility> {
        let instance = self.instance;
        let is_usable = |&s: &usize| groups.iter().any(|&(g, _)| self.sites(g).binary_search(&s).is_ok());
        let sites: Vec<usize> =
            (0..instance.n).filter(|&s| instance.zones.of[s] == zone).filter(is_usable).collect();
        self.sizes.iter().zip(&instance.capacities).enumerate().find_map(|(resource, (sizes, capacities))| {
            let needs = groups.iter().map(|&(g, copies)| sizes[g].saturating_mul(copies as i128));
            let need = needs.fold(0, i128::saturating_add);
            let room = sites.iter().map(|&s| capacities[s]).fold(0, i128::saturating_add);
            (!fits(need, room)).then(|| Infeasibility {
                fragments: self.fragments(&Vec::from_iter(groups.iter().map(|group| group.0))),
                sites: sites.clone(),
                given: Vec::new(),
                argument: Argument::ZoneTooSmall {
                    resource,
                    need: self.amount(resource, need),
                    room: self.amount(resource, room),
                },
            })
        })
    }

    fn too_narrow_a_spread(&self) -> Option<Infeasibility> {
        self.instance.problem.spread.iter().find_map(|group| {
            let mut classes: Vec<&[usize]> =
                group.fragments.iter().map(|&j| self.sites(self.group_of[j])).collect();
            classes.dedup_by(|a, b| std::ptr::eq(*a, *b));
            let is_usable = |s: &usize| classes.iter().any(|sites| sites.binary_search(s).is_ok());
            let sites: Vec<usize> = (0..self.instance.n).filter(is_usable).collect();
            let places = sites.iter().map(|&s| group.limit(s as u16)).fold(0, usize::saturating_add);
            let copies = group.fragments.iter().map(|&j| self.copies[self.group_of[j]]).sum();
            let count = sites.len();
            (places < copies).then(|| {
                self.confined(
                    group.fragments.clone(),
                    sites,
                    count,
                    Argument::NarrowSpread { copies, places },
                )
            })
        })
    }
}
