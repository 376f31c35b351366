//! Small helpers for the sentences and tables that people read.

use std::fmt::Display;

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

/// Whether a word is so like `known` that it must be a slip for it: a letter off, or two in a long word, or with a
/// short ending. It is stricter than `near_miss`, which only suggests. Both are in lower case.
pub(crate) fn nearly_spells(word: &str, known: &str) -> bool {
    const LONG_WORD: usize = 8;
    const ENDINGS: [&str; 4] = ["es", "ed", "ned", "den"];
    let slips = if known.len() >= LONG_WORD { 2 } else { 1 };
    word.strip_prefix(known).is_some_and(|ending| ENDINGS.contains(&ending))
        || (word.len() <= 2 * known.len() && strsim::osa_distance(word, known) <= slips)
}

/// Rows in columns that line up.
#[cfg(feature = "cli")]
pub(crate) fn columns(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: Vec<Vec<String>> =
        rows.into_iter().map(|row| row.iter().map(|cell| printable(cell)).collect()).collect();
    let width =
        |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..).map_while(width).map(|width| width.min(60)).collect();
    let line = |row: &Vec<String>| {
        let cells: String = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        format!("{}\n", cells.trim_end())
    };
    rows.iter().map(line).collect()
}

/// A suggestion as the end of a sentence, or nothing.
pub(crate) fn hint(suggestion: Option<String>) -> String {
    suggestion.map(|suggestion| format!("; {suggestion}")).unwrap_or_default()
}
