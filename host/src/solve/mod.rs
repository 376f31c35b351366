//! From a named problem to a placement, a bound and a plan.

mod advice;
mod allowance;
mod best_effort;
mod incumbents;
mod options;
mod progress;
mod proving;
mod rebalance;
mod searcher;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;
use std::time::Instant;

use incumbents::Incumbents;
pub use options::Options;
pub use progress::Progress;
use progress::{Callback, Reporter};
use searcher::Searcher;

use crate::engine::{Algorithm, Clock, Timer};
use crate::error::{Error, Result};
use crate::instance::Instance;
use crate::model::problem::Problem;
use crate::model::solution::{Solution, Status};
use crate::model::warning::{Warning, WarningKind};
use crate::proof::counting;

/// The time kept back for the end, in multiples of the time that setting up took: to check the result, and to plan.
const RESERVE_TO_CHECK: f64 = 0.5;
const RESERVE_TO_PLAN: f64 = 2.0;

/// The part of the time for the search, if the bound that follows it takes long, and if a best effort may have to follow.
const BEFORE_BOUND: f64 = 0.9;
const BEFORE_BEST_EFFORT: f64 = 0.7;

const ROUNDED: &str =
    "the costs have too many digits for the search, which ran on rounded ones; the reported cost is exact";

fn solve<'p>(
    problem: &'p Problem,
    options: &Options,
    timer: &Timer<'_>,
    callback: Callback<'_>,
) -> Result<Solution<'p>> {
    let clock = timer.clock(options.time_limit);
    let instance = Instance::new(problem)?;
    let mut searcher = Searcher::new(&instance, options, Reporter::new(callback, clock))?;
    let mut solution = searcher.blank_solution(problem);
    solution.reason = counting::infeasibility(&instance);
    let reserve = if problem.has_today { RESERVE_TO_PLAN } else { RESERVE_TO_CHECK };
    let clock = clock.less(clock.elapsed().mul_f64(reserve));
    if solution.reason.is_none() {
        find(
            &mut searcher,
            clock.part(if options.best_effort { BEFORE_BEST_EFFORT } else { 1.0 }),
            &mut solution,
        )?;
    }
    if solution.best.is_none() && options.best_effort {
        solution.best = best_effort::best_effort(&mut searcher, clock)?;
    }
    if solution.reason.is_some() || solution.status() == Status::Partial {
        solution.lower_bound = None;
    } else if instance.is_rounded && solution.status() != Status::Optimal {
        solution.warnings.push(Warning::new(WarningKind::RoundedCosts, ROUNDED));
    }
    solution.warnings.extend(solution.best.iter().flat_map(|best| advice::advice(&instance, best)));
    searcher.finish(&mut solution)?;
    solution.seconds = clock.elapsed().as_secs_f64();
    Ok(solution)
}

/// Bounds, searches, plans, and as a last resort looks for any feasible placement.
fn find(searcher: &mut Searcher<'_>, clock: Clock<'_>, solution: &mut Solution<'_>) -> Result<()> {
    let (instance, options) = (searcher.instance, searcher.options);
    let proved = if options.search_only { None } else { proving::bound(instance, options, clock, solution) };
    if solution.reason.is_some() {
        return Ok(());
    }
    // Nothing is gained by searching on at the bound, except perhaps fewer moves.
    let is_settled = proved.is_some() || !instance.problem.has_today;
    searcher.target =
        options.target.clone().max(solution.lower_bound.clone().filter(|_| is_settled && instance.is_single));
    let relaxes = proving::will_relax(instance, options);
    let for_search = clock.part(if relaxes { BEFORE_BOUND } else { 1.0 });
    // A baseline is judged on what it finds itself.
    let given = proved.as_ref().filter(|_| options.algorithm == Algorithm::Devns);
    let mut incumbents = Incumbents::new(instance, options, false);
    if instance.problem.has_today {
        rebalance::rebalance(searcher, &mut incumbents, given, for_search)?;
    } else {
        let is_solved = !instance.is_single && given.is_some_and(|proved| proved.is_complete);
        let found = if is_solved { None } else { searcher.search(&instance.bars, None, for_search, 1.0)? };
        let found = found.and_then(|found| incumbents.candidate(found));
        found
            .into_iter()
            .chain(given.map(|proved| proved.best.clone()))
            .for_each(|found| _ = incumbents.offer(found, None, clock));
    }
    if incumbents.reachable.is_none() && !incumbents.is_blocked() && !options.search_only {
        proving::any_placement(instance, clock, solution)
            .and_then(|found| incumbents.offer(found, None, clock));
    }
    solution.best = incumbents.finish(&mut solution.warnings);
    let relaxes = (relaxes && !searcher.met_target).then_some(clock);
    proving::certify(instance, &searcher.least, proved.as_ref(), relaxes, solution);
    Ok(())
}

impl Problem {
    /// Looks for the cheapest placement that keeps every rule and can be reached safely from today's.
    ///
    /// Finding none is not an error: see [`Solution::status`].
    pub fn solve(&self, options: &Options) -> Result<Solution<'_>, Error> {
        self.solve_with(options, |_| ControlFlow::Continue(()))
    }

    /// As [`solve`](Self::solve), and reports its progress while it searches.
    ///
    /// `on_progress` runs on the calling thread only, at most 50 times a second. If it returns `Break`, it is not
    /// called again, and the solve ends with the best placement so far and its plan. To stop from another thread,
    /// or between searches, use [`Options::stop_on`].
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// # let problem = devns::Problem::parse("3\n0 1 2 1 0 3 2 3 0\n0 5 2 5 0 1 2 1 0")?;
    /// let solution = problem.solve_with(&devns::Options::default(), |progress| {
    ///     eprintln!("{:.0}%", 100.0 * progress.fraction());
    ///     if progress.seconds() < 60.0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    /// })?;
    /// assert!(solution.exact_cost().is_some());
    /// # Ok::<(), devns::Error>(())
    /// ```
    pub fn solve_with(
        &self,
        options: &Options,
        mut on_progress: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Solution<'_>, Error> {
        solve(self, options, &Timer::new(&Instant::now, &options.stop), &mut on_progress)
    }
}
