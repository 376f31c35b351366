//! Random problems with copies and every rule mixed in. Sites and fragments are named by their numbers.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};

struct Dice(SplitMix64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        (self.0.next_u64() % bound as u64) as usize
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    fn name(&mut self, bound: usize) -> String {
        self.below(bound).to_string()
    }

    /// None twice.
    fn names(&mut self, count: usize, bound: usize) -> Vec<String> {
        let mut all: Vec<usize> = (0..bound).collect();
        (0..count.min(bound)).map(|_| all.swap_remove(self.below(all.len())).to_string()).collect()
    }
}

/// `n` is 3 or more.
pub fn random_problem(seed: u64, m: usize, n: usize) -> Value {
    let dice = &mut Dice(SplitMix64::seed_from_u64(seed));
    let (has_today, is_balanced) = (!dice.one_in(4), dice.one_in(3));
    let site = |s: usize| {
        let state = ["closed", "drain", "down"].get(dice.below(6 * n)).unwrap_or(&"open");
        let (capacity, cpu) = (5 * m / n + dice.below(6), 2 * m / n + 1 + dice.below(4));
        let resources = if dice.one_in(3) { json!({"cpu": cpu}) } else { json!({}) };
        let zone = if s < 3 { s % 2 } else { dice.below(4) };
        json!({"name": s.to_string(), "capacity": capacity, "zone": format!("z{zone}"), "state": state, "resources": resources})
    };
    let sites = Value::from_iter((0..n).map(site));
    let fragments = Value::from_iter((0..m).map(|j| fragment(dice, j, [m, n], has_today, is_balanced)));
    let link = |dice: &mut Dice, is_local| {
        (!dice.one_in(6 * m * n)).then(|| dice.below(if is_local { 2 } else { 9 }))
    };
    let unit_cost =
        Vec::from_iter((0..n).map(|from| Vec::from_iter((0..n).map(|to| link(dice, from == to)))));
    let mut rows = |most: usize, [(one, ones), (other, others)]: [(&str, usize); 2]| {
        let count = dice.below(most + 1);
        Value::from_iter(
            (0..count)
                .map(|_| json!({one: dice.name(ones), other: dice.name(others), "amount": dice.below(9)})),
        )
    };
    let mut document = json!({
        "sites": sites, "fragments": fragments, "unit_cost": unit_cost,
        "access": rows(3 * m, [("site", n), ("fragment", m)]),
        "writes": rows(m, [("site", n), ("fragment", m)]),
        "traffic": rows(m * (seed % 2) as usize, [("from", m), ("to", m)]),
        "move_price": dice.below(2),
    });
    let level = ["site", "site", "zone"][dice.below(3)];
    let options = [
        ("max_per_zone", json!(1 + dice.below(2))),
        ("max_moves", json!(1 + dice.below(2 * m))),
        ("max_data_moved", json!(dice.below(4 * m))),
        ("apart", json!([{"fragments": dice.names(2, m), "level": level}])),
        ("together", json!([{"fragments": dice.names(2, m)}])),
        ("spread", json!([{"fragments": dice.names(3, m), "max_per_site": 2, "except": {dice.name(n): 1}}])),
    ];
    options.into_iter().filter(|_| dice.one_in(5)).for_each(|(key, value)| document[key] = value);
    if is_balanced {
        let measures =
            ["size", "cpu", "copies", "primaries"].map(|measure| (measure, dice.below(3) as f64 / 4.0));
        document["balance"] = measures.into_iter().filter(|_| dice.one_in(2)).collect();
    }
    document
}

fn fragment(dice: &mut Dice, j: usize, [m, n]: [usize; 2], has_today: bool, is_balanced: bool) -> Value {
    let copies = [1, 2, 2, 2, 3][dice.below(if n > 3 { 5 } else { 4 })];
    let mut fragment = json!({"name": j.to_string(), "size": dice.below(5), "resources": {"cpu": dice.below(3)}, "copies": copies});
    if !is_balanced && dice.one_in(3) {
        fragment["copies"] = json!({"min": 1, "max": copies + 1});
    }
    if has_today && !dice.one_in(8) {
        let count = if dice.one_in(4) { 1 + dice.below(3) } else { copies };
        fragment["current"] = json!(dice.names(count, n));
    }
    match dice.below(8 + m) {
        0 => fragment["pin"] = json!(dice.name(n)),
        1 => fragment["allow"] = json!(dice.names(copies + 1, n)),
        2 => fragment["forbid"] = json!(dice.names(1, n)),
        3 => fragment["site_cost"] = json!({dice.name(n): dice.below(20)}),
        _ => {}
    }
    fragment
}
