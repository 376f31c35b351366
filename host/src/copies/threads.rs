//! Runs the search once on each thread, each with a seed of its own. The best placement wins.

use std::cmp::Ordering;
use std::sync::atomic::Ordering::Relaxed;

use super::budget::Budget;
use super::parameters::*;
use super::search::{Enough, search};
use super::state::State;
use super::units::Units;
use super::walker::Walk;
use crate::engine::{Found, Job, Shared, Watch};
use crate::error::Result;
use crate::model::decimal::{Decimal, to_fixed};
use crate::model::layout::Layout;
use crate::random::Random;
use crate::rows::Rows;

/// What ends a search early.
#[derive(Clone, Copy)]
pub(crate) struct Aim<'a> {
    pub target: Option<&'a Decimal>,
    /// No balanced placement costs less, or has fewer moves.
    pub least_cost: &'a Decimal,
    pub least_moves: usize,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Start<'a> {
    /// With none, it is today's placement.
    pub layout: Option<&'a Layout>,
    /// It has a structure that annealing would not find again, so it is not melted.
    pub is_structured: bool,
}

impl Units<'_> {
    /// The steps that suit the problem.
    pub fn default_budget(&self) -> u64 {
        let sweep = self.sweep_work();
        (AMPLE_SWEEPS * sweep).min(AMPLE_WORK).max(LEAST_SWEEPS * sweep).div_ceil(STEP_WORK)
    }

    /// The best placement found, which may break rules.
    pub fn search(
        &self,
        job: Job<'_>,
        start: Start<'_>,
        aim: Aim<'_>,
        threads: usize,
        watch: Watch<'_>,
    ) -> Result<Found<Layout>> {
        let (instance, shared) = (self.instance, Shared::new());
        let fixed = |cost: Option<&Decimal>| {
            cost.and_then(|cost| to_fixed(cost, instance.places))
                .map_or(f64::NEG_INFINITY, |cost| cost as f64)
        };
        let least_moves = aim.least_moves.try_into().unwrap_or(i32::MAX);
        let enough =
            Enough { target: fixed(aim.target), least_cost: fixed(Some(aim.least_cost)), least_moves };
        let as_integer = |cost: f64| (cost - instance.offset as f64) as u64;
        let run = |job: Job<'_>, watch: Watch<'_>| {
            let mut goes_on = |position: f64, work: u64| {
                watch(position, shared.note(0.0, None));
                work <= shared.finish.load(Relaxed)
            };
            let limit = job.steps.map(|steps| steps.saturating_mul(STEP_WORK));
            let budget = Budget::new(limit, job.clock).watched(&mut goes_on);
            let mut walk = Walk {
                state: State::new(self, start.layout),
                random: Random::new(job.seed),
                budget,
                gate: None,
                shortlists: Rows::default(),
            };
            let report =
                |cost: f64| _ = shared.note(job.clock.elapsed().as_secs_f64(), Some(as_integer(cost)));
            let best = search(&mut walk, start.is_structured, enough, &report);
            let finish = if best.meets_target() { walk.budget.work } else { u64::MAX };
            shared.finish.fetch_min(finish, Relaxed);
            Ok((finish, best.score, best.state, walk.budget.work))
        };
        let results = job.on_threads(threads, watch, run)?;
        let winner =
            results.into_iter().min_by(|a, b| (a.0, a.1).partial_cmp(&(b.0, b.1)).unwrap_or(Ordering::Equal));
        let found = winner.map(|(finish, _, state, work)| Found {
            best: Some((state.layout(), as_integer(state.total.cost))),
            steps: work.div_ceil(STEP_WORK).min(job.steps.unwrap_or(u64::MAX)),
            met_target: finish < u64::MAX,
            trace: shared.into_trace(),
        });
        Ok(found.unwrap_or_default())
    }
}
