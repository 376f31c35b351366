//! Greedy construction along a sparse matrix, for problems with one fragment on each site.
//!
//! The sparse matrix is read as a graph, whose *vertices* are laid on the *slots* of the other matrix. The next
//! vertex is the one with the most neighbours laid, and it takes the free slot of least added cost. Where the graph
//! fits the other matrix's least entries, as in the instances of Drezner, Hahn and Taillard (2005), a lucky first
//! slot forces nearly all the others. Swaps seldom find such a fit, since a part of it is worth little.

use crate::parameters::growth as tuned;
use crate::random::Random;
use crate::state::matrices::{Matrices, Matrix};
use crate::storage::{Arena, Need};

/// The slot of a vertex that is not laid yet.
const UNLAID: i64 = -1;

pub(crate) struct Growth<'a> {
    sparse: Matrix,
    /// For each vertex, `ties × n + earliness`: its neighbours laid, and how early the first of them was. It is 0
    /// once the vertex is laid itself.
    priorities: &'a mut [u32],
    laid: usize,
    cost: i64,
    /// The cost to beat. An attempt is given up when it gets there.
    least: i64,
}

impl<'a> Growth<'a> {
    pub const fn need(n: usize) -> Need {
        Need::NOTHING.of::<u32>(n)
    }

    /// `None` if neither matrix is sparse.
    pub fn new(matrices: &Matrices<'_>, arena: &mut Arena<'a>) -> Option<Self> {
        let n = matrices.size();
        let most = n * tuned::MEAN_DEGREE.min(n / tuned::SPARSE_DIVISOR);
        let is_sparse = |&matrix: &Matrix| (0..n).map(|r| degree(matrices, matrix, r)).sum::<usize>() <= most;
        let sparse = Matrix::BOTH.into_iter().find(is_sparse)?;
        Some(Self { sparse, priorities: arena.take(n), laid: 0, cost: 0, least: 0 })
    }

    /// Forgets the attempts so far.
    pub fn reset(&mut self) {
        (self.laid, self.least) = (0, i64::MAX);
    }

    /// Lays one vertex. An attempt that ends as the cheapest since `reset` is written to `child`. Returns whether
    /// an attempt has ended. Of the two lines of scratch, the first must be kept between calls.
    pub fn advance(
        &mut self,
        matrices: &Matrices<'_>,
        child: &mut [u16],
        [slots, added]: [&mut [i64]; 2],
        random: &mut Random,
    ) -> bool {
        let n = child.len();
        let vertex = if self.laid == 0 { self.start(matrices, slots, random) } else { self.most_tied() };
        added.fill(0);
        for (neighbour, weight) in matrices.row(self.sparse, vertex).enumerate().filter(|edge| edge.1 > 0) {
            if slots[neighbour] == UNLAID {
                let priority = &mut self.priorities[neighbour];
                *priority = (*priority).max((n - self.laid) as u32) + n as u32;
            } else {
                let entries = matrices.row(self.sparse.other(), slots[neighbour] as usize);
                for (sum, entry) in added.iter_mut().zip(entries) {
                    *sum += i64::from(weight) * i64::from(entry);
                }
            }
        }
        for &slot in slots.iter().filter(|&&slot| slot != UNLAID) {
            added[slot as usize] = i64::MAX;
        }
        // Ties go to the first slot from a random one on.
        let first = random.below(n);
        let slot = (first..n).chain(0..first).min_by_key(|&slot| added[slot]).unwrap_or(0);
        (slots[vertex], self.priorities[vertex]) = (slot as i64, 0);
        self.cost += added[slot];
        self.laid += 1;
        if self.cost >= self.least {
            self.laid = 0;
        } else if self.laid == n {
            (self.laid, self.least) = (0, self.cost);
            for (vertex, slot) in slots.iter().map(|&slot| slot as usize).enumerate() {
                let (fragment, on) =
                    if self.sparse == Matrix::Flows { (vertex, slot) } else { (slot, vertex) };
                child[fragment] = on as u16;
            }
        }
        self.laid == 0
    }

    /// Clears the slots, and picks a first vertex of low degree, whose neighbours can be laid in the fewest ways.
    fn start(&mut self, matrices: &Matrices<'_>, slots: &mut [i64], random: &mut Random) -> usize {
        slots.fill(UNLAID);
        self.priorities.fill(1);
        self.cost = 0;
        let draws = (0..tuned::START_DRAWS).map(|_| random.below(slots.len()));
        draws.min_by_key(|&vertex| degree(matrices, self.sparse, vertex)).unwrap_or(0)
    }

    fn most_tied(&self) -> usize {
        let most = self.priorities.iter().copied().fold(0, u32::max);
        self.priorities.iter().position(|&priority| priority == most).unwrap_or(0)
    }
}

fn degree(matrices: &Matrices<'_>, matrix: Matrix, r: usize) -> usize {
    matrices.row(matrix, r).filter(|&entry| entry > 0).count()
}
