//! Balance: each open site's band of a measure, and how far a placement lies outside the bands.

use bigdecimal::RoundingMode;

use super::builder::IntoNumber;
use super::decimal::{Decimal, Zero, quotient};
use super::layout::Layout;
use super::problem::{Problem, State};
use crate::error::{Error, Result};
use crate::text::{listed, near_miss, quoted};

/// What can be balanced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Measure {
    /// Size is resource 0.
    Resource(usize),
    Copies,
    Primaries,
}

/// The bands of one measure.
#[derive(Debug)]
pub(crate) struct Bands {
    pub measure: Measure,
    /// What the open sites have to share.
    pub total: Decimal,
    /// For each open site, its least and its most, both times `divisor`, which keeps them exact.
    pub edges: Vec<Option<[Decimal; 2]>>,
    pub divisor: Decimal,
}

impl Bands {
    /// The least and the most for a site, if it is open.
    pub fn of(&self, site: usize) -> Option<[Decimal; 2]> {
        Some(self.edges[site].as_ref()?.each_ref().map(|edge| quotient(edge, &self.divisor)))
    }

    /// How far a load lies outside a site's band, times `divisor`.
    fn outside(&self, site: usize, load: &Decimal) -> Decimal {
        let Some([low, high]) = &self.edges[site] else { return Decimal::zero() };
        let load = load * &self.divisor;
        (low - &load).max(load - high).max(Decimal::zero())
    }

    /// The sites that are outside their bands, given each site's load.
    pub fn outliers(&self, loads: &[Decimal]) -> Vec<usize> {
        (0..loads.len()).filter(|&site| !self.outside(site, &loads[site]).is_zero()).collect()
    }

    /// How much lies outside the bands, as a part of the total.
    pub fn imbalance(&self, loads: &[Decimal]) -> Decimal {
        let outside: Decimal = loads.iter().enumerate().map(|(site, load)| self.outside(site, load)).sum();
        let total = if self.total.is_zero() { &Decimal::from(1) } else { &self.total };
        quotient(&outside, &(total * &self.divisor))
    }
}

impl Problem {
    /// Overrides `balance`. Each entry names `size`, `copies`, `primaries` or a further resource, and the part of its
    /// share by which an open site may be off, such as 0.1.
    ///
    /// An unknown name is an error, as is a balance where a fragment's number of copies may vary.
    pub fn set_balance(
        &mut self,
        widths: impl IntoIterator<Item = (impl AsRef<str>, impl IntoNumber)>,
    ) -> Result<(), Error> {
        let mut balance = Vec::new();
        for (name, width) in widths {
            let added =
                width.numeral().amount().and_then(|width| self.add_band(&mut balance, name.as_ref(), width));
            added.map_err(|error| error.at("balance"))?;
        }
        (self.balance, self.bands) = (balance, Default::default());
        Ok(())
    }

    /// Adds to a balance for this problem, whose fragments must all be there.
    pub(crate) fn add_band(
        &self,
        balance: &mut Vec<(Measure, Decimal)>,
        name: &str,
        width: Decimal,
    ) -> Result<()> {
        let measure = self.measure_named(name)?;
        let varies = |&j: &usize| self.fragments.copies(j).least < self.fragments.copies(j).most;
        if let Some(j) = (0..self.fragments.len()).find(varies) {
            return Err(Error::new(
                format!(
                    "{} has a range of copies, so there is no total to balance",
                    quoted(self.fragment(j))
                ),
                "give it a fixed number of copies, or leave the balance out",
            ));
        }
        match balance.binary_search_by_key(&measure, |band| band.0) {
            Ok(_) => {
                return Err(Error::new(format!("{} is here twice", quoted(name)), "keep one of the two"));
            }
            Err(at) => balance.insert(at, (measure, width)),
        }
        Ok(())
    }

    fn measure_named(&self, name: &str) -> Result<Measure> {
        let measures = || {
            [Measure::Copies, Measure::Primaries]
                .into_iter()
                .chain((0..self.resources()).map(Measure::Resource))
        };
        let exact = measures().find(|&known| self.measure(known).trim() == name.trim());
        let in_any_case =
            || measures().find(|&known| self.measure(known).trim().eq_ignore_ascii_case(name.trim()));
        exact.or_else(in_any_case).ok_or_else(|| {
            let names = || measures().map(|known| self.measure(known));
            let help = near_miss(name, names()).unwrap_or_else(|| {
                format!("list it under the fragments' resources, or choose from {}", listed(names()))
            });
            Error::new(format!("there is no resource {} to balance", quoted(name)), help)
        })
    }

    pub(crate) fn measure(&self, measure: Measure) -> &str {
        match measure {
            Measure::Resource(resource) => self.resource(resource),
            Measure::Copies => "copies",
            Measure::Primaries => "primaries",
        }
    }

    /// By site.
    pub(crate) fn measured(&self, measure: Measure, layout: &Layout) -> Vec<Decimal> {
        let mut counts = vec![0u64; self.sites.len()];
        let counted = match measure {
            Measure::Resource(resource) => return self.load_of(resource, layout),
            Measure::Copies => usize::MAX,
            Measure::Primaries => 1,
        };
        layout
            .iter()
            .flat_map(|sites| sites.iter().take(counted))
            .for_each(|&site| counts[usize::from(site)] += 1);
        counts.into_iter().map(Decimal::from).collect()
    }

    /// For each measure that is balanced.
    pub(crate) fn bands(&self) -> &[Bands] {
        self.bands.get_or_init(|| {
            self.balance.iter().map(|(measure, width)| self.bands_of(*measure, width)).collect()
        })
    }

    /// All that the fragments need, less what closed sites hold today.
    fn total_to_share(&self, measure: Measure) -> Decimal {
        let fragments = &self.fragments;
        let copies = (0..fragments.len()).map(|j| usize::from(fragments.copies(j).least));
        let mut total = match measure {
            Measure::Primaries => Decimal::from(fragments.len() as u64),
            Measure::Copies => Decimal::from(copies.sum::<usize>() as u64),
            Measure::Resource(resource) => fragments.sizes().get(resource).map_or(0.into(), |sizes| {
                let by_count = sizes.sums_by(crate::limits::SITES + 1, copies);
                by_count.into_iter().zip(0u64..).map(|(sum, count)| sum * Decimal::from(count)).sum()
            }),
        };
        if self.sites.iter().any(|site| site.state == State::Closed) {
            let loads = self.measured(measure, &self.homes()).into_iter().zip(&self.sites);
            total -=
                loads.filter(|(_, site)| site.state == State::Closed).map(|(load, _)| load).sum::<Decimal>();
        }
        total.max(Decimal::zero())
    }

    fn bands_of(&self, measure: Measure, width: &Decimal) -> Bands {
        let (total, one) = (self.total_to_share(measure), Decimal::from(1));
        let open: Vec<usize> =
            (0..self.sites.len()).filter(|&s| self.sites[s].state == State::Open).collect();
        let capacity = |&site: &usize| match measure {
            Measure::Resource(resource) => self.capacity(site, resource).cloned(),
            _ => None,
        };
        let weights = open.iter().map(capacity).collect::<Option<Vec<_>>>();
        let weights =
            weights.filter(|all| !all.iter().all(Zero::is_zero)).unwrap_or(vec![one.clone(); open.len()]);
        let sum = if open.is_empty() { one.clone() } else { weights.iter().sum() };
        let (is_count, mut edges) = (!matches!(measure, Measure::Resource(_)), vec![None; self.sites.len()]);
        for (site, weight) in open.into_iter().zip(weights) {
            let edge = |factor: Decimal, outward: RoundingMode| match &total * &weight * factor {
                edge if is_count => (edge / &sum).with_scale_round(0, outward) * &sum,
                edge => edge,
            };
            edges[site] =
                Some([edge(&one - width, RoundingMode::Floor), edge(&one + width, RoundingMode::Ceiling)]);
        }
        Bands { measure, total, edges, divisor: sum }
    }

    /// Summed over the measures, how much lies outside the bands as a part of the total.
    pub(crate) fn imbalance(&self, layout: &Layout) -> Decimal {
        let parts = self.bands().iter().map(|bands| bands.imbalance(&self.measured(bands.measure, layout)));
        super::decimal::shortened(parts.sum())
    }
}
