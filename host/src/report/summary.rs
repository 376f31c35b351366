//! A solution for people, in a terminal.

use super::sentences::of_copies;
use crate::formats::sheets::MOVE_COLUMNS;
use crate::model::balance::Measure;
use crate::model::decimal::{Decimal, Signed, approximate, plain};
use crate::text::{columns, counted, printable};
use crate::{Problem, Solution, Status};

/// Longer lists are cut, with a pointer to the flag that writes them whole.
const ROWS: usize = 300;

/// A bound that is further below the cost than this many percent says nothing that helps, and is left out.
const USEFUL_GAP: f64 = 50.0;
/// The most violations of a partial placement that are named.
const VIOLATIONS: usize = 20;

/// "12 of 40 (30%)", and the share if the site has a limit.
pub(super) fn fill(problem: &Problem, site: usize, resource: usize, load: &Decimal) -> (String, Option<f64>) {
    let Some(capacity) = problem.capacity(site, resource) else { return (plain(load), None) };
    let share = if load.is_positive() { (approximate(load) / approximate(capacity)).min(9.99) } else { 0.0 };
    (format!("{} of {} ({:.0}%)", plain(load), plain(capacity), 100.0 * share), Some(share))
}

/// The main figures, each with its label.
pub(super) fn headline(solution: &Solution<'_>) -> Vec<(&'static str, String)> {
    let problem = solution.problem;
    let status = match solution.status() {
        Status::Optimal => "optimal: no placement is cheaper".to_owned(),
        Status::Feasible => "feasible".to_owned(),
        Status::Infeasible => {
            format!("infeasible: {}", solution.reason().map(|why| why.to_string()).unwrap_or_default())
        }
        Status::Partial => {
            let why = solution.reason().map(|why| format!("; no placement keeps all, as {why}"));
            format!("partial: it breaks {}{}", counted(solution.violations().len(), "rule"), why.unwrap_or_default())
        }
        Status::NotFound => {
            "no feasible placement was found; give it more time, more room or fewer rules, or use --best-effort".to_owned()
        }
    };
    let mut lines = vec![("Status", status)];
    let percent = |part: &Decimal, whole: &Decimal| {
        whole.is_positive().then(|| 100.0 * approximate(&(whole - part)) / approximate(whole))
    };
    let before = problem.cost_today();
    if let Some((before, today)) = before.as_ref().zip(problem.today()) {
        let broken = problem.violations(&today).len();
        let note =
            if broken > 0 { format!(" (it breaks {})", counted(broken, "rule")) } else { String::new() };
        lines.push(("Cost before", format!("{}{note}", plain(before))));
    }
    if let Some(best) = &solution.best {
        let saving = before.and_then(|before| percent(&best.cost, &before));
        let saving = saving
            .map(|saved| format!(" ({:.1}% {})", saved.abs(), if saved < 0.0 { "more" } else { "less" }));
        lines.push((
            if saving.is_some() { "Cost after" } else { "Cost" },
            plain(&best.cost) + &saving.unwrap_or_default(),
        ));
        let bound = solution.lower_bound.as_ref().filter(|&bound| *bound != best.cost);
        let gap = bound.and_then(|bound| percent(bound, &best.cost));
        if let Some(bound) = bound.filter(|_| gap.is_none_or(|gap| gap <= USEFUL_GAP)) {
            let gap = gap.map(|gap| {
                format!(" (no placement saves more than a further {:.1}%)", (10.0 * gap).ceil() / 10.0)
            });
            lines.push(("Lower bound", plain(bound) + &gap.unwrap_or_default()));
        }
        if !problem.balance.is_empty() {
            let outside =
                |imbalance: &Decimal| format!("{}%", plain(&(imbalance * Decimal::from(100)).with_prec(3)));
            let before =
                problem.today().map(|today| format!(" ({} before)", outside(&problem.imbalance(&today))));
            lines.push((
                "Imbalance",
                format!("{} outside the bands{}", outside(&best.imbalance), before.unwrap_or_default()),
            ));
        }
        if problem.has_today {
            let data = problem.data_moved(&best.layout);
            let count = if problem.fragments.has_several_copies() {
                of_copies(best.moved)
            } else {
                counted(best.moved, "fragment")
            };
            let copied = best.data_copied(problem).filter(|copied| *copied != data);
            let copied = copied.map(|copied| format!("; {} with stopovers", plain(&copied)));
            lines.push(("Data moved", format!("{}, in {count}{}", plain(&data), copied.unwrap_or_default())));
        }
        if let Some(plan @ [.., last]) = best.plan.as_deref() {
            let cost = best.plan_cost(problem).filter(|cost| *cost != best.cost);
            let cost = cost.map(|cost| format!("; the cost with stopovers is {}", plain(&cost)));
            let (steps, waves) = (counted(plan.len(), "step"), counted(last.wave as usize, "wave"));
            lines.push(("Plan", format!("{steps} in {waves}{}", cost.unwrap_or_default())));
        }
    }
    let (algorithm, threads) = (&solution.algorithm, counted(solution.threads, "thread"));
    let Solution { kernel, seed, steps, seconds, .. } = solution;
    lines.push((
        "Search",
        format!(
            "{algorithm}, {kernel}, {threads}, seed {seed}, {}, {seconds:.2} s",
            counted(*steps as usize, "step")
        ),
    ));
    lines
}

pub(crate) fn summary(solution: &Solution<'_>) -> String {
    let problem = solution.problem;
    let mut text: String =
        headline(solution).iter().map(|(label, value)| format!("{label:13}{}\n", printable(value))).collect();
    let Some(best) = &solution.best else { return text };
    let mut section =
        |header: Vec<&str>, rows: &mut dyn Iterator<Item = Vec<String>>, most: usize, whole: &str| {
            let header = header.into_iter().map(str::to_owned).collect();
            text += &format!("\n{}", columns([header].into_iter().chain(rows.take(most))));
            // Where their number is known, the rest need not be formatted to be counted.
            let left_out = match rows.size_hint() {
                (lower, Some(upper)) if lower == upper => lower,
                _ => rows.count(),
            };
            match left_out {
                0 => {}
                more => text += &format!("… and {more} more; {whole} has them all\n"),
            }
        };
    if !best.is_feasible() {
        let mut violations = best.violations.iter().map(|violation| vec![violation.to_string()]);
        section(vec!["what it breaks"], &mut violations, VIOLATIONS, "--json");
    }
    let counts =
        [Measure::Copies, Measure::Primaries].into_iter().filter(|_| problem.fragments.has_several_copies());
    let counts: Vec<(Measure, Vec<Decimal>)> =
        counts.map(|measure| (measure, problem.measured(measure, &best.layout))).collect();
    let site_row = |(site, loads): (usize, Vec<Decimal>)| {
        let fills = loads.iter().enumerate().map(|(resource, load)| fill(problem, site, resource, load).0);
        [problem.site(site).to_owned()]
            .into_iter()
            .chain(fills)
            .chain(counts.iter().map(|count| plain(&count.1[site])))
            .collect()
    };
    let header =
        ["site"].into_iter().chain((0..problem.resources()).map(|resource| problem.resource(resource)));
    section(
        header.chain(counts.iter().map(|count| problem.measure(count.0))).collect(),
        &mut problem.loads(&best.layout).into_iter().enumerate().map(site_row),
        ROWS,
        "--report FILE.html",
    );
    let sites = |sites: &[u16]| Vec::from_iter(sites.iter().map(|&site| problem.site(site))).join(", ");
    let mut placement =
        best.layout.iter().enumerate().map(|(j, held)| vec![problem.fragment(j).to_owned(), sites(held)]);
    section(
        vec!["fragment", if counts.is_empty() { "site" } else { "sites, the primary first" }],
        &mut placement,
        ROWS,
        "--output FILE.csv",
    );
    if solution.plan().is_some_and(|plan| plan.steps().next().is_some()) {
        section(MOVE_COLUMNS.to_vec(), &mut solution.move_rows(str::to_owned), ROWS, "--moves FILE.csv");
    }
    text
}
