//! Simulated annealing of the boundary. A site may be overfilled, at a penalty whose weight adapts to each site, so
//! load can travel through full sites, as it cannot in a search that keeps every capacity at every move.
//!
//! The schedule is of how often an uphill move is taken, and the temperature is steered to follow it. No fixed range
//! of temperatures suits all graphs and levels.

use super::penalties::Penalties;
use crate::multilevel::parameters::*;
use crate::multilevel::partition::Partition;
use crate::multilevel::worker::Worker;
use crate::random::Random;

/// Sweeps the boundary `sweeps` times. It may end with sites overfull.
pub(crate) fn refine(partition: &mut Partition<'_>, sweeps: usize, heat: f64, worker: &mut Worker<'_>) {
    partition.tidy_boundary();
    let mean = mean_length(partition);
    let Some(mut temperature) = first_temperature(partition, mean, &mut worker.random) else { return };
    let mut penalties = Penalties::new(partition, temperature * mean);
    let (mut tries, mut uphill, try_work) = (0, 0, if partition.is_plain { 2 } else { 5 });
    let (start, allowed) = (worker.now(), (worker.left() as f64 * ANNEALING_SHARE).max(1.0));
    let (mut sweep, mut done, mut cursor) = (0, 0.0, 0);
    while done < 1.0 {
        // Short of time, it cools faster.
        sweep += 1;
        done = (sweep as f64 / sweeps as f64).max((worker.now() - start) as f64 / allowed).min(1.0);
        let rate = heat * libm::pow(COOLING, done);
        let period = (partition.boundary.len() / PERIODS_PER_SWEEP)
            .max(TRIES_PER_WEIGHT * partition.room.len())
            .max(LEAST_PERIOD);
        let (mut position, mut work) = (0, 0);
        while let Some(&node) = partition.boundary.get(position) {
            let node = node as usize;
            partition.list(node);
            if partition.is_interior(node) {
                partition.drop_from_boundary(position);
                continue;
            }
            position += 1;
            tries += 1;
            if tries >= period {
                temperature = steered(temperature, rate * tries as f64, uphill.into());
                work += evict(partition, &penalties, &mut cursor, tries, &mut worker.random);
                penalties.adapt(partition, done);
                (tries, uphill) = (0, 0);
            }
            let (from, bits) = (partition.site(node), worker.random.bits());
            let to = propose(partition, &penalties, node, bits as u32);
            work += try_work + partition.connections(node).len() as u64 / 2;
            if to == from {
                continue;
            }
            let delta = partition.delta(node, to);
            let slack = temperature * length(partition, from, to, mean) * exponential((bits >> 32) as u32)
                - delta as f64;
            if slack < 0.0 && !partition.is_overfull(from) {
                continue;
            }
            let penalty = penalties.delta(partition, node, from, to);
            if slack >= penalty && partition.allows(node, to) {
                partition.apply(node, to, delta);
                uphill += u32::from(delta > 0 && delta as f64 + penalty > 0.0);
                work += 2 + partition.graph.edges(node).len() as u64;
            }
        }
        worker.count(ANNEALING_WORK * work + partition.take_work());
    }
}

/// The next temperature, after a period in which `taken` changes went uphill and `due` should have.
pub(crate) fn steered(temperature: f64, due: f64, taken: f64) -> f64 {
    temperature * (1.0 + STEERING_GAIN * (due - taken) / (due + taken + STEERING_DAMPING))
}

/// Offers the next `count` nodes, if their site is overfull, the nearest site with room. They need not be on the
/// boundary: in a skewed graph, the way to make room for a hub is to send its neighbours' light leaves anywhere.
/// Returns the work done.
fn evict(
    partition: &mut Partition<'_>,
    penalties: &Penalties,
    cursor: &mut usize,
    count: usize,
    random: &mut Random,
) -> u64 {
    let (sites, nodes, mut work) = (partition.sites, partition.graph.nodes(), count as u64 / 8);
    let mut refuges = vec![None; sites.count];
    for _ in 0..count.min(nodes) {
        *cursor = if *cursor + 1 < nodes { *cursor + 1 } else { 0 };
        let (node, from) = (*cursor, partition.site(*cursor));
        if !partition.is_overfull(from) {
            continue;
        }
        let to = *refuges[from].get_or_insert_with(|| {
            let first = random.below(sites.count);
            let roomy = (first..sites.count).chain(0..first).filter(|&site| partition.fits(node, site));
            roomy.min_by_key(|&site| sites.cost(from, site)).unwrap_or(from)
        });
        if to == from || !partition.fits(node, to) {
            refuges[from] = refuges[from].filter(|_| to == from);
            continue;
        }
        partition.list(node);
        work += 3;
        let delta = partition.delta(node, to);
        if delta as f64 + penalties.delta(partition, node, from, to) <= 0.0 && partition.allows(node, to) {
            partition.apply(node, to, delta);
        }
    }
    work
}

/// A site for a node to try: of two of its neighbours' sites drawn at random, the one that it talks to more. A node
/// with costs of its own also tries the sites that those favour, and the best of a few others.
#[inline(always)]
fn propose(partition: &Partition<'_>, penalties: &Penalties, node: usize, bits: u32) -> usize {
    let (connections, from) = (partition.connections(node), partition.site(node) as u32);
    let below = |bits: u32, bound: usize| ((bits & 0xffff) as usize * bound) >> 16;
    let terms = partition.graph.terms.row(node);
    if !terms.is_empty() && (bits & 1 == 0 || connections.len() < 2) {
        let term = terms[below(bits, terms.len())];
        let favourite = partition.sites.favourites[term.row as usize];
        let is_elsewhere = bits & 2 == 0 && u32::from(favourite) != from;
        if is_elsewhere {
            return favourite.into();
        }
        // The sites at a random stride from a random one on.
        let (count, mut site, mut best) =
            (partition.sites.count, below(bits >> 16, partition.sites.count), (f64::MAX, from as usize));
        let stride = 1 + below(bits >> 2, count - 1);
        for _ in 0..(SITES_TRIED).min(count.div_ceil(4)) {
            let cost = partition.own_cost(node, site) as f64 + penalties.of_arrival(partition, node, site);
            if cost < best.0 && site != from as usize {
                best = (cost, site);
            }
            site += stride;
            site -= if site >= count { count } else { 0 };
        }
        return best.1;
    }
    let draw = |bits: u32| {
        let drawn = connections[below(bits, connections.len() - 1)];
        if drawn.site == from { connections[connections.len() - 1] } else { drawn }
    };
    let (a, b) = (draw(bits), draw(bits >> 16));
    (if a.weight >= b.weight { a.site } else { b.site }) as usize
}

/// An exponential variate of mean about 1, with the logarithm linear between powers of two.
#[inline(always)]
pub(crate) fn exponential(bits: u32) -> f64 {
    const TWO_TO_THE_32: u32 = (127 + 32) << 23;
    f64::from(TWO_TO_THE_32 - ((bits | 1) as f32).to_bits()) * (std::f64::consts::LN_2 / f64::from(1 << 23))
}

/// The mean unit cost of the traffic that is cut, and at least 1.
fn mean_length(partition: &Partition<'_>) -> f64 {
    let (mut weights, mut lengths) = (0.0, 0.0);
    for node in sample(partition) {
        let site = partition.site(node);
        for c in partition.connections(node).iter().filter(|c| c.site as usize != site) {
            weights += f64::from(c.weight);
            lengths += f64::from(c.weight) * partition.sites.cost(site, c.site as usize) as f64;
        }
    }
    (lengths / weights.max(1.0)).max(1.0)
}

/// A move's temperature is in proportion to the distance that it goes, if that is above the mean. Otherwise the
/// boundaries between far sites would never move.
#[inline(always)]
fn length(partition: &Partition<'_>, from: usize, to: usize, mean: f64) -> f64 {
    (partition.sites.cost(from, to) as f64).max(mean)
}

fn sample(partition: &Partition<'_>) -> impl Iterator<Item = usize> {
    let stride = partition.boundary.len() / TEMPERATURE_SAMPLES + 1;
    partition.boundary.iter().step_by(stride).map(|&node| node as usize)
}

/// From the smaller of a sample of uphill deltas. `None` if there is no uphill move.
fn first_temperature(partition: &Partition<'_>, mean: f64, random: &mut Random) -> Option<f64> {
    let penalties = Penalties::new(partition, 0.0);
    let delta = |node: usize| {
        let to = propose(partition, &penalties, node, random.bits() as u32);
        partition.delta(node, to) as f64 / length(partition, partition.site(node), to, mean)
    };
    let mut deltas: Vec<f64> = sample(partition).map(delta).filter(|&delta| delta > 0.0).collect();
    deltas.sort_unstable_by(f64::total_cmp);
    deltas.get((deltas.len() as f64 * FIRST_QUANTILE) as usize).map(|delta| delta * FIRST_TEMPERATURE)
}
