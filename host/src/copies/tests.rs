//! Deltas against direct sums and the exact evaluator, and what the descents do and leave alone.

#[path = "../../tests/suite/replicated/generate.rs"]
mod generate;

use serde_json::{Value, json};

use super::focus::Focus;
use super::score::{Score, Strict};
use super::state::State;
use super::{Scope, Units, descend_safely};
use crate::engine::{Clock, untimed};
use crate::instance::Instance;
use crate::model::candidate::Candidate;
use crate::model::decimal::{Zero, approximate};
use crate::model::problem::Problem;
use crate::plan::cluster::Cluster;
use crate::proof::counting;
use crate::random::Random;

#[test]
fn every_delta_is_the_change_in_the_exact_figures() {
    let (mut changes, mut feasible) = (0, 0);
    for seed in 0..200 {
        let problem = Problem::parse(generate::random_problem(seed, 5, 6).to_string()).unwrap();
        let (instance, mut random) = (Instance::new(&problem).unwrap(), Random::new(seed));
        if counting::infeasibility(&instance).is_some() {
            continue;
        }
        let units = Units::new(&instance, &instance.bars);
        let (mut state, mut focus) = (State::new(&units, None), Focus::<Score>::new(units.n));
        let judge = Strict::new(&state);
        for step in 0..120 {
            if step % 4 == 0 {
                focus.load(&state, &judge, random.below(units.len()));
            }
            let (count, before) = (state.sites[focus.unit].len(), state.score());
            let priced = match random.below(4) {
                0 if count > 0 => focus.drop(&state, &judge, random.below(count)),
                1 if count > 0 => focus.promote(&state, &judge, random.below(count)),
                _ => focus.arrive(&state, &judge, random.below(units.n) as u16),
            };
            let Some(priced) = priced else { continue };
            focus.apply(&mut state, &judge, &priced);
            let direct = state.recounted();
            assert_eq!((state.total, &state.excess), (direct.total, &direct.excess), "seed {seed}");
            assert!(problem.has_missing_links() || before + priced.value == direct.score(), "seed {seed}");
            let exact = Candidate::new(&problem, state.layout());
            assert_eq!(exact.is_some(), state.score().is_feasible(), "seed {seed}");
            changes += 1;
            let Some(exact) = exact else { continue };
            assert_eq!(
                (approximate(&exact.cost), exact.moved),
                (state.total.cost, state.total.moves as usize),
                "seed {seed}"
            );
            assert_eq!(exact.imbalance.is_zero(), state.score().is_sound(), "seed {seed}");
            feasible += 1;
        }
    }
    assert!(changes > 5000 && feasible > 500, "{changes} {feasible}");
}

/// A fragment of size 1: its current site, and its costs on a and b.
type Row = (Option<&'static str>, i32, i32);
const A: Option<&str> = Some("a");
const B: Option<&str> = Some("b");
const C: Option<&str> = Some("c");

/// Runs on sites a and b of this capacity and a draining site c. The fragments are named 0, 1, ….
fn with_instance<T>(
    capacity: usize,
    rows: &[Row],
    mut document: Value,
    run: impl FnOnce(&Instance<'_>, Clock<'_>) -> T,
) -> T {
    let fragment = |(j, (current, a, b)): (usize, &Row)| json!({"name": j, "size": 1, "current": current, "site_cost": {"a": a, "b": b}});
    document["fragments"] = rows.iter().enumerate().map(fragment).collect();
    document["sites"] = json!([
        {"name": "a", "capacity": capacity}, {"name": "b", "capacity": capacity}, {"name": "c", "capacity": 9, "state": "drain"},
    ]);
    let problem = Problem::parse(document.to_string()).unwrap();
    untimed(|clock| run(&Instance::new(&problem).unwrap(), clock))
}

#[test]
fn the_safe_descent_moves_only_to_repair_or_to_gain() {
    let descend = |capacity, rows: &[Row], apart: Value| {
        with_instance(capacity, rows, json!({"apart": apart}), |instance, clock| {
            let (layout, steps) = descend_safely(Cluster::today(instance), Scope::All, clock);
            Candidate::new(instance.problem, layout)?;
            Some(Vec::from_iter(steps.iter().map(|step| (step.fragment, step.to.unwrap()))))
        })
    };
    let (free, pair) = (|| json!([]), json!([{"fragments": [0, 1]}]));
    assert_eq!(descend(9, &[(A, 0, 1), (B, 1, 1), (A, 2, 1)], free()), Some(vec![(2, 1)]));
    assert_eq!(descend(9, &[(C, 2, 1), (None, 0, 1)], free()), Some(vec![(1, 0), (0, 1)]));
    assert_eq!(descend(9, &[(A, 0, 1), (A, 0, 1)], pair), Some(vec![(0, 1)]));
    assert_eq!(descend(1, &[(A, 0, 1), (A, 0, 1)], free()), Some(vec![(0, 1)]));
    // The first has room only in the second pass.
    assert_eq!(descend(2, &[(A, 1, 0), (B, 0, 1), (B, 1, 0)], free()), Some(vec![(1, 0), (0, 1)]));
    assert_eq!(descend(1, &[(A, 0, 0), (B, 0, 0), (C, 0, 0)], free()), None);
}

#[test]
fn tidying_undoes_just_the_moves_that_gain_nothing() {
    let tidy = |capacity, rows: &[Row], document: Value, placement: &[u16]| {
        with_instance(capacity, rows, document, |instance, clock| {
            Units::new(instance, &instance.bars)
                .tidy(&placement.into(), Scope::Returns, clock)
                .primaries()
                .unwrap()
        })
    };
    let traffic = || json!({"traffic": [{"from": 0, "to": 1, "amount": 5}]});
    let together = || json!({"together": [{"fragments": [0, 1, 2]}]});
    assert_eq!(tidy(9, &[(A, 1, 1), (A, 2, 1)], json!({}), &[1, 1]), [0, 1]);
    assert_eq!(tidy(1, &[(A, 2, 1), (B, 2, 1)], json!({}), &[1, 0]), [0, 1]);
    assert_eq!(tidy(1, &[(A, 2, 1), (B, 1, 1)], json!({}), &[1, 0]), [1, 0]);
    assert_eq!(tidy(9, &[(A, 1, 1), (A, 1, 1)], traffic(), &[1, 1]), [0, 0]);
    assert_eq!(tidy(9, &[(A, 2, 1), (A, 1, 1)], traffic(), &[1, 1]), [1, 1]);
    assert_eq!(tidy(2, &[(A, 1, 1), (A, 1, 1), (None, 0, 0)], traffic(), &[1, 1, 0]), [1, 1, 0]);
    assert_eq!(tidy(9, &[(A, 0, 0), (A, 0, 0), (B, 0, 0)], together(), &[1, 1, 1]), [0, 0, 0]);
    // The first has room to go back only after the pair has gone.
    let chain = json!({"traffic": [{"from": 1, "to": 2, "amount": 5}]});
    assert_eq!(tidy(3, &[(A, 1, 1), (B, 1, 1), (B, 1, 1), (None, 0, 0)], chain, &[1, 0, 0, 0]), [0, 1, 1, 0]);
    // A together group does not send one member away for another to go back.
    assert_eq!(
        tidy(9, &[(A, 0, 0), (B, 0, 0)], json!({"together": [{"fragments": [0, 1]}]}), &[1, 1]),
        [1, 1]
    );
    assert_eq!(tidy(9, &[(A, 0, 0), (B, 0, 0), (B, 0, 0)], together(), &[1, 1, 1]), [1, 1, 1]);
}
