//! Apart: no two fragments of a group share a failure domain, which is a site or a zone.
//!
//! Two fragments of one group are said to *conflict*. Each such pair in one domain is one violation.

use bytemuck::{Pod, Zeroable};

use crate::model::{END, Problem};

/// What fragments that are apart may not share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "wire", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Apart {
    /// No two on one site.
    Site,
    /// No two in one zone.
    Zone,
}

/// One fragment's place in an apart group. The group is the entries from `start` to `end`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Member {
    pub fragment: u32,
    pub start: u32,
    pub end: u32,
    pub by_zone: u32,
    /// The same fragment's entry in its next group.
    pub next: u32,
}

impl Member {
    #[inline(always)]
    pub fn level(&self) -> Apart {
        if self.by_zone == 0 { Apart::Site } else { Apart::Zone }
    }
}

/// A zone or a single site: what a fragment excludes its conflicting fragments from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Domain(u32);

impl Domain {
    /// It contains no site.
    pub const EMPTY: Self = Self(u32::MAX);
    /// Single sites are numbered from here, past all zones.
    const FIRST_SITE: u32 = 1 << 31;

    #[cfg_attr(not(all(feature = "small", target_os = "none")), inline(always))]
    pub fn of(problem: Problem<'_>, site: usize, level: Apart) -> Self {
        match level {
            Apart::Site => Self(Self::FIRST_SITE + site as u32),
            Apart::Zone => Self(problem.data.sites[site].zone),
        }
    }

    #[cfg_attr(not(all(feature = "small", target_os = "none")), inline(always))]
    pub fn contains(self, problem: Problem<'_>, site: usize) -> bool {
        self == Self::of(problem, site, Apart::Zone) || self == Self::of(problem, site, Apart::Site)
    }
}

/// Calls `visit` with each fragment that conflicts with `j`, and the level of their group.
#[inline]
pub(crate) fn each_conflict(problem: Problem<'_>, j: usize, mut visit: impl FnMut(usize, Apart)) {
    let members = problem.data.members();
    let mut at = problem.data.fragments[j].first_member;
    while at != END {
        let member = members[at as usize];
        for other in &members[member.start as usize..member.end as usize] {
            if other.fragment as usize != j {
                visit(other.fragment as usize, member.level());
            }
        }
        at = member.next;
    }
}

/// The violations between fragment `j` on `site` and the fragments to which `site_of` gives a site.
#[inline]
pub(crate) fn violations(
    problem: Problem<'_>,
    j: usize,
    site: usize,
    site_of: impl Fn(usize) -> Option<usize>,
) -> i64 {
    let mut count = 0;
    each_conflict(problem, j, |other, level| {
        let shares_domain = |there| Domain::of(problem, there, level) == Domain::of(problem, site, level);
        count += i64::from(site_of(other).is_some_and(shares_domain));
    });
    count
}
