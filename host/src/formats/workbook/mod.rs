//! Workbooks: .xlsx and .ods in, and .xlsx out. A sheet is read as the CSV file that it would be saved as.

mod archive;
mod grid;
#[cfg(feature = "cli")]
mod write;

use std::fmt::Display;
use std::io::Cursor;

use calamine::{DataRef, Ods, Reader, Xlsx};

use super::document::Document;
use super::folder;
use super::folder::tables::{Container, Tables};
use super::position::cell_name;
use super::store::Store;
use crate::error::{Error, Result};
use crate::model::draft::Draft;
use crate::model::warning::WarningKind;
use crate::text::{counted, quoted};
use archive::Kind;
use grid::Grid;

/// The sheet that holds a result's placement.
const PLACEMENT_SHEET: &str = "placement";

/// How a sheet is named in messages.
pub(super) fn place(book: &str, sheet: &str) -> String {
    format!("{book}, sheet {}", quoted(sheet))
}

fn damaged(cause: impl Display) -> Error {
    let help = "open it in a spreadsheet, and save it again with no password as .xlsx, or each sheet as CSV";
    Error::new(format!("it cannot be read as a workbook: {cause}"), help)
}

pub(super) fn read_problem(store: &Store) -> Result<Draft> {
    let bytes = archive::load(store)?;
    let (mut book, mut draft) = (Book::open(&store.name, &bytes)?, Draft::default());
    let sheets = book.sheet_names();
    let tables = Tables::find(Container::Workbook(&store.name), &sheets, &mut draft, |sheet, draft| {
        let (document, remarks) = book.sheet(sheet)?;
        let remarks = remarks.into_iter().chain(document.is_none().then(|| "it is empty".to_owned()));
        remarks.for_each(|text| {
            draft.warn(WarningKind::Input, format!("{}: {text}", place(&store.name, sheet)))
        });
        Ok(document)
    })?;
    drop(book);
    folder::assemble(draft, tables)
}

/// For a file that is one table: the only sheet, or else the placement of a workbook that devns wrote.
pub(super) fn read_table(store: &Store) -> Result<Document> {
    let bytes = archive::load(store)?;
    let mut book = Book::open(&store.name, &bytes)?;
    let sheets = book.sheet_names();
    let is_meant = |name: &&String| sheets.len() == 1 || name.trim().eq_ignore_ascii_case(PLACEMENT_SHEET);
    let sheet = sheets.iter().find(is_meant).ok_or_else(|| {
        let what = format!("it has {}, where one table is wanted", counted(sheets.len(), "sheet"));
        let help =
            format!("keep one, or save it as CSV; a placement may be on a sheet named {PLACEMENT_SHEET}");
        Error::new(what, help).at(&store.name)
    })?;
    let (document, _) = book.sheet(sheet)?;
    document.ok_or_else(|| Error::new("it is empty", "fill in the table").at(place(&store.name, sheet)))
}

struct Book<'a> {
    name: &'a str,
    sheets: Sheets<'a>,
}

enum Sheets<'a> {
    Xlsx(Box<Xlsx<Cursor<&'a [u8]>>>),
    /// With the names of the sheets that have a cell merged with those below it.
    Ods(Box<Ods<Cursor<&'a [u8]>>>, Vec<String>),
}

impl<'a> Book<'a> {
    fn open(name: &'a str, bytes: &'a [u8]) -> Result<Self> {
        let sheets = archive::inspect(bytes).and_then(|kind| match kind {
            Kind::Xlsx => Ok(Sheets::Xlsx(Xlsx::new(Cursor::new(bytes)).map_err(damaged)?.into())),
            Kind::Ods { merged } => {
                Ok(Sheets::Ods(Ods::new(Cursor::new(bytes)).map_err(damaged)?.into(), merged))
            }
        });
        Ok(Self { name, sheets: sheets.map_err(|error| error.at(name))? })
    }

    fn sheet_names(&self) -> Vec<String> {
        match &self.sheets {
            Sheets::Xlsx(book) => book.sheet_names(),
            Sheets::Ods(book, _) => book.sheet_names(),
        }
    }

    /// The sheet, unless it is empty, and what is odd in it.
    fn sheet(&mut self, sheet: &str) -> Result<(Option<Document>, Vec<String>)> {
        let (place, mut grid) = (place(self.name, sheet), Grid::default());
        let has_merged_rows = self.fill(sheet, &mut grid).map_err(|error| error.at(&place))?;
        let merged = "some cells are merged with those below them, and only the top row gets their value";
        let remarks = std::mem::take(&mut grid.remarks)
            .into_iter()
            .flatten()
            .chain(has_merged_rows.then(|| merged.to_owned()));
        Ok((grid.finish(place)?, remarks.collect()))
    }

    /// Says whether a cell is merged with those below it.
    fn fill(&mut self, sheet: &str, grid: &mut Grid) -> Result<bool> {
        match &mut self.sheets {
            // Cell by cell, as a sheet with one far cell would be vast as a range.
            Sheets::Xlsx(book) => {
                let mut cells = book.worksheet_cells_reader(sheet).map_err(damaged)?;
                while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
                    let (row, column) = (cell.pos.0 as usize, cell.pos.1 as usize);
                    if cell.formula.is_some() && cell.value == DataRef::Empty {
                        let what = format!(
                            "the formula in cell {} was saved without its value",
                            cell_name(row, column)
                        );
                        return Err(Error::new(
                            what,
                            "open the workbook in a spreadsheet, and save it again",
                        ));
                    }
                    grid.put(row, column, &cell.value.into())?;
                }
                drop(cells);
                let merged = book.merge_cells_by_sheet_name(sheet).map_err(damaged)?;
                Ok(merged.iter().any(|range| range.start.0 < range.end.0))
            }
            Sheets::Ods(book, merged) => {
                let range = book.worksheet_range(sheet).map_err(damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    grid.put(top as usize + row, left as usize + column, value)?;
                }
                Ok(merged.iter().any(|name| name == sheet))
            }
        }
    }
}
