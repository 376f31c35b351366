//! Errors that say where, what, and what to do.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Bad input or usage, or a file or device that failed. Its text is for people, and may change.
#[derive(Debug)]
pub struct Error(Box<Parts>);

#[derive(Debug, Default)]
struct Parts {
    place: Option<String>,
    what: String,
    excerpt: Option<String>,
    help: String,
}

impl Error {
    pub(crate) fn new(what: impl Display, help: impl Display) -> Self {
        Self(Box::new(Parts { what: what.to_string(), help: help.to_string(), ..Parts::default() }))
    }

    pub(crate) fn io(doing: &str, path: &Path, cause: &io::Error) -> Self {
        let help = match cause.kind() {
            io::ErrorKind::NotFound => "check the spelling of the path, and that its folder exists",
            io::ErrorKind::StorageFull => "free some space, or choose another disk",
            _ => "check the path and its permissions",
        };
        Self::new(format!("cannot {doing} it: {cause}"), help).at(path.display())
    }

    /// Says where, unless that is known already.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        self.0.place.get_or_insert_with(|| place.to_string());
        self
    }

    pub(crate) fn showing(mut self, excerpt: &str) -> Self {
        self.0.excerpt = Some(excerpt.trim().to_owned()).filter(|text| !text.is_empty());
        self
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.0.place {
            write!(f, "{}: ", printable(place))?;
        }
        write!(f, "{}", printable(&self.0.what))?;
        if let Some(excerpt) = &self.0.excerpt {
            write!(f, "\n  | {}", printable(excerpt))?;
        }
        write!(f, "\n  help: {}", printable(&self.0.help))
    }
}

impl std::error::Error for Error {}

impl From<devns_core::Error> for Error {
    fn from(cause: devns_core::Error) -> Self {
        Self::new("the search cannot take this problem", cause)
    }
}

/// The text with its control characters spelt out, so that a name cannot steer a terminal.
pub(crate) fn printable(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() { out.extend(c.escape_default()) } else { out.push(c) }
    }
    out
}

/// The text in quotes, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("\"{}…\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}

/// "a, b and c", or the first few and how many more.
pub(crate) fn listed<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 12;
    let mut items = items.into_iter();
    let mut words: Vec<String> = items.by_ref().take(SHOWN).map(|item| item.to_string()).collect();
    match items.count() {
        0 => {}
        more => words.push(format!("{more} more")),
    }
    match words.pop() {
        None => "none".to_owned(),
        Some(last) if words.is_empty() => last,
        Some(last) => format!("{} and {last}", words.join(", ")),
    }
}

/// "1 move", "2 moves".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "did you mean …?", if one of `known` is close to `word`.
pub(crate) fn near_miss<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let short = |text: &str| text.chars().take(64).collect::<String>().to_lowercase();
    let word = short(word);
    let scored =
        known.into_iter().take(200_000).map(|name| (strsim::osa_distance(&word, &short(name)), name));
    let (distance, name) = scored.min_by_key(|&(distance, _)| distance)?;
    (distance <= word.chars().count().div_ceil(3)).then(|| format!("did you mean {}?", quoted(name)))
}
