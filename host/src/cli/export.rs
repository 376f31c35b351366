//! `devns export`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::terminal::{print, warn};
use crate::Problem;
use crate::error::{Error, Result};
use crate::systems::waves::{Step, Waves};
use crate::systems::{citus, dump, elasticsearch, kafka};
use crate::text::{counted, printable, quoted};

/// Waves are numbered with at least this many digits.
const LEAST_DIGITS: usize = 3;

#[derive(clap::Subcommand)]
pub(super) enum Args {
    /// JSON bodies for POST _cluster/reroute
    #[command(visible_alias = "opensearch")]
    Elasticsearch(Files),
    /// JSON files for kafka-reassign-partitions
    Kafka(Files),
    /// SQL that calls citus_move_shard_placement
    Citus {
        #[command(flatten)]
        files: Files,
        /// How shards are copied; tables without a replica identity need other than auto
        #[arg(long, value_name = "MODE", value_parser = ["auto", "force_logical", "block_writes"])]
        transfer_mode: Option<String>,
    },
    /// Only says that there is nothing to write.
    #[command(hide = true, alias = "postgresql")]
    Postgres {
        #[arg(allow_hyphen_values = true)]
        ignored: Vec<String>,
    },
}

#[derive(clap::Args)]
pub(super) struct Files {
    /// What import printed
    problem: PathBuf,
    /// What solve wrote for it
    result: PathBuf,
    /// A new or empty folder, which gets one file for each wave
    #[arg(long, value_name = "FOLDER")]
    output: PathBuf,
}

impl Args {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Elasticsearch(files) => files.export("json", elasticsearch::reroute::body),
            Self::Kafka(files) => files.export("json", kafka::reassign::file),
            Self::Citus { files, transfer_mode } => {
                files.export("sql", |wave| citus::moves::script(wave, transfer_mode.as_deref()))
            }
            Self::Postgres { .. } => Err(Error::new(
                "PostgreSQL has no command that moves a table to another server",
                "take the plan from `devns solve --moves plan.csv`, and use pg_dump or logical replication",
            )),
        }
    }
}

impl Files {
    fn export(&self, ending: &str, commands: impl Fn(&[Step<'_>]) -> Result<String>) -> Result<()> {
        check_is_empty(&self.output)?;
        let problem = Problem::read(&self.problem)?;
        super::tell_of_reading(&problem);
        let Waves { waves, is_partial } = Waves::read(&problem, dump::open(&self.result)?)?;
        let texts = waves.iter().map(|wave| commands(wave)).collect::<Result<Vec<_>>>()?;
        write_waves(&self.output, ending, &texts)?;
        if is_partial {
            warn(&["the result is partial, so some rules are still broken after these waves"]);
        }
        let folder = printable(&self.output.display().to_string());
        print(&match waves.iter().map(Vec::len).sum() {
            0 => format!("Nothing has to move, so {folder} is empty.\n"),
            steps => {
                format!("Wrote {} in {} to {folder}.\n", counted(steps, "step"), counted(waves.len(), "wave"))
            }
        })
    }
}

/// A loop over the folder must find this plan alone. Hidden files, which no such loop finds, may be there.
fn check_is_empty(folder: &Path) -> Result<()> {
    let failed = |cause: io::Error| Error::io("write into", folder, &cause);
    let entries = match fs::read_dir(folder) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(()),
        entries => entries.map_err(failed)?,
    };
    for entry in entries {
        let name = entry.map_err(failed)?.file_name().display().to_string();
        if !name.starts_with('.') {
            let what = format!("it holds {} already, and a plan needs a folder to itself", quoted(&name));
            return Err(Error::new(what, "name a new folder, or empty this one").at(folder.display()));
        }
    }
    Ok(())
}

/// Writes all the files or none, and replaces nothing.
fn write_waves(folder: &Path, ending: &str, texts: &[String]) -> Result<()> {
    fs::create_dir_all(folder).map_err(|cause| Error::io("create", folder, &cause))?;
    let (digits, mut made) = (texts.len().to_string().len().max(LEAST_DIGITS), Vec::new());
    for (number, text) in (1..).zip(texts) {
        let path = folder.join(format!("wave-{number:0digits$}.{ending}"));
        let file = File::create_new(&path).inspect(|_| made.push(path.clone()));
        if let Err(cause) = file.and_then(|mut file| file.write_all(text.as_bytes())) {
            made.iter().for_each(|path| _ = fs::remove_file(path));
            return Err(Error::io("write", &path, &cause));
        }
    }
    Ok(())
}
