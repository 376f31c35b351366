//! Runs a search on each thread, by the clock or for a number of steps.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use devns_core::{Kernel, Problem, Search, Settings};

use super::{Algorithm, Clock, Engine, baselines};
use crate::error::{Error, Result};
use crate::model::problem::Placement;

/// A slice of steps doubles while it takes less than this, and halves if it takes four times as long.
const SLICE: Duration = Duration::from_micros(200);
const MOST_STEPS_IN_SLICE: u64 = 1 << 16;
/// Even with no time at all, a search gets this long to find some feasible placement.
const LEAST_TIME: Duration = Duration::from_millis(20);
/// The first guess at a timed search's budget, which the first slice corrects.
const STEPS_PER_SECOND: f64 = 1e5;
const LEAST_BUDGET: u64 = 100;
/// Far more steps than any search makes, and few enough for a schedule to multiply.
const MOST_BUDGET: u64 = 1 << 48;
/// Points of a trace that are closer in time than this ratio are merged, which keeps a long trace short.
const TRACE_RATIO: f64 = 1.02;
/// 2⁶⁴ over the golden ratio, which spreads the threads' seeds evenly.
const SEED_STRIDE: u64 = 0x9e37_79b9_7f4a_7c15;

/// Gets the part of a search that is done, and the best cost.
pub(crate) type Watch<'a> = &'a mut dyn FnMut(f64, Option<u64>);

type Test<'a> = &'a (dyn Fn(&[u16]) -> bool + Sync);

/// How to run one search. Costs are the instance's integers.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub algorithm: Algorithm,
    pub kernel: Kernel,
    pub seed: u64,
    /// With no number of steps, the clock has an end, and the search is paced to it.
    pub steps: Option<u64>,
    pub clock: Clock<'a>,
    pub target: Option<u64>,
    /// Where costs are rounded, says whether a placement that meets the target truly does.
    pub confirms: Option<Test<'a>>,
    pub start: Option<&'a [u16]>,
}

pub(crate) struct Found<P = Placement> {
    pub best: Option<(P, u64)>,
    pub steps: u64,
    pub met_target: bool,
    /// Seconds since the clock started, and each new best cost.
    pub trace: Vec<(f64, u64)>,
}

impl<P> Default for Found<P> {
    fn default() -> Self {
        Self { best: None, steps: 0, met_target: false, trace: Vec::new() }
    }
}

/// What the threads of one job share.
pub(crate) struct Shared {
    /// The fewest steps in which a thread has met the target. The others stop there too, so the winner does
    /// not depend on which thread ran faster.
    pub finish: AtomicU64,
    trace: Mutex<Vec<(f64, u64)>>,
}

impl Shared {
    pub fn new() -> Self {
        Self { finish: AtomicU64::new(u64::MAX), trace: Mutex::default() }
    }

    /// Notes a thread's best cost, and returns the best of all.
    pub fn note(&self, seconds: f64, cost: Option<u64>) -> Option<u64> {
        let mut trace = self.trace.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        let is_best = |&cost: &u64| trace.last().is_none_or(|last| cost < last.1);
        if let Some(cost) = cost.filter(is_best) {
            if trace.len() > 1 && seconds < TRACE_RATIO * trace[trace.len() - 2].0 {
                trace.pop();
            }
            trace.push((seconds, cost));
        }
        trace.last().map(|last| last.1)
    }

    pub fn into_trace(self) -> Vec<(f64, u64)> {
        self.trace.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}

/// A panic in the caller's progress callback must not have to wait for the other threads to use up their time.
pub(super) struct CancelOnPanic<'a>(pub Clock<'a>);

impl Drop for CancelOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.cancel();
        }
    }
}

pub(super) fn no_thread(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("cannot start a thread: {cause}"), "ask for fewer with --threads")
}

impl Job<'_> {
    /// The budget is a first guess if the clock sets the pace.
    pub fn settings(&self, algorithm: devns_core::Algorithm) -> Settings {
        let seconds = self.clock.left().unwrap_or_default().as_secs_f64();
        let settings = Settings::new().algorithm(algorithm).kernel(self.kernel).seed(self.seed);
        let settings =
            settings.budget(self.steps.unwrap_or((seconds * STEPS_PER_SECOND) as u64 + LEAST_BUDGET));
        self.target.filter(|_| self.confirms.is_none()).map_or(settings, |target| settings.target(target))
    }

    /// Runs a search on each thread, with a seed of its own. Only the calling thread reports to `watch`.
    pub fn on_threads<T: Send>(
        self,
        threads: usize,
        watch: Watch<'_>,
        search: impl Fn(Self, Watch<'_>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        std::thread::scope(|scope| {
            let seed = |thread: usize| self.seed.wrapping_add((thread as u64).wrapping_mul(SEED_STRIDE));
            let search = &search;
            let spawn = |seed| {
                std::thread::Builder::new()
                    .spawn_scoped(scope, move || search(Job { seed, ..self }, &mut |_, _| ()))
            };
            let others: Vec<_> = (1..threads).map(seed).map(spawn).collect();
            let _guard = CancelOnPanic(self.clock);
            let mut results = vec![search(self, watch)];
            for other in others {
                results.push(match other {
                    Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                    Err(cause) => Err(no_thread(cause)),
                });
            }
            results.into_iter().collect()
        })
    }

    /// Each thread searches on its own, and the best placement wins.
    pub fn run(
        self,
        problem: Problem<'_>,
        threads: usize,
        moves_of: impl Fn(&[u16]) -> usize,
        watch: Watch<'_>,
    ) -> Result<Found> {
        let shared = Shared::new();
        let results = self.on_threads(threads, watch, |job, watch| job.run_here(problem, &shared, watch))?;
        let rank = |found: &Found| {
            let score =
                found.best.as_ref().map_or((u64::MAX, 0), |(placement, cost)| (*cost, moves_of(placement)));
            (if found.met_target { found.steps } else { u64::MAX }, score)
        };
        Ok(Found { trace: shared.into_trace(), ..results.into_iter().min_by_key(rank).unwrap_or_default() })
    }

    fn run_here(&self, problem: Problem<'_>, shared: &Shared, watch: Watch<'_>) -> Result<Found> {
        let shape = problem.shape();
        let Some(algorithm) = self.algorithm.in_core() else {
            let mut storage = vec![0; shape.state_bytes()];
            return self.follow(&mut baselines::Baseline::new(self, problem, &mut storage)?, shared, watch);
        };
        let (settings, mut storage) = (self.settings(algorithm), vec![0; shape.search_bytes()]);
        let mut search = match self.start {
            Some(start) => Search::resume(problem, settings, start, &mut storage),
            None => Search::new(problem, settings, &mut storage),
        }?;
        self.follow(&mut search, shared, watch)
    }

    /// Advances in slices of under a millisecond, and between them looks at the clock and sets the pace.
    pub fn follow(&self, search: &mut dyn Engine, shared: &Shared, watch: Watch<'_>) -> Result<Found> {
        let (began, mut slice, mut unconfirmed) = (self.clock.now(), 1u64, None);
        let (mut now, mut clock) = (began, self.clock);
        if search.best_cost().is_none() {
            clock = clock.at_least(LEAST_TIME);
        }
        let met_target = loop {
            let (steps, cost) = (search.steps(), search.best_cost());
            let by_clock = clock
                .end
                .map_or(0.0, |end| (now - began).as_secs_f64() / (end - began).as_secs_f64().max(1e-9));
            let by_steps = self.steps.map_or(0.0, |budget| steps as f64 / budget.max(1) as f64);
            watch(by_clock.max(by_steps), shared.note(clock.elapsed().as_secs_f64(), cost));
            if cost.zip(self.target).is_some_and(|(cost, target)| cost <= target) && cost != unconfirmed {
                match self.confirms {
                    Some(confirms) if !search.best()?.is_some_and(|placement| confirms(&placement)) => {
                        unconfirmed = cost
                    }
                    _ => break true,
                }
            }
            let left = self.steps.unwrap_or(u64::MAX).min(shared.finish.load(Relaxed)).saturating_sub(steps);
            if left == 0 || clock.is_up() {
                break false;
            }
            if self.steps.is_none() && steps > 0 {
                search
                    .set_budget(((steps as f64 / by_clock.max(1e-12)) as u64).clamp(steps + 1, MOST_BUDGET));
            }
            search.advance(slice.min(left))?;
            let took = clock.now() - now;
            now += took;
            // A target that has to be confirmed is looked at after the same steps in every run.
            let is_quick = took < SLICE && self.confirms.is_none();
            slice = if is_quick {
                (2 * slice).min(MOST_STEPS_IN_SLICE)
            } else if took > 4 * SLICE {
                slice.div_ceil(2)
            } else {
                slice
            };
        };
        if met_target {
            shared.finish.fetch_min(search.steps(), Relaxed);
        }
        let best = search.best()?;
        Ok(Found { best: best.zip(search.best_cost()), steps: search.steps(), met_target, trace: Vec::new() })
    }
}
