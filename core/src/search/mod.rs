//! The search: which method runs, and what all of them share.

mod anneal;
mod coarsen;
mod cooling;
mod crossover;
mod devns;
mod paper;
mod population;
mod run;
mod schedule;
mod shake;
mod swap_tabu;
mod tabu;

use anneal::Annealer;
use devns::Devns;
use paper::Paper;
use run::Run;
use swap_tabu::SwapTabu;
use tabu::Tabu;

use crate::kernel::Cpu;
use crate::permutation::Form;
use crate::storage::{Arena, Need};
use crate::walk::Walk;
use crate::{Error, Kernel, Problem, Shape};

/// A search method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// The tuned method: a population whose children are improved by annealing, or by tabu search where each
    /// site holds one fragment.
    #[default]
    Devns,
    /// Differential evolution with variable neighbourhood search, as Lotfi (2019) describes it.
    DevnsPaper,
    /// Robust tabu search. A step scans the whole neighbourhood and makes one move.
    Tabu,
}

/// How to search. The same problem, algorithm, seed and budget give the same placement after the same number of
/// steps, on every kernel and CPU and however the steps are sliced.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub(crate) algorithm: Algorithm,
    pub(crate) kernel: Kernel,
    pub(crate) seed: u64,
    pub(crate) budget: Option<u64>,
    pub(crate) target: Option<u64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self::new()
    }
}

impl Settings {
    /// The tuned method on the fastest kernel, with seed 1 and the [default budget](Problem::default_budget).
    pub const fn new() -> Self {
        Self { algorithm: Algorithm::Devns, kernel: Kernel::Auto, seed: 1, budget: None, target: None }
    }

    /// The method.
    pub const fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.algorithm = algorithm;
        self
    }

    /// The instruction set.
    pub const fn kernel(mut self, kernel: Kernel) -> Self {
        self.kernel = kernel;
        self
    }

    /// The seed of all random choices.
    pub const fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// The search ends after this many steps. The tuned method plans its effort to end there, so a search that
    /// is stopped long before does worse than one with the shorter budget.
    pub const fn budget(mut self, steps: u64) -> Self {
        self.budget = Some(steps);
        self
    }

    /// The search ends as soon as a feasible placement costs no more than this.
    pub const fn target(mut self, cost: u64) -> Self {
        self.target = Some(cost);
        self
    }
}

impl Problem<'_> {
    /// A number of steps that suits the problem's size and the method: up to a few seconds on one desktop core.
    pub fn default_budget(&self, algorithm: Algorithm) -> u64 {
        let (m, n) = (self.fragments() as u64, self.sites() as u64);
        match Form::of(*self) {
            Some(_) if algorithm != Algorithm::DevnsPaper => (100 * m * m).min(10_000_000_000 / (m * m)),
            _ if algorithm == Algorithm::Tabu => {
                (100 * m * n).min(100_000_000 / (m * (n + m.min(256))).max(1)).max(100)
            }
            _ => (10 * m * n * m.min(10)).clamp(2000, (6 * m).max(300_000)),
        }
    }
}

/// Without a heap there is no box for the large variants.
#[allow(clippy::large_enum_variant)]
enum Method<'a> {
    Devns(Devns<'a>, Annealer<'a>),
    SwapDevns(Devns<'a>, SwapTabu<'a>),
    Paper(Paper<'a>),
    Tabu(Tabu<'a>),
    SwapTabu(SwapTabu<'a>),
}

/// A search that advances in slices and always has its best feasible placement at hand.
///
/// A step of the tuned method takes a few microseconds on a desktop core. Only on a problem with many more
/// fragments than sites does an occasional step take longer: a pass over the traffic, or a few hundred moves.
pub struct Search<'a> {
    run: Run<'a>,
    method: Method<'a>,
}

impl<'a> Search<'a> {
    pub(crate) const fn need(shape: Shape) -> Need {
        let methods =
            Devns::need(shape).and(Annealer::need(shape)).or(Paper::need(shape)).or(Tabu::need(shape));
        let mut need = Walk::need(shape).of::<u32>(shape.fragments).and(methods);
        if Form::might_suit(shape) {
            need = need.or(Devns::need(shape).and(SwapTabu::need(shape)));
        }
        Run::need(shape).and(need)
    }

    /// Sets up in `storage` of [`Shape::search_bytes`]. The search starts from today's placement, with any other
    /// fragments placed greedily; if today's is feasible, the best is never worse.
    pub fn new(problem: Problem<'a>, settings: Settings, storage: &'a mut [u8]) -> Result<Self, Error> {
        Self::set_up(problem, settings, None, storage)
    }

    /// As [`new`](Self::new), but from a placement of yours: the last result, say, after the problem changed.
    /// If it is feasible, the best is never worse; if not, it is repaired.
    pub fn resume(
        problem: Problem<'a>,
        settings: Settings,
        start: &[u16],
        storage: &'a mut [u8],
    ) -> Result<Self, Error> {
        problem.check(start)?;
        Self::set_up(problem, settings, Some(start), storage)
    }

    pub(crate) fn set_up(
        problem: Problem<'a>,
        settings: Settings,
        start: Option<&[u16]>,
        storage: &'a mut [u8],
    ) -> Result<Self, Error> {
        let cpu = Cpu::new(settings.kernel)?;
        let arena = &mut Arena::new(storage, problem.shape().search_bytes())?;
        let mut run = Run::new(problem, settings, arena);
        let form = Form::of(problem).filter(|_| settings.algorithm != Algorithm::DevnsPaper);
        let method = if let Some(form) = form {
            let tabu = SwapTabu::new(problem, form, cpu, start, &mut run, arena);
            match settings.algorithm {
                Algorithm::Tabu => Method::SwapTabu(tabu),
                _ => Method::SwapDevns(Devns::new(problem, arena), tabu),
            }
        } else {
            let (mut walk, scratch) = (Walk::new(problem, cpu, arena), arena.take(problem.fragments()));
            match start {
                Some(placement) => walk.place(placement),
                None => walk.place_greedily(scratch),
            }
            walk.load();
            walk.set_prices(walk.spread());
            walk.work = 0;
            run.record(&walk);
            match settings.algorithm {
                Algorithm::Devns => {
                    Method::Devns(Devns::new(problem, arena), Annealer::new(walk, scratch, arena))
                }
                Algorithm::DevnsPaper => Method::Paper(Paper::new(walk, arena)),
                Algorithm::Tabu => Method::Tabu(Tabu::new(walk, arena)),
            }
        };
        Ok(Self { run, method })
    }

    /// Takes up to `steps` more steps. Says whether the search goes on, having reached neither its budget nor
    /// its target.
    pub fn advance(&mut self, steps: u64) -> bool {
        let run = &mut self.run;
        for _ in 0..steps {
            if run.is_over() {
                break;
            }
            run.steps += 1;
            match &mut self.method {
                Method::Devns(devns, annealer) => devns.step(annealer, run),
                Method::SwapDevns(devns, tabu) => devns.step(tabu, run),
                Method::Paper(paper) => paper.step(run),
                Method::Tabu(tabu) => tabu.step(run),
                Method::SwapTabu(tabu) => tabu.step(run),
            }
        }
        !run.is_over()
    }

    /// The best feasible placement so far, and its cost. Of equal costs, the one with fewer moves wins.
    pub fn best(&self) -> Option<(&[u16], u64)> {
        self.run.best()
    }

    /// The steps taken so far.
    pub fn steps(&self) -> u64 {
        self.run.steps
    }

    /// Changes the total number of steps. To end by a clock, set it after each slice to the steps so far, times
    /// the time allowed, over the time used.
    pub fn set_budget(&mut self, steps: u64) {
        self.run.budget = steps;
    }
}
