//! `devns import`.

use std::path::{Path, PathBuf};

use super::terminal::{print, tell, warn};
use crate::error::{Error, Result};
use crate::formats::Source;
use crate::model::decimal::from_fixed;
use crate::systems::{
    Changes, Cluster, GIGABYTE_DIGITS, NewSite, citus, dump, elasticsearch, kafka, postgres,
};
use crate::text::{printable, quoted};

#[derive(clap::Subcommand)]
pub(super) enum Args {
    /// Shards from _cat/shards, with disks from _cat/allocation and zones from _cat/nodeattrs
    #[command(visible_alias = "opensearch")]
    Elasticsearch {
        #[command(flatten)]
        dumps: Dumps,
        /// The node attribute that names a zone [default: zone, rack_id or the like]
        #[arg(long, value_name = "NAME")]
        zone_attribute: Option<String>,
    },
    /// Partitions from kafka-topics, with sizes from kafka-log-dirs and racks from kafka-broker-api-versions
    Kafka(Dumps),
    /// Colocated shards from psql's output of citus_shards
    Citus(Dumps),
    /// Tables, with their reads, writes and joins from pg_stat_statements
    #[command(visible_alias = "postgresql")]
    Postgres(Servers),
}

#[derive(clap::Args)]
pub(super) struct Dumps {
    /// What the system's tools printed, in any order; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    changes: ChangesArgs,
}

#[derive(clap::Args)]
pub(super) struct Servers {
    /// Each site's name, or NAME@ZONE, and the output of the query there
    #[arg(value_name = "SITE=FILE", required_unless_present = "query", value_parser = site_and_file)]
    files: Vec<(NewSite, PathBuf)>,
    /// Print the query to run on each site
    #[arg(long, exclusive = true)]
    query: bool,
    /// Leave out a role's statements, such as those that postgres_fdw runs for other sites; repeatable
    #[arg(long, value_name = "NAME")]
    ignore_role: Vec<String>,
    #[command(flatten)]
    changes: ChangesArgs,
}

#[derive(clap::Args)]
struct ChangesArgs {
    /// A new, empty site; repeatable
    #[arg(long, value_name = "NAME[@ZONE]")]
    add_site: Vec<NewSite>,
    /// A site that must end empty; repeatable
    #[arg(long, value_name = "NAME")]
    drain: Vec<String>,
    /// What a site holds, in GB or with a unit: for the sites that the files give none, or else for all
    #[arg(long, value_name = "X", value_parser = capacity)]
    capacity: Option<u64>,
}

fn capacity(text: &str) -> Result<u64> {
    dump::whole_bytes(&(super::amount(text)? * from_fixed(1, -GIGABYTE_DIGITS)))
}

fn site_and_file(text: &str) -> Result<(NewSite, PathBuf)> {
    match text.split_once('=') {
        Some((site, file)) if !file.is_empty() => Ok((site.parse()?, file.into())),
        _ => Err(Error::new(format!("{} is not SITE=FILE", quoted(text)), "write it like paris=paris.txt")),
    }
}

fn open(path: &Path) -> Result<Source> {
    dump::open(path).inspect(|source| warn(source.warning.as_slice()))
}

impl Dumps {
    fn open(&self) -> Result<Vec<Source>> {
        self.files.iter().map(|path| open(path)).collect()
    }

    /// Refuses an added site that the system could not have.
    fn check_added(&self, check: impl Fn(&str) -> Result<()>) -> Result<()> {
        self.changes
            .add_site
            .iter()
            .try_for_each(|site| check(&site.name))
            .map_err(|error| error.at("--add-site"))
    }
}

impl Args {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Elasticsearch { dumps, zone_attribute } => {
                finish(elasticsearch::read(&dumps.open()?, zone_attribute.as_deref())?, dumps.changes)
            }
            Self::Kafka(dumps) => {
                dumps.check_added(|name| kafka::broker(name).map(drop))?;
                finish(kafka::read(&dumps.open()?)?, dumps.changes)
            }
            Self::Citus(dumps) => {
                dumps.check_added(|name| citus::address(name).map(drop))?;
                finish(citus::read(dumps.open()?)?, dumps.changes)
            }
            Self::Postgres(Servers { query: true, .. }) => print(postgres::QUERY),
            Self::Postgres(Servers { files, ignore_role, changes, .. }) => {
                let files = files.into_iter().map(|(site, path)| Ok((site, open(&path)?)));
                finish(postgres::read(&files.collect::<Result<Vec<_>>>()?, &ignore_role)?, changes)
            }
        }
    }
}

fn finish(mut cluster: Cluster, ChangesArgs { add_site, drain, capacity }: ChangesArgs) -> Result<()> {
    let applied = cluster.apply(&Changes { add: add_site, drain, capacity });
    cluster.notes.iter().for_each(|note| tell(&format!("note: {}", printable(note))));
    warn(&cluster.warnings);
    applied.and_then(|()| print(&cluster.to_json()))
}
