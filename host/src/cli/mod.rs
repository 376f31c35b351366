//! The command line.

#[cfg(feature = "study")]
mod bench;
mod check;
mod destinations;
mod explain;
#[cfg(feature = "systems")]
mod export;
#[cfg(feature = "study")]
mod generate;
#[cfg(feature = "systems")]
mod import;
mod output;
#[cfg(feature = "study")]
mod rank;
mod replace;
mod signals;
mod sites;
mod solve;
mod terminal;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{CommandFactory, Parser};

use crate::engine::ALGORITHMS;
use crate::error::{Error, Result};
use crate::formats::{Notation, Source};
use crate::model::decimal::{Decimal, approximate};
use crate::model::layout::Layout;
use crate::text::printable;
use crate::{Algorithm, Number, Problem};
use signals::stop_on_interrupt;
use terminal::{print, tell, warn};

const DONE: u8 = 0;
const BAD_INPUT: u8 = 2;
const NOT_FEASIBLE: u8 = 3;
const PARTIAL: u8 = 4;
#[cfg(feature = "study")]
pub(crate) const INTERRUPTED: u8 = 130;

/// Decides which site each fragment of a distributed database should live on
#[derive(Parser)]
#[command(
    name = "devns",
    version,
    after_help = "Exit status: 0 done, 2 bad input or usage, 3 no feasible placement, or no plan for --moves, 4 a partial one."
)]
enum Command {
    /// Find the cheapest placement, and a safe way to get there
    Solve(solve::Args),
    /// Price a placement, and list the rules that it breaks
    Check(check::Args),
    /// Show what each copy of one fragment would cost on each site, and what bars it
    Explain(explain::Args),
    /// Print a problem as JSON, from what a live system's own tools print
    #[cfg(feature = "systems")]
    #[command(subcommand)]
    Import(import::Args),
    /// Write a result's plan as a live system's own commands, one file for each wave
    #[cfg(feature = "systems")]
    #[command(subcommand)]
    Export(export::Args),
    /// Print a random problem as JSON
    #[cfg(feature = "study")]
    #[command(subcommand)]
    Generate(generate::Args),
    /// Run algorithms × instances × seeds, and write a report
    #[cfg(feature = "study")]
    Bench(bench::Args),
    /// Friedman aligned ranks of a table of problems × methods
    #[cfg(feature = "study")]
    Rank(rank::Args),
    /// Print the JSON Schema of problem files
    Schema,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the `devns` command with the process's arguments.
pub fn main() -> ExitCode {
    run(std::env::args_os()).into()
}

/// Runs it with these, its own name first, and gives its exit status. It takes over signals, and may end the process.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let done = |()| DONE;
    let outcome = match Command::parse_from(arguments) {
        Command::Solve(args) => args.run(),
        Command::Check(args) => args.run(),
        Command::Explain(args) => args.run().map(done),
        #[cfg(feature = "systems")]
        Command::Import(args) => args.run().map(done),
        #[cfg(feature = "systems")]
        Command::Export(args) => args.run().map(done),
        #[cfg(feature = "study")]
        Command::Generate(args) => args.run().map(done),
        #[cfg(feature = "study")]
        Command::Bench(args) => args.run(),
        #[cfg(feature = "study")]
        Command::Rank(args) => args.run().map(done),
        Command::Schema => print(&crate::formats::schema()).map(done),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "devns", &mut script);
            print(&String::from_utf8_lossy(&script)).map(done)
        }
    };
    outcome.unwrap_or_else(|error| {
        tell(&format!("error: {error}"));
        BAD_INPUT
    })
}

fn exit_code(is_feasible: bool) -> u8 {
    if is_feasible { DONE } else { NOT_FEASIBLE }
}

fn algorithm() -> impl TypedValueParser<Value = Algorithm> {
    let names = ALGORITHMS.map(|(_, name, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Algorithm>())
}

fn number(text: &str) -> Result<Decimal> {
    Notation::default().number(text)
}

fn amount(text: &str) -> Result<Decimal> {
    Notation::default().amount(text)
}

fn band(text: &str) -> Result<(String, Decimal)> {
    let no_width = || Error::new("it has no width", "write a name and a part of the share, as in size=0.05");
    let (name, width) = text.rsplit_once('=').ok_or_else(no_width)?;
    Ok((name.to_owned(), amount(width)?))
}

pub(crate) fn seconds(text: &str) -> Result<Duration> {
    amount(text).map(|seconds| Duration::from_secs_f64(approximate(&seconds).min(1e9)))
}

#[derive(clap::Args)]
struct ProblemArgs {
    /// A JSON, QAPLIB or GQAP file, a folder of CSV files, an .xlsx or .ods workbook, a graph with --sites, or - for standard input
    problem: PathBuf,
    #[command(flatten)]
    sites: sites::SitesArgs,
    /// Override the file's move_price: a move sends this times the fragment's size
    #[arg(long, value_name = "X", value_parser = amount)]
    move_price: Option<Decimal>,
    /// Override the file's max_moves: how many copies may end away from their fragments' current sites
    #[arg(long, value_name = "N")]
    max_moves: Option<usize>,
    /// Override the file's max_data_moved: the total size that the plan may copy, stopovers included
    #[arg(long, value_name = "X", value_parser = amount)]
    max_data: Option<Decimal>,
    /// Override the file's balance, as in size=0.05,copies=0.1: by what part of its share a site may be off
    #[arg(long, value_name = "NAME=X,…", value_parser = band, value_delimiter = ',')]
    balance: Vec<(String, Decimal)>,
}

impl ProblemArgs {
    fn read(&self) -> Result<Problem> {
        let mut problem = match self.sites.topology()? {
            Some(topology) => Problem::read_graph(&self.problem, &topology),
            None => Problem::read(&self.problem),
        }?;
        if let Some(price) = &self.move_price {
            problem.set_move_price(Number(price.clone()))?;
        }
        if self.max_moves.is_some() {
            problem.set_max_moves(self.max_moves);
        }
        if let Some(limit) = &self.max_data {
            problem.set_max_data_moved(Number(limit.clone()))?;
        }
        if !self.balance.is_empty() {
            problem.set_balance(self.balance.iter().map(|(name, width)| (name, Number(width.clone()))))?;
        }
        tell_of_reading(&problem);
        Ok(problem)
    }
}

fn tell_of_reading(problem: &Problem) {
    problem.notes.iter().for_each(|note| tell(&format!("note: {}", printable(note))));
    warn(problem.warnings());
}

#[derive(clap::Args)]
struct PlacedArgs {
    #[command(flatten)]
    problem: ProblemArgs,
    /// A result of solve, a CSV or workbook with the columns fragment and site, a QAPLIB solution, or a .part file
    placement: PathBuf,
}

impl PlacedArgs {
    fn problem(&self) -> Result<Problem> {
        if self.placement.as_os_str() == "-" && self.problem.problem.as_os_str() == "-" {
            return Err(Error::new(
                "standard input cannot hold both the problem and the placement",
                "put one in a file",
            ));
        }
        self.problem.read()
    }

    fn read(&self) -> Result<(Problem, Layout)> {
        let problem = self.problem()?;
        let (placement, warnings) =
            crate::formats::placement::read(&problem, Source::open(&self.placement)?)?;
        warn(warnings.typed());
        Ok((problem, placement))
    }
}
