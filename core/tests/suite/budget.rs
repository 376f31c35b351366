//! A move budget costs nothing where it does not bind, and is used well where it does.

use devns_core::{Apart, Settings};

use crate::conformance::best;
use crate::model::{Dice, Model};

/// Flat, layered, and tied by replicas. Each is feasible today, and moves are dear enough that many fragments stay.
fn models() -> [Model; 3] {
    let dice = &mut Dice::new(13);
    [(30, 10, 0), (120, 6, 0), (120, 6, 40)].map(|(m, n, replicas)| {
        let mut model = Model::plain(dice, m, n, 2, 100);
        model.capacities[0].iter_mut().for_each(|capacity| *capacity *= 2);
        model.apart = (0..replicas).map(|j| (vec![2 * j, 2 * j + 1], Apart::Site)).collect();
        model.current = model.plant(dice).into_iter().map(Some).collect();
        model.move_price = 25;
        model
    })
}

fn solve(model: &Model, max_moves: Option<usize>, seed: u64) -> (Vec<u16>, u64) {
    let model = Model { max_moves: max_moves.map(|limit| limit as u32), ..model.clone() };
    let found =
        best(model.builder().build().unwrap(), Settings::new().seed(seed).budget(600), None, 50).unwrap();
    assert!(model.is_feasible(&found.0) && model.cost(&found.0) == found.1);
    found
}

#[test]
fn a_budget_that_does_not_bind_changes_nothing() {
    for (model, seed) in models().iter().flat_map(|model| [1, 2, 3].map(|seed| (model, seed))) {
        let free = solve(model, None, seed);
        let ample = model.moved(&free.0).count() * 5 / 4;
        assert!(ample < model.m, "{ample} of {}", model.m);
        for limit in [ample, model.m - 1] {
            assert_eq!(solve(model, Some(limit), seed), free, "{limit} of {}, seed {seed}", model.m);
        }
    }
}

/// The best moves are made first, so a part of the moves gives at least that part of the saving.
#[test]
fn a_budget_that_binds_is_kept_and_used() {
    for model in &models() {
        let today = model.cost(&model.current.iter().flatten().copied().collect::<Vec<_>>());
        let (placement, free) = solve(model, None, 1);
        for tenths in [2, 5, 8, 9] {
            let (_, cost) = solve(model, Some(model.moved(&placement).count() * tenths / 10), 1);
            assert!(
                10 * (today - cost) >= tenths as u64 * (today - free),
                "{tenths}: {today}, {cost}, {free}"
            );
        }
    }
}
