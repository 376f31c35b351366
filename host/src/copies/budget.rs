//! How far a search has come, by the clock or by its own count of work.

use std::time::Instant;

use super::parameters::*;
use crate::engine::Clock;

pub(super) struct Budget<'a> {
    clock: Clock<'a>,
    began: Instant,
    /// With none, the clock sets the pace.
    limit: Option<u64>,
    /// A unit of work takes a few nanoseconds.
    pub work: u64,
    next_reading: u64,
    position: f64,
    /// It is told the position and the work from time to time, and says whether to go on.
    watch: Option<&'a mut dyn FnMut(f64, u64) -> bool>,
}

/// A stage ends when both are reached, or the whole budget is spent.
#[derive(Clone, Copy)]
pub(super) struct Until {
    pub position: f64,
    pub work: u64,
}

impl Until {
    pub const END: Self = Self { position: 1.0, work: 0 };
}

impl<'a> Budget<'a> {
    pub fn new(limit: Option<u64>, clock: Clock<'a>) -> Self {
        Self { clock, began: clock.now(), limit, work: 0, next_reading: 0, position: 0.0, watch: None }
    }

    pub fn watched(self, watch: &'a mut dyn FnMut(f64, u64) -> bool) -> Self {
        Self { watch: Some(watch), ..self }
    }

    /// From 0 to 1, as of the last reading.
    #[inline(always)]
    pub fn position(&self) -> f64 {
        self.position
    }

    pub fn has_reached(&self, until: Until) -> bool {
        self.position >= 1.0 || (self.position >= until.position && self.work >= until.work)
    }

    #[inline(always)]
    pub fn spend(&mut self, work: usize) {
        self.work += work as u64;
        if self.work >= self.next_reading {
            self.read();
        }
    }

    #[cold]
    pub fn read(&mut self) {
        self.next_reading = self.work + WORK_PER_READING;
        let position = match (self.limit, self.clock.end) {
            (Some(limit), _) => self.work as f64 / limit.max(1) as f64,
            (None, Some(end)) => {
                (self.clock.now() - self.began).div_duration_f64(end.saturating_duration_since(self.began))
            }
            (None, None) => 0.0,
        };
        let goes_on =
            self.watch.as_mut().is_none_or(|watch| watch(position, self.work)) && !self.clock.is_up();
        self.position = if goes_on { position.min(1.0).max(self.position) } else { 1.0 };
    }
}
