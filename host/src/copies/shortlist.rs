//! Where a unit has many sites and many readers, as in facility location, few of the sites are ever worth a copy. The
//! relaxation names them: they are those that it chooses once its prices have nearly settled.

use super::bound::{Relaxation, can_bound, step_size};
use super::parameters::*;
use super::walker::Walk;
use crate::rows::Rows;

impl Walk<'_, '_> {
    /// Makes the shortlists, if the problem is of that kind and this many sweeps can be spared.
    pub fn make_shortlists(&mut self, sweeps: f64) {
        let (state, units) = (&self.state, self.state.units);
        let is_dense = units.n >= SHORTLIST_SITES
            && SITES_PER_READER * units.readers.items.len() >= units.len() * units.n;
        let steps = ((sweeps * RELAXED_STEPS_PER_SWEEP as f64) as usize).min(MOST_SHORTLIST_STEPS);
        if !is_dense || !units.links.is_empty() || !can_bound(units.instance) || steps < LEAST_SHORTLIST_STEPS
        {
            return;
        }
        let mut relaxation = Relaxation::new(units, &state.layout(), state.total.cost, true);
        let mut lists: Vec<Vec<u16>> = state.sites.iter().map(|sites| sites.to_vec()).collect();
        for part in (0..steps).map(|step| step as f64 / steps as f64) {
            relaxation.step(step_size(part), |unit, sites, work| {
                lists[unit].extend(sites.iter().filter(|_| part >= SETTLED_PART));
                self.budget.spend(work / RELAXED_STEPS_PER_SWEEP);
                self.budget.position() < 1.0
            });
        }
        self.shortlists = Rows::default();
        for mut sites in lists {
            sites.sort_unstable();
            sites.dedup();
            self.shortlists.push(sites);
        }
    }
}
