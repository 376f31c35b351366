//! What every kernel must pass. The firmware's `conformance` runs these on Cortex-M cores, so they do without `std`.

use alloc::vec::Vec;

use devns_core::{Algorithm, Kernel, Problem, Search, Settings, State};

use crate::model::{Dice, assortment, dirty, kernels, storage};

pub const ALGORITHMS: [Algorithm; 3] = [Algorithm::Devns, Algorithm::DevnsPaper, Algorithm::Tabu];

pub fn best(
    problem: Problem<'_>,
    settings: Settings,
    start: Option<&[u16]>,
    slice: u64,
) -> Option<(Vec<u16>, u64)> {
    let memory = &mut dirty(problem.shape().search_bytes())[1..];
    let mut search = match start {
        Some(start) => Search::resume(problem, settings, start, memory),
        None => Search::new(problem, settings, memory),
    }
    .unwrap();
    while search.advance(slice) {}
    search.best().map(|(placement, cost)| (placement.to_vec(), cost))
}

#[cfg_attr(test, test)]
pub fn each_delta_is_the_difference_of_two_full_costs() {
    for (model, kernel) in
        assortment(1).iter().flat_map(|model| kernels().into_iter().map(move |kernel| (model, kernel)))
    {
        let (mut builder, dice) = (model.builder(), &mut Dice::new(2));
        let problem = builder.build().unwrap();
        let memory = &mut dirty(problem.shape().state_bytes())[1..];
        let mut state = State::new(problem, kernel, &dice.placement(model), memory).unwrap();
        for round in 0..100 {
            if round == 50 {
                assert_eq!(state.repair(), model.is_feasible(state.placement()));
            }
            let before = model.cost(state.placement());
            let (j, k, site) = (dice.below(model.m), dice.below(model.m), dice.below(model.n) as u16);
            let (delta, is_feasible);
            if dice.one_in(2) {
                (delta, is_feasible) = (state.move_delta(j, site), state.move_is_feasible(j, site));
                state.apply_move(j, site);
                assert_eq!(state.placement()[j], site);
            } else {
                (delta, is_feasible) = (state.swap_delta(j, k), state.swap_is_feasible(j, k));
                state.apply_swap(j, k);
            }
            let after = model.cost(state.placement());
            assert_eq!(delta, after as i64 - before as i64);
            assert_eq!((state.cost(), problem.cost(state.placement())), (after, Ok(after)));
            assert_eq!([is_feasible, state.is_feasible()], [model.is_feasible(state.placement()); 2]);
        }
    }
}

#[cfg_attr(test, test)]
pub fn every_kernel_and_slicing_ends_where_the_scalar_one_does() {
    let mut found = 0;
    for model in assortment(5) {
        let mut builder = model.builder();
        let problem = builder.build().unwrap();
        for algorithm in ALGORITHMS {
            let settings = Settings::new().algorithm(algorithm).seed(9).budget(200);
            let scalar = best(problem, settings.kernel(Kernel::Scalar), None, 1);
            kernels()
                .into_iter()
                .for_each(|kernel| assert_eq!(best(problem, settings.kernel(kernel), None, 77), scalar));
            if let Some((placement, cost)) = scalar {
                assert!(model.is_feasible(&placement) && model.cost(&placement) == cost, "{algorithm:?}");
                found += 1;
            }
        }
    }
    assert!(found > 90, "{found}");
}

/// The table of swap deltas is private. But while tabu search goes downhill, each step must be the steepest.
#[cfg_attr(test, test)]
pub fn a_tabu_step_is_the_best_swap() {
    for model in assortment(7).iter().filter(|model| model.capacities[0][0] == 1) {
        let (mut builder, start) = (model.builder(), Vec::from_iter(0..model.n as u16));
        let problem = builder.build().unwrap();
        let settings = Settings::new().algorithm(Algorithm::Tabu);
        let mut search =
            Search::resume(problem, settings, &start, storage(problem.shape().search_bytes())).unwrap();
        let mut state =
            State::new(problem, Kernel::Scalar, &start, storage(problem.shape().state_bytes())).unwrap();
        let pairs = || (0..model.m).flat_map(|j| (0..j).map(move |k| (j, k)));
        while let Some(steepest) =
            pairs().map(|(j, k)| state.swap_delta(j, k)).min().filter(|&delta| delta < 0)
        {
            search.advance(1);
            let (placement, cost) = search.best().unwrap();
            assert_eq!((cost as i64, cost), (state.cost() as i64 + steepest, model.cost(placement)));
            state.reset(placement).unwrap();
        }
    }
}
