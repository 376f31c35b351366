//! Runs the searches of one solve, on this machine's threads or on a controller, and adds up their figures.

mod copies;

use devns_core::Kernel;

use super::allowance::Allowance;
use super::options::Options;
use super::progress::Reporter;
#[cfg(feature = "device")]
use crate::engine::device::Device;
use crate::engine::{Algorithm, Clock, Found, Job, Watch, baselines, kernel_name, multilevel};
use crate::error::{Error, Result};
use crate::instance::{Bars, Instance};
use crate::model::decimal::{Decimal, approximate};
use crate::model::layout::Layout;
use crate::model::problem::Problem;
use crate::model::solution::Solution;
use crate::multilevel::Operator;
use crate::proof::change::LeastChange;

/// Fewer threads run than were asked for if their storage would come to more than this.
const MEMORY: u64 = 4 << 30;

/// What runs the searches.
enum Place {
    /// The multilevel search, on this many threads.
    Multilevel(usize, Operator),
    /// The search for copies, once on each of this many threads.
    Copies(usize),
    /// The core or a baseline, once on each of this many threads.
    Threads(usize),
    #[cfg(feature = "device")]
    Device(Box<Device>),
}

impl Place {
    fn new(instance: &Instance<'_>, options: &Options) -> Result<Self> {
        let is_free = options.algorithm == Algorithm::Devns && !options.heapless;
        if let Some(key) = instance.problem.key_beyond_single_sites() {
            let search = if options.heapless {
                "a search without a heap".to_owned()
            } else {
                options.algorithm.name()
            };
            let help = "use the algorithm devns, without --heapless or --device";
            return is_free
                .then_some(Self::Copies(options.threads))
                .ok_or(Error::new(format!("{search} cannot solve a problem with {key}"), help));
        }
        if is_free && crate::multilevel::suits(instance) {
            return Ok(Self::multilevel(instance, options));
        }
        check_core_size(instance, options)?;
        #[cfg(feature = "device")]
        if let Some(port) = &options.device {
            return Ok(Self::Device(Box::new(Device::open(port, options.baud, options.algorithm)?)));
        }
        Ok(Self::core(instance, options))
    }

    fn multilevel(instance: &Instance<'_>, options: &Options) -> Self {
        Self::Multilevel(options.threads, Operator::suited_to(instance))
    }

    fn core(instance: &Instance<'_>, options: &Options) -> Self {
        let most = (MEMORY / instance.shape().search_bytes() as u64).max(1);
        Self::Threads(options.threads.min(most as usize))
    }

    /// `steps` gives the job's steps from the method's default.
    fn run(
        &mut self,
        instance: &Instance<'_>,
        bars: &Bars,
        job: Job<'_>,
        steps: &dyn Fn(u64) -> Option<u64>,
        watch: Watch<'_>,
    ) -> Result<Found> {
        if let Self::Multilevel(threads, operator) = *self {
            let job = Job { steps: steps(multilevel::default_budget(instance)), ..job };
            return multilevel::run(job, instance, bars, threads, operator, watch);
        }
        let mut storage = Vec::new();
        let mut builder = instance.builder(bars, &mut storage)?;
        let problem = builder.build()?;
        let default = match job.algorithm.in_core() {
            Some(algorithm) => problem.default_budget(algorithm),
            None => baselines::default_budget(job.algorithm, problem),
        };
        #[cfg(feature = "device")]
        let default = match self {
            // The trial takes time, so it is made only where the default decides the steps.
            Self::Device(device) if steps(default) != steps(0) => {
                device.default_budget(default, job.clock)?
            }
            _ => default,
        };
        let job = Job { steps: if instance.m == 0 { Some(0) } else { steps(default) }, ..job };
        match self {
            Self::Multilevel(threads, _) | Self::Copies(threads) | Self::Threads(threads) => {
                job.run(problem, *threads, |placement| instance.problem.moved(placement).count(), watch)
            }
            #[cfg(feature = "device")]
            Self::Device(device) => device.run(job, problem, watch),
        }
    }
}

fn check_core_size(instance: &Instance<'_>, options: &Options) -> Result<()> {
    if options.algorithm.in_core().is_none() {
        return baselines::check_size(options.algorithm, instance.m, instance.n);
    }
    let (m, n) = (instance.m, instance.n);
    if !instance.fits_core() {
        return Err(Error::new(
            format!(
                "{m} fragments on {n} sites are too many for a search without a heap, and so for devns-paper and tabu"
            ),
            "use the algorithm devns, without --heapless or --device",
        ));
    }
    Ok(())
}

pub(super) struct Searcher<'a> {
    pub instance: &'a Instance<'a>,
    pub options: &'a Options,
    pub kernel: Kernel,
    pub target: Option<Decimal>,
    pub met_target: bool,
    /// For a placement within all bands.
    pub least: LeastChange,
    pub allowance: Allowance,
    reporter: Reporter<'a>,
    place: Place,
    searches: u64,
    steps: u64,
    /// The part of the time or the steps that the searches so far were given.
    used: f64,
    trace: Vec<(f64, u64)>,
}

impl<'a> Searcher<'a> {
    pub fn new(instance: &'a Instance<'a>, options: &'a Options, mut reporter: Reporter<'a>) -> Result<Self> {
        let kernel = options.kernel.resolve().map_err(|_| {
            Error::new(
                format!("this CPU lacks the {} kernel", kernel_name(options.kernel)),
                "use --kernel auto",
            )
        })?;
        let place = Place::new(instance, options)?;
        reporter.report(0.0, || None);
        Ok(Self {
            instance,
            options,
            kernel,
            target: None,
            met_target: false,
            least: LeastChange::of(instance, true),
            allowance: Allowance::WHOLE,
            reporter,
            place,
            searches: 0,
            steps: 0,
            used: 0.0,
            trace: Vec::new(),
        })
    }

    pub fn blank_solution<'p>(&self, problem: &'p Problem) -> Solution<'p> {
        let (kernel, threads) = match &self.place {
            Place::Multilevel(threads, _) | Place::Copies(threads) | Place::Threads(threads) => {
                (self.kernel, *threads)
            }
            #[cfg(feature = "device")]
            Place::Device(device) => (device.kernel, 1),
        };
        Solution {
            problem,
            best: None,
            lower_bound: None,
            are_ties_settled: false,
            reason: None,
            warnings: Default::default(),
            trace: Vec::new(),
            algorithm: self.options.algorithm.name(),
            kernel: kernel_name(kernel),
            seed: self.options.seed,
            threads,
            steps: 0,
            seconds: 0.0,
            device: None,
        }
    }

    /// Whether the clock sets the pace, rather than a number of steps.
    pub fn is_timed(&self) -> bool {
        self.options.time_limit.is_some() && self.options.steps.is_none()
    }

    /// Whether the limit on steps leaves any, if there is one.
    pub fn has_steps(&self) -> Option<bool> {
        self.options.steps.map(|limit| self.steps < limit)
    }

    /// Gives the steps of the next search from the method's default, unless the clock sets its pace. With no limit of
    /// either kind, each search has half of the one before.
    fn budget(&self, part: f64) -> impl Fn(u64) -> Option<u64> + use<> {
        let left = self.options.steps.map(|limit| limit.saturating_sub(self.steps));
        let (is_timed, searches) = (self.is_timed(), self.searches);
        move |default| match left {
            Some(left) => Some(left - ((1.0 - part) * left as f64) as u64),
            None => (!is_timed).then_some(default >> searches),
        }
    }

    /// Searches for this part of the time and of the steps that are left. Each search has a seed of its own.
    pub fn search(
        &mut self,
        bars: &Bars,
        start: Option<&Layout>,
        clock: Clock<'_>,
        part: f64,
    ) -> Result<Option<Layout>> {
        let (instance, target) = (self.instance, self.target.clone());
        if !instance.is_single {
            return self.search_seeded(bars, start, clock, part);
        }
        #[cfg(feature = "device")]
        if let Place::Device(device) = &mut self.place
            && !device.load(instance, bars, clock, &mut |sent| self.reporter.report_upload(sent))?
        {
            return Ok(None);
        }
        let confirms = |placement: &[u16]| {
            target.as_ref().is_some_and(|target| instance.problem.cost(&placement.into()) <= *target)
        };
        let primaries = start.and_then(Layout::primaries);
        let found = self.run(clock, part, |place, job, steps, watch| {
            let job = Job {
                target: target.as_ref().and_then(|target| u64::try_from(instance.integer(target)).ok()),
                confirms: if instance.is_rounded { Some(&confirms) } else { None },
                start: primaries.as_deref(),
                ..job
            };
            place.run(instance, bars, job, steps, watch)
        })?;
        if let (None, &Place::Multilevel(threads, Operator::Cycles)) = (&found, &self.place) {
            self.place = match crate::multilevel::is_large(instance) || !instance.fits_core() {
                // Shakes cannot answer in no time, as they start with a cycle of their own.
                true if clock.is_up() => return Ok(None),
                true => Place::Multilevel(threads, Operator::Shakes),
                false => Place::core(instance, self.options),
            };
            return self.search(bars, start, clock, part);
        }
        Ok(found.map(Layout::Single))
    }

    /// Gives a search its job, its steps from its default, and its way to report. Adds up what it did.
    fn run<P>(
        &mut self,
        clock: Clock<'_>,
        part: f64,
        search: impl FnOnce(&mut Place, Job<'_>, &dyn Fn(u64) -> Option<u64>, Watch<'_>) -> Result<Found<P>>,
    ) -> Result<Option<P>> {
        let (instance, options) = (self.instance, self.options);
        let job = Job {
            algorithm: options.algorithm,
            kernel: self.kernel,
            seed: options.seed.wrapping_add(self.searches << 32),
            steps: None,
            clock: clock.part(part),
            target: None,
            confirms: None,
            start: None,
        };
        let (share, steps) = (part * (1.0 - self.used), self.budget(part));
        let found = search(&mut self.place, job, &steps, &mut |done, cost| {
            self.reporter
                .report(self.used + share * done.min(1.0), || cost.map(|cost| in_user_units(instance, cost)))
        })?;
        let best = self.trace.last().map_or(u64::MAX, |last| last.1);
        self.trace.extend(found.trace.iter().filter(|point| point.1 < best));
        self.searches += 1;
        self.steps += found.steps;
        self.used += share;
        self.met_target = found.met_target;
        Ok(found.best.map(|(placement, _)| placement))
    }

    pub fn finish(self, solution: &mut Solution<'_>) -> Result<()> {
        let point = |&(seconds, cost): &(f64, u64)| (seconds, in_user_units(self.instance, cost));
        solution.trace = self.trace.iter().map(point).collect();
        solution.steps = self.steps;
        #[cfg(feature = "device")]
        if let Place::Device(mut device) = self.place {
            solution.device = Some(device.usage()?);
            solution.warnings.extend(device.warnings);
        }
        Ok(())
    }
}

fn in_user_units(instance: &Instance<'_>, cost: u64) -> f64 {
    approximate(&instance.decimal(cost as i64))
}
