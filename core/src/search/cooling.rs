//! One anneal of a walk.
//!
//! The schedule is of how often an uphill change is taken, and the temperature is steered to follow it. No fixed
//! range of temperatures suits both loose and tight problems, but one range of rates does.

use super::run::Run;
use crate::random::decay;

use crate::walk::Walk;

/// One uphill change for each visit.
const ALWAYS: i64 = 1 << 20;
/// The temperature is corrected after about this many uphill changes, and after fewer at first.
const WINDOW: i64 = 16;

pub(super) struct Cooling {
    /// The progress of the run at which it began and at which it ends.
    span: (u64, u64),
    /// The rate of uphill changes at both ends, in 256ths of an octave below `ALWAYS`.
    octaves: (u32, u32),
    temperature: i64,
    /// Uphill changes in this window, times `ALWAYS`: as scheduled, and as taken.
    due: i64,
    taken: i64,
    windows: i64,
    next: usize,
    /// Visits until the prices adapt.
    countdown: usize,
}

impl Cooling {
    pub fn new(walk: &mut Walk<'_>, span: (u64, u64), octaves: (u32, u32)) -> Self {
        let spread = walk.spread();
        walk.set_prices(spread - spread / 8);
        Self { span, octaves, temperature: spread >> 5, due: 0, taken: 0, windows: 0, next: 0, countdown: 1 }
    }

    pub fn is_over(&self, run: &Run<'_>) -> bool {
        run.progress() >= self.span.1
    }

    /// Anneals for the rest of this step. It must not be over.
    pub fn advance(&mut self, walk: &mut Walk<'_>, run: &mut Run<'_>) {
        let ((start, end), (hot, cold), now) = (self.span, self.octaves, run.progress());
        let done = (now.saturating_sub(start) * 1024 / (end - start)) as u32;
        let rate = decay(ALWAYS, hot + cold.saturating_sub(hot) * done / 1024);
        let period = walk.units().min(2 * walk.graph.problem.sites()).max(8);
        while !run.step_is_done(walk) {
            let bound = run.random.exponential(self.temperature);
            if let Some((change, priced)) = walk.some_change(self.next, bound, &mut run.random) {
                walk.apply(change);
                run.glance(walk);
                self.taken += if priced > 0 { ALWAYS } else { 0 };
            }
            self.due += rate;
            if self.due + self.taken >= 2 * (1 + self.windows).min(WINDOW) * ALWAYS {
                self.correct_temperature();
            }
            self.next = if self.next + 1 < walk.units() { self.next + 1 } else { 0 };
            self.countdown -= 1;
            if self.countdown == 0 {
                walk.steer_prices(done.into());
                self.countdown = period;
            }
        }
    }

    /// Corrects boldly at first, when the temperature is only a guess.
    fn correct_temperature(&mut self) {
        self.windows += 1;
        let error = (self.due - self.taken) / ((self.due + self.taken) / 256);
        let correction = (self.temperature >> 8) * error / (self.windows / 3).clamp(2, 8);
        self.temperature = (self.temperature + correction).clamp(1 << 8, 1 << 52);
        (self.due, self.taken) = (0, 0);
    }
}
