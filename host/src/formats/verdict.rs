//! Checks a placement file, and writes a verdict as JSON.

use std::path::Path;

use super::result::exact;
use super::write::{RESULT_VERSION, json};
use super::{Source, placement};
use crate::error::Error;
use crate::model::check::Verdict;
use crate::model::decimal::Exact;
use crate::model::problem::Problem;

impl Problem {
    /// As [`check`](Self::check), for a result file, a `fragment,site` CSV, a QAPLIB solution or a partition file.
    /// `-` is standard input.
    pub fn check_file(&self, path: impl AsRef<Path>) -> Result<Verdict, Error> {
        let (placement, warnings) = placement::read(self, Source::open(path.as_ref())?)?;
        Ok(Verdict::new(self, &placement, warnings))
    }
}

#[derive(serde::Serialize)]
struct Document<'a> {
    version: usize,
    cost: Exact<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    imbalance: Option<Exact<'a>>,
    violations: Vec<String>,
}

impl Verdict {
    /// The verdict as `devns check --json` prints it.
    pub fn to_json(&self) -> String {
        let violations = self.violations().iter().map(ToString::to_string).collect();
        json(&Document {
            version: RESULT_VERSION,
            cost: Exact(&self.cost().0),
            imbalance: exact(&self.imbalance()),
            violations,
        })
    }
}
