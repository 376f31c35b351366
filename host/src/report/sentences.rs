//! The sentences for violations, proofs and blocked plans, which the lower layers give as data.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use crate::model::decimal::plain;
#[cfg(feature = "cli")]
use crate::model::explain::Objection;
use crate::model::plan::{Blockage, Obstacle, Waiting};
use crate::model::reason::{Argument, Exclusion, Reason, Rule};
use crate::model::violation::{Restriction, Violation};
use crate::text::{counted, listed};

/// The most reasons why a fragment fits on no site, and the most waiting fragments, that one sentence names.
const EXCLUSIONS_SHOWN: usize = 8;
const WAITING_SHOWN: usize = 4;

pub(super) fn of_copies(count: usize) -> String {
    format!("{count} {}", if count == 1 { "copy" } else { "copies" })
}

/// The end of a sentence about a fragment and a site.
impl Display for Restriction {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Pin => "its pin is another site",
            Self::Allow => "its allow list lacks the site",
            Self::Forbid => "its forbid list has the site",
            Self::Closed => "the site is closed",
            Self::Draining => "the site is draining",
            Self::Down => "the site is down",
        })
    }
}

impl Display for Violation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::OverCapacity { site, resource, load, capacity } => {
                write!(f, "{site} is over capacity: {resource} {load} of {capacity}")
            }
            Self::NotAllowed { fragment, site, restriction } => {
                write!(f, "{fragment} may not be on {site}: {restriction}")
            }
            Self::NoLink { from, to, fragment } => {
                write!(f, "there is no link from {from} to {to}, which {fragment} needs")
            }
            Self::SharedSite { fragments, site } => {
                write!(f, "{} must be apart, but share site {site}", listed(fragments))
            }
            Self::SharedZone { fragments, zone } => {
                write!(f, "{} must be apart, but share zone {zone}", listed(fragments))
            }
            Self::NotTogether { fragments } => {
                write!(f, "{} must be together, but are on different sites", listed(fragments))
            }
            Self::TooManyMoves { moves, limit } => {
                write!(f, "it takes {}, but max_moves is {limit}", counted(*moves, "move"))
            }
            Self::TooMuchData { data, limit } => write!(f, "it moves {data}, but max_data_moved is {limit}"),
            Self::TooFewCopies { fragment, copies, limit } => {
                write!(f, "{fragment} has {}, but needs {limit}", of_copies(*copies))
            }
            Self::TooManyCopies { fragment, copies, limit } => {
                write!(f, "{fragment} has {copies} copies, but may have only {limit}")
            }
            Self::TooFewInZone { fragment, zone, copies, limit } => {
                write!(f, "{fragment} has {} in zone {zone}, but min_per_zone is {limit}", of_copies(*copies))
            }
            Self::TooManyInZone { fragment, zone, copies, limit } => {
                write!(f, "{fragment} has {copies} copies in zone {zone}, but max_per_zone is {limit}")
            }
            Self::PrimaryNotPinned { fragment, site } => {
                write!(f, "the primary of {fragment} is not on {site}, where it is pinned")
            }
            Self::NotSpread { fragments, site, limit } => {
                write!(
                    f,
                    "{} must be spread, at most {limit} to a site, but share site {site}",
                    listed(fragments)
                )
            }
        }
    }
}

#[cfg(feature = "cli")]
impl Display for Objection<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Restricted { member: Some(member), restriction } => {
                write!(f, "for {member}, {restriction}")
            }
            Self::Restricted { member: None, restriction } => write!(f, "{restriction}"),
            Self::OverCapacity { resource, need, free } => {
                write!(f, "over capacity: it needs {resource} {}, and {} is free", plain(need), plain(free))
            }
            Self::Conflict { fragment, is_on_site } => {
                let place = if *is_on_site { "there" } else { "in that zone" };
                write!(f, "it must be apart from {fragment}, which is {place}")
            }
            Self::NoLink { from, to } => write!(f, "no link from {from} to {to}"),
            Self::OverBudget { key, limit } => write!(f, "{key} is {limit}"),
            Self::Broken(violation) => write!(f, "then {violation}"),
        }
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Capacity => "capacity",
            Self::Allowed(Restriction::Pin) => "pin",
            Self::Allowed(Restriction::Allow) => "allow",
            Self::Allowed(Restriction::Forbid) => "forbid",
            Self::Allowed(Restriction::Closed) => "closed sites",
            Self::Allowed(Restriction::Draining) => "draining sites",
            Self::Links => "missing links",
            Self::Apart => "apart",
            Self::Together => "together",
            Self::Allowed(Restriction::Down) => "sites that are down",
            Self::Key(key) => key,
        })
    }
}

impl Display for Reason<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (problem, proof) = (self.problem, self.proof);
        let (fragments, sites, rules) =
            (listed(self.fragments()), listed(self.sites()), listed(&proof.given));
        let given = if proof.given.is_empty() { String::new() } else { format!(" (given {rules})") };
        match &proof.argument {
            Argument::NoSite(exclusions) => {
                let verb = if proof.fragments.len() == 1 { " fits" } else { ", which must be together, fit" };
                write!(f, "{fragments}{verb} on no site: {}", by_exclusion(self, exclusions))
            }
            Argument::TogetherAndApart => write!(f, "{fragments} must be both together and apart"),
            Argument::TooLarge { resource, need, room, step } => {
                let (name, need, room) = (problem.resource(*resource), plain(need), plain(room));
                write!(f, "{fragments} need {name} {need} in all, ")?;
                write!(f, "but can only be on {sites}{given}, with room for {room}")?;
                step.iter()
                    .try_for_each(|step| write!(f, ", as every {name} is a multiple of {}", plain(step)))
            }
            Argument::TooMany { resource, least, slots } => {
                write!(
                    f,
                    "{fragments} each need {} {} or more, ",
                    problem.resource(*resource),
                    plain(least)
                )?;
                write!(f, "but can only be on {sites}{given}, with room for {slots} of them")
            }
            Argument::TooFewDomains { by_zone, domains } => {
                let zone = |s: usize| problem.sites[s].zone.as_deref().filter(|_| *by_zone);
                let names = listed(domains.iter().map(|&s| zone(s).unwrap_or(problem.site(s))));
                let count = counted(domains.len(), if *by_zone { "zone" } else { "site" });
                let with = if problem.fragments.has_several_copies() { " with all their copies" } else { "" };
                write!(
                    f,
                    "{fragments} must be apart{with}, but have only {count} between them: {names}{given}"
                )
            }
            Argument::TooFewMoves { limit, needed } if !problem.fragments.has_several_copies() => {
                write!(
                    f,
                    "max_moves is {limit}, but at least {} must leave {sites}",
                    counted(*needed, "fragment")
                )?;
                if proof.fragments.is_empty() { Ok(()) } else { write!(f, ", such as {fragments}") }
            }
            Argument::TooFewMoves { limit, needed } => {
                write!(
                    f,
                    "max_moves is {limit}, but at least {} must be made{}",
                    of_copies(*needed),
                    what_must_move(self)
                )
            }
            Argument::TooLittleData { limit, needed } => {
                write!(
                    f,
                    "max_data_moved is {}, but at least {} must move{}",
                    plain(limit),
                    plain(needed),
                    what_must_move(self)
                )
            }
            Argument::UnequalCopies => write!(
                f,
                "{fragments} must be together, but differ in their copies; give them the same number"
            ),
            Argument::NoPrimary if proof.sites.len() > 1 => {
                write!(f, "{fragments} must be together, but are pinned to {sites}; keep one pin")
            }
            Argument::NoPrimary => write!(
                f,
                "the primary of {fragments} is pinned to {sites}, where it cannot be{given}; change the pin"
            ),
            Argument::TooFewPlaces { copies, places, per_zone: None } => {
                write!(
                    f,
                    "{copies} copies of {fragments} are asked for, but only {} can hold one: {sites}{given}; ",
                    counted(*places, "site")
                )?;
                write!(f, "lower copies, or add sites")
            }
            Argument::TooFewPlaces { copies, places, per_zone: Some((most, zones)) } => {
                write!(f, "{copies} copies of {fragments} are asked for, but with max_per_zone {most}, ")?;
                write!(
                    f,
                    "only {places} fit in {}{given}; lower copies, raise max_per_zone, or add a zone",
                    counted(*zones, "zone")
                )
            }
            Argument::ZoneMinimum { least, zone: Some(zone), .. } => {
                let zone = problem.zone_name(*zone);
                write!(
                    f,
                    "min_per_zone is {least} for {fragments}, but zone {zone} cannot take that many{given}; lower it"
                )
            }
            Argument::ZoneMinimum { least, copies, zones, zone: None } => {
                write!(
                    f,
                    "min_per_zone is {least} for {fragments}, but that is too many for {} ",
                    of_copies(*copies)
                )?;
                write!(f, "in {}; lower it, or raise copies", counted(*zones, "zone"))
            }
            Argument::ZoneTooSmall { resource, need, room } => {
                let (zone, name) = (problem.zone_name(proof.sites[0]), problem.resource(*resource));
                write!(
                    f,
                    "by max_per_zone, {fragments} must have copies in zone {zone}, of {name} {} in all, ",
                    plain(need)
                )?;
                write!(
                    f,
                    "but there is room for {} on {sites}; add room there, or raise max_per_zone",
                    plain(room)
                )
            }
            Argument::NarrowSpread { copies, places } => {
                write!(
                    f,
                    "{fragments} have {copies} copies, but their spread lets {sites} take only {places}{given}; raise max_per_site"
                )
            }
            Argument::Exhausted => {
                write!(f, "every way to put {fragments} on {sites} breaks a rule; the rules in play: {rules}")
            }
        }
    }
}

/// The end of a sentence about a budget that is too small.
fn what_must_move(reason: &Reason<'_>) -> String {
    let part = |word: &str, names: Vec<&str>| match names.is_empty() {
        true => String::new(),
        false => format!(", {word} {}", listed(names)),
    };
    let (fragments, sites) =
        (part("for", reason.fragments().collect()), part("to relieve", reason.sites().collect()));
    format!("{fragments}{sites}; raise it, or use --best-effort to go in batches")
}

/// Sites that are excluded for the same reason are named together.
fn by_exclusion(reason: &Reason<'_>, exclusions: &[Exclusion]) -> String {
    let (problem, mut sites) = (reason.problem, BTreeMap::<String, Vec<&str>>::new());
    for (site, exclusion) in reason.sites().zip(exclusions) {
        let why = match exclusion {
            Exclusion::Restricted { fragment, restriction } => {
                format!("for {}, {restriction}", problem.fragment(*fragment))
            }
            Exclusion::OverCapacity { resource, need } => {
                format!("{} {} is over the capacity", problem.resource(*resource), plain(need))
            }
            Exclusion::NoLink => "a link that it needs is missing".to_owned(),
        };
        sites.entry(why).or_default().push(site);
    }
    let parts =
        sites.iter().take(EXCLUSIONS_SHOWN).map(|(why, sites)| format!("on {}, {why}", listed(sites)));
    parts.collect::<Vec<_>>().join("; ")
}

impl Display for Blockage<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let problem = self.problem;
        for &Waiting { fragment, to, obstacle, .. } in self.waiting.iter().take(WAITING_SHOWN) {
            write!(f, "{} cannot go to {}, as ", problem.fragment(fragment), problem.site(to))?;
            match obstacle {
                Some(Obstacle::Restricted(restriction)) => write!(f, "{restriction}; "),
                Some(Obstacle::Conflict { fragment: other, by_zone }) if other == fragment => {
                    write!(
                        f,
                        "{}; ",
                        if by_zone {
                            "that zone has its max_per_zone"
                        } else {
                            "a copy of it is still there"
                        }
                    )
                }
                Some(Obstacle::OverBudget) => write!(f, "its stopover would pass max_data_moved; "),
                Some(Obstacle::TooDear) => write!(f, "its detour costs more than the placement saves; "),
                Some(Obstacle::Conflict { fragment: other, .. }) => {
                    write!(f, "it must be apart from {}; ", problem.fragment(other))
                }
                Some(Obstacle::NoLink) => write!(f, "no link leads there; "),
                Some(Obstacle::Full) => {
                    let there = self.waiting.iter().filter(|other| other.at == Some(to));
                    let names = listed(there.map(|other| problem.fragment(other.fragment)));
                    write!(f, "it is full while it holds {names}; ")
                }
                None => write!(f, "planning was cut short; "),
            }?;
        }
        if self.waiting.len() > WAITING_SHOWN {
            write!(f, "{} more are waiting; ", self.waiting.len() - WAITING_SHOWN)?;
        }
        let has_way =
            |waiting: &Waiting| matches!(waiting.obstacle, Some(Obstacle::OverBudget | Obstacle::TooDear));
        f.write_str(if self.waiting.iter().all(has_way) {
            "no shorter way was found"
        } else {
            "no spare site was found for a stopover"
        })
    }
}
