//! The sites as they are while a plan is carried out, and what makes one step safe.

use crate::instance::{Instance, UNLIMITED};
use crate::model::layout::{Layout, Sites};
use crate::model::plan::{Obstacle, Transit};
use crate::model::rules::capacity::Room;

#[derive(Clone)]
pub(crate) struct Cluster<'a> {
    pub instance: &'a Instance<'a>,
    /// By fragment, in no order that matters: the primary is settled when the waves are made.
    pub held: Vec<Sites>,
    pub room: Room,
    /// The steps so far.
    pub steps: Vec<Transit>,
    /// What they leave of `max_data_moved`.
    pub data_left: i128,
}

impl<'a> Cluster<'a> {
    pub fn today(instance: &'a Instance<'a>) -> Self {
        let held: Vec<Sites> = (0..instance.m).map(|j| instance.homes(j).into()).collect();
        let mut room = Room::new(&instance.capacities);
        for (j, sites) in held.iter().enumerate() {
            sites.iter().for_each(|&site| room.take(site, instance.needs(j)));
        }
        Self {
            instance,
            held,
            room,
            steps: Vec::new(),
            data_left: instance.data_budget().unwrap_or(UNLIMITED),
        }
    }

    pub fn layout(&self) -> Layout {
        self.held.iter().collect()
    }

    /// Changes where a copy is, without making a step of it.
    pub fn shift(&mut self, step: Transit) {
        step.apply(&mut self.held[step.fragment]);
        step.from.into_iter().for_each(|from| self.room.release(from, self.instance.needs(step.fragment)));
        step.to.into_iter().for_each(|to| self.room.take(to, self.instance.needs(step.fragment)));
    }

    pub fn has_room(&self, fragment: usize, site: u16) -> bool {
        self.room.holds(site, self.instance.needs(fragment))
    }

    /// What keeps a copy from going to a site: the first of the obstacles, in the order that they are declared.
    pub fn obstacle(&self, fragment: usize, from: Option<u16>, to: u16) -> Option<Obstacle> {
        let (problem, held) = (self.instance.problem, &self.held[fragment]);
        if let Some(restriction) = problem.restriction(fragment, to) {
            Some(Obstacle::Restricted(restriction))
        } else if !held.is_empty() && !held.iter().any(|&source| problem.is_linked(source, to)) {
            Some(Obstacle::NoLink)
        } else if held.contains(&to) {
            Some(Obstacle::Conflict { fragment, by_zone: false })
        } else if self.crowds_zone(fragment, from, to) {
            Some(Obstacle::Conflict { fragment, by_zone: true })
        } else {
            self.new_clash(fragment, to).or_else(|| (!self.has_room(fragment, to)).then_some(Obstacle::Full))
        }
    }

    fn crowds_zone(&self, fragment: usize, from: Option<u16>, to: u16) -> bool {
        let (zones, held) = (&self.instance.zones, &self.held[fragment]);
        let Some(most) = self.instance.problem.per_zone(fragment).max.map(usize::from) else { return false };
        let count = |site: u16| zones.count(held, zones.zone(site));
        count(to) >= most && from.is_none_or(|from| zones.zone(from) != zones.zone(to) && count(from) <= most)
    }

    /// A fragment that is in a domain already may move within it, even if it clashes there.
    fn new_clash(&self, fragment: usize, to: u16) -> Option<Obstacle> {
        let apart = &self.instance.apart;
        let is_there = |j: usize, by_zone: bool| apart.domains.meets(&self.held[j], to, by_zone);
        let mut clashes = apart.conflicts(fragment).filter(|other| is_there(other.fragment, other.by_zone));
        let other = clashes.find(|other| !is_there(fragment, other.by_zone))?;
        Some(Obstacle::Conflict { fragment: other.fragment, by_zone: other.by_zone })
    }

    pub fn is_safe(&self, Transit { fragment, from, to }: Transit) -> bool {
        match to {
            // Room is asked for first because it is the quickest test, and the one that most often fails.
            Some(to) => self.has_room(fragment, to) && self.obstacle(fragment, from, to).is_none(),
            None => self.held[fragment].len() > self.instance.problem.fragments.copies(fragment).least.into(),
        }
    }

    /// Takes all the steps if each is safe and the budget of data lasts, and otherwise none. Says which.
    pub fn try_steps(&mut self, steps: impl IntoIterator<Item = Transit>) -> bool {
        let (mark, mut data_left) = (self.steps.len(), self.data_left);
        for step in steps {
            let is_copied = step.to.is_some() && !self.held[step.fragment].is_empty();
            data_left -= if is_copied { self.instance.sizes[0][step.fragment] } else { 0 };
            if data_left < 0 || !self.is_safe(step) {
                self.steps.split_off(mark).into_iter().rev().for_each(|step| self.shift(step.reversed()));
                return false;
            }
            self.shift(step);
            self.steps.push(step);
        }
        self.data_left = data_left;
        true
    }
}
