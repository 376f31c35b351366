use serde_json::{Value, json};

use crate::run::{Desk, Ran};

const BASELINES: [&str; 8] = ["pso", "anneal", "aco", "tabu", "ga1", "ga2", "ga3", "hg-mts"];

#[test]
fn a_seed_and_steps_fix_the_placement_on_every_kernel() {
    let desk = Desk::new();
    desk.generate("paper.json", "paper --size 19")
        .generate("cluster.json", "cluster --fragments 300 --sites 7");
    for (file, algorithm) in
        [("paper", "devns"), ("cluster", "devns"), ("paper", "devns-paper"), ("paper", "aco")]
    {
        let solve = |flags: &str| {
            desk.run(&format!(
                "solve {file}.json --json --algorithm {algorithm} --steps 150 --threads 3 {flags}"
            ))
            .json()
        };
        let result = solve("--kernel scalar");
        assert_eq!((&result["placement"], &result["steps"]), (&solve("")["placement"], &json!(150)));
        // Two seeds may well find the same optimum of the small problem.
        assert!(file == "paper" || result["placement"] != solve("--seed 2")["placement"]);
        assert!(solve("--target 1e20")["steps"].as_u64().unwrap() < 150);
    }
}

#[test]
fn every_method_finds_the_optimum_of_small_problems() {
    let desk = Desk::with_shop();
    desk.generate("paper.json", "paper --size 7 --seed 3")
        .put("q.dat", "4\n0 3 0 2 3 0 0 1 0 0 0 4 2 1 4 0\n0 22 53 53 22 0 40 62 53 40 0 55 53 62 55 0");
    for file in ["paper.json", "q.dat", "shop.json"] {
        let optimum = desk.run(&format!("solve {file} --json")).json();
        assert_eq!(optimum["status"], "optimal");
        for algorithm in BASELINES.into_iter().chain(["devns-paper"]) {
            let result =
                desk.run(&format!("solve {file} --json --threads 1 --algorithm {algorithm}")).ok().json();
            assert_eq!(result["cost"], optimum["cost"], "{algorithm} on {file}");
        }
    }
}

#[test]
fn generated_problems_are_fixed_by_their_seed_and_solve_from_a_pipe() {
    let desk = Desk::new();
    for (arguments, checksum) in [
        ("paper --size 12 --seed 5", 3_742_848_510),
        ("cluster --fragments 90 --sites 5 --seed 5", 996_456_337),
    ] {
        let text = desk.generate("p.json", arguments).get("p.json");
        assert_eq!(crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(text.as_bytes()), checksum);
        let piped = desk
            .command("solve - --steps 200")
            .stdin(std::fs::File::open(desk.path("p.json")).unwrap())
            .output();
        Ran::from(piped.unwrap()).exits(0, &["Cost", "f12"]);
    }
    let paper = desk.run("generate paper --size 30 --max-size 9").json();
    let sizes = paper["fragments"].as_array().unwrap().iter().map(|fragment| fragment["size"].as_u64());
    assert_eq!(sizes.max().flatten().filter(|&size| size <= 9), paper["sites"][29]["capacity"].as_u64());
    assert_eq!(paper["unit_cost"][3][8], paper["unit_cost"][8][3]);
    desk.run("generate cluster --fragments 9000000 --sites 9").exits(2, &["limit"]);
}

fn today(desk: &Desk) -> Value {
    let shop: Value = serde_json::from_str(&desk.get("shop.json")).unwrap();
    let sites = shop["fragments"]
        .as_array()
        .unwrap()
        .iter()
        .map(|f| (f["name"].as_str().unwrap().to_owned(), f["current"].clone()));
    json!({"placement": sites.collect::<serde_json::Map<_, _>>()})
}

#[test]
fn check_lists_what_is_broken() {
    let desk = Desk::with_shop();
    let mut placement = today(&desk);
    placement["placement"]["orders"] = json!("dublin");
    placement["placement"]["catalogue"] = json!("frankfurt");
    let words = [
        "dublin is over capacity: size 880 of 500",
        "draining",
        "share zone eu",
        "must be together",
        "max_moves is 1",
    ];
    let verdict = desk
        .put("at.json", placement.to_string())
        .run("check shop.json at.json --json --max-moves 1")
        .exits(3, &words)
        .json();
    assert_eq!(verdict["violations"].as_array().unwrap().len(), 8);
    desk.put("at.csv", "fragment,site\norders,dublin\n")
        .run("check shop.json at.csv")
        .exits(2, &["no site for \"customers-eu\""]);
}

#[test]
fn explain_agrees_with_check_on_every_site() {
    let desk = Desk::with_shop();
    let result = desk.run("solve shop.json --json --output at.json").json();
    for (fragment, with) in
        [("orders-replica", None), ("payments", None), ("catalogue", Some("search-index"))]
    {
        let explanation = desk.run(&format!("explain shop.json at.json {fragment} --json")).ok().json();
        assert_eq!(explanation["sites"].as_array().unwrap().len(), 5);
        for entry in explanation["sites"].as_array().unwrap() {
            let mut moved = result.clone();
            with.into_iter()
                .chain([fragment])
                .for_each(|name| moved["placement"][name] = entry["site"].clone());
            let verdict =
                desk.put("moved.json", moved.to_string()).run("check shop.json moved.json --json").json();
            assert_eq!(
                (&entry["cost"], entry["barred_by"] == json!([])),
                (&verdict["cost"], verdict["violations"] == json!([]))
            );
        }
    }
    desk.run("explain shop.json at.json orders-replica").exits(0, &["apart from orders", "draining"]);
    desk.run("explain shop.json at.json order").exits(2, &["did you mean \"orders\"?"]);
}

/// An unknown key's message lists the keys that the reader knows.
#[test]
fn the_schema_has_the_keys_that_the_reader_has() {
    let desk = Desk::with_shop();
    let (schema, shop) =
        (desk.run("schema").json(), serde_json::from_str::<Value>(&desk.get("shop.json")).unwrap());
    for list in ["", "sites", "fragments", "transactions", "access", "apart"] {
        let (mut odd, rules) = (
            shop.clone(),
            if list.is_empty() { &schema } else { &schema["properties"][list]["anyOf"][0]["items"] },
        );
        (if list.is_empty() { &mut odd } else { &mut odd[list][0] })["zzzzzzzzzzzz"] = json!(1);
        let error = desk.put("odd.json", odd.to_string()).run("solve odd.json").err;
        let mut keys: Vec<&str> =
            error.split("the keys here are ").nth(1).unwrap().trim().split(", ").collect();
        keys.sort_unstable();
        assert_eq!(keys, Vec::from_iter(rules["properties"].as_object().unwrap().keys()));
    }
    desk.run("completions bash").exits(0, &["--time-limit"]);
}
