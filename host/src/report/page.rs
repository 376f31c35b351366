//! A solution as one HTML page.

use super::chart;
use super::html::{Html, Page, text};
use super::summary::{fill, headline};
use crate::formats::sheets::MOVE_COLUMNS;
use crate::model::decimal::{Decimal, approximate};
use crate::model::layout::Layout;
use crate::model::problem::State;
use crate::{Problem, Solution};

/// The most rows of the plan or the placement, and the most sites in the heat map.
const ROWS: usize = 2000;
const HEAT_SITES: usize = 100;

pub(crate) fn report(solution: &Solution<'_>, name: &str) -> String {
    let (problem, mut page) = (solution.problem, Page::new(&format!("Placement of {name}")));
    page.facts(&headline(solution));
    page.warnings(problem.warnings().iter().chain(solution.warnings()));
    let Some(best) = &solution.best else { return page.finish() };
    site_fills(&mut page, problem, &best.layout);
    heat_map(&mut page, problem, &best.layout);

    page.section("Cost over time", "The cheapest feasible placement that the search had found.");
    let mut trace = solution.trace.clone();
    trace.retain(|point| point.1 >= approximate(&best.cost));
    trace.push((solution.seconds, approximate(&best.cost)));
    page.add(chart::steps(&[trace], solution.seconds, "cost", (760, 300)));

    let cut = |count: usize, flag: &str| {
        if count > ROWS {
            format!(" These are the first {ROWS} of {count}; {flag} writes all.")
        } else {
            String::new()
        }
    };
    match best.plan.as_deref() {
        Some([]) => page.section("Plan", "Nothing needs to move."),
        Some(moves) => {
            page.section(
                "Plan",
                &format!(
                    "The steps of a wave may run at once. Let them all end before the next wave.{}",
                    cut(moves.len(), "--moves")
                ),
            );
            page.table(
                "",
                &MOVE_COLUMNS,
                solution.move_rows(str::to_owned).take(ROWS).map(|row| row.iter().map(text).collect()),
            );
        }
        None if problem.has_today => page.section("Plan", "No safe order of moves was found."),
        None => {}
    }
    page.section(
        "Placement",
        &format!("The site of each fragment.{}", cut(solution.placement().count(), "--output")),
    );
    page.table(
        "",
        &["fragment", "site"],
        solution.placement().take(ROWS).map(|(fragment, site)| vec![text(fragment), text(site)]),
    );
    page.finish()
}

fn site_fills(page: &mut Page, problem: &Problem, placement: &Layout) {
    let before = problem.today().map(|today| problem.loads(&today));
    let times: Vec<(&str, Vec<Vec<Decimal>>)> = match before {
        Some(before) => vec![(" before", before), (" after", problem.loads(placement))],
        None => vec![("", problem.loads(placement))],
    };
    let columns =
        || (0..problem.resources()).flat_map(|resource| times.iter().map(move |time| (resource, time)));
    let mut header = ["site", "zone", "fragments"].map(str::to_owned).to_vec();
    header.extend(columns().map(|(resource, time)| format!("{}{}", problem.resource(resource), time.0)));
    let mut counts = vec![0; problem.sites.len()];
    placement.copies().for_each(|(_, site)| counts[usize::from(site)] += 1);
    let rows = problem.sites.iter().enumerate().map(|(s, site)| {
        let state = match site.state {
            State::Open => "",
            State::Closed => " (closed)",
            State::Drain => " (drain)",
            State::Down => " (down)",
        };
        let bars = columns().map(|(resource, time)| match fill(problem, s, resource, &time.1[s][resource]) {
            (words, None) => text(words),
            (words, Some(share)) => {
                let (class, width) = (if share > 1.0 { "bar over" } else { "bar" }, 100.0 * share.min(1.0));
                Html(format!(
                    "<span class=\"{class}\"><i style=\"width:{width:.0}%\"></i></span>{}",
                    text(words).0
                ))
            }
        });
        let names = [
            format!("{}{state}", problem.site(s)),
            site.zone.clone().unwrap_or_default(),
            counts[s].to_string(),
        ];
        names.into_iter().map(text).chain(bars).collect()
    });
    page.section("Sites", "How full each site is.");
    page.table("", &header, rows);
}

fn heat_map(page: &mut Page, problem: &Problem, placement: &Layout) {
    let n = problem.sites.len();
    let mut sent = vec![0.0; n * n];
    problem.running_transfers(placement, |flow| {
        sent[usize::from(flow.from) * n + usize::from(flow.to)] += flow.amount.approximate()
    });
    let busy: Vec<f64> =
        (0..n).map(|s| (0..n).map(|other| sent[s * n + other] + sent[other * n + s]).sum()).collect();
    let mut sites: Vec<usize> = (0..n).collect();
    sites.sort_by(|&a, &b| busy[b].total_cmp(&busy[a]));
    sites.truncate(HEAT_SITES);
    let zones = problem.zones();
    sites.sort_by_key(|&s| (zones[s], s));
    let most = (0..n * n).filter(|cell| cell / n != cell % n).map(|cell| sent[cell]).fold(0.0, f64::max);
    let which = if n > HEAT_SITES {
        format!(" These are the {HEAT_SITES} busiest of {n} sites.")
    } else {
        String::new()
    };
    let scale = chart::rounded(most, most);
    page.section(
        "Traffic between sites",
        &format!("Rows send to columns. The darkest blue is {scale}; grey stays within a site. Point at a cell for its amount.{which}"),
    );
    let name = |s: usize| text(problem.site(s)).0;
    let cell = |from: usize, to: usize| match sent[from * n + to] {
        0.0 => "<td></td>".to_owned(),
        amount => {
            let colour = if from == to {
                "#c9ced8".to_owned()
            } else {
                format!("hsl(211 65% {:.0}%)", 95.0 - 70.0 * (amount / most).sqrt())
            };
            format!(
                "<td style=\"background:{colour}\" title=\"{} to {}: {}\"></td>",
                name(from),
                name(to),
                chart::rounded(amount, amount)
            )
        }
    };
    let header: String = sites.iter().map(|&s| format!("<th><span>{}</span></th>", name(s))).collect();
    let row = |&from: &usize| {
        format!(
            "<tr><th>{}</th>{}</tr>\n",
            name(from),
            sites.iter().map(|&to| cell(from, to)).collect::<String>()
        )
    };
    let (rows, size): (String, _) = (sites.iter().map(row).collect(), (720 / sites.len()).clamp(10, 40));
    page.add(Html(format!(
        "<div class=\"wide\"><table class=\"heat\" style=\"--cell:{size}px\"><thead><tr><th></th>{header}</tr></thead><tbody>\n{rows}</tbody></table></div>"
    )));
}
