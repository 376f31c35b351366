//! A solution's placement and plan as tables.

use super::placement::{PRIMARY, REPLICA, ROLE};
use super::write::{csv, text_cell};
use crate::model::plan::{Step, StepKind};
use crate::model::solution::Solution;

pub(crate) const MOVE_COLUMNS: [&str; 8] =
    ["step", "fragment", "from", "to", "size", "note", "wave", "source"];

impl Solution<'_> {
    /// Each step as its number, fragment, sites, size, a note, its wave and any other source, with `text` applied to the user's names.
    ///
    /// A change of primary has its site under `to`, and no size.
    pub(crate) fn move_rows(&self, text: impl Fn(&str) -> String) -> impl Iterator<Item = Vec<String>> {
        let steps = self.plan().into_iter().flat_map(|plan| plan.steps());
        (1..).zip(steps).map(move |(number, step): (usize, Step<'_>)| {
            let note = match step.kind() {
                _ if step.is_stopover() => "stopover",
                StepKind::Add if step.source().is_some() => "copy",
                StepKind::Add => "new",
                StepKind::Move => "",
                StepKind::Drop => "drop",
                StepKind::Promote => "primary",
            };
            let sites = [
                step.from(),
                step.to().or(step.primary()),
                step.source().filter(|&site| Some(site) != step.from()),
            ];
            let [from, to, source] = sites.map(|site| site.map(&text).unwrap_or_default());
            let size = self.problem.fragments.size(step.action.fragment, 0);
            let size = if step.kind() == StepKind::Promote { String::new() } else { size.to_string() };
            let (number, wave) = (number.to_string(), step.wave().to_string());
            vec![number, text(step.fragment()), from, to, size, note.to_owned(), wave, source]
        })
    }

    /// With several copies there is a column of roles, so that the rows may be sorted without losing the primaries.
    pub(super) fn placement_columns(&self) -> &'static [&'static str] {
        if self.problem.fragments.has_several_copies() {
            &["fragment", "site", ROLE]
        } else {
            &["fragment", "site"]
        }
    }

    /// A row for each copy, the primary first, with `text` applied to the user's names. A fragment that is not placed
    /// has one row with a blank site.
    pub(super) fn placement_rows(&self, text: fn(&str) -> String) -> impl Iterator<Item = Vec<String>> {
        let (problem, width) = (self.problem, self.placement_columns().len());
        let fragments = self.best.iter().flat_map(|best| best.layout.iter().enumerate());
        fragments.flat_map(move |(j, sites)| {
            let roles = [PRIMARY].into_iter().chain(std::iter::repeat(REPLICA));
            let copies = sites.iter().map(|&site| problem.site(site)).zip(roles);
            let row = move |(site, role)| {
                [problem.fragment(j), site, role].into_iter().take(width).map(text).collect()
            };
            copies.chain(sites.is_empty().then_some(("", ""))).map(row)
        })
    }

    pub(crate) fn placement_csv(&self) -> Option<String> {
        self.best.as_ref().map(|_| csv(self.placement_columns(), self.placement_rows(text_cell)))
    }

    /// A line for each fragment with its site's number, counted from 0, as gpmetis writes it.
    pub(crate) fn partition(&self) -> Option<String> {
        let lines: Vec<String> = (0..self.problem.sites.len()).map(|site| format!("{site}\n")).collect();
        Some(
            self.best
                .as_ref()?
                .layout
                .primaries()?
                .into_iter()
                .map(|site| &*lines[usize::from(site)])
                .collect(),
        )
    }

    /// Just the header if there is no plan.
    pub(crate) fn moves_csv(&self) -> String {
        csv(&MOVE_COLUMNS, self.move_rows(text_cell))
    }

    /// `null` if there is no plan.
    pub(crate) fn moves_json(&self) -> String {
        super::write::json(&self.named_moves())
    }
}
