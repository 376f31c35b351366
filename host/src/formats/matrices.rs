//! Problems in the QAPLIB and GQAP formats.

use super::number::Notation;
use super::source::Source;
use super::tokens::Tokens;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::decimal::{Decimal, Zero};
use crate::model::draft::Draft;
use crate::model::fragments::SiteRules;
use crate::model::names::Names;
use crate::model::problem::State;

/// What a header says that the file holds.
#[derive(Clone, Copy)]
struct Layout {
    fragments: usize,
    sites: usize,
    is_gqap: bool,
    /// Some QAPLIB files give the best known cost after the size, or a bound and that cost.
    header: usize,
}

impl Layout {
    fn numbers(self) -> usize {
        let (m, n) = (self.fragments, self.sites);
        self.header + m * m + n * n + if self.is_gqap { m * n + m + n } else { 0 }
    }

    fn check_size(self) -> Result<Self> {
        limits::check_size(self.fragments, self.sites)?;
        limits::check(self.fragments.saturating_pow(2), limits::ROWS, "cells of traffic").map(|()| self)
    }

    /// The layouts that the header allows, the likeliest first.
    fn candidates(source: &Source, tokens: Tokens<'_>) -> Vec<Result<Self>> {
        let size = |at: usize| match tokens.iter().nth(at) {
            Some(token) => {
                Notation::POINT.count(token).map_err(|error| source.locate(error, source.offset_of(token)))
            }
            None => Err(Error::new(
                "it is not a problem in JSON, QAPLIB or GQAP form",
                "for CSV files, name the folder that holds sites.csv and fragments.csv",
            )),
        };
        let qaplib = |header| {
            size(0).and_then(|n| Self { fragments: n, sites: n, is_gqap: false, header }.check_size())
        };
        let gqap = || Self { fragments: size(0)?, sites: size(1)?, is_gqap: true, header: 3 }.check_size();
        match tokens.on_first_line() {
            2 => vec![qaplib(2), gqap()],
            3 => vec![gqap(), qaplib(3)],
            _ => vec![qaplib(1), gqap()],
        }
    }
}

pub(super) fn read(source: &Source) -> Result<Draft> {
    let readings = Tokens::readings(source);
    for tokens in readings {
        let mut count = None;
        for layout in Layout::candidates(source, tokens).into_iter().flatten() {
            if layout.numbers() == *count.get_or_insert_with(|| tokens.iter().count()) {
                return fill(source, tokens, layout);
            }
        }
    }
    let tokens = readings[usize::from(!readings[0].iter().take(100).all(Notation::is_number))];
    let mut candidates = Layout::candidates(source, tokens);
    let likeliest = candidates.remove(0);
    let found =
        if candidates.iter().chain([&likeliest]).any(Result::is_ok) { tokens.iter().count() } else { 0 };
    // A bound on the first line of a QAPLIB file that is cut short is no number of sites.
    let cut_short = candidates.into_iter().flatten().find(|other| !other.is_gqap && found < other.numbers());
    let layout = likeliest.or_else(|error| cut_short.ok_or(error)).map_err(|error| error.at(&source.name))?;
    if let Some(token) =
        tokens.iter().find(|token| token.parse::<u64>().is_err() && !Notation::is_number(token))
    {
        Notation::POINT.number(token).map_err(|error| source.locate(error, source.offset_of(token)))?;
    }
    let (m, n, needed) = (layout.fragments, layout.sites, layout.numbers());
    // Palubeckis's files end with their optimum.
    if !layout.is_gqap && found == needed + 1 && tokens.ends_with_lone_number(n) {
        return fill(source, tokens, layout);
    }
    let (form, help) = match layout.is_gqap {
        true => (
            format!("GQAP file of {m} × {n}"),
            "it holds m, n, v, traffic, unit costs, site costs, sizes, capacities",
        ),
        false => (
            format!("QAPLIB file of size {n}"),
            "it holds n, then two n × n matrices; check that it is whole",
        ),
    };
    let at = tokens.iter().take(needed + 1).last().map_or(0, |token| source.offset_of(token));
    Err(source.locate(Error::new(format!("a {form} has {needed} numbers, but this has {found}"), help), at))
}

fn fill(source: &Source, tokens: Tokens<'_>, layout: Layout) -> Result<Draft> {
    let (m, n, notation, mut tokens) = (layout.fragments, layout.sites, tokens.notation(), tokens.iter());
    let mut read = |count: usize, read: fn(Notation, &str) -> Result<Decimal>| {
        let located =
            |token| read(notation, token).map_err(|error| source.locate(error, source.offset_of(token)));
        tokens.by_ref().take(count).map(located).collect::<Result<Vec<_>>>()
    };
    // A QAPLIB file gives a bound that is not known to be the optimum as a negative number.
    let header = read(layout.header, if layout.is_gqap { Notation::amount } else { Notation::number })?;
    let mut amounts = |count: usize| read(count, Notation::amount);
    let mut draft = Draft::default();
    (draft.problem.site_names, draft.problem.fragment_names) = (Names::numbered(1, n), Names::numbered(1, m));
    for from in 0..m {
        for (to, amount) in amounts(m)?.into_iter().enumerate() {
            draft.problem.add_traffic(from, to, if layout.is_gqap { amount * &header[2] } else { amount });
        }
    }
    draft.problem.unit_costs = amounts(n * n)?.into_iter().map(Some).collect();
    let mut site_costs = vec![Vec::new(); m];
    for costs in site_costs.iter_mut().filter(|_| layout.is_gqap) {
        costs.extend((0..).zip(amounts(n)?).filter(|(_, cost)| !cost.is_zero()));
    }
    let mut sizes = |count: usize| if layout.is_gqap { amounts(count) } else { Ok(vec![1.into(); count]) };
    for (size, site_costs) in sizes(m)?.into_iter().zip(site_costs) {
        draft.add_fragment(
            size,
            Vec::new(),
            Default::default(),
            SiteRules { site_costs, ..SiteRules::default() },
        );
    }
    sizes(n)?.into_iter().for_each(|capacity| draft.add_site(Some(capacity), [], "", State::Open));
    Ok(draft)
}
