//! Why no placement exists, as data.

use super::decimal::Decimal;
use super::problem::Problem;
use super::violation::Restriction;

/// The proof that no placement keeps every rule. It displays as a sentence for people, which may change.
#[derive(Clone, Copy, Debug)]
pub struct Reason<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) proof: &'a Infeasibility,
}

impl<'a> Reason<'a> {
    /// The names of the fragments that the proof is about.
    pub fn fragments(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let problem = self.problem;
        self.proof.fragments.iter().map(|&j| problem.fragment(j))
    }

    /// The names of the sites that the proof is about.
    pub fn sites(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let problem = self.problem;
        self.proof.sites.iter().map(|&s| problem.site(s))
    }
}

#[derive(Debug)]
pub(crate) struct Infeasibility {
    pub fragments: Vec<usize>,
    pub sites: Vec<usize>,
    /// The kinds of rule that the argument rests on, beyond the one that it is about.
    pub given: Vec<Rule>,
    pub argument: Argument,
}

#[derive(Debug)]
pub(crate) enum Argument {
    /// The fragments are one together group. For each site, why it cannot be there.
    NoSite(Vec<Exclusion>),
    TogetherAndApart,
    /// The fragments need more than the sites have. With a `step`, room short of a multiple of it is not counted.
    TooLarge {
        resource: usize,
        need: Decimal,
        room: Decimal,
        step: Option<Decimal>,
    },
    /// The fragments each need at least `least`, and the sites hold only `slots` of such.
    TooMany {
        resource: usize,
        least: Decimal,
        slots: i128,
    },
    /// The fragments must be apart, and outnumber these failure domains, each given by its lowest site.
    TooFewDomains {
        by_zone: bool,
        domains: Vec<usize>,
    },
    /// This many copies must be made: of the fragments, or to take the place of those that leave the sites.
    TooFewMoves {
        limit: usize,
        needed: usize,
    },
    /// The same in size.
    TooLittleData {
        limit: Decimal,
        needed: Decimal,
    },
    /// The fragments must be together, and no number of copies suits all.
    UnequalCopies,
    /// The sites are those that the fragments' primary is pinned to: more than one, or one where it cannot be.
    NoPrimary,
    /// The sites have places for too few copies. If zones are the cause, `per_zone` is the limit and their number.
    TooFewPlaces {
        copies: usize,
        places: usize,
        per_zone: Option<(usize, usize)>,
    },
    /// `min_per_zone` is more than the zone of this site can take, or than the copies can give to all zones.
    ZoneMinimum {
        least: usize,
        copies: usize,
        zones: usize,
        zone: Option<usize>,
    },
    /// The sites are one zone, in which `max_per_zone` makes the fragments have copies.
    ZoneTooSmall {
        resource: usize,
        need: Decimal,
        room: Decimal,
    },
    /// The fragments are a spread group.
    NarrowSpread {
        copies: usize,
        places: usize,
    },
    /// The exact search tried every way to put the fragments on the sites.
    Exhausted,
}

#[derive(Debug)]
pub(crate) enum Exclusion {
    Restricted { fragment: usize, restriction: Restriction },
    OverCapacity { resource: usize, need: Decimal },
    NoLink,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule {
    Capacity,
    Allowed(Restriction),
    Links,
    Apart,
    Together,
    /// Any other, by its key in a problem file.
    Key(&'static str),
}
