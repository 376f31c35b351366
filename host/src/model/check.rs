//! Prices a given placement, and lists the rules that it breaks.

use super::layout::{Layout, Sites};
use super::names::Lookup;
use super::number::Number;
use super::problem::Problem;
use super::violation::Violation;
use super::warning::{Warning, Warnings};
use crate::error::{Error, Result};
use crate::text::{listed, quoted};

/// What a placement costs, and the rules that it breaks.
#[derive(Clone, Debug)]
pub struct Verdict {
    cost: Number,
    imbalance: Option<Number>,
    violations: Vec<Violation>,
    warnings: Warnings,
}

impl Verdict {
    pub(crate) fn new(problem: &Problem, layout: &Layout, warnings: Warnings) -> Self {
        let imbalance = (!problem.balance.is_empty()).then(|| Number(problem.imbalance(layout)));
        Self {
            cost: Number(problem.cost(layout)),
            imbalance,
            violations: problem.violations(layout),
            warnings,
        }
    }

    /// The exact cost. What is sent over a missing link adds nothing to it, and is a violation.
    pub fn cost(&self) -> Number {
        self.cost.clone()
    }

    /// How much lies outside the bands, as a part of the total, if the problem has a balance. It breaks no rule.
    pub fn imbalance(&self) -> Option<Number> {
        self.imbalance.clone()
    }

    /// Each rule that is broken.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }

    /// Whether the placement keeps every rule.
    pub fn is_feasible(&self) -> bool {
        self.violations.is_empty()
    }

    /// What was odd in the placement, but did not stop it from being read.
    pub fn diagnostics(&self) -> &[Warning] {
        self.warnings.typed()
    }
}

impl Problem {
    /// Prices a placement that is given as pairs of a fragment's name and a site's. A fragment has a pair for each
    /// copy, of which the first is its primary.
    ///
    /// A broken rule is no error: see [`Verdict::violations`]. An unknown name is one, as is a fragment that is
    /// left out, that is twice on a site, or that is placed twice and states no copies.
    ///
    /// ```
    /// use devns::{Problem, Violation};
    ///
    /// let problem = Problem::parse(
    ///     r#"{"sites": [{"name": "paris", "capacity": 10}], "unit_cost": [[0]],
    ///         "fragments": [{"name": "orders", "size": 6}, {"name": "users", "size": 6}]}"#,
    /// )?;
    /// let verdict = problem.check([("orders", "paris"), ("users", "paris")])?;
    /// let [Violation::OverCapacity { site, load, .. }] = verdict.violations() else { panic!() };
    /// assert_eq!((site.as_str(), load), ("paris", &12.into()));
    /// # Ok::<(), devns::Error>(())
    /// ```
    pub fn check(
        &self,
        placement: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Verdict, Error> {
        let (mut sites, mut warnings) = (PartialPlacement::new(self), Warnings::default());
        for (fragment, site) in placement {
            let site = sites.site(site.as_ref())?;
            sites.add(fragment.as_ref(), Some(site))?;
        }
        Ok(Verdict::new(self, &sites.finish(&mut warnings)?, warnings))
    }
}

/// A placement that is given one copy at a time.
pub(crate) struct PartialPlacement<'a> {
    problem: &'a Problem,
    lookup: Lookup,
    /// `None` for a fragment that has not been named.
    sites: Vec<Option<Sites>>,
}

impl<'a> PartialPlacement<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, lookup: Lookup::default(), sites: vec![None; problem.fragments.len()] }
    }

    pub fn site(&mut self, name: &str) -> Result<u16> {
        self.lookup.site(self.problem, name)
    }

    /// Adds a copy. Without a site it only names the fragment, as a partial result does for one that is not placed.
    pub fn add(&mut self, fragment: &str, site: Option<u16>) -> Result<()> {
        let (problem, j) = (self.problem, self.lookup.fragment(self.problem, fragment)?);
        let (sites, name) = (self.sites[j].get_or_insert_default(), || quoted(problem.fragment(j)));
        let Some(site) = site else { return Ok(()) };
        if !sites.is_empty() && !problem.fragments.copies(j).is_listed {
            return Err(Error::new(format!("{} is placed twice", name()), "keep one"));
        }
        if sites.contains(&site) {
            let what = format!("{} is placed twice on {}", name(), quoted(problem.site(site)));
            return Err(Error::new(what, "a fragment's copies are on different sites, so keep one"));
        }
        sites.push(site);
        Ok(())
    }

    pub fn finish(self, warnings: &mut Warnings) -> Result<Layout> {
        warnings.extend(self.lookup.warnings(self.problem));
        self.sites.iter().map(Option::as_ref).collect::<Option<_>>().ok_or_else(|| {
            let missing = (0..self.sites.len()).filter(|&j| self.sites[j].is_none());
            let names = listed(missing.map(|j| quoted(self.problem.fragment(j))));
            Error::new(format!("it has no site for {names}"), "place every fragment")
        })
    }
}
