//! What an operator should know before running the plan.

use super::answer::Tone;
use super::loads::{Loads, NEARLY_FULL_PERCENT, SiteLoad};
use super::{Change, Evidence};
use crate::Solution;
use crate::model::problem::State;
use crate::model::warning::WarningKind;
use crate::report::figures::{percent, several};
use crate::text::listed;

pub(super) struct Alert {
    pub tone: Tone,
    pub title: String,
    pub text: String,
}

pub(super) fn of(change: &Change<'_>, evidence: &Evidence<'_>) -> Vec<Alert> {
    let full = evidence.loads.iter().filter_map(nearly_full);
    full.chain(passing_peaks(evidence)).chain(down_sites(change)).collect()
}

/// Those of the reader and of the solver.
pub(super) fn warnings<'a>(solution: &'a Solution<'_>) -> impl Iterator<Item = Alert> + 'a {
    solution.problem.diagnostics().iter().chain(solution.diagnostics()).map(|warning| {
        let (tone, title) = match warning.kind() {
            WarningKind::Lost => (Tone::Bad, "Data is lost"),
            WarningKind::NoPlan => (Tone::Bad, "In the way"),
            WarningKind::Imbalance => (Tone::Warn, "Not balanced"),
            _ => (Tone::Warn, "Warning"),
        };
        Alert { tone, title: title.to_owned(), text: warning.to_string() }
    })
}

fn nearly_full(loads: &Loads<'_>) -> Option<Alert> {
    let share = |site: &SiteLoad<'_>| site.fill(1).unwrap_or_default();
    let mut sites = Vec::from_iter(loads.sites.iter().filter(|site| site.ends_nearly_full));
    sites.sort_by(|a, b| share(b).total_cmp(&share(a)));
    let (count, end) = (several(sites.len(), "site"), if sites.len() == 1 { "ends" } else { "end" });
    Some(Alert {
        tone: sites.first()?.fill_tone(),
        title: format!("{count} {end} over {NEARLY_FULL_PERCENT}% full by {}", loads.measure),
        text: listed(sites.iter().map(|site| format!("{} ({})", site.name, percent(share(site))))),
    })
}

/// A site takes in a wave's copies before it gives any up, so it may be fuller on the way than at the end.
fn passing_peaks(evidence: &Evidence<'_>) -> Option<Alert> {
    let ends_full = |site: usize| evidence.loads.iter().any(|loads| loads.sites[site].ends_nearly_full);
    let peaks = evidence.waves.as_ref()?.peaks.iter().flatten();
    let is_high = |share: f64| 100.0 * share > NEARLY_FULL_PERCENT.into();
    let mut peaks = Vec::from_iter(peaks.filter(|peak| is_high(peak.share) && !ends_full(peak.site)));
    peaks.sort_by(|a, b| b.share.total_cmp(&a.share));
    let (count, goes) = (several(peaks.len(), "site"), if peaks.len() == 1 { "goes" } else { "go" });
    let names =
        peaks.iter().map(|peak| format!("{} ({} in wave {})", peak.name, percent(peak.share), peak.wave));
    (!peaks.is_empty()).then(|| Alert {
        tone: Tone::Warn,
        title: format!("{count} {goes} over {NEARLY_FULL_PERCENT}% full on the way"),
        text: listed(names),
    })
}

fn down_sites(change: &Change<'_>) -> Option<Alert> {
    let problem = change.problem;
    let down = Vec::from_iter((0..problem.sites.len()).filter(|&s| problem.sites[s].state == State::Down));
    let names = listed(down.iter().map(|&site| problem.site(site)));
    (!down.is_empty()).then(|| Alert {
        tone: Tone::Plain,
        title: format!("{} {} down", several(down.len(), "site"), if down.len() == 1 { "is" } else { "are" }),
        text: format!("nothing is read from {names}, and no figure for today counts the copies there"),
    })
}
