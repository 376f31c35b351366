//! Searches that link only some methods, and take the least memory.

use devns_core::{Algorithm, AllMethods, Builder, Error, Methods, Problem, Search, Settings, Shape};

use crate::conformance::{ALGORITHMS, best};
use crate::model::{Dice, Model, assortment, dirty, storage};

pub struct Annealing;

impl Methods for Annealing {
    const ANNEALING: bool = true;
}

fn best_with<M: Methods>(
    problem: Problem<'_>,
    settings: Settings,
    bytes: usize,
) -> Result<Option<(Vec<u16>, u64)>, Error> {
    let memory = &mut dirty(bytes)[1..];
    let mut search = Search::with_methods::<M>(problem, settings, None, memory)?;
    while search.advance(50) {}
    Ok(search.best().map(|(placement, cost)| (placement.to_vec(), cost)))
}

#[test]
fn the_least_memory_gives_the_same_placement() {
    let (dice, mut models, mut small) = (&mut Dice::new(30), assortment(30), 0);
    // Symmetric costs take the triangle, here with together groups and a budget of moves too.
    models.extend((0..6).map(|_| Model::plain(dice, 19, 11, 9, 100).with_rules(dice).with_symmetric_costs()));
    for model in models {
        let mut builder = model.builder();
        let problem = builder.build().unwrap();
        let is_small = problem.has_small_site_costs();
        small += usize::from(is_small);
        let mut lean =
            model.builder_in(if is_small { model.shape().small_site_costs() } else { model.shape() });
        let lean = lean.build().unwrap();
        for algorithm in ALGORITHMS {
            let (settings, bytes) =
                (Settings::new().algorithm(algorithm).budget(150), lean.search_bytes(algorithm).unwrap());
            assert!(bytes <= model.shape().search_bytes());
            assert_eq!(best_with::<AllMethods>(lean, settings, bytes), Ok(best(problem, settings, None, 50)));
            assert_eq!(best_with::<AllMethods>(lean, settings, bytes - 1), Err(Error::Storage));
        }
    }
    assert!(small > 20, "{small}");
}

#[test]
fn a_method_that_is_left_out_is_refused() {
    let plain = Model::plain(&mut Dice::new(31), 6, 6, 3, 100).with_symmetric_costs();
    let outcome = |model: &Model, algorithm| {
        let settings = Settings::new().algorithm(algorithm).budget(9);
        best_with::<Annealing>(model.builder().build().unwrap(), settings, model.shape().search_bytes()).err()
    };
    assert_eq!(
        ALGORITHMS.map(|algorithm| outcome(&plain, algorithm)),
        [None, Some(Error::Method), Some(Error::Method)]
    );
    assert_eq!(outcome(&plain.with_one_to_a_site(), Algorithm::Devns), Some(Error::Method));
}

#[test]
fn small_site_costs_end_below_their_limit() {
    let shape = Shape::new(1, 2).small_site_costs();
    let mut b = Builder::new(shape, storage(shape.problem_bytes())).unwrap();
    b.set_unit_cost(0, 1, Some(1)).unwrap();
    b.forbid(0, 0).unwrap();
    b.set_site_cost(0, 0, (1 << 32) - 1).unwrap();
    assert_eq!([b.set_site_cost(0, 1, 1 << 32), b.add_access(1, 0, 1)], [Err(Error::Overflow); 2]);
    assert_eq!(b.build().unwrap().cost(&[0]), Ok((1 << 32) - 1));
}
