//! Deltas from the cost formula, which debug builds compare with each delta that is applied.
//!
//! They are read from the problem's flows and site costs, and from no table that the search maintains. Only the
//! flows of the moved fragments are visited, so that debug builds stay usable on large problems.

use core::ops::RangeInclusive;

use super::{Assumed, Change, SearchState};
use crate::model::rules::allowed;
use crate::model::{Flow, Problem};

/// What a change adds to the cost, unscaled. A swap is two moves in a row.
pub(super) fn change_delta(state: &SearchState<'_>, Change { node, to, partner }: Change) -> i64 {
    let second = partner.map_or(0, |partner| move_delta(state, partner, state.site(node), Some((node, to))));
    move_delta(state, node, to, None) + second
}

fn move_delta(state: &SearchState<'_>, node: usize, to: usize, assumed: Assumed) -> i64 {
    let (problem, graph) = (state.problem(), &state.graph);
    let is_moving = |j: usize| graph.node_of[j] as usize == node;
    let before = |j: usize| state.site_assuming(graph.node_of[j] as usize, assumed);
    let after = |j: usize| if is_moving(j) { to } else { before(j) };
    let outgoing: i64 = graph.fragments(node).map(|j| outgoing_delta(problem, j, before, after)).sum();

    // Flows are ordered by sender, so the graph has to say who might send to the node.
    let span = graph.leader(node)..=graph.fragments(node).last().unwrap_or(0);
    let senders = graph.neighbours(node).flat_map(|other| graph.fragments(other));
    let incoming = senders.flat_map(|k| flows(problem, k, span.clone())).filter(|f| is_moving(f.to as usize));
    outgoing + incoming.map(|flow| flow_delta(problem, flow, before, after)).sum::<i64>()
}

/// What swapping the sites of fragments `r` and `s` adds to the cost of `sites`.
pub(super) fn swap_delta(problem: Problem<'_>, sites: &[u16], r: usize, s: usize) -> i64 {
    let before = |j: usize| usize::from(sites[j]);
    let after = |j: usize| match j {
        _ if j == r => before(s),
        _ if j == s => before(r),
        _ => before(j),
    };
    let senders = (0..sites.len()).filter(|&k| k != r && k != s);
    let incoming = senders.flat_map(|k| flows(problem, k, r..=r).chain(flows(problem, k, s..=s)));
    outgoing_delta(problem, r, before, after)
        + outgoing_delta(problem, s, before, after)
        + incoming.map(|flow| flow_delta(problem, flow, before, after)).sum::<i64>()
}

/// The site of each fragment.
trait Sites: Fn(usize) -> usize + Copy {}
impl<F: Fn(usize) -> usize + Copy> Sites for F {}

/// The change in a fragment's site cost, and in the cost of all that it sends.
fn outgoing_delta(problem: Problem<'_>, j: usize, before: impl Sites, after: impl Sites) -> i64 {
    let site_cost = |site| allowed::amount(problem.site_cost(j, site));
    let sent =
        flows(problem, j, 0..=problem.fragments()).map(|flow| flow_delta(problem, flow, before, after));
    site_cost(after(j)) - site_cost(before(j)) + sent.sum::<i64>()
}

fn flow_delta(problem: Problem<'_>, flow: &Flow, before: impl Sites, after: impl Sites) -> i64 {
    let (from, to) = (flow.from as usize, flow.to as usize);
    let change =
        problem.data.unit_cost(after(from), after(to)) - problem.data.unit_cost(before(from), before(to));
    i64::from(flow.amount) * change
}

/// The flows from one fragment to a range of them.
fn flows(problem: Problem<'_>, from: usize, to: RangeInclusive<usize>) -> impl Iterator<Item = &Flow> {
    let [first, last] =
        [*to.start(), *to.end()].map(|to| Flow { from: from as u32, to: to as u32, amount: 0 }.key());
    let all = problem.data.flows();
    all[all.partition_point(|flow| flow.key() < first)..].iter().take_while(move |flow| flow.key() <= last)
}
