use devns_core::{Algorithm, Builder, Error, Kernel, NO_SITE, Search, Settings, Shape, State};

use crate::conformance::best;
use crate::model::{Dice, storage};
use crate::replicated::Replicated;

fn builder(shape: Shape) -> Builder<'static> {
    Builder::new(shape, storage(shape.problem_bytes())).unwrap()
}

#[test]
fn the_cost_of_any_placement_is_the_formula() {
    let dice = &mut Dice::new(20);
    for round in 0..100 {
        let naive = Replicated::new(dice, (9, 6, 4), [100, 100_000][round % 2], round % 3 > 0);
        let at = (0..9).map(|_| naive.random_sites(dice)).collect();
        assert_eq!(naive.builder().build().unwrap().cost(&naive.padded(&at)), Ok(naive.cost(&at)));
    }
}

#[test]
fn small_problems_match_brute_force() {
    let (dice, mut feasible) = (&mut Dice::new(21), 0);
    for round in 0..80 {
        let dimensions = [(3, 4, 3), (4, 4, 2)][round / 2 % 2];
        let naive = Replicated::new(dice, dimensions, [100, 100_000][round / 4 % 2], round % 2 == 1);
        let optimum = naive.brute_force();
        let settings = Settings::new().target(optimum.unwrap_or(0));
        let found = best(naive.builder().build().unwrap(), settings, None, 1000);
        assert_eq!(found.as_ref().map(|best| best.1), optimum, "round {round}");
        feasible += found.iter().filter(|best| naive.is_feasible(&naive.sets(&best.0))).count();
    }
    assert!(feasible > 50, "{feasible}");
}

#[test]
fn larger_results_keep_every_rule_however_they_are_sliced_or_resumed() {
    let (dice, mut found) = (&mut Dice::new(22), 0);
    for round in 0..24 {
        let dimensions = [(20, 8, 3), (40, 12, 5), (300, 9, 3)][round % 3];
        let naive = Replicated::new(dice, dimensions, [100, 100_000][round / 2 % 2], round % 2 == 1);
        let (mut builder, settings) = (naive.builder(), Settings::new().budget(600));
        let problem = builder.build().unwrap();
        let result = best(problem, settings, None, 1);
        assert_eq!(result, best(problem, settings.kernel(Kernel::Scalar), None, 77));
        let Some((placement, cost)) = result else { continue };
        let at = naive.sets(&placement);
        assert!(naive.is_feasible(&at) && naive.cost(&at) == cost, "round {round}");
        assert_eq!(best(problem, settings.budget(0), Some(&placement), 1), Some((placement.clone(), cost)));
        assert!(best(problem, settings.budget(20), Some(&placement), 1).unwrap().1 <= cost);
        found += 1;
    }
    assert!(found > 12, "{found}");
}

#[test]
fn a_feasible_today_is_never_lost_and_no_move_is_made_for_nothing() {
    let dice = &mut Dice::new(23);
    for _ in 0..10 {
        let mut naive = Replicated::new(dice, (12, 6, 3), 100, false);
        let (placement, cost) =
            best(naive.builder().build().unwrap(), Settings::new().budget(50), None, 50).unwrap();
        naive.today = naive.sets(&placement);
        assert!(
            best(naive.builder().build().unwrap(), Settings::new().budget(3), None, 1).unwrap().1 <= cost
        );
        naive.model.unit_costs = vec![vec![Some(0); 6]; 6];
        naive.model.site_costs = vec![vec![0; 6]; 12];
        let free = best(naive.builder().build().unwrap(), Settings::new().budget(200), None, 200);
        assert_eq!(free, Some((placement, 0)));
    }
}

#[test]
fn misuse_is_an_error() {
    let mut single = builder(Shape::new(2, 3));
    let refused = [single.set_copies(0, 1, 1), single.set_writes(0, 0, 1), single.add_current(0, 0)];
    assert_eq!(refused, [Err(Error::Copies); 3]);
    assert_eq!(Shape::new(2, 3).copies(4).problem_bytes(), usize::MAX);

    let shape = Shape::new(2, 3).copies(2);
    let mut b = builder(shape);
    let refused =
        [b.set_copies(0, 0, 1), b.set_copies(0, 2, 1), b.set_copies(0, 1, 3), b.set_max_per_zone(0, Some(0))];
    assert_eq!(refused, [Err(Error::Copies); 4]);
    let refused =
        [b.set_copies(2, 1, 1), b.pin_primary(0, Some(3)), b.set_access(3, 0, 1), b.add_current(0, 3)];
    assert_eq!(refused, [Err(Error::Index); 4]);
    b.set_access(0, 0, u32::MAX).unwrap();
    assert_eq!([b.add_access(0, 0, 1), b.set_writes(0, 0, 1 << 31)], [Err(Error::Overflow); 2]);

    let (problem, memory) = (b.build().unwrap(), storage(shape.search_bytes()));
    for placement in
        [&[0, 1][..], &[0, 0, 1, 2], &[NO_SITE, 0, 1, 2], &[0, 3, 1, 2], &[0, 1, NO_SITE, NO_SITE]]
    {
        assert_eq!(Search::resume(problem, Settings::new(), placement, memory).err(), Some(Error::Index));
    }
    assert_eq!(
        Search::new(problem, Settings::new().algorithm(Algorithm::Tabu), memory).err(),
        Some(Error::Method)
    );
    assert_eq!(State::new(problem, Kernel::Auto, &[0, 1, 0, 1], memory).err(), Some(Error::Method));
}

#[test]
fn nothing_to_place_costs_nothing() {
    let mut builder = builder(Shape::new(0, 2).copies(2));
    assert_eq!(best(builder.build().unwrap(), Settings::new(), None, 1), Some((Vec::new(), 0)));
}
