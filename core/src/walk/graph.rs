//! The units that a search moves, and the traffic between them.
//!
//! A unit is a set of fragments that move as one. At the finest level the units are the together groups and
//! the remaining single fragments; the tuned search also groups fragments that talk a lot.

use crate::kernel::rows::Link;
use crate::model::END;
use crate::sort::sort_by_key;
use crate::storage::{Arena, Need};
use crate::{Problem, Shape};

/// Up to this many units, the traffic between each pair is also kept in a matrix.
pub(super) const DENSE: usize = 256;
/// Gains below this fit narrow lanes, with room for the barred bit and a toll.
pub(super) const NARROW_LIMIT: i64 = 1 << 29;

pub(crate) struct Graph<'a> {
    pub problem: Problem<'a>,
    pub units: usize,
    pub unit_of: &'a mut [u32],
    first_fragment: &'a mut [u32],
    fragments: &'a mut [u32],
    first_link: &'a mut [u32],
    links: &'a mut [Link],
    pairs: &'a mut [i32],
    /// Resource × unit, with a row as long as the number of fragments.
    sizes: &'a mut [i64],
    /// The traffic inside each unit.
    pub inner: &'a mut [u32],
    /// Direction does not matter, so each link holds both amounts in `sent`.
    pub folded: bool,
    /// Gains need 64 bits.
    pub wide: bool,
    /// Small costs are multiplied by 2^scale, so that whole numbers are fine enough for prices and temperatures.
    pub scale: u32,
}

impl<'a> Graph<'a> {
    const fn dense(shape: Shape) -> usize {
        if shape.fragments < DENSE { shape.fragments } else { DENSE }
    }

    pub const fn need(shape: Shape) -> Need {
        let m = shape.fragments;
        Need::NOTHING
            .of::<u32>(m)
            .of::<u32>(m + 1)
            .of::<u32>(m)
            .of::<u32>(m + 1)
            .of::<Link>(2 * shape.traffic)
            .of::<i32>(Self::dense(shape).pow(2))
            .of::<i64>(m * shape.resources)
            .of::<u32>(m)
    }

    /// It has no units until `regroup` is called.
    pub fn new(problem: Problem<'a>, arena: &mut Arena<'a>) -> Self {
        let (shape, m, features) = (problem.shape(), problem.fragments(), problem.data.features);
        Self {
            problem,
            units: 0,
            unit_of: arena.take(m),
            first_fragment: arena.take(m + 1),
            fragments: arena.take(m),
            first_link: arena.take(m + 1),
            links: arena.take(2 * shape.traffic),
            pairs: arena.take(Self::dense(shape).pow(2)),
            sizes: arena.take(m * shape.resources),
            inner: arena.take(m),
            folded: features.symmetric && !features.missing_links,
            wide: false,
            scale: 0,
        }
    }

    /// Makes a unit of the fragments with each label; with no labels, of each together group. Labels are below
    /// the number of fragments, and the traffic volumes of a unit's fragments add up to less than 2³¹.
    pub fn regroup(&mut self, labels: Option<&[u32]>) {
        self.number_units(labels);
        self.list_fragments();
        self.list_links();
        self.choose_lanes();
        if self.units <= DENSE {
            self.pairs.fill(0);
            for u in 0..self.units {
                for link in &self.links[self.first_link[u] as usize..self.first_link[u + 1] as usize] {
                    self.pairs[u * self.units + link.other as usize] = link.sent + link.received;
                }
            }
        }
    }

    fn number_units(&mut self, labels: Option<&[u32]>) {
        let unit_of_label = &mut *self.fragments;
        unit_of_label.fill(END);
        self.units = 0;
        for (j, unit) in self.unit_of.iter_mut().enumerate() {
            let label = labels.map_or(self.problem.data.fragments[j].leader, |labels| labels[j]) as usize;
            if unit_of_label[label] == END {
                unit_of_label[label] = self.units as u32;
                self.units += 1;
            }
            *unit = unit_of_label[label];
        }
    }

    fn list_fragments(&mut self) {
        let m = self.unit_of.len();
        let ends = &mut self.first_fragment[..=self.units];
        ends.fill(0);
        self.unit_of.iter().for_each(|&unit| ends[unit as usize] += 1);
        accumulate(ends);
        self.sizes.fill(0);
        for (j, &unit) in self.unit_of.iter().enumerate().rev() {
            self.fragments[claim(&mut ends[unit as usize])] = j as u32;
            for (resource, size) in self.problem.sizes(j).iter().enumerate() {
                self.sizes[resource * m + unit as usize] += size;
            }
        }
    }

    fn list_links(&mut self) {
        let flows = self.problem.data.flows().iter();
        let flows = flows.map(|f| (self.unit_of[f.from as usize], self.unit_of[f.to as usize], f.amount));
        let ends = &mut self.first_link[..=self.units];
        ends.fill(0);
        self.inner.fill(0);
        for (from, to, amount) in flows.clone() {
            if from == to {
                self.inner[from as usize] += amount;
            } else {
                ends[from as usize] += 1;
                ends[to as usize] += 1;
            }
        }
        accumulate(ends);
        for (from, to, amount) in flows.filter(|(from, to, _)| from != to) {
            let amount = amount as i32;
            let (sent, received) = if self.folded { (amount, 0) } else { (0, amount) };
            self.links[claim(&mut ends[from as usize])] = Link { other: to, sent: amount, received: 0 };
            self.links[claim(&mut ends[to as usize])] = Link { other: from, sent, received };
        }
        let mut kept = 0;
        for u in 0..self.units {
            let row = ends[u] as usize..ends[u + 1] as usize;
            sort_by_key(&mut self.links[row.clone()], |link| link.other);
            ends[u] = kept as u32;
            for at in row {
                let link = self.links[at];
                if kept > ends[u] as usize && self.links[kept - 1].other == link.other {
                    self.links[kept - 1].sent += link.sent;
                    self.links[kept - 1].received += link.received;
                } else {
                    self.links[kept] = link;
                    kept += 1;
                }
            }
        }
        ends[self.units] = kept as u32;
    }

    fn choose_lanes(&mut self) {
        let data = self.problem.data;
        let largest = i64::from(data.features.largest_unit_cost.max(1));
        let diagonal = (0..self.problem.sites()).map(|s| data.unit_cost(s, s)).max().unwrap_or(0);
        let ceiling = |u: usize| {
            let fragments = self.fragments(u).map(|j| data.fragments[j]);
            let own: i64 = fragments.map(|f| f.ceiling - i64::from(f.volume) * largest).sum();
            let traffic: i64 = self.links(u).iter().map(|link| i64::from(link.sent + link.received)).sum();
            own + traffic * largest + i64::from(self.inner[u]) * diagonal
        };
        let ceiling = (0..self.units).map(ceiling).fold(1, i64::max);
        self.wide = ceiling >= NARROW_LIMIT;
        self.scale = (NARROW_LIMIT.ilog2() - 1).saturating_sub(ceiling.ilog2());
        for link in &mut self.links[..self.first_link[self.units] as usize] {
            link.sent <<= self.scale;
            link.received <<= self.scale;
        }
    }

    #[inline]
    pub fn fragments(&self, u: usize) -> impl Iterator<Item = usize> + Clone {
        let range = self.first_fragment[u] as usize..self.first_fragment[u + 1] as usize;
        self.fragments[range].iter().map(|&j| j as usize)
    }

    /// The lowest of a unit's fragments.
    #[inline]
    pub fn leader(&self, u: usize) -> usize {
        self.fragments[self.first_fragment[u] as usize] as usize
    }

    /// In order of the other unit, scaled.
    #[inline]
    pub fn links(&self, u: usize) -> &[Link] {
        &self.links[self.first_link[u] as usize..self.first_link[u + 1] as usize]
    }

    pub fn link_count(&self) -> usize {
        self.first_link[self.units] as usize
    }

    #[inline]
    pub fn size(&self, resource: usize, u: usize) -> i64 {
        self.sizes[resource * self.unit_of.len() + u]
    }

    /// A unit's traffic with each other one, both ways together, if the graph is small enough to keep it so.
    #[inline]
    pub fn dense_row(&self, u: usize) -> Option<&[i32]> {
        (self.units <= DENSE).then(|| &self.pairs[u * self.units..][..self.units])
    }

    /// The traffic between two units, both ways together.
    #[inline]
    pub fn between(&self, u: usize, v: usize) -> i64 {
        if self.units <= DENSE {
            return self.pairs[u * self.units + v].into();
        }
        let links = self.links(u);
        let found = links.binary_search_by_key(&(v as u32), |link| link.other);
        found.map_or(0, |at| (links[at].sent + links[at].received).into())
    }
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
