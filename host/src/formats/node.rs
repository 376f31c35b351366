//! Walks JSON without building a tree, keeping each value's place in the file for errors and each number's digits.

use std::borrow::Cow;
use std::fmt;
use std::io::{BufReader, Read};

use serde::Deserializer as _;
use serde::de::{IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::document::Document;
use super::keys::Key;
use super::number::Notation;
use super::source::Source;
use crate::error::{Error, Result};
use crate::model::decimal::Decimal;
use crate::text::{near_miss, quoted};

#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    source: &'a Source,
    text: &'a str,
    /// The key that it, or its list, stands under.
    pub key: &'static str,
}

impl<'a> Node<'a> {
    /// An object's syntax is checked as it is first walked, which saves a pass over a large file.
    pub fn root(source: &'a Source) -> Result<Self> {
        let text = source.text.trim_ascii();
        if !text.starts_with('{') {
            check_syntax(source)?;
        }
        Ok(Self { source, text, key: "the file" })
    }

    /// Places an error at this value.
    pub fn blame(self, error: Error) -> Error {
        self.source.locate(error, self.source.offset_of(self.text))
    }

    pub fn error(self, what: impl fmt::Display, help: impl fmt::Display) -> Error {
        self.blame(Error::new(what, help))
    }

    fn expected(self, kind: &str, example: &str) -> Error {
        self.error(format!("{} should hold {kind} here", self.key), format!("write it like {example}"))
    }

    pub fn is_null(self) -> bool {
        self.text == "null"
    }

    pub fn is_list(self) -> bool {
        self.text.starts_with('[')
    }

    pub fn is_object(self) -> bool {
        self.text.starts_with('{')
    }

    /// A string, or a number as it is written.
    pub fn string(self) -> Result<Cow<'a, str>> {
        match self.text.as_bytes()[0] {
            b'"' if !self.text.contains('\\') => Ok(self.text[1..self.text.len() - 1].into()),
            b'"' => serde_json::from_str::<String>(self.text)
                .map(Cow::from)
                .map_err(|_| self.error("this text has a broken \\u escape", "write the character itself")),
            b'-' | b'0'..=b'9' => Ok(self.text.into()),
            _ => Err(self.expected("a name or a number", "\"orders\" or 12")),
        }
    }

    /// Reads the text with `read`, and places its error here.
    pub fn parse<T>(self, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        read(&self.string()?).map_err(|error| self.blame(error))
    }

    /// A number in quotes may be in any notation, so `"1,234"` is ambiguous.
    pub fn notation(self) -> Notation {
        if self.text.starts_with('"') { Notation::default() } else { Notation::POINT }
    }

    pub fn number(self) -> Result<Decimal> {
        self.parse(|text| self.notation().number(text))
    }

    pub fn amount(self) -> Result<Decimal> {
        self.parse(|text| self.notation().amount(text))
    }

    /// Visits each item of a list. A long list's are read from the file a batch at a time.
    pub fn each(self, mut visit: impl FnMut(Node<'_>) -> Result<()>) -> Result<()> {
        if !self.is_list() {
            return Err(self.expected("a list", "[…, …]"));
        }
        let Some(batches) = self.source.batches(self.text) else {
            return self.walk(&mut |_, value| visit(value));
        };
        for batch in batches {
            let source = &batch?;
            // With no item, it stands for two commas in a row or one at an end.
            if source.text[1..].trim_start() == "]" {
                check_syntax(source)?;
            }
            Node { source, text: &source.text, key: self.key }.walk(&mut |_, value| visit(value))?;
        }
        Ok(())
    }

    /// The length of a list. It stops counting past `limit`, so that a huge one is refused quickly.
    pub fn count(self, limit: usize) -> Result<usize> {
        let mut count = 0;
        self.each(|item| {
            count += 1;
            if count > limit {
                return Err(item.error(
                    format!("{} is longer than the limit of {limit}", self.key),
                    crate::limits::HELP,
                ));
            }
            Ok(())
        })?;
        Ok(count)
    }

    /// Visits each key and value of an object.
    pub fn entries(self, mut visit: impl FnMut(Self, Self) -> Result<()>) -> Result<()> {
        if !self.is_object() {
            return Err(self.expected("an object", "{\"name\": …}"));
        }
        self.walk(&mut visit)
    }

    /// The values under `keys`, whatever their case; `null` counts as absent. Any other key is an error, as is
    /// a required one that is absent.
    pub(super) fn fields<const N: usize>(self, keys: &[Key; N]) -> Result<[Field<'a>; N]> {
        let mut values = [None; N];
        self.entries(|key, value| {
            let name = key.string()?;
            let Some(at) = keys.iter().position(|known| known.name.eq_ignore_ascii_case(name.trim())) else {
                let keys = keys.map(|known| known.name);
                let help = near_miss(&name, keys)
                    .unwrap_or_else(|| format!("the keys here are {}", keys.join(", ")));
                return Err(key.error(format!("unknown key {}", quoted(&name)), help));
            };
            match values[at].replace(Self { key: keys[at].name, ..value }) {
                Some(_) => {
                    Err(key.error(format!("the key {} is here twice", quoted(&name)), "keep one of the two"))
                }
                None => Ok(()),
            }
        })?;
        let fields = values.map(|value| Field(value.filter(|value| !value.is_null())));
        match keys.iter().zip(&fields).find(|(key, field)| key.is_required && field.0.is_none()) {
            Some((key, _)) => {
                Err(self.error(format!("\"{}\" is missing here", key.name), "add it, with a value"))
            }
            None => Ok(fields),
        }
    }

    fn walk(self, visit: &mut dyn FnMut(Self, Self) -> Result<()>) -> Result<()> {
        let mut failure = None;
        let walker = Walker { parent: self, visit, failure: &mut failure };
        let mut reader = serde_json::Deserializer::from_str(self.text);
        let walked = reader.deserialize_any(walker).and_then(|()| reader.end());
        match (failure, walked) {
            (Some(error), _) => Err(error),
            (None, Err(cause)) => {
                check_syntax(self.source).and(Err(self.error(cause, "check the JSON here")))
            }
            (None, Ok(())) => Ok(()),
        }
    }
}

/// The value under a key, if it is there.
pub(crate) struct Field<'a>(Option<Node<'a>>);

impl<'a> Field<'a> {
    /// For a key that its table requires.
    pub fn given(&self) -> Node<'a> {
        self.0.expect("required keys were checked")
    }

    pub fn map<T>(&self, read: impl FnOnce(Node<'a>) -> Result<T>) -> Result<Option<T>> {
        self.0.map(read).transpose()
    }

    pub fn each(&self, visit: impl FnMut(Node<'_>) -> Result<()>) -> Result<()> {
        self.map(|list| list.each(visit)).map(drop)
    }
}

struct Walker<'a, 'v> {
    parent: Node<'a>,
    visit: &'v mut dyn FnMut(Node<'a>, Node<'a>) -> Result<()>,
    failure: &'v mut Option<Error>,
}

impl<'a> Walker<'a, '_> {
    fn step<E: serde::de::Error>(&mut self, key: &'a RawValue, value: &'a RawValue) -> Result<(), E> {
        let node = |raw: &'a RawValue| Node { text: raw.get(), ..self.parent };
        (self.visit)(node(key), node(value)).map_err(|error| {
            *self.failure = Some(error);
            E::custom("stopped")
        })
    }
}

impl<'a> Visitor<'a> for Walker<'a, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut list: A) -> Result<(), A::Error> {
        while let Some(value) = list.next_element()? {
            self.step(value, value)?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut object: A) -> Result<(), A::Error> {
        while let Some((key, value)) = object.next_entry()? {
            self.step(key, value)?;
        }
        Ok(())
    }
}

/// Finds the first fault in the whole file.
fn check_syntax(source: &Source) -> Result<()> {
    // The parser takes a byte at a time, so the last that it took is the one at fault.
    let mut reader = BufReader::new(source.document().reader(0)).take(u64::MAX);
    let Err(cause) = serde_json::from_reader::<_, IgnoredAny>(&mut reader) else { return Ok(()) };
    let taken = (u64::MAX - reader.limit()) as usize;
    Err(syntax_error(source.document(), &cause, taken.saturating_sub(1)))
}

fn syntax_error(document: &Document, cause: &serde_json::Error, offset: usize) -> Error {
    let rest = match document.read(offset..offset + "Infinity".len()) {
        Ok(rest) => rest,
        Err(failure) => return failure,
    };
    let message = cause.to_string();
    let message = message.split(" at line ").next().unwrap_or_default();
    let not_finite = ["NaN", "Infinity"].into_iter().find(|word| rest.starts_with(word));
    let error = match not_finite {
        Some(word) => {
            Error::new(format!("{word} is not a number"), "write a finite number, or null for a missing link")
        }
        None if cause.is_eof() => {
            Error::new("the JSON ends too early", "check that the file was saved in full")
        }
        None if rest.starts_with(['/', '#']) => Error::new("JSON has no comments", "remove this one"),
        None if rest.starts_with([']', '}']) => {
            Error::new(format!("bad JSON: {message}"), "remove any comma before this")
        }
        None => {
            Error::new(format!("bad JSON: {message}"), "check the commas, brackets and double quotes here")
        }
    };
    document.locate(error, offset)
}
