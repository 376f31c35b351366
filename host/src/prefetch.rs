//! Software prefetching, for passes that jump about a table larger than the cache.
//!
//! Users number their fragments in any order, so a pass over the traffic misses the cache at nearly every row. Left to
//! itself, a core overlaps only a few misses, and at ten million fragments such a pass takes three times as long.

pub(crate) use prefetch_index::prefetch_index as prefetch;

/// Items between a prefetch and its use: enough to cover a load from memory at a few nanoseconds an item.
pub(crate) const LOOKAHEAD: usize = 64;
/// Nodes between one stage of a prefetch and the next. Visiting them takes about as long as a load from memory.
const STAGE_NODES: usize = 6;
const CACHE_LINE_BYTES: usize = 64;

/// The items in order. `fetch` gets each of them [`LOOKAHEAD`] items before its turn.
#[inline(always)]
pub(crate) fn prefetched<T>(items: &[T], fetch: impl Fn(&T)) -> impl Iterator<Item = &T> {
    items.iter().enumerate().map(move |(at, item)| {
        items.get(at + LOOKAHEAD).into_iter().for_each(&fetch);
        item
    })
}

/// Fetching a node's neighbours takes three stages, each of which needs the data of the one before: where its edges
/// start, the edges, and their far ends. Of the nodes still to visit, this gives the one that is due for each stage.
#[inline(always)]
pub(crate) fn stages(to_visit: &[u32]) -> [Option<usize>; 3] {
    let ahead = |stages: usize| to_visit.get(stages * STAGE_NODES).map(|&node| node as usize);
    [ahead(3), ahead(2), ahead(1)]
}

/// Fetches up to three cache lines of a short list. The processor's own prefetcher takes over in a long one.
#[inline(always)]
pub(crate) fn prefetch_list<T>(items: &[T]) {
    let last = items.len().saturating_sub(1);
    for at in [0, last.min(CACHE_LINE_BYTES / size_of::<T>()), last] {
        prefetch(items, at);
    }
}
