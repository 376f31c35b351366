use serde_json::{Value, json};

use super::{column, edited, example};
use crate::run::{Desk, Ran};

const GB: u64 = 1_000_000_000;

/// Its rows have 1 GB each, so that amounts come out as numbers of rows.
fn table(name: &str, gigabytes: u64, more: Value) -> Value {
    let (schema, name) = name.split_once('.').unwrap_or(("public", name));
    let mut table =
        json!({"name": [schema, name], "kind": "r", "bytes": gigabytes * GB, "heap_bytes": 1, "width": GB});
    table.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    json!({"relation": table})
}

fn statement(query: &str, calls: u64, rows: u64, gigabytes: u64) -> Value {
    json!({"statement": {"role": "app", "calls": calls, "rows": rows, "bytes_touched": gigabytes * GB, "query": query}})
}

fn dump(records: &[Value]) -> String {
    let server =
        json!({"version": 1, "records": records.len(), "search_path": ["public"], "hidden_statements": 0});
    [json!({"server": server})].iter().chain(records).map(|record| format!("{record}\n")).collect()
}

/// The sites are x and y.
fn import(x: &str, y: &str) -> Ran {
    Desk::new().put("x", x).put("y", y).run("import postgres x=x y@east=y")
}

/// Each row as `first second amount`, in whole gigabytes.
fn amounts(problem: &Value, list: &str) -> Vec<String> {
    let keys = if list == "traffic" { ["from", "to"] } else { ["site", "fragment"] };
    let row = |row: &Value| {
        let [first, second] = keys.map(|key| row[key].as_str().unwrap().replace("public.", ""));
        format!("{first} {second} {:.0}", row["amount"].as_f64().unwrap())
    };
    problem[list].as_array().unwrap().iter().map(row).collect()
}

#[test]
fn amounts_follow_rows_and_scans() {
    let x = dump(&[
        table("big", 900, json!({})),
        table("small", 100, json!({})),
        table("app.Log", 5, json!({})),
        table("both", 0, json!({"kind": "v", "uses": [["public", "big"], ["public", "small"]]})),
        statement("SELECT * FROM Big WHERE id = $1", 10, 0, 0),
        statement("SELECT count(*) FROM both", 2, 2, 1000),
        statement("INSERT INTO \"Log\" SELECT * FROM small", 1, 7, 0),
        statement("SELECT * FROM gone, pg_class", 1, 1, 0),
    ]);
    let y = dump(&[
        table("far", 0, json!({"kind": "f", "remote": ["public", "small"]})),
        table("big", 0, json!({"heap_bytes": 0})),
        statement("SELECT * FROM far", 3, 30, 0),
    ]);
    let problem = import(&x, &y).exits(0, &["not counted: gone\n"]).json();
    assert_eq!(column(&problem, "fragments", "name"), json!(["app.\"Log\"", "public.big", "public.small"]));
    assert_eq!(column(&problem, "fragments", "current"), json!(["x", "x", "x"]));
    assert_eq!(amounts(&problem, "access"), ["x big 12", "x small 2", "y small 30"]);
    assert_eq!(amounts(&problem, "writes"), ["x app.\"Log\" 7"]);
    assert_eq!(amounts(&problem, "traffic"), ["small app.\"Log\" 7", "small big 100"]);
    assert_eq!((&problem["move_price"], &problem["sites"][1]["zone"]), (&Value::Null, &json!("east")));
}

#[test]
fn partitions_share_their_parents_work_and_join_in_pairs() {
    let parent = |name: &str| {
        let children = [1, 2].map(|number| json!(["public", format!("{name}{number}")]));
        table(name, 0, json!({"kind": "p", "children": children}))
    };
    let part =
        |name: &str, size, read: u64| table(name, size, json!({"bounds": &name[1..], "rows_read": read}));
    let tables =
        [parent("a"), parent("b"), part("a1", 1, 3), part("a2", 1, 1), part("b1", 2, 0), part("b2", 6, 0)];
    let x = dump(&[&tables[..], &[statement("SELECT * FROM a JOIN b USING (id)", 40, 40, 0)]].concat());
    let problem = import(&x, &dump(&tables)).exits(0, &["on several sites", "no statement on y"]).json();
    assert_eq!(amounts(&problem, "access"), ["x a1 30", "x a2 10", "x b1 10", "x b2 30"]);
    assert_eq!(amounts(&problem, "traffic"), ["a1 b1 30", "a2 b2 10"]);
    assert_eq!(column(&problem, "fragments", "current"), json!([null, null, null, null]));
}

#[test]
fn a_deep_statement_does_not_overflow_the_stack() {
    let deep = [
        format!("SELECT 1{} FROM a", "+1".repeat(1990)),
        format!("SELECT 1 FROM a{}", " UNION SELECT 1".repeat(1300)),
        format!("SELECT {}1{} FROM a", "(".repeat(1900), ")".repeat(1900)),
        format!("SELECT 1{} FROM a", "+1".repeat(200_000)),
    ];
    let records =
        [vec![table("a", 1, json!({}))], deep.map(|query| statement(&query, 1, 1, 0)).into()].concat();
    assert_eq!(amounts(&import(&dump(&records), &dump(&[])).ok().json(), "access"), ["x a 4"]);
}

#[test]
fn a_damaged_dump_is_refused() {
    let (oslo, lima) = (example("postgres/oslo.txt"), example("postgres/lima.txt"));
    import(oslo.trim_end().rsplit_once('\n').unwrap().0, &lima)
        .exits(2, &["x: it has", "records that the server sent"]);
    import(&oslo[..oslo.len() - 20], &lima).exits(2, &["x:", "not as expected"]);
    import(&(oslo.clone() + &lima), &lima).exits(2, &["a second server"]);
    import(&edited(&oslo, "\"version\": 1", "\"version\": 2"), &lima).exits(2, &["version 2"]);
    import("ERROR:  relation \"pg_stat_statements\" does not exist", &lima)
        .exits(2, &["not the query's output"]);
    import(&edited(&oslo, "\"hidden_statements\": 0", "\"hidden_statements\": 4"), &lima)
        .exits(0, &["x hid 4"]);
    Desk::new().put("x", &oslo).run("import postgres x").exits(2, &["is not SITE=FILE"]);
    Desk::new().put("x", &oslo).run("import postgres a=x a=x").exits(2, &["has two files"]);
    Desk::new().run("export postgres problem.json result.json --output waves").exits(2, &["--moves"]);
}
