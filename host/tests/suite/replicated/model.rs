//! A plain reading of a generated problem, which shares no code with the solver.

use serde_json::Value;

/// By fragment, the primary first.
pub type Placement = Vec<Vec<usize>>;

/// Imbalance in billionths, cost and moves: what counts, in order.
pub type Rank = (u64, u64, usize);

pub struct Model<'a> {
    pub document: &'a Value,
    pub n: usize,
    /// The live copies today.
    pub homes: Placement,
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn number(name: &Value) -> Option<usize> {
    name.as_str().map(|name| name.parse().unwrap())
}

pub fn numbers(names: &Value) -> Vec<usize> {
    list(names).iter().filter_map(number).collect()
}

impl<'a> Model<'a> {
    pub fn new(document: &'a Value) -> Self {
        let is_live = |&s: &usize| document["sites"][s]["state"] != "down";
        let live = |fragment: &Value| numbers(&fragment["current"]).into_iter().filter(is_live).collect();
        Self {
            document,
            n: list(&document["sites"]).len(),
            homes: list(&document["fragments"]).iter().map(live).collect(),
        }
    }

    fn site(&self, s: usize) -> &Value {
        &self.document["sites"][s]
    }

    fn fragment(&self, j: usize) -> &Value {
        &self.document["fragments"][j]
    }

    pub fn copies(&self, j: usize) -> [usize; 2] {
        let copies = &self.fragment(j)["copies"];
        ["min", "max"].map(|end| copies.as_u64().or(copies[end].as_u64()).unwrap() as usize)
    }

    pub fn unit_cost(&self, from: usize, to: usize) -> Option<u64> {
        self.document["unit_cost"][from][to].as_u64()
    }

    pub fn need(&self, j: usize, measure: &str) -> u64 {
        let fragment = self.fragment(j);
        match measure {
            "size" => fragment["size"].as_u64().unwrap(),
            "cpu" => fragment["resources"]["cpu"].as_u64().unwrap(),
            _ => 1,
        }
    }

    fn capacity(&self, s: usize, measure: &str) -> Option<u64> {
        if measure == "size" { &self.site(s)["capacity"] } else { &self.site(s)["resources"][measure] }
            .as_u64()
    }

    fn load(&self, at: &Placement, s: usize, measure: &str) -> u64 {
        let is_there =
            |&j: &usize| if measure == "primaries" { at[j].first() == Some(&s) } else { at[j].contains(&s) };
        (0..at.len()).filter(is_there).map(|j| self.need(j, measure)).sum()
    }

    pub fn is_overfull(&self, at: &Placement, s: usize) -> bool {
        ["size", "cpu"]
            .iter()
            .any(|measure| self.capacity(s, measure).is_some_and(|most| self.load(at, s, measure) > most))
    }

    pub fn is_barred(&self, j: usize, s: usize) -> bool {
        let (fragment, state) = (self.fragment(j), &self.site(s)["state"]);
        (fragment["allow"].is_array() && !numbers(&fragment["allow"]).contains(&s))
            || numbers(&fragment["forbid"]).contains(&s)
            || (self.copies(j)[1] == 1 && number(&fragment["pin"]).is_some_and(|pin| pin != s))
            || !(state == "open" || (state == "closed" && self.homes[j].contains(&s)))
    }

    /// How many of the copies are too many for their zones.
    pub fn crowding(&self, sites: &[usize]) -> usize {
        let most = self.document["max_per_zone"].as_u64().unwrap_or(u64::MAX);
        let earlier = |at: usize| {
            sites[..at].iter().filter(|&&s| self.site(s)["zone"] == self.site(sites[at])["zone"]).count()
        };
        (0..sites.len()).filter(|&at| earlier(at) as u64 >= most).count()
    }

    pub fn clashes(&self, at: &Placement) -> bool {
        list(&self.document["apart"]).iter().any(|group| {
            let (pair, key) =
                (numbers(&group["fragments"]), if group["level"] == "zone" { "zone" } else { "name" });
            at[pair[0]].iter().any(|&a| at[pair[1]].iter().any(|&b| self.site(a)[key] == self.site(b)[key]))
        })
    }

    /// By the rules that concern one fragment alone.
    fn may_have(&self, j: usize, sites: &[usize]) -> bool {
        let [least, most] = self.copies(j);
        (least..=most).contains(&sites.len())
            && (1..sites.len()).all(|at| !sites[..at].contains(&sites[at]))
            && sites.iter().all(|&s| !self.is_barred(j, s))
            && self.crowding(sites) == 0
            && number(&self.fragment(j)["pin"]).is_none_or(|pin| pin == sites[0])
    }

    pub fn is_feasible(&self, at: &Placement) -> bool {
        let are_together = |group: &Value| {
            let pair = numbers(&group["fragments"]);
            same(&at[pair[0]], &at[pair[1]])
        };
        let is_spread = |group: &Value| {
            let count = |s: usize| {
                numbers(&group["fragments"]).iter().filter(|&&j| at[j].contains(&s)).count() as u64
            };
            (0..self.n).all(|s| {
                Some(count(s)) <= group["except"][s.to_string()].as_u64().or(group["max_per_site"].as_u64())
            })
        };
        (0..self.n).all(|s| !self.is_overfull(at, s))
            && (0..at.len()).all(|j| self.may_have(j, &at[j]))
            && !self.clashes(at)
            && list(&self.document["together"]).iter().all(are_together)
            && list(&self.document["spread"]).iter().all(is_spread)
    }

    fn imbalance(&self, at: &Placement) -> f64 {
        let with_state = |state: &'static str| (0..self.n).filter(move |&s| self.site(s)["state"] == state);
        let outside = |(measure, width): (&String, &Value)| {
            let copies = |j: usize| if measure == "primaries" { 1 } else { self.copies(j)[0] as u64 };
            let kept: u64 = with_state("closed").map(|s| self.load(&self.homes, s, measure)).sum();
            let total =
                (0..at.len()).map(|j| self.need(j, measure) * copies(j)).sum::<u64>() as f64 - kept as f64;
            let capacity: Option<u64> = with_state("open").map(|s| self.capacity(s, measure)).sum();
            let of_site = |s: usize| {
                let (own, all) = capacity.map_or((1, with_state("open").count() as u64), |all| {
                    (self.capacity(s, measure).unwrap(), all)
                });
                let [low, high] = [-1.0, 1.0]
                    .map(|sign| total * own as f64 * (1.0 + sign * width.as_f64().unwrap()) / all as f64);
                let (low, high) = if measure == "size" || measure == "cpu" {
                    (low, high)
                } else {
                    (low.floor(), high.ceil())
                };
                let load = self.load(at, s, measure) as f64;
                (low - load).max(load - high).max(0.0)
            };
            with_state("open").map(of_site).sum::<f64>() / if total == 0.0 { 1.0 } else { total.abs() }
        };
        self.document["balance"].as_object().into_iter().flatten().map(outside).sum()
    }

    /// `None` if the placement needs a missing link or passes a budget, which even a partial one may not.
    pub fn rank(&self, at: &Placement) -> Option<Rank> {
        let (document, mut cost, mut moves, mut data) = (self.document, 0, 0, 0);
        let mut send = |from: &[usize], to: usize, amount: u64| {
            if amount > 0 && !from.is_empty() {
                cost += amount * from.iter().filter_map(|&from| self.unit_cost(from, to)).min()?;
            }
            Some(())
        };
        let rows = |key: &str, ends: [&'static str; 2]| {
            list(&document[key])
                .iter()
                .map(move |row| (ends.map(|end| number(&row[end]).unwrap()), row["amount"].as_u64().unwrap()))
        };
        for ([j, s], amount) in rows("access", ["fragment", "site"]) {
            send(&at[j], s, amount)?;
        }
        for ([j, s], amount) in rows("writes", ["fragment", "site"]) {
            for (slot, &to) in at[j].iter().enumerate() {
                send(&[if slot == 0 { s } else { at[j][0] }], to, amount)?;
            }
        }
        for ([j, k], amount) in
            rows("traffic", ["from", "to"]).filter(|(ends, _)| ends.iter().all(|&j| !at[j].is_empty()))
        {
            send(&at[j][..1], at[k][0], amount)?;
        }
        let mut own = 0;
        for (j, s) in at.iter().enumerate().flat_map(|(j, sites)| sites.iter().map(move |&s| (j, s))) {
            own += self.fragment(j)["site_cost"][s.to_string()].as_u64().unwrap_or(0);
            if !self.homes[j].is_empty() && !self.homes[j].contains(&s) {
                send(&self.homes[j], s, document["move_price"].as_u64().unwrap() * self.need(j, "size"))?;
                (moves, data) = (moves + 1, data + self.need(j, "size"));
            }
        }
        let is_within = |spent: u64, key: &str| document[key].as_u64().is_none_or(|most| spent <= most);
        let rank = ((self.imbalance(at) * 1e9).round() as u64, cost + own, moves);
        (is_within(moves as u64, "max_moves") && is_within(data, "max_data_moved")).then_some(rank)
    }

    /// The best rank of all feasible placements.
    pub fn brute_force(&self) -> Option<Rank> {
        let mut all: Vec<Placement> = vec![Vec::new()];
        for j in 0..self.homes.len() {
            let with_primary = |(primary, set): (usize, usize)| {
                Vec::from_iter([primary].into_iter().chain((0..self.n).filter(|s| set >> s & 1 == 1)))
            };
            let sets = (0..self.n).flat_map(|primary| (0..1 << self.n).map(move |set| (primary, set)));
            let choices: Vec<_> = sets.map(with_primary).filter(|sites| self.may_have(j, sites)).collect();
            all = all
                .iter()
                .flat_map(|start| choices.iter().map(|sites| [start, &[sites.clone()][..]].concat()))
                .collect();
        }
        all.iter().filter(|at| self.is_feasible(at)).filter_map(|at| self.rank(at)).min()
    }
}

/// Whether two lists have the same sites and the same primary.
pub fn same(a: &[usize], b: &[usize]) -> bool {
    a.first() == b.first() && a.len() == b.len() && a.iter().all(|s| b.contains(s))
}
