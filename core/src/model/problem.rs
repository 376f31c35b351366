//! A built problem, and the cost formula that everything else must agree with.

use super::rules::{allowed, budget, links};
use super::{Builder, NOWHERE, Shape, held};
use crate::error::Error;

/// A problem whose arithmetic cannot overflow. It is a cheap view of its [`Builder`], and threads may share it.
///
/// A placement is a slice with one site number for each fragment, or with [copies](Shape::copies) several.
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

    /// Whether it would also fit a shape with [`small_site_costs`](Shape::small_site_costs).
    pub fn has_small_site_costs(&self) -> bool {
        let limit = self.shape().small_site_costs().site_cost_limit();
        (0..self.fragments() * self.sites()).all(|cell| allowed::amount(self.data.site_cost(cell)) < limit)
    }

    /// The cost of a placement, feasible or not, from the formula. A missing link counts as 0.
    pub fn cost(&self, placement: &[u16]) -> Result<u64, Error> {
        self.check(placement)?;
        if !self.shape().has_copies() {
            return Ok(self.single_cost(placement) as u64);
        }
        let fragments = placement.chunks_exact(self.shape().slots()).enumerate();
        let own: i64 = fragments.map(|(j, slots)| self.tally(j, held(slots)).cost).sum();
        Ok((own + self.traffic_cost(placement)) as u64)
    }

    pub(crate) fn check(&self, placement: &[u16]) -> Result<(), Error> {
        self.data.checks().placement(placement)
    }

    /// The cost of a valid placement without copies.
    pub(crate) fn single_cost(&self, placement: &[u16]) -> i64 {
        let linear = placement.iter().enumerate().map(|(j, &s)| allowed::amount(self.site_cost(j, s.into())));
        linear.sum::<i64>() + self.traffic_cost(placement)
    }

    fn traffic_cost(&self, placement: &[u16]) -> i64 {
        let primary = |j: u32| usize::from(placement[j as usize * self.shape().slots()]);
        self.data
            .flows()
            .iter()
            .map(|f| i64::from(f.amount) * self.data.unit_cost(primary(f.from), primary(f.to)))
            .sum()
    }

    /// Whether `site_cost` is more than a look-up.
    pub(crate) fn site_costs_vary(&self) -> bool {
        self.data.features.barred || self.data.features.current_sites
    }

    /// Site cost, access and the cost of moving there, with the `BARRED` bit.
    #[inline]
    pub(crate) fn site_cost(&self, j: usize, site: usize) -> i64 {
        let data = self.data;
        let mut cost = data.site_cost(j * self.sites() + site);
        if !self.site_costs_vary() {
            return cost;
        }
        if data.move_price > 0 && budget::is_moved(*self, j, site) {
            let current = data.fragments[j].current.into();
            cost += i64::from(data.move_price) * self.sizes(j)[0] * data.unit_cost(current, site);
            cost = allowed::bar_if(links::is_missing(data, current, site), cost);
        }
        allowed::bar_if(allowed::state_bars(*self, site, self.current(j) == Some(site)), cost)
    }

    /// Where a fragment is today, unless it is new.
    #[inline(always)]
    pub(crate) fn current(&self, j: usize) -> Option<usize> {
        let site = self.data.fragments[j].current;
        (site != NOWHERE).then_some(site.into())
    }

    #[inline]
    pub(crate) fn sizes(&self, j: usize) -> &'a [i64] {
        let resources = self.data.shape.resources;
        &self.data.sizes[j * resources..][..resources]
    }

    /// Whether some rule is about pairs of fragments.
    pub(crate) fn has_pair_rules(&self) -> bool {
        self.data.features.missing_links || !self.data.members().is_empty()
    }
}
