//! What is sent between zones and between sites: today, after the plan, and by the plan itself.

use super::Change;
use crate::Problem;
use crate::model::layout::Layout;
use crate::model::plan::Action;
use crate::report::figures::{figure, length};

/// A table of more places has colours but no numbers.
const PLACES_WITH_NUMBERS: usize = 10;
/// Only so many of the busiest places are shown.
const MOST_PLACES: usize = 64;

/// The sites, or the zones.
pub(super) struct Places<'a> {
    noun: &'static str,
    names: Vec<&'a str>,
    of_site: Vec<usize>,
}

/// The flows between one kind of place.
pub(super) struct Flows<'a> {
    pub noun: &'static str,
    /// Of the places that are shown.
    pub names: Vec<&'a str>,
    pub left_out: usize,
    pub has_numbers: bool,
    pub matrices: Vec<Matrix>,
}

pub(super) struct Matrix {
    pub title: &'static str,
    /// All that goes from one place to another.
    pub crossing: String,
    /// A row for each sender.
    pub rows: Vec<Vec<Cell>>,
}

pub(super) struct Cell {
    /// `None` for 0.
    pub amount: Option<String>,
    /// From 0 to 100.
    pub shade: f32,
}

impl<'a> Places<'a> {
    /// `None` unless the problem names zones and has several.
    pub fn zones(problem: &'a Problem) -> Option<Self> {
        let zones = problem.zones();
        let firsts = Vec::from_iter((0..zones.len()).filter(|&site| usize::from(zones[site]) == site));
        (firsts.len() > 1 && problem.sites.iter().any(|site| site.zone.is_some())).then(|| Self {
            noun: "zones",
            names: firsts.iter().map(|&site| problem.zone_name(site)).collect(),
            of_site: zones.iter().map(|&zone| firsts.partition_point(|&first| first < zone.into())).collect(),
        })
    }

    fn sites(problem: &'a Problem) -> Self {
        Self {
            noun: "sites",
            names: problem.site_names.iter().collect(),
            of_site: (0..problem.sites.len()).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Sums amounts between sites to amounts between places.
    fn gather(&self, by_site: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.len() * self.len()];
        for (row, from) in by_site.chunks(self.of_site.len()).zip(&self.of_site) {
            row.iter().zip(&self.of_site).for_each(|(amount, to)| sums[from * self.len() + to] += amount);
        }
        sums
    }
}

/// Amounts between sites, with a row for each sender.
struct Sent {
    title: &'static str,
    /// These are sizes, and not on the scale of the others.
    is_plan: bool,
    amounts: Vec<f64>,
}

/// By zone if there are zones, and then by site. It is empty if nothing is sent.
pub(super) fn of<'a>(change: &Change<'a>) -> Vec<Flows<'a>> {
    let (problem, n) = (change.problem, change.problem.sites.len());
    let pair = |from: u16, to: u16| usize::from(from) * n + usize::from(to);
    let running = |title, layout: &Layout| {
        let mut amounts = vec![0.0; n * n];
        problem
            .running_transfers(layout, |sent| amounts[pair(sent.from, sent.to)] += sent.amount.approximate());
        Sent { title, is_plan: false, amounts }
    };
    let mut copied = vec![0.0; n * n];
    for (fragment, from, to) in change.after.plan.iter().flatten().filter_map(Action::copy) {
        copied[pair(from, to)] += problem.fragments.size(fragment, 0).approximate();
    }
    let all = [
        change.is_comparable.then(|| running("Traffic today", &change.before)),
        Some(running(if problem.has_today { "Traffic after" } else { "Traffic" }, &change.after.layout)),
        Some(Sent { title: "Copied by the plan", is_plan: true, amounts: copied }),
    ];
    let all = Vec::from_iter(
        all.into_iter().flatten().filter(|sent| sent.amounts.iter().any(|&amount| amount > 0.0)),
    );
    let kinds = Places::zones(problem).into_iter().chain([Places::sites(problem)]);
    kinds.filter(|_| !all.is_empty()).map(|places| Flows::new(change, &places, &all)).collect()
}

impl<'a> Flows<'a> {
    fn new(change: &Change<'_>, places: &Places<'a>, all: &[Sent]) -> Self {
        let (n, sums) = (places.len(), Vec::from_iter(all.iter().map(|sent| places.gather(&sent.amounts))));
        let crossing = |sums: &[f64]| {
            let cells = (0..n * n).filter(|cell| cell / n != cell % n).map(|cell| sums[cell]);
            cells.fold((0.0, 0.0), |(total, most): (f64, f64), amount| (total + amount, most.max(amount)))
        };
        let crossings = Vec::from_iter(sums.iter().map(|sums| crossing(sums)));
        let shown = busiest(change.problem, places, &sums);
        let matrix = |(at, sent): (usize, &Sent)| {
            let alike = all.iter().zip(&crossings).filter(|(other, _)| other.is_plan == sent.is_plan);
            let most = alike.map(|(_, crossing)| crossing.1).fold(0.0, f64::max);
            let text = |amount: f64| if sent.is_plan { change.size(amount) } else { figure(amount) };
            let cell = |amount: f64| Cell {
                amount: (amount > 0.0).then(|| text(amount)),
                shade: length(amount.sqrt(), most.sqrt()).round(),
            };
            let row = |from: &usize| shown.iter().map(|to| cell(sums[at][from * n + to])).collect();
            Matrix {
                title: sent.title,
                crossing: text(crossings[at].0),
                rows: shown.iter().map(row).collect(),
            }
        };
        Self {
            noun: places.noun,
            names: shown.iter().map(|&place| places.names[place]).collect(),
            left_out: n - shown.len(),
            has_numbers: n <= PLACES_WITH_NUMBERS,
            matrices: all.iter().enumerate().map(matrix).collect(),
        }
    }
}

/// The places to show, zone by zone.
fn busiest(problem: &Problem, places: &Places<'_>, sums: &[Vec<f64>]) -> Vec<usize> {
    let (n, mut busy) = (places.len(), vec![0.0; places.len()]);
    for (cell, amount) in sums.iter().flat_map(|sums| sums.iter().enumerate()) {
        busy[cell / n] += amount;
        busy[cell % n] += amount;
    }
    let (mut shown, mut zones) = (Vec::from_iter(0..n), vec![0; n]);
    places.of_site.iter().zip(problem.zones()).for_each(|(&place, zone)| zones[place] = zone);
    shown.sort_by(|&a, &b| busy[b].total_cmp(&busy[a]));
    shown.truncate(MOST_PLACES);
    shown.sort_by_key(|&place| (zones[place], place));
    shown
}
