//! The neighbourhood that descent and annealing share: which sites a unit tries, and the exchange of two units.

use super::budget::Budget;
use super::constraints::Edge;
use super::focus::{Focus, Priced, cheaper};
use super::parameters::*;
use super::score::Judge;
use super::state::{Change, State};
use super::tally::Tally;
use super::units::Units;
use crate::model::plan::Transit;
use crate::plan::cluster::Cluster;
use crate::random::Random;
use crate::rows::Rows;

/// What one search works on and with.
pub(super) struct Walk<'a, 'b> {
    pub state: State<'a>,
    pub random: Random,
    pub budget: Budget<'b>,
    /// If there is one, each change must be a safe step of it.
    pub gate: Option<Cluster<'a>>,
    /// By unit, if there are any: the sites that the anneal mostly tries.
    pub shortlists: Rows<u16>,
}

pub(super) struct Walker<'w, 'a, 'b, J: Judge> {
    pub walk: &'w mut Walk<'a, 'b>,
    pub judge: J,
    pub focus: Focus<'a, J::Value>,
    second: Focus<'a, J::Value>,
    /// These three are as of the last survey: each site's units, the units that differ from today, and the sites that
    /// are below a band.
    residents: Rows<u32>,
    changed: Vec<u32>,
    underloaded: Vec<u16>,
}

impl Units<'_> {
    /// The work of pricing one site for a unit.
    pub(super) fn work(&self, unit: usize) -> usize {
        let terms = self.readers.row(unit).len() + COPY_WORK * self.rules[unit].least;
        let scattered = self.links.row(unit).len() + self.writers.row(unit).len() + self.quotas.count(unit);
        SITE_WORK + terms + TERM_WORK * (scattered + self.constraints.len() + self.members[unit].len())
    }

    /// How many sites a unit draws in one visit, if not all.
    pub(super) fn draws(&self, unit: usize) -> Option<usize> {
        let draws = DRAWS.max(self.rules[unit].least).max(self.readers.row(unit).len() / 2);
        (self.n > ALL_SITES_FACTOR * draws && self.len() * self.n > FEW_PAIRS).then_some(draws)
    }

    /// The work of visiting each unit once.
    pub(super) fn sweep_work(&self) -> u64 {
        let visit = |unit: usize| self.work(unit) * (LOAD_SITES + self.draws(unit).unwrap_or(self.n));
        (0..self.len()).map(|unit| visit(unit) as u64).sum()
    }
}

impl<'w, 'a, 'b, J: Judge> Walker<'w, 'a, 'b, J> {
    pub fn new(walk: &'w mut Walk<'a, 'b>, judge: J) -> Self {
        let n = walk.state.units.n;
        let (focus, second) = (Focus::new(n), Focus::new(n));
        Self {
            walk,
            judge,
            focus,
            second,
            residents: Rows::default(),
            changed: Vec::new(),
            underloaded: Vec::new(),
        }
    }

    pub fn survey(&mut self) {
        let (state, units) = (&self.walk.state, self.walk.state.units);
        let copies = (0..)
            .zip(&state.sites)
            .flat_map(|(unit, sites)| sites.iter().map(move |&site| (site.into(), unit)));
        self.residents = Rows::gather(units.n, copies);
        if units.constraints.has_budget() {
            self.changed = (0..units.len() as u32).filter(|&unit| state.is_changed(unit as usize)).collect();
        }
        let cells = state.excess.iter().zip(units.constraints.limits.iter().cycle()).enumerate();
        let low = cells.filter(|&(_, (&excess, limit))| excess > 0.0 && limit.edge == Edge::Low);
        self.underloaded = low.map(|(cell, _)| (cell / units.constraints.len()) as u16).collect();
        self.walk.budget.spend(TERM_WORK * (self.residents.items.len() + state.excess.len()));
    }

    /// Whether a site is below a band.
    pub fn is_underloaded(&self, site: u16) -> bool {
        let (state, constraints) = (&self.walk.state, &self.walk.state.units.constraints);
        let excess = &state.excess[constraints.cells(site, &(0..constraints.len()))];
        excess.iter().zip(&constraints.limits).any(|(&excess, limit)| excess > 0.0 && limit.edge == Edge::Low)
    }

    pub fn load(&mut self, unit: usize) {
        self.focus.load(&self.walk.state, &self.judge, unit);
        self.walk.budget.spend(LOAD_SITES * self.walk.state.units.work(unit));
    }

    /// All sites, in a random order.
    pub fn all_sites(&mut self, sites: &mut Vec<u16>) {
        sites.clear();
        sites.extend(0..self.walk.state.units.n as u16);
        self.walk.random.shuffle(sites);
    }

    /// The sites that the unit in focus tries: all, or its homes and some that are drawn, half of them from where it is
    /// wanted.
    pub fn candidates(&mut self, sites: &mut Vec<u16>) {
        let (units, unit) = (self.walk.state.units, self.focus.unit);
        let Some(draws) = units.draws(unit) else { return self.all_sites(sites) };
        sites.clear();
        sites.extend(units.homes(unit).iter().copied().chain(units.rules[unit].pin));
        sites.extend((0..draws).map(|at| self.draw(unit, at % 2 == 0)));
    }

    fn draw(&mut self, unit: usize, is_guided: bool) -> u16 {
        let (Walk { state, random, .. }, underloaded) = (&mut *self.walk, &self.underloaded);
        let (units, rules) =
            (state.units, state.units.instance.problem.fragments.rules(state.units.members[unit][0]));
        let (readers, writers, links) =
            (units.readers.row(unit), units.writers.row(unit), units.links.row(unit));
        let guides = readers.len() + writers.len() + links.len();
        let guided = match random.below(2) {
            _ if !is_guided => None,
            heads if guides == 0 || (heads == 0 && !underloaded.is_empty()) => pick(underloaded, random),
            _ => match random.below(guides) {
                at if at < readers.len() => Some(readers[at].site),
                at if at < readers.len() + writers.len() => Some(writers[at - readers.len()].site),
                _ => {
                    pick(links, random).and_then(|row| state.sites[units.partner(unit, row)].first().copied())
                }
            },
        };
        let allowed = || {
            rules.pin.filter(|_| units.rules[unit].most == 1).or_else(|| pick(rules.allow.as_ref()?, random))
        };
        guided.or_else(allowed).unwrap_or_else(|| random.below(units.n) as u16)
    }

    /// Makes a change to the unit in focus, unless the gate refuses it. Says whether it did.
    pub fn make(&mut self, priced: &Priced<J::Value>) -> bool {
        let (unit, walk) = (self.focus.unit, &mut *self.walk);
        let ends = priced.change.ends(&walk.state.sites[unit]);
        let is_safe = walk.admits(&[(unit, ends)]);
        if is_safe {
            self.focus.apply(&mut walk.state, &self.judge, priced);
            walk.budget.spend(LOAD_SITES * walk.state.units.work(unit));
        }
        is_safe
    }

    /// Tries a change to the unit in focus along with one to another unit that makes room for it, on the site or in the
    /// budgets. Makes the first such pair whose value is below `threshold`, and says whether there was one.
    pub fn exchange(&mut self, first: &Priced<J::Value>, threshold: J::Value, tries: usize) -> bool {
        let (unit, sites) = (self.focus.unit, &self.walk.state.sites[self.focus.unit]);
        let (ends, Some(inverse)) = (first.change.ends(sites), first.change.inverse(sites)) else {
            return false;
        };
        let (vacated, site) = match first.change {
            Change::Promote(slot) => (None, sites[slot]),
            _ => (ends.0, ends.1.unwrap_or_default()),
        };
        let count = self.rivals(first, site).len();
        let (offset, mut is_made) = (self.walk.random.below(count), false);
        self.walk.state.apply(unit, first.change, first.tally);
        for at in 0..tries.min(count) {
            let other = self.rivals(first, site)[(offset + at) % count] as usize;
            let is_free = other != unit && !self.walk.state.units.rules[other].is_frozen;
            let second = is_free.then(|| self.make_room(other, site, vacated, ends.1.is_some())).flatten();
            let Some(second) = second.filter(|second| first.value + second.value < threshold) else {
                continue;
            };
            let steps = [(other, second.change.ends(&self.walk.state.sites[other])), (unit, ends)];
            is_made = self.walk.admits(&steps) || self.walk.admits(&[steps[1], steps[0]]);
            if is_made {
                self.walk.state.apply(other, second.change, second.tally);
                self.load(unit);
                break;
            }
        }
        if !is_made {
            self.walk.state.apply(unit, inverse, Tally::default() - first.tally);
        }
        self.walk.budget.spend(SITE_WORK);
        is_made
    }

    fn rivals(&self, first: &Priced<J::Value>, site: u16) -> &[u32] {
        if first.overspends { &self.changed } else { &self.residents[site.into()] }
    }

    /// A unit's best change among those that may take it off a site, or with `copies` false, take its primary off.
    fn make_room(
        &mut self,
        unit: usize,
        site: u16,
        vacated: Option<u16>,
        copies: bool,
    ) -> Option<Priced<J::Value>> {
        let drawn = copies.then(|| [self.draw(unit, true), self.draw(unit, false)]);
        let (Walk { state, budget, .. }, focus, judge) = (&mut *self.walk, &mut self.second, &self.judge);
        let (held, mut best) = (&state.sites[unit], None);
        focus.load(state, judge, unit);
        let homes = state.units.homes(unit).iter().copied().filter(|home| copies && !held.contains(home));
        for to in vacated.into_iter().chain(homes).chain(drawn.into_iter().flatten()) {
            best = cheaper(best, focus.arrive(state, judge, to));
            budget.spend(state.units.work(unit));
        }
        for slot in 0..held.len() {
            if held[slot] == site {
                best = cheaper(best, focus.drop(state, judge, slot));
            } else if held[0] == site {
                best = cheaper(best, focus.promote(state, judge, slot));
            }
        }
        budget.spend(LOAD_SITES * state.units.work(unit));
        best
    }
}

/// The sites that a copy leaves and comes to.
type Ends = (Option<u16>, Option<u16>);

impl Walk<'_, '_> {
    /// Whether the gate, if there is one, takes these units' steps in this order. If so, it has taken them.
    fn admits(&mut self, changes: &[(usize, Ends)]) -> bool {
        let members = &self.state.units.members;
        let steps = changes.iter().filter(|change| change.1 != (None, None));
        let steps = steps.flat_map(|&(unit, (from, to))| {
            members[unit].iter().map(move |&fragment| Transit { fragment, from, to })
        });
        self.gate.as_mut().is_none_or(|cluster| cluster.try_steps(steps))
    }
}

fn pick<T: Copy>(items: &[T], random: &mut Random) -> Option<T> {
    items.get(random.below(items.len())).copied()
}
