//! A time limit and a stop end every stage of a solve. Time here is a counter that each reading advances.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::{Options, solve};
use crate::engine::{ALGORITHMS, Clock, Timer};
use crate::instance::Instance;
use crate::model::problem::Problem;
use crate::plan::{route, with_grace};
use crate::proof::{bound, exact};
use crate::random::Random;

const TICK: Duration = Duration::from_millis(1);

/// Runs with a timer whose stop flag is set from the given reading on. Returns the number of readings too.
fn timed<T>(stop_at: u32, run: impl FnOnce(&Timer<'_>) -> T) -> (T, u32) {
    let (start, readings, stop) = (Instant::now(), AtomicU32::new(0), AtomicBool::new(false));
    let now = || {
        let reading = readings.fetch_add(1, Relaxed);
        stop.store(reading >= stop_at, Relaxed);
        start + TICK * reading
    };
    (run(&Timer::new(&now, &stop)), readings.load(Relaxed))
}

fn limited<T>(ticks: Option<u32>, run: impl FnOnce(Clock<'_>) -> T) -> (T, u32) {
    timed(u32::MAX, |timer| run(timer.clock(ticks.map(|ticks| TICK * ticks))))
}

/// One fragment to a site, with random traffic and unit costs.
fn assignment(size: usize) -> Problem {
    let mut random = Random::new(1);
    let cells: String = (0..2 * size * size).map(|_| format!(" {}", 1 + random.below(99))).collect();
    Problem::parse(format!("{size}{cells}")).unwrap()
}

/// The fragments of two full sites trade places, with room for one more on the first or on a third.
fn trade(count: usize, needs_stopovers: bool) -> (Problem, Vec<u16>) {
    let sites = [
        ("a", count / 2 + usize::from(!needs_stopovers)),
        ("b", count / 2),
        ("c", usize::from(needs_stopovers)),
    ]
    .map(|(name, room)| json!({"name": name, "capacity": room}));
    let fragment = |j: usize| {
        let (current, wanted) = if j.is_multiple_of(2) { ("a", "b") } else { ("b", "a") };
        json!({"name": j.to_string(), "size": 1, "current": current, "site_cost": {current: 1, wanted: 0, "c": 9}})
    };
    let fragments: Vec<Value> = (0..count).map(fragment).collect();
    let document =
        json!({"sites": sites, "fragments": fragments, "unit_cost": [[0, 1, 1], [1, 0, 1], [1, 1, 0]]});
    (Problem::parse(document.to_string()).unwrap(), (0..count).map(|j| 1 - j as u16 % 2).collect())
}

#[test]
fn a_time_limit_ends_every_method() {
    let problem = assignment(16);
    for (algorithm, ..) in ALGORITHMS {
        for steps in [None, Some(u64::MAX)] {
            let options =
                Options { algorithm, steps, ..Options::default().threads(1).time_limit(300 * TICK) };
            let (solution, readings) =
                timed(u32::MAX, |timer| solve(&problem, &options, timer, &mut |_| ControlFlow::Continue(())));
            assert!(
                solution.unwrap().exact_cost().is_some() && (280..320).contains(&readings),
                "{algorithm}: {readings}"
            );
        }
    }
}

#[test]
fn a_time_limit_ends_the_bound() {
    let fragment = |j: u32| json!({"name": j.to_string(), "size": j, "site_cost": {"b": 40 - j}});
    let document = json!({
        "sites": [{"name": "a", "capacity": 50}, {"name": "b", "capacity": 200}],
        "fragments": Vec::from_iter((1..20).map(fragment)),
        "unit_cost": [[0, 1], [1, 0]],
    });
    let problem = Problem::parse(document.to_string()).unwrap();
    let instance = Instance::new(&problem).unwrap();
    let run = |ticks| limited(Some(ticks), |clock| bound::lower_bound(&instance, clock));
    let ((cut, few), (whole, many)) = (run(5), run(1000));
    assert!(few <= 6 && many > 20 && cut <= whole, "{few} {many}");
}

#[test]
fn a_time_limit_ends_the_exact_search() {
    let problem = assignment(30);
    let instance = Instance::new(&problem).unwrap();
    let (outcome, readings) = limited(Some(10), |clock| {
        exact::search(&instance, exact::Goal::Cheapest(&|_| true), i64::MAX, clock)
    });
    assert!(!outcome.is_complete && outcome.best.is_some() && readings <= 12, "{readings}");
}

#[test]
fn planning_outlasts_a_time_limit_or_a_stop_but_not_for_long() {
    // Each safe move reads the clock, so the long plans take 5 s and 10 s of this time.
    for (count, needs_stopovers, most_late, most_stopped) in
        [(40, true, 50, 50), (10_000, true, 1250, 2250), (10_000, false, 1250, 2250)]
    {
        let (problem, target) = trade(count, needs_stopovers);
        let instance = Instance::new(&problem).unwrap();
        let run =
            |clock: Clock<'_>| route(&instance, &target[..].into(), with_grace(&instance, clock)).is_ok();
        assert!(limited(None, run).0);
        let (late, stopped) = (limited(Some(0), run), timed(0, |timer| run(timer.clock(None))));
        assert!(late.0 == (count == 40) && late.1 < most_late, "{late:?}");
        assert!(stopped.0 == (count == 40) && stopped.1 < most_stopped, "{stopped:?}");
    }
}

#[test]
fn a_time_limit_or_a_stop_ends_a_rebalance_with_a_plan() {
    let (problem, _) = trade(10_000, true);
    for (limit, stop_at) in [(300 * TICK, u32::MAX), (Duration::MAX, 300)] {
        let options = Options::default().threads(1).time_limit(limit);
        let (solution, readings) =
            timed(stop_at, |timer| solve(&problem, &options, timer, &mut |_| ControlFlow::Continue(())));
        assert!(solution.unwrap().plan().is_some() && readings < 6000, "{readings}");
    }
}

#[test]
fn a_time_limit_or_a_stop_ends_the_multilevel_search() {
    let (sites, ring) = ((0..8).map(|s| json!({"name": s, "capacity": 330})), 0..2500);
    let fragments = ring.clone().map(|j| json!({"name": j, "size": 1}));
    let traffic = ring.map(|j| json!({"from": j, "to": (j + 1) % 2500, "amount": 1}));
    let document = json!({"sites": Value::from_iter(sites), "fragments": Value::from_iter(fragments), "traffic": Value::from_iter(traffic)});
    let problem = Problem::parse(document.to_string()).unwrap();
    assert!(crate::multilevel::suits(&Instance::new(&problem).unwrap()));
    let options = Options::default().threads(2).steps(u64::MAX);
    for (options, stop_at) in [(options.clone().time_limit(TICK * 300), u32::MAX), (options, 300)] {
        let status = |timer: &Timer<'_>| {
            solve(&problem, &options, timer, &mut |_| ControlFlow::Continue(())).unwrap().status()
        };
        assert_eq!(timed(stop_at, status).0, crate::Status::Feasible);
    }
}

/// What a controller can hold must never take the multilevel path, or the two would differ.
#[test]
fn the_core_needs_at_least_what_the_choice_of_search_assumes() {
    // The host pads rows to 16 sites, so these shapes take as much on a controller but for alignment.
    for (m, n) in [(500, 16), (1000, 16), (400, 48)] {
        let problem = crate::multilevel::tests::random_problem(1, m, n, 9);
        let instance = Instance::new(&problem).unwrap();
        let shape = instance.shape().resources(1).apart_members(0);
        assert!(instance.least_core_bytes() <= shape.problem_bytes() + shape.search_bytes() - 256 * 256 * 4);
    }
}
