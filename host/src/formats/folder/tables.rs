//! Finds a problem's tables among the files of a folder or the sheets of a workbook.

use std::path::Path;

use crate::error::{Error, Result};
use crate::formats::document::Document;
use crate::model::draft::Draft;
use crate::model::warning::WarningKind;
use crate::text::{listed, near_miss, nearly_spells};

const NAMES: [&str; 6] = ["sites", "fragments", "unit_cost", "access", "traffic", WRITES];
const WRITES: &str = "writes";
/// The endings of the files that are named in a warning if they are not read.
const TABLE_ENDINGS: [&str; 5] = ["csv", "tsv", "xlsx", "xls", "ods"];
/// Further endings that a CSV file gets by mistake.
const SLIPPED_ENDINGS: [&str; 2] = ["cvs", "txt"];

pub(crate) struct Tables {
    pub sites: Document,
    pub fragments: Document,
    pub unit_cost: Option<Document>,
    pub access: Option<Document>,
    pub traffic: Option<Document>,
    pub writes: Option<Document>,
}

#[derive(Clone, Copy)]
pub(crate) enum Container<'a> {
    Folder(&'a Path),
    /// Texts that a program gives by name.
    Memory,
    #[cfg(feature = "workbook")]
    Workbook(&'a str),
}

/// The files of a problem's folder that are read, in any letter case.
#[cfg(feature = "cli")]
pub(crate) fn files() -> [String; NAMES.len()] {
    NAMES.map(|table| Container::Folder(Path::new("")).name(table))
}

/// A name less its ending and any `.csv` before that, and the ending, both in lower case.
fn split(name: &str) -> (String, String) {
    let name = name.to_lowercase();
    let (stem, ending) = name.rsplit_once('.').unwrap_or((&name, ""));
    (stem.trim_end_matches(".csv").trim().replace([' ', '-'], "_"), ending.to_owned())
}

impl Container<'_> {
    /// What a table is called here.
    fn name(self, table: &str) -> String {
        match self {
            Self::Folder(_) => format!("{table}.csv"),
            Self::Memory => crate::text::quoted(table),
            #[cfg(feature = "workbook")]
            Self::Workbook(_) => crate::text::quoted(table),
        }
    }

    fn place(self, entry: Option<&str>) -> String {
        match (self, entry) {
            (Self::Folder(folder), None) => folder.display().to_string(),
            (Self::Folder(folder), Some(file)) => folder.join(file).display().to_string(),
            (Self::Memory, entry) => entry.unwrap_or("the tables").to_owned(),
            #[cfg(feature = "workbook")]
            (Self::Workbook(book), None) => book.to_owned(),
            #[cfg(feature = "workbook")]
            (Self::Workbook(book), Some(sheet)) => crate::formats::workbook::place(book, sheet),
        }
    }

    fn is(self, entry: &str, table: &str) -> bool {
        match self {
            Self::Folder(_) => entry.eq_ignore_ascii_case(&self.name(table)),
            // A sheet that was imported from a file may have kept its whole name.
            _ => {
                matches!(split(entry), (stem, ending) if stem == table && ["", "csv"].contains(&&*ending))
            }
        }
    }

    /// Warns of an entry that is not read, if it may be a table. One that nearly spells an `absent` one is an error.
    fn pass_over(self, entry: &str, absent: &[&str], draft: &mut Draft) -> Result<()> {
        let (stem, ending) = split(entry);
        let is_table = !matches!(self, Self::Folder(_)) || TABLE_ENDINGS.contains(&&*ending);
        let is_slip = |table: &str| match is_table {
            true => nearly_spells(&stem, table),
            // Users have folders from before there were writes, so a writes.txt gets only the warning below.
            false => SLIPPED_ENDINGS.contains(&&*ending) && stem == table && table != WRITES,
        };
        let place = self.place(Some(entry));
        if let Some(meant) = absent.iter().find(|table| is_slip(table)) {
            let meant = self.name(meant);
            let verb = if matches!(self, Self::Folder(_)) && ending != "csv" {
                "save it as"
            } else {
                "rename it to"
            };
            let help = format!("{verb} {meant}; or, if it is something else, give it a name less like that");
            return Err(Error::new(format!("its name is nearly {meant}, which is missing"), help).at(place));
        }
        let near = absent.iter().find(|table| near_miss(entry, [&*self.name(table)]).is_some());
        let near = near.map(|table| format!("did you mean {}?", self.name(table)));
        let ours = || format!("the tables of a problem are {}", listed(NAMES.map(|table| self.name(table))));
        if let Some(hint) = near.or_else(|| is_table.then(ours)) {
            draft.warn(WarningKind::Ignored, format!("{place} is not read; {hint}"));
        }
        Ok(())
    }
}

impl Tables {
    /// Matches the names of `entries` whatever their case. `open` gives `None` for one that holds nothing.
    pub fn find(
        container: Container<'_>,
        entries: &[String],
        draft: &mut Draft,
        mut open: impl FnMut(&str, &mut Draft) -> Result<Option<Document>>,
    ) -> Result<Self> {
        let taken = NAMES.map(|table| entries.iter().rfind(|entry| container.is(entry, table)));
        let absent = NAMES.into_iter().zip(taken).filter(|(_, entry)| entry.is_none());
        let absent: Vec<&str> = absent.map(|(table, _)| table).collect();
        for entry in entries.iter().filter(|&entry| !taken.contains(&Some(entry))) {
            container.pass_over(entry, &absent, draft)?;
        }
        let mut documents = [const { None }; NAMES.len()];
        for (document, entry) in documents.iter_mut().zip(taken) {
            let Some(entry) = entry else { continue };
            *document = open(entry, draft)?;
            draft.problem.warnings.extend(document.as_ref().and_then(|document| document.warning.clone()));
        }
        let missing = |table: &str| {
            let [sites, fragments, optional @ ..] = NAMES.map(|table| container.name(table));
            let help = format!(
                "a problem has the tables {sites} and {fragments}, and may have {}",
                listed(optional)
            );
            Error::new(format!("there is no {}", container.name(table)), help).at(container.place(None))
        };
        let [sites, fragments, unit_cost, access, traffic, writes] = documents;
        let sites = sites.ok_or_else(|| missing("sites"))?;
        let fragments = fragments.ok_or_else(|| missing("fragments"))?;
        Ok(Self { sites, fragments, unit_cost, access, traffic, writes })
    }
}
