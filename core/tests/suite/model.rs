//! Seeded random problems, with a second, naive reading of what they mean.

use alloc::vec;
use alloc::vec::Vec;

use devns_core::{Apart, Builder, Kernel, Shape, SiteState};
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

pub struct Dice(SplitMix64);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(SplitMix64::seed_from_u64(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.0.next_u64() % bound as u64) as usize
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn placement(&mut self, model: &Model) -> Vec<u16> {
        let mut sites: Vec<u16> = (0..model.m).map(|_| self.below(model.n) as u16).collect();
        model.together.iter().for_each(|&[j, k]| sites[k] = sites[j]);
        sites
    }
}

pub fn kernels() -> Vec<Kernel> {
    [Kernel::Scalar, Kernel::Avx2, Kernel::Avx512, Kernel::Neon, Kernel::Dsp, Kernel::Helium]
        .into_iter()
        .flat_map(Kernel::resolve)
        .collect()
}

/// One byte more than asked for, so that the rest is off any alignment.
pub fn dirty(bytes: usize) -> Vec<u8> {
    vec![0xa5; bytes + 1]
}

pub fn storage(bytes: usize) -> &'static mut [u8] {
    &mut dirty(bytes).leak()[1..]
}

#[derive(Clone, Default)]
pub struct Model {
    pub m: usize,
    pub n: usize,
    pub sizes: Vec<Vec<u64>>,
    pub capacities: Vec<Vec<u64>>,
    pub unit_costs: Vec<Vec<Option<u32>>>,
    pub site_costs: Vec<Vec<u64>>,
    pub access: Vec<(usize, usize, u32)>,
    pub traffic: Vec<(usize, usize, u32)>,
    pub forbid: Vec<(usize, u16)>,
    pub states: Vec<SiteState>,
    pub apart: Vec<(Vec<usize>, Apart)>,
    pub together: Vec<[usize; 2]>,
    pub current: Vec<Option<u16>>,
    pub move_price: u32,
    pub max_moves: Option<u32>,
}

impl Model {
    /// Asymmetric, with diagonals that are not 0, and about `degree` rows of traffic to a fragment. Numbers below
    /// 100 give narrow lanes, and below 100,000 wide ones.
    pub fn plain(dice: &mut Dice, m: usize, n: usize, degree: usize, range: usize) -> Self {
        let sizes: Vec<u64> = (0..m).map(|_| 1 + dice.below(9) as u64).collect();
        let room = sizes.iter().sum::<u64>() / n as u64 + 4;
        Self {
            m,
            n,
            capacities: vec![(0..n).map(|_| room + dice.below(7) as u64).collect()],
            sizes: vec![sizes],
            unit_costs: (0..n)
                .map(|a| {
                    (0..n).map(|b| Some((dice.below(range) / if a == b { 4 } else { 1 }) as u32)).collect()
                })
                .collect(),
            site_costs: (0..m).map(|_| (0..n).map(|_| dice.below(range) as u64).collect()).collect(),
            access: (0..m).map(|_| (dice.below(n), dice.below(m), dice.below(range) as u32)).collect(),
            traffic: (0..m * degree)
                .map(|_| (dice.below(m), dice.below(m), dice.below(range) as u32))
                .collect(),
            states: vec![SiteState::Open; n],
            current: vec![None; m],
            ..Self::default()
        }
    }

    pub fn with_symmetric_costs(mut self) -> Self {
        (0..self.n).for_each(|a| (0..a).for_each(|b| self.unit_costs[a][b] = self.unit_costs[b][a]));
        self
    }

    pub fn with_symmetric_traffic(mut self) -> Self {
        self.traffic.extend(self.traffic.clone().into_iter().map(|(from, to, amount)| (to, from, amount)));
        self
    }

    pub fn with_one_to_a_site(self) -> Self {
        Self { sizes: vec![vec![1; self.m]], capacities: vec![vec![1; self.n]], ..self }
    }

    pub fn with_rules(mut self, dice: &mut Dice) -> Self {
        let (m, n) = (self.m, self.n);
        self.capacities[0].iter_mut().for_each(|capacity| *capacity += *capacity / 2);
        // The second resource is in units too large for 32 bits.
        self.sizes.push((0..m).map(|_| (dice.below(4) as u64) << 40).collect());
        self.capacities.push((0..n).map(|_| ((3 * m / n + dice.below(4)) as u64) << 40).collect());
        self.forbid = (0..m / 2).map(|_| (dice.below(m), dice.below(n) as u16)).collect();
        self.states[dice.below(n)] = [SiteState::Open, SiteState::Closed, SiteState::Drain][dice.below(3)];
        for first in (0..m.saturating_sub(3)).step_by(8) {
            self.apart.push((vec![first, first + 1], if dice.one_in(2) { Apart::Site } else { Apart::Zone }));
            self.together.extend(dice.one_in(2).then_some([first + 1, first + 2]));
        }
        if dice.one_in(2) {
            self.unit_costs[dice.below(n)][dice.below(n)] = None;
        }
        self.current = (0..m).map(|_| (!dice.one_in(5)).then(|| dice.below(n) as u16)).collect();
        (self.move_price, self.max_moves) =
            (dice.below(3) as u32, dice.one_in(2).then_some((m / 2 + dice.below(m / 2)) as u32));
        self
    }

    /// Draws a placement, and loosens the rules just enough to make it feasible.
    pub fn plant(&mut self, dice: &mut Dice) -> Vec<u16> {
        let mut at: Vec<u16> = (0..self.m).map(|j| (j % self.n) as u16).collect();
        (1..self.m).for_each(|j| at.swap(j, dice.below(j + 1)));
        self.together.iter().for_each(|&[j, k]| at[k] = at[j]);
        for (sizes, capacities) in self.sizes.iter().zip(&mut self.capacities) {
            for (site, capacity) in (0..).zip(capacities) {
                *capacity =
                    (0..self.m).filter(|&j| at[j] == site).map(|j| sizes[j]).sum::<u64>().max(*capacity);
            }
        }
        at.iter().for_each(|&site| self.states[usize::from(site)] = SiteState::Open);
        self.forbid.retain(|&(j, site)| at[j] != site);
        self.apart.retain(|(group, _)| {
            (0..group.len()).all(|a| (0..a).all(|b| at[group[a]] / 2 != at[group[b]] / 2))
        });
        self.max_moves = self.max_moves.map(|limit| limit.max(self.moved(&at).count() as u32));
        if !self.is_feasible(&at) {
            self.unit_costs.iter_mut().flatten().for_each(|cost| *cost = cost.or(Some(0)));
        }
        assert!(self.is_feasible(&at));
        at
    }

    pub fn shape(&self) -> Shape {
        let members = self.apart.iter().map(|group| group.0.len()).sum();
        Shape::new(self.m, self.n)
            .traffic(self.traffic.len())
            .resources(self.sizes.len())
            .apart_members(members)
    }

    pub fn builder(&self) -> Builder<'static> {
        self.builder_in(self.shape())
    }

    pub fn builder_in(&self, shape: Shape) -> Builder<'static> {
        let mut b = Builder::new(shape, storage(shape.problem_bytes())).unwrap();
        for (r, (sizes, capacities)) in self.sizes.iter().zip(&self.capacities).enumerate() {
            sizes.iter().enumerate().for_each(|(j, &size)| b.set_size(j, r, size).unwrap());
            (0..).zip(capacities).for_each(|(s, &capacity)| b.set_capacity(s, r, capacity).unwrap());
        }
        for (s, row) in (0..).zip(&self.unit_costs) {
            (0..).zip(row).for_each(|(to, &cost)| b.set_unit_cost(s, to, cost).unwrap());
            b.set_state(s, self.states[usize::from(s)]).unwrap();
            b.set_zone(s, s / 2).unwrap();
        }
        for (j, row) in self.site_costs.iter().enumerate() {
            (0..).zip(row).for_each(|(s, &cost)| b.set_site_cost(j, s, cost).unwrap());
            b.set_current(j, self.current[j]).unwrap();
        }
        self.access.iter().for_each(|&(site, j, amount)| b.add_access(site as u16, j, amount).unwrap());
        self.traffic.iter().for_each(|&(from, to, amount)| b.add_traffic(from, to, amount).unwrap());
        self.forbid.iter().for_each(|&(j, site)| b.forbid(j, site).unwrap());
        self.apart.iter().for_each(|(group, level)| b.apart(group, *level).unwrap());
        self.together.iter().for_each(|group| b.together(group).unwrap());
        b.set_move_price(self.move_price);
        b.set_max_moves(self.max_moves);
        b
    }

    pub fn moved<'a>(&'a self, at: &'a [u16]) -> impl Iterator<Item = (usize, u16)> + 'a {
        (0..self.m).filter_map(|j| Some((j, self.current[j].filter(|&current| current != at[j])?)))
    }

    /// Each amount that is sent, and its unit cost.
    fn sent<'a>(&'a self, at: &'a [u16]) -> impl Iterator<Item = (u64, Option<u32>)> + 'a {
        let access = self.access.iter().map(|&(site, j, amount)| (amount.into(), at[j], site as u16));
        let traffic = self.traffic.iter().map(|&(j, k, amount)| (amount.into(), at[j], at[k]));
        let moves = self
            .moved(at)
            .map(|(j, current)| (u64::from(self.move_price) * self.sizes[0][j], current, at[j]));
        access
            .chain(traffic)
            .chain(moves)
            .map(|(amount, from, to)| (amount, self.unit_costs[usize::from(from)][usize::from(to)]))
    }

    pub fn cost(&self, at: &[u16]) -> u64 {
        let sent: u64 = self.sent(at).map(|(amount, cost)| amount * u64::from(cost.unwrap_or(0))).sum();
        sent + (0..self.m).map(|j| self.site_costs[j][usize::from(at[j])]).sum::<u64>()
    }

    pub fn is_feasible(&self, at: &[u16]) -> bool {
        let load = |sizes: &[u64], s: usize| {
            (0..self.m).filter(|&j| usize::from(at[j]) == s).map(|j| sizes[j]).sum::<u64>()
        };
        let takes = |j: usize| match self.states[usize::from(at[j])] {
            SiteState::Open => true,
            SiteState::Closed => self.current[j] == Some(at[j]),
            _ => false,
        };
        let domain = |j: usize, level: Apart| if level == Apart::Zone { at[j] / 2 } else { at[j] };
        self.sizes
            .iter()
            .zip(&self.capacities)
            .all(|(sizes, limits)| (0..self.n).all(|s| load(sizes, s) <= limits[s]))
            && (0..self.m).all(takes)
            && self.forbid.iter().all(|&(j, site)| at[j] != site)
            && self.apart.iter().all(|(group, level)| {
                (0..group.len()).all(|a| (0..a).all(|b| domain(group[a], *level) != domain(group[b], *level)))
            })
            && self.together.iter().all(|&[j, k]| at[j] == at[k])
            && self.sent(at).all(|(amount, cost)| amount == 0 || cost.is_some())
            && self.max_moves.is_none_or(|limit| self.moved(at).count() <= limit as usize)
    }

    pub fn brute_force(&self) -> Option<u64> {
        let placement = |number: usize| {
            (0..self.m).map(|j| (number / self.n.pow(j as u32) % self.n) as u16).collect::<Vec<_>>()
        };
        (0..self.n.pow(self.m as u32))
            .map(placement)
            .filter(|at| self.is_feasible(at))
            .map(|at| self.cost(&at))
            .min()
    }
}

/// Dense and sparse, narrow and wide, folded and not, with and without rules, at sizes off the vector width.
pub fn assortment(seed: u64) -> Vec<Model> {
    let (dice, mut models) = (&mut Dice::new(seed), Vec::new());
    for range in [100, 100_000] {
        for (m, n, degree) in [(7, 3, 7), (21, 17, 30), (40, 33, 2), (300, 5, 3)] {
            models.push(Model::plain(dice, m, n, degree, range));
            models.push(Model::plain(dice, m, n, degree, range).with_symmetric_costs());
            models.push(Model::plain(dice, m, n, degree, range).with_rules(dice));
        }
        for n in [5, 16, 19, 35] {
            models.push(Model::plain(dice, n, n, n, range).with_one_to_a_site().with_symmetric_costs());
            models.push(Model::plain(dice, n, n, 3, range).with_one_to_a_site().with_symmetric_traffic());
        }
    }
    models
}
