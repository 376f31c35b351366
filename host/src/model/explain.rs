//! What one copy of a fragment would cost on each site with all others where they are, and what keeps it off.

use std::collections::BTreeSet;

use super::balance::Measure;
use super::decimal::{Decimal, Zero, plain, shortened};
use super::evaluate::{Transfer, written};
use super::flows::{Flow, Flows};
use super::layout::{Layout, Sites};
use super::problem::Problem;
use super::rules::apart::Apart;
use super::rules::capacity::fits;
use super::rules::copies::Zones;
use super::value::Value;
use super::violation::{Restriction, Violation};

pub(crate) struct Alternative<'a> {
    /// `None` stands for dropping the copy.
    pub site: Option<u16>,
    /// What the placement's cost would change by; `None` if a link is missing.
    pub change: Option<Decimal>,
    /// The same for the imbalance, if there is a balance.
    pub imbalance: Option<Decimal>,
    pub objections: Vec<Objection<'a>>,
}

/// A rule that a fragment would break on a site.
pub(crate) enum Objection<'a> {
    /// With the member of its together group that is kept off, if that is another fragment.
    Restricted {
        member: Option<&'a str>,
        restriction: Restriction,
    },
    OverCapacity {
        resource: &'a str,
        need: Decimal,
        free: Decimal,
    },
    Conflict {
        fragment: &'a str,
        is_on_site: bool,
    },
    NoLink {
        from: &'a str,
        to: &'a str,
    },
    OverBudget {
        key: &'static str,
        limit: String,
    },
    /// A rule on the copies as a set.
    Broken(Violation),
}

/// A fragment's together group, with the flows that touch it and what the other fragments leave for it.
pub(crate) struct Group<'a> {
    problem: &'a Problem,
    layout: &'a Layout,
    apart: Apart<'a>,
    zones: Zones,
    fragment: usize,
    pub members: BTreeSet<usize>,
    access: Vec<Flow<'a>>,
    writes: Vec<Flow<'a>>,
    traffic: Vec<Flow<'a>>,
    /// By resource.
    needs: Vec<Decimal>,
    /// Site × resource.
    other_loads: Vec<Vec<Decimal>>,
    /// Balanced measure × site.
    other_measures: Vec<Vec<Decimal>>,
    other_moves: usize,
    other_data: Decimal,
}

impl<'a> Group<'a> {
    pub fn new(problem: &'a Problem, layout: &'a Layout, fragment: usize) -> Self {
        let groups = problem.together_groups();
        let members: BTreeSet<usize> =
            groups.iter().find(|group| group.contains(&fragment)).into_iter().flatten().copied().collect();
        let others: Layout =
            (0..layout.len()).map(|j| if members.contains(&j) { &[] } else { &layout[j] }).collect();
        let need = |resource| members.iter().map(|&j| problem.fragments.size(j, resource).decimal()).sum();
        let own = |flows: &'a Flows| flows.iter().filter(|flow| members.contains(&flow.from)).collect();
        let touches = |flow: &Flow<'_>| members.contains(&flow.from) || members.contains(&flow.to);
        Self {
            problem,
            layout,
            apart: Apart::new(problem),
            zones: Zones::new(problem),
            fragment,
            access: own(&problem.access),
            writes: own(&problem.writes),
            traffic: problem.traffic.iter().filter(touches).collect(),
            needs: (0..problem.resources()).map(need).collect(),
            other_loads: problem.loads(&others),
            other_measures: problem
                .bands()
                .iter()
                .map(|bands| problem.measured(bands.measure, &others))
                .collect(),
            other_moves: problem.new_copies(&others).count(),
            other_data: problem.data_moved(&others),
            members,
        }
    }

    /// The sites that read the fragment from its copy on `site`.
    pub fn readers(&self, site: u16) -> BTreeSet<u16> {
        let own = self.access.iter().filter(|flow| flow.from == self.fragment);
        let reads = own.filter_map(|&flow| self.problem.served(flow, &self.layout[self.fragment]));
        reads.filter(|read| read.from == site).map(|read| read.to).collect()
    }

    /// For the copy in a slot, or for one more: every site, best first, and then dropping it. Where another copy is,
    /// the two trade their roles, which matters only for the primary.
    pub fn alternatives(&self, slot: usize) -> Vec<Alternative<'a>> {
        let (held, now) = (&self.layout[self.fragment], |j: usize| &self.layout[j]);
        let (cost_now, imbalance_now) = (self.cost(&now).0, self.imbalance(&now));
        let alternative = |site: Option<u16>| {
            let mut trial = Sites::from(held);
            match site.map(|site| (site, held.iter().position(|&other| other == site))) {
                Some((_, Some(other))) => (other == slot || slot == 0).then(|| trial.swap(slot, other))?,
                Some((site, None)) if slot < held.len() => trial[slot] = site,
                Some((site, None)) => trial.push(site),
                None => _ = (slot < held.len() && held.len() > 1).then(|| trial.remove(slot))?,
            }
            let (cost, missing) = self.cost(&|_| &trial);
            let imbalance =
                (!self.problem.balance.is_empty()).then(|| self.imbalance(&|_| &trial) - &imbalance_now);
            let change = missing.is_empty().then(|| cost - &cost_now);
            Some(Alternative { site, change, imbalance, objections: self.objections(&trial, site, missing) })
        };
        let sites = (0..self.problem.sites.len() as u16).map(Some).chain([None]);
        let mut alternatives: Vec<_> = sites.filter_map(alternative).collect();
        alternatives.sort_by_cached_key(|other| {
            let is_elsewhere = other.site != held.get(slot).copied();
            (
                other.site.is_none(),
                other.change.is_none(),
                other.imbalance.clone(),
                other.change.clone(),
                is_elsewhere,
            )
        });
        alternatives
    }

    /// The part of the cost that depends on where the members are, and the links that it lacks.
    fn cost<'s>(&self, sites_of: &dyn Fn(usize) -> &'s [u16]) -> (Decimal, BTreeSet<(u16, u16)>) {
        let (problem, mut cost, mut missing) = (self.problem, Decimal::zero(), BTreeSet::new());
        let mut send = |from: u16, to: u16, amount: Value<'_>| match problem.unit_cost(from, to) {
            Some(unit_cost) => cost += amount.decimal() * unit_cost,
            None => _ = missing.insert((from, to)),
        };
        let reads = self.access.iter().filter_map(|&flow| problem.served(flow, sites_of(flow.from)));
        let writes = self.writes.iter().flat_map(|&flow| written(flow, sites_of(flow.from)));
        reads.chain(writes).for_each(|Transfer { from, to, amount, .. }| send(from, to, amount));
        let primary = |j: usize| {
            if self.members.contains(&j) { sites_of(j).first().copied() } else { self.layout.primary(j) }
        };
        for flow in &self.traffic {
            primary(flow.from)
                .zip(primary(flow.to))
                .into_iter()
                .for_each(|(from, to)| send(from, to, flow.amount));
        }
        let mut site_costs = Decimal::zero();
        for (j, site) in self.members.iter().flat_map(|&j| sites_of(j).iter().map(move |&site| (j, site))) {
            if let Some((from, amount)) = problem.move_transfer(j, site) {
                send(from, site, (&amount).into());
            }
            site_costs += problem.site_costs(j, site).sum::<Decimal>();
        }
        (cost + site_costs, missing)
    }

    fn imbalance<'s>(&self, sites_of: &dyn Fn(usize) -> &'s [u16]) -> Decimal {
        let parts = self.problem.bands().iter().zip(&self.other_measures).map(|(bands, others)| {
            let mut loads = others.clone();
            for &j in &self.members {
                for (slot, &site) in sites_of(j).iter().enumerate() {
                    loads[usize::from(site)] += match bands.measure {
                        Measure::Resource(resource) => self.problem.fragments.size(j, resource).decimal(),
                        measure => u8::from(measure == Measure::Copies || slot == 0).into(),
                    };
                }
            }
            bands.imbalance(&loads)
        });
        shortened(parts.sum())
    }

    /// `trial` are the group's sites, with the copy in question on `site`.
    fn objections(
        &self,
        trial: &[u16],
        site: Option<u16>,
        missing: BTreeSet<(u16, u16)>,
    ) -> Vec<Objection<'a>> {
        let (problem, mut broken) = (self.problem, Vec::new());
        let mut found = site.map_or(Vec::new(), |site| self.objections_of_site(trial, site));
        for &j in &self.members {
            problem.copy_violations(j, trial, &self.zones, &mut broken);
            broken.extend(problem.unpinned(j, trial));
        }
        found.extend(broken.into_iter().map(Objection::Broken));
        let no_link =
            |(from, to): (u16, u16)| Objection::NoLink { from: problem.site(from), to: problem.site(to) };
        found.extend(missing.into_iter().map(no_link));
        let moved = || {
            self.members
                .iter()
                .flat_map(|&j| trial.iter().filter_map(move |&to| problem.source(j, to).map(|_| j)))
        };
        let moves = problem
            .exceeded_budget(self.other_moves + moved().count())
            .map(|limit| ("max_moves", limit.to_string()));
        let data = problem
            .max_data_moved
            .as_ref()
            .filter(|&limit| &self.other_data + problem.size_of(moved()) > *limit);
        let budgets = moves.into_iter().chain(data.map(|limit| ("max_data_moved", plain(limit))));
        found.extend(budgets.map(|(key, limit)| Objection::OverBudget { key, limit }));
        found
    }

    fn objections_of_site(&self, trial: &[u16], site: u16) -> Vec<Objection<'a>> {
        let (problem, mut found) = (self.problem, Vec::new());
        let sites_of = |j: usize| if self.members.contains(&j) { trial } else { &self.layout[j] };
        for &j in &self.members {
            let member = (j != self.fragment).then(|| problem.fragment(j));
            found.extend(
                problem.restriction(j, site).map(|restriction| Objection::Restricted { member, restriction }),
            );
        }
        for (resource, (load, need)) in
            self.other_loads[usize::from(site)].iter().zip(&self.needs).enumerate()
        {
            let free = problem.capacity(site.into(), resource).map(|capacity| capacity - load);
            found.extend(free.filter(|free| !fits(need, free)).map(|free| Objection::OverCapacity {
                resource: problem.resource(resource),
                need: need.clone(),
                free,
            }));
        }
        for &j in &self.members {
            let clashes = self
                .apart
                .conflicts(j)
                .filter(|other| self.apart.domains.meets(sites_of(other.fragment), site, other.by_zone));
            // A clash within the group is named once.
            found.extend(
                clashes.map(|other| other.fragment).filter(|&k| k > j || !self.members.contains(&k)).map(
                    |k| Objection::Conflict {
                        fragment: problem.fragment(k),
                        is_on_site: sites_of(k).contains(&site),
                    },
                ),
            );
        }
        for group in problem
            .spread
            .iter()
            .filter(|group| self.members.iter().any(|j| group.fragments.binary_search(j).is_ok()))
        {
            let pile: Vec<usize> =
                group.fragments.iter().copied().filter(|&j| sites_of(j).contains(&site)).collect();
            found.extend(group.violation(problem, site, pile.into_iter()).map(Objection::Broken));
        }
        found
    }
}
