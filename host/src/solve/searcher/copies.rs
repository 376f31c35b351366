//! Runs the search for copies, after a search for single sites where that gives it a better start.

use super::{Place, Searcher};
use crate::copies::{Aim, Start, Units};
use crate::engine::{Clock, Found, Job, Watch};
use crate::error::Result;
use crate::instance::{Bars, Instance};
use crate::model::decimal::{Decimal, Zero};
use crate::model::layout::Layout;
use crate::multilevel;

/// The part of the budget for placing the primaries.
const PRIMARIES_PART: f64 = 0.5;

/// The search for copies changes one fragment at a time, so it cannot see the structure of their traffic. The searches
/// for single sites can, but they take every read to come from the primary, and know no limit on the data moved.
fn needs_seed(instance: &Instance<'_>) -> bool {
    let is_fair =
        || !instance.problem.fragments.has_several_copies() || multilevel::is_mostly_traffic(instance);
    !instance.traffic.is_empty() && !instance.is_short_of_data() && is_fair()
}

/// Runs a search whose costs are not the problem's, and so are not reported.
fn unpriced<P>(watch: Watch<'_>, search: impl FnOnce(Watch<'_>) -> Result<Found<P>>) -> Result<Found<P>> {
    Ok(Found { trace: Vec::new(), ..search(&mut |done, _| watch(done, None))? })
}

impl Searcher<'_> {
    pub(super) fn search_seeded(
        &mut self,
        bars: &Bars,
        start: Option<&Layout>,
        clock: Clock<'_>,
        part: f64,
    ) -> Result<Option<Layout>> {
        let first = if needs_seed(self.instance) { PRIMARIES_PART * part } else { 0.0 };
        let seed = if first > 0.0 { self.place_primaries(bars, start, clock, first)? } else { None };
        let mut units = Units::new(self.instance, bars);
        units.limit_data(self.allowance.part);
        let start = Start { layout: seed.as_ref().or(start), is_structured: seed.is_some() };
        self.search_copies(&units, start, clock, (part - first) / (1.0 - first))
    }

    fn place_primaries(
        &mut self,
        bars: &Bars,
        start: Option<&Layout>,
        clock: Clock<'_>,
        part: f64,
    ) -> Result<Option<Layout>> {
        let (primaries, start) =
            (Instance::of_primaries(self.instance.problem)?, start.and_then(Layout::primaries));
        let mut place = match multilevel::suits(&primaries) || !primaries.fits_core() {
            true => Place::multilevel(&primaries, self.options),
            false => Place::core(&primaries, self.options),
        };
        let found = self.run(clock, part, |_, job, steps, watch| {
            let job = Job { start: start.as_deref(), ..job };
            unpriced(watch, |watch| place.run(&primaries, bars, job, steps, watch))
        })?;
        Ok(found.map(|sites| self.instance.led_by(&sites)))
    }

    /// The placement that moves the least data, whatever it costs.
    pub fn search_least_data(&mut self, bars: &Bars, clock: Clock<'_>, part: f64) -> Result<Option<Layout>> {
        let (units, threads) = (Units::of_data(self.instance, bars), self.options.threads);
        let aim = Aim { target: None, least_cost: &Decimal::zero(), least_moves: 0 };
        self.run(clock, part, |_, job, steps, watch| {
            let job = Job { steps: steps(units.default_budget()), ..job };
            unpriced(watch, |watch| units.search(job, Start::default(), aim, threads, watch))
        })
    }

    /// As [`search`](Self::search), by the search for copies. Its placement may break rules.
    pub fn search_copies(
        &mut self,
        units: &Units<'_>,
        start: Start<'_>,
        clock: Clock<'_>,
        part: f64,
    ) -> Result<Option<Layout>> {
        let (options, least_cost) = (self.options, self.least.cost(self.instance));
        let aim =
            Aim { target: options.target.as_ref(), least_cost: &least_cost, least_moves: self.least.moves };
        self.run(clock, part, |_, job, steps, watch| {
            units.search(
                Job { steps: steps(units.default_budget()), ..job },
                start,
                aim,
                options.threads,
                watch,
            )
        })
    }
}
