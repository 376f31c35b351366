//! The room left on each site, and the price of overfilling it.
//!
//! Feasibility is judged on exact sizes. Prices apply to *weights*: sizes shifted right, and rounded up, until
//! the largest unit's fits 12 bits.

use super::graph::{Graph, NARROW_LIMIT};
use crate::Shape;
use crate::kernel::rows::Crowding;
use crate::storage::{Arena, Need};

const WEIGHT_BITS: u32 = 12;

pub(crate) struct Loads<'a> {
    sites: usize,
    /// Resource × site; negative where a site is overfull.
    room: &'a mut [i64],
    /// Resource × site, for one weight of overload.
    prices: &'a mut [i64],
    shifts: &'a mut [u32],
    /// By resource, and at least 1.
    mean_weights: &'a mut [i64],
    /// Padded copies of resource 0's room and prices that fit the kernel's terms.
    free: &'a mut [i32],
    tolls: &'a mut [i32],
    toll_limit: i32,
    /// At prices up to this, no change's penalty overflows.
    price_limit: i64,
    /// How many cells of `room` are negative.
    pub overfull: u32,
}

impl<'a> Loads<'a> {
    pub const fn need(shape: Shape) -> Need {
        let (cells, stride) = (shape.sites * shape.resources, shape.stride());
        Need::NOTHING
            .of::<i64>(cells)
            .of::<i64>(cells)
            .of::<u32>(shape.resources)
            .of::<i64>(shape.resources)
            .of::<i32>(stride)
            .of::<i32>(stride)
    }

    pub fn new(shape: Shape, arena: &mut Arena<'a>) -> Self {
        let (cells, stride) = (shape.sites * shape.resources, shape.stride());
        Self {
            sites: shape.sites,
            room: arena.take(cells),
            prices: arena.filled(cells, 1),
            shifts: arena.take(shape.resources),
            mean_weights: arena.take(shape.resources),
            free: arena.filled(stride, 0),
            tolls: arena.filled(stride, 0),
            toll_limit: 0,
            price_limit: 0,
            overfull: 0,
        }
    }

    /// Empties every site, and takes the graph's weights.
    pub fn clear(&mut self, graph: &Graph<'_>) {
        let (resources, mut heaviest) = (self.resources(), 1);
        for resource in 0..resources {
            let largest = (0..graph.units).map(|u| graph.size(resource, u)).fold(1, i64::max);
            self.shifts[resource] = (largest.ilog2() + 1).saturating_sub(WEIGHT_BITS);
            let total = (0..graph.units).map(|u| graph.size(resource, u)).sum::<i64>();
            self.mean_weights[resource] = self.weight(resource, total / graph.units.max(1) as i64).max(1);
            heaviest = heaviest.max(self.weight(resource, largest));
            for s in 0..self.sites {
                self.room[resource * self.sites + s] =
                    graph.problem.data.capacities[s * resources + resource];
            }
        }
        self.toll_limit = if graph.wide { i32::MAX } else { ((2 * NARROW_LIMIT - 1) / heaviest) as i32 };
        self.price_limit = (1 << 55) / (heaviest * resources as i64);
        self.overfull = 0;
        self.prices.fill(1);
        (0..self.sites).for_each(|s| self.refresh(s));
    }

    #[inline]
    pub fn resources(&self) -> usize {
        self.shifts.len()
    }

    #[inline]
    pub fn room(&self, resource: usize, site: usize) -> i64 {
        self.room[resource * self.sites + site]
    }

    pub fn is_overfull(&self, site: usize) -> bool {
        (0..self.resources()).any(|resource| self.room(resource, site) < 0)
    }

    /// Adds a unit to a site, or with `sign` -1 takes it away.
    pub fn add(&mut self, graph: &Graph<'_>, u: usize, site: usize, sign: i64) {
        for resource in 0..self.resources() {
            let room = &mut self.room[resource * self.sites + site];
            self.overfull -= u32::from(*room < 0);
            *room -= sign * graph.size(resource, u);
            self.overfull += u32::from(*room < 0);
        }
        self.refresh(site);
    }

    #[inline]
    fn refresh(&mut self, site: usize) {
        self.free[site] = (self.room[site] >> self.shifts[0]).clamp(0, 1 << WEIGHT_BITS) as i32;
        self.tolls[site] = self.prices[site].min(self.toll_limit.into()) as i32;
    }

    /// Sets each of a resource's prices from its old value, and whether its site is overfull.
    pub fn reprice(&mut self, resource: usize, price: impl Fn(i64, bool) -> i64) {
        let row = resource * self.sites..(resource + 1) * self.sites;
        for (old, &room) in self.prices[row.clone()].iter_mut().zip(&self.room[row]) {
            *old = price(*old, room < 0).clamp(1, self.price_limit);
        }
        if resource == 0 {
            (0..self.sites).for_each(|s| self.refresh(s));
        }
    }

    pub fn mean_price(&self, resource: usize) -> i64 {
        let sum = self.prices[resource * self.sites..][..self.sites]
            .iter()
            .fold(0i64, |sum, &price| sum.saturating_add(price));
        sum / self.sites as i64
    }

    pub fn is_at_price_limit(&self) -> bool {
        self.prices.contains(&self.price_limit)
    }

    pub fn mean_weight(&self, resource: usize) -> i64 {
        self.mean_weights[resource]
    }

    #[inline(always)]
    pub fn weight(&self, resource: usize, size: i64) -> i64 {
        -(-size >> self.shifts[resource])
    }

    /// What the overload of a site would cost after `size` more came to it, less what it costs now.
    ///
    /// Any overload counts one mean weight extra, or a packing that is just over would be nearly free. Past one mean
    /// weight it counts ninefold, or all fragments would fall onto one site, where their traffic costs nothing.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn surcharge(&self, resource: usize, site: usize, size: i64) -> i64 {
        let (at, shift, mean) =
            (resource * self.sites + site, self.shifts[resource], self.mean_weights[resource]);
        let overload = |room: i64| {
            let over = -(room >> shift);
            if room < 0 { mean + over + 8 * (over - mean).max(0) } else { 0 }
        };
        self.prices[at] * (overload(self.room[at] - size) - overload(self.room[at]))
    }

    /// The surcharge of both sites when `size` goes from `a` to `b`.
    #[inline(always)]
    pub fn penalty(&self, resource: usize, a: usize, b: usize, size: i64) -> i64 {
        self.surcharge(resource, a, -size) + self.surcharge(resource, b, size)
    }

    /// The price that the kernel puts on one weight of a site's room.
    #[inline]
    pub fn toll(&self, site: usize) -> i64 {
        self.tolls[site].into()
    }

    #[inline]
    pub fn crowding(&self, weight: i64) -> Crowding<'_> {
        Crowding { size: weight as i32, free: self.free, toll: self.tolls }
    }
}
