//! Sparse graphs whose best placement is known by construction, large enough for the multilevel search.

use std::collections::BTreeSet;
use std::fmt::Write;

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};

use crate::run::Desk;

/// A METIS file. Vertices are renumbered by a stride that is prime to their number, so the order gives nothing away.
fn metis(vertices: usize, edges: impl Iterator<Item = (usize, usize)>) -> String {
    let (mut rows, mut count) = (vec![String::new(); vertices], 0);
    for (a, b) in edges.map(|(a, b)| (a * 7919 % vertices, b * 7919 % vertices)) {
        write!(rows[a], " {}", b + 1).unwrap();
        write!(rows[b], " {}", a + 1).unwrap();
        count += 1;
    }
    format!("{vertices} {count}\n{}\n", rows.join("\n"))
}

fn grid(width: usize, height: usize) -> impl Iterator<Item = (usize, usize)> {
    let across = (0..width * height).filter(move |v| (v + 1) % width != 0).map(|v| (v, v + 1));
    across.chain((0..width * (height - 1)).map(move |v| (v, v + width)))
}

fn solve(desk: &Desk, flags: &str) -> Value {
    desk.run(&format!("solve {flags} --json")).ok().json()
}

/// The least cut is 120, by its quarters. With no spare room at all, no single move is feasible.
#[test]
fn a_grid_on_full_sites_is_within_5_percent_of_its_quarters() {
    let desk = Desk::new();
    let result = solve(
        desk.put("g", metis(3600, grid(60, 60))),
        "g --sites 4 --imbalance 0 --steps 30000 --threads 1",
    );
    assert!((120..=126).contains(&result["cost"].as_u64().unwrap()), "{}", result["cost"]);
}

/// 16 grids hang together in a ring by single edges, one grid to a site. Four neighbours belong in each rack, so 4
/// edges cost 10 and the other 12 cost 1.
#[test]
fn a_ring_of_clusters_follows_the_hierarchy() {
    let cluster = |at: usize| grid(12, 12).map(move |(a, b)| (144 * at + a, 144 * at + b));
    let ring = (0..16).map(|at| (144 * at + 5, 144 * ((at + 1) % 16) + 70));
    let desk = Desk::new();
    desk.put("g", metis(2304, (0..16).flat_map(cluster).chain(ring)));
    assert_eq!(solve(&desk, "g --sites 4:4 --distances 1:10 --steps 8000 --threads 2")["cost"], 52);
}

/// Communities of 50, with a quarter of the edges between them at random. Those edges make each coarse level nearly as
/// dear as the finest, which must still get its refinement.
#[test]
fn a_short_search_finds_the_communities_of_a_small_world() {
    let (vertices, mut random, mut edges) = (12_800, SplitMix64::seed_from_u64(1), BTreeSet::new());
    for a in 0..vertices {
        for span in [50, 50, 50, vertices] {
            let b = a / span * span + random.next_u32() as usize % span;
            edges.extend((a != b).then_some((a.min(b), a.max(b))));
        }
    }
    let planted = edges.iter().filter(|(a, b)| a / 200 != b / 200).count() as u64;
    let desk = Desk::new();
    let result =
        solve(desk.put("g", metis(vertices, edges.into_iter())), "g --sites 64 --steps 10000 --threads 1");
    assert!(result["cost"].as_u64().unwrap() < planted * 105 / 100, "{} for {planted}", result["cost"]);
}

#[test]
fn a_summary_counts_the_fragments_that_it_leaves_out() {
    let desk = Desk::new();
    desk.put("g", metis(400, grid(20, 20)))
        .run("solve g --sites 2 --steps 10")
        .exits(0, &["… and 100 more;"]);
}

/// It has enough vertices for two threads to share one placement.
#[test]
fn threads_that_share_a_placement_repeat_it() {
    let desk = Desk::new();
    desk.put("g", metis(42_000, grid(210, 200)));
    let [first, second] = ["auto", "scalar"]
        .map(|kernel| solve(&desk, &format!("g --sites 8 --steps 8000 --threads 2 --kernel {kernel}")));
    assert!(first["placement"] == second["placement"] && first["steps"].as_u64().unwrap() <= 8000);
    // Cutting it into 4 × 2 rectangles costs 810.
    assert!(first["cost"].as_u64().unwrap() < 900, "{}", first["cost"]);
}

/// 60 rings of 50 fragments. Each ring is at home on one of 6 sites, but for a run of 10 fragments on the next site,
/// which costs twice the ring's own amount. So a budget of moves is best spent on the heaviest rings.
fn strayed_rings(max_moves: usize) -> String {
    let site = |j: usize| (j / 50 + usize::from(j % 50 < 10)) % 6;
    let fragment = |j: usize| json!({"name": j, "size": 1, "current": site(j)});
    let link = |j: usize| json!({"from": j, "to": j / 50 * 50 + (j + 1) % 50, "amount": 1 + j / 50});
    let sites = Vec::from_iter((0..6).map(|s| json!({"name": s, "capacity": 600})));
    let (fragments, traffic) = (Vec::from_iter((0..3000).map(fragment)), Vec::from_iter((0..3000).map(link)));
    json!({"sites": sites, "fragments": fragments, "traffic": traffic, "max_moves": max_moves}).to_string()
}

#[test]
fn moves_go_where_they_gain_most_and_no_further() {
    let desk = Desk::new();
    for (budget, mended) in [(200, 20), (2900, 60)] {
        let result = solve(desk.put("p.json", strayed_rings(budget)), "p.json --steps 20000 --threads 1");
        let (cost, optimum) =
            (result["cost"].as_u64().unwrap(), (1..=60 - mended).map(|amount| 2 * amount).sum::<u64>());
        assert!(cost >= optimum && cost <= optimum + optimum / 20, "{cost} against {optimum}");
        assert!(result["moves"].as_array().unwrap().len() <= 10 * mended as usize);
    }
}

/// A gain for each pair of a fragment and a site would take 640 MB.
#[test]
fn only_the_searches_without_a_heap_limit_fragments_times_sites() {
    let desk = Desk::new();
    desk.put("g", metis(40_000, (0..20_000).map(|pair| (2 * pair, 2 * pair + 1))));
    assert_eq!(solve(&desk, "g --sites 2000 --steps 40000 --threads 2")["cost"], 0);
    for flags in ["--heapless", "--algorithm tabu"] {
        desk.run(&format!("solve g --sites 2000 {flags}"))
            .exits(2, &["40000 fragments on 2000 sites", "without --heapless"]);
    }
}
