//! Branch and bound with a limit on its work: proves small problems optimal or infeasible.
//!
//! It places together groups, each as one.

use crate::engine::{Clock, Effort};
use crate::instance::{BARRED, Instance};
use crate::model::decimal::Decimal;
use crate::model::problem::Placement;
use crate::model::rules::capacity::Room;

/// The usual limit on work, in cells of the gain matrix: about a third of a second.
pub(crate) const WORK: i64 = 100_000_000;
/// With up to 2⁴⁴ placements, such as 12 fragments on 12 sites, a proof mostly ends within that limit.
const SMALL_BITS: f64 = 44.0;
/// The table of pairs grows with the square of the groups, and a search of more gets nowhere.
const MOST_GROUPS: usize = 256;
/// What other work costs, in cells: starting on a row, an exact evaluation, and each term of that.
const ROW_WORK: usize = 4;
const EVALUATION_WORK: usize = 200;
const TERM_WORK: usize = 10;

/// Added to a cell for each reason why its group cannot go there. Real costs stay far below.
const BLOCK: i128 = 1 << 64;

/// The traffic from a group to a later one, and back; `None` if there is none.
#[derive(Clone, Copy, Default)]
struct Pair {
    sent: Option<i64>,
    received: Option<i64>,
    /// `Some(true)` if by zone.
    apart: Option<bool>,
}

pub(crate) struct Outcome {
    /// The cheapest that was found, with the fewest moves.
    pub best: Option<Placement>,
    /// Nothing better exists.
    pub is_complete: bool,
}

/// What to look for.
#[derive(Clone, Copy)]
pub(crate) enum Goal<'a> {
    /// Any way to place these groups.
    Fit(&'a [usize]),
    /// The cheapest placement that the test accepts.
    Cheapest(&'a dyn Fn(&[u16]) -> bool),
}

/// Whether the cheapest placement is likely to be proved within the limit on work.
pub(crate) fn is_small(instance: &Instance<'_>) -> bool {
    instance.groups.len() as f64 * libm::log2(instance.n.max(2) as f64) <= SMALL_BITS
}

/// `work` is in cells of the gain matrix.
pub(crate) fn search(instance: &Instance<'_>, goal: Goal<'_>, work: i64, clock: Clock<'_>) -> Outcome {
    let mut groups: Vec<usize> = match goal {
        Goal::Fit(groups) => groups.to_vec(),
        Goal::Cheapest(_) => (0..instance.groups.len()).collect(),
    };
    if groups.len() > MOST_GROUPS {
        return Outcome { best: None, is_complete: false };
    }
    let mut volumes = vec![0; instance.m];
    instance
        .traffic
        .iter()
        .for_each(|link| [link.from(), link.to()].into_iter().for_each(|j| volumes[j] += link.amount()));
    groups.sort_by_key(|&g| {
        let sum = |of: &dyn Fn(usize) -> i128| instance.groups[g].iter().map(|&j| of(j)).sum::<i128>();
        let volume = if matches!(goal, Goal::Fit(_)) { 0 } else { sum(&|j| volumes[j].into()) };
        (-volume, -sum(&|j| instance.sizes[0][j]))
    });
    let mut tree =
        Tree::new(instance, goal, groups.iter().map(|&g| &instance.groups[g][..]).collect(), work, clock);
    tree.branch(0, 0, 0);
    Outcome { is_complete: !tree.effort.is_spent(), best: tree.best.map(|(_, _, placement)| placement) }
}

struct Tree<'a> {
    instance: &'a Instance<'a>,
    goal: Goal<'a>,
    /// In the order in which they are placed.
    groups: Vec<&'a [usize]>,
    pairs: Vec<Pair>,
    /// Group × site: its cost with the groups placed so far.
    gains: Vec<i128>,
    /// From each depth on, the least that the traffic among the remaining groups costs.
    tails: Vec<i128>,
    /// Group × resource.
    sizes: Vec<Vec<i128>>,
    room: Room,
    placement: Placement,
    best: Option<(Decimal, usize, Placement)>,
    /// The best cost in integers, and its moves. A branch that cannot get below this is cut.
    cutoff: (i128, usize),
    effort: Effort<'a>,
}

impl<'a> Tree<'a> {
    fn new(
        instance: &'a Instance<'a>,
        goal: Goal<'a>,
        groups: Vec<&'a [usize]>,
        work: i64,
        clock: Clock<'a>,
    ) -> Self {
        let (count, n) = (groups.len(), instance.n);
        let mut group_of = vec![None; instance.m];
        groups.iter().enumerate().for_each(|(g, group)| group.iter().for_each(|&j| group_of[j] = Some(g)));
        let (mut pairs, mut gains) = (vec![Pair::default(); count * count], vec![0; count * n]);
        for (j, g) in group_of.iter().enumerate().filter_map(|(j, g)| Some((j, (*g)?))) {
            for (gain, cost) in gains[g * n..].iter_mut().zip(instance.own_costs(j)) {
                *gain += if cost == BARRED { BLOCK } else { cost.into() };
            }
            for (h, by_zone) in instance
                .apart
                .conflicts(j)
                .filter_map(|other| Some((group_of[other.fragment]?, other.by_zone)))
            {
                pairs[g * count + h].apart = pairs[g * count + h].apart.max(Some(by_zone));
            }
        }
        for link in instance.traffic.iter() {
            if let (Some(g), Some(h)) = (group_of[link.from()], group_of[link.to()]) {
                let pair = &mut pairs[g.min(h) * count + g.max(h)];
                *if g <= h { &mut pair.sent } else { &mut pair.received }.get_or_insert(0) += link.amount();
            }
        }
        let sum = |group: &[usize], sizes: &[i128]| group.iter().map(|&j| sizes[j]).sum();
        let mut tree = Self {
            instance,
            goal,
            sizes: groups
                .iter()
                .map(|group| instance.sizes.iter().map(|sizes| sum(group, sizes)).collect())
                .collect(),
            room: Room::new(&instance.capacities),
            groups,
            pairs,
            gains,
            tails: vec![0; count + 1],
            placement: vec![0; instance.m],
            best: None,
            cutoff: (BLOCK, 0),
            effort: Effort::new(work, clock),
        };
        for g in (0..count).rev() {
            (0..n).for_each(|s| tree.gains[g * n + s] += tree.pair_cost(tree.pairs[g * count + g], s, s));
            if matches!(goal, Goal::Cheapest(_)) {
                tree.tails[g] =
                    tree.tails[g + 1] + (g + 1..count).map(|h| tree.least_pair_cost(g, h)).sum::<i128>();
            }
        }
        tree
    }

    /// With the first group on `a` and the second on `b`.
    fn pair_cost(&self, pair: Pair, a: usize, b: usize) -> i128 {
        let instance = self.instance;
        let send = |amount: Option<i64>, from, to| match amount {
            Some(_) if !instance.is_linked(from, to) => BLOCK,
            amount => (amount.unwrap_or(0) * instance.unit_cost(from, to)).into(),
        };
        let clash =
            pair.apart.is_some_and(|by_zone| instance.apart.domains.clash(a as u16, b as u16, by_zone));
        send(pair.sent, a, b) + send(pair.received, b, a) + if clash { BLOCK } else { 0 }
    }

    fn least_pair_cost(&self, g: usize, h: usize) -> i128 {
        let (n, pair) = (self.instance.n, self.pairs[g * self.groups.len() + h]);
        let share =
            |s: usize| self.room.holds(s, self.sizes[g].iter().zip(&self.sizes[h]).map(|(a, b)| a + b));
        let choices = (0..n).flat_map(|a| (0..n).map(move |b| (a, b))).filter(|&(a, b)| a != b || share(a));
        choices.map(|(a, b)| self.pair_cost(pair, a, b)).min().unwrap_or(BLOCK)
    }

    fn fits(&self, g: usize, site: usize) -> bool {
        self.room.holds(site, self.sizes[g].iter().copied())
    }

    fn moves(&self, g: usize, site: usize) -> usize {
        self.groups[g].iter().filter(|&&j| self.instance.problem.moved_from(j, site as u16).is_some()).count()
    }

    /// Puts group `g` on a site, or with `sign` -1 takes it off again.
    fn place(&mut self, g: usize, site: usize, sign: i128) {
        let (count, n) = (self.groups.len(), self.instance.n);
        self.room.take(site, self.sizes[g].iter().map(|size| sign * size));
        for h in g + 1..count {
            let pair = self.pairs[g * count + h];
            if pair.sent.is_some() || pair.received.is_some() || pair.apart.is_some() {
                (0..n).for_each(|s| self.gains[h * n + s] += sign * self.pair_cost(pair, site, s));
            }
        }
    }

    fn branch(&mut self, g: usize, cost: i128, moved: usize) {
        let (count, n) = (self.groups.len(), self.instance.n);
        self.effort.spend((count - g + 1) * (n + ROW_WORK));
        if g == count {
            return self.consider(moved);
        }
        let this = &*self;
        let open = |h: usize| (0..n).filter(move |&s| this.fits(h, s)).map(move |s| (h, s));
        let least = |h: usize| open(h).map(|(h, s)| self.gains[h * n + s]).min().unwrap_or(BLOCK);
        let rest = cost + self.tails[g] + (g + 1..count).map(least).sum::<i128>();
        let choices = open(g).map(|(_, s)| (self.gains[g * n + s], moved + self.moves(g, s), s));
        let within_budget = |moved: usize| self.instance.problem.exceeded_budget(moved).is_none();
        let mut choices: Vec<_> = choices
            .filter(|&(gain, moved, _)| (rest + gain, moved) < self.cutoff && within_budget(moved))
            .collect();
        choices.sort_unstable();
        for (gain, moved, site) in choices {
            if (rest + gain, moved) >= self.cutoff || self.effort.is_spent() {
                return;
            }
            self.groups[g].iter().for_each(|&j| self.placement[j] = site as u16);
            self.place(g, site, 1);
            self.branch(g + 1, cost + gain, moved);
            self.place(g, site, -1);
        }
    }

    /// Judges by the true cost. Rounded costs are below the true ones, so nothing better is ever cut.
    fn consider(&mut self, moved: usize) {
        let Goal::Cheapest(accepts) = self.goal else {
            (self.best, self.cutoff) = (Some((0.into(), moved, self.placement.clone())), (-1, 0));
            return;
        };
        let problem = self.instance.problem;
        self.effort.spend(
            EVALUATION_WORK + TERM_WORK * (problem.access.len() + problem.traffic.len() + self.instance.m),
        );
        let cost = problem.cost(&self.placement[..].into());
        if self.best.as_ref().is_none_or(|(best, moves, _)| (&cost, moved) < (best, *moves))
            && accepts(&self.placement)
        {
            self.cutoff = (
                self.instance.integer(&cost).into(),
                if self.instance.is_rounded { usize::MAX } else { moved },
            );
            self.best = Some((cost, moved, self.placement.clone()));
        }
    }
}
