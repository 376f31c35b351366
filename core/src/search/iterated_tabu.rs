//! The tuned method's neighbourhood search for one fragment on each site, unless both matrices have tight clusters.
//!
//! ```text
//! for every other fresh child, if a matrix is sparse: child = the best of many grown along that matrix
//! start = child
//! until the child's steps are used up:
//!     tabu search from start, until it stalls; child = the best placement seen
//!     start = child, with two clusters swapped
//! ```
//!
//! Where neither matrix is sparse or has clusters, one tabu search takes all the steps.

use super::devns::{Improver, Plan};
use super::run::Run;
use super::structure::Structure;
use super::swap_tabu::SwapTabu;
use crate::model::Shape;
use crate::operators::cluster_swap::Clusters;
use crate::operators::crossover;
use crate::operators::growth::Growth;
use crate::parameters::fixed::{HUNDRED, Percent};
use crate::parameters::iterated_tabu::{self as tuned, Regime};
use crate::random::Random;
use crate::state::Score;
use crate::state::matrices::Matrix;
use crate::storage::{Arena, Need};

#[derive(Clone, Copy)]
enum Phase {
    /// Growing a fresh child, for this many more steps and then to the end of an attempt.
    Grow(u64),
    /// Setting out for `start`.
    Depart,
    /// Swapping towards `start`, which the fragments before `arrived` have reached.
    Travel { arrived: usize },
    /// Loading the table's lines, from this one on.
    Load(usize),
    /// Tabu search, with the least cost since `start` and the steps since that was reached.
    Search { least: i64, stalled: usize },
}

pub(super) struct IteratedTabu<'a> {
    tabu: SwapTabu<'a>,
    growth: Option<Growth<'a>>,
    /// Whether the last fresh child was grown. Grown ones are much alike, so every other one is left random.
    was_grown: bool,
    regime: Regime,
    clusters: Clusters<'a>,
    /// The matrix whose clusters are swapped.
    clustered: Matrix,
    phase: Phase,
    /// Where the next tabu search starts.
    start: &'a mut [u16],
    /// The steps that the child has left. They count from its first tabu step.
    steps_left: u64,
    child_cost: i64,
}

impl<'a> IteratedTabu<'a> {
    pub const fn need(shape: Shape) -> Need {
        SwapTabu::need(shape).of::<u16>(shape.sites)
    }

    /// Its first child is the tabu search's placement, descended. It takes what is left of the arena.
    pub fn new(tabu: SwapTabu<'a>, mut structure: Structure<'a>, arena: &mut Arena<'a>) -> Self {
        let start = arena.take(tabu.table.sites.len());
        structure.clusters.enlarge_cache(arena);
        Self {
            regime: if structure.is_spatial() { tuned::SPATIAL } else { tuned::UNIFORM },
            clustered: structure.tighter(),
            growth: structure.growth,
            clusters: structure.clusters,
            start,
            tabu,
            was_grown: false,
            phase: Phase::Search { least: i64::MAX, stalled: 0 },
            steps_left: 0,
            child_cost: i64::MAX,
        }
    }

    fn grow(&mut self, steps: u64, child: &mut [u16], random: &mut Random) -> Phase {
        let Some(growth) = &mut self.growth else { return Phase::Depart };
        let matrices = self.tabu.table.matrices;
        for _ in 0..1 + child.len() / tuned::SITES_PER_VERTEX {
            if growth.advance(&matrices, child, self.tabu.table.scratch(), random) && steps == 0 {
                self.start.copy_from_slice(child);
                return Phase::Depart;
            }
        }
        Phase::Grow(steps.saturating_sub(1))
    }

    /// A near start is reached by steps that keep the table; for a far one it is quicker to load the table afresh.
    fn depart(&mut self, run: &mut Run<'_>) -> Phase {
        let differing = self.start.iter().zip(&*self.tabu.table.sites).filter(|(a, b)| a != b).count();
        if differing * tuned::RELOAD_DIVISOR <= self.start.len() {
            return self.travel(0, run);
        }
        self.tabu.table.sites.copy_from_slice(self.start);
        self.load(0, run)
    }

    fn travel(&mut self, mut arrived: usize, run: &mut Run<'_>) -> Phase {
        let sites = &self.tabu.table.sites[arrived..];
        arrived += sites.iter().zip(&self.start[arrived..]).take_while(|(a, b)| a == b).count();
        let Some(&site) = self.start.get(arrived) else { return self.first_search() };
        self.tabu.swap(Some((arrived, self.tabu.fragment_on(site))), i64::MIN, run);
        Phase::Travel { arrived }
    }

    fn load(&mut self, first: usize, run: &mut Run<'_>) -> Phase {
        let end = self.start.len().min(first + tuned::LINES_PER_STEP);
        if first == end {
            let phase = self.first_search();
            self.tabu.rescan(run);
            return phase;
        }
        (first..end).for_each(|r| self.tabu.table.load_line(r));
        Phase::Load(end)
    }

    fn first_search(&mut self) -> Phase {
        let (shortest, spread) = self.regime.tenure;
        let spread = self.start.len() * usize::from(spread) / HUNDRED as usize + tuned::TENURE_BASE;
        self.tabu.restart((shortest.into(), spread));
        Phase::Search { least: i64::MAX, stalled: 0 }
    }

    fn search(&mut self, least: i64, stalled: usize, child: &mut [u16], run: &mut Run<'_>) -> Phase {
        let cost = self.tabu.table.cost;
        if cost < self.child_cost {
            self.child_cost = cost;
            child.copy_from_slice(self.tabu.table.sites);
        }
        let (least, stalled) = if cost < least { (cost, 0) } else { (least, stalled + 1) };
        if self.regime.patience.is_none_or(|patience| stalled <= patience.into()) {
            self.tabu.swap(None, least, run);
            return Phase::Search { least, stalled };
        }
        let largest = child.len() * usize::from(self.regime.largest_cluster) / HUNDRED as usize;
        self.start.copy_from_slice(child);
        for pair in self.clusters.choose(
            &self.tabu.table.matrices,
            self.clustered,
            (largest, tuned::REACH),
            &mut run.random,
        ) {
            let [a, b] = pair.map(|row| match self.clustered {
                Matrix::Flows => row.into(),
                Matrix::Distances => child.iter().position(|&site| site == row).unwrap_or(0),
            });
            self.start.swap(a, b);
        }
        self.depart(run)
    }
}

impl Improver for IteratedTabu<'_> {
    fn plan(&self, run: &Run<'_>) -> Plan {
        Plan::for_permutations(
            self.start.len(),
            self.regime.child_steps.into(),
            self.regime.members.into(),
            run,
        )
    }

    fn radius(&self) -> Percent {
        self.regime.radius.into()
    }

    fn randomize(&mut self, child: &mut [u16], random: &mut Random) {
        random.shuffle(child);
    }

    fn cross(&mut self, child: &mut [u16], first: &[u16], second: &[u16], random: &mut Random) {
        let [scratch, _] = self.tabu.table.scratch();
        let taken = &mut bytemuck::cast_slice_mut(scratch)[..child.len()];
        crossover::uniform_permutation(child, first, second, taken, random);
    }

    fn begin(&mut self, child: &[u16], is_fresh: bool, effort: u64, run: &Run<'_>) {
        self.steps_left = run.steps_in(effort).max(child.len() as u64);
        self.child_cost = i64::MAX;
        self.start.copy_from_slice(child);
        self.phase = Phase::Depart;
        self.was_grown ^= is_fresh;
        if let Some(growth) = self.growth.as_mut().filter(|_| is_fresh && self.was_grown) {
            growth.reset();
            self.phase = Phase::Grow(run.budget / tuned::GROWTH_DIVISOR);
        }
    }

    fn advance(&mut self, child: &mut [u16], run: &mut Run<'_>) -> Option<Score> {
        self.phase = match self.phase {
            Phase::Grow(steps) => self.grow(steps, child, &mut run.random),
            Phase::Depart => self.depart(run),
            Phase::Travel { arrived } => self.travel(arrived, run),
            Phase::Load(first) => self.load(first, run),
            Phase::Search { least, stalled } => self.search(least, stalled, child, run),
        };
        self.steps_left = self.steps_left.saturating_sub((self.child_cost < i64::MAX).into());
        // A child ends only with a whole table, and not in the middle of a descent.
        let has_stalled = matches!(self.phase, Phase::Search { least, .. } if self.tabu.table.cost >= least);
        (self.steps_left == 0 && has_stalled).then_some(Score {
            violations: 0,
            cost: self.child_cost,
            moved: 0,
        })
    }
}
