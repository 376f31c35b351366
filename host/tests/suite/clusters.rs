//! The everyday jobs of an operator: a node joins, leaves or dies.

use devns::{Fragment, Options, Problem, Site};
use serde_json::{Value, json};

use crate::run::{Desk, EXAMPLES, problem, reads, solve};

/// Fragment `j` has its copies on the first `old` sites, from the `j`th on. Sites are named by their numbers.
fn cluster(sites: usize, old: usize, sizes: &[usize], copies: usize) -> Value {
    let fragment = |(j, size): (usize, &usize)| json!({"name": format!("f{j}"), "size": size, "current": Vec::from_iter((j..j + copies).map(|s| (s % old).to_string()))});
    json!({
        "sites": Value::from_iter((0..sites).map(|s| json!({"name": s.to_string()}))),
        "fragments": Value::from_iter(sizes.iter().enumerate().map(fragment)),
    })
}

fn run(document: &Value, flags: &str, code: i32) -> Value {
    Desk::new()
        .put("p.json", document.to_string())
        .run(&format!("solve p.json --json {flags}"))
        .exits(code, &[])
        .json()
}

#[test]
fn a_new_node_takes_its_share_in_the_fewest_moves_and_waves() {
    // 300 copies on five sites are 60 each, so the band starts at 54. The one receiver takes three at a time.
    let result = run(&cluster(5, 4, &[1; 100], 3), "--balance copies=0.1 --parallel 3 --steps 500", 0);
    let steps = result["moves"].as_array().unwrap();
    assert_eq!((steps.len(), &steps[53]["wave"], &result["imbalance"]), (54, &json!(18), &json!(0)));
    assert!(steps.iter().all(|step| step["to"] == "4"));
}

#[test]
fn a_primary_that_makes_no_difference_is_never_changed() {
    let mut document = cluster(9, 6, &Vec::from_iter(1..60), 2);
    (0..9).for_each(|s| document["sites"][s]["zone"] = json!(s % 3));
    (document["max_per_zone"], document["move_price"]) = (json!(1), json!(1));
    for steps in [0, 20, 300] {
        let result = run(&document, &format!("--balance size=0.05,copies=0 --steps {steps}"), 0);
        assert!(result["moves"].as_array().unwrap().iter().all(|step| step["primary"].is_null()), "{result}");
    }
}

#[test]
fn a_best_effort_restores_as_many_copies_as_the_budget_allows() {
    let sizes = Vec::from_iter((1..=30).rev());
    let mut document = cluster(4, 2, &sizes, 2);
    document["sites"][0]["state"] = json!("down");
    // 1 + 2 + … + 10 is 55.
    let result = run(&document, "--max-data 55 --balance size=0.1 --best-effort --steps 200", 4);
    assert_eq!(result["violations"].as_array().unwrap().len(), 20);
    Desk::new()
        .put("p.json", document.to_string())
        .run("solve p.json --max-data 55")
        .exits(3, &["at least 465", "more; raise it"]);
}

#[test]
fn reads_go_to_the_nearest_copy_and_writes_pay_for_each() {
    let with_writes = |amount: f64| {
        let access = [reads("a", "p", 10.), reads("b", "p", 6.), reads("c", "p", 2.)];
        let changes = json!({"fragments/0/copies": {"min": 1, "max": 3}, "access": access, "writes": [reads("a", "p", amount)]});
        let result = solve(&problem(&[1.; 3], &[1.], changes)).ok().json();
        (result["placement"]["p"].as_array().unwrap().len(), result["cost"].clone())
    };
    assert_eq!([1., 4., 7.].map(with_writes), [(3, json!(2)), (2, json!(6)), (1, json!(8))]);
}

/// Four rings on four sites need cut no edge, which single moves do not find.
#[test]
fn primaries_follow_the_structure_of_a_traffic_graph() {
    let (mut builder, ring) = (Problem::builder(), 200);
    (0..4).for_each(|s| _ = builder.add_site(Site::new(s.to_string())));
    for j in 0..4 * ring {
        builder.add_fragment(Fragment::new(j.to_string(), 1).copies(2));
        builder.add_traffic(j.to_string(), ((j + 4) % (4 * ring)).to_string(), 1);
    }
    let problem = builder.balance("size", "0.1").balance("primaries", "0.1").build().unwrap();
    let solution = problem.solve(&Options::default().threads(1).steps(2000)).unwrap();
    assert_eq!((solution.exact_cost(), solution.imbalance()), (Some(0.into()), Some(0.into())));
}

/// Sites lie on a line in nine groups of five, far apart. The middle of each serves its group for 2 + 1 + 0 + 1 + 2.
#[test]
fn copies_end_on_the_medians_of_their_readers() {
    let (mut builder, place) = (Problem::builder(), |s: u32| s / 5 * 100 + s % 5);
    builder.add_fragment(Fragment::new("f", 1).copies(9));
    for s in 0..45 {
        builder.add_site(Site::new(s.to_string())).add_access(s.to_string(), "f", 1);
        (0..45).for_each(|to| {
            _ = builder.set_unit_cost(s.to_string(), to.to_string(), place(s).abs_diff(place(to)))
        });
    }
    let problem = builder.build().unwrap();
    let solution = problem.solve(&Options::default().threads(1).steps(500)).unwrap();
    assert_eq!((solution.exact_cost(), solution.lower_bound()), (Some(54.into()), Some(54.into())));
}

#[test]
fn a_stored_problem_and_result_with_copies_open() {
    Desk::new()
        .put("p.json", include_str!("stored/copies-problem-1.json"))
        .put("r.json", include_str!("stored/copies-result-1.json"))
        .run("check p.json r.json --json")
        .exits(0, &["\"cost\": 2358,", "\"imbalance\": 0,"]);
}

#[test]
fn check_and_explain_agree_with_solve() {
    let desk = Desk::new();
    desk.put("p.json", std::fs::read(format!("{EXAMPLES}/cluster.json")).unwrap());
    let result = desk.run("solve p.json --steps 300 --json --output r.json").ok().json();
    let verdict = desk.run("check p.json r.json --json").ok().json();
    assert_eq!([&verdict["cost"], &verdict["imbalance"]], [&result["cost"], &result["imbalance"]]);
    let copy = result["placement"]["orders-0"][1].as_str().unwrap();
    desk.run(&format!("explain p.json r.json orders-0 --copy {copy}"))
        .exits(0, &["the site is down", "max_per_zone is 1", "needs 2"]);
}

#[test]
fn what_cannot_be_meant_is_refused_by_name() {
    let refused = |code: i32, changes: Value, words: &[&str]| {
        _ = solve(&problem(&[9.; 3], &[1.], changes)).exits(code, words)
    };
    refused(3, json!({"fragments/0/copies": 4}), &["p ", "4 copies"]);
    let one_zone =
        json!({"fragments/0/copies": 3, "sites/0/zone": "z", "sites/1/zone": "z", "max_per_zone": 1});
    refused(3, one_zone, &["p ", "max_per_zone"]);
    refused(2, json!({"fragments/0/current": ["a", "a"]}), &["\"p\"", "twice"]);
    refused(2, json!({"balance": {"sizes": 0.1}}), &["\"sizes\"", "\"size\""]);
    refused(
        2,
        json!({"fragments/0/copies": {"min": 1, "max": 2}, "balance": {"size": 0.1}}),
        &["\"p\"", "range"],
    );
    let desk = Desk::new();
    desk.put("p.json", cluster(3, 3, &[1], 2).to_string())
        .run("solve p.json --algorithm tabu")
        .exits(2, &["tabu", "copies"]);
}
