//! The penalties for overfilling sites, with a weight for each site and resource that adapts.

use crate::multilevel::parameters::*;
use crate::multilevel::partition::Partition;

pub(crate) struct Penalties {
    /// Site × resource: the penalty for an overload of one mean node.
    weights: Vec<f64>,
    floor: f64,
    curvature: f64,
}

impl Penalties {
    /// At first, an overload of one node is about as likely as any other uphill move.
    pub fn new(partition: &Partition<'_>, temperature: f64) -> Self {
        Self {
            weights: vec![temperature; partition.room.len()],
            floor: temperature * PENALTY_FLOOR,
            curvature: OVERLOAD_CURVATURE,
        }
    }

    /// With at least this curvature.
    pub fn with_curvature(self, least: f64) -> Self {
        Self { curvature: self.curvature.max(least), ..self }
    }

    /// An overload of x mean nodes has a penalty of its site's weight times x (1 + `curvature` x).
    #[inline(always)]
    pub fn delta(&self, partition: &Partition<'_>, node: usize, from: usize, to: usize) -> f64 {
        if partition.fits(node, to) && !partition.is_overfull(from) {
            return 0.0;
        }
        let (resources, mut sum) = (partition.graph.resources, 0.0);
        for (r, (&size, scale)) in partition.graph.sizes(node).iter().zip(&partition.per_size).enumerate() {
            for (cell, change) in [(from * resources + r, size), (to * resources + r, -size)] {
                sum += self.of_change(partition, cell, change, *scale);
            }
        }
        sum
    }

    /// The same for two nodes on different sites that trade them.
    pub fn of_swap(&self, partition: &Partition<'_>, a: usize, b: usize) -> f64 {
        let graph = partition.graph;
        let of_resource = |(r, &scale): (usize, &f64)| {
            let cell = |node: usize| partition.site(node) * graph.resources + r;
            let change = graph.sizes(a)[r] - graph.sizes(b)[r];
            self.of_change(partition, cell(a), change, scale)
                + self.of_change(partition, cell(b), -change, scale)
        };
        partition.per_size.iter().enumerate().map(of_resource).sum()
    }

    /// For a change in one site's room for one resource.
    #[inline(always)]
    fn of_change(&self, partition: &Partition<'_>, cell: usize, change: i64, per_size: f64) -> f64 {
        let penalty = |room: i64| {
            let overload = (-room).max(0) as f64 * per_size;
            overload * (1.0 + overload * self.curvature)
        };
        self.weights[cell] * (penalty(partition.room[cell] + change) - penalty(partition.room[cell]))
    }

    /// About what a node would pay for the first resource on a site.
    #[inline(always)]
    pub fn of_arrival(&self, partition: &Partition<'_>, node: usize, site: usize) -> f64 {
        let (cell, size) = (site * partition.graph.resources, partition.graph.sizes(node)[0]);
        self.weights[cell] * partition.per_size[0] * (size - partition.room[cell].max(0)).max(0) as f64
    }

    /// Weights rise on overfull sites and fall on others, ever more slowly, so that few are overfull at the end.
    pub fn adapt(&mut self, partition: &Partition<'_>, done: f64) {
        let down = 1.0 - PENALTY_FALL * (1.0 - done);
        for ((weight, &room), scale) in
            self.weights.iter_mut().zip(&partition.room).zip(partition.per_size.iter().cycle())
        {
            let up = 1.0 + (PENALTY_RISE * (-room as f64 * scale).max(1.0).sqrt()).min(1.0);
            *weight =
                (*weight * if room < 0 { up } else { down }).clamp(self.floor, self.floor * PENALTY_RANGE);
        }
    }

    /// Multiplies the weights of all that is overfull. Past their range the others fall instead, so that an overload
    /// that cannot be removed where it is moves on.
    pub fn raise(&mut self, partition: &Partition<'_>, factor: f64) {
        let overfull = self.weights.iter_mut().zip(&partition.room).filter(|cell| *cell.1 < 0);
        overfull.for_each(|(weight, _)| *weight *= factor);
        if self.weights.iter().any(|&weight| weight > self.floor * PENALTY_RANGE * PENALTY_RANGE) {
            self.weights.iter_mut().for_each(|weight| *weight = (*weight / factor).max(self.floor));
        }
    }
}
