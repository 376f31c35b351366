//! Greedy construction of a first placement with copies.

use crate::state::{CopyChange, CopyState};

/// Gives a node that has none today's copies, as far as its range allows, and then more until it has the least that
/// it needs. Each of those goes where it adds the fewest violations, then the least overload, then the least cost.
pub(crate) fn place_greedily(state: &mut CopyState<'_>, node: usize) {
    let (problem, (least, most)) = (state.problem(), state.range(node));
    let today = state.graph.fragments(node).find_map(|j| Some((j, problem.current(j)?)));
    if let Some((j, primary)) = today {
        let others = (0..problem.sites())
            .filter(|&site| site != primary && problem.data.demands(j)[site].is_current());
        for site in [primary].into_iter().chain(others).take(most) {
            let change =
                CopyChange { node, dropped: None, added: Some(site as u16), primary: primary as u16 };
            let priced = state.price(change);
            state.apply(priced);
        }
    }
    fill_up(state, node, least);
}

/// Adds copies as [`place_greedily`] does, until the node has `count`.
pub(crate) fn fill_up(state: &mut CopyState<'_>, node: usize, count: usize) {
    for _ in state.sites(node).len()..count {
        let mut best = None;
        for site in 0..state.problem().sites() as u16 {
            if state.sites(node).contains(&site) {
                continue;
            }
            let primary = state.sites(node).first().copied().unwrap_or(site);
            let priced = state.price(CopyChange { node, dropped: None, added: Some(site), primary });
            let overload =
                |resource| state.graph.size(resource, node) - state.loads.room(resource, site.into());
            let overload = (0..state.loads.resources()).map(overload).fold(0, i64::max);
            let rank = (priced.total.violations, overload, priced.total.cost);
            if best.is_none_or(|(least, _)| rank < least) {
                best = Some((rank, priced));
            }
        }
        best.into_iter().for_each(|(_, priced)| _ = state.apply(priced));
    }
}
