//! The room left on each site, and the penalty for overfilling it.
//!
//! Feasibility is judged on exact sizes. Penalties use *scaled sizes*: shifted right, rounding up, until the
//! largest node's fits [`SIZE_BITS`]. Each site has its own penalty weight, because room on a central site is worth
//! far more than room on a remote one.

use super::graph::{Graph, NARROW_LIMIT};
use crate::kernel::BRANCHES_ARE_CHEAP;
use crate::kernel::rows::Overload;
use crate::model::Shape;
use crate::model::rules::capacity;
use crate::parameters::penalty::STEEP_OVERLOAD;
use crate::storage::{Arena, Need};

/// Few enough that a scaled size times a weight fits a narrow lane.
const SIZE_BITS: u32 = 12;
/// The weights of all resources, times the largest scaled size, stay below this, so that no penalty overflows.
const PRODUCT_LIMIT: i64 = 1 << 55;

pub(crate) struct Loads<'a> {
    sites: usize,
    /// Resource × site: capacity minus load.
    room: &'a mut [i64],
    /// Resource × site: the penalty for an overload of one scaled size.
    weights: &'a mut [i64],
    /// By resource: the shift that scales a size, and the mean scaled size of a node, at least 1.
    shifts: &'a mut [u32],
    mean_sizes: &'a mut [i64],
    /// Resource 0's scaled room and weights again, padded and clamped to fit the kernel's 32-bit terms.
    kernel_room: &'a mut [i32],
    kernel_weights: &'a mut [i32],
    kernel_weight_limit: i32,
    weight_limit: i64,
    /// The violations of capacity.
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
            weights: arena.filled(cells, 1),
            shifts: arena.take(shape.resources),
            mean_sizes: arena.take(shape.resources),
            kernel_room: arena.filled(stride, 0),
            kernel_weights: arena.filled(stride, 0),
            kernel_weight_limit: 0,
            weight_limit: 0,
            overfull: 0,
        }
    }

    /// Empties every site, and scales sizes to suit the graph's nodes.
    pub(super) fn clear(&mut self, graph: &Graph<'_>) {
        let resources = self.resources();
        let mut largest_scaled = 1;
        for resource in 0..resources {
            let sizes = (0..graph.nodes).map(|node| graph.size(resource, node));
            let largest = sizes.clone().fold(1, i64::max);
            let mean = sizes.sum::<i64>() / graph.nodes.max(1) as i64;
            self.shifts[resource] = (largest.ilog2() + 1).saturating_sub(SIZE_BITS);
            self.mean_sizes[resource] = self.scaled(resource, mean).max(1);
            largest_scaled = largest_scaled.max(self.scaled(resource, largest));
            for site in 0..self.sites {
                self.room[resource * self.sites + site] = capacity::of(graph.problem, site, resource);
            }
        }
        self.kernel_weight_limit =
            if graph.wide { i32::MAX } else { ((2 * NARROW_LIMIT - 1) / largest_scaled) as i32 };
        self.weight_limit = PRODUCT_LIMIT / (largest_scaled * resources as i64);
        self.overfull = 0;
        self.weights.fill(1);
        (0..self.sites).for_each(|site| self.copy_for_kernel(site));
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
        (0..self.resources()).any(|resource| capacity::is_violated(self.room(resource, site)))
    }

    /// Adds a node to a site, or with `sign` -1 removes it.
    pub(super) fn add(&mut self, graph: &Graph<'_>, node: usize, site: usize, sign: i64) {
        for resource in 0..self.resources() {
            let room = &mut self.room[resource * self.sites + site];
            self.overfull -= u32::from(capacity::is_violated(*room));
            *room -= sign * graph.size(resource, node);
            self.overfull += u32::from(capacity::is_violated(*room));
        }
        self.copy_for_kernel(site);
    }

    #[inline]
    fn copy_for_kernel(&mut self, site: usize) {
        self.kernel_room[site] = (self.room[site] >> self.shifts[0]).clamp(0, 1 << SIZE_BITS) as i32;
        self.kernel_weights[site] = self.weights[site].min(self.kernel_weight_limit.into()) as i32;
    }

    /// Replaces each of a resource's weights by `update(weight, whether its site is overfull)`.
    pub fn update_weights(&mut self, resource: usize, update: impl Fn(i64, bool) -> i64) {
        let row = resource * self.sites..(resource + 1) * self.sites;
        for (weight, &room) in self.weights[row.clone()].iter_mut().zip(&self.room[row]) {
            *weight = update(*weight, capacity::is_violated(room)).clamp(1, self.weight_limit);
        }
        if resource == 0 {
            (0..self.sites).for_each(|site| self.copy_for_kernel(site));
        }
    }

    /// Replaces one weight. The kernel's copy stays as it is, so this is only for a search without the kernel.
    pub fn set_weight(&mut self, resource: usize, site: usize, weight: i64) {
        self.weights[resource * self.sites + site] = weight.clamp(1, self.weight_limit);
    }

    #[inline]
    pub fn weight(&self, resource: usize, site: usize) -> i64 {
        self.weights[resource * self.sites + site]
    }

    /// By how much a site would be overfull with `size` more, scaled. It is negative if there would be room.
    #[inline]
    pub fn scaled_overload(&self, resource: usize, site: usize, size: i64) -> i64 {
        self.scaled(resource, size - self.room(resource, site))
    }

    pub fn mean_weight(&self, resource: usize) -> i64 {
        let weights = &self.weights[resource * self.sites..][..self.sites];
        weights.iter().fold(0i64, |sum, &weight| sum.saturating_add(weight)) / self.sites as i64
    }

    pub fn is_at_weight_limit(&self) -> bool {
        self.weights.contains(&self.weight_limit)
    }

    /// Scaled, and at least 1.
    pub fn mean_size(&self, resource: usize) -> i64 {
        self.mean_sizes[resource]
    }

    #[cfg_attr(not(all(feature = "small", target_os = "none")), inline(always))]
    pub fn scaled(&self, resource: usize, size: i64) -> i64 {
        -(-size >> self.shifts[resource])
    }

    /// What a site's penalty changes by when its load grows by `size`.
    ///
    /// A scaled overload `x > 0` has the penalty `weight × (mean + x + STEEP_OVERLOAD × max(x - mean, 0))`, where
    /// `mean` is the mean node size. Without the first term, a packing that is just over would be nearly free.
    #[cfg_attr(not(all(feature = "small", target_os = "none")), inline(always))]
    pub fn penalty_delta(&self, resource: usize, site: usize, size: i64) -> i64 {
        let at = resource * self.sites + site;
        if BRANCHES_ARE_CHEAP && !capacity::is_violated(self.room[at] | (self.room[at] - size)) {
            return 0;
        }
        self.overload_delta(resource, at, size)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    #[cfg_attr(target_os = "none", inline(never))]
    fn overload_delta(&self, resource: usize, at: usize, size: i64) -> i64 {
        let (shift, mean) = (self.shifts[resource], self.mean_sizes[resource]);
        let unweighted = |room: i64| {
            let overload = -(room >> shift);
            if capacity::is_violated(room) {
                mean + overload + STEEP_OVERLOAD * (overload - mean).max(0)
            } else {
                0
            }
        };
        self.weights[at] * (unweighted(self.room[at] - size) - unweighted(self.room[at]))
    }

    /// What the penalties of two sites change by when `size` goes from one to the other.
    #[cfg_attr(not(all(feature = "small", target_os = "none")), inline(always))]
    pub fn transfer_penalty(&self, resource: usize, from: usize, to: usize, size: i64) -> i64 {
        self.penalty_delta(resource, from, -size) + self.penalty_delta(resource, to, size)
    }

    /// A site's weight for resource 0, as the kernel has it.
    #[inline]
    pub fn kernel_weight(&self, site: usize) -> i64 {
        self.kernel_weights[site].into()
    }

    /// The kernel's linear estimate of the penalty for adding `scaled_size` of resource 0 to each site.
    #[inline]
    pub(super) fn linear_overload(&self, scaled_size: i64) -> Overload<'_> {
        Overload { size: scaled_size as i32, room: self.kernel_room, weights: self.kernel_weights }
    }
}
