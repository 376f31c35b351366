//! What each fragment costs on each site wherever the others are: access, writes, site costs, its move and traffic to itself.
//!
//! A cell for each fragment and site would not fit in memory. So a fragment has a few terms, each an amount times a row
//! with one cell for each site, and fragments share their rows.

use foldhash::HashMap;

use super::Instance;
use crate::rows::Rows;

/// A fragment has a row of its own for its site costs if they name more sites than this, and more than one site in
/// `DENSE_SHARE`. Then the row takes not much more memory than their terms would, and far less time.
const FEW_SITES: usize = 4;
const DENSE_SHARE: usize = 32;

/// `amount` times a row. Neither is ever negative.
#[derive(Clone, Copy, Default)]
pub(crate) struct Term {
    pub row: u32,
    pub amount: i64,
}

#[derive(Default)]
pub(crate) struct OwnCosts {
    /// Row × site.
    pub rows: Rows<i64>,
    /// By fragment.
    pub terms: Rows<Term>,
}

impl OwnCosts {
    pub fn cost(&self, fragment: usize, site: usize) -> i64 {
        self.terms.row(fragment).iter().map(|term| term.amount * self.rows[term.row as usize][site]).sum()
    }

    /// Adds a fragment's costs to one cell for each site.
    pub fn add_to(&self, fragment: usize, cells: &mut [i64]) {
        for term in self.terms.row(fragment) {
            cells
                .iter_mut()
                .zip(&self.rows[term.row as usize])
                .for_each(|(cell, cost)| *cell += term.amount * cost);
        }
    }
}

/// What a shared row holds for a fragment on each site.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Basis {
    /// The unit cost of sending to this reader.
    To(u16),
    /// The unit cost of receiving from this writer.
    Written(u16),
    /// The unit cost of coming from this current site, which is 0 for staying.
    From(u16),
    /// The unit cost within the site.
    Within,
    /// 1 on this site alone, and 1 on all but this site.
    Only(u16),
    AllBut(u16),
}

impl Basis {
    /// The sites between which a fragment on `site` sends, if it does.
    pub fn route(self, site: usize) -> Option<(usize, usize)> {
        match self {
            Self::To(reader) => Some((site, reader.into())),
            Self::Written(writer) => Some((writer.into(), site)),
            Self::From(current) => (usize::from(current) != site).then_some((current.into(), site)),
            Self::Within => Some((site, site)),
            Self::Only(_) | Self::AllBut(_) => None,
        }
    }

    fn cell(self, instance: &Instance<'_>, site: usize) -> i64 {
        match self {
            Self::Only(only) => (site == usize::from(only)).into(),
            Self::AllBut(but) => (site != usize::from(but)).into(),
            _ => self.route(site).map_or(0, |(from, to)| instance.unit_cost(from, to)),
        }
    }
}

/// Collects terms, in any order.
pub(super) struct Collector<'a> {
    instance: &'a Instance<'a>,
    rows: Rows<i64>,
    row_of: HashMap<Basis, u32>,
    /// For each row, unless it is a fragment's own.
    pub bases: Vec<Option<Basis>>,
    terms: Vec<(u32, Term)>,
    /// What has to be added to every placement's cost, for the site costs that were lifted above 0.
    pub offset: i64,
}

impl<'a> Collector<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        Self {
            instance,
            rows: Rows::default(),
            row_of: HashMap::default(),
            bases: Vec::new(),
            terms: Vec::new(),
            offset: 0,
        }
    }

    /// An amount that was rounded down to 0 is kept, since it still needs its link.
    pub fn add(&mut self, fragment: usize, basis: Basis, amount: i64) {
        let row = *self.row_of.entry(basis).or_insert_with(|| {
            self.rows.push((0..self.instance.n).map(|site| basis.cell(self.instance, site)));
            self.bases.push(Some(basis));
            self.rows.len() as u32 - 1
        });
        self.terms.push((fragment as u32, Term { row, amount }));
    }

    /// Costs below 0 are lifted, which changes no choice.
    pub fn add_site_costs(&mut self, fragment: usize, costs: &[(u16, i64)]) {
        if costs.len() > FEW_SITES.max(self.instance.n / DENSE_SHARE) {
            let mut row = vec![0; self.instance.n];
            costs.iter().for_each(|&(site, cost)| row[usize::from(site)] += cost);
            let lowest = row.iter().copied().fold(0, i64::min);
            self.terms.push((fragment as u32, Term { row: self.rows.len() as u32, amount: 1 }));
            self.rows.push(row.into_iter().map(|cost| cost - lowest));
            self.bases.push(None);
            self.offset += lowest;
            return;
        }
        for &(site, cost) in costs {
            self.add(fragment, if cost < 0 { Basis::AllBut(site) } else { Basis::Only(site) }, cost.abs());
            self.offset += cost.min(0);
        }
    }

    pub fn finish(self) -> OwnCosts {
        let fragments = if self.terms.is_empty() { 0 } else { self.instance.m };
        let terms =
            Rows::gather(fragments, self.terms.iter().map(|&(fragment, term)| (fragment as usize, term)));
        OwnCosts { rows: self.rows, terms }
    }
}
