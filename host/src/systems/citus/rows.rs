//! The rows of `citus_shards` as psql prints them: aligned or unaligned with bars between the cells, or CSV.

use crate::error::{Error, Result};
use crate::formats::{Source, Table};
use crate::limits;
use crate::systems::dump::{self, blame};
use crate::text::listed;

/// The view's columns and the one that may be joined to them, for output without a header.
const VIEW: [&str; 9] = [
    "table_name",
    "shardid",
    "shard_name",
    "citus_table_type",
    "colocation_id",
    "nodename",
    "nodeport",
    "shard_size",
    "shardminvalue",
];

/// The columns that are read, in the order of `Row`'s fields. The last comes from `pg_dist_shard`, and is optional.
const READ: [&str; 8] = [
    "table_name",
    "shardid",
    "citus_table_type",
    "colocation_id",
    "nodename",
    "nodeport",
    "shard_size",
    "shardminvalue",
];

const BARS: [char; 3] = ['|', '│', '║'];

/// The table must begin within this many lines.
const HEAD_LINES: usize = 50;

const HELP: &str = "give the output of psql for SELECT * FROM citus_shards, aligned or with --csv";

/// One placement of a shard.
pub(super) struct Row<'a> {
    pub table: &'a str,
    pub shard: &'a str,
    pub table_type: &'a str,
    pub colocation: &'a str,
    pub host: &'a str,
    pub port: &'a str,
    pub size: &'a str,
    pub least_hash: &'a str,
}

/// Visits each row. An error of the visitor is placed at the row.
pub(super) fn read(source: Source, visit: impl FnMut(Row<'_>) -> Result<()>) -> Result<()> {
    let (name, mut reader) = (source.name.clone(), Reader { visit, header: None, rows: 0 });
    if dump::lines(&source).take(HEAD_LINES).any(|line| Header::of(&between_bars(line)).is_some()) {
        for line in dump::lines(&source) {
            reader.take(&between_bars(line)).map_err(|error| blame(&source, line, error))?;
        }
    } else {
        for row in Table::new(source, limits::FRAGMENTS, "rows")?.rows() {
            reader.take(&Vec::from_iter(row.cells())).map_err(|error| row.blame(error))?;
        }
    }
    reader.header.map(drop).ok_or_else(|| Error::new("it is no table of shards", HELP).at(name))
}

/// The cells of a line, less any border. A bar within a quoted name is part of it.
fn between_bars(line: &str) -> Vec<&str> {
    let line = line.trim();
    let line = line.strip_prefix(BARS).and_then(|rest| rest.strip_suffix(BARS)).unwrap_or(line);
    let mut is_quoted = false;
    let cells = line.split(|c: char| {
        is_quoted ^= c == '"';
        BARS.contains(&c) && !is_quoted
    });
    cells.map(str::trim).collect()
}

struct Header {
    names: Vec<String>,
    /// Whether the file has none, and these are the view's own columns.
    is_assumed: bool,
}

impl Header {
    fn of(cells: &[&str]) -> Option<Self> {
        let names: Vec<String> =
            cells.iter().map(|cell| cell.to_lowercase().replace([' ', '-'], "_")).collect();
        if names.iter().filter(|name| READ.contains(&name.as_str())).count() >= 2 {
            return Some(Self { names, is_assumed: false });
        }
        let is_row =
            matches!(cells, [_, _, _, "distributed" | "reference" | "local" | "schema", _, _, _, ..]);
        is_row.then(|| Self { names: VIEW.map(str::to_owned).into(), is_assumed: true })
    }

    fn columns(&self) -> Result<[Option<usize>; READ.len()]> {
        let columns = READ.map(|wanted| self.names.iter().position(|name| name == wanted));
        let required = READ.iter().zip(&columns[..READ.len() - 1]);
        let missing: Vec<&str> =
            required.filter(|(_, column)| column.is_none()).map(|(name, _)| *name).collect();
        match missing[..] {
            [] => Ok(columns),
            _ => Err(Error::new(format!("the table lacks {}", listed(missing)), HELP)),
        }
    }
}

struct Reader<V> {
    visit: V,
    /// The number of columns, and the places of those that are read.
    header: Option<(usize, [Option<usize>; READ.len()])>,
    rows: usize,
}

impl<V: FnMut(Row<'_>) -> Result<()>> Reader<V> {
    fn take(&mut self, cells: &[&str]) -> Result<()> {
        if self.header.is_none() {
            let Some(header) = Header::of(cells) else { return Ok(()) };
            self.header = Some((header.names.len(), header.columns()?));
            if !header.is_assumed {
                return Ok(());
            }
        }
        let Some((width, columns)) = self.header else { return Ok(()) };
        if let [only] = cells {
            return self.check_footer(only);
        }
        let [table, shard, table_type, colocation, host, port, size, least_hash] =
            columns.map(|column| column.and_then(|column| cells.get(column)).copied().unwrap_or(""));
        if shard.eq_ignore_ascii_case("shardid")
            || !cells.iter().any(|cell| cell.contains(char::is_alphanumeric))
        {
            return Ok(());
        }
        if cells.len() > width || [table, table_type, host].contains(&"") {
            let what = format!("this row does not fit the table's {width} columns");
            return Err(Error::new(what, "give psql's output whole, with no line wrapped"));
        }
        dump::check_rows(self.rows)?;
        self.rows += 1;
        (self.visit)(Row { table, shard, table_type, colocation, host, port, size, least_hash })
    }

    /// A line of one cell is a rule, a timing, a prompt, or a count such as `(131 rows)` in any language.
    fn check_footer(&self, line: &str) -> Result<()> {
        let count = line.strip_prefix('(').and_then(|rest| rest.split(' ').next()?.parse::<usize>().ok());
        match count {
            Some(count) if count != self.rows => Err(Error::new(
                format!("{} rows stand above this count", self.rows),
                "give psql's output whole",
            )),
            _ => Ok(()),
        }
    }
}
