//! Links: nothing is sent from one site to another unless a unit cost is given for that direction.

use std::collections::BTreeMap;

use crate::model::layout::Layout;
use crate::model::problem::Problem;
use crate::model::violation::Violation;

impl Problem {
    pub(crate) fn is_linked(&self, from: impl Into<usize>, to: impl Into<usize>) -> bool {
        self.unit_cost(from, to).is_some()
    }

    /// The first of the sites from which sending to `to` is cheapest. It has no link only if none has.
    #[inline]
    pub(crate) fn nearest(&self, sites: &[u16], to: u16) -> Option<u16> {
        match sites {
            [only] => Some(*only),
            _ => sites
                .iter()
                .copied()
                .min_by_key(|&from| (!self.is_linked(from, to), self.unit_cost(from, to))),
        }
    }

    pub(crate) fn has_missing_links(&self) -> bool {
        self.unit_costs.iter().any(Option::is_none)
    }
}

/// One for each missing link that is used, with the first fragment that needs it.
pub(super) fn violations(problem: &Problem, layout: &Layout) -> Vec<Violation> {
    let mut senders = BTreeMap::new();
    if problem.has_missing_links() {
        problem.transfers(layout, |transfer| {
            if !problem.is_linked(transfer.from, transfer.to) {
                senders.entry((transfer.from, transfer.to)).or_insert(transfer.fragment);
            }
        });
    }
    let violation = |((from, to), j): ((u16, u16), usize)| Violation::NoLink {
        from: problem.site(from).to_owned(),
        to: problem.site(to).to_owned(),
        fragment: problem.fragment(j).to_owned(),
    };
    senders.into_iter().map(violation).collect()
}
