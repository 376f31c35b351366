//! `devns import` and `devns export`.

mod citus;
mod elasticsearch;
mod export;
mod kafka;
mod postgres;
#[cfg(unix)]
mod servers;

use serde_json::Value;

use crate::run::{Desk, EXAMPLES, Ran};

fn example(path: &str) -> String {
    std::fs::read_to_string(format!("{EXAMPLES}/{path}")).unwrap()
}

/// `arguments` begin with the system, and the files are named `0`, `1` and so on.
fn import(arguments: &str, files: &[&str]) -> Ran {
    let (desk, mut arguments) = (Desk::new(), format!("import {arguments}"));
    for (number, text) in files.iter().enumerate() {
        desk.put(&number.to_string(), text);
        arguments += &format!(" {number}");
    }
    desk.run(&arguments)
}

/// One key of each row in a list of the problem.
fn column(problem: &Value, list: &str, key: &str) -> Value {
    problem[list].as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[track_caller]
fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old}");
    text.replacen(old, new, 1)
}

/// Imports, solves and exports. Gives the problem, the result and the text of each wave.
fn plan(system: &str, flags: &str, files: &[&str]) -> (Value, Value, Vec<String>) {
    let (desk, problem) = (Desk::new(), import(&format!("{system} {flags}"), files).ok());
    desk.put("problem.json", &problem.out).run("solve problem.json --threads 1 --output result.json").ok();
    desk.run(&format!("export {system} problem.json result.json --output waves")).ok();
    (problem.json(), serde_json::from_str(&desk.get("result.json")).unwrap(), waves(&desk))
}

/// In name order.
fn waves(desk: &Desk) -> Vec<String> {
    let mut paths: Vec<_> =
        desk.path("waves").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

#[test]
fn a_dump_has_a_size_limit() {
    let desk = Desk::new();
    std::fs::File::create(desk.path("huge")).unwrap().set_len((1 << 30) + 1).unwrap();
    for arguments in ["elasticsearch huge", "kafka huge", "citus huge", "postgres a=huge"] {
        desk.run(&format!("import {arguments}")).exits(2, &["huge: it is larger than the limit of 1 GiB"]);
    }
}

#[test]
fn another_systems_dump_is_refused() {
    let dumps = [
        ("elasticsearch", "elasticsearch/shards.txt"),
        ("kafka", "kafka/topics.txt"),
        ("kafka", "kafka/log-dirs.txt"),
        ("citus", "citus/shards.txt"),
        ("postgres", "postgres/oslo.txt"),
    ];
    for (own, file) in dumps {
        for system in ["elasticsearch", "kafka", "citus"].into_iter().filter(|&system| system != own) {
            assert!(import(system, &[&example(file)]).exits(2, &["help: give"]).out.is_empty());
        }
    }
}
