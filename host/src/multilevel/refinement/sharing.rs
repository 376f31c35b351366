//! Threads refine one placement, each within a group of sites. The seam between the groups is refined afterwards.

use super::{fm, refine_alone, repair};
use crate::multilevel::effort::Effort;
use crate::multilevel::graph::Graph;
use crate::multilevel::hierarchy::{self, Groups};
use crate::multilevel::parameters::*;
use crate::multilevel::partition::Partition;
use crate::multilevel::sites::Sites;
use crate::multilevel::subproblem::Division;
use crate::multilevel::worker::Worker;
use crate::random::Random;

pub(crate) struct Sharing {
    groups: Groups,
    /// For each site.
    group_of: Vec<usize>,
}

impl Sharing {
    pub fn new(sites: &Sites, threads: usize, random: &mut Random) -> Self {
        let (groups, mut group_of) = (hierarchy::arcs(sites, threads, random), vec![0; sites.count]);
        for (group, members) in groups.iter().enumerate() {
            members.iter().for_each(|&site| group_of[usize::from(site)] = group);
        }
        Self { groups, group_of }
    }

    /// Whether the threads save more than it takes to copy out their subproblems and to refine the seam. On a large
    /// mesh the boundary is too small for that, and in a small-world graph the seam is too large.
    pub fn pays(&self, graph: &Graph, placement: &[u16], effort: Effort) -> bool {
        let site = |node: usize| usize::from(placement[node]);
        let share = |holds: &dyn Fn(&usize) -> bool| {
            graph.sample().filter(holds).count() as f64 / graph.sample().len() as f64
        };
        let boundary = share(&|&node| {
            !graph.terms.row(node).is_empty()
                || graph.edges(node).iter().any(|edge| site(edge.to as usize) != site(node))
        });
        let seam = share(&|&node| self.is_on_seam(graph, node, site));
        // All work here is for each node, edge and term of the graph.
        let flows = if effort.has_flows { FLOW_WORK_LIMIT as f64 } else { 0.0 };
        let alone = flows + boundary * (BOUNDARY_FM_WORK + BOUNDARY_SWEEP_WORK * effort.sweeps as f64);
        (alone + SHARING_WORK) / self.groups.len() as f64 + seam * BOUNDARY_FM_WORK < alone
    }

    pub fn refine<'a>(
        &self,
        graph: &'a Graph,
        sites: &'a Sites,
        mut placement: Vec<u16>,
        effort: Effort,
        worker: &mut Worker<'_>,
    ) -> Partition<'a> {
        let division = Division::of_placement(graph, sites, &self.groups, &placement);
        let refined = worker.each_part(self.groups.len(), |group, worker| {
            let (graph, sites) = division.subproblem(group, worker);
            refine_alone(&graph, &sites, &division.read(group, &placement), effort, worker).placement()
        });
        refined.iter().enumerate().for_each(|(group, part)| division.write(group, part, &mut placement));
        drop(division);
        let mut partition = Partition::new(graph, sites, &placement, worker);
        repair::repair(&mut partition, worker);
        let is_on_seam = |&node: &u32| self.is_on_seam(graph, node as usize, |node| partition.site(node));
        let seeds = partition.boundary.iter().copied().filter(is_on_seam).collect();
        fm::refine_from(&mut partition, seeds, effort.fm_rounds, worker);
        partition
    }

    fn is_on_seam(&self, graph: &Graph, node: usize, site: impl Fn(usize) -> usize) -> bool {
        graph
            .edges(node)
            .iter()
            .any(|edge| self.group_of[site(edge.to as usize)] != self.group_of[site(node)])
    }
}
