//! The problem of the primaries alone, for a search that knows neither copies nor bands.

use super::{Instance, UNLIMITED};
use crate::error::Result;
use crate::model::balance::Measure;
use crate::model::decimal::approximate;
use crate::model::layout::{Layout, Sites};
use crate::model::problem::Problem;

/// A band becomes a capacity this far from its low edge to its high one. No site is kept from being too empty, so the
/// whole band would leave some far below it.
const BAND_PART: f64 = 0.75;

impl<'a> Instance<'a> {
    /// Each site takes the same part of the primaries that it may take of all copies.
    pub fn of_primaries(problem: &'a Problem) -> Result<Self> {
        let mut instance = Self::new(problem)?;
        let mut limits: Vec<Vec<f64>> =
            instance.capacities.iter().map(|row| row.iter().map(|&most| most as f64).collect()).collect();
        for bands in problem.bands() {
            let row = match bands.measure {
                Measure::Resource(resource) => resource,
                Measure::Copies | Measure::Primaries => {
                    limits.push(vec![f64::INFINITY; instance.n]);
                    instance.add_count()
                }
            };
            let scale = match bands.measure {
                Measure::Primaries => 1.0 / instance.part_of_primaries(row),
                _ => libm::exp10(instance.size_places[row] as f64),
            };
            let today = problem.measured(bands.measure, &problem.homes());
            for (site, limit) in limits[row].iter_mut().enumerate() {
                let Some([low, high]) = bands.of(site).map(|band| band.each_ref().map(approximate)) else {
                    continue;
                };
                // What is within its band today need not move.
                let most = (low + BAND_PART * (high - low)).max(approximate(&today[site]).min(high));
                *limit = limit.min(scale * most);
            }
        }
        for (row, limits) in limits.into_iter().enumerate() {
            let (part, largest) =
                (instance.part_of_primaries(row), instance.sizes[row].iter().copied().fold(0, i128::max));
            for (capacity, limit) in instance.capacities[row].iter_mut().zip(limits) {
                if limit < UNLIMITED as f64 {
                    *capacity = (libm::ceil(part * limit) as i128).max(largest).min(*capacity);
                }
            }
        }
        Ok(instance)
    }

    /// Adds a resource of which each fragment needs 1, and returns its number.
    fn add_count(&mut self) -> usize {
        self.sizes.push(vec![1; self.m]);
        self.capacities.push(vec![UNLIMITED; self.n]);
        self.size_places.push(0);
        self.sizes.len() - 1
    }

    /// The primaries' part of what all copies need of a resource.
    fn part_of_primaries(&self, resource: usize) -> f64 {
        let needs = self.sizes[resource].iter().map(|&need| need as f64);
        let of_all = needs
            .clone()
            .enumerate()
            .map(|(j, need)| need * f64::from(self.problem.fragments.copies(j).least));
        needs.sum::<f64>().max(1.0) / of_all.sum::<f64>().max(1.0)
    }

    /// Today's copies with these primaries. One on a new site takes the place of today's primary.
    pub fn led_by(&self, primaries: &[u16]) -> Layout {
        let sites = |(j, &primary): (usize, &u16)| {
            let homes = self.homes(j);
            let others =
                homes.iter().skip(usize::from(!homes.contains(&primary))).filter(|&&site| site != primary);
            Sites::from_iter([primary].into_iter().chain(others.copied()))
        };
        primaries.iter().enumerate().map(sites).collect()
    }
}
