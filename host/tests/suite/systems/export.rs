//! What `export` does with results that are written out here, whatever the solver would have chosen.

use serde_json::{Value, json};

use super::{edited, waves};
use crate::run::{Desk, Ran};

/// Sites 1 to 3 hold 10 each. `t-0` is on 1 and 2, and `t-1` fills 3.
const PROBLEM: &str = r#"{"sites": [
    {"name": "1", "capacity": 10}, {"name": "2", "capacity": 10}, {"name": "3", "capacity": 10}, {"name": "4"}
  ], "fragments": [
    {"name": "t-0", "size": 4, "copies": {"min": 2, "max": 3}, "current": ["1", "2"]},
    {"name": "t-1", "size": 10, "current": ["3"]}
  ]}"#;

const RESULT: &str = r#"{"status": "feasible", "placement": {"t-0": ["2", "3"], "t-1": ["4"]}, "data_moved": 14,
  "moves": [
    {"fragment": "t-1", "from": "3", "to": "4", "wave": 1},
    {"fragment": "t-0", "from": null, "to": "3", "source": "1", "wave": 2},
    {"fragment": "t-0", "primary": "2", "wave": 3},
    {"fragment": "t-0", "from": "1", "to": null, "wave": 4}
  ]}"#;

fn export(desk: &Desk, system: &str, problem: &str, result: &str) -> Ran {
    desk.put("p.json", problem)
        .put("r.json", result)
        .run(&format!("export {system} p.json r.json --output waves"))
}

#[track_caller]
fn refuses(system: &str, problem: &str, result: &str, words: &[&str]) {
    let desk = Desk::new();
    export(&desk, system, problem, result).exits(2, words);
    assert!(!desk.path("waves").exists());
}

#[test]
fn kafka_gets_the_whole_list_after_each_kind_of_step() {
    let desk = Desk::new();
    export(&desk, "kafka", PROBLEM, RESULT).exits(0, &["4 steps in 4 waves"]);
    let replicas =
        |wave: &String| serde_json::from_str::<Value>(wave).unwrap()["partitions"][0]["replicas"].take();
    assert_eq!(
        Value::from_iter(waves(&desk).iter().map(replicas)),
        json!([[4], [1, 2, 3], [2, 1, 3], [2, 3]])
    );
}

#[test]
fn a_result_of_another_problem_is_refused() {
    let problem = |old, new, why| {
        refuses("kafka", &edited(PROBLEM, old, new), RESULT, &["r.json: it is not a result", why])
    };
    problem("\"t-1\"", "\"t-9\"", "no fragment \"t-1\"");
    problem("{\"name\": \"4\"}", "{\"name\": \"5\"}", "no site \"4\"");
    problem("{\"name\": \"4\"}", "{\"name\": \"4\", \"state\": \"drain\"}", "t-1 may not be on 4");
    problem("[\"3\"]", "[\"4\"]", "in wave 1, \"t-1\" goes to \"4\", where it is already");
    problem("[\"1\", \"2\"]", "[\"4\", \"2\"]", "in wave 4, \"t-0\" is not on \"1\"");
    problem("\"size\": 4", "\"size\": 5", "it moves 14 of data, but these fragments come to 15");
    let more = edited(PROBLEM, "\"fragments\": [", "\"fragments\": [{\"name\": \"t-2\", \"size\": 0},");
    refuses("kafka", &more, RESULT, &["r.json: it has no site for \"t-2\"", "solve the problem again"]);
    let result = |old, new, why| refuses("kafka", PROBLEM, &edited(RESULT, old, new), &[why]);
    result("\"wave\": 2", "\"wave\": 1", "goes to \"3\", where it does not fit");
    result("\"wave\": 3", "\"wave\": 2", "\"t-0\" has two steps");
    result("\"primary\": \"2\"", "\"primary\": \"3\"", "its plan leaves \"t-0\" on \"3\" and \"2\"");
    result("\"primary\": \"2\"", "\"from\": \"2\"", "too few copies");
    result("\"primary\": \"2\"", "\"split\": 2", "no known kind");
    result("\"moves\"", "\"moves\": null, \"other\"", "it has no plan");
    result("feasible", "infeasible", "so it has no plan");
    refuses("kafka", PROBLEM, PROBLEM, &["give the JSON that"]);
}

#[test]
fn a_step_that_the_system_lacks_is_named() {
    let [problem, result] = [PROBLEM, RESULT].map(|text| text.replace("\"t-", "\"t/"));
    refuses(
        "elasticsearch",
        &problem,
        &result,
        &["no command to make the copy of \"t/0\" on \"2\" the primary"],
    );
    refuses("elasticsearch", PROBLEM, RESULT, &["\"t-1\" is not named INDEX/N"]);
    refuses("kafka", &problem, &result, &["\"t/1\" is not named TOPIC-N"]);
    let lost = edited(PROBLEM, "\"3\", \"capacity\": 10", "\"3\", \"state\": \"down\"");
    let anew = r#"{"status": "feasible", "placement": {"t-0": ["1", "2"], "t-1": ["4"]},
                   "moves": [{"fragment": "t-1", "from": null, "to": "4"}]}"#;
    refuses("kafka", &lost, anew, &["no command to create \"t-1\", which has no live copy"]);
}

#[test]
fn names_stay_text() {
    let (from, to) = ("o'neil\"; --:1", "back\\'slash:2");
    let exported = |system, name: &str| {
        let problem = json!({"sites": [{"name": from}, {"name": to}], "fragments": [{"name": name, "size": 1, "current": from}]});
        let result = json!({"status": "optimal", "placement": {name: to}, "moves": [{"fragment": name, "from": from, "to": to}]});
        let desk = Desk::new();
        export(&desk, system, &problem.to_string(), &result.to_string()).ok();
        waves(&desk).concat()
    };
    let call =
        r#"SELECT citus_move_shard_placement(7, 'o''neil"; --', 1, E'back\\''slash', 2, 'block_writes');"#;
    assert_eq!(exported("citus --transfer-mode block_writes", "x\nDROP TABLE y;_7"), format!("{call}\n"));
    let body: Value = serde_json::from_str(&exported("elasticsearch", "a\"}/b/3")).unwrap();
    assert_eq!(
        body,
        json!({"commands": [{"move": {"index": "a\"}/b", "shard": 3, "from_node": from, "to_node": to}}]})
    );
}

#[test]
fn the_folder_is_never_mixed_or_emptied() {
    let desk = Desk::new();
    desk.put("waves/wave-009.json", "older");
    export(&desk, "kafka", PROBLEM, RESULT).exits(2, &["waves: it holds \"wave-009.json\" already"]);
    assert_eq!(waves(&desk), ["older"]);
    std::fs::rename(desk.path("waves/wave-009.json"), desk.path("waves/.keep")).unwrap();
    export(&desk, "kafka", PROBLEM, RESULT).ok();
    assert_eq!(waves(&desk).len(), 5);
    desk.run("export kafka p.json r.json --output p.json").exits(2, &["p.json: cannot write into it"]);
    assert_eq!(desk.get("p.json"), PROBLEM);
}
