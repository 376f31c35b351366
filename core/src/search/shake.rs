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
/// The prices adapt after this many shakes.
const PERIOD: i64 = 16;
/// From this many 1024ths on, the walk is repaired and then kept feasible. A large one seldom is by chance.
const CLOSING: i64 = 960;

pub(super) struct Shaking {
    pub schedule: Schedule,
    /// Shakes until the prices adapt.
    countdown: i64,
    mend: Mend,
    settle: Settle,
    is_strict: bool,
}

impl Shaking {
    /// It goes on from the prices that the walk has. `scratch` is as for a [`Trial`].
    pub fn new(walk: &mut Walk<'_>, scratch: &mut [u32], span: (u64, u64)) -> Self {
        scratch.fill(0);
        walk.begin_fares();
        let schedule = Schedule::new(span, RATES, walk.spread() >> 4);
        Self { schedule, countdown: 1, mend: Mend::default(), settle: Settle::default(), is_strict: false }
    }

    /// Shakes for the rest of this step. The schedule must not be over.
    pub fn advance(&mut self, walk: &mut Walk<'_>, scratch: &mut [u32], run: &mut Run<'_>) {
        let done = self.schedule.follow(run);
        while !run.step_is_done(walk) {
            if done >= CLOSING && !self.is_strict {
                if walk.is_feasible() {
                    self.is_strict = true;
                    walk.fix_shake_prices();
                    run.record(walk);
                } else if self.mend.advance(walk, scratch) || self.settle.advance(walk) {
                    continue;
                }
            }
            let bound = self.schedule.bound(&mut run.random);
            let mut trial = Trial::new(walk, scratch);
            shake(&mut trial, &mut run.random);
            let value = trial.value;
            let keep = value < bound && (!self.is_strict || trial.walk().is_feasible());
            trial.end(keep);
            run.glance(walk);
            self.schedule.note_try(keep && value > 0);
            self.countdown -= 1;
            if self.countdown == 0 && !self.is_strict {
                walk.steer_shake_prices(done, PERIOD);
                self.countdown = PERIOD;
            }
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
