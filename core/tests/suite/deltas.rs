use devns_core::{Kernel, State};

use crate::model::{Dice, assortment, storage};

#[test]
fn improving_ends_where_no_move_or_swap_is_better() {
    let mut repaired = 0;
    for model in assortment(3).iter().filter(|model| model.m < 100) {
        let mut builder = model.builder();
        let (problem, start) = (builder.build().unwrap(), Dice::new(4).placement(model));
        let mut state =
            State::new(problem, Kernel::Auto, &start, storage(problem.shape().state_bytes())).unwrap();
        if state.repair() {
            repaired += 1;
            while state.improve() {}
            assert!(model.is_feasible(state.placement()));
            for j in 0..model.m {
                assert!(
                    (0..model.n as u16).all(|s| state.move_delta(j, s) >= 0 || !state.move_is_feasible(j, s))
                );
                assert!((0..model.m).all(|k| state.swap_delta(j, k) >= 0 || !state.swap_is_feasible(j, k)));
            }
        }
    }
    assert!(repaired > 20, "{repaired}");
}

#[cfg(target_arch = "aarch64")]
#[test]
fn arm_selects_neon() {
    assert_eq!(Kernel::Auto.resolve(), Ok(Kernel::Neon));
}
