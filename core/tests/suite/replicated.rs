//! Seeded random problems with copies, and a second, naive reading of what they mean.

use devns_core::{Apart, Builder, NO_SITE, SiteState};

use crate::model::{Dice, Model};

/// For each fragment, its sites with the primary first.
pub type Sets = Vec<Vec<u16>>;

pub struct Replicated {
    /// Its `current` is not used.
    pub model: Model,
    pub slots: usize,
    pub ranges: Vec<(u16, u16)>,
    pub per_zone: Vec<Option<u16>>,
    pub pins: Vec<Option<u16>>,
    /// Writer, fragment and amount, with no pair twice.
    pub writes: Vec<(u16, usize, u32)>,
    pub today: Sets,
}

impl Replicated {
    pub fn new(dice: &mut Dice, (m, n, slots): (usize, usize, usize), range: usize, has_rules: bool) -> Self {
        let mut model = Model::plain(dice, m, n, 1, range);
        if dice.one_in(2) {
            model = model.with_symmetric_costs();
        }
        if has_rules {
            model = model.with_rules(dice);
            model.max_moves = model.max_moves.map(|limit| limit + m as u32 / 2);
        }
        model.capacities.iter_mut().flatten().for_each(|capacity| *capacity += *capacity * slots as u64 / 3);
        model.access.extend((0..m * n).map(|_| (dice.below(n), dice.below(m), dice.below(range) as u32)));
        let mut problem = Self {
            model,
            slots,
            ranges: vec![],
            per_zone: vec![],
            pins: vec![],
            writes: vec![],
            today: vec![],
        };
        for j in 0..m {
            let least = 1 + dice.below(2);
            problem.ranges.push((least as u16, (least + dice.below(slots + 1 - least)) as u16));
            problem.per_zone.push((has_rules && dice.one_in(3)).then_some(1));
            problem.pins.push((has_rules && dice.one_in(5)).then(|| dice.below(n) as u16));
            problem.writes.push((dice.below(n) as u16, j, dice.below(range) as u32));
            let today = if has_rules && !dice.one_in(4) { problem.random_sites(dice) } else { Vec::new() };
            problem.today.push(today);
        }
        problem
    }

    pub fn random_sites(&self, dice: &mut Dice) -> Vec<u16> {
        let mut sites = Vec::from_iter(0..self.model.n as u16);
        (1..sites.len()).for_each(|at| sites.swap(at, dice.below(at + 1)));
        sites.truncate(1 + dice.below(self.slots));
        sites
    }

    pub fn builder(&self) -> Builder<'static> {
        let mut b = self.model.builder_in(self.model.shape().copies(self.slots));
        for j in 0..self.model.m {
            b.set_copies(j, self.ranges[j].0, self.ranges[j].1).unwrap();
            b.set_max_per_zone(j, self.per_zone[j]).unwrap();
            b.pin_primary(j, self.pins[j]).unwrap();
            b.set_current(j, None).unwrap();
            self.today[j].iter().for_each(|&site| b.add_current(j, site).unwrap());
        }
        self.writes.iter().for_each(|&(site, j, amount)| b.set_writes(site, j, amount).unwrap());
        b
    }

    pub fn padded(&self, sets: &Sets) -> Vec<u16> {
        let padded = |sites: &Vec<u16>| [sites.clone(), vec![NO_SITE; self.slots - sites.len()]].concat();
        sets.iter().flat_map(padded).collect()
    }

    pub fn sets(&self, placement: &[u16]) -> Sets {
        placement
            .chunks(self.slots)
            .map(|slots| slots.iter().copied().filter(|&s| s != NO_SITE).collect())
            .collect()
    }

    fn new_copies(&self, at: &Sets) -> Vec<(usize, u16)> {
        let copies = (0..at.len()).flat_map(|j| at[j].iter().map(move |&site| (j, site)));
        copies.filter(|(j, site)| !self.today[*j].is_empty() && !self.today[*j].contains(site)).collect()
    }

    /// Each amount that is sent, and the least unit cost from a site that has it.
    fn sent(&self, at: &Sets) -> Vec<(u64, Option<u32>)> {
        let model = &self.model;
        let cheapest = |sources: &[u16], to: u16| {
            sources.iter().filter_map(|&from| model.unit_costs[usize::from(from)][usize::from(to)]).min()
        };
        let mut sent = Vec::new();
        sent.extend(model.access.iter().map(|&(s, j, amount)| (amount.into(), cheapest(&at[j], s as u16))));
        sent.extend(
            model.traffic.iter().map(|&(j, k, amount)| (amount.into(), cheapest(&at[j][..1], at[k][0]))),
        );
        for &(writer, j, amount) in &self.writes {
            sent.push((amount.into(), cheapest(&[writer], at[j][0])));
            sent.extend(at[j][1..].iter().map(|&copy| (amount.into(), cheapest(&at[j][..1], copy))));
        }
        for (j, site) in self.new_copies(at) {
            sent.push((u64::from(model.move_price) * model.sizes[0][j], cheapest(&self.today[j], site)));
        }
        sent
    }

    pub fn cost(&self, at: &Sets) -> u64 {
        let rent =
            (0..at.len()).flat_map(|j| at[j].iter().map(move |&s| self.model.site_costs[j][usize::from(s)]));
        self.sent(at).iter().map(|&(amount, cost)| amount * u64::from(cost.unwrap_or(0))).chain(rent).sum()
    }

    /// The rules that concern one fragment alone. Sites `2z` and `2z + 1` are a zone.
    fn suits(&self, j: usize, sites: &[u16]) -> bool {
        let in_zone = |site: u16| sites.iter().filter(|&&other| other / 2 == site / 2).count() as u16;
        let takes = |site: u16| match self.model.states[usize::from(site)] {
            SiteState::Open => true,
            SiteState::Closed => self.today[j].contains(&site),
            _ => false,
        };
        (self.ranges[j].0..=self.ranges[j].1).contains(&(sites.len() as u16))
            && self.pins[j].is_none_or(|pin| pin == sites[0])
            && sites.iter().all(|&site| {
                takes(site)
                    && !self.model.forbid.contains(&(j, site))
                    && self.per_zone[j].is_none_or(|limit| in_zone(site) <= limit)
            })
    }

    pub fn is_feasible(&self, at: &Sets) -> bool {
        let model = &self.model;
        let load = |sizes: &[u64], site| {
            (0..model.m).filter(|&j| at[j].contains(&site)).map(|j| sizes[j]).sum::<u64>()
        };
        let fits = |(sizes, limits): (&Vec<u64>, &Vec<u64>)| {
            (0..).zip(limits).all(|(s, &limit)| load(sizes, s) <= limit)
        };
        let are_apart = |j: usize, k: usize, level| {
            let width = if level == Apart::Zone { 2 } else { 1 };
            at[j].iter().all(|a| at[k].iter().all(|b| a / width != b / width))
        };
        model.sizes.iter().zip(&model.capacities).all(fits)
            && (0..model.m).all(|j| self.suits(j, &at[j]))
            && model.apart.iter().all(|(group, level)| {
                (0..group.len()).all(|a| (0..a).all(|b| are_apart(group[a], group[b], *level)))
            })
            && model.together.iter().all(|&[j, k]| at[j] == at[k])
            && model.max_moves.is_none_or(|limit| self.new_copies(at).len() <= limit as usize)
            && self.sent(at).iter().all(|&(amount, cost)| amount == 0 || cost.is_some())
    }

    pub fn brute_force(&self) -> Option<u64> {
        let n = self.model.n as u16;
        let set = |primary: u16, bits: u32| {
            Vec::from_iter(
                [primary].into_iter().chain((0..n).filter(|&s| s != primary && bits >> s & 1 == 1)),
            )
        };
        let with = |primary| {
            (0..1 << n).filter(move |bits| bits >> primary & 1 == 1).map(move |bits| set(primary, bits))
        };
        let choices: Vec<Sets> = (0..self.model.m)
            .map(|j| (0..n).flat_map(with).filter(|sites| self.suits(j, sites)).collect())
            .collect();
        let placement = |mut number: usize| {
            let mut pick = |options: &Sets| {
                let digit = number % options.len();
                number /= options.len();
                options[digit].clone()
            };
            choices.iter().map(&mut pick).collect()
        };
        let all = (0..choices.iter().map(Vec::len).product()).map(placement);
        all.filter(|at| self.is_feasible(at)).map(|at| self.cost(&at)).min()
    }
}
