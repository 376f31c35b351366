//! The way from today's placement to a new one, and what can block it, as data.

use std::fmt::{self, Debug};

use super::layout::Sites;
use super::problem::Problem;
use super::violation::Restriction;

/// A change to where a fragment's copies are: a move, or with one end missing, one copy more or one fewer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Transit {
    pub fragment: usize,
    pub from: Option<u16>,
    pub to: Option<u16>,
}

impl Transit {
    pub fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, ..self }
    }

    /// A copy that moves keeps its place in the order, and so its role.
    #[inline]
    pub fn apply(self, sites: &mut Sites) {
        match (sites.iter().position(|&site| Some(site) == self.from), self.to) {
            (Some(at), Some(to)) => sites[at] = to,
            (Some(at), None) => _ = sites.remove(at),
            (None, to) => sites.extend(to),
        }
    }
}

/// One step of a finished plan, by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Action {
    pub fragment: usize,
    pub from: Option<u16>,
    pub to: Option<u16>,
    /// The copy that is read, unless the fragment has none yet.
    pub source: Option<u16>,
    /// If this is given, no other site is.
    pub primary: Option<u16>,
    pub wave: u32,
    pub is_stopover: bool,
}

impl Action {
    pub fn new(Transit { fragment, from, to }: Transit) -> Self {
        Self { fragment, from, to, source: None, primary: None, wave: 0, is_stopover: false }
    }

    /// The fragment, the source and the site of the copy that it makes from another, if it does.
    pub fn copy(&self) -> Option<(usize, u16, u16)> {
        Some((self.fragment, self.source?, self.to?))
    }
}

/// Why a move is not safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    Restricted(Restriction),
    NoLink,
    /// This fragment is on the site or in its zone: one that it must be apart from, or itself with enough copies.
    Conflict {
        fragment: usize,
        by_zone: bool,
    },
    Full,
    /// It gets there, but with more copying than `max_data_moved` allows.
    OverBudget,
    /// It gets there, but its detour costs more than the new placement saves.
    TooDear,
}

/// A fragment that a plan could not get to its site.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Waiting {
    pub fragment: usize,
    pub at: Option<u16>,
    pub to: u16,
    /// `None` if the move is safe, and the time ran out before it was made.
    pub obstacle: Option<Obstacle>,
}

/// What stands in the way of a placement. It displays as the end of a sentence.
#[derive(Clone)]
pub(crate) struct Blockage<'a> {
    pub problem: &'a Problem,
    /// In the problem's order.
    pub waiting: Vec<Waiting>,
}

/// Safe steps from today's placement to a solution's.
///
/// No step overfills the site that it goes to, lands where its fragment may not be, uses a missing link, joins
/// fragments that must be apart, crowds a zone further, or leaves a fragment short of copies that it had.
#[derive(Clone, Copy)]
pub struct Plan<'a> {
    pub(crate) problem: &'a Problem,
    /// In order of their waves.
    pub(crate) actions: &'a [Action],
}

impl<'a> Plan<'a> {
    /// Every step, in an order in which they can be made one at a time. There is none if nothing has to move.
    pub fn steps(&self) -> impl Iterator<Item = Step<'a>> + use<'a> {
        let problem = self.problem;
        self.actions.iter().map(move |action| Step { problem, action })
    }

    /// The same steps in waves. Those of one wave may run at once and end in any order, and all must end before the
    /// next wave starts.
    pub fn waves(&self) -> impl Iterator<Item = Vec<Step<'a>>> + use<'a> {
        let (problem, waves) = (self.problem, self.actions.chunk_by(|a, b| a.wave == b.wave));
        waves.map(move |actions| Self { problem, actions }.steps().collect())
    }
}

impl Debug for Plan<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.steps()).finish()
    }
}

/// What a [`Step`] does. A program that carries out plans must stop at a kind that it does not know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StepKind {
    /// Copy the fragment to [`to`](Step::to), then drop it from [`from`](Step::from). If that held the primary, the
    /// new copy now does.
    Move,
    /// Create the fragment, or one more copy of it, on [`to`](Step::to), and drop nothing.
    Add,
    /// Drop the copy on [`from`](Step::from), which is not the primary.
    Drop,
    /// Make the copy on [`primary`](Step::primary) the primary. No data is copied.
    Promote,
}

/// One step of a [`Plan`].
#[derive(Clone, Copy)]
pub struct Step<'a> {
    problem: &'a Problem,
    pub(crate) action: &'a Action,
}

impl<'a> Step<'a> {
    fn name(&self, site: Option<u16>) -> Option<&'a str> {
        site.map(|site| self.problem.site(site))
    }

    /// What it does.
    pub fn kind(&self) -> StepKind {
        match (self.action.from, self.action.to) {
            (Some(_), Some(_)) => StepKind::Move,
            (None, Some(_)) => StepKind::Add,
            (Some(_), None) => StepKind::Drop,
            (None, None) => StepKind::Promote,
        }
    }

    /// The fragment's name.
    pub fn fragment(&self) -> &'a str {
        self.problem.fragment(self.action.fragment)
    }

    /// The site that gives the fragment up, if any does.
    pub fn from(&self) -> Option<&'a str> {
        self.name(self.action.from)
    }

    /// The site that receives the fragment, if any does.
    pub fn to(&self) -> Option<&'a str> {
        self.name(self.action.to)
    }

    /// The site that the data is read from, if there is data to copy.
    pub fn source(&self) -> Option<&'a str> {
        self.name(self.action.source)
    }

    /// The site whose copy becomes the primary, in a step of the kind [`StepKind::Promote`].
    pub fn primary(&self) -> Option<&'a str> {
        self.name(self.action.primary)
    }

    /// The number of its wave, from 1.
    pub fn wave(&self) -> usize {
        self.action.wave as usize
    }

    /// Whether a later step takes away the copy that it makes.
    pub fn is_stopover(&self) -> bool {
        self.action.is_stopover
    }
}

impl Debug for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Step")
            .field("wave", &self.wave())
            .field("kind", &self.kind())
            .field("fragment", &self.fragment())
            .field("from", &self.from())
            .field("to", &self.to())
            .field("source", &self.source())
            .field("primary", &self.primary())
            .finish()
    }
}
