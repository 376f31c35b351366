//! The bytes of an input, kept where any part of them can be read again.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use super::encoding::{SIGNATURE_BYTES, check_text, is_zip};
use crate::error::{Error, Result};
use crate::limits::FILE_BYTES;

/// A pipe that gives more than this is copied to a temporary file.
const SPOOL_BYTES: u64 = 32 << 20;
/// Text can be three times as long as its bytes, and its offsets must fit a `usize`.
const MOST_BYTES: u64 = if usize::BITS < 64 { 1 << 30 } else { FILE_BYTES };

pub(crate) struct Store {
    pub name: String,
    pub len: usize,
    place: Place,
}

enum Place {
    Memory(Vec<u8>),
    File(File),
}

/// The name of a file, or of standard input for `-`, and its bytes to be read once.
pub(super) fn stream(path: &Path) -> Result<(String, Box<dyn Read>)> {
    if path.as_os_str() == "-" {
        return Ok(("standard input".to_owned(), Box::new(io::stdin())));
    }
    let file = File::open(path).map_err(|cause| Error::io("read", path, &cause))?;
    Ok((path.display().to_string(), Box::new(file)))
}

impl Store {
    pub fn new(name: String, bytes: Vec<u8>) -> Self {
        Self { name, len: bytes.len(), place: Place::Memory(bytes) }
    }

    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        // A file that the system makes up as it is read has a length of 0.
        match path.metadata() {
            Ok(found) if path.as_os_str() != "-" && found.is_file() && found.len() > 0 => {
                let file = File::open(path).map_err(|cause| Error::io("read", path, &cause))?;
                Self::of_length(path.display().to_string(), found.len(), Place::File(file))
            }
            _ => stream(path).and_then(|(name, pipe)| Self::spool(name, pipe, SPOOL_BYTES)),
        }
    }

    fn of_length(name: String, length: u64, place: Place) -> Result<Self> {
        if length > MOST_BYTES {
            return Err(too_large(&format!("the limit of {} GiB", MOST_BYTES >> 30)).at(name));
        }
        Ok(Self { name, len: length as usize, place })
    }

    /// Up to `held` bytes stay in memory, and so do more where no temporary file can be made.
    fn spool(name: String, pipe: impl Read, held: u64) -> Result<Self> {
        let failed = |cause| unreadable(&name, &cause);
        let (mut pipe, mut bytes) = (pipe.take(MOST_BYTES + 1), Vec::new());
        pipe.by_ref().take(SIGNATURE_BYTES as u64).read_to_end(&mut bytes).map_err(failed)?;
        if !is_zip(&bytes) {
            check_text(&bytes).map_err(|error| error.at(&name))?;
        }
        let has_more = pipe.by_ref().take(held).read_to_end(&mut bytes).map_err(failed)? as u64 == held;
        let place = match has_more.then(tempfile::tempfile) {
            Some(Ok(mut file)) => {
                file.write_all(&bytes).and_then(|()| io::copy(&mut pipe, &mut file)).map_err(|cause| {
                    let help = "give it as a file, or set TMPDIR to a folder with room for it";
                    Error::new(format!("cannot copy it to a temporary file: {cause}"), help).at(&name)
                })?;
                Place::File(file)
            }
            Some(Err(_)) => pipe.read_to_end(&mut bytes).map(|_| Place::Memory(bytes)).map_err(failed)?,
            None => Place::Memory(bytes),
        };
        Self::of_length(name, MOST_BYTES + 1 - pipe.limit(), place)
    }

    /// The part of the range that lies within the input.
    pub fn read(&self, range: Range<usize>) -> Result<Cow<'_, [u8]>> {
        let range = range.start.min(self.len)..range.end.min(self.len);
        match &self.place {
            Place::Memory(bytes) => Ok(bytes[range].into()),
            Place::File(file) => {
                let (mut file, mut bytes) = (file, vec![0; range.len()]);
                let read = file.seek(SeekFrom::Start(range.start as u64));
                match read.and_then(|_| file.read_exact(&mut bytes)) {
                    Ok(()) => Ok(bytes.into()),
                    Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => Err(self.changed()),
                    Err(cause) => Err(unreadable(&self.name, &cause)),
                }
            }
        }
    }

    pub fn signature(&self) -> Result<Cow<'_, [u8]>> {
        self.read(0..SIGNATURE_BYTES)
    }

    #[cfg(feature = "workbook")]
    pub fn is_zip(&self) -> Result<bool> {
        Ok(is_zip(&self.signature()?))
    }

    pub fn changed(&self) -> Error {
        Error::new("it changed while it was read", "try again once it is written in full").at(&self.name)
    }
}

fn too_large(limit: &str) -> Error {
    let help = "sum repeated rows, leave out the smallest amounts, or split the problem";
    Error::new(format!("it is larger than {limit}"), help)
}

pub(super) fn unreadable(name: &str, cause: &io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::OutOfMemory => too_large("the free memory").at(name),
        _ => Error::io("read", Path::new(name), cause),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_pipe_goes_to_a_file() {
        let bytes = b"name,size\norders,40\n";
        for (held, is_in_memory) in [(3, false), (16, false), (17, true)] {
            let store = Store::spool(String::new(), &bytes[..], held).unwrap();
            assert_eq!(matches!(store.place, Place::Memory(_)), is_in_memory);
            assert_eq!((store.len, &*store.read(2..99).unwrap()), (bytes.len(), &bytes[2..]));
        }
    }
}
