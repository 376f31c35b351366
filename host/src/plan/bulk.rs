//! How hard it is to make room for a fragment.

use super::cluster::Cluster;
use crate::instance::Instance;

/// A fragment's bulk is its needs as parts of the room that all sites have free today, added up.
pub(crate) struct Bulk<'a> {
    instance: &'a Instance<'a>,
    /// By resource.
    free: Vec<f64>,
}

impl<'a> Bulk<'a> {
    pub fn new(today: &Cluster<'a>) -> Self {
        let instance = today.instance;
        let free = |r: usize| {
            (0..instance.n).map(|site| today.room.free(site)[r].max(0) as f64).sum::<f64>().max(1.0)
        };
        Self { instance, free: (0..instance.sizes.len()).map(free).collect() }
    }

    pub fn of(&self, fragment: usize) -> f64 {
        self.of_needs(self.instance.needs(fragment))
    }

    /// By resource. One below 0 counts as 0.
    pub(super) fn of_needs(&self, needs: impl Iterator<Item = i128>) -> f64 {
        needs.zip(&self.free).filter(|(need, _)| *need > 0).map(|(need, free)| need as f64 / free).sum()
    }
}
