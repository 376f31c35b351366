//! The planner's indexes against plain scans, its work on long plans, and its fall-backs.

use std::cmp::Reverse;

use serde_json::{Value, json};

use super::cluster::Cluster;
use super::itinerary::{Itinerary, Routes};
use super::residents::{Cursor, Residents};
use super::stopover::Planner;
use super::{largest_first, route, with_few_stopovers};
use crate::engine::{Effort, untimed};
use crate::instance::Instance;
use crate::model::layout::Layout;
use crate::model::problem::Problem;
use crate::random::Random;

/// A fragment's size and cpu, its current site and its target.
type Row = ([usize; 2], usize, usize);

/// Each site holds what it has today or will have in the end, whichever is more, plus its `spare`.
fn problem(rows: &[Row], spare: &[usize], apart: &[[usize; 2]]) -> (Problem, Vec<u16>) {
    let load = |site: usize, r: usize, at: fn(&Row) -> usize| {
        rows.iter().filter(|row| at(row) == site).map(|row| row.0[r]).sum::<usize>()
    };
    let capacity = |s: usize, r: usize| load(s, r, |row| row.1).max(load(s, r, |row| row.2)) + spare[s];
    let site = |s: usize| json!({"name": s.to_string(), "capacity": capacity(s, 0), "resources": {"cpu": capacity(s, 1)}});
    let fragment = |(j, ([size, cpu], current, _)): (usize, &Row)| json!({"name": j.to_string(), "size": size, "resources": {"cpu": cpu}, "current": current.to_string()});
    let document = json!({
        "sites": Vec::from_iter((0..spare.len()).map(site)),
        "fragments": rows.iter().enumerate().map(fragment).collect::<Value>(),
        "unit_cost": vec![vec![1; spare.len()]; spare.len()],
        "apart": Vec::from_iter(apart.iter().map(|pair| json!({"fragments": pair.map(|j| j.to_string())}))),
    });
    (Problem::parse(document.to_string()).unwrap(), rows.iter().map(|row| row.2 as u16).collect())
}

fn random_problem(seed: u64) -> (Problem, Vec<u16>) {
    let mut random = Random::new(seed);
    let rows: Vec<Row> =
        (0..20).map(|_| ([random.below(9), random.below(5)], random.below(4), random.below(4))).collect();
    let pairs = (0..8).map(|j| [j, 8 + random.below(12)]);
    let apart: Vec<_> = pairs.filter(|&[j, k]| rows[j].2 != rows[k].2).collect();
    problem(&rows, &[0; 4].map(|_| random.below(2)), &apart)
}

/// `with_few_stopovers` by its definition: passes over all that wait, and a stopover after a pass without a move.
fn by_scanning(planner: &mut Planner<'_, '_>) {
    let (instance, target) = (planner.itinerary.cluster.instance, planner.target);
    let mut waiting: Vec<usize> = (0..instance.m).filter(|&j| !planner.has_arrived(j)).collect();
    waiting.sort_by_key(|&j| Reverse(instance.sizes[0][j]));
    while !waiting.is_empty() {
        let before = waiting.len();
        waiting.retain(|&j| !planner.has_arrived(j) && !planner.go(j, target[j]));
        if waiting.len() == before {
            let mut force = |depth| waiting.iter().position(|&j| planner.force(j, depth));
            let Some(at) = force(1).or_else(|| force(2)) else { return };
            waiting.rotate_left(at);
        }
    }
}

#[test]
fn the_queues_make_the_moves_that_a_scan_would() {
    let (mut short, mut long, mut either) = (0, 0, 0);
    for seed in 0..200 {
        let (problem, target) = random_problem(seed);
        let instance = Instance::new(&problem).unwrap();
        let target = Layout::Single(target);
        let routes = Routes::new(&instance, &target);
        untimed(|clock| {
            let [mut queued, mut scanned, mut by_size] =
                [(); 3].map(|()| Planner::new(&instance, &routes, Effort::new(50_000, clock)));
            let arrived = with_few_stopovers(&mut queued, clock);
            by_scanning(&mut scanned);
            assert_eq!(queued.itinerary.moves, scanned.itinerary.moves, "seed {seed}");
            assert_eq!(arrived, queued.waiting(false).next().is_none());
            let has_way = largest_first(&mut by_size);
            if arrived || (has_way && seed % 4 == 0) {
                let moves = route(&instance, &target, clock).ok().unwrap();
                assert_eq!(
                    moves,
                    if arrived { queued } else { by_size }.itinerary.into_cluster().steps,
                    "seed {seed}"
                );
            }
            (short, long, either) = (
                short + u32::from(arrived),
                long + u32::from(has_way),
                either + u32::from(arrived || has_way),
            );
        });
    }
    // Fewer would mean that the planner has got worse.
    assert!(short >= 177 && long >= 172 && either >= 184, "{short} {long} {either}");
}

#[test]
fn residents_come_by_best_fit() {
    for seed in 0..100 {
        let (problem, target) = random_problem(seed);
        let (instance, mut random) = (Instance::new(&problem).unwrap(), Random::new(seed));
        let routes = Routes::new(&instance, &target[..].into());
        let (mut itinerary, mut residents) = (Itinerary::new(&instance, &routes), Residents::new(&target, 2));
        for _ in 0..20 {
            let (site, resource, has_arrived) = (random.below(4) as u16, random.below(2), random.chance(0.5));
            let (lack, needs) =
                (1 + random.below(9) as i128, random.below(2) as i128..=random.below(10) as i128);
            let mut cursor = Cursor { site, resource, lack, has_arrived, last: None };
            let found = Vec::from_iter(
                std::iter::from_fn(|| residents.next(&itinerary, &mut cursor, needs.clone())).take(99),
            );
            let sizes = &instance.sizes[resource];
            let is_there =
                |&j: &usize| itinerary.sites[j] == Some(site) && (target[j] == site) == has_arrived;
            let mut expected: Vec<usize> =
                (0..instance.m).filter(is_there).filter(|&j| needs.contains(&sizes[j])).collect();
            expected.sort_by_key(|&j| (sizes[j] < lack, (sizes[j] - lack).abs(), Reverse(j)));
            assert_eq!(found, expected);
            let (j, to) = (random.below(instance.m), random.below(4) as u16);
            residents.relocate(&itinerary, j, itinerary.sites[j], Some(to));
            itinerary.put(j, Some(to));
        }
    }
}

/// Sizes up to 24 and cpu up to 16, on sites that have room for about 1 more of each.
#[test]
fn room_for_two_resources_is_gathered_from_scraps() {
    const SITES: usize = 24;
    for seed in 0..3 {
        let mut random = Random::new(seed);
        let mut needs = Vec::from_iter(
            (0..25 * SITES).map(|_| [24f64, 16.0].map(|most| most.powf(random.fraction()) as usize)),
        );
        needs.sort_by_key(|[size, cpu]| Reverse(size + cpu));
        // Each fragment, from the largest down, goes where it leaves the loads most even.
        let mut pack = || {
            let (mut loads, mut sites) = ([[0; 2]; SITES], Vec::from_iter(0..SITES));
            let place = |&[size, cpu]: &[usize; 2]| {
                random.shuffle(&mut sites);
                let site =
                    *sites.iter().min_by_key(|&&s| loads[s][0] * size + 2 * loads[s][1] * cpu).unwrap();
                loads[site] = [loads[site][0] + size, loads[site][1] + cpu];
                site
            };
            Vec::from_iter(needs.iter().map(place))
        };
        let (today, end) = (pack(), pack());
        let rows = Vec::from_iter((0..needs.len()).map(|j| (needs[j], today[j], end[j])));
        let (problem, target) = problem(&rows, &[1; SITES], &[]);
        let (instance, target) = (Instance::new(&problem).unwrap(), Layout::Single(target));
        let routes = Routes::new(&instance, &target);
        untimed(|clock| {
            let mut planner = Planner::new(&instance, &routes, Effort::new(3_000_000, clock));
            assert!(largest_first(&mut planner), "seed {seed}");
            let mut replay = Cluster::today(&instance);
            assert!(replay.try_steps(planner.itinerary.into_cluster().steps) && replay.layout() == target);
        });
    }
}

/// Work that grew with the square of the fragments would be hundreds of times the allowance.
#[test]
fn the_work_of_a_trade_grows_in_proportion() {
    const PAIRS: usize = 2000;
    let mut random = Random::new(1);
    let unequal = Vec::from_iter((0..PAIRS).map(|_| [1 + random.below(20), 1 + random.below(20)]));
    let apart = Vec::from_iter((0..PAIRS).map(|pair| [2 * pair, 2 * pair + 1]));
    for (needs, spare, apart) in [
        (&vec![[1, 1]; PAIRS], [1, 1, 0], &[][..]),
        (&vec![[1, 1]; PAIRS], [0, 0, 1], &[]),
        (&unequal, [0, 0, 40], &[]),
        (&unequal, [0, 0, 20], &apart),
    ] {
        let rows = Vec::from_iter(needs.iter().flat_map(|&needs| [(needs, 0, 1), (needs, 1, 0)]));
        let (problem, target) = problem(&rows, &spare, apart);
        let instance = Instance::new(&problem).unwrap();
        let routes = Routes::new(&instance, &Layout::Single(target));
        untimed(|clock| {
            let mut planner = Planner::new(&instance, &routes, Effort::new(30 * PAIRS as i64, clock));
            assert!(with_few_stopovers(&mut planner, clock), "{spare:?}");
            assert!(planner.itinerary.moves.len() <= 3 * PAIRS + PAIRS / 2, "{spare:?}");
        });
    }
}

/// The planner's own steps, with no fall-back. Sites and fragments are named by their numbers, and a fragment has size 1.
fn steps(
    capacities: &[usize],
    today: &[usize],
    target: &[u16],
    mut document: Value,
) -> Option<Vec<(usize, u16)>> {
    let site = |(s, capacity): (usize, &usize)| json!({"name": s, "capacity": capacity, "zone": s / 2});
    let fragment = |(j, current): (usize, &usize)| json!({"name": j, "size": 1, "current": current});
    document["sites"] = capacities.iter().enumerate().map(site).collect();
    document["fragments"] = today.iter().enumerate().map(fragment).collect();
    let problem = Problem::parse(document.to_string()).unwrap();
    let instance = Instance::new(&problem).unwrap();
    let moves = untimed(|clock| route(&instance, &target.into(), clock).ok())?;
    Some(moves.iter().map(|step| (step.fragment, step.to.unwrap())).collect())
}

#[test]
fn a_move_goes_round_missing_links_by_the_fewest_others() {
    // Each site has links to the next two only.
    let row =
        |from: usize| Vec::from_iter((0..6).map(|to: usize| (from..from + 3).contains(&to).then_some(1)));
    let links = || json!({"unit_cost": Vec::from_iter((0..6).map(row))});
    assert_eq!(steps(&[1; 6], &[0], &[4], links()), Some(vec![(0, 2), (0, 4)]));
    assert_eq!(steps(&[1, 1, 0, 1, 1, 1], &[0], &[5], links()), Some(vec![(0, 1), (0, 3), (0, 5)]));
    assert_eq!(steps(&[1; 6], &[4], &[0], links()), None);
}

#[test]
fn a_stopover_is_on_the_least_detour_that_has_its_links() {
    // Sites 0 and 1 trade. The detours over sites 2, 3 and 4 are 1 + 9, 4 + 4 and 1 + 1, and the last has no way on.
    let costs =
        json!([[0, 1, 1, 4, 1], [1, 0, 1, 4, 1], [9, 9, 0, 1, 1], [4, 4, 1, 0, 1], [null, null, 1, 1, 0]]);
    let found = steps(&[1; 5], &[0, 1], &[1, 0], json!({"unit_cost": costs}));
    assert_eq!(found, Some(vec![(1, 3), (0, 1), (1, 0)]));
}

#[test]
fn a_conflicting_fragment_is_parked_just_far_enough() {
    // Sites 0 and 1 are one zone, and so on. Two fragments that must be apart trade sites 0 and 2.
    let costs = Vec::from_iter((0..5).map(|from: usize| Vec::from_iter((0..5).map(|to| from.abs_diff(to)))));
    let trade = |level: &str, capacities: &[usize]| {
        let document = json!({"unit_cost": costs, "apart": [{"fragments": [0, 1], "level": level}]});
        steps(capacities, &[0, 2], &[2, 0], document)
    };
    assert_eq!(trade("site", &[2, 0, 2, 2, 2]), Some(vec![(1, 3), (0, 2), (1, 0)]));
    assert_eq!(trade("zone", &[2, 0, 2, 2, 2]), Some(vec![(1, 4), (0, 2), (1, 0)]));
    assert_eq!(trade("zone", &[2, 2, 2, 2, 0]), None);
}
