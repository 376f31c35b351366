//! Capacities and bands, each as one-sided limits on a site's load, and the budgets.
//!
//! A limit holds while its excess is not above 0. The excess is `load − edge`, or `edge − load` for the low edge of a
//! band, whose needs are negative for that reason.

use std::ops::Range;

use super::units::EXACT;
use crate::instance::Instance;
use crate::model::balance::Measure;
use crate::model::decimal::{Decimal, approximate, to_fixed};
use crate::rows::Rows;

/// The excess of a limit that a site does not have. No load changes it.
pub(super) const ABSENT: f64 = -1e100;
/// The least that breaking a limit adds to a score, which keeps it above the score's tolerance.
const NOTICEABLE: f64 = 1e-12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Edge {
    Capacity,
    High,
    Low,
}

/// One limit of all sites.
pub(super) struct Limit {
    pub edge: Edge,
    /// What a unit needs on average, and what all copies need together. Both are positive.
    pub mean: f64,
    pub total: f64,
}

/// An excess above 0 counts as `step + slope × excess` of overflow or imbalance.
#[derive(Clone, Copy, Default)]
pub(super) struct Weight {
    pub slope: f64,
    pub step: f64,
}

pub(super) struct Constraints {
    /// Those on every copy, and then those on primaries.
    pub limits: Vec<Limit>,
    on_copies: usize,
    /// Unit × limit.
    needs: Vec<f64>,
    /// Site × limit: the excess of an empty site, and its weight.
    pub empty: Vec<f64>,
    pub weights: Vec<Weight>,
    /// The most moves and the most data moved, which may be infinite.
    pub budgets: [f64; 2],
    pub is_exact: bool,
}

/// One measure by unit, in whole numbers whose sums are exact. Needs round up and edges down: what fits then, fits.
struct Scaled {
    needs: Vec<f64>,
    /// One of the problem's own units is `10^places × factor`.
    places: i64,
    factor: f64,
    /// With the fewest copies.
    total: f64,
}

impl Scaled {
    fn new(instance: &Instance<'_>, members: &Rows<usize>, measure: Measure) -> Self {
        let (places, need): (i64, &dyn Fn(usize) -> i128) = match &measure {
            Measure::Resource(r) => (instance.size_places[*r], &|j| instance.sizes[*r][j]),
            _ => (0, &|_| 1),
        };
        let mut needs: Vec<f64> =
            members.iter().map(|group| group.iter().map(|&j| need(j)).sum::<i128>() as f64).collect();
        let mut factor = 1.0;
        let sum: f64 = needs.iter().sum();
        while sum * factor >= EXACT {
            factor /= 2.0;
        }
        needs.iter_mut().for_each(|need| *need = libm::ceil(*need * factor));
        let copies = |group: &[usize]| match measure {
            Measure::Primaries => 1.0,
            _ => f64::from(instance.problem.fragments.copies(group[0]).least),
        };
        let total = needs.iter().zip(members.iter()).map(|(need, group)| need * copies(group)).sum();
        Self { needs, places, factor, total }
    }

    fn approximate(&self, value: &Decimal) -> f64 {
        approximate(value) * libm::exp10(self.places as f64) * self.factor
    }

    /// The excess of an empty site over an edge, rounded to the next whole number that keeps it.
    fn edge(&self, edge: &Decimal, scale: f64) -> (f64, Weight) {
        let Some(whole) = to_fixed(edge, self.places) else { return (ABSENT, Weight::default()) };
        let whole = libm::floor(whole as f64 * self.factor);
        let slope = 1.0 / if scale > 0.0 { scale } else { self.approximate(&1.into()) };
        let first = slope * (1.0 - (self.approximate(edge) - whole).clamp(0.0, 1.0));
        (-whole, Weight { slope, step: first.max(NOTICEABLE) - slope })
    }
}

impl Constraints {
    pub fn new(instance: &Instance<'_>, members: &Rows<usize>) -> Self {
        let (problem, n) = (instance.problem, instance.n);
        let (mut limits, mut needs, mut edges) =
            (Vec::new(), Vec::<Vec<f64>>::new(), Vec::<Vec<(f64, Weight)>>::new());
        let (mut on_copies, mut is_exact) = (0, true);
        for measure in
            (0..problem.resources()).map(Measure::Resource).chain([Measure::Copies, Measure::Primaries])
        {
            let capacity = |site: usize| match measure {
                Measure::Resource(resource) => problem.capacity(site, resource),
                _ => None,
            };
            let bands = problem.bands().iter().find(|bands| bands.measure == measure);
            let has_capacity = (0..n).any(|site| capacity(site).is_some());
            if !has_capacity && bands.is_none() {
                continue;
            }
            let scaled = Scaled::new(instance, members, measure);
            let mut add = |edge: Edge, of_site: &dyn Fn(usize) -> Option<(f64, Weight)>| {
                let mean = scaled.needs.iter().sum::<f64>().max(1.0) / members.len().max(1) as f64;
                limits.push(Limit { edge, mean, total: scaled.total.max(1.0) });
                needs.push(
                    scaled.needs.iter().map(|&need| if edge == Edge::Low { -need } else { need }).collect(),
                );
                edges.push((0..n).map(|site| of_site(site).unwrap_or((ABSENT, Weight::default()))).collect());
            };
            if has_capacity {
                add(Edge::Capacity, &|site| {
                    capacity(site).map(|most| scaled.edge(most, scaled.approximate(most)))
                });
            }
            if let Some(bands) = bands {
                let total = scaled.approximate(&bands.total);
                add(Edge::High, &|site| bands.of(site).map(|[_, high]| scaled.edge(&high, total)));
                add(Edge::Low, &|site| bands.of(site).map(|[low, _]| scaled.edge(&-low, total)));
            }
            is_exact &= scaled.factor == 1.0;
            on_copies = if measure == Measure::Primaries { on_copies } else { limits.len() };
        }
        let data = instance.data_budget();
        let (empty, weights) = (0..n).flat_map(|site| edges.iter().map(move |edges| edges[site])).unzip();
        Self {
            needs: (0..members.len()).flat_map(|unit| needs.iter().map(move |needs| needs[unit])).collect(),
            budgets: [problem.max_moves.map(|most| most as f64), data.map(|most| most as f64)]
                .map(|most| most.unwrap_or(f64::INFINITY)),
            is_exact: is_exact && data.is_none_or(|most| (most as f64) < EXACT),
            limits,
            on_copies,
            empty,
            weights,
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.limits.len()
    }

    /// The limits that every copy counts towards.
    #[inline(always)]
    pub fn on_copies(&self) -> Range<usize> {
        0..self.on_copies
    }

    #[inline(always)]
    pub fn on_primaries(&self) -> Range<usize> {
        self.on_copies..self.len()
    }

    /// By limit.
    #[inline(always)]
    pub fn needs(&self, unit: usize) -> &[f64] {
        &self.needs[unit * self.len()..][..self.len()]
    }

    /// Where some of a site's limits are in a table of site × limit.
    #[inline(always)]
    pub fn cells(&self, site: u16, limits: &Range<usize>) -> Range<usize> {
        let first = usize::from(site) * self.len();
        first + limits.start..first + limits.end
    }

    /// Whether a site has room for a unit's copy if it holds nothing else.
    pub fn fits_alone(&self, unit: usize, site: u16) -> bool {
        let cells = self.empty[self.cells(site, &self.on_copies())].iter().zip(self.needs(unit));
        cells
            .zip(&self.limits)
            .all(|((empty, need), limit)| limit.edge != Edge::Capacity || empty + need <= 0.0)
    }

    #[inline(always)]
    pub fn has_budget(&self) -> bool {
        self.budgets != [f64::INFINITY; 2]
    }
}
