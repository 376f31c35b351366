//! A solution as one page for an operator: the answer, what needs attention, and then the evidence.
//!
//! Each module works out one section, and its template in `host/templates/report` lays it out.

mod alerts;
mod answer;
mod costs;
mod flows;
mod loads;
mod placement;
mod waves;

use askama::Template;

use super::chart::{self, Chart};
use super::figures::{figure, percent, several, signed, whole, with_unit};
use super::html::{self, Listing, MOST_ROWS};
use super::summary::headline;
use crate::model::candidate::Candidate;
use crate::model::decimal::{approximate, plain};
use crate::model::layout::Layout;
use crate::{Problem, Solution};
use alerts::Alert;
use answer::Answer;
use costs::Costs;
use flows::Flows;
use loads::Loads;
use placement::Placed;
use waves::Waves;

const ALERTS_IN_VIEW: usize = 5;
const VIOLATIONS_IN_VIEW: usize = 8;
const CHART_PIXELS: (u32, u32) = (760, 260);

#[derive(Template)]
#[template(path = "report/page.html")]
struct Page<'a> {
    name: &'a str,
    /// How many sites, zones, fragments and copies there are.
    extent: String,
    answer: Answer,
    alerts: Listing<Alert>,
    evidence: Option<Evidence<'a>>,
    facts: Vec<(&'static str, String)>,
}

/// The sections that there are if there is a placement.
struct Evidence<'a> {
    has_today: bool,
    has_copies: bool,
    violations: Listing<String>,
    costs: Costs<'a>,
    loads: Vec<Loads<'a>>,
    flows: Vec<Flows<'a>>,
    waves: Option<Waves<'a>>,
    placement: Listing<Placed<'a>>,
    progress: Chart,
}

/// What a page is about: the way from today's live copies, if there are any, to a placement.
struct Change<'a> {
    problem: &'a Problem,
    before: Layout,
    after: &'a Candidate,
    /// Every fragment has a live copy today and all that it sends has a link, so today has a cost.
    is_comparable: bool,
}

impl Change<'_> {
    /// With the unit, if the problem names one.
    fn size(&self, size: f64) -> String {
        with_unit(size, self.problem.size_unit.as_deref())
    }

    fn size_of(&self, fragment: usize) -> String {
        self.size(self.problem.fragments.size(fragment, 0).approximate())
    }

    /// The names of a fragment's sites, the primary first.
    fn sites(&self, sites: &[u16]) -> String {
        Vec::from_iter(sites.iter().map(|&site| self.problem.site(site))).join(", ")
    }
}

pub(crate) fn report(solution: &Solution<'_>, name: &str) -> String {
    let problem = solution.problem;
    let (answer, alerts, evidence) = match &solution.best {
        None => (answer::no_placement(solution), Vec::new(), None),
        Some(after) => {
            let is_comparable = problem.cost_today().is_some();
            let change = Change { problem, before: problem.homes(), after, is_comparable };
            let evidence = Evidence::new(solution, &change);
            (answer::of(solution, &change, &evidence), alerts::of(&change, &evidence), Some(evidence))
        }
    };
    let mut alerts = Vec::from_iter(alerts.into_iter().chain(alerts::warnings(solution)));
    alerts.sort_by_key(|alert| std::cmp::Reverse(alert.tone));
    let alerts = Listing::new(alerts, ALERTS_IN_VIEW);
    html::render(&Page { name, extent: extent(solution), answer, alerts, evidence, facts: facts(solution) })
}

impl<'a> Evidence<'a> {
    fn new(solution: &Solution<'_>, change: &Change<'a>) -> Self {
        let (problem, violations) = (change.problem, &change.after.violations);
        let sentences = violations.iter().map(ToString::to_string);
        let cost = approximate(&change.after.cost);
        let trace = solution.trace.iter().copied().filter(|point| point.1 >= cost);
        let trace = trace.chain([(solution.seconds, cost)]).collect();
        Self {
            has_today: problem.has_today,
            has_copies: problem.fragments.has_several_copies(),
            violations: Listing::cut(sentences, MOST_ROWS, violations.len(), VIOLATIONS_IN_VIEW),
            costs: Costs::new(change),
            loads: loads::of(change),
            flows: flows::of(change),
            waves: Waves::new(change),
            placement: placement::of(change),
            progress: chart::steps(&[trace], solution.seconds, "cost", CHART_PIXELS),
        }
    }

    fn has_bands(&self) -> bool {
        self.loads.iter().any(|loads| loads.balance.is_some())
    }

    fn draws_capacities(&self) -> bool {
        self.loads.iter().any(|loads| loads.sites.iter().any(|site| loads.limit(site).is_some()))
    }
}

fn extent(solution: &Solution<'_>) -> String {
    let problem = solution.problem;
    let copies = solution.best.as_ref().filter(|_| problem.fragments.has_several_copies());
    let parts = [
        Some(several(problem.fragments.len(), "fragment")),
        copies.map(|best| several(best.layout.copies().count(), "copy")),
        Some(several(problem.sites.len(), "site")),
        flows::Places::zones(problem).map(|zones| several(zones.len(), "zone")),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join(" · ")
}

/// The exact figures, and the settings that led to them.
fn facts(solution: &Solution<'_>) -> Vec<(&'static str, String)> {
    let problem = solution.problem;
    let settings = [
        ("Move price", problem.has_today.then(|| plain(&problem.move_price))),
        ("Most moves", problem.max_moves.map(|limit| limit.to_string())),
        ("Most data moved", problem.max_data_moved.as_ref().map(plain)),
        ("Input", (!problem.notes.is_empty()).then(|| problem.notes.join("; "))),
        ("Made by", Some(format!("devns {}", env!("CARGO_PKG_VERSION")))),
    ];
    headline(solution)
        .into_iter()
        .chain(settings.into_iter().filter_map(|(label, value)| Some((label, value?))))
        .collect()
}
