//! The search for a problem with copies:
//!
//! ```text
//! start from today's copies, and add those that are missing greedily
//! until the budget is nearly used up:
//!     anneal over additions, drops, moves and ejections, while each site's price of room finds its level
//!     descend, with penalties that only rise, to a feasible placement
//! descend from the best placement
//! ```

use super::run::{Run, WHOLE};
use super::schedule::Schedule;
use crate::model::{Problem, held};
use crate::operators::{adaptation, interchange, placing};
use crate::parameters::copies as tuned;
use crate::parameters::fixed::{HUNDRED, STAGE_END, Stage};
use crate::parameters::penalty::{MEAN_DELTA, PROHIBITIVE};
use crate::parameters::temperature::ANNEAL_GUESS_SHIFT;
use crate::parameters::work;
use crate::random::{OCTAVE, decay};
use crate::root::isqrt;
use crate::state::CopyState;
use crate::storage::Arena;

/// The progress of the run at which the last descent begins.
const CLOSING: u64 = WHOLE - WHOLE / tuned::CLOSING_DIVISOR;

pub(super) struct Copies<'a> {
    state: CopyState<'a>,
    schedule: Schedule,
    /// The progress at which this anneal began, and at which the descent after it ends: `WHOLE` for the last descent.
    start: u64,
    end: u64,
    /// The mean scaled cost of a node at the start: the yardstick for temperatures and weights.
    level: i64,
    random_odds: usize,
    /// Nodes make their proposals in turn.
    node: usize,
    /// Proposals until the weights adapt.
    countdown: usize,
}

impl<'a> Copies<'a> {
    pub fn new(
        problem: Problem<'a>,
        start: Option<&[u16]>,
        run: &mut Run<'_>,
        arena: &mut Arena<'a>,
    ) -> Self {
        let mut state = CopyState::new(problem, arena);
        let nodes = state.graph.nodes;
        // Nodes with a today come first, so that new ones see what room is left.
        for is_new in [false, true] {
            for node in 0..nodes {
                if state.graph.current_site(node).is_none() == is_new {
                    match start {
                        Some(placement) => restore(&mut state, node, placement),
                        None => placing::place_greedily(&mut state, node),
                    }
                }
            }
        }
        state.work = 0;
        run.record_copies(&state);
        let level = (state.total().cost / nodes.max(1) as i64) << state.graph.scale;
        let schedule = Schedule::new((0, 0), tuned::RARITY, 0);
        Self {
            state,
            schedule,
            start: 0,
            end: 0,
            random_odds: if problem.is_plain_caching() { tuned::RANDOM_ODDS.0 } else { tuned::RANDOM_ODDS.1 },
            level: level.clamp(MEAN_DELTA.0, MEAN_DELTA.1),
            node: 0,
            countdown: 1,
        }
    }

    pub fn step(&mut self, run: &mut Run<'_>) {
        let now = run.progress();
        if now >= CLOSING && self.end < WHOLE {
            self.close(run);
        } else if now < CLOSING && (now >= self.end || self.end == WHOLE) {
            // The last descent is left again if the budget has grown.
            self.reheat(now, run);
        }
        let is_annealing = self.end < WHOLE && !self.schedule.is_over(run);
        let stage = is_annealing.then(|| self.schedule.update(run));
        if self.end < WHOLE {
            self.tighten(now, is_annealing);
        }
        while self.state.work < run.steps * run.step_work {
            let threshold = if is_annealing { self.schedule.threshold(&mut run.random) } else { 0 };
            let delta = interchange::try_change(
                &mut self.state,
                self.node,
                threshold,
                self.random_odds,
                &mut run.random,
            );
            if delta.is_some() && run.copy_is_due(self.state.work) {
                run.record_copies(&self.state);
            }
            if is_annealing {
                self.schedule.count_proposal(delta.is_some_and(|delta| delta > 0));
            }
            self.node = (self.node + 1) % self.state.graph.nodes;
            self.adapt_weights(stage);
        }
        if !is_annealing {
            run.record_copies(&self.state);
        }
    }

    /// Begins an anneal. Their length and their number both grow with the budget.
    fn reheat(&mut self, now: u64, run: &Run<'_>) {
        let sites = self.state.problem().sites() as u64;
        let sweep = self.state.graph.nodes as u64 * sites * (work::RULES + sites);
        let anneals = (isqrt(run.work_in(WHOLE) / sweep) * tuned::ANNEALS / HUNDRED).max(1);
        let effort = CLOSING / anneals + 1;
        self.end = if now + effort + effort / 2 < CLOSING { now + effort } else { CLOSING };
        self.start = now;
        let cold = self.end - (self.end - now) / tuned::DESCENT_DIVISOR;
        self.schedule = Schedule::new((now, cold), tuned::RARITY, self.level >> ANNEAL_GUESS_SHIFT);
        adaptation::reset_weights(
            &mut self.state.loads,
            &mut self.state.weights,
            self.level / tuned::FIRST_PRICE_DIVISOR,
        );
    }

    /// Narrows the margin and raises the hardness, as far as the anneal and its descent have come.
    fn tighten(&mut self, now: u64, is_annealing: bool) {
        let done = (now.saturating_sub(self.start) * STAGE_END as u64 / (self.end - self.start)) as Stage;
        let (left, (first, last)) = (STAGE_END - done, tuned::HARDNESS);
        self.state.margin = tuned::MARGIN * left / STAGE_END;
        self.state.hardness = if is_annealing {
            first + (last - first) * done / STAGE_END
        } else {
            let descended = (STAGE_END - left * tuned::DESCENT_DIVISOR as Stage).max(0);
            self.state.hardness.max(last << (tuned::DESCENT_OCTAVES * descended / STAGE_END))
        };
    }

    /// Goes back to the best placement, if there is one, and makes sure that it stays feasible.
    fn close(&mut self, run: &mut Run<'_>) {
        self.end = WHOLE;
        self.state.margin = 0;
        run.record_copies(&self.state);
        let Some((best, _)) = run.best() else { return };
        if run.score < self.state.score() {
            (0..self.state.graph.nodes).for_each(|node| restore(&mut self.state, node, best));
        }
        adaptation::reset_weights(&mut self.state.loads, &mut self.state.weights, PROHIBITIVE * self.level);
    }

    /// `stage` is that of the anneal, and `None` in a descent.
    fn adapt_weights(&mut self, stage: Option<Stage>) {
        self.countdown -= 1;
        if self.countdown > 0 {
            return;
        }
        self.countdown =
            self.state.problem().sites().max(self.state.graph.nodes / tuned::ADAPTATIONS_PER_SWEEP);
        match stage {
            Some(stage) => {
                let octaves = tuned::STEP_OCTAVES * OCTAVE * stage as u32 / STAGE_END as u32;
                adaptation::steer_prices(&mut self.state, decay(tuned::FIRST_STEP, octaves));
            }
            None => adaptation::harden(&mut self.state, tuned::DESCENT_RISE),
        }
    }
}

/// Gives a node the sites that `placement` has for its leader, cut down or filled up to its range.
fn restore(state: &mut CopyState<'_>, node: usize, placement: &[u16]) {
    let (width, (least, most)) = (state.problem().shape().slots(), state.range(node));
    state.place(node, held(&placement[state.graph.leader(node) * width..][..most.min(width)]));
    placing::fill_up(state, node, least);
}
