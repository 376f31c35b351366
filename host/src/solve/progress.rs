//! Tells the caller how a solve is going, and lets it cancel.

use std::ops::ControlFlow;
use std::time::Duration;

use crate::engine::Clock;

/// The least time between two reports: often enough for a progress bar, and too seldom to slow a search.
const INTERVAL: Duration = Duration::from_millis(20);

/// How far a solve has come.
#[derive(Clone, Debug)]
pub struct Progress {
    fraction: f64,
    cost: Option<f64>,
    seconds: f64,
    upload: Option<f64>,
}

impl Progress {
    /// The part of the time or the steps that is used, from 0 to 1. It never falls, and a solve may end early.
    pub fn fraction(&self) -> f64 {
        self.fraction
    }

    /// About what the cheapest feasible placement so far costs. The result is dearer if no plan leads there.
    pub fn cost(&self) -> Option<f64> {
        self.cost
    }

    /// The time since the solve began.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// While the problem is on its way to a controller, the part of it that is sent, from 0 to 1.
    pub fn upload(&self) -> Option<f64> {
        self.upload
    }
}

pub(super) type Callback<'a> = &'a mut dyn FnMut(&Progress) -> ControlFlow<()>;

/// Passes progress on at a bounded rate.
pub(super) struct Reporter<'a> {
    /// `None` once it has cancelled.
    callback: Option<Callback<'a>>,
    clock: Clock<'a>,
    progress: Progress,
    due: Duration,
}

impl<'a> Reporter<'a> {
    pub fn new(callback: Callback<'a>, clock: Clock<'a>) -> Self {
        let progress = Progress { fraction: 0.0, cost: None, seconds: 0.0, upload: None };
        Self { callback: Some(callback), clock, progress, due: Duration::ZERO }
    }

    /// The cost is worked out only if a report is due.
    pub fn report(&mut self, fraction: f64, cost: impl FnOnce() -> Option<f64>) {
        self.tell(fraction, cost, None);
    }

    #[cfg(feature = "device")]
    pub fn report_upload(&mut self, sent: f64) {
        self.tell(0.0, || None, Some(sent));
    }

    fn tell(&mut self, fraction: f64, cost: impl FnOnce() -> Option<f64>, upload: Option<f64>) {
        let elapsed = self.clock.elapsed();
        let Some(callback) = self.callback.as_mut().filter(|_| elapsed >= self.due) else { return };
        self.progress = Progress {
            fraction: fraction.clamp(self.progress.fraction, 1.0),
            cost: cost().into_iter().chain(self.progress.cost).reduce(f64::min),
            seconds: elapsed.as_secs_f64(),
            upload,
        };
        self.due = elapsed + INTERVAL;
        if callback(&self.progress).is_break() {
            self.callback = None;
            self.clock.cancel();
        }
    }
}
