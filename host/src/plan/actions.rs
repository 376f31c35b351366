//! Turns safe steps into what an operator runs: each with its source, and with the changes of primary.

use crate::instance::Instance;
use crate::model::balance::Measure;
use crate::model::layout::{Layout, Sites};
use crate::model::plan::{Action, Transit};

/// In the order of the steps, and with no waves yet. Where it makes no difference which copy is the primary, the target
/// gets the one that the steps leave.
pub(super) fn actions(instance: &Instance<'_>, steps: &[Transit], target: &mut Layout) -> Vec<Action> {
    let mut held: Vec<Sites> = (0..instance.m).map(|j| instance.homes(j).into()).collect();
    let (mut sources, mut actions) = (Sources::new(instance, steps), Vec::with_capacity(steps.len()));
    for &step in steps {
        let (fragment, sites) = (step.fragment, &mut held[step.fragment]);
        // The primary is handed over before its copy is dropped: to the target's, if that is there already.
        if step.to.is_none() && step.from == Some(sites[0]) {
            let heir = target.primary(fragment).filter(|site| sites[1..].contains(site)).unwrap_or(sites[1]);
            actions.push(promote(fragment, sites, heir));
        }
        let source = step.to.and_then(|to| sources.choose(step, sites, to));
        actions.push(Action { source, ..Action::new(step) });
        step.apply(sites);
    }
    if !instance.is_single {
        keep_primaries(instance, &held, target);
    }
    for (fragment, sites) in held.iter_mut().enumerate() {
        let primary = target.primary(fragment).filter(|&primary| primary != sites[0]);
        actions.extend(primary.map(|primary| promote(fragment, sites, primary)));
    }
    mark_stopovers(&mut actions);
    actions
}

fn keep_primaries(instance: &Instance<'_>, held: &[Sites], target: &mut Layout) {
    let problem = instance.problem;
    if problem.bands().iter().any(|bands| bands.measure == Measure::Primaries) {
        return;
    }
    let mut matters: Vec<bool> = (0..instance.m).map(|j| problem.pinned_primary(j).is_some()).collect();
    let sending = problem.traffic.iter().flat_map(|flow| [flow.from, flow.to]);
    sending.chain(problem.writes.iter().map(|flow| flow.from)).for_each(|j| matters[j] = true);
    for group in instance.groups.iter() {
        let Some(&primary) = held[group[0]].first() else { continue };
        if group.iter().all(|&j| !matters[j] && held[j].first() == Some(&primary)) {
            group.iter().for_each(|&j| target.promote(j, primary));
        }
    }
}

fn promote(fragment: usize, sites: &mut Sites, primary: u16) -> Action {
    sites.retain(|&mut site| site != primary);
    sites.insert(0, primary);
    Action { primary: Some(primary), ..Action::new(Transit { fragment, from: None, to: None }) }
}

/// A stopover is a copy that a later step takes away again.
fn mark_stopovers(actions: &mut [Action]) {
    let mut left_later = foldhash::HashSet::default();
    for action in actions.iter_mut().rev() {
        action.is_stopover = action.to.is_some_and(|to| left_later.remove(&(action.fragment, to)));
        left_later.extend(action.from.map(|from| (action.fragment, from)));
    }
}

/// Chooses the copy that each step reads.
struct Sources<'a> {
    instance: &'a Instance<'a>,
    /// By site.
    sent: Vec<usize>,
    /// What the busiest site receives. A site that sends no more than this adds no wave.
    busiest: usize,
}

impl<'a> Sources<'a> {
    fn new(instance: &'a Instance<'a>, steps: &[Transit]) -> Self {
        let mut received = vec![0; instance.n];
        steps.iter().filter_map(|step| step.to).for_each(|to| received[usize::from(to)] += 1);
        Self { instance, sent: vec![0; instance.n], busiest: received.into_iter().max().unwrap_or(0) }
    }

    /// The cheapest of today's copies that is still there, as the cost has it. Among equals it is the one that moves,
    /// unless its site has enough to send.
    fn choose(&mut self, step: Transit, held: &[u16], to: u16) -> Option<u16> {
        let (problem, homes) = (self.instance.problem, self.instance.homes(step.fragment));
        let source = held.iter().copied().min_by_key(|&site| {
            let (cost, sent) = (problem.unit_cost(site, to), self.sent[usize::from(site)]);
            (
                cost.is_none(),
                !homes.contains(&site),
                cost,
                step.from != Some(site) || sent >= self.busiest,
                sent,
            )
        })?;
        self.sent[usize::from(source)] += 1;
        Some(source)
    }
}
