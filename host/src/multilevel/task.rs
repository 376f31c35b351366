//! Turns an instance into a graph and sites for the multilevel search.

use super::coarsening::contract;
use super::graph::{Conflict, Graph};
use super::numbering::{Numbered, breadth_first};
use super::parameters::*;
use super::sites::{BARRED, LARGEST_SIZE, RowKind, Sites};
use super::worker::Worker;
use crate::instance::{Bars, Instance, Term};
use crate::prefetch::{prefetch, prefetched};
use crate::rows::Rows;

/// The dearest placement stays below this, which leaves room for a move penalty as large, and for the barred bit.
pub(super) const COST_LIMIT: f64 = (1u64 << 58) as f64;

pub(super) struct Task {
    /// A node for each together group.
    pub graph: Graph,
    pub sites: Sites,
    /// For each fragment.
    pub node_of: Vec<u32>,
}

impl Task {
    pub fn new(instance: &Instance<'_>, bars: &Bars, worker: &mut Worker<'_>) -> Self {
        let scale = Scale::new(instance);
        let mut sites = sites(instance, bars, &scale);
        let Numbered { graph, fragment_of, mut node_of } = fragment_graph(instance, bars, &scale, &mut sites);
        worker.count(SET_UP_WORK * graph.volume());
        if instance.groups.len() == instance.m {
            return Self { graph, sites, node_of };
        }
        let group_of = number_groups(instance, &fragment_of);
        node_of.iter_mut().for_each(|node| *node = group_of[*node as usize]);
        Self { graph: contract(&graph, &group_of, instance.groups.len(), worker), sites, node_of }
    }
}

/// How the search's numbers follow from the instance's.
struct Scale {
    /// Traffic is shifted right by this, so that all of it fits 32 bits. That rounds it, but only for the search.
    shift: u32,
    /// Costs are multiplied by twice this. A move has a penalty of 1, which so decides only between equal costs.
    factor: i64,
    /// The unit cost that stands for a missing link.
    no_link: i64,
}

impl Scale {
    fn new(instance: &Instance<'_>) -> Self {
        let traffic: i64 = instance.traffic.iter().map(|link| link.amount()).sum();
        let dearest = instance.unit_costs.iter().copied().fold(1, i64::max);
        let row_maxima: Vec<i64> =
            instance.own.rows.iter().map(|row| row.iter().copied().fold(0, i64::max)).collect();
        let own: i64 =
            instance.own.terms.items.iter().map(|term| term.amount * row_maxima[term.row as usize]).sum();
        let shift = (traffic.max(1).ilog2() + 1).saturating_sub(31);
        // Rounding raises each row of traffic to at least 1.
        let traffic = (traffic + ((instance.traffic.len() as i64) << shift)).max(1) as f64;
        let room =
            |dearest: i64| (COST_LIMIT / (4.0 * (traffic * dearest as f64 + own as f64))).max(1.0) as i64;
        let no_link = if instance.problem.has_missing_links() {
            dearest * room(dearest).min(NO_LINK_FACTOR)
        } else {
            0
        };
        Self {
            shift,
            factor: room(dearest.max(no_link)).min(LEAST_COST_FACTOR.max(instance.m as i64)),
            no_link,
        }
    }

    fn weight(&self, amount: u32) -> u32 {
        (u64::from(amount) >> self.shift).max(1) as u32
    }

    fn unit_cost(&self, instance: &Instance<'_>, from: usize, to: usize) -> i64 {
        let cost = if instance.is_linked(from, to) { instance.unit_cost(from, to) } else { self.no_link };
        (cost * self.factor) << self.shift
    }
}

/// The cost within a site is taken out of the unit costs, half from each end of an edge. It becomes a term of the nodes
/// at the ends, so an edge costs nothing until it is cut.
fn sites(instance: &Instance<'_>, bars: &Bars, scale: &Scale) -> Sites {
    let (n, cost) = (instance.n, |from, to| scale.unit_cost(instance, from, to));
    let costs =
        (0..n * n).map(|cell| (cell / n, cell % n)).map(|(a, b)| 2 * cost(a, b) - cost(a, a) - cost(b, b));
    let mut capacities = vec![0; n * instance.sizes.len()];
    for (r, sizes) in instance.sizes.iter().enumerate() {
        let (shift, mut class_sizes) = (size_shift(sizes), vec![0; bars.classes.len()]);
        sizes.iter().enumerate().for_each(|(j, &size)| class_sizes[bars.class(j)] += -(-size >> shift));
        for site in 0..n {
            // Room that no fragment may use, as on a draining site, must not count as spare.
            let usable = bars
                .classes
                .iter()
                .zip(&class_sizes)
                .filter(|(barred, _)| !barred[site])
                .map(|class| class.1)
                .sum();
            capacities[site * instance.sizes.len() + r] =
                (instance.capacities[r][site] >> shift).min(usable) as i64;
        }
    }
    let domains = [false, true]
        .map(|by_zone| (0..n as u16).map(|site| instance.apart.domains.of(site, by_zone)).collect());
    let mut sites = Sites::new(costs.collect(), capacities, domains);
    sites.move_limit = instance.problem.exceeded_budget(instance.m).map(|limit| limit as i64);
    sites
}

/// Sizes with too many digits round up and capacities down: what fits then, fits.
fn size_shift(sizes: &[i128]) -> u32 {
    (sizes.iter().sum::<i128>() | 1).ilog2().saturating_sub(LARGEST_SIZE.ilog2() - 2)
}

/// A node for each fragment. It adds the rows of their terms to the sites.
fn fragment_graph(instance: &Instance<'_>, bars: &Bars, scale: &Scale, sites: &mut Sites) -> Numbered {
    let is_directed = (0..sites.count).any(|a| (0..a).any(|b| sites.cost(a, b) != sites.cost(b, a)));
    let mut numbered =
        breadth_first(instance.m, &instance.traffic, |amount| scale.weight(amount), is_directed);
    let resources = instance.sizes.len();
    let mut node_sizes = vec![0; instance.m * resources];
    for (r, sizes) in instance.sizes.iter().enumerate() {
        let (shift, fragments) =
            (size_shift(sizes), prefetched(&numbered.fragment_of, |&j| prefetch(sizes, j as usize)));
        for (node, &j) in node_sizes.chunks_exact_mut(resources).zip(fragments) {
            node[r] = -(-sizes[j as usize] >> shift) as i64;
        }
    }
    let (terms, conflicts) = (terms(instance, bars, scale, &numbered, sites), conflicts(instance, &numbered));
    numbered.graph = Graph { resources, sizes: node_sizes, terms, conflicts, ..numbered.graph };
    numbered
}

fn conflicts(instance: &Instance<'_>, Numbered { fragment_of, node_of, .. }: &Numbered) -> Rows<Conflict> {
    let (mut conflicts, mut row) = (Rows::default(), Vec::new());
    for &j in fragment_of.iter().take_while(|_| !instance.problem.apart.is_empty()) {
        let others = instance.apart.conflicts(j as usize);
        row.extend(others.map(|other| Conflict { other: node_of[other.fragment], by_zone: other.by_zone }));
        // Apart groups may overlap.
        row.sort_unstable();
        row.dedup();
        conflicts.push(row.drain(..));
    }
    conflicts
}

fn terms(
    instance: &Instance<'_>,
    bars: &Bars,
    scale: &Scale,
    Numbered { graph, fragment_of, .. }: &Numbered,
    sites: &mut Sites,
) -> Rows<Term> {
    let n = instance.n;
    // The instance's rows keep their numbers.
    for row in instance.own.rows.iter() {
        sites.add_row(RowKind::Cost, row.iter().map(|cost| cost.saturating_mul(2 * scale.factor)));
    }
    let within: Vec<i64> = (0..n).map(|site| scale.unit_cost(instance, site, site)).collect();
    let least = within.iter().copied().min().unwrap_or(0);
    let within = within
        .iter()
        .any(|&cost| cost > least)
        .then(|| sites.add_row(RowKind::Cost, within.iter().map(|cost| cost - least)));
    let bar_rows: Vec<u32> = bars.classes[1..]
        .iter()
        .map(|barred| sites.add_row(RowKind::Bar, barred.iter().map(|&is| is.into())))
        .collect();
    let (mut move_rows, mut terms) = (vec![None; n], Rows::default());
    if sites.kinds.is_empty() && !instance.problem.has_today {
        return terms;
    }
    for (node, j) in fragment_of.iter().map(|&j| j as usize).enumerate() {
        terms.items.extend(instance.own.terms.row(j).iter().filter(|term| term.amount > 0));
        let volume = || graph.edges(node).iter().map(|edge| i64::from(edge.weight)).sum();
        terms.items.extend(within.map(|row| Term { row, amount: volume() }));
        terms
            .items
            .extend(bars.class(j).checked_sub(1).map(|class| Term { row: bar_rows[class], amount: BARRED }));
        if let Some(current) = instance.current(j).map(usize::from) {
            let add = || sites.add_row(RowKind::Move, (0..n).map(|site| (site != current).into()));
            terms.items.push(Term { row: *move_rows[current].get_or_insert_with(add), amount: 1 });
        }
        terms.merge_and_end_row();
    }
    terms
}

/// For each node, its together group. They are numbered in the order of their first nodes.
fn number_groups(instance: &Instance<'_>, fragment_of: &[u32]) -> Vec<u32> {
    let (group_of, mut numbers, mut count) = (instance.group_of(), vec![None; instance.groups.len()], 0);
    let number = |&fragment: &u32| {
        *numbers[group_of[fragment as usize]].get_or_insert_with(|| {
            count += 1;
            count - 1
        })
    };
    fragment_of.iter().map(number).collect()
}
