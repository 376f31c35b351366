//! Branch and bound over each unit's sets of sites, with a limit on its work. It settles small problems.

use super::constraints::Edge;
use super::score::{Judge, Score, Strict};
use super::state::State;
use super::tally::Tally;
use super::units::Units;
use crate::engine::{Clock, Effort};
use crate::instance::Instance;
use crate::model::layout::{Layout, Sites};

/// About a third of a second.
const WORK: i64 = 100_000_000;
/// A problem is small if it has at most 2 to the first power of placements, and no unit has more choices than the second.
const SMALL_BITS: f64 = 36.0;
const MOST_CHOICES: f64 = 20_000.0;
/// Placing a unit and taking it back is like pricing this many sites.
const NODE_SITES: usize = 4;

pub(crate) struct Outcome {
    pub best: Option<Layout>,
    /// Nothing better exists.
    pub is_complete: bool,
}

struct Tree<'a, 't> {
    state: State<'a>,
    /// The units in the order that they are placed, each with its choices, best first.
    levels: &'t [(usize, Vec<Sites>)],
    /// For each level and one past the last: the least that the units from there on add, and what they need in all.
    rest: Vec<(Tally, Vec<f64>)>,
    is_partial: bool,
    accepts: &'t dyn Fn(&Layout) -> bool,
    best: Option<(Score, Layout)>,
    effort: Effort<'t>,
}

/// Whether [`exact`] has a chance.
pub(crate) fn is_small(instance: &Instance<'_>) -> bool {
    let mut bits = 0.0;
    instance.groups.iter().all(|group| {
        let copies = instance.problem.fragments.copies(group[0]);
        let sets = (1..=instance.n.min(copies.most.into())).scan(1.0, |sets, count| {
            *sets *= (instance.n + 1 - count) as f64 / count as f64;
            Some(*sets)
        });
        let sets: Vec<f64> = sets.collect();
        bits += libm::log2(sets.iter().skip(usize::from(copies.least) - 1).sum::<f64>().max(2.0));
        bits <= SMALL_BITS && sets.iter().sum::<f64>() <= MOST_CHOICES
    })
}

/// The best placement that a test accepts, if the problem is small. With `is_partial`, it may break the rules that a
/// partial one may.
pub(crate) fn exact(
    instance: &Instance<'_>,
    is_partial: bool,
    accepts: &dyn Fn(&Layout) -> bool,
    clock: Clock<'_>,
) -> Option<Outcome> {
    is_small(instance).then(|| Units::new(instance, &instance.bars).exact(is_partial, accepts, clock))
}

impl Units<'_> {
    fn exact(&self, is_partial: bool, accepts: &dyn Fn(&Layout) -> bool, clock: Clock<'_>) -> Outcome {
        let state = State::empty(self);
        let mut levels: Vec<_> =
            (0..self.len()).map(|unit| (unit, choices(&state, unit, is_partial))).collect();
        levels.sort_by(|a, b| self.size(b.0).total_cmp(&self.size(a.0)));
        let mut rest = vec![(Tally::default(), vec![0.0; self.constraints.len()])];
        for (unit, choices) in levels.iter().rev() {
            let (mut tally, mut needs) = rest[rest.len() - 1].clone();
            let added =
                || choices.iter().map(|sites| state.unit_tally(*unit, sites) - state.unit_tally(*unit, &[]));
            tally.cost += added().map(|added| added.cost).reduce(f64::min).unwrap_or(0.0);
            tally.faults += added().map(|added| added.faults).min().unwrap_or(0);
            for (limit, (sum, need)) in needs.iter_mut().zip(self.constraints.needs(*unit)).enumerate() {
                *sum += need
                    * if self.constraints.on_copies().contains(&limit) {
                        self.rules[*unit].most as f64
                    } else {
                        1.0
                    };
            }
            rest.push((tally, needs));
        }
        rest.reverse();
        let effort = Effort::new(WORK, clock);
        let mut tree = Tree { state, levels: &levels, rest, is_partial, accepts, best: None, effort };
        tree.branch(0);
        Outcome {
            best: tree.best.map(|best| best.1),
            is_complete: !tree.effort.is_spent() && self.is_exact(),
        }
    }
}

/// Each set of sites that a unit may have on its own, with each primary that makes a difference.
fn choices(empty: &State<'_>, unit: usize, is_partial: bool) -> Vec<Sites> {
    let (units, judge) = (empty.units, Strict::new(empty));
    let is_usable =
        |&site: &u16| units.permits(unit, site) || (is_partial && units.homes(unit).contains(&site));
    let mut sets = vec![Sites::new()];
    for site in (0..units.n as u16).filter(is_usable) {
        let growing = sets.iter().filter(|set| set.len() < units.rules[unit].most);
        sets.extend(growing.map(|set| set.iter().copied().chain([site]).collect()).collect::<Vec<_>>());
    }
    let mut choices: Vec<(Score, Sites)> = Vec::new();
    for set in sets {
        let led = (0..set.len().max(1)).map(|slot| {
            let mut sites = set.clone();
            sites.rotate_left(slot);
            (judge.tally(&empty.unit_tally(unit, &sites)), sites)
        });
        let mut led: Vec<_> = led
            .filter(|(score, _)| if is_partial { !score.is_broken() } else { score.is_feasible() })
            .collect();
        led.sort_by(|a, b| a.0.total_cmp(&b.0));
        choices.extend(led.into_iter().take(if units.primary_matters(unit) { usize::MAX } else { 1 }));
    }
    choices.sort_by(|a, b| a.0.total_cmp(&b.0));
    choices.into_iter().map(|choice| choice.1).collect()
}

impl Tree<'_, '_> {
    /// No part of the score can end below this.
    fn bound(&self, level: usize) -> Score {
        let (state, (rest, needs)) = (&self.state, &self.rest[level]);
        if level == self.levels.len() {
            return state.score();
        }
        let (constraints, mut lacking) = (&state.units.constraints, 0.0);
        for limit in (0..constraints.len()).filter(|&limit| constraints.limits[limit].edge == Edge::Low) {
            let cells = (limit..state.excess.len())
                .step_by(constraints.len())
                .filter(|&cell| state.excess[cell] > 0.0);
            let (sum, slope) = cells.fold((0.0, 0.0), |(sum, _), cell| {
                let weight = constraints.weights[cell];
                (sum + weight.step + weight.slope * state.excess[cell], weight.slope)
            });
            lacking += (sum + slope * needs[limit]).max(0.0);
        }
        state.score_of(&(state.total + *rest), |edge| edge != Edge::Low) + Score::imbalance(lacking)
    }

    fn branch(&mut self, level: usize) {
        let bound = self.bound(level);
        let is_allowed = if self.is_partial { !bound.is_broken() } else { bound.is_feasible() };
        if !is_allowed || self.best.as_ref().is_some_and(|best| bound >= best.0) {
            return;
        }
        let Some((unit, choices)) = self.levels.get(level) else {
            let layout = self.state.layout();
            self.effort.spend(NODE_SITES * self.state.units.sweep_work() as usize / self.state.units.n);
            if (self.accepts)(&layout) {
                self.best = Some((bound, layout));
            }
            return;
        };
        let total = self.state.total;
        for sites in choices {
            self.effort.spend(NODE_SITES * self.state.units.work(*unit) + self.state.excess.len());
            if self.effort.is_spent() {
                break;
            }
            self.state.set(*unit, sites);
            self.branch(level + 1);
            self.state.set(*unit, &[]);
            // A missing link is so dear that it may not cancel exactly.
            self.state.total = total;
        }
    }
}
