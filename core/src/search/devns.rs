//! The tuned method. It keeps the paper's frame: a population, selection by cost, crossover, and a neighbourhood
//! search in place of mutation.
//!
//! ```text
//! child = the starting placement
//! until the budget is used up:
//!     improve the child, and offer it to the population
//!     child = a fresh start while the population is short, else a crossover of two tournament winners
//! ```

use super::population::Population;
use super::run::{Run, WHOLE};
use crate::model::{Problem, Shape};
use crate::parameters::fixed::{HUNDRED, Percent};
use crate::parameters::population as tuned;
use crate::random::Random;
use crate::root::isqrt;
use crate::state::Score;
use crate::storage::{Arena, Need};

/// How to spend the budget.
pub(super) struct Plan {
    pub members: u64,
    /// For each child, out of [`WHOLE`].
    pub effort: u64,
}

impl Plan {
    /// For `n` fragments on as many sites. A child's steps are relative to `sqrt(n × steps)`, so that both their length
    /// and their number grow, and the members to `sqrt(children)`.
    pub fn for_permutations(n: usize, child_steps: Percent, members: Percent, run: &Run<'_>) -> Self {
        let n = n as u64;
        let steps = n * (isqrt(run.budget / n) * child_steps).max(HUNDRED) / HUNDRED;
        Self { members: isqrt(run.budget / steps) * members / HUNDRED, effort: run.part(steps) }
    }
}

/// A neighbourhood search, with the operators that suit its placements. It starts out at work on a first child.
pub(super) trait Improver {
    fn plan(&self, run: &Run<'_>) -> Plan;
    /// The first radius of crowding, relative to the number of fragments.
    fn radius(&self) -> Percent {
        tuned::RADIUS
    }
    /// Turns the last child into a fresh start.
    fn randomize(&mut self, child: &mut [u16], random: &mut Random);
    fn cross(&mut self, child: &mut [u16], first: &[u16], second: &[u16], random: &mut Random);
    /// Starts on a child, for `effort` out of [`WHOLE`]. A fresh child has no parents.
    fn begin(&mut self, child: &[u16], is_fresh: bool, effort: u64, run: &Run<'_>);
    /// Called before each step, for an improver that may change what counts as feasible.
    fn review(&mut self, _child: &mut [u16], _population: &mut Population<'_>, _run: &Run<'_>) {}
    /// Works on the child for at most the rest of this step. Returns its score when it is finished.
    fn advance(&mut self, child: &mut [u16], run: &mut Run<'_>) -> Option<Score>;
}

pub(super) struct Devns<'a> {
    population: Population<'a>,
    child: &'a mut [u16],
}

impl<'a> Devns<'a> {
    pub const fn need(shape: Shape) -> Need {
        Population::need(shape).of::<u16>(shape.fragments)
    }

    pub fn new(problem: Problem<'a>, arena: &mut Arena<'a>) -> Self {
        let m = problem.fragments();
        Self { population: Population::new(m, arena), child: arena.take(m) }
    }

    pub fn step(&mut self, improver: &mut dyn Improver, run: &mut Run<'_>) {
        improver.review(self.child, &mut self.population, run);
        let Some(score) = improver.advance(self.child, run) else { return };
        let Plan { members, effort } = improver.plan(run);
        let members = members.clamp(tuned::LEAST as u64, tuned::MOST as u64) as usize;
        let left = WHOLE - run.progress();
        let radius = self.child.len() as u64 * left * improver.radius() / (HUNDRED * WHOLE);
        self.admit(score, members, radius as usize);

        // The last child takes what is left, so that it is not cut short, and has the best member for a parent.
        let is_last = 2 * left < tuned::LAST_CHILD_HALVES * effort;
        let is_fresh = self.population.len() < members;
        let (population, random) = (&self.population, &mut run.random);
        if is_fresh {
            improver.randomize(self.child, random);
        } else {
            let first = if is_last { population.best() } else { population.tournament(None, random) };
            let second = population.tournament(Some(first), random);
            improver.cross(self.child, population.placement(first), population.placement(second), random);
        }
        improver.begin(self.child, is_fresh, if is_last { left } else { effort }, run);
    }

    /// Crowding replacement: the child competes with the nearest member within a radius in Hamming distance, or
    /// failing one, with the worst.
    fn admit(&mut self, score: Score, members: usize, radius: usize) {
        if self.population.len() < members {
            return self.population.set(self.population.len(), self.child, score);
        }
        let competitor = match self.population.nearest(self.child) {
            Some((member, distance)) if distance <= radius => member,
            _ => self.population.worst(),
        };
        if score <= self.population.scores()[competitor] {
            self.population.set(competitor, self.child, score);
        }
    }
}
