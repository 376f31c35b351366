//! Counts what a placement breaks, beyond capacity, and how a change alters that.

use super::{Change, Walk};
use crate::model::NOWHERE;

impl Walk<'_> {
    /// 1 if the unit may not be on the site.
    #[inline]
    pub(crate) fn barred(&self, u: usize, site: usize) -> i64 {
        (self.gains.cell(u, site) & self.gains.barred != 0).into()
    }

    /// How many of the unit's fragments would be away from their current site.
    #[inline]
    pub(super) fn away(&self, u: usize, site: usize) -> i64 {
        let data = self.graph.problem.data;
        if !data.features.homes {
            return 0;
        }
        let is_away = |j: usize| {
            let home = data.fragments[j].current;
            i64::from(home != NOWHERE && usize::from(home) != site)
        };
        if self.units() == data.fragments.len() {
            is_away(u)
        } else {
            self.graph.fragments(u).map(is_away).sum()
        }
    }

    /// The current site of the unit's leader.
    #[inline]
    pub(crate) fn home(&self, u: usize) -> Option<usize> {
        let home = self.graph.problem.data.fragments[self.graph.leader(u)].current;
        (home != NOWHERE).then_some(home.into())
    }

    #[inline]
    pub(super) fn over_budget(&self, moved: i64) -> i64 {
        (moved - i64::from(self.graph.problem.data.max_moves)).max(0)
    }

    /// The clashes and missing links between a unit on `site` and the other placed units, with one of those
    /// `elsewhere` than it is.
    pub(super) fn pair_faults(&self, u: usize, site: usize, elsewhere: Option<(usize, usize)>) -> i64 {
        let problem = self.graph.problem;
        if !problem.has_pair_rules() {
            return 0;
        }
        let site_of = |v: usize| match elsewhere {
            Some((other, there)) if other == v => Some(there),
            _ => (self.sites[v] != NOWHERE).then(|| self.site(v)),
        };
        let mut faults = 0;
        for j in self.graph.fragments(u) {
            problem.each_rival(j, |rival, by_zone| {
                let v = self.graph.unit_of[rival] as usize;
                faults +=
                    i64::from(v != u && site_of(v).is_some_and(|there| problem.clash(site, there, by_zone)));
            });
        }
        if problem.data.features.missing_links {
            for link in self.graph.links(u) {
                let Some(there) = site_of(link.other as usize) else { continue };
                faults += i64::from(link.sent > 0 && !problem.data.is_linked(site, there));
                faults += i64::from(link.received > 0 && !problem.data.is_linked(there, site));
            }
        }
        faults
    }

    /// Twice the number of pairs within a unit that must be apart. No move of the unit mends them.
    pub(super) fn inner_faults(&self, u: usize) -> i64 {
        let mut faults = 0;
        for j in self.graph.fragments(u) {
            self.graph
                .problem
                .each_rival(j, |rival, _| faults += i64::from(self.graph.unit_of[rival] as usize == u));
        }
        faults
    }

    /// The faults that a unit could shed by leaving its site.
    pub(super) fn faults_of(&self, u: usize) -> i64 {
        if self.faults == 0 {
            0
        } else {
            self.barred(u, self.site(u)) + self.pair_faults(u, self.site(u), None)
        }
    }

    pub(super) fn fault_delta(&self, Change { unit, to, partner }: Change) -> i64 {
        let from = self.site(unit);
        let faults = |u, site, elsewhere| self.barred(u, site) + self.pair_faults(u, site, elsewhere);
        let first = faults(unit, to, None) - self.faults_of(unit);
        let gone = Some((unit, to));
        first + partner.map_or(0, |v| faults(v, from, gone) - faults(v, to, gone))
    }

    #[inline]
    pub(super) fn moved_delta(&self, Change { unit, to, partner }: Change) -> i64 {
        let from = self.site(unit);
        self.away(unit, to) - self.away(unit, from)
            + partner.map_or(0, |v| self.away(v, from) - self.away(v, to))
    }

    /// How much of a resource a change takes from its unit's site to the other.
    #[inline]
    pub(super) fn shifted(&self, resource: usize, change: Change) -> i64 {
        self.graph.size(resource, change.unit) - change.partner.map_or(0, |v| self.graph.size(resource, v))
    }

    /// Whether the placement would be feasible after a change.
    pub(crate) fn is_feasible_after(&self, change: Change) -> bool {
        let (from, mut overfull) = (self.site(change.unit), self.loads.overfull);
        for resource in 0..self.loads.resources() {
            let size = self.shifted(resource, change);
            for (room, more) in
                [(self.loads.room(resource, from), size), (self.loads.room(resource, change.to), -size)]
            {
                overfull = overfull + u32::from(room + more < 0) - u32::from(room < 0);
            }
        }
        overfull == 0
            && (!self.ruled
                || self.over_budget(self.moved + self.moved_delta(change)) == 0
                    && self.faults + self.fault_delta(change) == 0)
    }

    /// Whether moving this unit could mend something.
    pub(super) fn is_troubled(&self, u: usize) -> bool {
        self.loads.is_overfull(self.site(u))
            || self.faults_of(u) > 0
            || (self.over_budget(self.moved) > 0 && self.away(u, self.site(u)) > 0)
    }
}
