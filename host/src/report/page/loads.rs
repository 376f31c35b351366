//! Each site's load before and after, against its band and its capacity.

use super::Change;
use super::answer::Tone;
use crate::model::balance::Measure;
use crate::model::decimal::{Decimal, approximate};
use crate::model::problem::State;
use crate::report::figures::{length, percent, several};
use crate::report::html::Listing;

pub(super) const NEARLY_FULL_PERCENT: u8 = 90;
const SITES_IN_VIEW: usize = 20;
/// A capacity is drawn if it is at most this many times the largest load. A larger one would dwarf the bars.
const CAPACITY_IN_VIEW: f64 = 2.0;

/// The loads of one measure.
pub(super) struct Loads<'a> {
    pub measure: &'a str,
    pub unit: Option<&'a str>,
    /// What the bands are, and how many sites are outside them.
    pub balance: Option<String>,
    pub has_capacity: bool,
    /// In the problem's order.
    pub sites: Vec<SiteLoad<'a>>,
    /// The numbers of the sites by zone or, if some are folded, by how much they need a look.
    pub order: Listing<usize>,
    /// The load at the end of the bars.
    scale: f64,
}

/// Each pair is before and after.
pub(super) struct SiteLoad<'a> {
    pub name: &'a str,
    pub zone: Option<&'a str>,
    pub state: Option<&'static str>,
    pub load: [f64; 2],
    /// The least and the most.
    pub band: Option<[f64; 2]>,
    pub capacity: Option<f64>,
    pub is_outside: [bool; 2],
    pub is_over: [bool; 2],
    pub ends_nearly_full: bool,
}

impl SiteLoad<'_> {
    /// The share of its capacity, before (0) or after (1).
    pub fn fill(&self, time: usize) -> Option<f64> {
        self.capacity.map(|capacity| if self.load[time] > 0.0 { self.load[time] / capacity } else { 0.0 })
    }

    pub fn fill_tone(&self) -> Tone {
        match (self.is_over[1], self.ends_nearly_full) {
            (true, _) => Tone::Bad,
            (_, true) => Tone::Warn,
            _ => Tone::Plain,
        }
    }

    /// What is amiss with it at the end, so that colour is not the only sign.
    pub fn remark(&self) -> Option<&'static str> {
        match self.band {
            _ if self.is_over[1] => Some("over capacity"),
            Some([least, _]) if self.is_outside[1] => {
                Some(if self.load[1] < least { "below band" } else { "above band" })
            }
            _ => self.ends_nearly_full.then_some("nearly full"),
        }
    }

    pub fn tone(&self) -> Tone {
        self.fill_tone().max(if self.is_outside[1] { Tone::Warn } else { Tone::Plain })
    }
}

/// Size comes first.
pub(super) fn of<'a>(change: &Change<'a>) -> Vec<Loads<'a>> {
    let problem = change.problem;
    let has_primaries = problem.fragments.has_several_copies()
        || problem.balance.iter().any(|band| band.0 == Measure::Primaries);
    let counts = [Measure::Copies].into_iter().chain(has_primaries.then_some(Measure::Primaries));
    (0..problem.resources())
        .map(Measure::Resource)
        .chain(counts)
        .map(|measure| Loads::new(change, measure))
        .collect()
}

/// The measure and the site with the highest fill, before (0) or after (1), and that fill.
pub(super) fn fullest<'l, 'a>(
    all: &'l [Loads<'a>],
    time: usize,
) -> Option<(&'l Loads<'a>, &'l SiteLoad<'a>, f64)> {
    let fills = |loads: &'l Loads<'a>| {
        loads.sites.iter().filter_map(move |site| Some((loads, site, site.fill(time)?)))
    };
    all.iter().flat_map(fills).min_by(|a, b| b.2.total_cmp(&a.2))
}

impl<'a> Loads<'a> {
    fn new(change: &Change<'a>, measure: Measure) -> Self {
        let (problem, sites) = (change.problem, site_loads(change, measure));
        let highest =
            |site: &SiteLoad<'_>| site.band.into_iter().flatten().chain(site.load).fold(0.0, f64::max);
        let peak = sites.iter().map(highest).fold(0.0, f64::max);
        let capacities = || sites.iter().filter_map(|site| site.capacity);
        let balance = problem.balance.iter().find(|band| band.0 == measure).map(|(_, width)| {
            let [before, after] =
                [0, 1].map(|time| sites.iter().filter(|site| site.is_outside[time]).count());
            let before = if problem.has_today {
                format!(", and {} today", several(before, "site"))
            } else {
                String::new()
            };
            let width = percent(approximate(width));
            format!(
                "The band is ±{width} of a site's share. Outside it: {} after{before}.",
                several(after, "site")
            )
        });
        let is_single = measure == Measure::Copies && !problem.fragments.has_several_copies();
        Self {
            measure: if is_single { "fragments" } else { problem.measure(measure) },
            unit: problem.size_unit.as_deref().filter(|_| measure == Measure::Resource(0)),
            balance,
            has_capacity: capacities().next().is_some(),
            scale: capacities().filter(|&capacity| capacity <= CAPACITY_IN_VIEW * peak).fold(peak, f64::max),
            order: order(change, &sites),
            sites,
        }
    }

    pub fn sites_of(&self, numbers: &[usize]) -> Vec<&SiteLoad<'a>> {
        numbers.iter().map(|&number| &self.sites[number]).collect()
    }

    /// Where a load is along the bars, in percent.
    pub fn position(&self, load: &f64) -> f32 {
        length(*load, self.scale)
    }

    /// The capacity, if the bars reach it.
    pub fn limit(&self, site: &SiteLoad<'_>) -> Option<f64> {
        site.capacity.filter(|&capacity| capacity <= self.scale)
    }
}

fn site_loads<'a>(change: &Change<'a>, measure: Measure) -> Vec<SiteLoad<'a>> {
    let problem = change.problem;
    let loads = [&change.before, &change.after.layout].map(|layout| problem.measured(measure, layout));
    let bands = problem.bands().iter().find(|bands| bands.measure == measure);
    let outliers = loads.each_ref().map(|loads| bands.map(|bands| bands.outliers(loads)).unwrap_or_default());
    let site_load = |s: usize| {
        let (site, load) = (&problem.sites[s], loads.each_ref().map(|loads| &loads[s]));
        let capacity =
            if let Measure::Resource(resource) = measure { problem.capacity(s, resource) } else { None };
        let is_nearly_full =
            |capacity| load[1] * Decimal::from(100) > capacity * Decimal::from(NEARLY_FULL_PERCENT);
        SiteLoad {
            name: problem.site(s),
            zone: site.zone.as_deref(),
            state: match site.state {
                State::Open => None,
                State::Closed => Some("closed"),
                State::Drain => Some("draining"),
                State::Down => Some("down"),
            },
            load: load.map(approximate),
            band: bands
                .and_then(|bands| bands.of(s))
                .map(|band| band.map(|edge| approximate(&edge).max(0.0))),
            capacity: capacity.map(approximate),
            is_outside: outliers.each_ref().map(|sites| sites.binary_search(&s).is_ok()),
            is_over: load.map(|load| capacity.is_some_and(|capacity| load > capacity)),
            ends_nearly_full: capacity.is_some_and(is_nearly_full),
        }
    };
    (0..problem.sites.len()).map(site_load).collect()
}

fn order(change: &Change<'_>, sites: &[SiteLoad<'_>]) -> Listing<usize> {
    let (zones, mut order) = (change.problem.zones(), Vec::from_iter(0..sites.len()));
    order.sort_by_key(|&site| zones[site]);
    let by_zone = Listing::new(order.clone(), SITES_IN_VIEW);
    if by_zone.folded() == 0 {
        return by_zone;
    }
    let urgency = |&s: &usize| (sites[s].tone(), sites[s].state.is_some());
    let shift = |&s: &usize| (sites[s].load[1] - sites[s].load[0]).abs();
    order.sort_by(|a, b| urgency(b).cmp(&urgency(a)).then(shift(b).total_cmp(&shift(a))));
    Listing::new(order, SITES_IN_VIEW)
}
