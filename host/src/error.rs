//! Errors that say where, what, and what to do.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

use crate::text::printable;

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

    /// Says which thing it is about.
    pub(crate) fn about(mut self, subject: impl Display) -> Self {
        self.0.what = format!("for {subject}, {}", self.0.what);
        self
    }

    #[cfg(feature = "systems")]
    pub(crate) fn with_help(mut self, help: impl Display) -> Self {
        self.0.help = help.to_string();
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
