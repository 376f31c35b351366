//! A cost that no feasible placement is below.
//!
//! Each fragment gets a floor for each site: its own cost there, plus the least that its traffic could cost from
//! there (after Gilmore and Lawler). Capacities and the move budget are then priced in by Lagrangian relaxation.

use crate::engine::Clock;
use crate::instance::{BARRED, Instance, Link, UNLIMITED};
use crate::model::rules::capacity::fits;

/// About how many cells the bound may visit, for traffic and again for prices.
const WORK: usize = 30_000_000;
/// Past this many pairs of a fragment and a site, the bound is just each fragment's least own cost.
const MOST_FLOORS: usize = 16_000_000;
/// Only this many of a fragment's conflicts are looked at for each link. Missing one just weakens the bound.
const CONFLICTS: usize = 64;
/// The most subgradient steps; by then the aim has shrunk to nearly nothing, or the bound has levelled off.
const PASSES: usize = 60;
/// The first step aims to gain this part of the gap up to a random placement's cost.
const FIRST_AIM: f64 = 0.25;
/// The aim grows slowly while steps raise the bound, and shrinks faster when they do not, so that it settles.
const AIM_GROWTH: f64 = 1.1;
const AIM_DECAY: f64 = 0.8;
/// No scaled cost is above this, so a bound that passes it can only mean that nothing is feasible.
const CEILING: f64 = 1e17;

pub(crate) fn lower_bound(instance: &Instance<'_>, clock: Clock<'_>) -> i64 {
    if instance.m * instance.n > MOST_FLOORS {
        let least = |j: usize| instance.own_costs(j).into_iter().min().filter(|&cost| cost != BARRED);
        let priced = (0..instance.m).filter(|&j| !instance.own.terms.row(j).is_empty());
        return priced.take_while(|_| !clock.is_up()).filter_map(least).sum();
    }
    let mut floors = Vec::new();
    add_traffic_floors(instance, &mut floors, clock);
    if floors.is_empty() && instance.own.terms.is_empty() {
        return 0;
    }
    floors.resize(instance.m * instance.n, 0);
    for (j, row) in floors.chunks_exact_mut(instance.n).enumerate() {
        instance.own.add_to(j, row);
        row.iter_mut().zip(instance.bars.of(j)).filter(|cell| *cell.1).for_each(|cell| *cell.0 = BARRED);
    }
    let cheapest =
        floors.chunks_exact(instance.n).map(|row| row.iter().copied().min().filter(|&cost| cost != BARRED));
    let plain = cheapest.sum::<Option<i64>>().unwrap_or(0);
    plain.max(Relaxation::new(instance, &floors).ascend(plain as f64, clock).ceil() as i64)
}

/// `floors` stays empty as long as all are 0, as in a sparse graph with many fragments to a site.
fn add_traffic_floors(instance: &Instance<'_>, floors: &mut Vec<i64>, clock: Clock<'_>) {
    let (n, sizes) = (instance.n, &instance.sizes[0]);
    if instance.traffic.len() * n > WORK || clock.is_up() {
        return;
    }
    let links = Vec::from_iter(instance.traffic.iter());
    let senders = || links.chunk_by(|a, b| a.from() == b.from());
    let slots = nearest_slots(instance, senders().map(<[Link]>::len).max().unwrap_or(0));
    let others = |s: usize| (0..n).filter(move |&to| to != s);
    let nearest: Vec<i64> =
        (0..n).map(|s| others(s).map(|to| instance.unit_cost(s, to)).min().unwrap_or(0)).collect();
    let largest = instance.capacities[0].iter().copied().max().unwrap_or(0);
    let always_free = slots.iter().map(|(free, _)| *free).min().unwrap_or(0);
    for links in senders() {
        let j = links[0].from();
        let is_kept_away = |k: usize| {
            !fits(sizes[j] + sizes[k], largest)
                || instance.apart.conflicts(j).take(CONFLICTS).any(|other| other.fragment == k)
        };
        let away: i64 = links.iter().filter(|link| is_kept_away(link.to())).map(|link| link.amount()).sum();
        if away == 0 && links.len() <= always_free {
            continue;
        }
        let mut amounts: Vec<i64> = links.iter().map(|link| link.amount()).collect();
        amounts.sort_unstable_by_key(|&amount| -amount);
        floors.resize(instance.m * n, 0);
        for s in 0..n {
            // The heaviest traffic at best goes to the nearest slots.
            let (free, costs) = &slots[s];
            let in_slots: i64 =
                amounts.get(*free..).unwrap_or_default().iter().zip(costs).map(|(a, c)| a * c).sum();
            floors[j * n + s] = in_slots.max(away * nearest[s]);
        }
    }
}

/// For each site, the unit costs from it to the `count` nearest slots for other fragments: how many are free,
/// then the others in order. A site has as many slots as it holds of the smallest fragments.
fn nearest_slots(instance: &Instance<'_>, count: usize) -> Vec<(usize, Vec<i64>)> {
    let mut sums = instance.sizes[0].clone();
    sums.sort_unstable();
    (1..sums.len()).for_each(|at| sums[at] += sums[at - 1]);
    let holds: Vec<usize> = instance.capacities[0]
        .iter()
        .map(|&capacity| sums.partition_point(|&sum| fits(sum, capacity)))
        .collect();
    let slots_from = |s: usize| {
        let mut sites: Vec<_> = (0..instance.n)
            .map(|to| (instance.unit_cost(s, to), holds[to].saturating_sub(usize::from(to == s))))
            .collect();
        sites.sort_unstable();
        let mut costs: Vec<i64> = sites
            .into_iter()
            .flat_map(|(cost, slots)| std::iter::repeat_n(cost, slots))
            .take(count)
            .collect();
        let free = costs.partition_point(|&cost| cost == 0);
        (free, costs.split_off(free))
    };
    (0..instance.n).map(slots_from).collect()
}

/// Constraints are numbered resource × site, with the move budget last. Each resource is in units of its mean size.
struct Relaxation<'a> {
    instance: &'a Instance<'a>,
    floors: &'a [i64],
    sizes: Vec<Vec<f64>>,
    /// Infinite where there is no constraint.
    limits: Vec<f64>,
}

/// Each fragment's choice at some prices.
struct Choices {
    bound: f64,
    /// By constraint: use less limit.
    excess: Vec<f64>,
    /// By fragment: its site, and how much dearer its second choice is.
    regrets: Vec<(usize, f64)>,
}

impl<'a> Relaxation<'a> {
    fn new(instance: &'a Instance<'a>, floors: &'a [i64]) -> Self {
        let (mut sizes, mut limits) = (Vec::new(), Vec::new());
        for (own, capacities) in instance.sizes.iter().zip(&instance.capacities) {
            let mean = own.iter().sum::<i128>().max(1) as f64 / instance.m.max(1) as f64;
            sizes.push(own.iter().map(|&size| size as f64 / mean).collect());
            limits.extend(
                capacities.iter().map(|&c| if c == UNLIMITED { f64::INFINITY } else { c as f64 / mean }),
            );
        }
        limits.push(instance.problem.max_moves.map_or(f64::INFINITY, |limit| limit as f64));
        Self { instance, floors, sizes, limits }
    }

    fn choose(&self, prices: &[f64]) -> Choices {
        let (n, budget) = (self.instance.n, prices.len() - 1);
        let (mut sum, mut row) = (0.0, vec![0.0; n]);
        let mut excess: Vec<f64> = self.limits.iter().map(|limit| -limit).collect();
        let mut regrets = Vec::with_capacity(self.instance.m);
        for (j, floors) in self.floors.chunks_exact(n).enumerate() {
            row.iter_mut().zip(floors).for_each(|(cell, &floor)| *cell = floor as f64);
            for (sizes, prices) in self.sizes.iter().zip(prices.chunks_exact(n)) {
                row.iter_mut().zip(prices).for_each(|(cell, price)| *cell += sizes[j] * price);
            }
            let current = self.instance.current(j).map(usize::from);
            if let Some(current) = current {
                row.iter_mut()
                    .enumerate()
                    .filter(|&(s, _)| s != current)
                    .for_each(|(_, cell)| *cell += prices[budget]);
            }
            let mut site = current.unwrap_or(j % n);
            let (mut least, mut second) = (row[site], f64::INFINITY);
            row[site] = f64::INFINITY;
            for (s, &cell) in row.iter().enumerate() {
                if cell < second {
                    (site, least, second) = if cell < least { (s, cell, least) } else { (site, least, cell) };
                }
            }
            sum += least;
            self.sizes.iter().enumerate().for_each(|(r, sizes)| excess[r * n + site] += sizes[j]);
            excess[budget] += f64::from(current.is_some_and(|current| current != site));
            regrets.push((site, second - least));
        }
        let priced_limits: f64 = prices
            .iter()
            .zip(&self.limits)
            .filter(|&(&price, _)| price > 0.0)
            .map(|(price, limit)| price * limit)
            .sum();
        // The margin is far above what rounding in these sums can come to.
        Choices { bound: sum - priced_limits - 1e-9 * (sum + priced_limits), excess, regrets }
    }

    /// Raises the price of each site's most overfull resource until enough fragments would rather leave. That
    /// raises the bound whenever a capacity keeps a fragment from its one cheapest site.
    fn first_prices(&self, choices: &Choices) -> Vec<f64> {
        let (n, mut prices) = (self.instance.n, vec![0.0; self.limits.len()]);
        let mut residents = vec![Vec::new(); n];
        choices.regrets.iter().enumerate().for_each(|(j, &(site, regret))| residents[site].push((j, regret)));
        for (s, residents) in residents.iter().enumerate() {
            let fullest = (0..self.sizes.len())
                .max_by(|a, b| choices.excess[a * n + s].total_cmp(&choices.excess[b * n + s]));
            let (r, mut excess) = fullest.map_or((0, 0.0), |r| (r, choices.excess[r * n + s]));
            let movable = residents
                .iter()
                .filter(|&&(j, regret)| self.sizes[r][j] > 0.0 && regret < BARRED as f64 / 2.0);
            let mut leavers: Vec<_> =
                movable.map(|&(j, regret)| (regret / self.sizes[r][j], self.sizes[r][j])).collect();
            leavers.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (price, size) in leavers {
                if excess > 1e-9 {
                    (prices[r * n + s], excess) = (price, excess - size);
                }
            }
        }
        prices
    }

    /// Subgradient ascent, with a step that aims at a gain which shrinks whenever it is not made.
    fn ascend(&self, plain: f64, clock: Clock<'_>) -> f64 {
        let passes = (WORK / (self.floors.len() * self.sizes.len()).max(1)).clamp(1, PASSES);
        if clock.is_up() {
            return plain;
        }
        let mut prices = self.first_prices(&self.choose(&vec![0.0; self.limits.len()]));
        let allowed = self.floors.iter().filter(|&&floor| floor != BARRED).map(|&floor| floor as f64);
        let (mut best, mut aim) =
            (plain, (allowed.sum::<f64>() / self.instance.n as f64 - plain).abs() * FIRST_AIM);
        for _ in (0..passes).take_while(|_| !clock.is_up()) {
            let Choices { bound, excess, .. } = self.choose(&prices);
            aim *= if bound > best { AIM_GROWTH } else { AIM_DECAY };
            best = best.max(bound);
            let slopes = || {
                excess
                    .iter()
                    .zip(&prices)
                    .map(|(&excess, &price)| if price > 0.0 { excess } else { excess.max(0.0) })
            };
            let norm: f64 = slopes().map(|slope| slope * slope).sum();
            if norm < 1e-12 || best > CEILING {
                break;
            }
            let step = (best + aim - bound) / norm;
            prices = slopes().zip(&prices).map(|(slope, price)| (price + step * slope).max(0.0)).collect();
        }
        best.min(CEILING)
    }
}
