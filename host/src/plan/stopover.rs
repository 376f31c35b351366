//! Gets one copy to its target by parking what is in its way on spare sites.

use super::bulk::Bulk;
use super::itinerary::{Itinerary, Move, Routes};
use super::residents::{Cursor, Residents};
use crate::engine::Effort;
use crate::instance::Instance;
use crate::model::plan::{Obstacle, Waiting};
use crate::model::problem::State;
use crate::model::rules::capacity::fits;

/// The copies on their way to a target.
pub(super) struct Planner<'a, 't> {
    /// It changes only through `go` and `rewind`, which keep `residents` in step.
    pub itinerary: Itinerary<'a, 't>,
    pub target: &'t [u16],
    pub residents: Residents<'t>,
    /// In moves that are weighed.
    pub effort: Effort<'t>,
    /// If set, room is gathered by trades, and of the copies that are on their target, only those of less bulk than
    /// this one may be parked.
    pub gathers_for: Option<usize>,
    pub bulk: Bulk<'a>,
}

/// The search for residents whose leaving would help a copy onto a full site.
struct Eviction {
    /// The resources that the site lacked at first. The cursor follows the first of them.
    lacking: Vec<usize>,
    cursor: Cursor,
}

impl<'a, 't> Planner<'a, 't> {
    pub fn new(instance: &'a Instance<'a>, routes: &'t Routes, effort: Effort<'t>) -> Self {
        let (itinerary, target) = (Itinerary::new(instance, routes), &routes.targets[..]);
        let residents = Residents::new(target, instance.sizes.len());
        let bulk = Bulk::new(&itinerary.cluster);
        Self { itinerary, target, residents, effort, gathers_for: None, bulk }
    }

    pub fn bulk(&self, copy: usize) -> f64 {
        self.bulk.of(self.itinerary.fragment(copy))
    }

    pub fn has_arrived(&self, copy: usize) -> bool {
        self.itinerary.has_arrived(copy)
    }

    /// The copies that are on some site but not their target, and if `with_added`, those that are yet to be made.
    pub fn waiting(&self, with_added: bool) -> impl Iterator<Item = Waiting> {
        let itinerary = &self.itinerary;
        let waits =
            move |&copy: &usize| !self.has_arrived(copy) && (with_added || itinerary.sites[copy].is_some());
        itinerary.copies().filter(waits).map(|copy| Waiting {
            fragment: itinerary.fragment(copy),
            at: itinerary.sites[copy],
            to: self.target[copy],
            obstacle: itinerary.obstacle(copy, self.target[copy]),
        })
    }

    /// Makes a move if it is safe, and says whether it was.
    pub fn go(&mut self, copy: usize, to: u16) -> bool {
        let (from, went) = (self.itinerary.sites[copy], self.itinerary.try_move(copy, to));
        if went {
            self.residents.relocate(&self.itinerary, copy, from, Some(to));
        }
        went
    }

    /// Takes back all but the first `mark` moves.
    pub fn rewind(&mut self, mark: usize) {
        for &Move { copy, from, to } in self.itinerary.moves[mark..].iter().rev() {
            self.residents.relocate(&self.itinerary, copy, Some(to), from);
        }
        self.itinerary.rewind(mark);
    }

    pub fn may_park(&self, copy: usize) -> bool {
        !self.has_arrived(copy) || self.gathers_for.is_none_or(|other| self.bulk(copy) < self.bulk(other))
    }

    /// As `clear_way`, but leaves all as it was if that fails.
    pub fn try_clearing(&mut self, copy: usize, to: u16, depth: u32, held: &mut Vec<usize>) -> bool {
        let mark = self.itinerary.moves.len();
        let done = self.clear_way(copy, to, depth, held);
        if !done {
            self.rewind(mark);
        }
        done
    }

    /// Gets a copy to its target by parking what is in its way, or leaves all as it was. At depth 1 only
    /// copies that have to move anyway are parked. At depth 2 others may be, which must then get back.
    pub fn force(&mut self, copy: usize, depth: u32) -> bool {
        let mark = self.itinerary.moves.len();
        let mut done = self.clear_way(copy, self.target[copy], depth, &mut vec![copy]);
        if done && depth > 1 {
            let steps = self.itinerary.moves[mark..].to_vec();
            steps.iter().for_each(|step| _ = self.go(step.copy, self.target[step.copy]));
            for Move { copy: j, from, .. } in steps {
                if from == Some(self.target[j]) && !self.has_arrived(j) {
                    done = done && self.clear_way(j, self.target[j], 1, &mut vec![j]);
                }
            }
        }
        if !done {
            self.rewind(mark);
        }
        done
    }

    /// Moves a copy to a site after parking what is in the way, but none of those that are `held`.
    fn clear_way(&mut self, copy: usize, to: u16, depth: u32, held: &mut Vec<usize>) -> bool {
        let apart = &self.itinerary.cluster.instance.apart;
        let mut eviction = None;
        while !self.effort.is_spent() {
            self.effort.spend(1);
            match self.itinerary.obstacle(copy, to) {
                None => return self.go(copy, to),
                Some(Obstacle::Restricted(_) | Obstacle::OverBudget | Obstacle::TooDear) => return false,
                Some(Obstacle::NoLink) => {
                    if !self.cross_to(copy, to) {
                        return false;
                    }
                }
                Some(Obstacle::Conflict { fragment, by_zone }) => {
                    let Some(other) = self.itinerary.in_the_way(fragment, to, by_zone) else { return false };
                    if held.contains(&other)
                        || (self.has_arrived(other) && held.len() == 1)
                        || !self.may_park(other)
                        || !self.park(other, &|site| !apart.domains.clash(site, to, by_zone), depth, held)
                    {
                        return false;
                    }
                }
                Some(Obstacle::Full) if self.gathers_for.is_some() => {
                    if !self.trade(copy, to, held) {
                        return false;
                    }
                }
                Some(Obstacle::Full) => {
                    let eviction = eviction.get_or_insert_with(|| self.eviction(copy, to));
                    let Some(resident) = self.next_resident(eviction, depth, held) else {
                        return false;
                    };
                    let helps = eviction.lacking.iter().any(|&r| self.itinerary.need(resident, r) > 0);
                    if helps && !held.contains(&resident) {
                        self.park(resident, &|site| site != to, depth, held);
                    }
                }
            }
        }
        false
    }

    /// The site must lack room for the copy.
    fn eviction(&self, copy: usize, site: u16) -> Eviction {
        let (need, free) = (|r: usize| self.itinerary.need(copy, r), self.itinerary.cluster.room.free(site));
        let lacking: Vec<usize> = (0..free.len()).filter(|&r| !fits(need(r), free[r])).collect();
        let (resource, lack) = (lacking[0], need(lacking[0]) - free[lacking[0]]);
        Eviction { lacking, cursor: Cursor { site, resource, lack, has_arrived: false, last: None } }
    }

    /// First those that have to move anyway; then, in a deeper search, those that have arrived.
    fn next_resident(&mut self, eviction: &mut Eviction, depth: u32, held: &[usize]) -> Option<usize> {
        let (itinerary, Eviction { lacking, cursor }) = (&self.itinerary, eviction);
        // One that needs none of the only lacking resource is no help.
        let least = i128::from(lacking.len() == 1);
        // Where no room is made on the spare site, one that is larger than all the free room cannot be parked.
        let takes_any = |&site: &u16| {
            site != cursor.site
                && !matches!(
                    itinerary.cluster.instance.problem.sites[usize::from(site)].state,
                    State::Drain | State::Down
                )
        };
        let free = (0..itinerary.cluster.instance.n as u16)
            .filter(takes_any)
            .map(|site| itinerary.cluster.room.free(site)[cursor.resource]);
        let most = if depth > 1 { i128::MAX } else { free.max()? };
        self.effort.spend(itinerary.cluster.instance.n / 2);
        if !cursor.has_arrived {
            let resident = self.residents.next(itinerary, cursor, least..=most);
            if resident.is_some() || (depth <= 1 && held.len() <= 1) {
                return resident;
            }
            (cursor.has_arrived, cursor.last) = (true, None);
        }
        self.residents.next(itinerary, cursor, least..=most)
    }

    /// Moves a copy to a site that `is_clear`: its target if it can, else the one with the least detour.
    fn park(
        &mut self,
        copy: usize,
        is_clear: &dyn Fn(u16) -> bool,
        depth: u32,
        held: &mut Vec<usize>,
    ) -> bool {
        let (instance, target, here) =
            (self.itinerary.cluster.instance, self.target[copy], self.itinerary.sites[copy]);
        let from = usize::from(here.unwrap_or(target));
        let spares = || (0..instance.n as u16).filter(|&site| Some(site) != here && is_clear(site));
        let rank = |&site: &u16| {
            let (via, to) = (usize::from(site), usize::from(target));
            (
                site != target,
                !instance.is_linked(via, to),
                instance.unit_cost(from, via) + instance.unit_cost(via, to),
            )
        };
        self.effort.spend(2 * instance.n);
        if let Some(site) = spares().filter(|&site| self.itinerary.is_safe(copy, site)).min_by_key(rank) {
            return self.go(copy, site);
        }
        if depth <= 1 {
            return false;
        }
        let mut spares: Vec<u16> = spares().collect();
        spares.sort_by_key(rank);
        held.push(copy);
        let parked = spares.iter().any(|&site| self.try_clearing(copy, site, depth - 1, held));
        held.pop();
        parked
    }

    /// Takes a copy along the fewest links to a site that has one to `to`, by breadth-first search.
    fn cross_to(&mut self, copy: usize, to: u16) -> bool {
        let (instance, start) = (self.itinerary.cluster.instance, self.itinerary.sites[copy]);
        let mut routes: Vec<Vec<u16>> = vec![Vec::new()];
        let mut seen: Vec<bool> =
            (0..instance.n as u16).map(|site| Some(site) == start || site == to).collect();
        let mut next = 0;
        while let Some(route) = routes.get(next).cloned() {
            if route.last().is_some_and(|&last| instance.is_linked(last.into(), to.into())) {
                self.itinerary.put(copy, start);
                return route.into_iter().all(|site| self.go(copy, site));
            }
            self.itinerary.put(copy, route.last().copied().or(start));
            for (site, seen) in (0..).zip(&mut seen) {
                if !*seen && self.itinerary.is_safe(copy, site) {
                    *seen = true;
                    routes.push([&route[..], &[site]].concat());
                }
            }
            self.effort.spend(instance.n);
            next += 1;
        }
        self.itinerary.put(copy, start);
        false
    }
}
