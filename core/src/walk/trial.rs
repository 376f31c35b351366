//! Many moves in one part of the graph, which are kept or taken back as a whole.

use bytemuck::{Pod, Zeroable, cast_slice_mut};

use super::Walk;
use super::fence::Fence;
use crate::random::Random;

/// A trial ends after this many visits, so that its work stays bounded.
const VISITS: usize = 512;
/// A move wakes the neighbours that have at least one part in this many of their traffic with the unit.
const NOTICE: i64 = 64;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Mark {
    /// The traffic with the group that is being gathered.
    pull: u32,
    /// 1 more than the site that the unit began on; 0 if it has not moved.
    origin: u16,
    is_queued: u16,
}

/// Units, each at most once.
struct List<'t> {
    cells: &'t mut [u32],
    len: usize,
}

impl List<'_> {
    fn push(&mut self, u: usize) {
        self.cells[self.len] = u as u32;
        self.len += 1;
    }

    fn at(&self, index: usize) -> usize {
        self.cells[index] as usize
    }
}

pub(crate) struct Trial<'t, 'a> {
    walk: &'t mut Walk<'a>,
    marks: &'t mut [Mark],
    /// The group, and after it the units that it talks to.
    near: List<'t>,
    group: usize,
    moved: List<'t>,
    /// A ring of the units to visit, from `head` on.
    queue: List<'t>,
    head: usize,
    /// The priced delta of all moves so far.
    pub value: i64,
}

impl<'t, 'a> Trial<'t, 'a> {
    /// `scratch` has five cells for each unit. It must be all 0 before the first trial.
    pub fn new(walk: &'t mut Walk<'a>, scratch: &'t mut [u32]) -> Self {
        let units = walk.units();
        let (marks, lists) = scratch.split_at_mut(2 * units);
        let (near, lists) = lists.split_at_mut(units);
        let (moved, queue) = lists.split_at_mut(units);
        let [near, moved, queue] = [near, moved, queue].map(|cells| List { cells, len: 0 });
        Self { walk, marks: cast_slice_mut(marks), near, group: 0, moved, queue, head: 0, value: 0 }
    }

    /// Grows a group of up to `size` units from `seed`, each time by the one that talks to it most. Rivals of a
    /// member stay out, and with `is_local` so do the units on other sites.
    pub fn gather(&mut self, seed: usize, size: usize, is_local: bool) {
        let (walk, marks, near) = (&*self.walk, &mut *self.marks, &mut self.near);
        let (graph, mut work) = (&walk.graph, 24);
        marks[seed].pull = 1;
        near.push(seed);
        while self.group < size
            && let Some(at) = (self.group..near.len).max_by_key(|&at| marks[near.at(at)].pull)
        {
            near.cells.swap(self.group, at);
            let u = near.at(self.group);
            self.group += 1;
            let fence = Fence::around(walk, u);
            for link in graph.links(u) {
                let v = link.other as usize;
                if (!is_local || walk.site(v) == walk.site(seed)) && !fence.holds(v) {
                    if marks[v].pull == 0 {
                        near.push(v);
                    }
                    marks[v].pull = marks[v].pull.saturating_add((link.sent + link.received).max(1) as u32);
                }
            }
            work += near.len / 2 + 2 * graph.links(u).len();
        }
        (0..near.len).for_each(|at| marks[near.at(at)].pull = 0);
        self.walk.work += work as u64;
    }

    /// A member of the group, or a unit that it talks to.
    pub fn some_neighbour(&self, random: &mut Random) -> usize {
        self.near.at(random.below(self.near.len))
    }

    /// The site where a random member of the group costs least apart from its traffic. Ties go at random.
    pub fn some_favourite(&mut self, random: &mut Random) -> usize {
        let (walk, u) = (&mut *self.walk, self.near.at(random.below(self.group)));
        let costs = walk.gains.own_costs(&walk.graph, u);
        let start = random.below(costs.len());
        walk.work += costs.len() as u64;
        (start..costs.len()).chain(0..start).min_by_key(|&site| costs[site]).unwrap_or(start)
    }

    pub fn walk(&self) -> &Walk<'a> {
        self.walk
    }

    /// Sends the group to a site, and lets all around it follow or leave. The group itself is visited last, or it
    /// would go straight back.
    pub fn send_group(&mut self, to: usize) {
        for at in 0..self.group {
            let u = self.near.at(at);
            self.marks[u].is_queued = 1;
            if self.walk.site(u) != to && self.walk.barred(u, to) == 0 {
                self.push(u, to);
            }
        }
        (0..self.moved.len).for_each(|at| self.wake_around(self.moved.at(at)));
        for at in (0..self.group).rev() {
            let u = self.near.at(at);
            self.marks[u].is_queued = 0;
            if self.moved.len > 0 {
                self.wake(u);
            }
        }
        self.descend();
    }

    /// Lets a unit go where it gains most, and those around it follow, and keeps that.
    pub fn descend_from(mut self, u: usize) {
        self.wake(u);
        self.descend();
        self.end(true);
    }

    fn descend(&mut self) {
        let mut visits = 0;
        while self.queue.len > 0 {
            let u = self.queue.at(self.head);
            self.head = if self.head + 1 < self.marks.len() { self.head + 1 } else { 0 };
            (self.queue.len, self.marks[u].is_queued, visits) = (self.queue.len - 1, 0, visits + 1);
            if visits <= VISITS
                && let Some(to) = self.walk.best_push(u)
            {
                self.try_push(u, to);
            }
        }
    }

    /// Takes the push back if the estimate of its gain was wrong.
    fn try_push(&mut self, u: usize, to: usize) {
        let (from, before) = (self.walk.site(u), self.value);
        let pushed = self.push(u, to);
        if self.value < before {
            self.wake_around(u);
            pushed.into_iter().for_each(|(rival, _)| self.wake_around(rival));
        } else {
            pushed.into_iter().for_each(|(rival, left)| self.send(rival, left));
            self.send(u, from);
        }
    }

    /// Moves a unit, and a rival out of its way. Returns the rival and the site that it left.
    fn push(&mut self, u: usize, to: usize) -> Option<(usize, usize)> {
        self.send(u, to);
        if self.walk.faults == 0 {
            return None;
        }
        let rival = Fence::around(self.walk, u).rival_at(self.walk.graph.problem, to)?;
        let (left, (refuge, _)) = (self.walk.site(rival), self.walk.refuge(rival)?);
        self.send(rival, refuge);
        Some((rival, left))
    }

    fn send(&mut self, u: usize, to: usize) {
        if self.marks[u].origin == 0 {
            self.marks[u].origin = self.walk.site(u) as u16 + 1;
            self.moved.push(u);
        }
        self.value = self.value.saturating_add(self.walk.send_priced(u, to));
    }

    fn wake(&mut self, u: usize) {
        if self.marks[u].is_queued == 0 {
            let tail = self.head + self.queue.len;
            self.queue.cells[tail.checked_sub(self.marks.len()).unwrap_or(tail)] = u as u32;
            (self.marks[u].is_queued, self.queue.len) = (1, self.queue.len + 1);
        }
    }

    fn wake_around(&mut self, u: usize) {
        for at in 0..self.walk.graph.links(u).len() {
            let link = self.walk.graph.links(u)[at];
            let v = link.other as usize;
            let volume = self.walk.graph.problem.data.fragments[self.walk.graph.leader(v)].volume;
            if i64::from(link.sent + link.received) * NOTICE >= i64::from(volume) << self.walk.graph.scale {
                self.wake(v);
            }
        }
    }

    /// Keeps the moves, or puts every unit back.
    pub fn end(self, keep: bool) {
        for at in 0..self.moved.len {
            let u = self.moved.at(at);
            let origin = core::mem::take(&mut self.marks[u].origin) - 1;
            if !keep {
                self.walk.send(u, origin.into());
            }
        }
    }
}
