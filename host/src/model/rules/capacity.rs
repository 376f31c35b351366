//! Capacity: on each site, the fragments need no more of any resource than the site has.

use crate::model::decimal::{Decimal, Zero};
use crate::model::layout::Layout;
use crate::model::number::Number;
use crate::model::problem::Problem;
use crate::model::violation::Violation;

/// The rule for one resource, in decimals or in integers. A site may be filled exactly.
pub(crate) fn fits<T: PartialOrd>(need: T, room: T) -> bool {
    need <= room
}

impl Problem {
    /// By site.
    pub(crate) fn load_of(&self, resource: usize, layout: &Layout) -> Vec<Decimal> {
        let Some(sizes) = self.fragments.sizes().get(resource) else {
            return vec![Decimal::zero(); self.sites.len()];
        };
        sizes.sums_of(self.sites.len(), layout.copies().map(|(j, site)| (j, site.into())))
    }

    /// Site × resource.
    pub(crate) fn loads(&self, layout: &Layout) -> Vec<Vec<Decimal>> {
        let mut loads = vec![Vec::new(); self.sites.len()];
        for resource in 0..self.resources() {
            loads.iter_mut().zip(self.load_of(resource, layout)).for_each(|(loads, sum)| loads.push(sum));
        }
        loads
    }
}

pub(super) fn violations(problem: &Problem, layout: &Layout) -> Vec<Violation> {
    let mut found = Vec::new();
    for (site, loads) in problem.loads(layout).into_iter().enumerate() {
        for (resource, load) in loads.into_iter().enumerate() {
            if let Some(capacity) = problem.capacity(site, resource).filter(|capacity| !fits(&load, capacity))
            {
                found.push(Violation::OverCapacity {
                    site: problem.site(site).to_owned(),
                    resource: problem.resource(resource).to_owned(),
                    load: Number(load),
                    capacity: Number(capacity.clone()),
                });
            }
        }
    }
    found
}

/// What each site has free, in integers, while fragments come and go. `needs` are by resource.
#[derive(Clone)]
pub(crate) struct Room {
    /// Site × resource; negative where a site is overfull.
    free: Vec<i128>,
    resources: usize,
}

impl Room {
    /// Empty sites. The capacities are resource × site.
    pub fn new(capacities: &[Vec<i128>]) -> Self {
        let free = (0..capacities[0].len()).flat_map(|site| capacities.iter().map(move |row| row[site]));
        Self { free: free.collect(), resources: capacities.len() }
    }

    /// By resource.
    pub fn free(&self, site: impl Into<usize>) -> &[i128] {
        &self.free[site.into() * self.resources..][..self.resources]
    }

    pub fn holds(&self, site: impl Into<usize>, needs: impl Iterator<Item = i128>) -> bool {
        needs.zip(self.free(site)).all(|(need, &free)| fits(need, free))
    }

    pub fn take(&mut self, site: impl Into<usize>, needs: impl Iterator<Item = i128>) {
        let row = &mut self.free[site.into() * self.resources..];
        needs.zip(row).for_each(|(need, free)| *free -= need);
    }

    pub fn release(&mut self, site: impl Into<usize>, needs: impl Iterator<Item = i128>) {
        self.take(site, needs.map(|need| -need));
    }
}
