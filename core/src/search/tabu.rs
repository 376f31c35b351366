//! Robust tabu search over moves and swaps, for any problem. It may overfill a site, at an adaptive price.

use super::run::Run;
use crate::Shape;
use crate::random::Random;
use crate::storage::{Arena, Need};
use crate::walk::{Change, Mode, Walk};

/// When each unit may return to each site, and which pair has waited longest.
pub(super) struct Memory<'a> {
    sites: usize,
    /// Unit × site. Times wrap, which at worst bars a move for a tenure too long once in 2³² steps.
    until: &'a mut [u32],
    now: u32,
    /// The cell that is checked for age next.
    watched: usize,
}

impl<'a> Memory<'a> {
    pub const fn need(shape: Shape) -> Need {
        Need::NOTHING.of::<u32>(shape.fragments * shape.sites)
    }

    pub fn new(units: usize, sites: usize, arena: &mut Arena<'a>) -> Self {
        Self { sites, until: arena.filled(units * sites, 0), now: 0, watched: 0 }
    }

    /// Lets `steps` pass.
    #[inline]
    pub fn wait(&mut self, steps: u32) {
        self.now = self.now.wrapping_add(steps);
    }

    #[inline]
    pub fn leave(&mut self, unit: usize, site: usize, tenure: usize) {
        self.until[unit * self.sites + site] = self.now.wrapping_add(tenure as u32 + 1);
    }

    #[inline(always)]
    pub fn allows(&self, unit: usize, site: usize) -> bool {
        self.now.wrapping_sub(self.until[unit * self.sites + site]) as i32 >= 0
    }

    /// Aspiration by age. It looks at one cell a step, and names it if the unit has not been on that site for
    /// five times as many steps as there are cells.
    pub fn overdue(&mut self) -> Option<(usize, usize)> {
        self.watched = if self.watched + 1 < self.until.len() { self.watched + 1 } else { 0 };
        let age = self.now.wrapping_sub(self.until[self.watched]) as i32;
        (i64::from(age) > 5 * self.until.len() as i64).then(|| {
            self.until[self.watched] = self.now;
            (self.watched / self.sites, self.watched % self.sites)
        })
    }
}

/// Mostly short and now and then long: the cube of a uniform draw, times `longest`.
#[inline]
pub(super) fn tenure(longest: usize, random: &mut Random) -> usize {
    let draw = u64::from(random.bits() >> 22);
    ((draw.pow(3) * longest as u64) >> 30) as usize
}

pub(super) struct Tabu<'a> {
    walk: Walk<'a>,
    memory: Memory<'a>,
}

impl<'a> Tabu<'a> {
    pub const fn need(shape: Shape) -> Need {
        Memory::need(shape)
    }

    pub fn new(walk: Walk<'a>, arena: &mut Arena<'a>) -> Self {
        Self { memory: Memory::new(walk.units(), walk.graph.problem.sites(), arena), walk }
    }

    pub fn step(&mut self, run: &mut Run<'_>) {
        self.memory.wait(1);
        if let Some(change) = self.overdue_move().or_else(|| self.best_change(run.score.cost)) {
            for unit in [change.unit].into_iter().chain(change.partner) {
                let tenure = tenure(4 * self.walk.units().min(200) + 8, &mut run.random);
                self.memory.leave(unit, self.walk.site(unit), tenure);
            }
            self.walk.apply(change);
            run.record(&self.walk);
        }
        // One overfull site makes the whole placement useless, so prices rise much faster than they fall.
        let down = if self.walk.is_feasible() { 192 } else { 0 };
        self.walk.adapt_prices(512, down);
    }

    fn overdue_move(&mut self) -> Option<Change> {
        let (unit, site) = self.memory.overdue()?;
        self.walk.move_of(unit, site).filter(|&change| self.walk.is_feasible_after(change))
    }

    fn best_change(&mut self, best_cost: i64) -> Option<Change> {
        let memory = &self.memory;
        let admits = |walk: &Walk<'_>, change: Change| {
            memory.allows(change.unit, change.to)
                || change.partner.is_some_and(|partner| memory.allows(partner, walk.site(change.unit)))
                || walk.score().cost + (walk.delta(change) >> walk.graph.scale) < best_cost
                    && walk.is_feasible_after(change)
        };
        let (mut best, mut bound) = (None, i64::MAX / 2);
        for unit in 0..self.walk.units() {
            if let Some((change, value)) = self.walk.best_change(unit, Mode::Priced, bound, &admits) {
                (best, bound) = (Some(change), value);
            }
        }
        best
    }
}
