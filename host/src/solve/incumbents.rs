//! The best placements so far, with a plan and without.

use std::cell::Cell;
use std::collections::BTreeSet;

use super::options::Options;
use crate::copies::{self, Scope};
use crate::engine::Clock;
use crate::instance::Instance;
use crate::model::candidate::Candidate;
use crate::model::decimal::{approximate, plain};
use crate::model::layout::Layout;
use crate::model::plan::{Action, Blockage, Obstacle, Transit, Waiting};
use crate::model::warning::{Warning, WarningKind, Warnings};
use crate::plan::cluster::Cluster;
use crate::plan::reach::Reach;
use crate::plan::{self, Stuck, with_grace};
use crate::proof::exact::{self, Goal};

pub(super) struct Incumbents<'a> {
    instance: &'a Instance<'a>,
    parallel: usize,
    /// Whether partial placements count.
    is_partial: bool,
    /// Today's placement, if it is feasible.
    staying: Option<Candidate>,
    pub reachable: Option<Candidate>,
    /// The best placement that got stuck, and why.
    blocked: Option<(Candidate, Blockage<'a>)>,
    /// For the last plan that copied more than it may: the part of that which was not for stopovers.
    pub direct_part: Cell<Option<f64>>,
}

impl<'a> Incumbents<'a> {
    /// Starts with today's placement, if that counts.
    pub fn new(instance: &'a Instance<'a>, options: &Options, is_partial: bool) -> Self {
        let problem = instance.problem;
        let mut this = Self {
            instance,
            parallel: options.parallel,
            is_partial,
            staying: None,
            reachable: None,
            blocked: None,
            direct_part: Cell::new(None),
        };
        let today = if is_partial { Some(problem.homes()) } else { problem.today() };
        this.reachable = today.and_then(|today| this.candidate(today));
        this.reachable.iter_mut().for_each(|today| today.plan = problem.has_today.then(Vec::new));
        this.staying = this.reachable.clone().filter(Candidate::is_feasible);
        this
    }

    pub fn can_stay(&self) -> bool {
        self.staying.is_some()
    }

    /// `None` if the placement breaks a rule that it may not.
    pub fn candidate(&self, layout: Layout) -> Option<Candidate> {
        (if self.is_partial { Candidate::partial } else { Candidate::new })(self.instance.problem, layout)
    }

    fn is_best(&self, candidate: &Candidate) -> bool {
        self.reachable.as_ref().is_none_or(|best| candidate.rank() < best.rank())
    }

    /// Gives a candidate the plan with these steps, unless that copies more than it may, or than the placement is worth.
    fn plan(&self, candidate: &mut Candidate, steps: &[Transit]) -> Result<(), Blockage<'a>> {
        let problem = self.instance.problem;
        candidate.plan = Some(plan::finish(self.instance, steps, &mut candidate.layout, self.parallel));
        let is_too_dear = |staying: &Candidate| {
            staying.imbalance <= candidate.imbalance
                && candidate.plan_cost(problem).is_some_and(|cost| cost > staying.cost)
        };
        let obstacle =
            if problem.max_data_moved.is_some() && candidate.data_copied(problem) > problem.max_data_moved {
                let copied = candidate.data_copied(problem).map(|copied| approximate(&copied));
                self.direct_part
                    .set(copied.map(|copied| approximate(&problem.data_moved(&candidate.layout)) / copied));
                Obstacle::OverBudget
            } else if self.staying.as_ref().is_some_and(is_too_dear) {
                Obstacle::TooDear
            } else {
                return Ok(());
            };
        let actions = candidate.plan.take().unwrap_or_default();
        let is_detour = |action: &&Action| {
            action.is_stopover
                || action.copy().is_some_and(|(j, from, to)| problem.source(j, to) != Some(from))
        };
        let detours: BTreeSet<usize> =
            actions.iter().filter(is_detour).map(|action| action.fragment).collect();
        let ends = candidate
            .layout
            .copies()
            .filter(|(j, to)| detours.contains(j) && !self.instance.homes(*j).contains(to));
        let waiting = ends.map(|(fragment, to)| Waiting { fragment, at: None, to, obstacle: Some(obstacle) });
        Err(Blockage { problem, waiting: waiting.collect() })
    }

    /// Plans the way to a placement if it is the best so far. Returns where that got stuck. `known` are safe steps there,
    /// which serve if no shorter way is found.
    pub fn offer(
        &mut self,
        mut candidate: Candidate,
        known: Option<&[Transit]>,
        clock: Clock<'_>,
    ) -> Option<Box<Stuck<'a>>> {
        let instance = self.instance;
        if !self.is_best(&candidate) {
            return None;
        }
        let unmoved = |blockage| Box::new(Stuck { cluster: Cluster::today(instance), blockage });
        let routed = instance
            .problem
            .has_today
            .then(|| plan::route(instance, &candidate.layout, with_grace(instance, clock)));
        let planned = routed.map_or(Ok(()), |steps| self.plan(&mut candidate, &steps?).map_err(unmoved));
        match planned {
            Err(stuck) if known.is_none_or(|steps| self.plan(&mut candidate, steps).is_err()) => {
                if self.blocked.as_ref().is_none_or(|(best, _)| candidate.rank() < best.rank()) {
                    self.blocked = Some((candidate, stuck.blockage.clone()));
                }
                return Some(stuck);
            }
            _ => self.reachable = Some(candidate),
        }
        None
    }

    /// Offers what safe steps alone reach from wherever a cluster is.
    pub fn descend_safely(&mut self, cluster: Cluster<'_>, scope: Scope, clock: Clock<'_>) {
        let is_needed = self.is_partial || self.reachable.is_none();
        let (layout, steps) = copies::descend_safely(
            cluster,
            scope,
            if is_needed { with_grace(self.instance, clock) } else { clock },
        );
        if let Some(candidate) = self.candidate(layout) {
            self.offer(candidate, Some(&steps), clock);
        }
    }

    pub fn is_blocked(&self) -> bool {
        self.blocked.as_ref().is_some_and(|(blocked, _)| self.is_best(blocked))
    }

    /// Lists what can be reached, which finds plans that the planner misses. For a small problem, the exact search then
    /// picks the best of those.
    pub fn explore(&mut self, with_exact: bool, clock: Clock<'_>) {
        let (instance, clock) = (self.instance, with_grace(self.instance, clock));
        let Some(reach) = Reach::explore(instance, clock.part(0.5)) else { return };
        let planned = |layout: &Layout| {
            let (steps, mut candidate) = (reach.route(layout)?, self.candidate(layout.clone())?);
            (!instance.problem.has_today || self.plan(&mut candidate, &steps).is_ok()).then_some(candidate)
        };
        let accepts = |layout: &Layout| !instance.problem.has_today || planned(layout).is_some();
        let exact = if !with_exact {
            None
        } else if self.is_partial || !instance.is_single {
            copies::exact(instance, self.is_partial, &accepts, clock).and_then(|outcome| outcome.best)
        } else {
            let goal = Goal::Cheapest(&|placement: &[u16]| accepts(&placement.into()));
            exact::is_small(instance)
                .then(|| exact::search(instance, goal, exact::WORK / 2, clock).best)
                .flatten()
                .map(Layout::Single)
        };
        let found = |layout: &Layout| {
            if instance.problem.has_today { planned(layout) } else { self.candidate(layout.clone()) }
        };
        let layouts = self.blocked.iter().map(|(blocked, _)| &blocked.layout).chain(&exact);
        layouts
            .filter_map(found)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|found| found.challenge(&mut self.reachable));
    }

    /// The best with a plan, or else the best without. A warning says what blocks a better one.
    pub fn finish(mut self, warnings: &mut Warnings) -> Option<Candidate> {
        let Some((blocked, why)) = self.is_blocked().then(|| self.blocked.take()).flatten() else {
            return self.reachable;
        };
        let (kind, opening) = match &self.reachable {
            None => {
                (WarningKind::NoPlan, "no safe order of moves was found to any feasible placement".to_owned())
            }
            Some(best) if blocked.imbalance < best.imbalance => {
                (WarningKind::CheaperIsBlocked, "a better balanced placement is blocked".to_owned())
            }
            Some(best) if blocked.cost < best.cost => (
                WarningKind::CheaperIsBlocked,
                format!("a placement that costs {} is blocked", plain(&blocked.cost)),
            ),
            Some(_) => return self.reachable,
        };
        let Blockage { problem, waiting } = &why;
        let sites: BTreeSet<u16> = waiting.iter().map(|waiting| waiting.to).collect();
        let warning = Warning::new(kind, format!("{opening}: {why}"))
            .with_fragments(waiting.iter().map(|waiting| problem.fragment(waiting.fragment)))
            .with_sites(sites.into_iter().map(|site| problem.site(site)));
        warnings.push(warning);
        self.reachable.or(Some(blocked))
    }
}
