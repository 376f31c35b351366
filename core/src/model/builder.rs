//! Takes a problem's numbers and rules.

use bytemuck::Zeroable;

use super::demand::{CopyRules, Demand};
use super::rules::allowed::{self, BARRED};
use super::rules::apart::Member;
use super::rules::capacity::UNLIMITED;
use super::rules::{links, together};
use super::{Apart, END, Features, Flow, Fragment, NOWHERE, Shape, Site, SiteState};
use crate::error::Error;
use crate::sort::sort_by_key;
use crate::storage::{Arena, Need};

/// Holds a problem in storage that the caller lends.
///
/// At first every size and cost is 0, no site has a limit and there is no rule. [`build`](Self::build) only
/// borrows the builder: drop the [`Problem`](super::Problem), change what has changed, and build again.
///
/// Each method that takes a fragment, site or resource returns [`Error::Index`] for one past the end.
pub struct Builder<'a> {
    pub(crate) shape: Shape,
    pub(crate) sites: &'a mut [Site],
    pub(crate) fragments: &'a mut [Fragment],
    /// Site × resource.
    pub(crate) capacities: &'a mut [i64],
    /// Fragment × resource.
    pub(crate) sizes: &'a mut [i64],
    /// Padded rows, one for each sending site. 0 where there is no link.
    pub(crate) unit_costs: &'a mut [i32],
    /// One bit for each ordered pair of sites.
    pub(super) missing_links: &'a mut [u8],
    /// Fragment × site, access included unless there are copies. See [`Self::site_cost`].
    pub(super) site_costs: &'a mut [i64],
    /// With copies, a row for each fragment.
    pub(super) demands: &'a mut [Demand],
    pub(super) flows: &'a mut [Flow],
    pub(super) flow_count: usize,
    /// The flows up to here are in order, with no pair twice.
    pub(super) sorted: usize,
    members: &'a mut [Member],
    member_count: usize,
    pub(crate) move_price: u32,
    pub(crate) max_moves: u32,
    pub(super) has_access: bool,
    pub(crate) features: Features,
}

impl<'a> Builder<'a> {
    pub(crate) const fn need(shape: Shape) -> Need {
        let Shape { fragments, sites, resources, .. } = shape;
        Need::NOTHING
            .of::<Site>(sites)
            .of::<Fragment>(fragments)
            .of::<i64>(sites * resources)
            .of::<i64>(fragments * resources)
            .of::<i32>(sites * shape.stride())
            .of::<u8>((sites * sites).div_ceil(8))
            .of::<i64>(shape.site_cost_words())
            .of::<Demand>(shape.demand_cells())
            .of::<Flow>(shape.traffic)
            .of::<Member>(shape.apart_members)
    }

    /// An empty problem in `storage`, which needs [`Shape::problem_bytes`] and may hold anything.
    pub fn new(shape: Shape, storage: &'a mut [u8]) -> Result<Self, Error> {
        if !shape.is_valid() {
            return Err(Error::Shape);
        }
        let (m, n) = (shape.fragments, shape.sites);
        let mut arena = Arena::new(storage, shape.problem_bytes())?;
        let mut builder = Self {
            shape,
            sites: arena.take(n),
            fragments: arena.take(m),
            capacities: arena.filled(n * shape.resources, UNLIMITED),
            sizes: arena.filled(m * shape.resources, 0),
            unit_costs: arena.filled(n * shape.stride(), 0),
            missing_links: arena.filled((n * n).div_ceil(8), 0),
            site_costs: arena.filled(shape.site_cost_words(), 0),
            demands: arena.filled(shape.demand_cells(), Demand::zeroed()),
            flows: arena.take(shape.traffic),
            flow_count: 0,
            sorted: 0,
            members: arena.take(shape.apart_members),
            member_count: 0,
            move_price: 0,
            max_moves: u32::MAX,
            has_access: false,
            features: Features::default(),
        };
        for (s, site) in (1 << 16..).zip(builder.sites.iter_mut()) {
            *site = Site { zone: s, state: SiteState::Open as u32 };
        }
        for (leader, fragment) in (0..).zip(builder.fragments.iter_mut()) {
            *fragment = Fragment { leader, first_member: END, current: NOWHERE, ..Fragment::zeroed() };
        }
        if shape.has_copies() {
            (0..m).for_each(|j| *builder.copy_rules_mut(j) = CopyRules::ONE_ANYWHERE);
        }
        Ok(builder)
    }

    /// The shape that it was made with.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// How much of a resource a site holds. Resource 0 is size.
    pub fn set_capacity(&mut self, site: u16, resource: usize, capacity: u64) -> Result<(), Error> {
        let cell = self.checks().set_capacity(site, resource, capacity)?;
        self.capacities[cell] = capacity.min(UNLIMITED as u64) as i64;
        Ok(())
    }

    /// How much of a resource a fragment takes. One resource's sizes must add up to less than 2⁶².
    pub fn set_size(&mut self, fragment: usize, resource: usize, size: u64) -> Result<(), Error> {
        let cell = self.checks().set_size(fragment, resource, size)?;
        self.sizes[cell] = size as i64;
        Ok(())
    }

    /// The cost of sending one unit, below 2³⁰; `None` if there is no link. Set these before any access.
    pub fn set_unit_cost(&mut self, from: u16, to: u16, cost: Option<u32>) -> Result<(), Error> {
        let cell = self.checks().set_unit_cost(from, to, cost)?;
        self.unit_costs[cell] = cost.unwrap_or(0) as i32;
        links::set_missing(self, from.into(), to.into(), cost.is_none());
        Ok(())
    }

    /// What a fragment costs on a site, whatever the others do. Without copies, it replaces the access added so
    /// far, too.
    pub fn set_site_cost(&mut self, fragment: usize, site: u16, cost: u64) -> Result<(), Error> {
        let cell = self.checks().set_site_cost(fragment, site, cost)?;
        self.store_site_cost(cell, self.site_cost(cell) & BARRED | cost as i64);
        Ok(())
    }

    /// `reader` reads `amount` from a fragment. Without copies, this adds to the fragment's site costs, and bars
    /// it from each site that has no link to the reader.
    pub fn add_access(&mut self, reader: u16, fragment: usize, amount: u32) -> Result<(), Error> {
        let row = self.checks().add_access(reader, fragment, amount)?;
        if self.shape.has_copies() {
            return self.set_access(
                reader,
                fragment,
                self.demands(fragment)[usize::from(reader)].reads + amount,
            );
        }
        let (reader, amount) = (reader.into(), amount.into());
        for site in 0..self.shape.sites {
            let sum = self.site_cost(row + site) + amount * self.unit_cost(site, reader);
            self.store_site_cost(
                row + site,
                allowed::bar_if(links::is_violated(self, amount, site, reader), sum),
            );
        }
        self.has_access = true;
        Ok(())
    }

    /// One fragment sends `amount` more to another, or to itself. Rows in order of `from`, then `to`, are the
    /// quickest to add.
    ///
    /// The traffic into and out of one fragment, or one together group, must add up to less than 2³¹.
    pub fn add_traffic(&mut self, from: usize, to: usize, amount: u32) -> Result<(), Error> {
        if self.flow_count == self.flows.len() {
            self.sort_flows();
        }
        if let Some(row) = self.checks().add_traffic(from, to, amount)? {
            self.flows[row].amount += amount;
        } else if amount > 0 {
            let flow = Flow { from: from as u32, to: to as u32, amount };
            self.sorted +=
                usize::from(self.sorted == self.flow_count && self.follows_sorted_flows(flow.key()));
            self.flows[self.flow_count] = flow;
            self.flow_count += 1;
        }
        Ok(())
    }

    /// Replaces what one fragment sends to another. An amount of 0 frees the pair's row.
    pub fn set_traffic(&mut self, from: usize, to: usize, amount: u32) -> Result<(), Error> {
        if self.sorted < self.flow_count || self.flow_count == self.flows.len() {
            self.sort_flows();
        }
        match self.checks().set_traffic(from, to, amount)? {
            Some(row) => self.flows[row].amount = amount,
            None => self.add_traffic(from, to, amount)?,
        }
        Ok(())
    }

    /// Bars a fragment from a site.
    pub fn forbid(&mut self, fragment: usize, site: u16) -> Result<(), Error> {
        let cell = self.checks().forbid(fragment, site)?;
        self.store_site_cost(cell, self.site_cost(cell) | BARRED);
        Ok(())
    }

    /// Bars a fragment from every site but these. One site pins it, and none leaves it nowhere to be.
    pub fn allow(&mut self, fragment: usize, sites: &[u16]) -> Result<(), Error> {
        let row = self.checks().allow(fragment, sites)?;
        for site in (0..self.shape.sites).filter(|&site| !sites.contains(&(site as u16))) {
            self.store_site_cost(row + site, self.site_cost(row + site) | BARRED);
        }
        Ok(())
    }

    /// Opens, closes or drains a site.
    pub fn set_state(&mut self, site: u16, state: SiteState) -> Result<(), Error> {
        let site = self.checks().set_state(site, state)?;
        self.sites[site].state = state as u32;
        Ok(())
    }

    /// Puts a site in a zone. A site without one is a zone of its own.
    pub fn set_zone(&mut self, site: u16, zone: u16) -> Result<(), Error> {
        let site = self.checks().set_zone(site, zone)?;
        self.sites[site].zone = zone.into();
        Ok(())
    }

    /// Keeps these fragments on different sites, or in different zones.
    pub fn apart(&mut self, fragments: &[usize], level: Apart) -> Result<(), Error> {
        let (start, end) = (self.member_count, self.checks().apart(fragments, level)?);
        let members = &mut self.members[start..end];
        let (start, by_zone) = (start as u32, u32::from(level == Apart::Zone));
        for (at, (member, &fragment)) in (start..).zip(members.iter_mut().zip(fragments)) {
            let next = core::mem::replace(&mut self.fragments[fragment].first_member, at);
            *member = Member { fragment: fragment as u32, start, end: end as u32, by_zone, next };
        }
        self.member_count = end;
        Ok(())
    }

    /// Adds a fragment to the last apart group, for a group that comes in parts.
    #[cfg(feature = "wire")]
    pub(crate) fn extend_apart(&mut self, fragment: usize) -> Result<(), Error> {
        let Member { start, by_zone, .. } = *self.members().last().ok_or(Error::Index)?;
        self.apart(&[fragment], Apart::Site)?;
        let end = self.member_count as u32;
        for member in &mut self.members[start as usize..self.member_count] {
            *member = Member { start, end, by_zone, ..*member };
        }
        Ok(())
    }

    /// Keeps these fragments on one site.
    pub fn together(&mut self, fragments: &[usize]) -> Result<(), Error> {
        self.checks().together(fragments)?;
        for pair in fragments.windows(2) {
            together::join(self.fragments, pair[0], pair[1]);
        }
        Ok(())
    }

    /// Where a fragment is today; `None` for a new one.
    pub fn set_current(&mut self, fragment: usize, site: Option<u16>) -> Result<(), Error> {
        let fragment = self.checks().set_current(fragment, site)?;
        self.fragments[fragment].current = site.unwrap_or(NOWHERE);
        self.reset_current_copies(fragment, site);
        Ok(())
    }

    /// A fragment that ends away from its current site sends `price` times its size there.
    pub fn set_move_price(&mut self, price: u32) {
        self.move_price = price;
    }

    /// How many fragments may end away from their current site; `None` for any number.
    pub fn set_max_moves(&mut self, limit: Option<u32>) {
        self.max_moves = limit.unwrap_or(u32::MAX);
    }

    /// Orders the flows, adds up repeated pairs and drops empty ones. A sum that saturates fails in `build`.
    pub(super) fn sort_flows(&mut self) {
        let flows = &mut self.flows[..self.flow_count];
        if self.sorted < flows.len() {
            sort_by_key(flows, Flow::key);
        }
        let mut kept = 0;
        for at in 0..flows.len() {
            let flow = flows[at];
            if kept > 0 && flows[kept - 1].key() == flow.key() {
                flows[kept - 1].amount = flows[kept - 1].amount.saturating_add(flow.amount);
            } else if flow.amount > 0 {
                flows[kept] = flow;
                kept += 1;
            }
        }
        self.flow_count = kept;
        self.sorted = kept;
    }

    /// Whether a flow with this key comes after all the sorted ones.
    pub(super) fn follows_sorted_flows(&self, key: u64) -> bool {
        self.flows[..self.sorted].last().is_none_or(|last| last.key() < key)
    }

    pub(crate) fn flows(&self) -> &[Flow] {
        &self.flows[..self.flow_count]
    }

    pub(crate) fn members(&self) -> &[Member] {
        &self.members[..self.member_count]
    }

    #[inline]
    pub(crate) fn unit_cost(&self, from: usize, to: usize) -> i64 {
        self.unit_costs[from * self.shape.stride() + to].into()
    }
}
