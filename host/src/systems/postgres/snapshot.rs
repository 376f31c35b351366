//! One site's answer to the query: a JSON record on each line, in any of psql's layouts.

use std::borrow::Cow;
use std::fmt::{self, Display};

use serde::Deserialize;

use crate::error::{Error, Result};
use crate::formats::Source;
use crate::systems::dump::{self, blame, json_fault};

/// Of the records, as `query.sql` states it.
const VERSION: usize = 1;

const HELP: &str =
    "give what psql prints for the query of `devns import postgres --query`, whole and unchanged";

/// A schema, and a relation in it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
pub(super) struct Name(pub String, pub String);

/// As in SQL, with quotes around a part that is not plain.
impl Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spelt = |part: &str| {
            let is_plain = part.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
            if is_plain { part.to_owned() } else { format!("\"{}\"", part.replace('"', "\"\"")) }
        };
        write!(f, "{}.{}", spelt(&self.0), spelt(&self.1))
    }
}

pub(super) struct Snapshot {
    pub server: Server,
    pub relations: Vec<Relation>,
    pub statements: Vec<Statement>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Record {
    Server(Server),
    Relation(Relation),
    Statement(Statement),
}

#[derive(Deserialize)]
pub(super) struct Server {
    version: usize,
    /// How many follow it.
    records: usize,
    pub search_path: Vec<String>,
    /// Those of other roles, whose text the query's role may not see.
    pub hidden_statements: usize,
}

/// `pg_class.relkind`.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub(super) enum Kind {
    #[serde(rename = "r", alias = "m")]
    Table,
    #[serde(rename = "p")]
    Partitioned,
    #[serde(rename = "f")]
    Foreign,
    #[serde(rename = "v")]
    View,
}

#[derive(Deserialize)]
pub(super) struct Relation {
    pub name: Name,
    pub kind: Kind,
    /// With indexes and TOAST.
    #[serde(default)]
    pub bytes: u64,
    /// 0 if it has never held a row.
    #[serde(default)]
    pub heap_bytes: u64,
    /// The bytes of an average row, if it has been analysed.
    pub width: Option<u64>,
    #[serde(default)]
    pub rows_read: u64,
    #[serde(default)]
    pub rows_written: u64,
    /// Of a partition.
    pub bounds: Option<String>,
    /// Its partitions, or the tables that inherit from it.
    #[serde(default)]
    pub children: Vec<Name>,
    /// What a view selects from.
    #[serde(default)]
    pub uses: Vec<Name>,
    /// What a foreign table is called on its server.
    pub remote: Option<Name>,
}

/// A row of `pg_stat_statements`.
#[derive(Deserialize)]
pub(super) struct Statement {
    pub role: String,
    pub calls: u64,
    pub rows: u64,
    pub bytes_touched: f64,
    pub query: String,
}

impl Snapshot {
    pub fn read(source: &Source) -> Result<Self> {
        let (mut server, mut relations, mut statements) = (None, Vec::new(), Vec::new());
        for (line, json) in dump::lines(source).filter_map(|line| Some((line, record_in(line)?))) {
            let at_line = |error| blame(source, line, error);
            dump::check_rows(relations.len() + statements.len()).map_err(at_line)?;
            match serde_json::from_str(&json)
                .map_err(|cause| at_line(Error::new(json_fault(&cause), HELP)))?
            {
                Record::Server(Server { version, .. }) if version != VERSION => {
                    return Err(at_line(Error::new(
                        format!("version {version} of the query is unknown"),
                        HELP,
                    )));
                }
                Record::Server(_) if server.is_some() => {
                    return Err(at_line(Error::new(
                        "a second server begins here",
                        "give each site a file of its own",
                    )));
                }
                Record::Server(found) => server = Some(found),
                Record::Relation(relation) => relations.push(relation),
                Record::Statement(statement) => statements.push(statement),
            }
        }
        let refuse = |what: String| Error::new(what, HELP).at(&source.name);
        let server = server.ok_or_else(|| refuse("it is not the query's output".to_owned()))?;
        let found = relations.len() + statements.len();
        if found != server.records {
            return Err(refuse(format!(
                "it has {found} of the {} records that the server sent",
                server.records
            )));
        }
        Ok(Self { server, relations, statements })
    }
}

/// The JSON on a line, without the padding, the border or the quotes of CSV that psql put around it.
fn record_in(line: &str) -> Option<Cow<'_, str>> {
    let start = line.find("{\"")?;
    let json = &line[start..line.rfind('}').filter(|&end| end > start).map_or(line.len(), |end| end + 1)];
    Some(if line[..start].ends_with('"') { json.replace("\"\"", "\"").into() } else { json.into() })
}
