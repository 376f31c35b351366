//! Problems with many fragments to a site and rules that tie them down, which the tuned method shakes.

use devns_core::{Apart, Kernel, Settings};

use crate::conformance::best;
use crate::model::{Dice, Model, kernels};

/// Rings of six fragments, each with a replica in another zone. A ring costs nothing on the site that reads it, but
/// the replicas of half its fragments are in that zone today, and the budget has not one move to spare.
fn rings_behind_replicas(rings: usize, dice: &mut Dice) -> Model {
    let (tables, n) = (6 * rings, 8);
    let readers: Vec<usize> = (0..rings).map(|_| dice.below(n)).collect();
    let current_site = |j: usize| match (j / tables, j % 2) {
        (0, _) => readers[j / 6] + 2,
        (_, 0) => readers[j % tables / 6],
        _ => readers[j % tables / 6] + 4,
    };
    Model {
        m: 2 * tables,
        n,
        sizes: vec![vec![1; 2 * tables]],
        capacities: vec![vec![tables as u64; n]],
        unit_costs: (0..n).map(|a| (0..n).map(|b| Some((a != b).into())).collect()).collect(),
        site_costs: vec![vec![0; n]; 2 * tables],
        access: (0..rings).map(|ring| (readers[ring], 6 * ring, 20 + dice.below(80) as u32)).collect(),
        traffic: (0..tables).map(|j| (j, j / 6 * 6 + (j + 1) % 6, 500 + dice.below(500) as u32)).collect(),
        apart: (0..tables).map(|j| (vec![j, tables + j], Apart::Zone)).collect(),
        current: (0..2 * tables).map(|j| Some((current_site(j) % n) as u16)).collect(),
        max_moves: Some(9 * rings as u32),
        states: vec![Default::default(); n],
        ..Model::default()
    }
}

#[test]
fn rings_eject_replicas_within_an_exact_budget() {
    for seed in 0..4 {
        let model = rings_behind_replicas(30, &mut Dice::new(seed));
        let settings = Settings::new().seed(seed).budget(4000);
        let (placement, cost) = best(model.builder().build().unwrap(), settings, None, 4000).unwrap();
        assert!(model.is_feasible(&placement));
        assert_eq!((cost, model.cost(&placement)), (0, 0), "seed {seed}");
    }
}

/// The rings can go their ways one by one, so the best use of a smaller budget is on those that are read most.
#[test]
fn a_short_budget_goes_to_the_rings_that_gain_most() {
    for (seed, affordable) in [(1, 1), (2, 7), (3, 20)] {
        let mut model = rings_behind_replicas(30, &mut Dice::new(seed));
        model.max_moves = Some(9 * affordable as u32);
        let mut reads: Vec<u64> = model.access.iter().map(|access| access.2.into()).collect();
        reads.sort_unstable();
        let optimum: u64 = reads[..30 - affordable].iter().sum();
        let found = best(model.builder().build().unwrap(), Settings::new().budget(8000), None, 8000);
        assert_eq!(found.map(|best| best.1), Some(optimum), "{affordable} rings");
    }
}

#[test]
fn any_mix_of_rules_is_kept_on_every_kernel() {
    let (dice, mut found) = (&mut Dice::new(11), 0);
    for round in 0..36 {
        let (m, n, range) = ([48, 90][round % 2], 9, [100, 100_000, 1 << 24][round % 3]);
        let mut model = Model::plain(dice, m, n, 2, range).with_rules(dice);
        // More conflicting fragments than are looked up at once.
        model.apart.push(((0..6).map(|k| 8 * k + 4).collect(), Apart::Site));
        model.max_moves = Some((m / 2 + dice.below(m / 2)) as u32);
        let mut builder = model.builder();
        let (problem, settings) = (builder.build().unwrap(), Settings::new().budget(500));
        let scalar = best(problem, settings.kernel(Kernel::Scalar), None, 1);
        for kernel in kernels() {
            assert_eq!(best(problem, settings.kernel(kernel), None, 77), scalar, "round {round}");
        }
        if let Some((placement, cost)) = scalar {
            assert!(model.is_feasible(&placement) && model.cost(&placement) == cost, "round {round}");
            found += 1;
        }
    }
    assert!(found > 24, "{found}");
}
