//! Improves a child of the tuned method by annealing: on coarse groups of fragments first where there are many,
//! then on finer ones, and last by shakes where rules tie them down.

use super::coarsen::Hierarchy;
use super::cooling::Cooling;
use super::crossover;
use super::devns::{Improver, Plan};
use super::run::Run;
use super::shake::Shaking;
use crate::Shape;
use crate::random::Random;
use crate::storage::{Arena, Need};
use crate::walk::{Mend, Score, Settle, Walk};

/// The constants for one kind of problem, found by a parameter search.
struct Regime {
    /// A level is worth having if it has this part fewer units than the one below. `None` for a single level.
    shrink: Option<usize>,
    /// The number of children is this many percent of the square root of the budget over the problem's bulk.
    children: u64,
    /// The number of members is this many percent of the square root of the number of children.
    members: u64,
    /// The rate of uphill changes, in tenths of an octave below one for each visit: at the beginning for a fresh
    /// start and for a child of two members, and at the end.
    hot: u32,
    warm: u32,
    cold: u32,
    /// This many percent of a child's effort go on shakes, which need levels for their scratch.
    shakes: u64,
}

/// Few fragments to a site, or dense traffic.
const FLAT: Regime =
    Regime { shrink: None, children: 15, members: 120, hot: 17, warm: 32, cold: 60, shakes: 0 };
/// Many fragments to a site, with sparse traffic.
const LAYERED: Regime =
    Regime { shrink: Some(8), children: 52, members: 55, hot: 23, warm: 42, cold: 87, shakes: 0 };
/// The same, with rules that leave little to group, so that shakes have to do what levels cannot.
const TIED: Regime =
    Regime { shrink: Some(64), children: 5, members: 45, hot: 25, warm: 47, cold: 86, shakes: 62 };

/// With less work than this many times the problem's bulk, single moves would end with too many rules broken.
const SHORT: u64 = 256;

enum Task {
    Mend(Mend),
    Coarsen(usize),
    Load,
    Anneal(Cooling),
    Shake(Shaking),
    Settle(Settle),
}

pub(super) struct Annealer<'a> {
    walk: Walk<'a>,
    hierarchy: Hierarchy<'a>,
    regime: &'static Regime,
    bulk: u64,
    task: Task,
    level: u8,
    is_fresh: bool,
    /// The child has too little time for levels and single moves, and is only shaken.
    is_short: bool,
    /// The progress of the run at which the child should be done, and how much of the way there goes on shakes.
    end: u64,
    shaking: u32,
    /// The child's second parent, where there are levels.
    guide: &'a mut [u16],
    chosen: &'a mut [u8],
}

impl<'a> Annealer<'a> {
    pub const fn need(shape: Shape) -> Need {
        Hierarchy::need(shape).of::<u16>(shape.fragments).of::<u8>(shape.sites)
    }

    /// Its first child is the walk's placement, settled.
    pub fn new(walk: Walk<'a>, scratch: &'a mut [u32], arena: &mut Arena<'a>) -> Self {
        let (problem, shape) = (walk.graph.problem, walk.graph.problem.shape());
        let is_sparse = walk.graph.link_count() / walk.units().max(1) <= walk.units() / 4;
        let is_tied = problem.limits_moves() || 2 * problem.data.members().len() > shape.fragments;
        let regime = match Hierarchy::suits(shape) && is_sparse {
            false => &FLAT,
            true if is_tied => &TIED,
            true => &LAYERED,
        };
        let mut hierarchy = Hierarchy::new(shape, scratch, arena);
        hierarchy.scratch().fill(0);
        Self {
            hierarchy,
            regime,
            bulk: walk.bulk(),
            walk,
            task: if regime.shakes > 0 {
                Task::Mend(Mend::default())
            } else {
                Task::Settle(Settle::default())
            },
            level: 0,
            is_fresh: true,
            is_short: false,
            end: 0,
            shaking: 0,
            guide: arena.take(shape.fragments),
            chosen: arena.take(shape.sites),
        }
    }

    /// Adds a level, or begins on the coarsest. A child's groups are fragments that both parents keep together.
    fn coarsen(&mut self, child: &[u16], shrink: usize, random: &mut Random) {
        let is_free = self.is_fresh && !self.walk.graph.problem.limits_moves();
        let guides: &[&[u16]] = if is_free { &[] } else { &[child, self.guide] };
        self.walk.work += 8 * self.walk.graph.link_count() as u64;
        if self.hierarchy.deepen(&self.walk.graph, child, guides, shrink, random) {
            self.level += 1;
            self.walk.regroup(self.hierarchy.labels(self.level.into()));
        } else {
            self.enter(self.level, child);
        }
    }

    fn enter(&mut self, level: u8, child: &[u16]) {
        if level != self.level {
            self.walk.regroup(self.hierarchy.labels(level.into()));
        }
        self.walk.place(child);
        (self.level, self.task) = (level, Task::Load);
    }

    /// Each level takes twice its even share of what is left, as against the finer ones.
    fn cooling(&mut self, now: u64) -> Cooling {
        let share = self.end.saturating_sub(now + u64::from(self.shaking)) * 2 / (2 + u64::from(self.level));
        let is_hot = self.is_fresh && usize::from(self.level) == self.hierarchy.depth;
        let rates = (if is_hot { self.regime.hot } else { self.regime.warm }, self.regime.cold);
        Cooling::new(&mut self.walk, (now, now + share), rates)
    }
}

impl Improver for Annealer<'_> {
    fn plan(&self, run: &Run<'_>) -> Plan {
        let ratio = run.budget.saturating_mul(run.quantum) / self.bulk;
        let children = (ratio.isqrt() * self.regime.children / 100).max(1);
        Plan {
            members: children.isqrt() * self.regime.members / 100,
            effort: run.part(run.budget / children),
        }
    }

    /// With levels or a limit on moves, the heat alone does better.
    fn randomize(&mut self, child: &mut [u16], random: &mut Random) {
        let problem = self.walk.graph.problem;
        if self.regime.shrink.is_none() && !problem.limits_moves() {
            child.fill_with(|| random.below(problem.sites()) as u16);
        }
    }

    fn cross(&mut self, child: &mut [u16], first: &[u16], second: &[u16], random: &mut Random) {
        if self.regime.shrink.is_some() {
            child.copy_from_slice(first);
            self.guide.copy_from_slice(second);
        } else {
            crossover::whole_sites(child, first, second, self.chosen, random);
        }
    }

    fn begin(&mut self, child: &[u16], is_fresh: bool, effort: u64, run: &Run<'_>) {
        // A little of the effort is kept for settling.
        (self.is_fresh, self.end, self.hierarchy.depth) =
            (is_fresh, run.progress() + effort - effort / 32, 0);
        self.is_short = self.regime.shakes > 0 && run.work_in(effort) / self.bulk < SHORT;
        self.shaking = if self.is_short { u32::MAX } else { (effort * self.regime.shakes / 100) as u32 };
        if is_fresh {
            self.guide.copy_from_slice(child);
        }
        match self.regime.shrink.filter(|_| !self.is_short) {
            Some(shrink) => self.task = Task::Coarsen(shrink),
            None => self.enter(0, child),
        }
    }

    fn advance(&mut self, child: &mut [u16], run: &mut Run<'_>) -> Option<Score> {
        while !run.step_is_done(&self.walk) {
            match &mut self.task {
                Task::Mend(mend) => {
                    if !mend.advance(&mut self.walk, self.hierarchy.scratch()) {
                        self.task = Task::Settle(Settle::default());
                    }
                    run.glance(&self.walk);
                }
                &mut Task::Coarsen(shrink) => self.coarsen(child, shrink, &mut run.random),
                Task::Load if !self.walk.is_loaded() => self.walk.load_next(),
                Task::Load => self.task = Task::Anneal(self.cooling(run.progress())),
                Task::Anneal(cooling) if !cooling.schedule.is_over(run) => {
                    cooling.advance(&mut self.walk, run)
                }
                Task::Anneal(_) if self.level > 0 => {
                    self.walk.write_placement(child);
                    self.enter(self.level - 1, child);
                }
                Task::Anneal(_) if self.shaking > 0 => {
                    let (walk, scratch) = (&mut self.walk, self.hierarchy.scratch());
                    self.task = Task::Shake(Shaking::new(walk, scratch, run, self.end, !self.is_short));
                }
                Task::Shake(shaking) if !shaking.schedule.is_over(run) => {
                    shaking.advance(&mut self.walk, self.hierarchy.scratch(), run);
                }
                Task::Anneal(_) | Task::Shake(_) => self.task = Task::Settle(Settle::default()),
                Task::Settle(settle) => {
                    // The first child is only a fall-back, so it must not take the time that the levels need.
                    let is_enough = self.end == 0
                        && self.regime.shrink.is_some()
                        && self.walk.is_feasible()
                        && run.steps > 100.max(run.budget / 32);
                    if is_enough || !settle.advance(&mut self.walk) {
                        run.record(&self.walk);
                        self.walk.write_placement(child);
                        return Some(self.walk.score());
                    }
                    run.glance(&self.walk);
                }
            }
        }
        None
    }
}
