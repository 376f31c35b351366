//! The gain matrix: what each node would cost on each site, with all others where they are.

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::graph::{Graph, Layout, NARROW_LIMIT};
use crate::kernel::rows::{self, Edge, Overload};
use crate::kernel::{ALWAYS_WIDE, Cpu, LANES, Lane, with_isa, with_lane};
use crate::model::rules::allowed::{self, BARRED};
use crate::model::rules::links;
use crate::model::{Problem, Shape};
use crate::storage::{Arena, Need, PAD};

pub(crate) struct Gains<'a> {
    cpu: Cpu,
    stride: usize,
    wide: bool,
    /// The bit of a cell that bars its node from its site. The cost is in the bits below it.
    barred: i64,
    /// Node × site. Narrow cells use the first half.
    cells: &'a mut [i64],
    /// Unit costs with a row for each sending site, and with a row for each receiving site.
    from_site: &'a [i32],
    to_site: &'a [i32],
    /// Scratch: what a move changes those rows by, one node's linear costs, and a swap's net edges.
    sent_change: &'a mut [i32],
    received_change: &'a mut [i32],
    linear: &'a mut [i64],
    net_edges: &'a mut [Edge],
}

impl<'a> Gains<'a> {
    pub const fn need(shape: Shape, is_symmetric: bool) -> Need {
        let stride = shape.stride();
        Need::NOTHING
            .of::<i64>(shape.fragments * stride)
            .of::<i32>(if is_symmetric { 0 } else { shape.sites * stride })
            .of::<i32>(stride)
            .of::<i32>(stride)
            .of::<i64>(shape.sites)
            .of::<Edge>(Graph::dense(shape))
    }

    pub fn new(problem: Problem<'a>, cpu: Cpu, arena: &mut Arena<'a>) -> Self {
        let (shape, n, stride) = (problem.shape(), problem.sites(), problem.shape().stride());
        let from_site = &*problem.data.unit_costs;
        let mut to_site = from_site;
        if !problem.data.features.symmetric {
            let transposed = arena.filled(n * stride, 0);
            for (from, row) in from_site.chunks_exact(stride).enumerate() {
                (0..n).for_each(|to| transposed[to * stride + from] = row[to]);
            }
            to_site = transposed;
        }
        Self {
            cpu,
            stride,
            wide: true,
            barred: BARRED,
            cells: arena.take(shape.fragments * stride),
            from_site,
            to_site,
            sent_change: arena.take(stride),
            received_change: arena.take(stride),
            linear: arena.take(n),
            net_edges: arena.filled(Graph::dense(shape), Edge::zeroed()),
        }
    }

    /// Takes the graph's lane width. Every row has to be loaded afterwards.
    pub(super) fn set_lanes(&mut self, graph: &Graph<'_>) {
        self.wide = graph.wide;
        self.barred = if graph.wide { BARRED } else { NARROW_LIMIT };
    }

    /// The vectors in a row, counted alike on every CPU: the measure of work.
    #[inline(always)]
    pub fn row_work(&self) -> u64 {
        self.linear.len().div_ceil(LANES) as u64 + 1
    }

    /// With the barred bit.
    #[inline(always)]
    fn cell(&self, node: usize, site: usize) -> i64 {
        let at = node * self.stride + site;
        if ALWAYS_WIDE || self.wide { self.cells[at] } else { cast_slice::<i64, i32>(self.cells)[at].into() }
    }

    #[cfg_attr(not(all(feature = "small", target_os = "none")), inline(always))]
    pub fn cost(&self, node: usize, site: usize) -> i64 {
        self.cell(node, site) & !self.barred
    }

    #[cfg_attr(not(all(feature = "small", target_os = "none")), inline(always))]
    pub fn is_barred(&self, node: usize, site: usize) -> bool {
        self.cell(node, site) & self.barred != 0
    }

    /// What a swap between two sites adds to its two moves' deltas, per amount of traffic between the nodes.
    #[cfg_attr(not(all(feature = "small", target_os = "none")), inline(always))]
    pub fn pair_term(&self, a: usize, b: usize) -> i64 {
        let cost = |from: usize, to: usize| i64::from(self.from_site[from * self.stride + to]);
        cost(a, b) + cost(b, a) - cost(a, a) - cost(b, b)
    }

    /// The objective's linear term for a node on each site: site costs and inner traffic. It is unscaled, and has
    /// the `BARRED` bit.
    pub fn linear_costs(&mut self, graph: &Graph<'_>, node: usize) -> &[i64] {
        let problem = graph.problem;
        self.linear.fill(0);
        for j in graph.fragments(node) {
            // The plain case vectorises, which is of no use to a microcontroller.
            if PAD > 1
                && !problem.site_costs_vary()
                && let Some(costs) = problem.data.plain_site_costs(j)
            {
                self.linear.iter_mut().zip(costs).for_each(|(sum, cost)| *sum += cost);
                continue;
            }
            for (s, sum) in self.linear.iter_mut().enumerate() {
                let cost = problem.site_cost(j, s);
                *sum = allowed::bar_if(allowed::is_barred(cost), *sum + allowed::amount(cost));
            }
        }
        if graph.inner[node] > 0 {
            for (s, sum) in self.linear.iter_mut().enumerate() {
                *sum += i64::from(graph.inner[node]) * problem.data.unit_cost(s, s);
                *sum = allowed::bar_if(links::is_missing(problem.data, s, s), *sum);
            }
        }
        self.linear
    }

    pub fn last_linear_costs(&self) -> &[i64] {
        self.linear
    }

    /// Computes a node's row afresh. Returns twice its share of the total cost, in which each edge counts half.
    pub(super) fn load_row(&mut self, graph: &Graph<'_>, sites: &[u16], node: usize) -> i64 {
        let (stride, barred, site) = (self.stride, self.barred, usize::from(sites[node]));
        let linear = allowed::amount(self.linear_costs(graph, node)[site]) << graph.scale;
        let edges = if graph.layout == Layout::Triangle {
            let count = graph.list_net_edges(node, None, self.net_edges);
            &self.net_edges[..count]
        } else {
            graph.edges(node)
        };
        with_lane!(self.wide, L => {
            let row = &mut cast_slice_mut::<i64, L>(self.cells)[node * stride..][..stride];
            row[self.linear.len()..].fill(L::wrap(barred));
            for (cell, &cost) in row.iter_mut().zip(&*self.linear) {
                *cell = L::wrap(allowed::amount(cost) << graph.scale | if allowed::is_barred(cost) { barred } else { 0 });
            }
            with_isa!(self.cpu, isa => {
                for &edge in edges {
                    let there = usize::from(sites[edge.other as usize]) * stride;
                    let received_at = (!graph.folded).then_some(&self.from_site[there..][..stride]);
                    rows::add_edge(isa, row, edge, &self.to_site[there..][..stride], received_at);
                }
            });
        });
        linear + self.cost(node, site)
    }

    /// Updates the neighbours' rows for a node's move from `a` to `b`, and for `partner`'s from `b` to `a`.
    /// Returns the work done.
    pub(super) fn update(
        &mut self,
        graph: &Graph<'_>,
        node: usize,
        partner: Option<usize>,
        a: usize,
        b: usize,
    ) -> u64 {
        let degrees = graph.degree(node) + partner.map_or(0, |partner| graph.degree(partner));
        // If most neighbours are shared, one update of each row by the net traffic does for both moves.
        let is_netted = partner.is_some() && graph.is_small() && graph.folded && 2 * degrees > graph.nodes;
        let lists = if is_netted || graph.layout == Layout::Triangle {
            let count = graph.list_net_edges(node, partner, self.net_edges);
            [(&self.net_edges[..count], 1), (&[], -1)]
        } else {
            [(graph.edges(node), 1), (partner.map_or(&[][..], |partner| graph.edges(partner)), -1)]
        };
        let stride = self.stride;
        let (sent, received) = (&mut *self.sent_change, &mut *self.received_change);
        with_lane!(self.wide, L => with_isa!(self.cpu, isa => {
            let cells = cast_slice_mut::<i64, L>(self.cells);
            rows::subtract(sent, &self.from_site[b * stride..], &self.from_site[a * stride..]);
            if !graph.folded {
                rows::subtract(received, &self.to_site[b * stride..], &self.to_site[a * stride..]);
            }
            for list in lists {
                rows::add_edges(isa, cells, list, &sent[..stride], (!graph.folded).then_some(received));
            }
        }));
        // The work must not depend on the layout.
        (if is_netted { lists[0].0.len() } else { degrees } + 2) as u64 * self.row_work()
    }

    /// Lists the sites where a node's cell plus the overload penalty is below `limit`, and that do not bar it.
    #[inline]
    pub fn sites_below(&self, node: usize, overload: Overload<'_>, limit: i64, found: &mut [u16]) -> usize {
        let limit = limit.min(self.barred);
        with_lane!(self.wide, L => with_isa!(self.cpu, isa => {
            let row = &cast_slice::<i64, L>(self.cells)[node * self.stride..][..self.stride];
            rows::sites_below(isa, row, overload, limit, found)
        }))
    }
}
