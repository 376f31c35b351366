//! A placement under penalties for overload and for moves, with a log of changes that can be undone.

use super::outlets::Outlets;
use crate::multilevel::parameters::*;
use crate::multilevel::partition::Partition;
use crate::multilevel::refinement::penalties::Penalties;
use crate::multilevel::sites::BARRED;
use crate::multilevel::worker::Worker;

/// What keeps a node off a site.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Obstacle {
    None,
    /// One conflicting node, which could make way.
    Node(usize),
    Fixed,
}

/// A site for a node, and the penalised delta of going there.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub site: usize,
    pub delta: f64,
}

/// A node's best move that breaks no rule, and its best that ejects a node. The delta of the second is an estimate.
#[derive(Default)]
pub(super) struct Targets {
    pub free: Option<Target>,
    pub ejecting: Option<Target>,
}

pub(super) struct State<'a> {
    pub partition: Partition<'a>,
    pub penalties: Penalties,
    /// For each fragment that is away from its current site.
    pub move_penalty: f64,
    /// The penalised delta of the logged moves.
    pub delta: f64,
    /// About how many edges, connections and terms have been read since the last report.
    pub work: u64,
    /// Each node that moved, the site that it left, the change in cost, and `delta` before it.
    log: Vec<(u32, u16, i64, f64)>,
    outlets: Outlets,
}

impl<'a> State<'a> {
    pub fn new(mut partition: Partition<'a>, worker: &mut Worker<'_>) -> Self {
        (0..partition.graph.nodes()).for_each(|node| partition.list(node));
        let curvature = SITE_CURVATURE * partition.sites.count as f64 / partition.graph.nodes() as f64;
        Self {
            penalties: Penalties::new(&partition, mean_cost(&partition) * FIRST_WEIGHT)
                .with_curvature(curvature),
            outlets: Outlets::new(partition.sites.count, worker.random.bits()),
            move_penalty: 0.0,
            delta: 0.0,
            work: partition.graph.volume(),
            log: Vec::new(),
            partition,
        }
    }

    pub fn mean_cost(&self) -> f64 {
        mean_cost(&self.partition)
    }

    pub fn report_work(&mut self, worker: &mut Worker<'_>) {
        worker.count(SHAKING_WORK * std::mem::take(&mut self.work));
    }

    /// Whether a node that has moved is on an overfull site.
    pub fn has_overfilled(&self) -> bool {
        (0..self.mark()).any(|at| self.partition.is_overfull(self.partition.site(self.moved(at))))
    }

    /// The number of logged moves.
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    /// The node of a logged move.
    pub fn moved(&self, at: usize) -> usize {
        self.log[at].0 as usize
    }

    /// Keeps the logged moves.
    pub fn commit(&mut self) {
        self.log.clear();
        self.delta = 0.0;
    }

    pub fn undo_to(&mut self, mark: usize) {
        for (node, from, change, before) in self.log.drain(mark..).rev() {
            self.partition.apply(node as usize, from.into(), -change);
            self.work += 4 + 2 * self.partition.graph.edges(node as usize).len() as u64;
            self.delta = before;
        }
    }

    /// The delta of a move, with the move penalty but without that for overload.
    pub fn bare_delta(&self, node: usize, to: usize) -> f64 {
        self.partition.delta(node, to) as f64 + self.move_penalty * self.partition.more_moves(node, to) as f64
    }

    pub fn send(&mut self, node: usize, to: usize) {
        let partition = &mut self.partition;
        let (from, change) = (partition.site(node), partition.delta(node, to));
        self.log.push((node as u32, from as u16, change, self.delta));
        self.delta += change as f64
            + self.move_penalty * partition.more_moves(node, to) as f64
            + self.penalties.delta(partition, node, from, to);
        partition.apply(node, to, change);
        self.work += 8 + 3 * partition.graph.edges(node).len() as u64;
    }

    /// Moves a node, and the one in its way to that one's best site. Does nothing if a rule would stay broken.
    pub fn send_and_eject(&mut self, node: usize, to: usize) {
        match obstacle(&self.partition, node, to) {
            Obstacle::None => self.send(node, to),
            Obstacle::Node(other) => {
                let (mark, from) = (self.mark(), self.partition.site(node));
                self.send(node, to);
                match self.targets(other, Some(from)).free {
                    Some(target) => self.send(other, target.site),
                    None => self.undo_to(mark),
                }
            }
            Obstacle::Fixed => {}
        }
    }

    /// Looks at the sites that the node talks to most and those that its terms favour, and at the outlets of the best
    /// if that is not open. Only moves that gain are given, unless the node is ejected by one that has left `vacated`.
    pub fn targets(&mut self, node: usize, vacated: Option<usize>) -> Targets {
        let Self { partition, penalties, move_penalty, outlets, .. } = self;
        let (graph, sites, from) = (partition.graph, partition.sites, partition.site(node));
        let (connections, terms) = (partition.connections(node), graph.terms.row(node));
        let cost_on = |site: usize| {
            let moves = if *move_penalty > 0.0 { sites.moves_on(terms, site) } else { 0 };
            partition.cost_on(node, site) as f64 + *move_penalty * moves as f64
        };
        let (here, is_overfull) = (cost_on(from), partition.is_overfull(from));
        let mut least = if vacated.is_some() { f64::MAX } else { 0.0 };
        let (mut found, mut looks) = (Targets::default(), 1);
        let may_gain_room = is_overfull || vacated.is_some();
        // Returns the delta without the penalty for overload, and whether the site is open and has room.
        let mut consider = |site: usize, may_eject: bool| {
            looks += 1;
            let bare = cost_on(site) - here;
            if bare >= least && !may_gain_room {
                return (bare, true);
            }
            let (delta, fits) =
                (bare + penalties.delta(partition, node, from, site), partition.fits(node, site));
            if delta >= least {
                return (bare, fits);
            }
            match obstacle(partition, node, site) {
                Obstacle::None => {
                    (least, found.free) = (delta, Some(Target { site, delta }));
                    return (bare, fits);
                }
                Obstacle::Node(other) if may_eject && vacated.is_none() => {
                    // The two stay about as far apart as they are.
                    let there = partition.site(other);
                    let closer = sites.distance(from, there) - sites.distance(site, there);
                    let delta = delta + (between(partition, node, other) * closer) as f64;
                    if delta < found.ejecting.map_or(0.0, |target| target.delta) {
                        found.ejecting = Some(Target { site, delta });
                    }
                }
                _ => {}
            }
            (bare, false)
        };
        let heaviest = connections.iter().map(|c| c.weight).max().unwrap_or(0);
        let light = heaviest / CONNECTION_DIVISOR;
        let heavy = connections.iter().filter(|c| c.weight >= light);
        let favourites = terms.iter().map(|term| sites.favourites[term.row as usize].into());
        let near =
            heavy.map(|c| c.site as usize).take(CONNECTIONS_TRIED).chain(favourites.take(FAVOURITES_TRIED));
        let (mut wanted, mut lowest, mut is_open) = (from, 0.0, !may_gain_room);
        for site in near.chain(vacated).filter(|&site| site != from) {
            let (bare, has_room) = consider(site, true);
            if bare < lowest {
                (wanted, lowest, is_open) = (site, bare, has_room);
            }
        }
        if !is_open {
            for site in outlets.of(partition, wanted).iter().map(|&site| usize::from(site)) {
                if site != from && !has_clash(partition, node, site) {
                    consider(site, false);
                }
            }
            if partition.own_cost(node, wanted) >= BARRED {
                // The node may have few sites, and none of them near.
                let allowed =
                    (0..sites.count).filter(|&site| site != from && partition.own_cost(node, site) < BARRED);
                allowed.for_each(|site| _ = consider(site, true));
                self.work += sites.count as u64;
            }
            self.work += 16;
        }
        self.work +=
            looks * (4 + connections.len() + 2 * terms.len() + graph.conflicts.row(node).len()) as u64 / 2;
        found.ejecting = found.ejecting.filter(|target| target.delta < least);
        found
    }
}

/// The cost for each node, and at least 1: the scale of the first weights and the first temperature.
fn mean_cost(partition: &Partition<'_>) -> f64 {
    (partition.cost as f64 / partition.graph.nodes() as f64).abs().max(1.0)
}

#[inline]
fn has_clash(partition: &Partition<'_>, node: usize, site: usize) -> bool {
    let mut conflicts = partition.graph.conflicts.row(node).iter();
    conflicts.any(|c| partition.sites.clash(site, partition.site(c.other as usize), c.by_zone))
}

#[inline]
pub(super) fn obstacle(partition: &Partition<'_>, node: usize, site: usize) -> Obstacle {
    if partition.own_cost(node, site) >= BARRED {
        return Obstacle::Fixed;
    }
    let conflicts = partition.graph.conflicts.row(node).iter();
    let mut others = conflicts
        .filter(|c| partition.sites.clash(site, partition.site(c.other as usize), c.by_zone))
        .map(|c| c.other);
    match others.next() {
        None => Obstacle::None,
        Some(first) if others.all(|other| other == first) => Obstacle::Node(first as usize),
        Some(_) => Obstacle::Fixed,
    }
}

/// The traffic between two nodes.
fn between(partition: &Partition<'_>, a: usize, b: usize) -> i64 {
    let graph = partition.graph;
    let (a, b) = if graph.edges(a).len() <= graph.edges(b).len() { (a, b) } else { (b, a) };
    graph.edges(a).iter().find(|edge| edge.to as usize == b).map_or(0, |edge| edge.weight.into())
}
