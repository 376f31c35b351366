//! Copies: how many a fragment has, and how they are spread over the zones.

use crate::error::{Error, Result};
use crate::limits;
use crate::model::layout::Layout;
use crate::model::problem::{Problem, State};
use crate::model::violation::Violation;

/// What a fragment asks of its copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Copies {
    pub least: u16,
    pub most: u16,
    /// Those that it states itself.
    pub per_zone: PerZone,
    /// A result gives its sites as a list.
    pub is_listed: bool,
}

impl Copies {
    pub const ONE: Self =
        Self { least: 1, most: 1, per_zone: PerZone { min: None, max: None }, is_listed: false };
}

/// `min_per_zone` and `max_per_zone`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct PerZone {
    pub min: Option<u16>,
    pub max: Option<u16>,
}

impl PerZone {
    pub fn new(min: Option<usize>, max: Option<usize>) -> Result<Self> {
        if max == Some(0) {
            return Err(Error::new("max_per_zone is 0", "make it 1 or more, or leave it out for no limit"));
        }
        Ok(Self { min: min.map(narrow), max: max.map(narrow) })
    }
}

/// No count of copies differs in effect from one past the limit on sites.
fn narrow(count: usize) -> u16 {
    count.min(u16::MAX.into()) as u16
}

/// The least and the most copies, checked.
pub(crate) fn range(least: usize, most: usize) -> Result<(u16, u16)> {
    if least == 0 {
        return Err(Error::new(
            "a fragment needs at least one copy",
            "make it 1 or more, or remove the fragment",
        ));
    }
    if least > most {
        return Err(Error::new(
            format!("at least {least} copies are more than at most {most}"),
            "swap the two",
        ));
    }
    if least > limits::SITES {
        let what = format!("{least} copies are more than the limit of {} sites", limits::SITES);
        return Err(Error::new(what, "ask for no more copies than there are sites"));
    }
    Ok((narrow(least), narrow(most)))
}

/// The zone of each site.
pub(crate) struct Zones {
    /// A zone is numbered by its lowest site.
    pub of: Vec<u16>,
    /// The zones that have an open site, in order. Only these can lack copies.
    pub open: Vec<u16>,
}

impl Zones {
    pub fn new(problem: &Problem) -> Self {
        let of = problem.zones();
        let open_sites = problem.sites.iter().zip(&of).filter(|(site, _)| site.state == State::Open);
        let mut open: Vec<u16> = open_sites.map(|(_, &zone)| zone).collect();
        open.sort_unstable();
        open.dedup();
        Self { of, open }
    }

    #[inline]
    pub fn zone(&self, site: u16) -> u16 {
        self.of[usize::from(site)]
    }

    /// How many of the sites are in a zone.
    #[inline]
    pub fn count(&self, sites: &[u16], zone: u16) -> usize {
        sites.iter().filter(|&&site| self.zone(site) == zone).count()
    }

    /// How many copies are too many for their zones.
    #[inline]
    pub fn surplus(&self, sites: &[u16], rule: PerZone) -> usize {
        let Some(most) = rule.max.map(usize::from) else { return 0 };
        (most..sites.len()).filter(|&at| self.count(&sites[..at], self.zone(sites[at])) >= most).count()
    }

    /// How many copies the zones lack.
    #[inline]
    pub fn shortfall(&self, sites: &[u16], rule: PerZone) -> usize {
        let Some(least) = rule.min.map(usize::from) else { return 0 };
        self.open.iter().map(|&zone| least.saturating_sub(self.count(sites, zone))).sum()
    }
}

impl Problem {
    /// A fragment's own limits, or else the problem's.
    pub(crate) fn per_zone(&self, fragment: usize) -> PerZone {
        let own = self.fragments.copies(fragment).per_zone;
        PerZone {
            min: own.min.or(self.per_zone.min).filter(|&min| min > 0),
            max: own.max.or(self.per_zone.max),
        }
    }

    /// A site without a zone gives its own name.
    pub(crate) fn zone_name(&self, site: impl Into<usize>) -> &str {
        let site = site.into();
        self.sites[site].zone.as_deref().unwrap_or(self.site(site))
    }

    /// What is wrong with the number of one fragment's copies, or with their zones.
    pub(crate) fn copy_violations(&self, j: usize, sites: &[u16], zones: &Zones, found: &mut Vec<Violation>) {
        let (Copies { least, most, .. }, rule) = (self.fragments.copies(j), self.per_zone(j));
        let (fragment, copies) = (|| self.fragment(j).to_owned(), sites.len());
        if copies < least.into() {
            found.push(Violation::TooFewCopies { fragment: fragment(), copies, limit: least.into() });
        } else if copies > most.into() {
            found.push(Violation::TooManyCopies { fragment: fragment(), copies, limit: most.into() });
        }
        if zones.surplus(sites, rule) + zones.shortfall(sites, rule) == 0 {
            return;
        }
        for zone in (0..zones.of.len() as u16).filter(|&site| zones.zone(site) == site) {
            let (copies, name) = (zones.count(sites, zone), || self.zone_name(zone).to_owned());
            if let Some(limit) = rule.max.map(usize::from).filter(|&limit| copies > limit) {
                found.push(Violation::TooManyInZone { fragment: fragment(), zone: name(), copies, limit });
            }
            let lacks = |&limit: &usize| copies < limit && zones.open.binary_search(&zone).is_ok();
            if let Some(limit) = rule.min.map(usize::from).filter(lacks) {
                found.push(Violation::TooFewInZone { fragment: fragment(), zone: name(), copies, limit });
            }
        }
    }
}

pub(super) fn violations(problem: &Problem, layout: &Layout) -> Vec<Violation> {
    let (zones, mut found) = (Zones::new(problem), Vec::new());
    layout.iter().enumerate().for_each(|(j, sites)| problem.copy_violations(j, sites, &zones, &mut found));
    found
}
