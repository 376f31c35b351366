//! The traffic graph, in compressed sparse rows.
//!
//! A node is a set of fragments that move as one. At the finest level the nodes are the together groups and the
//! remaining single fragments; coarser levels contract clusters of those.

use crate::kernel::rows::Edge;
use crate::model::{END, Flow, Problem, Shape};
use crate::parameters::neighbourhood::SMALL_GRAPH;
use crate::sort::sort_by_key;
use crate::storage::{Arena, Need};

/// Gains below this fit narrow lanes, with room for the barred bit and an overload penalty.
pub(super) const NARROW_LIMIT: i64 = 1 << 29;

/// How the traffic is stored. It changes memory and speed, and no result.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    /// Lists of edges and, in a small graph, a matrix too.
    Both,
    /// Only the lists, so [`Graph::between`] must not be asked.
    Lists,
    /// Only the matrix's lower triangle, so [`Graph::edges`] must not be asked.
    Triangle,
}

impl Layout {
    pub fn triangle_suits(problem: Problem<'_>) -> bool {
        is_folded(problem) && problem.fragments() <= SMALL_GRAPH
    }

    /// The numbers of edges and of the matrix's cells.
    const fn lengths(self, shape: Shape) -> (usize, usize) {
        match self {
            Self::Both => (2 * shape.traffic, Graph::dense(shape) * Graph::dense(shape)),
            Self::Lists => (2 * shape.traffic, 0),
            Self::Triangle => (0, triangle_cell(shape.fragments, 0)),
        }
    }
}

fn is_folded(problem: Problem<'_>) -> bool {
    problem.data.features.symmetric && !problem.data.features.missing_links
}

#[inline(always)]
const fn triangle_cell(a: usize, b: usize) -> usize {
    let (high, low) = if a > b { (a, b) } else { (b, a) };
    high * (high + 1) / 2 + low
}

pub(crate) struct Graph<'a> {
    pub problem: Problem<'a>,
    pub layout: Layout,
    pub nodes: usize,
    pub node_of: &'a mut [u32],
    first_fragment: &'a mut [u32],
    fragments: &'a mut [u32],
    first_edge: &'a mut [u32],
    edges: &'a mut [Edge],
    /// Node × node, in a small graph: the traffic both ways together.
    pairs: &'a mut [i32],
    /// Resource × node, with a row as long as the number of fragments.
    sizes: &'a mut [i64],
    /// The traffic inside each node.
    pub inner: &'a mut [u32],
    /// Direction does not matter, so each edge holds both amounts in `sent`.
    pub folded: bool,
    /// Gains need 64 bits.
    pub wide: bool,
    /// Small costs are multiplied by 2^scale, so that whole numbers are fine enough for penalties and temperatures.
    pub scale: u32,
}

impl<'a> Graph<'a> {
    /// The most nodes that a small graph of this shape can have.
    pub(super) const fn dense(shape: Shape) -> usize {
        if shape.fragments < SMALL_GRAPH { shape.fragments } else { SMALL_GRAPH }
    }

    pub const fn need(shape: Shape, layout: Layout) -> Need {
        let (m, (edges, pairs)) = (shape.fragments, layout.lengths(shape));
        Need::NOTHING
            .of::<u32>(m)
            .of::<u32>(m + 1)
            .of::<u32>(m)
            .of::<u32>(m + 1)
            .of::<Edge>(edges)
            .of::<i32>(pairs)
            .of::<i64>(m * shape.resources)
            .of::<u32>(m)
    }

    /// It has no nodes until `contract` is called.
    pub fn new(problem: Problem<'a>, layout: Layout, arena: &mut Arena<'a>) -> Self {
        let (shape, m) = (problem.shape(), problem.fragments());
        let (edges, pairs) = layout.lengths(shape);
        Self {
            problem,
            layout,
            nodes: 0,
            node_of: arena.take(m),
            first_fragment: arena.take(m + 1),
            fragments: arena.take(m),
            first_edge: arena.take(m + 1),
            edges: arena.take(edges),
            pairs: arena.take(pairs),
            sizes: arena.take(m * shape.resources),
            inner: arena.take(m),
            folded: is_folded(problem),
            wide: false,
            scale: 0,
        }
    }

    /// Makes a node of the fragments with each label; with no labels, of each together group. Labels are below
    /// the number of fragments, and the traffic volumes of a node's fragments add up to less than 2³¹.
    pub fn contract(&mut self, labels: Option<&[u32]>) {
        self.number_nodes(labels);
        self.list_fragments();
        self.sum_inner_traffic();
        self.choose_lanes();
        if self.layout == Layout::Triangle {
            return self.fill_triangle();
        }
        self.list_edges();
        if self.layout == Layout::Both && self.is_small() {
            self.pairs.fill(0);
            for node in 0..self.nodes {
                for edge in &self.edges[self.first_edge[node] as usize..self.first_edge[node + 1] as usize] {
                    self.pairs[node * self.nodes + edge.other as usize] = edge.traffic();
                }
            }
        }
    }

    fn number_nodes(&mut self, labels: Option<&[u32]>) {
        let node_of_label = &mut *self.fragments;
        node_of_label.fill(END);
        self.nodes = 0;
        for (j, node) in self.node_of.iter_mut().enumerate() {
            let label = labels.map_or(self.problem.data.fragments[j].leader, |labels| labels[j]) as usize;
            if node_of_label[label] == END {
                node_of_label[label] = self.nodes as u32;
                self.nodes += 1;
            }
            *node = node_of_label[label];
        }
    }

    fn list_fragments(&mut self) {
        let m = self.node_of.len();
        let ends = &mut self.first_fragment[..=self.nodes];
        ends.fill(0);
        self.node_of.iter().for_each(|&node| ends[node as usize] += 1);
        accumulate(ends);
        self.sizes.fill(0);
        for (j, &node) in self.node_of.iter().enumerate().rev() {
            self.fragments[claim(&mut ends[node as usize])] = j as u32;
            for (resource, size) in self.problem.sizes(j).iter().enumerate() {
                self.sizes[resource * m + node as usize] += size;
            }
        }
    }

    fn sum_inner_traffic(&mut self) {
        self.inner.fill(0);
        for flow in self.problem.data.flows() {
            let node = self.node_of[flow.from as usize];
            if node == self.node_of[flow.to as usize] {
                self.inner[node as usize] += flow.amount;
            }
        }
    }

    /// `first_edge` is set as if there were lists, for the degrees.
    fn fill_triangle(&mut self) {
        self.pairs.fill(0);
        self.first_edge.fill(0);
        for (from, to, amount) in cut_flows(self.problem, self.node_of, self.scale) {
            let pair = &mut self.pairs[triangle_cell(from as usize, to as usize)];
            for end in [from, to] {
                self.first_edge[end as usize + 1] += u32::from(*pair == 0);
            }
            *pair += amount;
        }
        accumulate(self.first_edge);
    }

    fn list_edges(&mut self) {
        let flows = cut_flows(self.problem, self.node_of, self.scale);
        let ends = &mut self.first_edge[..=self.nodes];
        ends.fill(0);
        for (from, to, _) in flows.clone() {
            ends[from as usize] += 1;
            ends[to as usize] += 1;
        }
        accumulate(ends);
        for (from, to, amount) in flows {
            let (sent, received) = if self.folded { (amount, 0) } else { (0, amount) };
            self.edges[claim(&mut ends[from as usize])] = Edge { other: to, sent: amount, received: 0 };
            self.edges[claim(&mut ends[to as usize])] = Edge { other: from, sent, received };
        }
        let mut kept = 0;
        for node in 0..self.nodes {
            let row = ends[node] as usize..ends[node + 1] as usize;
            sort_by_key(&mut self.edges[row.clone()], |edge| edge.other);
            ends[node] = kept as u32;
            for at in row {
                let edge = self.edges[at];
                if kept > ends[node] as usize && self.edges[kept - 1].other == edge.other {
                    self.edges[kept - 1].sent += edge.sent;
                    self.edges[kept - 1].received += edge.received;
                } else {
                    self.edges[kept] = edge;
                    kept += 1;
                }
            }
        }
        ends[self.nodes] = kept as u32;
    }

    /// Bounds the largest gain, and from that chooses the lane width and the scale.
    fn choose_lanes(&mut self) {
        let data = self.problem.data;
        let largest = i64::from(data.features.largest_unit_cost.max(1));
        let diagonal = (0..self.problem.sites()).map(|s| data.unit_cost(s, s)).max().unwrap_or(0);
        let ceiling = |node: usize| {
            // The fragments' ceilings count inner traffic at both ends, and at the largest unit cost.
            let own: i64 = self.fragments(node).map(|j| data.fragments[j].ceiling).sum();
            own + i64::from(self.inner[node]) * (diagonal - 2 * largest)
        };
        let ceiling = (0..self.nodes).map(ceiling).fold(1, i64::max);
        self.wide = ceiling >= NARROW_LIMIT;
        self.scale = (NARROW_LIMIT.ilog2() - 1).saturating_sub(ceiling.ilog2());
    }

    #[inline]
    pub fn fragments(&self, node: usize) -> impl Iterator<Item = usize> + Clone {
        let range = self.first_fragment[node] as usize..self.first_fragment[node + 1] as usize;
        self.fragments[range].iter().map(|&j| j as usize)
    }

    /// The lowest of a node's fragments.
    #[inline]
    pub fn leader(&self, node: usize) -> usize {
        self.fragments[self.first_fragment[node] as usize] as usize
    }

    /// The current site of a node's leader.
    #[inline]
    pub fn current_site(&self, node: usize) -> Option<usize> {
        self.problem.current(self.leader(node))
    }

    #[inline]
    pub fn is_small(&self) -> bool {
        self.nodes <= SMALL_GRAPH
    }

    /// In order of the other node, scaled.
    #[inline]
    pub fn edges(&self, node: usize) -> &[Edge] {
        &self.edges[self.first_edge[node] as usize..self.first_edge[node + 1] as usize]
    }

    #[inline]
    pub fn degree(&self, node: usize) -> usize {
        (self.first_edge[node + 1] - self.first_edge[node]) as usize
    }

    /// The nodes that a node has traffic with, in any layout.
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> {
        let (listed, others) =
            if self.layout == Layout::Triangle { (&[][..], self.nodes) } else { (self.edges(node), 0) };
        let unlisted = (0..others).filter(move |&other| self.between(node, other) != 0);
        listed.iter().map(|edge| edge.other as usize).chain(unlisted)
    }

    pub fn edge_count(&self) -> usize {
        self.first_edge[self.nodes] as usize
    }

    #[inline]
    pub fn size(&self, resource: usize, node: usize) -> i64 {
        self.sizes[resource * self.node_of.len() + node]
    }

    /// Lists a node's edges less those of `partner`, from the matrix, and returns their number. The graph must be
    /// small and folded, and there must be a partner unless the layout is the triangle.
    #[inline]
    pub fn list_net_edges(&self, node: usize, partner: Option<usize>, edges: &mut [Edge]) -> usize {
        let (edges, mut count) = (&mut edges[..self.nodes], 0);
        if let Some(partner) = partner.filter(|_| self.layout != Layout::Triangle) {
            let row = |node: usize| &self.pairs[node * self.nodes..][..self.nodes];
            for (other, (ours, theirs)) in (0..).zip(row(node).iter().zip(row(partner))) {
                edges[count] = Edge { other, sent: ours - theirs, received: 0 };
                count += usize::from(ours != theirs);
            }
            return count;
        }
        self.along_triangle(node, edges, |edge, amount| edge.sent = amount);
        partner
            .into_iter()
            .for_each(|partner| self.along_triangle(partner, edges, |edge, amount| edge.sent -= amount));
        for other in 0..edges.len() {
            let sent = edges[other].sent;
            if sent != 0 {
                edges[count] = Edge { other: other as u32, sent, received: 0 };
                count += 1;
            }
        }
        count
    }

    /// Visits a node's traffic with each node: along its row of the triangle to the diagonal, and then down a column.
    #[inline(never)]
    fn along_triangle(&self, node: usize, edges: &mut [Edge], visit: impl Fn(&mut Edge, i32)) {
        let (mut at, (row, column)) = (triangle_cell(node, 0), edges.split_at_mut(node));
        for (edge, &amount) in row.iter_mut().zip(&self.pairs[at..]) {
            visit(edge, amount);
        }
        at += node;
        for (step, edge) in (node + 1..).zip(column) {
            visit(edge, self.pairs[at]);
            at += step;
        }
    }

    /// The traffic between two nodes, both ways together.
    #[inline]
    pub fn between(&self, node: usize, other: usize) -> i64 {
        if self.is_small() {
            let is_triangle = self.layout == Layout::Triangle;
            return self.pairs
                [if is_triangle { triangle_cell(node, other) } else { node * self.nodes + other }]
            .into();
        }
        let edges = self.edges(node);
        let found = edges.binary_search_by_key(&(other as u32), |edge| edge.other);
        found.map_or(0, |at| edges[at].traffic().into())
    }
}

/// The flows between different nodes: from, to, and the scaled amount.
fn cut_flows(
    problem: Problem<'_>,
    node_of: &[u32],
    scale: u32,
) -> impl Iterator<Item = (u32, u32, i32)> + Clone {
    let nodes = move |flow: &Flow| {
        (node_of[flow.from as usize], node_of[flow.to as usize], (flow.amount << scale) as i32)
    };
    problem.data.flows().iter().map(nodes).filter(|(from, to, _)| from != to)
}

/// Turns the lengths of rows into their ends.
fn accumulate(counts: &mut [u32]) {
    let mut sum = 0;
    for count in counts {
        sum += *count;
        *count = sum;
    }
}

/// Takes a row's last free slot. When the row is full, its end has become its start.
fn claim(end: &mut u32) -> usize {
    *end -= 1;
    *end as usize
}
