//! Repair, then descent, one unit at a time.

use super::{Mode, Walk};

/// Repair gives up after raising the prices this often.
const ROUNDS: u32 = 160;

/// Brings a walk to a feasible placement that no move or swap improves, or gives up on repairing it.
///
/// Repair moves only units that are part of something broken, and raises the prices of what stays broken until
/// mending it pays. The walk's prices must be set.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settle {
    next: u32,
    /// Visits since the last change.
    quiet: u32,
    rounds: u32,
}

impl Settle {
    /// Visits one unit, and says whether there is more to do.
    pub fn advance(&mut self, walk: &mut Walk<'_>) -> bool {
        if self.quiet as usize >= walk.units() || self.rounds >= ROUNDS {
            return false;
        }
        let (unit, feasible) = (self.next as usize, walk.is_feasible());
        self.next = if unit + 1 < walk.units() { self.next + 1 } else { 0 };
        walk.work += 2;
        let mode = if feasible { Mode::Strict } else { Mode::Priced };
        self.quiet += u32::from(feasible);
        if (feasible || walk.is_troubled(unit))
            && let Some((change, _)) = walk.best_change(unit, mode, 0, &|_, _| true)
        {
            walk.apply(change);
            self.quiet = 0;
        }
        if self.next == 0 && !walk.is_feasible() {
            walk.press_prices();
            self.rounds += 1;
        }
        true
    }
}
