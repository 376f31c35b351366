//! The problem as this search sees it. A unit is a fragment, or a together group, and is placed as one.
//!
//! Costs are the instance's integers, held as `f64`. They are exact up to 2⁵³, and every result is priced again exactly.

use super::constraints::Constraints;
use super::quotas::Quotas;
use crate::instance::{Bars, Instance};
use crate::model::decimal::approximate;
use crate::model::flows::Flows;
use crate::model::layout::Layout;
use crate::model::rules::copies::PerZone;
use crate::rows::Rows;

/// The whole numbers below this are exact in an `f64`, as is the sum of two.
pub(super) const EXACT: f64 = (1u64 << 52) as f64;

/// The strictest of what a unit's members ask.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub least: usize,
    pub most: usize,
    pub per_zone: PerZone,
    /// The site of the primary.
    pub pin: Option<u16>,
    /// The search leaves it where it starts.
    pub is_frozen: bool,
}

/// What a site reads or writes, or what a copy costs there.
#[derive(Clone, Copy, Default)]
pub(super) struct Demand {
    pub site: u16,
    pub amount: f64,
}

pub(crate) struct Units<'a> {
    pub(super) instance: &'a Instance<'a>,
    pub(super) bars: &'a Bars,
    pub(super) n: usize,
    pub(super) members: Rows<usize>,
    /// By fragment, as are `sizes` and `move_amounts`.
    pub(super) unit_of: Vec<u32>,
    pub(super) sizes: Vec<f64>,
    pub(super) move_amounts: Vec<f64>,
    pub(super) rules: Vec<Rules>,
    /// Each in order of the sites, with none twice.
    pub(super) readers: Rows<Demand>,
    pub(super) writers: Rows<Demand>,
    pub(super) site_costs: Rows<Demand>,
    /// The traffic among a unit's own members, as at most one entry.
    pub(super) inner_traffic: Rows<Demand>,
    /// The rows of the instance's traffic that join it to other units.
    pub(super) links: Rows<u32>,
    /// The other parts of its together group, if that is split.
    pub(super) peers: Rows<u32>,
    /// A row for each sending site. A missing link is so long that any use of it costs `broken` or more.
    distances: Vec<f64>,
    /// No distance is longer.
    pub(super) farthest: f64,
    /// Four times what any placement costs that has all its links.
    pub(super) broken: f64,
    /// By site: it takes no copy that it does not have today.
    pub(super) is_shut: Vec<bool>,
    pub(super) constraints: Constraints,
    pub(super) quotas: Quotas,
}

impl<'a> Units<'a> {
    /// `bars` take the place of the instance's own.
    pub fn new(instance: &'a Instance<'a>, bars: &'a Bars) -> Self {
        Self::of(instance, bars, instance.groups.clone())
    }

    /// The same with no cost but the data moved.
    pub fn of_data(instance: &'a Instance<'a>, bars: &'a Bars) -> Self {
        let mut units = Self::new(instance, bars);
        for rows in [&mut units.readers, &mut units.writers, &mut units.site_costs, &mut units.inner_traffic]
        {
            *rows = Rows::default();
        }
        (units.links, units.move_amounts) = (Rows::default(), units.sizes.clone());
        units.distances.fill(1.0);
        units.price_missing_links();
        units
    }

    /// Splits each together group by where its members are in a layout, so that a search can start from exactly that.
    pub fn split(instance: &'a Instance<'a>, bars: &'a Bars, layout: &Layout) -> Self {
        let (mut members, mut peers) = (Rows::default(), Rows::default());
        let place = |&j: &usize| {
            let mut sites = layout[j].to_vec();
            sites.get_mut(1..).unwrap_or_default().sort_unstable();
            sites
        };
        for group in instance.groups.iter() {
            let (mut group, first) = (group.to_vec(), members.len() as u32);
            group.sort_by_cached_key(place);
            group.chunk_by(|a, b| place(a) == place(b)).for_each(|part| members.push(part.iter().copied()));
            let parts = first..members.len() as u32;
            parts.clone().for_each(|unit| peers.push(parts.clone().filter(|&peer| peer != unit)));
        }
        Self { peers, ..Self::of(instance, bars, members) }
    }

    fn of(instance: &'a Instance<'a>, bars: &'a Bars, members: Rows<usize>) -> Self {
        let (problem, count) = (instance.problem, members.len());
        let mut unit_of = vec![0; instance.m];
        (0..).zip(members.iter()).for_each(|(unit, group)| group.iter().for_each(|&j| unit_of[j] = unit));
        let unit = |fragment: usize| unit_of[fragment] as usize;
        let scaled = |value: f64, places: i64| match value * libm::exp10(places as f64) {
            value if instance.is_rounded => value,
            value => libm::round(value),
        };
        let demand = |site: usize, amount: f64| Demand {
            site: site as u16,
            amount: scaled(amount, instance.amount_places),
        };
        let demands = |flows: &Flows| {
            merged(
                count,
                flows.iter().map(|flow| (unit(flow.from), demand(flow.to, flow.amount.approximate()))),
            )
        };
        let inner = problem.traffic.iter().filter(|flow| unit(flow.from) == unit(flow.to));
        let site_costs = problem.fragments.with_rules().flat_map(|(j, rules)| {
            let costs = rules.site_costs.iter();
            costs.map(move |(site, cost)| {
                (unit(j), Demand { site: *site, amount: scaled(approximate(cost), instance.places) })
            })
        });
        let between =
            (0..).zip(instance.traffic.iter()).filter(|(_, link)| unit(link.from()) != unit(link.to()));
        let ends = between.flat_map(|(row, link)| [(unit(link.from()), row), (unit(link.to()), row)]);
        let sizes: Vec<f64> = (0..instance.m).map(|j| problem.fragments.size(j, 0).approximate()).collect();
        let price = approximate(&problem.move_price);
        let mut units = Self {
            instance,
            bars,
            n: instance.n,
            move_amounts: sizes.iter().map(|size| scaled(price * size, instance.amount_places)).collect(),
            sizes: instance.sizes[0].iter().map(|&size| size as f64).collect(),
            rules: members.iter().map(|group| rules_of(instance, group)).collect(),
            readers: demands(&problem.access),
            writers: demands(&problem.writes),
            site_costs: merged(count, site_costs),
            inner_traffic: merged(
                count,
                inner.map(|flow| (unit(flow.from), demand(0, flow.amount.approximate()))),
            ),
            links: Rows::gather(if instance.traffic.is_empty() { 0 } else { count }, ends),
            peers: Rows::default(),
            distances: instance.unit_costs.iter().map(|&cost| cost as f64).collect(),
            farthest: 0.0,
            broken: 0.0,
            is_shut: vec![false; instance.n],
            constraints: Constraints::new(instance, &members),
            quotas: Quotas::new(problem, &unit_of, count),
            members,
            unit_of,
        };
        units.price_missing_links();
        units
    }

    fn price_missing_links(&mut self) {
        let (mut sent, mut smallest) = (0.0, 1f64);
        let mut send = |amount: f64, times: usize| {
            sent += amount * times as f64;
            smallest = if amount > 0.0 { smallest.min(amount) } else { smallest };
        };
        for (unit, rules) in self.rules.iter().enumerate() {
            let once = self.readers.row(unit).iter().chain(self.inner_traffic.row(unit));
            once.for_each(|demand| send(demand.amount, 1));
            self.writers.row(unit).iter().for_each(|demand| send(demand.amount, rules.most));
            self.members[unit].iter().for_each(|&j| send(self.move_amounts[j], rules.most));
        }
        self.instance.traffic.iter().for_each(|link| send(link.amount().max(1) as f64, 1));
        self.farthest = self.distances.iter().copied().fold(1.0, f64::max);
        let site_costs: f64 = self.site_costs.items.iter().map(|cost| cost.amount.abs()).sum();
        self.broken = 4.0 * (sent * self.farthest + site_costs + 1.0);
        if self.instance.problem.has_missing_links() {
            self.farthest = self.farthest.max(self.broken / smallest);
            let pairs = self.distances.iter_mut().zip(&self.instance.problem.unit_costs);
            pairs.filter(|pair| pair.1.is_none()).for_each(|pair| *pair.0 = self.farthest);
        }
    }

    pub(super) fn len(&self) -> usize {
        self.rules.len()
    }

    /// Leaves only this part of the budget of data.
    pub fn limit_data(&mut self, part: f64) {
        let [_, data] = &mut self.constraints.budgets;
        *data = libm::floor(part * *data);
    }

    /// Of one copy.
    pub(super) fn size(&self, unit: usize) -> f64 {
        self.members[unit].iter().map(|&j| self.sizes[j]).sum()
    }

    /// Whether no cost or size is rounded, so that a complete search is a proof.
    pub(super) fn is_exact(&self) -> bool {
        !self.instance.is_rounded && self.broken < EXACT && self.constraints.is_exact
    }

    #[inline(always)]
    pub(super) fn distances_from(&self, site: u16) -> &[f64] {
        &self.distances[usize::from(site) * self.n..][..self.n]
    }

    #[inline(always)]
    pub(super) fn distance(&self, from: u16, to: u16) -> f64 {
        self.distances[usize::from(from) * self.n + usize::from(to)]
    }

    /// Today's sites of the first member that has any.
    #[inline]
    pub(super) fn homes(&self, unit: usize) -> &'a [u16] {
        let instance = self.instance;
        self.members[unit]
            .iter()
            .map(|&j| instance.homes(j))
            .find(|homes| !homes.is_empty())
            .unwrap_or_default()
    }

    /// Whether a copy may come to a site.
    #[inline]
    pub(super) fn permits(&self, unit: usize, site: u16) -> bool {
        let is_open = |j: usize| !self.is_shut[usize::from(site)] || self.instance.homes(j).contains(&site);
        self.members[unit].iter().all(|&j| self.bars.allows(j, site) && is_open(j))
    }

    /// Whether any cost, rule or balance depends on which copy is the primary.
    #[inline]
    pub(super) fn primary_matters(&self, unit: usize) -> bool {
        let sends = [&self.writers, &self.inner_traffic].iter().any(|rows| !rows.row(unit).is_empty());
        let is_joined = [&self.links, &self.peers].iter().any(|rows| !rows.row(unit).is_empty());
        sends || is_joined || self.rules[unit].pin.is_some() || !self.constraints.on_primaries().is_empty()
    }

    /// The unit at the other end of one of a unit's `links`.
    #[inline]
    pub(super) fn partner(&self, unit: usize, row: u32) -> usize {
        let link = self.instance.traffic.get(row as usize);
        self.unit_of[link.from()] as usize + self.unit_of[link.to()] as usize - unit
    }
}

fn rules_of(instance: &Instance<'_>, group: &[usize]) -> Rules {
    let problem = instance.problem;
    let copies = || group.iter().map(|&j| problem.fragments.copies(j));
    let per_zone = || group.iter().map(|&j| problem.per_zone(j));
    Rules {
        least: copies().map(|copies| copies.least).max().unwrap_or(1).into(),
        most: instance.n.min(copies().map(|copies| copies.most).min().unwrap_or(1).into()),
        per_zone: PerZone {
            min: per_zone().filter_map(|rule| rule.min).max(),
            max: per_zone().filter_map(|rule| rule.max).min(),
        },
        pin: group.iter().find_map(|&j| problem.pinned_primary(j)),
        is_frozen: false,
    }
}

/// Sorts demands into their units' rows, and adds up those of one site.
fn merged(units: usize, entries: impl Iterator<Item = (usize, Demand)>) -> Rows<Demand> {
    let mut entries: Vec<(usize, Demand)> = entries.collect();
    entries.sort_by_key(|(unit, demand)| (*unit, demand.site));
    let runs = entries.chunk_by(|a, b| (a.0, a.1.site) == (b.0, b.1.site));
    let sums = runs
        .map(|run| (run[0].0, Demand { amount: run.iter().map(|entry| entry.1.amount).sum(), ..run[0].1 }));
    Rows::gather(if entries.is_empty() { 0 } else { units }, sums.collect::<Vec<_>>().into_iter())
}
