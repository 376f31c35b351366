//! The problem as its user states it: checked integers, and nothing that a search derives from them.

mod builder;
mod checks;
mod demand;
mod problem;
pub(crate) mod rules;
mod shape;
mod site_costs;
mod survey;
mod tally;

use bytemuck::{Pod, Zeroable};

pub use builder::Builder;
#[cfg(feature = "wire")]
pub(crate) use demand::CopyRules;
pub use problem::Problem;
pub use rules::allowed::SiteState;
pub use rules::apart::Apart;
pub use shape::Shape;
pub(crate) use tally::{Tally, held};

/// In a placement with [copies](Shape::copies), a slot that holds none.
pub const NO_SITE: u16 = u16::MAX;

/// No site: a fragment that is new, or not placed yet.
pub(crate) const NOWHERE: u16 = NO_SITE;
/// The end of a linked list.
pub(crate) const END: u32 = u32::MAX;
/// Unit costs stay below this, so that the sum of two fits 32 bits.
const UNIT_COST_LIMIT: u32 = 1 << 30;
/// The traffic into and out of one node stays below this, so that it fits a 32-bit term of the kernel.
pub(crate) const VOLUME_LIMIT: u32 = 1 << 31;
/// The dearest conceivable placement stays below this, which leaves room for penalties in 64 bits.
const COST_LIMIT: i64 = 1 << 58;

/// Traffic from one fragment to another.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Flow {
    pub from: u32,
    pub to: u32,
    pub amount: u32,
}

impl Flow {
    /// Flows are ordered by this: by sender, and then by receiver.
    #[inline(always)]
    pub fn key(&self) -> u64 {
        u64::from(self.from) << 32 | u64::from(self.to)
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Site {
    /// Past `u16::MAX` for a site that is a zone of its own.
    pub zone: u32,
    /// A [`SiteState`].
    pub state: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Fragment {
    /// An upper bound on its site cost plus the cost of its traffic.
    pub ceiling: i64,
    /// Traffic in and out.
    pub volume: u32,
    /// The lowest fragment that it must be together with, itself included.
    pub leader: u32,
    /// Its first entry in the list of apart members.
    pub first_member: u32,
    /// Its current site, or `NOWHERE`.
    pub current: u16,
    /// 1 if it has rules of its own: a site that bars it, or an apart group.
    pub has_rules: u16,
}

/// What a problem uses, so that the search can skip the rest.
#[derive(Clone, Copy, Default)]
pub(crate) struct Features {
    /// Some site bars some fragment.
    pub barred: bool,
    /// Some fragment has a current site.
    pub current_sites: bool,
    pub together: bool,
    pub missing_links: bool,
    /// Unit costs are the same both ways.
    pub symmetric: bool,
    /// No two sites are cheaper to send between than within, so a swap's pair term is never negative.
    pub cheap_diagonal: bool,
    pub largest_unit_cost: i32,
}
