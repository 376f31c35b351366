//! A text file as a stream of lines, in the encodings and line endings that `Source` takes.

use std::fmt::Display;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::{Error, Result};
use crate::formats::encoding::{SIGNATURE_BYTES, check_text, sixteen_bits};
use crate::formats::number::Notation;
use crate::limits::LINE_BYTES;
use crate::text::quoted;

/// Small enough to stay in the cache between being read and being parsed.
const BLOCK_BYTES: usize = 128 << 10;
const EXCERPT_BYTES: usize = 110;
/// Any number of this many digits fits an `i64`.
const MOST_DIGITS: usize = 18;

pub(super) struct Lines<'a> {
    pub name: String,
    reader: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// What has been read and not yet given out.
    unread: Range<usize>,
    is_at_end: bool,
    /// The last line ended with `\r`, so a `\n` may still belong to it.
    after_return: bool,
    /// Of the last line that was given out, counted from 1.
    pub number: usize,
}

/// One line, and how far its words have been read.
pub(super) struct Line<'a> {
    name: &'a str,
    pub number: usize,
    text: &'a [u8],
    /// The text and what follows it in the buffer, so that eight bytes can be read at once near its end too.
    ahead: &'a [u8],
    at: usize,
}

impl<'a> Lines<'a> {
    pub fn new(name: String, mut reader: impl Read + 'a) -> Result<Self> {
        let mut head = Vec::new();
        reader
            .by_ref()
            .take(SIGNATURE_BYTES as u64)
            .read_to_end(&mut head)
            .map_err(|cause| Error::io("read", Path::new(&name), &cause))?;
        check_text(&head).map_err(|error| error.at(&name))?;
        let (encoding, reader) = (sixteen_bits(&head), io::Cursor::new(head).chain(reader));
        let reader =
            Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).utf8_passthru(true).build(reader));
        let buffer = vec![0; BLOCK_BYTES];
        let mut lines =
            Self { name, reader, buffer, unread: 0..0, is_at_end: false, after_return: false, number: 0 };
        lines.fill()?;
        while lines.buffer[lines.unread.clone()].starts_with("\u{feff}".as_bytes()) {
            lines.unread.start += '\u{feff}'.len_utf8();
        }
        Ok(lines)
    }

    /// The first block of the text, until a line is taken.
    pub fn head(&self) -> String {
        String::from_utf8_lossy(&self.buffer[self.unread.clone()]).into_owned()
    }

    /// Moves what is unread to the front, and fills the rest of the buffer.
    fn fill(&mut self) -> Result<()> {
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        if self.unread.end >= LINE_BYTES {
            let what = format!("this line is longer than the limit of {} MiB", LINE_BYTES >> 20);
            return Err(self.error_at(self.number + 1, what, "check that the file has its line endings"));
        }
        self.buffer.resize(self.buffer.len().max(2 * self.unread.end), 0);
        while self.unread.end < self.buffer.len() && !self.is_at_end {
            match self.reader.read(&mut self.buffer[self.unread.end..]) {
                Ok(count) => (self.unread.end, self.is_at_end) = (self.unread.end + count, count == 0),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(Error::io("read", Path::new(&self.name), &cause)),
            }
        }
        // DOS ends a file with Ctrl-Z.
        while self.is_at_end && self.buffer[self.unread.clone()].ends_with(b"\x1a") {
            self.unread.end -= 1;
        }
        Ok(())
    }

    fn advance(&mut self) -> Result<Option<Range<usize>>> {
        loop {
            if !self.unread.is_empty() && std::mem::take(&mut self.after_return) {
                self.unread.start += usize::from(self.buffer[self.unread.start] == b'\n');
            }
            let Range { start, end } = self.unread;
            let stop = match memchr::memchr2(b'\n', b'\r', &self.buffer[start..end]) {
                Some(length) => start + length,
                None if !self.is_at_end => {
                    self.fill()?;
                    continue;
                }
                None if start == end => return Ok(None),
                None => end,
            };
            self.after_return = stop < end && self.buffer[stop] == b'\r';
            (self.unread.start, self.number) = (end.min(stop + 1), self.number + 1);
            return Ok(Some(start..stop));
        }
    }

    /// The next line that is no comment. It may be blank.
    pub fn next(&mut self) -> Result<Option<Line<'_>>> {
        self.next_where(|_| true)
    }

    /// The next line that is neither a comment nor blank.
    pub fn next_filled(&mut self) -> Result<Option<Line<'_>>> {
        self.next_where(|first| first.is_some())
    }

    fn next_where(&mut self, is_wanted: impl Fn(Option<&u8>) -> bool) -> Result<Option<Line<'_>>> {
        while let Some(range) = self.advance()? {
            let first = self.buffer[range.clone()].trim_ascii_start().first();
            if !matches!(first, Some(b'%' | b'#')) && is_wanted(first) {
                let (ahead, text) = (&self.buffer[range.start..self.unread.end], &self.buffer[range]);
                return Ok(Some(Line { name: &self.name, number: self.number, text, ahead, at: 0 }));
            }
        }
        Ok(None)
    }

    pub fn error_at(&self, line: usize, what: impl Display, help: impl Display) -> Error {
        Error::new(what, help).at(format!("{}:{line}", self.name))
    }
}

impl<'a> Line<'a> {
    /// Places an error on this line.
    pub fn blame(&self, error: Error) -> Error {
        let start = self.at.saturating_sub(EXCERPT_BYTES / 2);
        let excerpt = String::from_utf8_lossy(&self.text[start..self.text.len().min(start + EXCERPT_BYTES)]);
        let dots = if start > 0 { "…" } else { "" };
        error
            .at(format!("{}:{}", self.name, self.number))
            .showing(&format!("{dots}{excerpt}").replace('\t', " "))
    }

    pub fn error(&self, what: impl Display, help: impl Display) -> Error {
        self.blame(Error::new(what, help))
    }

    pub fn word(&mut self) -> Option<&'a [u8]> {
        let rest = self.text[self.at..].trim_ascii_start();
        let length = rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len());
        self.at = self.text.len() - rest.len() + length;
        (length > 0).then(|| &rest[..length])
    }

    /// The next word, if it is plain digits. If not, it stays to be read.
    #[inline(always)]
    pub fn digits(&mut self) -> Option<usize> {
        let start = self.at + usize::from(self.ahead.get(self.at) == Some(&b' '));
        match self.ahead[start..].first_chunk().and_then(|&bytes| short_number(bytes)) {
            Some((number, length)) => {
                self.at = start + length;
                Some(number)
            }
            None if self.at == self.text.len() => None,
            None => self.any_digits(),
        }
    }

    fn any_digits(&mut self) -> Option<usize> {
        let (text, mut at, mut number) = (self.text, self.at, 0u64);
        while text.get(at) == Some(&b' ') {
            at += 1;
        }
        let start = at;
        while let Some(digit @ b'0'..=b'9') = text.get(at) {
            (number, at) = (number.wrapping_mul(10).wrapping_add((digit - b'0').into()), at + 1);
        }
        let is_plain =
            (1..=MOST_DIGITS).contains(&(at - start)) && text.get(at).is_none_or(u8::is_ascii_whitespace);
        let number = usize::try_from(number).ok().filter(|_| is_plain)?;
        self.at = at;
        Some(number)
    }

    /// The next word as a whole number that is not negative, or `None` at the end of the line.
    #[inline(always)]
    pub fn whole(&mut self) -> Result<Option<usize>> {
        match self.digits() {
            None if self.at < self.text.len() => self.whole_in_any_form(),
            number => Ok(number),
        }
    }

    #[cold]
    fn whole_in_any_form(&mut self) -> Result<Option<usize>> {
        let Some(word) = self.word().map(String::from_utf8_lossy) else { return Ok(None) };
        let number = Notation::default().count(&word).map_err(|error| self.blame(error))?;
        if number == usize::MAX || number.checked_ilog10() >= Some(MOST_DIGITS as u32) {
            return Err(self.error(format!("{} is out of range", quoted(&word)), "use a larger unit"));
        }
        Ok(Some(number))
    }

    /// As `whole`, for a number that must be there.
    #[inline(always)]
    pub fn required(&mut self, what: &str, help: &str) -> Result<usize> {
        self.whole()?.ok_or_else(|| self.missing(what, help))
    }

    #[cold]
    fn missing(&self, what: &str, help: &str) -> Error {
        self.error(format!("{what} is missing"), help)
    }

    /// Checks that nothing more is on the line.
    pub fn end(&mut self, help: &str) -> Result<()> {
        match self.word() {
            Some(word) => {
                Err(self
                    .error(format!("{} is one word too many", quoted(&String::from_utf8_lossy(word))), help))
            }
            None => Ok(()),
        }
    }

    /// A vertex as the file counts it, from 1, becomes its index.
    #[inline]
    pub fn vertex(&self, number: usize, vertices: usize) -> Result<usize> {
        if (1..=vertices).contains(&number) {
            return Ok(number - 1);
        }
        Err(self.error(
            format!("there is no vertex {number}"),
            format!("number the vertices from 1 to {vertices}"),
        ))
    }
}

/// The value and length of up to seven digits that white space follows. All eight bytes are handled at once, as
/// the lanes of one integer, because a loop over numbers of mixed lengths is slowed by its mispredicted end.
#[inline]
fn short_number(bytes: [u8; 8]) -> Option<(usize, usize)> {
    let each = |byte: u8| u64::from_le_bytes([byte; 8]);
    let lanes = u64::from_le_bytes(bytes) ^ each(b'0');
    let above_nine = (lanes.wrapping_add(each(0x80 - 10)) | lanes) & each(0x80);
    let length = above_nine.trailing_zeros() as usize / 8;
    if length == 0 || !bytes.get(length)?.is_ascii_whitespace() {
        return None;
    }
    // With zeros in front, neighbouring lanes join into numbers of two, four and eight digits.
    let ones = lanes << (8 * (8 - length));
    let twos = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    Some((((fours & 0xffff) * 10_000 + (fours >> 32)) as usize, length))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_numbers_are_those_that_parse_gives() {
        for text in ["0", "9", "10", "909", "00123", "999999", "1234567", "9999999"] {
            for next in 0..=u8::MAX {
                let mut bytes = [0xff; 8];
                bytes[..text.len()].copy_from_slice(text.as_bytes());
                bytes[text.len()] = next;
                let expected = next.is_ascii_whitespace().then(|| (text.parse().unwrap(), text.len()));
                assert_eq!(short_number(bytes), expected, "{bytes:?}");
            }
        }
    }
}
