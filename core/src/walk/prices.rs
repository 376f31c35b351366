//! The prices of what a walk breaks. Each site's overload has its own, because the room on a central site is
//! worth far more than that on a remote one.

use super::Walk;

/// Times any count of faults or moves, this stays far from overflow.
const RULE_PRICE_LIMIT: i64 = 1 << 56;

#[derive(Clone, Copy, Default)]
pub(super) struct RulePrices {
    pub fault: i64,
    /// For each move over the budget.
    pub budget: i64,
    /// Costs are halved this many times, in place of raising prices past their limit.
    pub cost_shift: u32,
    /// What the prices were set from.
    level: i64,
    first_mean: i64,
}

impl Walk<'_> {
    /// The mean size of a move's delta, scaled: the yardstick for temperatures and prices.
    pub(crate) fn spread(&self) -> i64 {
        let (units, n) = (self.units(), self.graph.problem.sites());
        let samples = 256;
        // Strides that are prime visit the cells evenly, and draw no random number.
        let cells =
            (0..samples).filter(|_| units > 0).map(|i| (i * 7919 % units, (i * 104_729 + i / 16) % n));
        let sum: i64 =
            cells.map(|(u, s)| (self.gains.cost(u, s) - self.gains.cost(u, self.site(u))).abs() >> 8).sum();
        sum.clamp(1 << 12, 1 << 52)
    }

    /// Prices an overload of one mean unit, a fault and a move over the budget each at `level`.
    pub(crate) fn set_prices(&mut self, level: i64) {
        let (n, units) = (self.graph.problem.sites(), self.units().max(1) as i64);
        for resource in 0..self.loads.resources() {
            let total = (0..self.units()).map(|u| self.graph.size(resource, u)).sum::<i64>();
            let weight = self.loads.weight(resource, total / units).max(1);
            self.loads.prices[resource * n..][..n].fill(level / weight);
        }
        self.loads.reprice(|_, price, _| price);
        let level = level.clamp(1, RULE_PRICE_LIMIT);
        self.prices = RulePrices {
            fault: level,
            budget: level,
            cost_shift: 0,
            level,
            first_mean: self.loads.prices[0],
        };
    }

    /// Raises the price of what is broken by `up` 1024ths, and lowers the others by `down` 1024ths.
    pub(crate) fn adapt_prices(&mut self, up: i64, down: i64) {
        let floor = self.prices.level >> crate::tune(0, 10);
        let part = |price: i64, rate: i64| (price >> 10) * rate + (((price & 1023) * rate) >> 10);
        let adapt = |price: i64, broken: bool, floor: i64| {
            if broken {
                price + part(price, up) + 1
            } else {
                (price - part(price, down)).max(floor.min(price))
            }
        };
        self.loads.reprice(|_, price, overfull| adapt(price, overfull, floor >> 4));
        let over_budget = self.over_budget(self.moved) > 0;
        self.prices.fault =
            adapt(self.prices.fault, self.faults > 0, self.prices.level).min(RULE_PRICE_LIMIT);
        self.prices.budget = adapt(self.prices.budget, over_budget, floor).min(RULE_PRICE_LIMIT);
        self.work += 2 * self.loads.prices.len() as u64;
    }

    pub(crate) fn steer_prices(&mut self, done: i64) {
        use crate::tune;
        let n = self.graph.problem.sites();
        let mut means = [0; 64];
        for (mean, prices) in means.iter_mut().zip(self.loads.prices.chunks_exact(n)) {
            *mean = prices.iter().map(|p| p >> 4).sum::<i64>() / n as i64 * 16;
        }
        let part = |price: i64, rate: i64| (price >> 12) * rate + (((price & 4095) * rate) >> 12);
        let allowed = n as i64 * (tune(32, 6) * (1024 - done) + tune(35, 2) * done) / 102400;
        let global = if i64::from(self.loads.overfull) > allowed { tune(12, 30) } else { -tune(13, 80) };
        let global =
            if means[0] > self.prices.first_mean / 100 * tune(39, 300) { -tune(13, 80) } else { global };
        let floor = self.prices.level >> 14;
        self.loads.reprice(|r, price, overfull| {
            (price
                + part(price, global + if overfull { tune(14, 400) } else { 0 })
                + part(means[r] - price, tune(33, 32))
                + 1)
            .max(floor)
        });
        let adapt = |price: i64, broken: bool, floor: i64| {
            (price
                + part(price, if broken { tune(36, 27) } else { -tune(37, 75) * (1100 - done) / 1024 })
                + 1)
            .clamp(floor, RULE_PRICE_LIMIT)
        };
        self.prices.fault = adapt(self.prices.fault, self.faults > 0, self.prices.level);
        self.prices.budget = adapt(self.prices.budget, self.over_budget(self.moved) > 0, floor);
        self.work += 2 * self.loads.prices.len() as u64;
    }

    /// Raises the price of what is broken by a quarter. At the limit everything else gets cheaper instead, the
    /// cost included, so that any overload comes to outweigh any saving.
    pub(super) fn press_prices(&mut self) {
        self.adapt_prices(256, 0);
        let RulePrices { fault, budget, cost_shift, level, first_mean } = self.prices;
        if self.loads.prices.contains(&self.loads.price_limit) || fault.max(budget) == RULE_PRICE_LIMIT {
            self.loads.reprice(|_, price, _| price / 2);
            let cost_shift = (cost_shift + 1).min(62);
            self.prices =
                RulePrices { fault: fault / 2 + 1, budget: budget / 2 + 1, cost_shift, level, first_mean };
        }
    }
}

/// `price × count`, held within a range in which a few such terms can be added.
#[inline]
pub(super) fn charge(price: i64, count: i64) -> i64 {
    price.saturating_mul(count).clamp(-(1 << 59), 1 << 59)
}
