//! Operations on rows of the gain matrix, which have one cell per site.

use bytemuck::{Pod, Zeroable};

use super::{Isa, Lane};

/// The traffic between a unit and one neighbour.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Link {
    pub other: u32,
    pub sent: i32,
    pub received: i32,
}

/// `row += factor × terms`.
#[inline(always)]
pub(crate) fn add_scaled<L: Lane, I: Isa<L>>(isa: I, row: &mut [L], factor: i32, terms: &[i32]) {
    let factor = isa.term(factor);
    for (cells, terms) in row.chunks_exact_mut(I::LEN).zip(terms.chunks_exact(I::LEN)) {
        isa.store(isa.add(isa.load(cells), isa.product(factor, isa.terms(terms))), cells);
    }
}

/// Adds a link's traffic to a row, with what is sent and what is received at their own unit costs. Where
/// these are the same, `received_at` is `None` and the link holds both amounts in `sent`.
#[inline(always)]
pub(crate) fn add_link<L: Lane, I: Isa<L>>(
    isa: I,
    row: &mut [L],
    link: Link,
    sent_at: &[i32],
    received_at: Option<&[i32]>,
) {
    let Some(received_at) = received_at else { return add_scaled(isa, row, link.sent, sent_at) };
    let (sent, received) = (isa.term(link.sent), isa.term(link.received));
    let terms = sent_at.chunks_exact(I::LEN).zip(received_at.chunks_exact(I::LEN));
    for (cells, (sent_at, received_at)) in row.chunks_exact_mut(I::LEN).zip(terms) {
        let change =
            isa.add(isa.product(sent, isa.terms(sent_at)), isa.product(received, isa.terms(received_at)));
        isa.store(isa.add(isa.load(cells), change), cells);
    }
}

/// `change = to - from`.
#[inline(always)]
pub(crate) fn subtract(change: &mut [i32], to: &[i32], from: &[i32]) {
    for (change, (to, from)) in change.iter_mut().zip(to.iter().zip(from)) {
        *change = to.wrapping_sub(*from);
    }
}

/// What it costs to put `size` on each site beyond the room that is `free` there.
#[derive(Clone, Copy)]
pub(crate) struct Crowding<'a> {
    pub size: i32,
    pub free: &'a [i32],
    pub toll: &'a [i32],
}

/// Lists the sites whose cell plus crowding is below `limit`, in order, and returns their number.
#[inline(always)]
pub(crate) fn sites_below<L: Lane, I: Isa<L>>(
    isa: I,
    row: &[L],
    crowding: Crowding<'_>,
    limit: i64,
    found: &mut [u16],
) -> usize {
    let (limit, size, zero) = (isa.splat(L::saturate(limit)), isa.term(crowding.size), isa.term(0));
    let sites = crowding.free.chunks_exact(I::LEN).zip(crowding.toll.chunks_exact(I::LEN));
    let mut count = 0;
    for (chunk, (cells, (free, toll))) in row.chunks_exact(I::LEN).zip(sites).enumerate() {
        let excess = isa.larger(isa.difference(size, isa.terms(free)), zero);
        let mut hits = isa.less(isa.add(isa.load(cells), isa.product(excess, isa.terms(toll))), limit);
        while hits != 0 {
            found[count] = (chunk * I::LEN) as u16 + hits.trailing_zeros() as u16;
            count += 1;
            hits &= hits - 1;
        }
    }
    count
}
