//! The things that search, behind one trait, and what runs them on threads and by the clock.

mod algorithm;
pub(crate) mod baselines;
mod clock;
#[cfg(feature = "device")]
pub(crate) mod device;
mod job;
pub(crate) mod multilevel;

use devns_core::Search;

#[cfg(any(test, feature = "cli"))]
pub(crate) use algorithm::ALGORITHMS;
pub use algorithm::Algorithm;
#[cfg(feature = "cli")]
pub(crate) use algorithm::KERNELS;
pub(crate) use algorithm::kernel_name;
#[cfg(test)]
pub(crate) use clock::untimed;
pub(crate) use clock::{Clock, Effort, Timer};
pub(crate) use job::{Found, Job, Shared, Watch};

use crate::error::Result;
use crate::model::problem::Placement;

/// A search that advances in slices.
pub(crate) trait Engine {
    fn advance(&mut self, steps: u64) -> Result<()>;
    fn steps(&self) -> u64;
    fn set_budget(&mut self, steps: u64);
    fn best_cost(&self) -> Option<u64>;
    fn best(&mut self) -> Result<Option<Placement>>;
}

impl Engine for Search<'_> {
    fn advance(&mut self, steps: u64) -> Result<()> {
        Search::advance(self, steps);
        Ok(())
    }
    fn steps(&self) -> u64 {
        Search::steps(self)
    }
    fn set_budget(&mut self, steps: u64) {
        Search::set_budget(self, steps);
    }
    fn best_cost(&self) -> Option<u64> {
        Search::best(self).map(|(_, cost)| cost)
    }
    fn best(&mut self) -> Result<Option<Placement>> {
        Ok(Search::best(self).map(|(placement, _)| placement.to_vec()))
    }
}
