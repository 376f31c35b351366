//! Carries a plan out on paper, from its problem's current sites.

use std::fmt::Display;

use super::waves::{Change, Step};
use crate::Problem;
use crate::error::{Error, Result};
use crate::model::decimal::Decimal;
use crate::model::layout::{Layout, Sites};
use crate::model::plan::{Action, Transit};
use crate::model::rules::capacity::fits;
use crate::text::{listed, quoted};

pub(super) const SOLVE_AGAIN: &str = "solve the problem again, and export that";

pub(super) fn foreign(why: impl Display) -> Error {
    Error::new(format!("it is not a result of this problem: {why}"), SOLVE_AGAIN)
}

pub(super) struct Replay<'a> {
    problem: &'a Problem,
    /// Of each fragment, the primary first.
    sites: Vec<Sites>,
    /// Site × resource.
    loads: Vec<Vec<Decimal>>,
    /// The wave of each fragment's last step, counted from 1.
    last_wave: Vec<usize>,
    wave: usize,
}

impl<'a> Replay<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let homes = problem.homes();
        let sites = homes.iter().map(Sites::from).collect();
        Self { problem, sites, loads: problem.loads(&homes), last_wave: vec![0; homes.len()], wave: 0 }
    }

    /// The steps of a wave may end in any order, so the room that they free counts only after it.
    pub fn wave(&mut self, moves: &[Action]) -> Result<Vec<Step<'a>>> {
        self.wave += 1;
        let steps = moves.iter().map(|&step| self.take(step)).collect();
        for (fragment, from) in moves.iter().filter_map(|step| Some((step.fragment, step.from?))) {
            for (resource, load) in self.loads[usize::from(from)].iter_mut().enumerate() {
                *load -= self.problem.fragments.size(fragment, resource).decimal();
            }
        }
        steps
    }

    fn fault(&self, fragment: usize, what: impl Display) -> Error {
        foreign(format!("in wave {}, {} {what}", self.wave, quoted(self.problem.fragment(fragment))))
    }

    fn take(&mut self, Action { fragment, from, to, primary, .. }: Action) -> Result<Step<'a>> {
        let problem = self.problem;
        if std::mem::replace(&mut self.last_wave[fragment], self.wave) == self.wave {
            return Err(self.fault(fragment, "has two steps"));
        }
        to.map(|to| self.arrive(fragment, to)).transpose()?;
        let position = |site: u16| {
            let found = self.sites[fragment].iter().position(|&own| own == site);
            found.ok_or_else(|| self.fault(fragment, format!("is not on {}", quoted(problem.site(site)))))
        };
        let at = from.or(primary).map(position).transpose()?.unwrap_or(0);
        let (held, name) = (self.sites[fragment].len(), |site: u16| problem.site(site));
        let change = match (from.map(name), to.map(name), primary.map(name)) {
            (Some(from), Some(to), None) => Change::Move { from, to },
            (None, Some(on), None) if held == 0 => Change::Create { on },
            (None, Some(to), None) => Change::Add { to },
            (Some(from), None, None) if held > problem.fragments.copies(fragment).least.into() => {
                Change::Drop { from }
            }
            (Some(_), None, None) => return Err(self.fault(fragment, "is left with too few copies")),
            (None, None, Some(on)) => Change::Promote { on },
            _ => return Err(self.fault(fragment, "has a step of no known kind")),
        };
        let sites = &mut self.sites[fragment];
        match primary {
            Some(_) => sites[..=at].rotate_right(1),
            None => Transit { fragment, from, to }.apply(sites),
        }
        Ok(Step {
            fragment: problem.fragment(fragment),
            change,
            sites: sites.iter().copied().map(name).collect(),
        })
    }

    /// Takes the room for a new copy.
    fn arrive(&mut self, fragment: usize, site: u16) -> Result<()> {
        let (problem, mut has_room) = (self.problem, true);
        for (resource, load) in self.loads[usize::from(site)].iter_mut().enumerate() {
            let need = problem.fragments.size(fragment, resource);
            *load += need.decimal();
            has_room &= need.is_zero()
                || problem.capacity(site.into(), resource).is_none_or(|room| fits(&*load, room));
        }
        let why = if self.sites[fragment].contains(&site) {
            "is already"
        } else if !problem.allows(fragment, site) {
            "may not be"
        } else if !has_room {
            "does not fit"
        } else {
            return Ok(());
        };
        Err(self.fault(fragment, format!("goes to {}, where it {why}", quoted(problem.site(site)))))
    }

    pub fn check_end(&self, end: &Layout) -> Result<()> {
        let names = |sites: &[u16]| listed(sites.iter().map(|&site| quoted(self.problem.site(site))));
        for (fragment, (reached, placed)) in self.sites.iter().zip(end.iter()).enumerate() {
            let is_same = reached.len() == placed.len() && reached.iter().all(|site| placed.contains(site));
            if !is_same || reached.first() != placed.first() {
                let (fragment, reached, placed) =
                    (quoted(self.problem.fragment(fragment)), names(reached), names(placed));
                return Err(foreign(format!(
                    "its plan leaves {fragment} on {reached}, but it is placed on {placed}"
                )));
            }
        }
        Ok(())
    }
}
