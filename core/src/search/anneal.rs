//! Improves a child of the tuned method by multilevel annealing:
//!
//! ```text
//! while the graph shrinks: coarsen it
//! for each level, from coarse to fine: anneal by moves and swaps
//! in the tied regime: anneal by shakes
//! repair, and descend to a local optimum
//! ```

use super::cooling::Cooling;
use super::devns::{Improver, Plan};
use super::lazy_budget;
use super::population::Population;
use super::run::{Run, WHOLE};
use super::shake::Shaking;
use crate::model::Shape;
use crate::operators::coarsen::Hierarchy;
use crate::operators::crossover;
use crate::operators::descent::Descent;
use crate::operators::repair::Repair;
use crate::parameters::anneal::{self as tuned, Regime};
use crate::parameters::fixed::HUNDRED;
use crate::parameters::lazy_budget::{COLD, ONLY_ANNEAL_COLD};
use crate::parameters::work;
use crate::random::Random;
use crate::root::isqrt;
use crate::state::{Score, SearchState};
use crate::storage::{Arena, Need};

/// Where the pseudocode has got to, so that it can stop after any step.
enum Task {
    /// Only for the first child.
    Repair(Repair),
    /// With the regime's `shrink`.
    Coarsen(usize),
    /// Computing a level's gain matrix.
    Load,
    Anneal(Cooling),
    Shake(Shaking),
    Descent(Descent),
}

pub(super) struct Annealer<'a> {
    state: SearchState<'a>,
    hierarchy: Hierarchy<'a>,
    regime: &'static Regime,
    /// That of the finest graph.
    problem_size: u64,
    task: Task,
    level: u8,
    /// The child has no parents.
    is_fresh: bool,
    /// The child has too little time for levels and single moves, and is only shaken.
    is_short: bool,
    /// The progress of the run at which the child's final descent begins; 0 for the first child.
    end: u64,
    /// How much of the progress before `end` goes on shakes.
    shake_effort: u32,
    /// The child's second parent, where there are levels.
    guide: &'a mut [u16],
    /// Scratch for crossover.
    chosen: &'a mut [u8],
}

/// The regime while no move budget is enforced.
fn regime_for(state: &SearchState<'_>) -> &'static Regime {
    let problem = state.problem();
    let mean_degree = state.graph.edge_count() / state.nodes().max(1);
    let is_mostly_apart = 2 * problem.data.members().len() > problem.fragments();
    if !Hierarchy::suits(problem.shape()) || mean_degree > state.nodes() / tuned::SPARSE_DIVISOR {
        &tuned::FLAT
    } else if is_mostly_apart {
        &tuned::TIED
    } else {
        &tuned::LAYERED
    }
}

impl<'a> Annealer<'a> {
    pub const fn need(shape: Shape) -> Need {
        Hierarchy::need(shape).of::<u16>(shape.fragments).of::<u8>(shape.sites)
    }

    /// Its first child is the state's placement, repaired and descended.
    pub fn new(mut state: SearchState<'a>, scratch: &'a mut [u32], arena: &mut Arena<'a>) -> Self {
        let shape = state.problem().shape();
        state.ignores_budget = state.limits_moves();
        let regime = regime_for(&state);
        let mut hierarchy = Hierarchy::new(shape, scratch, arena);
        hierarchy.scratch().fill(0);
        Self {
            hierarchy,
            regime,
            problem_size: state.problem_size(),
            state,
            task: if regime.shakes > 0 {
                Task::Repair(Repair::default())
            } else {
                Task::Descent(Descent::default())
            },
            level: 0,
            is_fresh: true,
            is_short: false,
            end: 0,
            shake_effort: 0,
            guide: arena.take(shape.fragments),
            chosen: arena.take(shape.sites),
        }
    }

    /// Adds a level, or else starts on the coarsest. No edge that a parent cuts is contracted, which makes this a
    /// crossover. Under a move budget a fresh child is guided too, so that contracting it moves nothing.
    fn coarsen(&mut self, child: &[u16], shrink: usize, random: &mut Random) {
        let is_unguided = self.is_fresh && !self.state.limits_moves();
        let guides: &[&[u16]] = if is_unguided { &[] } else { &[child, self.guide] };
        self.state.work += work::GRAPH_ITEM * self.state.graph.edge_count() as u64;
        if self.hierarchy.add_level(&self.state.graph, child, guides, shrink, random) {
            self.contract_to(self.level + 1);
        } else {
            self.start_level(self.level, child);
        }
    }

    fn contract_to(&mut self, level: u8) {
        if level != self.level {
            self.level = level;
            self.state.contract(self.hierarchy.labels(level.into()));
        }
    }

    fn start_level(&mut self, level: u8, child: &[u16]) {
        self.contract_to(level);
        self.state.place(child);
        self.task = Task::Load;
    }

    /// The anneal of this level, from now on.
    fn cooling(&mut self, run: &Run<'_>) -> Cooling {
        let now = run.progress();
        let left = self.end.saturating_sub(now + u64::from(self.shake_effort));
        let effort = left * tuned::LEVEL_SHARES / (tuned::LEVEL_SHARES + u64::from(self.level));
        let is_hot = self.is_fresh && usize::from(self.level) == self.hierarchy.depth;
        let is_brief =
            self.regime.shrink.is_none() && run.work_in(effort) / self.problem_size < tuned::BRIEF_ANNEAL;
        let hot = if is_brief { tuned::BRIEF_HOT } else { self.regime.hot };
        let rarity = (if is_hot { hot } else { self.regime.warm }, self.regime.cold);
        Cooling::new(&mut self.state, (now, now + effort), rarity)
    }

    /// Whether the child in hand shows that the move budget binds.
    fn child_needs_budget(&self, is_first_anneal: bool, run: &Run<'_>) -> bool {
        let is_only_anneal = is_first_anneal && self.regime.shrink.is_none() && self.end > WHOLE / 2;
        let cold = if is_only_anneal { ONLY_ANNEAL_COLD } else { COLD };
        match &self.task {
            // `advance` watches the first child move by move.
            _ if self.end == 0 => false,
            Task::Coarsen(_) | Task::Load => false,
            Task::Anneal(Cooling { schedule, .. })
                if !schedule.is_over(run) && schedule.stage(run) < cold =>
            {
                false
            }
            _ => lazy_budget::is_shown_to_bind(self.state.problem(), self.state.score(), run),
        }
    }

    fn enforce_budget(&mut self) {
        self.state.ignores_budget = false;
        if self.regime.shrink.is_some() {
            self.regime = &tuned::TIED;
        }
    }

    /// Whether this is the first child, and its descent has begun to take time that the levels need.
    fn first_descent_is_overdue(&self, run: &Run<'_>) -> bool {
        self.end == 0
            && self.regime.shrink.is_some()
            && self.state.is_feasible()
            && run.steps > tuned::FIRST_DESCENT_STEPS.max(run.budget / tuned::FIRST_DESCENT_DIVISOR)
    }
}

impl Improver for Annealer<'_> {
    /// Enforces the move budget once it is seen to bind. The child in hand goes on, with penalties for its excess,
    /// unless it is a long one and far over: that starts again from the best placement.
    fn review(&mut self, child: &mut [u16], population: &mut Population<'_>, run: &Run<'_>) {
        let problem = self.state.problem();
        let binds = self.state.ignores_budget
            && (self.child_needs_budget(population.len() == 1, run)
                || lazy_budget::best_member_shows_it(problem, population, run));
        if !binds {
            return;
        }
        let restarts = self.regime.shakes > 0 && lazy_budget::is_far_exceeded(problem, self.state.moved());
        self.enforce_budget();
        population.enforce_budget(problem);
        if restarts && let Some((best, _)) = run.best() {
            child.copy_from_slice(best);
            self.contract_to(0);
            self.begin(child, true, self.plan(run).effort.min(WHOLE - run.progress()), run);
        }
    }

    fn plan(&self, run: &Run<'_>) -> Plan {
        let problem_sizes = run.budget.saturating_mul(run.step_work) / self.problem_size;
        let children = (isqrt(problem_sizes) * self.regime.children / HUNDRED).max(1);
        Plan {
            members: isqrt(children) * self.regime.members / HUNDRED,
            effort: run.part(run.budget / children),
        }
    }

    /// With levels or a move budget, a hot anneal of the last child does better than a random start.
    fn randomize(&mut self, child: &mut [u16], random: &mut Random) {
        let sites = self.state.problem().sites();
        if self.regime.shrink.is_none() && !self.state.limits_moves() {
            child.fill_with(|| random.below(sites) as u16);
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
        self.is_fresh = is_fresh;
        self.end = run.progress() + effort - effort / tuned::DESCENT_DIVISOR;
        self.hierarchy.depth = 0;
        self.is_short =
            self.regime.shakes > 0 && run.work_in(effort) / self.problem_size < tuned::SHORT_CHILD;
        self.shake_effort =
            if self.is_short { u32::MAX } else { (effort * self.regime.shakes / HUNDRED) as u32 };
        if is_fresh {
            self.guide.copy_from_slice(child);
        }
        match self.regime.shrink.filter(|_| !self.is_short) {
            Some(shrink) => self.task = Task::Coarsen(shrink),
            None => self.start_level(0, child),
        }
    }

    fn advance(&mut self, child: &mut [u16], run: &mut Run<'_>) -> Option<Score> {
        while !run.step_is_done(&self.state) {
            // The first child makes no move without cause, so if it uses the budget up, that binds.
            if self.end == 0
                && self.state.ignores_budget
                && lazy_budget::is_used_up(self.state.problem(), self.state.moved())
            {
                self.enforce_budget();
            }
            let is_overdue = self.first_descent_is_overdue(run);
            let state = &mut self.state;
            match &mut self.task {
                Task::Repair(repair) => {
                    if !repair.advance(state, self.hierarchy.scratch()) {
                        self.task = Task::Descent(Descent::default());
                    }
                    run.record_throttled(state);
                }
                &mut Task::Coarsen(shrink) => self.coarsen(child, shrink, &mut run.random),
                Task::Load if !state.is_loaded() => state.load_next(),
                Task::Load => self.task = Task::Anneal(self.cooling(run)),
                Task::Anneal(cooling) if !cooling.schedule.is_over(run) => cooling.advance(state, run),
                Task::Anneal(_) if self.level > 0 => {
                    state.write_placement(child);
                    self.start_level(self.level - 1, child);
                }
                Task::Anneal(_) if self.shake_effort > 0 => {
                    let scratch = self.hierarchy.scratch();
                    self.task = Task::Shake(Shaking::new(state, scratch, run, self.end, !self.is_short));
                }
                Task::Shake(shaking) if !shaking.schedule.is_over(run) => {
                    shaking.advance(state, self.hierarchy.scratch(), run);
                }
                Task::Anneal(_) | Task::Shake(_) => self.task = Task::Descent(Descent::default()),
                Task::Descent(descent) => {
                    if is_overdue || !descent.advance(state) {
                        run.record(state);
                        state.write_placement(child);
                        return Some(state.score());
                    }
                    run.record_throttled(state);
                }
            }
        }
        None
    }
}
