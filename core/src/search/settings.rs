//! What a user chooses about a search.

use crate::kernel::Kernel;
use crate::model::Problem;
use crate::parameters::default_steps as tuned;
use crate::parameters::neighbourhood::SMALL_GRAPH;
use crate::state::matrices::Form;

/// A search method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Algorithm {
    /// The tuned method: a population whose children are improved by annealing, or by tabu search where each
    /// site holds one fragment.
    #[default]
    Devns,
    /// Differential evolution with variable neighbourhood search, as Lotfi (2019) describes it.
    DevnsPaper,
    /// Robust tabu search. A step scans the whole neighbourhood and makes one move.
    Tabu,
}

/// How to search. The same problem, algorithm, seed and budget give the same placement after the same number of
/// steps, on every kernel and CPU and however the steps are sliced.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Settings {
    pub(crate) algorithm: Algorithm,
    pub(crate) kernel: Kernel,
    pub(crate) seed: u64,
    pub(crate) budget: Option<u64>,
    pub(crate) target: Option<u64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self::new()
    }
}

impl Settings {
    /// The tuned method on the fastest kernel, with seed 1 and the [default budget](Problem::default_budget).
    pub const fn new() -> Self {
        Self { algorithm: Algorithm::Devns, kernel: Kernel::Auto, seed: 1, budget: None, target: None }
    }

    /// The method.
    pub const fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.algorithm = algorithm;
        self
    }

    /// The instruction set.
    pub const fn kernel(mut self, kernel: Kernel) -> Self {
        self.kernel = kernel;
        self
    }

    /// The seed of all random choices.
    pub const fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// The search ends after this many steps. The tuned method plans its effort to end there, so a search that
    /// is stopped long before does worse than one with the shorter budget.
    pub const fn budget(mut self, steps: u64) -> Self {
        self.budget = Some(steps);
        self
    }

    /// The search ends as soon as a feasible placement costs no more than this.
    pub const fn target(mut self, cost: u64) -> Self {
        self.target = Some(cost);
        self
    }
}

impl Problem<'_> {
    /// A number of steps that suits the problem's size and the method: up to a few seconds on one desktop core.
    pub fn default_budget(&self, algorithm: Algorithm) -> u64 {
        // Each copy is as much to decide as a fragment.
        let (m, n) = (self.shape().placement_len() as u64, self.sites() as u64);
        if Form::of(*self).is_some() && algorithm != Algorithm::DevnsPaper {
            (tuned::TABU_PER_PAIR * m * m).min(tuned::TABLE_DELTAS / (m * m))
        } else if algorithm == Algorithm::Tabu {
            let deltas_per_step = (m * (n + m.min(SMALL_GRAPH as u64))).max(1);
            (tuned::TABU_PER_PAIR * m * n).min(tuned::SCANNED_DELTAS / deltas_per_step).max(tuned::TABU_LEAST)
        } else {
            let most = tuned::RANGE.1.max(tuned::PER_FRAGMENT * m);
            (tuned::PER_PAIR * m * n * m.min(tuned::TINY)).clamp(tuned::RANGE.0, most)
        }
    }
}
