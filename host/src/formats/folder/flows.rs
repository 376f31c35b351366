//! The tables of access, writes and traffic.

use super::columns::{SITE_ROWS, TRAFFIC};
use super::matrix::Matrix;
use super::sheet::{Sheet, has_header};
use crate::error::Result;
use crate::formats::document::Document;
use crate::formats::number::Notation;
use crate::formats::table::Table;
use crate::formats::units::Quantities;
use crate::limits;
use crate::model::draft::Draft;
use crate::model::warning::WarningKind;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Access,
    Writes,
    Traffic,
}

pub(super) struct FlowTables {
    sheets: Vec<(Kind, Sheet)>,
    /// Traffic without the header of rows. Only the fragments' names can tell whether it is a matrix.
    other_traffic: Option<Table>,
}

impl FlowTables {
    /// `sources` are those of access, writes and traffic.
    pub fn survey(sources: [Option<Document>; 3], draft: &mut Draft) -> Result<Self> {
        let mut flows = Self { sheets: Vec::new(), other_traffic: None };
        for (kind, source) in [Kind::Access, Kind::Writes, Kind::Traffic].into_iter().zip(sources) {
            let Some(source) = source else { continue };
            let table = Table::head(source, limits::ROWS, "rows")?;
            if kind == Kind::Traffic && !has_header(&table, &TRAFFIC) {
                flows.other_traffic = Some(table);
                continue;
            }
            let mut sheet = Sheet::new(table, if kind == Kind::Traffic { &TRAFFIC } else { &SITE_ROWS })?;
            sheet.survey(&[], draft)?;
            flows.sheets.push((kind, sheet));
        }
        Ok(flows)
    }

    /// Those that were surveyed.
    pub fn tables(&mut self) -> impl Iterator<Item = &mut Table> {
        self.sheets.iter_mut().map(|(_, sheet)| &mut sheet.table)
    }

    /// Says whether the amounts had units. `notations` are those of the other tables.
    pub fn read(self, draft: &mut Draft, notations: &[Notation]) -> Result<bool> {
        let mut amounts = Quantities::default();
        self.sheets.iter().try_for_each(|(kind, sheet)| read_rows(draft, *kind, sheet, &mut amounts))?;
        if let Some(table) = self.other_traffic {
            match Matrix::find(&table, &draft.problem.fragment_names) {
                Some(matrix) => matrix.read(draft, &table, notations, &mut amounts)?,
                // This says which column is missing.
                None => drop(Sheet::new(table, &TRAFFIC)?),
            }
        }
        Ok(amounts.has_units())
    }
}

fn read_rows(draft: &mut Draft, kind: Kind, sheet: &Sheet, amounts: &mut Quantities) -> Result<()> {
    let [from, to] = sheet.places();
    if sheet.len == 0 {
        draft.warn(WarningKind::Input, format!("{} has a header but no rows", sheet.table.source.name));
    }
    sheet.read(draft, |draft, row| {
        let from = row.parse(from, |name| draft.fragment(name))?;
        let to = row.parse(to, |name| match kind {
            Kind::Traffic => draft.fragment(name),
            Kind::Access | Kind::Writes => draft.site(name).map(usize::from),
        })?;
        let flows = match kind {
            Kind::Access => &mut draft.problem.access,
            Kind::Writes => &mut draft.problem.writes,
            Kind::Traffic => &mut draft.problem.traffic,
        };
        flows.push(from, to, &sheet.quantity(row, amounts)?.unwrap_or_default());
        Ok(())
    })
}
