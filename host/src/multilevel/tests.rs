//! The multilevel search against the exact evaluator, brute force and planted optima.

use std::collections::BTreeMap;

use super::coarsening::local_ranges;
use super::effort::Effort;
use super::graph::{Edge, Graph};
use super::hierarchy::{halves, natural_groups};
use super::numbering::breadth_first;
use super::partition::Partition;
use super::refinement::sharing::Sharing;
use super::sites::Sites;
use super::task::Task;
use super::{Operator, Pace, Worker, search};
use crate::instance::Instance;
use crate::model::decimal::Decimal;
use crate::model::problem::{Placement, Problem};
use crate::random::Random;
use crate::rows::Rows;
use crate::{Apart, Fragment, Options, Site, SiteState};

struct ByWork;

impl Pace for ByWork {
    fn position(&self, work: u64) -> u64 {
        work
    }
}

/// Every rule, two resources, and unit costs that may be asymmetric, have a diagonal or lack a link. Amounts go up to
/// `largest`.
pub(crate) fn random_problem(seed: u64, m: usize, n: usize, largest: u32) -> Problem {
    let (mut random, mut builder) = (Random::new(seed), Problem::builder());
    let (site, fragment) = (|s: usize| format!("s{s}"), |j: usize| format!("f{j}"));
    let (has_today, is_symmetric) = (random.chance(0.5), random.chance(0.5));
    for s in 0..n {
        let state =
            *[SiteState::Closed, SiteState::Drain].get(random.below(8 * n)).unwrap_or(&SiteState::Open);
        let (room, zone) = ((3 * m / n + random.below(6)) as u32, (s / 2).to_string());
        builder.add_site(Site::new(site(s)).capacity(room).resource("cpu", room).zone(zone).state(state));
        builder.set_unit_cost(site(s), site(s), if is_symmetric { 0 } else { random.up_to(4) });
        for other in 0..s {
            let cost = random.up_to(9);
            builder.set_unit_cost(site(s), site(other), cost);
            builder.set_unit_cost(site(other), site(s), if is_symmetric { cost } else { random.up_to(9) });
        }
    }
    if random.chance(0.2) {
        builder.remove_link(site(0), site(n - 1));
    }
    for j in 0..m {
        let mut own = Fragment::new(fragment(j), random.up_to(3)).resource("cpu", random.up_to(3) - 1);
        own = match random.below(16) {
            0 => own.pin(site(random.below(n))),
            1 => own.forbid([site(random.below(n))]),
            2 => own.site_cost(site(random.below(n)), i64::from(random.up_to(40)) - 20),
            _ => own,
        };
        builder.add_fragment(if has_today && random.chance(0.9) { own.current(site(j % n)) } else { own });
        if random.chance(0.3) {
            builder.add_access(site(random.below(n)), fragment(j), random.up_to(largest));
        }
        for _ in 0..2 {
            builder.add_traffic(fragment(j), fragment((j + random.below(5)) % m), random.up_to(largest));
        }
        match (j % 7, random.below(4)) {
            (2, level @ (0 | 1)) => {
                builder.apart([fragment(j - 2), fragment(j)], [Apart::Site, Apart::Zone][level])
            }
            (4, 0) => builder.together([fragment(j - 1), fragment(j)]),
            _ => &mut builder,
        };
    }
    builder.move_price(random.up_to(2) - 1);
    if random.chance(0.4) {
        builder.max_moves(m / 2);
    }
    builder.build().unwrap()
}

/// The cheapest feasible placement that is offered. Each offer must keep the rules that the search vouches for.
fn best(problem: &Problem, operator: Operator, work: u64, threads: usize) -> Option<(Decimal, Placement)> {
    let (instance, mut found) = (Instance::new(problem).unwrap(), Vec::new());
    let mut offer = |placement: Option<Placement>| {
        let Some(placement) = placement else { return };
        let is_within_budget = problem.exceeded_budget(problem.moved(&placement).count()).is_none();
        let cost = instance.cost(&placement).filter(|_| is_within_budget);
        assert_eq!(problem.violations(&placement[..].into()).is_empty(), cost.is_some());
        if let Some(cost) = cost {
            assert_eq!(instance.decimal(cost as i64), problem.cost(&placement[..].into()));
            found.push((problem.cost(&placement[..].into()), placement));
        }
    };
    let mut worker = Worker::new(1, threads, &ByWork, work);
    search(&instance, &instance.bars, operator, None, &mut offer, &mut worker);
    found.into_iter().min()
}

#[test]
fn small_problems_match_brute_force() {
    let (m, n, mut feasible, mut optimal) = (7, 3usize, 0, [0, 0]);
    for seed in 0..60 {
        let problem = random_problem(seed, m, n, 9);
        let all = (0..n.pow(m as u32))
            .map(|number| Vec::from_iter((0..m).map(|j| (number / n.pow(j as u32) % n) as u16)));
        let optimum = all
            .filter(|at| problem.violations(&at[..].into()).is_empty())
            .map(|at| problem.cost(&at[..].into()))
            .min();
        feasible += u32::from(optimum.is_some());
        for (operator, optimal) in [Operator::Cycles, Operator::Shakes].into_iter().zip(&mut optimal) {
            let found = best(&problem, operator, 1_000_000, 1).map(|best| best.0);
            assert!(found.is_none() || found >= optimum && optimum.is_some(), "seed {seed}");
            *optimal += u32::from(optimum.is_some() && found == optimum);
        }
    }
    // Shakes are for large problems, and offer only where they end.
    let [by_cycles, by_shakes] = optimal;
    assert!(feasible > 30 && 10 * by_cycles >= 9 * feasible, "{by_cycles} of {feasible}");
    assert!(4 * by_shakes >= 3 * feasible, "{by_shakes} of {feasible}");
}

/// Debug builds also check each move's delta against the cost formula, on every level.
#[test]
fn any_mix_of_rules_is_kept_through_the_levels() {
    let mut found = 0;
    for seed in 0..24 {
        let largest = [100, 50_000_000][seed as usize % 2];
        let problem = random_problem(seed, 600, [4, 7, 9][seed as usize % 3], largest);
        let by_core =
            problem.solve(&Options::default().heapless().threads(1).steps(1500)).unwrap().exact_cost();
        let [by_levels, by_shakes] = [Operator::Cycles, Operator::Shakes]
            .map(|operator| best(&problem, operator, 12_000_000, 1 + seed as usize % 3));
        assert!(by_levels.is_some() && by_shakes.is_some() || by_core.is_none(), "seed {seed}");
        found += u32::from(by_levels.is_some());
    }
    assert!(found >= 15, "{found}");
}

#[test]
fn shakes_repeat_their_placement_on_several_threads() {
    let problem = random_problem(3, 300, 7, 100);
    let [first, second] = [(); 2].map(|()| best(&problem, Operator::Shakes, 5_000_000, 3));
    assert!(first.is_some() && first == second);
}

/// Sites in three zones, and a chain of four primaries that is read from each site.
/// Each primary has two replicas that must be in other zones. Today every chain is one site too far.
fn replicated_chains(sites: usize) -> Problem {
    let (mut builder, site) = (Problem::builder(), |s: usize| format!("s{}", s % sites));
    for s in 0..sites {
        builder.add_site(Site::new(site(s)).capacity(14).zone((s % 3).to_string()));
        (0..sites).for_each(|to| {
            let cost = if to == s {
                0
            } else if to % 3 == s % 3 {
                1
            } else {
                10
            };
            builder.set_unit_cost(site(s), site(to), cost);
        });
    }
    for j in 0..4 * sites {
        let names = [0, 1, 2].map(|copy| format!("f{j}-{copy}"));
        for (copy, name) in names.iter().enumerate() {
            builder.add_fragment(Fragment::new(name, 1).current(site(j / 4 + 1 + copy)));
        }
        builder.add_access(site(j / 4), &names[0], 5);
        names[1..].iter().for_each(|replica| _ = builder.add_traffic(&names[0], replica, 1));
        if j % 4 > 0 {
            builder.add_traffic(format!("f{}-0", j - 1), &names[0], 100);
        }
        builder.apart(names, Apart::Zone);
    }
    builder.max_moves(8 * sites).build().unwrap()
}

/// No single move gains: a chain has to go to its reader as one, and each primary has to eject a replica. Then only the
/// replicas' traffic is left, and the limit on moves is just used.
#[test]
fn shakes_bring_replicated_chains_to_their_readers() {
    let (cost, _) = best(&replicated_chains(12), Operator::Shakes, 20_000_000, 1).unwrap();
    assert_eq!(cost, Decimal::from(4 * 12 * 2 * 10));
}

/// The capacities are the loads of a planted placement and 1% more, in two resources.
#[test]
fn shakes_find_a_tight_packing() {
    let (mut random, mut builder, mut loads) = (Random::new(1), Problem::builder(), [[0; 2]; 30]);
    for j in 0..300 {
        let (size, cpu) = (random.up_to(100), random.up_to(100));
        let load = &mut loads[random.below(30)];
        *load = [load[0] + size, load[1] + cpu];
        builder.add_fragment(Fragment::new(format!("f{j}"), size).resource("cpu", cpu));
        builder.add_traffic(format!("f{j}"), format!("f{}", random.below(300)), random.up_to(9));
    }
    for (s, [size, cpu]) in loads.into_iter().enumerate() {
        builder.add_site(
            Site::new(format!("s{s}")).capacity(size + size / 100).resource("cpu", cpu + cpu / 100),
        );
    }
    assert!(best(&builder.build().unwrap(), Operator::Shakes, 100_000_000, 1).is_some());
}

#[test]
fn a_large_problem_of_replicas_takes_shakes_and_not_the_core() {
    let problem = replicated_chains(600);
    let instance = Instance::new(&problem).unwrap();
    assert!(super::suits(&instance) && Operator::suited_to(&instance) == Operator::Shakes);
}

/// The search's costs differ from the true ones by a factor and a constant, so three placements are in line.
#[test]
fn the_search_sees_the_true_costs() {
    let mut checked = 0;
    for seed in 0..40 {
        let (problem, mut random) = (random_problem(seed, 40, 5, 100), Random::new(seed));
        let (instance, mut worker) = (Instance::new(&problem).unwrap(), Worker::new(1, 1, &ByWork, 0));
        let Task { graph, sites, node_of } = Task::new(&instance, &instance.bars, &mut worker);
        let costs = [(); 3].map(|()| {
            let nodes: Placement = (0..graph.nodes()).map(|_| random.below(5) as u16).collect();
            let placement: Placement = node_of.iter().map(|&node| nodes[node as usize]).collect();
            let moves = problem.moved(&placement).count() as i64;
            let seen = Partition::new(&graph, &sites, &nodes, &mut worker).cost - moves;
            Some((i128::from(seen), i128::from(instance.cost(&placement)?)))
        });
        if let [Some(a), Some(b), Some(c)] = costs {
            assert_eq!((b.0 - a.0) * (c.1 - a.1), (c.0 - a.0) * (b.1 - a.1), "seed {seed}");
            assert_eq!((b.0 - a.0).signum(), (b.1 - a.1).signum(), "seed {seed}");
            checked += 1;
        }
    }
    assert!(checked > 20, "{checked}");
}

#[test]
fn numbering_keeps_each_link_once_at_each_end() {
    for seed in 0..20 {
        let problem = random_problem(seed, 10 + 20 * seed as usize, 3, 100);
        let instance = Instance::new(&problem).unwrap();
        let mut expected = BTreeMap::<_, (u32, u32)>::new();
        for link in instance.traffic.iter() {
            expected.entry((link.from(), link.to())).or_default().0 += link.amount() as u32;
            expected.entry((link.to(), link.from())).or_default().1 += link.amount() as u32;
        }
        let numbered = breadth_first(instance.m, &instance.traffic, |amount| amount, true);
        let (graph, fragment) = (&numbered.graph, |node: usize| numbered.fragment_of[node] as usize);
        let mut found = Vec::new();
        for node in 0..instance.m {
            assert_eq!(numbered.node_of[fragment(node)] as usize, node);
            for (edge, &sent) in graph.edges(node).iter().zip(&graph.sent[graph.edges.range(node)]) {
                found.push(((fragment(node), fragment(edge.to as usize)), (sent, edge.weight - sent)));
            }
        }
        found.sort_unstable();
        assert_eq!(found, Vec::from_iter(expected), "seed {seed}");
    }
}

const RING: usize = 4000;

/// Each node is joined to those that are these numbers of steps away round a ring.
fn ring(strides: &[usize]) -> Graph {
    let mut edges = Rows::default();
    for node in 0..RING {
        let ends = strides.iter().flat_map(|stride| [node + stride, node + RING - stride]);
        edges.push(ends.map(|end| Edge { to: (end % RING) as u32, weight: 1 }));
    }
    Graph { edges, resources: 1, sizes: vec![1; RING], ..Graph::default() }
}

#[test]
fn threads_cluster_only_ranges_that_few_edges_leave() {
    // A stride of s takes the part s × ranges / 4000 of its edges out of their range.
    assert_eq!([1, 150, 1500].map(|stride| local_ranges(&ring(&[stride]), 8)), [8, 4, 1]);
}

#[test]
fn threads_share_a_refinement_with_a_large_boundary_and_a_small_seam() {
    let sites = Sites { capacities: vec![RING as i64; 8], ..sites_at(8, |a, b| (a != b).into()) };
    let effort = Effort { tries: 1, sweeps: 0, heat: 0.0, fm_rounds: 4, has_flows: false };
    let (mut worker, near) = (Worker::new(1, 2, &ByWork, u64::MAX), ring(&[1, 2, 3]));
    let sharing = Sharing::new(&sites, 2, &mut worker.random);
    let arcs = Placement::from_iter((0..RING).map(|node| (8 * node / RING) as u16));
    assert!(!sharing.pays(&near, &arcs, effort) && !sharing.pays(&ring(&[1, 1999]), &arcs, effort));

    // Every tenth node has strayed to the other site of its pair. With room for all, none may be left there.
    let strayed = Placement::from_iter((0..RING).map(|node| arcs[node] ^ u16::from(node % 10 == 5)));
    assert!(sharing.pays(&near, &strayed, effort));
    let score = sharing.refine(&near, &sites, strayed, effort, &mut worker).score();
    assert!(score.is_sound() && score.cost <= 8 * (1 + 2 + 3), "{score:?}");
}

fn sites_at(count: usize, distance: impl Fn(usize, usize) -> i64) -> Sites {
    let costs = (0..count * count).map(|cell| distance(cell / count, cell % count)).collect();
    Sites::new(costs, vec![1; count], [(); 2].map(|()| (0..count as u16).collect()))
}

#[test]
fn a_hierarchy_is_found_in_any_order_of_the_sites() {
    // Site s is in region s mod 3 and in rack s mod 6, and the distances are a little uneven.
    let level = |a: usize, b: usize| [(a != b, 10), (a % 6 != b % 6, 90), (a % 3 != b % 3, 900)];
    let tree = sites_at(18, |a, b| {
        level(a, b).iter().filter(|part| part.0).map(|part| part.1 + (a * b % 7) as i64).sum()
    });
    let mut regions = natural_groups(&tree).unwrap();
    regions.sort();
    assert_eq!(regions, Vec::from_iter((0..3).map(|region| Vec::from_iter((region..18).step_by(3)))));

    let line = sites_at(8, |a, b| a.abs_diff(b) as i64);
    assert_eq!((natural_groups(&line), natural_groups(&sites_at(5, |a, b| (a != b).into()))), (None, None));
    for seed in 0..10 {
        let halves = halves(&line, &mut Random::new(seed));
        let is_run =
            |half: &Vec<u16>| half.len() >= 3 && half.windows(2).all(|pair| pair[0].abs_diff(pair[1]) == 1);
        assert!(halves.iter().all(is_run), "{halves:?}");
    }
}
