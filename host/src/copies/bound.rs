//! A lower bound by Lagrangian relaxation. Prices stand in for the limits and the budgets, and for each reader's being
//! served once. Then each unit just takes its cheapest sites, and subgradient steps raise the sum.
//!
//! Its best value is that of the linear relaxation. Traffic between units and the quotas are left out.

use super::constraints::{ABSENT, Edge};
use super::readers::Readers;
use super::units::{Demand, Units};
use crate::engine::{Clock, Effort};
use crate::instance::Instance;
use crate::model::candidate::Candidate;
use crate::model::decimal::{Decimal, Zero, approximate, from_fixed};
use crate::model::layout::Layout;

/// It keeps a cost for each unit and site, so it leaves larger problems alone.
const MOST_CELLS: usize = 16_000_000;
const STEPS: usize = 1000;
/// If there is time, the steps go on shrinking for this many more. That counts where second copies are far away.
const FINER_STEPS: usize = 1000;
/// With no time limit, about a second.
const WORK: i64 = 600_000_000;
/// With more sites, a unit's primary is not tied to its copies, which saves a factor of their number.
const MOST_PRIMARIES: usize = 32;
/// A reader's step, as a part of what it would pay at its unit's usual distance, falls from the first to the last.
const FIRST_STEP: f64 = 0.5;
const LAST_STEP: f64 = 0.005;
/// A price has a step of its own, at first this part of the cost for each unit of load. It grows while the price keeps
/// its direction, and shrinks when it turns.
const PRICE_STEP: f64 = 0.5;
/// It stays within these multiples of the readers' step, or it would die out while they still move.
const LEAST_PRICE_STEP: f64 = 0.1;
const MOST_PRICE_STEP: f64 = 10.0;
const GROWTH: f64 = 1.2;
const SHRINKAGE: f64 = 0.7;
/// More than the relative error of all the sums.
const ROUNDING: f64 = 1e-10;

#[derive(Clone, Copy, Default)]
struct Price {
    value: f64,
    /// The cost for each unit of load, which is 0 if the limit is left out.
    scale: f64,
    /// As a part of the scale.
    step: f64,
    direction: f64,
}

impl Price {
    fn follow(&mut self, excess: f64, size: f64) {
        let direction = if excess > 0.0 { 1.0 } else { -1.0 };
        if excess != 0.0 && (excess > 0.0 || self.value > 0.0) {
            self.step *= if direction == self.direction { GROWTH } else { SHRINKAGE };
            self.step = self.step.clamp(LEAST_PRICE_STEP * size, MOST_PRICE_STEP * size);
            (self.value, self.direction) =
                ((self.value + direction * self.step * self.scale).max(0.0), direction);
        }
    }
}

pub(super) struct Relaxation<'a> {
    units: &'a Units<'a>,
    /// Unit × site: what a copy costs on its own, which is infinite where it may not be; and what it takes of the budgets.
    own: Vec<f64>,
    spent: Vec<[f64; 2]>,
    /// A row for each receiving site.
    distances_to: Vec<f64>,
    /// In the order of the units' readers: what each is paid for being served, and the scale of its steps.
    duals: Vec<(f64, f64)>,
    /// Site × limit and then by budget, with the excess of the last solution.
    prices: Vec<Price>,
    excess: Vec<f64>,
    /// Limit × site: the prices again.
    rates: Vec<f64>,
    /// By site, for the unit at hand.
    values: Vec<f64>,
    trial: Vec<f64>,
    /// Its primary, if that matters.
    primary: Option<u16>,
}

/// The readers' step when this part of all steps has been made.
pub(super) fn step_size(part: f64) -> f64 {
    FIRST_STEP * libm::pow(LAST_STEP / FIRST_STEP, part)
}

pub(crate) fn can_bound(instance: &Instance<'_>) -> bool {
    instance.groups.len() * instance.n <= MOST_CELLS
}

/// No feasible placement costs less; or if `best` is within all bands, none that is too. The prices start from `best`.
pub(crate) fn lower_bound(instance: &Instance<'_>, best: &Candidate, clock: Clock<'_>) -> Option<Decimal> {
    let units = (can_bound(instance) && !clock.is_up()).then(|| Units::new(instance, &instance.bars))?;
    let cost = approximate(&best.cost) * libm::exp10(instance.places as f64);
    units.lower_bound(&best.layout, cost, best.imbalance.is_zero(), clock)
}

impl Units<'_> {
    fn lower_bound(&self, best: &Layout, cost: f64, is_balanced: bool, clock: Clock<'_>) -> Option<Decimal> {
        let mut relaxation = Relaxation::new(self, best, cost, is_balanced);
        let terms =
            |unit: usize| self.readers.row(unit).len() + self.constraints.len() + self.rules[unit].least;
        let work: usize = (0..self.len()).map(|unit| self.n * (1 + terms(unit))).sum();
        let (mut effort, mut bound) = (Effort::new(WORK, clock), f64::NEG_INFINITY);
        let (began, time) = (clock.now(), clock.left());
        for step in 0..STEPS + FINER_STEPS {
            // If the time or the work will not last for all steps, they shrink faster.
            let by_time = time.map_or(0.0, |time| (clock.now() - began).div_duration_f64(time));
            let part = (step as f64 / STEPS as f64).max((step * work) as f64 / WORK as f64).max(by_time);
            let goes_on = |_: usize, _: &[u16], work: usize| {
                effort.spend(work);
                !effort.is_spent()
            };
            let Some(value) = relaxation.step(step_size(part), goes_on) else { break };
            bound = bound.max(if self.is_exact() { libm::ceil(value) } else { libm::floor(value) });
            if bound >= libm::round(cost) {
                break;
            }
        }
        bound.is_finite().then(|| from_fixed(bound as i128, self.instance.places))
    }
}

impl<'a> Relaxation<'a> {
    pub fn new(units: &'a Units<'a>, best: &Layout, cost: f64, with_bands: bool) -> Self {
        let (n, constraints) = (units.n as u16, &units.constraints);
        let (mut own, mut spent, mut duals) = (Vec::new(), Vec::new(), Vec::new());
        let mut readers = Readers::new(units.n);
        for unit in 0..units.len() {
            for (site, tally) in (0..n).map(|site| (site, units.copy_tally(unit, site))) {
                own.push(
                    if tally.faults > 0 || (constraints.is_exact && !constraints.fits_alone(unit, site)) {
                        f64::INFINITY
                    } else {
                        tally.cost
                    },
                );
                spent.extend(constraints.has_budget().then(|| tally.spent()));
            }
            readers.load(units, unit, &best[units.members[unit][0]]);
            let usable = |[first, second]: [f64; 2]| if second < units.farthest { second } else { first };
            let usual = readers.distances().map(usable).sum::<f64>() / units.readers.row(unit).len() as f64;
            let start = |(reader, [first, _]): (&Demand, [f64; 2])| {
                (reader.amount * first, reader.amount * usual.max(1.0))
            };
            duals.extend(units.readers.row(unit).iter().zip(readers.distances()).map(start));
        }
        let price = |is_relaxed: bool, total: f64| Price {
            scale: if is_relaxed { cost.abs().max(1.0) / total } else { 0.0 },
            step: PRICE_STEP,
            ..Price::default()
        };
        let of_sites = constraints.limits.iter().cycle().zip(&constraints.empty).map(|(limit, &empty)| {
            price(
                empty > ABSENT && constraints.is_exact && (with_bands || limit.edge == Edge::Capacity),
                limit.total,
            )
        });
        let of_budgets = constraints
            .budgets
            .map(|budget| price(budget.is_finite() && constraints.is_exact, budget.max(1.0)));
        Self {
            units,
            own,
            spent,
            distances_to: (0..n).flat_map(|to| (0..n).map(move |from| units.distance(from, to))).collect(),
            duals,
            prices: of_sites.chain(of_budgets).collect(),
            excess: Vec::new(),
            rates: vec![0.0; constraints.empty.len()],
            values: vec![0.0; units.n],
            trial: vec![0.0; units.n],
            primary: None,
        }
    }

    /// The bound at the present prices, which it then moves. `goes_on` gets each unit with its sites and the work that
    /// they took, and can end the step without a bound.
    pub fn step(&mut self, size: f64, mut goes_on: impl FnMut(usize, &[u16], usize) -> bool) -> Option<f64> {
        let (units, constraints) = (self.units, &self.units.constraints);
        self.excess.clear();
        self.excess.extend(
            constraints.empty.iter().copied().chain(constraints.budgets.map(|most| (-most).max(ABSENT))),
        );
        let (mut sum, mut magnitude) = (0.0, 0.0);
        let mut add = |term: f64| (sum, magnitude) = (sum + term, magnitude + term.abs());
        self.prices.iter().zip(&self.excess).for_each(|(price, excess)| add(price.value * excess));
        for (cell, price) in self.prices[..self.rates.len()].iter().enumerate() {
            self.rates[cell % constraints.len() * units.n + cell / constraints.len()] = price.value;
        }
        let (mut sites, mut first) = (Vec::new(), 0);
        for unit in 0..units.len() {
            let readers = units.readers.row(unit);
            self.value_sites(unit, first);
            add(self.choose(unit, &mut sites));
            if !goes_on(unit, &sites, units.n * (1 + readers.len() + constraints.len() + sites.len())) {
                return None;
            }
            self.count(unit, &sites);
            for (reader, (dual, scale)) in readers.iter().zip(&mut self.duals[first..]) {
                add(*dual);
                let served =
                    sites.iter().filter(|&&site| reader.amount * units.distance(site, reader.site) < *dual);
                // Early on, a reader that is served many times would fall too far.
                *dual = (*dual + *scale * (size * (1.0 - served.count() as f64)).max(-FIRST_STEP)).max(0.0);
            }
            first += readers.len();
        }
        self.prices.iter_mut().zip(&self.excess).for_each(|(price, &excess)| price.follow(excess, size));
        Some(sum - ROUNDING * magnitude)
    }

    /// What a copy on each site comes to. `first` is the place of the unit's first dual.
    fn value_sites(&mut self, unit: usize, first: usize) {
        let (units, n, constraints) = (self.units, self.units.n, &self.units.constraints);
        self.values.copy_from_slice(&self.own[unit * n..][..n]);
        for (need, rates) in constraints.needs(unit)[constraints.on_copies()].iter().zip(self.rates.chunks(n))
        {
            self.values.iter_mut().zip(rates).for_each(|(value, rate)| *value += need * rate);
        }
        if constraints.has_budget() {
            let [per_move, per_size] = [0, 1].map(|at| self.prices[self.rates.len() + at].value);
            let cells = self.values.iter_mut().zip(&self.spent[unit * n..]);
            cells.for_each(|(value, [moves, data])| *value += per_move * moves + per_size * data);
        }
        for (reader, &(dual, _)) in units.readers.row(unit).iter().zip(&self.duals[first..]) {
            for (value, distance) in
                self.values.iter_mut().zip(&self.distances_to[usize::from(reader.site) * n..])
            {
                let gain = reader.amount * distance - dual;
                *value += if gain < 0.0 { gain } else { 0.0 };
            }
        }
    }

    /// The least that a unit comes to, and with which sites.
    fn choose(&mut self, unit: usize, sites: &mut Vec<u16>) -> f64 {
        let (units, constraints) = (self.units, &self.units.constraints);
        let lead = |this: &Self, site: u16| {
            let rate = |limit: usize| {
                constraints.needs(unit)[limit] * this.rates[limit * units.n + usize::from(site)]
            };
            units.primary_cost(unit, site) + constraints.on_primaries().map(rate).sum::<f64>()
        };
        let may_lead = |this: &Self, site: u16| {
            this.values[usize::from(site)].is_finite() && units.rules[unit].pin.is_none_or(|pin| pin == site)
        };
        let (written, is_tied) =
            (units.written(unit), units.n <= MOST_PRIMARIES || units.rules[unit].most == 1);
        let mut best = (f64::INFINITY, 0);
        if !units.primary_matters(unit) || !is_tied {
            self.trial.copy_from_slice(&self.values);
            sites.clear();
            let sum = self.complete(unit, sites);
            let leads =
                (0..units.n as u16).filter(|&site| units.primary_matters(unit) && may_lead(self, site));
            let least = leads.map(|site| (lead(self, site), site)).min_by(|a, b| a.0.total_cmp(&b.0));
            self.primary = least.map(|least| least.1);
            return sum + least.map_or(0.0, |least| least.0);
        }
        let mut led_by = |this: &mut Self, primary: u16| {
            sites.clear();
            sites.push(primary);
            let own = this.values[usize::from(primary)] + lead(this, primary);
            if units.rules[unit].most == 1 {
                return own;
            }
            let cells = this.trial.iter_mut().zip(&this.values).zip(units.distances_from(primary));
            cells.for_each(|((trial, value), distance)| *trial = value + written * distance);
            own + this.complete(unit, sites)
        };
        for primary in 0..units.n as u16 {
            let sum = if may_lead(self, primary) { led_by(self, primary) } else { f64::INFINITY };
            best = if sum < best.0 { (sum, primary) } else { best };
        }
        self.primary = Some(best.1);
        led_by(self, best.1)
    }

    /// Adds the sites that are cheapest by `trial`, as many as the unit must have and any more that gain. With the limit
    /// on each zone, the sets are a matroid, so that is optimal.
    fn complete(&mut self, unit: usize, sites: &mut Vec<u16>) -> f64 {
        let (rules, zones, mut sum) = (&self.units.rules[unit], &self.units.instance.zones, 0.0);
        while sites.len() < rules.most {
            if let Some(&last) = sites.last() {
                self.trial[usize::from(last)] = f64::INFINITY;
                if rules.per_zone.max.is_some_and(|most| zones.count(sites, zones.zone(last)) >= most.into())
                {
                    let cells = self.trial.iter_mut().zip(&zones.of);
                    cells.filter(|cell| *cell.1 == zones.zone(last)).for_each(|cell| *cell.0 = f64::INFINITY);
                }
            }
            let cheaper = |best: (f64, u16), next: (f64, u16)| if next.0 < best.0 { next } else { best };
            let (value, site) = self.trial.iter().copied().zip(0..).fold((f64::INFINITY, 0), cheaper);
            if value >= 0.0 && sites.len() >= rules.least {
                break;
            }
            sites.push(site);
            sum += value;
        }
        sum
    }

    /// Adds a unit's choice to the excess of each limit and budget.
    fn count(&mut self, unit: usize, sites: &[u16]) {
        let (units, constraints) = (self.units, &self.units.constraints);
        let copies = sites.iter().map(|&site| (site, constraints.on_copies()));
        for (site, limits) in copies.chain(self.primary.map(|site| (site, constraints.on_primaries()))) {
            let cells = self.excess[constraints.cells(site, &limits)].iter_mut();
            cells.zip(&constraints.needs(unit)[limits]).for_each(|(excess, need)| *excess += need);
        }
        for spent in sites.iter().filter_map(|&site| self.spent.get(unit * units.n + usize::from(site))) {
            self.excess[self.rates.len()..]
                .iter_mut()
                .zip(spent)
                .for_each(|(excess, spent)| *excess += spent);
        }
    }
}
