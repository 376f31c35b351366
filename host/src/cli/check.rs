//! `devns check`.

use super::terminal::{print, warn};
use super::{PlacedArgs, exit_code};
use crate::Violation;
use crate::error::Result;
use crate::text::printable;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    placed: PlacedArgs,
    /// Print the cost and the violations as JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self) -> Result<u8> {
        let verdict = self.placed.problem()?.check_file(&self.placed.placement)?;
        warn(&Vec::from_iter(verdict.diagnostics().iter().map(ToString::to_string)));
        let line = |violation: &Violation| format!("  {}\n", printable(&violation.to_string()));
        let imbalance = verdict.imbalance().map(|imbalance| format!("Imbalance {imbalance}\n"));
        let figures = format!("Cost {}\n{}", verdict.cost(), imbalance.unwrap_or_default());
        print(&if self.json {
            verdict.to_json()
        } else if verdict.is_feasible() {
            format!("{figures}It keeps every rule.\n")
        } else {
            let lines: String = verdict.violations().iter().map(line).collect();
            format!("{figures}It breaks rules:\n{lines}")
        })?;
        Ok(exit_code(verdict.is_feasible()))
    }
}
