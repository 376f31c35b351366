//! CSV as spreadsheets save it: any separator, title rows above the header, empty rows and loose spaces.

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use csv::{ReaderBuilder, StringRecord};

use super::document::Document;
use super::number::Notation;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::warning::{SHOWN, Warning, WarningKind};
use crate::text::{listed, nearly_spells, quoted};

/// Follows the text. If it does not come back as a row of its own, a quote was never closed.
const LAST_ROW: &str = "\0";

/// The header is looked for in this many rows.
pub(super) const HEAD_ROWS: usize = 50;
/// The separator is told from this much of the text.
const HEAD_BYTES: usize = 256 << 10;

/// A CSV file, with all its rows at hand or only the first few. [`Table::each_row`] goes through any number.
pub(crate) struct Table {
    pub source: Arc<Document>,
    separator: u8,
    held: Cells,
    pub notation: Notation,
}

#[derive(Default)]
struct Cells {
    /// All cells end to end, and where each one ends.
    text: String,
    ends: Vec<usize>,
    /// The rows that hold something: their offset in the source or that of empty lines above, and their cells.
    rows: Vec<(usize, Range<usize>)>,
}

impl Cells {
    fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
        self.rows.clear();
    }

    /// Adds the next rows of the source that hold something, for as long as `more` says to.
    fn scan(
        &mut self,
        source: &Document,
        start: usize,
        separator: u8,
        mut more: impl FnMut(&mut Self) -> Result<bool>,
    ) -> Result<()> {
        let (tail, longest) = (format!("\n{LAST_ROW}"), limits::LINE_BYTES as u64);
        let mut reader = reader(source.reader(start).chain(tail.as_bytes()).take(longest), separator);
        let mut record = StringRecord::new();
        let unreadable = |cause: csv::Error| Error::new("it cannot be read again", cause).at(&source.name);
        loop {
            let offset = start + reader.position().byte() as usize;
            let blame = |error| source.locate_row(error, offset, None);
            let is_row = reader.read_record(&mut record).map_err(unreadable)?;
            if reader.get_ref().limit() == 0 {
                let what = format!("this row is longer than the limit of {} MiB", longest >> 20);
                return Err(blame(Error::new(what, "check that each quote in it is closed")));
            }
            reader.get_mut().set_limit(longest);
            if !is_row || record.as_slice() == LAST_ROW {
                break;
            }
            if record.as_slice().ends_with(LAST_ROW) {
                return Err(blame(Error::new("a quote in this row is never closed", "close or remove it")));
            }
            let width =
                (0..record.len()).rfind(|&at| !tidy(&record[at]).is_empty()).map_or(0, |last| last + 1);
            if width > limits::COLUMNS {
                let what = format!("{width} columns are more than the limit of {}", limits::COLUMNS);
                return Err(blame(Error::new(
                    what,
                    "delete any cells far to the right, or give a matrix as rows",
                )));
            }
            if width == 0 || (width == 1 && record[0].starts_with('#')) {
                continue;
            }
            self.rows.push((offset, self.ends.len()..self.ends.len() + width));
            for cell in record.iter().take(width) {
                self.text += tidy(cell);
                self.ends.push(self.text.len());
            }
            if !more(self)? {
                break;
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    table: &'a Table,
    cells: &'a Cells,
    /// Its place among the rows at hand.
    pub index: usize,
}

fn reader<R: Read>(text: R, separator: u8) -> csv::Reader<R> {
    ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text)
}

/// The separator that gives the most rows of one width. A comma loses ties, as it may be a decimal mark.
fn separator(text: &str) -> u8 {
    let regular_rows = |&separator: &u8| {
        let mut reader = reader(text.as_bytes(), separator);
        let widths: Vec<usize> =
            reader.byte_records().take(60).flatten().map(|row| row.len()).filter(|&w| w > 1).collect();
        let most = widths
            .iter()
            .map(|width| widths.iter().filter(|&other| other == width).count())
            .max()
            .unwrap_or(0);
        // Rows may leave out their last cells, so those of other widths count for something too.
        most + widths.len()
    };
    [b',', b';', b'\t']
        .into_iter()
        .max_by_key(regular_rows)
        .filter(|best| regular_rows(best) > 0)
        .unwrap_or(b',')
}

/// The number of lines that hold more than separators.
fn filled_lines(source: &Document) -> Result<usize> {
    let (mut count, mut is_filled) = (0, false);
    for block in source.blocks() {
        for byte in block?.bytes().filter(|byte| !b",;\t ".contains(byte)) {
            count += usize::from(byte != b'\n' && !is_filled);
            is_filled = byte != b'\n';
        }
    }
    Ok(count)
}

fn tidy(cell: &str) -> &str {
    // A space before the opening quote hides it from the CSV reader.
    let trimmed = cell.trim();
    let unquoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| cell.starts_with(' ')).unwrap_or(trimmed)
}

/// The names in a cell that holds a list.
pub(super) fn parts(cell: &str) -> impl Iterator<Item = &str> {
    cell.split('|').map(str::trim).filter(|part| !part.is_empty())
}

/// A header as it is matched: `Apart zone` and `apart-zone` are `apart_zone`.
pub(crate) fn heading(cell: &str) -> String {
    cell.trim_start_matches(['#', ' ']).to_lowercase().replace([' ', '-', '\u{a0}'], "_")
}

impl Table {
    /// Holds all rows. It refuses a file with more than `most_rows` lines of something, before it stores any.
    pub fn new(source: impl Into<Arc<Document>>, most_rows: usize, what: &str) -> Result<Self> {
        Self::holding(usize::MAX, source.into(), most_rows, what)
    }

    /// As `new`, but it holds only the rows that the header may be among.
    pub fn head(source: impl Into<Arc<Document>>, most_rows: usize, what: &str) -> Result<Self> {
        Self::holding(HEAD_ROWS, source.into(), most_rows, what)
    }

    fn holding(held_rows: usize, source: Arc<Document>, most_rows: usize, what: &str) -> Result<Self> {
        let most_lines = most_rows + 2 * HEAD_ROWS;
        if source.end().line >= most_lines {
            let lines = filled_lines(&source)?;
            if lines > most_lines {
                limits::check(lines - 1, most_rows, what).map_err(|error| error.at(&source.name))?;
            }
        }
        let head = source.read(0..HEAD_BYTES)?;
        let (start, separator) = match head.trim_start_matches('"').as_bytes() {
            _ if source.is_sheet => (0, b','),
            [b's', b'e', b'p', b'=', separator @ 1..128, ..] => (head.find('\n').unwrap_or(0), *separator),
            _ => (0, separator(&head)),
        };
        let mut held = Cells::default();
        held.scan(&source, start, separator, |cells| Ok(cells.rows.len() < held_rows))?;
        Ok(Self { source, separator, held, notation: Notation::default() })
    }

    /// The rows at hand.
    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator + Clone {
        (0..self.held.rows.len()).map(|index| self.row(index))
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        Row { table: self, cells: &self.held, index }
    }

    pub fn error(&self, what: impl std::fmt::Display, help: impl std::fmt::Display) -> Error {
        Error::new(what, help).at(&self.source.name)
    }

    /// Learns the decimal mark from the cells of numbers at hand: a name such as `1.2` must not count.
    #[cfg(feature = "study")]
    pub fn learn_notation(&mut self, first_row: usize, is_numeric: impl Fn(usize, &str) -> bool) {
        let cells = self.rows().skip(first_row).flat_map(|row| row.cells().enumerate());
        let numbers = cells.filter(|&(at, cell)| is_numeric(at, cell)).map(|(_, cell)| cell);
        let mut notation = self.blank_notation();
        numbers.for_each(|cell| notation.learn(cell));
        self.notation = notation;
    }

    /// What is known of the decimal mark before any number is seen.
    pub(super) fn blank_notation(&self) -> Notation {
        if self.source.is_sheet { Notation::WORKBOOK } else { Notation::of([], self.separator == b';') }
    }

    /// Finds the first row that has all the `required` columns.
    pub fn header(&self, required: &[&str]) -> Result<Header> {
        let found = |row: &Row<'_>| {
            required.iter().filter(|&name| row.cells().any(|cell| heading(cell) == *name)).count()
        };
        let help = format!("the header needs the columns {}", listed(required));
        let best = self
            .rows()
            .take(HEAD_ROWS)
            .rev()
            .max_by_key(found)
            .ok_or_else(|| self.error("it has no header", &help))?;
        let is_here = |name: &str| best.cells().any(|cell| heading(cell) == name);
        if let Some(missing) = required.iter().find(|name| !is_here(name)) {
            let others = best.cells().map(heading).filter(|name| !required.contains(&name.as_str()));
            return Err(best.blame(no_column(missing, others, help)));
        }
        Header::of(best)
    }

    /// The rows at hand below the header.
    #[cfg(feature = "study")]
    pub fn body(&self, header_row: usize) -> impl Iterator<Item = Result<Row<'_>>> {
        self.body_of_width(header_row, 0)
    }

    /// As `body`. Rows may have `width` cells even if the header has fewer, as where a matrix ends in its labels.
    pub(super) fn body_of_width(
        &self,
        header_row: usize,
        width: usize,
    ) -> impl Iterator<Item = Result<Row<'_>>> {
        let header = self.row(header_row);
        self.rows().skip(header_row + 1).filter_map(move |row| row.under(header, width).transpose())
    }

    /// As `body`, for all rows of the file. Only one is held at a time.
    pub fn each_row(&self, header_row: usize, visit: impl FnMut(Row<'_>) -> Result<()>) -> Result<()> {
        self.each_row_of_width(header_row, 0, visit)
    }

    /// As `body_of_width`, for all rows of the file.
    pub(super) fn each_row_of_width(
        &self,
        header_row: usize,
        width: usize,
        mut visit: impl FnMut(Row<'_>) -> Result<()>,
    ) -> Result<()> {
        let header = self.row(header_row);
        Cells::default().scan(&self.source, header.offset(), self.separator, |cells| {
            Row { table: self, cells, index: 0 }.under(header, width)?.map(&mut visit).transpose()?;
            cells.clear();
            Ok(true)
        })
    }
}

/// The error for a header that lacks a column. `help` is for when none of its `others` nearly spells it.
pub(super) fn no_column(missing: &str, mut others: impl Iterator<Item: AsRef<str>>, help: String) -> Error {
    let slip = others.find(|other| nearly_spells(other.as_ref(), missing));
    let help =
        slip.map_or(help, |slip| format!("rename the column {} to \"{missing}\"", quoted(slip.as_ref())));
    Error::new(format!("there is no column \"{missing}\""), help)
}

/// The rows that were read as data although they begin with `#`. Only a row of one cell is a comment.
#[derive(Default)]
pub(crate) struct CommentedRows {
    /// The first few, each as its offset in the source and its first cell.
    shown: Vec<(usize, String)>,
    hidden: usize,
}

impl CommentedRows {
    pub fn note(&mut self, row: Row<'_>) {
        match row.cell(0).starts_with('#') {
            true if self.shown.len() < SHOWN => self.shown.push((row.offset(), row.cell(0).to_owned())),
            true => self.hidden += 1,
            false => {}
        }
    }

    pub fn warnings(self, source: &Document) -> impl Iterator<Item = Warning> {
        let name = &source.name;
        let shown = self.shown.into_iter().map(move |(offset, cell)| {
            let (place, cell) = (source.find_row(offset, None).1, quoted(&cell));
            format!("{place}: the row {cell} is read as data; if it is a comment, remove it")
        });
        let more =
            (self.hidden > 0).then(|| format!("{name}: {} more rows with # are data too", self.hidden));
        shown.chain(more).map(|text| Warning::new(WarningKind::CommentedRow, text))
    }
}

pub(crate) struct Header {
    pub row: usize,
    pub names: Vec<String>,
}

impl Header {
    pub(super) fn of(row: Row<'_>) -> Result<Self> {
        let names: Vec<String> = row.cells().map(heading).collect();
        let mut seen = foldhash::HashSet::default();
        if let Some(twice) = names.iter().find(|&name| !name.is_empty() && !seen.insert(name)) {
            return Err(
                row.blame(Error::new(format!("the column {} is here twice", quoted(twice)), "keep one"))
            );
        }
        Ok(Self { row: row.index, names })
    }

    /// A column that is not there is past the end, where every cell is empty.
    pub fn column(&self, name: &str) -> usize {
        self.names.iter().position(|found| found == name).unwrap_or(usize::MAX)
    }
}

impl<'a> Row<'a> {
    /// `None` if it repeats the header. A row with more cells than the header has been split in the wrong place.
    fn under(self, header: Row<'_>, width: usize) -> Result<Option<Self>> {
        if self.width() > header.width().max(width) {
            return Err(self.blame(Error::new(
                format!("this row has {} cells, but the header has {}", self.width(), header.width()),
                "put quotes around a cell that holds the separator, such as \"1,5\", or name the column",
            )));
        }
        Ok((!self.cells().eq(header.cells())).then_some(self))
    }

    /// Up to the last cell that holds something.
    pub fn width(self) -> usize {
        self.cells.rows[self.index].1.len()
    }

    pub fn cell(self, column: usize) -> &'a str {
        let Cells { text, ends, rows } = self.cells;
        let Some(at) = rows[self.index].1.clone().nth(column) else { return "" };
        &text[at.checked_sub(1).map_or(0, |before| ends[before])..ends[at]]
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> {
        (0..self.width()).map(move |column| self.cell(column))
    }

    fn offset(self) -> usize {
        self.cells.rows[self.index].0
    }

    pub fn blame(self, error: Error) -> Error {
        self.locate(error, None)
    }

    fn locate(self, error: Error, column: Option<usize>) -> Error {
        self.table.source.locate_row(error, self.offset(), column)
    }

    /// Reads a cell with `read`, and places its error there.
    pub fn parse<T>(self, column: usize, read: impl FnOnce(&'a str) -> Result<T>) -> Result<T> {
        read(self.cell(column)).map_err(|error| self.locate(error, Some(column)))
    }

    /// As `parse`, with `None` for an empty cell.
    pub fn optional<T>(self, column: usize, read: impl FnOnce(&'a str) -> Result<T>) -> Result<Option<T>> {
        (!self.cell(column).is_empty()).then(|| self.parse(column, read)).transpose()
    }
}
