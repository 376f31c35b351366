//! Swaps out of overfull sites. Where all sites are nearly full, or each lacks another resource, no single move fits.

use super::state::{Obstacle, State, obstacle};
use crate::multilevel::parameters::*;
use crate::random::Random;

/// Swaps a node with the best of a few others, if that lowers the penalised cost.
pub(super) fn relieve(state: &mut State<'_>, node: usize, random: &mut Random) {
    let (partition, from) = (&state.partition, state.partition.site(node));
    let (mut best, mut least) = (None, 0.0);
    let (first, nodes) = (random.below(partition.graph.nodes()), partition.graph.nodes());
    for partner in (first..nodes).chain(0..first).take(SWAP_PARTNERS) {
        let to = partition.site(partner);
        let penalty = if to == from { 0.0 } else { state.penalties.of_swap(partition, node, partner) };
        state.work += 2;
        if penalty >= least {
            continue;
        }
        state.work += (partition.connections(node).len() + partition.connections(partner).len() + 8) as u64;
        // The two may be neighbours, so this is an estimate.
        let delta = penalty + state.bare_delta(node, to) + state.bare_delta(partner, from);
        let may_go = |node: usize, site: usize, other: usize| {
            [Obstacle::None, Obstacle::Node(other)].contains(&obstacle(partition, node, site))
        };
        if delta < least && may_go(node, to, partner) && may_go(partner, from, node) {
            (best, least) = (Some((partner, to)), delta);
        }
    }
    let Some((partner, to)) = best else { return };
    state.send(node, to);
    state.send(partner, from);
    if state.delta >= 0.0 || state.partition.violations(node, to) > 0 {
        state.undo_to(0);
    }
    state.commit();
}
