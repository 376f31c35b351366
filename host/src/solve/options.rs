//! How to solve.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use devns_core::Kernel;

use crate::engine::Algorithm;
use crate::model::decimal::Decimal;
use crate::model::number::Number;

const PARALLEL: usize = 2;

/// How to solve. By default: the tuned method on all cores, with seed 1 and a number of steps that suits the
/// problem.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) algorithm: Algorithm,
    pub(crate) kernel: Kernel,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) steps: Option<u64>,
    pub(crate) target: Option<Decimal>,
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    #[cfg(feature = "device")]
    pub(crate) device: Option<String>,
    #[cfg(feature = "device")]
    pub(crate) baud: u32,
    pub(crate) heapless: bool,
    pub(crate) best_effort: bool,
    pub(crate) parallel: usize,
    /// Leave out the bound and the exact search, so that a method is judged on its own.
    pub(crate) search_only: bool,
    pub(crate) stop: Arc<AtomicBool>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::default(),
            kernel: Kernel::Auto,
            time_limit: None,
            steps: None,
            target: None,
            seed: 1,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            #[cfg(feature = "device")]
            device: None,
            #[cfg(feature = "device")]
            baud: crate::engine::device::DEFAULT_BAUD,
            heapless: false,
            best_effort: false,
            parallel: PARALLEL,
            search_only: false,
            stop: Arc::default(),
        }
    }
}

impl Options {
    /// The search method.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// The instruction set. All give the same placement; one that the CPU lacks makes the solve an error.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Ends on reaching this cost.
    pub fn target(self, cost: impl Into<Number>) -> Self {
        Self { target: Some(cost.into().0), ..self }
    }

    /// Searches on a controller that is attached to this serial port. It needs the `device` feature.
    #[cfg(feature = "device")]
    pub fn device(self, port: impl Into<String>) -> Self {
        Self { device: Some(port.into()), heapless: true, ..self }
    }

    /// The speed of the [`device`](Self::device)'s line: 115,200 by default, and at least 1,200.
    #[cfg(feature = "device")]
    pub fn baud(self, baud: u32) -> Self {
        Self { baud, ..self }
    }

    /// Searches as a controller does, even where the problem is large enough for the multilevel search, which needs
    /// a heap. On one thread, it gives a controller's placement for a problem of any size.
    pub fn heapless(self) -> Self {
        Self { heapless: true, ..self }
    }

    /// Where no placement keeps every rule, gives one with the status [`Partial`](crate::Status::Partial): first as few
    /// copies missing or against a rule as can be, then as little over capacity. Budgets and links always hold, and its
    /// plan is as safe as any other.
    pub fn best_effort(self) -> Self {
        Self { best_effort: true, ..self }
    }

    /// How many copies one site may send, and how many it may receive, in one wave of the plan; at least 1, and 2 by
    /// default.
    pub fn parallel(self, copies: usize) -> Self {
        Self { parallel: copies.max(1), ..self }
    }

    /// Leaves out the lower bound and the exact search, so that all the time goes to the method.
    pub fn search_only(self) -> Self {
        Self { search_only: true, ..self }
    }

    /// Ends by the clock.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Ends after this many steps on each thread, in all searches together. The same problem, seed, steps and threads give the same result.
    pub fn steps(self, steps: u64) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// The seed of all random choices.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// How many threads search; at least 1.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.max(1), ..self }
    }

    /// Ends early, with the best placement so far, once this flag is set.
    pub fn stop_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: flag, ..self }
    }
}
