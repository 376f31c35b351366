//! The prices of what a walk breaks. Each site's overload has its own, because the room on a central site is
//! worth far more than that on a remote one.

use super::Walk;

const RULE_PRICE_LIMIT: i64 = 1 << 56;

#[derive(Clone, Copy, Default)]
pub(super) struct RulePrices {
    pub fault: i64,
    /// For each move over the budget; under shakes, for each move.
    pub budget: i64,
    /// Under shakes, the price at which about as many fragments move as may.
    fare: i64,
    /// Costs are halved this many times, in place of raising prices past their limit.
    pub cost_shift: u32,
    /// What the prices were set from.
    level: i64,
}

/// `rate` 4096ths of a price.
#[cfg_attr(target_os = "none", inline(never))]
fn part(price: i64, rate: i64) -> i64 {
    (price >> 12) * rate + (((price & 4095) * rate) >> 12)
}

/// A price after it has changed by `rate` 4096ths, and by at least 1 if that is up.
fn adjusted(price: i64, rate: i64) -> i64 {
    price + part(price, rate) + i64::from(rate > 0)
}

/// `price × count`, held within a range in which a few such terms can be added.
#[cfg_attr(not(target_os = "none"), inline)]
#[cfg_attr(target_os = "none", inline(never))]
pub(super) fn charge(price: i64, count: i64) -> i64 {
    price.saturating_mul(count).clamp(-(1 << 59), 1 << 59)
}

impl Walk<'_> {
    /// The mean size of a move's delta, scaled: the yardstick for temperatures and prices.
    pub(crate) fn spread(&self) -> i64 {
        let (units, n) = (self.units(), self.graph.problem.sites());
        // Strides that are prime visit the cells evenly, and draw no random number.
        let cells = (0..256).filter(|_| units > 0).map(|i| (i * 7919 % units, (i * 104_729 + i / 16) % n));
        let deltas = cells.map(|(u, s)| self.gains.cost(u, s) - self.gains.cost(u, self.site(u)));
        deltas.map(|delta| delta.abs() >> 8).sum::<i64>().clamp(1 << 12, 1 << 52)
    }

    /// Prices an overload of one mean weight, a fault and a move over the budget each at `level`.
    pub(crate) fn set_prices(&mut self, level: i64) {
        for resource in 0..self.loads.resources() {
            let price = level / self.loads.mean_weight(resource);
            self.loads.reprice(resource, |_, _| price);
        }
        self.prices = RulePrices { fault: level, budget: level, fare: level, cost_shift: 0, level };
    }

    /// For tabu search and repair: raises the price of what is broken by `up` 4096ths, and lowers the others.
    pub(crate) fn adapt_prices(&mut self, up: i64, down: i64) {
        let floor = self.prices.level >> 14;
        for resource in 0..self.loads.resources() {
            self.loads.reprice(resource, |price, overfull| {
                adjusted(price, if overfull { up } else { -down }).max(floor.min(price))
            });
        }
        self.adapt_rule_prices(up, down);
    }

    /// For annealing, which is `done` 1024ths through. An overfull site's price jumps, and then drifts back to
    /// the mean. The mean itself moves so that a few sites are overfull, and fewer towards the end; it is kept
    /// from running away, which would freeze a tight problem where it is.
    pub(crate) fn steer_prices(&mut self, done: i64) {
        let (n, floor) = (self.graph.problem.sites() as i64, self.prices.level >> 14);
        let is_crowded = i64::from(self.loads.overfull) > n * (6 * 1024 - 4 * done) / (100 * 1024);
        for resource in 0..self.loads.resources() {
            let mean = self.loads.mean_price(resource);
            let drift = if is_crowded && mean <= 3 * self.prices.level / self.loads.mean_weight(resource) {
                30
            } else {
                -80
            };
            self.loads.reprice(resource, |price, overfull| {
                (price + part(price, drift + if overfull { 400 } else { 0 }) + part(mean - price, 32) + 1)
                    .max(floor)
            });
        }
        self.adapt_rule_prices(22, 70 * (1100 - done) / 1024);
    }

    /// Guesses the fare: after an anneal from what a move over the budget has come to cost, and otherwise high, so
    /// that the moves that gain most are made first.
    pub(crate) fn begin_fares(&mut self, is_annealed: bool) {
        let RulePrices { budget, level, .. } = self.prices;
        self.prices.fare = if is_annealed { (budget / 2).min(8 * level) } else { 8 * level };
    }

    /// For shakes, after `shakes` more of them and `done` 1024ths through. Prices change more slowly in a large
    /// graph, where a site is seldom shaken, and towards the end they only rise.
    ///
    /// The fare drifts until the number of moves meets the budget. The price of a move is the fare, plus or minus
    /// the part by which the budget is missed, which damps the swings.
    pub(crate) fn steer_shake_prices(&mut self, done: i64, shakes: i64) {
        let (problem, units, level) = (self.graph.problem, self.units() as i64, self.prices.level);
        let up = (25_000 * shakes / units).clamp(1, 1024);
        let down = up * (930 - done).max(0) / 2200;
        for resource in 0..self.loads.resources() {
            let floor = (level >> 10) / self.loads.mean_weight(resource);
            self.loads.reprice(resource, |price, overfull| {
                adjusted(price, if overfull { up } else { -down }).max(floor)
            });
        }
        self.adapt_rule_prices(up, down);
        if problem.limits_moves() {
            let (allowed, fare) = (i64::from(problem.data.max_moves), self.prices.fare);
            let excess = (self.moved - allowed) * 4096 / (allowed + 8);
            let drift = (400 * shakes * excess / units).clamp(-1 << 14, 1 << 14);
            let fare = fare + part(fare >> 6, drift) + i64::from(drift > 0);
            self.prices.fare = fare.clamp((level >> 14).max(1), RULE_PRICE_LIMIT / 2);
            self.prices.budget = adjusted(self.prices.fare, excess.clamp(-2048, 4095));
        }
    }

    /// For shakes that have to end feasible: whatever breaks is dear, and a move costs the fare.
    pub(crate) fn fix_shake_prices(&mut self) {
        let RulePrices { fare, level, .. } = self.prices;
        self.set_prices(8 * level);
        self.prices.budget = fare;
    }

    fn adapt_rule_prices(&mut self, up: i64, down: i64) {
        let RulePrices { fault, budget, level, .. } = self.prices;
        let adapt = |price, is_broken, floor| {
            adjusted(price, if is_broken { up } else { -down }).clamp(floor, RULE_PRICE_LIMIT)
        };
        self.prices.fault = adapt(fault, self.faults > 0, level.min(fault));
        self.prices.budget = adapt(budget, self.over_budget(self.moved) > 0, (level >> 14).max(1));
        self.work += 2 * (self.loads.resources() * self.graph.problem.sites()) as u64;
    }

    /// Raises the price of what is broken by a quarter. At the limit everything else gets cheaper instead, the
    /// cost included, so that any overload comes to outweigh any saving.
    pub(super) fn press_prices(&mut self) {
        self.adapt_prices(1024, 0);
        let RulePrices { fault, budget, cost_shift, .. } = self.prices;
        if self.loads.is_at_price_limit() || fault.max(budget) == RULE_PRICE_LIMIT {
            (0..self.loads.resources())
                .for_each(|resource| self.loads.reprice(resource, |price, _| price / 2));
            let cost_shift = (cost_shift + 1).min(62);
            self.prices =
                RulePrices { fault: fault / 2 + 1, budget: budget / 2 + 1, cost_shift, ..self.prices };
        }
    }
}
