//! The dimensions of a problem, and the storage that follows from them.

use super::Builder;
use crate::storage::PAD;

/// The dimensions of a problem. Every method is `const`, so a shape can size a [`Storage`](crate::Storage).
///
/// The limits are 4,096 sites, 2²² fragments, 2²⁷ fragment-site pairs, 2²⁶ traffic rows, 2²⁶ apart members and
/// 64 resources. Past them, every size is `usize::MAX`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Shape {
    pub(crate) fragments: usize,
    pub(crate) sites: usize,
    pub(crate) traffic: usize,
    pub(crate) resources: usize,
    pub(crate) apart_members: usize,
    /// 0 for a problem without copies.
    pub(crate) copies: u16,
    pub(crate) small_site_costs: bool,
}

impl Shape {
    /// One resource, and no room for traffic or apart groups.
    pub const fn new(fragments: usize, sites: usize) -> Self {
        Self {
            fragments,
            sites,
            traffic: 0,
            resources: 1,
            apart_members: 0,
            copies: 0,
            small_site_costs: false,
        }
    }

    /// Room for traffic between this many ordered pairs of fragments.
    pub const fn traffic(mut self, rows: usize) -> Self {
        self.traffic = rows;
        self
    }

    /// This many resources in all. Resource 0 is size.
    pub const fn resources(mut self, count: usize) -> Self {
        self.resources = count;
        self
    }

    /// Room for apart groups whose lengths add up to `count`.
    pub const fn apart_members(mut self, count: usize) -> Self {
        self.apart_members = count;
        self
    }

    /// Room for up to `most` copies of each fragment, which must be no more than there are sites; 0 for none.
    ///
    /// A placement then has `most` slots for each fragment: the primary's site, the sites of the other copies, and
    /// [`NO_SITE`](crate::NO_SITE) in the rest. Each site reads from the copy that is cheapest for it, and traffic
    /// runs between primaries. Sizes, site costs, allowed sites and apart count for every copy. Fragments that are
    /// together have the same sites and primary. A copy on a site that has none today is one move, from the cheapest
    /// site that has; a change of primary is free.
    pub const fn copies(mut self, most: usize) -> Self {
        self.copies = if most < u16::MAX as usize { most as u16 } else { u16::MAX };
        self
    }

    /// Keeps each site cost, with its access, in 32 bits. One of 2³² or more is then an overflow.
    pub const fn small_site_costs(mut self) -> Self {
        self.small_site_costs = true;
        self
    }

    /// The length of a placement: the number of fragments, times that of copies if there are any.
    pub const fn placement_len(self) -> usize {
        self.fragments.saturating_mul(self.slots())
    }

    /// Whether it has room for [copies](Self::copies).
    pub const fn has_copies(self) -> bool {
        self.copies > 0
    }

    /// The slots of one fragment in a placement.
    pub(crate) const fn slots(self) -> usize {
        if self.has_copies() { self.copies as usize } else { 1 }
    }

    /// The bytes that a [`Builder`] needs, at any alignment.
    pub const fn problem_bytes(self) -> usize {
        if self.is_valid() { Builder::need(self).bytes() } else { usize::MAX }
    }

    pub(crate) const fn is_valid(self) -> bool {
        matches!(self.sites, 1..=4096)
            && matches!(self.resources, 1..=64)
            && self.fragments <= 1 << 22
            && self.fragments.saturating_mul(self.sites) <= 1 << 27
            && self.copies as usize <= self.sites
            && self.traffic <= 1 << 26
            && self.apart_members <= 1 << 26
    }

    /// The length of a padded row with one cell per site.
    pub(crate) const fn stride(self) -> usize {
        self.sites.next_multiple_of(PAD)
    }
}
