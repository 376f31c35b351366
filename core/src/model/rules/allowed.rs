//! Allowed sites: no fragment is on a site that bars it.
//!
//! A site bars a fragment that is forbidden there, any fragment if it is draining, and newcomers if it is closed.
//! The answer travels as one bit of the site cost, so that the kernel rejects a barred site as too dear.

use crate::model::{Builder, Problem};

/// The bit of a site cost that bars the fragment from the site.
pub(crate) const BARRED: i64 = 1 << 62;

/// Whether a site takes fragments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "wire", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SiteState {
    /// It takes any fragment.
    #[default]
    Open,
    /// It keeps the fragments whose current site it is, and takes no others.
    Closed,
    /// It must end empty.
    Drain,
}

#[inline(always)]
pub(crate) fn is_barred(site_cost: i64) -> bool {
    site_cost & BARRED != 0
}

/// A site cost without its `BARRED` bit.
#[inline(always)]
pub(crate) fn amount(site_cost: i64) -> i64 {
    site_cost & !BARRED
}

/// The site cost, with its `BARRED` bit also set if `condition` holds.
#[inline(always)]
pub(crate) fn bar_if(condition: bool, site_cost: i64) -> i64 {
    if condition { site_cost | BARRED } else { site_cost }
}

/// Whether the site's state bars a fragment, which is there today or not.
#[inline]
pub(crate) fn state_bars(problem: Problem<'_>, site: usize, is_current: bool) -> bool {
    let state = problem.data.sites[site].state;
    state == SiteState::Drain as u32 || (state == SiteState::Closed as u32 && !is_current)
}

/// Whether [`state_bars`] can be true at all.
pub(crate) fn some_state_bars(data: &Builder<'_>) -> bool {
    data.sites.iter().any(|site| site.state != SiteState::Open as u32)
}
