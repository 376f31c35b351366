//! How much of `max_data_moved` a search may use. The rest is kept for stopovers, which only its plan reveals.

/// After a first overrun, the next search gets what the stopovers left, times a margin that widens with each.
const MARGIN: f64 = 0.97;
const MARGIN_POWER_GROWTH: i32 = 3;
/// Parts that differ by less than this are not worth another search.
const RESOLUTION: f64 = 0.1;

/// Bisects between the largest part that has had a plan, and the least that has overrun.
pub(super) struct Allowance {
    pub part: f64,
    planned: Option<f64>,
    overrun: f64,
    margin: f64,
}

impl Allowance {
    pub const WHOLE: Self = Self { part: 1.0, planned: None, overrun: 1.0, margin: MARGIN };

    /// `direct` is the part of what the plan copied that was not for stopovers.
    pub fn lower(&mut self, direct: f64) {
        self.overrun = self.part;
        self.part = match self.planned.filter(|&planned| planned < self.overrun) {
            Some(planned) => planned.midpoint(self.overrun),
            None => self.margin * direct.min(self.part),
        };
        self.margin = libm::pow(self.margin, MARGIN_POWER_GROWTH.into());
    }

    /// After a plan within the budget. Says whether a larger part is worth trying.
    pub fn raise(&mut self) -> bool {
        let planned = *self.planned.insert(self.part);
        self.loosen();
        self.overrun - planned > RESOLUTION
    }

    /// Also for a search that found nothing feasible, as it may have lacked the data to repair.
    pub fn loosen(&mut self) {
        self.part = self.part.midpoint(self.overrun);
    }
}
