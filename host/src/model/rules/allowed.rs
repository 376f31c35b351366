//! Allowed sites: a fragment's pin, allow and forbid lists, and the sites' states.

use crate::model::fragments::SiteRules;
use crate::model::layout::Layout;
use crate::model::problem::{Problem, State};
use crate::model::violation::{Restriction, Violation};

impl Problem {
    /// What keeps a fragment's copies off a site, if anything. A pin does so only where there is one copy.
    pub(crate) fn restriction(&self, fragment: usize, site: u16) -> Option<Restriction> {
        let SiteRules { pin, allow, forbid, .. } = self.fragments.rules(fragment);
        match self.sites[usize::from(site)].state {
            State::Drain => Some(Restriction::Draining),
            State::Down => Some(Restriction::Down),
            State::Closed if !self.fragments.homes(fragment).contains(&site) => Some(Restriction::Closed),
            _ if pin.is_some_and(|pin| pin != site) && self.fragments.copies(fragment).most == 1 => {
                Some(Restriction::Pin)
            }
            _ if allow.as_ref().is_some_and(|allow| allow.binary_search(&site).is_err()) => {
                Some(Restriction::Allow)
            }
            _ => forbid.binary_search(&site).is_ok().then_some(Restriction::Forbid),
        }
    }

    pub(crate) fn allows(&self, fragment: usize, site: u16) -> bool {
        self.restriction(fragment, site).is_none()
    }

    /// The site of the primary, if the fragment has a pin and may have several copies.
    pub(crate) fn pinned_primary(&self, fragment: usize) -> Option<u16> {
        self.fragments.rules(fragment).pin.filter(|_| self.fragments.copies(fragment).most > 1)
    }

    pub(crate) fn unpinned(&self, fragment: usize, sites: &[u16]) -> Option<Violation> {
        let pin =
            self.pinned_primary(fragment).filter(|pin| sites.first().is_some_and(|site| site != pin))?;
        Some(Violation::PrimaryNotPinned {
            fragment: self.fragment(fragment).to_owned(),
            site: self.site(pin).to_owned(),
        })
    }

    /// The restrictions that a fragment states itself, whether or not they exclude any site.
    pub(crate) fn own_restrictions(&self, fragment: usize) -> impl Iterator<Item = Restriction> {
        let SiteRules { pin, allow, forbid, .. } = self.fragments.rules(fragment);
        let stated = [
            (Restriction::Pin, pin.is_some()),
            (Restriction::Allow, allow.is_some()),
            (Restriction::Forbid, !forbid.is_empty()),
        ];
        stated.into_iter().filter_map(|(restriction, applies)| applies.then_some(restriction))
    }

    /// The restrictions that the sites' states put on every fragment.
    pub(crate) fn site_restrictions(&self) -> impl Iterator<Item = Restriction> {
        let states = [
            (Restriction::Closed, State::Closed),
            (Restriction::Draining, State::Drain),
            (Restriction::Down, State::Down),
        ];
        let is_used = |state| self.sites.iter().any(|site| site.state == state);
        states.into_iter().filter_map(move |(restriction, state)| is_used(state).then_some(restriction))
    }
}

pub(super) fn violations(problem: &Problem, layout: &Layout) -> Vec<Violation> {
    let barred = |(j, site): (usize, u16)| {
        problem.restriction(j, site).map(|restriction| Violation::NotAllowed {
            fragment: problem.fragment(j).to_owned(),
            site: problem.site(site).to_owned(),
            restriction,
        })
    };
    let unpinned = |(j, _)| problem.unpinned(j, &layout[j]);
    layout.copies().filter_map(barred).chain(problem.fragments.with_rules().filter_map(unpinned)).collect()
}
