//! A plan in a system's terms: waves of steps, by name.

use crate::error::Error;
use crate::text::quoted;

pub(crate) struct Waves<'a> {
    pub waves: Vec<Vec<Step<'a>>>,
    /// Whether the plan ends with rules still broken, as `--best-effort` allows.
    pub is_partial: bool,
}

pub(crate) struct Step<'a> {
    pub fragment: &'a str,
    pub change: Change<'a>,
    /// The fragment's live sites once the step is done, the primary first.
    pub sites: Vec<&'a str>,
}

#[derive(Clone, Copy)]
pub(crate) enum Change<'a> {
    Move {
        from: &'a str,
        to: &'a str,
    },
    /// One more copy.
    Add {
        to: &'a str,
    },
    /// A first copy, as the fragment is new or lost.
    Create {
        on: &'a str,
    },
    Drop {
        from: &'a str,
    },
    Promote {
        on: &'a str,
    },
}

impl Step<'_> {
    /// The error for a step that a system has no command for.
    pub(super) fn refused(&self, system: &str, help: &str) -> Error {
        let fragment = quoted(self.fragment);
        let deed = match self.change {
            Change::Move { from, to } => format!("move {fragment} from {} to {}", quoted(from), quoted(to)),
            Change::Add { to } => format!("add a copy of {fragment} on {}", quoted(to)),
            Change::Create { on } => format!("create {fragment}, which has no live copy, on {}", quoted(on)),
            Change::Drop { from } => format!("drop the copy of {fragment} on {}", quoted(from)),
            Change::Promote { on } => format!("make the copy of {fragment} on {} the primary", quoted(on)),
        };
        Error::new(format!("{system} has no command to {deed}"), help)
    }

    /// The error for a fragment that the system's importer would not have named so.
    pub(super) fn misnamed(&self, system: &str, form: &str) -> Error {
        let what = format!("the fragment {} is not named {form}", quoted(self.fragment));
        Error::new(what, format!("give a problem that `devns import {system}` made"))
    }
}
