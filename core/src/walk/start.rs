//! A first placement, quickly.

use super::Walk;
use crate::model::{BARRED, NOWHERE};
use crate::sort::sort_by_key;

impl Walk<'_> {
    /// Leaves each unit on its current site if it may stay there. The others go, largest first, to the site with
    /// room where they cost least on their own and break no rule. `order` is scratch, one cell per fragment.
    pub(crate) fn place_greedily(&mut self, order: &mut [u32]) {
        self.clear();
        let (problem, mut waiting) = (self.graph.problem, 0);
        for u in 0..self.units() {
            let home =
                self.graph.fragments(u).map(|j| problem.data.fragments[j].current).find(|&s| s != NOWHERE);
            let may_stay =
                |&s: &u16| self.graph.fragments(u).all(|j| problem.site_cost(j, s.into()) & BARRED == 0);
            if let Some(home) = home.filter(may_stay) {
                self.arrive(u, home.into());
            } else {
                order[waiting] = u as u32;
                waiting += 1;
            }
        }
        let order = &mut order[..waiting];
        let is_free = |u: usize| problem.data.fragments[self.graph.leader(u)].bound == 0;
        sort_by_key(order, |&u| (is_free(u as usize), -self.graph.size(0, u as usize), u));
        for &u in &*order {
            self.gains.own_costs(&self.graph, u as usize);
            self.arrive(u as usize, self.cheapest_site(u as usize));
        }
    }

    /// Failing a site that takes the unit, the one that breaks least.
    fn cheapest_site(&self, u: usize) -> usize {
        let (mut best, mut least) = (0, (i64::MAX, 0, 0));
        for (s, &cost) in self.gains.last_own_costs().iter().enumerate() {
            if (0, 0, cost) >= least {
                continue;
            }
            let lack = |resource| self.graph.size(resource, u) - self.loads.room(resource, s);
            let lack = (0..self.loads.resources()).map(lack).fold(0, i64::max);
            let rank = ((cost & BARRED) + self.pair_faults(u, s, None), lack, cost);
            if rank < least {
                (best, least) = (s, rank);
            }
        }
        best
    }
}
