//! The sites of each fragment, today and after.

use super::Change;
use crate::report::html::{Listing, MOST_ROWS};

const FRAGMENTS_IN_VIEW: usize = 12;

pub(super) struct Placed<'a> {
    pub fragment: &'a str,
    pub size: String,
    pub before: String,
    /// `None` if it stays as it is.
    pub after: Option<String>,
}

/// The fragments that change come first, so that a page with no room for all has those.
pub(super) fn of<'a>(change: &Change<'a>) -> Listing<Placed<'a>> {
    let (problem, before, after) = (change.problem, &change.before, &change.after.layout);
    let stays = |&j: &usize| {
        let (homes, sites) = (&before[j], &after[j]);
        let has_same_sites = || homes.len() == sites.len() && homes.iter().all(|home| sites.contains(home));
        !sites.is_empty() && homes.first() == sites.first() && has_same_sites()
    };
    let all = || 0..after.len();
    let rows = all().filter(|j| !stays(j)).chain(all().filter(stays)).map(|j| Placed {
        fragment: problem.fragment(j),
        size: change.size_of(j),
        before: change.sites(&before[j]),
        after: (!stays(&j)).then(|| change.sites(&after[j])),
    });
    Listing::cut(rows, MOST_ROWS, after.len(), FRAGMENTS_IN_VIEW)
}
