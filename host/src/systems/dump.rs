//! What the readers share: a file of bounded size, JSON within other text, and sizes as servers print them.

use std::path::Path;

use serde::Deserialize;

use crate::error::{Error, Result};
use crate::formats::store::Store;
use crate::formats::{Notation, Source};
use crate::limits::{self, DUMP_BYTES};
use crate::model::decimal::{Decimal, to_fixed};
use crate::text::quoted;

/// The output of one of a system's tools. `-` is standard input.
pub(crate) fn open(path: &Path) -> Result<Source> {
    if path.is_dir() {
        return Err(Error::new("it is a folder", "name the files in it").at(path.display()));
    }
    let store = Store::open(path)?;
    if store.len > DUMP_BYTES {
        let what = format!("it is larger than the limit of {} GiB", DUMP_BYTES >> 30);
        return Err(Error::new(what, "print fewer columns, or a part of the cluster").at(store.name));
    }
    Source::of(store)
}

/// Places an error at a slice of the source's text.
pub(super) fn blame(source: &Source, part: &str, error: Error) -> Error {
    source.locate(error, source.offset_of(part))
}

/// The lines that are neither blank nor comments.
pub(super) fn lines(source: &Source) -> impl Iterator<Item = &str> + Clone {
    source.text.lines().filter(|line| !matches!(line.trim_start().chars().next(), None | Some('#')))
}

/// The JSON value that begins where `part` of the source's text does, and the offset of its end.
pub(super) fn json_at<'a, T: Deserialize<'a>>(
    source: &'a Source,
    part: &str,
    help: &str,
) -> Result<(T, usize)> {
    let start = source.offset_of(part);
    let text = &source.text[start..];
    let mut values = serde_json::Deserializer::from_str(text).into_iter();
    match values.next() {
        Some(Ok(value)) => Ok((value, start + values.byte_offset())),
        Some(Err(cause)) if !cause.is_eof() => {
            let lines = text.split_inclusive('\n').take(cause.line().saturating_sub(1));
            let offset = start + lines.map(str::len).sum::<usize>() + cause.column().saturating_sub(1);
            Err(source.locate(Error::new(json_fault(&cause), help), offset))
        }
        _ => {
            let error = Error::new("the JSON ends too early", "check that the file was saved in full");
            Err(source.locate(error, source.text.trim_end().len()))
        }
    }
}

/// The parser's message without its place, which counts from the start of the value and not of the file.
pub(super) fn json_fault(cause: &serde_json::Error) -> String {
    let message = cause.to_string();
    let message = message.rsplit_once(" at line ").map_or(&*message, |(message, _)| message);
    format!("this JSON is not as expected: {}", message.chars().take(200).collect::<String>())
}

/// Bytes from `4.4kb`, `460 MB` or a bare number of bytes. Elasticsearch and PostgreSQL both count in powers of 1024.
pub(super) fn bytes(text: &str) -> Result<u64> {
    const UNITS: [&str; 6] = ["b", "kb", "mb", "gb", "tb", "pb"];
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = &text[number.len()..];
    let power = match UNITS.iter().position(|known| known.eq_ignore_ascii_case(unit)) {
        None if unit.is_empty() || unit.eq_ignore_ascii_case("bytes") => Some(0),
        power => power,
    };
    let not_a_size =
        || Error::new(format!("{} is not a size", quoted(text)), "give bytes, or a size such as 4.4gb");
    let unit = Decimal::from(1u64 << (10 * power.ok_or_else(not_a_size)?));
    let number = Notation::default().amount(number.trim_end()).map_err(|_| not_a_size())?;
    whole_bytes(&(number * unit))
}

/// Rounded down.
pub(crate) fn whole_bytes(bytes: &Decimal) -> Result<u64> {
    let whole = to_fixed(bytes, 0).and_then(|bytes| u64::try_from(bytes).ok());
    whole.ok_or_else(|| Error::new("this size is over 18 exabytes", "check the number and its unit"))
}

/// A shard's, a partition's or a broker's number, or a port.
pub(super) fn whole<T: std::str::FromStr>(text: &str, what: &str) -> Result<T> {
    let number = text.parse().ok().filter(|_| text.bytes().all(|byte| byte.is_ascii_digit()));
    number.ok_or_else(|| {
        Error::new(format!("{} is not {what}", quoted(text)), "give the tool's output whole and unchanged")
    })
}

/// Refuses one more row where `so_far` are as many as are taken.
pub(super) fn check_rows(so_far: usize) -> Result<()> {
    limits::check(so_far + 1, limits::FRAGMENTS, "rows")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_powers_of_1024() {
        let sizes = ["0b", "79b", "4.5kb", "460 MB", "1.5gb", "2tb", "8192 bytes", "1,234,567", "1pb"];
        let wanted = [0, 79, 4608, 460 << 20, 3 << 29, 2 << 40, 8192, 1_234_567, 1 << 50];
        assert_eq!(sizes.map(|size| bytes(size).unwrap()), wanted);
        for text in ["", "gb", "-1b", "4.4xb", "1,234", "99999pb", "192.0.2.1"] {
            assert!(bytes(text).is_err(), "{text}");
        }
    }
}
