//! `devns bench`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use same_file::Handle;

use super::output::Output;
use super::terminal::{print, progress_bar, tell, warn};
use super::{INTERRUPTED, seconds, stop_on_interrupt, tell_of_reading};
use crate::Options;
use crate::engine::Algorithm;
use crate::error::{Error, Result};
use crate::formats::folder::tables;
use crate::model::decimal::Decimal;
use crate::study::bench::{self, Instance};
use crate::study::records::{Budget, Journal, Records};
use crate::study::report;
use crate::study::results::{Results, read_best_known};
use crate::study::shard::{Shard, WHOLE_FILE, missing_shards, record_files};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Problem files or folders [default: the paper's study, 20 generated problems of sizes 5 to 100]
    instances: Vec<PathBuf>,
    /// The methods, with commas between [default: all]
    #[arg(long, alias = "algorithm", value_name = "NAMES", value_parser = super::algorithm(), value_delimiter = ',')]
    algorithms: Vec<Algorithm>,
    /// The runs of each method on each instance
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    seeds: u32,
    /// The seed of the first of them
    #[arg(long, value_name = "N", default_value_t = 1)]
    first_seed: u32,
    /// The time of each run
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = seconds)]
    time_limit: Duration,
    /// The steps of each run, in place of a time. Methods differ in what a step is
    #[arg(long, value_name = "N", conflicts_with = "time_limit")]
    steps: Option<u64>,
    /// How many runs go at once, each on one thread [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// A CSV with the columns name and best_known
    #[arg(long, value_name = "FILE")]
    best_known: Option<PathBuf>,
    /// The folder for the records and the report. Runs that it has already are not made again
    #[arg(long, short, value_name = "FOLDER", default_value = "devns-bench")]
    output: PathBuf,
    /// Make only part I of N of the runs, and no report. I may count from 1 or from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Make no runs, but add these record files, or folders of them, to the output's and report on all
    #[arg(long, value_name = "RECORDS", num_args = 1.., conflicts_with_all = ["instances", "algorithms", "shard", "steps", "time_limit", "seeds"])]
    merge: Vec<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<u8> {
        let mut warnings = Vec::new();
        let best_known = self.best_known.as_deref().map(|path| read_best_known(path, &mut warnings));
        warn(&warnings);
        let best_known = best_known.transpose()?.unwrap_or_default();
        let instances = if self.merge.is_empty() { self.instances()? } else { Vec::new() };
        let path = self.output.join(self.shard.map_or(WHOLE_FILE.to_owned(), Shard::file_name));
        let mut merged: Vec<PathBuf> = self.merge.iter().flat_map(|source| record_files(source)).collect();
        merged.retain(|file| !is_same_file(file, &path));
        self.protect_inputs(&path, &merged)?;

        std::fs::create_dir_all(&self.output).map_err(|cause| Error::io("create", &self.output, &cause))?;
        let mut records = Records::default();
        let mut journal = Journal::open(&path, &mut records)?;
        if !self.merge.is_empty() {
            merge(&merged, &mut records, &mut journal)?;
        } else if !self
            .make_runs(&instances, &mut records, &mut journal)
            .map_err(|error| error.at(path.display()))?
        {
            tell("Stopped. The same command goes on from here.");
            return Ok(INTERRUPTED);
        }
        if self.shard.is_none() {
            self.report(&records, &best_known, missing_shards(&merged))?;
        }
        Ok(super::DONE)
    }

    fn algorithms(&self) -> Vec<Algorithm> {
        let all = crate::engine::ALGORITHMS.into_iter().map(|known| known.0);
        all.filter(|algorithm| self.algorithms.is_empty() || self.algorithms.contains(algorithm)).collect()
    }

    /// In order of their names.
    fn instances(&self) -> Result<Vec<Instance>> {
        if self.instances.is_empty() {
            return Instance::of_the_paper();
        }
        let mut instances = BTreeMap::new();
        for path in &self.instances {
            let instance = Instance::read(path, &self.algorithms())?;
            tell_of_reading(&instance.problem);
            if let Some(twin) = instances.insert(instance.name.clone(), instance) {
                let what = format!("two instances are named {}", twin.name);
                return Err(Error::new(what, "rename one, or list it once").at(path.display()));
            }
        }
        Ok(instances.into_values().collect())
    }

    /// Refuses to write to a file that is read, under any name.
    fn protect_inputs(&self, journal: &Path, merged: &[PathBuf]) -> Result<()> {
        let tables = self.instances.iter().flat_map(|path| tables::files().map(|file| path.join(file)));
        let inputs: Vec<PathBuf> =
            self.instances.iter().chain(&self.best_known).chain(merged).cloned().chain(tables).collect();
        let reports =
            report::FILES.iter().filter(|_| self.shard.is_none()).map(|name| self.output.join(name));
        for output in reports.chain([journal.to_owned()]) {
            if inputs.iter().any(|input| is_same_file(input, &output)) {
                let (what, help) = ("writing it would replace an input", "choose another --output folder");
                return Err(Error::new(what, help).at(output.display()));
            }
        }
        Ok(())
    }

    /// Makes the runs that are not recorded yet, and says whether it got through them.
    fn make_runs(
        &self,
        instances: &[Instance],
        records: &mut Records,
        journal: &mut Journal,
    ) -> Result<bool> {
        warn(&std::mem::take(&mut records.warnings));
        let budget = self.steps.map_or(Budget::Seconds(self.time_limit.as_secs_f64()), Budget::Steps);
        records.check_budget(budget)?;
        instances.iter().try_for_each(|instance| records.check_instance(&instance.name, &instance.digest))?;
        let seeds = (0..self.seeds).map(|seed| u64::from(self.first_seed) + u64::from(seed));
        let mut runs = bench::runs(instances, &self.algorithms(), seeds, self.shard.unwrap_or(Shard::WHOLE));
        let all = runs.len();
        runs.retain(|run| !run.is_in(records, budget));
        if let Some(shard) = self.shard {
            warn(&bench::drop_recorded(&mut runs, budget, &shard.siblings(&self.output)));
        }
        tell(&format!("{} runs of {budget} to make; {} are recorded already.", runs.len(), all - runs.len()));

        let mut options = Options::default().stop_on(stop_on_interrupt());
        options = match self.steps {
            Some(steps) => options.steps(steps),
            None => options.time_limit(self.time_limit),
        };
        options.threads = self.threads.map_or(options.threads, usize::from);
        let bar = progress_bar(runs.len() as u64);
        let is_whole = bench::make_runs(&runs, &options, budget, |record| {
            journal.append(&record)?;
            bar.set_message(format!("{} on {}", record.algorithm, record.instance));
            bar.inc(1);
            records.add(record).map(drop)
        });
        bar.finish_and_clear();
        is_whole
    }

    fn report(
        &self,
        records: &Records,
        best_known: &BTreeMap<String, Decimal>,
        gaps: Vec<String>,
    ) -> Result<()> {
        let mut results = Results::new(records, best_known)
            .ok_or_else(|| Error::new("there are no records", "name files or folders that hold some"))?;
        results.warnings.splice(..0, gaps);
        warn(&results.warnings);
        let paths = report::FILES.map(|name| self.output.join(name));
        for (path, contents) in paths.iter().zip(report::files(&results)) {
            Output::new(path)?.write(&contents)?;
        }
        print(&format!("{}\nThe report is {}\n", report::summary(&results), paths[0].display()))
    }
}

/// `-` is standard input. Only regular files are opened, because opening a pipe may wait for ever.
fn is_same_file(input: &Path, output: &Path) -> bool {
    let open = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
    let input = || if input.as_os_str() == "-" { Handle::stdin().ok() } else { open(input) };
    open(output).is_some_and(|output| input() == Some(output))
}

/// Nothing is added to the journal unless all the files agree with it and with each other.
fn merge(files: &[PathBuf], records: &mut Records, journal: &mut Journal) -> Result<()> {
    let known: BTreeSet<_> = records.runs.keys().cloned().collect();
    files.iter().try_for_each(|file| records.read_file(file))?;
    warn(&std::mem::take(&mut records.warnings));
    records
        .runs
        .iter()
        .filter(|(key, _)| !known.contains(key))
        .try_for_each(|(_, record)| journal.append(record))
}
