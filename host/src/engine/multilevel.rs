//! Runs the multilevel search on a pool of threads, by the clock or for a number of steps.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::job::{CancelOnPanic, Shared, no_thread};
use super::{Clock, Found, Job, Watch};
use crate::error::Result;
use crate::instance::{Bars, Instance};
use crate::model::problem::Placement;
use crate::multilevel::{self, Operator, Pace, Worker};

/// The work of one step on one thread: a few microseconds, like a step of the core.
const STEP_WORK: u64 = 4096;
/// The part of its budget after which cycles that have found nothing feasible make way for one that is better at tight
/// packings.
const PATIENCE: f64 = 0.4;
/// How often the calling thread wakes to report progress.
const POLL: Duration = Duration::from_millis(10);

pub(crate) fn default_budget(instance: &Instance<'_>) -> u64 {
    multilevel::default_work(instance).div_ceil(STEP_WORK)
}

struct Pacer<'a> {
    clock: Clock<'a>,
    /// When the search began, if the clock sets its pace.
    began: Option<Instant>,
    met_target: AtomicBool,
    /// The position at which it gives up, as long as all its placements have been infeasible.
    patience: AtomicU64,
    /// The position that some thread last had, for reports.
    latest: AtomicU64,
}

impl Pace for Pacer<'_> {
    fn position(&self, work: u64) -> u64 {
        if self.met_target.load(Relaxed) || self.clock.is_up() {
            return u64::MAX;
        }
        let position = self.began.map_or(work, |began| (self.clock.now() - began).as_nanos() as u64);
        if position > self.latest.load(Relaxed).saturating_add(POLL.as_nanos() as u64) {
            self.latest.store(position, Relaxed);
        }
        if position < self.patience.load(Relaxed) { position } else { u64::MAX }
    }
}

/// The cost and the moves of a placement that has its links and is within the limit on moves.
fn score(instance: &Instance<'_>, placement: &[u16]) -> Option<(u64, usize)> {
    let moves = instance.problem.moved(placement).count();
    instance.problem.exceeded_budget(moves).is_none().then_some(())?;
    Some((instance.cost(placement)?, moves))
}

/// Cycles leave some of the budget to another search if they find nothing feasible.
pub(crate) fn run(
    job: Job<'_>,
    instance: &Instance<'_>,
    bars: &Bars,
    threads: usize,
    operator: Operator,
    watch: Watch<'_>,
) -> Result<Found> {
    let (clock, shared) = (job.clock, Shared::new());
    let by_clock = || clock.left().unwrap_or_default().as_nanos() as u64;
    let end = job.steps.map_or_else(by_clock, |steps| steps.saturating_mul(STEP_WORK));
    let began = job.steps.is_none().then(|| clock.now());
    let pacer = Pacer {
        clock,
        began,
        met_target: AtomicBool::new(false),
        patience: AtomicU64::new(u64::MAX),
        latest: AtomicU64::new(0),
    };

    let search = || {
        let (mut worker, mut best) =
            (Worker::new(job.seed, threads, &pacer, end), None::<(Placement, (u64, usize))>);
        let mut offer = |placement: Option<Placement>| {
            let score = placement.as_deref().and_then(|placement| score(instance, placement));
            let is_in_vain = operator == Operator::Cycles && best.is_none() && score.is_none();
            pacer.patience.store(if is_in_vain { (PATIENCE * end as f64) as u64 } else { u64::MAX }, Relaxed);
            let is_best = |(_, score): &(_, _)| best.as_ref().is_none_or(|best| *score < best.1);
            let Some((placement, (cost, moves))) = placement.zip(score).filter(is_best) else { return };
            shared.note(clock.elapsed().as_secs_f64(), Some(cost));
            if Some(cost) <= job.target && job.confirms.is_none_or(|confirms| confirms(&placement)) {
                pacer.met_target.store(true, Relaxed);
            }
            best = Some((placement, (cost, moves)));
        };
        multilevel::search(instance, bars, operator, job.start, &mut offer, &mut worker);
        // The first cycle always runs to its end, since there is no answer without it. What it overruns is not counted.
        let steps = worker.work().div_ceil(STEP_WORK).min(job.steps.unwrap_or(u64::MAX));
        (best.map(|(placement, (cost, _))| (placement, cost)), steps)
    };

    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(no_thread)?;
    let (sender, receiver) = mpsc::channel();
    let (best, steps) = pool.in_place_scope(|scope| {
        scope.spawn(move |_| _ = sender.send(search()));
        let _guard = CancelOnPanic(clock);
        loop {
            let by_time = clock
                .left()
                .map_or(0.0, |left| 1.0 - left.as_secs_f64() / (clock.elapsed() + left).as_secs_f64());
            watch(by_time.max(pacer.latest.load(Relaxed) as f64 / end.max(1) as f64), shared.note(0.0, None));
            match receiver.recv_timeout(POLL) {
                Err(RecvTimeoutError::Timeout) => {}
                // The search drops its sender only in a panic, which the scope passes on.
                outcome => return outcome.unwrap_or_default(),
            }
        }
    });
    Ok(Found { best, steps, met_target: pacer.met_target.into_inner(), trace: shared.into_trace() })
}
