//! Judges a change by one number: its objective, plus an augmented Lagrangian for each limit and budget.
//!
//! The penalty of an excess `e` has the slope `clamp(price + stiffness × e, 0, ceiling)`. After each sweep, the price
//! moves to that slope, or part of the way. So a limit that binds finds its true price while the stiffness is low, and placements may still
//! cross it; a high stiffness then makes it hold. Only bands have a ceiling, since they may be out of reach.

use std::ops::Range;

use super::constraints::Edge;
use super::parameters::*;
use super::score::Judge;
use super::state::State;
use super::tally::Tally;
use super::units::Units;

/// What an anneal lowers.
#[derive(Clone, Copy)]
pub(super) enum Objective {
    /// With the size of a typical change.
    Cost(f64),
    /// Moves, copying and promotions, by changes that leave the cost as it is.
    Ties,
}

#[derive(Clone, Copy, Default)]
struct Spring {
    stiffness: f64,
    /// `ceiling ÷ stiffness`.
    reach: f64,
}

impl Spring {
    /// `stretch` is `excess + price ÷ stiffness`.
    #[inline(always)]
    fn held(self, stretch: f64) -> f64 {
        let stretch = if stretch > 0.0 { stretch } else { 0.0 };
        if stretch < self.reach { stretch } else { self.reach }
    }

    #[inline(always)]
    fn change(self, stretch: f64, more: f64) -> f64 {
        let energy = |stretch: f64| self.held(stretch) * (stretch - 0.5 * self.held(stretch));
        self.stiffness * (energy(stretch + more) - energy(stretch))
    }
}

pub(super) struct Penalty {
    objective: Objective,
    /// The size of a typical change of the objective.
    scale: f64,
    per_move: f64,
    per_promotion: f64,
    per_copying: f64,
    /// By limit, and then by budget.
    springs: Vec<Spring>,
    /// `price ÷ stiffness`, as site × limit and then by budget.
    shifts: Vec<f64>,
    mean_size: f64,
}

impl Penalty {
    pub fn new(units: &Units<'_>, objective: Objective) -> Self {
        let (constraints, budgets) = (&units.constraints, units.constraints.budgets.len());
        let mean_size = units.sizes.iter().sum::<f64>().max(1.0) / units.len().max(1) as f64;
        let dearest = units.instance.unit_costs.iter().copied().fold(1, i64::max) as f64;
        let (scale, per_move) = match objective {
            Objective::Cost(scale) => (scale, MOVE_WEIGHT * scale),
            Objective::Ties => (1.0, 1.0),
        };
        Self {
            objective,
            scale,
            per_move,
            per_promotion: 0.0,
            per_copying: COPYING_WEIGHT * per_move / (mean_size * dearest),
            springs: vec![Spring { stiffness: 1.0, reach: 0.0 }; constraints.len() + budgets],
            shifts: vec![0.0; constraints.empty.len() + budgets],
            mean_size,
        }
    }

    /// Moves the prices towards the slopes in this state, and sets the stiffness. At a stiffness of 1, the slope rises by a
    /// typical change for each typical unit in excess.
    pub fn adapt(&mut self, state: &State<'_>, stiffness: f64, temperature: f64) {
        let constraints = &state.units.constraints;
        self.per_promotion = (PROMOTION_WEIGHT * self.per_move).max(PROMOTION_HEAT * temperature);
        let spring = |mean: f64, ceiling: f64| {
            let stiffness = stiffness * self.scale / (mean * mean);
            Spring { stiffness, reach: ceiling / stiffness }
        };
        let ceiling =
            (LEAST_CEILING + CEILING_PER_STIFFNESS * stiffness) * self.scale * state.units.len() as f64;
        let of_limits = constraints.limits.iter().map(|limit| {
            spring(
                limit.mean,
                if limit.edge == Edge::Capacity { f64::INFINITY } else { ceiling / limit.total },
            )
        });
        let springs: Vec<Spring> =
            of_limits.chain([1.0, self.mean_size].map(|mean| spring(mean, f64::INFINITY))).collect();
        let rate = (PRICING_STIFFNESS / stiffness).clamp(LEAST_PRICING_RATE, 1.0);
        let of_sites = (0..constraints.len()).cycle().zip(state.excess.iter().copied());
        let of_budgets = (0..2).map(|at| (constraints.len() + at, Self::overspent(state, at)));
        for (shift, (at, excess)) in self.shifts.iter_mut().zip(of_sites.chain(of_budgets)) {
            let old = self.springs[at];
            *shift = old.held(*shift + rate * excess) * old.stiffness / springs[at].stiffness;
        }
        self.springs = springs;
    }

    #[inline(always)]
    fn overspent(state: &State<'_>, budget: usize) -> f64 {
        (state.total.spent()[budget] - state.units.constraints.budgets[budget])
            .max(super::constraints::ABSENT)
    }
}

impl Judge for Penalty {
    type Value = f64;

    #[inline(always)]
    fn cost(&self, cost: f64) -> f64 {
        match self.objective {
            Objective::Ties if cost != 0.0 => FAULT_WEIGHT * self.scale / 2.0,
            _ => cost,
        }
    }

    #[inline(always)]
    fn tally(&self, tally: &Tally) -> f64 {
        let (cost, fault) = (self.cost(tally.cost), FAULT_WEIGHT * self.scale);
        let changes =
            self.per_move * f64::from(tally.moves) + self.per_promotion * f64::from(tally.promotions);
        cost + fault * f64::from(tally.faults) + changes + self.per_copying * tally.copying
    }

    #[inline(always)]
    fn load(&self, state: &State<'_>, unit: usize, site: u16, limits: Range<usize>, sign: f64) -> f64 {
        let (constraints, cells) = (&state.units.constraints, state.units.constraints.cells(site, &limits));
        let stretches = state.excess[cells.clone()].iter().zip(&self.shifts[cells]);
        let springs = self.springs[limits.clone()].iter().zip(&constraints.needs(unit)[limits]);
        let mut sum = 0.0;
        for ((excess, shift), (spring, need)) in stretches.zip(springs) {
            sum += spring.change(excess + shift, sign * need);
        }
        sum
    }

    #[inline]
    fn budgets(&self, state: &State<'_>, tally: &Tally) -> f64 {
        let (springs, shifts) =
            (&self.springs[self.springs.len() - 2..], &self.shifts[self.shifts.len() - 2..]);
        (0..2).map(|at| springs[at].change(Self::overspent(state, at) + shifts[at], tally.spent()[at])).sum()
    }
}
