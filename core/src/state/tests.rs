//! The answers about rules that only guide a search, so that a wrong one would not show as a wrong result.

use super::{Exclusions, Layout, SearchState};
use crate::kernel::{Cpu, Scalar};
use crate::model::rules::capacity;
use crate::model::{Apart, Builder, Shape};
use crate::storage::{Arena, Storage};

const SHAPE: Shape = Shape::new(4, 4).apart_members(4);
const STATE_BYTES: usize = SearchState::need(SHAPE, Layout::Both, false).bytes();

/// Four fragments of size 2 on `placement`. Sites 0 and 1 are one zone, and 2 and 3 another.
fn with_state(placement: [u16; 4], rules: impl Fn(&mut Builder<'_>), test: impl Fn(&mut SearchState<'_>)) {
    let mut storage = Storage::<{ SHAPE.problem_bytes() }>::new();
    let mut builder = Builder::new(SHAPE, storage.as_mut()).unwrap();
    for site in 0..4 {
        builder.set_size(site.into(), 0, 2).unwrap();
        builder.set_zone(site, site / 2).unwrap();
    }
    rules(&mut builder);
    let mut storage = Storage::<STATE_BYTES>::new();
    let arena = &mut Arena::new(storage.as_mut(), STATE_BYTES).unwrap();
    let mut state =
        SearchState::new(builder.build().unwrap(), Cpu::Scalar(Scalar(None)), Layout::Both, arena);
    state.place(&placement);
    state.load();
    test(&mut state);
}

fn in_violation(state: &SearchState<'_>) -> [bool; 4] {
    [0, 1, 2, 3].map(|node| state.is_in_violation(node))
}

#[test]
fn each_rule_blames_only_its_own_nodes() {
    let check = |rules: fn(&mut Builder<'_>), violations: (i64, u64), blamed: [bool; 4]| {
        with_state([0, 0, 1, 2], rules, |state| {
            assert_eq!((state.rule_violations(), state.score().violations), violations);
            assert_eq!(in_violation(state), blamed);
        });
    };
    check(|_| (), (0, 0), [false; 4]);
    check(|b| b.set_capacity(0, 0, 3).unwrap(), (0, 1), [true, true, false, false]);
    check(|b| b.forbid(3, 2).unwrap(), (1, 1), [false, false, false, true]);
    check(|b| b.apart(&[0, 1, 2, 3], Apart::Site).unwrap(), (1, 1), [true, true, false, false]);
    check(|b| b.apart(&[0, 1, 2, 3], Apart::Zone).unwrap(), (3, 3), [true, true, true, false]);
}

#[test]
fn a_budget_blames_moved_nodes_unless_it_is_ignored() {
    for limit in 0..6 {
        let rules = |b: &mut Builder<'_>| {
            (0..3).for_each(|j| b.set_current(j, Some(0)).unwrap());
            b.set_max_moves(Some(limit));
        };
        with_state([0, 1, 2, 3], rules, |state| {
            let is_over = limit < 2;
            assert_eq!((state.moved(), state.limits_moves()), (2, limit < 4));
            assert_eq!((state.exceeds_budget(), state.is_feasible()), (is_over, !is_over));
            assert_eq!(in_violation(state), [false, is_over, is_over, false]);
            state.ignores_budget = true;
            assert_eq!(
                (state.exceeds_budget(), state.is_feasible(), state.limits_moves()),
                (is_over, true, false)
            );
        });
    }
    with_state([0; 4], |b| b.set_max_moves(Some(0)), |state| assert!(!state.limits_moves()));
}

#[test]
fn a_conflict_excludes_its_site_or_its_zone() {
    let rules = |b: &mut Builder<'_>| {
        b.apart(&[0, 1], Apart::Site).and(b.apart(&[0, 2], Apart::Zone)).unwrap();
    };
    with_state([0, 1, 2, 3], rules, |state| {
        let exclusions = Exclusions::of(state, 0, None);
        let conflicts = [0, 1, 2, 3].map(|site| exclusions.conflict_at(state.problem(), site));
        assert_eq!(conflicts, [None, Some(1), Some(2), Some(2)]);
    });
}

#[test]
fn one_to_a_site_means_room_for_the_largest_and_not_for_two() {
    for room in 0..12 {
        let rules = |b: &mut Builder<'_>| {
            (0..4).for_each(|j| b.set_size(j, 0, 4 + j as u64 % 2).unwrap());
            (0..4).for_each(|site| b.set_capacity(site, 0, if site == 2 { room } else { 6 }).unwrap());
        };
        with_state([0; 4], rules, |state| {
            assert_eq!(capacity::fits_exactly_one(state.problem()), (5..8).contains(&room));
        });
    }
}
