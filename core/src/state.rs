//! The public face of a walk: price and apply moves yourself.

use crate::kernel::Cpu;
use crate::storage::{Arena, Need};
use crate::walk::{Change, Mode, Settle, Walk};
use crate::{Error, Kernel, Problem, Shape};

/// A placement with the exact price of every move and swap at hand, for writing a search of your own.
///
/// It may be infeasible. Fragments that must be together are always on one site: moving one moves them all.
///
/// # Panics
///
/// Like a slice, a method panics on a fragment or site number that is past the end.
pub struct State<'a> {
    walk: Walk<'a>,
    placement: &'a mut [u16],
}

impl<'a> State<'a> {
    pub(crate) const fn need(shape: Shape) -> Need {
        Walk::need(shape).of::<u16>(shape.fragments)
    }

    /// Starts at `placement`, in `storage` of [`Shape::state_bytes`]. A together group starts on the site of its
    /// lowest fragment.
    pub fn new(
        problem: Problem<'a>,
        kernel: Kernel,
        placement: &[u16],
        storage: &'a mut [u8],
    ) -> Result<Self, Error> {
        let mut arena = Arena::new(storage, problem.shape().state_bytes())?;
        let walk = Walk::new(problem, Cpu::new(kernel)?, &mut arena);
        let mut state = Self { walk, placement: arena.take(problem.fragments()) };
        state.reset(placement)?;
        Ok(state)
    }

    /// Goes to another placement, and computes its cost and every price afresh with the kernel.
    pub fn reset(&mut self, placement: &[u16]) -> Result<(), Error> {
        self.walk.graph.problem.check(placement)?;
        self.walk.place(placement);
        self.walk.load();
        self.walk.write_placement(self.placement);
        Ok(())
    }

    /// The site of each fragment.
    pub fn placement(&self) -> &[u16] {
        self.placement
    }

    /// The placement's cost.
    pub fn cost(&self) -> u64 {
        self.walk.score().cost as u64
    }

    /// Whether no site is overfull and every rule is kept.
    pub fn is_feasible(&self) -> bool {
        self.walk.is_feasible()
    }

    /// What moving a fragment to a site would add to the cost, in constant time.
    #[inline]
    pub fn move_delta(&self, fragment: usize, site: u16) -> i64 {
        self.delta(self.move_of(fragment, site))
    }

    /// What swapping two fragments' sites would add to the cost. It takes constant time up to 256 fragments, and
    /// a binary search of one fragment's traffic past that.
    #[inline]
    pub fn swap_delta(&self, a: usize, b: usize) -> i64 {
        self.delta(self.swap_of(a, b))
    }

    /// Whether the placement would be feasible after the move.
    pub fn move_is_feasible(&self, fragment: usize, site: u16) -> bool {
        self.is_feasible_after(self.move_of(fragment, site))
    }

    /// Whether the placement would be feasible after the swap.
    pub fn swap_is_feasible(&self, a: usize, b: usize) -> bool {
        self.is_feasible_after(self.swap_of(a, b))
    }

    /// Moves a fragment, feasible or not.
    pub fn apply_move(&mut self, fragment: usize, site: u16) {
        self.apply(self.move_of(fragment, site));
    }

    /// Swaps two fragments' sites, feasible or not.
    pub fn apply_swap(&mut self, a: usize, b: usize) {
        self.apply(self.swap_of(a, b));
    }

    /// Tries to make the placement feasible, by the cheapest moves and swaps first. Says whether it now is.
    pub fn repair(&mut self) -> bool {
        if !self.is_feasible() {
            self.walk.set_prices(self.walk.spread());
            let mut settle = Settle::default();
            while !self.walk.is_feasible() && settle.advance(&mut self.walk) {}
            self.walk.write_placement(self.placement);
        }
        self.is_feasible()
    }

    /// Scans each fragment's moves and swaps in turn, and makes its best feasible one if that is an improvement.
    /// Says whether any was: repeat until not, for a local optimum. An infeasible placement is left alone.
    ///
    /// Past 256 fragments, a scan tries only some of each site's fragments for swaps, and others the next time.
    pub fn improve(&mut self) -> bool {
        let before = self.walk.score();
        for unit in 0..if self.is_feasible() { self.walk.units() } else { 0 } {
            let best = self.walk.best_change(unit, Mode::Strict, 0, &|_, _| true);
            self.apply(best.map(|(change, _)| change));
        }
        self.walk.score() < before
    }

    #[inline]
    fn move_of(&self, fragment: usize, site: u16) -> Option<Change> {
        assert!(usize::from(site) < self.walk.graph.problem.sites(), "no such site");
        self.walk.move_of(self.walk.graph.unit_of[fragment] as usize, site.into())
    }

    #[inline]
    fn swap_of(&self, a: usize, b: usize) -> Option<Change> {
        self.walk.swap_of(self.walk.graph.unit_of[a] as usize, self.walk.graph.unit_of[b] as usize)
    }

    #[inline]
    fn delta(&self, change: Option<Change>) -> i64 {
        change.map_or(0, |change| self.walk.delta(change) >> self.walk.graph.scale)
    }

    fn is_feasible_after(&self, change: Option<Change>) -> bool {
        change.map_or_else(|| self.is_feasible(), |change| self.walk.is_feasible_after(change))
    }

    fn apply(&mut self, change: Option<Change>) {
        let Some(change) = change else { return };
        self.walk.apply(change);
        for unit in [change.unit].into_iter().chain(change.partner) {
            self.walk.graph.fragments(unit).for_each(|j| self.placement[j] = self.walk.site(unit) as u16);
        }
    }
}
