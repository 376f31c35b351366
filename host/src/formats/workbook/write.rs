//! A solution as an .xlsx workbook. A name is stored as text, which no spreadsheet runs or reformats.

use rust_xlsxwriter::{Format, Workbook, XlsxError};

use super::PLACEMENT_SHEET;
use crate::error::{Error, Result};
use crate::formats::sheets::MOVE_COLUMNS;
use crate::model::solution::Solution;

const PLAN_SHEET: &str = "plan";
/// The columns that hold numbers.
const NUMERIC_COLUMNS: [&str; 3] = ["step", "wave", "size"];
/// The most rows that Excel has below a header.
const SHEET_ROWS: u32 = (1 << 20) - 1;

impl Solution<'_> {
    /// The placement, and any plan on a second sheet. `None` if there is no placement.
    pub(crate) fn placement_workbook(&self) -> Option<Result<Vec<u8>>> {
        self.best.as_ref()?;
        Some(workbook(|book| {
            let rows = self.placement_rows(str::to_owned);
            add_table(book, PLACEMENT_SHEET, self.placement_columns(), rows, SHEET_ROWS)?;
            self.plan().map_or(Ok(()), |_| self.add_plan(book))
        }))
    }

    /// Just the header if there is no plan.
    pub(crate) fn moves_workbook(&self) -> Result<Vec<u8>> {
        workbook(|book| self.add_plan(book))
    }

    fn add_plan(&self, book: &mut Workbook) -> Result<(), XlsxError> {
        add_table(book, PLAN_SHEET, &MOVE_COLUMNS, self.move_rows(str::to_owned), SHEET_ROWS)
    }
}

fn workbook(fill: impl FnOnce(&mut Workbook) -> Result<(), XlsxError>) -> Result<Vec<u8>> {
    let mut book = Workbook::new();
    fill(&mut book).and_then(|()| book.save_to_buffer()).map_err(|cause| {
        Error::new(format!("a workbook cannot hold this: {cause}"), "write CSV or JSON instead")
    })
}

/// Rows past `sheet_rows` go on further sheets, whose names are numbered from 2.
fn add_table(
    book: &mut Workbook,
    name: &str,
    header: &[&str],
    rows: impl Iterator<Item = Vec<String>>,
    sheet_rows: u32,
) -> Result<(), XlsxError> {
    // The text format keeps a name text even when its cell is edited.
    let (bold, text, mut rows) =
        (Format::new().set_bold(), Format::new().set_num_format("@"), rows.peekable());
    for part in 1.. {
        let sheet = book.add_worksheet();
        sheet.set_name(if part == 1 { name.to_owned() } else { format!("{name} {part}") })?;
        sheet.set_freeze_panes(1, 0)?.write_row_with_format(0, 0, header.iter().copied(), &bold)?;
        for (row, cells) in (1..=sheet_rows).zip(&mut rows) {
            for ((column, heading), cell) in (0..).zip(header).zip(cells).filter(|(_, cell)| !cell.is_empty())
            {
                // A number with more digits than a spreadsheet keeps stays text.
                let is_exact = |number: &f64| NUMERIC_COLUMNS.contains(heading) && number.to_string() == cell;
                match cell.parse().ok().filter(is_exact) {
                    Some(number) => sheet.write_number(row, column, number)?,
                    None => sheet.write_string_with_format(row, column, cell, &text)?,
                };
            }
        }
        sheet.autofit();
        if rows.peek().is_none() {
            break;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use calamine::{Data, Reader, Xlsx};

    use super::*;

    #[test]
    fn names_stay_text_and_a_long_table_goes_on() {
        let rows = [["=1+1", "2.5"], ["007", "0.1234567890123456789"], ["12", "3"]];
        let cells = rows.iter().map(|row| row.map(str::to_owned).to_vec());
        let bytes = workbook(|book| add_table(book, "plan", &["fragment", "size"], cells, 2)).unwrap();
        let sheets = Xlsx::new(std::io::Cursor::new(bytes)).unwrap().worksheets();
        assert!(sheets.iter().map(|sheet| &sheet.0).eq(["plan", "plan 2"]));
        let text = |cell: &str| Data::String(cell.to_owned());
        let read = sheets.iter().flat_map(|sheet| sheet.1.rows().skip(1).flatten().cloned());
        let written = [text("=1+1"), 2.5.into(), text("007"), text(rows[1][1]), text("12"), 3.0.into()];
        assert_eq!(Vec::from_iter(read), written);
    }
}
