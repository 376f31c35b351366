//! Solves on a controller at the end of a serial line.

mod line;

use std::io;
use std::ops::ControlFlow;
use std::time::{Duration, SystemTime};

use devns_core::wire::{Client, Edit, Failure, Progress, Refusal, Usage};
use devns_core::{Kernel, Settings};
use line::{Line, transfer_time};

use super::job::{Found, Job, Shared, Watch};
use super::{Algorithm, Clock, Engine};
use crate::error::{Error, Result};
use crate::instance::{Bars, Instance};
use crate::model::problem::Placement;
use crate::model::warning::{Warning, WarningKind};

/// That of the firmware in this repository.
pub(crate) const DEFAULT_BAUD: u32 = 115_200;
/// The slowest line. Even on that, a silent controller is given up within a minute.
const LEAST_BAUD: u32 = 1200;
/// The pause between two questions about progress is as long as this many bytes take, and at least `LEAST_PAUSE`. A
/// controller does not search while it sends its answer, which has about 20.
const PAUSE_BYTES: u32 = 200;
const LEAST_PAUSE: Duration = Duration::from_millis(10);
/// With no limit on steps or time, a trial of this length measures the controller's pace, and a search gets no more
/// steps than fit `DEFAULT_TIME`.
const TRIAL_TIME: Duration = Duration::from_millis(500);
const DEFAULT_TIME: Duration = Duration::from_secs(30);

pub(crate) struct Device {
    name: String,
    baud: u32,
    client: Client<Line>,
    algorithm: devns_core::Algorithm,
    pub kernel: Kernel,
    /// Those of the problem that the controller holds. All else is the same in every search of a solve.
    loaded: Option<Bars>,
    has_searched: bool,
    fragments: usize,
    progress: Progress,
    budget: Option<u64>,
    /// Steps per second, once they are measured.
    pace: Option<f64>,
    pub warnings: Vec<Warning>,
}

impl Device {
    pub fn open(name: &str, baud: u32, algorithm: Algorithm) -> Result<Self> {
        let algorithm = algorithm.in_core().ok_or_else(|| {
            Error::new(
                format!("a controller does not run {}", algorithm.name()),
                "use devns, devns-paper or tabu",
            )
        })?;
        if baud < LEAST_BAUD {
            return Err(Error::new(
                format!("{baud} baud is below the least speed, {LEAST_BAUD}"),
                format!("give the speed of the board's line, which is {DEFAULT_BAUD} unless you changed it"),
            ));
        }
        let line = Line::open(name, baud).map_err(|cause| {
            Error::new(
                format!("cannot open the serial port: {cause}"),
                "check its path and its speed, and that you may use it",
            )
            .at(name)
        })?;
        let nonce = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.subsec_micros() as u16);
        let mut device = Self {
            name: name.to_owned(),
            baud,
            client: Client::new(line, nonce),
            algorithm,
            kernel: Kernel::Scalar,
            loaded: None,
            has_searched: false,
            fragments: 0,
            progress: Progress::default(),
            budget: None,
            pace: None,
            warnings: Vec::new(),
        };
        device.call(Client::hello)?;
        device.kernel = device.call(Client::kernel)?;
        Ok(device)
    }

    fn call<T>(
        &mut self,
        request: impl FnOnce(&mut Client<Line>) -> Result<T, Failure<io::Error>>,
    ) -> Result<T> {
        request(&mut self.client).map_err(|failure| {
            let check_line = format!(
                "check the cable, that the board runs the devns firmware, and that it talks at {} baud (--baud)",
                self.baud
            );
            let help = match failure {
                Failure::Refused(Refusal::TooLarge { .. }) => "solve it without --device, or use a board with more memory",
                Failure::Refused(Refusal::NoProblem) => "check its power, and solve again",
                Failure::Refused(Refusal::Method) => "flash devns-firmware, which has every method",
                Failure::Refused(_) => "flash the firmware of this release",
                _ => &check_line,
            };
            Error::new(failure, help).at(&self.name)
        })
    }

    /// Sends the problem unless the controller holds it, and says whether it now does. `watch` gets the part that is
    /// sent.
    ///
    /// A stop breaks it off. The time limit does so only after the first upload, without which there is no answer.
    pub fn load(
        &mut self,
        instance: &Instance<'_>,
        bars: &Bars,
        clock: Clock<'_>,
        watch: &mut dyn FnMut(f64),
    ) -> Result<bool> {
        if self.loaded.as_ref() == Some(bars) {
            return Ok(true);
        }
        let (mut storage, began, mut patience) = (Vec::new(), clock.now(), clock);
        let mut builder = instance.builder(bars, &mut storage)?;
        let problem = builder.build()?;
        // What the host would give to the multilevel search must not come to fit, or the two would disagree.
        let is_lean = problem.has_small_site_costs() && !crate::multilevel::suits(instance);
        let shape = if is_lean { problem.shape().small_site_costs() } else { problem.shape() };
        if !self.has_searched {
            patience.end = None;
        }
        self.fragments = problem.fragments();
        let on_progress = |sent: usize, all: usize| {
            watch(sent as f64 / all as f64);
            if patience.is_up() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let is_loaded = self.call(|client| match client.load_with(problem, shape, on_progress) {
            Err(Failure::Cancelled) => Ok(false),
            outcome => outcome.map(|()| true),
        })?;
        self.loaded = is_loaded.then(|| bars.clone());
        if is_loaded && clock.left().is_some_and(|left| left.is_zero()) {
            let seconds = (clock.now() - began).as_secs_f64();
            self.warn(format!(
                "sending the problem took {seconds:.1} s and left no time to search; raise the time limit, or the line's speed"
            ));
        }
        Ok(is_loaded)
    }

    /// Cuts the default number of steps, which suits a desktop core, to what this controller does in `DEFAULT_TIME`.
    /// The problem must be loaded.
    pub fn default_budget(&mut self, on_desktop: u64, clock: Clock<'_>) -> Result<u64> {
        let is_first = self.pace.is_none();
        let pace = self.pace.map_or_else(|| self.measure_pace(on_desktop, clock), Ok)?;
        self.pace = Some(pace);
        let affordable = (pace * DEFAULT_TIME.as_secs_f64()) as u64;
        if affordable >= on_desktop {
            return Ok(on_desktop);
        }
        // A power of two, so that most runs on one board choose the same.
        let steps = 1 << affordable.max(1).ilog2();
        if is_first && !clock.is_up() {
            self.warn(format!(
                "the controller takes about {pace:.0} steps a second, so it gets {steps} rather than {on_desktop}; \
                 choose with --steps or --time-limit"
            ));
        }
        Ok(steps)
    }

    /// Steps per second, by this machine's clock, as a board need not have one.
    fn measure_pace(&mut self, budget: u64, clock: Clock<'_>) -> Result<f64> {
        let settings = Settings::new().algorithm(self.algorithm).budget(budget);
        self.progress = self.call(|client| client.start(settings))?;
        let began = clock.now();
        while self.progress.running
            && !clock.is_up()
            && (clock.now() - began < TRIAL_TIME || self.steps() == 0)
        {
            self.advance(1)?;
        }
        let pace = self.steps() as f64 / (clock.now() - began).as_secs_f64();
        self.call(Client::cancel)?;
        Ok(if self.progress.running { pace } else { f64::INFINITY })
    }

    fn warn(&mut self, text: String) {
        self.warnings.push(Warning::new(WarningKind::SlowController, text));
    }

    /// `problem` must be the one that is loaded.
    pub fn run(&mut self, job: Job<'_>, problem: devns_core::Problem<'_>, watch: Watch<'_>) -> Result<Found> {
        let settings = job.settings(self.algorithm);
        (self.budget, self.has_searched) = (None, true);
        self.progress = self.call(|client| match job.start {
            Some(start) => {
                client.edit((0..).zip(start).map(|(fragment, &site)| Edit::Place { fragment, site }))?;
                client.resume(settings)
            }
            None => client.start(settings),
        })?;
        let shared = Shared::new();
        let found = job.follow(self, &shared, watch)?;
        self.call(Client::cancel)?;
        if found.best.as_ref().is_some_and(|(placement, cost)| problem.cost(placement) != Ok(*cost)) {
            let what = "the controller's placement does not have the cost that it reports";
            return Err(
                Error::new(what, "reset the board, and check that nothing else uses the port").at(&self.name)
            );
        }
        Ok(Found { trace: shared.into_trace(), ..found })
    }

    pub fn usage(&mut self) -> Result<Usage> {
        self.call(Client::usage)
    }
}

/// The controller keeps its own pace, so advancing is waiting a little and asking.
impl Engine for Device {
    fn advance(&mut self, _: u64) -> Result<()> {
        let before = self.progress;
        std::thread::sleep(transfer_time(PAUSE_BYTES, self.baud).max(LEAST_PAUSE));
        self.progress = match self.budget.take() {
            Some(steps) => self.call(|client| client.set_budget(steps)),
            None if !before.running => Err(Error::new(
                "the controller's search ended early",
                "check that nothing else uses the port",
            )
            .at(&self.name)),
            None => self.call(Client::progress),
        }?;
        Ok(())
    }

    fn steps(&self) -> u64 {
        self.progress.steps
    }

    fn set_budget(&mut self, steps: u64) {
        self.budget = Some(steps);
    }

    fn best_cost(&self) -> Option<u64> {
        self.progress.cost
    }

    fn best(&mut self) -> Result<Option<Placement>> {
        let mut placement = vec![0; self.fragments];
        self.progress = self.call(|client| client.best(&mut placement))?;
        Ok(self.progress.cost.map(|_| placement))
    }
}
