//! The JSON Schema of problem files, made from the reader's tables of keys.
//!
//! It cannot check that a name is listed once and exists, that `unit_cost` fits the sites, or the limits on sizes.
//! Nor can it work out an exponent in a quoted number.

use serde_json::{Map, Value, json};

use super::keys::{Key, Kind, PROBLEM, VERSION};
use super::number::GROUP_SEPARATORS;
use super::write;
use crate::limits::MAGNITUDE;

pub(crate) fn schema() -> String {
    let mut root = object(&PROBLEM, "#");
    root["$schema"] = json!("https://json-schema.org/draft/2020-12/schema");
    root["title"] = json!("devns problem");
    root["$defs"] = definitions();
    write::json(&root)
}

/// A pattern for a whole text, with any spaces around it.
fn whole(pattern: &str) -> String {
    format!(r"^\s*({pattern})\s*$")
}

fn in_any_case(word: &str) -> String {
    let either = |c: char| match c.is_ascii_alphabetic() {
        true => format!("[{c}{}]", c.to_ascii_uppercase()),
        false => format!("[{c}]"),
    };
    word.chars().map(either).collect()
}

/// The numbers that the reader takes in quotes, with either decimal mark.
fn quoted_number() -> String {
    let mut forms = vec!["([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?".to_owned()];
    forms.extend(GROUP_SEPARATORS.map(|separator| {
        let marks = ".,".replace(separator, "");
        format!("[1-9][0-9]{{0,2}}([{separator}][0-9]{{3}})+([{marks}][0-9]*)?")
    }));
    forms.push("[1-9][0-9]?(,[0-9]{2})+,[0-9]{3}([.][0-9]*)?".to_owned());
    whole(&format!("[+\u{2212}-]?({})", forms.join("|")))
}

fn definitions() -> Value {
    let text_like = |pattern: &str| json!({"type": "string", "pattern": pattern});
    let ambiguous = whole("[+\u{2212}-]?[1-9][0-9]{0,2},[0-9]{3}");
    let negative = "^\\s*[\u{2212}-][^eE]*[1-9]";
    let fractional = whole("([^.,]*[.,]|[^,]*,|[^.]*[.])[0-9]*[1-9][0-9]*");
    let versions = (1..=VERSION).map(|version| version.to_string()).collect::<Vec<_>>().join("|");
    let bound = libm::exp10(MAGNITUDE as f64);
    json!({
        "name": {"type": ["string", "number"], "pattern": r"\S"},
        "number": {
            "type": ["number", "string"],
            "exclusiveMinimum": -bound,
            "exclusiveMaximum": bound,
            "pattern": quoted_number(),
            "not": text_like(&ambiguous),
        },
        "amount": {"$ref": "#/$defs/number", "minimum": 0, "not": text_like(negative)},
        "count": {"$ref": "#/$defs/amount", "type": ["integer", "string"], "not": text_like(&fractional)},
        "positive": {"$ref": "#/$defs/count", "minimum": 1, "pattern": "^[^eE]*[1-9]"},
        "version": {
            "$ref": "#/$defs/count",
            "minimum": 1,
            "maximum": VERSION,
            "pattern": whole(&format!("[+]?0*({versions})([.,]0*)?([eE][+-]?0+)?")),
        },
    })
}

/// `pointer` is where in the document the schema will stand.
fn value(kind: Kind, pointer: &str) -> Value {
    let defined = |name: &str| json!({"$ref": format!("#/$defs/{name}")});
    match kind {
        Kind::Anything => json!({}),
        Kind::Version => defined("version"),
        Kind::Name => defined("name"),
        Kind::NameOrBlank => json!({"type": ["string", "number"]}),
        Kind::ResourceName => json!({"$ref": "#/$defs/name", "not": {"pattern": whole("size")}}),
        Kind::Number => defined("number"),
        Kind::Amount => defined("amount"),
        Kind::Count => defined("count"),
        Kind::Positive => defined("positive"),
        Kind::Either(&one, &other) => {
            json!({"anyOf": [value(one, &format!("{pointer}/anyOf/0")), value(other, &format!("{pointer}/anyOf/1"))]})
        }
        Kind::Word(words) => {
            let spellings = words.iter().map(|word| in_any_case(word)).collect::<Vec<_>>().join("|");
            // Editors offer the words of an enum.
            json!({"anyOf": [{"enum": words}, {"type": "string", "pattern": whole(&spellings)}]})
        }
        Kind::OrNull(&kind) => or_null(kind, pointer),
        Kind::List(&item) => json!({"type": "array", "items": value(item, &format!("{pointer}/items"))}),
        Kind::NonEmptyList(item) => {
            let mut list = value(Kind::List(item), pointer);
            list["minItems"] = json!(1);
            list
        }
        Kind::Map(&key, &entry) => json!({
            "type": "object",
            "propertyNames": value(key, &format!("{pointer}/propertyNames")),
            "additionalProperties": value(entry, &format!("{pointer}/additionalProperties")),
        }),
        Kind::Object(keys) => object(keys, pointer),
    }
}

fn or_null(kind: Kind, pointer: &str) -> Value {
    json!({"anyOf": [value(kind, &format!("{pointer}/anyOf/0")), {"type": "null"}]})
}

/// Each key is given as it is usually spelt, for editors to offer, and as a pattern for its other spellings.
fn object(keys: &[Key], pointer: &str) -> Value {
    let (mut properties, mut patterns, mut needs) = (Map::new(), Map::new(), Vec::new());
    for key in keys {
        let (pointer, pattern) =
            (format!("{pointer}/properties/{}", key.name), whole(&in_any_case(key.name)));
        let mut property = or_null(key.kind, &pointer);
        property["description"] = json!(key.description);
        properties.insert(key.name.to_owned(), property);
        patterns.insert(pattern.clone(), json!({"$ref": pointer}));
        if key.is_required {
            // `required` knows one spelling only. This says that not every spelling is absent or null.
            let is_absent = json!({"patternProperties": {pattern: {"type": "null"}}});
            needs.push(json!({"description": format!("It needs \"{}\".", key.name), "not": is_absent}));
        }
    }
    json!({
        "type": "object",
        "properties": properties,
        "patternProperties": patterns,
        "additionalProperties": false,
        "allOf": needs,
    })
}
