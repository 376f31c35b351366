//! Turns decimals into fixed point: exactly where they fit, and rounded down where they do not.

use super::own::{Basis, Collector, OwnCosts};
use super::{Bars, Instance, Links, UNLIMITED};
use crate::error::{Error, Result};
use crate::model::column::Column;
use crate::model::decimal::{Decimal, Signed, Zero, approximate, to_fixed};
use crate::model::problem::Problem;
use crate::model::rules::apart::Apart;
use crate::model::rules::copies::Zones;
use crate::model::value::{Value, places};
use crate::rows::Rows;

/// The core's limits, with a margin for estimating in floating point and for amounts raised from 0 to 1.
const UNIT_COST_LIMIT: f64 = 5e8;
const VOLUME_LIMIT: f64 = 2.1e9;
const COST_LIMIT: f64 = 1e17;

/// Where costs have to be rounded, a huge one that only means "never" must not round all the others to nothing.
/// So the search sees no cost above a million times the usual.
#[derive(Default)]
struct Caps {
    unit_cost: Option<Decimal>,
    site_cost: Option<Decimal>,
}

impl Caps {
    fn new(problem: &Problem) -> Self {
        let cap = |costs: &mut dyn Iterator<Item = &Decimal>| {
            let mut costs: Vec<&Decimal> = costs.filter(|cost| cost.is_positive()).collect();
            let quartile = costs.len().checked_sub(1)? / 4;
            Some(*costs.select_nth_unstable(quartile).1 * Decimal::from(1_000_000))
        };
        let unit_cost = cap(&mut problem.unit_costs.iter().flatten());
        let site_cost = cap(&mut site_costs(problem));
        let sent =
            problem.access.amounts().sum() + problem.writes.amounts().sum() + problem.traffic.amounts().sum();
        Self { site_cost: site_cost.max(unit_cost.as_ref().map(|cap| cap * sent)), unit_cost }
    }
}

fn site_costs(problem: &Problem) -> impl Iterator<Item = &Decimal> {
    problem.fragments.with_rules().flat_map(|(_, rules)| &rules.site_costs).map(|(_, cost)| cost)
}

/// What each fragment sends if it moves: 0 if it has no current site.
fn move_amounts(problem: &Problem) -> Column {
    let fragments = &problem.fragments;
    if problem.move_price.is_zero() {
        return Column::repeated(0, fragments.len());
    }
    let mut amounts = Column::default();
    for j in 0..fragments.len() {
        match fragments.current(j) {
            Some(_) => amounts.push(&(&problem.move_price * fragments.size(j, 0).decimal())),
            None => amounts.push(0),
        }
    }
    amounts
}

fn capped<'a>(cost: &'a Decimal, cap: &'a Option<Decimal>) -> &'a Decimal {
    cap.as_ref().map_or(cost, |cap| cap.min(cost))
}

impl<'a> Instance<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self> {
        let (m, n, groups) = (problem.fragments.len(), problem.sites.len(), problem.together_groups());
        let moves = move_amounts(problem);
        let choose = |caps: &Caps| choose_places(problem, &groups, &moves, caps);
        let uncapped @ (.., is_rounded) = choose(&Caps::default());
        let caps = if is_rounded { Caps::new(problem) } else { Caps::default() };
        let (amount_places, cost_places, _) = if is_rounded { choose(&caps) } else { uncapped };
        let mut instance = Self {
            problem,
            m,
            n,
            sizes: Vec::new(),
            capacities: Vec::new(),
            size_places: Vec::new(),
            unit_costs: problem
                .unit_costs
                .iter()
                .map(|cost| cost.as_ref().map_or(0, |c| fixed(capped(c, &caps.unit_cost), cost_places)))
                .collect(),
            own: OwnCosts::default(),
            bars: Bars::none(0, n),
            traffic: Links::new(&problem.traffic, amount_places),
            places: amount_places + cost_places,
            amount_places,
            offset: 0,
            is_rounded,
            apart: Apart::new(problem),
            zones: Zones::new(problem),
            is_single: problem.key_beyond_single_sites().is_none(),
            groups,
        };
        (0..problem.resources()).try_for_each(|resource| instance.add_resource(resource))?;
        instance.add_own_costs(amount_places, &moves, &caps);
        Ok(instance)
    }

    fn add_resource(&mut self, resource: usize) -> Result<()> {
        let problem = self.problem;
        let sizes = || (0..self.m).map(|fragment| problem.fragments.size(fragment, resource));
        // Sums of sizes are whole at these places, so rounding a capacity down changes nothing that fits.
        let places = places(sizes()).unwrap_or(0);
        let scaled = sizes().map(|size| size.to_fixed(places)).collect::<Option<Vec<_>>>();
        let fits = |sizes: &Vec<i128>| {
            sizes
                .iter()
                .try_fold(0i128, |sum, &size| sum.checked_add(size))
                .is_some_and(|sum| sum < UNLIMITED)
        };
        self.sizes.push(scaled.filter(fits).ok_or_else(|| {
            let what = format!("the fragments' {} spans more than 37 digits", problem.resource(resource));
            Error::new(what, "round the smallest values, so that capacities can be kept exactly")
        })?);
        let capacity = |s| {
            problem
                .capacity(s, resource)
                .and_then(|c| to_fixed(c, places))
                .map_or(UNLIMITED, |c| c.min(UNLIMITED))
        };
        self.capacities.push((0..self.n).map(capacity).collect());
        self.size_places.push(places);
        Ok(())
    }

    fn add_own_costs(&mut self, amount_places: i64, moves: &Column, caps: &Caps) {
        let (problem, mut terms) = (self.problem, Collector::new(self));
        for flow in problem.access.iter() {
            terms.add(flow.from, Basis::To(flow.to as u16), fixed(flow.amount, amount_places));
        }
        for flow in problem.writes.iter() {
            terms.add(flow.from, Basis::Written(flow.to as u16), fixed(flow.amount, amount_places));
        }
        for flow in problem.traffic.iter().filter(|flow| flow.from == flow.to) {
            terms.add(flow.from, Basis::Within, fixed(flow.amount, amount_places));
        }
        for (j, current) in problem.fragments.with_current().filter(|&(j, _)| !moves.get(j).is_zero()) {
            terms.add(j, Basis::From(current), fixed(moves.get(j), amount_places));
        }
        for (j, rules) in problem.fragments.with_rules() {
            let cost =
                |(site, cost): &(u16, Decimal)| (*site, fixed(capped(cost, &caps.site_cost), self.places));
            terms.add_site_costs(j, &rules.site_costs.iter().map(cost).collect::<Vec<_>>());
        }
        let (bases, offset) = (std::mem::take(&mut terms.bases), terms.offset);
        (self.own, self.offset) = (terms.finish(), offset);
        self.bars = Bars::new(self, &bases);
    }
}

pub(super) fn fixed<'a>(value: impl Into<Value<'a>>, places: i64) -> i64 {
    value
        .into()
        .to_fixed(places)
        .and_then(|fixed| fixed.try_into().ok())
        .expect("the places were chosen to fit")
}

/// The most traffic that goes into and out of one together group.
fn largest_volume(problem: &Problem, groups: &Rows<usize>) -> f64 {
    let mut volumes = vec![0.0; problem.fragments.len()];
    for flow in problem.traffic.iter().filter(|flow| flow.from != flow.to) {
        let amount = flow.amount.approximate();
        volumes[flow.from] += amount;
        volumes[flow.to] += amount;
    }
    groups.iter().map(|group| group.iter().map(|&j| volumes[j]).sum()).fold(0.0, f64::max)
}

/// The decimal places of amounts and of unit costs, and whether they are too few to be exact.
fn choose_places(problem: &Problem, groups: &Rows<usize>, moves: &Column, caps: &Caps) -> (i64, i64, bool) {
    let amounts = || {
        [problem.access.amounts(), problem.writes.amounts(), problem.traffic.amounts(), moves]
            .into_iter()
            .flat_map(Column::iter)
    };
    let unit_costs = || problem.unit_costs.iter().flatten().map(|cost| capped(cost, &caps.unit_cost));
    let site_costs = || site_costs(problem).map(|cost| capped(cost, &caps.site_cost));
    let needed = [places(amounts()), places(unit_costs()), places(site_costs())];

    let dearest = unit_costs().map(approximate).fold(0.0, f64::max);
    let sent = 2.0 * amounts().map(Value::approximate).sum::<f64>();
    let fixed_costs = 2.0 * site_costs().map(|cost| approximate(cost).abs()).sum::<f64>();
    // The most places at which a value stays below a limit.
    let room =
        |value: f64, limit: f64| libm::floor(libm::log10(limit) - libm::log10(value.max(1e-300))) as i64;
    // No fragment has more than all the traffic, and that is usually bound enough.
    let is_ample = needed[2].is_none() && needed[0] <= Some(room(sent, VOLUME_LIMIT));
    let volume = if is_ample { sent } else { largest_volume(problem, groups) };
    let most_amount = room(volume, VOLUME_LIMIT).min(room(sent, COST_LIMIT));
    let most_cost = room(dearest, UNIT_COST_LIMIT);
    let most_total = room(sent * dearest + fixed_costs, COST_LIMIT);

    let mut amount = needed[0].unwrap_or(0).min(most_amount);
    let mut cost = needed[1].unwrap_or(0).min(most_cost);
    // Site costs may need more places than the products have.
    let lacking = |amount: i64, cost: i64| needed[2].map_or(0, |places| (places - amount - cost).max(0));
    amount = (amount + lacking(amount, cost)).min(most_amount);
    cost = (cost + lacking(amount, cost)).min(most_cost);
    while amount + cost > most_total {
        // Spare places go first, then those of the side that keeps more digits.
        let spare = |places: i64, needed: Option<i64>| needed.is_none_or(|needed| places > needed);
        let from_amount = (spare(amount, needed[0]), amount - room(volume.max(sent / 1e3), 1.0));
        if from_amount >= (spare(cost, needed[1]), cost - room(dearest, 1.0)) {
            amount -= 1
        } else {
            cost -= 1
        }
    }
    let is_exact =
        needed.iter().zip([amount, cost, amount + cost]).all(|(needed, places)| *needed <= Some(places));
    (amount, cost, !is_exact)
}
