//! Operations on rows of the gain matrix, which have one cell per site.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::{IS_SMALL, Isa, Lane};

/// The traffic between a node and one neighbour.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Edge {
    pub other: u32,
    pub sent: i32,
    pub received: i32,
}

impl Edge {
    /// Both ways together.
    #[inline(always)]
    pub fn traffic(self) -> i32 {
        self.sent + self.received
    }
}

/// `row += factor × terms`.
#[inline(always)]
pub(crate) fn add_scaled<L: Lane, I: Isa<L>>(isa: I, row: &mut [L], factor: i32, terms: &[i32]) {
    match isa.extension() {
        Some(loops) if size_of::<L>() == size_of::<i32>() => {
            return loops.add_scaled(cast_slice_mut(row), factor, terms);
        }
        Some(loops) => return loops.add_scaled_wide(cast_slice_mut(row), factor, terms),
        None => {}
    }
    let factor = isa.term(factor);
    for (cells, terms) in row.chunks_exact_mut(I::LEN).zip(terms.chunks_exact(I::LEN)) {
        isa.store(isa.add(isa.load(cells), isa.product(factor, isa.terms(terms))), cells);
    }
}

/// Adds an edge's traffic to a row, with what is sent and what is received at their own unit costs. Where
/// these are the same, `received_at` is `None` and the edge holds both amounts in `sent`.
#[inline(always)]
pub(crate) fn add_edge<L: Lane, I: Isa<L>>(
    isa: I,
    row: &mut [L],
    edge: Edge,
    sent_at: &[i32],
    received_at: Option<&[i32]>,
) {
    let Some(received_at) = received_at else { return add_scaled(isa, row, edge.sent, sent_at) };
    if IS_SMALL || isa.extension().is_some() {
        // Traffic often runs one way only.
        let ways = [(edge.sent, sent_at), (edge.received, received_at)];
        return ways
            .into_iter()
            .filter(|way| way.0 != 0)
            .for_each(|(amount, at)| add_scaled(isa, row, amount, at));
    }
    let (sent, received) = (isa.term(edge.sent), isa.term(edge.received));
    let terms = sent_at.chunks_exact(I::LEN).zip(received_at.chunks_exact(I::LEN));
    for (cells, (sent_at, received_at)) in row.chunks_exact_mut(I::LEN).zip(terms) {
        let change =
            isa.add(isa.product(sent, isa.terms(sent_at)), isa.product(received, isa.terms(received_at)));
        isa.store(isa.add(isa.load(cells), change), cells);
    }
}

/// [`add_edge`] to the row of each edge's neighbour, with the amounts times `sign`.
#[inline(always)]
pub(crate) fn add_edges<L: Lane, I: Isa<L>>(
    isa: I,
    cells: &mut [L],
    (edges, sign): (&[Edge], i32),
    sent_at: &[i32],
    received_at: Option<&[i32]>,
) {
    let stride = sent_at.len();
    if IS_SMALL || isa.extension().is_some() {
        add_one_way(isa, cells, edges, |edge| sign * edge.sent, sent_at);
        return received_at
            .into_iter()
            .for_each(|at| add_one_way(isa, cells, edges, |edge| sign * edge.received, at));
    }
    for edge in edges {
        let row = &mut cells[edge.other as usize * stride..][..stride];
        let edge = Edge { sent: sign * edge.sent, received: sign * edge.received, ..*edge };
        add_edge(isa, row, edge, sent_at, received_at);
    }
}

/// It is a function of its own so that the loop keeps its few values in a Cortex-M's registers.
#[inline(never)]
fn add_one_way<L: Lane, I: Isa<L>>(
    isa: I,
    cells: &mut [L],
    edges: &[Edge],
    amount: impl Fn(&Edge) -> i32,
    terms: &[i32],
) {
    for edge in edges {
        if amount(edge) != 0 {
            add_scaled(
                isa,
                &mut cells[edge.other as usize * terms.len()..][..terms.len()],
                amount(edge),
                terms,
            );
        }
    }
}

/// `change = to - from`.
#[inline(always)]
pub(crate) fn subtract(change: &mut [i32], to: &[i32], from: &[i32]) {
    for (change, (to, from)) in change.iter_mut().zip(to.iter().zip(from)) {
        *change = to.wrapping_sub(*from);
    }
}

/// A linear penalty for each site: `weights[site] × max(size - room[site], 0)`.
#[derive(Clone, Copy)]
pub(crate) struct Overload<'a> {
    pub size: i32,
    pub room: &'a [i32],
    pub weights: &'a [i32],
}

/// Lists the sites whose cell plus overload penalty is below `limit`, in order, and returns their number.
#[inline(always)]
pub(crate) fn sites_below<L: Lane, I: Isa<L>>(
    isa: I,
    row: &[L],
    overload: Overload<'_>,
    limit: i64,
    found: &mut [u16],
) -> usize {
    if let Some(loops) = isa.extension().filter(|_| size_of::<L>() == size_of::<i64>()) {
        return loops.sites_below(
            cast_slice(row),
            overload.size,
            overload.room,
            overload.weights,
            limit,
            found,
        );
    }
    let (limit, size, zero) = (isa.splat(L::saturate(limit)), isa.term(overload.size), isa.term(0));
    let sites = overload.room.chunks_exact(I::LEN).zip(overload.weights.chunks_exact(I::LEN));
    let mut count = 0;
    for (chunk, (cells, (room, weights))) in row.chunks_exact(I::LEN).zip(sites).enumerate() {
        let excess = isa.larger(isa.difference(size, isa.terms(room)), zero);
        let mut hits = isa.less(isa.add(isa.load(cells), isa.product(excess, isa.terms(weights))), limit);
        while hits != 0 {
            found[count] = (chunk * I::LEN) as u16 + hits.trailing_zeros() as u16;
            count += 1;
            hits &= hits - 1;
        }
    }
    count
}
