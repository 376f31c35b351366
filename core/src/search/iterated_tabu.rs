//! The tuned method's neighbourhood search for problems with one fragment on each site.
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
use super::swap_tabu::SwapTabu;
use crate::model::Shape;
use crate::operators::growth::Growth;
use crate::operators::{cluster_swap, crossover};
use crate::parameters::fixed::{HUNDRED, Percent};
use crate::parameters::iterated_tabu::{self as tuned, Regime};
use crate::random::Random;
use crate::root::isqrt;
use crate::state::Score;
use crate::state::permutation::Matrix;
use crate::storage::{Arena, Need};

#[derive(Clone, Copy)]
enum Phase {
    /// Growing a fresh child, for this many more steps and then to the end of an attempt.
    Grow(u64),
    /// Setting out for `start`, after the steps that choosing it took.
    Depart(u8),
    /// Swapping towards `start`, which the fragments before `arrived` have reached.
    Travel { arrived: usize, keeps_table: bool },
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
    /// The matrices whose clusters are swapped: both, or twice the one with the tighter clusters.
    clustered: [Matrix; 2],
    phase: Phase,
    /// Where the next tabu search starts.
    start: &'a mut [u16],
    /// The steps that the child has left. They count from its first tabu step.
    steps_left: u64,
    child_cost: i64,
}

impl<'a> IteratedTabu<'a> {
    pub const fn need(shape: Shape) -> Need {
        SwapTabu::need(shape).and(Growth::need(shape.sites)).of::<u16>(shape.sites)
    }

    /// Its first child is the tabu search's placement, descended.
    pub fn new(mut tabu: SwapTabu<'a>, arena: &mut Arena<'a>) -> Self {
        let (view, [keys, _]) = tabu.permutation.view();
        let [flows, distances] = Matrix::BOTH.map(|matrix| cluster_swap::looseness(view, matrix, keys));
        let growth = Growth::new(view, arena);
        let tighter = if flows < distances { Matrix::Flows } else { Matrix::Distances };
        let (regime, clustered) = if flows.max(distances) <= tuned::TIGHT {
            (tuned::CLUSTERED, Matrix::BOTH)
        } else if flows.min(distances) <= tuned::SIMILAR || growth.is_some() {
            (tuned::SPATIAL, [tighter; 2])
        } else {
            (tuned::UNIFORM, [tighter; 2])
        };
        Self {
            growth,
            start: arena.take(view.sites.len()),
            tabu,
            was_grown: false,
            regime,
            clustered,
            phase: Phase::Search { least: i64::MAX, stalled: 0 },
            steps_left: 0,
            child_cost: i64::MAX,
        }
    }

    fn grow(&mut self, steps: u64, child: &mut [u16], random: &mut Random) -> Phase {
        let Some(growth) = &mut self.growth else { return Phase::Depart(0) };
        for _ in 0..1 + child.len() / tuned::SITES_PER_VERTEX {
            let (view, scratch) = self.tabu.permutation.view();
            if growth.advance(view, child, scratch, random) && steps == 0 {
                self.start.copy_from_slice(child);
                return Phase::Depart(0);
            }
        }
        Phase::Grow(steps.saturating_sub(1))
    }

    /// A near start is reached by steps that keep the table; for a far one it is quicker to load the table afresh.
    fn depart(&mut self, run: &mut Run<'_>) -> Phase {
        let differing = self.start.iter().zip(&*self.tabu.permutation.sites).filter(|(a, b)| a != b).count();
        self.travel(0, differing * tuned::RELOAD_DIVISOR <= self.start.len(), run)
    }

    fn travel(&mut self, mut arrived: usize, keeps_table: bool, run: &mut Run<'_>) -> Phase {
        for _ in 0..if keeps_table { 1 } else { tuned::LINES_PER_STEP } {
            let sites = &*self.tabu.permutation.sites;
            arrived +=
                sites[arrived..].iter().zip(&self.start[arrived..]).take_while(|(a, b)| a == b).count();
            let Some(&site) = self.start.get(arrived) else {
                return if keeps_table { self.first_search() } else { Phase::Load(0) };
            };
            let other = self.tabu.fragment_on(site);
            if keeps_table {
                self.tabu.swap(Some((arrived, other)), i64::MIN, run);
            } else {
                self.tabu.permutation.swap(arrived, other);
            }
        }
        Phase::Travel { arrived, keeps_table }
    }

    fn load(&mut self, first: usize, run: &mut Run<'_>) -> Phase {
        let end = self.start.len().min(first + tuned::LINES_PER_STEP);
        if first == end {
            let phase = self.first_search();
            self.tabu.rescan(run);
            return phase;
        }
        (first..end).for_each(|r| self.tabu.permutation.load_line(r));
        Phase::Load(end)
    }

    fn first_search(&mut self) -> Phase {
        let (shortest, spread) = self.regime.tenure;
        let spread = self.start.len() * usize::from(spread) / HUNDRED as usize + tuned::TENURE_BASE;
        self.tabu.restart((shortest.into(), spread));
        Phase::Search { least: i64::MAX, stalled: 0 }
    }

    fn search(&mut self, least: i64, stalled: usize, child: &mut [u16], run: &mut Run<'_>) -> Phase {
        let cost = self.tabu.permutation.cost;
        if cost < self.child_cost {
            self.child_cost = cost;
            child.copy_from_slice(self.tabu.permutation.sites);
        }
        let (least, stalled) = if cost < least { (cost, 0) } else { (least, stalled + 1) };
        if self.regime.patience.is_none_or(|patience| stalled <= patience.into()) {
            self.tabu.swap(None, least, run);
            return Phase::Search { least, stalled };
        }
        let matrix = self.clustered[run.random.below(self.clustered.len())];
        let largest = child.len() * usize::from(self.regime.largest_cluster) / HUNDRED as usize;
        self.start.copy_from_slice(child);
        let view = self.tabu.permutation.view();
        cluster_swap::apply(view, matrix, largest, self.start, self.tabu.taken, &mut run.random);
        Phase::Depart(tuned::CLUSTER_STEPS - 1)
    }
}

impl Improver for IteratedTabu<'_> {
    fn plan(&self, run: &Run<'_>) -> Plan {
        let n = self.start.len() as u64;
        let steps = n * (isqrt(run.budget / n) * u64::from(self.regime.child_steps)).max(HUNDRED) / HUNDRED;
        let children = run.budget / steps;
        Plan { members: isqrt(children) * u64::from(self.regime.members) / HUNDRED, effort: run.part(steps) }
    }

    fn radius(&self) -> Percent {
        self.regime.radius.into()
    }

    fn randomize(&mut self, child: &mut [u16], random: &mut Random) {
        random.shuffle(child);
    }

    fn cross(&mut self, child: &mut [u16], first: &[u16], second: &[u16], random: &mut Random) {
        crossover::uniform_permutation(child, first, second, self.tabu.taken, random);
    }

    fn begin(&mut self, child: &[u16], is_fresh: bool, effort: u64, run: &Run<'_>) {
        self.steps_left = run.steps_in(effort).max(child.len() as u64);
        self.child_cost = i64::MAX;
        self.start.copy_from_slice(child);
        self.phase = Phase::Depart(0);
        self.was_grown ^= is_fresh;
        if let Some(growth) = self.growth.as_mut().filter(|_| is_fresh && self.was_grown) {
            growth.reset();
            self.phase = Phase::Grow(run.budget / tuned::GROWTH_DIVISOR);
        }
    }

    fn advance(&mut self, child: &mut [u16], run: &mut Run<'_>) -> Option<Score> {
        self.phase = match self.phase {
            Phase::Grow(steps) => self.grow(steps, child, &mut run.random),
            Phase::Depart(0) => self.depart(run),
            Phase::Depart(steps) => Phase::Depart(steps - 1),
            Phase::Travel { arrived, keeps_table } => self.travel(arrived, keeps_table, run),
            Phase::Load(first) => self.load(first, run),
            Phase::Search { least, stalled } => self.search(least, stalled, child, run),
        };
        self.steps_left = self.steps_left.saturating_sub((self.child_cost < i64::MAX).into());
        // A child ends only with a whole table, and not in the middle of a descent.
        let has_stalled =
            matches!(self.phase, Phase::Search { least, .. } if self.tabu.permutation.cost >= least);
        (self.steps_left == 0 && has_stalled).then_some(Score {
            violations: 0,
            cost: self.child_cost,
            moved: 0,
        })
    }
}
