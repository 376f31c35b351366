//! The sites that each fragment may not end on. Fragments with the same such sites are one class, and share the list.

use foldhash::HashMap;

use super::Instance;
use super::own::Basis;
use crate::model::problem::State;

#[derive(Clone, PartialEq)]
pub(crate) struct Bars {
    /// For each class, whether each site is barred. Class 0 bars none.
    pub classes: Vec<Vec<bool>>,
    numbers: HashMap<Vec<bool>, u32>,
    class_of: Vec<u32>,
}

impl Bars {
    pub(super) fn none(fragments: usize, sites: usize) -> Self {
        let mut bars =
            Self { classes: Vec::new(), numbers: HashMap::default(), class_of: vec![0; fragments] };
        bars.number(vec![false; sites]);
        bars
    }

    /// From the rules of place, and from the links that each fragment's own costs need. `bases` are those of the
    /// instance's rows.
    pub(super) fn new(instance: &Instance<'_>, bases: &[Option<Basis>]) -> Self {
        let (problem, mut bars) = (instance.problem, Self::none(instance.m, instance.n));
        let has_states = problem.site_restrictions().next().is_some();
        let lacks_link = |row: u32, site: usize| {
            let route = bases[row as usize].and_then(|basis| basis.route(site));
            // With several copies, another may have the link.
            instance.is_single && route.is_some_and(|(from, to)| !instance.is_linked(from, to))
        };
        let needs_check: Vec<bool> =
            (0..bases.len() as u32).map(|row| (0..instance.n).any(|site| lacks_link(row, site))).collect();
        // The class of a fragment with no rules of its own follows from the closed sites that it is on, and those rows.
        let mut known: HashMap<(Vec<u16>, Vec<u32>), u32> = HashMap::default();
        let is_closed = |&site: &u16| problem.sites[usize::from(site)].state == State::Closed;
        for j in 0..instance.m {
            let rows = instance.own.terms.row(j).iter().map(|term| term.row);
            let rows: Vec<u32> = rows.filter(|&row| needs_check[row as usize]).collect();
            let is_barred = |site: usize| {
                !problem.allows(j, site as u16) || rows.iter().any(|&row| lacks_link(row, site))
            };
            let mut class = || bars.number((0..instance.n).map(is_barred).collect());
            bars.class_of[j] = match problem.own_restrictions(j).next() {
                Some(_) => class(),
                None if !has_states && rows.is_empty() => continue,
                None => {
                    let closed = instance.homes(j).iter().copied().filter(is_closed).collect();
                    *known.entry((closed, rows.clone())).or_insert_with(class)
                }
            };
        }
        bars
    }

    fn number(&mut self, barred: Vec<bool>) -> u32 {
        *self.numbers.entry(barred).or_insert_with_key(|barred| {
            self.classes.push(barred.clone());
            self.classes.len() as u32 - 1
        })
    }

    pub fn class(&self, fragment: usize) -> usize {
        self.class_of[fragment] as usize
    }

    /// By site.
    pub fn of(&self, fragment: usize) -> &[bool] {
        &self.classes[self.class(fragment)]
    }

    pub fn allows(&self, fragment: usize, site: impl Into<usize>) -> bool {
        !self.of(fragment)[site.into()]
    }

    /// Bars a fragment from more sites.
    pub fn add(&mut self, fragment: usize, is_barred: impl Fn(u16) -> bool) {
        let barred = (0..).zip(self.of(fragment)).map(|(site, &was)| was || is_barred(site)).collect();
        self.class_of[fragment] = self.number(barred);
    }
}
