//! The crate as a Rust program uses it.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use devns::{
    Algorithm, Fragment, Kernel, Number, Options, Problem, Restriction, Site, Status, StepKind, Violation,
    WarningKind,
};
use serde_json::{Value, json};

use crate::run::{Desk, feeds, reads};

fn problem(capacities: &[f64], sizes: &[f64], changes: Value) -> Problem {
    Problem::parse(crate::run::problem(capacities, sizes, changes).to_string()).unwrap()
}

fn number(text: &str) -> Number {
    text.parse().unwrap()
}

/// p and q would each gain 4 by trading places.
fn trade(capacities: &[f64], sizes: &[f64]) -> Problem {
    let access = [reads("b", "p", 4.), reads("a", "q", 4.)];
    problem(
        capacities,
        sizes,
        json!({"fragments/0/current": "a", "fragments/1/current": "b", "access": access}),
    )
}

/// Too large for a proof, so only a limit ends its search.
fn large() -> Problem {
    Problem::parse(Desk::new().run("generate paper --size 30").ok().out).unwrap()
}

#[test]
fn public_types_can_cross_threads_and_panics() {
    fn holds<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + std::fmt::Debug>() {}
    holds::<(Problem, Options, devns::Solution<'_>, devns::Error, Status, Number, Algorithm)>();
    holds::<(
        devns::Plan<'_>,
        devns::Step<'_>,
        devns::Reason<'_>,
        devns::Verdict,
        devns::Warning,
        devns::Progress,
    )>();
}

#[test]
fn numbers_are_exact_and_compare_by_value() {
    let long = "-12345678901234567890.000000000000000000001";
    assert_eq!(number(long).to_string(), long);
    assert_eq!(format!("{:>6}|{:?}", number("-1.50"), number("12e2")), "  -1.5|1200");
    assert_eq!(HashSet::from([number("100"), number("1e2"), number("100.00"), 100u8.into()]).len(), 1);
    assert_eq!((number("0.1").to_f64(), Number::try_from(0.1).unwrap()), (0.1, number("0.1")));
    assert!(number("9.5") < number("10") && number("0e999999999") == 0.into());
    for bad in ["", ".", "-", "1,5", "1_0", "1.-5", "five", "1e30", "1e-400", "1e9223372036854775807"] {
        assert!(bad.parse::<Number>().is_err(), "{bad}");
    }
    assert!(Number::try_from(f64::NAN).is_err() && Number::try_from(f64::INFINITY).is_err());
}

#[test]
fn a_solution_gives_its_figures_and_its_plan() {
    let problem = trade(&[1.5, 1.5, 1.5], &[1.5, 1., 0.25]);
    let solution = problem.solve(&Options::default().threads(1)).unwrap();
    assert_eq!((solution.exact_cost(), solution.lower_bound()), (Some(0.into()), Some(0.into())));
    assert_eq!((solution.cost_before(), solution.data_moved()), (None, Some(number("2.5"))));
    assert!(solution.sites_of("p").unwrap().eq(["b"]) && solution.sites_of("z").is_none());
    assert!(solution.reason().is_none() && solution.seconds() > 0.0);

    let plan = solution.plan().unwrap();
    let steps = plan
        .steps()
        .map(|s| (s.wave(), s.kind(), s.fragment(), s.from(), s.source(), s.to(), s.is_stopover()));
    let (a, b, c, new) = (Some("a"), Some("b"), Some("c"), solution.sites_of("r").unwrap().next());
    let expected = [
        (1, StepKind::Move, "q", b, b, c, true),
        (2, StepKind::Move, "p", a, a, b, false),
        (3, StepKind::Move, "q", c, c, a, false),
        (3, StepKind::Add, "r", None, None, new, false),
    ];
    assert_eq!(Vec::from_iter(steps), expected);
    assert!(plan.waves().map(|wave| Vec::from_iter(wave.iter().map(|step| step.wave()))).eq([
        &[1][..],
        &[2],
        &[3, 3]
    ]));
}

#[test]
fn what_blocks_a_placement_is_named() {
    let blocked = trade(&[1., 1.], &[1., 1.]);
    let solution = blocked.solve(&Options::default()).unwrap();
    let [warning] = solution.diagnostics() else { panic!("{:?}", solution.warnings()) };
    assert_eq!(
        (warning.kind(), &[warning.to_string()][..]),
        (WarningKind::CheaperIsBlocked, solution.warnings())
    );
    assert!(warning.fragments().eq(["p", "q"]) && warning.sites().eq(["a", "b"]));
    assert_eq!((solution.cost_before(), solution.plan().unwrap().steps().count()), (Some(8.into()), 0));

    let pinned = problem(&[1., 9.], &[1., 1., 1.], json!({"fragments/0/pin": "a", "fragments/2/pin": "a"}));
    let solution = pinned.solve(&Options::default()).unwrap();
    let reason = solution.reason().unwrap();
    assert!(reason.fragments().eq(["p", "r"]) && reason.sites().eq(["a"]));
    assert_eq!(
        reason.to_string(),
        "p and r need size 2 in all, but can only be on a (given pin), with room for 1"
    );
    assert!(
        solution.plan().is_none() && solution.sites_of("p").is_none() && solution.lower_bound().is_none()
    );
}

#[test]
fn check_gives_each_violation_as_a_value() {
    let changes = json!({
        "sites/0/zone": "z", "sites/1/zone": "z", "unit_cost/0/1": null, "max_moves": 0,
        "fragments/0/current": "c", "fragments/1/forbid": ["a"], "traffic": [feeds("p", "r", 1.), feeds("r", "q", 0.5)],
        "apart": [{"fragments": ["p", "q"]}, {"fragments": ["q", "r"], "level": "zone"}],
        "together": [{"fragments": ["p", "r"]}],
    });
    let problem = problem(&[2., 1., 9.], &[1., 1.5, 1.], changes);
    let verdict = problem.check([("r", "b"), ("p", "a"), ("q", "a")]).unwrap();
    assert_eq!((verdict.cost(), verdict.is_feasible()), (number("0.5"), false));
    let [
        Violation::OverCapacity { load, .. },
        Violation::NotAllowed { restriction: Restriction::Forbid, .. },
        Violation::NoLink { .. },
        Violation::SharedSite { .. },
        Violation::SharedZone { .. },
        Violation::NotTogether { .. },
        Violation::TooManyMoves { moves: 1, limit: 0, .. },
    ] = verdict.violations()
    else {
        panic!("{verdict:?}")
    };
    assert_eq!(*load, number("2.5"));
    let sentences = [
        "a is over capacity: size 2.5 of 2",
        "q may not be on a: its forbid list has the site",
        "there is no link from a to b, which p needs",
        "p and q must be apart, but share site a",
        "q and r must be apart, but share zone z",
        "p and r must be together, but are on different sites",
        "it takes 1 move, but max_moves is 0",
    ];
    assert_eq!(Vec::from_iter(verdict.violations().iter().map(Violation::to_string)), sentences);

    let desk = Desk::new();
    let file = desk.put("at.csv", "fragment,site\np,a\nq,a\nr,b\n").path("at.csv");
    assert_eq!(problem.check_file(file).unwrap().violations(), verdict.violations());
    for (pairs, words) in [
        (&[("p", "a"), ("q", "a")][..], "no site for \"r\""),
        (&[("p", "a"), ("p", "b")], "placed twice"),
        (&[("p", "d")], "no site is named"),
    ] {
        assert!(problem.check(pairs.iter().copied()).unwrap_err().to_string().contains(words));
    }
}

#[test]
fn the_price_and_the_budget_of_moves_can_be_set() {
    let mut problem = trade(&[9., 9.], &[1., 2.]);
    let cost = |problem: &Problem| problem.solve(&Options::default()).unwrap().exact_cost().unwrap();
    problem.set_move_price(number("0.5")).unwrap();
    assert_eq!(cost(&problem), number("1.5"));
    problem.set_max_moves(Some(1));
    assert!(problem.set_move_price(-1).is_err());
    assert_eq!(cost(&problem), number("4.5"));
}

#[test]
fn options_choose_the_method_the_kernel_and_the_target() {
    for name in ["devns", "devns-paper", "tabu", "pso", "anneal", "aco", "ga1", "ga2", "ga3", "hg-mts"] {
        assert_eq!(name.parse::<Algorithm>().unwrap().to_string(), name);
    }
    assert!("taboo".parse::<Algorithm>().unwrap_err().to_string().contains("\"tabu\""));
    let (problem, options) =
        (large(), Options::default().algorithm(Algorithm::Tabu).kernel(Kernel::Scalar).steps(50));
    let result: Value = serde_json::from_str(&problem.solve(&options).unwrap().to_json()).unwrap();
    assert_eq!(
        json!([result["algorithm"], result["kernel"], result["steps"]]),
        json!(["tabu", "scalar", 50])
    );
    assert!(problem.solve(&options.clone().target(u64::MAX)).unwrap().steps() < 50);
    assert!(problem.solve(&options.device("no-such-port")).is_err());
}

#[test]
fn progress_comes_on_the_calling_thread_and_can_cancel() {
    let (problem, flag, caller) = (large(), Arc::new(AtomicBool::new(false)), std::thread::current().id());
    let options = Options::default().threads(3).time_limit(Duration::from_secs(3600)).stop_on(flag.clone());
    let (mut seen, mut with_cost) = (Vec::new(), 0);
    let solution = problem.solve_with(&options, |progress| {
        assert!(std::thread::current().id() == caller && with_cost < 3);
        with_cost += usize::from(progress.cost().is_some());
        seen.push(progress.clone());
        if with_cost < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    let cost = solution.unwrap().exact_cost().unwrap();
    assert!(cost.to_f64() <= seen.last().unwrap().cost().unwrap() && !flag.load(Ordering::Relaxed));
    assert!(seen.windows(2).all(|pair| pair[0].fraction() <= pair[1].fraction()));
    assert!(seen.windows(2).all(|pair| pair[1].seconds() - pair[0].seconds() > 0.0199));
}

#[test]
fn a_panic_in_the_callback_ends_the_other_threads() {
    let (problem, options) = (large(), Options::default().threads(2).time_limit(Duration::from_secs(3600)));
    let fails = |progress: &devns::Progress| match progress.cost() {
        Some(_) => panic!("the caller's own fault"),
        None => ControlFlow::Continue(()),
    };
    assert!(std::panic::catch_unwind(|| problem.solve_with(&options, fails).is_ok()).is_err());
}

/// With many rows for each pair of sites, the evaluator prices the pairs' totals instead of the rows.
#[test]
fn many_rows_cost_what_they_add_up_to() {
    let mut builder = Problem::builder();
    let names = ["a", "b", "c"];
    for (at, name) in names.into_iter().enumerate() {
        builder.add_site(Site::new(name)).add_fragment(Fragment::new(name, 1));
        builder.set_unit_cost(name, names[(at + 1) % 3], 2 + at as u32);
    }
    for row in 0..600 {
        builder.add_traffic(names[row % 3], names[(row + 1) % 3], 0.5);
    }
    let verdict = builder.build().unwrap().check(names.map(|name| (name, name))).unwrap();
    assert_eq!(verdict.cost(), Number::from(100 * (2 + 3 + 4)));
}

#[test]
fn today_has_no_cost_if_it_lacks_a_link() {
    let mut builder = Problem::builder();
    builder.add_site(Site::new("a")).add_site(Site::new("b"));
    builder.add_fragment(Fragment::new("x", 1).current("a")).add_access("b", "x", 5).add_access("a", "x", 1);
    let before = |problem: Problem| problem.solve(&Options::default().threads(1)).unwrap().cost_before();
    assert_eq!(before(builder.build().unwrap()), Some(5.into()));
    assert_eq!(before(builder.remove_link("a", "b").build().unwrap()), None);
}
