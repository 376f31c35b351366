//! The copies that wait to go to their targets, kept so that the next one with room is found without a scan.
//!
//! They are ranked by size, because large ones should go first, while there is most room. They are served in rounds
//! through that order. A site's queue is looked at again only when its room changes, and a copy that something
//! else blocks is suspended until that moves.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use foldhash::HashMap;

use super::itinerary::Itinerary;
use crate::model::plan::Obstacle;

pub(super) struct Queues<'t> {
    target: &'t [u16],
    /// By rank.
    copies: Vec<usize>,
    /// For each copy that has to move, its rank and its slot in its target's queue.
    places: Vec<Option<(usize, usize)>>,
    /// The ranks of those that have not arrived.
    waiting: BTreeSet<usize>,
    /// By site.
    queues: Vec<Queue>,
    /// The rank from which the round goes on.
    turn: usize,
    /// Each queue's `next`.
    ready: BTreeSet<usize>,
    /// For a copy, those that are suspended until it moves.
    suspended: HashMap<usize, Vec<usize>>,
}

impl<'t> Queues<'t> {
    pub fn new(itinerary: &Itinerary<'_, '_>, target: &'t [u16]) -> Self {
        let instance = itinerary.cluster.instance;
        let has_to_move = |&copy: &usize| itinerary.sites[copy].is_some_and(|site| site != target[copy]);
        let mut copies: Vec<usize> = itinerary.copies().filter(has_to_move).collect();
        copies.sort_by_key(|&j| Reverse(itinerary.need(j, 0)));
        let (mut ranks, mut places) = (vec![Vec::new(); instance.n], vec![None; target.len()]);
        for (rank, &j) in copies.iter().enumerate() {
            let ranks = &mut ranks[usize::from(target[j])];
            places[j] = Some((rank, ranks.len()));
            ranks.push(rank);
        }
        let mut this = Self {
            target,
            copies,
            places,
            waiting: BTreeSet::new(),
            queues: ranks.into_iter().map(|ranks| Queue::new(ranks, instance.sizes.len())).collect(),
            turn: 0,
            ready: BTreeSet::new(),
            suspended: HashMap::default(),
        };
        (0..this.copies.len()).for_each(|rank| this.file(itinerary, this.copies[rank]));
        (0..instance.n as u16).for_each(|site| this.refresh(itinerary, site));
        this
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// The rank and the number of each copy that waits, from a rank on and then round from the first.
    pub fn waiting_from(&self, rank: usize) -> impl Iterator<Item = (usize, usize)> {
        self.waiting.range(rank..).chain(self.waiting.range(..rank)).map(|&rank| (rank, self.copies[rank]))
    }

    /// Takes the round to a rank. No copy may be ready.
    pub fn go_on_from(&mut self, rank: usize) {
        debug_assert!(self.ready.is_empty());
        self.turn = rank;
    }

    /// The next copy in the round whose target has room for it. It must then be moved or suspended.
    pub fn next_with_room(&mut self) -> Option<usize> {
        self.turn = *self.ready.range(self.turn..).next().or(self.ready.first())?;
        Some(self.copies[self.turn])
    }

    /// Sets a copy aside until it, or the one that it conflicts with, moves.
    pub fn suspend(&mut self, itinerary: &Itinerary<'_, '_>, copy: usize) {
        let target = self.target[copy];
        if let Some(Obstacle::Conflict { fragment, by_zone }) = itinerary.obstacle(copy, target)
            && let Some(other) = itinerary.in_the_way(fragment, target, by_zone)
        {
            self.suspended.entry(other).or_default().push(copy);
        }
        if let Some((_, slot)) = self.places[copy] {
            self.queues[usize::from(target)].set(slot, std::iter::repeat(ABSENT));
        }
        self.refresh(itinerary, target);
    }

    /// Takes account of the itinerary's moves after the first `mark`.
    pub fn note_moves(&mut self, itinerary: &Itinerary<'_, '_>, mark: usize) {
        let mut sites = Vec::new();
        for step in &itinerary.moves[mark..] {
            for j in self.suspended.remove(&step.copy).into_iter().flatten().chain([step.copy]) {
                self.file(itinerary, j);
                sites.push(self.target[j]);
            }
            sites.extend(step.from.into_iter().chain([step.to]));
        }
        sites.sort_unstable();
        sites.dedup();
        sites.into_iter().for_each(|site| self.refresh(itinerary, site));
    }

    /// Puts a copy in its queue, or takes it out if it has arrived.
    fn file(&mut self, itinerary: &Itinerary<'_, '_>, copy: usize) {
        let (Some((rank, slot)), target) = (self.places[copy], self.target[copy]) else { return };
        let queue = &mut self.queues[usize::from(target)];
        if itinerary.sites[copy] == Some(target) {
            self.waiting.remove(&rank);
            queue.set(slot, std::iter::repeat(ABSENT));
        } else {
            self.waiting.insert(rank);
            queue.set(slot, itinerary.needs(copy));
        }
    }

    fn refresh(&mut self, itinerary: &Itinerary<'_, '_>, site: u16) {
        let queue = &mut self.queues[usize::from(site)];
        let fits = |needs: &[i128]| itinerary.cluster.room.holds(site, needs.iter().copied());
        let from = queue.ranks.partition_point(|&rank| rank < self.turn);
        let slot =
            queue.first(ROOT, queue.width, from, &fits).or_else(|| queue.first(ROOT, queue.width, 0, &fits));
        if let Some(old) = std::mem::replace(&mut queue.next, slot.map(|slot| queue.ranks[slot])) {
            self.ready.remove(&old);
        }
        self.ready.extend(queue.next);
    }
}

/// The need of an empty slot, for which no site has room.
const ABSENT: i128 = i128::MAX;
const ROOT: usize = 1;

/// The copies that are bound for one site, as a segment tree of their least needs.
///
/// The slots are in order of size, so with one or two resources a search takes logarithmic time.
struct Queue {
    /// By slot.
    ranks: Vec<usize>,
    /// Node × resource. Node `i` has the children `2i` and `2i + 1`, and slot `s` is node `width + s`.
    least: Vec<i128>,
    width: usize,
    resources: usize,
    /// The rank of the next in the round that has room.
    next: Option<usize>,
}

impl Queue {
    fn new(ranks: Vec<usize>, resources: usize) -> Self {
        let width = ranks.len().next_power_of_two();
        Self { ranks, least: vec![ABSENT; 2 * width * resources], width, resources, next: None }
    }

    fn set(&mut self, slot: usize, needs: impl Iterator<Item = i128>) {
        let resources = self.resources;
        for (resource, need) in (0..resources).zip(needs) {
            let (cell, mut node, mut least) =
                (|node: usize| node * resources + resource, self.width + slot, need);
            while node >= ROOT && self.least[cell(node)] != least {
                self.least[cell(node)] = least;
                least = least.min(self.least[cell(node ^ 1)]);
                node /= 2;
            }
        }
    }

    /// The first slot that fits among the `span` under a node, counted from the first of those, and not before `from`.
    fn first(&self, node: usize, span: usize, from: usize, fits: &impl Fn(&[i128]) -> bool) -> Option<usize> {
        if from >= span || !fits(&self.least[node * self.resources..][..self.resources]) {
            return None;
        }
        if span == 1 {
            return Some(0);
        }
        let half = span / 2;
        let right = || Some(half + self.first(2 * node + 1, half, from.saturating_sub(half), fits)?);
        self.first(2 * node, half, from, fits).or_else(right)
    }
}
