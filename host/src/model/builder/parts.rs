//! Sites and fragments as they are stated in code.

use std::ops::RangeInclusive;

use super::numeral::{IntoNumber, Numeral};
use crate::error::Result;
use crate::model::decimal::Decimal;
use crate::model::draft::{Draft, StatedCopies, in_order};
use crate::model::fragments::SiteRules;
use crate::model::problem::State;
use crate::model::rules::copies::{PerZone, range};

pub(super) fn owned(names: impl IntoIterator<Item: AsRef<str>>) -> impl Iterator<Item = String> {
    names.into_iter().map(|name| name.as_ref().to_owned())
}

/// A place that holds fragments, for [`add_site`](crate::Builder::add_site).
#[derive(Clone, Debug)]
#[must_use]
pub struct Site {
    pub(super) name: String,
    capacity: Option<Numeral>,
    zone: String,
    resources: Vec<(String, Numeral)>,
    state: State,
}

impl Site {
    /// An open site with no limits, in a zone of its own.
    pub fn new(name: impl AsRef<str>) -> Self {
        let name = name.as_ref().to_owned();
        Self { name, capacity: None, zone: String::new(), resources: Vec::new(), state: State::Open }
    }

    /// The total size that it holds.
    pub fn capacity(self, capacity: impl IntoNumber) -> Self {
        Self { capacity: Some(capacity.numeral()), ..self }
    }

    /// The rack, region or other domain that it fails with.
    pub fn zone(self, zone: impl AsRef<str>) -> Self {
        Self { zone: zone.as_ref().to_owned(), ..self }
    }

    /// Its capacity for a further resource, such as `"cpu"`.
    pub fn resource(mut self, name: impl AsRef<str>, capacity: impl IntoNumber) -> Self {
        self.resources.push((name.as_ref().to_owned(), capacity.numeral()));
        self
    }

    /// Whether it takes fragments, and may keep those that it has.
    pub fn state(self, state: State) -> Self {
        Self { state, ..self }
    }

    pub(super) fn add_to(&self, draft: &mut Draft) -> Result<()> {
        draft.name_site(&self.name)?;
        let capacity = self.capacity.as_ref().map(Numeral::amount).transpose()?;
        let further = by_name(&self.resources, |name| draft.resource(name), Numeral::amount)?;
        let further = further.into_iter().map(|(resource, capacity)| (resource, Some(capacity)));
        draft.add_site(capacity, further, &self.zone, self.state);
        Ok(())
    }
}

/// A piece of data to be placed, for [`add_fragment`](crate::Builder::add_fragment).
#[derive(Clone, Debug)]
#[must_use]
pub struct Fragment {
    pub(super) name: String,
    size: Numeral,
    resources: Vec<(String, Numeral)>,
    current: Vec<String>,
    copies: Option<RangeInclusive<usize>>,
    min_per_zone: Option<usize>,
    max_per_zone: Option<usize>,
    pin: Option<String>,
    allow: Option<Vec<String>>,
    forbid: Vec<String>,
    site_costs: Vec<(String, Numeral)>,
}

impl Fragment {
    /// A new fragment that may be on any site.
    pub fn new(name: impl AsRef<str>, size: impl IntoNumber) -> Self {
        Self {
            name: name.as_ref().to_owned(),
            size: size.numeral(),
            resources: Vec::new(),
            current: Vec::new(),
            copies: None,
            min_per_zone: None,
            max_per_zone: None,
            pin: None,
            allow: None,
            forbid: Vec::new(),
            site_costs: Vec::new(),
        }
    }

    /// Adds a site that holds it today. The first has the primary.
    pub fn current(mut self, site: impl AsRef<str>) -> Self {
        self.current.extend(owned([site]));
        self
    }

    /// How many copies it has, each on a site of its own. By default, as many as it has current sites, or else one.
    pub fn copies(self, count: usize) -> Self {
        self.copies_within(count..=count)
    }

    /// Lets the solver choose how many copies it has.
    pub fn copies_within(self, range: RangeInclusive<usize>) -> Self {
        Self { copies: Some(range), ..self }
    }

    /// The least of its copies in each zone that has an open site, in place of the problem's.
    pub fn min_per_zone(self, limit: usize) -> Self {
        Self { min_per_zone: Some(limit), ..self }
    }

    /// The most of its copies in one zone, in place of the problem's.
    pub fn max_per_zone(self, limit: usize) -> Self {
        Self { max_per_zone: Some(limit), ..self }
    }

    /// The site that its primary must be on.
    pub fn pin(self, site: impl AsRef<str>) -> Self {
        Self { pin: Some(site.as_ref().to_owned()), ..self }
    }

    /// Adds to the only sites that it may be on. If all calls together give none, it may be nowhere.
    pub fn allow(mut self, sites: impl IntoIterator<Item: AsRef<str>>) -> Self {
        self.allow.get_or_insert_default().extend(owned(sites));
        self
    }

    /// Adds to the sites that it may not be on.
    pub fn forbid(mut self, sites: impl IntoIterator<Item: AsRef<str>>) -> Self {
        self.forbid.extend(owned(sites));
        self
    }

    /// Its need of a further resource, such as `"cpu"`.
    pub fn resource(mut self, name: impl AsRef<str>, need: impl IntoNumber) -> Self {
        self.resources.push((name.as_ref().to_owned(), need.numeral()));
        self
    }

    /// A further cost of being on a site. It may be negative.
    pub fn site_cost(mut self, site: impl AsRef<str>, cost: impl IntoNumber) -> Self {
        self.site_costs.push((site.as_ref().to_owned(), cost.numeral()));
        self
    }

    pub(super) fn add_to(&self, draft: &mut Draft) -> Result<()> {
        draft.name_fragment(&self.name)?;
        let further = by_name(&self.resources, |name| draft.resource(name), Numeral::amount)?;
        let mut copies = StatedCopies {
            wanted: self.copies.as_ref().map(|wanted| range(*wanted.start(), *wanted.end())).transpose()?,
            per_zone: PerZone::new(self.min_per_zone, self.max_per_zone)?,
            ..StatedCopies::default()
        };
        self.current.iter().try_for_each(|name| draft.add_current(&mut copies, name))?;
        let mut sites = |names: &[String]| names.iter().map(|name| draft.site(name)).collect::<Result<_>>();
        let rules = SiteRules {
            allow: self.allow.as_deref().map(&mut sites).transpose()?,
            forbid: sites(&self.forbid)?,
            pin: self.pin.as_ref().map(|name| draft.site(name)).transpose()?,
            site_costs: by_name(&self.site_costs, |name| draft.site(name), Numeral::number)?,
        };
        draft.add_fragment(self.size.amount()?, further, copies, rules);
        Ok(())
    }
}

/// A group of fragments, such as an index or a topic, that may not pile up on a site. For
/// [`spread`](crate::Builder::spread).
#[derive(Clone, Debug)]
#[must_use]
pub struct Spread {
    fragments: Vec<String>,
    max_per_site: usize,
    except: Vec<(String, usize)>,
}

impl Spread {
    /// No site ends with more than `max_per_site` copies of these fragments in all.
    pub fn new(fragments: impl IntoIterator<Item: AsRef<str>>, max_per_site: usize) -> Self {
        Self { fragments: owned(fragments).collect(), max_per_site, except: Vec::new() }
    }

    /// Gives one site another limit.
    pub fn except(mut self, site: impl AsRef<str>, limit: usize) -> Self {
        self.except.push((site.as_ref().to_owned(), limit));
        self
    }

    pub(super) fn add_to(&self, draft: &mut Draft) -> Result<()> {
        let fragments = self.fragments.iter().map(|name| draft.fragment(name)).collect::<Result<_>>()?;
        let except = self.except.iter().map(|(name, limit)| Ok((draft.site(name)?, *limit)));
        let except = except.collect::<Result<_>>()?;
        draft.add_spread(fragments, self.max_per_site, except)
    }
}

fn by_name<K: Ord + Copy>(
    entries: &[(String, Numeral)],
    mut number_of: impl FnMut(&str) -> Result<K>,
    read: fn(&Numeral) -> Result<Decimal>,
) -> Result<Vec<(K, Decimal)>> {
    let entries = entries.iter().map(|(name, value)| Ok((number_of(name)?, read(value)?, name)));
    in_order(entries.collect::<Result<_>>()?, |name, error| error.showing(name))
}
