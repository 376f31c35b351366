//! Lines and columns of a text, and errors that show them.

use crate::error::Error;

/// The characters of its line that an error shows before its place, and in all.
const LEAD_CHARS: usize = 50;
pub(super) const EXCERPT_CHARS: usize = 110;

/// Both count from 0, and the column counts characters.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    /// Where a text ends that begins here.
    pub fn after(self, text: &str) -> Self {
        let line = self.line + memchr::memchr_iter(b'\n', text.as_bytes()).count();
        match memchr::memrchr(b'\n', text.as_bytes()) {
            Some(end) => Self { line, column: text[end + 1..].chars().count() },
            None => Self { line, column: self.column + text.chars().count() },
        }
    }

    /// Adds the file, line, column and the text around them to an error at `offset` of a text that begins here.
    pub fn locate(self, error: Error, name: &str, text: &str, offset: usize) -> Error {
        let (before, after) = split(text, offset);
        let Self { line, column } = self.after(before);
        let lead = before.char_indices().rev().take(column.min(LEAD_CHARS)).last();
        let lead = lead.map_or("", |(at, _)| &before[at..]);
        let shown = if column == 0 { EXCERPT_CHARS } else { EXCERPT_CHARS - LEAD_CHARS };
        let rest: String = after.chars().take_while(|&c| c != '\n').take(shown).collect();
        let dots = if column > LEAD_CHARS { "…" } else { "" };
        error
            .at(format!("{name}:{}:{}", line + 1, column + 1))
            .showing(&format!("{dots}{lead}{rest}").replace('\t', " "))
    }
}

/// Splits before the character that holds the byte at `offset`.
pub(super) fn split(text: &str, offset: usize) -> (&str, &str) {
    text.split_at((0..=offset.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0))
}

/// A cell as a spreadsheet names it, such as `B7`. Both numbers count from 0.
pub(super) fn cell_name(row: usize, column: usize) -> String {
    let places = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters: Vec<char> = places.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect();
    format!("{}{}", String::from_iter(letters.iter().rev()), row + 1)
}
