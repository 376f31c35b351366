//! Every tuned number of the search for copies.

// Work, in units of a few nanoseconds.

/// Of pricing a site: at all, for each copy, and for each limit, link, writer or group.
pub(super) const SITE_WORK: usize = 30;
pub(super) const COPY_WORK: usize = 2;
pub(super) const TERM_WORK: usize = 3;
/// Taking a unit into focus, or changing it, is like pricing this many sites.
pub(super) const LOAD_SITES: usize = 2;
/// The true score takes this many times as long as a penalty.
pub(super) const STRICT_FACTOR: usize = 2;
pub(super) const WORK_PER_READING: u64 = 1 << 14;
pub(super) const STEP_WORK: u64 = 4096;
/// With no limit, a search gets the work of `AMPLE_SWEEPS` if that is within `AMPLE_WORK`, and always `LEAST_SWEEPS`.
pub(super) const AMPLE_SWEEPS: u64 = 4000;
pub(super) const AMPLE_WORK: u64 = 400_000_000;
pub(super) const LEAST_SWEEPS: u64 = 60;
/// A descent on its own gets this many sweeps, and at least this work.
pub(super) const DESCENT_SWEEPS: u64 = 20;
pub(super) const LEAST_DESCENT_WORK: u64 = 50_000_000;

// The neighbourhood.

/// A visit draws at least this many sites. It tries all if there are under `ALL_SITES_FACTOR` times as many, or if
/// units × sites is at most `FEW_PAIRS`.
pub(super) const DRAWS: usize = 6;
pub(super) const ALL_SITES_FACTOR: usize = 3;
pub(super) const FEW_PAIRS: usize = 4096;
/// The anneal tries one drop and one promotion for this many sites.
pub(super) const SITES_PER_DROP: usize = 6;

// Shortlists.

/// They are made where there are this many sites, and a unit has a reader for every so many.
pub(super) const SHORTLIST_SITES: usize = 40;
pub(super) const SITES_PER_READER: usize = 4;
/// The relaxation gets this part of the budget, within these numbers of steps. This many take as long as a sweep.
pub(super) const SHORTLIST_PART: f64 = 0.25;
pub(super) const LEAST_SHORTLIST_STEPS: usize = 50;
pub(super) const MOST_SHORTLIST_STEPS: usize = 200;
pub(super) const RELAXED_STEPS_PER_SWEEP: usize = 4;
/// Its choices count from this part of its steps on.
pub(super) const SETTLED_PART: f64 = 0.3;
/// The chance that a visit tries the usual sites instead.
pub(super) const WIDE_CHANCE: f64 = 0.03;
/// The longest round is then this part of the usual.
pub(super) const SHORTLISTED_SWEEP: f64 = 0.015;

// The descent.

/// A pass can make room for just one more change, so passes are limited.
pub(super) const PASSES: usize = 100;
pub(super) const BATCH: usize = 32;
/// A change is tried with `EXCHANGE_WORK ÷ units` other units, within these limits.
pub(super) const EXCHANGE_WORK: usize = 8000;
pub(super) const LEAST_EXCHANGES: usize = 4;
pub(super) const MOST_EXCHANGES: usize = 64;

// The rounds.

/// Parts of the budget: for the descent before any round, and for the last round, which settles ties.
pub(super) const FIRST_DESCENT_PART: f64 = 0.1;
pub(super) const TIES_PART: f64 = 0.1;
/// That descent may take this many sweeps however short the budget, since so short an anneal would end worse.
pub(super) const FIRST_DESCENT_SWEEPS: u64 = 8;
/// The part of each round that is kept for its descent.
pub(super) const DESCENT_PART: f64 = 0.1;
/// An anneal may end just outside a limit, and is in vain unless that is mended. That may overrun by this many descents.
pub(super) const SOUNDNESS_OVERRUN: f64 = 1.0;
/// Rounds grow by a factor, from the first length to the longest.
pub(super) const FIRST_SWEEPS: f64 = 30.0;
pub(super) const MOST_SWEEPS: f64 = 2000.0;
pub(super) const GROWTH: f64 = 3.0;

// The anneal.

/// A typical change is the mean of the cheapest `TRIMMED` part of the changes to this many units.
pub(super) const SAMPLED_UNITS: usize = 500;
pub(super) const TRIMMED: f64 = 0.95;
/// The first temperature is `HOT` times the `HOT_QUANTILE` of those changes.
pub(super) const HOT: f64 = 0.7;
pub(super) const HOT_QUANTILE: f64 = 0.25;
/// In place of `HOT`, where the start has a structure to keep.
pub(super) const WARM: f64 = 0.1;
/// The last is `COLD` times their `COLD_QUANTILE`.
pub(super) const COLD: f64 = 0.1;
pub(super) const COLD_QUANTILE: f64 = 0.05;
/// The same in moves, where ties are settled.
pub(super) const TIES_HOT: f64 = 0.1;
pub(super) const TIES_COLD: f64 = 0.02;
/// No change is taken that is worse by this many temperatures.
pub(super) const HOPELESS: f64 = 10.0;
/// The stiffness goes from `SOFT ÷ copies on a site` to `STIFF`, its logarithm with this power of the time.
pub(super) const SOFT: f64 = 0.1;
pub(super) const STIFF: f64 = 1e3;
pub(super) const STIFFENING_POWER: f64 = 2.0;
/// Above this stiffness, prices follow the excess no faster, so that they stay near the shadow prices. But they always
/// take this part of the full step, or an excess could outlast the anneal.
pub(super) const PRICING_STIFFNESS: f64 = 0.01;
pub(super) const LEAST_PRICING_RATE: f64 = 0.1;
/// From this stiffness on, a change that only lacks room is always tried as an exchange. Below, the chance is in proportion.
pub(super) const EXCHANGE_STIFFNESS: f64 = 0.05;
/// The highest price of a band, in typical changes for a typical unit, is the first plus the second times the stiffness.
pub(super) const LEAST_CEILING: f64 = 20.0;
pub(super) const CEILING_PER_STIFFNESS: f64 = 2.0;
/// In typical changes: a fault, and a move where the cost is the objective.
pub(super) const FAULT_WEIGHT: f64 = 1e12;
pub(super) const MOVE_WEIGHT: f64 = 1e-3;
/// In moves: a promotion, and copying a typical unit over the dearest link.
pub(super) const PROMOTION_WEIGHT: f64 = 0.3;
pub(super) const COPYING_WEIGHT: f64 = 0.2;
/// A promotion weighs at least this many temperatures, or the heat alone would shuffle the primaries.
pub(super) const PROMOTION_HEAT: f64 = 3.0;
