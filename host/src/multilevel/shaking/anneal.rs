//! Annealing over shakes, with the weights of the penalties steered on the way.

use super::shake::Shaker;
use super::state::State;
use super::swap;
use crate::multilevel::cycle::Solution;
use crate::multilevel::parameters::*;
use crate::multilevel::refinement::anneal::{exponential, steered};
use crate::multilevel::refinement::penalties::Penalties;
use crate::multilevel::refinement::repair::repair;
use crate::multilevel::sites::BARRED;
use crate::multilevel::task::COST_LIMIT;
use crate::multilevel::worker::Worker;

/// Finds a placement that keeps every rule, which may take all of the worker's budget.
pub(super) fn pack(state: State<'_>, worker: &mut Worker<'_>) -> Solution {
    let mut run = Run::new(state);
    run.close(HASTY_RISE, worker);
    Solution::of(&run.state.partition)
}

/// Spends the worker's budget. `rates` are the parts of the shakes that go uphill at first and at last. `closing` is
/// the part of the budget to keep for getting back within the limits.
pub(super) fn anneal(state: State<'_>, rates: (f64, f64), closing: f64, worker: &mut Worker<'_>) -> Solution {
    let mut run = Run::new(state);
    worker.with_share(1.0 - closing, |worker| {
        worker.with_share(OPENING_SHARE, |worker| run.open(worker));
        run.cool(rates, worker);
    });
    run.close(CLOSING_RISE, worker);
    let closed = Solution::of(&run.state.partition);
    run.polish(worker);
    closed.or(Solution::of(&run.state.partition))
}

struct Run<'a> {
    state: State<'a>,
    shaker: Shaker,
    temperature: f64,
    /// The integral part of the move penalty.
    multiplier: f64,
    /// The shakes or descents after which the weights adapt.
    period: usize,
    /// Seeds are taken in order, which keeps the nodes near them in the cache.
    cursor: usize,
}

impl<'a> Run<'a> {
    fn new(mut state: State<'a>) -> Self {
        let (graph, mean_cost) = (state.partition.graph, state.mean_cost());
        if state.partition.sites.move_limit.is_some() {
            state.move_penalty = first_move_penalty(&mut state).max(mean_cost * LEAST_FIRST_MOVE_PENALTY);
        }
        Self {
            shaker: Shaker::new(graph),
            temperature: mean_cost * FIRST_SHAKE_TEMPERATURE,
            multiplier: state.move_penalty,
            period: (graph.nodes() / SHAKE_PERIODS)
                .max(state.partition.room.len() / WEIGHTS_PER_SHAKE)
                .max(LEAST_PERIOD),
            cursor: 0,
            state,
        }
    }

    fn next_node(&mut self) -> usize {
        self.cursor += 1;
        self.cursor % self.state.partition.graph.nodes()
    }

    /// Plain descent, which finds the weights sooner than shakes do.
    fn open(&mut self, worker: &mut Worker<'_>) {
        while worker.left() > 0 && self.cursor < OPENING_SWEEPS * self.state.partition.graph.nodes() {
            for _ in 0..self.period {
                let node = self.next_node();
                self.shaker.descend_from(&mut self.state, node);
            }
            self.state.report_work(worker);
            self.adapt(0.0);
        }
    }

    /// The temperature is steered so that the part of the shakes that go uphill falls geometrically.
    fn cool(&mut self, (hot, cold): (f64, f64), worker: &mut Worker<'_>) {
        let budget = worker.left() as f64;
        while let left @ 1.. = worker.left() {
            let done = 1.0 - left as f64 / budget;
            let due = hot * libm::pow(cold / hot, done) * self.period as f64;
            let uphill = self.shake(|_| true, worker);
            self.temperature = steered(self.temperature, due, uphill as f64);
            self.adapt((done / WEIGHTS_FALL_UNTIL).min(1.0));
        }
    }

    /// Makes the shakes of one period, and says how many went uphill. Only those that `admits` accepts may be kept.
    fn shake(&mut self, admits: impl Fn(&State<'_>) -> bool, worker: &mut Worker<'_>) -> usize {
        let mut uphill = 0;
        for count in 1..=self.period {
            let (seed, state) = (self.next_node(), &mut self.state);
            self.shaker.shake(state, seed, &mut worker.random);
            if state.delta <= self.temperature * exponential(worker.random.bits() as u32) && admits(state) {
                uphill += usize::from(state.delta > self.temperature * LEAST_UPHILL);
            } else {
                state.undo_to(0);
            }
            state.commit();
            if worker.random.chance(SWAP_CHANCE) {
                self.swap(seed, worker);
            }
            self.state.report_work(worker);
            if count % SEEDS_BETWEEN_CHECKS == 0 && worker.left() == 0 {
                break;
            }
        }
        uphill
    }

    /// Tries a swap for a node, if its site is overfull.
    fn swap(&mut self, node: usize, worker: &mut Worker<'_>) {
        if self.state.partition.is_overfull(self.state.partition.site(node)) {
            swap::relieve(&mut self.state, node, &mut worker.random);
        }
    }

    /// `done` is how far the weights' schedule has come, from 0 to 1.
    fn adapt(&mut self, done: f64) {
        let state = &mut self.state;
        state.penalties.adapt(&state.partition, done);
        // A PI controller makes the moves meet the limit.
        if let Some(limit) = state.partition.sites.move_limit {
            let error = -state.partition.moves_left as f64 / (limit as f64 + LIMIT_SMOOTHING);
            let step = (INTEGRAL_GAIN * error).clamp(-INTEGRAL_STEP, INTEGRAL_STEP);
            self.multiplier = (self.multiplier * (1.0 + step)).clamp(1.0, COST_LIMIT);
            state.move_penalty =
                self.multiplier * (1.0 + PROPORTIONAL_GAIN * error).clamp(PROPORTIONAL.0, PROPORTIONAL.1);
        }
    }

    /// Descends under penalties that grow by `rise` in each sweep, until the placement keeps every rule.
    fn close(&mut self, rise: f64, worker: &mut Worker<'_>) {
        let (graph, sites) = (self.state.partition.graph, self.state.partition.sites);
        let mut overtime = 0;
        while !self.state.partition.score().is_sound() && overtime < OVERTIME_SWEEPS {
            overtime += usize::from(worker.left() == 0);
            for node in 0..graph.nodes() {
                self.leave_if_illegal(node, worker);
                let (partition, site) = (&self.state.partition, self.state.partition.site(node));
                if partition.is_overfull(site)
                    || partition.is_over_move_limit() && sites.moves_on(graph.terms.row(node), site) > 0
                {
                    self.shaker.descend_from(&mut self.state, node);
                    self.swap(node, worker);
                }
            }
            self.state.work += (graph.nodes() + sites.capacities.len()) as u64;
            self.state.report_work(worker);
            let rise = if overtime > 0 { HASTY_RISE } else { rise };
            self.state.penalties.raise(&self.state.partition, rise);
            if self.state.partition.is_over_move_limit() {
                self.state.move_penalty = (self.state.move_penalty * CLOSING_MOVE_RISE).min(COST_LIMIT);
            }
        }
        repair(&mut self.state.partition, worker);
    }

    /// Min-conflicts: a node that breaks a rule goes to the other site where it breaks fewest, even if that is no
    /// better, so that the clash moves on to a node that can resolve it.
    fn leave_if_illegal(&mut self, node: usize, worker: &mut Worker<'_>) {
        let partition = &self.state.partition;
        let (from, count) = (partition.site(node), partition.sites.count);
        if partition.violations(node, from) == 0 {
            return;
        }
        let first = worker.random.below(count);
        let allowed =
            (first..count).chain(0..first).filter(|&to| to != from && partition.own_cost(node, to) < BARRED);
        let to = allowed.min_by_key(|&to| (partition.violations(node, to), partition.more_moves(node, to)));
        self.state.work += (count * (1 + partition.graph.conflicts.row(node).len())) as u64;
        self.state.partition.send(node, to.unwrap_or(from));
    }

    /// Shakes that overfill no site and keep within the limit on moves, while the temperature falls to 0.
    fn polish(&mut self, worker: &mut Worker<'_>) {
        self.state.penalties =
            Penalties::new(&self.state.partition, self.state.mean_cost() * PROHIBITIVE_WEIGHT);
        self.state.move_penalty = self.multiplier;
        let (budget, first) = (worker.left() as f64, self.temperature * POLISHING_TEMPERATURE);
        while let left @ 1.. = worker.left() {
            self.temperature = first * left as f64 / budget;
            let least_left = self.state.partition.moves_left.min(0);
            self.shake(|state| state.partition.moves_left >= least_left && !state.has_overfilled(), worker);
        }
    }
}

/// The penalty at which as many single moves gain as the limit has left.
fn first_move_penalty(state: &mut State<'_>) -> f64 {
    let nodes = 0..state.partition.graph.nodes();
    let mut gains: Vec<f64> = nodes.filter_map(|node| Some(-state.targets(node, None).free?.delta)).collect();
    gains.sort_unstable_by(|a, b| b.total_cmp(a));
    gains.get(state.partition.moves_left.max(0) as usize).copied().unwrap_or(0.0)
}
