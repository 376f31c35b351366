//! When to stop: a deadline, the user's wish, or a limit on work.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A longer time limit is cut to a year, which is as good as for ever and cannot overflow.
const LONGEST: Duration = Duration::from_secs(365 * 86_400);

/// How much longer than its grace a piece of planning may take after a stop: about what a person will wait.
const GRACE_AFTER_STOP: Duration = Duration::from_secs(1);

/// [`Effort`] reads the clock once in 2¹² units of work, which is at least every millisecond or so.
const READING_SHIFT: u32 = 12;

/// The source of time and the wish to stop, which all clocks of one solve share.
pub(crate) struct Timer<'a> {
    now: &'a (dyn Fn() -> Instant + Sync),
    start: Instant,
    /// The user's flag, which is only read.
    stop: &'a AtomicBool,
    /// When that flag was first seen set, or the solve was cancelled.
    stopped_at: OnceLock<Instant>,
}

impl<'a> Timer<'a> {
    pub fn new(now: &'a (dyn Fn() -> Instant + Sync), stop: &'a AtomicBool) -> Self {
        Self { now, start: now(), stop, stopped_at: OnceLock::new() }
    }

    /// A clock that is up this long after the timer was made.
    pub fn clock(&self, limit: Option<Duration>) -> Clock<'_> {
        Clock { timer: self, end: limit.map(|limit| self.start + limit.min(LONGEST)), grace: None }
    }
}

/// A deadline, if there is one. A stop brings it forward to now.
#[derive(Clone, Copy)]
pub(crate) struct Clock<'a> {
    timer: &'a Timer<'a>,
    pub end: Option<Instant>,
    /// If set, a stop takes effect only this long after the later of the stop and this instant.
    grace: Option<(Duration, Instant)>,
}

impl Clock<'_> {
    pub fn now(&self) -> Instant {
        (self.timer.now)()
    }

    /// The time since the solve began.
    pub fn elapsed(&self) -> Duration {
        self.now() - self.timer.start
    }

    /// The time until the deadline, if there is one.
    pub fn left(&self) -> Option<Duration> {
        self.end.map(|end| end.saturating_duration_since(self.now()))
    }

    /// Stops every clock of this solve, and leaves the user's flag alone.
    pub fn cancel(&self) {
        self.timer.stopped_at.get_or_init(|| self.now());
    }

    fn is_stopped(&self) -> bool {
        if self.timer.stop.load(Relaxed) {
            self.cancel();
        }
        self.timer.stopped_at.get().is_some_and(|&stopped_at| {
            self.grace.is_none_or(|(grace, since)| self.now() >= stopped_at.max(since) + grace)
        })
    }

    pub fn is_up(&self) -> bool {
        self.is_stopped() || self.end.is_some_and(|end| self.now() >= end)
    }

    /// Whether there is more than this long to go.
    pub fn lasts(&self, time: Duration) -> bool {
        self.left().is_none_or(|left| left > time)
    }

    /// A clock that is up after this part of the time that is left.
    pub fn part(self, part: f64) -> Self {
        let now = self.now();
        let end = self.end.map(|end| now + end.saturating_duration_since(now).mul_f64(part));
        Self { end, grace: self.grace.map(|(grace, since)| (grace.mul_f64(part), since)), ..self }
    }

    /// A clock that is up earlier by `reserve`, but keeps at least half of the time that is left.
    pub fn less(self, reserve: Duration) -> Self {
        Self { end: self.end.and_then(|end| end.checked_sub(reserve)).max(self.part(0.5).end), ..self }
    }

    /// A clock with at least this long to go before its deadline, for work without which there is no answer.
    pub fn at_least(self, time: Duration) -> Self {
        Self { end: self.end.map(|end| end.max(self.now() + time)), ..self }
    }

    /// As `at_least`, and it outlasts a stop too, by a bounded time.
    pub fn with_grace(self, grace: Duration) -> Self {
        Self { grace: Some((grace + GRACE_AFTER_STOP, self.now())), ..self.at_least(grace) }
    }
}

/// An allowance of work, which also runs out when its clock is up.
///
/// Work is counted alike on every machine, so without a time limit the result does not depend on speed.
#[derive(Clone, Copy)]
pub(crate) struct Effort<'a> {
    left: i64,
    clock: Clock<'a>,
}

impl<'a> Effort<'a> {
    pub fn new(work: i64, clock: Clock<'a>) -> Self {
        Self { left: work, clock }
    }

    pub fn spend(&mut self, work: usize) {
        let before = self.left;
        self.left -= work as i64;
        if before >> READING_SHIFT != self.left >> READING_SHIFT && self.clock.is_up() {
            self.left = 0;
        }
    }

    pub fn is_spent(&self) -> bool {
        self.left <= 0
    }
}

/// Runs with a clock that is never up.
#[cfg(test)]
pub(crate) fn untimed<T>(run: impl FnOnce(Clock<'_>) -> T) -> T {
    run(Timer::new(&Instant::now, &AtomicBool::new(false)).clock(None))
}
