//! Finds what an output's name stands for, and writes there without losing anything of the user's.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::replace;
use super::terminal::write_all;
use crate::error::{Error, Result};

/// As many links as Linux follows in one path.
const MOST_LINKS: usize = 40;

/// A name that was found to be writable.
pub(crate) struct Output {
    /// As the user gave it.
    pub name: PathBuf,
    /// With links followed.
    pub path: PathBuf,
    sink: Sink,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sink {
    /// A file of its own, which may not exist yet.
    Replace,
    Stdout,
    Stderr,
    /// A device, a pipe or another open descriptor. Whoever opened it has decided what it keeps.
    Append,
}

impl Output {
    /// Fails now what would fail after a long search. It leaves nothing behind.
    pub fn new(name: &Path) -> Result<Self> {
        let locate = || {
            if name.is_dir() || name.to_string_lossy().ends_with(std::path::is_separator) {
                return Err(io::ErrorKind::IsADirectory.into());
            }
            let path = resolve(name)?;
            let sink = Sink::of(&path)?;
            if sink == Sink::Replace {
                replace::check(&path)?;
            }
            Ok(Self { name: name.to_owned(), path, sink })
        };
        locate().map_err(|cause| Error::io("write", name, &cause))
    }

    /// Whether writing takes the place of what is there, rather than adding to it.
    pub fn replaces(&self) -> bool {
        self.sink == Sink::Replace
    }

    /// Whether it is the same ordinary file as a path, or will be once it is written. `-` is standard input.
    pub fn is_file(&self, other: &Path) -> bool {
        if other.as_os_str() == "-" {
            return is_open_as(&self.path, Handle::stdin);
        }
        let is_same_path = self.replaces() && resolve(other).is_ok_and(|other| other == self.path);
        is_same_path || (other.is_file() && is_open_as(&self.path, || Handle::from_path(other)))
    }

    pub fn write(&self, contents: &str) -> Result<()> {
        self.write_bytes(contents.as_bytes())
    }

    pub fn write_bytes(&self, bytes: &[u8]) -> Result<()> {
        let append = || File::options().append(true).open(&self.path)?.write_all(bytes);
        match self.sink {
            Sink::Replace => replace::write(&self.path, bytes),
            Sink::Stdout => write_all(io::stdout().lock(), bytes),
            Sink::Stderr => write_all(io::stderr().lock(), bytes),
            Sink::Append => append(),
        }
        .map_err(|cause| Error::io("write", &self.name, &cause))
    }
}

impl Sink {
    fn of(path: &Path) -> io::Result<Self> {
        let own = |number: &str| {
            ["/dev/fd", "/proc/self/fd"].iter().any(|folder| {
                resolve(&Path::new(folder).join(number)).is_ok_and(|descriptor| descriptor == path)
            })
        };
        Ok(if own("1") || is_open_as(path, Handle::stdout) {
            Self::Stdout
        } else if own("2") || is_open_as(path, Handle::stderr) {
            Self::Stderr
        } else if is_descriptor(path) {
            path.metadata().map(|_| Self::Append)?
        } else if path.metadata().is_ok_and(|found| !found.is_file()) {
            Self::Append
        } else {
            Self::Replace
        })
    }
}

/// Whether a path is an ordinary file that the handle is for. Nothing else is opened, since a pipe would block.
fn is_open_as(path: &Path, handle: impl FnOnce() -> io::Result<Handle>) -> bool {
    path.is_file() && Handle::from_path(path).is_ok_and(|own| handle().is_ok_and(|other| own == other))
}

/// For a path whose folder is canonical.
fn is_descriptor(path: &Path) -> bool {
    path.parent().is_some_and(|folder| {
        folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
    })
}

/// Follows links, even to a file that does not exist, but not through an open descriptor to its file.
fn resolve(name: &Path) -> io::Result<PathBuf> {
    let mut path = name.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let folder = folder.canonicalize()?;
        path = folder.join(path.file_name().ok_or(io::ErrorKind::IsADirectory)?);
        match fs::read_link(&path) {
            Ok(target) if !is_descriptor(&path) => path = folder.join(target),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}
