//! Proves by counting that no placement exists.

use super::census::{Census, Class};
use super::change::LeastChange;
use super::crowding::{Item, shortage};
use crate::instance::{Instance, UNLIMITED};
use crate::model::decimal::{Decimal, from_fixed};
use crate::model::reason::{Argument, Exclusion, Infeasibility};
use crate::model::rules::capacity::fits;

/// Groups are counted against at most this many size thresholds, and fewer where that would visit more cells than
/// `THRESHOLD_WORK`, a few milliseconds' worth.
const THRESHOLDS: usize = 64;
const THRESHOLD_WORK: usize = 1_000_000;

/// Why no placement exists, if counting shows it.
pub(crate) fn infeasibility(instance: &Instance<'_>) -> Option<Infeasibility> {
    if is_plainly_roomy(instance) { None } else { by_census(instance) }
}

fn by_census(instance: &Instance<'_>) -> Option<Infeasibility> {
    let census = Census::new(instance);
    let lack_of_room = |resource| census.too_large(resource).or_else(|| census.too_many(resource));
    census
        .group_without_site()
        .or_else(|| census.together_and_apart())
        .or_else(|| census.lack_of_copies())
        .or_else(|| (0..instance.sizes.len()).find_map(lack_of_room))
        .or_else(|| census.too_few_domains())
        .or_else(|| census.too_few_moves())
}

/// Whether capacity is the only rule, and first fit would pack each resource on its own. No count can then prove
/// anything, which saves a census of a hundred bytes a fragment.
fn is_plainly_roomy(instance: &Instance<'_>) -> bool {
    let problem = instance.problem;
    let has_rules = !instance.is_single
        || instance.bars.classes.len() > 1
        || !problem.together.is_empty()
        || !problem.apart.is_empty()
        || problem.max_moves.is_some()
        || problem.max_data_moved.is_some();
    let packs = |(sizes, capacities): (&Vec<i128>, &Vec<i128>)| {
        let largest = sizes.iter().copied().max().unwrap_or(0);
        // A site turns a fragment away only once it holds this much.
        let surely_held = capacities.iter().map(|&capacity| capacity - largest + 1);
        surely_held.clone().all(|held| held > 0)
            && sizes.iter().sum::<i128>() <= surely_held.fold(0, i128::saturating_add)
    };
    !has_rules && instance.sizes.iter().zip(&instance.capacities).all(packs)
}

impl Census<'_> {
    pub(super) fn amount(&self, resource: usize, amount: i128) -> Decimal {
        from_fixed(amount, self.instance.size_places[resource])
    }

    /// A proof that the fragments are confined to too few places, with the rules that confine them.
    pub(super) fn confined(
        &self,
        fragments: Vec<usize>,
        sites: Vec<usize>,
        places: usize,
        argument: Argument,
    ) -> Infeasibility {
        let given = if places == self.instance.n { Vec::new() } else { self.narrowing_rules(&fragments) };
        Infeasibility { fragments, sites, given, argument }
    }

    fn group_without_site(&self) -> Option<Infeasibility> {
        let (instance, g) =
            (self.instance, self.classes.iter().find(|class| class.sites.is_empty())?.groups[0]);
        let exclusion = |s: usize| {
            let restricted = instance.groups[g].iter().find_map(|&fragment| {
                Some(Exclusion::Restricted {
                    fragment,
                    restriction: instance.problem.restriction(fragment, s as u16)?,
                })
            });
            let lacking = (0..self.sizes.len()).find(|&r| !fits(self.sizes[r][g], instance.capacities[r][s]));
            let over = |resource| Exclusion::OverCapacity {
                resource,
                need: self.amount(resource, self.sizes[resource][g]),
            };
            restricted.or(lacking.map(over)).unwrap_or(Exclusion::NoLink)
        };
        Some(Infeasibility {
            fragments: instance.groups[g].to_vec(),
            sites: (0..instance.n).collect(),
            given: Vec::new(),
            argument: Argument::NoSite((0..instance.n).map(exclusion).collect()),
        })
    }

    fn together_and_apart(&self) -> Option<Infeasibility> {
        self.instance.problem.apart.iter().find_map(|group| {
            let mut members = group.fragments.clone();
            members.sort_by_key(|&j| self.group_of[j]);
            let pair = members.windows(2).find(|pair| self.group_of[pair[0]] == self.group_of[pair[1]])?;
            let argument = Argument::TogetherAndApart;
            Some(Infeasibility { fragments: pair.to_vec(), sites: Vec::new(), given: Vec::new(), argument })
        })
    }

    /// Looks for groups that outweigh the room on all the sites that they can use. `argument` gets both sums.
    fn crowd(
        &self,
        weight: &dyn Fn(usize) -> i128,
        room: &[i128],
        argument: impl FnOnce(i128, i128) -> Argument,
    ) -> Option<Infeasibility> {
        let total = |groups: &[usize]| groups.iter().map(|&g| weight(g)).sum();
        let item = |class: &Class| Item { size: total(&class.groups), bins: class.sites.clone() };
        let (classes, sites) = shortage(&self.classes.iter().map(item).collect::<Vec<_>>(), room)?;
        let groups = classes.iter().flat_map(|&class| &self.classes[class].groups);
        let groups: Vec<usize> = groups.copied().filter(|&g| weight(g) > 0).collect();
        let (places, argument) =
            (sites.len(), argument(total(&groups), sites.iter().map(|&s| room[s]).sum()));
        Some(self.confined(self.fragments(&groups), sites, places, argument))
    }

    /// Counts by size.
    fn too_large(&self, resource: usize) -> Option<Infeasibility> {
        let (sizes, capacities) = (&self.sizes[resource], &self.instance.capacities[resource]);
        // Room short of a multiple of the sizes' common divisor cannot be used.
        let step = sizes.iter().fold(0, |divisor, &size| gcd(divisor, size)).max(1);
        let usable: Vec<i128> = capacities.iter().map(|&capacity| capacity - capacity % step).collect();
        // Counting less is still a proof, and keeps the sums in range.
        let most = if self.instance.is_single { UNLIMITED } else { UNLIMITED / sizes.len().max(1) as i128 };
        let amount = |amount| self.amount(resource, amount);
        [(capacities, None), (&usable, Some(step))].into_iter().find_map(|(room, step)| {
            self.crowd(&|g| sizes[g].saturating_mul(self.copies[g] as i128).min(most), room, |need, room| {
                Argument::TooLarge {
                    resource,
                    need: amount(need),
                    room: amount(room),
                    step: step.map(amount),
                }
            })
        })
    }

    /// Counts the groups of at least some size, against how many of the smallest of them each site holds.
    fn too_many(&self, resource: usize) -> Option<Infeasibility> {
        let (sizes, capacities) = (&self.sizes[resource], &self.instance.capacities[resource]);
        let mut sorted: Vec<i128> = sizes.iter().copied().filter(|&size| size > 0).collect();
        sorted.sort_unstable();
        let mut sums = sorted.clone();
        (1..sums.len()).for_each(|at| sums[at] += sums[at - 1]);
        let starts: Vec<usize> =
            (0..sums.len()).filter(|&at| at == 0 || sorted[at - 1] < sorted[at]).collect();
        let cells = sizes.len() + self.classes.len() * self.instance.n;
        let tries = (THRESHOLD_WORK / cells.max(1)).clamp(1, THRESHOLDS);
        starts.iter().step_by(starts.len().div_ceil(tries).max(1)).find_map(|&start| {
            let (least, skipped) = (sorted[start], sums[start] - sorted[start]);
            let slots = |&capacity: &i128| {
                sums[start..].partition_point(|&sum| fits(sum - skipped, capacity)) as i128
            };
            let slots: Vec<i128> = capacities.iter().map(slots).collect();
            self.crowd(&|g| i128::from(sizes[g] >= least) * self.copies[g] as i128, &slots, |_, slots| {
                Argument::TooMany { resource, least: self.amount(resource, least), slots }
            })
        })
    }

    /// Each member of an apart group needs a failure domain of its own (Hall's condition).
    fn too_few_domains(&self) -> Option<Infeasibility> {
        let (instance, slots) = (self.instance, vec![1; self.instance.n]);
        instance.problem.apart.iter().find_map(|group| {
            let domain = |&s: &usize| usize::from(instance.apart.domains.of(s as u16, group.by_zone));
            let item = |&j: &usize| Item {
                size: if group.by_zone { 1 } else { self.copies[self.group_of[j]] as i128 },
                bins: self.sites(self.group_of[j]).iter().map(domain).collect(),
            };
            let (members, domains) = shortage(&group.fragments.iter().map(item).collect::<Vec<_>>(), &slots)?;
            let fragments = members.iter().map(|&at| group.fragments[at]).collect();
            let sites = (0..instance.n).filter(|s| domains.contains(&domain(s))).collect();
            Some(self.confined(
                fragments,
                sites,
                domains.len(),
                Argument::TooFewDomains { by_zone: group.by_zone, domains },
            ))
        })
    }

    /// More must move than a budget allows.
    fn too_few_moves(&self) -> Option<Infeasibility> {
        let (instance, problem) = (self.instance, self.instance.problem);
        (problem.max_moves.is_some() || problem.max_data_moved.is_some()).then_some(())?;
        let allows = |j: usize, site: u16| self.sites(self.group_of[j]).binary_search(&site.into()).is_ok();
        let least = LeastChange::new(instance, false, allows);
        let argument = match problem.exceeded_budget(least.moves) {
            Some(limit) => Argument::TooFewMoves { limit, needed: least.moves },
            None => {
                let needed = least.data(instance);
                Argument::TooLittleData {
                    limit: problem.max_data_moved.clone().filter(|limit| needed > *limit)?,
                    needed,
                }
            }
        };
        Some(Infeasibility { fragments: least.fragments, sites: least.sites, given: Vec::new(), argument })
    }
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use crate::{Fragment, Problem, Site};

    #[test]
    fn no_proof_is_lost_by_skipping_the_census() {
        let (mut random, mut skipped, mut proved) = (Random::new(1), 0, 0);
        for _ in 0..2000 {
            let mut builder = Problem::builder();
            for s in 0..1 + random.below(3) {
                builder.add_site(
                    Site::new(s.to_string()).capacity(random.up_to(12)).resource("cpu", random.up_to(16)),
                );
            }
            for j in 0..1 + random.below(5) {
                builder.add_fragment(
                    Fragment::new(j.to_string(), random.up_to(4)).resource("cpu", random.up_to(3) - 1),
                );
            }
            let problem = builder.build().unwrap();
            let instance = Instance::new(&problem).unwrap();
            let (is_skipped, is_proved) = (is_plainly_roomy(&instance), by_census(&instance).is_some());
            assert!(!(is_skipped && is_proved), "{:?} in {:?}", instance.sizes, instance.capacities);
            (skipped, proved) = (skipped + u32::from(is_skipped), proved + u32::from(is_proved));
        }
        assert!(skipped > 200 && proved > 200, "{skipped}, {proved}");
    }
}
