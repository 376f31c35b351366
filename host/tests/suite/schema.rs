//! The JSON Schema and the reader accept the same documents.

use devns::Problem;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};

use crate::run::Desk;

/// The reader's errors for how the parts of a document refer to each other, which no schema can check.
const CROSS_REFERENCES: [&str; 4] = [" is named ", " twice", "unit_cost has ", "the limit of"];

struct Judge {
    schemas: boon::Schemas,
    index: boon::SchemaIndex,
}

impl Judge {
    fn new() -> Self {
        let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
        compiler.add_resource("urn:devns", Desk::new().run("schema").ok().json()).unwrap();
        Self { index: compiler.compile("urn:devns", &mut schemas).unwrap(), schemas }
    }

    /// Whether both accept it; `None` if the reader stopped at a cross-reference.
    #[track_caller]
    fn verdict(&self, document: &Value) -> Option<bool> {
        let error = Problem::parse(document.to_string()).err().map(|error| error.to_string());
        if CROSS_REFERENCES.iter().any(|words| error.as_ref().is_some_and(|error| error.contains(words))) {
            return None;
        }
        let is_valid = self.schemas.validate(document, self.index).is_ok();
        assert_eq!(is_valid, error.is_none(), "{document}\n{error:?}");
        Some(is_valid)
    }
}

fn pick<'a, T>(random: &mut Xoshiro256PlusPlus, items: &'a [T]) -> &'a T {
    &items[random.next_u32() as usize % items.len()]
}

fn with_every_key() -> Value {
    json!({
        "$schema": "schema.json", "version": 1, "move_price": 0.5, "max_moves": 2, "size_unit": "GB",
        "sites": [{"name": "1", "capacity": 9, "zone": "x", "resources": {"cpu": 4}, "state": "open"}],
        "fragments": [{"name": "1", "size": 2, "resources": {"cpu": 1}, "current": "1", "site_cost": {"1": -1},
                       "pin": "1", "allow": ["1"], "forbid": ["1"]}],
        "unit_cost": [[0]],
        "transactions": [{"name": "t", "frequency": {"1": 2}, "reads": {"1": 3},
                          "transfers": [{"from": "1", "to": "1", "amount": 1}]}],
        "access": [{"site": "1", "fragment": "1", "amount": 1}],
        "traffic": [{"from": "1", "to": "1", "amount": 1}],
        "apart": [{"fragments": ["1"], "level": "zone"}],
        "together": [{"fragments": ["1"]}],
    })
}

/// The pointer to each value in a document.
fn pointers(value: &Value, own: String, all: &mut Vec<String>) {
    match value {
        Value::Object(entries) => {
            entries.iter().for_each(|(key, value)| pointers(value, format!("{own}/{key}"), all))
        }
        Value::Array(items) => {
            (0..).zip(items).for_each(|(at, item)| pointers(item, format!("{own}/{at}"), all))
        }
        _ => {}
    }
    all.push(own);
}

/// Replaces a value, or drops, respells or adds a key.
fn mutate(document: &mut Value, random: &mut Xoshiro256PlusPlus) {
    let values = json!([
        null, true, 0, 1, 2, -1, 0.5, 1.0, 1e29, 1e31, -1e31, "", " ", "1", " 1 ", "2", "-3", "1,5", "1,234", "1e3", "x",
        "DRAIN", " Site", "closed", [], [null], [1], [[]], [{}], {}, {"1": null}, {"1": "2"}, {"size": 1}, {" ": 1}
    ]);
    let mut all = Vec::new();
    pointers(document, String::new(), &mut all);
    let (pointer, other) = (pick(random, &all), pick(random, values.as_array().unwrap()).clone());
    let (parent, key) = pointer.rsplit_once('/').unwrap_or_default();
    match (document.pointer_mut(parent).and_then(Value::as_object_mut), random.next_u32() % 8) {
        (Some(object), change @ 0..4) if !key.is_empty() => {
            let value = object.remove(key).unwrap();
            let spellings = [key.to_uppercase(), format!(" {key} "), format!("{key}x")];
            object.extend(spellings.get(change as usize).map(|key| (key.clone(), value)));
        }
        _ => *document.pointer_mut(pointer).unwrap() = other,
    }
}

#[test]
fn they_agree_on_mutated_documents() {
    let (judge, mut random, mut counts) = (Judge::new(), Xoshiro256PlusPlus::seed_from_u64(1), [0; 2]);
    assert_eq!(judge.verdict(&with_every_key()), Some(true));
    for round in 0..3000 {
        let mut document = with_every_key();
        (0..=round % 2).for_each(|_| mutate(&mut document, &mut random));
        judge.verdict(&document).into_iter().for_each(|is_valid| counts[usize::from(is_valid)] += 1);
    }
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
}

#[test]
fn they_agree_on_numbers_in_quotes() {
    let (judge, mut random, mut accepted) = (Judge::new(), Xoshiro256PlusPlus::seed_from_u64(2), 0);
    let pieces =
        ["0", "1", "25", "000", "125", ".", ",", ",125", ".125", ",25", " 125", "'125", " ", "-", "+", "x"];
    for round in 0..6000 {
        let text: String = (0..=round % 5).map(|_| *pick(&mut random, &pieces)).collect();
        let mut document = json!({"sites": [{"name": "a"}], "fragments": [{"name": "p", "size": 1}]});
        match round % 3 {
            0 => document["move_price"] = json!(text),
            1 => document["max_moves"] = json!(text),
            _ => document["fragments"][0]["site_cost"] = json!({"a": text}),
        }
        accepted += usize::from(judge.verdict(&document).unwrap());
    }
    assert!(accepted > 500, "{accepted}");
}
