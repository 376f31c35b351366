use devns_core::Settings;

use crate::conformance::{ALGORITHMS, best};
use crate::model::{Dice, Model, assortment};

#[test]
fn small_problems_match_brute_force() {
    let dice = &mut Dice::new(6);
    for round in 0..90 {
        let range = [100, 100_000][round % 2];
        let model = match round % 3 {
            0 => Model::plain(dice, 6, 3, 3, range),
            1 => Model::plain(dice, 5, 4, 2, range).with_rules(dice),
            _ => Model::plain(dice, 5, 5, 4, range).with_one_to_a_site().with_symmetric_traffic(),
        };
        let (mut builder, optimum) = (model.builder(), model.brute_force());
        let problem = builder.build().unwrap();
        for algorithm in ALGORITHMS {
            let found =
                best(problem, Settings::new().algorithm(algorithm).target(optimum.unwrap_or(0)), None, 1000);
            assert_eq!(found.map(|best| best.1), optimum, "{algorithm:?} in round {round}");
        }
    }
}

#[test]
fn a_feasible_today_or_start_is_never_lost() {
    let dice = &mut Dice::new(8);
    for mut model in assortment(8) {
        let placement = model.plant(dice);
        let cost = model.cost(&placement);
        let resumed = best(model.builder().build().unwrap(), Settings::new().budget(0), Some(&placement), 1);
        assert_eq!(resumed, Some((placement.clone(), cost)));
        model.current = placement.iter().copied().map(Some).collect();
        for (algorithm, budget) in ALGORITHMS.into_iter().zip([0, 1, 30]) {
            let (_, after) = best(
                model.builder().build().unwrap(),
                Settings::new().algorithm(algorithm).budget(budget),
                None,
                1,
            )
            .unwrap();
            assert!(after <= model.cost(&placement));
        }
    }
}

/// Rings of ten fragments belong on the site that reads them, and no single move leads there.
#[test]
fn whole_tenants_find_their_sites() {
    let (m, n) = (400, 8);
    let model = Model {
        sizes: vec![vec![1; m]],
        capacities: vec![vec![60; n]],
        unit_costs: (0..n).map(|a| (0..n).map(|b| Some((a != b).into())).collect()).collect(),
        site_costs: vec![vec![0; n]; m],
        access: (0..m).step_by(10).map(|j| (j / 10 % n, j, 50)).collect(),
        traffic: (0..m).map(|j| (j, j / 10 * 10 + (j + 1) % 10, 1000)).collect(),
        ..Model::plain(&mut Dice::new(1), m, n, 0, 1)
    };
    let found = best(model.builder().build().unwrap(), Settings::new().budget(5000), None, 5000);
    assert_eq!(found.map(|best| best.1), Some(0));
}

#[test]
fn numbers_at_the_limits_do_not_overflow() {
    let dice = &mut Dice::new(10);
    for round in 0..12 {
        let (m, n) = [(5, 3), (40, 4), (5, 5)][round % 3];
        let mut model = Model::plain(dice, m, n, 2, 1 << 24);
        model =
            if m == n { model.with_one_to_a_site().with_symmetric_costs() } else { model.with_rules(dice) };
        model.unit_costs.iter_mut().flatten().flatten().for_each(|cost| *cost <<= if m == 5 { 4 } else { 2 });
        model.move_price = 0;
        model.plant(dice);
        let scale = |amount: &mut u64| *amount <<= 52;
        model.sizes[0].iter_mut().chain(&mut model.capacities[0]).for_each(scale);
        for algorithm in ALGORITHMS {
            let found = best(
                model.builder().build().unwrap(),
                Settings::new().algorithm(algorithm).budget(1500),
                None,
                1500,
            );
            let (placement, cost) = found.unwrap_or_else(|| panic!("{algorithm:?} in round {round}"));
            assert!(model.is_feasible(&placement) && model.cost(&placement) == cost);
        }
    }
}
