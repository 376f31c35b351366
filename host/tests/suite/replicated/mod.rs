//! Random problems with copies, against brute force, with every plan replayed.

mod generate;
mod model;
mod replay;

use devns::{Options, Problem, Warning, WarningKind};
use generate::random_problem;
use model::{Model, Placement, Rank, numbers};
use serde_json::{Value, json};

/// The result and its rank, after checking all that it claims.
fn solve(document: &Value, options: Options, parallel: usize) -> (Value, Option<Rank>) {
    let (model, problem) = (Model::new(document), Problem::parse(document.to_string()).unwrap());
    let solution = problem.solve(&options.threads(1).parallel(parallel)).unwrap();
    let mut result: Value = serde_json::from_str(&solution.to_json()).unwrap();
    let blocks = |warning: &Warning| warning.kind() == WarningKind::CheaperIsBlocked;
    result["is_blocked"] = solution.diagnostics().iter().any(blocks).into();
    if !result["placement"].is_object() {
        return (result, None);
    }
    let at: Placement =
        (0..model.homes.len()).map(|j| numbers(&result["placement"][j.to_string()])).collect();
    let rank =
        model.rank(&at).unwrap_or_else(|| panic!("a link or a budget is broken: {document}\n{result}"));
    assert_eq!(model.is_feasible(&at), result["status"] != "partial", "{document}\n{result}");
    assert_eq!(result["cost"], rank.1, "{document}\n{result}");
    assert!(
        (result["imbalance"].as_f64().unwrap_or(0.0) * 1e9 - rank.0 as f64).abs() < 1e3,
        "{document}\n{result}"
    );
    if result["moves"].is_array() {
        let replayed = std::panic::catch_unwind(|| replay::replay(&model, &result, &at, parallel));
        assert!(replayed.is_ok(), "{document}\n{result}");
    }
    (result, Some(rank))
}

fn small_problem(seed: u64) -> Value {
    let (m, n) = [(3, 3), (2, 4), (3, 4), (2, 5)][(seed / 2 % 4) as usize];
    random_problem(seed, m, n)
}

#[test]
fn small_problems_agree_with_brute_force() {
    let (mut infeasible, mut blocked) = (0, 0);
    for seed in 0..500 {
        let document = small_problem(seed);
        let (optimum, (result, rank)) =
            (Model::new(&document).brute_force(), solve(&document, Options::default().steps(100), 2));
        assert_eq!(result["status"] == "infeasible", optimum.is_none(), "{document}\n{result}");
        let is_blocked = result["is_blocked"] == true;
        assert!(rank == optimum || (is_blocked && rank > optimum), "{optimum:?} {document}\n{result}");
        infeasible += u32::from(optimum.is_none());
        blocked += u32::from(is_blocked);
    }
    assert!((50..300).contains(&infeasible) && blocked < 25, "{infeasible} {blocked}");
}

/// Fragments of size 0 with nothing to send change no cost, but keep the exact search out of it.
#[test]
fn the_search_and_the_bound_on_their_own_agree_with_brute_force() {
    let (mut runs, mut hits, mut close) = (0, 0, 0);
    for mut document in (0..300).map(small_problem).filter(|document| document["balance"].is_null()) {
        let Some((_, optimum, _)) = Model::new(&document).brute_force() else { continue };
        let fragments = document["fragments"].as_array_mut().unwrap();
        let idle = |j: usize| json!({"name": j.to_string(), "size": 0, "resources": {"cpu": 0}, "copies": 1});
        fragments.extend((fragments.len()..30).map(idle));
        let (result, rank) = solve(&document, Options::default().steps(300), 1);
        let Some(bound) = result["lower_bound"].as_u64() else { continue };
        assert!(bound <= optimum, "{document}\n{result}");
        runs += 1;
        hits += u32::from(rank.is_some_and(|rank| rank.1 == optimum));
        close += u32::from(10 * bound >= 9 * optimum);
    }
    assert!(runs > 80 && 10 * hits > 9 * runs && 2 * close > runs, "{runs} {hits} {close}");
}

#[test]
fn larger_problems_get_safe_waves_and_a_best_effort_where_they_must() {
    let (mut whole, mut partial) = (0, 0);
    for seed in 0..90 {
        let document = random_problem(seed, [4, 20, 40][seed as usize % 3], 7);
        let (result, _) =
            solve(&document, Options::default().steps(300).best_effort(), 1 + seed as usize % 4);
        if result["moves"].is_array() {
            *(if result["status"] == "partial" { &mut partial } else { &mut whole }) += 1;
        }
    }
    assert!(whole > 15 && partial > 15, "{whole} {partial}");
}
