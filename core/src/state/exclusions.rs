//! The domains that a node is excluded from by the apart rule, looked up once for a pass over many sites.

use super::{Assumed, SearchState};
use crate::model::Problem;
use crate::model::rules::apart::{self, Domain};
use crate::parameters::neighbourhood::CACHED_CONFLICTS;

pub(crate) struct Exclusions {
    /// The first few conflicting nodes, and the domain that each occupies.
    conflicts: [u32; CACHED_CONFLICTS],
    domains: [Domain; CACHED_CONFLICTS],
    /// Whether these are all of the node's rules about pairs: it has no more conflicts, and no link is missing.
    pub is_complete: bool,
}

impl Exclusions {
    pub fn of(state: &SearchState<'_>, node: usize, assumed: Assumed) -> Self {
        let problem = state.problem();
        let mut conflicts = [u32::MAX; CACHED_CONFLICTS];
        let mut domains = [Domain::EMPTY; CACHED_CONFLICTS];
        let mut count = 0;
        for j in state.graph.fragments(node) {
            apart::each_conflict(problem, j, |fragment, level| {
                let other = state.graph.node_of[fragment] as usize;
                if other != node && count < CACHED_CONFLICTS {
                    conflicts[count] = other as u32;
                    domains[count] = Domain::of(problem, state.site_assuming(other, assumed), level);
                }
                count += usize::from(other != node);
            });
        }
        let is_complete = count <= CACHED_CONFLICTS && !problem.data.features.missing_links;
        Self { conflicts, domains, is_complete }
    }

    #[cfg_attr(not(all(feature = "small", target_os = "none")), inline(always))]
    pub fn conflicts_with(&self, other: usize) -> bool {
        self.conflicts.contains(&(other as u32))
    }

    /// A conflicting node that excludes this one from a site.
    #[cfg_attr(not(all(feature = "small", target_os = "none")), inline(always))]
    pub fn conflict_at(&self, problem: Problem<'_>, site: usize) -> Option<usize> {
        let index = self.domains.iter().position(|domain| domain.contains(problem, site))?;
        Some(self.conflicts[index] as usize)
    }
}
