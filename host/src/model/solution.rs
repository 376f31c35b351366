//! What a solve comes to.

use super::candidate::Candidate;
use super::decimal::{Decimal, plain};
use super::number::Number;
use super::plan::Plan;
use super::problem::Problem;
use super::reason::{Infeasibility, Reason};
use super::violation::Violation;
use super::warning::{Warning, Warnings};

/// How good a solution is known to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It is proved that no placement is better balanced, or as balanced and cheaper, or as cheap with fewer moves.
    Optimal,
    /// The placement keeps every rule.
    Feasible,
    /// It is proved that no placement keeps every rule.
    Infeasible,
    /// No placement was found, but one may exist.
    NotFound,
    /// The placement breaks as few rules as was found possible. See [`Options::best_effort`](crate::Options::best_effort).
    Partial,
}

/// A placement and the way there, or the reason why there is none.
#[derive(Debug)]
pub struct Solution<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) best: Option<Candidate>,
    pub(crate) lower_bound: Option<Decimal>,
    /// It is proved that nothing is better balanced than the best, or as cheap with fewer moves.
    pub(crate) are_ties_settled: bool,
    pub(crate) reason: Option<Infeasibility>,
    pub(crate) warnings: Warnings,
    /// Seconds, and each new best cost.
    pub(crate) trace: Vec<(f64, f64)>,
    pub(crate) algorithm: String,
    pub(crate) kernel: &'static str,
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    pub(crate) steps: u64,
    pub(crate) seconds: f64,
    /// What a controller measured of itself, if the search ran on one.
    pub(crate) device: Option<devns_core::wire::Usage>,
}

impl Solution<'_> {
    /// How good the solution is known to be.
    pub fn status(&self) -> Status {
        match &self.best {
            Some(best) if !best.is_feasible() => Status::Partial,
            Some(best) if self.are_ties_settled && self.lower_bound.as_ref() == Some(&best.cost) => {
                Status::Optimal
            }
            Some(_) => Status::Feasible,
            None if self.reason.is_some() => Status::Infeasible,
            None => Status::NotFound,
        }
    }

    /// The placement's exact cost, as a decimal in the problem's own units.
    pub fn cost(&self) -> Option<String> {
        self.best.as_ref().map(|best| plain(&best.cost))
    }

    /// The same as a number.
    pub fn exact_cost(&self) -> Option<Number> {
        self.best.as_ref().map(|best| Number(best.cost.clone()))
    }

    /// A cost that no feasible placement is below, unless it is less balanced than this one. There is none for a
    /// partial placement, or for a problem that is proved infeasible.
    pub fn lower_bound(&self) -> Option<Number> {
        self.lower_bound.clone().map(Number)
    }

    /// What today's placement costs, if every fragment has a live copy and all that it sends has a link.
    pub fn cost_before(&self) -> Option<Number> {
        self.problem.cost_today().map(Number)
    }

    /// The total size of the copies that end away from their current sites, if there is a placement and any current site.
    pub fn data_moved(&self) -> Option<Number> {
        let best = self.best.as_ref().filter(|_| self.problem.has_today)?;
        Some(Number(self.problem.data_moved(&best.layout)))
    }

    /// The total size that the plan copies, stopovers included, if there is a plan.
    pub fn data_copied(&self) -> Option<Number> {
        self.best.as_ref()?.data_copied(self.problem).map(Number)
    }

    /// The cost with the plan's stopovers priced too, if there is a plan.
    pub fn plan_cost(&self) -> Option<Number> {
        self.best.as_ref()?.plan_cost(self.problem).map(Number)
    }

    /// How much lies outside the bands as a part of the total, summed over what is balanced, to 20 digits. It is `None`
    /// if there is no placement, or the problem has no balance.
    pub fn imbalance(&self) -> Option<Number> {
        let best = self.best.as_ref().filter(|_| !self.problem.balance.is_empty())?;
        Some(Number(best.imbalance.clone()))
    }

    /// The rules that the placement breaks. There are none unless the status is [`Status::Partial`].
    pub fn violations(&self) -> &[Violation] {
        self.best.as_ref().map_or(&[], |best| &best.violations)
    }

    /// The sites of a fragment's copies, the primary first.
    ///
    /// It is `None` if there is no placement, or no fragment has that name.
    pub fn sites_of<'s>(&'s self, fragment: &str) -> Option<impl Iterator<Item = &'s str> + use<'s>> {
        let sites = &self.best.as_ref()?.layout[self.problem.fragment_names.get(fragment)?];
        Some(sites.iter().map(|&site| self.problem.site(site)))
    }

    /// A safe way from today's placement to this one.
    ///
    /// It is `None` if no fragment has a current site, if there is no placement, or if no way was found, which
    /// [`diagnostics`](Self::diagnostics) then explains.
    ///
    /// ```
    /// let problem = devns::Problem::parse(
    ///     r#"{"sites": [{"name": "old", "capacity": 9, "state": "drain"}, {"name": "new", "capacity": 9}],
    ///         "fragments": [{"name": "orders", "size": 6, "current": "old"}], "unit_cost": [[0, 1], [1, 0]]}"#,
    /// )?;
    /// let solution = problem.solve(&devns::Options::default())?;
    /// for wave in solution.plan().expect("there is a safe way").waves() {
    ///     for step in wave {
    ///         assert_eq!(step.kind(), devns::StepKind::Move);
    ///         assert_eq!((step.fragment(), step.from(), step.to()), ("orders", Some("old"), Some("new")));
    ///     }
    /// }
    /// # Ok::<(), devns::Error>(())
    /// ```
    pub fn plan(&self) -> Option<Plan<'_>> {
        Some(Plan { problem: self.problem, actions: self.best.as_ref()?.plan.as_deref()? })
    }

    /// Why no feasible placement exists, if the status is [`Status::Infeasible`], or it is [`Status::Partial`] and that
    /// is proved.
    pub fn reason(&self) -> Option<Reason<'_>> {
        self.reason.as_ref().map(|proof| Reason { problem: self.problem, proof })
    }

    /// How many steps the search took, on the thread that won.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// How long the solve took.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// Each copy as its fragment's name and its site's, in the problem's order and with each primary first. It is empty
    /// if there is no placement.
    pub fn placement(&self) -> impl Iterator<Item = (&str, &str)> {
        let copies = self.best.iter().flat_map(|best| best.layout.copies());
        copies.map(|(j, site)| (self.problem.fragment(j), self.problem.site(site)))
    }

    /// What blocks a cheaper placement or a plan, and the like.
    pub fn warnings(&self) -> &[String] {
        self.warnings.texts()
    }

    /// The same as [`warnings`](Self::warnings), each with its kind and the names that it concerns.
    pub fn diagnostics(&self) -> &[Warning] {
        self.warnings.typed()
    }
}
