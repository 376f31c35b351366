//! A problem in its user's names and numbers.

use std::sync::OnceLock;

use foldhash::HashMap;

use super::balance::{Bands, Measure};
use super::flows::Flows;
use super::fragments::Fragments;
use super::layout::Layout;
use super::names::Names;
use super::rules::copies::PerZone;
use super::rules::spread::Spread;
use super::warning::{Warning, Warnings};
use crate::model::decimal::Decimal;

/// One site for each fragment. A [`Layout`] may have several.
pub(crate) type Placement = Vec<u16>;

/// Sites, fragments, traffic and rules, read from a file or stated with a [`builder`](Self::builder).
#[derive(Debug, Default)]
pub struct Problem {
    pub(crate) site_names: Names,
    pub(crate) fragment_names: Names,
    /// The resources after the first, which is size.
    pub(crate) resource_names: Names,
    pub(crate) sites: Vec<Site>,
    pub(crate) fragments: Fragments,
    /// A row for each sending site; `None` where there is no link.
    pub(crate) unit_costs: Vec<Option<Decimal>>,
    /// From a fragment to a site.
    pub(crate) access: Flows,
    /// By fragment, and then by the site that writes to it.
    pub(crate) writes: Flows,
    /// From a fragment to a fragment.
    pub(crate) traffic: Flows,
    pub(crate) apart: Vec<ApartGroup>,
    pub(crate) together: Vec<Vec<usize>>,
    pub(crate) spread: Vec<Spread>,
    /// For the fragments that state none of their own.
    pub(crate) per_zone: PerZone,
    /// Each measure that is balanced, in order, with the width of its bands.
    pub(crate) balance: Vec<(Measure, Decimal)>,
    /// Made from `balance` when first needed.
    pub(super) bands: OnceLock<Vec<Bands>>,
    pub(crate) move_price: Decimal,
    pub(crate) max_moves: Option<usize>,
    pub(crate) max_data_moved: Option<Decimal>,
    /// Some fragment names a current site, even if that no longer exists, so the result has a plan.
    pub(crate) has_today: bool,
    /// What sizes are counted in, for the report.
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the command writes a report"))]
    pub(crate) size_unit: Option<String>,
    pub(crate) warnings: Warnings,
    /// Choices that a reader made and the command reports, where nothing is amiss.
    pub(crate) notes: Vec<String>,
}

#[derive(Debug, Default)]
pub(crate) struct Site {
    /// By resource. `None`, or past the end, is no limit.
    pub capacities: Vec<Option<Decimal>>,
    pub zone: Option<String>,
    pub state: State,
}

/// Whether a site takes fragments, and may keep those that it has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum State {
    /// It takes any fragment.
    #[default]
    Open,
    /// It may keep what it has, but takes nothing new.
    Closed,
    /// It must end empty.
    Drain,
    /// It has lost what it had. It is never a source, and takes nothing.
    Down,
}

#[derive(Debug)]
pub(crate) struct ApartGroup {
    /// No fragment is here twice.
    pub fragments: Vec<usize>,
    pub by_zone: bool,
}

impl Problem {
    /// What was odd in the file but did not stop it from being read.
    pub fn warnings(&self) -> &[String] {
        self.warnings.texts()
    }

    /// The same as [`warnings`](Self::warnings), each with its kind and the names that it concerns.
    pub fn diagnostics(&self) -> &[Warning] {
        self.warnings.typed()
    }

    /// Choices that were made in reading it, where nothing is amiss.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn site(&self, site: impl Into<usize>) -> &str {
        self.site_names.name(site.into())
    }

    pub(crate) fn fragment(&self, fragment: usize) -> &str {
        self.fragment_names.name(fragment)
    }

    pub(crate) fn resources(&self) -> usize {
        self.resource_names.len() + 1
    }

    pub(crate) fn resource(&self, resource: usize) -> &str {
        resource.checked_sub(1).map_or("size", |r| self.resource_names.name(r))
    }

    pub(crate) fn capacity(&self, site: usize, resource: usize) -> Option<&Decimal> {
        self.sites[site].capacities.get(resource)?.as_ref()
    }

    pub(crate) fn unit_cost(&self, from: impl Into<usize>, to: impl Into<usize>) -> Option<&Decimal> {
        self.unit_costs[from.into() * self.sites.len() + to.into()].as_ref()
    }

    pub(crate) fn add_access(&mut self, fragment: usize, site: usize, amount: Decimal) {
        self.access.push(fragment, site, &amount);
    }

    pub(crate) fn add_traffic(&mut self, from: usize, to: usize, amount: Decimal) {
        self.traffic.push(from, to, &amount);
    }

    /// The live copies of each fragment today.
    pub(crate) fn homes(&self) -> Layout {
        (0..self.fragments.len()).map(|fragment| self.fragments.homes(fragment)).collect()
    }

    /// Today's placement, if every fragment has a live copy.
    pub(crate) fn today(&self) -> Option<Layout> {
        let is_whole =
            || (0..self.fragments.len()).all(|fragment| self.fragments.current(fragment).is_some());
        (self.has_today && is_whole()).then(|| self.homes())
    }

    /// The first thing in the problem that a search for one site to a fragment cannot take, by its key.
    pub(crate) fn key_beyond_single_sites(&self) -> Option<&'static str> {
        let has_minimum = || (0..self.fragments.len()).any(|j| self.per_zone(j).min.is_some());
        let keys = [
            ("copies", self.fragments.has_several_copies()),
            ("balance", !self.balance.is_empty()),
            ("spread", !self.spread.is_empty()),
            ("min_per_zone", has_minimum()),
            ("max_data_moved", self.has_today && self.max_data_moved.is_some()),
        ];
        keys.into_iter().find_map(|(key, is_used)| is_used.then_some(key))
    }

    /// For each site, the lowest site of its zone.
    pub(crate) fn zones(&self) -> Vec<u16> {
        let mut first = HashMap::default();
        let zone_of =
            |(s, site): (u16, &'_ Site)| site.zone.clone().map_or(s, |zone| *first.entry(zone).or_insert(s));
        (0..).zip(&self.sites).map(zone_of).collect()
    }
}
