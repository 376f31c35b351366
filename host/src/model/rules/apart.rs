//! Apart: no two fragments of a group are in one failure domain, which is a site or a zone.

use foldhash::HashSet;

use crate::model::layout::Layout;
use crate::model::problem::Problem;
use crate::model::violation::Violation;

/// A fragment that another must be apart from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Conflict {
    pub fragment: usize,
    pub by_zone: bool,
}

/// Which sites share a failure domain.
pub(crate) struct Domains {
    /// For each site, the lowest site of its zone.
    zones: Vec<u16>,
}

impl Domains {
    fn new(problem: &Problem) -> Self {
        Self { zones: problem.zones() }
    }

    /// A site's domain, numbered by its lowest site.
    pub fn of(&self, site: u16, by_zone: bool) -> u16 {
        if by_zone { self.zones[usize::from(site)] } else { site }
    }

    /// Whether any of the sites shares a domain with `site`.
    #[inline]
    pub fn meets(&self, sites: &[u16], site: u16, by_zone: bool) -> bool {
        sites.iter().any(|&other| self.clash(site, other, by_zone))
    }

    /// Whether two conflicting fragments on these sites break the rule.
    pub fn clash(&self, a: u16, b: u16, by_zone: bool) -> bool {
        self.of(a, by_zone) == self.of(b, by_zone)
    }
}

/// The apart groups, indexed by fragment.
pub(crate) struct Apart<'a> {
    problem: &'a Problem,
    pub domains: Domains,
    /// For each fragment, its groups. It is empty if there are none at all.
    groups_of: Vec<Vec<usize>>,
}

impl<'a> Apart<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let mut groups_of =
            vec![Vec::new(); if problem.apart.is_empty() { 0 } else { problem.fragments.len() }];
        for (number, group) in problem.apart.iter().enumerate() {
            group.fragments.iter().for_each(|&j| groups_of[j].push(number));
        }
        Self { problem, domains: Domains::new(problem), groups_of }
    }

    pub fn conflicts(&self, fragment: usize) -> impl Iterator<Item = Conflict> {
        let groups = self.groups_of.get(fragment).into_iter().flatten().map(|&at| &self.problem.apart[at]);
        let members = groups.flat_map(|group| {
            group.fragments.iter().map(|&fragment| Conflict { fragment, by_zone: group.by_zone })
        });
        members.filter(move |other| other.fragment != fragment)
    }

    /// Its apart groups, by their places in the problem.
    pub fn groups_of(&self, fragment: usize) -> &[usize] {
        self.groups_of.get(fragment).map_or(&[], Vec::as_slice)
    }
}

/// One for each set of a group's members that share a domain.
pub(super) fn violations(problem: &Problem, layout: &Layout) -> Vec<Violation> {
    let (domains, mut found) = (Domains::new(problem), Vec::new());
    for group in &problem.apart {
        let copies = |&j: &usize| layout[j].iter().map(move |&site| (site, j));
        let mut members: Vec<(u16, usize)> = group.fragments.iter().flat_map(copies).collect();
        members.iter_mut().for_each(|member| member.0 = domains.of(member.0, group.by_zone));
        members.sort_unstable();
        members.dedup();
        let mut seen = HashSet::default();
        for sharing in members.chunk_by(|a, b| a.0 == b.0).filter(|sharing| sharing.len() > 1) {
            let (site, members) =
                (usize::from(sharing[0].0), Vec::from_iter(sharing.iter().map(|member| member.1)));
            let fragments = problem.fragment_list(&members);
            found.extend(seen.insert(members).then(|| match &problem.sites[site].zone {
                Some(zone) if group.by_zone => Violation::SharedZone { fragments, zone: zone.clone() },
                _ => Violation::SharedSite { fragments, site: problem.site(site).to_owned() },
            }));
        }
    }
    found
}
