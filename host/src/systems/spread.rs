//! The limits that keep a fragment's copies spread over zones, and an index or a topic over sites.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::cluster::{Cluster, Group, State};

/// How many copies of a group a site may hold beyond an even spread.
const SLACK: usize = 1;

/// The open sites that a group may use, by zone. A site without a zone is a zone of its own.
pub(super) struct Zones<'a> {
    sites: Vec<Vec<&'a str>>,
    zone_of: HashMap<&'a str, usize>,
    /// Whether some zone has an open site, but none that the group may use.
    lacks_a_zone: bool,
}

/// How many copies of one fragment each zone holds, when they are as even as can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PerZone {
    pub most: usize,
    /// Whether a placement could exceed `most`.
    pub most_binds: bool,
    /// `None` where `most` implies it.
    pub least: Option<usize>,
}

/// The most copies of a group on one site.
pub(super) struct PerSite<'a> {
    pub most: usize,
    pub except: BTreeMap<&'a str, usize>,
}

impl<'a> Zones<'a> {
    pub fn new(cluster: &'a Cluster, barred: &BTreeSet<String>) -> Self {
        let mut zones: BTreeMap<Result<&str, &str>, Vec<&str>> = BTreeMap::new();
        for (name, site) in cluster.sites.iter().filter(|(_, site)| site.state == State::Open) {
            let zone = zones.entry(site.zone.as_deref().ok_or(name)).or_default();
            zone.extend((!barred.contains(name)).then_some(name.as_str()));
        }
        let lacks_a_zone = zones.values().any(Vec::is_empty);
        let sites: Vec<Vec<&str>> = zones.into_values().filter(|sites| !sites.is_empty()).collect();
        let numbered = sites.iter().enumerate();
        let zone_of =
            numbered.flat_map(|(zone, sites)| sites.iter().map(move |&site| (site, zone))).collect();
        Self { sites, zone_of, lacks_a_zone }
    }

    /// How many copies of one fragment fit, with at most `most` in a zone.
    fn room(&self, most: usize) -> usize {
        self.sites.iter().map(|sites| sites.len().min(most)).sum()
    }

    pub fn per_zone(&self, copies: usize) -> PerZone {
        let sizes = || self.sites.iter().map(Vec::len);
        let (smallest, largest) = (sizes().min().unwrap_or(0), sizes().max().unwrap_or(0));
        let most = (1..copies).find(|&most| self.room(most) >= copies).unwrap_or(copies);
        let least = most.saturating_sub(1).min(smallest);
        let implied = smallest.min(most).saturating_sub(self.room(most).saturating_sub(copies));
        let least_binds = least > implied && !self.lacks_a_zone && copies <= self.zone_of.len();
        PerZone { most, most_binds: most < copies.min(largest), least: least_binds.then_some(least) }
    }

    /// `None` if no placement could exceed the limit.
    pub fn per_site(&self, group: &'a Group) -> Option<PerSite<'a>> {
        let total: usize = group.fragments.iter().map(|fragment| fragment.copies()).sum();
        let most = total.div_ceil(self.zone_of.len().max(1)) + SLACK;
        if group.fragments.len() <= most {
            return None;
        }
        let mut except = BTreeMap::new();
        for site in group.fragments.iter().flat_map(|fragment| &fragment.current) {
            *except.entry(site.as_str()).or_default() += 1;
        }
        except.retain(|_, &mut today| today > most);
        let mut limits = PerSite { most, except };
        if self.sites.len() < self.zone_of.len() {
            self.make_room_in_small_zones(group, total, &mut limits);
        }
        Some(limits)
    }

    /// The sites of a small zone must take more than an even spread. Zones come first, as they guard against loss.
    fn make_room_in_small_zones(&self, group: &Group, total: usize, limits: &mut PerSite<'a>) {
        let mut by_copies: BTreeMap<usize, usize> = BTreeMap::new();
        group.fragments.iter().for_each(|fragment| *by_copies.entry(fragment.copies()).or_default() += 1);
        let (mut must_take, mut may_take) = (vec![0; self.sites.len()], vec![0; self.sites.len()]);
        for (copies, count) in by_copies {
            let PerZone { most, least, .. } = self.per_zone(copies);
            let spare = self.room(most).saturating_sub(copies);
            for (zone, sites) in self.sites.iter().enumerate() {
                let most = most.min(sites.len());
                must_take[zone] += count * most.saturating_sub(spare).max(least.unwrap_or(0));
                may_take[zone] += count * most;
            }
        }
        let mut room: Vec<usize> = self.sites.iter().map(|sites| sites.len() * limits.most).collect();
        for (site, today) in &limits.except {
            if let Some(&zone) = self.zone_of.get(site) {
                room[zone] += today - limits.most;
            }
        }
        for level in limits.most + 1..=group.fragments.len() {
            let usable: usize = room.iter().zip(&may_take).map(|(room, most)| room.min(most)).sum();
            let wanted = if usable < total { &may_take } else { &must_take };
            let short: Vec<usize> = (0..room.len()).filter(|&zone| room[zone] < wanted[zone]).collect();
            if short.is_empty() {
                break;
            }
            for zone in short {
                for site in &self.sites[zone] {
                    let limit = limits.except.entry(site).or_insert(limits.most);
                    room[zone] += level.saturating_sub(*limit);
                    *limit = level.max(*limit);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::cluster::Fragment;
    use super::*;

    /// Site `2-0` is the first of zone 2.
    fn cluster(sizes: &[usize]) -> Cluster {
        let mut cluster = Cluster::default();
        for (zone, &size) in sizes.iter().enumerate() {
            for site in 0..size {
                cluster.site(&format!("{zone}-{site}")).unwrap().zone = Some(zone.to_string());
            }
        }
        cluster
    }

    #[test]
    fn the_limits_admit_just_the_most_even_spreads() {
        let triples = |end: usize| (0..end.pow(3)).map(move |n| [n % end, n / end % end, n / end / end]);
        for sizes in triples(4).map(|sizes| sizes.map(|size| size + 1)) {
            let cluster = cluster(&sizes);
            let zones = Zones::new(&cluster, &BTreeSet::new());
            for copies in 1..=sizes.iter().sum() {
                let fits = |held: &[usize; 3]| (0..3).all(|zone| held[zone] <= sizes[zone]);
                let spreads = Vec::from_iter(
                    triples(5).filter(|held| fits(held) && copies == held.iter().sum::<usize>()),
                );
                let range =
                    |held: &[usize; 3]| (*held.iter().max().unwrap(), copies - held.iter().min().unwrap());
                let best = spreads.iter().map(range).min().unwrap();
                let PerZone { most, most_binds, least } = zones.per_zone(copies);
                for held in &spreads {
                    let is_admitted =
                        held.iter().all(|&count| (!most_binds || count <= most) && Some(count) >= least);
                    assert_eq!(is_admitted, range(held) == best, "{held:?} on {sizes:?}");
                }
            }
        }
    }

    #[test]
    fn a_small_zone_gets_the_room_that_it_needs() {
        let limits = |sizes: &[usize], copies: usize| {
            let cluster = cluster(sizes);
            let fragments = (0..12).map(|_| Fragment { missing: copies, ..Fragment::default() }).collect();
            let group = Group { fragments, ..Group::default() };
            let limits = Zones::new(&cluster, &BTreeSet::new()).per_site(&group).unwrap();
            format!("{} {:?}", limits.most, limits.except)
        };
        assert_eq!(limits(&[2, 2, 2], 3), "7 {}");
        assert_eq!(limits(&[1, 3, 3], 3), r#"7 {"0-0": 12}"#);
        assert_eq!(limits(&[1, 1, 10], 2), r#"3 {"0-0": 6, "1-0": 6}"#);
    }
}
