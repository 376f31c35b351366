//! The traffic between different fragments, in integers.

use std::borrow::Cow;
use std::ops::Range;

use super::scale::fixed;
use crate::model::flows::Flows;
use crate::prefetch::prefetch_list;

/// The traffic from one fragment to another.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    from: u32,
    to: u32,
    amount: u32,
}

impl Link {
    pub fn from(self) -> usize {
        self.from as usize
    }

    pub fn to(self) -> usize {
        self.to as usize
    }

    /// It may have been rounded down to 0, and still needs its link.
    pub fn amount(self) -> i64 {
        self.amount.into()
    }
}

/// In order of sender and then receiver, with no pair twice. Rows that the problem has in that form, as a METIS graph's
/// are, share its memory.
pub(crate) struct Links<'a> {
    senders: Cow<'a, [u32]>,
    receivers: Cow<'a, [u32]>,
    /// One for each link, or a single one that all links have.
    amounts: Vec<u32>,
}

impl<'a> Links<'a> {
    /// Amounts get `places` decimal places.
    pub(super) fn new(flows: &'a Flows, places: i64) -> Self {
        let (senders, receivers) = (flows.senders(), flows.receivers());
        let pairs = || senders.iter().zip(receivers);
        if pairs().is_sorted_by(|a, b| a < b) && pairs().all(|(from, to)| from != to) {
            let amounts =
                flows.amounts().iter().take(if flows.amounts().is_uniform() { 1 } else { flows.len() });
            let amounts = amounts.map(|amount| fixed(amount, places) as u32).collect();
            return Self { senders: senders.into(), receivers: receivers.into(), amounts };
        }
        let links = sorted(flows, places);
        let column = |cell: fn(&Link) -> u32| Vec::from_iter(links.iter().map(cell));
        let (senders, receivers) = (column(|link| link.from).into(), column(|link| link.to).into());
        Self { senders, receivers, amounts: column(|link| link.amount) }
    }

    pub fn len(&self) -> usize {
        self.senders.len()
    }

    pub fn is_empty(&self) -> bool {
        self.senders.is_empty()
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> Link {
        Link { from: self.senders[row], to: self.receivers[row], amount: self.amount(row) }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Link> + Clone {
        (0..self.len()).map(|row| self.get(row))
    }

    pub fn receivers(&self) -> &[u32] {
        &self.receivers
    }

    #[inline(always)]
    pub fn amount(&self, row: usize) -> u32 {
        self.amounts[row.min(self.amounts.len() - 1)]
    }

    /// Fetches the receivers and amounts of a few rows into the cache.
    #[inline(always)]
    pub fn prefetch(&self, rows: Range<usize>) {
        self.amounts.get(rows.clone()).into_iter().for_each(prefetch_list);
        prefetch_list(&self.receivers[rows]);
    }
}

/// Without what fragments send to themselves, and with the rows of one pair added up.
fn sorted(flows: &Flows, places: i64) -> Vec<Link> {
    let mut links = Vec::with_capacity(flows.len());
    for flow in flows.iter().filter(|flow| flow.from != flow.to) {
        let amount = fixed(flow.amount, places) as u32;
        links.push(Link { from: flow.from as u32, to: flow.to as u32, amount });
    }
    // Rows often come in order of their senders, and then each sender's few are all that needs sorting.
    if links.is_sorted_by_key(|link| link.from) {
        let senders = links.chunk_by_mut(|a, b| a.from == b.from);
        senders.for_each(|links| links.sort_unstable_by_key(|link| link.to));
    } else {
        links.sort_unstable_by_key(|link| u64::from(link.from) << 32 | u64::from(link.to));
    }
    links.dedup_by(|link, kept| {
        let is_repeat = (link.from, link.to) == (kept.from, kept.to);
        kept.amount += if is_repeat { link.amount } else { 0 };
        is_repeat
    });
    links
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::random::Random;

    #[test]
    fn rows_in_any_order_come_out_sorted_and_added_up() {
        let (mut random, mut shared) = (Random::new(1), 0);
        for _ in 0..2000 {
            let (largest, mut flows, mut sums) = (random.up_to(2), Flows::default(), BTreeMap::new());
            for _ in 0..random.below(5) {
                let (from, to, amount) = (random.below(4), random.below(4), i64::from(random.up_to(largest)));
                flows.push(from, to, amount);
                *sums.entry((from, to)).or_insert(0) += 10 * amount;
            }
            sums.retain(|(from, to), _| from != to);
            let links = Links::new(&flows, 1);
            assert!(links.iter().map(|link| ((link.from(), link.to()), link.amount())).eq(sums), "{flows:?}");
            shared += u32::from(links.len() > 1 && matches!(links.senders, Cow::Borrowed(_)));
        }
        assert!(shared > 50, "{shared}");
    }
}
