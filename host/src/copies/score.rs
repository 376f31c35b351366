//! How changes and placements are compared, and the comparison by what truly counts.

use std::cmp::Ordering;
use std::ops::{Add, Range};

use super::constraints::{Edge, Weight};
use super::state::State;
use super::tally::Tally;

/// Puts a value on the parts of a change. Less is better, and the parts add up.
pub(super) trait Judge {
    type Value: Copy + Default + PartialOrd + Add<Output = Self::Value>;

    fn tally(&self, tally: &Tally) -> Self::Value;

    /// Of a tally that is only a cost.
    #[inline(always)]
    fn cost(&self, cost: f64) -> Self::Value {
        self.tally(&Tally::of(0, cost))
    }

    /// Of a unit's coming to a site, or with a `sign` of −1 its leaving, as far as these limits go.
    fn load(&self, state: &State<'_>, unit: usize, site: u16, limits: Range<usize>, sign: f64)
    -> Self::Value;

    /// Of what a change takes from the budgets.
    fn budgets(&self, state: &State<'_>, tally: &Tally) -> Self::Value;
}

/// Parts of a score that differ by less than this differ only by rounding.
const TOLERANCE: f64 = 1e-14;

/// What counts, in order.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Score([f64; 8]);

/// Missing links in use, and what is spent past the budgets.
const BROKEN: usize = 0;
const FAULTS: usize = 1;
const OVERFLOW: usize = 2;
const IMBALANCE: usize = 3;

impl Score {
    fn only(part: usize, value: f64) -> Self {
        Self(std::array::from_fn(|at| if at == part { value } else { 0.0 }))
    }

    pub fn is_feasible(&self) -> bool {
        self.0[..IMBALANCE].iter().all(|&part| part <= TOLERANCE)
    }

    /// It is feasible, and balanced too.
    pub fn is_sound(&self) -> bool {
        self.is_feasible() && self.0[IMBALANCE] <= TOLERANCE
    }

    /// For a change: it mends a link, a budget or a rule of place.
    pub fn is_repair(&self) -> bool {
        (self.0[BROKEN], self.0[FAULTS]) < (0.0, 0.0)
    }

    pub fn is_broken(&self) -> bool {
        self.0[BROKEN] > TOLERANCE
    }

    /// An order without the tolerance, for sorting.
    pub fn total_cmp(&self, other: &Self) -> Ordering {
        let parts = self.0.iter().zip(&other.0).map(|(a, b)| (a + 0.0).total_cmp(&(b + 0.0)));
        parts.fold(Ordering::Equal, Ordering::then)
    }

    /// A change below this improves something that counts before the cost.
    pub fn least_repair() -> Self {
        Self::imbalance(-4.0 * TOLERANCE)
    }

    pub fn imbalance(value: f64) -> Self {
        Self::only(IMBALANCE, value)
    }
}

impl Add for Score {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] + other.0[at]))
    }
}

impl PartialEq for Score {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Score {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let decisive = self.0.iter().zip(&other.0).find(|(a, b)| (*a - *b).abs() > TOLERANCE);
        decisive.map_or(Some(Ordering::Equal), |(a, b)| a.partial_cmp(b))
    }
}

/// Judges by [`Score`].
#[derive(Clone, Copy)]
pub(super) struct Strict {
    broken: f64,
}

impl Strict {
    pub fn new(state: &State<'_>) -> Self {
        Self { broken: state.units.broken }
    }

    /// Of a limit's excess going from one value to another.
    #[inline(always)]
    fn excess(edge: Edge, Weight { slope, step }: Weight, before: f64, after: f64) -> (usize, f64) {
        let steps = f64::from(i8::from(after > 0.0) - i8::from(before > 0.0));
        let part = if edge == Edge::Capacity { OVERFLOW } else { IMBALANCE };
        (part, slope * (after.max(0.0) - before.max(0.0)) + step * steps)
    }
}

impl Judge for Strict {
    type Value = Score;

    #[inline(always)]
    fn tally(&self, tally: &Tally) -> Score {
        let &Tally { cost, copying, faults, moves, promotions, .. } = tally;
        let mut score = [0.0, 0.0, 0.0, 0.0, cost, moves.into(), copying, promotions.into()];
        score[FAULTS] = faults.into();
        if 2.0 * cost.abs() > self.broken {
            score[BROKEN] = libm::round(cost / self.broken);
        }
        Score(score)
    }

    #[inline(always)]
    fn load(&self, state: &State<'_>, unit: usize, site: u16, limits: Range<usize>, sign: f64) -> Score {
        let (constraints, mut score) = (&state.units.constraints, Score::default());
        for (cell, limit) in constraints.cells(site, &limits).zip(limits) {
            let (before, after) =
                (state.excess[cell], state.excess[cell] + sign * constraints.needs(unit)[limit]);
            if before > 0.0 || after > 0.0 {
                let (part, value) =
                    Self::excess(constraints.limits[limit].edge, constraints.weights[cell], before, after);
                score.0[part] += value;
            }
        }
        score
    }

    #[inline(always)]
    fn budgets(&self, state: &State<'_>, tally: &Tally) -> Score {
        Score::only(BROKEN, state.overspent(&(state.total + *tally)) - state.overspent(&state.total))
    }
}

impl State<'_> {
    #[inline(always)]
    fn overspent(&self, total: &Tally) -> f64 {
        let budgets = self.units.constraints.budgets.into_iter().zip(total.spent());
        budgets.map(|(budget, spent)| (spent - budget).max(0.0)).sum()
    }

    pub fn score(&self) -> Score {
        self.score_of(&self.total, |_| true)
    }

    /// With this total, and only the limits that pass a test.
    pub fn score_of(&self, total: &Tally, counts: impl Fn(Edge) -> bool) -> Score {
        let constraints = &self.units.constraints;
        let mut score = Strict::new(self).tally(total) + Score::only(BROKEN, self.overspent(total));
        let cells = self.excess.iter().zip(&constraints.weights).zip(constraints.limits.iter().cycle());
        for ((&excess, &weight), limit) in
            cells.filter(|&((&excess, _), limit)| excess > 0.0 && counts(limit.edge))
        {
            let (part, value) = Strict::excess(limit.edge, weight, 0.0, excess);
            score.0[part] += value;
        }
        score
    }
}
