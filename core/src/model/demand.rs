//! What a problem with copies adds to each fragment: how many it may have, and who reads, writes and holds it.

use bytemuck::{Pod, Zeroable, cast, cast_mut};

use super::{Builder, NOWHERE, Shape};
use crate::error::Error;

/// The bit of [`Demand::flagged_writes`] that marks a site with a copy today. Writes stay below it.
pub(super) const IS_CURRENT: u32 = 1 << 31;

/// One for each pair of a fragment and a site.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Demand {
    pub reads: u32,
    flagged_writes: u32,
}

impl Demand {
    #[inline(always)]
    pub fn writes(self) -> u32 {
        self.flagged_writes & !IS_CURRENT
    }

    #[inline(always)]
    pub fn is_current(self) -> bool {
        self.flagged_writes & IS_CURRENT != 0
    }
}

/// One for each fragment. It is as large as a [`Demand`], and stored as one after the fragment's row of those.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct CopyRules {
    pub least: u16,
    pub most: u16,
    pub most_per_zone: u16,
    /// The primary's site, or `NOWHERE`.
    pub pin: u16,
}

impl CopyRules {
    /// What a fragment starts with.
    pub const ONE_ANYWHERE: Self = Self { least: 1, most: 1, most_per_zone: u16::MAX, pin: NOWHERE };
}

impl Shape {
    pub(super) const fn demand_cells(self) -> usize {
        if self.has_copies() { self.fragments * (self.sites + 1) } else { 0 }
    }
}

/// These need a shape with [`copies`](Shape::copies), and return [`Error::Copies`] without.
impl Builder<'_> {
    /// A fragment has from `least` to `most` copies, and the search chooses how many. At first it has exactly one.
    ///
    /// Returns [`Error::Copies`] unless `1 <= least <= most <=` the shape's copies.
    pub fn set_copies(&mut self, fragment: usize, least: u16, most: u16) -> Result<(), Error> {
        self.checks().set_copies(fragment, least, most)?;
        let rules = self.copy_rules_mut(fragment);
        (rules.least, rules.most) = (least, most);
        Ok(())
    }

    /// The most copies of a fragment in one zone, at least 1; `None` for any number.
    pub fn set_max_per_zone(&mut self, fragment: usize, limit: Option<u16>) -> Result<(), Error> {
        self.checks().set_max_per_zone(fragment, limit)?;
        self.copy_rules_mut(fragment).most_per_zone = limit.unwrap_or(u16::MAX);
        Ok(())
    }

    /// Fixes the site of a fragment's primary, and of no other copy; `None` frees it.
    pub fn pin_primary(&mut self, fragment: usize, site: Option<u16>) -> Result<(), Error> {
        self.checks().pin_primary(fragment, site)?;
        self.copy_rules_mut(fragment).pin = site.unwrap_or(NOWHERE);
        Ok(())
    }

    /// Replaces what `reader` reads from a fragment. It comes from the copy that is cheapest for the reader.
    pub fn set_access(&mut self, reader: u16, fragment: usize, amount: u32) -> Result<(), Error> {
        let cell = self.checks().set_access(reader, fragment, amount)?;
        self.demands[cell].reads = amount;
        Ok(())
    }

    /// Replaces what `writer` writes to a fragment, below 2³¹. It goes to the primary, and from there to each other
    /// copy.
    pub fn set_writes(&mut self, writer: u16, fragment: usize, amount: u32) -> Result<(), Error> {
        let cell = self.checks().set_writes(writer, fragment, amount)?;
        let writes = &mut self.demands[cell].flagged_writes;
        *writes = *writes & IS_CURRENT | amount;
        Ok(())
    }

    /// A fragment also has a copy on this site today. The first that is given is today's primary, and
    /// [`set_current`](Self::set_current) forgets them all.
    pub fn add_current(&mut self, fragment: usize, site: u16) -> Result<(), Error> {
        let cell = self.checks().add_current(fragment, site)?;
        self.demands[cell].flagged_writes |= IS_CURRENT;
        if self.fragments[fragment].current == NOWHERE {
            self.fragments[fragment].current = site;
        }
        Ok(())
    }

    /// Makes `site` the only one with a copy today. Without copies, it does nothing.
    pub(super) fn reset_current_copies(&mut self, j: usize, site: Option<u16>) {
        let n = self.shape.sites;
        for (s, demand) in (0..).zip(self.demands.iter_mut().skip(j * (n + 1)).take(n)) {
            demand.flagged_writes = demand.writes() | if Some(s) == site { IS_CURRENT } else { 0 };
        }
    }

    /// By site.
    #[inline]
    pub(crate) fn demands(&self, j: usize) -> &[Demand] {
        &self.demands[self.demand_cell(j, 0)..][..self.shape.sites]
    }

    #[inline]
    pub(crate) fn copy_rules(&self, j: usize) -> CopyRules {
        cast(self.demands[self.demand_cell(j, self.shape.sites)])
    }

    pub(super) fn copy_rules_mut(&mut self, j: usize) -> &mut CopyRules {
        cast_mut(&mut self.demands[self.demand_cell(j, self.shape.sites)])
    }

    #[inline]
    pub(super) fn demand_cell(&self, j: usize, site: usize) -> usize {
        j * (self.shape.sites + 1) + site
    }
}
