//! As much as can be done where the rules cannot all be met.

use super::incumbents::Incumbents;
use super::searcher::Searcher;
use crate::copies::{self, Scope, Start, Units};
use crate::engine::Clock;
use crate::error::Result;
use crate::model::candidate::Candidate;
use crate::plan::cluster::Cluster;

/// The parts of the remaining time for each repair by safe steps, and then for the search that improves on the better.
const REPAIR_PART: f64 = 0.3;
const SEARCH_PART: f64 = 0.8;

/// `None` if nothing was found that has its links.
pub(super) fn best_effort(searcher: &mut Searcher<'_>, clock: Clock<'_>) -> Result<Option<Candidate>> {
    let instance = searcher.instance;
    let mut incumbents = Incumbents::new(instance, searcher.options, true);
    let found = if instance.problem.has_today {
        for scope in [Scope::All, Scope::SmallestFirst] {
            incumbents.descend_safely(Cluster::today(instance), scope, clock.part(REPAIR_PART));
        }
        let Some(repaired) = incumbents.reachable.as_ref().map(|best| &best.layout) else { return Ok(None) };
        searcher.search_copies(
            &Units::tolerating(instance, &instance.bars, repaired),
            Start { layout: Some(repaired), is_structured: false },
            clock,
            SEARCH_PART,
        )?
    } else {
        // With no plan to keep safe, a copy may overfill its site rather than be missing.
        searcher.search_copies(&Units::new(instance, &instance.bars), Start::default(), clock, SEARCH_PART)?
    };
    if let Some(found) = found.and_then(|found| incumbents.candidate(found)) {
        incumbents.offer(found, None, clock);
    }
    if copies::is_small(instance) {
        incumbents.explore(true, clock);
    }
    Ok(incumbents.reachable)
}
