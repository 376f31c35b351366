//! Each copy on its way from one of today's sites to one of the target's.
//!
//! Copies are interchangeable, so the planner is free to say which goes where. They are numbered fragment by fragment.

use std::ops::Range;

use super::cluster::Cluster;
use crate::instance::Instance;
use crate::model::layout::{Layout, Sites};
use crate::model::plan::{Obstacle, Transit};
use crate::rows::Rows;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Move {
    pub copy: usize,
    /// `None` for a copy that is added.
    pub from: Option<u16>,
    pub to: u16,
}

/// Where each copy starts and ends.
pub(super) struct Routes {
    /// By fragment, each copy's site today, if it is not one to be added.
    pub starts: Rows<Option<u16>>,
    /// By copy.
    pub targets: Vec<u16>,
    fragments: Vec<u32>,
    /// The copies that have no target. They go first, since that frees room and the rest are enough.
    drops: Vec<Transit>,
}

impl Routes {
    pub fn new(instance: &Instance<'_>, target: &Layout) -> Self {
        let mut routes =
            Self { starts: Rows::default(), targets: Vec::new(), fragments: Vec::new(), drops: Vec::new() };
        (0..instance.m).for_each(|j| routes.add(instance, j, &target[j]));
        routes
    }

    fn add(&mut self, instance: &Instance<'_>, fragment: usize, target: &[u16]) {
        let homes = instance.homes(fragment);
        let without = |these: &[u16], those: &[u16]| -> Sites {
            these.iter().copied().filter(|site| !those.contains(site)).collect()
        };
        let (mut leaving, mut arriving) = (without(homes, target), without(target, homes));
        let pairs = pair_up(instance, fragment, target, &mut leaving, &mut arriving);
        let staying = target.iter().filter(|site| homes.contains(site)).map(|&site| (Some(site), site));
        let moving = pairs.into_iter().map(|(from, to)| (Some(from), to));
        for (from, to) in staying.chain(moving).chain(arriving.into_iter().map(|to| (None, to))) {
            self.starts.items.push(from);
            self.targets.push(to);
            self.fragments.push(fragment as u32);
        }
        self.starts.end_row();
        self.drops.extend(leaving.into_iter().map(|from| Transit { fragment, from: Some(from), to: None }));
    }
}

/// Takes pairs of a site that is left and one that is gained out of the two lists, for as long as both have any.
///
/// A pair stays in its zone where zones are limited, or two copies could wait for each other's. Then the old primary
/// goes to the new one's site, which saves a step, and the rest take the cheapest links.
fn pair_up(
    instance: &Instance<'_>,
    fragment: usize,
    target: &[u16],
    leaving: &mut Sites,
    arriving: &mut Sites,
) -> Vec<(u16, u16)> {
    let (problem, zones) = (instance.problem, &instance.zones);
    let mut choices: Vec<_> =
        leaving.iter().flat_map(|&from| arriving.iter().map(move |&to| (from, to))).collect();
    choices.sort_by_key(|&(from, to)| {
        (
            problem.per_zone(fragment).max.is_some() && zones.zone(from) != zones.zone(to),
            !problem.is_linked(from, to),
            instance.current(fragment) != Some(from) || target[0] != to,
            instance.unit_cost(from.into(), to.into()),
        )
    });
    choices.retain(|&(from, to)| {
        let is_free = leaving.contains(&from) && arriving.contains(&to);
        leaving.retain(|&mut site| !is_free || site != from);
        arriving.retain(|&mut site| !is_free || site != to);
        is_free
    });
    // A copy that is the cheapest source of another moves after it.
    let sources: Vec<_> = choices.iter().map(|&(_, to)| (problem.source(fragment, to), to)).collect();
    choices.sort_by_key(|&(from, to)| sources.iter().any(|&other| other.0 == Some(from) && other.1 != to));
    choices
}

pub(super) struct Itinerary<'a, 'r> {
    /// Its steps are only the drops, until [`into_cluster`](Self::into_cluster).
    pub cluster: Cluster<'a>,
    pub routes: &'r Routes,
    /// For each copy; `None` until one that is added is made.
    pub sites: Vec<Option<u16>>,
    /// The moves so far.
    pub moves: Vec<Move>,
}

impl<'a, 'r> Itinerary<'a, 'r> {
    pub fn new(instance: &'a Instance<'a>, routes: &'r Routes) -> Self {
        let mut cluster = Cluster::today(instance);
        routes.drops.iter().for_each(|&step| cluster.shift(step));
        cluster.steps.clone_from(&routes.drops);
        Self { cluster, routes, sites: routes.starts.items.clone(), moves: Vec::new() }
    }

    pub fn into_cluster(mut self) -> Cluster<'a> {
        let steps: Vec<_> =
            self.moves.iter().map(|step| self.transit(step.copy, step.from, Some(step.to))).collect();
        let (instance, moved) = (self.cluster.instance, steps.iter().map(|step| step.fragment));
        let copied = moved.filter(|&j| instance.current(j).is_some()).map(|j| instance.sizes[0][j]);
        self.cluster.data_left = copied.fold(self.cluster.data_left, i128::saturating_sub);
        self.cluster.steps.extend(steps);
        self.cluster
    }

    fn transit(&self, copy: usize, from: Option<u16>, to: Option<u16>) -> Transit {
        Transit { fragment: self.fragment(copy), from, to }
    }

    pub fn copies(&self) -> Range<usize> {
        0..self.sites.len()
    }

    pub fn fragment(&self, copy: usize) -> usize {
        self.routes.fragments[copy] as usize
    }

    pub fn need(&self, copy: usize, resource: usize) -> i128 {
        self.cluster.instance.sizes[resource][self.fragment(copy)]
    }

    /// By resource.
    pub fn needs(&self, copy: usize) -> impl Iterator<Item = i128> + use<'a> {
        self.cluster.instance.needs(self.fragment(copy))
    }

    pub fn has_arrived(&self, copy: usize) -> bool {
        self.sites[copy] == Some(self.routes.targets[copy])
    }

    /// Sets where a copy is, without making a move of it.
    pub fn put(&mut self, copy: usize, site: Option<u16>) {
        let from = std::mem::replace(&mut self.sites[copy], site);
        self.cluster.shift(self.transit(copy, from, site));
    }

    pub fn obstacle(&self, copy: usize, to: u16) -> Option<Obstacle> {
        self.cluster.obstacle(self.fragment(copy), self.sites[copy], to)
    }

    /// A copy of the fragment that is in the site's domain, and that has yet to move if any has.
    pub fn in_the_way(&self, fragment: usize, site: u16, by_zone: bool) -> Option<usize> {
        let domains = &self.cluster.instance.apart.domains;
        let is_there = |&copy: &usize| self.sites[copy].is_some_and(|at| domains.clash(at, site, by_zone));
        self.routes.starts.range(fragment).filter(is_there).min_by_key(|&copy| self.has_arrived(copy))
    }

    pub fn is_safe(&self, copy: usize, to: u16) -> bool {
        self.cluster.is_safe(self.transit(copy, self.sites[copy], Some(to)))
    }

    /// Makes the move if it is safe, and says whether it was.
    pub fn try_move(&mut self, copy: usize, to: u16) -> bool {
        let is_safe = self.is_safe(copy, to);
        if is_safe {
            self.moves.push(Move { copy, from: self.sites[copy], to });
            self.put(copy, Some(to));
        }
        is_safe
    }

    /// Takes back all but the first `count` moves.
    pub fn rewind(&mut self, count: usize) {
        for step in self.moves.split_off(count).into_iter().rev() {
            self.put(step.copy, step.from);
        }
    }
}
