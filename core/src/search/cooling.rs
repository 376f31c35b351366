//! One anneal of a walk. Sites may be overfilled on the way, each at a price that rises while it is overfull.

use super::run::Run;
use crate::random::decay;
use crate::tune;
use crate::walk::Walk;

pub(super) struct Cooling {
    /// The progress of the run at which it began and at which it ends.
    span: (u64, u64),
    /// The temperature at both ends, in 256ths of an octave below `spread`.
    octaves: (u32, u32),
    spread: i64,
    next: usize,
    /// Visits until the prices adapt.
    countdown: usize,
}

impl Cooling {
    pub fn new(walk: &mut Walk<'_>, span: (u64, u64), octaves: (u32, u32)) -> Self {
        let spread = walk.spread();
        walk.set_prices(spread * tune(10, 100) / 100);
        Self { span, octaves, spread, next: 0, countdown: 1 }
    }

    /// Anneals for the rest of this step, and says whether there is more to do.
    pub fn advance(&mut self, walk: &mut Walk<'_>, run: &mut Run<'_>) -> bool {
        let ((start, end), (hot, cold), now) = (self.span, self.octaves, run.progress());
        if now >= end {
            return false;
        }
        let done = (now.saturating_sub(start) * 1024 / (end - start)) as u32;
        let temperature = decay(self.spread, hot + (cold - hot) * done / 1024);
        let period = walk.units().min(tune(11, 4) as usize * walk.graph.problem.sites()).max(8);
        let (up, down) = (tune(12, 16), tune(13, 16) + (tune(14, 2) - tune(13, 16)) * i64::from(done) / 1024);
        while !run.step_is_done(walk) {
            let bound = run.random.exponential(temperature);
            if let Some(change) = walk.some_change(self.next, bound, &mut run.random) {
                walk.apply(change);
                run.glance(walk);
            }
            self.next = if self.next + 1 < walk.units() { self.next + 1 } else { 0 };
            self.countdown -= 1;
            if self.countdown == 0 {
                walk.adapt_prices(up, down);
                self.countdown = period;
            }
        }
        true
    }
}
