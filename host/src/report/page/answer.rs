//! The top of the page: what the plan achieves and what it takes, in two sentences and a few figures.

use super::loads::{Loads, fullest};
use super::{Change, Evidence};
use crate::model::decimal::{Zero, approximate};
use crate::model::problem::State;
use crate::report::figures::{figure, percent, several, whole};
use crate::text::listed;
use crate::{Solution, Status, WarningKind};

pub(super) struct Answer {
    pub status: &'static str,
    pub tone: Tone,
    pub lead: String,
    pub detail: String,
    pub cards: Vec<Card>,
}

pub(super) struct Card {
    pub label: &'static str,
    pub value: String,
    pub detail: String,
    pub tone: Tone,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tone {
    Plain,
    Good,
    Warn,
    Bad,
}

impl Tone {
    pub fn class(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Good => "good",
            Self::Warn => "warn",
            Self::Bad => "bad",
        }
    }
}

pub(super) fn no_placement(solution: &Solution<'_>) -> Answer {
    let (status, lead, detail) = match solution.reason() {
        Some(reason) => ("Infeasible", "No placement keeps every rule.", format!("The reason: {reason}.")),
        None => (
            "Not found",
            "No placement was found that keeps every rule.",
            "One may exist. Give the search more time, more room or fewer rules.".to_owned(),
        ),
    };
    let detail = detail + " With --best-effort, devns does as much as can be done.";
    Answer { status, tone: Tone::Bad, lead: lead.to_owned(), detail, cards: Vec::new() }
}

pub(super) fn of(solution: &Solution<'_>, change: &Change<'_>, evidence: &Evidence<'_>) -> Answer {
    let (problem, after) = (change.problem, change.after);
    let (status, tone, standing) = match solution.status() {
        Status::Partial => {
            let why = solution.reason().map(|why| format!(" No placement keeps them all: {why}."));
            let broken = several(after.violations.len(), "rule");
            ("Partial", Tone::Bad, format!("The result still breaks {broken}.{}", why.unwrap_or_default()))
        }
        _ if problem.has_today && after.plan.is_none() => {
            ("No plan", Tone::Bad, "The placement itself keeps every rule.".to_owned())
        }
        Status::Optimal => {
            ("Optimal", Tone::Good, "The result keeps every rule, and none is better.".to_owned())
        }
        _ => (
            "Feasible",
            Tone::Good,
            "The result keeps every rule, and is the best that was found.".to_owned(),
        ),
    };
    let is_blocked =
        solution.diagnostics().iter().any(|warning| warning.kind() == WarningKind::CheaperIsBlocked);
    let (lead, effort) = match &evidence.waves {
        None if problem.has_today => ("No safe order of moves to this placement was found.".to_owned(), None),
        None => {
            let placed = several(after.layout.iter().filter(|sites| !sites.is_empty()).count(), "fragment");
            (format!("This places {placed} at a cost of {}.", figure(approximate(&after.cost))), None)
        }
        Some(waves)
            if waves.steps == 0 && after.is_feasible() && after.imbalance.is_zero() && !is_blocked =>
        {
            ("Nothing needs to move.".to_owned(), None)
        }
        Some(waves) if waves.steps == 0 => ("No safe move was found that helps.".to_owned(), None),
        Some(waves) => {
            let copied = match &problem.size_unit {
                _ if waves.copied == 0.0 => "no data".to_owned(),
                Some(_) => change.size(waves.copied),
                None => format!("data of size {}", figure(waves.copied)),
            };
            let (steps, count) = (several(waves.steps, "step"), several(waves.list.total, "wave"));
            let gains = Some(gains(change, evidence)).filter(|gains| !gains.is_empty());
            let gains = gains.map_or("comes closer to the rules".to_owned(), listed);
            (
                format!("This plan {gains}."),
                Some(format!("It takes {steps} in {count}, and copies {copied}. ")),
            )
        }
    };
    let cards =
        [saving(change, evidence), data(change, evidence), waves(evidence), balance(change, evidence)];
    let cards = cards.into_iter().chain([fill(evidence)]).flatten().collect();
    Answer { status, tone, lead, detail: effort.unwrap_or_default() + &standing, cards }
}

/// How many sites are outside some band, before and after.
fn outliers(loads: &[Loads<'_>]) -> [usize; 2] {
    let sites = loads.first().map_or(0, |loads| loads.sites.len());
    [0, 1]
        .map(|time| (0..sites).filter(|&s| loads.iter().any(|loads| loads.sites[s].is_outside[time])).count())
}

/// What the plan is for, each as the end of a sentence.
fn gains(change: &Change<'_>, evidence: &Evidence<'_>) -> Vec<String> {
    let mut gains = repairs(change, evidence);
    let (problem, after) = (change.problem, change.after);
    match outliers(&evidence.loads) {
        [0, _] => {}
        [_, 0] => gains.push("balances the sites".to_owned()),
        _ if after.imbalance < problem.imbalance(&change.before) => {
            gains.push("improves the balance".to_owned())
        }
        _ => {}
    }
    match evidence.costs.saved() {
        Some((saved, Some(share))) if saved > 0.0 => {
            gains.push(format!("saves {} of the cost", percent(share)))
        }
        Some((saved, None)) if saved > 0.0 => gains.push(format!("saves {}", figure(saved))),
        _ => {}
    }
    gains
}

/// What is wrong today that the plan puts right.
fn repairs(change: &Change<'_>, evidence: &Evidence<'_>) -> Vec<String> {
    let Change { problem, before, after, .. } = change;
    let (mut missing, mut surplus, mut new) = (0, 0, 0);
    for (j, (homes, sites)) in before.iter().zip(after.layout.iter()).enumerate() {
        let wanted = problem.fragments.copies(j);
        match homes.len() {
            0 => new += usize::from(!sites.is_empty()),
            held => missing += sites.len().min(wanted.least.into()).saturating_sub(held),
        }
        surplus += homes.len().saturating_sub(sites.len().max(wanted.most.into()));
    }
    let [held_before, held_after] = [before, &after.layout].map(|layout| {
        let mut held = vec![0usize; problem.sites.len()];
        layout.copies().for_each(|(_, site)| held[usize::from(site)] += 1);
        held
    });
    let draining = || (0..problem.sites.len()).filter(|&s| problem.sites[s].state == State::Drain);
    let emptied = draining().filter(|&s| held_before[s] > 0 && held_after[s] == 0).count();
    let drained =
        draining().filter(|&s| held_after[s] > 0).map(|s| held_before[s].saturating_sub(held_after[s])).sum();
    let is_over = |s: usize, time: usize| evidence.loads.iter().any(|loads| loads.sites[s].is_over[time]);
    let relieved = (0..problem.sites.len()).filter(|&s| is_over(s, 0) && !is_over(s, 1)).count();
    let lost = problem.diagnostics().iter().filter(|warning| warning.kind() == WarningKind::Lost);
    let lost =
        lost.flat_map(|warning| warning.fragments()).filter_map(|name| problem.fragment_names.get(name));
    let lost = lost.filter(|&j| !after.layout[j].is_empty()).count();
    let repairs = [
        (missing, "adds", "missing copy", ""),
        (emptied, "empties", "draining site", ""),
        (drained, "takes", "copy", " off a draining site"),
        (relieved, "relieves", "overfull site", ""),
        (lost, "finds room for", "lost fragment", ""),
        (new - lost, "places", "new fragment", ""),
        (surplus, "drops", "surplus copy", ""),
    ];
    let repairs = repairs.into_iter().filter(|repair| repair.0 > 0);
    let mut repairs = Vec::from_iter(
        repairs.map(|(count, verb, noun, end)| format!("{verb} {}{end}", several(count, noun))),
    );
    if repairs.is_empty() {
        let mended = problem.violations(before).len().saturating_sub(after.violations.len());
        repairs.extend((mended > 0).then(|| format!("mends {}", several(mended, "broken rule"))));
    }
    repairs
}

/// There is none where moving is all that costs anything, as in a plain rebalance.
fn saving(change: &Change<'_>, evidence: &Evidence<'_>) -> Option<Card> {
    let (costs, cost) = (&evidence.costs, figure(evidence.costs.total.after));
    if change.problem.has_today && !costs.has_running_cost {
        return None;
    }
    let moves = if costs.has_moves { ", moves included" } else { "" };
    let Some((before, (saved, share))) =
        costs.total.before.zip(costs.saved()).filter(|(_, saving)| saving.0 != 0.0)
    else {
        let detail = if change.is_comparable { "the same as today" } else { "in the problem's own units" };
        return Some(Card {
            label: "Cost",
            value: cost,
            detail: format!("{detail}{moves}"),
            tone: Tone::Plain,
        });
    };
    let (label, tone) = if saved > 0.0 { ("Saves", Tone::Good) } else { ("Costs more", Tone::Warn) };
    let value = share.map_or(figure(saved.abs()), percent);
    Some(Card { label, value, detail: format!("{} → {cost}{moves}", figure(before)), tone })
}

fn data(change: &Change<'_>, evidence: &Evidence<'_>) -> Option<Card> {
    let waves = evidence.waves.as_ref().filter(|waves| waves.copies > 0)?;
    let stored: f64 = evidence.loads[0].sites.iter().map(|site| site.load[1]).sum();
    let share = (stored > 0.0).then(|| format!(", {} of all data", percent(waves.copied / stored)));
    let detail = several(waves.copies, "copy") + &share.unwrap_or_default();
    Some(Card { label: "Data to copy", value: change.size(waves.copied), detail, tone: Tone::Plain })
}

fn waves(evidence: &Evidence<'_>) -> Option<Card> {
    let waves = evidence.waves.as_ref().filter(|waves| waves.steps > 0)?;
    let kinds = [(waves.stopovers, "stopover"), (waves.promotions, "primary change")];
    let kinds =
        Vec::from_iter(kinds.iter().filter(|kind| kind.0 > 0).map(|(count, noun)| several(count, noun)));
    let steps = several(waves.steps, "step");
    let detail = if kinds.is_empty() { steps } else { format!("{steps}, with {}", listed(kinds)) };
    Some(Card { label: "Waves", value: whole(waves.list.total), detail, tone: Tone::Plain })
}

fn balance(change: &Change<'_>, evidence: &Evidence<'_>) -> Option<Card> {
    let (problem, [before, after]) = (change.problem, outliers(&evidence.loads));
    let open = problem.sites.iter().filter(|site| site.state == State::Open).count();
    let within = |outside: usize| format!("{} of {}", whole(open - outside), whole(open));
    (!problem.balance.is_empty()).then(|| Card {
        label: "Sites within bands",
        value: within(after),
        detail: if problem.has_today { format!("{} today", within(before)) } else { "open sites".to_owned() },
        tone: if after == 0 { Tone::Good } else { Tone::Warn },
    })
}

fn fill(evidence: &Evidence<'_>) -> Option<Card> {
    let (loads, site, share) = fullest(&evidence.loads, 1)?;
    let before = fullest(&evidence.loads, 0).filter(|_| evidence.has_today);
    let before = before.map(|(.., share)| format!("; up to {} today", percent(share)));
    let detail = format!("{}, by {}{}", site.name, loads.measure, before.unwrap_or_default());
    Some(Card { label: "Fullest site", value: percent(share), detail, tone: site.fill_tone() })
}
