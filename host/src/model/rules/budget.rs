//! The budgets: at most `max_moves` copies, of `max_data_moved` in all, end away from their fragments' current sites.

use crate::error::Error;
use crate::model::builder::IntoNumber;
use crate::model::decimal::Decimal;
use crate::model::layout::Layout;
use crate::model::number::Number;
use crate::model::problem::Problem;
use crate::model::value::Sum;
use crate::model::violation::Violation;

impl Problem {
    /// Overrides `max_moves`: how many copies may end away from their fragments' current sites. `None` is no limit.
    pub fn set_max_moves(&mut self, limit: Option<usize>) {
        self.max_moves = limit;
    }

    /// Overrides `max_data_moved`: the total size that a plan may copy, stopovers included. A negative one is an error.
    pub fn set_max_data_moved(&mut self, limit: impl IntoNumber) -> Result<(), Error> {
        self.max_data_moved = Some(limit.numeral().amount().map_err(|error| error.at("max_data_moved"))?);
        Ok(())
    }

    /// Where a copy on `site` has to be sent from: the cheapest current site, unless it is there or the fragment is new.
    pub(crate) fn source(&self, fragment: usize, site: u16) -> Option<u16> {
        let homes = self.fragments.homes(fragment);
        if homes.contains(&site) { None } else { self.nearest(homes, site) }
    }

    /// Each copy that a layout has to make from one of today's: its fragment, its source and its site.
    pub(crate) fn new_copies<'a>(
        &'a self,
        layout: &'a Layout,
    ) -> impl Iterator<Item = (usize, u16, u16)> + 'a {
        let copies = move |(j, _)| layout[j].iter().filter_map(move |&to| Some((j, self.source(j, to)?, to)));
        self.fragments.with_current().flat_map(copies)
    }

    /// The total size of those copies.
    pub(crate) fn data_moved(&self, layout: &Layout) -> Decimal {
        self.size_of(self.new_copies(layout).map(|(j, ..)| j))
    }

    pub(crate) fn size_of(&self, fragments: impl Iterator<Item = usize>) -> Decimal {
        let mut sum = Sum::default();
        fragments.for_each(|j| sum.add_product(self.fragments.size(j, 0), 1.into()));
        sum.total()
    }

    /// The site that a fragment with one copy leaves by ending on `site`. Staying is no move, and nor is placing a new one.
    pub(crate) fn moved_from(&self, fragment: usize, site: u16) -> Option<u16> {
        self.fragments.current(fragment).filter(|&current| current != site)
    }

    /// The fragments that a placement moves, each with the site that it leaves.
    pub(crate) fn moved<'a>(&'a self, placement: &'a [u16]) -> impl Iterator<Item = (usize, u16)> + 'a {
        placement.iter().enumerate().filter_map(|(j, &site)| Some((j, self.moved_from(j, site)?)))
    }

    /// `max_moves`, if this many moves are more.
    pub(crate) fn exceeded_budget(&self, moves: usize) -> Option<usize> {
        self.max_moves.filter(|&limit| moves > limit)
    }
}

pub(super) fn violations(problem: &Problem, layout: &Layout) -> Vec<Violation> {
    let moves = problem.new_copies(layout).count();
    let too_many = problem.exceeded_budget(moves).map(|limit| Violation::TooManyMoves { moves, limit });
    let too_much = problem.max_data_moved.as_ref().and_then(|limit| {
        let data = problem.data_moved(layout);
        (data > *limit).then(|| Violation::TooMuchData { data: Number(data), limit: Number(limit.clone()) })
    });
    too_many.into_iter().chain(too_much).collect()
}
