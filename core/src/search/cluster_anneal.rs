//! The tuned method's neighbourhood search for one fragment on each site, where both matrices have tight clusters.
//!
//! ```text
//! descend from the child
//! until the child's steps are used up:
//!     swap two clusters
//!     descend among the fragments that moved, and those whose traffic that made dearest
//!     keep all of it or undo it, by the Metropolis criterion
//! descend from the best placement seen
//! ```
//!
//! Single swaps cannot move such clusters, so a table of their deltas would not repay its upkeep.

use super::devns::{Improver, Plan};
use super::run::Run;
use super::schedule::Schedule;
use crate::model::Shape;
use crate::operators::cluster_swap::Clusters;
use crate::operators::crossover;
use crate::operators::swap_descent::SwapDescent;
use crate::parameters::cluster_anneal as tuned;
use crate::parameters::fixed::Percent;
use crate::parameters::temperature::RANGE;
use crate::random::Random;
use crate::state::Score;
use crate::state::matrices::Matrix;
use crate::state::permutation::Permutation;
use crate::storage::{Arena, Need};

/// The fractional bits of the temperature, so that it can fall below one unit of cost.
const TEMPERATURE_BITS: u32 = RANGE.0.ilog2();

#[derive(Clone, Copy)]
enum Phase {
    /// Going to the child, to descend from there.
    Travel { is_last: bool },
    /// Descending over all swaps: before the anneal, or last of all.
    Descend { is_last: bool },
    /// Descending after a swap of clusters, from a placement of this cost.
    Trial { before: i64 },
}

pub(super) struct ClusterAnneal<'a> {
    permutation: Permutation<'a>,
    clusters: Clusters<'a>,
    descent: SwapDescent<'a>,
    schedule: Schedule,
    /// The progress of the run at which the child's anneal ends.
    end: u64,
    is_fresh: bool,
    phase: Phase,
    /// The placement that a rejected trial goes back to.
    accepted: &'a mut [u16],
    child_cost: i64,
    /// The work that has been done ahead of the steps.
    work: usize,
    /// Scratch, one for each fragment.
    rises: &'a mut [i64],
}

impl<'a> ClusterAnneal<'a> {
    pub const fn need(shape: Shape) -> Need {
        let n = shape.sites;
        Permutation::need(shape).and(SwapDescent::need(n)).of::<u16>(n).of::<i64>(n)
    }

    /// Its first child is the permutation, descended. It takes what is left of the arena.
    pub fn new(
        permutation: Permutation<'a>,
        mut clusters: Clusters<'a>,
        run: &mut Run<'_>,
        arena: &mut Arena<'a>,
    ) -> Self {
        let n = permutation.sites.len();
        run.record_permutation(permutation.sites, permutation.cost);
        let mut descent = SwapDescent::new(n, arena);
        (0..n).for_each(|fragment| descent.add(fragment));
        let (accepted, rises) = (arena.take(n), arena.take(n));
        clusters.enlarge_cache(arena);
        Self {
            permutation,
            clusters,
            descent,
            schedule: Schedule::new((0, 0), (tuned::HOT, tuned::COLD), 0),
            end: 0,
            is_fresh: true,
            phase: Phase::Descend { is_last: true },
            accepted,
            child_cost: i64::MAX,
            work: 0,
            rises,
        }
    }

    fn travel(&mut self, child: &[u16]) {
        self.descent.clear();
        for (fragment, &site) in child.iter().enumerate() {
            self.work += put(&mut self.permutation, fragment, site);
            self.descent.add(fragment);
        }
    }

    /// Swaps two clusters, and chooses who takes part in the descent.
    fn propose(&mut self, random: &mut Random) {
        let matrix = Matrix::BOTH[random.below(Matrix::BOTH.len())];
        let mut largest = tuned::SMALL_CLUSTER;
        while largest < self.accepted.len() / 2 && random.below(tuned::DOUBLING_ODDS) == 0 {
            largest *= 2;
        }
        let pairs = self.clusters.choose(&self.permutation.matrices, matrix, (largest, tuned::REACH), random);
        self.descent.clear();
        self.rises.fill(0);
        for pair in pairs {
            let [a, b] = pair.map(|row| match matrix {
                Matrix::Flows => usize::from(row),
                Matrix::Distances => self.permutation.residents[usize::from(row)].into(),
            });
            self.permutation.add_rises(a, b, self.rises);
            self.permutation.swap(a, b);
            self.descent.add(a);
            self.descent.add(b);
        }
        self.work += (pairs.len() + tuned::PROPOSAL_SWAPS) * tuned::SWAP_WORK;
        self.descent.add_dearest(self.rises, pairs.len() * tuned::DEAREST_PER_PAIR);
    }

    /// The Metropolis criterion.
    fn accept_or_undo(&mut self, before: i64, run: &mut Run<'_>) {
        let delta = self.permutation.cost - before;
        let is_accepted = delta <= self.schedule.threshold(&mut run.random) >> TEMPERATURE_BITS;
        self.schedule.count_proposal(is_accepted && delta > 0);
        if !is_accepted {
            for fragment in self.descent.members().iter().map(|&fragment| usize::from(fragment)) {
                self.work += put(&mut self.permutation, fragment, self.accepted[fragment]);
            }
        }
    }

    /// What follows a descent, or `None` if the child is finished.
    fn after_descent(&mut self, child: &mut [u16], run: &mut Run<'_>) -> Option<Phase> {
        let cost = self.permutation.cost;
        if cost < self.child_cost {
            self.child_cost = cost;
            child.copy_from_slice(self.permutation.sites);
            run.record_permutation(child, cost);
        }
        match self.phase {
            Phase::Descend { is_last: true } => return None,
            Phase::Trial { before } => self.accept_or_undo(before, run),
            _ => {
                let guess = (run.score.cost / child.len() as i64).clamp(1, RANGE.1 >> TEMPERATURE_BITS);
                let rarity = (if self.is_fresh { tuned::HOT } else { tuned::WARM }, tuned::COLD);
                self.schedule = Schedule::new((run.progress(), self.end), rarity, guess << TEMPERATURE_BITS);
            }
        }
        if self.schedule.is_over(run) {
            return Some(Phase::Travel { is_last: true });
        }
        self.schedule.update(run);
        self.accepted.copy_from_slice(self.permutation.sites);
        let before = self.permutation.cost;
        self.propose(&mut run.random);
        Some(Phase::Trial { before })
    }
}

/// Swaps a fragment onto a site, and returns the work.
fn put(permutation: &mut Permutation<'_>, fragment: usize, site: u16) -> usize {
    let resident = permutation.residents[usize::from(site)].into();
    if resident == fragment {
        return 0;
    }
    permutation.swap(fragment, resident);
    tuned::SWAP_WORK
}

impl Improver for ClusterAnneal<'_> {
    fn plan(&self, run: &Run<'_>) -> Plan {
        Plan::for_permutations(self.accepted.len(), tuned::CHILD_STEPS, tuned::MEMBERS, run)
    }

    fn radius(&self) -> Percent {
        tuned::RADIUS
    }

    fn randomize(&mut self, child: &mut [u16], random: &mut Random) {
        random.shuffle(child);
    }

    fn cross(&mut self, child: &mut [u16], first: &[u16], second: &[u16], random: &mut Random) {
        let taken = &mut bytemuck::cast_slice_mut(self.rises)[..child.len()];
        crossover::uniform_permutation(child, first, second, taken, random);
    }

    fn begin(&mut self, child: &[u16], is_fresh: bool, effort: u64, run: &Run<'_>) {
        // The last descent takes less than a step for each fragment.
        self.end = run.progress() + effort.saturating_sub(run.part(child.len() as u64));
        (self.is_fresh, self.child_cost) = (is_fresh, i64::MAX);
        self.phase = Phase::Travel { is_last: false };
    }

    fn advance(&mut self, child: &mut [u16], run: &mut Run<'_>) -> Option<Score> {
        let step = tuned::STEP_WORK_PER_FRAGMENT * child.len();
        while self.work < step {
            if let Phase::Travel { is_last } = self.phase {
                self.travel(child);
                self.phase = Phase::Descend { is_last };
            } else if let Some(work) = self.descent.advance(&mut self.permutation) {
                self.work += work;
            } else if let Some(phase) = self.after_descent(child, run) {
                self.phase = phase;
            } else {
                return Some(Score { violations: 0, cost: self.child_cost, moved: 0 });
            }
        }
        self.work -= step;
        // A run may end in the middle of a descent.
        run.record_permutation(self.permutation.sites, self.permutation.cost);
        None
    }
}
