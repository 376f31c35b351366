//! Things that are worth telling the user, but stop nothing.

use std::fmt::{self, Display};

/// The most warnings of one kind that are given one by one.
pub(crate) const SHOWN: usize = 20;

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// Something in the input was odd, and no other kind describes it. A later release may give it one.
    Input,
    /// A file is not Unicode, so its encoding was guessed.
    GuessedEncoding,
    /// A file, a column or a row was not read.
    Ignored,
    /// A row begins with `#` like a comment, but has several cells and was read as data.
    CommentedRow,
    /// A name was taken for the one site or fragment that differs from it only in letter case.
    LetterCase,
    /// A current site is not among the sites, so its fragments are placed as new.
    UnknownCurrentSite,
    /// A table has no unit cost for some pairs of sites, so they have no link.
    MissingLink,
    /// Fragments need a resource that no site limits.
    UnlimitedResource,
    /// The costs have too many digits for the search, which ran on rounded ones. Reported costs are exact.
    RoundedCosts,
    /// A cheaper placement was found, but no safe order of moves that leads to it.
    CheaperIsBlocked,
    /// No safe order of moves was found to any feasible placement.
    NoPlan,
    /// All of a fragment's current sites are down, so its data is gone.
    Lost,
    /// The result moves something, and nothing puts a price or a limit on moves.
    FreeMoves,
    /// Some sites end outside their bands.
    Imbalance,
    /// A controller or its line is too slow for the default number of steps, or for the time limit.
    SlowController,
}

/// Something that is worth telling the user. Its text is for people, and may change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    text: String,
    fragments: Vec<String>,
    sites: Vec<String>,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, text: impl Display) -> Self {
        Self { kind, text: text.to_string(), fragments: Vec::new(), sites: Vec::new() }
    }

    pub(crate) fn with_fragments(self, names: impl IntoIterator<Item: Display>) -> Self {
        Self { fragments: names.into_iter().map(|name| name.to_string()).collect(), ..self }
    }

    pub(crate) fn with_sites(self, names: impl IntoIterator<Item: Display>) -> Self {
        Self { sites: names.into_iter().map(|name| name.to_string()).collect(), ..self }
    }

    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// The names of the fragments that it concerns.
    pub fn fragments(&self) -> impl Iterator<Item = &str> {
        self.fragments.iter().map(String::as_str)
    }

    /// The names of the sites that it concerns.
    pub fn sites(&self) -> impl Iterator<Item = &str> {
        self.sites.iter().map(String::as_str)
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A list of warnings. It keeps their texts too, because the public API lends both as slices.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings {
    typed: Vec<Warning>,
    texts: Vec<String>,
}

impl Warnings {
    pub fn push(&mut self, warning: Warning) {
        self.texts.push(warning.to_string());
        self.typed.push(warning);
    }

    pub fn typed(&self) -> &[Warning] {
        &self.typed
    }

    pub fn texts(&self) -> &[String] {
        &self.texts
    }
}

impl Extend<Warning> for Warnings {
    fn extend<I: IntoIterator<Item = Warning>>(&mut self, warnings: I) {
        warnings.into_iter().for_each(|warning| self.push(warning));
    }
}
