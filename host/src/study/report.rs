//! The report of a bench: its files, its tables and its summary.

use super::friedman::{PAIR_COLUMNS, Ranking, probability};
use super::results::{Line, Results};
use crate::formats::write::{csv, text_cell};
use crate::model::decimal::{approximate, plain};

pub(super) const RANK_COLUMNS: [&str; 4] = ["method", "mean rank", "best on", "mean gap %"];

pub(crate) const FILES: [&str; 7] =
    ["report.html", "runs.csv", "costs.csv", "gaps.csv", "aligned_ranks.csv", "mean_ranks.csv", "pairs.csv"];

/// The contents of `FILES`.
pub(crate) fn files(results: &Results<'_>) -> [String; FILES.len()] {
    let all = every_method(results);
    let header: Vec<&str> =
        ["instance"].into_iter().chain(results.methods.iter().map(String::as_str)).collect();
    let by_instance = |cell: &dyn Fn(&Line<'_>, usize) -> Option<String>| {
        let row = |line: &Line<'_>| {
            [text_cell(line.instance)]
                .into_iter()
                .chain(all.iter().map(|&m| cell(line, m).unwrap_or_default()))
                .collect()
        };
        csv(&header, results.lines.iter().map(row))
    };
    let runs = results.records.iter().map(|run| {
        let cost = run.exact_cost().as_ref().map(plain).unwrap_or_default();
        vec![
            text_cell(&run.instance),
            text_cell(&run.algorithm),
            run.seed.to_string(),
            cost,
            run.steps.to_string(),
            run.seconds.to_string(),
        ]
    });
    let (ranking, names) =
        (results.rank(&all), results.methods.iter().map(|name| text_cell(name)).collect::<Vec<_>>());
    let aligned = |line: &Line<'_>, method: usize| {
        let (instances, ranking) = ranking.as_ref()?;
        Some(ranking.ranks[instances.iter().position(|&name| name == line.instance)?][method].to_string())
    };
    [
        super::page::page(results),
        csv(&["instance", "algorithm", "seed", "cost", "steps", "seconds"], runs),
        by_instance(&|line, method| line.means[method].as_ref().map(plain)),
        by_instance(&|line, method| gap(line, method).map(|gap| format!("{gap:.4}"))),
        by_instance(&aligned),
        csv(&RANK_COLUMNS, rank_rows(results, &all, &names)),
        csv(&PAIR_COLUMNS, ranking.iter().flat_map(|(_, ranking)| ranking.pair_rows(&names))),
    ]
}

pub(crate) fn summary(results: &Results<'_>) -> String {
    let part = |(title, among): (&str, Vec<usize>)| {
        let test =
            results.rank(&among).map(|(_, ranking)| format!(" {}", verdict(&ranking))).unwrap_or_default();
        let rows = [RANK_COLUMNS.map(str::to_owned).to_vec()].into_iter().chain(rank_rows(
            results,
            &among,
            &results.methods,
        ));
        format!("{title}.{test}\n{}", crate::text::columns(rows))
    };
    fields(results).into_iter().map(part).collect::<Vec<_>>().join("\n")
}

pub(super) fn every_method(results: &Results<'_>) -> Vec<usize> {
    (0..results.methods.len()).collect()
}

/// The sets of methods to rank: all, and, to test the paper's claim, all but the tuned one.
pub(super) fn fields(results: &Results<'_>) -> Vec<(&'static str, Vec<usize>)> {
    let mut fields = vec![("All methods", every_method(results))];
    if results.methods.len() > 2 && results.methods[..2] == ["devns", "devns-paper"] {
        fields.push(("Without the tuned devns", (1..results.methods.len()).collect()));
    }
    fields
}

pub(super) fn verdict(ranking: &Ranking) -> String {
    format!("Friedman aligned ranks statistic {:.2}, p {}.", ranking.statistic, probability(ranking.p_value))
}

pub(super) fn gap(line: &Line<'_>, method: usize) -> Option<f64> {
    line.gap(approximate(line.means[method].as_ref()?))
}

/// Under `RANK_COLUMNS`, best first.
pub(super) fn rank_rows(results: &Results<'_>, among: &[usize], names: &[String]) -> Vec<Vec<String>> {
    let ranking = results.rank(among).map(|(_, ranking)| ranking);
    let row = |at: usize| {
        let method = among[at];
        let gaps: Vec<f64> = results.lines.iter().filter_map(|line| gap(line, method)).collect();
        vec![
            names[method].clone(),
            ranking.as_ref().map(|ranking| format!("{:.2}", ranking.mean_ranks[at])).unwrap_or_default(),
            results.lines.iter().filter(|line| line.is_best(method, among)).count().to_string(),
            if gaps.is_empty() {
                String::new()
            } else {
                format!("{:.3}", gaps.iter().sum::<f64>() / gaps.len() as f64)
            },
        ]
    };
    ranking.as_ref().map_or_else(|| (0..among.len()).collect(), Ranking::order).into_iter().map(row).collect()
}
