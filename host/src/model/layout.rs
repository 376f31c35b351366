//! The sites of every fragment's copies.

use std::ops::Index;

use smallvec::SmallVec;

use crate::prefetch::prefetch;
use crate::rows::Rows;

/// One fragment's sites, the primary first.
pub(crate) type Sites = SmallVec<[u16; 8]>;

/// Indexing gives a fragment's sites, the primary first.
#[derive(Clone, Debug)]
pub(crate) enum Layout {
    /// One site for each fragment.
    Single(Vec<u16>),
    /// Any number, which is 0 for a fragment that is not placed.
    Copies(Rows<u16>),
}

impl Index<usize> for Layout {
    type Output = [u16];

    #[inline(always)]
    fn index(&self, fragment: usize) -> &[u16] {
        match self {
            Self::Single(sites) => std::slice::from_ref(&sites[fragment]),
            Self::Copies(rows) => &rows[fragment],
        }
    }
}

impl From<&[u16]> for Layout {
    fn from(sites: &[u16]) -> Self {
        Self::Single(sites.to_vec())
    }
}

impl<R: AsRef<[u16]>> FromIterator<R> for Layout {
    fn from_iter<I: IntoIterator<Item = R>>(fragments: I) -> Self {
        let mut rows = Rows::default();
        fragments.into_iter().for_each(|sites| rows.push(sites.as_ref().iter().copied()));
        if rows.iter().all(|sites| sites.len() == 1) { Self::Single(rows.items) } else { Self::Copies(rows) }
    }
}

impl PartialEq for Layout {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Layout {
    /// The number of fragments.
    pub fn len(&self) -> usize {
        match self {
            Self::Single(sites) => sites.len(),
            Self::Copies(rows) => rows.len(),
        }
    }

    #[inline(always)]
    pub fn primary(&self, fragment: usize) -> Option<u16> {
        self[fragment].first().copied()
    }

    #[inline(always)]
    pub fn prefetch(&self, fragment: usize) {
        match self {
            Self::Single(sites) => prefetch(sites, fragment),
            Self::Copies(rows) => rows.prefetch_range(fragment),
        }
    }

    /// Makes the copy on a site the primary.
    pub fn promote(&mut self, fragment: usize, site: u16) {
        let (slot, Self::Copies(rows)) = (self[fragment].iter().position(|&held| held == site), self) else {
            return;
        };
        let first = rows.range(fragment).start;
        rows.items.swap(first, first + slot.unwrap_or(0));
    }

    /// Each fragment's primary, if all have one.
    pub fn primaries(&self) -> Option<Vec<u16>> {
        (0..self.len()).map(|fragment| self.primary(fragment)).collect()
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u16]> + Clone {
        (0..self.len()).map(|fragment| &self[fragment])
    }

    /// Each copy, as its fragment and its site.
    pub fn copies(&self) -> impl Iterator<Item = (usize, u16)> + Clone {
        self.iter().enumerate().flat_map(|(fragment, sites)| sites.iter().map(move |&site| (fragment, site)))
    }
}
