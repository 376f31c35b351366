//! The population. It keeps the paper's frame: selection by cost, crossover, and a neighbourhood search in place of
//! mutation. Each of them is a multilevel cycle.

use super::coarsening::has_time_to_coarsen;
use super::cycle::{self, Solution};
use super::effort::Effort;
use super::graph::Graph;
use super::hierarchy;
use super::initial::multisection;
use super::parameters::*;
use super::regroup::regroup;
use super::sites::Sites;
use super::worker::Worker;

/// Gets each placement that is the best so far.
pub(super) type Observer<'a> = &'a mut dyn FnMut(&Solution);

/// Spends the worker's budget on a problem. `start` is a placement to go on from, beside the fresh ones.
pub(super) fn solve(
    graph: &Graph,
    sites: &Sites,
    start: Option<&[u16]>,
    observe: Observer<'_>,
    worker: &mut Worker<'_>,
) -> Solution {
    let mut population = Population { members: Vec::new(), observe };
    let effort = Effort::draw(Effort::cycles_in(worker.left(), graph), &mut worker.random);
    if let Some(start) = start {
        let improve = |worker: &mut Worker<'_>| cycle::recombine(graph, sites, [start; 2], effort, worker);
        population.add(worker.with_share(START_SHARE, improve));
    }
    let (budget, groups) = (worker.left(), hierarchy::natural_groups(sites));
    let cycles = Effort::cycles_in(budget, graph);
    let size = match groups {
        _ if start.is_some() && budget == 0 => 1,
        Some(groups) => {
            // Multisection has no answer until most of the budget is gone, and a long search may be stopped early.
            if cycles >= CYCLES_FOR_EARLY_ANSWER {
                let effort = Effort::draw(THOROUGH_CYCLES, &mut worker.random);
                population.add(cycle::fresh(graph, sites, effort, worker));
            }
            population.add(multisect(graph, sites, &groups, worker));
            1
        }
        None => {
            population.add(first_member(graph, sites, effort, worker));
            (cycles.sqrt() * MEMBERS).min(MOST_MEMBERS) as usize
        }
    };
    let brood = brood(graph, cycles, worker.threads);
    while population.members.len() < size && worker.left() > budget / 2 {
        let effort = Effort::draw(cycles, &mut worker.random);
        let fresh = worker.each_part(brood, |_, worker| cycle::fresh(graph, sites, effort, worker));
        fresh.into_iter().for_each(|member| population.add(member));
    }
    while worker.left() > 0 {
        // The worst members drop out as the budget runs out, so that the last children have the best parents.
        let left = worker.left() as f64 / budget.max(1) as f64;
        population.members.truncate(((size as f64 * left * SURVIVAL) as usize).max(2));
        let (effort, members) = (Effort::draw(cycles, &mut worker.random), &population.members);
        // Regrouping can stop after any group, so it also takes what is too little for a crossover.
        let regroups = sites.count >= REGROUPED_SITES
            && (worker.random.chance(REGROUPING_CHANCE) || !has_time_to_coarsen(graph, worker));
        let children = worker.each_part(brood, |_, worker| {
            let mut tournament =
                || worker.random.below(members.len()).min(worker.random.below(members.len()));
            let (a, b) = (tournament(), tournament());
            let parents = [a.min(b), a.max(b)].map(|member| &members[member].placement[..]);
            let child = match regroups {
                true => regroup(graph, sites, parents[0], effort, worker),
                false => cycle::recombine(graph, sites, parents, effort, worker),
            };
            (a.min(b), child)
        });
        population.admit(children);
    }
    population.members.swap_remove(0)
}

/// How many children are made at once: one by all threads on a large graph, and one by each on a small one.
fn brood(graph: &Graph, cycles: f64, threads: usize) -> usize {
    if graph.nodes() >= PARALLEL_NODES * threads && cycles < BROOD_CYCLES {
        return 1;
    }
    most_at_once(graph, threads)
}

/// How many threads can each have a placement of their own under change.
pub(super) fn most_at_once(graph: &Graph, threads: usize) -> usize {
    threads.min((BROOD_VOLUME / graph.volume().max(1)).max(1) as usize)
}

/// The best of few cycles is decided on their coarsest levels. So the first has a population of its own there.
fn first_member(graph: &Graph, sites: &Sites, effort: Effort, worker: &mut Worker<'_>) -> Solution {
    let work = (worker.left() as f64 * COARSE_SHARE) as u64;
    let nodes = cycle::coarsest_nodes(sites) * COARSE_POPULATION_NODES;
    let has_few_cycles =
        (FEWEST_COARSE_CYCLES..MOST_COARSE_CYCLES).contains(&Effort::cycles_in(worker.left(), graph));
    if !has_few_cycles || graph.nodes() < COARSE_POPULATION_SHRINKAGE * nodes {
        return cycle::fresh(graph, sites, effort, worker);
    }
    let start = |coarse: &Graph, sites: &Sites, worker: &mut Worker<'_>| {
        // Where coarsening has stalled, the same would be tried again without end.
        if coarse.nodes() >= graph.nodes() / 2 {
            return cycle::fresh(coarse, sites, effort, worker).placement;
        }
        worker.within(work, |worker| solve(coarse, sites, None, &mut |_| (), worker).placement)
    };
    cycle::from_start(graph, sites, nodes, &start, effort, worker)
}

/// Solves for the top level of the sites' hierarchy, and then within each of its groups.
fn multisect(graph: &Graph, sites: &Sites, groups: &[Vec<u16>], worker: &mut Worker<'_>) -> Solution {
    let solve = |graph: &Graph, sites: &Sites, worker: &mut Worker<'_>| {
        solve(graph, sites, None, &mut |_| (), worker).placement
    };
    let merged = multisection::merge_sites(graph, sites, groups, TOP_SLACK);
    let group_of = worker.with_share(TOP_SHARE, |worker| solve(graph, &merged, worker));
    let placement = worker.with_share(GROUPS_SHARE, |worker| {
        multisection::solve_groups(graph, sites, groups, &group_of, worker, solve)
    });
    let effort = Effort::draw(Effort::cycles_in(worker.left(), graph), &mut worker.random);
    let whole = Solution::new(graph, sites, placement, worker);
    cycle::recombine(graph, sites, [&whole.placement; 2], effort, worker).or(whole)
}

struct Population<'a> {
    /// The best first.
    members: Vec<Solution>,
    observe: Observer<'a>,
}

impl Population<'_> {
    fn add(&mut self, member: Solution) {
        let rank = self.members.partition_point(|other| other.score < member.score);
        if rank == 0 {
            (self.observe)(&member);
        }
        self.members.insert(rank, member);
    }

    /// Each child takes the place of the parent that it started from, if it is no worse. That keeps the members'
    /// lines of descent apart, and so the population varied.
    fn admit(&mut self, children: Vec<(usize, Solution)>) {
        let mut heirs: Vec<Option<Solution>> = vec![None; self.members.len()];
        for (parent, child) in children {
            if child.score <= heirs[parent].as_ref().unwrap_or(&self.members[parent]).score {
                heirs[parent] = Some(child);
            }
        }
        let mut is_replaced = heirs.iter().map(Option::is_some);
        self.members.retain(|_| is_replaced.next() == Some(false));
        heirs.into_iter().flatten().for_each(|heir| self.add(heir));
    }
}
