//! The public face of the search state, for a search that the user writes.

use crate::error::Error;
use crate::kernel::{Cpu, Kernel};
use crate::model::{Problem, Shape};
use crate::operators::adaptation;
use crate::operators::descent::Descent;
use crate::operators::scan::{self, Mode};
use crate::state::{Change, Layout, SearchState};
use crate::storage::Arena;

impl Shape {
    /// The bytes that a [`State`] needs, at any alignment.
    pub const fn state_bytes(self) -> usize {
        if self.is_valid() {
            SearchState::need(self, Layout::Both, false).of::<u16>(self.fragments).bytes()
        } else {
            usize::MAX
        }
    }
}

/// A placement with the exact delta of every move and swap at hand, for writing a search of your own.
///
/// It may be infeasible. Fragments that must be together are always on one site: moving one moves them all.
///
/// # Panics
///
/// Like a slice, a method panics on a fragment or site number that is past the end.
pub struct State<'a> {
    inner: SearchState<'a>,
    placement: &'a mut [u16],
}

impl<'a> State<'a> {
    /// Starts at `placement`, in `storage` of [`Shape::state_bytes`]. A together group starts on the site of its
    /// lowest fragment. A shape with copies is refused with [`Error::Method`].
    pub fn new(
        problem: Problem<'a>,
        kernel: Kernel,
        placement: &[u16],
        storage: &'a mut [u8],
    ) -> Result<Self, Error> {
        if problem.shape().has_copies() {
            return Err(Error::Method);
        }
        let mut arena = Arena::new(storage, problem.shape().state_bytes())?;
        let inner = SearchState::new(problem, Cpu::new(kernel)?, Layout::Both, &mut arena);
        let mut state = Self { inner, placement: arena.take(problem.fragments()) };
        state.reset(placement)?;
        Ok(state)
    }

    /// Goes to another placement, and computes its cost and every delta afresh with the kernel.
    pub fn reset(&mut self, placement: &[u16]) -> Result<(), Error> {
        self.inner.problem().check(placement)?;
        self.inner.place(placement);
        self.inner.load();
        self.inner.write_placement(self.placement);
        Ok(())
    }

    /// The site of each fragment.
    pub fn placement(&self) -> &[u16] {
        self.placement
    }

    /// The placement's cost.
    pub fn cost(&self) -> u64 {
        self.inner.score().cost as u64
    }

    /// Whether no site is overfull and every rule is kept.
    pub fn is_feasible(&self) -> bool {
        self.inner.is_feasible()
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
            adaptation::reset_to_mean_delta(&mut self.inner);
            let mut descent = Descent::default();
            while !self.inner.is_feasible() && descent.advance(&mut self.inner) {}
            self.inner.write_placement(self.placement);
        }
        self.is_feasible()
    }

    /// Scans each fragment's moves and swaps in turn, and makes its best feasible one if that is an improvement.
    /// Says whether any was: repeat until not, for a local optimum. An infeasible placement is left alone.
    ///
    /// Past 256 fragments, a scan tries only some of each site's fragments for swaps, and others the next time.
    pub fn improve(&mut self) -> bool {
        let before = self.inner.score();
        for node in 0..if self.is_feasible() { self.inner.nodes() } else { 0 } {
            let best = scan::best_change(&mut self.inner, node, Mode::Feasible, 0, &|_, _| true);
            self.apply(best.map(|(change, _)| change));
        }
        self.inner.score() < before
    }

    #[inline]
    fn move_of(&self, fragment: usize, site: u16) -> Option<Change> {
        assert!(usize::from(site) < self.inner.problem().sites(), "no such site");
        self.inner.move_of(self.inner.graph.node_of[fragment] as usize, site.into())
    }

    #[inline]
    fn swap_of(&self, a: usize, b: usize) -> Option<Change> {
        self.inner.swap_of(self.inner.graph.node_of[a] as usize, self.inner.graph.node_of[b] as usize)
    }

    #[inline]
    fn delta(&self, change: Option<Change>) -> i64 {
        change.map_or(0, |change| self.inner.delta(change) >> self.inner.graph.scale)
    }

    fn is_feasible_after(&self, change: Option<Change>) -> bool {
        change.map_or_else(|| self.is_feasible(), |change| self.inner.is_feasible_after(change))
    }

    fn apply(&mut self, change: Option<Change>) {
        let Some(change) = change else { return };
        self.inner.apply(change);
        for node in [change.node].into_iter().chain(change.partner) {
            self.inner.graph.fragments(node).for_each(|j| self.placement[j] = self.inner.site(node) as u16);
        }
    }
}
