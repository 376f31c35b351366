//! Simulated annealing under the augmented Lagrangian, which cools and stiffens together.

use super::focus::Priced;
use super::parameters::*;
use super::penalty::{Objective, Penalty};
use super::score::Strict;
use super::state::State;
use super::walker::{Walk, Walker};

/// The temperatures and the objective that suit a problem.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub objective: Objective,
    pub hot: f64,
    pub cold: f64,
}

impl Schedule {
    pub const TIES: Self = Self { objective: Objective::Ties, hot: TIES_HOT, cold: TIES_COLD };

    /// From the costs of a sample of changes. `None` if none of them costs anything.
    pub fn for_cost(walk: &mut Walk<'_, '_>, is_structured: bool) -> Option<Self> {
        let (units, judge) = (walk.state.units, Strict::new(&walk.state));
        let (mut walker, mut sites, mut costs) = (Walker::new(walk, judge), Vec::new(), Vec::new());
        for unit in (0..units.len()).step_by(units.len().div_ceil(SAMPLED_UNITS).max(1)) {
            walker.load(unit);
            walker.candidates(&mut sites);
            let changes =
                sites.iter().filter_map(|&site| walker.focus.arrive(&walker.walk.state, &judge, site));
            costs.extend(
                changes
                    .map(|priced| priced.tally.cost.abs())
                    .filter(|&cost| cost > 0.0 && 2.0 * cost < units.broken),
            );
        }
        costs.sort_unstable_by(f64::total_cmp);
        let quantile = |part: f64| costs.get((part * costs.len() as f64) as usize).copied();
        // A few huge costs may only mean "never", so the mean leaves them out.
        let usual = &costs[..((TRIMMED * costs.len() as f64) as usize + 1).min(costs.len())];
        let scale = usual.iter().sum::<f64>() / usual.len() as f64;
        let cold = COLD * quantile(COLD_QUANTILE)?;
        let hot = if is_structured { WARM } else { HOT } * quantile(HOT_QUANTILE)?;
        Some(Self { objective: Objective::Cost(scale), hot, cold: cold.min(hot) })
    }
}

/// Runs until the budget's position is `end`. `after_sweep` says whether to go on.
pub(super) fn anneal<'a>(
    walk: &mut Walk<'a, '_>,
    schedule: Schedule,
    end: f64,
    mut after_sweep: impl FnMut(&State<'a>) -> bool,
) {
    let (units, start) = (walk.state.units, walk.budget.position());
    let (mut walker, mut sites) = (Walker::new(walk, Penalty::new(units, schedule.objective)), Vec::new());
    let between = |from: f64, to: f64, part: f64| from * libm::pow(to / from, part);
    // The more copies answer to one price, the less it may swing.
    let copies: usize = units.rules.iter().map(|rules| rules.least).sum();
    let soft = SOFT / (copies as f64 / units.n as f64).max(1.0);
    while walker.walk.budget.position() < end {
        let part = (walker.walk.budget.position() - start) / (end - start);
        let stiffness = between(soft, STIFF, libm::pow(part, STIFFENING_POWER));
        let heat = Heat {
            temperature: between(schedule.hot, schedule.cold, part),
            exchanges: (stiffness / EXCHANGE_STIFFNESS).min(1.0),
        };
        walker.judge.adapt(&walker.walk.state, stiffness, heat.temperature);
        walker.survey();
        let first = walker.walk.random.below(units.len());
        for unit in (first..units.len()).chain(0..first).filter(|&unit| !units.rules[unit].is_frozen) {
            if walker.walk.budget.position() >= end {
                break;
            }
            walker.visit(unit, heat, &mut sites);
        }
        if !after_sweep(&walker.walk.state) {
            break;
        }
    }
}

#[derive(Clone, Copy)]
struct Heat {
    temperature: f64,
    /// The chance that a change which only lacks room is tried as an exchange.
    exchanges: f64,
}

impl Walker<'_, '_, '_, Penalty> {
    fn visit(&mut self, unit: usize, heat: Heat, sites: &mut Vec<u16>) {
        self.load(unit);
        let Walk { shortlists, random, .. } = &mut *self.walk;
        if shortlists.is_empty() || random.chance(WIDE_CHANCE) {
            self.candidates(sites);
        } else {
            shortlists[unit].clone_into(sites);
            random.shuffle(sites);
        }
        let work = self.walk.state.units.work(unit);
        for batch in sites.chunks(SITES_PER_DROP) {
            for &site in batch {
                if let Some(priced) = self.focus.arrive(&self.walk.state, &self.judge, site) {
                    self.consider(&priced, heat);
                }
            }
            self.walk.budget.spend(work * batch.len());
            for propose in [super::focus::Focus::drop, super::focus::Focus::promote] {
                let count = self.walk.state.sites[unit].len();
                let slot = (count > 1).then(|| self.walk.random.below(count));
                if let Some(priced) =
                    slot.and_then(|slot| propose(&mut self.focus, &self.walk.state, &self.judge, slot))
                {
                    self.consider(&priced, heat);
                }
            }
        }
    }

    /// The Metropolis rule.
    #[inline(always)]
    fn consider(&mut self, priced: &Priced<f64>, Heat { temperature, exchanges }: Heat) {
        let threshold = |this: &mut Self| -temperature * libm::log(1.0 - this.walk.random.fraction());
        if priced.value <= 0.0 || (priced.value < HOPELESS * temperature && priced.value < threshold(self)) {
            self.make(priced);
        } else if priced.unhindered < temperature.min(priced.value) && self.walk.random.chance(exchanges) {
            let threshold = threshold(self);
            self.exchange(priced, threshold, 1);
        }
    }
}
