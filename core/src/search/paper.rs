//! DEVNS as the paper describes it. The paper's parameters are not public, so the constants here are ours,
//! except for the ten rounds.

use super::crossover::two_point;
use super::population::Population;
use super::run::Run;
use crate::Shape;
use crate::storage::{Arena, Need};
use crate::walk::{Score, Settle, Walk};

const POPULATION: usize = 20;
/// The rounds of variable neighbourhood search on each child.
const ROUNDS: usize = 10;

/// What the walk is doing with the trial placement.
enum Task {
    /// Going there, from this unit on.
    Travel(usize),
    Settle(Settle),
}

pub(super) struct Paper<'a> {
    walk: Walk<'a>,
    population: Population<'a>,
    /// The member whose turn it is.
    member: usize,
    child: &'a mut [u16],
    child_score: Score,
    /// 0 while the child is being repaired; then the round of its neighbourhood search.
    round: usize,
    /// How many of its fragments the round reassigns: the paper's S.
    shaken: usize,
    trial: &'a mut [u16],
    task: Task,
}

impl<'a> Paper<'a> {
    pub const fn need(shape: Shape) -> Need {
        Population::need(shape).of::<u16>(shape.fragments).of::<u16>(shape.fragments)
    }

    pub fn new(walk: Walk<'a>, arena: &mut Arena<'a>) -> Self {
        let m = walk.graph.problem.fragments();
        let (population, child, trial) = (Population::new(m, arena), arena.take(m), arena.take(m));
        // The first member is today's placement, if there is one.
        walk.write_placement(trial);
        let (child_score, task) = (Score::WORST, Task::Travel(0));
        Self { walk, population, member: 0, child, child_score, round: 0, shaken: 0, trial, task }
    }

    pub fn step(&mut self, run: &mut Run<'_>) {
        while !run.step_is_done(&self.walk) {
            if !self.work_on_trial(run) {
                run.record(&self.walk);
                self.next_trial(run);
                self.task = Task::Travel(0);
                self.walk.work += 64 + self.trial.len() as u64;
            }
        }
    }

    /// The method itself. The walk is at the last trial, repaired and, in a round, descended.
    fn next_trial(&mut self, run: &mut Run<'_>) {
        let (problem, random) = (self.walk.graph.problem, &mut run.random);
        let mut any_site = |site: &mut u16| *site = random.below(problem.sites()) as u16;
        let smallest_shake = (problem.fragments() / 10).max(2);
        if self.round == 0 || self.walk.score() < self.child_score {
            self.walk.write_placement(self.child);
            (self.child_score, self.shaken) = (self.walk.score(), smallest_shake);
        } else {
            self.shaken += smallest_shake.div_ceil(2);
        }

        // The population begins at random.
        if self.population.len() < POPULATION {
            self.population.set(self.population.len(), self.child, self.child_score);
            if self.population.len() < POPULATION {
                return self.trial.iter_mut().for_each(&mut any_site);
            }
        // Variable neighbourhood search takes the place of mutation: reassign S fragments, and descend.
        } else if self.round < ROUNDS {
            self.round += 1;
            self.trial.copy_from_slice(self.child);
            for _ in 0..self.shaken {
                self.trial[random.below(problem.fragments())] = random.below(problem.sites()) as u16;
            }
            return;
        // The child replaces the member if it is cheaper.
        } else {
            if self.child_score < self.population.scores()[self.member] {
                self.population.set(self.member, self.child, self.child_score);
            }
            (self.member, self.round) = ((self.member + 1) % POPULATION, 0);
        }

        // Three different members by roulette wheel, and three two-point crossovers in a row.
        let first = self.population.roulette(&[], random);
        let second = self.population.roulette(&[first], random);
        let third = self.population.roulette(&[first, second], random);
        self.trial.copy_from_slice(self.population.placement(first));
        for parent in [second, third, self.member] {
            two_point(self.trial, self.population.placement(parent), random);
        }
    }

    /// Does a little of the work on the trial placement, and says whether there is more.
    fn work_on_trial(&mut self, run: &mut Run<'_>) -> bool {
        let walk = &mut self.walk;
        match &mut self.task {
            Task::Travel(unit) if *unit < walk.units() => {
                walk.send(*unit, self.trial[walk.graph.leader(*unit)].into());
                *unit += 1;
            }
            Task::Travel(_) => {
                walk.set_prices(walk.spread());
                self.task = Task::Settle(Settle::default());
            }
            Task::Settle(_) if self.round == 0 && walk.is_feasible() => return false,
            Task::Settle(settle) => {
                run.glance(walk);
                return settle.advance(walk);
            }
        }
        true
    }
}
