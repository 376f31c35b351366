//! Which method takes a problem, and which methods a program links.

use super::Algorithm;
use super::anneal::Annealer;
use super::cluster_anneal::ClusterAnneal;
use super::devns::Devns;
use super::iterated_tabu::IteratedTabu;
use super::paper::Paper;
use super::run::Run;
use super::structure::Structure;
use super::swap_tabu::SwapTabu;
use super::tabu::Tabu;
use crate::error::Error;
use crate::model::{Problem, Shape};
use crate::operators::coarsen::Hierarchy;
use crate::state::matrices::{Form, Matrices};
use crate::state::{CopyState, Layout, SearchState};
use crate::storage::Need;

/// The methods that a program needs. The linker drops the code of the others, if searches are only ever made by
/// [`Search::with_methods`](crate::Search::with_methods).
///
/// A search that needs one that is left out is refused with [`Error::Method`], and never run another way.
///
/// ```
/// /// All of `Algorithm::Devns`, for problems without copies.
/// struct Tuned;
///
/// impl devns_core::Methods for Tuned {
///     const ANNEALING: bool = true;
///     const SWAP_TABLE: bool = true;
/// }
/// ```
pub trait Methods {
    /// [`Algorithm::Devns`], for all problems but those of the next two.
    const ANNEALING: bool = false;
    /// [`Algorithm::Devns`] where each site holds exactly one fragment and there is no other rule.
    const SWAP_TABLE: bool = false;
    /// [`Algorithm::Devns`] for a shape with [copies](Shape::copies).
    const COPIES: bool = false;
    /// [`Algorithm::DevnsPaper`].
    const PAPER: bool = false;
    /// [`Algorithm::Tabu`].
    const TABU: bool = false;
}

/// Every method.
pub struct AllMethods;

impl Methods for AllMethods {
    const ANNEALING: bool = true;
    const SWAP_TABLE: bool = true;
    const COPIES: bool = true;
    const PAPER: bool = true;
    const TABU: bool = true;
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Annealing,
    SwapDevns(Form),
    Copies,
    Paper,
    Tabu,
    SwapTabu(Form),
}

impl Kind {
    pub fn of(problem: Problem<'_>, algorithm: Algorithm) -> Result<Self, Error> {
        Ok(match (algorithm, problem.shape().has_copies()) {
            (Algorithm::Devns, true) => Self::Copies,
            (_, true) => return Err(Error::Method),
            (Algorithm::DevnsPaper, _) => Self::Paper,
            _ => match (algorithm, Form::of(problem)) {
                (Algorithm::Tabu, form) => form.map_or(Self::Tabu, Self::SwapTabu),
                (_, form) => form.map_or(Self::Annealing, Self::SwapDevns),
            },
        })
    }

    /// What the search of this problem takes, with the run.
    pub fn need<M: Methods>(self, problem: Problem<'_>, layout: Layout) -> Result<Need, Error> {
        let shape = problem.shape();
        let state = state_need(shape, layout, problem.data.features.symmetric);
        Ok(Run::need(shape).and(match self {
            Self::Annealing if M::ANNEALING => state.and(Devns::need(shape)).and(Annealer::need(shape)),
            Self::SwapDevns(_) if M::SWAP_TABLE => swap_devns_need(shape),
            Self::Copies if M::COPIES => CopyState::need(shape),
            Self::Paper if M::PAPER => state.and(Paper::need(shape)),
            Self::Tabu if M::TABU => state.and(Tabu::need(shape)),
            Self::SwapTabu(_) if M::TABU => permutation_need(shape).and(SwapTabu::need(shape)),
            _ => return Err(Error::Method),
        }))
    }
}

/// A search state, and scratch for its first placement.
const fn state_need(shape: Shape, layout: Layout, is_symmetric: bool) -> Need {
    SearchState::need(shape, layout, is_symmetric).of::<u32>(shape.fragments)
}

/// The two matrices, a permutation, and scratch for making it.
const fn permutation_need(shape: Shape) -> Need {
    Matrices::need(shape).of::<u16>(shape.sites).of::<u8>(shape.sites)
}

const fn swap_devns_need(shape: Shape) -> Need {
    let improver = IteratedTabu::need(shape).or(ClusterAnneal::need(shape));
    permutation_need(shape).and(Devns::need(shape)).and(Structure::need(shape.sites)).and(improver)
}

/// The layout that takes the least memory. Only coarsening and shakes need lists of edges.
pub(super) fn least_layout(problem: Problem<'_>) -> Layout {
    if Layout::triangle_suits(problem) && !Hierarchy::suits(problem.shape()) {
        Layout::Triangle
    } else {
        Layout::Both
    }
}

impl Shape {
    /// The bytes that a [`Search`](crate::Search) needs, with any algorithm, whatever the problem's numbers are, and
    /// at any alignment.
    pub const fn search_bytes(self) -> usize {
        if !self.is_valid() {
            return usize::MAX;
        }
        let methods = Devns::need(self).and(Annealer::need(self)).or(Paper::need(self)).or(Tabu::need(self));
        let mut need = state_need(self, Layout::Both, false).and(methods);
        if self.has_copies() {
            need = CopyState::need(self);
        } else if Form::might_suit(self) {
            need = need.or(swap_devns_need(self));
        }
        Run::need(self).and(need).bytes()
    }

    /// No search takes less. Without copies, each has a gain matrix or the swap table's two matrices.
    #[cfg(feature = "wire")]
    pub(crate) const fn least_search_bytes(self) -> usize {
        if self.has_copies() {
            0
        } else {
            self.fragments.saturating_mul(self.sites).saturating_mul(size_of::<i64>())
        }
    }
}

impl Problem<'_> {
    /// The bytes that [`Search::with_methods`](crate::Search::with_methods) needs for this problem as it is now, at
    /// any alignment. They are never more than [`Shape::search_bytes`], and under half with symmetric unit costs and
    /// dense traffic.
    pub fn search_bytes(&self, algorithm: Algorithm) -> Result<usize, Error> {
        Ok(Kind::of(*self, algorithm)?.need::<AllMethods>(*self, least_layout(*self))?.bytes())
    }
}
