//! The plan, wave by wave, and how full it makes the sites on the way.

use askama::Template;
use askama::filters::HtmlSafe;

use super::Change;
use crate::Problem;
use crate::model::decimal::approximate;
use crate::model::plan::{Action, Plan, Step, StepKind};
use crate::report::figures::{length, percent, several, whole};
use crate::report::html::{Listing, MOST_ROWS};

const WAVES_IN_VIEW: usize = 12;
const WAVES_IN_FOLD: usize = 100;
const MOST_WAVES: usize = 10_000;
const STEPS_IN_VIEW: usize = 200;
/// A plan of up to this many steps has all its waves open.
const SHORT_PLAN: usize = 30;

pub(super) struct Waves<'a> {
    pub list: Listing<Wave<'a>>,
    pub steps: usize,
    /// The steps that copy data, their total size, and those of them that are stopovers.
    pub copies: usize,
    pub copied: f64,
    pub stopovers: usize,
    /// The steps that only change a primary.
    pub promotions: usize,
    /// By site, its highest fill in a wave in which it receives something.
    pub peaks: Vec<Option<Peak<'a>>>,
}

#[derive(Template)]
#[template(path = "report/wave.html")]
pub(super) struct Wave<'a> {
    pub number: u32,
    pub is_open: bool,
    pub copied: String,
    /// Of its bar.
    pub length: f32,
    /// The fullest site that receives something.
    pub peak: Option<Peak<'a>>,
    pub steps: Listing<Row<'a>>,
}

/// Its own template has escaped it.
impl HtmlSafe for Wave<'_> {}

pub(super) struct Row<'a> {
    pub fragment: &'a str,
    pub action: &'static str,
    pub from: &'a str,
    pub to: &'a str,
    /// The copy that is read, if it is not the one that is given up.
    pub source: Option<&'a str>,
    pub size: String,
}

#[derive(Clone, Copy)]
pub(super) struct Peak<'a> {
    pub site: usize,
    pub name: &'a str,
    pub share: f64,
    pub wave: u32,
}

impl<'a> Waves<'a> {
    /// `None` if there is no plan.
    pub fn new(change: &Change<'a>) -> Option<Self> {
        let (problem, actions) = (change.problem, change.after.plan.as_deref()?);
        let copied = |actions: &[Action]| {
            approximate(
                &problem.size_of(actions.iter().filter_map(Action::copy).map(|(fragment, ..)| fragment)),
            )
        };
        let waves =
            Vec::from_iter(actions.chunk_by(|a, b| a.wave == b.wave).map(|wave| (wave, copied(wave))));
        let largest = waves.iter().map(|wave| wave.1).fold(0.0, f64::max);
        let (mut replay, mut room) = (Replay::new(change), MOST_ROWS);
        let peaks = Vec::from_iter(waves.iter().map(|wave| replay.run(wave.0)));
        let list = waves.iter().zip(peaks).map(|(&(wave, size), peak)| {
            let rows = Plan { problem, actions: wave }.steps().map(|step| Row::new(change, step));
            let steps = Listing::cut(rows, room, wave.len(), STEPS_IN_VIEW);
            room = room.saturating_sub(wave.len());
            let (number, is_open) = (wave[0].wave, actions.len() <= SHORT_PLAN);
            Wave { number, is_open, copied: change.size(size), length: length(size, largest), peak, steps }
        });
        Some(Self {
            list: Listing::cut(list, MOST_WAVES, waves.len(), WAVES_IN_VIEW).in_folds_of(WAVES_IN_FOLD),
            steps: actions.len(),
            copies: actions.iter().filter_map(Action::copy).count(),
            copied: copied(actions),
            stopovers: actions.iter().filter(|action| action.is_stopover).count(),
            promotions: actions.iter().filter(|action| action.primary.is_some()).count(),
            peaks: replay.peaks,
        })
    }
}

impl<'a> Row<'a> {
    fn new(change: &Change<'_>, step: Step<'a>) -> Self {
        let action = match step.kind() {
            _ if step.is_stopover() => "stopover",
            StepKind::Move => "move",
            StepKind::Add if step.source().is_some() => "add a copy",
            StepKind::Add => "create",
            StepKind::Drop => "drop",
            StepKind::Promote => "make primary",
        };
        let size = step.to().map(|_| change.size_of(step.action.fragment));
        Self {
            fragment: step.fragment(),
            action,
            from: step.from().unwrap_or_default(),
            to: step.to().or(step.primary()).unwrap_or_default(),
            source: step.source().filter(|&source| Some(source) != step.from()),
            size: size.unwrap_or_default(),
        }
    }
}

/// The sites' loads as the plan runs.
struct Replay<'a> {
    problem: &'a Problem,
    /// By site, and then by resource.
    loads: Vec<Vec<f64>>,
    peaks: Vec<Option<Peak<'a>>>,
}

impl<'a> Replay<'a> {
    fn new(change: &Change<'a>) -> Self {
        let (problem, loads) = (change.problem, change.problem.loads(&change.before));
        let loads = loads.iter().map(|site| site.iter().map(approximate).collect()).collect();
        Self { problem, loads, peaks: vec![None; problem.sites.len()] }
    }

    /// Gives the fullest receiver at the worst moment: when every copy has arrived, and none is dropped yet.
    fn run(&mut self, wave: &[Action]) -> Option<Peak<'a>> {
        wave.iter().for_each(|action| self.shift(action.fragment, action.to, 1.0));
        let mut fullest = None;
        for peak in
            wave.iter().filter_map(|action| self.fill(action.to?.into(), action.wave)).collect::<Vec<_>>()
        {
            for highest in [&mut fullest, &mut self.peaks[peak.site]] {
                *highest = highest.filter(|other: &Peak<'_>| other.share >= peak.share).or(Some(peak));
            }
        }
        wave.iter().for_each(|action| self.shift(action.fragment, action.from, -1.0));
        fullest
    }

    fn shift(&mut self, fragment: usize, site: Option<u16>, sign: f64) {
        let Some(site) = site else { return };
        for (resource, load) in self.loads[usize::from(site)].iter_mut().enumerate() {
            *load += sign * self.problem.fragments.size(fragment, resource).approximate();
        }
    }

    fn fill(&self, site: usize, wave: u32) -> Option<Peak<'a>> {
        /// Shares are rounded to one part in this many, which hides the error of the sums.
        const PARTS: f64 = 1e9;
        let share = |(resource, load): (usize, &f64)| {
            let capacity =
                self.problem.capacity(site, resource).map(approximate).filter(|&capacity| capacity > 0.0)?;
            Some((load / capacity * PARTS).round() / PARTS)
        };
        let share = self.loads[site].iter().enumerate().filter_map(share).reduce(f64::max)?;
        Some(Peak { site, name: self.problem.site(site), share, wave })
    }
}
