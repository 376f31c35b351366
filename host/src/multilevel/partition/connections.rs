//! Each node's traffic with each site that it has neighbours on, kept up to date as they move.

use super::{Node, Partition, UNLISTED};
use crate::multilevel::parameters::SCANNING_WORK;
use crate::prefetch::prefetch;

/// A node's traffic with its neighbours on one site.
#[derive(Clone, Copy, Default)]
pub(crate) struct Connection {
    pub site: u32,
    pub weight: u32,
}

impl Partition<'_> {
    /// Makes the node's list of connections, if it has none yet. What reads the list needs this first.
    #[inline(always)]
    pub fn list(&mut self, node: usize) {
        if self.nodes[node].start == UNLISTED {
            self.make_list(node);
        }
    }

    #[inline(never)]
    fn make_list(&mut self, node: usize) {
        let (graph, start) = (self.graph, self.connections.len());
        let end = start + graph.edges(node).len().min(self.sites.count);
        self.connections.resize(end, Connection::default());
        self.sent.resize(if graph.is_directed() { end } else { 0 }, 0);
        let (list, mut len) = (&mut self.connections[start..], 0);
        for at in graph.edges.range(node) {
            let edge = graph.edges.items[at];
            let site = self.nodes[edge.to as usize].site.into();
            let slot = list[..len].iter().position(|connection| connection.site == site).unwrap_or(len);
            len = len.max(slot + 1);
            list[slot] = Connection { site, weight: list[slot].weight + edge.weight };
            if let Some(sent) = graph.sent.get(at) {
                self.sent[start + slot] += sent;
            }
        }
        (self.nodes[node].start, self.nodes[node].len) = (start as u32, len as u16);
    }

    #[inline(always)]
    pub fn connections(&self, node: usize) -> &[Connection] {
        let Node { start, len, .. } = self.nodes[node];
        &self.connections[start as usize..][..usize::from(len)]
    }

    /// The work of updating lists since the last call. Next to a hub, that is most of a move's.
    pub fn take_work(&mut self) -> u64 {
        SCANNING_WORK * std::mem::take(&mut self.scanned)
    }

    /// Fetches what a move of the node updates, so that those cache misses overlap.
    #[inline(always)]
    pub(super) fn prefetch_neighbours(&self, node: usize) {
        let neighbours = self.graph.edges(node).iter().map(|edge| edge.to as usize);
        neighbours.for_each(|other| prefetch(&self.connections, self.nodes[other].start as usize));
    }

    /// Updates the neighbours of a node that has moved.
    #[inline(always)]
    pub(super) fn shift(&mut self, node: usize, from: u32, to: u32) {
        for edge in self.graph.edges(node) {
            self.add_to_boundary(edge.to as usize);
            let neighbour = &mut self.nodes[edge.to as usize];
            if neighbour.start == UNLISTED {
                continue;
            }
            let (list, mut len) =
                (&mut self.connections[neighbour.start as usize..], usize::from(neighbour.len));
            let (mut old, mut new) = (0, len);
            self.scanned += len as u64;
            for (slot, connection) in list[..len].iter().enumerate() {
                old = if connection.site == from { slot } else { old };
                new = if connection.site == to { slot } else { new };
            }
            list[old].weight -= edge.weight;
            let is_emptied = list[old].weight == 0;
            if new < len {
                list[new].weight += edge.weight;
                if is_emptied {
                    len -= 1;
                    list[old] = list[len];
                }
            } else {
                list[if is_emptied { old } else { len }] = Connection { site: to, weight: edge.weight };
                len += usize::from(!is_emptied);
            }
            neighbour.len = len as u16;
        }
    }

    /// The same where the direction of traffic matters.
    pub(super) fn shift_directed(&mut self, node: usize, from: u32, to: u32) {
        for at in self.graph.edges.range(node) {
            let edge = self.graph.edges.items[at];
            self.add_to_boundary(edge.to as usize);
            let (neighbour, received) =
                (&mut self.nodes[edge.to as usize], edge.weight - self.graph.sent[at]);
            if neighbour.start == UNLISTED {
                continue;
            }
            let (start, mut len) = (neighbour.start as usize, usize::from(neighbour.len));
            let (list, sent) = (&mut self.connections[start..], &mut self.sent[start..]);
            self.scanned += len as u64;
            let old = list[..len].iter().position(|connection| connection.site == from).unwrap_or(0);
            list[old].weight -= edge.weight;
            sent[old] -= received;
            if list[old].weight == 0 {
                len -= 1;
                (list[old], sent[old]) = (list[len], sent[len]);
            }
            let new = list[..len].iter().position(|connection| connection.site == to).unwrap_or(len);
            if new == len {
                (list[new], sent[new], len) = (Connection { site: to, weight: 0 }, 0, len + 1);
            }
            list[new].weight += edge.weight;
            sent[new] += received;
            neighbour.len = len as u16;
        }
    }
}
