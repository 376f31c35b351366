//! Packs a safe sequence of steps into waves, whose steps may run at once and end in any order.
//!
//! A step has to wait for earlier ones only: its fragment's last, the last that touched the same failure domain of an
//! apart group, and enough departures to make its room. Within that, waves are the colours of an edge colouring of
//! senders and receivers. Each step takes the first wave that has a slot at both ends. If that would be a wave more than
//! the busiest site needs, steps along an alternating path trade waves instead, as in the proof of Kőnig's theorem.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::cluster::Cluster;
use crate::instance::Instance;
use crate::model::plan::Action;
use crate::model::rules::capacity::Room;

/// The longest alternating path that is followed, and the most waves that are tried for one.
const LONGEST_PATH: usize = 256;
const PATHS: usize = 3;

/// Gives each action its wave, and sorts them by it.
pub(super) fn schedule(instance: &Instance<'_>, actions: &mut [Action], parallel: usize) {
    let mut waits = Waits::new(instance);
    let mut table = Table::new(instance.n, actions, parallel);
    for (at, action) in actions.iter().enumerate() {
        let earliest = waits.earliest(action, &mut table);
        table.place(at, earliest);
        // A missing copy keeps its early wave.
        if action.from.is_none() && instance.current(action.fragment).is_some() {
            table.hold(at);
        }
        waits.note(at, action, table.slots[at].wave);
    }
    actions.iter_mut().zip(&table.slots).for_each(|(action, slot)| action.wave = slot.wave);
    actions.sort_by_key(|action| action.wave);
    // Trading can leave a wave empty.
    for (wave, number) in actions.chunk_by_mut(|a, b| a.wave == b.wave).zip(1..) {
        wave.iter_mut().for_each(|action| action.wave = number);
    }
}

/// What later steps have to wait for.
struct Waits<'a> {
    instance: &'a Instance<'a>,
    /// By fragment, and by apart group and domain.
    last_of_fragment: Vec<Option<u32>>,
    last_in_domain: HashMap<(usize, u16), usize>,
    /// With every arrival so far, but only the departures that some arrival has waited for.
    room: Room,
    /// By site: the other departures, each as its wave, its step and its fragment.
    departures: Vec<BinaryHeap<Reverse<(u32, usize, usize)>>>,
    /// By site: the first wave after the departures that were waited for.
    room_from: Vec<u32>,
}

impl<'a> Waits<'a> {
    fn new(instance: &'a Instance<'a>) -> Self {
        Self {
            instance,
            last_of_fragment: vec![None; instance.m],
            last_in_domain: HashMap::default(),
            room: Cluster::today(instance).room,
            departures: vec![BinaryHeap::new(); instance.n],
            room_from: vec![1; instance.n],
        }
    }

    fn domains(&self, action: &Action) -> impl Iterator<Item = (usize, u16)> + use<'a> {
        let (instance, ends) = (self.instance, action.from.into_iter().chain(action.to));
        instance.apart.groups_of(action.fragment).iter().flat_map(move |&group| {
            let by_zone = instance.problem.apart[group].by_zone;
            ends.clone().map(move |site| (group, instance.apart.domains.of(site, by_zone)))
        })
    }

    /// The first wave in which a step is safe. The steps that it waits for may no longer be put off.
    fn earliest(&mut self, action: &Action, table: &mut Table) -> u32 {
        let last = self.last_of_fragment[action.fragment].map(|step| step as usize);
        let in_domains = self.domains(action).filter_map(|domain| self.last_in_domain.get(&domain).copied());
        let in_order = last.into_iter().chain(in_domains).map(|step| table.hold(step) + 1).fold(1, u32::max);
        let Some(to) = action.to.map(usize::from) else { return in_order };
        while !self.room.holds(to, self.instance.needs(action.fragment))
            && let Some(Reverse((_, step, fragment))) = self.departures[to].pop()
        {
            self.room.release(to, self.instance.needs(fragment));
            self.room_from[to] = self.room_from[to].max(table.hold(step) + 1);
        }
        self.room.take(to, self.instance.needs(action.fragment));
        in_order.max(self.room_from[to])
    }

    fn note(&mut self, step: usize, action: &Action, wave: u32) {
        self.last_of_fragment[action.fragment] = Some(step as u32);
        self.last_in_domain.extend(self.domains(action).map(|domain| (domain, step)));
        if let Some(from) = action.from {
            self.departures[usize::from(from)].push(Reverse((wave, step, action.fragment)));
        }
    }
}

/// A site as a sender, or as a receiver: twice its number, and one more.
type Port = u32;

struct Slot {
    /// The sender and the receiver, if the step has them.
    ports: [Option<Port>; 2],
    wave: u32,
    /// The waves that it may be moved between.
    earliest: u32,
    latest: u32,
}

/// The steps that use each port in each wave.
struct Table {
    slots: Vec<Slot>,
    users: HashMap<(Port, u32), SmallVec<[u32; 2]>>,
    /// By port: no earlier wave has a free slot.
    first_free: Vec<u32>,
    parallel: usize,
    /// The waves that the plan needs in any case.
    horizon: u32,
}

impl Table {
    fn new(sites: usize, actions: &[Action], parallel: usize) -> Self {
        let slot = |action: &Action| {
            let ports =
                [(action.source, 0), (action.to, 1)].map(|(site, side)| Some(2 * Port::from(site?) + side));
            Slot { ports, wave: 0, earliest: 1, latest: u32::MAX }
        };
        let (slots, mut degrees) = (Vec::from_iter(actions.iter().map(slot)), vec![0usize; 2 * sites]);
        slots.iter().flat_map(|slot| slot.ports).flatten().for_each(|port| degrees[port as usize] += 1);
        let horizon = degrees.into_iter().max().unwrap_or(0).div_ceil(parallel) as u32;
        Self { slots, users: HashMap::default(), first_free: vec![1; 2 * sites], parallel, horizon }
    }

    /// Keeps a step from any later wave, and returns its own.
    fn hold(&mut self, step: usize) -> u32 {
        self.slots[step].latest = self.slots[step].wave;
        self.slots[step].wave
    }

    fn users(&self, port: Port, wave: u32) -> &[u32] {
        self.users.get(&(port, wave)).map_or(&[], SmallVec::as_slice)
    }

    fn is_free(&self, port: Port, wave: u32) -> bool {
        self.users(port, wave).len() < self.parallel
    }

    /// The first wave from `wave` on in which a port has a free slot.
    fn next_free(&mut self, port: Port, wave: u32) -> u32 {
        let known = self.first_free[port as usize];
        let free = (wave.max(known)..).find(|&wave| self.is_free(port, wave)).expect("the waves never end");
        if wave <= known {
            self.first_free[port as usize] = free;
        }
        free
    }

    fn place(&mut self, step: usize, earliest: u32) {
        let (ports, mut wave) = (self.slots[step].ports, earliest);
        while let Some(busy) = ports.into_iter().flatten().find(|&port| !self.is_free(port, wave)) {
            wave = self.next_free(busy, wave);
        }
        if let [Some(sender), Some(receiver)] = ports
            && wave > self.horizon
        {
            let freed = self
                .make_way(sender, receiver, earliest)
                .or_else(|| self.make_way(receiver, sender, earliest));
            wave = freed.unwrap_or(wave);
        }
        self.slots[step].earliest = earliest;
        self.horizon = self.horizon.max(wave);
        self.set(step, wave);
    }

    fn set(&mut self, step: usize, wave: u32) {
        let old = std::mem::replace(&mut self.slots[step].wave, wave);
        for port in self.slots[step].ports.into_iter().flatten() {
            if let Some(users) = self.users.get_mut(&(port, old)) {
                users.retain(|&mut user| user as usize != step);
                self.first_free[port as usize] = self.first_free[port as usize].min(old);
            }
            self.users.entry((port, wave)).or_default().push(step as u32);
        }
    }

    /// Frees `other` in a wave within the horizon in which `one` is free, and returns that wave.
    fn make_way(&mut self, one: Port, other: Port, earliest: u32) -> Option<u32> {
        let (mut wanted, mut spare) = (earliest - 1, 0);
        for _ in 0..PATHS {
            (wanted, spare) = (self.next_free(one, wanted + 1), self.next_free(other, spare + 1));
            if wanted.max(spare) > self.horizon {
                break;
            }
            if self.trade(other, [wanted, spare], one) {
                return Some(wanted);
            }
        }
        None
    }

    /// Moves one of a port's steps from the first wave to the second, then one back at its far end if that is now too
    /// full, and so on. All is as it was unless that ends well, with `kept` still free in the first wave.
    fn trade(&mut self, mut port: Port, waves: [u32; 2], kept: Port) -> bool {
        let mut path: Vec<usize> = Vec::new();
        while path.len() < LONGEST_PATH {
            let (from, to) = (waves[path.len() % 2], waves[1 - path.len() % 2]);
            let may_move = |&step: &usize| {
                (self.slots[step].earliest..=self.slots[step].latest).contains(&to) && !path.contains(&step)
            };
            let Some(step) = self.users(port, from).iter().map(|&step| step as usize).find(may_move) else {
                break;
            };
            self.set(step, to);
            path.push(step);
            let far_end = self.slots[step].ports.into_iter().flatten().find(|&end| end != port);
            match far_end.filter(|&end| self.users(end, to).len() > self.parallel) {
                Some(end) => port = end,
                None if self.is_free(kept, waves[0]) => return true,
                None => break,
            }
        }
        path.into_iter().enumerate().rev().for_each(|(at, step)| self.set(step, waves[at % 2]));
        false
    }
}
