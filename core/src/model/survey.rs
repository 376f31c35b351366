//! Finishes a problem: rules out overflow, and notes which features it uses.

use super::checks::below;
use super::rules::capacity::UNLIMITED;
use super::rules::{allowed, links, together};
use super::{Builder, COST_LIMIT, END, Features, Fragment, NOWHERE, Problem, VOLUME_LIMIT};
use crate::error::Error;

impl Builder<'_> {
    /// Checks the sums, after which nothing that a search computes can overflow.
    ///
    /// Returns [`Error::Overflow`] if a sum of sizes or traffic is past its limit, or if a placement could cost
    /// 2⁵⁸ (reckoned with every amount sent at the largest unit cost, traffic counted at both ends, and all
    /// of it once for each copy that the shape has room for).
    pub fn build(&mut self) -> Result<Problem<'_>, Error> {
        self.sort_flows();
        self.features = self.survey_sites();
        for resource in 0..self.shape.resources {
            let sizes = self.sizes.iter().skip(resource).step_by(self.shape.resources);
            below(sizes.fold(0, |sum: u64, &size| sum.saturating_add(size as u64)), UNLIMITED)?;
        }
        self.sum_volumes()?;
        self.survey_fragments()?;
        Ok(Problem::new(self))
    }

    fn survey_sites(&self) -> Features {
        let n = self.shape.sites;
        let pairs = || (0..n).flat_map(|a| (0..a).map(move |b| (a, b)));
        let cost = |a, b| self.unit_cost(a, b);
        Features {
            barred: allowed::some_state_bars(self),
            missing_links: links::some_is_missing(self),
            symmetric: pairs().all(|(a, b)| cost(a, b) == cost(b, a)),
            cheap_diagonal: pairs().all(|(a, b)| cost(a, b) + cost(b, a) >= cost(a, a) + cost(b, b)),
            largest_unit_cost: self.unit_costs.iter().copied().max().unwrap_or(0),
            ..Features::default()
        }
    }

    /// Sums each fragment's traffic, and checks each together group's sum, for which it borrows the leader's
    /// `ceiling`.
    fn sum_volumes(&mut self) -> Result<(), Error> {
        for j in 0..self.shape.fragments {
            let leader = together::find_leader(self.fragments, j) as u32;
            self.fragments[j] = Fragment { leader, ceiling: 0, volume: 0, ..self.fragments[j] };
        }
        for flow in &self.flows[..self.flow_count] {
            for end in [flow.from, flow.to] {
                let group = &mut self.fragments[self.fragments[end as usize].leader as usize].ceiling;
                *group = below(*group as u64 + u64::from(flow.amount), VOLUME_LIMIT.into())?;
                self.fragments[end as usize].volume += flow.amount;
            }
        }
        Ok(())
    }

    fn survey_fragments(&mut self) -> Result<(), Error> {
        let (n, mut total) = (self.shape.sites, 0);
        for j in 0..self.shape.fragments {
            let row = (j * n..(j + 1) * n).map(|cell| self.site_cost(cell));
            let (dearest, bits) =
                row.fold((0, 0), |(most, bits), cost| (allowed::amount(cost).max(most), bits | cost));
            let demands = if self.shape.has_copies() { self.demands(j) } else { &[] };
            let demand: u64 =
                demands.iter().map(|site| u64::from(site.reads) + u64::from(site.writes())).sum();
            let fragment = &mut self.fragments[j];
            let (is_barred, has_current) = (allowed::is_barred(bits), fragment.current != NOWHERE);
            let moved = if has_current { self.sizes[j * self.shape.resources] as u64 } else { 0 };
            let sent = times(moved, self.move_price).saturating_add(demand + u64::from(fragment.volume));
            let for_one =
                times(sent, self.features.largest_unit_cost.max(1) as u32).saturating_add(dearest as u64);
            fragment.ceiling = below(times(for_one, self.shape.slots() as u32), COST_LIMIT)?;
            total = below((total + fragment.ceiling) as u64, COST_LIMIT)?;
            fragment.has_rules = u16::from(is_barred || fragment.first_member != END);
            self.features.barred |= is_barred;
            self.features.current_sites |= has_current;
            self.features.together |= fragment.leader as usize != j;
        }
        Ok(())
    }
}

#[cfg_attr(target_os = "none", inline(never))]
fn times(amount: u64, factor: u32) -> u64 {
    amount.saturating_mul(factor.into())
}
