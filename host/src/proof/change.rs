//! The least that must move, by counting: what may not stay, what is missing, and what overfull sites must shed.

use crate::instance::{Instance, UNLIMITED};
use crate::model::balance::Measure;
use crate::model::decimal::{Decimal, Signed, Zero, from_fixed, to_fixed};
use crate::model::layout::Sites;
use crate::model::rules::capacity::fits;

#[derive(Default)]
pub(crate) struct LeastChange {
    pub moves: usize,
    /// In the instance's sizes.
    data: i128,
    /// The sites that copies must leave, and the fragments that need a new copy whatever the others do.
    pub sites: Vec<usize>,
    pub fragments: Vec<usize>,
}

impl LeastChange {
    /// For any feasible placement, or with `is_balanced`, for any that is also within all bands. `allows` says whether
    /// a fragment may be on a site.
    pub fn new(instance: &Instance<'_>, is_balanced: bool, allows: impl Fn(usize, u16) -> bool) -> Self {
        let (problem, mut least) = (instance.problem, Self::default());
        // By site: the fragments that need a new copy if they leave it, and whether any must leave.
        let (mut bound, mut is_left) = (vec![Vec::new(); instance.n], vec![false; instance.n]);
        for (j, _) in problem.fragments.with_current() {
            let (staying, leaving): (Sites, Sites) =
                instance.homes(j).iter().copied().partition(|&site| allows(j, site));
            let (wanted, surplus) = (
                problem.fragments.copies(j).least.into(),
                instance.zones.surplus(&staying, problem.per_zone(j)),
            );
            let needed = usize::saturating_sub(wanted, staying.len() - surplus);
            least.moves += needed;
            least.data = least.data.saturating_add(instance.sizes[0][j].saturating_mul(needed as i128));
            if needed > 0 {
                least.fragments.push(j);
                leaving.iter().for_each(|&site| is_left[usize::from(site)] = true);
            }
            if surplus == 0 && staying.len() <= wanted {
                staying.iter().for_each(|&site| bound[usize::from(site)].push(j));
            }
        }
        let counted = (0..instance.sizes.len()).map(Measure::Resource).chain([Measure::Copies]);
        let gauges: Vec<Gauge<'_>> =
            counted.map(|measure| Gauge::new(instance, measure, is_balanced)).collect();
        for (site, residents) in bound.iter().enumerate() {
            let count = gauges.iter().map(|gauge| gauge.surplus(site, residents)).max().unwrap_or(0);
            let load: i128 = residents.iter().map(|&j| gauges[0].need(j)).sum();
            least.moves += count;
            least.data = least.data.saturating_add((load - gauges[0].most[site]).max(0));
            least.sites.extend((count > 0 || is_left[site]).then_some(site));
        }
        least.data = least.data.max(gauges[0].intake());
        least.moves = gauges.iter().map(Gauge::arrivals).fold(least.moves, usize::max);
        least
    }

    /// With the instance's bars.
    pub fn of(instance: &Instance<'_>, is_balanced: bool) -> Self {
        Self::new(instance, is_balanced, |j, site| instance.bars.allows(j, site))
    }

    pub fn data(&self, instance: &Instance<'_>) -> Decimal {
        from_fixed(self.data, instance.size_places[0])
    }

    /// A lower bound on the cost: that data over the cheapest link, and every site cost below 0.
    pub fn cost(&self, instance: &Instance<'_>) -> Decimal {
        let (problem, n) = (instance.problem, instance.n);
        let links = problem.unit_costs.iter().enumerate().filter(|(pair, _)| pair / n != pair % n);
        let cheapest = (self.data > 0).then(|| links.filter_map(|link| link.1.as_ref()).min()).flatten();
        let site_costs = problem.fragments.with_rules().flat_map(|(_, rules)| &rules.site_costs);
        let credits: Decimal = site_costs.map(|own| &own.1).filter(|cost| cost.is_negative()).sum();
        credits + cheapest.map_or(Decimal::zero(), |cost| cost * &problem.move_price * self.data(instance))
    }
}

/// One measure, with each site's least and most of it.
struct Gauge<'a> {
    instance: &'a Instance<'a>,
    sizes: Option<&'a [i128]>,
    least: Vec<i128>,
    most: Vec<i128>,
}

impl<'a> Gauge<'a> {
    fn new(instance: &'a Instance<'a>, measure: Measure, is_balanced: bool) -> Self {
        let (sizes, places, mut most) = match measure {
            Measure::Resource(r) => {
                (Some(&instance.sizes[r][..]), instance.size_places[r], instance.capacities[r].clone())
            }
            _ => (None, 0, vec![UNLIMITED; instance.n]),
        };
        let mut least = vec![0; instance.n];
        let bands = instance.problem.bands().iter().find(|bands| is_balanced && bands.measure == measure);
        for (site, [low, high]) in (0..instance.n).filter_map(|site| Some((site, bands?.of(site)?))) {
            least[site] = to_fixed(&-low, places).map_or(0, |low| -low).max(0);
            most[site] = most[site].min(to_fixed(&high, places).unwrap_or(UNLIMITED));
        }
        Self { instance, sizes, least, most }
    }

    fn need(&self, fragment: usize) -> i128 {
        self.sizes.map_or(1, |sizes| sizes[fragment])
    }

    /// The fewest of these fragments that must leave a site for the rest to fit.
    fn surplus(&self, site: usize, residents: &[usize]) -> usize {
        if fits(residents.iter().map(|&j| self.need(j)).sum(), self.most[site]) {
            return 0;
        }
        let mut sums: Vec<i128> = residents.iter().map(|&j| self.need(j)).collect();
        sums.sort_unstable();
        (1..sums.len()).for_each(|at| sums[at] += sums[at - 1]);
        sums.len() - sums.partition_point(|&sum| fits(sum, self.most[site]))
    }

    /// What the sites lack of their least, beyond all that new fragments can bring.
    fn intake(&self) -> i128 {
        if self.least.iter().all(|&least| least == 0) {
            return 0;
        }
        let (mut lacking, mut new) = (self.least.clone(), 0i128);
        for j in 0..self.instance.m {
            let (homes, copies) = (self.instance.homes(j), self.instance.problem.fragments.copies(j).most);
            homes.iter().for_each(|&site| lacking[usize::from(site)] -= self.need(j));
            new = new.saturating_add(if homes.is_empty() {
                self.need(j).saturating_mul(copies.into())
            } else {
                0
            });
        }
        (lacking.into_iter().fold(0, |sum: i128, lack| sum.saturating_add(lack.max(0))) - new).max(0)
    }

    /// The fewest copies that bring that.
    fn arrivals(&self) -> usize {
        match self.intake() as u128 {
            0 => 0,
            intake => intake.div_ceil((0..self.instance.m).map(|j| self.need(j)).fold(1, i128::max) as u128)
                as usize,
        }
    }
}
