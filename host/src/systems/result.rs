//! The plan in a result file. No command is written from one that does not belong to its problem.

use std::borrow::Cow;

use serde::Deserialize;

use super::dump::json_at;
use super::replay::{Replay, SOLVE_AGAIN, foreign};
use super::waves::Waves;
use crate::error::{Error, Result};
use crate::formats::write::RESULT_VERSION;
use crate::formats::{Source, placement};
use crate::model::decimal::{approximate, plain};
use crate::model::layout::Layout;
use crate::model::plan::{Action, Transit};
use crate::text::quoted;
use crate::{Problem, Violation};

/// `data_moved` may differ by this part of it, as a tool that rewrites JSON rounds to doubles.
const TOLERANCE: f64 = 1e-12;

/// Text that is borrowed unless it has escapes.
#[derive(Deserialize)]
struct Name<'a>(#[serde(borrow)] Cow<'a, str>);

/// All but the placement, which is read as `devns check` reads it.
#[derive(Deserialize)]
struct Document<'a> {
    version: Option<usize>,
    status: String,
    data_moved: Option<f64>,
    #[serde(borrow)]
    moves: Option<Vec<NamedMove<'a>>>,
}

#[derive(Deserialize)]
struct NamedMove<'a> {
    #[serde(borrow)]
    fragment: Name<'a>,
    #[serde(borrow)]
    from: Option<Name<'a>>,
    #[serde(borrow)]
    to: Option<Name<'a>>,
    #[serde(borrow)]
    primary: Option<Name<'a>>,
    /// Without it, as in the first releases, each step is a wave.
    wave: Option<u32>,
}

impl<'a> Waves<'a> {
    pub fn read(problem: &'a Problem, source: Source) -> Result<Self> {
        let name = source.name.clone();
        Self::checked(problem, source).map_err(|error| error.at(name))
    }

    fn checked(problem: &'a Problem, source: Source) -> Result<Self> {
        let help = "give the JSON that `devns solve --output` wrote";
        let (document, _) = json_at::<Document<'_>>(&source, &source.text, help)?;
        let (actions, stated, is_partial) =
            (document.actions(problem)?, document.data_moved, document.status == "partial");
        let (end, _) = placement::read(problem, source).map_err(|error| error.with_help(SOLVE_AGAIN))?;
        check_rules(problem, &end, is_partial)?;
        let mut replay = Replay::new(problem);
        let waves = actions.chunk_by(|a, b| a.wave == b.wave).map(|wave| replay.wave(wave));
        let waves = waves.collect::<Result<_>>()?;
        replay.check_end(&end)?;
        let moved = problem.data_moved(&end);
        match stated.filter(|stated| (stated - approximate(&moved)).abs() > TOLERANCE * stated) {
            Some(stated) => Err(foreign(format!(
                "it moves {stated} of data, but these fragments come to {}",
                plain(&moved)
            ))),
            None => Ok(Self { waves, is_partial }),
        }
    }
}

impl Document<'_> {
    fn actions(&self, problem: &Problem) -> Result<Vec<Action>> {
        if let Some(version) = self.version.filter(|&version| version > RESULT_VERSION) {
            let help = "a later file needs a later devns";
            return Err(Error::new(format!("format version {version} is unknown"), help));
        }
        if !["optimal", "feasible", "partial"].contains(&self.status.as_str()) {
            let what = format!("its status is {}, so it has no plan", quoted(&self.status));
            return Err(Error::new(what, "see what `devns solve` says is in the way, or try --best-effort"));
        }
        let help = "see the warning of `devns solve`; a plan needs current sites, and room to move";
        let moves = self.moves.as_ref().ok_or_else(|| Error::new("it has no plan", help))?;
        moves.iter().zip(1..).map(|(step, number)| step.action(problem, number)).collect()
    }
}

impl NamedMove<'_> {
    fn action(&self, problem: &Problem, number: u32) -> Result<Action> {
        let lacks = |what: &str, name: &str| foreign(format!("the problem has no {what} {}", quoted(name)));
        let site = |name: &Option<Name<'_>>| {
            let site =
                |Name(name): &Name<'_>| problem.site_names.get(name).ok_or_else(|| lacks("site", name));
            Ok::<_, Error>(name.as_ref().map(site).transpose()?.map(|site| site as u16))
        };
        let Name(name) = &self.fragment;
        let fragment = problem.fragment_names.get(name).ok_or_else(|| lacks("fragment", name))?;
        let action = Action::new(Transit { fragment, from: site(&self.from)?, to: site(&self.to)? });
        Ok(Action { primary: site(&self.primary)?, wave: self.wave.unwrap_or(number), ..action })
    }
}

/// Budgets are not checked, because a flag of `solve` may have set others.
fn check_rules(problem: &Problem, end: &Layout, is_partial: bool) -> Result<()> {
    let is_excused = |violation: &Violation| {
        matches!(violation, Violation::TooManyMoves { .. } | Violation::TooMuchData { .. })
            || (is_partial && violation.is_tolerable())
    };
    let broken = problem.violations(end).into_iter().find(|violation| !is_excused(violation));
    broken.map(foreign).map_or(Ok(()), Err)
}
