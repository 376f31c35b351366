//! Where the cost and the saving come from: by kind, and by fragment.

use super::Change;
use crate::Problem;
use crate::model::decimal::{Decimal, Zero, approximate};
use crate::model::evaluate::{Transfer, between_primaries, written};
use crate::model::layout::Layout;
use crate::model::plan::Action;
use crate::model::value::Sum;
use crate::report::figures::{figure, length, several};

const KINDS: [&str; 5] = ["Reads", "Writes", "Traffic between fragments", "Site costs", "Moves, once"];
const READS: usize = 0;
const WRITES: usize = 1;
const TRAFFIC: usize = 2;
const SITE_COSTS: usize = 3;
const MOVES: usize = 4;

const FRAGMENTS_SHOWN: usize = 10;

pub(super) struct Costs<'a> {
    /// Those that are not 0.
    pub kinds: Vec<Line<'a>>,
    pub total: Line<'a>,
    /// Those whose cost changes most, or the dearest if today has no cost, and the rest in one line.
    pub fragments: Vec<Line<'a>>,
    pub others: Option<Line<'a>>,
    pub has_running_cost: bool,
    pub has_moves: bool,
    pub has_traffic: bool,
    /// The part of the moves' cost that is owed to stopovers.
    pub stopovers: Option<String>,
}

pub(super) struct Line<'a> {
    pub label: std::borrow::Cow<'a, str>,
    /// For a fragment, where it goes.
    pub route: String,
    pub before: Option<f64>,
    pub after: f64,
    pub rise: f64,
}

/// A layout's cost, split both ways.
struct Split {
    kinds: [Decimal; KINDS.len()],
    /// Traffic between two fragments counts half for each.
    fragments: Vec<f64>,
}

impl Split {
    /// `copies` are those made on the way there, each as its fragment, its source and its site.
    fn new(problem: &Problem, layout: &Layout, copies: Vec<(usize, u16, u16)>) -> Self {
        let (mut sums, mut fragments) = (KINDS.map(|_| Sum::default()), vec![0.0; layout.len()]);
        let mut send = |kind: usize, sent: Transfer<'_>, other: usize| {
            let Some(unit_cost) = problem.unit_cost(sent.from, sent.to) else { return };
            sums[kind].add_product(sent.amount, unit_cost.into());
            let half = sent.amount.approximate() * approximate(unit_cost) / 2.0;
            fragments[sent.fragment] += half;
            fragments[other] += half;
        };
        for flow in problem.access.iter() {
            problem
                .served(flow, &layout[flow.from])
                .into_iter()
                .for_each(|sent| send(READS, sent, flow.from));
        }
        for flow in problem.writes.iter() {
            written(flow, &layout[flow.from]).for_each(|sent| send(WRITES, sent, flow.from));
        }
        for flow in problem.traffic.iter() {
            between_primaries(flow, layout).into_iter().for_each(|sent| send(TRAFFIC, sent, flow.to));
        }
        for (fragment, from, to) in
            copies.into_iter().filter(|copy| problem.fragments.current(copy.0).is_some())
        {
            let amount = &problem.move_price * problem.fragments.size(fragment, 0).decimal();
            send(MOVES, Transfer { from, to, amount: (&amount).into(), fragment }, fragment);
        }
        for (fragment, site) in layout.copies() {
            for cost in problem.site_costs(fragment, site) {
                sums[SITE_COSTS].add_product(cost.into(), 1.into());
                fragments[fragment] += approximate(cost);
            }
        }
        Self { kinds: sums.map(Sum::total), fragments }
    }
}

impl Line<'_> {
    fn exact(label: &'static str, before: Option<&Decimal>, after: &Decimal) -> Self {
        let rise = approximate(&before.map_or(after.clone(), |before| after - before));
        Self {
            label: label.into(),
            route: String::new(),
            before: before.map(approximate),
            after: approximate(after),
            rise,
        }
    }

    /// The class of its bar.
    pub fn trend(&self) -> &'static str {
        self.before.map_or("", |_| if self.rise < 0.0 { "fall" } else { "rise" })
    }

    /// The length of its bar among `lines`.
    pub fn length(&self, lines: &[Line<'_>]) -> f32 {
        length(self.rise.abs(), lines.iter().map(|line| line.rise.abs()).fold(0.0, f64::max))
    }
}

impl<'a> Costs<'a> {
    pub fn new(change: &Change<'a>) -> Self {
        let problem = change.problem;
        let before = change.is_comparable.then(|| Split::new(problem, &change.before, Vec::new()));
        let copies = match &change.after.plan {
            Some(plan) => plan.iter().filter_map(Action::copy).collect(),
            None => problem.new_copies(&change.after.layout).collect(),
        };
        let (before, after) = (before.as_ref(), Split::new(problem, &change.after.layout, copies));
        let is_used =
            |kind: usize| before.into_iter().chain([&after]).any(|split| !split.kinds[kind].is_zero());
        let line = |kind: usize| {
            Line::exact(KINDS[kind], before.map(|split| &split.kinds[kind]), &after.kinds[kind])
        };
        let cost_before: Option<Decimal> = before.map(|split| split.kinds.iter().sum());
        let (fragments, others) = by_fragment(change, before, &after);
        let stopovers = change.after.plan_cost(problem).map(|cost| cost - &change.after.cost);
        Self {
            kinds: (0..KINDS.len()).filter(|&kind| is_used(kind)).map(line).collect(),
            total: Line::exact("Total", cost_before.as_ref(), &after.kinds.iter().sum()),
            fragments,
            others,
            has_running_cost: (0..MOVES).any(is_used),
            has_moves: is_used(MOVES),
            has_traffic: is_used(TRAFFIC),
            stopovers: stopovers.filter(|cost| !cost.is_zero()).map(|cost| figure(approximate(&cost))),
        }
    }

    pub fn title(&self) -> &'static str {
        match self.saved() {
            Some((saved, _)) if saved > 0.0 => "Where the saving comes from",
            Some((saved, _)) if saved < 0.0 => "Where the cost changes",
            _ => "Where the cost comes from",
        }
    }

    /// What is saved, which may be negative, and its size as a share of today's cost if that is above 0.
    pub fn saved(&self) -> Option<(f64, Option<f64>)> {
        let Line { before, rise, .. } = self.total;
        before.map(|before| (-rise, (before > 0.0).then(|| rise.abs() / before)))
    }
}

fn by_fragment<'a>(
    change: &Change<'a>,
    before: Option<&Split>,
    after: &Split,
) -> (Vec<Line<'a>>, Option<Line<'a>>) {
    let rise = |j: usize| after.fragments[j] - before.map_or(0.0, |split| split.fragments[j]);
    let mut changed = Vec::from_iter((0..after.fragments.len()).filter(|&j| rise(j) != 0.0));
    changed.sort_by(|&a, &b| rise(b).abs().total_cmp(&rise(a).abs()));
    let line = |label, route, group: &[usize]| {
        let sum = |split: &Split| group.iter().map(|&j| split.fragments[j]).sum();
        Line {
            label,
            route,
            before: before.map(sum),
            after: sum(after),
            rise: group.iter().map(|&j| rise(j)).sum(),
        }
    };
    let own_line = |&j: &usize| {
        let [from, to] = [&change.before[j], &change.after.layout[j]].map(|sites| change.sites(sites));
        let route = match from.as_str() {
            "" => to,
            _ if from == to => format!("stays on {to}"),
            _ => format!("{from} → {to}"),
        };
        line(change.problem.fragment(j).into(), route, &[j])
    };
    let (shown, rest) =
        changed.split_at(if changed.len() > FRAGMENTS_SHOWN + 1 { FRAGMENTS_SHOWN } else { changed.len() });
    let rest = (!rest.is_empty()).then(|| line(several(rest.len(), "other").into(), String::new(), rest));
    (shown.iter().map(own_line).collect(), rest)
}
