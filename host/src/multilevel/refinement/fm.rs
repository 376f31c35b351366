//! Localised Fiduccia-Mattheyses search (Sanders and Schulz, 2011): many small searches, each of which starts at one
//! node of the boundary, makes the best move at hand even if it is uphill, and is rolled back to its best prefix.

use super::heap::Heap;
use crate::multilevel::parameters::*;
use crate::multilevel::partition::Partition;
use crate::multilevel::worker::Worker;
use crate::prefetch::prefetch;

/// Runs up to `rounds` rounds. After the first, searches start only around the moves that were kept.
pub(crate) fn refine(partition: &mut Partition<'_>, rounds: usize, worker: &mut Worker<'_>) {
    if !worker.is_past_deadline() {
        partition.tidy_boundary();
        refine_from(partition, partition.boundary.clone(), rounds, worker);
    }
}

/// As [`refine`], with the first round's searches starting at `seeds`.
pub(super) fn refine_from(
    partition: &mut Partition<'_>,
    mut seeds: Vec<u32>,
    rounds: usize,
    worker: &mut Worker<'_>,
) {
    let nodes = partition.graph.nodes();
    // Numbers start at 1, because a page of zeros that is read before it is written faults twice.
    let mut search = Search {
        heap: Heap::new(nodes),
        locked_until: vec![1; nodes],
        number: 1,
        round_end: 1,
        moves: Vec::new(),
    };
    for _ in 0..rounds {
        let (before, first_search, mut kept) = (partition.cost, search.number + 1, Vec::new());
        search.round_end += seeds.len() as u32;
        seeds.chunks_mut(SHUFFLED_NODES).for_each(|seeds| worker.random.shuffle(seeds));
        for (at, &seed) in seeds.iter().enumerate() {
            if at % SEEDS_BETWEEN_CHECKS == 0 && worker.is_past_deadline() {
                return;
            }
            let was_tried = search.locked_until[seed as usize] >= first_search;
            worker.count(FM_WORK * search.run(partition, seed as usize, was_tried) + partition.take_work());
            kept.extend(search.moves.iter().map(|&(node, ..)| node));
        }
        search.number = search.round_end;
        if partition.cost == before {
            return;
        }
        let around =
            |&node: &u32| partition.graph.edges(node as usize).iter().map(|edge| edge.to).chain([node]);
        seeds = kept.iter().flat_map(around).collect();
        seeds.sort_unstable();
        seeds.dedup();
    }
}

struct Search {
    heap: Heap,
    /// For each node: no search up to this number may pull it in again.
    locked_until: Vec<u32>,
    number: u32,
    /// No search of this round has a higher number.
    round_end: u32,
    /// Each node that moved, the site that it left, and its delta.
    moves: Vec<(u32, u16, i64)>,
}

impl Search {
    /// Returns the number of nodes that it looked at. `moves` is left with those that were kept.
    ///
    /// A seed that an earlier search of the round has tried starts another only if its own move gains.
    fn run(&mut self, partition: &mut Partition<'_>, seed: usize, was_tried: bool) -> u64 {
        self.number += 1;
        self.moves.clear();
        let (graph, mut looks) = (partition.graph, 1);
        let (mut best_cost, mut best_length, mut trend) = (partition.cost, 0, Trend::default());
        let is_hub = |node: usize| graph.edges(node).len() > HUB_DEGREE;
        partition.list(seed);
        let Some((to, delta)) = partition.best_move(seed, |site| partition.fits(seed, site)) else {
            return looks;
        };
        // A node that is tied far more to its own site than to the other starts no gain.
        let volume: i64 = partition.connections(seed).iter().map(|c| i64::from(c.weight)).sum();
        let hopeless = HOPELESS_SEED * volume as f64 * partition.sites.cost(partition.site(seed), to) as f64;
        let may_start = match delta {
            ..0 => true,
            0 => !was_tried,
            1.. => !was_tried && !is_hub(seed) && delta as f64 <= hopeless,
        };
        if !may_start {
            return looks;
        }
        self.heap.set(seed, delta);
        while let Some((node, key)) = self.heap.peek() {
            looks += 1;
            let Some((to, delta)) = partition.best_move(node, |site| partition.fits(node, site)) else {
                self.heap.pop();
                continue;
            };
            if delta > key {
                self.heap.set(node, delta);
                continue;
            }
            self.heap.pop();
            self.locked_until[node] = if is_hub(node) { self.round_end } else { self.number };
            if partition.cost + delta > best_cost && trend.is_hopeless_after(delta) {
                break;
            }
            self.moves.push((node as u32, partition.site(node) as u16, delta));
            if !graph.fits_cache() {
                for neighbour in graph.edges(node).iter().map(|edge| edge.to as usize) {
                    prefetch(&self.locked_until, neighbour);
                    prefetch(&graph.sizes, neighbour * graph.resources);
                    self.heap.prefetch(neighbour);
                }
            }
            partition.apply(node, to, delta);
            if partition.cost < best_cost {
                (best_cost, best_length, trend) = (partition.cost, self.moves.len(), Trend::default());
            } else if partition.cost == best_cost {
                // Keeping moves that change nothing lets the boundary drift across a plateau.
                best_length = self.moves.len();
                if trend.is_hopeless_after(delta) {
                    break;
                }
            }
            looks += graph.edges(node).len() as u64;
            for neighbour in graph.edges(node).iter().map(|edge| edge.to as usize) {
                if self.locked_until[neighbour] < self.number
                    && partition.site(neighbour) != to
                    && partition.fits(neighbour, to)
                {
                    partition.list(neighbour);
                    self.heap.lower(neighbour, partition.delta(neighbour, to));
                }
            }
        }
        self.heap.clear();
        for (node, from, delta) in self.moves.drain(best_length..).rev() {
            partition.apply(node as usize, from.into(), -delta);
        }
        looks
    }
}

/// The deltas since the last improvement, taken as a random walk (Osipov and Sanders, 2010).
#[derive(Default)]
struct Trend {
    steps: f64,
    sum: f64,
    squares: f64,
}

impl Trend {
    /// Whether the walk has drifted up by more than its spread, and so is unlikely to come back down.
    #[inline(always)]
    fn is_hopeless_after(&mut self, delta: i64) -> bool {
        self.steps += 1.0;
        self.sum += delta as f64;
        self.squares += delta as f64 * delta as f64;
        self.steps > MOST_FRUITLESS_MOVES
            || self.steps > LEAST_FRUITLESS_MOVES && self.sum * self.sum > self.squares
    }
}
