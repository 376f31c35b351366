//! Random small problems with every rule mixed in, against brute force over the JSON itself.

use std::collections::HashSet;

use devns::{Options, Problem, Warning, WarningKind};
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};

type Sites = Vec<Option<usize>>;

#[derive(Default)]
struct Model {
    /// Size and cpu.
    capacities: Vec<[Option<u64>; 2]>,
    sizes: Vec<[u64; 2]>,
    zones: Vec<usize>,
    /// Fragment × site.
    allowed: Vec<Vec<bool>>,
    unit: Vec<Vec<Option<u64>>>,
    /// From a fragment to a site, and to a fragment.
    access: Vec<(usize, usize, u64)>,
    traffic: Vec<(usize, usize, u64)>,
    apart: Vec<(usize, usize, bool)>,
    together: Vec<(usize, usize)>,
    today: Sites,
    move_price: u64,
    max_moves: Option<usize>,
}

fn random_problem(seed: u64, m: usize, n: usize) -> (Model, Value) {
    let mut rng = SplitMix64::seed_from_u64(seed);
    let mut below = move |bound: usize| (rng.next_u64() % bound as u64) as usize;
    let (site, fragment) = (|s: usize| format!("s{s}"), |j: usize| format!("f{j}"));
    let (mut model, mut sites, mut fragments, mut states) =
        (Model::default(), Vec::new(), Vec::new(), Vec::new());
    for s in 0..n {
        let (capacity, cpu) =
            ((2 * m / n + below(6)) as u64, (below(3) == 0).then(|| (m / n + below(4)) as u64));
        model.capacities.push([Some(capacity), cpu]);
        model.zones.push(below(n + 1));
        model.unit.push(
            (0..n)
                .map(|to| (below(4 * m * m / 3) > 0).then(|| below(if to == s { 2 } else { 9 }) as u64))
                .collect(),
        );
        states.push(["closed", "drain"].get(below(14)).copied().unwrap_or("open"));
        let resources = cpu.map_or(json!({}), |cpu| json!({"cpu": cpu}));
        sites.push(json!({"name": site(s), "capacity": capacity, "zone": model.zones[s], "resources": resources, "state": states[s]}));
    }
    for j in 0..m {
        let (size, current) =
            ([below(5) as u64, below(3) as u64], (!seed.is_multiple_of(4) && below(8) > 0).then(|| below(n)));
        let mut entry = json!({"name": fragment(j), "size": size[0], "resources": {"cpu": size[1]}, "current": current.map(site)});
        let (rule, a, b) = (below(2 * m), below(n), below(n));
        match rule {
            0 => entry["pin"] = json!(site(a)),
            1 => entry["allow"] = json!([site(a), site(b)]),
            2 | 3 => entry["forbid"] = json!([site(a)]),
            _ => {}
        }
        let is_open = |s: usize| states[s] == "open" || (states[s] == "closed" && current == Some(s));
        model.allowed.push(
            (0..n)
                .map(|s| is_open(s) && [s == a, s == a || s == b, s != a, s != a].get(rule) != Some(&false))
                .collect(),
        );
        model.sizes.push(size);
        model.today.push(current);
        model.access.push((j, below(n), below(9) as u64));
        model.traffic.push((below(m), below(m), below(9) as u64));
        fragments.push(entry);
    }
    let mut pair =
        || Some(below(m)).map(|j| (j, (j + 1 + below(m - 1)) % m, below(2) == 0)).filter(|_| below(2) == 0);
    model.apart = (0..2 * m / 3).filter_map(|_| pair()).collect();
    model.together = pair().filter(|pair| pair.2).map(|(j, k, _)| (j, k)).into_iter().collect();
    (model.move_price, model.max_moves) = (below(3) as u64 / 2, (below(3) == 0).then(|| 1 + below(m)));
    let group = |j, k| json!([fragment(j), fragment(k)]);
    let document = json!({
        "sites": sites, "fragments": fragments, "unit_cost": model.unit, "move_price": model.move_price, "max_moves": model.max_moves,
        "access": Vec::from_iter(model.access.iter().map(|&(j, s, x)| json!({"site": site(s), "fragment": fragment(j), "amount": x}))),
        "traffic": Vec::from_iter(model.traffic.iter().map(|&(j, k, x)| json!({"from": fragment(j), "to": fragment(k), "amount": x}))),
        "apart": Vec::from_iter(model.apart.iter().map(|&(j, k, zone)| json!({"fragments": group(j, k), "level": if zone { "zone" } else { "site" }}))),
        "together": Vec::from_iter(model.together.iter().map(|&(j, k)| json!({"fragments": group(j, k)}))),
    });
    (model, document)
}

impl Model {
    fn is_overfull(&self, at: &Sites, s: usize) -> bool {
        let load =
            |r: usize| (0..at.len()).filter(|&j| at[j] == Some(s)).map(|j| self.sizes[j][r]).sum::<u64>();
        (0..2).any(|r| self.capacities[s][r].is_some_and(|limit| load(r) > limit))
    }

    fn clashes(&self, at: &Sites) -> Vec<bool> {
        let clash = |&(j, k, zone): &(usize, usize, bool)| {
            at[j].zip(at[k]).is_some_and(|(a, b)| a == b || zone && self.zones[a] == self.zones[b])
        };
        self.apart.iter().map(clash).collect()
    }

    /// The cost and the number of moves, if the placement is whole and feasible.
    fn score(&self, sites: &Sites) -> Option<(u64, usize)> {
        let at: Vec<usize> = sites.iter().copied().collect::<Option<_>>()?;
        let moved = (0..at.len()).filter_map(|j| {
            Some((self.today[j].filter(|&home| home != at[j])?, at[j], self.move_price * self.sizes[j][0]))
        });
        let moves = moved.clone().count();
        let sent = self
            .access
            .iter()
            .map(|&(j, s, x)| (at[j], s, x))
            .chain(self.traffic.iter().map(|&(j, k, x)| (at[j], at[k], x)));
        let cost = sent
            .chain(moved)
            .filter(|sent| sent.2 > 0)
            .map(|(a, b, x)| Some(x * self.unit[a][b]?))
            .sum::<Option<u64>>()?;
        let is_feasible = (0..at.len()).all(|j| self.allowed[j][at[j]] && !self.is_overfull(sites, at[j]))
            && !self.clashes(sites).contains(&true)
            && self.together.iter().all(|&(j, k)| at[j] == at[k])
            && self.max_moves.is_none_or(|limit| moves <= limit);
        is_feasible.then_some((cost, moves))
    }

    /// Where things are after the move, if it is safe.
    fn step(&self, at: &Sites, j: usize, to: usize) -> Option<Sites> {
        let mut next = at.clone();
        next[j] = Some(to);
        let joins = self.clashes(&next).iter().zip(self.clashes(at)).any(|(&now, before)| now && !before);
        let is_linked = at[j].is_none_or(|from| from != to && self.unit[from][to].is_some());
        (self.allowed[j][to] && is_linked && !joins && !self.is_overfull(&next, to)).then_some(next)
    }

    /// The best score of any placement, and of any that safe moves reach.
    fn brute_force(&self) -> [Option<(u64, usize)>; 2] {
        let (m, n) = (self.sizes.len(), self.zones.len());
        let all = (0..n.pow(m as u32))
            .map(|number| (0..m).map(|j| Some(number / n.pow(j as u32) % n)).collect::<Sites>());
        let (mut reached, mut queue) = (HashSet::from([self.today.clone()]), vec![self.today.clone()]);
        while let Some(at) = queue.pop() {
            queue.extend(
                (0..m * n)
                    .filter_map(|cell| self.step(&at, cell / n, cell % n))
                    .filter(|next| reached.insert(next.clone())),
            );
        }
        [all.filter_map(|at| self.score(&at)).min(), reached.iter().filter_map(|at| self.score(at)).min()]
    }

    /// The score of a result, after replaying its plan if it has one.
    fn verify(&self, result: &Value) -> Option<(u64, usize)> {
        let number = |name: &Value| name.as_str().map(|name| name[1..].parse::<usize>().unwrap());
        let placement = result["placement"].as_object()?;
        let sites: Sites = (0..self.sizes.len()).map(|j| number(&placement[&format!("f{j}")])).collect();
        if let Some(moves) = result["moves"].as_array() {
            let end = moves.iter().fold(self.today.clone(), |at, step| {
                let j = number(&step["fragment"]).unwrap();
                assert_eq!(at[j], number(&step["from"]));
                self.step(&at, j, number(&step["to"]).unwrap()).expect("each move is safe")
            });
            assert_eq!(end, sites);
        }
        let score = self.score(&sites).expect("the placement is feasible");
        assert_eq!(result["cost"], score.0);
        Some(score)
    }
}

fn solve(document: &Value, steps: u64) -> Value {
    let problem = Problem::parse(document.to_string()).unwrap();
    let solution = problem.solve(&Options::default().threads(1).steps(steps)).unwrap();
    assert!(solution.steps() <= steps, "{document}");
    serde_json::from_str(&solution.to_json()).unwrap()
}

#[test]
fn small_problems_agree_with_brute_force() {
    let (mut infeasible, mut blocked) = (0, 0);
    for seed in 0..1000 {
        let (model, document) = random_problem(seed, 3 + seed as usize % 3, 2 + (seed as usize / 3) % 3);
        let ([optimum, reachable], result) = (model.brute_force(), solve(&document, 100));
        assert_eq!(model.verify(&result), reachable.or(optimum), "{document}\n{result}");
        assert_eq!(result["status"] == "infeasible", optimum.is_none(), "{document}");
        match optimum {
            Some((cost, _)) => assert_eq!(result["lower_bound"], cost, "{document}"),
            None => assert!(result["lower_bound"].is_null(), "{document}"),
        }
        assert_eq!(
            result["moves"].is_array(),
            reachable.is_some() && model.today.iter().any(Option::is_some),
            "{document}"
        );
        infeasible += u32::from(optimum.is_none());
        blocked += u32::from(optimum != reachable);
    }
    assert!((100..700).contains(&infeasible) && blocked > 10, "{infeasible} {blocked}");
}

/// These are past the exact search, so the bound, the planner and its fall-backs stand alone.
#[test]
fn larger_problems_get_safe_plans_and_valid_bounds() {
    let mut planned = 0;
    for seed in 0..60 {
        let (model, document) = random_problem(seed, [30, 48][seed as usize % 2], 6);
        let result = solve(&document, 600);
        let Some((cost, _)) = model.verify(&result) else { continue };
        assert!(result["lower_bound"].as_u64().unwrap() <= cost);
        planned += u32::from(result["moves"].is_array());
    }
    assert!(planned > 15, "{planned}");
}

/// Sizes from 1 to 128 on sites that are 98% full, one of which drains. Each fragment is read on a random site.
fn crowded_problem(seed: u64, m: usize, n: usize) -> (Model, Value) {
    let mut rng = SplitMix64::seed_from_u64(seed);
    let mut below = move |bound: usize| (rng.next_u64() % bound as u64) as usize;
    let sizes: Vec<u64> = (0..m).map(|_| below(8)).map(|octave| 1 << octave).collect();
    let (capacity, mut loads) = (sizes.iter().sum::<u64>() * 102 / 100 / (n as u64 - 1), vec![0; n]);
    let mut emptiest = |size: u64| {
        let site = (0..n).min_by_key(|&s| if s == 0 { 4 * loads[s] } else { loads[s] })?;
        loads[site] += size;
        Some(site)
    };
    let model = Model {
        capacities: vec![[Some(capacity), None]; n],
        today: sizes.iter().map(|&size| emptiest(size)).collect(),
        sizes: sizes.iter().map(|&size| [size, 0]).collect(),
        allowed: vec![(0..n).map(|s| s > 0).collect(); m],
        unit: (0..n).map(|a| (0..n).map(|b| Some((a != b).into())).collect()).collect(),
        access: (0..m).map(|j| (j, below(n), 1 + sizes[j])).collect(),
        ..Model::default()
    };
    let (site, fragment) = (|s: usize| format!("s{s}"), |j: usize| format!("f{j}"));
    let document = json!({
        "sites": Vec::from_iter((0..n).map(|s| json!({"name": site(s), "capacity": capacity, "state": if s == 0 { "drain" } else { "open" }}))),
        "fragments": Vec::from_iter((0..m).map(|j| json!({"name": fragment(j), "size": sizes[j], "current": model.today[j].map(site)}))),
        "unit_cost": model.unit,
        "access": Vec::from_iter(model.access.iter().map(|&(j, s, x)| json!({"site": site(s), "fragment": fragment(j), "amount": x}))),
    });
    (model, document)
}

/// No site has room for a large fragment, so room has to be gathered from many small ones.
#[test]
fn nearly_full_sites_do_not_block_the_best_placement() {
    for seed in 0..6 {
        let (model, document) = crowded_problem(seed, 200, 16);
        let problem = Problem::parse(document.to_string()).unwrap();
        let solution = problem.solve(&Options::default().threads(1).steps(1500)).unwrap();
        let result: Value = serde_json::from_str(&solution.to_json()).unwrap();
        assert!(model.verify(&result).is_some() && result["moves"].is_array(), "seed {seed}");
        let kinds = solution.diagnostics().iter().map(Warning::kind);
        assert!(kinds.eq([WarningKind::FreeMoves]), "seed {seed}: {:?}", solution.warnings());
    }
}

#[test]
fn a_budget_of_data_is_shared_between_moves_and_stopovers() {
    let mut well_used = 0;
    for seed in 0..4 {
        let (model, mut document) = crowded_problem(seed, 200, 16);
        document["max_data_moved"] = json!(2000);
        let result = solve(&document, 6000);
        assert!(model.verify(&result).is_some() && result["moves"].is_array(), "seed {seed}");
        let [moved, copied] = ["data_moved", "data_copied"].map(|key| result[key].as_u64().unwrap());
        assert!(copied <= 2000, "seed {seed}: {copied}");
        well_used += u32::from(moved > 1200);
    }
    assert!(well_used >= 2, "{well_used}");
}

/// Fragments of size 0 with nothing to send change no cost, but keep the exact search from replacing the bound.
#[test]
fn the_relaxed_bound_is_never_above_the_optimum() {
    let mut useful = 0;
    for seed in 0..300 {
        let (model, mut document) = random_problem(seed, 4, 3);
        document["fragments"]
            .as_array_mut()
            .unwrap()
            .extend((0..30).map(|j| json!({"name": format!("idle{j}"), "size": 0})));
        let (optimum, result) = (model.brute_force()[0], solve(&document, 20));
        let Some((cost, _)) = optimum else { continue };
        let bound = result["lower_bound"].as_u64().expect("a feasible problem has a bound");
        assert!(bound <= cost, "{document}");
        useful += u32::from(2 * bound > cost);
    }
    assert!(useful > 50, "{useful}");
}
