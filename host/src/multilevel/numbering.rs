//! Makes a graph of the traffic, with its nodes in breadth-first order. Near nodes then have near numbers, which keeps
//! each later pass in the cache, and lets each thread take a range of nodes.
//!
//! This is the one pass of the search that follows the user's numbering, so it is bound by cache misses.

use std::ops::Range;

use super::graph::{Edge, Graph};
use crate::instance::{Link, Links};
use crate::prefetch::{prefetch, prefetch_list, stages};
use crate::rows::Rows;

const UNSEEN: u32 = u32::MAX;

pub(super) struct Numbered {
    /// A node for each fragment, of which `breadth_first` fills in only the edges.
    pub graph: Graph,
    /// For each node.
    pub fragment_of: Vec<u32>,
    /// For each fragment.
    pub node_of: Vec<u32>,
}

/// `weight` gives a link's part of its edge's weight, from its amount.
pub(super) fn breadth_first(
    fragments: usize,
    links: &Links<'_>,
    weight: impl Fn(u32) -> u32 + Copy + Send,
    is_directed: bool,
) -> Numbered {
    let (traffic, edges) =
        rayon::join(move || Traffic::new(fragments, links, weight), || prefaulted(fragments, links));
    let mut graph = Graph { edges, ..Graph::default() };
    graph.sent.reserve_exact(if is_directed { 2 * links.len() } else { 0 });
    // The queue has one cell more, because a neighbour is written down before it is known to be new.
    let (mut queue, mut node_of) = (vec![0; fragments + 1], vec![UNSEEN; fragments]);
    let (mut len, mut root) = (0, 0);
    for node in 0..fragments {
        if node == len {
            root += node_of[root..].iter().take_while(|&&node| node != UNSEEN).count();
            (queue[node], node_of[root], len) = (root as u32, node as u32, len + 1);
        }
        traffic.prefetch(&queue[node..len], &node_of);
        traffic.neighbours(queue[node] as usize, weight, |neighbour, sent, received| {
            let known = node_of[neighbour];
            // An unseen neighbour gets the next number, without a branch.
            let to = known.min(len as u32);
            (queue[len], node_of[neighbour]) = (neighbour as u32, to);
            len += usize::from(known == UNSEEN);
            graph.edges.items.push(Edge { to, weight: sent + received });
            if is_directed {
                graph.sent.push(sent);
            }
        });
        graph.edges.end_row();
    }
    queue.pop();
    Numbered { graph, fragment_of: queue, node_of }
}

/// Empty rows with room for the edges. The pages that are sure to be used are faulted in, which is slow, and which a
/// second thread can so do while the first sorts the links.
fn prefaulted(fragments: usize, links: &Links<'_>) -> Rows<Edge> {
    // Links in one direction are all between different pairs, and each pair makes two edges.
    let upwards = links.iter().filter(|link| link.from() < link.to()).count();
    let mut edges = Rows::with_capacity(fragments, 2 * links.len());
    edges.items.resize(2 * upwards.max(links.len() - upwards), Edge::default());
    edges.items.clear();
    edges
}

/// The links by sender and by receiver. Those of one fragment are in order of their other ends.
struct Traffic<'a> {
    links: &'a Links<'a>,
    /// Where each sender's links start, and where the last one's end.
    starts: Vec<u32>,
    /// Each edge leads back to a sender.
    received: Rows<Edge>,
}

impl<'a> Traffic<'a> {
    fn new(fragments: usize, links: &'a Links<'a>, weight: impl Fn(u32) -> u32 + Copy) -> Self {
        let mut starts = vec![0; fragments + 1];
        links.iter().for_each(|link| starts[link.from() + 1] += 1);
        (1..starts.len()).for_each(|sender| starts[sender] += starts[sender - 1]);
        let back = move |link: Link| {
            (link.to(), Edge { to: link.from() as u32, weight: weight(link.amount() as u32) })
        };
        Self { links, starts, received: Rows::gather(fragments, links.iter().map(back)) }
    }

    #[inline(always)]
    fn sent(&self, fragment: usize) -> Range<usize> {
        self.starts[fragment] as usize..self.starts[fragment + 1] as usize
    }

    /// Visits each neighbour once, with the weights that the fragment sends to it and receives from it.
    #[inline(always)]
    fn neighbours(
        &self,
        fragment: usize,
        weight: impl Fn(u32) -> u32,
        mut visit: impl FnMut(usize, u32, u32),
    ) {
        let mut received = self.received[fragment].iter().peekable();
        for row in self.sent(fragment) {
            let to = self.links.receivers()[row];
            while let Some(edge) = received.next_if(|edge| edge.to < to) {
                visit(edge.to as usize, 0, edge.weight);
            }
            let back = received.next_if(|edge| edge.to == to).map_or(0, |edge| edge.weight);
            visit(to as usize, weight(self.links.amount(row)), back);
        }
        received.for_each(|edge| visit(edge.to as usize, 0, edge.weight));
    }

    /// Fetches what the fragments that are next in the queue will need.
    #[inline(always)]
    fn prefetch(&self, to_visit: &[u32], node_of: &[u32]) {
        let [for_range, for_edges, for_neighbours] = stages(to_visit);
        if let Some(fragment) = for_range {
            prefetch(&self.starts, fragment);
            self.received.prefetch_range(fragment);
        }
        if let Some(fragment) = for_edges {
            self.links.prefetch(self.sent(fragment));
            prefetch_list(&self.received[fragment]);
        }
        if let Some(fragment) = for_neighbours {
            self.links.receivers()[self.sent(fragment)].iter().for_each(|&to| prefetch(node_of, to as usize));
            self.received[fragment].iter().for_each(|edge| prefetch(node_of, edge.to as usize));
        }
    }
}
