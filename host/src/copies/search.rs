//! One thread's search: a start, then rounds of annealing and descent, each longer than the last.

use super::anneal::{Schedule, anneal};
use super::budget::Until;
use super::descent::{Scope, descend, return_sets};
use super::parameters::*;
use super::score::Score;
use super::state::State;
use super::walker::Walk;

/// When a placement is good enough, if it is feasible and balanced.
#[derive(Clone, Copy)]
pub(super) struct Enough {
    /// The search ends at this cost.
    pub target: f64,
    /// No placement has a lower cost, or fewer moves.
    pub least_cost: f64,
    pub least_moves: i32,
}

pub(super) struct Best<'a, 'r> {
    pub state: State<'a>,
    pub score: Score,
    enough: Enough,
    /// It gets the cost of each new best that is feasible.
    report: &'r dyn Fn(f64),
}

impl<'a> Best<'a, '_> {
    /// Keeps a state if it is the best so far, and says whether to search on.
    fn offer(&mut self, state: &State<'a>) -> bool {
        let score = state.score();
        if score < self.score {
            self.state.clone_from(state);
            self.score = score;
            if score.is_feasible() {
                (self.report)(state.total.cost);
            }
        }
        !self.meets_target() && !self.is_unbeatable()
    }

    pub fn meets_target(&self) -> bool {
        self.score.is_sound() && self.state.total.cost <= self.enough.target
    }

    fn is_cheapest(&self) -> bool {
        self.score.is_sound() && self.state.total.cost <= self.enough.least_cost
    }

    fn is_unbeatable(&self) -> bool {
        self.is_cheapest() && self.state.total.moves <= self.enough.least_moves
    }

    /// Anneals from the walk's state and descends, by the position `end`.
    fn round(&mut self, walk: &mut Walk<'a, '_>, schedule: Schedule, end: f64, is_last: bool) {
        let cooled = end - DESCENT_PART * (end - walk.budget.position());
        anneal(walk, schedule, cooled, |state| self.offer(state) || (is_last && !self.meets_target()));
        if !self.meets_target() {
            if !walk.state.score().is_sound() {
                let position = end + SOUNDNESS_OVERRUN * (end - cooled);
                descend(walk, Scope::Soundness, Until { position, work: 0 });
            }
            self.settle(walk, Until { position: end, work: 0 });
        }
    }

    fn settle(&mut self, walk: &mut Walk<'a, '_>, until: Until) {
        descend(walk, Scope::All, until);
        return_sets(walk);
        if walk.state.units.instance.problem.has_missing_links() || !walk.state.units.is_exact() {
            walk.state = walk.state.recounted();
        }
        self.offer(&walk.state);
    }
}

pub(super) fn search<'a, 'r>(
    walk: &mut Walk<'a, '_>,
    is_structured: bool,
    enough: Enough,
    report: &'r dyn Fn(f64),
) -> Best<'a, 'r> {
    let units = walk.state.units;
    descend(walk, Scope::Faults, Until::END);
    let start = walk.state.recounted();
    let mut best = Best { state: start.clone(), score: start.score(), enough, report };
    if best.score.is_feasible() {
        report(start.total.cost);
    }
    // The work of the first round, and the descent before it, as a part of the budget.
    let sweeps = |walk: &Walk<'_, '_>, count: f64| {
        count * units.sweep_work() as f64 * walk.budget.position() / walk.budget.work.max(1) as f64
    };
    walk.budget.read();
    let work = walk.budget.work + FIRST_DESCENT_SWEEPS * units.sweep_work();
    best.settle(walk, Until { position: walk.budget.position() + FIRST_DESCENT_PART, work });
    let (for_cost, has_today) = (Schedule::for_cost(walk, is_structured), units.instance.problem.has_today);
    walk.budget.read();
    walk.make_shortlists(SHORTLIST_PART / sweeps(walk, 1.0));
    walk.budget.read();
    // With shortlists, several brief rounds are luckier than one long one.
    let listed = if walk.shortlists.is_empty() { 1.0 } else { SHORTLISTED_SWEEP };
    let (mut length, longest) = (sweeps(walk, FIRST_SWEEPS), sweeps(walk, listed * MOST_SWEEPS));
    let shortest = length;
    let last = if has_today { 1.0 - TIES_PART } else { 1.0 };
    let mut is_first = true;
    while walk.budget.position() < last && best.offer(&walk.state) {
        let (now, is_for_ties) = (walk.budget.position(), best.is_cheapest());
        // The first descent moves much in order to balance, and a short anneal would not take it all back.
        walk.state.clone_from(if std::mem::take(&mut is_first) && has_today && !is_for_ties {
            &start
        } else {
            &best.state
        });
        let next = (GROWTH * length).min(longest);
        let end = if now + length + next > last { last } else { now + length };
        best.round(walk, for_cost.filter(|_| !is_for_ties).unwrap_or(Schedule::TIES), end, false);
        walk.budget.read();
        length = next;
    }
    let total = best.state.total;
    if has_today && !best.meets_target() && total.moves + total.promotions > 0 {
        walk.state.clone_from(&best.state);
        let length = if best.is_unbeatable() { shortest } else { length };
        best.round(walk, Schedule::TIES, (walk.budget.position() + length).min(1.0), true);
    }
    best
}
