//! A built problem, and the cost formula that everything else must agree with.

use super::{BARRED, Builder, END, Member, NOWHERE, Shape, SiteState};
use crate::Error;

/// A problem whose arithmetic cannot overflow. It is a cheap view of its [`Builder`], and threads may share it.
///
/// A placement is a slice with one site number for each fragment.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub(crate) data: &'a Builder<'a>,
}

impl<'a> Problem<'a> {
    pub(super) fn new(data: &'a Builder<'a>) -> Self {
        Self { data }
    }

    /// The shape that it was built with, for sizing storage.
    pub fn shape(&self) -> Shape {
        self.data.shape
    }

    /// The number of fragments.
    pub fn fragments(&self) -> usize {
        self.data.shape.fragments
    }

    /// The number of sites.
    pub fn sites(&self) -> usize {
        self.data.shape.sites
    }

    /// The cost of a placement, feasible or not, from the formula. A missing link counts as 0.
    pub fn cost(&self, placement: &[u16]) -> Result<u64, Error> {
        self.check(placement)?;
        let site = |j: u32| usize::from(placement[j as usize]);
        let flows = self.data.flows().iter();
        let sent: i64 =
            flows.map(|f| i64::from(f.amount) * self.data.unit_cost(site(f.from), site(f.to))).sum();
        Ok((sent + self.own_cost(placement)) as u64)
    }

    pub(crate) fn check(&self, placement: &[u16]) -> Result<(), Error> {
        let fits =
            placement.len() == self.fragments() && placement.iter().all(|&s| usize::from(s) < self.sites());
        if fits { Ok(()) } else { Err(Error::Index) }
    }

    /// The part of the cost that does not depend on traffic.
    pub(crate) fn own_cost(&self, placement: &[u16]) -> i64 {
        placement.iter().enumerate().map(|(j, &s)| self.site_cost(j, s.into()) & !BARRED).sum()
    }

    /// Whether `site_cost` is more than a look-up.
    pub(crate) fn site_costs_vary(&self) -> bool {
        self.data.features.barred || self.data.features.homes
    }

    /// Site cost, access and the price of moving there, with the `BARRED` bit.
    #[inline]
    pub(crate) fn site_cost(&self, j: usize, site: usize) -> i64 {
        let data = self.data;
        let mut cost = data.site_costs[j * self.sites() + site];
        if !self.site_costs_vary() {
            return cost;
        }
        let (home, state) = (usize::from(data.fragments[j].current), data.sites[site].state);
        if state == SiteState::Drain as u32 || (state == SiteState::Closed as u32 && home != site) {
            cost |= BARRED;
        }
        if data.move_price > 0 && home != site && home != NOWHERE.into() {
            cost += i64::from(data.move_price) * self.sizes(j)[0] * data.unit_cost(home, site);
            if !data.is_linked(home, site) {
                cost |= BARRED;
            }
        }
        cost
    }

    #[inline]
    pub(crate) fn sizes(&self, j: usize) -> &'a [i64] {
        let resources = self.data.shape.resources;
        &self.data.sizes[j * resources..][..resources]
    }

    /// Calls `visit` with each fragment that `j` must be apart from, and whether that is by zone.
    #[inline]
    pub(crate) fn each_rival(&self, j: usize, mut visit: impl FnMut(usize, bool)) {
        let members = self.data.members();
        let mut at = self.data.fragments[j].first_member;
        while at != END {
            let Member { start, end, by_zone, next, .. } = members[at as usize];
            for other in &members[start as usize..end as usize] {
                if other.fragment as usize != j {
                    visit(other.fragment as usize, by_zone != 0);
                }
            }
            at = next;
        }
    }

    /// Whether two rivals on these sites break their rule.
    #[inline]
    pub(crate) fn clash(&self, a: usize, b: usize, by_zone: bool) -> bool {
        a == b || (by_zone && self.data.sites[a].zone == self.data.sites[b].zone)
    }

    pub(crate) fn limits_moves(&self) -> bool {
        self.data.features.homes && (self.data.max_moves as usize) < self.fragments()
    }

    /// Whether some rule is about pairs of fragments.
    pub(crate) fn has_pair_rules(&self) -> bool {
        self.data.features.missing_links || !self.data.members().is_empty()
    }
}
