//! The sites for a graph, whose file has none.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use crate::error::{Error, Result};
use crate::formats::floats::Grid;
use crate::formats::source::Source;
use crate::formats::table::{Row, Table, heading};
use crate::formats::unit_costs::{self, Form};
use crate::formats::units::is_price;
use crate::limits;
use crate::model::builder::{IntoNumber, Numeral};
use crate::model::decimal::{Decimal, from_fixed};
use crate::model::draft::Draft;
use crate::model::names::Names;
use crate::model::problem::Site;
use crate::model::warning::WarningKind;
use crate::text::listed;

/// The imbalance that graph partitioners allow by default.
const IMBALANCE_PERCENT: u32 = 3;

/// Equal sites and the unit costs between them, for [`Problem::read_graph`](crate::Problem::read_graph).
#[derive(Clone, Debug)]
#[must_use]
pub struct Topology {
    shape: Shape,
    imbalance: Option<Numeral>,
}

#[derive(Clone, Debug)]
enum Shape {
    /// Each level's number of parts and the distance between them, innermost first.
    Hierarchy(Vec<(usize, Numeral)>),
    Table(PathBuf),
    /// Row by row.
    Matrix(Vec<f64>),
}

impl Topology {
    /// This many sites, named `0`, `1` and so on, each at a distance of 1 from the others.
    pub fn flat(sites: usize) -> Self {
        Self::hierarchy([(sites, 1)])
    }

    /// Each level's number of parts and the distance between two of them, innermost first. `[(4, 1), (2, 10)]` is
    /// two racks 10 apart, each of four sites 1 apart. The sites are named `0`, `1` and so on, rack by rack.
    pub fn hierarchy(levels: impl IntoIterator<Item = (usize, impl IntoNumber)>) -> Self {
        let levels = levels.into_iter().map(|(parts, distance)| (parts, Numeral::of(distance)));
        Self { shape: Shape::Hierarchy(levels.collect()), imbalance: None }
    }

    /// The sites of a CSV file of unit costs: a matrix, or rows of from, to and cost.
    pub fn table(path: impl AsRef<Path>) -> Self {
        Self { shape: Shape::Table(path.as_ref().to_owned()), imbalance: None }
    }

    /// A square matrix of unit costs, row by row, taken to 15 digits of the largest. Rows send to columns. The sites are
    /// named `0`, `1` and so on.
    pub fn matrix(unit_costs: impl Into<Vec<f64>>) -> Self {
        Self { shape: Shape::Matrix(unit_costs.into()), imbalance: None }
    }

    /// Each site holds (1 + `imbalance`) × ⌈total size ÷ sites⌉. By default it is 0.03.
    pub fn imbalance(self, imbalance: impl IntoNumber) -> Self {
        Self { imbalance: Some(Numeral::of(imbalance)), ..self }
    }

    /// A site's capacity over its even share.
    pub(super) fn headroom(&self) -> Result<Decimal> {
        let imbalance = self.imbalance.as_ref().map(Numeral::amount).transpose();
        let imbalance = imbalance.map_err(|error| error.at("the imbalance"))?;
        Ok(imbalance.unwrap_or_else(|| from_fixed(IMBALANCE_PERCENT, 2)) + Decimal::from(1))
    }

    /// A draft with the sites and their unit costs, but no capacities.
    pub(super) fn draft(&self) -> Result<Draft> {
        match &self.shape {
            Shape::Hierarchy(levels) => of_hierarchy(levels).map_err(|error| error.at("the sites")),
            Shape::Matrix(costs) => of_matrix(costs),
            Shape::Table(path) => of_table(Source::open(path)?),
        }
    }
}

fn of_hierarchy(levels: &[(usize, Numeral)]) -> Result<Draft> {
    // The number of sites in one group of each level, and the distance between that group's parts.
    let (mut groups, mut sites) = (vec![(1, Decimal::default())], 1usize);
    for (parts, distance) in levels {
        sites = sites.saturating_mul(*parts);
        groups.push((sites, distance.amount()?));
    }
    if sites == 0 {
        return Err(Error::new("there are none", "give each level at least one part"));
    }
    limits::check_size(0, sites)?;
    let cost = |from: usize, to: usize| {
        groups.iter().find(|(size, _)| from / size == to / size).map(|(_, distance)| distance.clone())
    };
    Ok(numbered(sites, cost))
}

fn of_matrix(costs: &[f64]) -> Result<Draft> {
    let sites = costs.len().isqrt();
    if sites * sites != costs.len() {
        let what = format!("{} unit costs make no square matrix", costs.len());
        return Err(Error::new(what, "give a row and a column for each site"));
    }
    limits::check_size(0, sites)?;
    let grid = Grid::of(costs, |cell| format!("the unit cost from {} to {}", cell / sites, cell % sites))?;
    Ok(numbered(sites, |from, to| Some(grid.decimal(costs[from * sites + to]))))
}

fn numbered(sites: usize, cost: impl Fn(usize, usize) -> Option<Decimal>) -> Draft {
    let mut draft = Draft::default();
    draft.problem.site_names = Names::numbered(0, sites);
    draft.problem.sites.resize_with(sites, Site::default);
    draft.problem.unit_costs = (0..sites * sites).map(|cell| cost(cell / sites, cell % sites)).collect();
    draft
}

pub(crate) fn of_table(source: Source) -> Result<Draft> {
    let mut draft = Draft::default();
    draft.problem.warnings.extend(source.warning.clone());
    let mut table = Table::new(source, limits::COST_ROWS, "rows")?;
    let (form, sites, strays) = find_sites(&table)?;
    limits::check_size(0, sites.len()).map_err(|error| error.at(&table.source.name))?;
    for name in sites {
        draft.name_site(name).map_err(|error| error.at(&table.source.name))?;
        draft.problem.sites.push(Site::default());
    }
    if !strays.is_empty() {
        let text = format!("{}: sites on one edge only are left out: {}", table.source.name, listed(strays));
        draft.warn(WarningKind::Ignored, text);
    }
    unit_costs::learn_notation(&mut table, &draft.problem.site_names);
    unit_costs::read(&mut draft, &table, Some(form))?;
    Ok(draft)
}

/// A table's form, its sites in order, and the names that a matrix has on one edge only.
type Layout<'a> = (Form, Vec<&'a str>, Vec<&'a str>);

/// The table as a matrix, if most of the header's names are also in the column `labels`.
fn as_matrix<'a>(table: &'a Table, header: Row<'a>, labels: usize) -> Option<Layout<'a>> {
    let folded = |names: &[&str]| names.iter().map(|name| name.to_lowercase()).collect::<HashSet<_>>();
    let across = header.cells().enumerate().filter(|&(column, name)| column != labels && !name.is_empty());
    let across: Vec<&str> = across.map(|(_, name)| name).collect();
    let down: Vec<&str> = table.rows().skip(header.index + 1).map(|row| row.cell(labels)).collect();
    let (is_across, is_down) = (folded(&across), folded(&down));
    let (sites, mut strays): (Vec<&str>, Vec<&str>) =
        across.iter().partition(|name| is_down.contains(&name.to_lowercase()));
    (sites.len() > strays.len()).then(|| {
        strays.extend(down.iter().filter(|name| !is_across.contains(&name.to_lowercase())));
        (Form::Matrix(header.index, labels), sites, strays)
    })
}

fn find_sites(table: &Table) -> Result<Layout<'_>> {
    let widest = table.rows().map(Row::width).max().unwrap_or(0);
    let unnamed = || {
        let help =
            "give a matrix with the sites' names along both edges, or rows under the header from,to,cost";
        table.error("it does not name its sites", help)
    };
    let first = table.rows().find(|row| widest > 1 && row.width() == widest).ok_or_else(unnamed)?;
    // Labels in the last column have a blank corner, which makes the header narrower than the rows, or else a word.
    let above = table.rows().take(first.index).next_back().filter(|row| row.width() == widest - 1);
    let has_last_corner = first.cells().position(|cell| !is_price(cell)) == Some(widest - 1);
    let header = above.or(Some(first).filter(|_| has_last_corner));
    if let Some(layout) = header.and_then(|header| as_matrix(table, header, widest - 1)) {
        return Ok(layout);
    }
    if first.cells().all(is_price) {
        return Err(unnamed());
    }
    let is_header =
        |cell: &str| !is_price(cell) && !cell.is_empty() && first.cells().any(|name| name == cell);
    let labels = table.rows().nth(first.index + 1).and_then(|row| row.cells().position(is_header));
    if let Some(layout) = as_matrix(table, first, labels.unwrap_or(0)) {
        return Ok(layout);
    }
    if widest < 3 {
        return Err(unnamed());
    }
    let cost =
        first.cells().position(|cell| ["cost", "price"].contains(&&*heading(cell))).unwrap_or(widest - 1);
    let rows = table.rows().skip(first.index).filter(|row| is_price(row.cell(cost)));
    let mut seen = HashSet::default();
    let ends = rows.flat_map(|row| {
        (0..widest).filter(|&column| column != cost).take(2).map(move |column| row.cell(column))
    });
    let mut sites: Vec<&str> = ends.filter(|name| seen.insert(name.to_lowercase())).collect();
    // Sites that are named by numbers keep those in a partition file.
    if sites.iter().all(|name| name.parse::<usize>().is_ok()) {
        sites.sort_by_key(|name| name.parse::<usize>().ok());
    }
    if sites.is_empty() { Err(unnamed()) } else { Ok((Form::Rows, sites, Vec::new())) }
}
