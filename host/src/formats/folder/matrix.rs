//! Traffic as a matrix with fragments' names along both edges. Its rows send.

use foldhash::HashSet;

use super::sheet::is_total_label;
use crate::error::{Error, Result};
use crate::formats::number::Notation;
use crate::formats::table::{CommentedRows, HEAD_ROWS, Row, Table};
use crate::formats::units::{self, Quantities};
use crate::limits;
use crate::model::draft::Draft;
use crate::model::names::Names;
use crate::model::warning::WarningKind;
use crate::text::quoted;

/// What a cell with no traffic may hold, besides 0.
const BLANKS: [&str; 4] = ["", "-", "–", "—"];

pub(super) struct Matrix {
    header: usize,
    /// The column of the senders' names.
    labels: usize,
}

impl Matrix {
    /// The header is the first wide row of which at least half names fragments. Its corner is no number, and has
    /// mostly fragments' names below it, no two alike.
    pub fn find(table: &Table, fragments: &Names) -> Option<Self> {
        let head = || table.rows().take(HEAD_ROWS);
        let is_name = |cell: &str| fragments.get_in_any_case(cell).is_some();
        let widest = head().map(Row::width).max()?;
        let names_in = |row: &Row<'_>| row.cells().filter(|cell| is_name(cell)).count();
        let header = head().find(|row| row.width() + 1 >= widest && 2 * names_in(row) >= row.width())?;
        let body = || head().skip(header.index + 1);
        let names_below = |&column: &usize| {
            body().filter_map(|row| fragments.get_in_any_case(row.cell(column))).collect::<HashSet<_>>().len()
        };
        let is_corner =
            |&column: &usize| !is_name(header.cell(column)) && !Notation::is_number(header.cell(column));
        let labels = (0..widest).filter(is_corner).rev().max_by_key(names_below)?;
        (2 * names_below(&labels) >= body().len().max(1)).then_some(Self { header: header.index, labels })
    }

    /// `notations` are those of the other tables.
    pub fn read(
        &self,
        draft: &mut Draft,
        table: &Table,
        notations: &[Notation],
        amounts: &mut Quantities,
    ) -> Result<()> {
        let receivers = self.receivers(draft, table)?;
        let mut notation = table.blank_notation();
        table.each_row_of_width(self.header, self.labels + 1, |row| {
            let cells = receivers.iter().map(|&(column, _)| row.cell(column));
            cells.for_each(|cell| notation.learn_within(cell, units::split(cell).0));
            Ok(())
        })?;
        let (notation, mut commented, mut seen) =
            (notation.or(notations), CommentedRows::default(), HashSet::default());
        table.each_row_of_width(self.header, self.labels + 1, |row| {
            if is_total(draft, row.cell(self.labels)) {
                draft.warn(
                    WarningKind::Ignored,
                    format!("{}: the row of totals is ignored", table.source.name),
                );
                return Ok(());
            }
            commented.note(row);
            let from = row.parse(self.labels, |name| label(draft, name, &mut seen))?;
            for &(column, to) in receivers.iter().filter(|&&(column, _)| !BLANKS.contains(&row.cell(column)))
            {
                let amount = row.parse(column, |cell| amounts.read(cell, notation, None, "amount"))?;
                draft.problem.traffic.push(from, to, &amount);
            }
            limits::check(draft.problem.traffic.len(), limits::ROWS, "cells of traffic")
                .map_err(|error| row.blame(error))
        })?;
        draft.problem.warnings.extend(commented.warnings(&table.source));
        Ok(())
    }

    /// Each column of amounts, and its fragment. One of totals or of notes is left out, with a warning.
    fn receivers(&self, draft: &mut Draft, table: &Table) -> Result<Vec<(usize, usize)>> {
        let (header, mut seen, mut receivers) = (table.row(self.header), HashSet::default(), Vec::new());
        for (column, name) in header.cells().enumerate().filter(|&(column, _)| column != self.labels) {
            let below = || table.rows().skip(self.header + 1).map(|row| row.cell(column));
            let is_notes = draft.problem.fragment_names.get_in_any_case(name).is_none()
                && below().any(|cell| !BLANKS.contains(&cell))
                && !below().any(|cell| Notation::is_number(units::split(cell).0));
            if is_notes || is_total(draft, name) {
                let text = format!("{}: the column {} is ignored", table.source.name, quoted(name));
                draft.warn(WarningKind::Ignored, text);
            } else {
                receivers.push((column, header.parse(column, |name| label(draft, name, &mut seen))?));
            }
        }
        Ok(receivers)
    }
}

/// A pivot table ends with a row and a column of totals.
fn is_total(draft: &Draft, label: &str) -> bool {
    is_total_label(label) && draft.problem.fragment_names.get_in_any_case(label).is_none()
}

/// The fragment that a label names. `seen` holds the others of its edge.
fn label(draft: &mut Draft, name: &str, seen: &mut HashSet<usize>) -> Result<usize> {
    let fragment = draft.fragment(name)?;
    if !seen.insert(fragment) {
        let help = "name each fragment once on each edge, or give rows under the header from,to,amount";
        return Err(Error::new(format!("{} is twice on this edge of the matrix", quoted(name)), help));
    }
    Ok(fragment)
}
