//! `devns solve`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::destinations::{self, Destination, Format, MOVES, OUTPUT, REPORT};
use super::terminal::{print, progress_bar, warn};
use super::{PARTIAL, ProblemArgs, algorithm, exit_code, number, seconds, stop_on_interrupt};
use crate::engine::KERNELS;
use crate::error::{Error, Result};
use crate::model::decimal::Decimal;
use crate::report::{chart, page::report, summary::summary};
use crate::{Algorithm, Kernel, Number, Options, Problem, Solution, Status};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    /// The search method
    #[arg(long, value_name = "NAME", value_parser = algorithm(), default_value_t)]
    algorithm: Algorithm,
    /// Stop by the clock; it covers all work after the file is read
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Stop after this many steps on each thread [default: as suits the problem's size]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// Stop on reaching this cost
    #[arg(long, value_name = "COST", value_parser = number, allow_negative_numbers = true)]
    target: Option<Decimal>,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// How many threads search [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The instruction set; all give the same placement
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = kernel())]
    kernel: Kernel,
    /// Solve on a controller attached to this serial port
    #[arg(long, value_name = "PORT")]
    #[cfg(feature = "device")]
    device: Option<String>,
    /// The speed of that port [default: 115200]
    #[arg(long, value_name = "N", requires = "device")]
    #[cfg(feature = "device")]
    baud: Option<u32>,
    /// Search as a controller does, even if the problem is large enough for the multilevel search
    #[arg(long)]
    heapless: bool,
    /// Where the rules cannot all be met, do as much as can be done, and exit with 4
    #[arg(long)]
    best_effort: bool,
    /// How many copies one site may send, and receive, in one wave [default: 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    parallel: Option<u32>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Write the result as JSON; or the placement, as a spreadsheet for .csv or .xlsx or as site numbers for .part
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the plan as CSV, or as .xlsx or .json if the name ends so. With no plan, exit with 3
    #[arg(long, value_name = "FILE")]
    moves: Option<PathBuf>,
    /// Write a page with the saving, each site's load, the flows and the plan by wave
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

fn kernel() -> impl TypedValueParser<Value = Kernel> {
    let named =
        |name: String| KERNELS.iter().find(|known| known.0 == name).map_or(Kernel::Auto, |known| known.1);
    PossibleValuesParser::new(KERNELS.map(|known| known.0)).map(named)
}

impl Args {
    pub fn run(self) -> Result<u8> {
        let names = [(OUTPUT, &self.output), (MOVES, &self.moves), (REPORT, &self.report)];
        let inputs = Vec::from_iter([&*self.problem.problem].into_iter().chain(self.problem.sites.table()));
        let [output, moves, page] = destinations::choose(&inputs, names)?;
        let problem = self.problem.read()?;
        if moves.is_some() && !problem.has_today {
            warn(&["no fragment has a current site, so there will be no plan for --moves".to_owned()]);
        }
        if let Some(file) = output
            .as_ref()
            .filter(|file| file.format == Format::Partition && problem.fragments.has_several_copies())
        {
            let error = Error::new(
                "a .part file has one site for each fragment, and these have copies",
                "end the name in .json or .csv",
            );
            return Err(error.at(file.output.name.display()));
        }
        let solution = solve(&problem, &self.options())?;
        warn(solution.warnings());

        // One output that fails must not cost the user the others.
        let name = self.problem.problem.file_name().unwrap_or_default().to_string_lossy();
        let title = if name == "-" { "the problem" } else { &name };
        let written = [
            output.map(|file| write_result(&file, &solution)),
            moves.map(|file| write_plan(&file, &solution)),
            page.map(|file| file.output.write(&report(&solution, title))),
            Some(print(&if self.json { Solution::to_json } else { summary }(&solution))),
        ];
        written.into_iter().flatten().collect::<Result<()>>()?;
        Ok(match solution.status() {
            _ if self.moves.is_some() && solution.plan().is_none() => exit_code(false),
            Status::Partial => PARTIAL,
            status => exit_code(matches!(status, Status::Optimal | Status::Feasible)),
        })
    }

    fn options(&self) -> Options {
        /// Applies a flag if it was given.
        fn given<T>(options: Options, flag: Option<T>, set: fn(Options, T) -> Options) -> Options {
            if let Some(value) = flag { set(options, value) } else { options }
        }
        let options = Options::default().algorithm(self.algorithm).kernel(self.kernel).seed(self.seed);
        let options = given(options, self.time_limit, Options::time_limit);
        let options = given(options, self.steps, Options::steps);
        let options = given(options, self.target.clone().map(Number), Options::target);
        let options = given(options, self.threads.map(usize::from), Options::threads);
        let options = given(options, self.parallel.map(|copies| copies as usize), Options::parallel);
        let options = if self.best_effort { options.best_effort() } else { options };
        let options = if self.heapless { options.heapless() } else { options };
        #[cfg(feature = "device")]
        let options = given(given(options, self.device.clone(), Options::device), self.baud, Options::baud);
        options.stop_on(stop_on_interrupt())
    }
}

/// With a progress bar.
fn solve<'p>(problem: &'p Problem, options: &Options) -> Result<Solution<'p>> {
    const LENGTH: u64 = 1000;
    let bar = progress_bar(LENGTH);
    let solution = problem.solve_with(options, |progress| {
        bar.set_position((LENGTH as f64 * progress.upload().unwrap_or(progress.fraction())) as u64);
        if progress.upload().is_some() {
            bar.set_message("sending the problem");
            return ControlFlow::Continue(());
        }
        bar.set_message(progress.cost().map_or("nothing feasible yet".to_owned(), |cost| {
            format!("cost {}", chart::rounded(cost, cost / 1e3))
        }));
        ControlFlow::Continue(())
    });
    bar.finish_and_clear();
    solution
}

fn write_result(Destination { output, format }: &Destination, solution: &Solution<'_>) -> Result<()> {
    let contents = match format {
        Format::Csv => solution.placement_csv().map(Vec::from),
        Format::Workbook => solution.placement_workbook().transpose()?,
        Format::Partition => solution.partition().map(Vec::from),
        Format::Json | Format::Html => Some(solution.to_json().into()),
    };
    let Some(contents) = contents else {
        warn(&[format!("there is nothing to write to {}, so it is as it was", output.name.display())]);
        return Ok(());
    };
    output.write_bytes(&contents)
}

/// With no plan, a file that is there is emptied, so that no script carries out an earlier run's.
fn write_plan(Destination { output, format }: &Destination, solution: &Solution<'_>) -> Result<()> {
    let write = || match format {
        Format::Json => output.write(&solution.moves_json()),
        Format::Workbook => output.write_bytes(&solution.moves_workbook()?),
        _ => output.write(&solution.moves_csv()),
    };
    if solution.plan().is_some() {
        return write();
    }
    let outcome = if output.replaces() && output.path.exists() {
        write()?;
        "now holds an empty one"
    } else {
        "is not written"
    };
    warn(&[format!("there is no plan, so {} {outcome}", output.name.display())]);
    Ok(())
}
