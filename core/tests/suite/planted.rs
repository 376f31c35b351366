//! Problems with one fragment on each site whose optimum is known by construction, and hidden by shuffling.

use devns_core::{Algorithm, AllMethods, Kernel, Search, Settings};

use crate::conformance::best;
use crate::model::{Dice, Model, dirty, kernels};

type Matrix = Vec<Vec<u32>>;

/// Symmetric, with zeros on the diagonal. `entry` gets the higher index first.
fn symmetric(n: usize, mut entry: impl FnMut(usize, usize) -> usize) -> Matrix {
    let lower: Matrix = (0..n).map(|a| (0..a).map(|b| entry(a, b) as u32).chain([0]).collect()).collect();
    (0..n).map(|a| (0..n).map(|b| lower[a.max(b)][a.min(b)]).collect()).collect()
}

fn shuffled(matrix: &Matrix, dice: &mut Dice) -> Matrix {
    let mut order = Vec::from_iter(0..matrix.len());
    (1..order.len()).for_each(|j| order.swap(j, dice.below(j + 1)));
    order.iter().map(|&a| order.iter().map(|&b| matrix[a][b]).collect()).collect()
}

/// Traffic on a grid's edges, which alone have the least distance.
fn grid(width: usize, height: usize, dice: &mut Dice) -> [Matrix; 2] {
    let is_edge = |a: usize, b: usize| a == b + width || (a == b + 1 && a / width == b / width);
    [
        symmetric(width * height, |a, b| if is_edge(a, b) { 1 + dice.below(9) } else { 0 }),
        symmetric(width * height, |a, b| if is_edge(a, b) { 1 } else { 2 + dice.below(9) }),
    ]
}

/// Clusters of `size`, with one distance for each pair of them. Traffic falls as distance rises, so by the
/// rearrangement inequality no other order costs less.
fn clusters(count: usize, size: usize, dice: &mut Dice) -> [Matrix; 2] {
    let (n, between) = (count * size, symmetric(count, |_, _| 40 + dice.below(40)));
    let distances = symmetric(n, |a, b| between[a / size][b / size] as usize + dice.below(2));
    [symmetric(n, |a, b| 80 - distances[a][b] as usize), distances]
}

/// Two matrices of distances between clusters, which are tight at any size. The optimum is not known.
fn tight_clusters(count: usize, size: usize, dice: &mut Dice) -> [Matrix; 2] {
    [(); 2].map(|()| clusters(count, size, dice)[1].clone())
}

/// The problem with both matrices shuffled, and what the planted placement costs.
fn hide([traffic, distances]: &[Matrix; 2], dice: &mut Dice) -> (Model, u64) {
    let n = traffic.len();
    let pairs = || (0..n).flat_map(|a| (0..n).map(move |b| (a, b)));
    let optimum = pairs().map(|(a, b)| u64::from(traffic[a][b]) * u64::from(distances[a][b])).sum();
    let (traffic, distances) = (shuffled(traffic, dice), shuffled(distances, dice));
    let model = Model {
        traffic: pairs().map(|(a, b)| (a, b, traffic[a][b])).filter(|row| row.2 > 0).collect(),
        unit_costs: distances.into_iter().map(|row| row.into_iter().map(Some).collect()).collect(),
        site_costs: vec![vec![0; n]; n],
        access: vec![],
        ..Model::plain(dice, n, n, 0, 1).with_one_to_a_site()
    };
    (model, optimum)
}

/// As they are, with their roles exchanged, and too large for narrow lanes.
fn variants([a, b]: [Matrix; 2]) -> [[Matrix; 2]; 3] {
    let large = b.iter().map(|row| row.iter().map(|entry| entry << 16).collect()).collect();
    [[a.clone(), b.clone()], [b, a.clone()], [a, large]]
}

fn assert_optimum_is_found(matrices: [Matrix; 2], budget: u64, dice: &mut Dice) {
    for (variant, matrices) in variants(matrices).iter().enumerate() {
        let (model, optimum) = hide(matrices, dice);
        let settings = Settings::new().budget(budget).target(optimum);
        let (placement, cost) = best(model.builder().build().unwrap(), settings, None, 1000).unwrap();
        assert_eq!((cost, model.cost(&placement)), (optimum, optimum), "variant {variant}");
    }
}

#[test]
fn a_hidden_grid_is_found() {
    let dice = &mut Dice::new(1);
    assert_optimum_is_found(grid(7, 8, dice), 300_000, dice);
}

#[test]
fn hidden_clusters_are_matched() {
    let dice = &mut Dice::new(2);
    assert_optimum_is_found(clusters(8, 7, dice), 50_000, dice);
}

#[test]
fn growth_and_cluster_swaps_take_one_path_on_every_kernel_slicing_and_storage() {
    let dice = &mut Dice::new(3);
    for matrices in
        [grid(5, 7, dice), clusters(7, 5, dice), tight_clusters(7, 5, dice)].into_iter().flat_map(variants)
    {
        let mut builder = hide(&matrices, dice).0.builder();
        let (problem, settings) = (builder.build().unwrap(), Settings::new().budget(600));
        let scalar = best(problem, settings.kernel(Kernel::Scalar), None, 1);
        for kernel in kernels() {
            assert_eq!(best(problem, settings.kernel(kernel), None, 77), scalar);
        }
        // The least storage has less room to cache the rankings of rows.
        let least = &mut dirty(problem.search_bytes(Algorithm::Devns).unwrap())[1..];
        let mut search = Search::with_methods::<AllMethods>(problem, settings, None, least).unwrap();
        search.advance(u64::MAX);
        assert_eq!(search.best().map(|(placement, cost)| (placement.to_vec(), cost)), scalar);
    }
}

/// Debug builds also check each delta against the cost formula.
#[test]
fn small_clusters_with_site_costs_and_one_way_traffic_reach_the_least_of_all_orders() {
    let dice = &mut Dice::new(4);
    for matrices in [(2, 2), (3, 2), (2, 3)].map(|(count, size)| tight_clusters(count, size, dice)) {
        for matrices in variants(matrices) {
            let (mut model, _) = hide(&matrices, dice);
            model.site_costs.iter_mut().flatten().for_each(|cost| *cost = dice.below(200) as _);
            model.traffic.extend([(0, 1, 1), (2, 2, 9)]);
            let (n, settings) = (model.n, Settings::new().budget(2000));
            let digits = |code: usize| Vec::from_iter((0..n as u32).map(|j| (code / n.pow(j) % n) as u16));
            let orders =
                (0..n.pow(n as u32)).map(digits).filter(|sites| (0..n as u16).all(|s| sites.contains(&s)));
            let least = orders.map(|sites| model.cost(&sites)).min().unwrap();
            let (placement, cost) = best(model.builder().build().unwrap(), settings, None, 7).unwrap();
            assert_eq!((cost, model.cost(&placement)), (least, least));
        }
    }
}
