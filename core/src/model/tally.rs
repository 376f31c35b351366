//! The cost formula for one fragment with copies: all that does not depend on where other fragments are.

use core::ops::{Add, Sub};

use bytemuck::{Pod, Zeroable};

use super::rules::{allowed, copies, links};
use super::{NOWHERE, Problem};

/// What some part of a placement adds up to, or what a change adds to that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Tally {
    pub cost: i64,
    /// Of all rules but capacity and the move budget.
    pub violations: i64,
    /// Copies that have to be made from one of today's.
    pub moves: i32,
    /// Fragments whose primary is not today's.
    pub new_primaries: i32,
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            cost: self.cost + other.cost,
            violations: self.violations + other.violations,
            moves: self.moves + other.moves,
            new_primaries: self.new_primaries + other.new_primaries,
        }
    }
}

impl Sub for Tally {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            cost: self.cost - other.cost,
            violations: self.violations - other.violations,
            moves: self.moves - other.moves,
            new_primaries: self.new_primaries - other.new_primaries,
        }
    }
}

impl Tally {
    /// Adds what sending `amount` costs, or a violation if there is no link.
    #[inline]
    pub fn send(&mut self, problem: Problem<'_>, amount: i64, from: usize, to: usize) {
        self.cost += amount * problem.data.unit_cost(from, to);
        if problem.data.features.missing_links {
            self.violations += i64::from(links::is_violated(problem.data, amount, from, to));
        }
    }

    /// The same from the cheapest of `sources` that has a link.
    #[inline]
    fn fetch(&mut self, problem: Problem<'_>, amount: i64, sources: impl Iterator<Item = usize>, to: usize) {
        match sources.filter_map(|from| problem.link(from, to)).min() {
            Some(unit_cost) => self.cost += amount * i64::from(unit_cost),
            None => self.violations += 1,
        }
    }

    /// Adds the site cost of a copy of fragment `j`, and a violation if it may not be there.
    #[inline]
    pub fn keep(&mut self, problem: Problem<'_>, j: usize, site: usize) {
        let site_cost = problem.data.site_cost(j * problem.sites() + site);
        let is_current = problem.data.demands(j)[site].is_current();
        self.cost += allowed::amount(site_cost);
        self.violations +=
            i64::from(allowed::is_barred(site_cost) || allowed::state_bars(problem, site, is_current));
    }
}

/// The sites in a fragment's part of a placement, without the padding.
#[inline]
pub(crate) fn held(slots: &[u16]) -> &[u16] {
    &slots[..slots.iter().position(|&site| site == NOWHERE).unwrap_or(slots.len())]
}

impl Problem<'_> {
    /// The unit cost, if there is a link.
    #[inline]
    fn link(self, from: usize, to: usize) -> Option<i32> {
        let is_missing = self.data.features.missing_links && links::is_missing(self.data, from, to);
        (!is_missing).then(|| self.data.unit_cost(from, to) as i32)
    }

    /// Whether neither the choice of primaries nor today's copies have any bearing on cost or feasibility.
    pub(crate) fn is_plain_caching(self) -> bool {
        let data = self.data;
        let is_plain = |j| {
            data.copy_rules(j).pin == NOWHERE && data.demands(j).iter().all(|demand| demand.writes() == 0)
        };
        let moves_count = data.features.current_sites && (data.move_price > 0 || data.max_moves < u32::MAX);
        data.flows().is_empty()
            && !data.features.missing_links
            && !moves_count
            && (0..self.fragments()).all(is_plain)
    }

    /// Subtracts from each site's cell what one more copy there saves the readers of fragment `j`, beside those on
    /// `kept`. A reader that none of those reaches pays the largest unit cost. Returns the number of readers.
    pub(crate) fn subtract_read_savings(
        self,
        j: usize,
        kept: impl Iterator<Item = u16> + Clone,
        cells: &mut [i64],
    ) -> usize {
        let mut readers = 0;
        for (reader, demand) in self.data.demands(j).iter().enumerate().filter(|(_, demand)| demand.reads > 0)
        {
            let costs = kept.clone().filter_map(|site| self.link(site.into(), reader));
            let nearest = costs.fold(self.data.features.largest_unit_cost, i32::min);
            for (site, cell) in cells.iter_mut().enumerate() {
                if let Some(cost) = self.link(site, reader).filter(|&cost| cost < nearest) {
                    *cell -= i64::from(demand.reads) * i64::from(nearest - cost);
                }
            }
            readers += 1;
        }
        readers
    }

    /// Fragment `j` with copies on `sites`, of which the first is the primary.
    pub(crate) fn tally(self, j: usize, sites: &[u16]) -> Tally {
        let (demands, primary) = (self.data.demands(j), usize::from(sites[0]));
        let copies = || sites.iter().map(|&site| usize::from(site));
        let mut tally = Tally { violations: copies::violations(self, j, sites) as i64, ..Tally::default() };
        let mut written = 0;
        for (site, demand) in demands.iter().enumerate() {
            if demand.reads > 0 {
                tally.fetch(self, demand.reads.into(), copies(), site);
            }
            if demand.writes() > 0 {
                tally.send(self, demand.writes().into(), site, primary);
                written += i64::from(demand.writes());
            }
        }
        for site in copies() {
            tally.keep(self, j, site);
            if site != primary && written > 0 {
                tally.send(self, written, primary, site);
            }
            if self.current(j).is_some() && !demands[site].is_current() {
                tally.moves += 1;
                if self.data.move_price > 0 {
                    let today = (0..demands.len()).filter(|&source| demands[source].is_current());
                    tally.fetch(self, i64::from(self.data.move_price) * self.sizes(j)[0], today, site);
                }
            }
        }
        tally.new_primaries = self.current(j).is_some_and(|current| current != primary).into();
        tally
    }
}
