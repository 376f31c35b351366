//! What every method shares: the random numbers, the budget and the best placement.

use super::Settings;
use crate::model::{Problem, Shape};
use crate::parameters::work;
use crate::random::Random;
use crate::state::{CopyState, Score, SearchState};
use crate::storage::{Arena, Need};

/// The whole budget, as a measure of progress.
pub(super) const WHOLE: u64 = 1 << 32;

pub(super) struct Run<'a> {
    pub random: Random,
    pub steps: u64,
    pub budget: u64,
    /// The work that makes one step.
    pub step_work: u64,
    /// The best feasible placement so far, and its score.
    pub score: Score,
    placement: &'a mut [u16],
    target: i64,
    /// The state's work when its placement was last copied.
    copied_at: u64,
}

impl<'a> Run<'a> {
    pub const fn need(shape: Shape) -> Need {
        Need::NOTHING.of::<u16>(shape.placement_len())
    }

    pub fn new(problem: Problem<'a>, settings: Settings, arena: &mut Arena<'a>) -> Self {
        Self {
            random: Random::new(settings.seed),
            steps: 0,
            budget: settings.budget.unwrap_or_else(|| problem.default_budget(settings.algorithm)),
            step_work: (work::STEP_PER_FRAGMENT * problem.fragments() as u64)
                .clamp(work::STEP.0, work::STEP.1),
            score: Score::WORST,
            placement: arena.take(problem.shape().placement_len()),
            target: settings.target.map_or(-1, |cost| cost.min(1 << 62) as i64),
            copied_at: 0,
        }
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        self.steps >= self.budget || self.score.cost <= self.target || self.placement.is_empty()
    }

    /// Whether a state has done its share of work for the steps so far.
    #[inline]
    pub fn step_is_done(&self, state: &SearchState<'_>) -> bool {
        state.work >= self.steps * self.step_work
    }

    /// The part of the budget that `steps` are, out of [`WHOLE`].
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn part(&self, steps: u64) -> u64 {
        let shift = (steps | 1).ilog2().saturating_sub(30);
        (((steps >> shift) << 32) / (self.budget >> shift).max(1)).min(WHOLE)
    }

    /// The inverse of `part`.
    pub fn steps_in(&self, part: u64) -> u64 {
        (self.budget >> 32) * part + (((self.budget % WHOLE) * part) >> 32)
    }

    /// The work in a part of the budget.
    pub fn work_in(&self, part: u64) -> u64 {
        self.steps_in(part).saturating_mul(self.step_work)
    }

    pub fn progress(&self) -> u64 {
        self.part(self.steps)
    }

    pub fn best(&self) -> Option<(&[u16], u64)> {
        (self.score.violations == 0).then_some((self.placement, self.score.cost as u64))
    }

    /// Keeps the state's placement if it is feasible and the best so far.
    #[cfg_attr(not(target_os = "none"), inline)]
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn record(&mut self, state: &SearchState<'_>) {
        let score = state.score();
        if score.violations == 0 && score < self.score && !state.exceeds_budget() {
            state.write_placement(self.placement);
            self.score = score;
            self.copied_at = state.work;
        }
    }

    /// As `record`, but at a limited rate on large problems, where copying would take longer than searching.
    #[inline]
    pub fn record_throttled(&mut self, state: &SearchState<'_>) {
        if self.copy_is_due(state.work) {
            self.record(state);
        }
    }

    /// Whether a state that has done this much work may be recorded again.
    #[inline]
    pub fn copy_is_due(&self, done: u64) -> bool {
        let m = self.placement.len() as u64;
        m <= work::FREE_COPY_FRAGMENTS
            || done - self.copied_at >= work::COPY_INTERVAL * m
            || self.score.violations > 0
    }

    /// As `record`, for a problem with copies.
    pub fn record_copies(&mut self, state: &CopyState<'_>) {
        let score = state.score();
        if score.violations == 0 && score < self.score {
            state.write_placement(self.placement);
            self.score = score;
            self.copied_at = state.work;
        }
    }

    #[inline]
    pub fn record_permutation(&mut self, sites: &[u16], cost: i64) {
        if cost < self.score.cost {
            self.placement.copy_from_slice(sites);
            self.score = Score { violations: 0, cost, moved: 0 };
        }
    }
}
