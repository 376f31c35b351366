//! The keys and words of a JSON problem. The reader and the JSON Schema are both made from these tables.

use crate::error::{Error, Result};
use crate::model::problem::State;
use crate::text::{listed, near_miss, quoted};

/// The newest version of the format.
pub(super) const VERSION: usize = 1;

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the schema reads all of it"))]
pub(super) struct Key {
    pub name: &'static str,
    pub kind: Kind,
    pub is_required: bool,
    pub description: &'static str,
}

/// What a value may be.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the schema reads it"))]
pub(super) enum Kind {
    /// It is not read.
    Anything,
    Version,
    /// Text that is not blank, or a number as it is written.
    Name,
    NameOrBlank,
    ResourceName,
    Number,
    /// A number that is not negative.
    Amount,
    Count,
    /// A count that is at least 1.
    Positive,
    Word(&'static [&'static str]),
    OrNull(&'static Kind),
    Either(&'static Kind, &'static Kind),
    List(&'static Kind),
    NonEmptyList(&'static Kind),
    /// An object with keys of the first kind and values of the second.
    Map(&'static Kind, &'static Kind),
    Object(&'static [Key]),
}

use Kind::*;

const fn required(name: &'static str, kind: Kind, description: &'static str) -> Key {
    Key { name, kind, is_required: true, description }
}

const fn optional(name: &'static str, kind: Kind, description: &'static str) -> Key {
    Key { name, kind, is_required: false, description }
}

pub(super) const PROBLEM: [Key; 19] = [
    optional("$schema", Anything, "Where an editor finds this schema."),
    optional("version", Version, "The version of the format."),
    required("sites", NonEmptyList(&Object(&SITE)), "The places that hold fragments."),
    required("fragments", List(&Object(&FRAGMENT)), "The pieces of data to be placed."),
    optional(
        "unit_cost",
        List(&List(&OrNull(&Amount))),
        "The cost of sending one unit: a row for each sending site, in the order of the sites. null is no link. \
         By default it is 0 within a site, 10 between two sites that name different zones, and 1 otherwise.",
    ),
    optional("transactions", List(&Object(&TRANSACTION)), "Shorthand for access, writes and traffic."),
    optional(
        "access",
        List(&Object(&ACCESS)),
        "What sites read, each from the copy that is cheapest for it.",
    ),
    optional(
        "writes",
        List(&Object(&ACCESS)),
        "What sites write to primaries, which pass it on to the other copies.",
    ),
    optional(
        "traffic",
        List(&Object(&TRANSFER)),
        "What fragments send to fragments, from primary to primary.",
    ),
    optional("apart", List(&Object(&APART)), "Groups of which no two may share a site, or a zone."),
    optional(
        "together",
        List(&Object(&TOGETHER)),
        "Groups that must have the same sites and the same primary.",
    ),
    optional("spread", List(&Object(&SPREAD)), "Groups of which a site holds only so many copies."),
    optional("min_per_zone", Count, "The least copies of each fragment in each zone that has an open site."),
    optional("max_per_zone", Positive, "The most copies of each fragment in one zone."),
    optional(
        "balance",
        Map(&Name, &Amount),
        "For size, copies, primaries or a further resource: the part of its share by which an open site may be off.",
    ),
    optional("move_price", Amount, "A move sends this times the fragment's size."),
    optional("max_moves", Count, "How many copies may end away from their fragments' current sites."),
    optional("max_data_moved", Amount, "The total size that the plan may copy, stopovers included."),
    optional(
        "size_unit",
        Name,
        "What sizes and capacities are counted in, such as GB. It only labels the report.",
    ),
];

pub(super) const SITE: [Key; 5] = [
    required("name", Name, "No other site has it."),
    optional("capacity", Amount, "The total size that it holds. By default there is no limit."),
    optional("zone", NameOrBlank, "The rack, region or other domain that it fails with."),
    optional("resources", Map(&ResourceName, &Amount), "Further capacities. One not listed has no limit."),
    optional(
        "state",
        Word(&STATES.0),
        "A closed site takes nothing new; a draining one must end empty; one that is down has lost what it had.",
    ),
];

pub(super) const FRAGMENT: [Key; 11] = [
    required("name", Name, "No other fragment has it."),
    required("size", Amount, "What it takes of a site's capacity."),
    optional("resources", Map(&ResourceName, &Amount), "Further needs."),
    optional(
        "current",
        Either(&NameOrBlank, &List(&NameOrBlank)),
        "The sites that it is on today, the primary first.",
    ),
    optional(
        "copies",
        Either(&Positive, &Object(&RANGE)),
        "How many copies it has, or a range to choose from. By default, as many as it has current sites, or else 1.",
    ),
    optional("min_per_zone", Count, "In place of the problem's."),
    optional("max_per_zone", Positive, "In place of the problem's."),
    optional("site_cost", Map(&Name, &Number), "A further cost of being on each site."),
    optional("pin", Name, "The site of its primary."),
    optional("allow", List(&Name), "Its only sites."),
    optional("forbid", List(&Name), "Sites that it may not be on."),
];

pub(super) const RANGE: [Key; 2] =
    [required("min", Positive, "The least copies."), required("max", Positive, "The most copies.")];

pub(super) const TRANSACTION: [Key; 5] = [
    optional("name", Anything, "A label for people."),
    required("frequency", Map(&Name, &Amount), "How often each site runs it."),
    optional("reads", Map(&Name, &Amount), "How much one run reads from each fragment."),
    optional("writes", Map(&Name, &Amount), "How much one run writes to each fragment."),
    optional("transfers", List(&Object(&TRANSFER)), "What one run sends between fragments."),
];

pub(super) const ACCESS: [Key; 3] = [
    required("site", Name, "The site that reads or writes."),
    required("fragment", Name, "The fragment that is read or written."),
    required("amount", Amount, "How much."),
];

pub(super) const TRANSFER: [Key; 3] = [
    required("from", Name, "The fragment that sends."),
    required("to", Name, "The fragment that receives."),
    required("amount", Amount, "How much is sent."),
];

pub(super) const APART: [Key; 2] = [
    required("fragments", List(&Name), "The members of the group."),
    optional("level", Word(&LEVELS.0), "What no two may share; by default a site."),
];

pub(super) const TOGETHER: [Key; 1] = [required("fragments", List(&Name), "The members of the group.")];

pub(super) const SPREAD: [Key; 3] = [
    required("fragments", List(&Name), "The members of the group."),
    required("max_per_site", Count, "The most copies of them that a site ends with."),
    optional("except", Map(&Name, &Count), "The sites that have another limit."),
];

/// Words, and what each means.
type Words<T, const N: usize> = ([&'static str; N], [T; N]);

const STATES: Words<State, 4> =
    (["open", "closed", "drain", "down"], [State::Open, State::Closed, State::Drain, State::Down]);
const LEVELS: Words<bool, 2> = (["site", "zone"], [false, true]);

fn one_of<T: Copy, const N: usize>(word: &str, kind: &str, (words, meanings): Words<T, N>) -> Result<T> {
    let found = words.iter().position(|known| known.eq_ignore_ascii_case(word.trim()));
    found.map(|at| meanings[at]).ok_or_else(|| {
        let help = near_miss(word, words).unwrap_or_else(|| format!("the choices are {}", listed(words)));
        Error::new(format!("{} is not a {kind}", quoted(word)), help)
    })
}

pub(super) fn state(word: &str) -> Result<State> {
    one_of(word, "site's state", STATES)
}

pub(super) fn is_by_zone(word: &str) -> Result<bool> {
    one_of(word, "level of apart", LEVELS)
}
