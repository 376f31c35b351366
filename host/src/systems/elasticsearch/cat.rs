//! The tables of the `_cat` API: text with a header, text without one, or JSON.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde_json::Value;
use serde_json::value::RawValue;

use super::columns::{Cells, Column, Kind};
use super::headerless;
use crate::error::{Error, Result};
use crate::formats::Source;
use crate::limits;
use crate::systems::dump::{self, blame, json_at, json_fault};

/// The table must begin within this many lines. A prompt or curl's progress meter may come before it.
const HEAD_LINES: usize = 50;

const HELP: &str = "give the output of _cat/shards?v, _cat/allocation?v or _cat/nodeattrs?v";

/// Visits each row. An error of the visitor is placed at the row.
pub(super) fn read<'a>(
    source: &'a Source,
    mut visit: impl FnMut(Kind, Cells<'a>) -> Result<()>,
) -> Result<()> {
    let mut count = 0;
    let mut visit = |row: &str, found: Result<(Kind, Cells<'a>)>| {
        let visited = dump::check_rows(count).and(found).and_then(|(kind, cells)| visit(kind, cells));
        count += 1;
        visited.map_err(|error| blame(source, row, error))
    };
    for (number, line) in dump::lines(source).take(HEAD_LINES).enumerate() {
        let start = line.trim_start();
        if start
            .strip_prefix('[')
            .is_some_and(|rest| matches!(rest.trim_start().chars().next(), None | Some('{' | ']')))
        {
            return read_json(source, start, &mut visit);
        }
        if start.starts_with('{') {
            let what = "this is no table, and may be an error that the server sent";
            return Err(blame(source, start, Error::new(what, HELP)));
        }
        let mut lines = dump::lines(source).skip(number);
        if let Some(header) = Header::new(line) {
            return header.read(source, lines, &mut visit);
        }
        let Some(kind) = headerless::kind_of(line) else { continue };
        // `sort` leaves the header among the rows.
        return match lines.clone().find_map(Header::new) {
            Some(header) => header.read(source, lines, &mut visit),
            None => {
                lines.try_for_each(|line| visit(line, headerless::row(kind, line).map(|cells| (kind, cells))))
            }
        };
    }
    Err(Error::new("it has no header, and its columns are not the usual ones", HELP).at(&source.name))
}

type Visit<'a, 'v> = &'v mut dyn FnMut(&str, Result<(Kind, Cells<'a>)>) -> Result<()>;

fn read_json<'a>(source: &'a Source, start: &str, visit: Visit<'a, '_>) -> Result<()> {
    let (rows, end) = json_at::<Vec<&RawValue>>(source, start, HELP)?;
    if source.text[end..].contains(['[', '{']) {
        return Err(source.locate(Error::new("more JSON follows the table", "give each table a file"), end));
    }
    let record = |row: &'a RawValue| {
        let values: BTreeMap<String, Value> =
            serde_json::from_str(row.get()).map_err(|cause| Error::new(json_fault(&cause), HELP))?;
        let kind = Kind::of(values.keys().map(String::as_str));
        let kind = kind.ok_or_else(|| Error::new("this row has none of the usual keys", HELP))?;
        let mut cells = Cells::default();
        for (key, value) in values {
            let text = match value {
                Value::Null => continue,
                Value::String(text) => text,
                other => other.to_string(),
            };
            kind.column(&key).inspect(|&column| cells.set(column, Cow::Owned(text)));
        }
        Ok((kind, cells))
    };
    // A key may be left out where its value is null, but not from every row.
    let mut unseen: Option<(Kind, Vec<Column>)> = None;
    for row in &rows {
        let record = record(row);
        if let Ok((kind, cells)) = &record {
            let (_, columns) = unseen.get_or_insert_with(|| (*kind, kind.required().to_vec()));
            columns.retain(|&column| cells.get(column).is_empty());
        }
        visit(row.get(), record)?;
    }
    unseen
        .map_or(Ok(()), |(kind, unseen)| kind.check(|column| !unseen.contains(&column)))
        .map_err(|error| error.at(&source.name))
}

struct Header<'a> {
    line: &'a str,
    kind: Kind,
    names: Vec<&'a str>,
    columns: Vec<Option<Column>>,
}

impl<'a> Header<'a> {
    fn new(line: &'a str) -> Option<Self> {
        let names = || line.split_whitespace().take(limits::COLUMNS);
        // Every table has a number or an address in its rows, and no header has.
        if names().any(|name| name.starts_with(|c: char| c.is_ascii_digit())) {
            return None;
        }
        let kind = Kind::of(names())?;
        Some(Self {
            line,
            kind,
            names: names().collect(),
            columns: names().map(|name| kind.column(name)).collect(),
        })
    }

    fn read(
        &self,
        source: &Source,
        lines: impl Iterator<Item = &'a str> + Clone,
        visit: Visit<'a, '_>,
    ) -> Result<()> {
        self.kind
            .check(|column| self.columns.contains(&Some(column)))
            .map_err(|error| blame(source, self.line, error))?;
        let mut rows = lines.filter(|line| !line.split_whitespace().eq(self.names.iter().copied()));
        let starts = self.column_starts(rows.clone());
        rows.try_for_each(|line| {
            let cells = match &starts {
                _ if self.has_only_tabs() => Ok(self.cells(line.split('\t').enumerate())),
                Some(starts) => Ok(self.cells(cut(line, starts).enumerate())),
                None => self.by_words(line),
            };
            visit(line, cells.map(|cells| (self.kind, cells)))
        })
    }

    fn has_only_tabs(&self) -> bool {
        self.line.split('\t').map(str::trim).eq(self.names.iter().copied())
    }

    fn cells(&self, texts: impl Iterator<Item = (usize, &'a str)>) -> Cells<'a> {
        let mut cells = Cells::default();
        for (at, text) in texts {
            self.columns.get(at).copied().flatten().inspect(|&column| cells.set(column, text.trim().into()));
        }
        cells
    }

    /// Where each column begins, in characters, if a gap runs down the whole table between every two headings.
    /// Only this tells a blank cell from a name with spaces.
    fn column_starts(&self, rows: impl Iterator<Item = &'a str>) -> Option<Vec<usize>> {
        let mut is_used = Vec::new();
        for line in rows.chain([self.line]) {
            is_used.resize(is_used.len().max(line.len()), false);
            line.chars().zip(&mut is_used).for_each(|(c, is_used)| *is_used |= !c.is_whitespace());
        }
        let (mut starts, mut run_start, mut is_in_name) = (Vec::new(), 0, false);
        for (at, c) in self.line.chars().enumerate() {
            if !is_used[at] {
                run_start = at + 1;
            }
            if !c.is_whitespace() && !is_in_name {
                if starts.last() == Some(&run_start) {
                    return None;
                }
                starts.push(run_start);
            }
            is_in_name = !c.is_whitespace();
        }
        starts[0] = 0;
        Some(starts)
    }

    /// For a table that has lost its alignment. The columns that are blank are known from the kind of row.
    fn by_words(&self, line: &'a str) -> Result<Cells<'a>> {
        let words: Vec<&str> = line.split_whitespace().collect();
        let is_unassigned = words.contains(&"UNASSIGNED");
        let is_filled = |&at: &usize| {
            let is_about_unassigned = self.names[at].starts_with("unassigned.");
            match self.columns[at] {
                _ if words.len() == self.names.len() => true,
                Some(Column::Index | Column::Shard | Column::Prirep | Column::State | Column::Shards) => true,
                Some(Column::Node) if self.kind == Kind::Allocation => true,
                _ => is_unassigned == is_about_unassigned,
            }
        };
        let filled: Vec<usize> = (0..self.names.len()).filter(is_filled).collect();
        let Some(mut surplus) = words.len().checked_sub(filled.len()) else {
            let what = format!("this row has {} cells, but the header has {}", words.len(), self.names.len());
            return Err(Error::new(what, "keep the table's alignment, or ask for format=json"));
        };
        let (free_text, mut next) = (self.kind.free_text(), 0);
        Ok(self.cells(filled.into_iter().map(|at| {
            let first = next;
            next += 1 + if self.columns[at] == Some(free_text) { std::mem::take(&mut surplus) } else { 0 };
            (at, headerless::span(line, &words[first..next]))
        })))
    }
}

/// The pieces of a line that begin at these characters.
fn cut<'a>(mut line: &'a str, starts: &[usize]) -> impl Iterator<Item = &'a str> {
    (0..starts.len()).map(move |column| {
        let width = starts.get(column + 1).map(|next| next - starts[column]);
        let end = width.and_then(|width| line.char_indices().nth(width)).map_or(line.len(), |(end, _)| end);
        let piece;
        (piece, line) = line.split_at(end);
        piece
    })
}
