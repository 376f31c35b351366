//! Groups fragments that talk a lot, level by level. Single moves cannot shift such a group: the first
//! fragment to leave pays for all its traffic.

use crate::Shape;
use crate::model::END;
use crate::random::Random;
use crate::storage::{Arena, Need};
use crate::walk::Graph;

const LEVELS: usize = 4;

/// A group that is being formed.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Group {
    size: i64,
    volume: u32,
    /// One of its fragments that has a rule of its own, or `END`.
    bound: u32,
    /// The unit that stands for the group which this unit has joined.
    head: u32,
    units: u32,
}

pub(super) struct Hierarchy<'a> {
    /// Level × fragment, from level 1 on. Level 0 is the finest.
    labels: &'a mut [u32],
    groups: &'a mut [Group],
    order: &'a mut [u32],
    pub depth: usize,
}

impl<'a> Hierarchy<'a> {
    /// With few fragments to a site there is nothing to group.
    pub const fn suits(shape: Shape) -> bool {
        shape.fragments >= 4 * shape.sites && shape.fragments >= 32
    }

    const fn len(shape: Shape) -> usize {
        if Self::suits(shape) { shape.fragments } else { 0 }
    }

    pub const fn need(shape: Shape) -> Need {
        Need::NOTHING.of::<u32>(LEVELS * Self::len(shape)).of::<Group>(Self::len(shape))
    }

    /// `order` is scratch, one cell per fragment.
    pub fn new(shape: Shape, order: &'a mut [u32], arena: &mut Arena<'a>) -> Self {
        Self {
            labels: arena.take(LEVELS * Self::len(shape)),
            groups: arena.take(Self::len(shape)),
            order,
            depth: 0,
        }
    }

    /// Six cells for each fragment, which are free until the next `deepen`.
    pub fn scratch(&mut self) -> &mut [u32] {
        bytemuck::cast_slice_mut(self.groups)
    }

    pub fn labels(&self, level: usize) -> Option<&[u32]> {
        let m = self.groups.len();
        level.checked_sub(1).map(|row| &self.labels[row * m..][..m])
    }

    /// Adds a level above the deepest, which `graph` must be at, if it has `1 / shrink` fewer units.
    ///
    /// Each unit in turn joins the neighbour that it talks to most for their size. Two fragments join only if
    /// they share a site in each of the `guides`, and two with rules of their own only if they share one in
    /// `placement`, which proves that the rules allow it.
    pub fn deepen(
        &mut self,
        graph: &Graph<'_>,
        placement: &[u16],
        guides: &[&[u16]],
        shrink: usize,
        random: &mut Random,
    ) -> bool {
        let (data, units, m) = (graph.problem.data, graph.units, self.groups.len());
        if self.depth == LEVELS || units <= 2 * graph.problem.sites() {
            return false;
        }
        for (u, group) in self.groups[..units].iter_mut().enumerate() {
            let volume = graph.fragments(u).map(|j| data.fragments[j].volume).sum();
            let bound = graph.fragments(u).find(|&j| data.fragments[j].bound != 0).map_or(END, |j| j as u32);
            *group = Group { size: graph.size(0, u), volume, bound, head: u as u32, units: 1 };
            self.order[u] = u as u32;
        }
        random.shuffle(&mut self.order[..units]);
        let total: i64 = self.groups[..units].iter().map(|group| group.size).sum();
        let largest = total / graph.problem.sites() as i64 + 1;
        let mut left = units;
        for &u in &self.order[..units] {
            let (u, own) = (u as usize, self.groups[u as usize]);
            if own.head as usize != u || own.units > 1 {
                continue;
            }
            let (mut best, mut most) = (None, 0);
            let volume: i64 = graph.links(u).iter().map(|link| i64::from(link.sent + link.received)).sum();
            // A link that is a small part of a unit's traffic is no reason to move with it.
            let threshold = volume / 6;
            for link in graph.links(u) {
                let head = self.groups[link.other as usize].head as usize;
                let (other, traffic) = (self.groups[head], i64::from(link.sent + link.received));
                let rating = (traffic << 8) * (256 + random.below(32) as i64) / i64::from(other.units + 2);
                if rating > most
                    && traffic >= threshold
                    && own.size + other.size <= largest
                    && own.volume + other.volume < 1 << 31
                    && guides.iter().all(|guide| guide[graph.leader(u)] == guide[graph.leader(head)])
                    && (own.bound.max(other.bound) == END
                        || placement[own.bound as usize] == placement[other.bound as usize])
                {
                    (best, most) = (Some(head), rating);
                }
            }
            if let Some(head) = best {
                let group = &mut self.groups[head];
                (group.size, group.volume) = (group.size + own.size, group.volume + own.volume);
                (group.bound, group.units) = (group.bound.min(own.bound), group.units + 1);
                self.groups[u].head = head as u32;
                left -= 1;
            }
        }
        if shrink * (units - left) < units {
            return false;
        }
        for (label, &u) in self.labels[self.depth * m..][..m].iter_mut().zip(&*graph.unit_of) {
            *label = self.groups[u as usize].head;
        }
        self.depth += 1;
        true
    }
}
