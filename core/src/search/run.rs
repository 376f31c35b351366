//! What every method shares: the random numbers, the budget and the best placement.

use crate::random::Random;
use crate::storage::{Arena, Need};
use crate::walk::{Score, Walk};
use crate::{Problem, Settings, Shape};

/// The whole budget, as a measure of progress.
pub(super) const WHOLE: u64 = 1 << 32;

pub(super) struct Run<'a> {
    pub random: Random,
    pub steps: u64,
    pub budget: u64,
    /// The work of a walk that makes one step.
    pub quantum: u64,
    pub score: Score,
    placement: &'a mut [u16],
    target: i64,
    /// The walk's work when `glance` last copied its placement.
    copied_at: u64,
}

impl<'a> Run<'a> {
    pub const fn need(shape: Shape) -> Need {
        Need::NOTHING.of::<u16>(shape.fragments)
    }

    pub fn new(problem: Problem<'a>, settings: Settings, arena: &mut Arena<'a>) -> Self {
        Self {
            random: Random::new(settings.seed),
            steps: 0,
            budget: settings.budget.unwrap_or_else(|| problem.default_budget(settings.algorithm)),
            quantum: (64 * problem.fragments() as u64).clamp(256, 4096),
            score: Score::WORST,
            placement: arena.take(problem.fragments()),
            target: settings.target.map_or(-1, |cost| cost.min(1 << 62) as i64),
            copied_at: 0,
        }
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        self.steps >= self.budget || self.score.cost <= self.target || self.placement.is_empty()
    }

    /// Whether a walk has done its share of work for the steps so far.
    #[inline]
    pub fn step_is_done(&self, walk: &Walk<'_>) -> bool {
        walk.work >= self.steps * self.quantum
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

    /// The work of a walk in a part of the budget.
    pub fn work_in(&self, part: u64) -> u64 {
        self.steps_in(part).saturating_mul(self.quantum)
    }

    pub fn progress(&self) -> u64 {
        self.part(self.steps)
    }

    pub fn best(&self) -> Option<(&[u16], u64)> {
        (self.score.broken == 0).then_some((self.placement, self.score.cost as u64))
    }

    #[cfg_attr(not(target_os = "none"), inline)]
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn record(&mut self, walk: &Walk<'_>) {
        let score = walk.score();
        if score.broken == 0 && score < self.score {
            walk.write_placement(self.placement);
            (self.score, self.copied_at) = (score, walk.work);
        }
    }

    /// As `record`, unless copying placements would come to outweigh the search for them.
    #[inline]
    pub fn glance(&mut self, walk: &Walk<'_>) {
        let m = self.placement.len() as u64;
        if m <= 256 || walk.work - self.copied_at >= 8 * m || self.score.broken > 0 {
            self.record(walk);
        }
    }

    #[inline]
    pub fn record_permutation(&mut self, sites: &[u16], cost: i64) {
        if cost < self.score.cost {
            self.placement.copy_from_slice(sites);
            self.score = Score { broken: 0, cost, moved: 0 };
        }
    }
}
