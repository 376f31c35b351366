//! A text of any size, of which only a few blocks are in memory at a time.
//!
//! A first pass settles the encoding and notes where each block begins. Any block can then be decoded alone, so a
//! reader may go through the text several times, and an error can find its line.

use std::io::{self, Cursor, Read};
use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::encoding::{self, CHARACTER_BYTES, Decoded, check_text, not_text, sixteen_bits};
use super::position::{self, EXCERPT_CHARS, Position, cell_name};
use super::store::{Store, unreadable};
use crate::error::{Error, Result};
use crate::model::warning::{Warning, WarningKind};

/// Small enough to stay in the cache. In tests it is tiny, so that their inputs cross blocks.
pub(super) const BLOCK_BYTES: usize = if cfg!(any(test, fuzzing)) { 32 } else { 64 << 10 };

/// Offsets are those of the text in UTF-8, with `\n` for every line ending and no byte-order mark.
pub(crate) struct Document {
    pub name: String,
    /// Set if the encoding was a guess.
    pub warning: Option<Warning>,
    /// It is a workbook's sheet as CSV, with a line for each row.
    pub(super) is_sheet: bool,
    store: Store,
    encoding: &'static Encoding,
    /// Where each block begins, and last where the text ends.
    marks: Vec<Mark>,
}

#[derive(Clone, Copy, Default)]
struct Mark {
    byte: usize,
    offset: usize,
    position: Position,
    after_return: bool,
}

/// What the first pass finds.
#[derive(Default)]
struct Survey {
    /// The offsets of the first thing that is no character, and of the first NUL.
    broken: Option<usize>,
    nul: Option<usize>,
    has_content: bool,
}

impl Document {
    pub fn new(store: Store) -> Result<Self> {
        let head = store.signature()?.into_owned();
        check_text(&head).map_err(|error| error.at(&store.name))?;
        let (name, encoding) = (store.name.clone(), sixteen_bits(&head).unwrap_or(UTF_8));
        let mut document = Self { name, warning: None, is_sheet: false, store, encoding, marks: Vec::new() };
        let mut survey = document.survey()?;
        // Text that mixes UTF-8 with Windows-1252 is damaged.
        let may_be_legacy = document.encoding == UTF_8 && !head.starts_with("\u{feff}".as_bytes());
        if survey.broken.is_some() && may_be_legacy && document.evidence_of_utf8()? < 0 {
            let text = format!("{} is not UTF-8, so it was read as Windows-1252", document.name);
            document.warning = Some(Warning::new(WarningKind::GuessedEncoding, text));
            document.encoding = WINDOWS_1252;
            survey = document.survey()?;
        }
        if let Some(offset) = survey.broken.or(survey.nul) {
            return Err(document.locate(not_text(), offset));
        }
        if !survey.has_content {
            let help = "check that it was saved or exported in full";
            return Err(Error::new("it is empty", help).at(document.name));
        }
        Ok(document)
    }

    /// For CSV with a line for each row of a workbook's sheet.
    #[cfg(feature = "workbook")]
    pub(super) fn into_sheet(self) -> Self {
        Self { is_sheet: true, ..self }
    }

    fn survey(&mut self) -> Result<Survey> {
        let (mut survey, mut mark) = (Survey::default(), Mark::default());
        self.marks = vec![mark];
        while mark.byte < self.store.len {
            let mut bytes = &*self.store.read(mark.byte..mark.byte + 2 * BLOCK_BYTES)?;
            // The last block takes what would be too little for another.
            if mark.byte + bytes.len() < self.store.len {
                bytes = &bytes[..encoding::boundary(self.encoding, bytes, BLOCK_BYTES)];
            }
            let Decoded { text, is_broken, ends_with_return } = self.decode(mark, bytes);
            let broken = is_broken.then(|| text.find(char::REPLACEMENT_CHARACTER)).flatten();
            survey.broken = survey.broken.or(broken.map(|at| mark.offset + at));
            survey.nul = survey.nul.or(memchr::memchr(0, text.as_bytes()).map(|at| mark.offset + at));
            survey.has_content |= !text.trim_start().is_empty();
            mark = Mark {
                byte: mark.byte + bytes.len(),
                offset: mark.offset + text.len(),
                position: mark.position.after(&text),
                after_return: ends_with_return,
            };
            self.marks.push(mark);
        }
        Ok(survey)
    }

    fn evidence_of_utf8(&self) -> Result<i64> {
        let blocks = self.marks.windows(2).map(|ends| self.store.read(ends[0].byte..ends[1].byte));
        blocks.map(|bytes| Ok(encoding::evidence_of_utf8(&bytes?))).sum()
    }

    fn decode(&self, start: Mark, bytes: &[u8]) -> Decoded {
        let mut decoded = encoding::decode(self.encoding, bytes, start.after_return);
        let text = &mut decoded.text;
        if start.offset == 0 {
            text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
        }
        // DOS ends a file with Ctrl-Z.
        if start.byte + bytes.len() == self.store.len {
            text.truncate(text.trim_end_matches('\u{1a}').len());
        }
        decoded
    }

    fn block(&self, number: usize) -> Result<String> {
        let (start, end) = (self.marks[number], self.marks[number + 1]);
        let text = self.decode(start, &self.store.read(start.byte..end.byte)?).text;
        if text.len() == end.offset - start.offset { Ok(text) } else { Err(self.store.changed()) }
    }

    /// The number of the block that holds an offset.
    fn block_at(&self, offset: usize) -> usize {
        self.marks[..self.marks.len() - 1].partition_point(|mark| mark.offset <= offset).saturating_sub(1)
    }

    pub(super) fn len(&self) -> usize {
        self.marks[self.marks.len() - 1].offset
    }

    pub(super) fn end(&self) -> Position {
        self.marks[self.marks.len() - 1].position
    }

    /// The whole text, a block at a time.
    pub(super) fn blocks(&self) -> impl Iterator<Item = Result<String>> {
        (0..self.marks.len() - 1).map(|number| self.block(number))
    }

    /// The blocks that cover a range, and where they begin.
    fn around(&self, range: Range<usize>) -> Result<(Mark, String)> {
        let (first, mut text) = (self.block_at(range.start), String::new());
        let end = (self.block_at(range.end) + 1).min(self.marks.len() - 1);
        let room = text.try_reserve_exact(self.marks[end].offset - self.marks[first].offset);
        room.map_err(|cause| unreadable(&self.name, &cause.into()))?;
        (first..end).try_for_each(|number| self.block(number).map(|block| text += &block))?;
        Ok((self.marks[first], text))
    }

    /// The part of the range that lies within the text. An end within a character is moved to its start.
    pub(super) fn read(&self, range: Range<usize>) -> Result<String> {
        let (start, mut text) = self.around(range.clone())?;
        text.truncate(position::split(&text, range.end - start.offset).0.len());
        text.drain(..position::split(&text, range.start - start.offset).0.len());
        Ok(text)
    }

    /// The text from an offset on. What it fails with holds an [`Error`].
    pub(super) fn reader(&self, offset: usize) -> impl Read {
        let number = self.block_at(offset);
        let blocks = (number..self.marks.len() - 1).map(move |number| {
            let mut block = Cursor::new(self.block(number)?);
            block.set_position(offset.saturating_sub(self.marks[number].offset) as u64);
            Ok(block)
        });
        Reader { blocks, block: Cursor::default() }
    }

    /// Adds the file, line, column and the text around them to an error.
    pub(super) fn locate(&self, error: Error, offset: usize) -> Error {
        let reach = EXCERPT_CHARS * CHARACTER_BYTES;
        match self.around(offset.saturating_sub(reach)..offset + reach) {
            Ok((start, text)) => start.position.locate(error, &self.name, &text, offset - start.offset),
            Err(failure) => failure,
        }
    }

    /// As `locate`, for a row or a cell as `find_row` takes it.
    pub(super) fn locate_row(&self, error: Error, offset: usize, column: Option<usize>) -> Error {
        let (offset, place) = self.find_row(offset, column);
        self.locate(error.at(place), offset)
    }

    /// The offset and the place of the row of a table that is the first from `offset` on, or of one of its cells.
    pub(super) fn find_row(&self, offset: usize, column: Option<usize>) -> (usize, String) {
        let bytes = io::BufReader::new(self.reader(offset)).bytes();
        let offset = offset + bytes.take_while(|byte| matches!(byte, Ok(b'\n'))).count();
        let Ok((start, text)) = self.around(offset..offset) else { return (offset, self.name.clone()) };
        let row = start.position.after(position::split(&text, offset - start.offset).0).line;
        let place = match (self.is_sheet, column) {
            (false, None) => format!(":{}", row + 1),
            (false, Some(column)) => format!(":{}, column {}", row + 1, column + 1),
            (true, None) => format!(", row {}", row + 1),
            (true, Some(column)) => format!(", cell {}", cell_name(row, column)),
        };
        (offset, self.name.clone() + &place)
    }
}

struct Reader<I> {
    blocks: I,
    block: Cursor<String>,
}

impl<I: Iterator<Item = Result<Cursor<String>>>> Read for Reader<I> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.block.position() >= self.block.get_ref().len() as u64 {
            let Some(block) = self.blocks.next() else { break };
            self.block = block.map_err(io::Error::other)?;
        }
        self.block.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    fn open(bytes: Vec<u8>) -> Result<Document> {
        Document::new(Store::new("f".to_owned(), bytes))
    }

    #[test]
    fn blocks_change_neither_the_text_nor_an_error() {
        let parts = ["a", "b,", "é", "€", "𝄞", "\n", "\r", "\r\n", "\t", "0123456789012345678901234567890"];
        let mut random = Random::new(1);
        for round in 0..600 {
            let written: String = (0..random.below(90)).map(|_| parts[random.below(parts.len())]).collect();
            let text = format!("x{written}").replace("\r\n", "\n").replace('\r', "\n");
            let marked = format!("\u{feff}x{written}\u{1a}");
            let document = open(match round % 3 {
                0 => marked.into(),
                1 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                _ => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            })
            .unwrap();
            let (offset, mut rest) = (random.below(text.len() + 1), Vec::new());
            document.reader(offset).read_to_end(&mut rest).unwrap();
            assert_eq!(rest, text.as_bytes()[offset..]);
            assert_eq!(document.read(offset..usize::MAX).unwrap(), position::split(&text, offset).1);
            assert_eq!(
                document.locate(not_text(), offset).to_string(),
                Position::default().locate(not_text(), "f", &text, offset).to_string()
            );
        }
    }

    #[test]
    fn the_whole_file_decides_its_encoding() {
        let padding = "name\n".repeat(40);
        let legacy = open([padding.as_bytes(), b"d\xe9p\xf4t"].concat()).unwrap();
        assert!(legacy.warning.is_some() && legacy.read(0..999).unwrap().ends_with("\ndépôt"));
        let mixed = open([b"a\xe9\n", padding.as_bytes(), "dépôt".as_bytes()].concat());
        assert!(mixed.is_err_and(|error| error.to_string().starts_with("f:1:2: this is not valid text")));
    }

    #[test]
    fn a_file_that_changes_is_an_error() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, "a\n".repeat(100)).unwrap();
        let document = Document::new(Store::open(file.path()).unwrap()).unwrap();
        for other in ["a\n".repeat(50), "\r\n".repeat(100)] {
            std::fs::write(&file, other).unwrap();
            assert!(document.read(0..200).is_err_and(|error| error.to_string().contains("it changed")));
        }
    }
}
