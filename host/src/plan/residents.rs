//! Each site's copies in order of size, so that choosing one to park needs no scan of the site.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Included, Unbounded};
use std::ops::RangeInclusive;

use super::itinerary::Itinerary;

/// A copy's need, and its number.
type Key = (i128, Reverse<usize>);

/// The lowest key with this need.
fn lowest(need: i128) -> Key {
    (need, Reverse(usize::MAX))
}

/// One site's copies: those that have yet to move, and those that have arrived.
type Shelves = [BTreeSet<Key>; 2];

pub(super) struct Residents<'t> {
    target: &'t [u16],
    /// Resource × site. A resource is indexed only once some site has lacked it.
    indexes: Vec<Option<Vec<Shelves>>>,
}

impl<'t> Residents<'t> {
    pub fn new(target: &'t [u16], resources: usize) -> Self {
        Self { target, indexes: vec![None; resources] }
    }

    /// Must be told of each change to the itinerary.
    pub fn relocate(
        &mut self,
        itinerary: &Itinerary<'_, '_>,
        copy: usize,
        from: Option<u16>,
        to: Option<u16>,
    ) {
        let shelf = |site: u16| usize::from(site == self.target[copy]);
        for (index, need) in self.indexes.iter_mut().zip(itinerary.needs(copy)) {
            if let Some(index) = index {
                from.into_iter().for_each(|from| {
                    _ = index[usize::from(from)][shelf(from)].remove(&(need, Reverse(copy)))
                });
                to.into_iter()
                    .for_each(|to| _ = index[usize::from(to)][shelf(to)].insert((need, Reverse(copy))));
            }
        }
    }

    /// Those that have yet to move and then the others, each in order of size.
    pub fn all(&mut self, itinerary: &Itinerary<'_, '_>, site: u16) -> Vec<usize> {
        let index = self.indexes[0].get_or_insert_with(|| index(itinerary, self.target, 0));
        index[usize::from(site)].iter().flatten().map(|key| key.1.0).collect()
    }

    /// The next resident to try, of those whose need is in `needs`.
    pub fn next(
        &mut self,
        itinerary: &Itinerary<'_, '_>,
        cursor: &mut Cursor,
        needs: RangeInclusive<i128>,
    ) -> Option<usize> {
        let index = self.indexes[cursor.resource]
            .get_or_insert_with(|| index(itinerary, self.target, cursor.resource));
        let shelf = &index[usize::from(cursor.site)][usize::from(cursor.has_arrived)];
        let key = cursor.large_enough(shelf, &needs).or_else(|| cursor.too_small(shelf, &needs))?;
        cursor.last = Some(key);
        Some(key.1.0)
    }
}

fn index(itinerary: &Itinerary<'_, '_>, target: &[u16], resource: usize) -> Vec<Shelves> {
    let mut keys = vec![[Vec::new(), Vec::new()]; itinerary.cluster.instance.n];
    for (j, site) in itinerary.sites.iter().enumerate().filter_map(|(j, site)| Some((j, (*site)?))) {
        keys[usize::from(site)][usize::from(site == target[j])]
            .push((itinerary.need(j, resource), Reverse(j)));
    }
    keys.into_iter().map(|shelves| shelves.map(BTreeSet::from_iter)).collect()
}

/// Goes through a site's residents by best fit: from the smallest that makes up what is lacking to the largest, and
/// then down through the smaller ones. It stays valid while copies come and go.
pub(super) struct Cursor {
    pub site: u16,
    pub resource: usize,
    pub lack: i128,
    /// Whether it goes through those that have arrived, or those that have yet to move.
    pub has_arrived: bool,
    pub last: Option<Key>,
}

impl Cursor {
    fn large_enough(&self, shelf: &BTreeSet<Key>, needs: &RangeInclusive<i128>) -> Option<Key> {
        let start = match self.last {
            None => Included(lowest(self.lack)),
            Some(last) if last.0 >= self.lack => Excluded(last),
            Some(_) => return None,
        };
        shelf.range((start, Unbounded)).next().copied().filter(|key| needs.contains(&key.0))
    }

    fn too_small(&self, shelf: &BTreeSet<Key>, needs: &RangeInclusive<i128>) -> Option<Key> {
        let last = self.last.filter(|last| last.0 < self.lack && needs.contains(&last.0));
        let equal = last
            .and_then(|last| shelf.range((Excluded(last), Unbounded)).next().filter(|key| key.0 == last.0));
        equal.copied().or_else(|| {
            let above = last.map_or(self.lack.min(needs.end().saturating_add(1)), |last| last.0);
            let (need, _) = shelf.range(..lowest(above)).next_back().filter(|key| needs.contains(&key.0))?;
            shelf.range(lowest(*need)..).next().copied()
        })
    }
}
