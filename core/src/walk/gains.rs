//! The gain matrix: what each unit would cost on each site, with all others where they are.

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::graph::{DENSE, Graph, NARROW_LIMIT};
use crate::kernel::rows::{self, Crowding, Link};
use crate::kernel::{Cpu, LANES, Lane, with_isa, with_lane};
use crate::model::BARRED;
use crate::storage::{Arena, Need};
use crate::{Problem, Shape};

pub(crate) struct Gains<'a> {
    cpu: Cpu,
    stride: usize,

    wide: bool,
    /// The bit of a cell that bars its unit from its site. The cost is in the bits below it.
    pub barred: i64,
    /// Unit × site. Narrow cells use the first half.
    cells: &'a mut [i64],
    /// Unit costs with a row for each sending site, and with a row for each receiving site.
    from_site: &'a [i32],
    to_site: &'a [i32],
    sent_change: &'a mut [i32],
    received_change: &'a mut [i32],
    own: &'a mut [i64],
    net_links: &'a mut [Link],
}

impl<'a> Gains<'a> {
    const fn net_links(shape: Shape) -> usize {
        if shape.fragments < DENSE { shape.fragments } else { DENSE }
    }

    pub const fn need(shape: Shape) -> Need {
        let stride = shape.stride();
        Need::NOTHING
            .of::<i64>(shape.fragments * stride)
            .of::<i32>(shape.sites * stride)
            .of::<i32>(stride)
            .of::<i32>(stride)
            .of::<i64>(shape.sites)
            .of::<Link>(Self::net_links(shape))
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
            own: arena.take(n),
            net_links: arena.filled(Self::net_links(shape), Link::zeroed()),
        }
    }

    /// Takes the graph's lane width. Every row has to be loaded afterwards.
    pub fn follow(&mut self, graph: &Graph<'_>) {
        self.wide = graph.wide;
        self.barred = if graph.wide { BARRED } else { NARROW_LIMIT };
    }

    /// The vectors in a row, counted alike on every CPU: the measure of work.
    #[inline(always)]
    pub fn row_work(&self) -> u64 {
        self.own.len().div_ceil(LANES) as u64 + 1
    }

    /// With the barred bit.
    #[inline(always)]
    pub fn cell(&self, u: usize, site: usize) -> i64 {
        let at = u * self.stride + site;
        if self.wide { self.cells[at] } else { cast_slice::<i64, i32>(self.cells)[at].into() }
    }

    #[inline(always)]
    pub fn cost(&self, u: usize, site: usize) -> i64 {
        self.cell(u, site) & !self.barred
    }

    /// What a swap adds to its two moves' deltas, for each unit of traffic between the two.
    #[inline(always)]
    pub fn pair_term(&self, a: usize, b: usize) -> i64 {
        let cost = |from: usize, to: usize| i64::from(self.from_site[from * self.stride + to]);
        cost(a, b) + cost(b, a) - cost(a, a) - cost(b, b)
    }

    /// What a unit costs on each site whatever the others do, unscaled and with the `BARRED` bit.
    pub fn own_costs(&mut self, graph: &Graph<'_>, u: usize) -> &[i64] {
        let (problem, n) = (graph.problem, graph.problem.sites());
        self.own.fill(0);
        for j in graph.fragments(u) {
            if problem.site_costs_vary() {
                for (s, sum) in self.own.iter_mut().enumerate() {
                    let cost = problem.site_cost(j, s);
                    *sum = (*sum + (cost & !BARRED)) | cost & BARRED;
                }
            } else {
                self.own
                    .iter_mut()
                    .zip(&problem.data.site_costs[j * n..])
                    .for_each(|(sum, cost)| *sum += cost);
            }
        }
        if graph.inner[u] > 0 {
            for (s, sum) in self.own.iter_mut().enumerate() {
                *sum += i64::from(graph.inner[u]) * problem.data.unit_cost(s, s);
                *sum |= if problem.data.is_linked(s, s) { 0 } else { BARRED };
            }
        }
        self.own
    }

    pub fn last_own_costs(&self) -> &[i64] {
        self.own
    }

    /// Computes a unit's row afresh. Returns twice its share of the total cost, in which each link counts half.
    pub fn load_row(&mut self, graph: &Graph<'_>, sites: &[u16], u: usize) -> i64 {
        let (stride, barred, site) = (self.stride, self.barred, usize::from(sites[u]));
        let own = (self.own_costs(graph, u)[site] & !BARRED) << graph.scale;
        with_lane!(self.wide, L => {
            let row = &mut cast_slice_mut::<i64, L>(self.cells)[u * stride..][..stride];
            row[self.own.len()..].fill(L::wrap(barred));
            for (cell, &cost) in row.iter_mut().zip(&*self.own) {
                *cell = L::wrap((cost & !BARRED) << graph.scale | if cost & BARRED == 0 { 0 } else { barred });
            }
            with_isa!(self.cpu, isa => {
                for &link in graph.links(u) {
                    let there = usize::from(sites[link.other as usize]) * stride;
                    let received_at = (!graph.folded).then_some(&self.from_site[there..][..stride]);
                    rows::add_link(isa, row, link, &self.to_site[there..][..stride], received_at);
                }
            });
        });
        own + self.cost(u, site)
    }

    /// Updates the neighbours' rows for a unit's move from `a` to `b`, and for `partner`'s from `b` to `a`.
    /// Returns the work done.
    pub fn shift(&mut self, graph: &Graph<'_>, u: usize, partner: Option<usize>, a: usize, b: usize) -> u64 {
        let mut lists = [(graph.links(u), 1), (partner.map_or(&[][..], |v| graph.links(v)), -1)];
        let dense = partner.and_then(|v| graph.dense_row(u).zip(graph.dense_row(v)));
        if let Some((ours, theirs)) = dense
            && graph.folded
            && 2 * (lists[0].0.len() + lists[1].0.len()) > graph.units
        {
            // Most neighbours are shared, so one update of each row by the net traffic does for both moves.
            let mut count = 0;
            for (other, (ours, theirs)) in (0..).zip(ours.iter().zip(theirs)) {
                self.net_links[count] = Link { other, sent: ours - theirs, received: 0 };
                count += usize::from(ours != theirs);
            }
            lists = [(&self.net_links[..count], 1), (&[], -1)];
        }
        let stride = self.stride;
        let (sent, received) = (&mut *self.sent_change, &mut *self.received_change);
        with_lane!(self.wide, L => with_isa!(self.cpu, isa => {
            let cells = cast_slice_mut::<i64, L>(self.cells);
            rows::subtract(sent, &self.from_site[b * stride..], &self.from_site[a * stride..]);
            if !graph.folded {
                rows::subtract(received, &self.to_site[b * stride..], &self.to_site[a * stride..]);
            }
            for (links, sign) in lists {
                for link in links {
                    let row = &mut cells[link.other as usize * stride..][..stride];
                    let link = Link { sent: sign * link.sent, received: sign * link.received, ..*link };
                    rows::add_link(isa, row, link, sent, (!graph.folded).then_some(received));
                }
            }
        }));
        (lists[0].0.len() + lists[1].0.len() + 2) as u64 * self.row_work()
    }

    /// Lists the sites where a unit's cell plus its crowding is below `limit`, and that do not bar it.
    #[inline]
    pub fn sites_below(&self, u: usize, crowding: Crowding<'_>, limit: i64, found: &mut [u16]) -> usize {
        let limit = limit.min(self.barred);
        with_lane!(self.wide, L => with_isa!(self.cpu, isa => {
            let row = &cast_slice::<i64, L>(self.cells)[u * self.stride..][..self.stride];
            rows::sites_below(isa, row, crowding, limit, found)
        }))
    }
}
