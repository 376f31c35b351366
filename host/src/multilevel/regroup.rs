//! Large neighbourhood search: groups of a few sites that talk a lot have their nodes placed afresh. It changes which
//! sites border on which, as no refiner and hardly any recombination does.

use super::cycle::{self, Solution};
use super::effort::Effort;
use super::graph::Graph;
use super::hierarchy::Groups;
use super::parameters::*;
use super::sites::Sites;
use super::subproblem::Division;
use super::worker::Worker;
use crate::random::Random;

/// Each site is in one group, and a group keeps its new placement if that is no worse.
pub(super) fn regroup(
    graph: &Graph,
    sites: &Sites,
    start: &[u16],
    effort: Effort,
    worker: &mut Worker<'_>,
) -> Solution {
    let groups = draw_groups(graph, sites, start, &mut worker.random);
    worker.count(PARTITION_WORK * graph.volume());
    let mut placement = start.to_vec();
    // Groups that run at once do not see each other's changes, but each round takes a pass over the nodes.
    for round in groups.chunks(worker.threads.max(groups.len() / REGROUPING_ROUNDS)) {
        if worker.left() == 0 {
            break;
        }
        let (division, end) = (Division::of_placement(graph, sites, round, &placement), worker.end());
        worker.count(DIVISION_WORK * graph.nodes() as u64);
        let parts = worker.each_part(round.len(), |group, worker| {
            worker.until(end, |worker| {
                let old = division.read(group, &placement);
                if worker.left() == 0 {
                    return old;
                }
                let (graph, sites) = division.subproblem(group, worker);
                replace(&graph, &sites, Solution::new(&graph, &sites, old, worker), effort, worker).placement
            })
        });
        parts.iter().enumerate().for_each(|(group, part)| division.write(group, part, &mut placement));
    }
    Solution::new(graph, sites, placement, worker)
}

fn replace(graph: &Graph, sites: &Sites, old: Solution, effort: Effort, worker: &mut Worker<'_>) -> Solution {
    let new = cycle::fresh(graph, sites, effort, worker);
    if new.score.cost as f64 > old.score.cost as f64 * PROMISING_COST {
        return old.or(new);
    }
    let (better, worse) = if new.score <= old.score { (new, old) } else { (old, new) };
    cycle::recombine(graph, sites, [&better.placement, &worse.placement], effort, worker).or(better)
}

/// Grows each group from a random site, by sites drawn in proportion to the square of their traffic's cost with it.
fn draw_groups(graph: &Graph, sites: &Sites, placement: &[u16], random: &mut Random) -> Groups {
    let count = sites.count;
    let mut traffic = vec![0.0; count * count];
    for (node, &site) in placement.iter().enumerate() {
        for edge in graph.edges(node).iter().filter(|edge| placement[edge.to as usize] != site) {
            let (site, other) = (usize::from(site), usize::from(placement[edge.to as usize]));
            traffic[site * count + other] +=
                f64::from(edge.weight) * sites.distance(site, other).max(1) as f64;
        }
    }
    let (mut seeds, mut is_taken, mut groups) = (Vec::from_iter(0..count), vec![false; count], Vec::new());
    random.shuffle(&mut seeds);
    for mut site in seeds {
        let (mut group, mut pull) = (Vec::new(), vec![0.0; count]);
        let size = SMALLEST_GROUP + random.below(GROUP_SIZES);
        while !is_taken[site] && group.len() < size {
            group.push(site as u16);
            is_taken[site] = true;
            pull.iter_mut().zip(&traffic[site * count..]).for_each(|(pull, traffic)| *pull += traffic);
            let weights: Vec<f64> = pull
                .iter()
                .zip(&is_taken)
                .map(|(pull, &is_taken)| if is_taken { 0.0 } else { pull * pull })
                .collect();
            if weights.iter().any(|&weight| weight > 0.0) {
                site = random.weighted(&weights);
            }
        }
        groups.extend((group.len() > 1).then_some(group));
    }
    groups
}
