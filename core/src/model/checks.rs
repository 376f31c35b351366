//! Every reason for which a [`Builder`] refuses a change, as a dry run.

use super::demand::IS_CURRENT;
use super::rules::allowed;
use super::rules::capacity::UNLIMITED;
use super::{Apart, Builder, Flow, NOWHERE, SiteState, UNIT_COST_LIMIT, held};
use crate::error::Error;

/// Each method returns the error that the builder's method of the same name would, and changes nothing. The
/// builder's methods call these first, and cannot fail afterwards. What they return on success is for the builder.
///
/// The C library asks here before it ends a search that borrows the builder. `add_traffic` and `set_traffic` are
/// exact only if the flows are sorted, as they are from a `build` until the next change.
#[derive(Clone, Copy)]
pub struct Checks<'b, 'a>(&'b Builder<'a>);

impl<'a> Builder<'a> {
    /// For `devns-ffi` only, and not part of the stable API.
    #[doc(hidden)]
    pub fn checks(&self) -> Checks<'_, 'a> {
        Checks(self)
    }
}

impl Checks<'_, '_> {
    /// Returns the cell.
    pub fn set_capacity(self, site: u16, resource: usize, _capacity: u64) -> Result<usize, Error> {
        let resources = self.0.shape.resources;
        Ok(self.site(site)? * resources + within(resource, resources)?)
    }

    /// Returns the cell.
    pub fn set_size(self, fragment: usize, resource: usize, size: u64) -> Result<usize, Error> {
        let resources = self.0.shape.resources;
        let cell = self.fragment(fragment)? * resources + within(resource, resources)?;
        below(size, UNLIMITED).and(Ok(cell))
    }

    /// Returns the cell.
    pub fn set_unit_cost(self, from: u16, to: u16, cost: Option<u32>) -> Result<usize, Error> {
        let cell = self.site(from)? * self.0.shape.stride() + self.site(to)?;
        if self.0.has_access {
            return Err(Error::Order);
        }
        below(cost.unwrap_or(0).into(), UNIT_COST_LIMIT.into()).and(Ok(cell))
    }

    /// Returns the cell.
    pub fn set_site_cost(self, fragment: usize, site: u16, cost: u64) -> Result<usize, Error> {
        let cell = self.forbid(fragment, site)?;
        below(cost, self.0.shape.site_cost_limit()).and(Ok(cell))
    }

    /// Returns the first cell of the fragment's site costs.
    pub fn add_access(self, reader: u16, fragment: usize, amount: u32) -> Result<usize, Error> {
        let (reader, sites) = (self.site(reader)?, self.0.shape.sites);
        let row = self.fragment(fragment)? * sites;
        if self.0.shape.has_copies() {
            return self.0.demands(fragment)[reader]
                .reads
                .checked_add(amount)
                .map(|_| row)
                .ok_or(Error::Overflow);
        }
        for site in 0..sites {
            // Below 2⁵⁸ + 2⁶², so the sum fits. It may reach the `BARRED` bit, which must be taken off first.
            let sum = allowed::amount(self.0.site_cost(row + site))
                + i64::from(amount) * self.0.unit_cost(site, reader);
            below(sum as u64, self.0.shape.site_cost_limit())?;
        }
        Ok(row)
    }

    /// Returns the pair's row, if it has one among the sorted flows.
    pub fn add_traffic(self, from: usize, to: usize, amount: u32) -> Result<Option<usize>, Error> {
        let row = self.set_traffic(from, to, amount)?;
        match row {
            Some(row) if self.0.flows[row].amount.checked_add(amount).is_none() => Err(Error::Overflow),
            _ => Ok(row),
        }
    }

    /// Returns the pair's row, if it has one among the sorted flows.
    pub fn set_traffic(self, from: usize, to: usize, amount: u32) -> Result<Option<usize>, Error> {
        let key = Flow { from: self.fragment(from)? as u32, to: self.fragment(to)? as u32, amount }.key();
        let row = if self.0.follows_sorted_flows(key) {
            None
        } else {
            self.0.flows[..self.0.sorted].binary_search_by_key(&key, Flow::key).ok()
        };
        if row.is_none() && amount > 0 && self.0.flow_count == self.0.flows.len() {
            return Err(Error::Full);
        }
        Ok(row)
    }

    /// Returns the cell.
    pub fn forbid(self, fragment: usize, site: u16) -> Result<usize, Error> {
        Ok(self.fragment(fragment)? * self.0.shape.sites + self.site(site)?)
    }

    /// Returns the first cell of the fragment's site costs.
    pub fn allow(self, fragment: usize, sites: &[u16]) -> Result<usize, Error> {
        sites.iter().try_for_each(|&site| self.site(site).map(drop))?;
        self.forbid(fragment, 0)
    }

    /// Returns the site.
    pub fn set_state(self, site: u16, _state: SiteState) -> Result<usize, Error> {
        self.site(site)
    }

    /// Returns the site.
    pub fn set_zone(self, site: u16, _zone: u16) -> Result<usize, Error> {
        self.site(site)
    }

    /// Returns the number of apart members afterwards.
    pub fn apart(self, fragments: &[usize], _level: Apart) -> Result<usize, Error> {
        self.together(fragments)?;
        let count = self.0.members().len() + fragments.len();
        if count <= self.0.shape.apart_members { Ok(count) } else { Err(Error::Full) }
    }

    pub fn together(self, fragments: &[usize]) -> Result<(), Error> {
        fragments.iter().try_for_each(|&fragment| self.fragment(fragment).map(drop))
    }

    /// Returns the fragment.
    pub fn set_current(self, fragment: usize, site: Option<u16>) -> Result<usize, Error> {
        site.map(|site| self.site(site)).transpose()?;
        self.fragment(fragment)
    }

    pub fn set_copies(self, fragment: usize, least: u16, most: u16) -> Result<(), Error> {
        self.add_current(fragment, 0)?;
        if 1 <= least && least <= most && most <= self.0.shape.copies { Ok(()) } else { Err(Error::Copies) }
    }

    pub fn set_max_per_zone(self, fragment: usize, limit: Option<u16>) -> Result<(), Error> {
        self.add_current(fragment, 0)?;
        if limit == Some(0) { Err(Error::Copies) } else { Ok(()) }
    }

    pub fn pin_primary(self, fragment: usize, site: Option<u16>) -> Result<(), Error> {
        self.add_current(fragment, site.unwrap_or(0)).map(drop)
    }

    /// Returns the cell of the demand.
    pub fn set_access(self, reader: u16, fragment: usize, _amount: u32) -> Result<usize, Error> {
        self.add_current(fragment, reader)
    }

    /// Returns the cell of the demand.
    pub fn set_writes(self, writer: u16, fragment: usize, amount: u32) -> Result<usize, Error> {
        let cell = self.add_current(fragment, writer)?;
        below(amount.into(), IS_CURRENT.into()).and(Ok(cell))
    }

    /// Returns the cell of the demand.
    pub fn add_current(self, fragment: usize, site: u16) -> Result<usize, Error> {
        let cell = self.0.demand_cell(self.fragment(fragment)?, self.site(site)?);
        if self.0.shape.has_copies() { Ok(cell) } else { Err(Error::Copies) }
    }

    /// Whether each fragment has a site of this problem or, with copies, some different ones and then padding.
    pub fn placement(self, placement: &[u16]) -> Result<(), Error> {
        if placement.len() != self.0.shape.placement_len() {
            return Err(Error::Index);
        }
        let is_valid = |slots: &[u16]| {
            let sites = held(slots);
            let is_new = |(at, site): (usize, &u16)| self.site(*site).is_ok() && !sites[..at].contains(site);
            !sites.is_empty()
                && sites.iter().enumerate().all(is_new)
                && slots[sites.len()..].iter().all(|&site| site == NOWHERE)
        };
        if placement.chunks_exact(self.0.shape.slots()).all(is_valid) { Ok(()) } else { Err(Error::Index) }
    }

    fn site(self, site: u16) -> Result<usize, Error> {
        within(site.into(), self.0.shape.sites)
    }

    fn fragment(self, fragment: usize) -> Result<usize, Error> {
        within(fragment, self.0.shape.fragments)
    }
}

fn within(index: usize, count: usize) -> Result<usize, Error> {
    if index < count { Ok(index) } else { Err(Error::Index) }
}

pub(super) fn below(value: u64, limit: i64) -> Result<i64, Error> {
    if value < limit as u64 { Ok(value as i64) } else { Err(Error::Overflow) }
}
