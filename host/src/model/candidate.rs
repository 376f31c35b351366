//! A placement with its exact figures, by which placements are compared.

use super::decimal::{Decimal, Zero, quotient, shortened};
use super::layout::Layout;
use super::plan::Action;
use super::problem::Problem;
use super::violation::Violation;

#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub layout: Layout,
    /// It is empty unless the placement is partial.
    pub violations: Vec<Violation>,
    misplaced: usize,
    /// The excess over each capacity, as parts of it.
    overflow: Decimal,
    pub imbalance: Decimal,
    pub cost: Decimal,
    pub moved: usize,
    /// Size times unit cost, over the copies that are made.
    pub copying: Decimal,
    promotions: usize,
    /// A safe way there, if one is known.
    pub plan: Option<Vec<Action>>,
}

/// Whether a fragment's primary passes from one copy to another. A primary that moves keeps its role.
#[inline]
pub(crate) fn is_promoted(homes: &[u16], sites: &[u16]) -> bool {
    let (Some(old), Some(new)) = (homes.first(), sites.first()) else { return false };
    old != new && (homes.contains(new) || sites.contains(old))
}

impl Candidate {
    /// `None` if the placement breaks a rule, by the user's own numbers.
    pub fn new(problem: &Problem, layout: Layout) -> Option<Self> {
        Self::partial(problem, layout).filter(Self::is_feasible)
    }

    /// `None` if it breaks a rule that even a partial placement must keep.
    pub fn partial(problem: &Problem, layout: Layout) -> Option<Self> {
        let violations =
            Some(problem.violations(&layout)).filter(|all| all.iter().all(Violation::is_tolerable))?;
        let excess = |violation: &Violation| match violation {
            Violation::OverCapacity { load, capacity, .. } if capacity.0.is_zero() => load.0.clone(),
            Violation::OverCapacity { load, capacity, .. } => quotient(&(&load.0 - &capacity.0), &capacity.0),
            _ => Decimal::zero(),
        };
        let promoted = |&(j, _): &(usize, u16)| is_promoted(problem.fragments.homes(j), &layout[j]);
        Some(Self {
            misplaced: violations.iter().map(Violation::misplaced).sum(),
            overflow: shortened(violations.iter().map(excess).sum()),
            imbalance: problem.imbalance(&layout),
            cost: problem.cost(&layout),
            moved: problem.new_copies(&layout).count(),
            copying: problem.copying(problem.new_copies(&layout)),
            promotions: problem.fragments.with_current().filter(promoted).count(),
            violations,
            layout,
            plan: None,
        })
    }

    pub fn is_feasible(&self) -> bool {
        self.violations.is_empty()
    }

    /// What counts before the cost. Less is better.
    pub fn soundness(&self) -> (usize, &Decimal, &Decimal) {
        (self.misplaced, &self.overflow, &self.imbalance)
    }

    /// All that counts, in order. Less is better.
    pub fn rank(&self) -> ((usize, &Decimal, &Decimal), &Decimal, usize, &Decimal, usize) {
        (self.soundness(), &self.cost, self.moved, &self.copying, self.promotions)
    }

    /// Takes the place of the best so far only if it is better.
    pub fn challenge(self, best: &mut Option<Self>) {
        if best.as_ref().is_none_or(|best| self.rank() < best.rank()) {
            *best = Some(self);
        }
    }

    /// The cost with what the plan really copies, stopovers included, in place of the direct moves.
    pub fn plan_cost(&self, problem: &Problem) -> Option<Decimal> {
        let copies = self.plan.as_ref()?.iter().filter_map(Action::copy);
        let copying = problem.copying(copies.filter(|&(j, ..)| problem.fragments.current(j).is_some()));
        Some(&self.cost + &problem.move_price * (copying - &self.copying))
    }

    /// The total size that the plan copies, stopovers included.
    pub fn data_copied(&self, problem: &Problem) -> Option<Decimal> {
        Some(problem.size_of(self.plan.as_ref()?.iter().filter_map(Action::copy).map(|(j, ..)| j)))
    }
}
