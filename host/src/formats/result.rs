//! A solution as JSON.

use devns_core::wire::Usage;
use serde::{Serialize, Serializer};

use super::write::{RESULT_VERSION, json};
use crate::model::decimal::Exact;
use crate::model::layout::Layout;
use crate::model::number::Number;
use crate::model::problem::Problem;
use crate::model::solution::{Solution, Status};

#[derive(Serialize)]
struct Document<'a> {
    version: usize,
    status: Status,
    cost: Option<Exact<'a>>,
    lower_bound: Option<Exact<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    imbalance: Option<Option<Exact<'a>>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    violations: Vec<String>,
    placement: Option<Placement<'a>>,
    #[serde(flatten)]
    change: Option<Change<'a>>,
    algorithm: String,
    kernel: &'a str,
    seed: u64,
    threads: usize,
    steps: u64,
    seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    device: Option<Usage>,
}

/// The keys that are there only if the problem has a today.
#[derive(Serialize)]
struct Change<'a> {
    cost_before: Option<Exact<'a>>,
    data_moved: Option<Exact<'a>>,
    data_copied: Option<Exact<'a>>,
    plan_cost: Option<Exact<'a>>,
    moves: Option<Vec<Step<'a>>>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Step<'a> {
    Copy {
        fragment: &'a str,
        from: Option<&'a str>,
        to: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        source: Option<&'a str>,
        wave: usize,
    },
    Primary {
        fragment: &'a str,
        primary: &'a str,
        wave: usize,
    },
}

/// An object in the problem's order.
struct Placement<'a>(&'a Problem, &'a Layout);

/// A fragment's sites: a list if it states copies, and otherwise its one site, or `null` if it is not placed.
struct Sites<'a>(&'a Placement<'a>, usize);

impl Serialize for Placement<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map((0..self.1.len()).map(|j| (self.0.fragment(j), Sites(self, j))))
    }
}

impl Serialize for Sites<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(Placement(problem, layout), fragment) = *self;
        let mut names = layout[fragment].iter().map(|&site| problem.site(site));
        if problem.fragments.copies(fragment).is_listed {
            serializer.collect_seq(names)
        } else {
            names.next().serialize(serializer)
        }
    }
}

impl Solution<'_> {
    /// The result as `devns solve --json` prints it, with the bound and the plan.
    pub fn to_json(&self) -> String {
        let (best, imbalance) = (self.best.as_ref(), self.imbalance());
        let figures = [self.cost_before(), self.data_moved(), self.data_copied(), self.plan_cost()];
        let [cost_before, data_moved, data_copied, plan_cost] = figures.each_ref().map(exact);
        let change = Change { cost_before, data_moved, data_copied, plan_cost, moves: self.named_moves() };
        json(&Document {
            version: RESULT_VERSION,
            status: self.status(),
            cost: best.map(|best| Exact(&best.cost)),
            lower_bound: self.lower_bound.as_ref().map(Exact),
            reason: self.reason().map(|reason| reason.to_string()),
            imbalance: (!self.problem.balance.is_empty()).then(|| exact(&imbalance)),
            violations: self.violations().iter().map(ToString::to_string).collect(),
            placement: best.map(|best| Placement(self.problem, &best.layout)),
            change: self.problem.has_today.then_some(change),
            algorithm: self.algorithm.clone(),
            kernel: self.kernel,
            seed: self.seed,
            threads: self.threads,
            steps: self.steps,
            seconds: (self.seconds * 1e6).round() / 1e6,
            device: self.device,
        })
    }

    pub(super) fn named_moves(&self) -> Option<Vec<Step<'_>>> {
        let steps = self.plan()?.steps().map(|step| {
            let (fragment, from, wave) = (step.fragment(), step.from(), step.wave());
            let source = step.source().filter(|&source| Some(source) != from);
            let copy = Step::Copy { fragment, from, to: step.to(), source, wave };
            step.primary().map_or(copy, |primary| Step::Primary { fragment, primary, wave })
        });
        Some(steps.collect())
    }
}

pub(super) fn exact(number: &Option<Number>) -> Option<Exact<'_>> {
    number.as_ref().map(|number| Exact(&number.0))
}
