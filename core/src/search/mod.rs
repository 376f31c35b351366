//! The search methods. Each is a state machine that can stop after any step.

mod anneal;
mod cluster_anneal;
mod cooling;
mod copies;
mod devns;
mod iterated_tabu;
mod lazy_budget;
mod manual;
mod methods;
mod paper;
mod population;
mod run;
mod schedule;
mod settings;
mod shake;
mod structure;
mod swap_tabu;
mod tabu;

use anneal::Annealer;
use cluster_anneal::ClusterAnneal;
use copies::Copies;
use devns::Devns;
use iterated_tabu::IteratedTabu;
pub use manual::State;
use methods::Kind;
pub use methods::{AllMethods, Methods};
use paper::Paper;
use run::Run;
pub use settings::{Algorithm, Settings};
use structure::Structure;
use swap_tabu::SwapTabu;
use tabu::Tabu;

use crate::error::Error;
use crate::kernel::Cpu;
use crate::model::Problem;
use crate::operators::{adaptation, construct, crossover};
use crate::state::matrices::Matrices;
use crate::state::permutation::Permutation;
use crate::state::{Layout, SearchState};
use crate::storage::Arena;

/// Without a heap there is no box for the large variants.
#[allow(clippy::large_enum_variant)]
enum Method<'a> {
    Devns(Devns<'a>, Annealer<'a>),
    SwapDevns(Devns<'a>, IteratedTabu<'a>),
    ClusterDevns(Devns<'a>, ClusterAnneal<'a>),
    Copies(Copies<'a>),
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
    /// [`step`] for the methods that are linked.
    step: fn(&mut Method<'_>, &mut Run<'_>),
}

impl<'a> Search<'a> {
    /// Sets up in `storage` of [`Shape::search_bytes`](crate::Shape::search_bytes). The search starts from
    /// today's placement, with any other fragments placed greedily; if today's is feasible, the best is never worse.
    pub fn new(problem: Problem<'a>, settings: Settings, storage: &'a mut [u8]) -> Result<Self, Error> {
        Self::with_all_methods(problem, settings, None, storage)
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
        Self::with_all_methods(problem, settings, Some(start), storage)
    }

    /// As [`new`](Self::new), or with a `start` as [`resume`](Self::resume), and with the same results. But only the
    /// methods `M` are linked, and `storage` needs only [`Problem::search_bytes`].
    pub fn with_methods<M: Methods>(
        problem: Problem<'a>,
        settings: Settings,
        start: Option<&[u16]>,
        storage: &'a mut [u8],
    ) -> Result<Self, Error> {
        start.map(|start| problem.check(start)).transpose()?;
        Self::in_least_memory::<M>(problem, settings, start, storage, &mut 0)
    }

    /// `start` must be valid. `bytes` is set to what the search needs, even if there are too few.
    pub(crate) fn in_least_memory<M: Methods>(
        problem: Problem<'a>,
        settings: Settings,
        start: Option<&[u16]>,
        storage: &'a mut [u8],
        bytes: &mut usize,
    ) -> Result<Self, Error> {
        let (kind, layout) = (Kind::of(problem, settings.algorithm)?, methods::least_layout(problem));
        *bytes = kind.need::<M>(problem, layout)?.bytes();
        Self::set_up::<M>(problem, settings, start, (kind, layout), &mut Arena::new(storage, *bytes)?)
    }

    fn with_all_methods(
        problem: Problem<'a>,
        settings: Settings,
        start: Option<&[u16]>,
        storage: &'a mut [u8],
    ) -> Result<Self, Error> {
        let plan = (Kind::of(problem, settings.algorithm)?, Layout::Both);
        Self::set_up::<AllMethods>(
            problem,
            settings,
            start,
            plan,
            &mut Arena::new(storage, problem.shape().search_bytes())?,
        )
    }

    /// Inlined, its large frame would stay on the stack for as long as the search runs.
    #[cfg_attr(not(feature = "small"), inline(never))]
    fn set_up<M: Methods>(
        problem: Problem<'a>,
        settings: Settings,
        start: Option<&[u16]>,
        (kind, layout): (Kind, Layout),
        arena: &mut Arena<'a>,
    ) -> Result<Self, Error> {
        let cpu = Cpu::new(settings.kernel)?;
        let mut run = Run::new(problem, settings, arena);
        let method = match kind {
            Kind::Copies if M::COPIES => Method::Copies(Copies::new(problem, start, &mut run, arena)),
            Kind::SwapDevns(form) | Kind::SwapTabu(form) if M::SWAP_TABLE || M::TABU => {
                let matrices = Matrices::new(problem, form, cpu, arena);
                let sites = arena.filled(problem.sites(), 0);
                if let Some(start) = start {
                    sites.copy_from_slice(start);
                }
                crossover::make_permutation(sites, arena.take(sites.len()), &mut run.random);
                match kind {
                    Kind::SwapDevns(_) if M::SWAP_TABLE => swap_devns(matrices, sites, &mut run, arena),
                    _ => Method::SwapTabu(SwapTabu::new(matrices, sites, &mut run, arena)),
                }
            }
            _ if M::ANNEALING || M::PAPER || M::TABU => {
                let mut state = SearchState::new(problem, cpu, layout, arena);
                let scratch = arena.take(problem.fragments());
                match start {
                    Some(placement) => state.place(placement),
                    None => construct::greedy(&mut state, scratch),
                }
                state.load();
                adaptation::reset_to_mean_delta(&mut state);
                state.work = 0;
                run.record(&state);
                match kind {
                    Kind::Annealing if M::ANNEALING => {
                        Method::Devns(Devns::new(problem, arena), Annealer::new(state, scratch, arena))
                    }
                    Kind::Paper if M::PAPER => Method::Paper(Paper::new(state, arena)),
                    Kind::Tabu if M::TABU => Method::Tabu(Tabu::new(state, arena)),
                    _ => return Err(Error::Method),
                }
            }
            _ => return Err(Error::Method),
        };
        Ok(Self { run, method, step: step::<M> })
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
            (self.step)(&mut self.method, run);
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

/// The tuned method for one fragment on each site, starting at `sites`.
fn swap_devns<'a>(
    matrices: Matrices<'a>,
    sites: &'a mut [u16],
    run: &mut Run<'_>,
    arena: &mut Arena<'a>,
) -> Method<'a> {
    let (devns, structure) = (Devns::new(matrices.problem, arena), Structure::new(&matrices, arena));
    if structure.is_clustered() {
        let permutation = Permutation::new(matrices, sites, arena);
        Method::ClusterDevns(devns, ClusterAnneal::new(permutation, structure.clusters, run, arena))
    } else {
        Method::SwapDevns(
            devns,
            IteratedTabu::new(SwapTabu::new(matrices, sites, run, arena), structure, arena),
        )
    }
}

/// The guards are constants, which keep the other methods' code from being linked.
fn step<M: Methods>(method: &mut Method<'_>, run: &mut Run<'_>) {
    match method {
        Method::Devns(devns, annealer) if M::ANNEALING => devns.step(annealer, run),
        Method::SwapDevns(devns, tabu) if M::SWAP_TABLE => devns.step(tabu, run),
        Method::ClusterDevns(devns, annealer) if M::SWAP_TABLE => devns.step(annealer, run),
        Method::Copies(copies) if M::COPIES => copies.step(run),
        Method::Paper(paper) if M::PAPER => paper.step(run),
        Method::Tabu(tabu) if M::TABU => tabu.step(run),
        Method::SwapTabu(tabu) if M::TABU => tabu.step(run),
        _ => unreachable!("only a method that is linked is set up"),
    }
}
