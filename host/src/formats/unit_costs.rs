//! `unit_cost.csv`, as a matrix or as rows of from, to and cost. Published tables name more sites than a problem
//! has, so the form is told from where the problem's own sites are named.

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::table::{CommentedRows, HEAD_ROWS, Row, Table, heading};
use super::units::{is_price, split_price};
use crate::error::{Error, Result};
use crate::model::decimal::Decimal;
use crate::model::draft::Draft;
use crate::model::names::{Lookup, Names};
use crate::model::problem::Problem;
use crate::model::warning::{Warning, WarningKind};
use crate::text::{counted, listed, near_miss, quoted};

/// How a table is laid out.
#[derive(Clone, Copy)]
pub(super) enum Form {
    /// The header's row, and the column of the rows' labels.
    Matrix(usize, usize),
    Rows,
}

pub(super) fn learn_notation(table: &mut Table, site_names: &Names) {
    let mut notation = table.blank_notation();
    let costs = table.rows().flat_map(Row::cells).filter(|cell| site_names.get(cell).is_none());
    costs.for_each(|cell| notation.learn_within(cell, split_price(cell).0));
    table.notation = notation;
}

/// The form is told from the sites' names, unless it is known.
pub(super) fn read(draft: &mut Draft, table: &Table, form: Option<Form>) -> Result<()> {
    let Draft { problem, lookup, .. } = draft;
    let n = problem.sites.len();
    let (commented, currencies) = Default::default();
    let mut costs = Costs { table, problem, lookup, commented, currencies, cells: vec![None; n * n] };
    // For each column, the number of rows that name a site in it.
    let mut hits = vec![0; table.rows().map(Row::width).max().unwrap_or(0)];
    for row in table.rows() {
        hits.iter_mut()
            .zip(row.cells())
            .for_each(|(hits, cell)| *hits += usize::from(costs.site(cell).is_some()));
    }
    if n > 1 && hits.iter().all(|&hits| hits == 0) {
        let near = near_miss(problem.site(0usize), table.rows().take(3).flat_map(Row::cells));
        let help = near.unwrap_or_else(|| {
            "spell the sites as in sites.csv, along both edges or in two columns".to_owned()
        });
        return Err(table
            .error(format!("it names none of the sites, such as {}", quoted(problem.site(0usize))), help));
    }
    match form.or_else(|| costs.find_matrix()).unwrap_or(Form::Rows) {
        Form::Matrix(header, labels) => costs.read_matrix(table.row(header), labels)?,
        Form::Rows if hits.len() >= 3 => costs.read_rows(&hits)?,
        Form::Rows if n == 1 => {}
        Form::Rows => {
            return Err(table.error("it is no table of costs", "give a matrix, or rows of from, to and cost"));
        }
    }
    let Costs { mut cells, commented, currencies, .. } = costs;
    if currencies.len() > 1 {
        let (file, signs) = (&table.source.name, listed(currencies));
        let text = format!("{file} has prices in {signs}, which are all counted as one currency");
        problem.warnings.push(Warning::new(WarningKind::Input, text));
    }
    problem.warnings.extend(commented.warnings(&table.source));
    cells
        .iter_mut()
        .step_by(n + 1)
        .for_each(|diagonal| *diagonal = Some(diagonal.take().unwrap_or_default()));
    problem.unit_costs = cells;
    warn_of_gaps(problem, table);
    Ok(())
}

struct Costs<'a> {
    table: &'a Table,
    problem: &'a Problem,
    lookup: &'a mut Lookup,
    commented: CommentedRows,
    currencies: BTreeSet<&'a str>,
    cells: Vec<Option<Decimal>>,
}

impl<'a> Costs<'a> {
    fn site(&self, cell: &str) -> Option<usize> {
        self.problem.site_names.get_in_any_case(cell)
    }

    /// As `site`, for a cell that is known to be a label.
    fn label(&mut self, cell: &str) -> Option<usize> {
        self.lookup.site_if_known(self.problem, cell).map(usize::from)
    }

    /// In a matrix no label is there twice, and what is below a
    /// site in the header is a number or blank.
    fn find_matrix(&self) -> Option<Form> {
        let table = self.table;
        let sites_in = |row: &Row<'_>| row.cells().filter(|cell| self.site(cell).is_some()).count();
        let is_near_top = |row: &Row<'_>| sites_in(row) >= self.problem.sites.len().min(2);
        let header = table
            .rows()
            .take(HEAD_ROWS)
            .find(is_near_top)
            .or_else(|| table.rows().take(HEAD_ROWS).find(|row| sites_in(row) > 0))?;
        let body = || table.rows().skip(header.index + 1);
        let named = |column: usize| body().filter_map(move |row| self.site(row.cell(column)));
        let corners = (0..=header.width()).filter(|&column| self.site(header.cell(column)).is_none());
        let labels = corners.rev().max_by_key(|&column| named(column).collect::<HashSet<_>>().len())?;
        let is_cost = |cell: &str| cell.is_empty() || is_price(cell);
        let first = (0..header.width()).find(|&column| self.site(header.cell(column)).is_some())?;
        let (rows, distinct) = (named(labels).count(), named(labels).collect::<HashSet<_>>().len());
        let has_costs = 2 * body().filter(|row| is_cost(row.cell(first))).count() >= body().len();
        let is_wide = header.width() > 3 && self.site(header.cell(header.width() - 1)).is_some();
        let is_matrix = rows > 0 && has_costs && (rows == distinct || is_wide);
        (is_matrix && !self.is_numbered_row(header, labels, distinct))
            .then_some(Form::Matrix(header.index, labels))
    }

    /// Where numbers name the sites, a row of from, to and cost can look like a header, and the costs below it like
    /// labels, of which there are `labelled`. A heading above it and a number in the corner each speak for a row,
    /// and only a matrix with every site on both edges outweighs one of the two.
    fn is_numbered_row(&self, header: Row<'_>, labels: usize, labelled: usize) -> bool {
        let sites = || header.cells().filter(|cell| self.site(cell).is_some());
        let is_heading = |row: Row<'_>| row.width() >= header.width().max(3) && !row.cells().any(is_price);
        let has_heading = self.table.rows().take(header.index).any(is_heading);
        let n = self.problem.sites.len();
        let is_whole = labelled == n && sites().collect::<HashSet<_>>().len() == n;
        let doubts = usize::from(has_heading) + usize::from(is_price(header.cell(labels)));
        sites().all(is_price) && doubts > usize::from(is_whole)
    }

    /// The two columns that name the most pairs of sites. Costs may be sites' names too, but make fewer pairs.
    fn find_ends(&self, hits: &[usize]) -> (usize, usize) {
        let mut columns: Vec<usize> = (0..hits.len()).collect();
        columns.sort_by_key(|&column| std::cmp::Reverse(hits[column]));
        if hits[columns[2]] == 0 {
            return (columns[0].min(columns[1]), columns[0].max(columns[1]));
        }
        columns[..3].sort_unstable();
        let pairs = |&(from, to): &(usize, usize)| {
            let ends =
                self.table.rows().filter_map(|row| self.site(row.cell(from)).zip(self.site(row.cell(to))));
            ends.filter(|(from, to)| from != to).collect::<HashSet<_>>().len()
        };
        // The last of equals is taken.
        let choices = [(1, 2), (0, 2), (0, 1)].map(|(from, to)| (columns[from], columns[to]));
        choices.into_iter().max_by_key(pairs).expect("there are three")
    }

    fn read_matrix(&mut self, header: Row<'_>, labels: usize) -> Result<()> {
        let columns: Vec<_> =
            header.cells().enumerate().filter_map(|(at, cell)| Some((at, self.label(cell)?))).collect();
        for row in self.table.body_of_width(header.index, labels + 1) {
            let row = row?;
            if let Some(from) = self.label(row.cell(labels)) {
                self.commented.note(row);
                columns.iter().try_for_each(|&(column, to)| self.set(from, to, row, column))?;
            }
        }
        Ok(())
    }

    fn read_rows(&mut self, hits: &[usize]) -> Result<()> {
        let table = self.table;
        let is_data = |row: &Row<'_>| row.width() >= 3 && row.cells().any(is_price);
        let first =
            table.rows().position(|row| is_data(&row) && row.cells().any(|cell| self.site(cell).is_some()));
        let above = table.rows().take(first.unwrap_or(0)).rfind(|row| row.width() >= 3 && !is_data(row));
        let headed = |words: &[&str]| {
            above?.cells().position(|cell| heading(cell).split('_').any(|word| words.contains(&word)))
        };
        let (from, to) = match (
            headed(&["from", "src", "source", "origin"]),
            headed(&["to", "dst", "dest", "destination", "target"]),
        ) {
            (Some(from), Some(to)) if from != to => (from, to),
            _ => self.find_ends(hits),
        };
        let others = (0..above.map_or(3, Row::width)).filter(|&column| column != from && column != to);
        let has_numbers = |&column: &usize| table.rows().any(|row| is_price(row.cell(column)));
        let numeric: Vec<usize> = others.filter(has_numbers).collect();
        let cost = match numeric[..] {
            [only] => only,
            [] if self.problem.sites.len() == 1 => return Ok(()),
            _ => headed(&["cost", "price"]).filter(|column| numeric.contains(column)).ok_or_else(|| {
                table.error("it has no single column of costs", "keep three columns: from, to and cost")
            })?,
        };
        for row in table.rows() {
            if let (Some(from), Some(to)) = (self.label(row.cell(from)), self.label(row.cell(to))) {
                self.commented.note(row);
                if row.width() > above.map_or(3, Row::width) {
                    return Err(row.blame(Error::new(
                        "this row has too many cells",
                        "put quotes around a cost such as \"1,5\"",
                    )));
                }
                self.set(from, to, row, cost)?;
            }
        }
        Ok(())
    }

    fn set(&mut self, from: usize, to: usize, row: Row<'a>, column: usize) -> Result<()> {
        let is_blank = ["", "-", "–", "—", "n/a", "null"]
            .iter()
            .any(|blank| row.cell(column).eq_ignore_ascii_case(blank));
        if is_blank {
            return Ok(());
        }
        let (number, currency) = split_price(row.cell(column));
        self.currencies.extend(Some(currency).filter(|sign| !sign.is_empty()));
        let cost = row.parse(column, |cell| match self.table.notation.amount_within(cell, number) {
            Err(_) if !is_price(cell) => Err(Error::new(
                format!("{} is not a price", quoted(cell)),
                "write a number such as 0.02 or $0.02 with no unit, or nothing for no link",
            )),
            cost => cost,
        })?;
        let cell = &mut self.cells[from * self.problem.sites.len() + to];
        if cell.as_ref().is_some_and(|earlier| *earlier != cost) {
            let (from, to) = (self.problem.site(from), self.problem.site(to));
            return Err(row.blame(Error::new(
                format!("this is a second cost from {from} to {to}"),
                "keep one of the two",
            )));
        }
        *cell = Some(cost);
        Ok(())
    }
}

fn warn_of_gaps(problem: &mut Problem, table: &Table) {
    let (n, file) = (problem.sites.len(), &table.source.name);
    let gaps =
        || (0..n * n).filter(|&cell| problem.unit_costs[cell].is_none()).map(|cell| (cell / n, cell % n));
    let mut warnings = Vec::new();
    if gaps().next().is_some() {
        let pairs =
            listed(gaps().map(|(from, to)| format!("{} to {}", problem.site(from), problem.site(to))));
        let text = format!("{file} has no cost for {}, so no link: {pairs}", counted(gaps().count(), "pair"));
        let mut is_end = vec![false; n];
        gaps().for_each(|(from, to)| (is_end[from], is_end[to]) = (true, true));
        let ends = (0..n).filter(|&s| is_end[s]).map(|s| problem.site(s));
        warnings.push(Warning::new(WarningKind::MissingLink, text).with_sites(ends));
    }
    let is_cut_off = |&s: &usize| n > 1 && (0..n).all(|to| to == s || problem.unit_cost(s, to).is_none());
    for site in (0..n).filter(is_cut_off).take(5).map(|s| problem.site(s)) {
        let strangers = table
            .rows()
            .flat_map(|row| row.cells().take(2))
            .filter(|cell| problem.site_names.get(cell).is_none());
        let hint = near_miss(site, strangers.filter(|cell| !cell.is_empty() && !is_price(cell)));
        let text = hint.map(|hint| format!("{file} has no cost from the site {}; {hint}", quoted(site)));
        warnings.extend(text.map(|text| Warning::new(WarningKind::MissingLink, text).with_sites([site])));
    }
    problem.warnings.extend(warnings);
}
