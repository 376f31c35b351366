//! Orders the moves to a placement so that each one is safe, with stopovers where they wait for each other.

use std::cmp::Reverse;

use super::clock::Clock;
use super::cluster::{Cluster, Move, Obstacle};
use super::instance::Instance;
use crate::error::listed;

/// How many moves the planner may weigh in looking for stopovers.
const WORK: i64 = 30_000_000;

/// A plan that got no further.
pub(crate) struct Stuck<'a> {
    pub cluster: Cluster<'a>,
    /// The fragments that did not arrive, and where they were to go.
    pub waiting: Vec<(usize, u16)>,
}

/// The target must be feasible.
pub(crate) fn plan<'a>(
    instance: &'a Instance<'a>,
    target: &[u16],
    clock: Clock<'_>,
) -> Result<Vec<Move>, Stuck<'a>> {
    let mut planner = Planner {
        cluster: Cluster::today(instance),
        target,
        residents: vec![Vec::new(); instance.n],
        work: WORK,
    };
    (0..instance.m).for_each(|j| {
        instance.home(j).into_iter().for_each(|home| planner.residents[usize::from(home)].push(j))
    });
    // Large fragments go first, while there is most room to be had.
    let mut waiting: Vec<usize> = instance.problem.moved(target).map(|(j, _)| j).collect();
    waiting.sort_by_key(|&j| Reverse(instance.sizes[0][j]));
    let mut is_first_round = true;
    while !waiting.is_empty() {
        let before = waiting.len();
        waiting.retain(|&j| !planner.has_arrived(j) && !planner.go(j, target[j]));
        if waiting.len() == before && !is_first_round {
            let mut freed =
                |depth| (0..before).find(|&at| !clock.is_up() && planner.force(waiting[at], depth));
            let Some(at) = freed(1).or_else(|| freed(2)) else { break };
            // Those that could not be freed go to the back, so that they are not tried first each time.
            waiting.rotate_left(at);
        }
        is_first_round = false;
    }
    let mut cluster = planner.cluster;
    if !waiting.is_empty() {
        waiting.sort_unstable();
        return Err(Stuck { cluster, waiting: waiting.into_iter().map(|j| (j, target[j])).collect() });
    }
    // New fragments can only be in the way, so they come last, when the feasible target has room for them.
    let new = (0..instance.m).filter(|&j| instance.home(j).is_none());
    cluster.moves.extend(new.map(|fragment| Move { fragment, from: None, to: target[fragment] }));
    Ok(cluster.moves)
}

struct Planner<'a, 't> {
    cluster: Cluster<'a>,
    target: &'t [u16],
    /// For each site, every fragment that has been there.
    residents: Vec<Vec<usize>>,
    work: i64,
}

impl Planner<'_, '_> {
    fn has_arrived(&self, fragment: usize) -> bool {
        self.cluster.sites[fragment] == Some(self.target[fragment])
    }

    fn go(&mut self, fragment: usize, to: u16) -> bool {
        self.work -= 1;
        let went = self.cluster.try_move(fragment, to);
        if went
            && self.cluster.instance.home(fragment) != Some(to)
            && self.residents[usize::from(to)].last() != Some(&fragment)
        {
            self.residents[usize::from(to)].push(fragment);
        }
        went
    }

    /// Gets a fragment to its target by parking what is in its way, or leaves all as it was. At depth 1 only
    /// fragments that have to move anyway are parked. At depth 2 others may be, which must then get back.
    fn force(&mut self, fragment: usize, depth: u32) -> bool {
        let mark = self.cluster.moves.len();
        let mut done =
            self.work > 0 && self.clear_way(fragment, self.target[fragment], depth, &mut vec![fragment]);
        if done && depth > 1 {
            let was_at_target = |step: &&Move| step.from == Some(self.target[step.fragment]);
            let mut bystanders: Vec<usize> =
                self.cluster.moves[mark..].iter().filter(was_at_target).map(|step| step.fragment).collect();
            let parked: Vec<usize> = self.cluster.moves[mark..].iter().map(|step| step.fragment).collect();
            parked.into_iter().for_each(|j| _ = self.go(j, self.target[j]));
            bystanders
                .retain(|&j| !self.has_arrived(j) && !self.clear_way(j, self.target[j], 1, &mut vec![j]));
            done = bystanders.is_empty();
        }
        if !done {
            self.cluster.rewind(mark);
        }
        done
    }

    /// Moves a fragment to a site after parking what is in the way, but none of those that are `held`.
    fn clear_way(&mut self, fragment: usize, to: u16, depth: u32, held: &mut Vec<usize>) -> bool {
        let instance = self.cluster.instance;
        let mut residents = None;
        while self.work > 0 {
            match self.cluster.obstacle(fragment, to) {
                None => return self.go(fragment, to),
                Some(Obstacle::Barred) => return false,
                Some(Obstacle::NoLink) => {
                    if !self.cross_to(fragment, to) {
                        return false;
                    }
                }
                Some(Obstacle::Rival(rival)) => {
                    let by_zone = instance.rivals(fragment).any(|other| other == (rival, true));
                    let is_clear = |site| instance.domain(site, by_zone) != instance.domain(to, by_zone);
                    if held.contains(&rival)
                        || (self.has_arrived(rival) && held.len() == 1)
                        || !self.park(rival, &is_clear, depth, held)
                    {
                        return false;
                    }
                }
                Some(Obstacle::Full) => {
                    let residents = residents
                        .get_or_insert_with(|| self.movable(fragment, to, depth > 1 || held.len() > 1, held));
                    let Some(resident) = residents.pop() else { return false };
                    if self.cluster.sites[resident] == Some(to) {
                        self.park(resident, &|site| site != to, depth, held);
                    }
                }
            }
        }
        false
    }

    /// The residents whose leaving would help a fragment onto a site, the likeliest last.
    fn movable(&mut self, fragment: usize, site: u16, with_bystanders: bool, held: &[usize]) -> Vec<usize> {
        let (cluster, s) = (&self.cluster, usize::from(site));
        let sizes = &cluster.instance.sizes;
        let lacking: Vec<usize> =
            (0..sizes.len()).filter(|&r| sizes[r][fragment] > cluster.room[r][s]).collect();
        let helps = |&j: &usize| {
            cluster.sites[j] == Some(site) && !held.contains(&j) && lacking.iter().any(|&r| sizes[r][j] > 0)
        };
        let mut found: Vec<usize> = self.residents[s].iter().copied().filter(helps).collect();
        found.retain(|&j| with_bystanders || !self.has_arrived(j));
        // One that is just large enough is best; failing that, the largest.
        let (sizes, lack) = (&sizes[lacking[0]], sizes[lacking[0]][fragment] - cluster.room[lacking[0]][s]);
        found.sort_by_key(|&j| (!self.has_arrived(j), sizes[j] >= lack, -(sizes[j] - lack).abs(), j));
        self.work -= self.residents[s].len() as i64;
        found
    }

    /// Moves a fragment to a site that `is_clear`: its target if it can, else the one with the least detour.
    fn park(
        &mut self,
        fragment: usize,
        is_clear: &dyn Fn(u16) -> bool,
        depth: u32,
        held: &mut Vec<usize>,
    ) -> bool {
        let (instance, target, here) =
            (self.cluster.instance, self.target[fragment], self.cluster.sites[fragment]);
        let from = usize::from(here.unwrap_or(target));
        let mut spares: Vec<u16> =
            (0..instance.n as u16).filter(|&site| Some(site) != here && is_clear(site)).collect();
        let onward = |s: usize| {
            (
                !instance.is_linked(s, target.into()),
                instance.unit_cost(from, s) + instance.unit_cost(s, target.into()),
            )
        };
        spares.sort_by_key(|&site| (site != target, onward(site.into())));
        self.work -= instance.n as i64;
        if spares.iter().any(|&site| self.go(fragment, site)) {
            return true;
        }
        held.push(fragment);
        let mark = self.cluster.moves.len();
        let parked = depth > 1
            && spares.iter().any(|&site| {
                let parked = self.clear_way(fragment, site, depth - 1, held);
                self.cluster.rewind(if parked { self.cluster.moves.len() } else { mark });
                parked
            });
        held.pop();
        parked
    }

    /// Takes a fragment along the fewest links to a site that has one to `to`.
    fn cross_to(&mut self, fragment: usize, to: u16) -> bool {
        let (instance, start) = (self.cluster.instance, self.cluster.sites[fragment]);
        let mut routes: Vec<Vec<u16>> = vec![Vec::new()];
        let mut seen: Vec<bool> =
            (0..instance.n as u16).map(|site| Some(site) == start || site == to).collect();
        let mut next = 0;
        while let Some(route) = routes.get(next).cloned() {
            if route.last().is_some_and(|&last| instance.is_linked(last.into(), to.into())) {
                self.cluster.put(fragment, start);
                return route.into_iter().all(|site| self.go(fragment, site));
            }
            self.cluster.put(fragment, route.last().copied().or(start));
            for (site, seen) in (0..).zip(&mut seen) {
                if !*seen && self.cluster.is_safe(fragment, site) {
                    *seen = true;
                    routes.push([&route[..], &[site]].concat());
                }
            }
            self.work -= instance.n as i64;
            next += 1;
        }
        self.cluster.put(fragment, start);
        false
    }
}

impl Stuck<'_> {
    /// What stands in the way, by name.
    pub fn describe(&self) -> String {
        const SHOWN: usize = 4;
        let problem = self.cluster.instance.problem;
        let describe = |&(j, to): &(usize, u16)| {
            let in_the_way = self.waiting.iter().filter(|&&(k, _)| self.cluster.sites[k] == Some(to));
            let why = match self.cluster.obstacle(j, to) {
                Some(Obstacle::Rival(rival)) => format!("it must be apart from {}", problem.fragment(rival)),
                Some(Obstacle::NoLink) => "no link leads there".to_owned(),
                _ => format!(
                    "it is full while it holds {}",
                    listed(in_the_way.map(|&(k, _)| problem.fragment(k)))
                ),
            };
            format!("{} cannot go to {}, as {why}", problem.fragment(j), problem.site(to))
        };
        let mut parts: Vec<String> = self.waiting.iter().take(SHOWN).map(describe).collect();
        parts.extend(
            (self.waiting.len() > SHOWN).then(|| format!("{} more are waiting", self.waiting.len() - SHOWN)),
        );
        format!("{}; no spare site was found for a stopover", parts.join("; "))
    }
}
