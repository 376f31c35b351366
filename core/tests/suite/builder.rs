use devns_core::{Algorithm, Apart, Builder, Error, Kernel, Search, Settings, Shape, State};

use crate::model::storage;

fn builder(shape: Shape) -> Builder<'static> {
    Builder::new(shape, storage(shape.problem_bytes())).unwrap()
}

/// A block that was sized by hand for a release must still do, for a shape that uses only what that release had.
/// A shape that asks for a newer feature may need more.
#[test]
fn storage_never_grows_for_a_shape_without_newer_features() {
    for ((m, n, traffic, resources, members), released) in [
        ((10, 10, 90, 1, 0), [3328, 6400, 8064]),
        ((20, 20, 380, 1, 0), [11_584, 21_504, 23_872]),
        ((48, 6, 100, 2, 24), [6656, 22_208, 28_480]),
        ((2100, 24, 4066, 2, 2100), [581_952, 1_006_656, 1_242_816]),
    ] {
        let shape = Shape::new(m, n).traffic(traffic).resources(resources).apart_members(members);
        let needed = [shape.problem_bytes(), shape.state_bytes(), shape.search_bytes()];
        assert!(needed.iter().zip(released).all(|(&now, then)| now <= then), "{shape:?}: {needed:?}");
    }
}

#[test]
fn storage_never_grows_for_one_fragment_on_each_site() {
    for (n, released) in [
        (4, [3392, 2176, 3520]),
        (16, [8192, 6208, 8192]),
        (17, [11_904, 9792, 12_864]),
        (33, [29_824, 26_496, 32_704]),
        (100, [190_848, 182_720, 226_048]),
    ] {
        let mut builder = builder(Shape::new(n, n));
        for j in 0..n {
            builder.set_capacity(j as u16, 0, 1).and(builder.set_size(j, 0, 1)).unwrap();
        }
        let problem = builder.build().unwrap();
        let [devns, tabu] =
            [Algorithm::Devns, Algorithm::Tabu].map(|name| problem.search_bytes(name).unwrap());
        let needed = [devns, tabu, problem.shape().search_bytes()];
        assert!(needed.iter().zip(released).all(|(&now, then)| now <= then), "{n}: {needed:?}");
    }
}

#[test]
fn shapes_and_storage_are_checked() {
    for shape in [Shape::new(1, 0), Shape::new(usize::MAX, usize::MAX), Shape::new(1, 1).resources(0)] {
        assert_eq!(
            (shape.search_bytes(), Builder::new(shape, &mut []).err()),
            (usize::MAX, Some(Error::Shape))
        );
    }
    let shape = Shape::new(3, 2);
    assert_eq!(Builder::new(shape, storage(shape.problem_bytes() - 1)).err(), Some(Error::Storage));
    let mut builder = builder(shape);
    let problem = builder.build().unwrap();
    assert_eq!(
        Search::new(problem, Settings::new(), storage(shape.search_bytes() - 1)).err(),
        Some(Error::Storage)
    );
    assert_eq!([problem.cost(&[0, 0]), problem.cost(&[0, 0, 2])], [Err(Error::Index); 2]);
}

#[test]
fn misuse_is_an_error() {
    let mut b = builder(Shape::new(2, 2).traffic(1));
    assert_eq!(
        [b.set_size(2, 0, 1), b.set_size(0, 1, 1), b.forbid(0, 2), b.together(&[0, 5])],
        [Err(Error::Index); 4]
    );
    assert_eq!(
        [b.add_traffic(0, 1, 1), b.add_traffic(0, 1, 2), b.add_traffic(1, 0, 1)],
        [Ok(()), Ok(()), Err(Error::Full)]
    );
    assert_eq!(b.apart(&[0, 1], Apart::Site), Err(Error::Full));
    assert_eq!([b.add_access(0, 0, 1), b.set_unit_cost(0, 1, Some(1))], [Ok(()), Err(Error::Order)]);
}

#[test]
fn overflow_is_ruled_out_at_build_and_can_be_corrected() {
    let mut b = builder(Shape::new(2, 2).traffic(1));
    assert_eq!(
        [b.set_unit_cost(0, 1, Some(1 << 30)), b.set_site_cost(0, 0, 1 << 58)],
        [Err(Error::Overflow); 2]
    );
    b.set_unit_cost(0, 1, Some((1 << 30) - 1)).unwrap();
    for amount in [1 << 31, 1 << 28] {
        b.set_traffic(0, 1, amount).unwrap();
        assert_eq!(b.build().err(), Some(Error::Overflow));
    }
    b.set_traffic(0, 1, 1 << 26).unwrap();
    assert_eq!(b.build().unwrap().cost(&[0, 1]), Ok((1 << 56) - (1 << 26)));
    // An amount of 0 frees its row for another pair.
    assert_eq!([b.set_traffic(0, 1, 0), b.set_traffic(1, 0, 5)], [Ok(()); 2]);
    assert_eq!(b.build().unwrap().cost(&[1, 0]), Ok((5 << 30) - 5));
}

/// The largest access comes to just under 2⁶². On top of a site cost it would carry into the bit that bars the site.
#[test]
fn access_cannot_overflow_into_a_bar() {
    for is_forbidden in [false, true] {
        let mut b = builder(Shape::new(1, 2));
        b.set_unit_cost(0, 1, Some((1 << 30) - 1)).unwrap();
        if is_forbidden {
            b.forbid(0, 0).unwrap();
        }
        b.add_access(1, 0, 8).unwrap();
        assert_eq!(b.add_access(1, 0, u32::MAX), Err(Error::Overflow));
        let problem = b.build().unwrap();
        let state = State::new(problem, Kernel::Auto, &[0], storage(problem.shape().state_bytes())).unwrap();
        assert_eq!((state.cost(), state.is_feasible()), ((8 << 30) - 8, !is_forbidden));
    }
}

/// Each of these sums wraps to something small in the width that its terms have.
#[test]
fn no_other_sum_wraps() {
    let refuses = |fill: fn(&mut Builder<'_>) -> Result<(), Error>| {
        let mut b = builder(Shape::new(64, 2).traffic(8));
        assert_eq!(fill(&mut b).and_then(|()| b.build().map(drop)), Err(Error::Overflow));
    };
    refuses(|b| (0..2).try_for_each(|_| b.add_traffic(0, 1, 1 << 31)));
    refuses(|b| {
        [(2, 3, 1), (0, 1, 1 << 31), (0, 1, 1 << 31)].iter().try_for_each(|&(j, k, x)| b.add_traffic(j, k, x))
    });
    refuses(|b| (1..5).try_for_each(|k| b.add_traffic(0, k, 1 << 30)));
    refuses(|b| (0..4).try_for_each(|j| b.add_traffic(j, j + 4, 1 << 30)).and(b.together(&[0, 1, 2, 3])));
    refuses(|b| (0..8).try_for_each(|j| b.set_size(j, 0, 1 << 61)));
    refuses(|b| (0..64).try_for_each(|j| b.set_site_cost(j, 0, (1 << 58) - 1)));
    refuses(|b| {
        b.set_move_price(1 << 31);
        b.set_size(0, 0, 1 << 33).and(b.set_current(0, Some(0)))
    });
}

#[test]
fn nothing_to_place_costs_nothing() {
    let mut builder = builder(Shape::new(0, 2));
    let problem = builder.build().unwrap();
    assert_eq!(crate::conformance::best(problem, Settings::new(), None, 1), Some((Vec::new(), 0)));
}
