//! What is taken out of a solution, which cannot outlive its thread. Each struct becomes a dict.

use devns::Solution;
use pyo3::prelude::*;

/// All of a result.
#[derive(IntoPyObject)]
pub struct Details {
    json: String,
    html: String,
    plan: Option<Vec<Vec<Step>>>,
    warnings: Vec<String>,
}

#[derive(IntoPyObject)]
struct Step {
    kind: String,
    fragment: String,
    from_site: Option<String>,
    to_site: Option<String>,
    source: Option<String>,
    primary: Option<String>,
    is_stopover: bool,
}

impl Details {
    pub fn new(solution: &Solution<'_>, title: &str) -> Self {
        let waves =
            |plan: devns::Plan<'_>| plan.waves().map(|wave| wave.iter().map(Step::new).collect()).collect();
        Self {
            json: solution.to_json(),
            html: solution.to_html(title),
            plan: solution.plan().map(waves),
            warnings: solution.warnings().to_vec(),
        }
    }
}

impl Step {
    fn new(step: &devns::Step<'_>) -> Self {
        Self {
            kind: format!("{:?}", step.kind()).to_lowercase(),
            fragment: step.fragment().to_owned(),
            from_site: step.from().map(str::to_owned),
            to_site: step.to().map(str::to_owned),
            source: step.source().map(str::to_owned),
            primary: step.primary().map(str::to_owned),
            is_stopover: step.is_stopover(),
        }
    }
}

/// The site of each vertex of a graph.
#[derive(IntoPyObject)]
pub struct Assignment {
    /// The bytes of 64-bit integers, for `numpy.frombuffer`.
    sites: Option<Vec<u8>>,
    reason: Option<String>,
    steps: u64,
}

impl Assignment {
    pub fn new(solution: &Solution<'_>) -> Self {
        let bytes =
            |sites: Vec<usize>| sites.into_iter().flat_map(|site| (site as i64).to_ne_bytes()).collect();
        Self {
            sites: solution.site_numbers().map(bytes),
            reason: solution.reason().map(|reason| reason.to_string()),
            steps: solution.steps(),
        }
    }
}
