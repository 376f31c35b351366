//! One anneal of a walk by single moves and swaps.

use super::run::Run;
use super::schedule::Schedule;
use crate::walk::Walk;

pub(super) struct Cooling {
    pub schedule: Schedule,
    next: usize,
    /// Visits until the prices adapt.
    countdown: usize,
}

impl Cooling {
    /// See [`Schedule::new`].
    pub fn new(walk: &mut Walk<'_>, span: (u64, u64), rates: (u32, u32)) -> Self {
        let spread = walk.spread();
        walk.set_prices(spread - spread / 8);
        Self { schedule: Schedule::new(span, rates, spread >> 5), next: 0, countdown: 1 }
    }

    /// Anneals for the rest of this step. The schedule must not be over.
    pub fn advance(&mut self, walk: &mut Walk<'_>, run: &mut Run<'_>) {
        let done = self.schedule.follow(run);
        let period = walk.units().min(2 * walk.graph.problem.sites()).max(8);
        while !run.step_is_done(walk) {
            let bound = self.schedule.bound(&mut run.random);
            let found = walk.some_change(self.next, bound, &mut run.random);
            if let Some((change, _)) = found {
                walk.apply(change);
                run.glance(walk);
            }
            self.schedule.note_try(found.is_some_and(|(_, priced)| priced > 0));
            self.next = if self.next + 1 < walk.units() { self.next + 1 } else { 0 };
            self.countdown -= 1;
            if self.countdown == 0 {
                walk.steer_prices(done);
                self.countdown = period;
            }
        }
    }
}
