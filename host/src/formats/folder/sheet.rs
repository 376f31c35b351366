//! A table of a problem whose columns have names. Its rows are read in a stream.

use super::columns::Column;
use crate::error::{Error, Result};
use crate::formats::table::{CommentedRows, HEAD_ROWS, Header, Row, Table, heading, no_column};
use crate::formats::units::{self, Quantities, Unit};
use crate::model::decimal::Decimal;
use crate::model::draft::Draft;
use crate::model::warning::WarningKind;
use crate::text::{hint, listed, near_miss, quoted};

pub(super) fn is_total_label(cell: &str) -> bool {
    ["total", "totals", "sum", "grand total"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

pub(super) struct Sheet {
    pub table: Table,
    pub header: Header,
    columns: &'static [Column],
    /// For each of `columns`, its place in the header.
    places: Vec<Option<usize>>,
    /// The unit in the heading of the column of sizes or amounts.
    unit: Option<Unit>,
    /// The number of rows below the header, once it is surveyed.
    pub len: usize,
    ends_with_total_label: bool,
}

/// Whether a row has the required columns and that of sizes, all by their own names.
fn is_plain(row: Row<'_>, columns: &[Column]) -> bool {
    let mut main = columns.iter().filter(|column| column.is_required || column.is_quantity);
    main.all(|column| row.cells().any(|cell| heading(cell) == column.name))
}

/// The columns that a row names.
fn named<'a>(row: Row<'_>, columns: &'a [Column]) -> impl Iterator<Item = &'a Column> + use<'a> {
    let headings: Vec<String> = row.cells().map(heading).collect();
    columns.iter().filter(move |column| headings.iter().any(|heading| column.matches(heading).is_some()))
}

/// The first plain row, or else the first that names the most columns.
fn find_header<'a>(table: &'a Table, columns: &[Column]) -> Option<Row<'a>> {
    let score = |&row: &Row<'_>| {
        let is_slip = |cell: &&str| columns.iter().any(|column| column.is_misspelt_as(&heading(cell)));
        let required = named(row, columns).filter(|column| column.is_required).count();
        (required, named(row, columns).count() + row.cells().filter(is_slip).count())
    };
    let head = || table.rows().take(HEAD_ROWS);
    head().find(|&row| is_plain(row, columns)).or_else(|| head().rev().max_by_key(score))
}

/// Whether some row near the top names all of the columns.
pub(super) fn has_header(table: &Table, columns: &[Column]) -> bool {
    find_header(table, columns).is_some_and(|row| named(row, columns).count() == columns.len())
}

impl Sheet {
    /// Finds the header and the required columns.
    pub fn new(table: Table, columns: &'static [Column]) -> Result<Self> {
        let required = || columns.iter().enumerate().filter(|(_, column)| column.is_required);
        let help = format!("the header needs {}", listed(required().map(|(_, column)| quoted(column.name))));
        let row = find_header(&table, columns).ok_or_else(|| table.error("it has no header", &help))?;
        if let Some((_, missing)) =
            required().find(|(_, wanted)| named(row, columns).all(|c| c.name != wanted.name))
        {
            let is_spare = |name: &String| columns.iter().all(|column| column.matches(name).is_none());
            return Err(row.blame(no_column(missing.name, row.cells().map(heading).filter(is_spare), help)));
        }
        let (header, places) = (Header::of(row)?, vec![None; columns.len()]);
        let mut sheet =
            Self { table, header, columns, places, unit: None, len: 0, ends_with_total_label: false };
        required().for_each(|(number, _)| sheet.take(number, &[]));
        Ok(sheet)
    }

    /// Gives a column the spare heading that names it best, other than those of `resources`.
    fn take(&mut self, number: usize, resources: &[String]) {
        let column = &self.columns[number];
        let spare = self.spare(resources).filter_map(|(at, name)| Some((at, column.matches(name)?)));
        if let Some((at, found)) = spare.min_by_key(|(_, found)| found.rank) {
            (self.places[number], self.unit) = (Some(at), self.unit.or(found.unit));
        }
    }

    /// The headings that no column has taken, and their places.
    fn spare<'a>(&'a self, resources: &'a [String]) -> impl Iterator<Item = (usize, &'a String)> {
        let is_spare = |(at, name): &(usize, &String)| {
            !name.is_empty() && !self.places.contains(&Some(*at)) && !resources.contains(name)
        };
        self.header.names.iter().enumerate().filter(is_spare)
    }

    pub fn is_spare(&self, name: &str) -> bool {
        self.spare(&[]).any(|(_, spare)| spare == name)
    }

    pub fn has_plain_header(&self) -> bool {
        is_plain(self.table.row(self.header.row), self.columns)
    }

    pub fn has(&self, name: &str) -> bool {
        self.columns.iter().zip(&self.places).any(|(column, place)| column.name == name && place.is_some())
    }

    /// Where each column is. One that is not there is past the end, where every cell is empty.
    pub fn places<const N: usize>(&self) -> [usize; N] {
        std::array::from_fn(|number| self.places[number].unwrap_or(usize::MAX))
    }

    /// The name and the place of the column of sizes or amounts.
    fn quantity_column(&self) -> Option<(&'static str, usize)> {
        let (column, place) = self.columns.iter().zip(&self.places).find(|(column, _)| column.is_quantity)?;
        Some((column.name, (*place)?))
    }

    /// A row's size or amount, if the table has that column.
    pub fn quantity(&self, row: Row<'_>, alike: &mut Quantities) -> Result<Option<Decimal>> {
        let Some((name, place)) = self.quantity_column() else { return Ok(None) };
        row.parse(place, |cell| alike.read(cell, self.table.notation, self.unit, name)).map(Some)
    }

    /// Those of `columns` in which some cell begins with a digit.
    pub fn with_numbers<'a>(&self, columns: &[&'a String]) -> Result<Vec<&'a String>> {
        let mut found: Vec<_> = columns.iter().map(|&name| (name, self.header.column(name), false)).collect();
        if !found.is_empty() {
            self.table.each_row(self.header.row, |row| {
                for (_, column, has_numbers) in &mut found {
                    *has_numbers |= row.cell(*column).starts_with(|c: char| c.is_ascii_digit());
                }
                Ok(())
            })?;
        }
        Ok(found.into_iter().filter_map(|(name, _, has_numbers)| has_numbers.then_some(name)).collect())
    }

    /// Finds the optional columns, counts the rows, and learns the decimal mark.
    pub fn survey(&mut self, resources: &[String], draft: &mut Draft) -> Result<()> {
        let columns = self.columns;
        (0..columns.len())
            .filter(|&number| !columns[number].is_required)
            .for_each(|number| self.take(number, resources));
        self.account_for_headings(resources, draft)?;
        let further = resources.iter().map(|name| self.header.column(name));
        let numeric: Vec<usize> = further.chain(self.quantity_column().map(|(_, place)| place)).collect();
        let mut notation = self.table.blank_notation();
        self.table.each_row(self.header.row, |row| {
            for cell in numeric.iter().map(|&column| row.cell(column)) {
                notation.learn_within(cell, units::split(cell).0);
            }
            self.len += 1;
            self.ends_with_total_label = row.cells().any(is_total_label);
            Ok(())
        })?;
        self.table.notation = notation;
        Ok(())
    }

    /// Says which headings were taken for other names and which are ignored, and refuses one that is a slip.
    fn account_for_headings(&self, resources: &[String], draft: &mut Draft) -> Result<()> {
        let (file, row) = (&self.table.source.name, self.table.row(self.header.row));
        let columns = || self.columns.iter().zip(&self.places);
        let missing = || columns().filter(|(_, place)| place.is_none()).map(|(column, _)| column);
        for (at, name) in self.spare(resources) {
            let is_known = self.columns.iter().any(|column| column.matches(name).is_some());
            if let Some(meant) = missing().find(|column| !is_known && column.is_misspelt_as(name)) {
                let (written, meant) = (quoted(row.cell(at)), quoted(meant.name));
                let help =
                    format!("rename the column {written} to {meant}, or remove it if it is something else");
                let what = format!("{written} is nearly the name of the column {meant}, which is missing");
                return Err(row.blame(Error::new(what, help)));
            }
            let hint = hint(near_miss(name, missing().map(|column| column.name)));
            draft.warn(WarningKind::Ignored, format!("{file}: the column {} is ignored{hint}", quoted(name)));
        }
        let renamed = columns().filter_map(|(column, &place)| {
            let at = place.filter(|&at| self.header.names[at] != column.name)?;
            Some(format!("{} for {}", quoted(row.cell(at)), column.name))
        });
        let renamed: Vec<String> = renamed.collect();
        if !renamed.is_empty() {
            draft.problem.notes.push(format!("{file}: took the column {}", listed(renamed)));
        }
        Ok(())
    }

    /// Whether the last row is labelled as a total, and its size or amount is the sum of two or more others.
    fn ends_with_total(&self) -> Result<bool> {
        if !self.ends_with_total_label || self.len <= 2 || self.quantity_column().is_none() {
            return Ok(false);
        }
        let (mut alike, mut above, mut last) =
            (Quantities::default(), Decimal::default(), Decimal::default());
        self.table.each_row(self.header.row, |row| {
            above += std::mem::replace(&mut last, self.quantity(row, &mut alike)?.unwrap_or_default());
            Ok(())
        })?;
        Ok(above == last)
    }

    /// Visits the rows of a surveyed sheet, less a total.
    pub fn read(
        &self,
        draft: &mut Draft,
        mut visit: impl FnMut(&mut Draft, Row<'_>) -> Result<()>,
    ) -> Result<()> {
        let (mut left, mut commented) = (self.len, CommentedRows::default());
        if self.ends_with_total()? {
            let file = &self.table.source.name;
            draft.warn(WarningKind::Ignored, format!("{file}: the last row is a total, and is ignored"));
            left -= 1;
        }
        self.table.each_row(self.header.row, |row| {
            let Some(fewer) = left.checked_sub(1) else { return Ok(()) };
            left = fewer;
            commented.note(row);
            visit(draft, row)
        })?;
        draft.problem.warnings.extend(commented.warnings(&self.table.source));
        Ok(())
    }
}
