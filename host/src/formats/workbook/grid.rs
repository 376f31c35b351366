//! A sheet's cells as CSV, with a line for each row so that an error can name its cell.

use calamine::Data;

use super::archive::check_bytes;
use super::damaged;
use crate::error::Result;
use crate::formats::document::Document;
use crate::formats::number::{Notation, may_be_grouped};
use crate::formats::position::cell_name;
use crate::formats::store::Store;
use crate::text::quoted;

/// A spreadsheet shows and exports this many digits. Those beyond are the noise of binary fractions.
const SIGNIFICANT_DIGITS: usize = 15;
/// The numbers that a spreadsheet can show as a date, up to the year 9999.
const DAYS: std::ops::Range<f64> = 0.0..2_958_466.0;

#[derive(Default)]
pub(super) struct Grid {
    text: String,
    /// The row and column of the last cell that holds something.
    last: Option<(usize, usize)>,
    /// Remarks on the first cell that holds an error such as `#N/A`, and on the first text such as `2.600`.
    pub remarks: [Option<String>; 2],
}

impl Grid {
    /// Cells come row by row, from left to right.
    pub fn put(&mut self, row: usize, column: usize, value: &Data) -> Result<()> {
        let text = text_of(value);
        if text.trim().is_empty() {
            return Ok(());
        }
        if self.last >= Some((row, column)) {
            return Err(damaged(format!("cell {} is out of order", cell_name(row, column))));
        }
        let (lines, commas) = match self.last.replace((row, column)).unwrap_or_default() {
            (above, before) if above == row => (0, column - before),
            (above, _) => (row - above, column),
        };
        check_bytes([self.text.len(), lines, commas, text.len()].iter().map(|&bytes| bytes as u64).sum())?;
        let (name, [error, doubt]) = (|| cell_name(row, column), &mut self.remarks);
        match value {
            Data::Error(_) => {
                _ = error.get_or_insert_with(|| format!("cell {} holds the error {text}", name()))
            }
            Data::String(_)
                if doubt.is_none() && may_be_grouped(text.trim()) && Notation::is_number(&text) =>
            {
                let remark = "whose point is taken for a decimal mark; remove it if it marks thousands";
                *doubt = Some(format!("cell {} holds the text {}, {remark}", name(), quoted(&text)));
            }
            _ => {}
        }
        let cell = text.replace("\r\n", " ").replace(['\r', '\n'], " ").replace('"', "\"\"");
        self.text.extend([&*"\n".repeat(lines), &",".repeat(commas), "\"", &cell, "\""]);
        Ok(())
    }

    /// `None` if no cell holds anything.
    pub fn finish(self, name: String) -> Result<Option<Document>> {
        let document =
            self.last.map(|_| Document::new(Store::new(name, self.text.into_bytes()))).transpose()?;
        Ok(document.map(Document::into_sheet))
    }
}

fn text_of(value: &Data) -> String {
    match value {
        Data::Float(number) if number.fract() != 0.0 => {
            let rounded = format!("{number:.*e}", SIGNIFICANT_DIGITS - 1);
            rounded.parse().unwrap_or(*number).to_string()
        }
        // A date must not pass for its number of days.
        Data::DateTime(date) if DAYS.contains(&date.as_f64()) => match date.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
            }
        },
        other => other.to_string(),
    }
}
