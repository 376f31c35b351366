//! A text that is held whole, for the formats whose files are small.

use std::path::Path;
use std::sync::Arc;

use super::document::Document;
use super::store::Store;
use crate::error::{Error, Result};
use crate::model::warning::Warning;

/// A file's text, with `\n` for every line ending.
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    /// Set if the encoding was a guess.
    pub warning: Option<Warning>,
    document: Arc<Document>,
}

impl Source {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let store = Store::open(path)?;
        #[cfg(feature = "workbook")]
        if store.is_zip()? {
            return Self::whole(super::workbook::read_table(&store)?);
        }
        Self::whole(Document::new(store)?)
    }

    #[cfg(fuzzing)]
    pub fn decode(name: String, bytes: Vec<u8>) -> Result<Self> {
        Self::whole(Document::new(Store::new(name, bytes))?)
    }

    pub(super) fn whole(document: Document) -> Result<Self> {
        let (name, warning) = (document.name.clone(), document.warning.clone());
        Ok(Self { name, text: document.read(0..document.len())?, warning, document: document.into() })
    }

    /// Where a slice of the text begins.
    pub fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr())
    }

    /// Adds the file, line, column and the text around them to an error.
    pub fn locate(&self, error: Error, offset: usize) -> Error {
        self.document.locate(error, offset)
    }
}

impl From<Source> for Arc<Document> {
    fn from(source: Source) -> Self {
        source.document
    }
}
