//! Problems in, results out. The format of an input is told from the content, never from the name.

pub(crate) mod document;
mod encoding;
mod floats;
pub(crate) mod folder;
pub(crate) mod graph;
mod json;
mod keys;
mod matrices;
mod node;
mod number;
mod outline;
pub(crate) mod placement;
mod position;
mod result;
#[cfg(feature = "cli")]
mod schema;
#[cfg(feature = "cli")]
pub(crate) mod sheets;
mod source;
pub(crate) mod store;
mod table;
mod tokens;
mod unit_costs;
mod units;
mod verdict;
#[cfg(feature = "workbook")]
mod workbook;
pub(crate) mod write;

use std::path::Path;

#[cfg(feature = "cli")]
pub(crate) use number::Notation;
#[cfg(feature = "cli")]
pub(crate) use schema::schema;
pub(crate) use source::Source;
#[cfg(any(feature = "study", feature = "systems"))]
pub(crate) use table::Table;
#[cfg(feature = "study")]
pub(crate) use table::{CommentedRows, Row};

use crate::{Error, Problem};
use document::{BLOCK_BYTES, Document};
use store::Store;

impl Problem {
    /// Reads a JSON, QAPLIB or GQAP file, a folder of CSV files, or with the feature `workbook` an .xlsx or .ods file.
    /// `-` is standard input.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        if !path.is_dir() {
            return from_store(Store::open(path)?);
        }
        folder::read(path)?.finish().map_err(|error| error.at(path.display()))
    }

    /// Reads the contents of any file that [`read`](Self::read) takes.
    pub fn parse(contents: impl Into<Vec<u8>>) -> Result<Self, Error> {
        from_store(Store::new("the problem".to_owned(), contents.into()))
    }

    /// Reads the tables of a folder from memory: each as its name, such as `sites`, and the contents of its CSV file.
    ///
    /// ```
    /// let tables = [("sites", "name,capacity\nparis,10"), ("fragments", "name,size\norders,6")];
    /// assert!(devns::Problem::parse_tables(tables)?.check([("orders", "paris")])?.is_feasible());
    /// # Ok::<(), devns::Error>(())
    /// ```
    pub fn parse_tables(
        tables: impl IntoIterator<Item = (impl Into<String>, impl Into<Vec<u8>>)>,
    ) -> Result<Self, Error> {
        folder::parse(tables.into_iter().map(|(name, text)| (name.into(), text.into())).collect())?.finish()
    }
}

fn is_json(text: &str) -> bool {
    let text = text.trim_start();
    text.starts_with(['{', '[']) || text.starts_with(['/', '#', '`']) && text.contains("{")
}

fn from_store(store: Store) -> Result<Problem, Error> {
    #[cfg(feature = "workbook")]
    if store.is_zip()? {
        return workbook::read_problem(&store)?.finish().map_err(|error| error.at(&store.name));
    }
    let document = Document::new(store)?;
    let is_object = document.read(0..BLOCK_BYTES)?.trim_start().starts_with('{');
    let source = &if is_object { Source::outline(document) } else { Source::whole(document) }?;
    let mut draft = match is_json(&source.text) {
        true => json::read(source),
        false => matrices::read(source).map_err(|error| graph::lacks_sites(source).unwrap_or(error)),
    }?;
    draft.problem.warnings.extend(source.warning.clone());
    draft.finish().map_err(|error| error.at(&source.name))
}
