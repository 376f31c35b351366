//! The `apart` and `spread` groups, both as counts of their members' copies in each site or zone.

use foldhash::HashMap;

use super::units::Units;
use crate::model::problem::Problem;
use crate::rows::Rows;

/// A unit's part in a group. The apart groups are numbered first, and then the spread groups.
#[derive(Clone, Copy, Default)]
struct Membership {
    group: u32,
    members: i32,
}

pub(super) struct Quotas(Rows<Membership>);

impl Quotas {
    pub fn new(problem: &Problem, unit_of: &[u32], units: usize) -> Self {
        let apart = problem.apart.iter().map(|group| &group.fragments);
        let groups = apart.chain(problem.spread.iter().map(|group| &group.fragments));
        let mut entries: Vec<(usize, u32)> = Vec::new();
        for (group, fragments) in (0..).zip(groups) {
            entries.extend(fragments.iter().map(|&j| (unit_of[j] as usize, group)));
        }
        entries.sort_unstable();
        let runs = entries.chunk_by(|a, b| a == b);
        let runs = runs.map(|run| (run[0].0, Membership { group: run[0].1, members: run.len() as i32 }));
        Self(Rows::gather(if entries.is_empty() { 0 } else { units }, runs.collect::<Vec<_>>().into_iter()))
    }

    /// How many groups a unit is in.
    pub fn count(&self, unit: usize) -> usize {
        self.0.row(unit).len()
    }
}

/// Copies by group and failure domain.
#[derive(Clone, Default)]
pub(super) struct Counts(HashMap<(u32, u16), i32>);

impl Counts {
    /// Notes that a unit has one copy more on a site, or with `-1`, one fewer.
    #[inline]
    pub fn add(&mut self, units: &Units<'_>, unit: usize, site: u16, copies: i32) {
        for &Membership { group, members } in units.quotas.0.row(unit) {
            *self.0.entry((group, domain(units, group, site))).or_default() += copies * members;
        }
    }

    /// The clashes and the copies past a limit that a copy on `site` causes, given all other units. The counts have this
    /// unit on `held`.
    #[inline]
    pub fn faults(&self, units: &Units<'_>, unit: usize, held: &[u16], site: u16) -> i32 {
        let (problem, mut faults) = (units.instance.problem, 0);
        for &Membership { group, members } in units.quotas.0.row(unit) {
            let here = domain(units, group, site);
            let own = held.iter().filter(|&&held| domain(units, group, held) == here).count() as i32;
            let others = self.0.get(&(group, here)).copied().unwrap_or(0) - own * members;
            faults += match (group as usize).checked_sub(problem.apart.len()) {
                None => others * members,
                Some(spread) => {
                    let limit = i32::try_from(problem.spread[spread].limit(site)).unwrap_or(i32::MAX);
                    (others + members - limit).clamp(0, members)
                }
            };
        }
        faults
    }
}

#[inline]
fn domain(units: &Units<'_>, group: u32, site: u16) -> u16 {
    let by_zone = units.instance.problem.apart.get(group as usize).is_some_and(|group| group.by_zone);
    if by_zone { units.instance.zones.zone(site) } else { site }
}
