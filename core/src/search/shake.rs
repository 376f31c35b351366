//! One anneal of a walk by shakes: a group of units is sent to one site, those around it follow or leave, and all
//! of that is kept or taken back as one change.
//!
//! Where rules tie fragments down, single moves freeze long before the heavy fragments have found their sites. A
//! shake is judged after the descent, so it crosses those ridges at a low temperature.

use super::run::Run;
use super::schedule::Schedule;
use crate::random::Random;
use crate::walk::{Mend, Settle, Trial, Walk};

/// See [`Schedule::new`].
const RATES: (u32, u32) = (66, 120);
/// A group has fewer than 2 to the power of this many units.
const OCTAVES: usize = 4;
/// It opens with up to this many sweeps of plain descent, which find the prices sooner than shakes do.
const SWEEPS: u32 = 6;
/// The prices adapt after this many shakes.
const PERIOD: u8 = 16;
/// The closing takes a sixteenth of the time, or enough for this many times the problem's bulk, up to half.
const CLOSING: u64 = 16;

enum Phase {
    /// With the visits that are left.
    Opening(u32),
    Free,
    /// A large walk is seldom feasible by chance, so the closing repairs it, and from then on keeps it so.
    Mending(Mend),
    Settling(Settle),
    Strict,
}

pub(super) struct Shaking {
    pub schedule: Schedule,
    phase: Phase,
    /// The 1024ths at which the closing begins.
    closing: u16,
    /// Shakes until the prices adapt.
    countdown: u8,
}

impl Shaking {
    /// It lasts until the run's progress is `end`. `scratch` is as for a [`Trial`].
    pub fn new(walk: &mut Walk<'_>, scratch: &mut [u32], run: &Run<'_>, end: u64, is_annealed: bool) -> Self {
        let start = run.progress();
        let bulks = run.work_in(end.saturating_sub(start)) / walk.bulk();
        scratch.fill(0);
        walk.begin_fares(is_annealed);
        Self {
            schedule: Schedule::new((start, end), RATES, walk.spread() >> 4),
            phase: Phase::Opening(SWEEPS * walk.units() as u32),
            closing: 1024 - (1024 * CLOSING / bulks.max(1)).clamp(64, 512) as u16,
            countdown: 1,
        }
    }

    /// Shakes for the rest of this step. The schedule must not be over.
    pub fn advance(&mut self, walk: &mut Walk<'_>, scratch: &mut [u32], run: &mut Run<'_>) {
        let (done, closing) = (self.schedule.follow(run), i64::from(self.closing));
        while !run.step_is_done(walk) {
            match &mut self.phase {
                Phase::Opening(left @ 1..) if done < 192 => {
                    *left -= 1;
                    let unit = *left as usize % walk.units();
                    Trial::new(walk, scratch).descend_from(unit);
                    self.steer(walk, done);
                }
                Phase::Opening(_) => self.phase = Phase::Free,
                Phase::Free if done >= closing => self.phase = Phase::Mending(Mend::default()),
                Phase::Free => {
                    self.try_shake(walk, scratch, &mut run.random);
                    self.steer(walk, done);
                }
                Phase::Mending(mend) => {
                    if !mend.advance(walk, scratch) {
                        self.phase = Phase::Settling(Settle::default());
                    }
                }
                Phase::Settling(settle) => {
                    if walk.is_feasible() || !settle.advance(walk) {
                        self.phase = Phase::Strict;
                        walk.fix_shake_prices();
                        run.record(walk);
                    }
                }
                Phase::Strict => self.try_shake(walk, scratch, &mut run.random),
            }
            run.glance(walk);
        }
    }

    fn try_shake(&mut self, walk: &mut Walk<'_>, scratch: &mut [u32], random: &mut Random) {
        let must_be_feasible = matches!(self.phase, Phase::Strict) && walk.is_feasible();
        let (bound, mut trial) = (self.schedule.bound(random), Trial::new(walk, scratch));
        shake(&mut trial, random);
        let keep = trial.value < bound && (!must_be_feasible || trial.walk().is_feasible());
        self.schedule.note_try(keep && trial.value > 0);
        trial.end(keep);
    }

    fn steer(&mut self, walk: &mut Walk<'_>, done: i64) {
        self.countdown -= 1;
        if self.countdown == 0 {
            walk.steer_shake_prices(done * 1024 / i64::from(self.closing), PERIOD.into());
            self.countdown = PERIOD;
        }
    }
}

/// Draws a group, and a site for it: where a unit near it is or was, where a member is read, or any.
fn shake(trial: &mut Trial<'_, '_>, random: &mut Random) {
    let graph = &trial.walk().graph;
    let (mut seed, sites) = (random.below(graph.units), graph.problem.sites());
    // A step along the heaviest link favours the units that matter.
    if random.below(3) == 0
        && let Some(link) = graph.links(seed).iter().max_by_key(|link| link.sent + link.received)
    {
        seed = link.other as usize;
    }
    let least = 1 << random.below(OCTAVES);
    trial.gather(seed, least + random.below(least), random.below(3) == 0);
    let near = trial.some_neighbour(random);
    let known = match random.below(4) {
        0 => Some(trial.walk().site(near)),
        1 => trial.walk().home(near),
        2 => Some(trial.some_favourite(random)),
        _ => None,
    };
    trial.send_group(known.unwrap_or_else(|| random.below(sites)));
}
