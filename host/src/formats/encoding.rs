//! The one place where bytes become text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result};

/// How many of a file's first bytes tell its encoding, or that it is no text.
pub(super) const SIGNATURE_BYTES: usize = 4;
/// The most bytes of one character.
pub(super) const CHARACTER_BYTES: usize = 4;

/// Both .xlsx and .ods workbooks are zip archives.
pub(super) fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04")
}

/// Refuses a file whose first bytes show that it is no text.
pub(super) fn check_text(head: &[u8]) -> Result<()> {
    match head {
        _ if is_zip(head) => {
            Err(Error::new("it is a workbook or an archive", "unpack it, or save each sheet as CSV"))
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Err(Error::new(
            "it is a workbook in the old .xls format, or with a password",
            "save it as .xlsx with no password, or each sheet as CSV",
        )),
        [0x1f, 0x8b, ..] => Err(Error::new("it is a gzip archive", "unpack it")),
        [0, 0, ..] => Err(not_text()),
        _ => Ok(()),
    }
}

pub(super) fn not_text() -> Error {
    Error::new("this is not valid text", "save the file as UTF-8")
}

/// UTF-16, by its mark or by the zero bytes beside ASCII.
pub(super) fn sixteen_bits(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, _, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, _, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The first place from `at` on that splits no character. `at` is even, and a whole character follows it.
pub(super) fn boundary(encoding: &'static Encoding, bytes: &[u8], at: usize) -> usize {
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let is_low_surrogate = bytes[at + usize::from(encoding == UTF_16LE)] & 0xfc == 0xdc;
        return at + 2 * usize::from(is_low_surrogate);
    }
    let continues = |byte: &&u8| encoding == UTF_8 && **byte & 0xc0 == 0x80;
    at + bytes[at..].iter().take(CHARACTER_BYTES - 1).take_while(continues).count()
}

/// How many more characters beyond ASCII are valid UTF-8 than there are bytes that are not.
pub(super) fn evidence_of_utf8(bytes: &[u8]) -> i64 {
    let valid = |text: &str| text.chars().filter(|c| !c.is_ascii()).count() as i64;
    bytes.utf8_chunks().map(|chunk| valid(chunk.valid()) - chunk.invalid().len() as i64).sum()
}

pub(super) struct Decoded {
    /// With `\n` for every line ending, and U+FFFD for what is not valid.
    pub text: String,
    pub is_broken: bool,
    pub ends_with_return: bool,
}

/// `after_return` says that the bytes before these ended with `\r`, to which a first `\n` belongs.
pub(super) fn decode(encoding: &'static Encoding, bytes: &[u8], after_return: bool) -> Decoded {
    let (decoded, is_broken) = encoding.decode_without_bom_handling(bytes);
    let mut rest = decoded.strip_prefix('\n').filter(|_| after_return).unwrap_or(&decoded);
    let mut text = String::with_capacity(rest.len());
    while let Some(at) = memchr::memchr(b'\r', rest.as_bytes()) {
        text.extend([&rest[..at], "\n"]);
        rest = rest[at + 1..].strip_prefix('\n').unwrap_or(&rest[at + 1..]);
    }
    Decoded { text: text + rest, is_broken, ends_with_return: decoded.ends_with('\r') }
}
