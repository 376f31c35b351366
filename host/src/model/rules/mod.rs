//! The rules that a placement must keep. Each has one file here, which alone says what breaks it.
//!
//! The evaluator, `explain`, the planner and the proofs all ask these files. They share no code with the core's
//! rules, so every result is checked by a second reading.

pub(crate) mod allowed;
pub(crate) mod apart;
pub(crate) mod budget;
pub(crate) mod capacity;
pub(crate) mod copies;
pub(crate) mod links;
pub(crate) mod spread;
pub(crate) mod together;

use super::layout::Layout;
use super::problem::Problem;
use super::violation::Violation;

impl Problem {
    /// Each way in which the placement breaks a rule.
    pub(crate) fn violations(&self, layout: &Layout) -> Vec<Violation> {
        let rules = [
            capacity::violations,
            allowed::violations,
            copies::violations,
            links::violations,
            apart::violations,
            together::violations,
            spread::violations,
            budget::violations,
        ];
        rules.iter().flat_map(|violations| violations(self, layout)).collect()
    }

    fn fragment_list(&self, fragments: &[usize]) -> Vec<String> {
        fragments.iter().map(|&j| self.fragment(j).to_owned()).collect()
    }
}
