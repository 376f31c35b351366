//! Spread: a site holds at most so many copies of a group of fragments, such as an index or a topic.

use crate::model::layout::Layout;
use crate::model::problem::Problem;
use crate::model::violation::Violation;

#[derive(Debug)]
pub(crate) struct Spread {
    /// In order, with none twice.
    pub fragments: Vec<usize>,
    pub max_per_site: usize,
    /// The sites that have another limit, in order.
    pub except: Vec<(u16, usize)>,
}

impl Spread {
    pub fn limit(&self, site: u16) -> usize {
        self.except.binary_search_by_key(&site, |own| own.0).map_or(self.max_per_site, |at| self.except[at].1)
    }

    /// `pile` are the members that are on the site.
    pub fn violation(
        &self,
        problem: &Problem,
        site: u16,
        pile: impl ExactSizeIterator<Item = usize>,
    ) -> Option<Violation> {
        (pile.len() > self.limit(site)).then(|| Violation::NotSpread {
            fragments: pile.map(|j| problem.fragment(j).to_owned()).collect(),
            site: problem.site(site).to_owned(),
            limit: self.limit(site),
        })
    }
}

pub(super) fn violations(problem: &Problem, layout: &Layout) -> Vec<Violation> {
    let mut found = Vec::new();
    for group in &problem.spread {
        let copies = group.fragments.iter().flat_map(|&j| layout[j].iter().map(move |&site| (site, j)));
        let mut copies: Vec<(u16, usize)> = copies.collect();
        copies.sort_unstable();
        let piles = copies.chunk_by(|a, b| a.0 == b.0);
        found.extend(
            piles.filter_map(|pile| group.violation(problem, pile[0].0, pile.iter().map(|copy| copy.1))),
        );
    }
    found
}
