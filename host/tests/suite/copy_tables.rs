//! Copies in CSV files and workbooks, in and out.

use serde_json::{Value, json};

use crate::run::{Desk, reads};

const SITES: &str = "name,zone,state\na1,a,\na2,a,\nb1,b,\nb2,b,down\nc1,c,\n";

fn folder(fragments: &str) -> Desk {
    let desk = Desk::new();
    desk.put("p/sites.csv", SITES).put("p/fragments.csv", fragments);
    desk
}

fn outcome(desk: &Desk, problem: &str) -> [Value; 3] {
    let result = desk.run(&format!("solve {problem} --json --threads 1 --move-price 1")).ok().json();
    ["cost", "placement", "moves"].map(|key| result[key].clone())
}

#[test]
fn a_folder_states_what_json_does() {
    let site = |name: &str| json!({"name": name, "zone": name[..1], "state": if name == "b2" { "down" } else { "open" }});
    let problem = json!({
        "sites": (["a1", "a2", "b1", "b2", "c1"].map(site)),
        "fragments": [
            {"name": "x", "size": 2, "copies": 3, "max_per_zone": 1, "current": ["a2", "b2", "a1"]},
            {"name": "y", "size": 1, "copies": {"min": 1, "max": 3}, "current": "b1"},
            {"name": "z", "size": 1, "current": ["c1", "a1"]},
            {"name": "w", "size": 1, "copies": 3, "min_per_zone": 1},
            {"name": "v", "size": 1, "current": "a1"},
        ],
        "access": [reads("c1", "y", 50.0), reads("b1", "y", 50.0)],
        "writes": [reads("a1", "z", 7.0), reads("c1", "x", 1.0)],
    });
    for (heading, three, range) in
        [("copies", "3", "1-3"), ("Replicas", "3.0", "1..3"), ("copies", "3", "1 – 3")]
    {
        let desk = folder(&format!(
            "name,size,{heading},max per zone,min_per_zone,current\n\
             x,2,{three},1,,a2|b2 | a1\ny,1,{range},,,b1\nz,1,,,,c1|a1\nw,1,3,,1,\nv,1,,,,a1\n"
        ));
        desk.put("p/access.csv", "site,fragment,amount\nc1,y,50\nb1,y,50\n")
            .put("p.json", problem.to_string());
        desk.put("p/writes.csv", "node,shard,amount\na1,z,7\nc1,x,1\n");
        let read = outcome(&desk, "p");
        assert_eq!(read, outcome(&desk, "p.json"));
        let placement = &read[1];
        assert_eq!((&placement["y"], &placement["v"]), (&json!(["b1", "c1"]), &json!("a1")));
        assert_eq!(placement["z"][0], "a1");
    }
}

#[test]
fn bad_cells_say_what_to_write() {
    for (column, cell, words) in [
        ("copies", "0", ["\"x\"", "at least one copy"]),
        ("copies", "3-2", ["\"x\"", "swap"]),
        ("copies", "2.5", ["\"2.5\"", "such as 3"]),
        ("copies", "-1", ["\"-1\"", "such as 3"]),
        ("copies", "05-Jan", ["date", "1..5"]),
        ("copies", "2026-01-05", ["date", "1..5"]),
        ("replicas", "\"1,0\"", ["list of sites", "\"current\""]),
        ("max_per_zone", "0", ["max_per_zone is 0", "1 or more"]),
        ("min_per_zone", "one", ["\"one\"", "such as 1"]),
        ("current", "a1|b1|A1", ["\"x\"", "twice"]),
        ("current", "\"[a1, b1]\"", ["is not a site", "\"a1|b1\""]),
    ] {
        let ran = folder(&format!("name,size,{column}\nx,1,{cell}\n")).run("solve p");
        ran.exits(2, &words).exits(2, &["fragments.csv:2, column 3"]);
    }
    for slip in ["copie", "max_per_zones", "replica"] {
        folder(&format!("name,size,{slip}\nx,1,2\n")).run("solve p").exits(2, &[slip, "nearly"]);
    }
    let desk = folder("name,size\nx,1\n");
    desk.put("p/write.csv", "site,fragment,amount\n").run("solve p").exits(2, &["nearly writes.csv"]);
}

#[test]
fn replicas_that_leave_out_the_primary_get_a_warning() {
    let warns = |heading: &str, count: u8| {
        let desk = folder(&format!("name,size,{heading},current\nx,1,{count},a1|b1\ny,1,1,a2|c1\n"));
        desk.run("solve p").ok().err.contains("count the primary too")
    };
    assert_eq!([warns("replicas", 1), warns("replicas", 2), warns("copies", 1)], [true, false, false]);
}

#[test]
fn older_folders_keep_their_meaning() {
    let desk = folder("name,size,current\nx,1,a|b\n");
    desk.put("p/sites.csv", "name,capacity\na,1\nb,1\na|b,1\n").put("p/writes.txt", "to do");
    assert_eq!(outcome(&desk, "p"), [json!(0), json!({"x": "a|b"}), json!([])]);
    desk.run("solve p -o out.csv").ok();
    assert_eq!(desk.get("out.csv"), "fragment,site\nx,a|b\n");
    desk.put("out.csv", "fragment,site,role\nx,a|b,billing\n").run("check p out.csv").ok();
}

#[test]
fn a_placement_keeps_its_primaries_in_any_order() {
    let desk = folder("name,size,current,pin\nx,1,a1|b1|c1,b1\ny,1,a2,\n");
    desk.run("solve p -o out.csv").ok();
    let written = desk.get("out.csv");
    let mut rows: Vec<&str> = written.lines().collect();
    assert_eq!(rows[..2], ["fragment,site,role", "x,b1,primary"]);
    rows[1..].sort_unstable();
    assert_eq!(rows[1..], ["x,a1,replica", "x,b1,primary", "x,c1,replica", "y,a2,primary"]);
    let check = |table: &str| desk.put("out.csv", table).run("check p out.csv");
    let sorted = rows.join("\n");
    check(&sorted).ok();
    check("fragment,site\nx,b1\ny,a2\nx,a1\nx,c1\n").ok();
    check("fragment,site\nx,b1|a1|c1\ny,a2\n").ok();
    check("fragment,site\nx,a1|b1|c1\ny,a2\n").exits(3, &["pinned"]);
    check(&sorted.replace("a1,replica", "a1,Primary")).exits(2, &["out.csv:3", "a second primary"]);
    check(&sorted.replace("b1,primary", "b1,replica")).exits(2, &["out.csv:2", "no primary"]);
    check(&sorted.replace("b1,primary", "b1,boss")).exits(2, &["\"boss\" is not a role"]);
    check(&sorted.replace("c1", "a1")).exits(2, &["twice"]);
}

#[test]
fn a_partial_placement_reads_back() {
    let desk = folder("name,size,copies,allow\nx,1,2,\ny,1,1,b2\n");
    desk.put("p/sites.csv", "name,state\na1,open\nb2,down\n");
    for name in ["out.csv", "out.xlsx"] {
        desk.run(&format!("solve p --best-effort -o {name}")).exits(4, &[]);
        desk.run(&format!("check p {name}")).exits(3, &["x has 1 copy", "y has 0 copies"]);
    }
    assert_eq!(desk.get("out.csv"), "fragment,site,role\nx,a1,primary\ny,,\n");
}

#[test]
fn the_plan_has_every_kind_of_step() {
    let desk = folder(
        "name,size,copies,current,allow,pin\nmore,1,2,a1|b2,a1|b1,\nfewer,2,1,a2|c1,a2,\n\
         led,3,,a1|b1,a1|b1,b1\nmoved,4,,a2|b1,a2|a1,\nnew,5,,,c1,\n",
    );
    desk.run("solve p --moves plan.csv --parallel 9").ok();
    let plan = desk.get("plan.csv");
    assert!(plan.starts_with("step,fragment,from,to,size,note,wave,source\n"));
    let mut rows: Vec<&str> = plan.lines().skip(1).map(|row| row.split_once(',').unwrap().1).collect();
    rows.sort_unstable();
    let steps = [
        "fewer,c1,,2,drop,1,",
        "led,,b1,,primary,1,",
        "more,,b1,1,copy,1,a1",
        "moved,b1,a1,4,,1,a2",
        "new,,c1,5,new,1,",
    ];
    assert_eq!(rows, steps);
}
