//! Text in memory that knows its place in a file: all of a small file, or a part of a large one.

use std::path::Path;
use std::sync::Arc;

use super::document::Document;
use super::outline::long_lists;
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
    /// The offset in the document at which the text begins.
    start: usize,
    gaps: Vec<Gap>,
}

/// The items of a long list, which the text leaves out.
struct Gap {
    /// The offset in the text of the list's opening bracket.
    list: usize,
    /// As [`long_lists`] gives them.
    cuts: Vec<usize>,
}

impl Gap {
    fn len(&self) -> usize {
        self.cuts[self.cuts.len() - 1] - self.cuts[0] - 1
    }
}

impl Source {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        Self::of(Store::open(path)?)
    }

    pub fn of(store: Store) -> Result<Self> {
        #[cfg(feature = "workbook")]
        if store.is_zip()? {
            return Self::whole(super::workbook::read_table(&store)?);
        }
        Self::whole(Document::new(store)?)
    }

    #[cfg(any(test, fuzzing))]
    pub fn decode(name: String, bytes: Vec<u8>) -> Result<Self> {
        Self::whole(Document::new(Store::new(name, bytes))?)
    }

    pub(super) fn whole(document: Document) -> Result<Self> {
        let text = document.read(0..document.len())?;
        Ok(Self::part(&document.into(), 0, text))
    }

    /// JSON in which each long list stands as `[]`. See [`batches`](Self::batches).
    pub(super) fn outline(document: Document) -> Result<Self> {
        let (mut text, mut gaps, mut rest) = (String::new(), Vec::new(), 0);
        for cuts in long_lists(&document)? {
            text += &document.read(rest..cuts[0] + 1)?;
            rest = cuts[cuts.len() - 1];
            gaps.push(Gap { list: text.len() - 1, cuts });
        }
        text += &document.read(rest..document.len())?;
        Ok(Self { gaps, ..Self::part(&document.into(), 0, text) })
    }

    fn part(document: &Arc<Document>, start: usize, text: String) -> Self {
        let (name, warning) = (document.name.clone(), document.warning.clone());
        Self { name, text, warning, document: document.clone(), start, gaps: Vec::new() }
    }

    /// The items that an outline leaves out of one of its lists, as several lists.
    pub(super) fn batches(&self, list: &str) -> Option<impl Iterator<Item = Result<Self>>> {
        let gap = self.gaps.iter().find(|gap| gap.list == self.offset_of(list))?;
        // A bracket takes the place of the comma at each end, so offsets are kept.
        Some(gap.cuts.windows(2).map(|ends| {
            let items = self.document.read(ends[0] + 1..ends[1])?;
            Ok(Self::part(&self.document, ends[0], format!("[{items}]")))
        }))
    }

    /// The file that the text is, or is a part of.
    pub(super) fn document(&self) -> &Document {
        &self.document
    }

    /// Where a slice of the text begins.
    pub fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr())
    }

    /// Adds the file, line, column and the text around them to an error.
    pub fn locate(&self, error: Error, offset: usize) -> Error {
        let left_out: usize = self.gaps.iter().filter(|gap| gap.list < offset).map(Gap::len).sum();
        self.document.locate(error, self.start + left_out + offset)
    }
}

impl From<Source> for Arc<Document> {
    fn from(source: Source) -> Self {
        source.document
    }
}
