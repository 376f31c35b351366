//! Warnings about a result: that its moves were free, and what keeps it out of balance.

use crate::instance::Instance;
use crate::model::balance::{Bands, Measure};
use crate::model::candidate::Candidate;
use crate::model::decimal::{Decimal, Zero, plain};
use crate::model::warning::{Warning, WarningKind};
use crate::proof::conflict::rules_in_play;
use crate::text::{counted, listed};

/// The significant digits of a band's edge in a sentence.
const EDGE_DIGITS: u64 = 6;

pub(super) fn advice(instance: &Instance<'_>, best: &Candidate) -> Vec<Warning> {
    let problem = instance.problem;
    let is_free =
        problem.move_price.is_zero() && problem.max_moves.is_none() && problem.max_data_moved.is_none();
    let free_moves = (is_free && best.moved > 0).then(|| {
        let (data, moves) = (plain(&problem.data_moved(&best.layout)), counted(best.moved, "move"));
        let text = format!(
            "moves are free, so any gain is worth one, and this result makes {moves} of size {data} in all; \
             set move_price to weigh them, or max_moves or max_data_moved to limit them"
        );
        Warning::new(WarningKind::FreeMoves, text)
    });
    free_moves
        .into_iter()
        .chain(problem.bands().iter().filter_map(|bands| imbalance(instance, best, bands)))
        .collect()
}

fn imbalance(instance: &Instance<'_>, best: &Candidate, bands: &Bands) -> Option<Warning> {
    let (problem, name) = (instance.problem, instance.problem.measure(bands.measure));
    let outliers =
        Some(bands.outliers(&problem.measured(bands.measure, &best.layout))).filter(|all| !all.is_empty())?;
    let highest = (0..instance.n).filter_map(|site| bands.of(site)).map(|[_, high]| high).max()?;
    let need = |group: &[usize]| match bands.measure {
        Measure::Resource(resource) => {
            group.iter().map(|&j| problem.fragments.size(j, resource).decimal()).sum()
        }
        _ => Decimal::from(group.len() as u64),
    };
    let whales = instance.groups.iter().filter(|group| need(group) > highest).flatten();
    let whales: Vec<&str> = whales.map(|&j| problem.fragment(j)).collect();
    let largest =
        || (0..instance.m).map(|j| problem.fragments.size(j, 0).decimal()).max().unwrap_or_default();
    let cause = if !whales.is_empty() {
        let (names, highest) = (listed(&whales), plain(&highest.with_prec(EDGE_DIGITS)));
        format!(
            "no site's band goes above {highest}, which is too little for {names}; split that, or widen the band"
        )
    } else if problem.exceeded_budget(best.moved + 1).is_some() {
        "max_moves is used up; raise it, or solve again from this result".to_owned()
    } else if problem
        .max_data_moved
        .as_ref()
        .is_some_and(|most| problem.data_moved(&best.layout) + largest() > *most)
    {
        "max_data_moved leaves too little; raise it, or solve again from this result".to_owned()
    } else {
        let rules = rules_in_play(instance, &Vec::from_iter(0..instance.m));
        let rules =
            if rules.is_empty() { String::new() } else { format!(" and the rules ({})", listed(rules)) };
        format!(
            "nothing nearer was found, given the fragments' sizes{rules}; widen the band, or allow more time"
        )
    };
    let sites = || outliers.iter().map(|&site| problem.site(site));
    let text = format!("the balance of {name} is not reached on {}: {cause}", listed(sites()));
    Some(Warning::new(WarningKind::Imbalance, text).with_sites(sites()).with_fragments(whales))
}
