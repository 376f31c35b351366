//! The exact cost of a placement, from the user's own numbers.

use super::builder::IntoNumber;
use super::decimal::{Decimal, Zero};
use super::flows::Flow;
use super::layout::Layout;
use super::problem::Problem;
use super::value::{Sum, Value};
use crate::error::Error;
use crate::prefetch::prefetched;

/// With this many rows of traffic for each pair of sites, it is quicker to price each pair's total than each row.
const ROWS_FOR_TOTALS: usize = 32;

/// An amount that a placement sends between two sites, and the fragment that sends it.
pub(crate) struct Transfer<'a> {
    pub from: u16,
    pub to: u16,
    pub amount: Value<'a>,
    pub fragment: usize,
}

impl Problem {
    /// Overrides `move_price`: a move sends this times the fragment's size. A negative price is an error.
    pub fn set_move_price(&mut self, price: impl IntoNumber) -> Result<(), Error> {
        self.move_price = price.numeral().amount().map_err(|error| error.at("move_price"))?;
        Ok(())
    }

    /// Access, writes and traffic: what the placement goes on sending once it is reached.
    pub(crate) fn running_transfers(&self, layout: &Layout, mut visit: impl FnMut(Transfer<'_>)) {
        self.site_transfers(layout, &mut visit);
        self.traffic.iter().filter_map(|flow| between_primaries(flow, layout)).for_each(visit);
    }

    /// Access and writes.
    fn site_transfers(&self, layout: &Layout, mut visit: impl FnMut(Transfer<'_>)) {
        self.access.iter().filter_map(|flow| self.served(flow, &layout[flow.from])).for_each(&mut visit);
        self.writes.iter().flat_map(|flow| written(flow, &layout[flow.from])).for_each(visit);
    }

    /// A row of access is served by the nearest copy.
    pub(crate) fn served<'a>(
        &self,
        Flow { from, to, amount }: Flow<'a>,
        sites: &[u16],
    ) -> Option<Transfer<'a>> {
        Some(Transfer { from: self.nearest(sites, to as u16)?, to: to as u16, amount, fragment: from })
    }

    /// Where a fragment's copy on a site comes from and what that sends, unless it is nothing.
    pub(crate) fn move_transfer(&self, fragment: usize, site: u16) -> Option<(u16, Decimal)> {
        let from = self.source(fragment, site).filter(|_| !self.move_price.is_zero())?;
        let amount = &self.move_price * self.fragments.size(fragment, 0).decimal();
        (!amount.is_zero()).then_some((from, amount))
    }

    /// All that the placement sends, with the moves that reach it.
    pub(crate) fn transfers(&self, layout: &Layout, mut visit: impl FnMut(Transfer<'_>)) {
        self.running_transfers(layout, &mut visit);
        for (fragment, _, to) in self.new_copies(layout) {
            if let Some((from, amount)) = self.move_transfer(fragment, to) {
                visit(Transfer { from, to, amount: (&amount).into(), fragment });
            }
        }
    }

    pub(crate) fn site_costs(&self, fragment: usize, site: u16) -> impl Iterator<Item = &Decimal> {
        self.fragments.rules(fragment).site_costs.iter().filter(move |own| own.0 == site).map(|own| &own.1)
    }

    /// Size times unit cost, for copies that are each a fragment, a source and a site. Moves cost `move_price` times this.
    pub(crate) fn copying(&self, copies: impl Iterator<Item = (usize, u16, u16)>) -> Decimal {
        let mut sum = Sum::default();
        for (fragment, from, to) in copies {
            if let Some(unit_cost) = self.unit_cost(from, to) {
                sum.add_product(self.fragments.size(fragment, 0), unit_cost.into());
            }
        }
        sum.total()
    }

    /// What is sent over a missing link counts as 0; it is a violation.
    pub(crate) fn cost(&self, layout: &Layout) -> Decimal {
        let (n, mut sum) = (self.sites.len(), Sum::default());
        let pair = |from: u16, to: u16| usize::from(from) * n + usize::from(to);
        let mut send = |pair: usize, amount: Value<'_>| {
            if let Some(unit_cost) = &self.unit_costs[pair] {
                sum.add_product(amount, unit_cost.into());
            }
        };
        self.site_transfers(layout, |sent| send(pair(sent.from, sent.to), sent.amount));
        let receivers = prefetched(self.traffic.receivers(), |&to| layout.prefetch(to as usize));
        let pairs =
            self.traffic.senders().iter().zip(receivers).enumerate().filter_map(|(row, (&from, &to))| {
                Some((row, pair(layout.primary(from as usize)?, layout.primary(to as usize)?)))
            });
        let amounts = self.traffic.amounts();
        if self.traffic.len() >= ROWS_FOR_TOTALS * n * n {
            let totals = amounts.sums_of(n * n, pairs);
            totals.iter().enumerate().for_each(|(pair, total)| send(pair, total.into()));
        } else {
            pairs.for_each(|(row, pair)| send(pair, amounts.get(row)));
        }
        let ruled = self.fragments.with_rules();
        let site_costs =
            ruled.flat_map(|(j, _)| layout[j].iter().flat_map(move |&site| self.site_costs(j, site)));
        sum.total() + site_costs.sum::<Decimal>() + &self.move_price * self.copying(self.new_copies(layout))
    }

    /// Today's cost, if every fragment has a live copy and all that it sends has a link.
    pub(crate) fn cost_today(&self) -> Option<Decimal> {
        let (today, mut is_linked) = (self.today()?, true);
        self.running_transfers(&today, |sent| is_linked &= self.is_linked(sent.from, sent.to));
        is_linked.then(|| self.cost(&today))
    }
}

#[inline(always)]
pub(crate) fn between_primaries<'a>(
    Flow { from, to, amount }: Flow<'a>,
    layout: &Layout,
) -> Option<Transfer<'a>> {
    Some(Transfer { from: layout.primary(from)?, to: layout.primary(to)?, amount, fragment: from })
}

/// A row of writes goes from its site to the primary, and from there to each other copy.
pub(crate) fn written<'a>(flow: Flow<'a>, sites: &[u16]) -> impl Iterator<Item = Transfer<'a>> {
    sites.iter().enumerate().map(move |(at, &to)| {
        let from = if at == 0 { flow.to as u16 } else { sites[0] };
        Transfer { from, to, amount: flow.amount, fragment: flow.from }
    })
}
