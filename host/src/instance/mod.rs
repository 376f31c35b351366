//! A problem in integers: what the search, the bound, the proofs and the plan work on.

mod bars;
mod links;
mod own;
mod primaries;
mod scale;

use devns_core::{Builder, Shape};
use rayon::prelude::*;

pub(crate) use bars::Bars;
pub(crate) use links::{Link, Links};
use own::OwnCosts;
pub(crate) use own::Term;

use crate::error::Result;
use crate::limits;
use crate::model::decimal::{Decimal, from_fixed, to_fixed};
use crate::model::problem::Problem;
use crate::model::rules::apart::Apart;
use crate::model::rules::copies::Zones;
use crate::prefetch::{prefetch, prefetched};
use crate::rows::Rows;

/// In [`Instance::own_costs`]: the fragment may not end on that site.
pub(crate) const BARRED: i64 = i64::MAX;
/// In `capacities`. No sum of sizes reaches it, and none overflows beside it.
pub(crate) const UNLIMITED: i128 = 1 << 125;

/// Sizes are shifted until their sum is below 2⁶¹, which the core can add to without overflow.
const CORE_SIZE_BITS: u32 = 60;

/// What the core stores at least, on any target: for each pair of a fragment and a site, for each fragment that its
/// tuned method can group, and for each row of traffic.
const CORE_BYTES: [usize; 3] = [16, 180, 36];

/// A thread prices this many rows of traffic at a time, in about a millisecond.
const PARALLEL_LINKS: usize = 1 << 18;

pub(crate) struct Instance<'a> {
    pub problem: &'a Problem,
    /// The numbers of fragments and of sites.
    pub m: usize,
    pub n: usize,
    /// Resource × fragment and resource × site, exact, each with its number of decimal places.
    pub sizes: Vec<Vec<i128>>,
    pub capacities: Vec<Vec<i128>>,
    pub size_places: Vec<i64>,
    /// 0 where there is no link.
    pub unit_costs: Vec<i64>,
    pub own: OwnCosts,
    pub bars: Bars,
    pub traffic: Links<'a>,
    /// A cost in integers, plus `offset`, is the true cost with this many decimal places.
    pub places: i64,
    /// Of those, the places of amounts.
    pub amount_places: i64,
    pub offset: i64,
    /// Some cost had to be rounded. It is always down, so a bound on these costs is one on the true costs.
    pub is_rounded: bool,
    pub apart: Apart<'a>,
    pub zones: Zones,
    /// Each fragment has one site, and no rule or goal needs the search for copies. Otherwise the costs here are those
    /// of the primaries alone.
    pub is_single: bool,
    /// The together groups, with each other fragment as a group of its own.
    pub groups: Rows<usize>,
}

impl Instance<'_> {
    /// What a fragment costs on each site wherever the others are, or [`BARRED`].
    pub fn own_costs(&self, fragment: usize) -> Vec<i64> {
        let mut costs = vec![0; self.n];
        self.own.add_to(fragment, &mut costs);
        costs.iter_mut().zip(self.bars.of(fragment)).filter(|cell| *cell.1).for_each(|cell| *cell.0 = BARRED);
        costs
    }

    /// `None` if the placement sends traffic over a missing link. The threads of rayon's current pool share the work.
    pub fn cost(&self, placement: &[u16]) -> Option<u64> {
        let has_missing_links = self.problem.has_missing_links();
        let cost = |link: Link| {
            let (from, to) = (placement[link.from()].into(), placement[link.to()].into());
            (!has_missing_links || self.is_linked(from, to)).then(|| link.amount() * self.unit_cost(from, to))
        };
        let sum = |(chunk, receivers): (usize, &[u32])| {
            let rows =
                (chunk * PARALLEL_LINKS..).zip(prefetched(receivers, |&to| prefetch(placement, to as usize)));
            rows.map(|(row, _)| cost(self.traffic.get(row))).sum::<Option<i64>>()
        };
        let chunks = self.traffic.receivers().par_chunks(PARALLEL_LINKS).enumerate();
        let traffic = chunks.map(sum).sum::<Option<i64>>()?;
        let own = placement.iter().enumerate().map(|(j, &site)| self.own.cost(j, site.into()));
        Some((traffic + own.sum::<i64>()) as u64)
    }

    pub fn unit_cost(&self, from: usize, to: usize) -> i64 {
        self.unit_costs[from * self.n + to]
    }

    pub fn is_linked(&self, from: usize, to: usize) -> bool {
        self.problem.is_linked(from, to)
    }

    pub fn current(&self, fragment: usize) -> Option<u16> {
        self.problem.fragments.current(fragment)
    }

    pub fn homes(&self, fragment: usize) -> &[u16] {
        self.problem.fragments.homes(fragment)
    }

    /// By resource.
    pub fn needs(&self, fragment: usize) -> impl Iterator<Item = i128> {
        self.sizes.iter().map(move |sizes| sizes[fragment])
    }

    /// `max_data_moved`, in the units of `sizes`.
    pub fn data_budget(&self) -> Option<i128> {
        let limit = self.problem.max_data_moved.as_ref().filter(|_| self.problem.has_today)?;
        to_fixed(limit, self.size_places[0])
    }

    /// Whether that is less than the moves that are allowed would take, at the mean size.
    pub fn is_short_of_data(&self) -> bool {
        let moves = self.problem.exceeded_budget(self.m).unwrap_or(self.m) as f64;
        let needed = || self.sizes[0].iter().sum::<i128>() as f64 * moves / self.m as f64;
        self.data_budget().is_some_and(|budget| (budget as f64) < needed())
    }

    /// For each fragment, its place in `groups`.
    pub fn group_of(&self) -> Vec<usize> {
        let mut group_of = vec![0; self.m];
        self.groups.iter().enumerate().for_each(|(g, group)| group.iter().for_each(|&j| group_of[j] = g));
        group_of
    }

    pub fn decimal(&self, cost: i64) -> Decimal {
        from_fixed(cost + self.offset, self.places)
    }

    /// The largest integer cost that is not above a true cost.
    pub fn integer(&self, cost: &Decimal) -> i64 {
        let beyond = if *cost < 0 { i128::from(i64::MIN) } else { i64::MAX.into() };
        let fixed = to_fixed(cost, self.places).unwrap_or(beyond).clamp(-(1 << 61), 1 << 61);
        fixed as i64 - self.offset
    }

    pub fn shape(&self) -> Shape {
        let members = self.problem.apart.iter().map(|group| group.fragments.len()).sum();
        Shape::new(self.m, self.n)
            .traffic(self.traffic.len())
            .resources(self.sizes.len())
            .apart_members(members)
    }

    /// The core keeps a gain for each pair of a fragment and a site, so it takes smaller problems than the readers do.
    pub fn fits_core(&self) -> bool {
        self.m * self.n <= limits::CELLS && self.shape().search_bytes() < usize::MAX
    }

    /// Less than the core needs for the problem and its search on any target, if a site has many fragments.
    pub fn least_core_bytes(&self) -> usize {
        let [cell, fragment, link] = CORE_BYTES;
        self.m * (cell * self.n + fragment) + link * self.traffic.len()
    }

    /// Gives the problem to the core, in `storage`. `bars` take the place of its own.
    pub fn builder<'s>(&self, bars: &Bars, storage: &'s mut Vec<u8>) -> Result<Builder<'s>> {
        *storage = vec![0; self.shape().problem_bytes()];
        let (problem, mut builder) = (self.problem, Builder::new(self.shape(), storage)?);
        for (r, (sizes, capacities)) in self.sizes.iter().zip(&self.capacities).enumerate() {
            // Sizes with too many digits for the core round up and capacities down: what fits then, fits.
            let shift = (sizes.iter().sum::<i128>() | 1).ilog2().saturating_sub(CORE_SIZE_BITS);
            for (j, size) in sizes.iter().enumerate() {
                builder.set_size(j, r, -(-size >> shift) as u64)?;
            }
            for (s, capacity) in (0..).zip(capacities) {
                builder.set_capacity(s, r, (capacity >> shift).try_into().unwrap_or(u64::MAX))?;
            }
        }
        for (from, to) in (0..self.n).flat_map(|from| (0..self.n).map(move |to| (from, to))) {
            let cost = self.is_linked(from, to).then_some(self.unit_cost(from, to) as u32);
            builder.set_unit_cost(from as u16, to as u16, cost)?;
        }
        let mut costs = vec![0; self.n];
        for j in 0..self.m {
            costs.fill(0);
            self.own.add_to(j, &mut costs);
            for (s, (&cost, &is_barred)) in (0..).zip(costs.iter().zip(bars.of(j))) {
                match cost {
                    _ if is_barred => builder.forbid(j, s)?,
                    0 => {}
                    _ => builder.set_site_cost(j, s, cost as u64)?,
                }
            }
            builder.set_current(j, self.current(j))?;
        }
        self.traffic
            .iter()
            .try_for_each(|link| builder.add_traffic(link.from(), link.to(), link.amount().max(1) as u32))?;
        (0..self.n as u16).try_for_each(|s| builder.set_zone(s, self.apart.domains.of(s, true)))?;
        for group in &problem.apart {
            builder.apart(
                &group.fragments,
                if group.by_zone { devns_core::Apart::Zone } else { devns_core::Apart::Site },
            )?;
        }
        problem.together.iter().try_for_each(|group| builder.together(group))?;
        builder.set_max_moves(problem.exceeded_budget(self.m).map(|limit| limit as u32));
        Ok(builder)
    }
}
