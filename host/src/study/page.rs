//! The page of a bench.

use askama::Template;

use super::friedman::PAIR_COLUMNS;
use super::report::{RANK_COLUMNS, every_method, fields, gap, rank_rows, verdict};
use super::results::{Line, Results};
use crate::model::decimal::approximate;
use crate::report::chart::{self, Chart};
use crate::report::html;
use crate::text::listed;

/// A run has reached its target within this many percent of the reference.
const TARGET: f64 = 1.0;
/// The largest gap that is drawn, in percent.
const WIDEST_GAP: f64 = 30.0;

#[derive(Template)]
#[template(path = "bench.html")]
struct Page<'a> {
    facts: [(&'static str, String); 3],
    warnings: &'a [String],
    tables: Vec<Table<'a>>,
    /// Each method, and the colour of its lines.
    legend: Vec<(&'a String, String)>,
    time_to_target: Chart,
    /// For each instance.
    convergence: Vec<(&'a str, Chart)>,
}

struct Table<'a> {
    title: String,
    introduction: String,
    header: Vec<&'a str>,
    rows: Vec<Vec<Cell>>,
    /// In every column but the first.
    has_numbers: bool,
}

struct Cell {
    text: String,
    is_best: bool,
}

fn cells(row: impl IntoIterator<Item = String>) -> Vec<Cell> {
    row.into_iter().map(|text| Cell { text, is_best: false }).collect()
}

pub(super) fn page(results: &Results<'_>) -> String {
    let (first, runs, instances) = (results.records[0], results.records.len(), results.lines.len());
    let end = results.records.iter().map(|run| run.seconds).fold(0.0, f64::max);
    let curves =
        |curve: &dyn Fn(usize) -> Vec<(f64, f64)>| (0..results.methods.len()).map(curve).collect::<Vec<_>>();
    let gaps =
        |line| chart::steps(&curves(&|method| convergence(line, method, end)), end, "gap %", (440, 280));
    let hits = curves(&|method| time_to_target(&results.lines, method));
    html::render(&Page {
        facts: [
            ("Runs", format!("{runs} on {instances} instances, each of {} on one thread", first.budget)),
            ("Methods", listed(&results.methods)),
            ("Machine", format!("{} ({}), devns {}", first.machine, first.kernel, first.devns)),
        ],
        warnings: &results.warnings,
        tables: mean_ranks(results).chain(by_instance(results)).collect(),
        legend: results.methods.iter().zip(chart::colours()).collect(),
        time_to_target: chart::steps(&hits, end, "% of runs", (760, 340)),
        convergence: results.lines.iter().map(|line| (line.instance, gaps(line))).collect(),
    })
}

fn mean_ranks<'a>(results: &'a Results<'_>) -> impl Iterator<Item = Table<'a>> {
    fields(results).into_iter().map(|(title, among)| {
        let test = results.rank(&among).map(|(_, ranking)| verdict(&ranking));
        let test = test.as_deref().unwrap_or("The test needs two methods and two instances.");
        Table {
            title: format!("Mean ranks: {}", title.to_lowercase()),
            introduction: format!("{test} Lower is better; \"best on\" counts ties."),
            header: RANK_COLUMNS.to_vec(),
            rows: rank_rows(results, &among, &results.methods).into_iter().map(cells).collect(),
            has_numbers: true,
        }
    })
}

/// Costs and gaps, and with a ranking, the aligned ranks and the pairs.
fn by_instance<'a>(results: &'a Results<'_>) -> Vec<Table<'a>> {
    let all = every_method(results);
    let table = |title: &str, introduction: &str, rows| Table {
        title: title.to_owned(),
        introduction: introduction.to_owned(),
        header: ["instance"].into_iter().chain(results.methods.iter().map(String::as_str)).collect(),
        rows,
        has_numbers: true,
    };
    let marked = |text: fn(&Line<'_>, usize) -> Option<String>| {
        let row = |line: &Line<'_>| {
            let cell = |&method: &usize| Cell {
                text: text(line, method).unwrap_or("none".to_owned()),
                is_best: line.is_best(method, &all),
            };
            cells([line.instance.to_owned()]).into_iter().chain(all.iter().map(cell)).collect()
        };
        results.lines.iter().map(row).collect()
    };
    let mut tables = vec![
        table(
            "Costs",
            "The mean over seeds, with the best of each instance marked. costs.csv has every digit.",
            marked(|line, method| {
                line.means[method].as_ref().map(approximate).map(|cost| chart::rounded(cost, cost / 1e3))
            }),
        ),
        table(
            "Gaps",
            "The mean cost in percent above the best known, or, where none was given, above the best run.",
            marked(|line, method| gap(line, method).map(|gap| format!("{gap:.3}"))),
        ),
    ];
    if let Some((instances, ranking)) = results.rank(&all) {
        let row = |(name, ranks): (&&str, &Vec<f64>)| {
            cells([name.to_string()].into_iter().chain(ranks.iter().map(f64::to_string)))
        };
        let introduction = "Each mean cost less its instance's mean, ranked over the whole table.";
        tables.push(table(
            "Aligned ranks",
            introduction,
            instances.iter().zip(&ranking.ranks).map(row).collect(),
        ));
        let introduction =
            "Two methods differ at the 5% level if their p with Holm's correction is below 0.05.";
        let pairs = table("Pairs", introduction, ranking.pair_rows(&results.methods).map(cells).collect());
        tables.push(Table { header: PAIR_COLUMNS.to_vec(), has_numbers: false, ..pairs });
    }
    tables
}

fn time_to_target(lines: &[Line<'_>], method: usize) -> Vec<(f64, f64)> {
    let runs = || lines.iter().flat_map(|line| line.runs[method].iter().map(move |run| (line, run)));
    let hits = runs().filter_map(|(line, run)| {
        run.trace.iter().find(|point| line.gap(point.1).is_some_and(|gap| gap <= TARGET))
    });
    let (mut times, count) = (hits.map(|point| point.0).collect::<Vec<_>>(), runs().count());
    times.sort_by(f64::total_cmp);
    [(0.0, 0.0)]
        .into_iter()
        .chain((1..).zip(times).map(|(done, time)| (time, 100.0 * f64::from(done) / count as f64)))
        .collect()
}

fn convergence(line: &Line<'_>, method: usize, end: f64) -> Vec<(f64, f64)> {
    let runs = &line.runs[method];
    let at = |time: f64| {
        let gaps = runs.iter().map(|run| line.gap(run.trace.iter().rfind(|point| point.0 <= time)?.1));
        Some((
            time,
            (gaps.sum::<Option<f64>>().filter(|_| !runs.is_empty())? / runs.len() as f64).min(WIDEST_GAP),
        ))
    };
    let mut points: Vec<_> =
        (0..=60).rev().filter_map(|step| at(end * 10f64.powf(-f64::from(step) / 20.0))).collect();
    points.dedup_by(|later, earlier| later.1 == earlier.1);
    points
}
