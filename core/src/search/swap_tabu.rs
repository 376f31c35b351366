//! Robust tabu search over swaps, for problems with one fragment on each site. It runs alone as `tabu`, and
//! improves the children of the tuned method.

use super::run::Run;
use super::tabu::{Memory, tenure};
use crate::kernel::swap_scan::Swap;
use crate::model::Shape;
use crate::parameters::fixed::HUNDRED;
use crate::parameters::tabu as tuned;
use crate::state::matrices::Matrices;
use crate::state::swap_table::SwapTable;
use crate::storage::{Arena, Need};

pub(super) struct SwapTabu<'a> {
    pub table: SwapTable<'a>,
    memory: Memory<'a>,
    /// The swap that the last scan chose.
    next: Option<Swap>,
    /// The shortest tenure, and the most that is added to it at random.
    tenures: (usize, usize),
}

impl<'a> SwapTabu<'a> {
    pub const fn need(shape: Shape) -> Need {
        SwapTable::need(shape).and(Memory::need(shape))
    }

    /// Starts at `sites`, which must be a permutation.
    pub fn new(
        matrices: Matrices<'a>,
        sites: &'a mut [u16],
        run: &mut Run<'_>,
        arena: &mut Arena<'a>,
    ) -> Self {
        let n = sites.len();
        let mut this = Self {
            table: SwapTable::new(matrices, sites, arena),
            memory: Memory::new(n, n, arena),
            next: None,
            tenures: (0, n * tuned::SWAP_TENURE as usize / HUNDRED as usize),
        };
        this.rescan(run);
        this
    }

    /// One step of the search on its own.
    pub fn step(&mut self, run: &mut Run<'_>) {
        let overdue = self.memory.overdue().map(|(fragment, site)| (fragment, self.fragment_on(site as u16)));
        self.swap(overdue.filter(|(r, s)| r != s), run.score.cost, run);
    }

    /// Lifts every tabu, and sets the tenures from now on.
    pub fn restart(&mut self, tenures: (usize, usize)) {
        self.memory.wait((self.tenures.0 + self.tenures.1) as u32);
        self.tenures = tenures;
    }

    /// Scans a table that has been loaded afresh.
    pub fn rescan(&mut self, run: &mut Run<'_>) {
        self.next = None;
        self.swap(None, i64::MIN, run);
    }

    pub fn fragment_on(&self, site: u16) -> usize {
        self.table.sites.iter().position(|&s| s == site).unwrap_or(0)
    }

    /// Makes the `forced` swap, or else the chosen one, and chooses the next. A swap is tabu if both fragments
    /// go back to sites that they left lately, unless it brings the cost below `aspiration`.
    pub fn swap(&mut self, forced: Option<(usize, usize)>, aspiration: i64, run: &mut Run<'_>) {
        let pair = forced.or(self.next.map(|swap| (swap.high, swap.low)));
        self.memory.wait(1);
        for fragment in pair.into_iter().flat_map(<[usize; 2]>::from) {
            let site = self.table.sites[fragment].into();
            self.memory.leave(fragment, site, self.tenures.0 + tenure(self.tenures.1, &mut run.random));
        }
        let memory = &self.memory;
        self.next = self.table.step(pair, |Swap { high, low, delta }, sites, cost| {
            memory.allows(high, sites[low].into())
                | memory.allows(low, sites[high].into())
                | (cost + delta < aspiration.min(cost))
        });
        run.record_permutation(self.table.sites, self.table.cost);
    }
}
