//! The largest input that is taken. Each limit is checked before anything is allocated for it.

use crate::error::{Error, Result};

/// Any file but a graph, of which only the lines have a limit.
pub(crate) const FILE_BYTES: u64 = 8 << 30;
/// A workbook once it is unpacked. It is held in memory.
#[cfg(feature = "workbook")]
pub(crate) const WORKBOOK_BYTES: u64 = 512 << 20;
pub(crate) const LINE_BYTES: usize = 256 << 20;
/// What a live system's tool printed, or a result to export.
#[cfg(feature = "systems")]
pub(crate) const DUMP_BYTES: usize = 1 << 30;
pub(crate) const SITES: usize = 2048;
pub(crate) const FRAGMENTS: usize = 10_000_000;
/// Fragments times sites: the core's gain matrix has this many cells.
pub(crate) const CELLS: usize = 64_000_000;
/// Rows of one table or list, or edges of a graph.
pub(crate) const ROWS: usize = 100_000_000;
/// Rows that a short input stands for: those of transactions, or of a generator.
pub(crate) const DERIVED_ROWS: usize = 10_000_000;
/// Rows of a table of unit costs, which may have more sites than the problem.
pub(crate) const COST_ROWS: usize = 10_000_000;
/// Pairs of fragments that must be apart.
pub(crate) const APART_PAIRS: usize = 20_000_000;
pub(crate) const RESOURCES: usize = 32;
pub(crate) const COLUMNS: usize = 10_000;
/// A number is below 10 to this power.
pub(crate) const MAGNITUDE: i64 = 30;
/// The most decimal places of a number. Doubles written out in full have up to 340.
pub(crate) const DECIMALS: i64 = 350;

pub(crate) const HELP: &str = "split the problem, or merge small fragments that belong together";

pub(crate) fn check(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        return Err(Error::new(format!("{count} {what} are more than the limit of {limit}"), HELP));
    }
    Ok(())
}

pub(crate) fn check_size(fragments: usize, sites: usize) -> Result<()> {
    check(sites, SITES, "sites")?;
    check(fragments, FRAGMENTS, "fragments")?;
    if sites == 0 {
        return Err(Error::new("there are no sites", "list at least one site, with its name and capacity"));
    }
    Ok(())
}
