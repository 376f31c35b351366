//! Gathers room on one site from the scraps that the others have free.
//!
//! Where no resident fits anywhere else, it can still trade places with a slightly smaller one, which brings the
//! difference over. With several resources that is the only way to collect each from a different site.

use super::stopover::Planner;
use crate::model::plan::Obstacle;

/// The most residents of a site that are weighed for a trade.
const SAMPLE: usize = 48;
/// Weighing this many trades is one unit of work.
const TRADES_PER_WORK: usize = 8;

/// A copy that leaves the site for a donor, and perhaps one that comes from there first.
#[derive(Clone, Copy)]
struct Trade {
    leaving: usize,
    coming: Option<usize>,
    /// The bulk of the room that it gains, for each step that it adds to the plan.
    worth: f64,
}

impl Planner<'_, '_> {
    /// Brings a site nearer to having room for a copy, and says whether it did. It makes the best trade with the site
    /// that has most to give, or failing that with the next. None of those that are `held` is moved.
    pub fn trade(&mut self, copy: usize, site: u16, held: &[usize]) -> bool {
        let (room, held) = (&self.itinerary.cluster.room, &[held, &[copy]].concat());
        let lack: Vec<i128> =
            self.itinerary.needs(copy).zip(room.free(site)).map(|(need, free)| need - free).collect();
        let gift = |donor: u16| {
            self.bulk.of_needs(room.free(donor).iter().zip(&lack).map(|(&free, &lack)| free.min(lack)))
        };
        let donors = (0..self.itinerary.cluster.instance.n as u16).map(|donor| (gift(donor), donor));
        let mut donors: Vec<(f64, u16)> =
            donors.filter(|&(gift, donor)| gift > 0.0 && donor != site).collect();
        donors.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.effort.spend(self.itinerary.cluster.instance.n);
        let residents = self.sample(site, held);
        donors.into_iter().any(|(_, donor)| {
            let best = (!self.effort.is_spent())
                .then(|| self.best_trade([site, donor], &lack, &residents, held))
                .flatten();
            let mark = self.itinerary.moves.len();
            let is_made = best.is_some_and(|Trade { leaving, coming, .. }| {
                coming.is_none_or(|coming| self.go(coming, site)) && self.go(leaving, donor)
            });
            if !is_made {
                self.rewind(mark);
            }
            is_made
        })
    }

    /// Residents of all sizes that may be parked.
    fn sample(&mut self, site: u16, held: &[usize]) -> Vec<usize> {
        let mut residents = self.residents.all(&self.itinerary, site);
        self.effort.spend(residents.len());
        residents.retain(|&resident| !held.contains(&resident) && self.may_park(resident));
        let stride = residents.len().div_ceil(SAMPLE).max(1);
        residents.into_iter().step_by(stride).collect()
    }

    fn best_trade(
        &mut self,
        [site, donor]: [u16; 2],
        lack: &[i128],
        residents: &[usize],
        held: &[usize],
    ) -> Option<Trade> {
        let mut others = self.sample(donor, held);
        others.retain(|&other| self.itinerary.is_safe(other, site));
        self.effort.spend(residents.len() * (1 + others.len()) / TRADES_PER_WORK);
        let (itinerary, mut best) = (&self.itinerary, None::<Trade>);
        let (free, lacking) = (itinerary.cluster.room.free(donor), self.bulk.of_needs(lack.iter().copied()));
        // A copy that has arrived must come back, and one that goes to its target had to anyway.
        let added_steps =
            |copy: usize, to: u16| 1 + u8::from(self.has_arrived(copy)) - u8::from(self.target[copy] == to);
        let may_go = |&&leaving: &&usize| {
            itinerary.obstacle(leaving, donor).is_none_or(|obstacle| obstacle == Obstacle::Full)
        };
        for &leaving in residents.iter().filter(may_go) {
            for coming in others.iter().copied().map(Some).chain([None]) {
                let net = |r: usize| {
                    itinerary.need(leaving, r) - coming.map_or(0, |coming| itinerary.need(coming, r))
                };
                if (0..free.len()).all(|r| net(r) <= free[r]) {
                    let gain = lacking - self.bulk.of_needs((0..free.len()).map(|r| lack[r] - net(r)));
                    let steps =
                        added_steps(leaving, donor) + coming.map_or(0, |coming| added_steps(coming, site));
                    let worth = gain / f64::from(1 + steps);
                    if worth > best.map_or(0.0, |best| best.worth) {
                        best = Some(Trade { leaving, coming, worth });
                    }
                }
            }
        }
        best
    }
}
