//! Moves that push a rival aside.
//!
//! A replica often sits in the very zone that its fragment should go to, and neither gains by moving alone. The
//! two moves are priced as one here. Each fragment that is away pays the budget's price, also within the budget,
//! so that a move in one place needs no matching return in another.

use super::fence::Fence;
use super::prices::charge;
use super::{Change, Walk};

impl Walk<'_> {
    /// What the unit's being on a site costs in moves.
    #[inline]
    fn fare(&self, u: usize, site: usize) -> i64 {
        if self.graph.problem.limits_moves() { charge(self.prices.budget, self.away(u, site)) } else { 0 }
    }

    /// The price of the overload that a unit brings to a site, or with `sign` -1 takes from it.
    #[inline]
    fn crowding(&self, u: usize, site: usize, sign: i64) -> i64 {
        let mut price = 0;
        for resource in 0..self.loads.resources() {
            let size = sign * self.graph.size(resource, u);
            if self.loads.room(resource, site) < size.max(0) {
                price += self.loads.surcharge(resource, site, size);
            }
        }
        price
    }

    /// What a unit saves by leaving its site, apart from faults.
    fn saving(&self, u: usize) -> i64 {
        let site = self.site(u);
        self.gains.cost(u, site) + self.fare(u, site) - self.crowding(u, site, -1)
    }

    /// Moves a unit to another site, and returns the priced delta.
    pub(super) fn send_priced(&mut self, unit: usize, to: usize) -> i64 {
        let arriving = self.gains.cost(unit, to) + self.fare(unit, to) + self.crowding(unit, to, 1);
        let (priced, faults) = (arriving - self.saving(unit), self.faults);
        self.apply(Change { unit, to, partner: None });
        priced + charge(self.prices.fault, self.faults - faults)
    }

    /// The best other site where a unit breaks no rule, and the priced delta.
    pub(super) fn refuge(&mut self, u: usize) -> Option<(usize, i64)> {
        let (problem, from, fence) = (self.graph.problem, self.site(u), Fence::around(self, u));
        let (home, fare) = (self.home(u), self.fare(u, usize::MAX));
        let (mut best, mut least) = (None, i64::MAX);
        for to in 0..problem.sites() {
            let there = self.gains.cost(u, to) + if home == Some(to) { 0 } else { fare };
            if there < least && fence.rival_at(problem, to).is_none() && to != from && self.barred(u, to) == 0
            {
                let there = there + self.crowding(u, to, 1);
                if there < least && (fence.is_whole || self.pair_faults(u, to, None) == 0) {
                    (best, least) = (Some(to), there);
                }
            }
        }
        self.work += 2 * problem.sites() as u64 + 16;
        best.map(|to| (to, least - self.saving(u)))
    }

    /// The site that a unit gains most by going to, if any, after paying for a rival there to leave.
    ///
    /// The rival's way out is priced for one of the sites that it blocks, so the gain is an estimate.
    pub(super) fn best_push(&mut self, u: usize) -> Option<usize> {
        let (problem, from) = (self.graph.problem, self.site(u));
        let saving = self.saving(u) + charge(self.prices.fault, self.faults_of(u));
        let (home, fare) = (self.home(u), self.fare(u, usize::MAX));
        let limit = if home == Some(from) { saving - fare } else { saving };
        let count = self.gains.sites_below(u, self.loads.crowding(0), limit, self.found);
        self.work += self.gains.row_work() + 12 + count as u64;
        let (mut best, mut least, mut fence, mut pushed) = (None, 0, None, None);
        for at in 0..count {
            let to = usize::from(self.found[at]);
            let mut priced = self.gains.cost(u, to) + if home == Some(to) { 0 } else { fare } - saving;
            if to == from || priced >= least {
                continue;
            }
            self.work += 6;
            let fence = fence.get_or_insert_with(|| Fence::around(self, u));
            let rival = fence.rival_at(problem, to);
            if let Some(rival) = rival {
                if pushed.is_none_or(|(last, _)| last != rival) {
                    pushed = Some((rival, self.push_price(u, to, rival, least - priced)));
                }
                let Some((_, Some(price))) = pushed else { continue };
                priced += price;
            }
            if priced < least {
                priced += self.crowding(u, to, 1);
                if !fence.is_whole {
                    priced +=
                        charge(self.prices.fault, self.pair_faults(u, to, None) - i64::from(rival.is_some()));
                }
            }
            if priced < least {
                (best, least) = (Some(to), priced);
            }
        }
        best
    }

    /// What it adds to a unit's move that its rival has to leave, if there is a way below about `bound`.
    fn push_price(&mut self, u: usize, to: usize, rival: usize, bound: i64) -> Option<i64> {
        let (from, left) = (self.site(u), self.site(rival));
        if self.away(rival, left) == 0 && self.fare(rival, usize::MAX) >= bound {
            return None;
        }
        self.sites[u] = to as u16;
        let refuge = self.refuge(rival);
        self.sites[u] = from as u16;
        let (there, priced) = refuge?;
        // The rival's row still has the unit where it was.
        let cost = |a, b| self.graph.problem.data.unit_cost(a, b) + self.graph.problem.data.unit_cost(b, a);
        let nearer = cost(to, there) - cost(from, there) - cost(to, left) + cost(from, left);
        Some(priced + self.graph.between(u, rival) * nearer / 2)
    }
}
