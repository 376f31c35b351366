//! A quick repair by moves that push rivals aside. It tries no swaps, which cost a hundred times as much to look
//! through, so [`Settle`](super::Settle) has to follow where it fails.

use super::{Trial, Walk};

/// It gives up after raising the prices this often, which is about 200-fold.
const ROUNDS: u32 = 24;

#[derive(Clone, Copy, Default)]
pub(crate) struct Mend {
    next: u32,
    rounds: u32,
}

impl Mend {
    /// Visits one unit, and says whether there is more to do. `scratch` is as for a [`Trial`].
    pub fn advance(&mut self, walk: &mut Walk<'_>, scratch: &mut [u32]) -> bool {
        if walk.is_feasible() || self.rounds >= ROUNDS {
            return false;
        }
        walk.work += 2;
        let unit = self.next as usize;
        if walk.is_troubled(unit) {
            Trial::new(walk, scratch).descend_from(unit);
        }
        self.next = if unit + 1 < walk.units() { self.next + 1 } else { 0 };
        if self.next == 0 {
            walk.press_prices();
            self.rounds += 1;
        }
        true
    }
}
